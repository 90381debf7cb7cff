//! A polynomial in floating point, over the coordinates of a point.

use smallvec::{SmallVec, smallvec};

use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};

/// The coordinates that a term multiplies. A power is a repeated factor.
type Factors = SmallVec<[u32; 4]>;

#[derive(Clone, Debug, Default)]
pub struct FloatPoly {
    terms: Vec<(f64, Factors)>,
}

fn product<'a>(start: f64, factors: impl IntoIterator<Item = &'a u32>, point: &[f64]) -> f64 {
    factors.into_iter().fold(start, |all, &axis| all * point[axis as usize])
}

impl FloatPoly {
    /// `poly / divisor`, where `axis` gives each variable its coordinate.
    pub fn new(poly: &Poly, divisor: &Integer, mut axis: impl FnMut(Var) -> usize) -> FloatPoly {
        let terms = poly.terms().iter().map(|(monomial, coefficient)| {
            let powers = monomial.powers().iter();
            let factors =
                powers.flat_map(|&(var, n)| std::iter::repeat_n(axis(var) as u32, n as usize));
            (Rational::new(coefficient.clone(), divisor.clone()).to_f64(), factors.collect())
        });
        FloatPoly { terms: terms.collect() }
    }

    /// Each coefficient with its factors.
    pub fn terms(&self) -> impl Iterator<Item = (f64, &[u32])> {
        self.terms.iter().map(|(coefficient, factors)| (*coefficient, &factors[..]))
    }

    /// The coordinates that it depends on, with repetitions.
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.terms().flat_map(|term| term.1).map(|&axis| axis as usize)
    }

    #[inline]
    pub fn value(&self, point: &[f64]) -> f64 {
        self.terms().map(|(c, factors)| product(c, factors, point)).sum()
    }

    /// The sum of the terms' absolute values, against which a rounding error is measured.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        self.terms().map(|(c, factors)| product(c, factors, point).abs()).sum()
    }

    /// Calls `add` with coordinates and summands of the partial derivatives along them.
    #[inline]
    pub fn gradient(&self, point: &[f64], mut add: impl FnMut(usize, f64)) {
        for (c, factors) in self.terms() {
            for (at, &axis) in factors.iter().enumerate() {
                let others = factors[..at].iter().chain(&factors[at + 1..]);
                add(axis as usize, product(c, others, point));
            }
        }
    }

    /// The same for the second derivatives, along each ordered pair of coordinates.
    pub fn hessian(&self, point: &[f64], mut add: impl FnMut(usize, usize, f64)) {
        for (c, factors) in self.terms() {
            for (i, j) in (1..factors.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
                let others = factors[..i].iter().chain(&factors[i + 1..j]).chain(&factors[j + 1..]);
                let (x, y, value) =
                    (factors[i] as usize, factors[j] as usize, product(c, others, point));
                add(x, y, value);
                add(y, x, value);
            }
        }
    }

    /// Its coefficients along one axis through the point, from the constant one up.
    pub fn line(&self, point: &[f64], axis: usize) -> SmallVec<[f64; 4]> {
        let mut line = smallvec![0.0; 2];
        for (c, factors) in self.terms() {
            let (degree, value) = factors.iter().fold((0, c), |(degree, all), &other| {
                let other = other as usize;
                if other == axis { (degree + 1, all) } else { (degree, all * point[other]) }
            });
            line.resize(line.len().max(degree + 1), 0.0);
            line[degree] += value;
        }
        line
    }
}
