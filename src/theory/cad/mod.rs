//! The `cad` module: an incremental cylindrical algebraic decomposition, and a covering.
//!
//! The decomposition samples every cell in turn, which suits few variables. The covering builds
//! only the cells that conflicts ask for, and scales to thousands. They take turns.

mod covering;
mod goals;
mod group;
mod groups;
mod node;
mod stack;
#[cfg(test)]
mod tests;
mod tree;
mod validity;

use covering::Covering;
use groups::Decompositions;

use super::conjunction::dimension;
use super::turns::{Side, Turns};
use super::{Backend, ConstraintId, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::poly::PolyStore;
use crate::real::{Constraint, Sample};

#[derive(Default)]
pub struct Cad {
    decompositions: Decompositions,
    covering: Covering,
    turns: Turns,
}

/// What one call of a decomposition works with, and what it counts.
struct Work<'a> {
    store: &'a mut PolyStore,
    budget: &'a Budget,
    cells: u64,
    nullified: u64,
    repairs: u64,
}

/// The ticks of the first turn of the decomposition, and of the covering.
fn first_turns(dimension: usize) -> [u64; 2] {
    match dimension {
        0..=4 => [400_000, 200_000],
        5..=50 => [100_000, 100_000],
        _ => [10_000, 200_000],
    }
}

impl Module for Cad {
    fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        self.covering.add(id, constraint);
    }

    fn remove(&mut self, id: ConstraintId) {
        self.covering.remove(id);
    }

    fn check(
        &mut self,
        held: &[Member],
        _: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let first_turns = first_turns(dimension(held.iter().map(|member| &member.1)));
        self.turns.start(held);
        let turn = |side| match side {
            Side::First => self.decompositions.check(held, cx, budget),
            Side::Second => Ok(match self.covering.solve(cx, budget)? {
                Some(subset) => Verdict::Infeasible(subset),
                None => Verdict::Sat(self.covering.sample().clone()),
            }),
        };
        Ok(self.turns.run(first_turns, budget, turn)?.1)
    }

    fn point(&self) -> Option<&Sample> {
        Some(self.covering.sample())
    }

    fn mend_point(
        &mut self,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        self.covering.solve(cx, budget)
    }

    fn forget_point(&mut self) {
        self.covering.forget_sample();
    }
}
