//! The Fourier–Motzkin rule, with polynomial coefficients whose signs the sample gives.

use super::{Constraint, Sample};
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};

/// `var relation numerator/denominator`, where the denominator is positive at the sample.
struct Bound {
    numerator: Poly,
    denominator: Poly,
    relation: Relation,
}

/// Conditions that hold at the sample, and under which the core leaves no value for `var`.
/// Applies to a minimal core that is linear in `var`, or has a linear equation.
pub fn explain(
    core: &[Constraint],
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Vec<Constraint>>> {
    let mut conditions = Vec::new();
    let mut require =
        |poly: Poly, relation| conditions.extend(Constraint::new(poly, relation).satisfied());
    budget.spend(core.iter().map(|premise| 20 + 12 * premise.poly.terms().len()).sum())?;
    if let [premise] = core {
        // It may have lost the variable altogether.
        let mut coefficients = premise.poly.coefficients(var).into_iter();
        require(coefficients.next().unwrap_or_default(), premise.relation.negated());
        for coefficient in coefficients {
            if !sample.sign(&coefficient, budget)?.is_zero() {
                return Ok(None);
            }
            require(coefficient, Relation::Eq);
        }
        return Ok(Some(conditions));
    }
    let mut bounds = Vec::new();
    for premise in core {
        bounds.push(bound(premise, var, sample, budget)?);
    }
    let equation =
        bounds.iter().position(|b| b.as_ref().is_some_and(|b| b.relation == Relation::Eq));
    if let Some((at, Some(value))) = equation.map(|at| (at, &bounds[at])) {
        // A point is excluded by one premise, so the core has just that one besides.
        debug_assert_eq!(core.len(), 2);
        let Constraint { poly, relation } = &core[1 - at];
        let sign_matters = poly.degree(var) % 2 == 1 && relation.flipped() != *relation;
        require(value.denominator.clone(), if sign_matters { Relation::Gt } else { Relation::Ne });
        require(
            poly.substitute_fraction(var, &value.numerator, &value.denominator, budget)?,
            relation.negated(),
        );
        return Ok(Some(conditions));
    }
    let Some(bounds) = bounds.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
    // A lower and an upper bound, and perhaps a disequation that excludes the point they leave.
    let with =
        |sign: Sign| bounds.iter().find(|b| b.relation.holds(sign) && !b.relation.holds(-sign));
    let (Some(lower), Some(upper)) = (with(Sign::Positive), with(Sign::Negative)) else {
        return Ok(None);
    };
    debug_assert!(
        bounds.len() == 2 + bounds.iter().filter(|b| b.relation == Relation::Ne).count().min(1)
    );
    let pairs = match bounds.iter().find(|bound| bound.relation == Relation::Ne) {
        Some(hole) => vec![(lower, hole), (hole, upper)],
        None => vec![(lower, upper)],
    };
    for (low, high) in pairs {
        let gap = high.numerator.mul(&low.denominator, budget)?
            - low.numerator.mul(&high.denominator, budget)?;
        require(
            gap,
            if low.relation.is_strict() || high.relation.is_strict() {
                Relation::Le
            } else {
                Relation::Lt
            },
        );
    }
    bounds.into_iter().for_each(|bound| require(bound.denominator, Relation::Gt));
    Ok(Some(conditions))
}

fn bound(
    premise: &Constraint,
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Bound>> {
    let Ok([constant, slope]) = <[Poly; 2]>::try_from(premise.poly.coefficients(var)) else {
        return Ok(None);
    };
    Ok(match sample.sign(&slope, budget)? {
        Sign::Positive => {
            Some(Bound { numerator: -constant, denominator: slope, relation: premise.relation })
        }
        Sign::Negative => Some(Bound {
            numerator: constant,
            denominator: -slope,
            relation: premise.relation.flipped(),
        }),
        Sign::Zero => None,
    })
}
