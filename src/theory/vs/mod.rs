//! The `vs` module: eliminates variables of degree at most 2, and hands on what remains
//! (Weispfenning, "Quantifier elimination for real algebra: the quadratic case and beyond").

mod choice;
mod search;
#[cfg(test)]
mod tests;

use super::conjunction::{LastModel, independent_groups};
use super::turns::{Side, Turns};
use super::{Backend, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use search::Search;

/// The ticks of the first turn of the search, and of the later modules.
const FIRST_TURNS: [u64; 2] = [10_000, 160_000];

/// The cases of a substitution may blow up where a decomposition would not, and the other way
/// round. So the search takes turns with the later modules, which get the same constraints.
#[derive(Default)]
pub struct Vs {
    model: LastModel,
    /// The work on the group that was interrupted last.
    search: Option<Search>,
    turns: Turns,
    /// Whether the later modules have given up on that group.
    is_alone: bool,
}

impl Module for Vs {
    fn needs_few_variables(&self) -> bool {
        true
    }

    fn check(
        &mut self,
        held: &[Member],
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let mut all_decided = true;
        for members in independent_groups(held, budget)? {
            if self.model.satisfies(&members, budget)? {
                continue;
            }
            let verdict = self.solve(&members, rest, cx, budget)?;
            self.search = None;
            match verdict.named(&members) {
                Verdict::Sat(sample) => self.model.adopt(&sample, members.iter().map(|m| &m.1)),
                refuted @ Verdict::Infeasible(_) => return Ok(refuted),
                _ => all_decided = false,
            }
        }
        Ok(if all_decided { Verdict::Sat(self.model.sample()) } else { Verdict::NotMine })
    }
}

impl Vs {
    fn solve(
        &mut self,
        members: &[Member],
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>> {
        let constraints = Vec::from_iter(members.iter().map(|member| member.1.clone()));
        if self.turns.start(members) {
            (self.search, self.is_alone) = (None, false);
        }
        let search = self.search.get_or_insert_with(|| Search::new(&constraints));
        if !self.is_alone {
            let turn = |side| match side {
                Side::First => search.run(rest, cx, budget),
                Side::Second => rest.solve(&constraints, cx, budget),
            };
            match self.turns.run(FIRST_TURNS, budget, turn)? {
                (Side::Second, Verdict::NotMine) => self.is_alone = true,
                (_, verdict) => return Ok(verdict),
            }
        }
        search.run(rest, cx, budget)
    }
}
