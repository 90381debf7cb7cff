//! Polynomials with interval coefficients in Bernstein form, and their interval zeros.

use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Integer, Interval, Sign};

/// A positive multiple of a family of polynomials, in the Bernstein basis of `range`.
pub struct IntervalPolynomial {
    coefficients: Vec<Interval>,
    range: Interval,
    precision: usize,
}

impl IntervalPolynomial {
    /// From the coefficients of the powers, the constant term first.
    pub fn new(
        powers: &[Interval],
        range: Interval,
        precision: usize,
        budget: &Budget,
    ) -> Limited<Self> {
        let (mut coefficients, mut factorial) = (Vec::<Interval>::new(), Integer::ONE);
        // Horner's scheme. A product with the variable raises the degree; nothing is divided by it.
        for (degree, power) in powers.iter().rev().enumerate() {
            budget.spend(
                (degree + 1) * (100 + 8 * Integer::product_ticks(precision / 64, precision / 64)),
            )?;
            factorial *= &Integer::from(degree.max(1));
            let constant = power.mul(&Interval::of_integer(&factorial, precision), precision);
            let mut raised = vec![constant; degree + 1];
            for (i, c) in coefficients.iter().enumerate() {
                for (place, end, weight) in
                    [(i, &range.low, degree - i), (i + 1, &range.high, i + 1)]
                {
                    let factor = Interval::point(end * Dyadic::from(Integer::from(weight)));
                    raised[place] = raised[place].add(&c.mul(&factor, precision), precision);
                }
            }
            coefficients = raised;
        }
        Ok(IntervalPolynomial { coefficients, range, precision })
    }

    /// Intervals that hold every zero in the range of every member of the family. A piece is
    /// halved at most `depth` times.
    pub fn zeros(self, depth: usize, budget: &Budget) -> Limited<Vec<Interval>> {
        let (mut zeros, mut pending) = (Vec::<Interval>::new(), vec![(self, depth)]);
        while let Some((piece, depth)) = pending.pop() {
            // The values lie in the hull of all the coefficients, the one of index 0 included.
            let all = |test: &dyn Fn(&Interval) -> bool| piece.coefficients.iter().all(test);
            if all(&|c| c.low.sign() == Sign::Positive) || all(&|c| c.high.sign() == Sign::Negative)
            {
                continue;
            }
            if depth > 0 && !all(&|c| c.low.sign() <= Sign::Zero && c.high.sign() >= Sign::Zero) {
                pending
                    .extend(piece.halves(budget)?.into_iter().rev().map(|half| (half, depth - 1)));
            } else if let Some(last) = zeros.last_mut().filter(|last| last.high == piece.range.low)
            {
                last.high = piece.range.high;
            } else {
                zeros.push(piece.range);
            }
        }
        Ok(zeros)
    }

    /// De Casteljau's algorithm at the midpoint.
    fn halves(self, budget: &Budget) -> Limited<[Self; 2]> {
        let IntervalPolynomial { coefficients: mut right, range, precision } = self;
        let mut left = Vec::new();
        for end in (0..right.len()).rev() {
            budget.spend((end + 1) * (30 + precision / 64))?;
            left.push(right[0].clone());
            for i in 0..end {
                let sum = right[i].add(&right[i + 1], precision);
                right[i] = Interval { low: sum.low.scaled(-1), high: sum.high.scaled(-1) };
            }
        }
        let middle = range.low.midpoint(&range.high);
        let parts = [(left, range.low, middle.clone()), (right, middle, range.high)];
        Ok(parts.map(|(coefficients, low, high)| Self {
            coefficients,
            range: Interval { low, high },
            precision,
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_upoly};
    use crate::real::real_roots;

    #[test]
    fn the_interval_zeros_are_the_roots() {
        for_seeds(200, |rng, budget| {
            let degree = rng.usize(1..7);
            let poly = random_upoly(rng, degree, 3).squarefree_part(budget)?;
            let powers =
                Vec::from_iter(poly.coefficients().iter().map(|c| Interval::of_integer(c, 99)));
            let range = Interval { low: -Dyadic::power_of_two(4), high: Dyadic::power_of_two(5) };
            let zeros = IntervalPolynomial::new(&powers, range, 99, budget)?.zeros(30, budget)?;
            let roots = real_roots(&poly, budget)?;
            assert_eq!(zeros.len(), roots.len());
            for (zero, root) in zeros.iter().zip(roots) {
                assert!(root.compare_rational(&zero.low.to_rational(), budget)?.is_ge());
                assert!(root.compare_rational(&zero.high.to_rational(), budget)?.is_le());
            }
            Ok(())
        });
    }
}
