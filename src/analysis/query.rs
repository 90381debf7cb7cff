//! Questions that the analyses put to the solver.

use crate::budget::{Budget, Halt, Limited};
use crate::engine::Outcome;
use crate::formula::Problem;
use crate::number::Decided;
use crate::real::{Constraint, Sample};
use crate::solver::solve;
use crate::theory::Context;

/// A point that meets one constraint of each clause, if there is one. A solver that gives up counts
/// as interrupted.
pub fn find_point(
    clauses: impl IntoIterator<Item = Vec<Decided<Constraint>>>,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    let mut problem = Problem::default();
    clauses.into_iter().for_each(|clause| problem.add_clause(clause));
    let vars = problem.atoms.iter().flat_map(|(_, atom)| atom.poly.variables());
    problem.reals = vars.map(|var| var.index() + 1).max().unwrap_or(0);
    match solve(problem, cx, budget)? {
        Outcome::Sat(model) => Ok(Some(model.reals)),
        Outcome::Unsat(_) => Ok(None),
        Outcome::GaveUp => Err(Halt::GaveUp),
    }
}
