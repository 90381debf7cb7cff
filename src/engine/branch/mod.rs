//! Branch and prune. One [tree](tree) does the search, and a bounding method examines its regions.
//!
//! | Method | Regions | A region is pruned by |
//! |---|---|---|
//! | [`Signs<Cuboid>`] | Boxes | The signs of Bernstein coefficients |
//! | [`Signs<Cone>`] | Simplicial cones | The signs of coefficients after difference substitution |
//! | [`McCormick`] | Boxes | An infeasible linear relaxation |
//!
//! The optimiser has one more method, in `optimise/spatial/`.

mod mccormick;
mod signs;
pub mod tree;

pub use mccormick::{IncrementalMcCormick, McCormick};
pub use signs::{Cone, Cuboid, Signs};
