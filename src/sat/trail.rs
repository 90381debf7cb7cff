//! The assignment, in the order in which it was made.

use super::clauses::ClauseRef;
use crate::formula::{BoolVar, Lit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A decision, or a unit at level 0.
    Decision,
    /// A binary clause with this other literal.
    Binary(Lit),
    Clause(ClauseRef),
    Theory,
    Evaluated,
}

#[derive(Default)]
pub struct Trail {
    pub lits: Vec<Lit>,
    /// Where each level starts in `lits`.
    pub starts: Vec<usize>,
    /// How many literals unit propagation has seen.
    pub propagated: usize,
    /// By literal.
    values: Vec<Option<bool>>,
    /// By variable: its level and reason.
    origins: Vec<(u32, Reason)>,
}

impl Trail {
    pub fn add_var(&mut self) {
        self.values.extend([None, None]);
        self.origins.push((0, Reason::Decision));
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.code()]
    }

    #[inline]
    pub fn level(&self, var: BoolVar) -> usize {
        self.origins[var.index()].0 as usize
    }

    #[inline]
    pub fn reason(&self, var: BoolVar) -> Reason {
        self.origins[var.index()].1
    }

    pub fn set_reason(&mut self, var: BoolVar, reason: Reason) {
        self.origins[var.index()].1 = reason;
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, level: usize, reason: Reason) {
        debug_assert!(self.value(lit).is_none() && level <= self.starts.len());
        self.values[lit.code()] = Some(true);
        self.values[(!lit).code()] = Some(false);
        self.origins[lit.var().index()] = (level as u32, reason);
        self.lits.push(lit);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.starts.push(self.lits.len());
        self.assign(lit, self.starts.len(), Reason::Decision);
    }

    /// Undoes the levels above `level`, and returns how many literals are untouched.
    ///
    /// A literal that was evaluated late stays if its own level does, and is propagated again.
    pub fn backtrack(&mut self, level: usize, mut undone: impl FnMut(Lit)) -> usize {
        let start = self.starts[level];
        let mut end = start;
        for at in start..self.lits.len() {
            let lit = self.lits[at];
            if self.level(lit.var()) <= level {
                self.lits[end] = lit;
                end += 1;
            } else {
                self.values[lit.code()] = None;
                self.values[(!lit).code()] = None;
                undone(lit);
            }
        }
        self.lits.truncate(end);
        self.starts.truncate(level);
        self.propagated = self.propagated.min(start);
        start
    }
}
