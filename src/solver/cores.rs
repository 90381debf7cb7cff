//! Unsat cores.
//!
//! A first check tracks nothing, since selectors would hide the assertions from preprocessing. A
//! core is worked out when it is asked for. It starts as all the candidates, or as those that an
//! incremental engine has needed, and each step leaves it a core.

use super::refinement::{self, Found};
use super::{Solver, transcendental};
use crate::budget::{Budget, Halt, Limited};
use crate::extension::Encoding;
use crate::term::{Term, Terms};

/// The work allowed for one step, on top of a multiple of the check's own.
const STEP_TICKS: u64 = 300_000;
/// A quick core takes at most the work of this many steps.
const QUICK_STEPS: u64 = 8;

impl Solver {
    /// After an `unsat` check of `hard` and `soft`: the indices of soft terms that are unsat with
    /// the hard ones. A thorough search goes on until the core is minimal or the budget is gone.
    pub fn core(
        &mut self,
        terms: &Terms,
        hard: &[Term],
        soft: &[Term],
        thorough: bool,
        budget: &Budget,
    ) -> Vec<usize> {
        let open =
            self.incremental.core(terms, hard, soft).unwrap_or_else(|| (0..soft.len()).collect());
        let mut core = Shrinking { terms, hard, soft, needed: Vec::new(), open };
        let mut step = STEP_TICKS + 2 * self.effort();
        let mut round = |step| core.round(self, step, budget);
        if thorough {
            while round(step) == Ok(false) {
                step = step.saturating_mul(4);
            }
        } else {
            _ = budget.slice(QUICK_STEPS * step, || round(step));
        }
        core.needed.append(&mut core.open);
        core.needed.sort_unstable();
        core.needed
    }
}

/// `needed` and `open` together are always a core.
struct Shrinking<'a> {
    terms: &'a Terms,
    hard: &'a [Term],
    soft: &'a [Term],
    /// Without one of these, the rest has a model.
    needed: Vec<usize>,
    open: Vec<usize>,
}

impl Shrinking<'_> {
    /// One search under selectors, then attempts to do without ever smaller blocks of candidates.
    /// Returns whether more work could not help.
    fn round(&mut self, solver: &mut Solver, step: u64, budget: &Budget) -> Limited<bool> {
        if let Some(Found::Refutation(indices)) =
            budget.attempt(2 * step, || self.solve(solver, &[], &self.open, budget))?
        {
            self.open = indices.into_iter().map(|at| self.open[at]).collect();
        }
        let (mut length, mut finished) = (self.open.len(), true);
        while length > 0 {
            let mut start = 0;
            while start < self.open.len() {
                let end = self.open.len().min(start + length);
                let rest = [&self.open[..start], &self.open[end..]].concat();
                match budget.attempt(step, || self.solve(solver, &rest, &[], budget))? {
                    Some(Found::Refutation(_)) => self.open = rest,
                    Some(Found::Model(_)) if end == start + 1 => {
                        self.needed.push(self.open.remove(start))
                    }
                    found => (start, finished) = (end, finished && (length > 1 || found.is_some())),
                }
            }
            length /= 2;
        }
        Ok(finished)
    }

    fn solve(
        &self,
        solver: &mut Solver,
        asserted: &[usize],
        selected: &[usize],
        budget: &Budget,
    ) -> Limited<Found> {
        let hard = self.needed.iter().chain(asserted).map(|&at| self.soft[at]);
        let hard: Vec<_> = self.hard.iter().copied().chain(hard).collect();
        let soft: Vec<_> = selected.iter().map(|&at| self.soft[at]).collect();
        if soft.is_empty() && transcendental::applies(self.terms, &hard) {
            return match transcendental::decide(
                None,
                self.terms,
                &hard,
                &mut None,
                &mut solver.cx,
                budget,
            ) {
                Err(Halt::GaveUp) => Ok(Found::Nothing),
                model => Ok(model?.map_or(Found::Refutation(Vec::new()), Found::Model)),
            };
        }
        let mut encoding = Encoding::new(self.terms, &hard, &soft, budget)?;
        refinement::search(&mut encoding, &mut solver.cx, budget)
    }
}
