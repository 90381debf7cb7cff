//! The state of the search, and its steps: evaluate atoms, narrow feasible sets, explain conflicts.

mod decide;
mod intake;

use super::Strategy;
use super::atoms::{Atoms, Meaning};
use super::explain::{Explainer, Explanation};
use super::feasible::{Feasible, neighbours};
use super::order::Order;
use super::values::Values;
use crate::budget::{Budget, Limited};
use crate::engine::Shared;
use crate::formula::{BoolVar, Lit, Problem};
use crate::poly::Var;
use crate::real::cell::{Condition, Covering};
use crate::real::{Algebraic, Integers, Sample};
use crate::sat::{Core, Restarts};
use crate::stats::Stats;
use crate::theory::Context;

/// Conflicts are dear here, so restarts come sooner than in a SAT solver.
const RESTART_UNIT: u64 = 30;

/// A slice of work may end inside any step. What comes in before the next slice goes where no
/// step reads it half way: a hint among the preferred values, and a clause into `incoming`.
pub struct Search {
    atoms: Atoms,
    values: Values,
    feasible: Feasible,
    integers: Integers,
    prefers_zero: bool,
    order: Order,
    explainer: Explainer,
    /// Clauses for other engines, and from them. The latter wait for level 0.
    outgoing: Vec<Vec<Shared>>,
    incoming: Vec<Vec<Shared>>,
    /// How much of the trail has been read.
    head: usize,
    /// The true literals of the unassigned atoms that the tried value completes.
    evaluated: Vec<Lit>,
    /// By literal: room for marking the negations of those.
    is_falsified: Vec<bool>,
    /// True literals that may have one variable left.
    units: Vec<Lit>,
    /// A variable whose feasible set is empty.
    emptied: Option<Var>,
    /// By Boolean variable: whether it stays for good, unlike an atom that an explanation made.
    is_input: Vec<bool>,
    free: Vec<BoolVar>,
    /// The number of groups at which unused ones are next collected.
    collect_at: usize,
}

impl Search {
    pub fn new(problem: &Problem, strategy: Strategy, budget: &Budget) -> Limited<(Core, Search)> {
        budget.spend(0)?;
        let mut core = Core::new(problem.atoms.count(), Restarts::Luby(RESTART_UNIT));
        core.trace_into(problem.proof.clone());
        let (mut atoms, values) = (Atoms::new(problem.reals), Values::new(problem.reals));
        for (var, constraint) in problem.used_atoms() {
            budget.keep_watch(var.index())?;
            atoms.literal(&constraint.clone().into(), &values, || var);
        }
        problem.ordering_clauses().into_iter().for_each(|clause| core.add_clause(clause));
        for (step, clause) in problem.clauses.iter().enumerate() {
            budget.keep_watch(step)?;
            core.add_clause(clause.clone());
        }
        let order = Order::new(&strategy, &mut core, &mut atoms);
        let search = Search {
            prefers_zero: strategy.prefers_zero,
            collect_at: 2 * atoms.groups().len() + 200,
            atoms,
            values,
            feasible: Feasible::new(problem.reals),
            integers: problem.integers.clone(),
            order,
            explainer: Explainer::new(strategy),
            outgoing: Vec::new(),
            incoming: Vec::new(),
            head: 0,
            evaluated: Vec::new(),
            is_falsified: Vec::new(),
            units: Vec::new(),
            emptied: None,
            is_input: vec![true; core.vars()],
            free: Vec::new(),
        };
        Ok((core, search))
    }

    pub fn sample(&self) -> &Sample {
        self.values.sample()
    }

    pub fn suggest(&mut self, hint: &Sample) {
        self.values.suggest(hint);
    }

    /// Tries a value, and returns the literal that decides on it.
    pub fn prescribe(
        &mut self,
        var: Var,
        value: Algebraic,
        core: &Core,
        budget: &Budget,
    ) -> Limited<Lit> {
        self.try_out(var, value, core, budget).map(|()| self.order.proxy(var).lit(true))
    }

    pub fn report(&mut self, stats: &mut Stats) {
        self.explainer.report(stats);
    }

    /// What a true literal says, if it is arithmetic.
    pub fn condition(&self, lit: Lit) -> Option<Condition> {
        self.atoms.condition(lit)
    }

    /// Reads the new part of the trail, and draws its consequences for the reals.
    pub fn propagate(&mut self, core: &mut Core, cx: &mut Context, budget: &Budget) -> Limited<()> {
        let mut ticks = 0;
        for &lit in &core.trail()[self.head..] {
            match self.atoms.meaning(lit.var()) {
                Meaning::Real(var) => ticks += self.commit(var, core),
                Meaning::Atom(atom) if self.atoms.open(atom.group) == 1 => self.units.push(lit),
                _ => ticks += 1,
            }
        }
        self.head = core.trail().len();
        self.evaluated.drain(..).for_each(|lit| core.evaluate(lit, core.level()));
        // Boolean propagation is cheaper than root isolation, so it goes first.
        if self.head < core.trail().len() {
            return budget.spend(ticks);
        }
        while self.emptied.is_none()
            && let Some(&lit) = self.units.last()
        {
            self.restrict(lit, core, budget)?;
            self.units.pop();
        }
        if let Some(var) = self.emptied {
            self.explain(var, core, cx, budget)?;
        }
        budget.spend(ticks)
    }

    /// Follows the trail back to `level`, where its first `kept` literals are as they were.
    pub fn backtrack(&mut self, level: usize, kept: usize) {
        self.withdraw();
        while let Some(var) = self.values.pop_above(level) {
            self.atoms.reopen(var);
            self.order.note_unassigned();
        }
        self.feasible.backtrack(level);
        self.head = self.head.min(kept);
        // A level is left only when these are worked off, or when a set is empty for good.
        self.units.clear();
        self.emptied.take_if(|var| !self.feasible.set(*var).is_empty());
    }

    pub fn learn(&mut self, core: &mut Core, clause: &[Lit], involved: &[BoolVar]) {
        if clause.len() <= Shared::MAX_LENGTH {
            self.export(clause);
        }
        self.order.note_conflict(core, &self.atoms, clause, involved);
    }

    /// At level 0: takes in the waiting clauses, and now and then drops the unused atoms.
    pub fn restart(&mut self, core: &mut Core) {
        self.order.note_restart();
        self.import(core);
        if self.atoms.groups().len() >= self.collect_at {
            let used = core.vars_in_use();
            self.is_input.resize(core.vars(), false);
            let keep = |var: BoolVar| self.is_input[var.index()] || used[var.index()];
            self.free.extend(self.atoms.collect(keep));
            self.collect_at = self.atoms.groups().len() * 9 / 8 + 100;
        }
    }

    #[cfg(test)]
    pub fn collect_at_next_restart(&mut self) {
        self.collect_at = 0;
    }

    pub fn may_reorder(&self) -> bool {
        self.order.may_change()
    }

    /// At level 0, after a stall.
    pub fn reorder(&mut self, core: &mut Core) {
        debug_assert!(self.values.committed().is_empty());
        self.order.shuffle(core);
        self.values.forget_preferences();
        self.explainer.note_stall();
    }

    /// The literal of a condition. The core never decides a new atom by itself.
    pub fn literal(&mut self, condition: &Condition, core: &mut Core) -> Lit {
        self.atoms.literal(condition, &self.values, || {
            let var = self.free.pop().unwrap_or_else(|| core.new_var());
            debug_assert_eq!(core.value(var.lit(true)), None);
            core.forget_meaning(var);
            core.set_decidable(var, false);
            var
        })
    }

    /// Notes the true literals that a new value leaves with one variable.
    fn commit(&mut self, var: Var, core: &Core) -> usize {
        debug_assert_eq!(core.level_of(self.order.proxy(var)), core.level());
        self.values.commit(var, core.level());
        self.atoms.close(var, |group| {
            let assigned = |&(atom, _): &(BoolVar, _)| Some(atom.lit(core.value(atom.lit(true))?));
            self.units.extend(group.atoms.iter().filter_map(assigned))
        });
        self.atoms.occurrences[var.index()].len()
    }

    fn restrict(&mut self, lit: Lit, core: &Core, budget: &Budget) -> Limited<()> {
        debug_assert_eq!(core.value(lit), Some(true));
        let unit =
            self.atoms.atom(lit.var()).and_then(|atom| self.atoms.unit_var(atom, &self.values));
        let Some(var) = unit else { return Ok(()) };
        let allowed = self.atoms.solutions(lit, var, &self.values, budget)?;
        if self.feasible.restrict(var, lit, allowed, core.level(), budget)? {
            self.emptied = self.feasible.set(var).is_empty().then_some(var);
            if self.feasible.set(var).as_point(budget)?.is_some() {
                self.order.note_point(var);
            }
        }
        Ok(())
    }

    /// Raises the conflict of an empty feasible set, if some explanation applies.
    fn explain(
        &mut self,
        var: Var,
        core: &mut Core,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<()> {
        let cost = |lit: Lit| {
            let group = self.atoms.group(self.atoms.atom(lit.var()).expect("an atom").group);
            (group.poly.degree(var), group.poly.total_degree(), group.degrees.len())
        };
        let restrictions = self.feasible.core(var, cost, budget)?;
        let covering = Covering {
            var,
            premises: restrictions.iter().filter_map(|r| self.atoms.condition(r.lit)).collect(),
            neighbours: neighbours(&restrictions, budget)?,
        };
        if let Some(conflicts) = &mut cx.conflicts {
            let atoms = restrictions.iter().filter_map(|r| self.atoms.atom(r.lit.var()));
            atoms.for_each(|atom| conflicts.note(self.atoms.group(atom.group).vars()));
        }
        let mut clause: Vec<_> = restrictions.iter().map(|restriction| !restriction.lit).collect();
        let explanation =
            self.explainer.explain(&covering, &self.values, core.proof().is_some(), cx, budget)?;
        let Some(Explanation { conditions, why }) = explanation else {
            return Ok(());
        };
        log::trace!("{var} has no value under {:?} while {conditions:?}", covering.premises);
        #[cfg(test)]
        cx.audit.check_explanation(
            &Vec::from_iter(clause.iter().map(|&lit| self.atoms.claim(!lit))),
            var,
            &conditions,
            self.values.committed(),
            self.values.sample(),
        );
        let mut ticks = 0;
        for condition in conditions {
            ticks += 30 + 6 * condition.poly.terms().len();
            let lit = self.literal(&condition, core);
            if core.value(lit).is_none() {
                let vars =
                    self.atoms.group(self.atoms.atom(lit.var()).expect("an atom").group).vars();
                let level = vars.map(|var| self.values.level(var)).max();
                core.set_decidable(lit.var(), false);
                core.evaluate(lit, level.expect("not a constant") as usize);
            }
            debug_assert_eq!(
                condition.holds_at(self.values.sample(), &Budget::unlimited()),
                Ok(true)
            );
            clause.push(!lit);
        }
        let constraints = clause.iter().map(|&lit| self.condition(lit)?.as_constraint());
        constraints.collect::<Option<_>>().into_iter().for_each(|lemma| cx.lemmas.remember(lemma));
        if let Some((proof, why)) = core.proof().zip(why) {
            proof.state(
                clause.iter().map(|lit| lit.in_proof(self.condition(lit.var().lit(true)), proof)),
                why,
            );
        }
        core.raise_conflict(clause);
        budget.spend(ticks)
    }
}
