//! Numbers `m·2ᵉ`, the ends of isolating intervals: their arithmetic needs no gcd.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use super::{Integer, Rational, Sign, forward_operator};

/// The mantissa is odd, or the number is `0·2⁰`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Dyadic {
    mantissa: Integer,
    exponent: i64,
}

impl Dyadic {
    pub const ZERO: Dyadic = Dyadic { mantissa: Integer::ZERO, exponent: 0 };

    pub fn new(mantissa: Integer, exponent: i64) -> Dyadic {
        match mantissa.trailing_zeros() {
            0 if mantissa.is_zero() => Dyadic::ZERO,
            0 => Dyadic { mantissa, exponent },
            twos => Dyadic { mantissa: &mantissa >> twos, exponent: exponent + twos as i64 },
        }
    }

    pub fn power_of_two(exponent: i64) -> Dyadic {
        Dyadic { mantissa: Integer::ONE, exponent }
    }

    pub fn from_f64(value: f64) -> Option<Dyadic> {
        let biased = (value.to_bits() >> 52 & 0x7ff) as i64;
        let fraction = (value.to_bits() & ((1 << 52) - 1)) as i64;
        let magnitude = if biased == 0 { fraction << 1 } else { fraction | 1 << 52 };
        let mantissa = if value < 0.0 { -magnitude } else { magnitude };
        value.is_finite().then(|| Dyadic::new(mantissa.into(), biased - 1075))
    }

    /// The value rounded down to at least `precision` significant bits.
    pub fn below(value: &Rational, precision: usize) -> Dyadic {
        let (numerator, denominator) = (value.numerator(), value.denominator());
        let shift = (precision + denominator.bits()).saturating_sub(numerator.bits());
        Dyadic::new((numerator << shift).div_floor(denominator), -(shift as i64))
    }

    pub fn mantissa(&self) -> &Integer {
        &self.mantissa
    }

    pub fn exponent(&self) -> i64 {
        self.exponent
    }

    pub fn sign(&self) -> Sign {
        self.mantissa.sign()
    }

    /// The least `n` with `|self| < 2ⁿ`, for a nonzero number.
    pub fn magnitude(&self) -> i64 {
        self.mantissa.bits() as i64 + self.exponent
    }

    /// `self·2^bits`
    pub fn scaled(&self, bits: i64) -> Dyadic {
        Dyadic::new(self.mantissa.clone(), self.exponent + bits)
    }

    pub fn midpoint(&self, other: &Dyadic) -> Dyadic {
        (self + other).scaled(-1)
    }

    /// Keeps `precision` significant bits, rounding towards −∞.
    pub fn round_down(self, precision: usize) -> Dyadic {
        match self.mantissa.bits().saturating_sub(precision) {
            0 => self,
            excess => Dyadic::new(&self.mantissa >> excess, self.exponent + excess as i64),
        }
    }

    /// Keeps `precision` significant bits, rounding towards +∞.
    pub fn round_up(self, precision: usize) -> Dyadic {
        -(-self).round_down(precision)
    }

    pub fn to_rational(&self) -> Rational {
        let shift = self.exponent.unsigned_abs() as usize;
        match self.exponent >= 0 {
            true => (&self.mantissa << shift).into(),
            false => Rational::new(self.mantissa.clone(), &Integer::ONE << shift),
        }
    }

    /// Within one unit in the last place; infinite past the range of `f64`.
    pub fn to_f64(&self) -> f64 {
        let short = self.clone().round_down(62);
        let exponent = short.exponent.clamp(-2000, 2000);
        // Two exact powers of two, since one alone could leave the range.
        let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
        short.mantissa.to_f64() * power(exponent / 2) * power(exponent - exponent / 2)
    }

    /// Both mantissas at the smaller exponent.
    fn aligned(&self, other: &Dyadic) -> (Integer, Integer, i64) {
        let exponent = self.exponent.min(other.exponent);
        let raised = |x: &Dyadic| &x.mantissa << (x.exponent - exponent) as usize;
        (raised(self), raised(other), exponent)
    }
}

impl From<Integer> for Dyadic {
    fn from(value: Integer) -> Dyadic {
        Dyadic::new(value, 0)
    }
}

impl Add<&Dyadic> for &Dyadic {
    type Output = Dyadic;
    fn add(self, other: &Dyadic) -> Dyadic {
        let (a, b, exponent) = self.aligned(other);
        Dyadic::new(a + b, exponent)
    }
}

impl Sub<&Dyadic> for &Dyadic {
    type Output = Dyadic;
    fn sub(self, other: &Dyadic) -> Dyadic {
        let (a, b, exponent) = self.aligned(other);
        Dyadic::new(a - b, exponent)
    }
}

impl Mul<&Dyadic> for &Dyadic {
    type Output = Dyadic;
    fn mul(self, other: &Dyadic) -> Dyadic {
        Dyadic::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent)
    }
}

forward_operator!(Dyadic, Add, add);
forward_operator!(Dyadic, Sub, sub);
forward_operator!(Dyadic, Mul, mul);

impl Neg for Dyadic {
    type Output = Dyadic;
    fn neg(self) -> Dyadic {
        Dyadic { mantissa: -self.mantissa, exponent: self.exponent }
    }
}

impl Ord for Dyadic {
    fn cmp(&self, other: &Dyadic) -> Ordering {
        self.sign().cmp(&other.sign()).then_with(|| {
            let (a, b, _) = self.aligned(other);
            a.cmp(&b)
        })
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Dyadic) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_convert_both_ways() {
        for value in [0.0, 1.0, -0.1, 3e300, f64::MIN_POSITIVE / 8.0, f64::MAX] {
            assert_eq!(Dyadic::from_f64(value).unwrap().to_f64(), value);
        }
        assert_eq!(Dyadic::from_f64(-0.375).unwrap().to_rational(), Rational::new(-3, 8));
        assert_eq!(Dyadic::from_f64(f64::INFINITY), None);
    }

    #[test]
    fn rounding_goes_the_stated_way() {
        for numerator in -40..40 {
            let exact = Dyadic::new(numerator.into(), -3);
            assert!(exact.clone().round_down(2) <= exact && exact <= exact.clone().round_up(2));
            let third = Rational::new(numerator, 3);
            let error = &third - Dyadic::below(&third, 20).to_rational();
            assert!(Rational::ZERO <= error && error < Rational::new(1, 10_000));
        }
    }
}
