//! The Bernstein form of a multivariate polynomial on a box. Every value on the box is a convex
//! combination of its coefficients, which close in on the values quadratically as the box shrinks.
//!
//! It is computed exactly, and then halved in floating point with a bound on the error.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Integer, Rational, Relation, Sign};
use crate::poly::{Poly, UPoly, Var};

/// The coefficients of a positive multiple of the polynomial.
#[derive(Clone)]
pub struct Tensor {
    /// Each variable with its degree. The index of the first runs fastest.
    degrees: Arc<[(Var, u32)]>,
    /// At most 1 in magnitude.
    coefficients: Vec<f64>,
    /// No coefficient is further than this from the exact one.
    error: f64,
    /// The least and the greatest sign that an exact coefficient may have.
    signs: [Sign; 2],
    /// Whether the exact coefficients might have fewer signs than that.
    is_blurred: bool,
}

/// The places of a tensor's entries, for each line along one axis.
#[derive(Clone, Copy)]
struct Axis {
    stride: usize,
    length: usize,
}

impl Axis {
    fn of(degrees: &[(Var, u32)], var: Var) -> Option<Axis> {
        let at = degrees.iter().position(|entry| entry.0 == var)?;
        Some(Axis { stride: Tensor::size(&degrees[..at]), length: degrees[at].1 as usize + 1 })
    }
}

/// Row `i` has the Bernstein coefficients of `xⁱ` on the interval, all times one positive number.
fn conversion(degree: usize, ends: [&Rational; 2], budget: &Budget) -> Limited<Vec<Vec<Integer>>> {
    // With x = (a + bt)/(1 + t), the coefficient of tᵏ in (1 + t)ⁿ·xⁱ is C(n, k) times the k-th.
    let scale = ends[0].denominator().lcm(ends[1].denominator());
    let above =
        UPoly::new(ends.iter().map(|end| end.numerator() * (&scale / end.denominator())).collect());
    let below = UPoly::new(vec![scale; 2]);
    let factorial = |n: usize| (1..=n).fold(Integer::ONE, |all, k| all * Integer::from(k));
    let weights = Vec::from_iter((0..=degree).map(|k| factorial(k) * factorial(degree - k)));
    let mut row = (0..degree).try_fold(UPoly::one(), |power, _| power.mul(&below, budget))?;
    let mut rows = Vec::new();
    for i in 0..=degree {
        rows.push(row.coefficients().iter().zip(&weights).map(|(c, weight)| c * weight).collect());
        if i < degree {
            row = row.div(&below, budget)?.mul(&above, budget)?;
        }
    }
    Ok(rows)
}

impl Tensor {
    /// The number of coefficients for these degrees.
    pub fn size(degrees: &[(Var, u32)]) -> usize {
        degrees.iter().fold(1, |size, entry| size.saturating_mul(entry.1 as usize + 1))
    }

    pub fn new<'a>(
        poly: &Poly,
        side: impl Fn(Var) -> [&'a Rational; 2],
        budget: &Budget,
    ) -> Limited<Tensor> {
        let degrees: Arc<[_]> = poly.degrees().into();
        let axis = |var| Axis::of(&degrees, var).expect("it occurs");
        budget.spend(4 * Self::size(&degrees))?;
        let mut exact = vec![Integer::ZERO; Self::size(&degrees)];
        for (monomial, c) in poly.terms() {
            let steps = monomial.powers().iter().map(|&(var, n)| axis(var).stride * n as usize);
            exact[steps.sum::<usize>()] = c.clone();
        }
        for &(var, degree) in degrees.iter() {
            let (rows, Axis { stride, length }) =
                (conversion(degree as usize, side(var), budget)?, axis(var));
            let mut converted = vec![Integer::ZERO; exact.len()];
            for (at, c) in exact.iter().enumerate().filter(|entry| !entry.1.is_zero()) {
                let i = at / stride % length;
                budget.spend(length * Integer::product_ticks(c.words(), rows[0][0].words()))?;
                let line = converted[at - i * stride..].iter_mut().step_by(stride);
                line.zip(&rows[i]).for_each(|(sum, weight)| sum.add_product(c, weight));
            }
            exact = converted;
        }
        let signs = exact.iter().map(Integer::sign);
        let signs = [signs.clone().min(), signs.max()].map(|sign| sign.expect("a coefficient"));
        let bits = exact.iter().map(Integer::bits).max().unwrap_or(0) as i64;
        let coefficients = exact.into_iter().map(|c| Dyadic::new(c, -bits).to_f64()).collect();
        Ok(Tensor { degrees, coefficients, error: 2.0 * f64::EPSILON, signs, is_blurred: false })
    }

    /// The truth of `poly relation 0`, if it is the same on the whole closed box.
    pub fn decides(&self, relation: Relation) -> Option<bool> {
        relation.on_signs(self.signs)
    }

    /// The likely sign at the lowest corner of the box.
    pub fn sign_at_corner(&self) -> Sign {
        let value = self.coefficients[0];
        if value.abs() <= self.error { Sign::Zero } else { value.total_cmp(&0.0).into() }
    }

    /// Whether computing it anew might decide more.
    pub fn is_blurred(&self) -> bool {
        self.is_blurred
    }

    pub fn ticks(&self) -> usize {
        2 + self.coefficients.len() / 8
    }

    /// The least and the greatest coefficient.
    pub fn range(&self) -> [f64; 2] {
        let widen = |[low, high]: [f64; 2], &c: &f64| {
            [if c < low { c } else { low }, if c > high { c } else { high }]
        };
        self.coefficients.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
    }

    /// The least and the greatest slope along an axis, in units of the box, and 0.
    pub fn slopes(&self, var: Var) -> [f64; 2] {
        let Some(Axis { stride, length }) = Axis::of(&self.degrees, var) else { return [0.0; 2] };
        let (mut low, mut high) = (0.0, 0.0);
        for block in self.coefficients.chunks_exact(stride * length) {
            for step in block.iter().zip(&block[stride..]).map(|(a, b)| b - a) {
                low = if step < low { step } else { low };
                high = if step > high { step } else { high };
            }
        }
        [low, high].map(|step| step * (length - 1) as f64)
    }

    /// The forms on the lower and the upper half, by de Casteljau's algorithm.
    pub fn halves(&self, var: Var) -> [Tensor; 2] {
        let Some(Axis { stride, length }) = Axis::of(&self.degrees, var) else {
            return [self.clone(), self.clone()];
        };
        let [mut lower, mut upper] = [(); 2].map(|()| self.coefficients.clone());
        let blocks =
            lower.chunks_exact_mut(stride * length).zip(upper.chunks_exact_mut(stride * length));
        for (lower, upper) in blocks {
            for round in 1..length {
                for at in 0..(length - round) * stride {
                    upper[at] = (upper[at] + upper[at + stride]) / 2.0;
                }
                lower[round * stride..][..stride].copy_from_slice(&upper[..stride]);
            }
        }
        // A mean of two numbers of at most 1 keeps their error, and is rounded by less than ε.
        [lower, upper].map(|half| self.with(half, self.error + length as f64 * f64::EPSILON))
    }

    fn with(&self, coefficients: Vec<f64>, error: f64) -> Tensor {
        let mut new = Tensor { degrees: self.degrees.clone(), coefficients, error, ..*self };
        let [low, high] = new.range();
        let least = if low > error { Sign::Positive } else { Sign::Negative };
        let greatest = if high < -error { Sign::Negative } else { Sign::Positive };
        // The new coefficients are convex combinations of the old.
        new.signs = [least.max(self.signs[0]), greatest.min(self.signs[1])];
        new.is_blurred = low.abs() <= error || high.abs() <= error;
        new
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};

    #[test]
    fn halves_agree_with_exact_forms_and_enclose_the_values() {
        for_seeds(200, |rng, budget| {
            let poly = random_poly(rng, 3, 4, 6, 4);
            let mut sides =
                [(); 3].map(|()| [rng.i32(-9..1), rng.i32(1..9)].map(|n| Rational::new(n, 3)));
            let mut tensor = Tensor::new(&poly, |var| sides[var.index()].each_ref(), budget)?;
            for _ in 0..12 {
                let (var, half) = (rng.usize(..3), rng.usize(..2));
                sides[var][1 - half] = sides[var][0].midpoint(&sides[var][1]);
                tensor = tensor.halves(Var::new(var))[half].clone();
                let exact = Tensor::new(&poly, |var| sides[var.index()].each_ref(), budget)?;
                assert!(tensor.signs[0] <= exact.signs[0] && exact.signs[1] <= tensor.signs[1]);
                assert!(tensor.is_blurred || tensor.signs == exact.signs);
                let share = Rational::new(rng.i32(0..=4), 4);
                let point = sides.each_ref().map(|[low, high]| low + (high - low) * &share);
                let sign = poly.evaluate(|var| &point[var.index()], budget)?.sign();
                assert!((exact.signs[0]..=exact.signs[1]).contains(&sign));
            }
            Ok(())
        });
    }
}
