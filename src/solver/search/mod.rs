//! Decides one problem: preprocessing, then the schedule of engines on each independent part.

mod cubes;
mod features;
mod parallel;
mod portfolio;
mod schedule;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Outcome, Shared};
use crate::formula::{Model, Problem};
use crate::preprocess::{self, WayBack};
use crate::theory::Context;
use portfolio::Portfolio;

/// Threads start only once a part has resisted this much work, so an easy one pays nothing.
const SOLO_TICKS: u64 = 1_000_000;

/// The most memory that the modules' polynomials may hold on to from earlier checks.
const MAX_KEPT_BYTES: usize = 200 << 20;

/// A model is one of `problem` itself. What was learned about the reals stays in `cx`.
pub fn solve(mut problem: Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    if cx.store.bytes() > MAX_KEPT_BYTES {
        cx.empty_store();
    }
    let (way_back, parts) = if cx.settings.preprocess {
        let start = Instant::now();
        let simplified = (
            preprocess::simplify(&mut problem, &mut cx.stats, budget)?,
            preprocess::components(problem),
        );
        cx.stats.add_time("preprocess.time", start.elapsed());
        simplified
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

/// The parts take turns, since one that is hard must not hide one that is unsat.
fn solve_parts(parts: Vec<Problem>, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    let mut model = Model { booleans: vec![false; parts[0].atoms.count()], ..Model::default() };
    let mut open = Vec::new();
    for part in parts {
        if part.clauses.iter().any(Vec::is_empty) {
            return Ok(Outcome::Unsat(Vec::new()));
        } else if !part.clauses.is_empty() || !part.assumptions.is_empty() {
            let (exchange, rows) = (seeded(&part, cx), schedule::rows(&part, &cx.settings));
            let names = || Vec::from_iter(rows.iter().map(|row| row.0.name)).join(", ");
            log::info!(
                "{} clauses in {} reals go to {}",
                part.clauses.len(),
                part.used_reals().len(),
                names()
            );
            open.push(Portfolio::new(Arc::new(part), rows, exchange));
        }
    }
    let (mut allowance, mut gave_up) = (SOLO_TICKS, false);
    while !open.is_empty() {
        let (is_last, mut unfinished) = (open.len() == 1, Vec::new());
        for mut portfolio in open {
            // One round on a large part takes longer than starting threads does.
            let resists = allowance > SOLO_TICKS || (is_last && portfolio.round() > 4 * SOLO_TICKS);
            let outcome = if resists && cx.settings.jobs > 1 {
                let ticks = if is_last { u64::MAX } else { allowance };
                parallel::run(&mut portfolio, ticks, cx, budget)?
            } else {
                portfolio.run(allowance, cx, budget)?
            };
            match outcome {
                Some(Outcome::Sat(found)) => adopt(&mut model, &found, &portfolio.problem),
                Some(Outcome::GaveUp) => gave_up = true,
                Some(unsat) => return Ok(unsat),
                None => unfinished.push(portfolio),
            }
        }
        (open, allowance) = (unfinished, allowance.saturating_mul(2));
    }
    Ok(if gave_up { Outcome::GaveUp } else { Outcome::Sat(model) })
}

/// An exchange that starts with the lemmas of earlier checks.
fn seeded(problem: &Problem, cx: &mut Context) -> Exchange {
    let mut lemmas: Vec<_> = cx
        .lemmas
        .about(problem)
        .map(|lemma| lemma.iter().cloned().map(Shared::Constraint).collect())
        .collect();
    cx.stats.add("check.lemmas-reused", lemmas.len() as u64);
    let exchange = Exchange::default();
    exchange.clone().trade(&mut lemmas);
    exchange
}

/// Takes the values of a part's own variables, and none that an engine made up.
fn adopt(model: &mut Model, found: &Model, part: &Problem) {
    for var in part.used_reals() {
        found.reals.get(var).into_iter().for_each(|value| model.reals.set(var, value.clone()));
    }
    for lit in part.clauses.iter().flatten().chain(&part.assumptions) {
        model.booleans[lit.var().index()] = found.boolean(lit.var());
    }
}
