//! Terms, the clauses that they become, and their models.

mod encode;
mod evaluate;
mod literal;
mod ordering;
mod problem;
mod replace;
mod survey;
mod term;
#[cfg(test)]
pub mod testing;
mod trace;

pub use encode::{Circuit, Encoding, GrowingEncoding, Scaled, Selector, Signal};
pub use evaluate::{Assignment, Partial, Unspecified, Value};
pub use literal::{BoolVar, Lit};
pub use problem::{Model, Problem};
pub use replace::Disjunction;
pub use term::{Identity, Op, Sort, Subterms, Term, TermMark, Terms};
pub use trace::Tracer;
