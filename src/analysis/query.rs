//! Questions that the analyses put to the solver.

use crate::budget::{Budget, Interrupted, Limited};
use crate::engine::Outcome;
use crate::formula::Problem;
use crate::real::{Constraint, Sample};
use crate::solver::solve;
use crate::theory::Context;

/// A point that meets one constraint of each clause, if there is one. A solver that gives up counts
/// as interrupted.
pub fn find_point(
    clauses: impl IntoIterator<Item = Vec<Result<Constraint, bool>>>,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    let mut problem = Problem::default();
    for clause in clauses {
        let vars = clause.iter().flatten().flat_map(|constraint| constraint.poly.variables());
        problem.reals = vars.fold(problem.reals, |count, var| count.max(var.index() + 1));
        problem.add_clause(clause);
    }
    match solve(problem, cx, budget)? {
        Outcome::Sat(model) => Ok(Some(model.reals)),
        Outcome::Unsat(_) => Ok(None),
        Outcome::GaveUp => Err(Interrupted),
    }
}
