//! MCSAT as the theory that the CDCL core sees.

use super::search::Search;
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit};
use crate::real::cell::Condition;
use crate::sat::{Answer, Core, Step, Theory};
use crate::theory::Context;

/// The search, together with what its explanations share with other engines.
pub struct Hooks<'a> {
    pub search: &'a mut Search,
    pub cx: &'a mut Context,
}

impl Hooks<'_> {
    /// Searches, and starts afresh whenever `patience` ticks have brought hardly a conflict.
    pub fn solve(
        &mut self,
        core: &mut Core,
        assumptions: &[Lit],
        patience: &mut u64,
        budget: &Budget,
    ) -> Limited<Answer> {
        let conflicts = core.conflicts();
        let answer = loop {
            let before = core.conflicts();
            match budget.attempt(*patience, || core.solve(assumptions, self, budget)).transpose() {
                Some(answer) => break answer,
                None if core.conflicts() >= before + 3 => {}
                None => {
                    *patience = patience.saturating_add(*patience / 3);
                    self.start_afresh(core);
                }
            }
        };
        self.cx.stats.add("mcsat.conflicts", core.conflicts() - conflicts);
        answer
    }

    /// Restarts with another variable order and new values, unless the flags fix the order. The
    /// search may have been interrupted anywhere.
    pub fn start_afresh(&mut self, core: &mut Core) {
        if self.search.may_reorder() {
            self.cx.stats.add("mcsat.reorderings", 1);
            core.backtrack(0, self);
            self.search.reorder(core);
            self.restarted(core);
        }
    }
}

impl Theory for Hooks<'_> {
    fn atom(&self, var: BoolVar) -> Option<Condition> {
        self.search.condition(var.lit(true))
    }

    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        self.search.propagate(core, self.cx, budget)
    }

    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        #[cfg(test)]
        self.cx.audit.check_trail(
            core.trail().iter().filter_map(|&lit| self.search.condition(lit)),
            self.search.sample(),
        );
        self.search.decide(core, budget)
    }

    fn backtracked(&mut self, core: &Core, kept: usize) {
        self.search.backtrack(core.level(), kept);
    }

    fn learned(&mut self, core: &mut Core, clause: &[Lit], involved: &[BoolVar]) {
        #[cfg(test)]
        self.cx.audit.check_clause(clause, |var| self.search.condition(var.lit(true)));
        self.search.learn(core, clause, involved);
    }

    fn restarted(&mut self, core: &mut Core) {
        self.search.restart(core);
    }
}
