//! Disjoint boxes around exact points, with decimal ends.

use super::Solution;
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::Poly;
use crate::real::Sample;
use crate::real::bernstein::Simplex;

/// The ends of a closed interval. They are equal for a value that is known to be rational.
pub type Bounds = [Rational; 2];

/// Rounds outward to a number of decimal places.
pub struct Grid<'a> {
    /// The most width, which is positive.
    pub precision: &'a Rational,
    pub budget: &'a Budget,
}

impl Grid<'_> {
    /// A box for each solution, with no point in common with another.
    pub fn boxes(&self, solutions: &[Solution]) -> Limited<Vec<Vec<Bounds>>> {
        let enclosure = |point: &Sample, width: &Rational| {
            let side = |(var, _)| self.bounds(point, &Poly::var(var), &Integer::ONE, width);
            point.iter().map(side).collect::<Limited<Vec<_>>>()
        };
        let meet =
            |a: &[Bounds], b: &[Bounds]| a.iter().zip(b).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1]);
        let boxes = solutions.iter().map(|solution| enclosure(&solution.point, self.precision));
        let (mut boxes, mut width) = (boxes.collect::<Limited<Vec<_>>>()?, self.precision.clone());
        loop {
            self.budget.spend(4 * boxes.len() * boxes.len())?;
            let all = 0..boxes.len();
            let is_crowded = |&i: &usize| all.clone().any(|j| i != j && meet(&boxes[i], &boxes[j]));
            let crowded: Vec<_> = all.clone().filter(is_crowded).collect();
            if crowded.is_empty() {
                return Ok(boxes);
            }
            width = if width < Rational::new(1, 10) { width.pow(2) } else { Rational::new(1, 100) };
            for i in crowded {
                boxes[i] = enclosure(&solutions[i].point, &width)?;
            }
        }
    }

    /// The barycentric coordinates of a point of the simplex.
    pub fn barycentric(&self, point: &Sample, simplex: &Simplex) -> Limited<Vec<Bounds>> {
        let coordinate = |(poly, divisor): &(Poly, Integer)| {
            if point.sign(poly, self.budget)?.is_zero() {
                return Ok([Rational::ZERO; 2]);
            }
            let bounds = self.bounds(point, poly, divisor, self.precision)?;
            Ok(bounds.map(|end| end.clamp(Rational::ZERO, Rational::ONE)))
        };
        simplex.coordinates.iter().map(coordinate).collect()
    }

    /// Encloses `poly/divisor` at the point.
    fn bounds(
        &self,
        point: &Sample,
        poly: &Poly,
        divisor: &Integer,
        width: &Rational,
    ) -> Limited<Bounds> {
        let divisor = Rational::from(divisor.clone());
        if poly.variables().iter().all(|&var| point.rational(var).is_some()) {
            let value =
                poly.evaluate(|var| point.rational(var).expect("tested"), self.budget)? / divisor;
            return Ok([value.clone(), value]);
        }
        let ten = Integer::from(10);
        let mut scale =
            ten.pow((width.reciprocal().ceil().bits().saturating_sub(1) * 3 / 10) as u32);
        while Rational::new(1, scale.clone()) > *width {
            scale *= &ten;
        }
        let mut bits = scale.bits() + 32;
        loop {
            let value = point.enclose(poly, bits, self.budget)?;
            let factor = Rational::from(scale.clone()) / &divisor;
            let [low, high] = [value.low, value.high].map(|end| end.to_rational() * &factor);
            let bounds = [low.floor(), high.ceil()].map(|end| Rational::new(end, scale.clone()));
            if &bounds[1] - &bounds[0] <= *width {
                return Ok(bounds);
            }
            // A value may sit on a line of the grid, and then needs two steps of a finer one.
            if high - low < Rational::new(1, 1000) {
                scale *= &ten;
            }
            bits *= 2;
        }
    }
}
