//! An exact SMT solver for nonlinear real arithmetic.
//!
//! A [`Solver`] decides formulas over polynomials. It gives exact models, unsat cores, a
//! [`Certificate`] for each refutation, and the [`Optimum`] of a [`Goal`]. [`Bool::eliminate`]
//! removes quantifiers.
//! [`roots`] solves a system of equations, and [`classify`] tells how the roots of a polynomial
//! depend on its parameters.
//!
//! ```
//! use realsat::{Answer, Solver};
//!
//! let mut solver = Solver::new();
//! let x = solver.real("x")?;
//! solver.assert(&(x.pow(2).equals(2) & x.gt(0)))?;
//! assert_eq!(solver.check(), Answer::Sat);
//! assert_eq!(solver.value(&x)?.to_string(), "1.414213562373095?");
//!
//! solver.assert(&solver.parse_bool("(> x 1.5)")?)?;
//! assert_eq!(solver.check(), Answer::Unsat);
//! # Ok::<(), realsat::Error>(())
//! ```

mod ampl;
mod analysis;
#[deny(missing_docs)]
mod api;
mod budget;
mod checker;
#[doc(hidden)]
pub mod cli;
mod engine;
mod extension;
mod formula;
mod index;
mod lower;
mod number;
mod optimise;
mod poly;
mod preprocess;
mod proof;
mod quantified;
mod real;
mod sat;
mod settings;
mod smtlib;
mod solver;
mod sort;
mod stats;
mod term;
mod theory;
mod typed;

pub use api::*;
pub use {num_bigint, num_rational};

/// The kernel, for benchmarks and fuzz targets. It promises nothing.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::budget::{Budget, Limited};
    pub use crate::number::{Integer, Rational};
    pub use crate::poly::{Monomial, Poly, UPoly, Var, testing};
    pub use crate::real::real_roots;

    /// The readers that `fuzz/` feeds.
    pub mod readers {
        pub use crate::ampl::Model;
        pub use crate::cli::Partition;
        pub use crate::smtlib::{Script, write};
        pub use crate::typed::{read_number, read_polynomial_in, read_polynomials};
    }
}
