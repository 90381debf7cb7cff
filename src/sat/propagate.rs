//! Unit propagation with two watched literals and blockers.

use super::Core;
use super::clauses::ClauseRef;
use super::trail::Reason;
use crate::formula::Lit;

#[derive(Clone, Copy)]
pub struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be read.
    pub blocker: Lit,
    pub clause: ClauseRef,
}

impl Core {
    /// Propagates until nothing is left or a clause is false. Returns the ticks that it took.
    pub(super) fn propagate(&mut self) -> usize {
        let mut visits = 0;
        while self.conflict.is_none()
            && let Some(&lit) = self.trail.lits.get(self.trail.propagated)
        {
            self.trail.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!lit).code()]);
            visits += 4 + watches.len() + self.visit(!lit, &mut watches);
            self.watches[(!lit).code()] = watches;
        }
        1 + visits / 3
    }

    /// Visits the clauses that watch a literal which has become false, and counts those it reads.
    #[inline]
    fn visit(&mut self, falsified: Lit, watches: &mut Vec<Watch>) -> usize {
        let level = self.level();
        let (mut next, mut kept, mut read) = (0, 0, 0);
        while let Some(&watch) = watches.get(next) {
            watches[kept] = watch;
            (next, kept) = (next + 1, kept + 1);
            let blocker = self.trail.value(watch.blocker);
            if blocker == Some(true) {
                continue;
            }
            if watch.clause == ClauseRef::BINARY {
                if blocker.is_some() {
                    self.conflict = Some(vec![falsified, watch.blocker]);
                    break;
                }
                self.trail.assign(watch.blocker, level, Reason::Binary(falsified));
                continue;
            }
            read += 3;
            let lits = self.clauses.lits_mut(watch.clause);
            let other = Lit::from_code(lits[0].code() ^ lits[1].code() ^ falsified.code());
            watches[kept - 1].blocker = other;
            if self.trail.value(other) == Some(true) {
                continue;
            }
            (lits[0], lits[1]) = (other, falsified);
            if let Some(at) = lits[2..].iter().position(|&lit| self.trail.value(lit) != Some(false))
            {
                lits.swap(1, at + 2);
                self.watches[lits[1].code()].push(Watch { blocker: other, clause: watch.clause });
                (kept, read) = (kept - 1, read + at / 4);
            } else if self.trail.value(other).is_none() {
                self.trail.assign(other, level, Reason::Clause(watch.clause));
            } else {
                self.conflict = Some(lits.to_vec());
                self.note_use(watch.clause);
                break;
            }
        }
        watches.drain(kept..next);
        read
    }

    /// A clause that watches the unassigned `lit`, and is false if some unassigned literals are,
    /// `lit` among them. A binary one comes without `lit`.
    pub fn falsified_clause(&self, lit: Lit, is_false: impl Fn(Lit) -> bool) -> Option<&[Lit]> {
        debug_assert!(self.trail.propagated == self.trail.lits.len() && is_false(lit));
        let fails = |&lit: &Lit| self.value(lit).map_or_else(|| is_false(lit), |value| !value);
        let watches = self.watches[lit.code()].iter().filter(|watch| fails(&watch.blocker));
        let mut clauses = watches.map(|watch| match watch.clause {
            ClauseRef::BINARY => std::slice::from_ref(&watch.blocker),
            clause => self.clauses.lits(clause),
        });
        clauses.find(|clause| clause.iter().all(fails))
    }

    pub fn watch_count(&self, lit: Lit) -> usize {
        self.watches[lit.code()].len()
    }
}
