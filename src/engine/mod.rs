//! The searches. Each works on a [`Problem`](crate::formula::Problem), a slice of work at a time.

pub mod branch;
pub mod cdclt;
pub mod elimination;
pub mod enclosure;
mod exchange;
pub mod finders;
mod incremental;
pub mod mcsat;
pub mod numeric;
pub mod sos;
pub mod systems;
#[cfg(test)]
pub mod testing;

pub use exchange::{Exchange, Shared};
pub use incremental::{Incremental, Snapshot};

use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Model};
use crate::theory::Context;

#[derive(Clone, Debug)]
pub enum Outcome {
    Sat(Model),
    /// The assumptions that the refutation needs.
    Unsat(Vec<Lit>),
    /// More work will not help.
    GaveUp,
}

pub trait Engine: Send {
    /// Searches until it has an outcome or the budget pauses it. The next call goes on from there.
    /// After any halt but [`Exhausted`](crate::budget::Halt::Exhausted) there is no next call.
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome>;

    /// The factor by which its share should change, by how well its last call has gone.
    fn progress(&self) -> f64 {
        1.0
    }
}
