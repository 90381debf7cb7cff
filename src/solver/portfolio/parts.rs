//! The independent parts of a problem, and how their answers make the whole one.

use std::sync::Arc;

use super::rows::{self, Row};
use super::slices::Portfolio;
use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Outcome, Shared};
use crate::formula::{Model, Problem};
use crate::theory::Context;

/// The parts take turns, since one that is hard must not hide one that is unsat. A turn has so many
/// ticks at first, and twice as many in each round.
pub const FIRST_TURN: u64 = 1_000_000;

pub struct Part {
    pub problem: Arc<Problem>,
    pub rows: Vec<(Row, u64)>,
    /// It starts with the lemmas of earlier checks.
    pub exchange: Exchange,
}

impl Part {
    pub fn new(problem: Problem, cx: &mut Context) -> Part {
        let mut lemmas: Vec<_> = cx
            .lemmas
            .about(&problem)
            .map(|lemma| lemma.iter().cloned().map(Shared::Constraint).collect())
            .collect();
        cx.stats.add("check.lemmas-reused", lemmas.len() as u64);
        let (exchange, rows) = (Exchange::default(), rows::rows(&problem, &cx.settings));
        exchange.clone().trade(&mut lemmas);
        log::info!(
            "{} clauses in {} reals go to {}",
            problem.clauses.len(),
            problem.used_reals().len(),
            Vec::from_iter(rows.iter().map(|row| row.0.name)).join(", ")
        );
        Part { problem: Arc::new(problem), rows, exchange }
    }

    pub fn portfolio(&self, rows: Vec<(Row, u64)>) -> Portfolio {
        Portfolio::new(self.problem.clone(), rows, self.exchange.clone())
    }
}

/// Takes the values of a part's own variables, and none that an engine made up.
pub fn adopt(model: &mut Model, found: &Model, part: &Problem) {
    for var in part.used_reals() {
        found.reals.get(var).into_iter().for_each(|value| model.reals.set(var, value.clone()));
    }
    for lit in part.clauses.iter().flatten().chain(&part.assumptions) {
        model.booleans[lit.var().index()] = found.boolean(lit.var());
    }
}

/// Solves the parts on this thread. A model is `model` with their values.
pub fn in_turn(
    parts: Vec<Part>,
    mut model: Model,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Outcome> {
    let mut open = Vec::from_iter(parts.into_iter().map(|p| (p.portfolio(p.rows.clone()), p)));
    let (mut allowance, mut gave_up) = (FIRST_TURN, false);
    while !open.is_empty() {
        let mut unfinished = Vec::new();
        for (mut portfolio, part) in open {
            match portfolio.run(allowance, cx, budget)? {
                Some(Outcome::Sat(found)) => adopt(&mut model, &found, &part.problem),
                Some(Outcome::GaveUp) => gave_up = true,
                Some(unsat) => return Ok(unsat),
                None => unfinished.push((portfolio, part)),
            }
        }
        (open, allowance) = (unfinished, allowance.saturating_mul(2));
    }
    Ok(if gave_up { Outcome::GaveUp } else { Outcome::Sat(model) })
}
