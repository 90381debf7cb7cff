//! The state of the search, and its steps: evaluate atoms, narrow feasible sets, explain conflicts.

use super::Strategy;
use super::atoms::{Atoms, GroupId, Meaning};
use super::decide::Order;
use super::explain::Explainer;
use super::feasible::{Feasible, neighbours};
use super::values::Values;
use crate::budget::{Budget, Limited};
use crate::engine::Shared;
use crate::formula::{BoolVar, Lit, Problem};
use crate::poly::Var;
use crate::real::cell::Covering;
use crate::sat::{Core, Restarts};
use crate::theory::Context;

/// Conflicts are dear here, so restarts come sooner than in a SAT solver.
const RESTART_UNIT: u64 = 30;

pub struct Search {
    pub atoms: Atoms,
    pub values: Values,
    pub feasible: Feasible,
    pub order: Order,
    pub explainer: Explainer,
    /// Clauses for other engines, and from them. The latter wait for level 0.
    pub outgoing: Vec<Vec<Shared>>,
    pub incoming: Vec<Vec<Shared>>,
    /// How much of the trail has been read.
    pub head: usize,
    /// Groups whose last variable has just got its value.
    pub complete: Vec<GroupId>,
    /// True literals that may have one variable left.
    pub units: Vec<Lit>,
    /// A variable whose feasible set is empty.
    pub emptied: Option<Var>,
    /// The Boolean variables from this one on belong to atoms that explanations made.
    pub first_learned: usize,
    pub free: Vec<BoolVar>,
    /// The number of groups at which unused ones are next collected.
    pub collect_at: usize,
    /// A model of the input, which no learned clause may exclude.
    #[cfg(test)]
    pub witness: Option<crate::formula::Model>,
}

impl Search {
    pub fn new(problem: &Problem, strategy: Strategy, budget: &Budget) -> Limited<(Core, Search)> {
        budget.spend(0)?;
        let mut core = Core::new(problem.atoms.count(), Restarts::Luby(RESTART_UNIT));
        let (mut atoms, values) = (Atoms::new(problem.reals), Values::new(problem.reals));
        for (var, constraint) in problem.used_atoms() {
            atoms.literal(&constraint.clone().into(), &values, || var);
        }
        problem.ordering_clauses().into_iter().for_each(|clause| core.add_clause(clause));
        problem.clauses.iter().for_each(|clause| core.add_clause(clause.clone()));
        let order = Order::new(&strategy, &mut core, &mut atoms);
        let search = Search {
            collect_at: 2 * atoms.groups().len() + 200,
            atoms,
            values,
            feasible: Feasible::new(problem.reals),
            order,
            explainer: Explainer::new(strategy),
            outgoing: Vec::new(),
            incoming: Vec::new(),
            head: 0,
            complete: Vec::new(),
            units: Vec::new(),
            emptied: None,
            first_learned: core.vars(),
            free: Vec::new(),
            #[cfg(test)]
            witness: None,
        };
        Ok((core, search))
    }

    /// Notes what a new value completes, or leaves with one variable.
    pub fn commit(&mut self, var: Var, core: &Core) -> usize {
        self.values.commit(var, core.level());
        let occurrences = std::mem::take(&mut self.atoms.occurrences[var.index()]);
        for &id in occurrences.iter().rev() {
            let group = self.atoms.group_mut(id);
            group.open -= 1;
            match group.open {
                0 => self.complete.push(id),
                1 => self.units.extend(
                    group.atoms.iter().filter_map(|a| Some(a.0.lit(core.value(a.0.lit(true))?))),
                ),
                _ => {}
            }
        }
        let ticks = occurrences.len();
        self.atoms.occurrences[var.index()] = occurrences;
        ticks
    }

    /// Evaluates the completed atoms: all or, if interrupted, none, so that no clause can
    /// propagate one of them first.
    pub fn evaluate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        let Some(&last) = self.values.assigned.last() else { return Ok(()) };
        let mut evaluated = Vec::new();
        budget.spend(2 * self.complete.len())?;
        for &id in &self.complete {
            for at in 0..self.atoms.group(id).atoms.len() {
                let (var, atom) = self.atoms.group(id).atoms[at];
                if core.value(var.lit(true)).is_none() && atom.speaks_of(last) {
                    evaluated.push(var.lit(self.atoms.evaluate(atom, &self.values, budget)?));
                }
            }
        }
        self.complete.clear();
        evaluated.into_iter().for_each(|lit| core.evaluate(lit, core.level()));
        Ok(())
    }

    pub fn restrict(&mut self, lit: Lit, core: &Core, budget: &Budget) -> Limited<()> {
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

    /// At level 0, where no atom has a value to be evaluated at.
    pub fn import(&mut self, core: &mut Core) {
        for clause in std::mem::take(&mut self.incoming) {
            let lits = clause.into_iter().map(|shared| match shared {
                Shared::Boolean(lit) => lit,
                Shared::Constraint(constraint) => {
                    self.atoms.literal(&constraint.into(), &self.values, || {
                        let var = self.free.pop().unwrap_or_else(|| core.new_var());
                        core.set_decidable(var, false);
                        var
                    })
                }
            });
            let lits = lits.collect();
            core.add_lemma(lits);
        }
    }

    pub fn export(&mut self, clause: &[Lit]) {
        let shared = |&lit: &Lit| match self.atoms.meaning(lit.var()) {
            Meaning::Boolean => Some(Shared::Boolean(lit)),
            _ => self.atoms.condition(lit)?.as_constraint().map(Shared::Constraint),
        };
        self.outgoing.extend(clause.iter().map(shared).collect::<Option<Vec<_>>>());
    }

    /// Raises the conflict of an empty feasible set, if some explanation applies.
    pub fn explain(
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
        let mut clause: Vec<_> = restrictions.iter().map(|restriction| !restriction.lit).collect();
        let Some(conditions) = self.explainer.explain(&covering, &self.values, cx, budget)? else {
            return Ok(());
        };
        log::trace!("{var} has no value under {:?} while {conditions:?}", covering.premises);
        let mut ticks = 0;
        for condition in conditions {
            ticks += 30 + 6 * condition.poly.terms().len();
            let fresh = || self.free.pop().unwrap_or_else(|| core.new_var());
            let lit = self.atoms.literal(&condition, &self.values, fresh);
            if core.value(lit).is_none() {
                let vars =
                    self.atoms.group(self.atoms.atom(lit.var()).expect("an atom").group).vars();
                let level = vars.map(|var| self.values.levels[var.index()]).max();
                core.set_decidable(lit.var(), false);
                core.evaluate(lit, level.expect("not a constant") as usize);
            }
            debug_assert_eq!(
                condition.holds_at(&self.values.sample, &Budget::unlimited()),
                Ok(true)
            );
            clause.push(!lit);
        }
        let plain = clause.iter().map(|&lit| self.atoms.condition(lit)?.as_constraint());
        plain.collect::<Option<_>>().into_iter().for_each(|lemma| cx.lemmas.remember(lemma));
        core.raise_conflict(clause);
        budget.spend(ticks)
    }
}
