//! The public interface of the library. The crate's root exports all of it, and nothing else.

mod algebraic;
mod error;
mod limits;
mod polynomials;
mod solver;
mod terms;
#[cfg(test)]
mod tests;

pub use algebraic::Algebraic;
pub use error::Error;
pub use limits::{Interrupt, Limits};
pub use polynomials::{Classification, RootClass, Solution, classify, roots};
pub use solver::Solver;
pub use terms::{Bool, Operand, Real};

pub use crate::solver::{Answer, Reason};
