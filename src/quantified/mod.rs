//! Formulas with quantifiers: deciding them, eliminating the quantifiers, and optimising.
//!
//! Terms are [translated](translate) to [formulas](formula), and the cheap [rewrites](rewrite)
//! remove what variables they can. The rest is left to one [question](game).

mod cores;
mod decide;
mod eliminate;
mod formula;
mod game;
pub mod optimise;
mod rewrite;
mod satisfy;
#[cfg(test)]
mod tests;
mod translate;
mod variants;

pub use cores::core;
pub use decide::{check, needs_a_universal, values};
pub use eliminate::{DependsOnChoice, Part, Plain, Task, compare, eliminate, sum};
