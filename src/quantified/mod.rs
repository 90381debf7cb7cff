//! Formulas with quantifiers: deciding them, and eliminating the quantifiers.
//!
//! Terms are [translated](translate) to [formulas](formula), and the cheap [rewrites](rewrite)
//! remove what variables they can. The rest is left to one [question](game).

mod cores;
pub mod decide;
mod eliminate;
pub mod formula;
pub mod game;
mod rewrite;
mod satisfy;
#[cfg(test)]
mod tests;
pub mod translate;
pub mod variants;

pub use cores::core;
pub use decide::{check, needs_a_universal, values};
pub use eliminate::{DependsOnChoice, Part, Plain, Task, compare, eliminate, sum};
