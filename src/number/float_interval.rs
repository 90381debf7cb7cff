//! Closed intervals of `f64`, rounded outwards: the cheap first try before exact arithmetic.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Elementary, Integer, Interval, Rational, Sign};

/// A non-empty set of reals. `low` is never `+∞` and `high` never `−∞`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatInterval {
    pub low: f64,
    pub high: f64,
}

impl FloatInterval {
    pub const ZERO: FloatInterval = FloatInterval::point(0.0);
    pub const ONE: FloatInterval = FloatInterval::point(1.0);
    pub const ALL: FloatInterval = FloatInterval { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub const fn point(value: f64) -> FloatInterval {
        FloatInterval { low: value, high: value }
    }

    /// Encloses ends that are each within one unit in the last place of the true ones.
    #[inline]
    pub fn outward(low: f64, high: f64) -> FloatInterval {
        FloatInterval { low: low.next_down(), high: high.next_up() }
    }

    /// The sign that all members share, if they do.
    #[inline]
    pub fn sign(self) -> Option<Sign> {
        if self.low > 0.0 {
            Some(Sign::Positive)
        } else if self.high < 0.0 {
            Some(Sign::Negative)
        } else {
            (self == Self::ZERO).then_some(Sign::Zero)
        }
    }

    /// A member near the middle. It is finite.
    pub fn midpoint(self) -> f64 {
        (self.low.max(f64::MIN) / 2.0 + self.high.min(f64::MAX) / 2.0).clamp(self.low, self.high)
    }

    /// Rounded to nearest, so it is no bound.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The largest absolute value.
    #[inline]
    pub fn magnitude(self) -> f64 {
        self.high.max(-self.low)
    }

    pub fn hull(self, other: FloatInterval) -> FloatInterval {
        FloatInterval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The common members, if there are any.
    pub fn meet(self, other: FloatInterval) -> Option<FloatInterval> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(FloatInterval { low, high })
    }

    /// The whole line if zero is a member.
    #[inline]
    pub fn reciprocal(self) -> FloatInterval {
        if self.low <= 0.0 && self.high >= 0.0 {
            return Self::ALL;
        }
        Self::outward(1.0 / self.high, 1.0 / self.low)
    }

    /// The real roots of this degree. It is the whole line if that is even and a member is negative.
    pub fn root(self, degree: u32) -> FloatInterval {
        if degree.is_multiple_of(2) && self.low < 0.0 {
            return Self::ALL;
        }
        let at = |x: f64| {
            let size = FloatInterval { low: x.abs().min(f64::MAX), high: x.abs() };
            let root = match degree {
                _ if x == 0.0 => Self::ZERO,
                2 => Self::outward(size.low.sqrt(), size.high.sqrt()),
                _ => Elementary::Exp.enclose(
                    Elementary::Log.enclose(size) * Self::point(degree.into()).reciprocal(),
                ),
            };
            if x < 0.0 { -root } else { root }
        };
        FloatInterval { low: at(self.low).low, high: at(self.high).high }
    }

    #[inline]
    pub fn pow(self, exponent: u32) -> FloatInterval {
        if exponent == 1 {
            return self;
        }
        let (low, high) = (point_power(self.low, exponent), point_power(self.high, exponent));
        let hull = FloatInterval { low: low.low.min(high.low), high: low.high.max(high.high) };
        match exponent {
            0 => Self::ONE,
            _ if exponent % 2 == 1 => hull,
            _ if self.low <= 0.0 && self.high >= 0.0 => FloatInterval { low: 0.0, ..hull },
            _ => FloatInterval { low: hull.low.max(0.0), ..hull },
        }
    }
}

fn point_power(value: f64, exponent: u32) -> FloatInterval {
    let base = FloatInterval { low: value.min(f64::MAX), high: value.max(f64::MIN) };
    let mut result = base;
    for bit in (0..exponent.max(1).ilog2()).rev() {
        result = result * result;
        if exponent >> bit & 1 == 1 {
            result = result * base;
        }
    }
    result
}

impl From<&Integer> for FloatInterval {
    #[inline]
    fn from(value: &Integer) -> Self {
        let nearest = value.to_f64();
        if value.bits() <= 53 { Self::point(nearest) } else { Self::outward(nearest, nearest) }
    }
}

impl From<&Rational> for FloatInterval {
    fn from(value: &Rational) -> Self {
        if value.is_integer() {
            value.numerator().into()
        } else if value.numerator().bits().max(value.denominator().bits()) <= 53 {
            let nearest = value.to_f64();
            Self::outward(nearest, nearest)
        } else {
            (&Interval::of_rational(value, 60)).into()
        }
    }
}

impl From<&Interval> for FloatInterval {
    fn from(interval: &Interval) -> Self {
        Self::outward(interval.low.to_f64(), interval.high.to_f64())
    }
}

impl Neg for FloatInterval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        FloatInterval { low: -self.high, high: -self.low }
    }
}

impl Add for FloatInterval {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        // A floating-point sum that comes out as zero is exact.
        let (low, high) = (self.low + other.low, self.high + other.high);
        FloatInterval {
            low: if low == 0.0 { low } else { low.next_down() },
            high: if high == 0.0 { high } else { high.next_up() },
        }
    }
}

impl Sub for FloatInterval {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for FloatInterval {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self == Self::ZERO || other == Self::ZERO {
            return Self::ZERO;
        }
        // `min` and `max` skip the NaN of 0·∞. Its true value, 0, lies between the other corners.
        let (a, b) = (self.low * other.low, self.low * other.high);
        let (c, d) = (self.high * other.low, self.high * other.high);
        let mut product = Self::outward(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
        let side = |x: Self| i8::from(x.low >= 0.0) - i8::from(x.high <= 0.0);
        match side(self) * side(other) {
            1 => product.low = product.low.max(0.0),
            -1 => product.high = product.high.min(0.0),
            _ => {}
        }
        product
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encloses(interval: FloatInterval, exact: &Rational) -> bool {
        let above = |end: f64, exact: &Rational| {
            Rational::from_f64(end).map_or(end == f64::INFINITY, |end| *exact <= end)
        };
        above(interval.high, exact) && above(-interval.low, &-exact)
    }

    #[test]
    fn results_enclose_the_exact_value_also_past_the_range_of_floats() {
        let huge = Rational::from(10).pow(200);
        let scales =
            [Rational::ONE, huge.reciprocal(), huge.pow(2).reciprocal(), huge.pow(2), huge];
        let values: Vec<_> =
            scales.iter().flat_map(|s| (-4..5).map(move |n| Rational::new(n, 3) * s)).collect();
        for x in &values {
            let a = FloatInterval::from(x);
            assert!((0..6).all(|n| encloses(a.pow(n), &x.pow(n))), "{x}");
            for y in &values {
                let b = FloatInterval::from(y);
                assert!(encloses(a - b, &(x - y)) && encloses(a * b, &(x * y)), "{x} {y}");
                assert!(encloses((a - a) * b, &Rational::ZERO));
            }
        }
    }
}
