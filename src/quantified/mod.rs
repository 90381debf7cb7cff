//! Formulas with quantifiers: deciding them, and eliminating the quantifiers.
//!
//! Terms are [translated](translate) to [formulas](formula), and the cheap [rewrites](rewrite)
//! remove what variables they can. The rest is left to one [question](game).

mod axioms;
mod certify;
mod clauses;
mod decide;
mod eliminate;
mod formula;
mod game;
mod rewrite;
mod rewritings;
mod satisfy;
mod synthesis;
#[cfg(test)]
mod tests;
mod transform;
mod translate;

pub use certify::refute;
pub use decide::{check, confirm, core, needs_a_universal, values};
pub use eliminate::{DependsOnChoice, Part, QuantifierFree, Task, eliminate};
pub use eliminate::{Elimination, Options, Progress, Tile, eliminate_with, pave};

/// What a layer above needs to ask for cells of its own.
pub mod cells {
    pub use super::formula::{Formula, Formulas};
    pub use super::game::{Question, Reply, project};
    pub use super::rewritings::Rewritings;
    pub use super::translate::{Choices, Entry, arena, translate, var_of};
}
