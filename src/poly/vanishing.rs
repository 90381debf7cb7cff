//! Whether polynomials vanish at a point of a number field, by arithmetic modulo primes.
//!
//! With its denominators cleared, the value is `E(θ)` for an integer polynomial `E`. If the minimal
//! polynomial `f` divides `E` modulo a prime, then the resultant of the two is a multiple of the
//! prime's `deg f`-th power. The resultant is at most `‖E‖₁^(deg f) · ‖f‖₂^(deg E)`, so enough
//! primes show that it is 0. `E` itself, which is far longer than its parts, is never computed.

use super::field::{Field, PRODUCTS_PER_TICK, trimmed};
use super::{Monomial, Poly, UPoly, Var};
use crate::budget::{Budget, Limited};

/// The point with the coordinates `numerator(θ)/denominator(θ)`.
pub struct FieldPoint<'a> {
    /// The minimal polynomial of θ.
    pub modulus: &'a UPoly,
    /// In ascending order of variables.
    pub numerators: Vec<(Var, &'a UPoly)>,
    /// It does not vanish at θ.
    pub denominator: &'a UPoly,
}

fn norm_bits(poly: &UPoly) -> usize {
    poly.coefficient_bits() + (poly.degree() + 1).next_power_of_two().ilog2() as usize
}

impl FieldPoint<'_> {
    pub fn is_zero_of(&self, polys: &[Poly], budget: &Budget) -> Limited<bool> {
        let parts = || self.numerators.iter().map(|pair| pair.1).chain([self.denominator]);
        let length = parts().map(UPoly::degree).max().unwrap_or(0);
        let per_degree = parts().map(norm_bits).max().unwrap_or(0)
            + (length * norm_bits(self.modulus)).div_ceil(self.modulus.degree());
        let needed = |poly: &Poly| poly.norm().bits() + poly.total_degree() as usize * per_degree;
        let (mut open, mut bits) = (Vec::from_iter(polys.iter().map(|p| (p, needed(p)))), 0);
        for field in Field::large() {
            open.retain(|pair| pair.1 >= bits);
            if open.is_empty() {
                break;
            }
            budget
                .spend(parts().map(|p| (p.degree() + 1) * (2 + p.leading().words() / 12)).sum())?;
            let Some(ring) = Ring::new(self, field, budget)? else { continue };
            for (poly, _) in &open {
                if !ring.value(poly, budget)?.is_empty() {
                    return Ok(false);
                }
            }
            bits += field.prime.ilog2() as usize;
        }
        Ok(true)
    }
}

/// The point modulo a prime.
struct Ring {
    field: Field,
    modulus: Vec<u64>,
    coordinates: Vec<(Var, Vec<u64>)>,
}

impl Ring {
    /// `None` if the prime divides the leading coefficient, or leaves the denominator no inverse.
    fn new(point: &FieldPoint, field: Field, budget: &Budget) -> Limited<Option<Ring>> {
        let modulus = field.monic(field.image(point.modulus));
        if modulus.len() <= point.modulus.degree() {
            return Ok(None);
        }
        budget.spend(300 + modulus.len() * (30 + modulus.len() / 2))?;
        let image = |poly| field.div_rem(field.image(poly), &modulus).1;
        let Some(inverse) = field.poly_invert(&image(point.denominator), &modulus) else {
            return Ok(None);
        };
        let mut ring = Ring { field, modulus: modulus.clone(), coordinates: Vec::new() };
        for &(var, numerator) in &point.numerators {
            ring.coordinates.push((var, ring.mul(&image(numerator), &inverse, budget)?));
        }
        Ok(Some(ring))
    }

    fn mul(&self, a: &[u64], b: &[u64], budget: &Budget) -> Limited<Vec<u64>> {
        budget.spend(10 + a.len() + b.len() + 2 * a.len() * b.len() / PRODUCTS_PER_TICK)?;
        Ok(self.field.div_rem(self.field.poly_mul(a, b), &self.modulus).1)
    }

    /// `value·baseⁿ`
    fn times_power(
        &self,
        mut value: Vec<u64>,
        base: &[u64],
        n: u32,
        budget: &Budget,
    ) -> Limited<Vec<u64>> {
        let mut square = base.to_vec();
        for bit in 0..u32::BITS - n.leading_zeros() {
            if bit > 0 {
                square = self.mul(&square, &square, budget)?;
            }
            if n >> bit & 1 == 1 {
                value = self.mul(&value, &square, budget)?;
            }
        }
        Ok(value)
    }

    /// Horner's scheme in the lowest variable. Terms that differ only there are neighbours.
    fn value(&self, poly: &Poly, budget: &Budget) -> Limited<Vec<u64>> {
        let field = self.field;
        let term = |(m, c): &(Monomial, _)| (m.clone(), trimmed(vec![field.of_integer(c)]));
        let mut terms = Vec::from_iter(poly.terms().iter().map(term));
        for &(var, ref coordinate) in &self.coordinates {
            budget.spend(8 * terms.len())?;
            let mut rest = Vec::new();
            for run in terms.chunk_by(|a, b| a.0.without(var) == b.0.without(var)) {
                let mut sum = Vec::new();
                for (at, (monomial, value)) in run.iter().enumerate() {
                    sum.resize(sum.len().max(value.len()), 0);
                    sum.iter_mut().zip(value).for_each(|(a, &b)| *a = field.add(*a, b));
                    let next = run.get(at + 1).map_or(0, |next| next.0.degree(var));
                    let gap = monomial.degree(var) - next;
                    sum = self.times_power(trimmed(sum), coordinate, gap, budget)?;
                }
                rest.push((run[0].0.without(var), sum));
            }
            terms = rest;
        }
        assert!(terms.iter().all(|term| term.0.is_one()), "each variable has a coordinate");
        Ok(terms.pop().map(|term| term.1).unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Integer;
    use crate::poly::testing::poly;

    #[test]
    fn a_multiple_of_many_primes_is_not_taken_for_zero() -> Limited<()> {
        let [modulus, x, y, denominator] =
            ["3 x^3 - 2", "x^2 + x", "x^3 + x^2", "x + 1"].map(|text| poly(text).to_univariate());
        let numerators = vec![(Var(0), &x), (Var(1), &y)];
        let point = FieldPoint { modulus: &modulus, numerators, denominator: &denominator };
        let (budget, zero) = (&Budget::unlimited(), poly("3 x y - 2"));
        assert!(point.is_zero_of(&[zero.clone(), poly("x^2 - y")], budget)?);
        let product =
            Field::large().take(30).fold(Integer::ONE, |all, f| all * Integer::from(f.prime));
        assert!(!point.is_zero_of(&[zero + poly("x").scale(&product)], budget)?);
        Ok(())
    }
}
