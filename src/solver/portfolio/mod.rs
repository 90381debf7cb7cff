//! Decides one problem: preprocessing, then the schedule of engines on each independent part.

mod cubes;
mod features;
mod parallel;
mod parts;
mod rows;
mod scout;
mod slices;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::formula::{Model, Problem};
use crate::preprocess::{self, WayBack};
use crate::theory::Context;
use parts::Part;
use scout::First;

/// The most memory that the modules' polynomials may hold on to from earlier checks.
const MAX_KEPT_BYTES: usize = 200 << 20;

/// A model is one of `problem` itself. What was learned about the reals stays in `cx`.
pub fn solve(mut problem: Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    if cx.store.bytes() > MAX_KEPT_BYTES {
        cx.empty_store();
    }
    let (way_back, parts) = if cx.settings.preprocess {
        let start = Instant::now();
        let way_back = match scout::beside_preprocessing(&mut problem, cx, budget)? {
            First::Model(model) => return Ok(Outcome::Sat(model)),
            First::Simplified(way_back) => way_back,
        };
        let parts = preprocess::components(problem);
        cx.stats.add_time("preprocess.time", start.elapsed());
        (way_back, parts)
    } else {
        (WayBack::default(), vec![problem])
    };
    cx.stats.set_text("answered-by", "preprocess");
    let outcome = solve_parts(parts, cx, budget);
    if matches!(outcome, Err(_) | Ok(Outcome::GaveUp)) {
        cx.stats.set_text("answered-by", "none");
    }
    let mut outcome = outcome?;
    if let Outcome::Sat(model) = &mut outcome {
        way_back.extend(model, budget)?;
    }
    Ok(outcome)
}

fn solve_parts(mut parts: Vec<Problem>, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    if parts.iter().any(|part| part.clauses.iter().any(Vec::is_empty)) {
        return Ok(Outcome::Unsat(Vec::new()));
    }
    let model = Model { booleans: vec![false; parts[0].atoms.count()], ..Model::default() };
    parts.retain(|part| !part.clauses.is_empty() || !part.assumptions.is_empty());
    let parts = parts.into_iter().map(|part| Part::new(part, cx)).collect();
    if cx.settings.jobs > 1 {
        parallel::run(parts, model, cx, budget)
    } else {
        parts::in_turn(parts, model, cx, budget)
    }
}
