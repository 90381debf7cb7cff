//! The discriminant sequence of a polynomial, and its repeated parts.

use crate::budget::{Budget, Limited};
use crate::poly::{Monomial, Poly, Var};

pub struct Sequence {
    pub poly: Poly,
    /// `D₁, …, Dₙ`, each as a product: the even principal minors of the discrimination matrix,
    /// divided by the square of the leading coefficient and by a positive constant.
    pub discriminants: Vec<Vec<Poly>>,
    /// By the number of distinct complex roots: a multiple of the gcd with the derivative.
    repeated: Vec<Poly>,
}

/// The subresultants of two polynomials whose degrees differ by at most 1, from index 0 to `q` itself.
fn chain(p: &Poly, q: Poly, var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
    let mut all = if q.contains(var) { p.subresultants(&q, var, budget)? } else { Vec::new() };
    all.push(q);
    Ok(all)
}

/// From the subresultants of `poly` with another polynomial: the minors of order 2, 4, …, which have
/// their rows interleaved, divided by the leading coefficient.
fn minors(poly: &Poly, chain: &[Poly], var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
    let (degree, leading) = (poly.degree(var), poly.leading_coefficient(var));
    let minor = |k: u32| {
        let principal = chain[(degree - k) as usize].coefficient(var, degree - k);
        let value = principal.div(&leading, budget)?.primitive();
        Ok(if k % 4 >= 2 { -value } else { value })
    };
    (1..=degree).map(minor).collect()
}

fn with_exponents(poly: &Poly, var: Var, change: fn(u32) -> u32) -> Poly {
    Poly::from_terms(poly.terms().iter().map(|(monomial, c)| {
        (monomial.without(var).mul(&Monomial::power(var, change(monomial.degree(var)))), c.clone())
    }))
}

impl Sequence {
    pub fn new(poly: Poly, var: Var, budget: &Budget) -> Limited<Sequence> {
        let mut repeated = chain(&poly, poly.derivative(var), var, budget)?;
        let discriminants = minors(&poly, &repeated, var, budget)?.into_iter().map(|d| vec![d]);
        repeated.push(poly.clone());
        repeated.reverse();
        Ok(Sequence { discriminants: discriminants.collect(), poly, repeated })
    }

    /// For `poly = q(var²)`, at half the degree. Its repeated parts hold where `q(0) ≠ 0`.
    ///
    /// The odd power sums of its roots vanish, so each Hankel minor splits into one of `q` with `q′`
    /// and one of `q` with `var·q′`. Those are never multiplied out.
    pub fn of_even(poly: Poly, var: Var, budget: &Budget) -> Limited<Sequence> {
        debug_assert!(poly.terms().iter().all(|term| term.0.degree(var).is_multiple_of(2)));
        let half = Sequence::new(with_exponents(&poly, var, |e| e / 2), var, budget)?;
        let (q, mut discriminants) = (&half.poly, Vec::new());
        let raised = q.derivative(var).mul(&Poly::var(var), budget)?;
        let shifted = minors(q, &chain(q, raised, var, budget)?, var, budget)?;
        let leading = q.leading_coefficient(var).primitive();
        for (k, plain) in half.discriminants.iter().enumerate() {
            let times = |minor: &Poly| vec![leading.clone(), plain[0].clone(), minor.clone()];
            discriminants.push(if k == 0 { plain.clone() } else { times(&shifted[k - 1]) });
            discriminants.push(times(&shifted[k]));
        }
        let doubled = half.repeated.iter().map(|part| with_exponents(part, var, |e| 2 * e));
        let repeated = doubled.flat_map(|part| [part, Poly::zero()]).collect();
        Ok(Sequence { poly, discriminants, repeated })
    }

    /// The gcd of the polynomial and its derivative, wherever this is the number of its distinct complex roots.
    pub fn repeated_part(&self, distinct: usize, var: Var, budget: &Budget) -> Limited<Poly> {
        let part = &self.repeated[distinct];
        debug_assert!(!part.is_zero());
        Ok(part.div(&part.content(var, budget)?, budget)?.primitive())
    }
}
