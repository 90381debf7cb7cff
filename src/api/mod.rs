//! The public interface of the library. The crate's root exports all of it, and nothing else.

mod algebraic;
mod any;
mod arena;
mod certificate;
mod context;
mod decompose;
mod error;
mod expr;
mod limits;
mod methods;
mod model;
mod optimise;
mod polynomials;
mod prove;
mod quantifiers;
mod solver;
mod sorts;
mod systems;
mod terms;
#[cfg(test)]
mod tests;
mod view;
mod workspace;

pub use algebraic::Algebraic;
pub use any::Term;
pub use certificate::Certificate;
pub use context::Context;
pub use decompose::{Decomposition, decompose};
pub use error::Error;
pub use expr::Expr;
pub use limits::{Interrupt, Limits};
pub use methods::Methods;
pub use model::{Estimate, Model, Table, Value};
pub use optimise::{Goal, Optimum};
pub use polynomials::{Classification, RootClass, Solution, classify, roots};
pub use prove::Verdict;
pub use solver::Solver;
pub use sorts::{Function, Sort};
pub use systems::{SolutionClass, SystemClassification, classify_system, solutions};
pub use terms::{Bool, Operand, Real};
pub use view::View;

pub use crate::optimise::Priority;
pub use crate::solver::{Answer, Reason};
