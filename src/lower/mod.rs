//! From terms to formulas over polynomial atoms, in the only pass that does so.
//!
//! The pass multiplies sums and products out. Whatever else has a numeric value gets a fresh
//! variable and a [`Definition`], whose meaning is left to `extension/`. The formulas are handed to
//! a [`Target`] as they arise: [`Clauses`] for the engines, or the trees of `quantified/`.

mod circuit;
mod clauses;
mod definition;
mod determined;
mod expand;
mod pass;
mod scaled;

pub use circuit::{Circuit, Gate, Signal};
pub use clauses::{Clauses, Numbering};
pub use definition::{Definition, Definitions, Operation};
pub use pass::{Lowering, Naming, Target};
pub use scaled::Scaled;
