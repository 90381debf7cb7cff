//! Jobs built on the solver.

pub mod classify;
pub mod decomposition;
mod query;
pub mod split;
pub mod system;
