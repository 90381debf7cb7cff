//! CDCL(T): a SAT core proposes sets of constraints, and a chain of theory modules decides them
//! (Nieuwenhuis, Oliveras and Tinelli, "Solving SAT and SAT modulo theories").

mod bridge;
mod incremental;
mod lazy;
mod online;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Problem};
use crate::settings::ModuleKind::{self, Cad, Crc, Fm, Icp, Linearize, Simplex, Sturm, Vs};
use crate::settings::SatCore;
use crate::theory::Context;
use bridge::Bridge;
pub use incremental::IncrementalModules;

/// The chain unless `--modules` gives one.
pub const FULL_CHAIN: &[ModuleKind] = &[Crc, Fm, Simplex, Icp, Linearize, Vs, Sturm, Cad];

enum Driver {
    Lazy(lazy::Lazy),
    Online(Box<online::Online>),
}

pub struct Modules {
    bridge: Bridge,
    driver: Driver,
    pub assumptions: Vec<Lit>,
}

impl Modules {
    pub fn new(
        problem: Arc<Problem>,
        chain: &[ModuleKind],
        core: SatCore,
        exchange: Exchange,
    ) -> Modules {
        let driver = match core {
            SatCore::Varisat => Driver::Lazy(lazy::Lazy::default()),
            SatCore::Builtin => Driver::Online(online::Online::new(problem.proof.clone()).into()),
        };
        Modules {
            assumptions: problem.assumptions.clone(),
            bridge: Bridge::new(Arc::unwrap_or_clone(problem), chain, exchange),
            driver,
        }
    }

    /// For a problem that an engine has made, all of whose atoms are linear.
    pub fn linear(problem: Problem) -> Modules {
        // Its clauses are no consequences.
        let problem = Problem { proof: None, ..problem };
        Modules::new(Arc::new(problem), &[Simplex], SatCore::Builtin, Exchange::default())
    }

    /// Clauses, atoms and variables may be added between runs.
    pub fn problem(&mut self) -> &mut Problem {
        &mut self.bridge.problem
    }
}

impl Engine for Modules {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.bridge.trade();
        let outcome = match &mut self.driver {
            Driver::Lazy(lazy) => lazy.run(&mut self.bridge, &self.assumptions, cx, budget),
            Driver::Online(online) => online.run(&mut self.bridge, &self.assumptions, cx, budget),
        };
        self.bridge.trade();
        self.bridge.chain.report(&mut cx.stats);
        outcome
    }
}
