//! Factoring atoms: factors of known strict sign go, high powers shrink, and equations split.

use super::WayBack;
use crate::budget::{Budget, Limited};
use crate::formula::{Disjunction, Problem};
use crate::number::{Relation, Sign};
use crate::poly::Poly;
use crate::proof::{Why, bounds_of};
use crate::real::Constraint;
use crate::real::contract::Ranges;

/// The most ticks for one atom.
const FACTOR_TICKS: u64 = 300_000;

/// Signs come from the stated bounds alone. Those are linear, and so stay as they are.
pub fn simplify(problem: &mut Problem, _: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let mut candidates = problem.used_literals();
    candidates.retain(|used| may_split(&used.1.poly));
    let Some(bounds) = candidates.first().and_then(|_| problem.stated_bounds()) else {
        return Ok(false);
    };
    let mut replacements = Vec::new();
    for (lit, constraint) in candidates {
        match budget.attempt(FACTOR_TICKS, || factored(&constraint, &bounds, budget)) {
            Ok(found) => replacements.extend(found.flatten().map(|disjunction| (lit, disjunction))),
            Err(_) => break,
        }
    }
    if let Some(proof) = problem.proof.as_ref().filter(|_| !replacements.is_empty()) {
        problem.trace_stated_bounds();
        for (lit, disjunction) in &replacements {
            let old = problem.atoms.constraint(*lit).expect("it was factored");
            if let Some(mut clause) = proof.disjunction(disjunction) {
                clause.push(!proof.constraint(&old));
                proof.infer(&clause, &bounds_of(&old.poly, &bounds), Why::Valid);
            }
        }
    }
    let changed = problem.replace(replacements);
    budget.spend(0).map(|()| changed)
}

/// False for a polynomial with a variable that occurs in one term only, and alone there.
fn may_split(poly: &Poly) -> bool {
    let mut linear = poly.terms().iter().filter(|term| term.0.total_degree() == 1).take(3);
    !poly.is_linear()
        && !linear.any(|own| {
            poly.terms().iter().filter(|term| term.0.degree(own.0.powers()[0].0) > 0).count() == 1
        })
}

fn factored(
    constraint: &Constraint,
    bounds: &Ranges,
    budget: &Budget,
) -> Limited<Option<Disjunction>> {
    let (factorization, mut relation) = (constraint.poly.factor(budget)?, constraint.relation);
    let mut kept = Vec::new();
    for (factor, power) in factorization.factors {
        match bounds.strict_sign(&factor, budget)? {
            Some(sign) if sign.pow(power) == Sign::Negative => relation = relation.flipped(),
            Some(_) => {}
            None => {
                kept.push((factor, if relation == relation.flipped() { 1 } else { 2 - power % 2 }))
            }
        }
    }
    let degree: u32 = kept.iter().map(|(factor, power)| factor.total_degree() * power).sum();
    if relation == Relation::Eq && kept.len() > 1 {
        return Ok(Some(
            kept.into_iter().map(|(factor, _)| Constraint::new(factor, relation)).collect(),
        ));
    }
    if degree == constraint.poly.total_degree() {
        return Ok(None);
    }
    let product = kept.iter().try_fold(Poly::one(), |all, (factor, power)| {
        all.mul(&factor.pow(*power, budget)?, budget)
    })?;
    Ok(Some(vec![Constraint::new(product, relation)]))
}
