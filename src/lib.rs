//! An exact SMT solver for quantifier-free nonlinear real arithmetic.

mod analysis;
mod budget;
#[doc(hidden)]
pub mod cli;
mod engine;
mod formula;
mod number;
mod poly;
mod preprocess;
mod real;
mod sat;
mod settings;
mod smtlib;
mod solver;
mod stats;
mod theory;

/// The kernel, for benchmarks and fuzz targets. It promises nothing.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::budget::{Budget, Limited};
    pub use crate::number::{Integer, Rational};
    pub use crate::poly::{Monomial, Poly, UPoly, Var, testing};
    pub use crate::real::real_roots;
}
