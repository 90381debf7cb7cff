//! Sorts, terms, and their exact evaluation.

mod arena;
mod evaluate;

pub use arena::{Identity, Op, Sort, Subterms, Term, TermMark, Terms};
pub use evaluate::{Assignment, Partial, Unspecified, Value};
