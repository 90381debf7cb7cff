//! Unsat cores of assertions that may need a universal quantifier.

use super::decide::{needs_a_universal, refutes};
use crate::budget::Budget;
use crate::solver::Solver;
use crate::term::{Term, Terms};

/// The work allowed for one attempt to do without a term.
const STEP_TICKS: u64 = 30_000_000;

/// As [`Solver::core`]. With a universal quantifier, the soft terms are left out one by one.
pub fn core(
    solver: &mut Solver,
    terms: &Terms,
    hard: &[Term],
    soft: &[Term],
    thorough: bool,
    budget: &Budget,
) -> Vec<usize> {
    if !needs_a_universal(terms, &[hard, soft].concat()) {
        return solver.core(terms, hard, soft, thorough, budget);
    }
    let mut core = Vec::from_iter(0..soft.len());
    let ticks = if thorough { u64::MAX } else { STEP_TICKS };
    for at in (0..soft.len()).rev() {
        let left_out = core.remove(at);
        let rest = Vec::from_iter(core.iter().map(|&at| soft[at]).chain(hard.iter().copied()));
        if budget.slice(ticks, || refutes(terms, &rest, solver.context(), budget)) != Ok(true) {
            core.insert(at, left_out);
        }
    }
    core
}
