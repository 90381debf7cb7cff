//! MCSAT as the theory that the CDCL core sees.

use super::atoms::Meaning;
use super::search::Search;
use crate::budget::{Budget, Limited};
use crate::engine::Shared;
use crate::formula::{BoolVar, Lit};
use crate::sat::{Core, Step, Theory};
use crate::theory::Context;

/// The search, together with what its explanations share with other engines.
pub struct Hooks<'a> {
    pub search: &'a mut Search,
    pub cx: &'a mut Context,
}

impl Hooks<'_> {
    /// Restarts with another variable order and new values, unless the flags fix the order.
    pub fn start_afresh(&mut self, core: &mut Core) {
        if self.search.order.may_change() {
            self.cx.stats.add("mcsat.reorderings", 1);
            core.backtrack(0, self);
            self.search.order.shuffle(core);
            self.search.values.forget();
            self.search.explainer.note_stall();
            self.restarted(core);
        }
    }
}

impl Theory for Hooks<'_> {
    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        let search = &mut *self.search;
        let mut ticks = 0;
        for &lit in &core.trail()[search.head..] {
            match search.atoms.meaning(lit.var()) {
                Meaning::Real(var) => ticks += search.commit(var, core),
                Meaning::Atom(atom) if search.atoms.group(atom.group).open == 1 => {
                    search.units.push(lit)
                }
                _ => ticks += 1,
            }
        }
        search.head = core.trail().len();
        search.evaluate(core, budget)?;
        // Boolean propagation is cheaper than root isolation, so it goes first.
        if search.head < core.trail().len() {
            return budget.spend(ticks);
        }
        while search.emptied.is_none()
            && let Some(&lit) = search.units.last()
        {
            search.restrict(lit, core, budget)?;
            search.units.pop();
        }
        if let Some(var) = search.emptied {
            search.explain(var, core, self.cx, budget)?;
        }
        budget.spend(ticks)
    }

    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        match self.search.emptied {
            Some(_) => Ok(Step::GiveUp),
            None if core.level() == 0 && !self.search.incoming.is_empty() => {
                self.search.import(core);
                Ok(Step::Continue)
            }
            None => self.search.decide(core, budget),
        }
    }

    fn backtracked(&mut self, core: &Core, kept: usize) {
        let search = &mut *self.search;
        while let Some(var) = search.values.pop_above(core.level()) {
            for at in 0..search.atoms.occurrences[var.index()].len() {
                search.atoms.group_mut(search.atoms.occurrences[var.index()][at]).open += 1;
            }
            search.order.note_unassigned();
        }
        search.feasible.backtrack(core.level());
        search.head = search.head.min(kept);
        search.complete.clear();
        search.units.clear();
        search.emptied = None;
    }

    fn learned(&mut self, core: &mut Core, clause: &[Lit], involved: &[BoolVar]) {
        #[cfg(test)]
        super::tests::check_lemma(self.search, clause);
        if clause.len() <= Shared::MAX_LENGTH {
            self.search.export(clause);
        }
        self.search.order.note_conflict(core, &self.search.atoms, clause, involved);
    }

    fn restarted(&mut self, core: &mut Core) {
        let search = &mut *self.search;
        search.order.note_restart();
        search.import(core);
        if search.atoms.groups().len() >= search.collect_at {
            let used = core.vars_in_use();
            search.free.extend(
                search.atoms.collect(|var| var.index() < search.first_learned || used[var.index()]),
            );
            search.collect_at = search.atoms.groups().len() * 9 / 8 + 100;
        }
    }
}
