//! Running engines in tests.

use std::sync::Arc;

use super::mcsat::{Mcsat, Strategy};
use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::settings::{Settings, VarOrder};
use crate::theory::Context;

/// Whether the problem is sat, by a run that is interrupted again and again. A model is checked.
/// `None` if the engine gives up, or if the problem is too hard for a quick test.
pub fn run_in_slices(
    engine: &mut dyn Engine,
    problem: &Problem,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<bool>> {
    let mut slice = 3;
    while slice < 1_000_000 {
        match budget.attempt(slice, || engine.run(cx, budget))? {
            Some(Outcome::Sat(model)) => {
                assert!(problem.is_satisfied_by(&model, budget)?, "{model:?} fails {problem:?}");
                return Ok(Some(true));
            }
            Some(Outcome::Unsat(_)) => return Ok(Some(false)),
            Some(Outcome::GaveUp) => break,
            None => slice += 1 + slice / 4,
        }
    }
    Ok(None)
}

/// The answer of MCSAT as it is by default.
pub fn reference(problem: &Problem, budget: &Budget) -> Limited<Option<bool>> {
    let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
    run_in_slices(
        &mut Mcsat::new(Arc::new(problem.clone()), strategy, Exchange::default()),
        problem,
        &mut Context::default(),
        budget,
    )
}
