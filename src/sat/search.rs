//! The main loop: propagate, then learn from a conflict or decide.

use super::{Core, Step, Theory};
use crate::budget::{Budget, Limited};
use crate::formula::Lit;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// The trail is a model, until the next search.
    Sat,
    /// The assumptions that the refutation needs.
    Unsat(Vec<Lit>),
    GaveUp,
}

impl Core {
    /// Searches under the assumptions. After `Err`, a call with the same ones goes on from there.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Limited<Answer> {
        if self.assumptions != assumptions {
            self.assumptions = assumptions.to_vec();
            self.backtrack(0, theory);
        }
        while !self.refuted {
            if let Some(conflict) = self.conflict.take() {
                budget.spend(self.learn(conflict, theory))?;
            } else if let Some((clause, deletable)) = self.pending.pop() {
                let ticks = 6 + 2 * clause.len();
                self.take_in(clause, deletable, theory);
                budget.spend(ticks)?;
            } else if self.trail.propagated < self.trail.lits.len() {
                budget.spend(self.propagate())?;
            } else {
                theory.propagate(self, budget)?;
                let at_rest = self.trail.propagated == self.trail.lits.len();
                if at_rest
                    && self.conflict.is_none()
                    && self.pending.is_empty()
                    && let Some(answer) = self.advance(theory, budget)?
                {
                    return Ok(answer);
                }
            }
        }
        Ok(Answer::Unsat(Vec::new()))
    }

    /// One step from a trail at rest: restart, reduce, assume or decide.
    fn advance(&mut self, theory: &mut impl Theory, budget: &Budget) -> Limited<Option<Answer>> {
        debug_assert!(self.conflict.is_none() && self.pending.is_empty());
        if self.restarts.take() {
            self.backtrack(0, theory);
            self.decisions.forget_target();
            theory.restarted(self);
        } else if self.reduction_is_due() {
            budget.spend(self.reduce())?;
        } else if let Some(&assumption) = self.assumptions.get(self.level()) {
            match self.value(assumption) {
                Some(false) => {
                    return Ok(Some(Answer::Unsat(self.failed_assumptions(assumption, theory))));
                }
                Some(true) => self.trail.starts.push(self.trail.lits.len()),
                None => self.trail.decide(assumption),
            }
        } else {
            match theory.decide(self, budget)? {
                Step::Decide(lit) => self.trail.decide(lit),
                Step::Continue => {}
                Step::Sat => return Ok(Some(Answer::Sat)),
                Step::GiveUp => return Ok(Some(Answer::GaveUp)),
            }
            budget.spend(4)?;
        }
        Ok(None)
    }

    /// Learns a clause from a conflict and jumps back. Returns its ticks.
    fn learn(&mut self, conflict: Vec<Lit>, theory: &mut impl Theory) -> usize {
        debug_assert!(conflict.iter().all(|&lit| self.value(lit) == Some(false)));
        let level = conflict.iter().map(|lit| self.level_of(lit.var())).max().unwrap_or(0);
        if level == 0 {
            self.trace_derived(&[], &conflict, theory);
            self.refuted = true;
            return 0;
        }
        self.backtrack(level, theory);
        let traced = self.trace.is_some().then(|| conflict.clone());
        let learned = self.analyze(conflict, theory);
        if let Some(conflict) = traced {
            self.trace_derived(&learned.lits, &conflict, theory);
        }
        self.conflicts += 1;
        self.restarts.note_conflict(learned.glue);
        self.decisions.decay();
        if self.restarts.is_stable() {
            self.decisions.offer_target(&self.trail.lits[..self.trail.starts[level - 1]]);
        }
        let second = learned.lits.get(1).map_or(0, |lit| self.level_of(lit.var()));
        self.backtrack(second.min(level - 1), theory);
        let reason = self.attach(&learned.lits, learned.glue);
        // Several literals evaluated at the conflict level are now unassigned, so none is forced.
        // The theory must see to it that its next decision does not make them all false again.
        if second < level {
            self.trail.assign(learned.lits[0], second, reason);
        }
        learned.ticks
    }

    /// Undoes the decisions above `level`.
    pub fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        if level < self.level() {
            let kept = self.trail.backtrack(level, |lit| self.decisions.unassigned(lit));
            self.conflict =
                self.conflict.take().filter(|lits| lits.iter().all(|&l| self.value(l).is_some()));
            theory.backtracked(self, kept);
        }
    }
}
