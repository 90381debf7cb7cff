//! Decides one problem: preprocessing, then a portfolio on each independent part.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::parts::{Parts, adopt};
use super::{Input, Portfolio, blank_model, queue, rows};
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::{Model, Problem};
use crate::preprocess::{self, WayBack};
use crate::settings::EngineKind;
use crate::theory::Context;

/// The most memory that the modules' polynomials may hold on to from earlier checks.
const MAX_KEPT_BYTES: usize = 200 << 20;
/// Fewer terms and literals than this are preprocessed in about the time that a thread costs.
const MIN_SIZE_FOR_THREAD: usize = 1_000;
/// With more variables local search seldom wins the race, and copying the problem takes long.
const MAX_REALS_FOR_THREAD: usize = 2_000;

/// A model is one of `problem` itself. What was learned about the reals stays in `cx`.
pub fn solve(problem: Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    Pipeline::new(problem, cx, budget)?.run(cx, budget)
}

pub struct Pipeline {
    way_back: WayBack,
    parts: Parts,
}

impl Pipeline {
    pub fn new(mut problem: Problem, cx: &mut Context, budget: &Budget) -> Limited<Pipeline> {
        if cx.store.bytes() > MAX_KEPT_BYTES {
            cx.empty_store();
        }
        if !cx.settings.preprocess {
            let parts = Parts::new(vec![problem], cx);
            return Ok(Pipeline { way_back: WayBack::default(), parts });
        }
        let start = Instant::now();
        let way_back = match race_local_search(&mut problem, cx, budget)? {
            First::Simplified(way_back) => way_back,
            First::Model(model) => {
                let parts = Parts::decided(Outcome::Sat(model), cx);
                return Ok(Pipeline { way_back: WayBack::default(), parts });
            }
        };
        let parts = preprocess::components(problem);
        cx.stats.add_time("preprocess.time", start.elapsed());
        Ok(Pipeline { way_back, parts: Parts::new(parts, cx) })
    }
}

impl Engine for Pipeline {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let mut outcome = self.parts.run(cx, budget)?;
        if let Outcome::Sat(model) = &mut outcome {
            self.way_back.extend(model, budget)?;
        }
        Ok(outcome)
    }
}

enum First {
    /// Of the problem as it was given.
    Model(Model),
    Simplified(WayBack),
}

/// Preprocesses. Under `--jobs`, another thread meanwhile looks for a model of the given problem.
fn race_local_search(problem: &mut Problem, cx: &mut Context, budget: &Budget) -> Limited<First> {
    if cx.settings.jobs == 1
        || problem.reals > MAX_REALS_FOR_THREAD
        || problem.size() < MIN_SIZE_FOR_THREAD
    {
        return preprocess::simplify(problem, &mut cx.stats, budget).map(First::Simplified);
    }
    let is_over = &Arc::new(AtomicBool::new(false));
    let [own, other] = [(); 2].map(|()| budget.fork(Some(is_over)));
    let (given, settings) = (Problem { proof: None, ..problem.clone() }, cx.settings.clone());
    let search = move || {
        let mut cx = Context { settings, ..Context::default() };
        let model = local_search(given.into(), &mut cx, &other);
        is_over.fetch_or(model.is_some(), Ordering::Relaxed);
        (model, cx.stats)
    };
    let (way_back, report) = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, search).ok();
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

/// These rows gain least from preprocessing, and they start and stop quickly.
fn local_search(problem: Arc<Problem>, cx: &mut Context, budget: &Budget) -> Option<Model> {
    let input = Input::Part(&problem, &Exchange::default());
    let mut entries = rows::select(input, &cx.settings);
    entries.retain(|entry| entry.row.kind == EngineKind::LocalSearch);
    // There is time for a few slices only, so those made for this shape go before the general one.
    let general = entries.len().min(1);
    entries.rotate_left(general);
    let mut portfolio = Portfolio::new(queue(entries), problem.size());
    let Ok(Outcome::Sat(found)) = portfolio.decide(input, cx, budget) else { return None };
    let mut model = blank_model(&problem);
    adopt(&mut model, &found, &problem, |lit| lit);
    Some(model)
}
