//! Clauses that come after the search has begun: from the problem, or from other engines.

use super::Search;
use crate::engine::mcsat::atoms::Meaning;
use crate::engine::{Exchange, Shared};
use crate::formula::{BoolVar, Lit, Problem};
use crate::sat::Core;

impl Search {
    pub fn grow(&mut self, problem: &Problem) {
        let reals = problem.reals;
        self.integers = problem.integers.clone();
        self.atoms.occurrences.resize_with(reals, Vec::new);
        self.values.grow(reals);
        self.feasible.grow(reals);
    }

    /// The literal for a variable of the problem. An atom must come at level 0.
    pub fn admit(&mut self, var: BoolVar, problem: &Problem, core: &mut Core) -> Lit {
        let lit = match problem.atoms.atom(var) {
            Some(constraint) => {
                debug_assert!(core.level() == 0 && self.values.committed().is_empty());
                for real in constraint.poly.variables() {
                    self.order.admit(real, core, &mut self.atoms);
                }
                self.literal(&constraint.clone().into(), core)
            }
            None => {
                let own = core.new_var();
                core.alias(own, var);
                own.lit(true)
            }
        };
        self.is_input.resize(core.vars(), false);
        self.is_input[lit.var().index()] = true;
        lit
    }

    /// Adds a clause of admitted literals.
    pub fn add_clause(&mut self, clause: Vec<Lit>, core: &mut Core) {
        // An atom gets its value from the reals in the end. Deciding it sooner is of use only where
        // there is a choice, and would otherwise bring back what has been popped.
        let atoms = clause.iter().filter(|lit| self.atoms.atom(lit.var()).is_some());
        if self.order.is_dynamic() && atoms.clone().count() > 1 {
            atoms.for_each(|lit| core.set_decidable(lit.var(), true));
        }
        core.add_clause(clause);
    }

    /// Touches only the two queues, so a step may be half done. Without an exchange nobody listens.
    pub fn trade(&mut self, exchange: Option<&mut Exchange>) {
        match exchange {
            Some(exchange) => self.incoming.extend(exchange.trade(&mut self.outgoing)),
            None => self.outgoing.clear(),
        }
    }

    /// At level 0, where no atom has a value to be evaluated at.
    pub(super) fn import(&mut self, core: &mut Core) {
        debug_assert!(core.level() == 0 && self.values.committed().is_empty());
        for clause in std::mem::take(&mut self.incoming) {
            // A lemma of an earlier check may speak of a real that this search never decides.
            let is_foreign = |shared: &Shared| match shared {
                Shared::Boolean(_) => false,
                Shared::Constraint(c) => !c.poly.variables().into_iter().all(|v| self.order.has(v)),
            };
            if clause.iter().any(is_foreign) {
                continue;
            }
            let lits = clause.into_iter().map(|shared| match shared {
                Shared::Boolean(lit) => {
                    debug_assert!(self.is_input_boolean(lit));
                    lit
                }
                Shared::Constraint(constraint) => self.literal(&constraint.into(), core),
            });
            let lits = lits.collect();
            core.add_lemma(lits);
        }
    }

    /// Offers a learned clause, unless it has a root atom.
    pub(super) fn export(&mut self, clause: &[Lit]) {
        let shared = |&lit: &Lit| match self.atoms.condition(lit) {
            Some(condition) => condition.as_constraint().map(Shared::Constraint),
            None => {
                debug_assert!(self.is_input_boolean(lit));
                Some(Shared::Boolean(lit))
            }
        };
        self.outgoing.extend(clause.iter().map(shared).collect::<Option<Vec<_>>>());
    }

    /// Only these variables have the same number in every engine.
    fn is_input_boolean(&self, lit: Lit) -> bool {
        self.is_input.get(lit.var().index()) == Some(&true)
            && self.atoms.meaning(lit.var()) == Meaning::Boolean
    }
}
