//! Sorts, terms, and their exact evaluation.

mod arena;
mod evaluate;
mod skolem;
mod table;

pub use arena::{Identity, Op, Sort, Subterms, Term, TermMark, Terms};
pub use evaluate::{Assignment, Partial, Unspecified, Value};
pub use table::Table;
