//! Finds models far from the origin or close to it, where one monomial dominates each polynomial
//! (Sturm, "Subtropical real root finding"; Fontaine, Ogawa, Sturm and Vu for several).
//!
//! For an equation it finds a point on each side, and then a root between the two.

mod direction;

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::number::{Decided, Relation, Sign};
use crate::poly::Var;
use crate::real::{Constraint, Sample};
use crate::theory::Context;
use direction::Direction;

/// The positive orthant comes first, and then random ones.
const ORTHANTS: usize = 12;

pub struct Subtropical {
    problem: Arc<Problem>,
    rng: fastrand::Rng,
    orthants: usize,
    /// The searches of this orthant that have not ended, and the points of those that have.
    searches: Vec<Direction>,
    points: Vec<Model>,
}

impl Subtropical {
    pub fn new(problem: Arc<Problem>, seed: u64) -> Self {
        Subtropical {
            problem,
            rng: fastrand::Rng::with_seed(seed),
            orthants: 0,
            searches: Vec::new(),
            points: Vec::new(),
        }
    }

    fn equation(&self) -> Option<(Lit, Constraint)> {
        self.problem
            .units()
            .filter(|unit| unit.1.relation == Relation::Eq)
            .max_by_key(|unit| unit.1.poly.terms().len())
    }

    /// Returns false if no orthant is left to try.
    fn next_orthant(&mut self) -> bool {
        let Some(bounds) = self.problem.stated_bounds() else { return false };
        let allows = |var: usize, sign| bounds.get(Var::new(var)).allows(sign);
        let used = self.problem.used_reals();
        let has_choice = used
            .iter()
            .any(|var| allows(var.index(), Sign::Negative) && allows(var.index(), Sign::Positive));
        if self.orthants >= if has_choice { ORTHANTS } else { 1 } {
            return false;
        }
        let is_negative = |var| {
            allows(var, Sign::Negative)
                && (!allows(var, Sign::Positive) || (self.orthants > 0 && self.rng.bool()))
        };
        let negative: Vec<_> = (0..self.problem.reals).map(is_negative).collect();
        let equation = self.equation();
        let sides =
            if equation.is_some() { &[Relation::Lt, Relation::Gt][..] } else { &[Relation::Eq] };
        for &relation in sides {
            let mut problem = Problem::clone(&self.problem);
            problem.replace(
                equation
                    .iter()
                    .map(|(lit, c)| {
                        (*lit, vec![Decided::When(Constraint { relation, ..c.clone() })])
                    })
                    .collect(),
            );
            self.searches.push(Direction::new(problem, negative.clone()));
        }
        self.orthants += 1;
        true
    }

    /// Changes one coordinate at a time, so that the root has only one that is irrational.
    fn root_between(
        &self,
        equation: &Constraint,
        from: &Model,
        to: &Sample,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        let (mut model, start) = (from.clone(), from.reals.sign(&equation.poly, budget)?);
        for (var, value) in to.iter() {
            model.reals.set(var, value.clone());
            if model.reals.sign(&equation.poly, budget)? != start {
                for root in model.reals.roots(&equation.poly, var, budget)?.unwrap_or_default() {
                    model.reals.set(var, root.simplified(budget)?);
                    if self.problem.is_satisfied_by(&model, budget)? {
                        return Ok(Some(model));
                    }
                }
                break;
            }
        }
        Ok(None)
    }
}

impl Engine for Subtropical {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            while let Some(search) = self.searches.last_mut() {
                let Some(point) = search.find(cx, budget)? else { break };
                self.points.push(point);
                self.searches.pop();
            }
            let model = match (&self.points[..], self.equation()) {
                ([point], None) => Some(point.clone()),
                ([from, to], Some((_, equation))) => {
                    self.root_between(&equation, from, &to.reals, budget)?
                }
                _ => None,
            };
            (self.searches, self.points) = Default::default();
            if let Some(model) = model {
                return Ok(Outcome::Sat(model));
            } else if !self.next_orthant() {
                return Ok(Outcome::GaveUp);
            }
            budget.spend(20 * self.problem.size())?;
        }
    }
}
