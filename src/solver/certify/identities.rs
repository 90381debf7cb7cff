//! Finds the identity behind a lemma: a linear combination, a product, or a pseudo-division.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::signs::{Knowledge, product};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Integer, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::{Product, Proof};
use crate::real::Constraint;
use crate::sort::StableSort;

/// Whether it has logged the empty clause from the units.
pub fn refute(
    proof: &Proof,
    units: &[Constraint],
    var: Option<Var>,
    budget: &Budget,
) -> Limited<bool> {
    let mut known = Knowledge::new(proof, units, budget);
    let is_refuted = known.polys().iter().any(|poly| known.refutes_alone(poly))
        || var.map_or(Ok(false), |var| by_elimination(&mut known, var, budget))?
        || by_farkas(&mut known, budget)?
        || by_products(&mut known)?;
    if is_refuted {
        known.conclude();
    }
    Ok(is_refuted)
}

/// If a linear conflict is minimal, its multipliers are the only combination of the polynomials
/// that is constant. So Gauss's elimination finds them, with each monomial as a variable.
fn by_farkas(known: &mut Knowledge, budget: &Budget) -> Limited<bool> {
    let polys = known.polys();
    // By leading monomial: a combination, and its multipliers as the coefficients of `Var(place)`.
    let mut pivots = FxHashMap::<Monomial, [Poly; 2]>::default();
    for (place, poly) in polys.iter().enumerate() {
        let mut row = [Poly::clone(poly), Poly::var(Var::new(place))];
        while let Some((monomial, own)) = row[0].terms().first()
            && let Some(pivot) = pivots.get(monomial)
        {
            budget.spend(20 * (row[0].terms().len() + row[1].terms().len()))?;
            let next =
                [0, 1].map(|side| row[side].scale(&pivot[0].terms()[0].1) - pivot[side].scale(own));
            let common = Poly::constant(next[0].integer_content().gcd(&next[1].integer_content()));
            row = [next[0].div(&common, budget)?, next[1].div(&common, budget)?];
        }
        if !row[0].is_constant() {
            pivots.insert(row[0].terms()[0].0.clone(), row);
            continue;
        }
        let multiple = |(monomial, coefficient): &(Monomial, Integer)| Product {
            coefficient: coefficient.clone(),
            powers: vec![(polys[monomial.powers()[0].0.index()].clone(), 1)],
        };
        let constant = (!row[0].is_zero()).then(|| product(-row[0].constant_term(), &[]));
        if known.refutes(row[1].terms().iter().map(multiple).chain(constant).collect()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The sign of some polynomial cannot be that of its factors.
fn by_products(known: &mut Knowledge) -> Limited<bool> {
    let mut polys = known.polys();
    polys.retain(|poly| !poly.is_linear());
    polys.stable_sort_by_key(|poly| std::cmp::Reverse(poly.total_degree()));
    for poly in polys {
        known.learn(&poly)?;
        if known.polys().iter().any(|poly| known.refutes_alone(poly)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The lemmas of substitution and of the Fourier–Motzkin rule.
fn by_elimination(known: &mut Knowledge, var: Var, budget: &Budget) -> Limited<bool> {
    let premises = Vec::from_iter(known.polys().into_iter().filter(|poly| poly.contains(var)));
    if let [premise] = &premises[..] {
        // Its coefficients leave it a sign that it must not have.
        let mut sum = vec![product(-1, &[(premise, 1)])];
        for (coefficient, degree) in
            premise.coefficients(var).iter().zip(0..).filter(|c| !c.0.is_zero())
        {
            known.learn(coefficient)?;
            let power = Poly::term(Monomial::power(var, degree), Integer::ONE);
            sum.push(product(1, &[(coefficient, 1), (&power, 1)]));
        }
        return Ok(known.refutes(sum));
    }
    if by_a_division(known, &premises, var, budget)? {
        return Ok(true);
    }
    // A disequation is a bound on one side or the other.
    let Some(hole) = premises.iter().find(|poly| known.signs(poly) == Decided::When(Relation::Ne))
    else {
        return Ok(false);
    };
    let above = Constraint { poly: hole.clone(), relation: Relation::Gt };
    Ok(known.rules_out(&above, |known| by_a_division(known, &premises, var, budget))?
        && by_a_division(known, &premises, var, budget)?)
}

/// For a premise `e = a·var + b` and another one `p` of degree `n`: `aⁿ·p = q·e + r`.
fn by_a_division(
    known: &mut Knowledge,
    premises: &[Arc<Poly>],
    var: Var,
    budget: &Budget,
) -> Limited<bool> {
    let mut divisors = Vec::from_iter(premises.iter().filter(|premise| premise.degree(var) == 1));
    divisors.stable_sort_by_key(|divisor| known.signs(divisor) != Decided::When(Relation::Eq));
    for e in divisors {
        let (b, a) = (e.coefficient(var, 0), e.coefficient(var, 1));
        for p in premises.iter().filter(|&p| p != e) {
            let (n, r) = (p.degree(var), p.substitute_fraction(var, &-b.clone(), &a, budget)?);
            let q = (a.pow(n, budget)?.mul(p, budget)? - &r).div(e, budget)?;
            let sum = vec![
                product(1, &[(&a, n), (p, 1)]),
                product(-1, &[(&q, 1), (e, 1)]),
                product(-1, &[(&r, 1)]),
            ];
            if known.refutes(sum.clone()) {
                return Ok(true);
            }
            // The lemma may speak of the factors of these.
            [&a, &r]
                .into_iter()
                .chain((n == 1).then_some(&q))
                .try_for_each(|poly| known.learn(poly))?;
            if known.refutes(sum) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
