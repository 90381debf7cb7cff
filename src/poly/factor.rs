//! Splitting a multivariate polynomial into coprime squarefree factors.
//!
//! It splits off contents, repeated factors and the factors of a quadratic, and factors a
//! univariate polynomial fully where that is affordable. What remains may still be reducible.

use super::{Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Sign};
use crate::sort::StableSort;

/// The most ticks spent on the irreducible factors of a squarefree univariate polynomial.
const IRREDUCIBLE_TICKS: u64 = 2_000_000;

/// A nonzero polynomial is a positive multiple of `sign` times the product of the powers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factorization<P = Poly> {
    pub sign: Sign,
    /// Pairwise coprime, squarefree, normalized, and primitive in each of their variables.
    pub factors: Vec<(P, u32)>,
}

impl Poly {
    pub fn factor(&self, budget: &Budget) -> Limited<Factorization> {
        let mut factors = Vec::new();
        if !self.is_constant() {
            let monomial = self.monomial_content();
            factors.extend(monomial.powers().iter().map(|&(var, n)| (Poly::var(var), n)));
            let rest = self.div(&Poly::term(monomial, Integer::ONE), budget)?;
            let mut pending = vec![(rest, 1)];
            while let Some((poly, power)) = pending.pop() {
                if poly.is_constant() {
                    continue;
                }
                let poly = poly.normalized();
                match split(&poly, budget)? {
                    Split::Parts(parts) => {
                        pending.extend(parts.into_iter().map(|(p, n)| (p, n * power)))
                    }
                    Split::Factors(done) => {
                        factors.extend(done.into_iter().map(|(p, n)| (p, n * power)))
                    }
                }
            }
        }
        Ok(Factorization { sign: self.leading_sign(), factors })
    }

    /// The square root with a positive first term, if the polynomial is a nonzero square.
    pub fn exact_sqrt(&self, budget: &Budget) -> Limited<Option<Poly>> {
        let Some((monomial, coefficient)) = self.terms().first() else { return Ok(None) };
        let Some(head) = coefficient.exact_sqrt() else { return Ok(None) };
        let half =
            super::Monomial::from_descending(monomial.powers().iter().map(|&(v, n)| (v, n / 2)));
        let mut root = Poly::term(half, head);
        let (double, degree) = (root.scale(&2.into()), self.total_degree());
        let mut rest = self - root.mul(&root, budget)?;
        while let Some((monomial, coefficient)) = rest.terms().first() {
            budget.spend(rest.terms().len())?;
            let step =
                Poly::term(monomial.clone(), coefficient.clone()).exact_div(&double, budget)?;
            let lower = |step: &Poly| step.terms()[0].0 < double.terms()[0].0;
            let Some(step) = step.filter(|step| lower(step) && 2 * step.total_degree() <= degree)
            else {
                return Ok(None);
            };
            rest = rest - (root.scale(&2.into()) + &step).mul(&step, budget)?;
            root = root + step;
        }
        Ok(Some(root))
    }
}

/// Coprime powers whose product is the polynomial.
enum Split {
    /// To be split further.
    Parts(Vec<(Poly, u32)>),
    Factors(Vec<(Poly, u32)>),
}

/// One step, for a normalized polynomial that no variable divides.
fn split(poly: &Poly, budget: &Budget) -> Limited<Split> {
    let whole = || Ok(Split::Factors(vec![(poly.clone(), 1)]));
    if poly.is_linear() {
        return whole();
    }
    let mut degrees = poly.degrees();
    // A rare variable has a short leading coefficient, and so a cheap content.
    let mut uses = vec![0; degrees.len()];
    for &(var, _) in poly.terms().iter().flat_map(|term| term.0.powers()) {
        uses[degrees.partition_point(|entry| entry.0 < var)] += 1;
    }
    let vars = Vec::from_iter(degrees.iter().map(|entry| entry.0));
    degrees.stable_sort_by_cached_key(|&(var, degree)| {
        (degree, uses[vars.partition_point(|&v| v < var)])
    });
    let (main, degree) = degrees[0];
    if degrees.len() == 1 {
        return univariate_factors(poly, main, budget).map(Split::Factors);
    }
    for &(var, _) in &degrees {
        let content = poly.content(var, budget)?;
        if !content.is_constant() {
            return Ok(Split::Parts(vec![(poly.div(&content, budget)?, 1), (content, 1)]));
        }
        if degree == 1 {
            return whole();
        }
    }
    let repeated = poly.gcd(&poly.derivative(main), budget)?;
    if !repeated.is_constant() {
        return squarefree_parts(poly, repeated, budget).map(Split::Parts);
    }
    match degree {
        2 => quadratic_factors(poly, main, budget)?.map_or_else(whole, |f| Ok(Split::Factors(f))),
        _ => whole(),
    }
}

fn univariate_factors(poly: &Poly, var: Var, budget: &Budget) -> Limited<Vec<(Poly, u32)>> {
    let mut factors = Vec::new();
    for (part, power) in poly.to_univariate().squarefree_factors(budget)? {
        let found = budget.attempt(IRREDUCIBLE_TICKS, || part.irreducible_factors(budget))?;
        let found = found.unwrap_or_else(|| vec![part]);
        factors.extend(found.iter().map(|factor| (Poly::from_univariate(var, factor), power)));
    }
    Ok(factors)
}

/// Musser's algorithm, from the gcd of a primitive polynomial and its derivative.
fn squarefree_parts(poly: &Poly, mut repeated: Poly, budget: &Budget) -> Limited<Vec<(Poly, u32)>> {
    let mut remaining = poly.div(&repeated, budget)?;
    let mut parts = Vec::new();
    while !remaining.is_constant() {
        let deeper = remaining.gcd(&repeated, budget)?;
        parts.push((remaining.div(&deeper, budget)?, parts.len() as u32 + 1));
        repeated = repeated.div(&deeper, budget)?;
        remaining = deeper;
    }
    Ok(parts)
}

/// A primitive quadratic in `var` splits exactly if its discriminant is a square.
fn quadratic_factors(poly: &Poly, var: Var, budget: &Budget) -> Limited<Option<Vec<(Poly, u32)>>> {
    // The value at one point refutes most candidates before the discriminant is expanded.
    let points = [3, 5, -7, 11, -13, 17, 19].map(Rational::from);
    let image =
        poly.specialize(|v| (v != var).then(|| &points[v.index() % points.len()]), budget)?;
    if let [c, b, a] = image.coefficients()
        && (b * b - (&(a * c) << 2)).exact_sqrt().is_none()
    {
        return Ok(None);
    }
    let Some(root) = poly.discriminant(var, budget)?.exact_sqrt(budget)? else { return Ok(None) };
    let multiple = poly.derivative(var) + root;
    let first = multiple.div(&multiple.content(var, budget)?, budget)?.normalized();
    Ok(Some(vec![(poly.div(&first, budget)?, 1), (first, 1)]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly, random_poly};

    #[test]
    fn factors_multiply_back_and_are_squarefree_and_coprime() {
        for_seeds(300, |rng, budget| {
            let (mut product, vars) = (Poly::one(), rng.u32(1..4));
            for _ in 0..3 {
                let factor = random_poly(rng, vars, 2, 4, 3).pow(rng.u32(1..3), budget)?;
                product = product.mul(&factor, budget)?;
            }
            let Factorization { sign, factors } = product.factor(budget)?;
            let (mut rebuilt, mut radical) = (Poly::constant(sign as i32), Poly::one());
            for (factor, power) in factors {
                rebuilt = rebuilt.mul(&factor.pow(power, budget)?, budget)?;
                radical = radical.mul(&factor, budget)?;
            }
            assert_eq!(rebuilt, product.primitive());
            for var in radical.variables() {
                assert!(!radical.discriminant(var, budget)?.is_zero());
            }
            Ok(())
        });
    }

    #[test]
    fn contents_and_quadratics_split() {
        let count = |text| poly(text).factor(&Budget::unlimited()).unwrap().factors.len();
        assert_eq!(count("x y + x + y + 1"), 2);
        assert_eq!(count("x^2 z^2 + 2 x z + 1 - y^2"), 2);
        assert_eq!(count("x^2 + y^2 - 1"), 1);
    }
}
