//! Exact real values.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Error, Limits};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::UPoly;
use crate::real;
use crate::term::Op;

/// A real algebraic number: a rational, or one real root of a polynomial. Comparisons are exact.
///
/// It is displayed as a fraction, or else as decimals that end in `?`. `{:.30}` asks for 30 places.
#[derive(Clone)]
pub struct Algebraic(real::Algebraic);

fn unlimited<T>(job: impl FnOnce(&Budget) -> Limited<T>) -> T {
    job(&Budget::unlimited()).expect("the budget is unlimited")
}

pub(super) fn export(value: &Rational) -> BigRational {
    BigRational::new_raw(value.numerator().into(), value.denominator().into())
}

pub(super) fn import(value: &BigRational) -> Result<Rational, Error> {
    if *value.denom() == BigInt::ZERO {
        return Err(Error::Invalid("a fraction has the denominator 0".into()));
    }
    Ok(Rational::new(value.numer(), value.denom()))
}

impl Algebraic {
    /// Finds the minimal polynomial now, while there is a budget.
    pub(super) fn new(value: &real::Algebraic, budget: &Budget) -> Limited<Algebraic> {
        value.simplified(budget).map(Algebraic)
    }

    pub(super) fn rational(value: &Rational) -> Algebraic {
        Algebraic(value.clone().into())
    }

    pub(super) fn to_op(&self) -> Op {
        unlimited(|budget| Op::constant(&self.0, budget))
    }

    /// A real root of a polynomial: the inverse of [`polynomial`](Self::polynomial) and
    /// [`index`](Self::index). The polynomial may be reducible, and a multiple root counts once.
    pub fn root(
        coefficients: &[BigInt],
        index: usize,
        limits: &Limits,
    ) -> Result<Algebraic, Error> {
        let (poly, budget) =
            (UPoly::new(coefficients.iter().map(Into::into).collect()), &limits.start());
        if poly.is_zero() {
            return Err(Error::Invalid("the polynomial is zero".into()));
        }
        let roots = Error::unless_finished(real::real_roots(&poly, budget), budget)?;
        let absent = || Error::Invalid(format!("the polynomial has {} real root(s)", roots.len()));
        Error::unless_finished(Algebraic::new(roots.get(index).ok_or_else(absent)?, budget), budget)
    }

    /// The value, or `None` if it is irrational.
    pub fn to_rational(&self) -> Option<BigRational> {
        self.0.as_rational().map(export)
    }

    /// The minimal polynomial: coprime coefficients from the constant term up, the last positive.
    pub fn polynomial(&self) -> Vec<BigInt> {
        let minimal = unlimited(|budget| self.0.minimal_polynomial(budget));
        minimal.coefficients().iter().map(BigInt::from).collect()
    }

    /// Its index among the real roots of its [polynomial](Self::polynomial), from 0 for the least.
    pub fn index(&self) -> usize {
        unlimited(|budget| self.0.root_index(budget))
    }

    /// The ends of a closed interval, at most 2<sup>−bits</sup> wide, in which this number is the
    /// only root of its [polynomial](Self::polynomial). Both are the number if it is rational.
    pub fn interval(&self, bits: u32) -> (BigRational, BigRational) {
        let [low, high] = unlimited(|budget| self.0.bounds(bits as usize, budget));
        (export(&low), export(&high))
    }

    /// An approximation.
    pub fn to_f64(&self) -> f64 {
        self.0.as_rational().map_or_else(|| unlimited(|b| self.0.to_f64(b)), Rational::to_f64)
    }
}

impl Ord for Algebraic {
    fn cmp(&self, other: &Algebraic) -> Ordering {
        unlimited(|budget| self.0.compare(&other.0, budget))
    }
}

impl PartialOrd for Algebraic {
    fn partial_cmp(&self, other: &Algebraic) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Algebraic {
    fn eq(&self, other: &Algebraic) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Algebraic {}

impl fmt::Display for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.0.as_rational(), f.precision()) {
            (Some(value), None) => write!(f, "{value}"),
            (_, places) => f.write_str(&unlimited(|b| self.0.to_decimal(places.unwrap_or(15), b))),
        }
    }
}

impl fmt::Debug for Algebraic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
