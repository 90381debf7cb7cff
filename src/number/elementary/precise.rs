//! Enclosures to any precision, in dyadic intervals.

use super::Elementary;
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Dyadic, Integer, Interval, Sign};

/// The bits that are carried beyond those asked for, against rounding errors.
const GUARD_BITS: usize = 24;
/// An argument of `exp` is below 2 to this power, so that the value can be written down.
const MAX_EXPONENT_BITS: i64 = 20;
/// An angle is below 2 to this power, since its reduction takes as many bits of π.
const MAX_ANGLE_BITS: i64 = 1 << 20;

/// By Machin's formula, π = 16·arctan(1/5) − 4·arctan(1/239), in fixed point.
pub fn pi(precision: usize, budget: &Budget) -> Limited<Interval> {
    let bits = precision + GUARD_BITS + 8;
    let (mut sum, mut error) = (Integer::ZERO, 0i64);
    for (factor, inverse) in [(16i64, 5i64), (-4, 239)] {
        let mut power = (&Integer::ONE << bits) / Integer::from(inverse);
        for k in 0i64.. {
            budget.spend(10 + bits / 32)?;
            // A term is off by less than 2 units. Once the power is 0, the tail is below 1.
            error += 2 * factor.abs();
            if power.is_zero() {
                break;
            }
            let weight = Integer::from(if k % 2 == 0 { factor } else { -factor });
            sum.add_product(&weight, &(&power / &Integer::from(2 * k + 1)));
            power = power / Integer::from(inverse * inverse);
        }
    }
    let end = |offset: i64| Dyadic::new(&sum + &Integer::from(offset), -(bits as i64));
    Ok(Interval { low: end(-error), high: end(error) })
}

impl Elementary {
    /// The values on an interval, computed with this many bits. `None` unless the whole interval
    /// is seen to be in the domain. As the interval shrinks and the precision grows, so does this.
    pub fn enclose_to(
        self,
        x: &Interval,
        precision: usize,
        budget: &Budget,
    ) -> Limited<Option<Interval>> {
        let series = Series { bits: precision + GUARD_BITS, budget };
        let increasing = |f: &dyn Fn(&Dyadic) -> Limited<Interval>| -> Limited<Interval> {
            let at_low = f(&x.low)?;
            let high = if x.low == x.high { at_low.high } else { f(&x.high)?.high };
            Ok(Interval { low: at_low.low, high })
        };
        let is_within_one = || x.magnitude() <= one().high;
        let arcsin = || increasing(&|x| series.arcsin(x));
        let value = match self {
            Self::Exp => increasing(&|x| series.exp(x))?,
            Self::Log if x.low.sign() == Sign::Positive => increasing(&|x| series.log(x))?,
            Self::Sin => series.shifted_sine(x, 0)?,
            Self::Cos => series.shifted_sine(x, 1)?,
            Self::Tan => match series.shifted_sine(x, 1)?.reciprocal(series.bits) {
                Some(secant) => series.shifted_sine(x, 0)?.mul(&secant, series.bits),
                None => return Ok(None),
            },
            Self::Arcsin if is_within_one() => arcsin()?,
            Self::Arccos if is_within_one() => {
                pi(series.bits, budget)?.scaled(-1).add(&arcsin()?.negated(), series.bits)
            }
            Self::Arctan => increasing(&|x| series.arctan(Interval::point(x.clone())))?,
            Self::Log | Self::Arcsin | Self::Arccos => return Ok(None),
        };
        Ok(Some(value.rounded(series.bits)))
    }
}

impl Interval {
    /// The real roots of this degree. `None` if that is even and a member is negative.
    pub fn root(&self, degree: u32, precision: usize, budget: &Budget) -> Limited<Option<Self>> {
        if degree.is_multiple_of(2) && self.low.sign() == Sign::Negative {
            return Ok(None);
        }
        let series = Series { bits: precision + GUARD_BITS, budget };
        let at = |x: &Dyadic| -> Limited<Interval> {
            if x.sign().is_zero() {
                return Ok(Interval::point(x.clone()));
            }
            let size = Interval::point(x.clone()).magnitude();
            let root = if degree == 2 {
                series.square_root(&Interval::point(size))?
            } else {
                let log = series.divided(&series.log(&size)?, degree.into());
                Interval { low: series.exp(&log.low)?.low, high: series.exp(&log.high)?.high }
            };
            Ok(if x.sign() == Sign::Negative { root.negated() } else { root })
        };
        Ok(Some(Interval { low: at(&self.low)?.low, high: at(&self.high)?.high }))
    }

    /// The largest absolute value.
    pub fn magnitude(&self) -> Dyadic {
        self.high.clone().max(-self.low.clone())
    }

    /// `self·2^bits`
    pub fn scaled(&self, bits: i64) -> Interval {
        Interval { low: self.low.scaled(bits), high: self.high.scaled(bits) }
    }

    /// With all points within a distance.
    pub fn widened(&self, radius: &Dyadic) -> Interval {
        Interval { low: &self.low - radius, high: &self.high + radius }
    }
}

fn one() -> Interval {
    Interval::point(Dyadic::power_of_two(0))
}

struct Series<'a> {
    bits: usize,
    budget: &'a Budget,
}

impl Series<'_> {
    fn product(&self, a: &Interval, b: &Interval) -> Limited<Interval> {
        let words = 1 + self.bits / 64;
        self.budget.spend(60 + 4 * Integer::product_ticks(words, words))?;
        Ok(a.mul(b, self.bits))
    }

    fn quotient(&self, a: &Interval, b: &Interval) -> Limited<Interval> {
        self.product(a, &b.reciprocal(self.bits).expect("the divisor is far from zero"))
    }

    fn divided(&self, a: &Interval, divisor: i64) -> Interval {
        debug_assert!(divisor > 0);
        let below = |x: &Dyadic| {
            let shift = (self.bits + 64).saturating_sub(x.mantissa().bits());
            let mantissa = (x.mantissa() << shift).div_floor(&divisor.into());
            Dyadic::new(mantissa, x.exponent() - shift as i64)
        };
        Interval { low: below(&a.low), high: -below(&-a.high.clone()) }.rounded(self.bits)
    }

    fn square_root(&self, x: &Interval) -> Limited<Interval> {
        debug_assert_ne!(x.low.sign(), Sign::Negative);
        self.budget.spend(100 + 8 * Integer::product_ticks(self.bits / 64, self.bits / 64))?;
        let end = |x: &Dyadic, is_upper: bool| {
            let shift = 2 * self.bits + x.exponent().rem_euclid(2) as usize;
            let square = x.mantissa() << shift;
            let floor = square.sqrt_floor();
            let root =
                if is_upper && &floor * &floor != square { floor + Integer::ONE } else { floor };
            Dyadic::new(root, (x.exponent() - shift as i64) / 2)
        };
        Ok(Interval { low: end(&x.low, false), high: end(&x.high, true) }.rounded(self.bits))
    }

    /// The sum of `t(k)/weight(k)`, where `t(0)` is `first` and `t(k) = t(k−1)·ratio/step(k)`. From
    /// the second on, each term must be at most half of the one before.
    fn sum(
        &self,
        first: Interval,
        ratio: &Interval,
        step: impl Fn(i64) -> i64,
        weight: impl Fn(i64) -> i64,
    ) -> Limited<Interval> {
        let negligible = first.magnitude().scaled(-(self.bits as i64));
        let (mut sum, mut power) = (first.clone(), first);
        for k in 1.. {
            power = self.divided(&self.product(&power, ratio)?, step(k));
            if power.magnitude() <= negligible {
                break;
            }
            sum = sum.add(&self.divided(&power, weight(k)), self.bits);
        }
        Ok(if ratio.sign() == Some(Sign::Zero) { sum } else { sum.widened(&negligible.scaled(1)) })
    }

    /// The argument is halved, and the value squared as often.
    fn exp(&self, x: &Dyadic) -> Limited<Interval> {
        if x.magnitude() > MAX_EXPONENT_BITS {
            let tiny = Dyadic::power_of_two(-(1 << MAX_EXPONENT_BITS));
            let is_tiny = x.sign() == Sign::Negative;
            return is_tiny
                .then_some(Interval { low: Dyadic::ZERO, high: tiny })
                .ok_or(Halt::TooLarge);
        }
        let halvings = (x.magnitude() + self.bits.isqrt() as i64).max(0);
        let finer = Series { bits: self.bits + halvings as usize, ..*self };
        let small = Interval::point(x.scaled(-halvings));
        let value = finer.sum(one(), &small, |k| k, |_| 1)?;
        (0..halvings).try_fold(value, |value, _| finer.product(&value, &value))
    }

    /// With `x = m·2ᵉ` and `z = (m − 1)/(m + 1)`, it is `2·artanh z + e·log 2`.
    fn log(&self, x: &Dyadic) -> Limited<Interval> {
        let near_one = |m: Dyadic| {
            let [above, below] = [&m - &one().low, &m + &one().low].map(Interval::point);
            let z = self.quotient(&above, &below)?;
            Ok(self.sum(z.clone(), &self.product(&z, &z)?, |_| 1, |k| 2 * k + 1)?.scaled(1))
        };
        // So that m is between 2/3 and 4/3.
        let exponent = (x + &x.scaled(-1)).magnitude() - 1;
        let value: Interval = near_one(x.scaled(-exponent))?;
        if exponent == 0 {
            return Ok(value);
        }
        let count = Interval::of_integer(&exponent.into(), 64);
        Ok(value.add(&self.product(&count, &near_one(Dyadic::power_of_two(1))?)?, self.bits))
    }

    /// `sin(x + quarters·π/2)`, from its value at the midpoint: the slope is at most 1.
    fn shifted_sine(&self, x: &Interval, quarters: u64) -> Limited<Interval> {
        let unit = Interval { low: -one().low, high: one().high };
        let (middle, radius) = (x.low.midpoint(&x.high), x.width().scaled(-1));
        if radius.magnitude() > 1 {
            return Ok(unit);
        } else if middle.magnitude() > MAX_ANGLE_BITS {
            return Err(Halt::TooLarge);
        }
        let (mut r, mut quarters) = (Interval::point(middle.clone()), quarters);
        if middle.magnitude() > 0 {
            let bits = self.bits + middle.magnitude() as usize;
            let half_pi = pi(bits, self.budget)?.scaled(-1);
            let nearest = &middle.to_rational() / &half_pi.low.to_rational();
            let removed = (nearest + crate::number::Rational::new(1, 2)).floor();
            quarters += removed.residue(4);
            r = r.add(&half_pi.mul(&Interval::point(removed.into()), bits).negated(), self.bits);
        }
        debug_assert!(r.magnitude() <= one().high);
        let (first, offset) = if quarters % 2 == 0 { (r.clone(), 1) } else { (one(), 0) };
        let step = |k| (2 * k + offset) * (2 * k + offset - 1);
        let value =
            self.sum(first, &self.product(&r, &r)?.negated(), step, |_| 1)?.widened(&radius);
        let value = Interval { low: value.low.max(unit.low), high: value.high.min(unit.high) };
        Ok(if quarters % 4 < 2 { value } else { value.negated() })
    }

    /// For a narrow interval. The angle is halved until the series is quick.
    fn arctan(&self, mut z: Interval) -> Limited<Interval> {
        let mut halvings = 0;
        while z.magnitude() > Dyadic::power_of_two(-3) {
            let secant = self.square_root(&one().add(&self.product(&z, &z)?, self.bits))?;
            z = self.quotient(&z, &one().add(&secant, self.bits))?;
            halvings += 1;
        }
        let ratio = self.product(&z, &z)?.negated();
        Ok(self.sum(z, &ratio, |_| 1, |k| 2 * k + 1)?.scaled(halvings))
    }

    /// `2·arctan(x/(1 + √(1 − x²)))`
    fn arcsin(&self, x: &Dyadic) -> Limited<Interval> {
        let cosine = self.square_root(&Interval::point(one().low - x * x))?;
        let tangent = self.quotient(&Interval::point(x.clone()), &one().add(&cosine, self.bits))?;
        Ok(self.arctan(tangent)?.scaled(1))
    }
}
