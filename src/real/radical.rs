//! Binomials at points whose coordinates are radicals of rational numbers. A product of powers of
//! radicals is a radical, so exponents do the work of a resultant of far higher degree.

use super::{Algebraic, Sample, real_roots};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Sign};
use crate::poly::{Monomial, Poly, UPoly, Var};
use crate::sort::StableSort;

/// Larger radicands and indices are left to the general methods.
const MAX_BITS: u64 = 1 << 18;

/// The number of this sign whose absolute value is the `index`-th root of the positive radicand.
struct Radical {
    sign: Sign,
    index: u32,
    radicand: Rational,
}

impl Radical {
    /// The minimal polynomial of its absolute value. By Capelli's theorem, that is the binomial with
    /// the lowest index.
    fn minimal_polynomial(mut self, budget: &Budget) -> Limited<UPoly> {
        let (mut rest, mut prime) = (self.index, 2);
        while rest > 1 {
            if !rest.is_multiple_of(prime) {
                prime += 1;
                continue;
            }
            rest /= prime;
            let words = self.radicand.bits() / 64 + 1;
            budget.spend(100 + 20 * Integer::product_ticks(words, words))?;
            let parts = [self.radicand.numerator(), self.radicand.denominator()];
            if let [Some(above), Some(below)] = parts.map(|part| part.exact_root(prime)) {
                (self.radicand, self.index) = (Rational::new(above, below), self.index / prime);
            }
        }
        budget.spend(self.index as usize)?;
        let mut coefficients = vec![Integer::ZERO; self.index as usize + 1];
        coefficients[0] = -self.radicand.numerator();
        coefficients[self.index as usize] = self.radicand.denominator().clone();
        Ok(UPoly::new(coefficients))
    }
}

impl Sample {
    /// Whether a polynomial vanishes, if it is a binomial and its coordinates are irrational radicals.
    pub(super) fn is_binomial_zero(&self, poly: &Poly, budget: &Budget) -> Limited<Option<bool>> {
        let [first, second] = poly.terms() else { return Ok(None) };
        let ratio = self.negated_ratio(first, second, budget)?;
        Ok(ratio.map(|ratio| ratio.sign == Sign::Positive && ratio.radicand == Rational::ONE))
    }

    /// The real roots in `var`, ascending, of a binomial whose other coordinates are irrational radicals.
    pub(super) fn binomial_roots(
        &self,
        poly: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<Option<Vec<Algebraic>>> {
        let [first, second] = poly.terms() else { return Ok(None) };
        let mut terms = [first, second].map(|(m, c)| (m.degree(var), (m.without(var), c.clone())));
        terms.stable_sort();
        let [(low, lower), (high, higher)] = terms;
        let Some(ratio) = self.negated_ratio(&lower, &higher, budget)? else { return Ok(None) };
        let (degree, sign) = (high - low, ratio.sign);
        let index = u64::from(ratio.index) * u64::from(degree);
        if index == 0 || index > MAX_BITS {
            return Ok(None);
        }
        let minimal = Radical { index: index as u32, ..ratio }.minimal_polynomial(budget)?;
        let mut roots = Vec::new();
        if Sign::Negative.pow(degree) == sign {
            roots.extend(real_roots(&minimal.reflected(), budget)?.into_iter().next());
        }
        roots.extend((low > 0).then_some(Algebraic::ZERO));
        if sign == Sign::Positive {
            roots.extend(real_roots(&minimal, budget)?.pop());
        }
        Ok(Some(roots))
    }

    /// `−above/below`, if all their coordinates are radicals that are not zero.
    fn negated_ratio(
        &self,
        above: &(Monomial, Integer),
        below: &(Monomial, Integer),
        budget: &Budget,
    ) -> Limited<Option<Radical>> {
        let constant = Rational::new(-&above.1, below.1.clone());
        let mut all = Radical { sign: constant.sign(), index: 1, radicand: constant.abs() };
        for (monomial, is_below) in [(&above.0, false), (&below.0, true)] {
            for &(var, exponent) in monomial.powers() {
                let Some(factor) = self.value(var).as_radical(budget)? else { return Ok(None) };
                let index = Integer::from(all.index).lcm(&factor.index.into());
                let index = index.to_i64().map_or(u64::MAX, i64::unsigned_abs).min(MAX_BITS + 1);
                let own = index / u64::from(all.index);
                let other = index / u64::from(factor.index) * u64::from(exponent);
                let bits = (all.radicand.bits() as u64 * own)
                    .saturating_add(other.saturating_mul(factor.radicand.bits() as u64));
                if index.max(bits) > MAX_BITS {
                    return Ok(None);
                }
                let words = bits as usize / 64 + 1;
                budget.spend(50 + 4 * Integer::product_ticks(words, words))?;
                let power = factor.radicand.pow(other as u32);
                let power = if is_below { power.reciprocal() } else { power };
                let radicand = all.radicand.pow(own as u32) * power;
                let sign = all.sign * factor.sign.pow(exponent);
                all = Radical { sign, index: index as u32, radicand };
            }
        }
        Ok(Some(all))
    }
}

impl Algebraic {
    /// An element of another number's field is not looked at, since its minimal polynomial is dear.
    fn as_radical(&self, budget: &Budget) -> Limited<Option<Radical>> {
        if self.as_element().is_some() {
            return Ok(None);
        }
        let minimal = self.minimal_polynomial(budget)?;
        match minimal.coefficients() {
            [constant, middle @ .., leading]
                if !constant.is_zero() && middle.iter().all(Integer::is_zero) =>
            {
                let radicand = Rational::new(constant.abs(), leading.clone());
                let (sign, index) = (self.sign(budget)?, minimal.degree() as u32);
                Ok(Some(Radical { sign, index, radicand }))
            }
            _ => Ok(None),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly};

    #[test]
    fn roots_agree_with_those_of_a_multiple_that_is_no_binomial() {
        for_seeds(150, |rng, budget| {
            let mut point = Sample::default();
            for var in [Var(0), Var(1)] {
                let text = format!("{} x^{} - {}", rng.u32(1..4), rng.u32(2..4), rng.u32(1..9));
                let roots = real_roots(&poly(&text).to_univariate(), budget)?;
                point.set(var, roots[rng.usize(..roots.len())].clone());
            }
            let [a, b, c, d] = [1..4, 1..3, 1..4, 0..2].map(|range| rng.u32(range));
            let sign = ["+", "-"][rng.usize(..2)];
            let binomial = poly(&format!("2 x^{a} z^{} {sign} 4 y^{b} z^{d}", c + d));
            let found = point.binomial_roots(&binomial, Var(2), budget)?.unwrap();
            let multiple = binomial.mul(&poly("z^2 + z + 1"), budget)?;
            let expected = point.roots(&multiple, Var(2), budget)?.unwrap();
            assert_eq!(found.len(), expected.len());
            for (found, expected) in found.into_iter().zip(expected) {
                assert!(found.compare(&expected, budget)?.is_eq());
                point.set(Var(2), found);
                assert_ne!(point.is_binomial_zero(&binomial, budget)?, Some(false));
                let other = binomial.clone() + poly(&format!("y^{b} z^{d}"));
                assert_ne!(point.is_binomial_zero(&other, budget)?, Some(true));
            }
            Ok(())
        });
    }
}
