//! Deciding a conjunction in one variable by sign determination.

use super::Domain;
use super::determination::SignDetermination;
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};

/// `None` if the constraints have a common solution in the interval. Otherwise sets of their
/// places, such that at each point all of some set fail. Put the simplest constraints first.
///
/// With an equation, only its roots matter. Without one, every sign condition occurs near an end,
/// at a root, or between two roots of the product, and then at a root of its derivative (Rolle).
pub fn failures<D: Domain>(
    domain: &mut D,
    constraints: &[(D::Poly, Relation)],
    budget: &Budget,
) -> Limited<Option<Vec<Vec<usize>>>> {
    let failing = |signs: &[Sign]| -> Vec<usize> {
        (0..signs.len()).filter(|&at| !constraints[at].1.holds(signs[at])).collect()
    };
    let is_equation = |c: &(D::Poly, Relation)| c.1 == Relation::Eq && !domain.is_zero(&c.0);
    let (mut failures, mut tests) = (Vec::new(), Vec::new());
    if let Some(at) = constraints.iter().position(is_equation) {
        failures.push(vec![at]);
        tests.push(constraints[at].0.clone());
    } else {
        for end in [Sign::Negative, Sign::Positive] {
            let signs = constraints.iter().map(|constraint| domain.sign_near(&constraint.0, end));
            failures.push(failing(&signs.collect::<Limited<Vec<_>>>()?));
        }
        let mut product = domain.one();
        for (at, (poly, relation)) in constraints.iter().enumerate() {
            if domain.is_constant(poly) {
                continue;
            }
            product = domain.product(&product, poly)?;
            match relation.is_strict() {
                true if has_root(domain, poly)? => failures.push(vec![at]),
                true => {}
                false => tests.push(poly.clone()),
            }
        }
        tests.push(domain.derivative(&product));
    }
    for f in tests {
        if failures.iter().any(Vec::is_empty) {
            return Ok(None);
        } else if domain.is_constant(&f) {
            continue;
        }
        let mut determination = SignDetermination::new(domain, f)?;
        for (g, _) in constraints {
            // Once every root has failed, the other signs are not needed.
            if determination.conditions.iter().any(|condition| failing(&condition.0).is_empty()) {
                determination.add(domain, g, budget)?;
            }
        }
        failures.extend(determination.conditions.iter().map(|condition| failing(&condition.0)));
    }
    Ok((!failures.iter().any(Vec::is_empty)).then_some(failures))
}

fn has_root<D: Domain>(domain: &mut D, poly: &D::Poly) -> Limited<bool> {
    Ok(super::tarski_query(domain, &domain.one(), poly)? > 0)
}
