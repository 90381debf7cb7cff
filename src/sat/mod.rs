//! A CDCL core with hooks for a theory (Marques-Silva and Sakallah; Eén and Sörensson, "An
//! extensible SAT-solver"). It knows no arithmetic: it only hands a theory's atoms on to the proof.
//!
//! A theory may imply literals, raise conflicts, add clauses and variables at any time, and take
//! over decisions. For MCSAT it may also *evaluate* a literal: give it a value with no reason, at
//! the level of the decision that settled it.

mod analyze;
mod attach;
mod clauses;
mod decide;
mod heap;
mod propagate;
mod reduce;
mod restart;
mod search;
#[cfg(test)]
mod tests;
mod theory;
mod trace;
mod trail;

pub use restart::{Restarts, luby};
pub use search::Answer;
pub use theory::{NoTheory, Step, Theory};

use crate::formula::{BoolVar, Lit};
use trail::Reason;

#[derive(Default)]
pub struct Core {
    trail: trail::Trail,
    clauses: clauses::Clauses,
    watches: Vec<Vec<propagate::Watch>>,
    decisions: decide::Decisions,
    analysis: analyze::Analysis,
    restarts: restart::Schedule,
    reduction: reduce::Reduction,
    /// Clauses that wait to be attached, each with whether it may be deleted again.
    pending: Vec<(Vec<Lit>, bool)>,
    /// A clause that is false under the trail.
    conflict: Option<Vec<Lit>>,
    assumptions: Vec<Lit>,
    refuted: bool,
    conflicts: u64,
    trace: Option<trace::Trace>,
}

impl Core {
    /// A core with the variables `0..vars`.
    pub fn new(vars: usize, restarts: Restarts) -> Core {
        let mut core = Core { restarts: restart::Schedule::new(restarts), ..Core::default() };
        core.reserve_vars(vars);
        core
    }

    pub fn vars(&self) -> usize {
        self.watches.len() / 2
    }

    pub fn new_var(&mut self) -> BoolVar {
        let var = BoolVar::new(self.vars());
        self.watches.extend([Vec::new(), Vec::new()]);
        self.trail.add_var();
        self.analysis.add_var();
        self.decisions.add_var();
        var
    }

    /// Makes sure that the variables `0..count` exist.
    pub fn reserve_vars(&mut self, count: usize) {
        while self.vars() < count {
            self.new_var();
        }
    }

    /// Adds a clause for good. It takes effect at the next step of the search, whatever the trail.
    pub fn add_clause(&mut self, clause: Vec<Lit>) {
        self.pending.push((clause, false));
    }

    /// Like [`Self::add_clause`], for a consequence that may be forgotten again.
    pub fn add_lemma(&mut self, clause: Vec<Lit>) {
        self.pending.push((clause, true));
    }

    /// Reports a valid clause whose literals are all false. It is analysed, but not kept.
    pub fn raise_conflict(&mut self, clause: Vec<Lit>) {
        debug_assert!(clause.iter().all(|&lit| self.value(lit) == Some(false)));

        self.conflict = Some(clause);
    }

    /// Makes an unassigned literal true. [`Theory::explain`] is asked for the reason if need be.
    pub fn imply(&mut self, lit: Lit) {
        self.trail.assign(lit, self.level(), Reason::Theory);
    }

    /// Makes an unassigned literal true for as long as the decision of `level > 0` stands.
    pub fn evaluate(&mut self, lit: Lit, level: usize) {
        debug_assert!((1..=self.level()).contains(&level), "level 0 holds only consequences");
        self.trail.assign(lit, level, Reason::Evaluated);
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.trail.value(lit)
    }

    /// The true literals, oldest first.
    #[inline]
    pub fn trail(&self) -> &[Lit] {
        &self.trail.lits
    }

    /// The number of decisions on the trail.
    #[inline]
    pub fn level(&self) -> usize {
        self.trail.starts.len()
    }

    #[inline]
    pub fn level_of(&self, var: BoolVar) -> usize {
        self.trail.level(var)
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The value of each variable; false for one that has none.
    pub fn model(&self) -> Vec<bool> {
        (0..self.vars()).map(|i| self.value(BoolVar::new(i).lit(true)) == Some(true)).collect()
    }
}
