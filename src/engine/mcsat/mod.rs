//! The model-constructing engine (Jovanović and de Moura, "Solving non-linear arithmetic").
//!
//! Real variables get values on the trail of the CDCL core, like Boolean ones. An atom whose
//! variables all have values is evaluated. A true atom with one variable left narrows that
//! variable's feasible set. When a set becomes empty, an explanation turns the values behind that
//! into conditions, and the core learns from the clause that they make.

mod atoms;

mod explain;
mod feasible;
mod greedy;
mod hooks;
mod order;
mod search;
mod strategy;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

pub use greedy::Greedy;
pub use search::{Conditional, IncrementalMcsat, Response};
pub use strategy::Strategy;

use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Model, Problem};
use crate::sat::{Answer, Core};
use crate::theory::Context;
use hooks::Hooks;
use search::Search;

pub struct Mcsat {
    problem: Arc<Problem>,
    strategy: Strategy,
    exchange: Exchange,
    /// So many ticks with hardly a conflict mean that some projection or value has blown up, and
    /// that another variable order is the better bet. It grows, so the search still ends.
    patience: u64,
    /// Built by the first run.
    state: Option<(Core, Search)>,
}

impl Mcsat {
    pub fn new(problem: Arc<Problem>, strategy: Strategy, exchange: Exchange) -> Mcsat {
        let patience = 500_000 + 200 * problem.size() as u64;
        Mcsat { problem, strategy, exchange, patience, state: None }
    }
}

impl Engine for Mcsat {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let (core, search) = match &mut self.state {
            Some(state) => state,
            empty => empty.insert(Search::new(&self.problem, self.strategy.clone(), budget)?),
        };
        if let Some(hint) = cx.hint.take() {
            search.suggest(&hint);
        }
        search.trade(&mut self.exchange);
        #[cfg(test)]
        if std::mem::take(&mut cx.audit.stall) {
            search.collect_at_next_restart();
            Hooks { search, cx }.start_afresh(core);
        }
        let hooks = &mut Hooks { search, cx };
        let answer = hooks.solve(core, &self.problem.assumptions, &mut self.patience, budget);
        search.trade(&mut self.exchange);
        search.report(&mut cx.stats);
        Ok(match answer? {
            Answer::Sat => {
                Outcome::Sat(Model { reals: search.sample().clone(), booleans: core.model() })
            }
            Answer::Unsat(failed) => Outcome::Unsat(failed),
            Answer::GaveUp => Outcome::GaveUp,
        })
    }
}
