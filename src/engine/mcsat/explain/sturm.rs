//! The one branch of the Sturm tree that the sample selects.

use crate::budget::{Budget, Limited};
use crate::poly::{Poly, Var};
use crate::real::sturm::{Branch, failures};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;

/// The coefficients along a branch grow fast. Beyond this, the next explanation does better.
const MAX_TICKS: u64 = 300_000;

/// The signs of leading coefficients under which the core has no solution in `var`.
pub fn explain(
    core: &[Constraint],
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Vec<Constraint>>> {
    let mut branch = Branch::new(var, sample, budget);
    let refuted = budget.attempt(MAX_TICKS, || {
        let mut constraints = Vec::new();
        for premise in core {
            constraints.push((branch.enter(Poly::clone(&premise.poly))?, premise.relation));
        }
        constraints.stable_sort_by_key(|constraint| constraint.0.degree(var));
        failures(&mut branch, &constraints, budget)
    })?;
    Ok(refuted.flatten().map(|_| branch.assumptions.into_iter().collect()))
}
