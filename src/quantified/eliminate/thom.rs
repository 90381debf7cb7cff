//! Polynomials whose signs say what a condition on a root says, by Thom's lemma (Basu, Pollack and
//! Roy, "Algorithms in real algebraic geometry").

use std::collections::BTreeSet;

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Constraint, Sample, real_roots};

/// The first derivatives, and for a single variable also a simple number between each two roots.
pub fn derivatives(poly: &Poly, budget: &Budget) -> Limited<Vec<Poly>> {
    let vars = poly.variables();
    let [var] = vars[..] else { return Ok(vars.iter().map(|&var| poly.derivative(var)).collect()) };
    let between = Algebraic::separators(&real_roots(&poly.to_univariate(), budget)?, budget)?;
    let inner = between.iter().take(between.len() - 1).skip(1);
    Ok(inner.map(|cut| Poly::clone(&Constraint::bound(var, Relation::Eq, cut).poly)).collect())
}

/// Polynomials with different signs at two points, of which only one meets some condition on a
/// root of `poly` in the last of its variables.
///
/// By Thom's lemma, the signs of a family that is closed under derivatives and projection single
/// out connected cells, and on each of those the roots keep their places. So that family has such
/// a polynomial, and it is built only until one turns up.
pub fn separating(
    poly: &Poly,
    points: [&Sample; 2],
    order: &[Var],
    budget: &Budget,
) -> Limited<Vec<Poly>> {
    let among = |candidates: &mut dyn Iterator<Item = &Poly>| {
        let mut found = Vec::new();
        for poly in candidates {
            if points[0].sign(poly, budget)? != points[1].sign(poly, budget)? {
                found.push(poly.clone());
            }
        }
        Ok(found)
    };
    let mut found = among(&mut derivatives(poly, budget)?.iter())?;
    let mut family = BTreeSet::from([poly.clone()]);
    for &var in order.iter().rev() {
        let mut level = BTreeSet::new();
        let mut pending = Vec::from_iter(family.iter().filter(|poly| poly.contains(var)).cloned());
        family.retain(|poly| !poly.contains(var));
        while found.is_empty()
            && let Some(poly) = pending.pop()
        {
            budget.spend(30 * poly.terms().len())?;
            if !poly.contains(var) {
                family.insert(poly.clone());
            } else if level.insert(poly.clone()) {
                let leading = poly.leading_coefficient(var);
                pending.extend((!leading.is_constant()).then(|| poly.reductum(var).normalized()));
                pending.extend([leading.normalized(), poly.derivative(var).normalized()]);
            }
            found = among(&mut [poly].iter())?;
        }
        let level = Vec::from_iter(level);
        for (at, p) in level.iter().enumerate() {
            for q in &level[..at] {
                if !found.is_empty() {
                    return Ok(found);
                }
                let projection = p.principal_subresultants(q, var, budget)?;
                let mut factors = Vec::new();
                for psc in projection {
                    factors.extend(psc.factor(budget)?.factors.into_iter().map(|factor| factor.0));
                }
                found = among(&mut factors.iter())?;
                family.extend(factors);
            }
        }
    }
    Ok(found)
}
