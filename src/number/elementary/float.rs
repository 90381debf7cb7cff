//! Enclosures in floating point, about 10⁻¹⁵ wide at a moderate argument.

use std::f64::consts;

use super::Elementary;
use crate::number::FloatInterval;

const ONE: FloatInterval = FloatInterval::ONE;
const UNIT: FloatInterval = FloatInterval { low: -1.0, high: 1.0 };
const LOG_2: FloatInterval = FloatInterval { low: consts::LN_2, high: consts::LN_2.next_up() };
const HALF_PI: FloatInterval =
    FloatInterval { low: consts::FRAC_PI_2, high: consts::FRAC_PI_2.next_up() };

impl FloatInterval {
    pub const PI: FloatInterval = FloatInterval { low: consts::PI, high: consts::PI.next_up() };
}

impl Elementary {
    /// The values on an interval. It is the whole line unless all of that is in the domain.
    pub fn enclose(self, x: FloatInterval) -> FloatInterval {
        self.enclose_in_domain(x).unwrap_or(FloatInterval::ALL)
    }

    /// `None` unless the whole interval is seen to be in the domain.
    pub fn enclose_in_domain(self, x: FloatInterval) -> Option<FloatInterval> {
        let increasing = |f: fn(f64) -> FloatInterval| {
            let at_low = f(x.low);
            let at_high = if x.low == x.high { at_low } else { f(x.high) };
            FloatInterval { low: at_low.low, high: at_high.high }
        };
        match self {
            Self::Exp => Some(increasing(exp)),
            Self::Log => (x.low > 0.0).then(|| increasing(log)),
            Self::Sin => Some(shifted_sine(x, 0)),
            Self::Cos => Some(shifted_sine(x, 1)),
            Self::Tan => shifted_sine(x, 1).sign().map(|_| increasing(tan)),
            Self::Arcsin => (x.magnitude() <= 1.0).then(|| increasing(arcsin)),
            Self::Arccos => Some(HALF_PI - Self::Arcsin.enclose_in_domain(x)?),
            Self::Arctan => Some(increasing(arctan)),
        }
    }

    /// The values of the derivative. It is the whole line unless that exists throughout.
    pub fn slope(self, x: FloatInterval) -> FloatInterval {
        match self {
            Self::Exp => self.enclose(x),
            Self::Log if x.low > 0.0 => x.reciprocal(),
            Self::Sin => shifted_sine(x, 1),
            Self::Cos => -shifted_sine(x, 0),
            Self::Tan => shifted_sine(x, 1).pow(2).reciprocal(),
            Self::Arcsin if x.magnitude() < 1.0 => (ONE - x.pow(2)).root(2).reciprocal(),
            Self::Arccos => -Self::Arcsin.slope(x),
            Self::Arctan => (ONE + x.pow(2)).reciprocal(),
            Self::Log | Self::Arcsin => FloatInterval::ALL,
        }
    }
}

fn point(value: impl Into<f64>) -> FloatInterval {
    FloatInterval::point(value.into())
}

fn power_of_two(exponent: i32) -> f64 {
    debug_assert!(exponent.abs() <= 1022);
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

fn exp(x: f64) -> FloatInterval {
    const LIMIT: f64 = 708.0;
    match x {
        0.0 => return ONE,
        _ if x > LIMIT => return FloatInterval { high: f64::INFINITY, ..exp(LIMIT) },
        _ if x < -LIMIT => return FloatInterval { low: 0.0, ..exp(-LIMIT) },
        _ => {}
    }
    let doublings = (x * consts::LOG2_E).round();
    let r = point(x) - point(doublings) * LOG_2;
    debug_assert!(r.magnitude() < 0.5);
    // The innermost bracket of 1 + r/1·(1 + r/2·(1 + …)) stands for the tail.
    let tail = FloatInterval { low: 0.0, high: 2.0 };
    let sum = (1..=15).rev().fold(tail, |sum, k| ONE + r * point(k).reciprocal() * sum);
    sum * point(power_of_two(doublings as i32))
}

/// `z·(1 + w/3 + w²/5 + …)`. With `w = −z²` that is arctan z, and with `w = z²` it is artanh z.
fn odd_series(z: FloatInterval, w: FloatInterval) -> FloatInterval {
    debug_assert!(w.magnitude() < 0.05);
    let tail = FloatInterval { low: 0.0, high: 0.05 };
    z * (0..12).rev().fold(tail, |sum, k| point(2 * k + 1).reciprocal() + w * sum)
}

fn log(x: f64) -> FloatInterval {
    debug_assert!(x > 0.0);
    if x == f64::INFINITY {
        return FloatInterval { high: x, ..log(f64::MAX) };
    } else if x < f64::MIN_POSITIVE {
        return log(x * power_of_two(64)) - point(64) * LOG_2;
    }
    let mantissa = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1f64.to_bits());
    let exponent = (x.to_bits() >> 52) as i32 - 1023;
    let (mantissa, exponent) = if mantissa > consts::SQRT_2 {
        (mantissa / 2.0, exponent + 1)
    } else {
        (mantissa, exponent)
    };
    let z = (point(mantissa) - ONE) * (point(mantissa) + ONE).reciprocal();
    point(2) * odd_series(z, z.pow(2)) + point(exponent) * LOG_2
}

/// `sin(x + quarters·π/2)` at a point.
fn shifted_sine_at(x: f64, quarters: i64) -> FloatInterval {
    if x.abs() > 1e14 {
        return UNIT;
    }
    let removed = (x * consts::FRAC_2_PI).round();
    let r = if removed == 0.0 { point(x) } else { point(x) - point(removed) * HALF_PI };
    debug_assert!(r.magnitude() < 1.0);
    let quarters = (removed as i64 + quarters).rem_euclid(4);
    let (first, offset, square) =
        if quarters % 2 == 0 { (r, 1, r.pow(2)) } else { (ONE, 0, r.pow(2)) };
    // The terms alternate and shrink, so the innermost bracket is between 0 and 1.
    let tail = FloatInterval { low: 0.0, high: 1.0 };
    let sum = (1..=10)
        .rev()
        .map(|k| 2 * k + offset)
        .fold(tail, |sum, n| ONE - square * point(n * (n - 1)).reciprocal() * sum);
    let value = if x == 0.0 { first } else { first * sum };
    let value = FloatInterval { low: value.low.max(-1.0), high: value.high.min(1.0) };
    if quarters < 2 { value } else { -value }
}

/// The same on an interval: the values at the ends, and at each extremum that may be inside.
fn shifted_sine(x: FloatInterval, quarters: i64) -> FloatInterval {
    if x.magnitude() > 1e14 || x.width() > 7.0 {
        return UNIT;
    }
    let mut range = shifted_sine_at(x.low, quarters);
    if x.low < x.high {
        range = range.hull(shifted_sine_at(x.high, quarters));
        let turns = x * HALF_PI.reciprocal();
        for multiple in turns.low.ceil() as i64..=turns.high.floor() as i64 {
            match (multiple + quarters).rem_euclid(4) {
                1 => range.high = 1.0,
                3 => range.low = -1.0,
                _ => {}
            }
        }
    }
    range
}

fn tan(x: f64) -> FloatInterval {
    shifted_sine_at(x, 0) * shifted_sine_at(x, 1).reciprocal()
}

fn arctan(x: f64) -> FloatInterval {
    match x {
        _ if x < 0.0 => -arctan(-x),
        _ if x <= 1.0 => small_arctan(point(x)),
        _ => HALF_PI - small_arctan(FloatInterval { low: x.min(f64::MAX), high: x }.reciprocal()),
    }
}

/// For arguments up to about 1. The angle is halved twice.
fn small_arctan(x: FloatInterval) -> FloatInterval {
    let halved = |t: FloatInterval| t * (ONE + (ONE + t.pow(2)).root(2)).reciprocal();
    let z = halved(halved(x));
    point(4) * odd_series(z, -z.pow(2))
}

fn arcsin(x: f64) -> FloatInterval {
    let square = (ONE - point(x)) * (ONE + point(x));
    let cosine = FloatInterval { low: square.low.max(0.0), ..square }.root(2);
    point(2) * small_arctan(point(x) * (ONE + cosine).reciprocal())
}
