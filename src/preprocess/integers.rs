//! Rounding the constraints whose variables are all whole: `2x > 1` becomes `x ≥ 1`.

use rustc_hash::FxHashSet;

use super::WayBack;
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::Decided;

/// After this, a method for the reals knows what it would otherwise learn by branching.
pub fn tighten(problem: &mut Problem, _: &mut WayBack, budget: &Budget) -> Limited<bool> {
    if problem.integers.is_empty() {
        return Ok(false);
    }
    let literals = problem.used_literals();
    let used = FxHashSet::from_iter(literals.iter().map(|entry| entry.0));
    let (mut replacements, mut splits) = (Vec::new(), Vec::new());
    for (lit, constraint) in literals {
        budget.spend(20 + 10 * constraint.poly.terms().len())?;
        let Some(tight) = problem.integers.tightened(&constraint) else { continue };
        // The two sides of the atom become two atoms, and one of them still holds.
        if used.contains(&!lit) && matches!(tight, Decided::When(_)) {
            let other = constraint.negated();
            splits.push([
                tight.clone(),
                problem.integers.tightened(&other).unwrap_or(Decided::When(other)),
            ]);
        }
        replacements.push((lit, vec![tight]));
    }
    let changed = problem.replace(replacements);
    splits.into_iter().for_each(|split| problem.add_clause(split));
    Ok(changed)
}
