//! Jobs built on the solver.

pub mod classify;
pub mod decomposition;
pub mod markup;
mod query;
pub mod split;
pub mod system;
