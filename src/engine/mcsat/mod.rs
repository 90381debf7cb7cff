//! The model-constructing engine (Jovanović and de Moura, "Solving non-linear arithmetic").
//!
//! Real variables get values on the trail of the CDCL core, like Boolean ones. An atom whose
//! variables all have values is evaluated. A true atom with one variable left narrows that
//! variable's feasible set. When a set becomes empty, an explanation turns the values behind that
//! into conditions, and the core learns from the clause that they make.

mod atoms;
mod conditional;
mod driver;
mod explain;
mod feasible;
mod greedy;
mod incremental;
mod order;
mod search;
mod strategy;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

pub use conditional::{Conditional, Response};
pub use greedy::Greedy;
pub use incremental::IncrementalMcsat;
pub use strategy::Strategy;

use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::theory::Context;
use driver::Driver;

/// The usual ticks of a conflict, for each term and literal and in any case. It takes far more
/// where projections blow up, and the answer then tends to come from another engine.
const CONFLICT_TICKS: (f64, f64) = (0.5, 20_000.0);
/// The least and the greatest factor on its share.
const PROGRESS: (f64, f64) = (0.5, 2.0);

pub struct Mcsat {
    problem: Arc<Problem>,
    strategy: Strategy,
    exchange: Exchange,
    /// Built by the first run.
    driver: Option<Driver>,
    progress: f64,
}

impl Mcsat {
    pub fn new(problem: Arc<Problem>, strategy: Strategy, exchange: Exchange) -> Mcsat {
        Mcsat { problem, strategy, exchange, driver: None, progress: 1.0 }
    }
}

impl Engine for Mcsat {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let driver = match &mut self.driver {
            Some(driver) => driver,
            empty => empty.insert(Driver::new(&self.problem, self.strategy.clone(), budget)?),
        };
        if let Some(hint) = cx.hint.take() {
            driver.search.suggest(&hint);
        }
        let (conflicts, spent) = (driver.core.conflicts(), budget.spent());
        let outcome =
            driver.solve(&self.problem.assumptions, None, Some(&mut self.exchange), cx, budget);
        let usual = CONFLICT_TICKS.0 * driver.size as f64 + CONFLICT_TICKS.1;
        let rate =
            (driver.core.conflicts() - conflicts) as f64 / (1 + budget.spent() - spent) as f64;
        self.progress = (rate * usual).clamp(PROGRESS.0, PROGRESS.1);
        outcome
    }

    fn progress(&self) -> f64 {
        self.progress
    }
}
