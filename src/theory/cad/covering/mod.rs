//! A conflict-driven cylindrical covering (Ábrahám, Davenport, England and Kremer), which keeps its
//! sample and what it has learned from one set of constraints to the next.
//!
//! Every variable has a value at all times. A violated nogood is mended on the line of its last
//! variable. If nogoods cover that line, they do so over a whole cell around the earlier values.
//! That cell is the next nogood, and one with no condition left is an infeasible subset. Only what
//! a change may have broken is looked at again, so a small change to a large conjunction is cheap.

mod line;
mod nogoods;
mod order;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use line::{Finding, Line, Obstacle};
use nogoods::{Entry, Nogood, NogoodId, Nogoods};
use order::Order;

use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::{Algebraic, Constraint, Sample, lifting_order};
use crate::sat::luby;
use crate::settings::VarOrder;
use crate::theory::{ConstraintId, Context, grown};

/// The order follows the activities after this count of nogoods times the next term of Luby's sequence.
const REORDER_UNIT: u64 = 10;
/// A nogood is forgotten when this number has been learned since its last use. The limit grows.
const MEMORY: u64 = 300;
/// The first allowance of ticks for [`PROGRESS`] nogoods. A search that needs more has met a
/// projection or a value that blew up, and starts afresh in another order.
const PATIENCE: u64 = 500_000;
const PROGRESS: u64 = 3;
/// A longer value is chosen again once it is looked at, or else values would feed on each other.
const MAX_KEPT_BITS: usize = 128;

#[derive(Default)]
pub struct Covering {
    nogoods: Nogoods,
    order: Order,
    /// A variable without a value is 0.
    sample: Sample,
    /// Among them is each held constraint that the sample violates. The lowest line comes first.
    suspects: BinaryHeap<Reverse<(u32, NogoodId)>>,
    /// How many variables there were when the order last heeded the constraints' degrees.
    surveyed: usize,
    learned: u64,
    reorderings: u64,
    next_reordering: u64,
    stalls: u32,
    /// The ticks spent since the search last showed progress.
    idle: u64,
}

impl Covering {
    pub fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        let nogood = self.nogoods.hold(id, constraint, |var| self.order.admit(var));
        self.suspect(nogood);
    }

    pub fn remove(&mut self, id: ConstraintId) {
        self.nogoods.release(id);
    }

    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// Makes the sample a solution of the held constraints, or finds an infeasible subset.
    pub fn solve(
        &mut self,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        let fixed = cx.settings.var_order.filter(|&order| order != VarOrder::Activity);
        let known = self.order.sequence().len();
        if known > self.surveyed + if fixed.is_some() { 0 } else { self.surveyed / 4 } {
            self.survey(fixed.unwrap_or(VarOrder::Brown), budget)?;
        }
        while !self.suspects.is_empty() {
            let patience = match fixed {
                Some(_) => u64::MAX,
                None => grown(PATIENCE + 300 * self.nogoods.len() as u64, self.stalls),
            };
            if self.idle >= patience {
                cx.stats.add("cad.covering.stalls", 1);
                self.start_afresh(cx.settings.seed, budget)?;
                continue;
            } else if self.learned >= self.next_reordering {
                self.reorderings += 1;
                self.next_reordering = self.learned + REORDER_UNIT * luby(self.reorderings);
                self.order.follow_activity();
                budget.spend(self.refile())?;
            }
            let (start, learned) = (budget.spent(), self.learned);
            let step =
                budget.attempt(patience - self.idle, || self.step(fixed.is_some(), cx, budget));
            let has_progressed = self.learned / PROGRESS > learned / PROGRESS;
            self.idle = if has_progressed { 0 } else { self.idle + (budget.spent() - start) };
            if let Some(Some(subset)) = step? {
                self.idle = 0;
                return Ok(Some(subset));
            }
        }
        self.idle = 0;
        Ok(None)
    }

    fn suspect(&mut self, id: NogoodId) {
        let entry = &mut self.nogoods[id];
        if !std::mem::replace(&mut entry.is_suspect, true) {
            self.suspects.push(Reverse((self.order.rank(entry.top), id)));
        }
    }

    /// Clears suspects up to the first that is violated, and mends its line or learns why not.
    fn step(
        &mut self,
        is_order_fixed: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        let Some(var) = self.first_violated(budget)? else { return Ok(None) };
        let line = Line { var, nogoods: &self.nogoods, order: &self.order, budget };
        let old = self.sample.unset(var).unwrap_or(Algebraic::ZERO);
        let found = line.search(&mut self.sample).and_then(|finding| match finding {
            Finding::Value(value) => Ok(Ok(value)),
            Finding::Covered(obstacles) => {
                Ok(Err((line.generalise(&obstacles, &self.sample, cx)?, obstacles)))
            }
        });
        self.sample.set(var, old);
        match found? {
            Ok(value) => self.assign(var, value),
            Err((nogood, _)) if nogood.conditions.is_empty() => return Ok(Some(nogood.origins)),
            Err((nogood, obstacles)) => {
                cx.stats.add("cad.covering.nogoods", 1);
                self.learn(nogood, &obstacles, is_order_fixed)
            }
        }
        Ok(None)
    }

    /// The lowest variable that needs another value. That suspect stays on the heap.
    fn first_violated(&mut self, budget: &Budget) -> Limited<Option<Var>> {
        while let Some(&Reverse((_, id))) = self.suspects.peek() {
            budget.spend(8)?;
            let Entry { nogood, top, .. } = &self.nogoods[id];
            let mut is_violated = self.nogoods.is_active(id);
            // A value that was forced by earlier ones would be dear to try, and is seldom still right.
            let is_plain = |value: &Algebraic| {
                value.as_rational().is_some_and(|value| value.bits() < MAX_KEPT_BITS)
            };
            if self.sample.get(*top).is_none_or(is_plain) {
                for condition in &nogood.conditions {
                    is_violated = is_violated && condition.holds_at(&self.sample, budget)?;
                }
            }
            if is_violated {
                return Ok(Some(*top));
            }
            self.suspects.pop();
            self.nogoods[id].is_suspect = false;
        }
        Ok(None)
    }

    /// For a value that no nogood on the line excludes, while no lower line has a suspect.
    fn assign(&mut self, var: Var, value: Algebraic) {
        self.sample.set(var, value);
        while let Some(&Reverse((_, id))) = self.suspects.peek()
            && self.nogoods[id].top == var
        {
            self.suspects.pop();
            self.nogoods[id].is_suspect = false;
        }
        (0..self.nogoods.above(var).len()).for_each(|at| self.suspect(self.nogoods.above(var)[at]));
    }

    fn learn(&mut self, nogood: Nogood, obstacles: &[Obstacle], is_order_fixed: bool) {
        self.learned += 1;
        for obstacle in obstacles {
            let entry = &mut self.nogoods[obstacle.id];
            entry.last_use = self.learned;
            if !is_order_fixed {
                entry.degrees.iter().for_each(|&(var, degree)| self.order.bump(var, degree));
            }
        }
        self.order.decay();
        let entry = Entry::new(nogood, self.learned, |var| self.order.rank(var));
        let id = self.nogoods.insert(entry);
        self.suspect(id);
    }

    /// Orders the variables of equal activity by a static heuristic.
    fn survey(&mut self, heuristic: VarOrder, budget: &Budget) -> Limited<()> {
        let inputs = self.nogoods.ids().map(|id| &self.nogoods[id]).filter(|entry| entry.is_input);
        let polys = Vec::from_iter(inputs.map(|entry| &*entry.nogood.conditions[0].poly));
        let ticks: usize = polys.iter().map(|poly| 10 + 6 * poly.terms().len()).sum();
        self.order.prefer(&lifting_order(polys, heuristic));
        self.surveyed = self.order.sequence().len();
        budget.spend(ticks + self.refile())
    }

    /// Takes a random order, and 0 for every variable.
    fn start_afresh(&mut self, seed: u64, budget: &Budget) -> Limited<()> {
        (self.stalls, self.idle) = (self.stalls + 1, 0);
        self.order.shuffle(&mut fastrand::Rng::with_seed(seed ^ (u64::from(self.stalls) << 32)));
        self.forget_sample();
        budget.spend(self.refile())
    }

    pub fn forget_sample(&mut self) {
        self.sample = Sample::default();
        self.nogoods.ids().for_each(|id| self.suspect(id));
    }

    /// Follows a change of the order. Returns its ticks.
    fn refile(&mut self) -> usize {
        let since = self.learned.saturating_sub(MEMORY + self.reorderings);
        let ticks = self.nogoods.refile(|var| self.order.rank(var), since);
        let suspects = self.nogoods.ids().filter(|&id| self.nogoods[id].is_suspect);
        self.suspects =
            suspects.map(|id| Reverse((self.order.rank(self.nogoods[id].top), id))).collect();
        ticks
    }
}
