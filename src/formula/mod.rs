//! Clauses over polynomial atoms, and their models.

mod compact;
mod literal;
mod ordering;
mod problem;
mod replace;
mod survey;
#[cfg(test)]
pub mod testing;
mod trace;

pub use compact::Renumbering;
pub use literal::{BoolVar, Lit};
pub use problem::{Atoms, Model, Problem};
pub use replace::Disjunction;
pub use trace::Tracer;
