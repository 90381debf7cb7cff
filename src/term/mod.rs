//! Sorts, terms, and their exact evaluation.

mod arena;
mod assignment;
mod domain;
pub mod enclose;
mod evaluate;
mod instance;
mod operators;
mod skolem;
mod subterms;
mod table;

pub use arena::{Identity, Term, TermMark, Terms};
pub use assignment::{Assignment, Partial, Unspecified, Value};
pub use domain::Domains;
pub use enclose::Estimate;
pub use instance::Instance;
pub use operators::{Function, Op, Signature, Sort, Theory};
pub use subterms::Subterms;
pub use table::Table;
