//! Intervals with rational ends that may be open or infinite.
//!
//! Unlike floats they tell `x > 0` from `x ≥ 0` and keep 1·1 at 1, which proofs by intervals
//! often turn on.

use std::cmp::Ordering;

use super::{Dyadic, Rational, Relation, Sign};

/// An end with more bits than this is rounded outwards.
const MAX_BITS: usize = 96;
/// Beyond this size an end is given up, so that repeated products stay cheap.
const MAX_MAGNITUDE: i64 = 400;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub value: Rational,
    pub open: bool,
}

/// `None` is an infinite end. Arithmetic requires ranges that are not empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Option<End>,
    pub high: Option<End>,
}

fn mirrored(end: &Option<End>) -> Option<End> {
    end.as_ref().map(|end| End { value: -&end.value, open: end.open })
}

/// Orders upper ends from tight to loose.
fn compare_high(a: &Option<End>, b: &Option<End>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => a.value.cmp(&b.value).then(b.open.cmp(&a.open)),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

/// Orders lower ends from tight to loose.
fn compare_low(a: &Option<End>, b: &Option<End>) -> Ordering {
    match (a, b) {
        (Some(a), Some(b)) => b.value.cmp(&a.value).then(b.open.cmp(&a.open)),
        _ => a.is_none().cmp(&b.is_none()),
    }
}

impl Range {
    pub const ALL: Range = Range { low: None, high: None };

    pub fn point(value: Rational) -> Range {
        Range::compared(Relation::Eq, value)
    }

    /// The least range with all numbers that stand in this relation to `value`.
    pub fn compared(relation: Relation, value: Rational) -> Range {
        let end = |beyond| {
            (!relation.holds(beyond))
                .then(|| End { value: value.clone(), open: relation.is_strict() })
        };
        Range { low: end(Sign::Negative), high: end(Sign::Positive) }
    }

    pub fn is_empty(&self) -> bool {
        let (Some(low), Some(high)) = (&self.low, &self.high) else { return false };
        low.value > high.value || (low.value == high.value && (low.open || high.open))
    }

    pub fn as_point(&self) -> Option<&Rational> {
        self.low.as_ref().filter(|low| !low.open && self.low == self.high).map(|low| &low.value)
    }

    /// Whether some member has this sign.
    pub fn allows(&self, sign: Sign) -> bool {
        let reaches = |end: &Option<End>, side: Sign| {
            end.as_ref().is_none_or(|end| {
                end.value.sign() == side || (sign.is_zero() && end.value.is_zero() && !end.open)
            })
        };
        (sign == Sign::Positive || reaches(&self.low, Sign::Negative))
            && (sign == Sign::Negative || reaches(&self.high, Sign::Positive))
    }

    /// The truth of `x relation 0`, if it is the same for all members.
    pub fn decides(&self, relation: Relation) -> Option<bool> {
        let possible = |truth| {
            Sign::ALL.into_iter().any(|sign| self.allows(sign) && relation.holds(sign) == truth)
        };
        (possible(true) != possible(false)).then(|| possible(true))
    }

    pub fn intersection(&self, other: &Range) -> Range {
        Range {
            low: std::cmp::min_by(&self.low, &other.low, |a, b| compare_low(a, b)).clone(),
            high: std::cmp::min_by(&self.high, &other.high, |a, b| compare_high(a, b)).clone(),
        }
    }

    pub fn hull(&self, other: &Range) -> Range {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self }.clone();
        }
        Range {
            low: std::cmp::max_by(&self.low, &other.low, |a, b| compare_low(a, b)).clone(),
            high: std::cmp::max_by(&self.high, &other.high, |a, b| compare_high(a, b)).clone(),
        }
    }

    pub fn negated(&self) -> Range {
        Range { low: mirrored(&self.high), high: mirrored(&self.low) }
    }

    /// A range that holds this one, with short ends.
    pub fn rounded(self) -> Range {
        let down = |end: Option<End>| {
            let Some(long) = end.as_ref().filter(|end| end.value.bits() > MAX_BITS) else {
                return end;
            };
            let short = Dyadic::below(&long.value, 40);
            let value = match (short.magnitude(), short.sign()) {
                (magnitude, _) if magnitude.abs() <= MAX_MAGNITUDE => short.to_rational(),
                (1.., Sign::Negative) => return None,
                (1.., _) => Rational::ONE,
                (_, Sign::Negative) => (-1).into(),
                _ => Rational::ZERO,
            };
            Some(End { open: long.open || value < long.value, value })
        };
        if [&self.low, &self.high].into_iter().flatten().all(|end| end.value.bits() <= MAX_BITS) {
            return self;
        }
        Range { low: down(self.low), high: mirrored(&down(mirrored(&self.high))) }
    }

    pub fn add(&self, other: &Range) -> Range {
        let sum = |a: &Option<End>, b: &Option<End>| {
            a.as_ref()
                .zip(b.as_ref())
                .map(|(a, b)| End { value: &a.value + &b.value, open: a.open || b.open })
        };
        Range { low: sum(&self.low, &other.low), high: sum(&self.high, &other.high) }.rounded()
    }

    /// The members that are at least 0, and the negatives of those that are at most 0. A part
    /// that is only 0 is left out if the other holds it.
    fn halves(&self) -> impl Iterator<Item = (bool, Range)> {
        let (has_negative, has_positive) =
            (self.allows(Sign::Negative), self.allows(Sign::Positive));
        let zero = || Some(End { value: Rational::ZERO, open: false });
        let above = (has_positive || !has_negative).then(|| Range {
            low: if has_negative { zero() } else { self.low.clone() },
            high: self.high.clone(),
        });
        let below = has_negative.then(|| Range {
            low: if has_positive { zero() } else { mirrored(&self.high) },
            high: mirrored(&self.low),
        });
        above.map(|part| (false, part)).into_iter().chain(below.map(|part| (true, part)))
    }

    /// The hull of parts, each negated if it says so.
    fn joined(parts: impl Iterator<Item = (bool, Range)>) -> Range {
        let signed = parts.map(|(negative, part)| if negative { part.negated() } else { part });
        signed.reduce(|all, part| all.hull(&part)).expect("not empty").rounded()
    }

    fn scaled(&self, factor: &Rational) -> Range {
        debug_assert!(!factor.is_zero());
        let [low, high] = [&self.low, &self.high]
            .map(|end| end.as_ref().map(|end| End { value: &end.value * factor, open: end.open }));
        if factor.sign() == Sign::Positive {
            Range { low, high }
        } else {
            Range { low: high, high: low }
        }
        .rounded()
    }

    pub fn mul(&self, other: &Range) -> Range {
        if let Some(factor) = self.as_point().filter(|factor| !factor.is_zero()) {
            return other.scaled(factor);
        }
        let product = |a: &Option<End>, b: &Option<End>| {
            let is_zero = |end: &&Option<End>| {
                end.as_ref().is_some_and(|end| end.value.is_zero() && !end.open)
            };
            [a, b].into_iter().find(is_zero).cloned().unwrap_or_else(|| {
                a.as_ref()
                    .zip(b.as_ref())
                    .map(|(a, b)| End { value: &a.value * &b.value, open: a.open || b.open })
            })
        };
        Range::joined(self.halves().flat_map(|(s, a)| {
            other.halves().map(move |(t, b)| {
                (s != t, Range { low: product(&a.low, &b.low), high: product(&a.high, &b.high) })
            })
        }))
    }

    pub fn pow(&self, exponent: u32) -> Range {
        if exponent == 1 {
            return self.clone();
        }
        Range::joined(self.halves().map(|(negative, base)| {
            let bits = (0..exponent.ilog2()).rev().map(|bit| exponent >> bit & 1 == 1);
            let power = bits.fold(base.clone(), |power, odd| {
                if odd { power.mul(&power).mul(&base) } else { power.mul(&power) }
            });
            (negative && exponent % 2 == 1, power)
        }))
    }

    /// `None` if 0 is a member.
    pub fn reciprocal(&self) -> Option<Range> {
        let inverse = |end: &Option<End>| match end {
            None => Some(End { value: Rational::ZERO, open: true }),
            Some(end) => (!end.value.is_zero())
                .then(|| End { value: end.value.reciprocal(), open: end.open }),
        };
        (!self.allows(Sign::Zero))
            .then(|| Range { low: inverse(&self.high), high: inverse(&self.low) })
    }

    /// The part of this range, perhaps empty, whose powers may lie in `powers`.
    pub fn with_power_in(&self, exponent: u32, powers: &Range) -> Range {
        if exponent == 1 {
            return self.intersection(powers);
        }
        let mut found = Range::point(Rational::ZERO)
            .intersection(&Range::compared(Relation::Gt, Rational::ZERO));
        let is_even = exponent.is_multiple_of(2);
        let powers = if is_even {
            &powers.intersection(&Range::compared(Relation::Ge, Rational::ZERO))
        } else {
            powers
        };
        for (negative, part) in powers.halves().filter(|_| !powers.is_empty()) {
            let bound =
                |end: &Option<End>, side| end.as_ref().and_then(|end| root(end, exponent, side));
            let low = bound(&part.low, Sign::Negative)
                .or(Some(End { value: Rational::ZERO, open: !part.allows(Sign::Zero) }));
            let roots = Range { low, high: bound(&part.high, Sign::Positive) };
            for (wanted, roots) in [(negative || is_even, roots.negated()), (!negative, roots)] {
                if wanted {
                    found = found.hull(&self.intersection(&roots));
                }
            }
        }
        found
    }

    /// The simplest member of a range that is not empty.
    pub fn simplest(&self) -> Rational {
        let [low, high] = [&self.low, &self.high].map(|end| end.as_ref().map(|end| &end.value));
        self.as_point().cloned().unwrap_or_else(|| Rational::simplest_between(low, high))
    }
}

/// A bound on one side of the root of a non-negative end. Floats suggest it, and a power proves it.
fn root(end: &End, exponent: u32, side: Sign) -> Option<End> {
    let estimate = end.value.to_f64().powf(1.0 / f64::from(exponent));
    let short = |value: f64| Rational::from_f64(f64::from(value as f32)).filter(|_| exponent <= 64);
    match short(estimate)? {
        value if value.pow(exponent) == end.value => Some(End { value, open: end.open }),
        _ => short(estimate * (1.0 + 1e-6 * f64::from(side as i8)))
            .filter(|value| Sign::from(value.pow(exponent).cmp(&end.value)) == side)
            .map(|value| End { value, open: true }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(range: &Range, value: &Rational) -> bool {
        !range.intersection(&Range::point(value.clone())).is_empty()
    }

    fn range_with_member(rng: &mut fastrand::Rng) -> (Range, Rational) {
        let number = |rng: &mut fastrand::Rng| {
            Rational::new(rng.i32(-3..4), rng.i32(1..4))
                .pow(*rng.choice(&[1, 1, 1, 91, 301]).unwrap())
        };
        loop {
            let [low, high] = [(); 2]
                .map(|()| (rng.u32(..4) > 0).then(|| End { value: number(rng), open: rng.bool() }));
            let (range, member) = (Range { low, high }, number(rng));
            if holds(&range, &member) {
                return (range, member);
            }
        }
    }

    #[test]
    fn every_operation_encloses_its_exact_result() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let ((a, x), (b, y), n) =
                (range_with_member(rng), range_with_member(rng), rng.u32(1..5));
            assert!(holds(&a.add(&b), &(&x + &y)) && holds(&a.mul(&b), &(&x * &y)), "{a:?} {b:?}");
            assert!(holds(&a.pow(n), &x.pow(n)) && a.allows(x.sign()), "{a:?}");
            assert!(a.reciprocal().is_none_or(|inverse| holds(&inverse, &x.reciprocal())));
            assert!(!holds(&b, &x.pow(n)) || holds(&a.with_power_in(n, &b), &x), "{a:?} {b:?} {n}");
        }
    }

    #[test]
    fn strictness_survives() {
        let inside = Range::ALL.with_power_in(2, &Range::compared(Relation::Lt, Rational::ONE));
        assert_eq!(
            inside.mul(&inside).add(&Range::point((-1).into())).decides(Relation::Lt),
            Some(true)
        );
    }
}
