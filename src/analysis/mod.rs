//! Jobs built on the solver.

pub mod classify;
pub mod decomposition;
pub mod split;
pub mod system;
