//! `--jobs`: while one thread preprocesses, another looks for a model of the problem as it stands.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::parts::adopt;
use super::rows;
use super::slices::Portfolio;
use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Outcome};
use crate::formula::{Model, Problem};
use crate::preprocess::{self, WayBack};
use crate::settings::EngineKind;
use crate::theory::Context;

/// Fewer terms and literals than this are preprocessed in about the time that a thread costs.
const MIN_SIZE: usize = 1_000;
/// With more variables a scout seldom succeeds, and copying the problem for it takes long.
const MAX_REALS: usize = 2_000;

/// What came first.
pub enum First {
    /// Of the problem as it was given.
    Model(Model),
    Simplified(WayBack),
}

pub fn beside_preprocessing(
    problem: &mut Problem,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<First> {
    if cx.settings.jobs == 1 || problem.reals > MAX_REALS || problem.size() < MIN_SIZE {
        return preprocess::simplify(problem, &mut cx.stats, budget).map(First::Simplified);
    }
    let is_over = &Arc::new(AtomicBool::new(false));
    let [own, other] = [(); 2].map(|()| budget.fork(Some(is_over)));
    let (given, settings) = (Problem { proof: None, ..problem.clone() }, cx.settings.clone());
    let scout = move || {
        let mut cx = Context { settings, ..Context::default() };
        let model = find_model(given, &mut cx, &other);
        is_over.fetch_or(model.is_some(), Ordering::Relaxed);
        (model, cx.stats)
    };
    let (way_back, report) = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, scout).ok();
        let way_back = preprocess::simplify(problem, &mut cx.stats, &own);
        is_over.store(true, Ordering::Relaxed);
        let report = thread.map(|thread| thread.join());
        (way_back, report.map(|report| report.unwrap_or_else(|p| std::panic::resume_unwind(p))))
    });
    let (model, stats) = report.unwrap_or_default();
    cx.stats.merge(&stats);
    budget.charge(own.spent());
    match model {
        Some(model) => Ok(First::Model(model)),
        None => budget.follow(&own).and(way_back).map(First::Simplified),
    }
}

fn find_model(problem: Problem, cx: &mut Context, budget: &Budget) -> Option<Model> {
    let mut rows = rows::rows(&problem, &cx.settings);
    // These finders gain least from preprocessing, and they start and stop quickly.
    rows.retain(|row| row.0.kind == EngineKind::LocalSearch);
    // There is time for a few slices only, so those made for this shape go before the general one.
    rows.sort_by_key(|row| row.0.name == "local-search");
    let problem = Arc::new(problem);
    let mut portfolio = Portfolio::new(problem.clone(), rows, Exchange::default());
    let Ok(Some(Outcome::Sat(found))) = portfolio.run(u64::MAX, cx, budget) else { return None };
    let mut model = Model { booleans: vec![false; problem.atoms.count()], ..Model::default() };
    adopt(&mut model, &found, &problem);
    Some(model)
}
