//! Taking in a new clause in the middle of a search.

use std::cmp::Reverse;

use super::clauses::ClauseRef;
use super::propagate::Watch;
use super::trail::Reason;
use super::{Core, Theory};
use crate::formula::Lit;
use crate::sort::StableSort;

impl Core {
    /// Stores a clause and watches its first two literals. Returns it as a reason for the first.
    pub(super) fn attach(&mut self, lits: &[Lit], glue: usize) -> Reason {
        let &[first, second, ..] = lits else { return Reason::Decision };
        let clause = if lits.len() == 2 { ClauseRef::BINARY } else { self.clauses.add(lits, glue) };
        self.watches[first.code()].push(Watch { blocker: second, clause });
        self.watches[second.code()].push(Watch { blocker: first, clause });
        if lits.len() == 2 { Reason::Binary(second) } else { Reason::Clause(clause) }
    }

    /// Attaches a clause, and goes back to the level at which it would have propagated or failed.
    pub(super) fn take_in(
        &mut self,
        mut lits: Vec<Lit>,
        deletable: bool,
        theory: &mut impl Theory,
    ) {
        let fixed = |lit: Lit| self.value(lit).filter(|_| self.level_of(lit.var()) == 0);
        lits.sort_unstable();
        lits.dedup();
        if lits.windows(2).any(|pair| pair[0] == !pair[1])
            || lits.iter().any(|&l| fixed(l) == Some(true))
        {
            return;
        }
        let whole = self.trace.is_some().then(|| lits.clone());
        lits.retain(|&lit| fixed(lit).is_none());
        if let Some(whole) = whole.filter(|whole| whole.len() > lits.len()) {
            self.trace_derived(&lits, &whole, theory);
        }
        // True literals first, then unassigned ones, then false ones from the latest down.
        lits.stable_sort_by_key(|&lit| match self.value(lit) {
            Some(true) => (0, Reverse(0)),
            None => (1, Reverse(0)),
            Some(false) => (2, Reverse(self.level_of(lit.var()))),
        });
        let Some(&first) = lits.first() else {
            self.refuted = true;
            return;
        };
        let reason = self.attach(&lits, if deletable { lits.len() } else { 0 });
        let level = match lits.get(1) {
            None => 0,
            Some(&second) if self.value(second) == Some(false) => self.level_of(second.var()),
            Some(_) => return,
        };
        if self.value(first) == Some(true) && lits.len() > 1 {
            return;
        }
        self.backtrack(level, theory);
        match self.value(first) {
            None => self.trail.assign(first, level, reason),
            _ => self.conflict = Some(lits),
        }
    }
}
