//! Deleting learned clauses that have high glue and were not used of late.

use std::cmp::Reverse;

use super::Core;
use super::clauses::ClauseRef;
use super::trail::Reason;
use crate::formula::Lit;
use crate::sort::StableSort;

/// Clauses up to this glue are kept for good.
const CORE_GLUE: usize = 2;
/// Clauses up to this glue survive two reductions after a use, the others one.
const USEFUL_GLUE: usize = 6;

#[derive(Default)]
pub struct Reduction {
    count: u64,
    conflicts_at_last: u64,
}

impl Core {
    pub(super) fn note_use(&mut self, clause: ClauseRef) {
        self.clauses.set_credit(clause, 1 + usize::from(self.clauses.glue(clause) <= USEFUL_GLUE));
    }

    pub(super) fn reduction_is_due(&self) -> bool {
        self.conflicts - self.reduction.conflicts_at_last
            >= 500 * (1 + self.reduction.count).isqrt()
    }

    /// Deletes the worse part of the idle clauses, and those true at level 0. Returns its ticks.
    pub(super) fn reduce(&mut self) -> usize {
        self.reduction =
            Reduction { count: self.reduction.count + 1, conflicts_at_last: self.conflicts };
        let old = std::mem::take(&mut self.clauses);
        let is_reason = |core: &Core, clause: ClauseRef| {
            let first = old.lits(clause)[0];
            core.value(first) == Some(true)
                && core.trail.reason(first.var()) == Reason::Clause(clause)
        };
        let mut idle: Vec<_> =
            old.iter().filter(|&c| old.glue(c) > CORE_GLUE && old.credit(c) == 0).collect();
        idle.stable_sort_by_key(|&clause| Reverse((old.glue(clause), old.lits(clause).len())));
        idle.truncate(idle.len() * 2 / 3);
        idle.sort_unstable();
        for watches in &mut self.watches {
            watches.retain(|watch| watch.clause == ClauseRef::BINARY);
        }
        let mut ticks = self.vars();
        // A clause only moves towards the front, so its new place is never a later one's old place.
        for clause in old.iter() {
            let (lits, locked) = (old.lits(clause), is_reason(self, clause));
            let fixed = |&lit: &Lit| self.value(lit) == Some(true) && self.level_of(lit.var()) == 0;
            ticks += 3 + lits.len() / 4;
            if locked || (idle.binary_search(&clause).is_err() && !lits.iter().any(fixed)) {
                let reason = self.attach(lits, old.glue(clause));
                if let Reason::Clause(moved) = reason {
                    self.clauses.set_credit(moved, old.credit(clause).saturating_sub(1));
                }
                if locked {
                    self.trail.set_reason(lits[0].var(), reason);
                }
            }
        }
        ticks
    }

    /// By variable: whether it is assigned or occurs in a clause.
    pub fn vars_in_use(&self) -> Vec<bool> {
        let mut used: Vec<_> =
            self.watches.chunks(2).map(|w| !w[0].is_empty() || !w[1].is_empty()).collect();
        let stored = self.clauses.iter().flat_map(|clause| self.clauses.lits(clause));
        let waiting = self.pending.iter().flat_map(|(lits, _)| lits);
        stored.chain(waiting).chain(self.trail()).for_each(|lit| used[lit.var().index()] = true);
        used
    }
}
