//! Closed intervals with dyadic ends, rounded outwards to any precision.

use super::{Dyadic, Integer, Rational, Sign};
use crate::sort::StableSort;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Dyadic,
    pub high: Dyadic,
}

impl Interval {
    pub fn point(value: Dyadic) -> Interval {
        Interval { low: value.clone(), high: value }
    }

    pub fn of_integer(value: &Integer, precision: usize) -> Interval {
        Interval::point(value.clone().into()).rounded(precision)
    }

    pub fn of_rational(value: &Rational, precision: usize) -> Interval {
        Interval { low: Dyadic::below(value, precision), high: -Dyadic::below(&-value, precision) }
    }

    pub fn width(&self) -> Dyadic {
        &self.high - &self.low
    }

    /// The leading bits that the ends share, counted from the binary point for a number above 1.
    pub fn accuracy(&self) -> i64 {
        let Interval { low, high } = self;
        let size = if high.sign() == Sign::Positive { high } else { low };
        if low == high { i64::MAX } else { size.magnitude().min(0) - self.width().magnitude() }
    }

    /// `None` if zero is a member.
    pub fn reciprocal(&self, precision: usize) -> Option<Interval> {
        self.sign().filter(|sign| !sign.is_zero())?;
        let [low, high] = [&self.high, &self.low].map(|end| end.to_rational().reciprocal());
        Some(Interval {
            low: Dyadic::below(&low, precision),
            high: -Dyadic::below(&-high, precision),
        })
    }

    /// The sign that all members share, if they do.
    pub fn sign(&self) -> Option<Sign> {
        Some(self.low.sign()).filter(|&sign| sign == self.high.sign())
    }

    pub fn rounded(self, precision: usize) -> Interval {
        Interval { low: self.low.round_down(precision), high: self.high.round_up(precision) }
    }

    pub fn add(&self, other: &Interval, precision: usize) -> Interval {
        Interval { low: &self.low + &other.low, high: &self.high + &other.high }.rounded(precision)
    }

    pub fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    pub fn mul(&self, other: &Interval, precision: usize) -> Interval {
        let Interval { low: a, high: b } = self;
        let Interval { low: c, high: d } = other;
        let (low, high) = match (self.sign(), other.sign()) {
            (Some(Sign::Positive), Some(Sign::Positive)) => (a * c, b * d),
            (Some(Sign::Positive), Some(Sign::Negative)) => (b * c, a * d),
            (Some(Sign::Negative), Some(Sign::Positive)) => (a * d, b * c),
            (Some(Sign::Negative), Some(Sign::Negative)) => (b * d, a * c),
            _ => {
                let mut corners = [a * c, a * d, b * c, b * d];
                corners.stable_sort();
                let [low, _, _, high] = corners;
                (low, high)
            }
        };
        Interval { low, high }.rounded(precision)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_enclose_the_exact_value() {
        let values = || (-20..20).map(|n| Rational::new(n, 7));
        for (x, y) in values().flat_map(|x| values().map(move |y| (x.clone(), y))) {
            let (a, b) = (Interval::of_rational(&x, 5), Interval::of_rational(&y, 5));
            let wide = a.add(&a.clone().negated(), 4);
            let cases =
                [(a.add(&b, 4), &x + &y), (a.mul(&b, 4), x * y), (wide.mul(&b, 4), 0.into())];
            for (result, exact) in cases {
                assert!(result.low.to_rational() <= exact && exact <= result.high.to_rational());
            }
        }
    }
}
