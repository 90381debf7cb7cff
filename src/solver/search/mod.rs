//! Decides one problem: preprocessing, then the schedule of engines.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::finite_domain::FiniteDomain;
use crate::engine::local_search::LocalSearch;
use crate::engine::mcsat::Mcsat;
use crate::engine::modules::Modules;
use crate::engine::subtropical::Subtropical;
use crate::engine::{Engine, Outcome};
use crate::formula::Problem;
use crate::settings::EngineKind;
use crate::theory::Context;

/// A model is one of `problem` itself. What was learned about the reals stays in `cx`.
pub fn solve(problem: Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    let (problem, settings) = (Arc::new(problem), &cx.settings);
    let mut engine: Box<dyn Engine> = match settings.engine {
        EngineKind::Modules => Box::new(Modules::new(
            problem,
            settings.modules.as_deref().unwrap_or(crate::engine::modules::FULL_CHAIN),
            settings.sat_core.unwrap_or(crate::settings::SatCore::Varisat),
            Default::default(),
        )),
        EngineKind::Auto | EngineKind::Mcsat => Box::new(Mcsat::new(
            problem,
            crate::engine::mcsat::Strategy::new(settings, crate::settings::VarOrder::Activity),
            Default::default(),
        )),
        EngineKind::LocalSearch => Box::new(LocalSearch::new(problem, settings)),
        EngineKind::Subtropical => Box::new(Subtropical::new(problem, settings)),
        EngineKind::FiniteDomain => Box::new(FiniteDomain::new(problem, settings)),
    };
    engine.run(cx, budget)
}
