//! Terms, the clauses that they become, and their models.

mod literal;
mod problem;
#[cfg(test)]
pub mod testing;

pub use literal::{BoolVar, Lit};
pub use problem::{Atoms, Model, Problem};
