//! Jobs built on the solver.

pub mod classify;
pub mod decomposition;
pub mod isolation;
pub mod markup;
pub mod parametric;
pub mod prove;
mod query;
pub mod split;
pub mod system;
