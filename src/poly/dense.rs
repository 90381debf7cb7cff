//! Dense univariate polynomials over ℤ.

use std::ops::{Add, Neg, Sub};

use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Integer, Rational, Sign, forward_operator};

/// Coefficients from the constant term up. The last one is nonzero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UPoly(Vec<Integer>);

/// The non-negative gcd of some integers.
pub(super) fn content<'a>(values: impl Iterator<Item = &'a Integer>) -> Integer {
    let mut common = Integer::ZERO;
    for value in values {
        common = common.gcd(value);
        if common.is_one() {
            break;
        }
    }
    common
}

impl UPoly {
    pub fn new(mut coefficients: Vec<Integer>) -> UPoly {
        while coefficients.last().is_some_and(Integer::is_zero) {
            coefficients.pop();
        }
        UPoly(coefficients)
    }

    pub fn one() -> UPoly {
        UPoly(vec![Integer::ONE])
    }

    /// The minimal polynomial of a rational number.
    pub fn with_root(root: &Rational) -> UPoly {
        UPoly(vec![-root.numerator(), root.denominator().clone()])
    }

    pub fn coefficients(&self) -> &[Integer] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// 0 for every constant, zero included.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn leading(&self) -> &Integer {
        static ZERO: Integer = Integer::ZERO;
        self.0.last().unwrap_or(&ZERO)
    }

    /// The size of the largest coefficient.
    pub fn coefficient_bits(&self) -> usize {
        self.0.iter().map(Integer::bits).max().unwrap_or(0)
    }

    pub fn derivative(&self) -> UPoly {
        UPoly(self.0.iter().enumerate().skip(1).map(|(i, c)| c * Integer::from(i)).collect())
    }

    pub fn scale(&self, factor: &Integer) -> UPoly {
        UPoly::new(self.0.iter().map(|c| c * factor).collect())
    }

    pub fn content(&self) -> Integer {
        content(self.0.iter().rev())
    }

    /// Divided by the content. The sign at every point stays.
    pub fn primitive(mut self) -> UPoly {
        let content = self.content();
        if !content.is_one() {
            self.0.iter_mut().for_each(|c| *c = &*c / &content);
        }
        self
    }

    /// The one multiple with coprime coefficients and a positive leading one.
    pub fn normalized(self) -> UPoly {
        if self.leading().is_negative() { -self.primitive() } else { self.primitive() }
    }

    /// `self(−x)`
    pub fn reflected(&self) -> UPoly {
        UPoly(
            self.0
                .iter()
                .enumerate()
                .map(|(i, c)| if i % 2 == 1 { -c } else { c.clone() })
                .collect(),
        )
    }

    pub fn mul(&self, other: &UPoly, budget: &Budget) -> Limited<UPoly> {
        if let Some(product) = self.kronecker_product(other, budget)? {
            return Ok(product);
        }
        let words = other.coefficient_bits() / 64 + 1;
        let mut product = vec![Integer::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            budget.spend(other.0.len() * Integer::product_ticks(a.words(), words))?;
            product[i..].iter_mut().zip(&other.0).for_each(|(sum, b)| sum.add_product(a, b));
        }
        Ok(UPoly::new(product))
    }

    /// The quotient over ℤ, if `divisor` is nonzero and nothing remains.
    pub fn exact_div(&self, divisor: &UPoly, budget: &Budget) -> Limited<Option<UPoly>> {
        let Some((leading, lower)) = divisor.0.split_last() else { return Ok(None) };
        if let Some(quotient) = self.kronecker_quotient(divisor, budget)? {
            return Ok(quotient);
        }
        let words = divisor.coefficient_bits() / 64 + 1;
        // By Mignotte's bound, no factor of `self` has a larger coefficient.
        let bound = self.coefficient_bits() + 2 * self.0.len();
        let mut rest = self.0.clone();
        for top in (lower.len()..rest.len()).rev() {
            let Some(factor) = rest[top].exact_div(leading).filter(|f| f.bits() <= bound) else {
                return Ok(None);
            };
            budget.spend(divisor.0.len() * Integer::product_ticks(factor.words(), words))?;
            let below = &mut rest[top - lower.len()..top];
            below.iter_mut().zip(lower).for_each(|(c, d)| c.sub_product(&factor, d));
            rest[top] = factor;
        }
        let quotient = rest.split_off(lower.len().min(rest.len()));
        Ok(rest.iter().all(Integer::is_zero).then_some(UPoly(quotient)))
    }

    /// The quotient by a polynomial that is known to divide `self`.
    pub fn div(&self, divisor: &UPoly, budget: &Budget) -> Limited<UPoly> {
        Ok(self.exact_div(divisor, budget)?.expect("the division is exact"))
    }

    /// The primitive positive multiple of the remainder over ℚ. The divisor must be nonzero.
    pub fn remainder(&self, divisor: &UPoly, budget: &Budget) -> Limited<UPoly> {
        let mut rest = self.clone();
        while rest.0.len() >= divisor.0.len() {
            let ticks = Integer::product_ticks(rest.leading().words(), divisor.leading().words());
            budget.spend(2 * ticks * rest.0.len())?;
            let common = rest.leading().gcd(divisor.leading());
            let common = if divisor.leading().is_negative() { -common } else { common };
            let (scale, factor) = (divisor.leading() / &common, rest.leading() / common);
            rest.0.iter_mut().for_each(|c| *c *= &scale);
            let upper = rest.0.iter_mut().rev();
            upper.zip(divisor.0.iter().rev()).for_each(|(c, d)| c.sub_product(&factor, d));
            rest = UPoly::new(rest.0);
        }
        Ok(rest.primitive())
    }

    /// The ticks that one evaluation at a point of this length costs.
    pub fn evaluation_ticks(&self, point_bits: usize) -> usize {
        let words = (self.leading().bits() + self.degree() * point_bits / 2) / 64 + 1;
        2 + 2 * self.0.len() * Integer::product_ticks(words, point_bits / 64 + 1)
    }

    /// `dⁿ·self(x)` for the denominator `d` of `x` and the degree `n`.
    pub fn scaled_value(&self, x: &Rational) -> Integer {
        let (mut value, mut scale) = (self.leading().clone(), Integer::ONE);
        for coefficient in self.0.iter().rev().skip(1) {
            scale *= x.denominator();
            value *= x.numerator();
            value.add_product(coefficient, &scale);
        }
        value
    }

    pub fn sign_at(&self, x: &Rational) -> Sign {
        self.scaled_value(x).sign()
    }

    pub fn value_at_dyadic(&self, x: &Dyadic) -> Dyadic {
        let point = x.mantissa() << x.exponent().max(0) as usize;
        let shift = (-x.exponent()).max(0) as usize;
        // Horner's scheme, with one power for each run of zero coefficients.
        let (mut value, mut done) = (Integer::ZERO, 0);
        for (i, coefficient) in self.0.iter().rev().enumerate() {
            if coefficient.is_zero() && i < self.degree() {
                continue;
            }
            match i - std::mem::replace(&mut done, i) {
                1 => value *= &point,
                gap => value *= &point.pow(gap as u32),
            }
            value += &(coefficient << (i * shift));
        }
        Dyadic::new(value, -((self.degree() * shift) as i64))
    }

    /// The sign far out on the side of `direction`.
    pub fn sign_at_infinity(&self, direction: Sign) -> Sign {
        self.leading().sign() * direction.pow(self.degree() as u32)
    }
}

impl Add<&UPoly> for &UPoly {
    type Output = UPoly;
    fn add(self, other: &UPoly) -> UPoly {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), Integer::ZERO);
        sum.iter_mut().zip(&other.0).for_each(|(a, b)| *a += b);
        UPoly::new(sum)
    }
}

impl Sub<&UPoly> for &UPoly {
    type Output = UPoly;
    fn sub(self, other: &UPoly) -> UPoly {
        self + -other.clone()
    }
}

forward_operator!(UPoly, Add, add);
forward_operator!(UPoly, Sub, sub);

impl Neg for UPoly {
    type Output = UPoly;
    fn neg(self) -> UPoly {
        UPoly(self.0.into_iter().map(Neg::neg).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_upoly};

    #[test]
    fn division_recovers_a_planted_quotient_and_remainder() {
        for_seeds(200, |rng, budget| {
            let [quotient, divisor, rest] = [5, 4, 3].map(|degree| random_upoly(rng, degree, 70));
            let product = quotient.mul(&divisor, budget)?;
            assert_eq!(product.exact_div(&divisor, budget)?, Some(quotient));
            let sum = product + &rest;
            assert_eq!(sum.exact_div(&divisor, budget)?, None);
            assert_eq!(sum.remainder(&divisor, budget)?, rest.primitive());
            let x = Dyadic::new(rng.i32(-99..99).into(), rng.i64(-5..5));
            let scale = Rational::from(x.to_rational().denominator().pow(9));
            let value = sum.value_at_dyadic(&x).to_rational();
            assert_eq!(value * scale, sum.scaled_value(&x.to_rational()).into());
            Ok(())
        });
    }
}
