//! A point with algebraic coordinates, and the exact sign of a polynomial there.

use super::Algebraic;
use super::element::CommonField;
use crate::budget::{Budget, Limited};
use crate::number::{FloatInterval, Interval, Rational, Sign};
use crate::poly::{Poly, Var};

/// Values for some of the variables.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    values: Vec<Option<Algebraic>>,
    enclosures: Vec<FloatInterval>,
}

impl Sample {
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Algebraic> {
        self.values.get(var.index())?.as_ref()
    }

    /// Evaluation is fastest at values that are [simplified](Algebraic::simplified).
    pub fn set(&mut self, var: Var, value: impl Into<Algebraic>) {
        if var.index() >= self.values.len() {
            self.values.resize(var.index() + 1, None);
            self.enclosures.resize(var.index() + 1, FloatInterval::ALL);
        }
        let value = value.into();
        self.enclosures[var.index()] = value.enclosure();
        self.values[var.index()] = Some(value);
    }

    pub fn unset(&mut self, var: Var) -> Option<Algebraic> {
        *self.enclosures.get_mut(var.index())? = FloatInterval::ALL;
        self.values[var.index()].take()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Var, &Algebraic)> {
        self.values.iter().enumerate().filter_map(|(i, value)| Some((Var::new(i), value.as_ref()?)))
    }

    #[inline]
    pub fn rational(&self, var: Var) -> Option<&Rational> {
        self.get(var)?.as_rational()
    }

    /// The whole line for a variable without a value.
    #[inline]
    pub fn enclosure(&self, var: Var) -> FloatInterval {
        self.enclosures.get(var.index()).copied().unwrap_or(FloatInterval::ALL)
    }

    /// A variable without a value counts as 0, here and in all that follows from signs.
    pub(super) fn value(&self, var: Var) -> &Algebraic {
        static ZERO: Algebraic = Algebraic::ZERO;
        self.get(var).unwrap_or(&ZERO)
    }

    /// The sign of `poly`. A variable without a value counts as 0.
    ///
    /// Words and floats decide most signs, and then intervals of growing precision. Zero is proved by a
    /// remainder, or by an interval too narrow for any nonzero value.
    pub fn sign(&self, poly: &Poly, budget: &Budget) -> Limited<Sign> {
        budget.spend(2 + 2 * poly.terms().len())?;
        if let Some(sign) = poly.small_sign(|var| self.value(var).as_rational()) {
            return Ok(sign);
        }
        let floats = poly.enclose(|var| self.enclosure(var));
        if let Some(sign) = floats.sign() {
            return Ok(sign);
        }
        // Past the range of floats, the exact terms of a long polynomial are dear.
        if poly.terms().len() > 100
            && !(floats.high - floats.low).is_normal()
            && let Some(sign) = self.enclose(poly, 31, budget)?.sign()
        {
            return Ok(sign);
        }
        let rest = poly.substitute_values(|var| self.value(var).as_rational(), budget)?;
        if rest.is_constant() {
            return Ok(rest.leading_sign());
        }
        if let Some(sign) = self.enclose(&rest, 64, budget)?.sign() {
            return Ok(sign);
        }
        if self.is_binomial_zero(&rest, budget)? == Some(true) {
            return Ok(Sign::Zero);
        }
        let (rest, gap) = match CommonField::of(self, &rest.variables(), budget)? {
            Some(field) if field.is_zero_of(std::slice::from_ref(&rest), budget)? => {
                return Ok(Sign::Zero);
            }
            Some(_) => (rest, i64::MAX),
            None => {
                let rest = self.reduce(rest, None, budget)?;
                if rest.is_constant() {
                    return Ok(rest.leading_sign());
                }
                let gap = self.zero_gap(&rest, budget)?;
                (rest, gap)
            }
        };
        let mut precision = 128;
        loop {
            let value = self.enclose(&rest, precision, budget)?;
            if let Some(sign) = value.sign() {
                return Ok(sign);
            }
            let missing = gap.saturating_add(value.width().magnitude());
            if missing < 0 {
                return Ok(Sign::Zero);
            }
            precision += (3 * precision).min((missing as usize).saturating_add(32));
        }
    }

    /// Whether the polynomials all vanish. In one number field, they share the work of the proof.
    pub fn is_zero_of(&self, polys: &[Poly], budget: &Budget) -> Limited<bool> {
        let mut rests = Vec::new();
        for poly in polys {
            rests.push(poly.substitute_values(|var| self.value(var).as_rational(), budget)?);
        }
        let vars = std::collections::BTreeSet::from_iter(rests.iter().flat_map(Poly::variables));
        match CommonField::of(self, &Vec::from_iter(vars), budget)? {
            Some(field) => field.is_zero_of(&rests, budget),
            None => {
                rests.iter().try_fold(true, |all, p| Ok(all && self.sign(p, budget)?.is_zero()))
            }
        }
    }

    /// Encloses the value of `poly`, computing with `precision` bits.
    pub fn enclose(&self, poly: &Poly, precision: usize, budget: &Budget) -> Limited<Interval> {
        let step = 12 + 2 * crate::number::Integer::product_ticks(precision / 64, precision / 64);
        let mut powers = Vec::new();
        for (var, degree) in poly.degrees() {
            budget.spend(step * degree as usize)?;
            let mut table = vec![self.value(var).interval(precision, budget)?.rounded(precision)];
            (1..degree as usize).for_each(|i| table.push(table[i - 1].mul(&table[0], precision)));
            powers.push((var, table));
        }
        let mut sum = Interval::of_integer(&0.into(), precision);
        for (monomial, coefficient) in poly.terms() {
            budget.spend(step * (1 + monomial.powers().len()))?;
            let mut term = Interval::of_integer(coefficient, precision);
            for &(var, exponent) in monomial.powers() {
                let table = &powers[powers.partition_point(|entry| entry.0 < var)].1;
                term = term.mul(&table[exponent as usize - 1], precision);
            }
            sum = sum.add(&term, precision);
        }
        Ok(sum)
    }

    /// The remainder by the minimal polynomials of all coordinates but `kept`: a polynomial whose
    /// value here is a positive multiple of that of `poly`.
    pub(super) fn reduce(
        &self,
        mut poly: Poly,
        kept: Option<Var>,
        budget: &Budget,
    ) -> Limited<Poly> {
        for var in poly.variables().into_iter().filter(|&var| Some(var) != kept) {
            let minimal = self.value(var).minimal_polynomial(budget)?;
            if poly.degree(var) as usize >= minimal.degree() {
                poly = poly
                    .pseudo_remainder(&Poly::from_univariate(var, &minimal), var, budget)?
                    .primitive();
            }
        }
        Ok(poly)
    }

    /// An `n` such that the value of a reduced `poly` is 0 or at least `2⁻ⁿ` in magnitude.
    ///
    /// Liouville's inequality, in a number field of degree at most `D = ∏ dᵢ`: a nonzero value is
    /// at least `‖poly‖₁^(1−D) · ∏ Mᵢ^(−D·Nᵢ/dᵢ)`, where `Nᵢ` is the degree in the coordinate whose
    /// minimal polynomial has degree `dᵢ` and Mahler measure `Mᵢ ≤` its 2-norm.
    fn zero_gap(&self, poly: &Poly, budget: &Budget) -> Limited<i64> {
        let degrees = poly.degrees();
        if degrees.len() == 1 {
            // A nonzero remainder by the only minimal polynomial does not vanish.
            return Ok(i64::MAX);
        }
        let (mut field_degree, mut bits) = (1i64, poly.norm().bits());
        for (var, degree) in degrees {
            let minimal = self.value(var).minimal_polynomial(budget)?;
            let measure = minimal.coefficient_bits() + minimal.degree().ilog2() as usize / 2 + 1;
            bits += (degree as usize * measure).div_ceil(minimal.degree());
            field_degree = field_degree.saturating_mul(minimal.degree() as i64);
        }
        Ok(field_degree.saturating_mul(bits as i64))
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::poly::testing::poly;
    use crate::real::real_roots;

    /// The point whose coordinates are the largest roots of these polynomials in `x`.
    pub fn largest_roots(polys: &[&str]) -> Sample {
        let mut sample = Sample::default();
        for (i, text) in polys.iter().enumerate() {
            let roots = real_roots(&poly(text).to_univariate(), &Budget::unlimited()).unwrap();
            sample.set(Var::new(i), roots.last().unwrap().clone());
        }
        sample
    }

    #[test]
    fn zero_is_told_from_nearly_zero() -> Limited<()> {
        // √2, √3, √2 + √3 and ∛2, the last under a polynomial that is not minimal.
        let sample =
            largest_roots(&["x^2 - 2", "x^2 - 3", "x^4 - 10 x^2 + 1", "x^4 + x^3 - 2 x - 2"]);
        let sign = |text| sample.sign(&poly(text), &Budget::unlimited());
        assert_eq!(sign("x + y - z")?, Sign::Zero);
        assert_eq!(sign("w^3 z - x^3 - 2 y")?, Sign::Zero);
        assert_eq!(sign("10^90 x + 10^90 y - 10^90 z + 1")?, Sign::Positive);
        assert_eq!(sign("10^90 x + 10^90 y - 10^90 z + w - x")?, Sign::Negative);
        Ok(())
    }
}
