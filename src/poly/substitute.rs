//! Putting numbers and polynomials in the place of variables.

use smallvec::SmallVec;

use super::{Monomial, Poly, UPoly, Var};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{FloatInterval, Integer, Rational, Sign};

/// A larger power is refused. Only repeated powers get there, and no model with one could be checked.
const MAX_BITS: usize = 1 << 22;

/// The powers of the values, all over one common denominator, so that substitution needs no gcd.
struct Powers {
    /// For the value `n/d` of a variable of degree `k`: the numbers `nⁱ·dᵏ⁻ⁱ`. Descending.
    tables: SmallVec<[(Var, SmallVec<[Integer; 3]>); 4]>,
    /// The product of all `dᵏ`.
    denominator: Integer,
}

impl Powers {
    fn new<'a>(
        poly: &Poly,
        value: &dyn Fn(Var) -> Option<&'a Rational>,
        budget: &Budget,
    ) -> Limited<Powers> {
        let mut powers = Powers { tables: SmallVec::new(), denominator: Integer::ONE };
        let mut bits = 0;
        for (var, degree) in poly.degrees().into_iter().rev() {
            let Some(value) = value(var) else { continue };
            let size = value.bits() * degree as usize;
            budget.spend(degree as usize * 2 * Integer::product_ticks(size / 64, size / 128))?;
            if size > MAX_BITS {
                return Err(Halt::TooLarge);
            }
            budget.afford(size / 16 * degree as usize)?;
            bits += size / 2;
            let mut table = SmallVec::<[Integer; 3]>::with_capacity(degree as usize + 1);
            table.push(value.denominator().pow(degree));
            for i in 0..degree as usize {
                let lowered = if value.is_integer() {
                    table[i].clone()
                } else {
                    &table[i] / value.denominator()
                };
                table.push(lowered * value.numerator());
            }
            powers.denominator *= &table[0];
            powers.tables.push((var, table));
        }
        let words = (bits + poly.terms().first().map_or(0, |term| term.1.bits())) / 64 + 1;
        let per_term = 1 + Integer::product_ticks(words, words) * powers.tables.len().min(4);
        budget.spend(8 + poly.terms().len() * per_term)?;
        Ok(powers)
    }

    /// The new coefficient of a term. The variables without a value go to `keep`.
    #[inline]
    fn apply(&self, term: &(Monomial, Integer), mut keep: impl FnMut((Var, u32))) -> Integer {
        let (mut product, mut covered) = (term.1.clone(), Integer::ONE);
        for &(var, exponent) in term.0.powers() {
            match self.tables.binary_search_by(|table| var.cmp(&table.0)) {
                Ok(at) => {
                    product *= &self.tables[at].1[exponent as usize];
                    covered *= &self.tables[at].1[0];
                }
                Err(_) => keep((var, exponent)),
            }
        }
        if covered != self.denominator {
            product *= &(&self.denominator / covered);
        }
        product
    }
}

/// A term with values put in, as a fraction of words that need not be in lowest terms.
struct SmallTerm {
    numerator: i64,
    /// Positive.
    denominator: i64,
    /// That in the variables without a value.
    degree: usize,
}

impl SmallTerm {
    #[inline]
    fn new<'a>(
        (monomial, coefficient): &(Monomial, Integer),
        value: impl Fn(Var) -> Option<&'a Rational>,
    ) -> Option<SmallTerm> {
        let mut term = SmallTerm { numerator: coefficient.to_i64()?, denominator: 1, degree: 0 };
        for &(var, exponent) in monomial.powers() {
            let Some(value) = value(var) else {
                term.degree += exponent as usize;
                continue;
            };
            let power = |base: &Integer| match exponent {
                1 => base.to_i64(),
                _ => base.to_i64()?.checked_pow(exponent),
            };
            term.numerator = term.numerator.checked_mul(power(value.numerator())?)?;
            if term.numerator == 0 {
                break;
            }
            term.denominator = term.denominator.checked_mul(power(value.denominator())?)?;
        }
        Some(term)
    }
}

/// The least factor that makes `common` a multiple of `denominator`. Both are positive.
#[inline]
fn widening(common: i64, denominator: i64) -> i64 {
    if denominator == 1 || denominator == common {
        return 1;
    }
    let (mut a, mut b) = (denominator, common % denominator);
    while b != 0 {
        (a, b) = (b, a % b);
    }
    denominator / a
}

/// The numerator of a fraction over `common`, which is a multiple of its denominator.
#[inline]
fn over(common: i64, numerator: i64, denominator: i64) -> Option<i64> {
    debug_assert_eq!(common % denominator, 0);
    numerator.checked_mul(if denominator == 1 { common } else { common / denominator })
}

impl Poly {
    /// A positive multiple of the polynomial with the given values put in.
    pub fn substitute_values<'a>(
        &self,
        value: impl Fn(Var) -> Option<&'a Rational>,
        budget: &Budget,
    ) -> Limited<Poly> {
        let powers = Powers::new(self, &value, budget)?;
        Ok(Poly::from_terms(self.terms().iter().map(|term| {
            let mut kept = SmallVec::<[_; 8]>::new();
            let coefficient = powers.apply(term, |power| kept.push(power));
            (Monomial::from_descending(kept), coefficient)
        })))
    }

    /// A positive multiple of the polynomial in the one variable, if any, that has no value.
    pub fn specialize<'a>(
        &self,
        value: impl Fn(Var) -> Option<&'a Rational>,
        budget: &Budget,
    ) -> Limited<UPoly> {
        if let Some(line) = self.specialize_small(&value) {
            return budget.spend(10 + 2 * self.terms().len()).map(|()| line);
        }
        let powers = Powers::new(self, &value, budget)?;
        let mut coefficients = Vec::new();
        for term in self.terms() {
            let mut exponent = 0;
            let coefficient = powers.apply(term, |power| exponent = power.1 as usize);
            coefficients.resize(coefficients.len().max(exponent + 1), Integer::ZERO);
            coefficients[exponent] += &coefficient;
        }
        Ok(UPoly::new(coefficients))
    }

    /// The same, if all numbers on the way fit a word. That needs no table of powers.
    fn specialize_small<'a>(&self, value: impl Fn(Var) -> Option<&'a Rational>) -> Option<UPoly> {
        let (mut sums, mut common) = (SmallVec::<[i64; 4]>::new(), 1);
        for term in self.terms() {
            let SmallTerm { numerator, denominator, degree } = SmallTerm::new(term, &value)?;
            if numerator == 0 {
                continue;
            }
            let factor = widening(common, denominator);
            for sum in sums.iter_mut().filter(|_| factor != 1) {
                *sum = sum.checked_mul(factor)?;
            }
            common = common.checked_mul(factor)?;
            sums.resize(sums.len().max(degree + 1), 0);
            sums[degree] = sums[degree].checked_add(over(common, numerator, denominator)?)?;
        }
        Some(UPoly::new(sums.into_iter().map(Integer::from).collect()))
    }

    /// The sign at a point, if all values are rational and all numbers on the way fit a word.
    #[inline]
    pub fn small_sign<'a>(&self, value: impl Fn(Var) -> Option<&'a Rational>) -> Option<Sign> {
        let (mut sum, mut common) = (0_i64, 1);
        for term in self.terms() {
            let SmallTerm { numerator, denominator, degree } = SmallTerm::new(term, &value)?;
            if numerator != 0 {
                let factor = (degree == 0).then(|| widening(common, denominator))?;
                common = common.checked_mul(factor)?;
                sum =
                    sum.checked_mul(factor)?.checked_add(over(common, numerator, denominator)?)?;
            }
        }
        Some(sum.cmp(&0).into())
    }

    pub fn evaluate<'a>(
        &self,
        value: impl Fn(Var) -> &'a Rational,
        budget: &Budget,
    ) -> Limited<Rational> {
        let powers = Powers::new(self, &|var| Some(value(var)), budget)?;
        let mut sum = Integer::ZERO;
        self.terms().iter().for_each(|term| sum += &powers.apply(term, |_| {}));
        Ok(Rational::new(sum, powers.denominator))
    }

    /// Encloses the values on a box, term by term.
    pub fn enclose(&self, range: impl Fn(Var) -> FloatInterval) -> FloatInterval {
        self.terms().iter().fold(FloatInterval::ZERO, |sum, (monomial, coefficient)| {
            let powers = monomial.powers().iter().map(|&(var, n)| range(var).pow(n));
            sum + powers.fold(coefficient.into(), |product, power| product * power)
        })
    }

    /// `denominatorᵏ · self(var := numerator/denominator)`, where `k` is the degree in `var`.
    pub fn substitute_fraction(
        &self,
        var: Var,
        numerator: &Poly,
        denominator: &Poly,
        budget: &Budget,
    ) -> Limited<Poly> {
        let mut coefficients = self.coefficients(var);
        let (mut result, mut scale) = (coefficients.pop().unwrap_or_default(), Poly::one());
        for coefficient in coefficients.iter().rev() {
            scale = scale.mul(denominator, budget)?;
            result = result.mul(numerator, budget)? + coefficient.mul(&scale, budget)?;
        }
        Ok(result)
    }

    pub fn substitute(&self, var: Var, value: &Poly, budget: &Budget) -> Limited<Poly> {
        self.substitute_fraction(var, value, &Poly::one(), budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};

    #[test]
    fn every_way_to_substitute_agrees_with_summing_the_terms() {
        for_seeds(200, |rng, budget| {
            let poly = random_poly(rng, 3, 5, 8, 10);
            let point = [(); 3].map(|()| Rational::new(rng.i32(-5..5), rng.i32(1..5)));
            let expected = poly.terms().iter().fold(Rational::ZERO, |sum, (monomial, c)| {
                let powers = monomial.powers().iter().map(|&(v, n)| point[v.index()].pow(n));
                sum + powers.fold(Rational::from(c.clone()), |a, b| a * b)
            });
            assert_eq!(poly.evaluate(|v| &point[v.index()], budget)?, expected);
            let sign = poly.small_sign(|v| Some(&point[v.index()]));
            assert_eq!(sign, Some(expected.sign()));
            let some = |v: Var| (v.0 != 1).then(|| &point[v.index()]);
            let rest = poly.specialize(some, budget)?;
            assert_eq!(rest.sign_at(&point[1]), expected.sign());
            let other = poly.substitute_values(some, budget)?.to_univariate();
            assert_eq!(other.primitive(), rest.primitive());
            let [n, d] =
                [point[0].numerator(), point[0].denominator()].map(|c| Poly::constant(c.clone()));
            let fraction = poly.substitute_fraction(Var(0), &n, &d, budget)?;
            assert_eq!(fraction.evaluate(|v| &point[v.index()], budget)?.sign(), expected.sign());
            let enclosure = poly.enclose(|v| (&point[v.index()]).into());
            assert!(enclosure.sign().is_none_or(|sign| sign == expected.sign()));
            Ok(())
        });
    }
}
