//! The `vs` module: eliminates variables of degree at most 2, and hands on what remains.

mod choice;
mod search;
#[cfg(test)]
mod tests;

use super::conjunction::{Conjunction, independent_groups};
use super::{Backend, ConstraintId, Context, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::real::Constraint;
use search::Search;

/// The ticks of the search's first turn. Each further one has four times as many.
const FIRST_TURN: u64 = 10_000;
/// How many times longer the turns of the later modules are.
const LATER_SHARE: u64 = 16;

#[derive(Default)]
pub struct Vs {
    held: Conjunction,
    /// The work on the group that was interrupted last.
    contest: Option<Contest>,
}

/// The cases of a substitution may blow up where a decomposition would not, and the other way
/// round. Nothing tells beforehand, so the search takes turns with the later modules, which get the
/// same constraints and most of the ticks.
struct Contest {
    constraints: Vec<Constraint>,
    search: Search,
    turn: u32,
    /// Whether the later modules have given up.
    is_alone: bool,
}

impl Module for Vs {
    fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        self.held.add(id, constraint);
    }

    fn remove(&mut self, id: ConstraintId) {
        self.held.remove(id);
    }

    fn check(
        &mut self,
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let mut all_decided = true;
        for members in independent_groups(self.held.constraints(), budget)? {
            if self.held.model_satisfies(&members, budget)? {
                continue;
            }
            let (ids, constraints): (Vec<_>, Vec<_>) = members.into_iter().unzip();
            self.contest.take_if(|contest| contest.constraints != constraints);
            let contest = self.contest.get_or_insert_with(|| Contest {
                search: Search::new(&constraints),
                constraints,
                turn: 0,
                is_alone: false,
            });
            let verdict = contest.run(rest, cx, budget)?;
            let finished = self.contest.take().expect("just run");
            match verdict {
                Verdict::Sat(sample) => self.held.adopt(&sample, &finished.constraints),
                Verdict::Infeasible(subset) => {
                    return Ok(Verdict::Infeasible(subset.iter().map(|&at| ids[at]).collect()));
                }
                _ => all_decided = false,
            }
        }
        Ok(if all_decided { Verdict::Sat(self.held.model.clone()) } else { Verdict::NotMine })
    }
}

impl Contest {
    fn run(
        &mut self,
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>> {
        while !self.is_alone {
            let ticks = FIRST_TURN << (self.turn / 2 * 2).min(40);
            if self.turn.is_multiple_of(2) {
                if let Some(verdict) =
                    budget.attempt(ticks, || self.search.run(rest, cx, budget))?
                {
                    return Ok(verdict);
                }
            } else {
                let whole = || rest.solve(&self.constraints, cx, budget);
                match budget.attempt(LATER_SHARE * ticks, whole)? {
                    Some(Verdict::NotMine) => self.is_alone = true,
                    Some(verdict) => return Ok(verdict),
                    None => {}
                }
            }
            self.turn += 1;
        }
        self.search.run(rest, cx, budget)
    }
}
