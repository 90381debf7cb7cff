//! Clauses from and for other engines.

use super::Search;
use crate::engine::mcsat::atoms::Meaning;
use crate::engine::{Exchange, Shared};
use crate::formula::Lit;
use crate::sat::Core;

impl Search {
    /// Touches only the two queues, so a step may be half done.
    pub fn trade(&mut self, exchange: &mut Exchange) {
        self.incoming.extend(exchange.trade(&mut self.outgoing));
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
