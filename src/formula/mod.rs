//! Clauses over polynomial atoms, and their models.

mod literal;
mod ordering;
mod problem;
mod replace;
mod survey;
#[cfg(test)]
pub mod testing;
mod trace;

pub use literal::{BoolVar, Lit};
pub use problem::{Atoms, Model, Problem};
pub use replace::Disjunction;
pub use trace::Tracer;
