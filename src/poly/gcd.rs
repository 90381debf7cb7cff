//! The gcd of multivariate polynomials.
//!
//! Images modulo a prime bound its degrees, which settles most inputs. The rest go to the
//! heuristic gcd of Char, Geddes and Gonnet, and then to the subresultant chain.

use super::field::{Field, STEPS_PER_TICK};
use super::{Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::sort::StableSort;

/// The heuristic is not tried if its integers would have more bits than this.
const HEURISTIC_BITS: usize = 200_000;

impl Poly {
    /// The gcd over ℚ, normalized.
    pub fn gcd(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        budget.spend(10 + 3 * (self.terms().len() + other.terms().len()))?;
        if self.terms().len() == 1 || other.terms().len() == 1 {
            let common = self.monomial_content().gcd(&other.monomial_content());
            return Ok(Poly::term(common, Integer::ONE));
        }
        let (mine, theirs) = (self.degrees(), other.degrees());
        if let ([(x, _)], [(y, _)]) = (&mine[..], &theirs[..])
            && x == y
        {
            let common = self.to_univariate().gcd(&other.to_univariate(), budget)?;
            return Ok(Poly::from_univariate(*x, &common));
        }
        let mut bounds = Vec::new();
        for &(var, _) in mine.iter().filter(|(var, _)| other.contains(*var)) {
            let bound = degree_bound(self, other, var, budget)?;
            bounds.extend((bound > 0).then_some((var, bound)));
        }
        if bounds.is_empty() {
            return Ok(Poly::one());
        }
        if let Some(&(absent, _)) =
            mine.iter().chain(&theirs).find(|d| bounds.iter().all(|b| b.0 != d.0))
        {
            return gcd_of_all(
                [self.coefficients(absent), other.coefficients(absent)].concat(),
                budget,
            );
        }
        let (a, b) = (self.clone().normalized(), other.clone().normalized());
        for (small, large, degrees) in [(&a, &b, &mine), (&b, &a, &theirs)] {
            if *degrees == bounds && large.exact_div(small, budget)?.is_some() {
                return Ok(small.clone());
            }
        }
        match heuristic(&a, &b, budget)? {
            Some(common) => Ok(common),
            None => by_subresultants(&a, &b, budget),
        }
    }

    /// The normalized gcd of the coefficients in `var`.
    pub fn content(&self, var: Var, budget: &Budget) -> Limited<Poly> {
        budget.spend(2 * self.terms().len())?;
        gcd_of_all(self.coefficients(var), budget)
    }

    /// The largest monomial that divides every term.
    pub fn monomial_content(&self) -> Monomial {
        let mut monomials = self.terms().iter().rev().map(|term| &term.0);
        let last = monomials.next().cloned().unwrap_or_default();
        monomials.fold(last, |common, next| if common.is_one() { common } else { common.gcd(next) })
    }
}

fn gcd_of_all(mut polys: Vec<Poly>, budget: &Budget) -> Limited<Poly> {
    polys.stable_sort_by_key(|poly| poly.terms().len());
    let mut common = Poly::zero();
    for poly in polys.iter().filter(|poly| !poly.is_zero()) {
        common = common.gcd(poly, budget)?;
        if common.is_constant() {
            break;
        }
    }
    Ok(common)
}

/// The degree of the gcd of two univariate images. It is an upper bound as long as the images
/// keep a leading coefficient, since the gcd's own then survives too.
fn degree_bound(a: &Poly, b: &Poly, var: Var, budget: &Budget) -> Limited<u32> {
    let field = Field::LARGE;
    let image = |poly: &Poly| {
        let mut image = vec![0; poly.degree(var) as usize + 1];
        for (monomial, coefficient) in poly.terms() {
            let others = monomial.powers().iter().filter(|power| power.0 != var);
            let value = others.fold(field.of_integer(coefficient), |product, &(other, n)| {
                let point = fastrand::Rng::with_seed(other.0.into()).u64(..) >> 3;
                field.mul(product, field.pow(point, n.into()))
            });
            let slot = &mut image[monomial.degree(var) as usize];
            *slot = field.add(*slot, value);
        }
        image
    };
    budget.spend((a.terms().len() + b.terms().len()) * 32 / STEPS_PER_TICK)?;
    let (p, q) = (image(a), image(b));
    if p.last() == Some(&0) || q.last() == Some(&0) {
        return Ok(p.len().min(q.len()) as u32 - 1);
    }
    Ok(field.gcd(p, q, budget)?.len() as u32 - 1)
}

/// Puts a large integer for one variable, and reads the gcd off the digits of the images' gcd.
/// Above twice the smaller height, a candidate that divides both primitive inputs is their gcd.
fn heuristic(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
    let degrees = a.degrees();
    let var = degrees[0].0;
    let height = a.coefficient_bits().min(b.coefficient_bits());
    for bits in [height + 6, 2 * height + 20] {
        if degrees.iter().fold(bits, |all, d| all.saturating_mul(d.1 as usize + 1)) > HEURISTIC_BITS
        {
            break;
        }
        let base = (&Integer::ONE << bits) + Integer::from(3);
        let point = Rational::from(base.clone());
        let at_base =
            |poly: &Poly| poly.substitute_values(|v| (v == var).then_some(&point), budget);
        let (p, q) = (at_base(a)?, at_base(b)?);
        let scale = p.integer_content().gcd(&q.integer_content());
        budget.spend(8 * Integer::product_ticks(scale.words(), scale.words()))?;
        let candidate =
            from_digits(p.gcd(&q, budget)?.scale(&scale), var, &base, budget)?.normalized();
        if a.exact_div(&candidate, budget)?.is_some() && b.exact_div(&candidate, budget)?.is_some()
        {
            return Ok(Some(candidate));
        }
    }
    Ok(None)
}

/// The polynomial with coefficients below `base/2` that is `image` at `var = base`.
pub(super) fn from_digits(image: Poly, var: Var, base: &Integer, budget: &Budget) -> Limited<Poly> {
    let mut terms = Vec::new();
    for (monomial, mut value) in image.into_terms() {
        let mut exponent = 0;
        while !value.is_zero() {
            budget.spend(4 * Integer::product_ticks(value.words(), base.words()))?;
            let digit = value.symmetric_residue(base);
            value = (value - &digit) / base;
            terms.push((monomial.mul(&Monomial::power(var, exponent)), digit));
            exponent += 1;
        }
    }
    Ok(Poly::from_terms(terms))
}

fn by_subresultants(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Poly> {
    let (var, _) = a.degrees().into_iter().min_by_key(|d| d.1).expect("not a constant");
    let lower = if a.degree(var) <= b.degree(var) { a } else { b };
    let chain = a.subresultants(b, var, budget)?;
    let last = chain.iter().find(|s| !s.is_zero()).unwrap_or(lower);
    let primitive = last.div(&last.content(var, budget)?, budget)?;
    let content = a.content(var, budget)?.gcd(&b.content(var, budget)?, budget)?;
    Ok(primitive.mul(&content, budget)?.normalized())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};

    #[test]
    fn a_planted_factor_is_found_and_the_cofactors_are_coprime() {
        for_seeds(400, |rng, budget| {
            let [common, a, b] = [(); 3].map(|()| random_poly(rng, 4, 3, 5, 6));
            let (a, b) = (a.mul(&common, budget)?, b.mul(&common, budget)?);
            if a.is_zero() || b.is_zero() {
                return Ok(());
            }
            let found = a.gcd(&b, budget)?;
            assert!(found.exact_div(&common.normalized(), budget)?.is_some());
            let (p, q) = (a.div(&found, budget)?, b.div(&found, budget)?);
            for var in p.variables() {
                assert!(!p.resultant(&q, var, budget)?.is_zero());
            }
            if !a.is_constant() && a.variables() == b.variables() {
                assert_eq!(by_subresultants(&a, &b, budget)?, found);
            }
            Ok(())
        });
    }
}
