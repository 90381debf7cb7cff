//! What the multipliers of an infeasible program prove. An `unsat` rests on this, and not on the
//! simplex (Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming").

use std::sync::Arc;

use super::{Given, Origin, Program, Sides, exact};
use crate::budget::Budget;
use crate::number::{Decided, FloatInterval, Integer, Rational, Relation};
use crate::poly::Poly;
use crate::proof::Product;
use crate::real::Constraint;

impl Program {
    /// Whether the sum of these multiples of rows is positive throughout the box, though each row is
    /// at most 0 at a model in it. Everything is rounded outwards.
    pub fn refutes(&self, multiples: &[(Origin, f64)], sides: &[Sides]) -> bool {
        let (mut sum, mut constant) =
            (vec![FloatInterval::ZERO; self.columns() - 1], FloatInterval::ZERO);
        for &(origin, factor) in multiples {
            if !(factor > 0.0 && factor.is_finite()) {
                return false;
            }
            let factor = FloatInterval::point(factor);
            match origin {
                Origin::Bound(_) => {}
                Origin::Given(index) => {
                    let given = &self.givens[index];
                    given.terms.iter().for_each(|&(at, c)| sum[at] = sum[at] + factor * c);
                    constant = constant + factor * given.constant;
                }
                Origin::Plane { product, corner, sign } => {
                    if !self.is_valid(product, corner, sign, sides) {
                        return false;
                    }
                    let ([x, y], [a, b]) =
                        (self.products[product], corner.map(FloatInterval::point));
                    let (factor, column) =
                        (if sign < 0.0 { -factor } else { factor }, self.vars.len() + product);
                    sum[column] = sum[column] + factor;
                    sum[x] = sum[x] - factor * b;
                    sum[y] = sum[y] - factor * a;
                    constant = constant + factor * a * b;
                }
            }
        }
        let terms = sum.into_iter().enumerate().map(|(at, c)| c * self.range(at, sides));
        terms.fold(constant, |all, term| all + term).low > 0.0
    }

    /// Whether `sign·(x − a)(y − b) ≤ 0` throughout the box.
    fn is_valid(&self, product: usize, [a, b]: [f64; 2], sign: f64, sides: &[Sides]) -> bool {
        let [x, y] = self.products[product];
        let allows = |axis: usize, end: f64, side: f64| match side > 0.0 {
            true => end <= sides[axis][0],
            false => end >= sides[axis][1],
        };
        (x == y && a == b && sign < 0.0)
            || [1.0, -1.0].into_iter().any(|side| allows(x, a, side) && allows(y, b, -side * sign))
    }

    /// The ends of the whole box.
    pub fn walls(&self) -> Vec<Constraint> {
        let ends = self.vars.iter().zip(&self.sides).flat_map(|(&var, &[low, high])| {
            [(low, Relation::Ge), (high, Relation::Le)]
                .map(|(end, relation)| Constraint::bound(var, relation, &exact(end)))
        });
        ends.collect()
    }

    /// For multiples that [refute](Self::refutes) a box: the units that they rest on besides its
    /// cuts, that their sum is at most 0 unless it is a constant, and the identity that shows it.
    pub fn combination(
        &self,
        multiples: &[(Origin, f64)],
    ) -> (Vec<Constraint>, Option<Constraint>, Vec<Product>) {
        let (mut units, mut terms) = (self.walls(), Vec::new());
        for &(origin, factor) in multiples {
            match origin {
                Origin::Bound(_) => {}
                Origin::Given(index) => {
                    let Given { unit, is_negated, .. } = &self.givens[index];
                    units.push(unit.clone());
                    let factor = exact(if *is_negated { -factor } else { factor });
                    terms.push((factor, vec![(unit.poly.clone(), 1)]));
                }
                Origin::Plane { product, corner, sign } => {
                    let (mut factor, mut powers) = (exact(sign * factor), Vec::new());
                    for (axis, end) in self.products[product].into_iter().zip(corner.map(exact)) {
                        factor = factor / Rational::from(end.denominator().clone());
                        powers
                            .push((Constraint::bound(self.vars[axis], Relation::Eq, &end).poly, 1));
                    }
                    if powers[0] == powers[1] {
                        powers = vec![(powers[0].0.clone(), 2)];
                    }
                    terms.push((factor, powers));
                }
            }
        }
        let common = terms.iter().fold(Integer::ONE, |all, term| all.lcm(term.0.denominator()));
        let (mut identity, mut sum, budget) = (Vec::new(), Poly::zero(), &Budget::unlimited());
        for (c, powers) in terms {
            let coefficient = c.numerator() * (&common / c.denominator());
            let mut factors =
                powers.iter().flat_map(|(poly, n)| std::iter::repeat_n(poly, *n as usize));
            let start = Poly::constant(coefficient.clone());
            sum =
                sum + factors.try_fold(start, |all, poly| all.mul(poly, budget)).expect("no limit");
            identity.push(Product { coefficient, powers });
        }
        identity
            .push(Product { coefficient: -Integer::ONE, powers: vec![(Arc::new(sum.clone()), 1)] });
        let claim = match Constraint::new(sum, Relation::Le) {
            Decided::When(claim) => Some(claim),
            Decided::Never => None,
            Decided::Always => unreachable!("the sum is positive in the box"),
        };
        (units, claim, identity)
    }
}
