//! Fractions in lowest terms.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use super::{Dyadic, Integer, Sign, forward_operator};

/// The denominator is positive and coprime to the numerator.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: Integer,
    denominator: Integer,
}

impl Rational {
    pub const ZERO: Rational = Rational { numerator: Integer::ZERO, denominator: Integer::ONE };
    pub const ONE: Rational = Rational { numerator: Integer::ONE, denominator: Integer::ONE };

    /// Panics if the denominator is zero.
    pub fn new(numerator: impl Into<Integer>, denominator: impl Into<Integer>) -> Rational {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        assert!(!denominator.is_zero(), "zero denominator");
        let common = numerator.gcd(&denominator);
        let common = if denominator.is_negative() { -common } else { common };
        if common.is_one() {
            return Rational { numerator, denominator };
        }
        Rational { numerator: numerator / &common, denominator: denominator / common }
    }

    /// The exact value of a finite `f64`.
    pub fn from_f64(value: f64) -> Option<Rational> {
        Dyadic::from_f64(value).map(|dyadic| dyadic.to_rational())
    }

    #[inline]
    pub fn numerator(&self) -> &Integer {
        &self.numerator
    }

    #[inline]
    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    #[inline]
    pub fn sign(&self) -> Sign {
        self.numerator.sign()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    /// The size of numerator and denominator together.
    pub fn bits(&self) -> usize {
        self.numerator.bits() + self.denominator.bits()
    }

    pub fn abs(&self) -> Rational {
        Rational { numerator: self.numerator.abs(), denominator: self.denominator.clone() }
    }

    /// Panics on zero.
    pub fn reciprocal(&self) -> Rational {
        assert!(!self.is_zero(), "division by zero");
        let flipped =
            Rational { numerator: self.denominator.clone(), denominator: self.numerator.abs() };
        if self.numerator.is_negative() { -flipped } else { flipped }
    }

    pub fn pow(&self, exponent: u32) -> Rational {
        Rational {
            numerator: self.numerator.pow(exponent),
            denominator: self.denominator.pow(exponent),
        }
    }

    pub fn floor(&self) -> Integer {
        self.numerator.div_floor(&self.denominator)
    }

    pub fn ceil(&self) -> Integer {
        -(-&self.numerator).div_floor(&self.denominator)
    }

    pub fn midpoint(&self, other: &Rational) -> Rational {
        (self + other) * Rational::new(1, 2)
    }

    /// An approximation; see [`FloatInterval`](super::FloatInterval) for an enclosure.
    pub fn to_f64(&self) -> f64 {
        if self.bits() < 1000 {
            return self.numerator.to_f64() / self.denominator.to_f64();
        }
        Dyadic::below(self, 64).to_f64()
    }

    /// The fraction with the least denominator, and then the least magnitude, in the open interval
    /// between two ends. `None` is an infinite end. Requires `low < high`.
    pub fn simplest_between(low: Option<&Rational>, high: Option<&Rational>) -> Rational {
        debug_assert!(low.zip(high).is_none_or(|(low, high)| low < high));
        let parts = |end: &Rational| (end.numerator.abs(), end.denominator.clone());
        let infinity = (Integer::ONE, Integer::ZERO);
        match (low, high) {
            (Some(low), _) if low.sign() != Sign::Negative => {
                simplest_positive(parts(low), high.map_or(infinity, parts))
            }
            (_, Some(high)) if high.sign() != Sign::Positive => {
                -simplest_positive(parts(high), low.map_or(infinity, parts))
            }
            _ => Rational::ZERO,
        }
    }
}

/// Follows the continued fractions of `a/b < c/d` until they part.
fn simplest_positive(low: (Integer, Integer), high: (Integer, Integer)) -> Rational {
    let ((mut a, mut b), (mut c, mut d)) = (low, high);
    let (mut p, mut q) = (Integer::ONE, Integer::ZERO);
    let (mut previous_p, mut previous_q) = (Integer::ZERO, Integer::ONE);
    loop {
        let (whole, rest) = a.div_rem(&b);
        previous_p.add_product(&whole, &p);
        previous_q.add_product(&whole, &q);
        c.sub_product(&whole, &d);
        if c > d {
            return Rational { numerator: previous_p + p, denominator: previous_q + q };
        }
        std::mem::swap(&mut p, &mut previous_p);
        std::mem::swap(&mut q, &mut previous_q);
        (a, b, c, d) = (d, c, b, rest);
    }
}

/// Knuth's addition, which takes gcds of the small parts only.
#[inline]
fn combine(x: &Rational, y: &Rational, join: impl Fn(&Integer, &Integer) -> Integer) -> Rational {
    if x.is_integer() && y.is_integer() {
        return join(&x.numerator, &y.numerator).into();
    }
    let common = x.denominator.gcd(&y.denominator);
    if common.is_one() {
        let numerator = join(&(&x.numerator * &y.denominator), &(&y.numerator * &x.denominator));
        return Rational { numerator, denominator: &x.denominator * &y.denominator };
    }
    let (x_rest, y_rest) = (&x.denominator / &common, &y.denominator / &common);
    let numerator = join(&(&x.numerator * y_rest), &(&y.numerator * &x_rest));
    let left = numerator.gcd(&common);
    Rational { numerator: numerator / &left, denominator: x_rest * (&y.denominator / left) }
}

impl Add<&Rational> for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        combine(self, other, |a, b| a + b)
    }
}

impl Sub<&Rational> for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: &Rational) -> Rational {
        combine(self, other, |a, b| a - b)
    }
}

impl Mul<&Rational> for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        if self.is_integer() && other.is_integer() {
            return (&self.numerator * &other.numerator).into();
        }
        let first = self.numerator.gcd(&other.denominator);
        let second = other.numerator.gcd(&self.denominator);
        Rational {
            numerator: (&self.numerator / &first) * (&other.numerator / &second),
            denominator: (&self.denominator / second) * (&other.denominator / first),
        }
    }
}

impl Div<&Rational> for &Rational {
    type Output = Rational;
    #[allow(clippy::suspicious_arithmetic_impl)]
    fn div(self, other: &Rational) -> Rational {
        self * other.reciprocal()
    }
}

forward_operator!(Rational, Add, add);
forward_operator!(Rational, Sub, sub);
forward_operator!(Rational, Mul, mul);
forward_operator!(Rational, Div, div);

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = &*self + other;
    }
}

impl SubAssign<&Rational> for Rational {
    #[inline]
    fn sub_assign(&mut self, other: &Rational) {
        *self = &*self - other;
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        Rational { numerator: -self.numerator, denominator: self.denominator }
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -self.clone()
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        if self.denominator == other.denominator {
            return self.numerator.cmp(&other.numerator);
        }
        self.sign().cmp(&other.sign()).then_with(|| {
            (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
        })
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl<T: Into<Integer>> From<T> for Rational {
    #[inline]
    fn from(value: T) -> Rational {
        Rational { numerator: value.into(), denominator: Integer::ONE }
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.is_integer() {
            true => write!(f, "{}", self.numerator),
            false => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs() -> impl Iterator<Item = [i64; 4]> {
        let all = || (-7..=7).flat_map(|n| (1..=6).map(move |d| (n, d)));
        all().flat_map(move |(a, b)| all().map(move |(c, d)| [a, b, c, d]))
    }

    #[test]
    fn arithmetic_agrees_with_the_school_formulas() {
        for [a, b, c, d] in pairs() {
            let (x, y) = (Rational::new(a, b), Rational::new(c, d));
            assert_eq!(&x + &y, Rational::new(a * d + c * b, b * d));
            assert_eq!(&x - &y, Rational::new(a * d - c * b, b * d));
            assert_eq!(&x * &y, Rational::new(a * c, b * d));
            assert_eq!(x.cmp(&y), (a * d).cmp(&(c * b)));
            assert!(c == 0 || x / y == Rational::new(a * d, b * c));
        }
    }

    #[test]
    fn the_simplest_fraction_is_the_first_that_a_search_meets() {
        for [a, b, c, d] in pairs().filter(|[a, b, c, d]| a * d < c * b) {
            let (low, high) = (Rational::new(a, b), Rational::new(c, d));
            let mut search = (1..).flat_map(|q| {
                (0..=8 * q).flat_map(move |p| [Rational::new(p, q), Rational::new(-p, q)])
            });
            let expected = search.find(|x| low < *x && *x < high);
            assert_eq!(Some(Rational::simplest_between(Some(&low), Some(&high))), expected);
        }
        assert_eq!(Rational::simplest_between(Some(&3.into()), None), 4.into());
        assert_eq!(Rational::simplest_between(None, Some(&0.into())), (-1).into());
    }
}
