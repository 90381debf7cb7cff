//! `realsat._native`: the Rust library, call for call. z3py's names and habits are in the Python files.

mod algebra;
mod errors;
mod goals;
mod limits;
mod solver;
mod terms;
mod values;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use pyo3::prelude::*;

#[cfg(panic = "abort")]
compile_error!("a panic would end the interpreter: build with --profile wheel, not --release");

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let status = py.detach(|| realsat::cli::launched(arguments));
    _ = std::io::stdout().flush();
    (0..=u8::MAX).find(|&number| ExitCode::from(number) == status).unwrap_or(1)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::algebra::{classify, classify_system, decompose, eliminate, prove, solutions};
    #[pymodule_export]
    use super::errors::{InternalError, InvalidCertificate, ParseError, RealsatError, Stopped};
    #[pymodule_export]
    use super::limits::Limits;
    #[cfg(debug_assertions)]
    #[pymodule_export]
    use super::limits::provoke_panic;
    #[pymodule_export]
    use super::main;
    #[pymodule_export]
    use super::solver::{Methods, Model, Solver, check_certificate};
    #[pymodule_export]
    use super::terms::{Context, Term};
    #[pymodule_export]
    use super::values::Algebraic;
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
