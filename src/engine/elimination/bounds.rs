//! What the bounds of variables decide, and bounds that other units imply.

use std::sync::Arc;

use super::Elimination;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Integer, Range, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::proof::{Product, Why, bounds_of};
use crate::real::contract::Ranges;
use crate::real::{Constraint, real_roots};

impl Elimination {
    /// The box of the stated bounds, with a unit for each of its ends. If it is empty, the problem
    /// gets the empty clause.
    pub fn bounds(&mut self) -> Ranges {
        self.problem.trace_stated_bounds();
        self.problem.stated_bounds().unwrap_or_else(|| {
            let units = self.problem.units().map(|unit| unit.1);
            let bounds = Vec::from_iter(units.filter(|unit| unit.as_bound().is_some()));
            self.refute(&bounds, self.deny(&bounds, || Why::Box));
            self.problem.clauses.push(Vec::new());
            Ranges::default()
        })
    }

    /// Whether interval arithmetic shows the claim on the box of the stated bounds. It is then a
    /// unit of the proof.
    pub(super) fn encloses(
        &self,
        ranges: &Ranges,
        claim: &Constraint,
        budget: &Budget,
    ) -> Limited<bool> {
        let holds = ranges.enclose(&claim.poly, budget)?.decides(claim.relation) == Some(true);
        if holds && let Some(proof) = &self.problem.proof {
            proof.enclose(claim, ranges);
        }
        Ok(holds)
    }

    /// States the bounds that are missing and follow from one unit, until there are no more.
    pub fn add_missing_bounds(&mut self, budget: &Budget) -> Limited<()> {
        self.simplify(budget)?;
        let units = Vec::from_iter(self.problem.units().map(|unit| unit.1));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.is_refuted() {
            let mut ranges = self.bounds();
            for unit in &units {
                budget.spend(20 * self.problem.reals.min(100))?;
                if self.contract(unit, &ranges, budget)?
                    || self.bound_ball(unit, &ranges, budget)?
                {
                    (ranges, has_changed) = (self.bounds(), true);
                }
            }
        }
        Ok(())
    }

    /// By solving for each term. Returns whether there is a new bound.
    fn contract(&mut self, unit: &Constraint, ranges: &Ranges, budget: &Budget) -> Limited<bool> {
        let (mut implied, clauses) = (ranges.clone(), self.problem.clauses.len());
        for var in implied.contract(unit, budget)?.unwrap_or_default() {
            for bound in missing(var, ranges.get(var), implied.get(var)) {
                let value = bound.as_bound().expect("a bound").1;
                let outside = Range::compared(bound.relation.negated(), value);
                let (outside, mut beyond) =
                    (ranges.get(var).intersection(&outside), ranges.clone());
                if outside.is_empty() {
                    continue;
                }
                beyond.set(var, outside);
                if beyond.enclose(&unit.poly, budget)?.decides(unit.relation) == Some(false) {
                    if let Some(proof) = &self.problem.proof {
                        let premises = [bounds_of(&unit.poly, ranges), vec![unit.clone()]].concat();
                        proof.infer(&[proof.constraint(&bound)], &premises, Why::Box);
                    }
                    self.add_unit(bound);
                }
            }
        }
        Ok(self.problem.clauses.len() > clauses)
    }

    /// For an ellipsoid in any position. Returns whether there is a new bound.
    fn bound_ball(&mut self, unit: &Constraint, ranges: &Ranges, budget: &Budget) -> Limited<bool> {
        let clauses = self.problem.clauses.len();
        for var in unit.poly.variables() {
            let range = ranges.get(var);
            if (range.low.is_none() || range.high.is_none())
                && let Some(shadow) = self.shadow(unit, var, budget)?
                && let roots = real_roots(&shadow.poly.to_univariate(), budget)?
                && let Some((least, greatest)) = roots.first().zip(roots.last())
            {
                let ([low, _], [_, high]) =
                    (least.bounds(16, budget)?, greatest.bounds(16, budget)?);
                let between = Range::point(low).hull(&Range::point(high));
                for bound in missing(var, range, &between) {
                    // This lemma has one variable, so it is easily derived when it is needed.
                    let lemma = self.exclusion(&[shadow.clone(), bound.negated()]);
                    let steps = [lemma, self.exclusion(&[shadow.negated()])];
                    let bound = self.problem.atoms.literal(bound);
                    self.add(vec![bound], steps);
                }
            }
        }
        Ok(self.problem.clauses.len() > clauses)
    }

    /// Projects an ellipsoid to one axis by completing squares: `4a·p = (2ay + b)² + 4ac − b²` for
    /// `p = ay² + by + c`. The result, an upper limit on a parabola, is a unit of the proof.
    fn shadow(&self, unit: &Constraint, var: Var, budget: &Budget) -> Limited<Option<Constraint>> {
        // The leading coefficient of a constraint is positive.
        let is_bowl = |c: &Constraint| {
            matches!(c.relation, Relation::Lt | Relation::Le | Relation::Eq)
                && c.poly.total_degree() == 2
                && c.poly.degrees().iter().all(|&(y, degree)| {
                    degree == 2 && c.poly.leading_coefficient(y).constant_term().is_positive()
                })
        };
        let mut known = unit.clone();
        while is_bowl(&known) && known.poly.contains(var) {
            let Some(other) = known.poly.variables().into_iter().find(|&y| y != var) else {
                return Ok(Some(known));
            };
            let scale = known.poly.leading_coefficient(other).constant_term() * Integer::from(4);
            let slope = known.poly.derivative(other);
            let rest = known.poly.scale(&scale) - slope.pow(2, budget)?;
            let relation = if known.relation == Relation::Lt { Relation::Lt } else { Relation::Le };
            let Decided::When(next) = Constraint::new(rest.clone(), relation) else { break };
            if let Some(proof) = &self.problem.proof {
                let product =
                    |coefficient, poly, n| Product { coefficient, powers: vec![(poly, n)] };
                let identity = vec![
                    product(-scale, known.poly.clone(), 1),
                    product(Integer::ONE, Arc::new(slope), 2),
                    product(Integer::ONE, Arc::<Poly>::new(rest), 1),
                ];
                proof.infer(&[proof.constraint(&next)], &[known], Why::Identity(identity));
            }
            known = next;
        }
        Ok(None)
    }
}

/// Short bounds a little outside the implied range, on the sides where none is stated.
fn missing(var: Var, stated: &Range, implied: &Range) -> Vec<Constraint> {
    let sides = [
        (&stated.low, &implied.low, Relation::Ge, -1),
        (&stated.high, &implied.high, Relation::Le, 1),
    ];
    let bounds = sides.into_iter().filter_map(|(stated, implied, relation, outwards)| {
        let end = &implied.as_ref().filter(|_| stated.is_none())?.value;
        let far = end + end.abs() * Rational::new(outwards, 16);
        let value = match end.is_zero() {
            true => far,
            false => Rational::simplest_between(Some(end.min(&far)), Some(end.max(&far))),
        };
        Some(Constraint::bound(var, relation, &value))
    });
    bounds.collect()
}
