//! **Identity, in short: a box.** The hypotheses that compare a variable with a number make a box.
//! They cannot all hold if another one allows its polynomial no sign that it has in the box.
//!
//! The values of a polynomial are enclosed by interval arithmetic, term by term (Moore, "Interval
//! analysis", 1966), or by its Bernstein coefficients (Cargo and Shisha, "The Bernstein form of a
//! polynomial", 1966). Both are exact here.

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::checker::algebra::{MAX_BITS, Poly, Sign, Signs, Var};
use crate::checker::fault::{Checked, Meter, invalid, within_limit};
use crate::checker::logic::{Hypotheses, Logic};

/// Of two rationals that are added or multiplied, one is at most this long.
const MAX_GCD_BITS: usize = 1 << 21;

#[derive(Clone, Copy)]
pub enum Enclosure {
    Intervals,
    Bernstein,
}

pub fn check(by: Enclosure, given: &Hypotheses, logic: &Logic, meter: &Meter) -> Checked<()> {
    let mut sides = FxHashMap::<Var, Interval>::default();
    for (&poly, &signs) in &given.signs {
        if let Some((var, value)) = as_bound(&logic[poly]) {
            sides.entry(var).or_insert(Interval::ALL).restrict(value, signs);
        }
    }
    if sides.values().any(|side| side.signs().is_empty()) {
        return Ok(());
    }
    let side = |var| sides.get(&var).cloned().unwrap_or(Interval::ALL);
    for (&poly, &allowed) in &given.signs {
        let found = match by {
            Enclosure::Intervals => by_intervals(&logic[poly], side, meter)?,
            Enclosure::Bernstein => by_bernstein(&logic[poly], side, meter)?,
        };
        if found.and(allowed).is_empty() {
            return Ok(());
        }
    }
    invalid("the box refutes no hypothesis")
}

/// The variable and the root of a normalized `ax + b`, whose sign is that of `x − root`.
pub fn as_bound(poly: &Poly) -> Option<(Var, RBig)> {
    let (&var, _) = poly.degrees().first_key_value()?;
    let [b, a] = &poly.coefficients(var)[..] else { return None };
    Some((var, RBig::from_parts_signed(-b.as_constant()?.clone(), a.as_constant()?.clone())))
}

fn by_intervals(poly: &Poly, side: impl Fn(Var) -> Interval, meter: &Meter) -> Checked<Signs> {
    let mut sum = Interval::point(&IBig::ZERO);
    for (monomial, coefficient) in poly.terms() {
        let mut term = Interval::point(coefficient);
        for (var, exponent) in monomial.powers() {
            term = term.mul(&side(var).pow(exponent, meter)?, meter)?;
        }
        sum.low.afford(&term.low, meter).and(sum.high.afford(&term.high, meter))?;
        sum = Interval { low: sum.low.plus(term.low), high: sum.high.plus(term.high) };
    }
    Ok(sum.signs())
}

/// With `x = (a + bt)/(1 + t)`, the coefficients of `(1 + t)ⁿ·p` are positive multiples of the
/// Bernstein coefficients of degree `n` on `[a, b]`. Each value is a convex combination of those.
fn by_bernstein(poly: &Poly, side: impl Fn(Var) -> Interval, meter: &Meter) -> Checked<Signs> {
    let (mut form, mut count) = (poly.clone(), 1usize);
    for (var, degree) in poly.degrees() {
        let Interval { low, high } = side(var);
        let (Value::Finite(a), Value::Finite(b)) = (low.value, high.value) else {
            return Ok(Signs::ALL);
        };
        count = count.saturating_mul(degree as usize + 1);
        within_limit(count <= 1 << 24, "there are too many Bernstein coefficients")?;
        let scale = IBig::from(a.denominator() * b.denominator());
        let linear = |ends: [IBig; 2]| Poly::from_coefficients(var, &ends.map(Poly::constant));
        let numerator = linear([a, b].map(|end| (end * &scale).floor()))?;
        let denominator = linear([scale.clone(), scale])?;
        for (coefficient, k) in std::mem::take(&mut form).coefficients(var).iter().zip(0..) {
            let basis =
                numerator.pow(k, meter)?.mul(&denominator.pow(degree - k, meter)?, meter)?;
            form.add_multiple(&coefficient.mul(&basis, meter)?, &IBig::ONE);
        }
    }
    let has = |sign| form.terms().any(|term| term.1.cmp(&IBig::ZERO) == sign);
    let reaches_zero = form.terms().len() < count || (has(Sign::Less) && has(Sign::Greater));
    Ok(Signs::such_that(|sign| if sign.is_eq() { reaches_zero } else { has(sign) }))
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Below,
    Finite(RBig),
    Above,
}

const ZERO: Value = Value::Finite(RBig::ZERO);

#[derive(Clone)]
struct End {
    value: Value,
    /// Whether the value lies outside the interval, as an infinite one does.
    open: bool,
}

impl End {
    /// For two ends of the same side.
    fn plus(self, other: End) -> End {
        let value = match (self.value, other.value) {
            (Value::Finite(a), Value::Finite(b)) => Value::Finite(a + b),
            (Value::Finite(_), infinite) | (infinite, _) => infinite,
        };
        End { value, open: self.open || other.open }
    }

    /// A factor that can be zero makes the product zero, whatever the other is.
    fn times(&self, other: &End) -> End {
        let value = match (&self.value, &other.value) {
            (Value::Finite(a), Value::Finite(b)) => Value::Finite(a * b),
            (a, b) if *a == ZERO || *b == ZERO => ZERO,
            (a, b) if (*a < ZERO) == (*b < ZERO) => Value::Above,
            _ => Value::Below,
        };
        let is_zero = |end: &End| end.value == ZERO && !end.open;
        End { value, open: (self.open || other.open) && !is_zero(self) && !is_zero(other) }
    }

    /// Spends what a sum or product of the two costs, whose gcd cannot be stopped.
    fn afford(&self, other: &End, meter: &Meter) -> Checked<()> {
        let [m, n] = [self, other].map(End::bits);
        within_limit(m + n <= MAX_BITS && m.min(n) <= MAX_GCD_BITS, "a number is too large")?;
        meter.spend((m / 64 + 1) * (n / 64 + 1))
    }

    fn bits(&self) -> usize {
        let Value::Finite(value) = &self.value else { return 0 };
        value.numerator().bit_len().max(value.denominator().bit_len())
    }

    fn pow(&self, exponent: u32, meter: &Meter) -> Checked<End> {
        let bits = self.bits() * exponent as usize;
        within_limit(bits <= MAX_BITS, "a number is too large")?;
        meter.spend(2000 + (bits / 64).pow(2))?;
        let value = match &self.value {
            Value::Finite(a) => Value::Finite(a.pow(exponent as _)),
            Value::Below if exponent % 2 == 1 => Value::Below,
            _ => Value::Above,
        };
        Ok(End { value, open: self.open })
    }
}

#[derive(Clone)]
struct Interval {
    low: End,
    high: End,
}

impl Interval {
    const ALL: Interval = Interval {
        low: End { value: Value::Below, open: true },
        high: End { value: Value::Above, open: true },
    };

    fn point(value: &IBig) -> Interval {
        let end = End { value: Value::Finite(value.clone().into()), open: false };
        Interval { low: end.clone(), high: end }
    }

    /// The least interval with all these ends.
    fn hull(ends: &[End]) -> Interval {
        let low = ends.iter().min_by_key(|end| (&end.value, end.open));
        let high = ends.iter().max_by_key(|end| (&end.value, !end.open));
        Interval { low: low.expect("an end").clone(), high: high.expect("an end").clone() }
    }

    /// Keeps the `x` for which `x − value` has one of the signs, or some more.
    fn restrict(&mut self, value: RBig, signs: Signs) {
        let end = End { value: Value::Finite(value), open: !signs.allows(Sign::Equal) };
        if !signs.allows(Sign::Less) && end.value > self.low.value {
            self.low = end.clone();
        }
        if !signs.allows(Sign::Greater) && end.value < self.high.value {
            self.high = end;
        }
    }

    fn signs(&self) -> Signs {
        let reaches = |low: &End, high: &End| {
            low.value < high.value || (low.value == high.value && !low.open && !high.open)
        };
        let zero = End { value: ZERO, open: false };
        Signs::such_that(|sign| {
            reaches(&self.low, &self.high)
                && match sign {
                    Sign::Less => self.low.value < ZERO,
                    Sign::Equal => reaches(&self.low, &zero) && reaches(&zero, &self.high),
                    Sign::Greater => self.high.value > ZERO,
                }
        })
    }

    fn mul(&self, other: &Interval, meter: &Meter) -> Checked<Interval> {
        let (Interval { low: a, high: b }, Interval { low: c, high: d }) = (self, other);
        let ends = [(a, c), (a, d), (b, c), (b, d)].into_iter();
        let ends = ends.map(|(x, y)| x.afford(y, meter).map(|()| x.times(y)));
        Ok(Interval::hull(&ends.collect::<Checked<Vec<_>>>()?))
    }

    fn pow(&self, exponent: u32, meter: &Meter) -> Checked<Interval> {
        let mut ends = vec![self.low.pow(exponent, meter)?, self.high.pow(exponent, meter)?];
        ends.extend(self.signs().allows(Sign::Equal).then_some(End { value: ZERO, open: false }));
        Ok(Interval::hull(&ends))
    }
}
