//! The `fm` module: Fourier–Motzkin elimination on the linear constraints, guided by a model.
//!
//! Variables get values in ascending order. Where the bounds on one leave no value, the two that
//! clash are combined into a constraint on earlier variables, and the search goes back to those.
//! So only the combinations that some conflict asks for are ever formed.

use std::collections::BTreeMap;

use super::{Backend, ConstraintId, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample};

/// Stands for one side of a disequation while that side is tried.
const TRIAL: ConstraintId = ConstraintId(u32::MAX);

/// A constraint on its highest variable, whose coefficient is positive.
struct Bound {
    constraint: Constraint,
    /// The added constraints that it follows from, sorted.
    origins: Vec<ConstraintId>,
}

#[derive(Clone, Default)]
struct Point(BTreeMap<Var, Rational>);

impl Point {
    fn value(&self, poly: &Poly, budget: &Budget) -> Limited<Rational> {
        static ZERO: Rational = Rational::ZERO;
        budget.spend(10 * poly.terms().len())?;
        let value = |monomial: &crate::poly::Monomial| {
            monomial.powers().first().map(|power| self.0.get(&power.0).unwrap_or(&ZERO))
        };
        let terms = poly.terms().iter().map(|(monomial, c)| {
            value(monomial).unwrap_or(&Rational::ONE) * Rational::from(c.clone())
        });
        Ok(terms.fold(Rational::ZERO, |sum, term| sum + term))
    }
}

#[derive(Default)]
pub struct FourierMotzkin {
    bounds: BTreeMap<Var, Vec<Bound>>,
    /// Disequations and constraints that are not linear.
    others: Vec<(ConstraintId, Constraint)>,
    /// Removed since the last check. What follows from them goes at the next one.
    removed: Vec<ConstraintId>,
    added: Vec<Bound>,
    point: Point,
}

type Conflict = Vec<ConstraintId>;

fn union(a: &[ConstraintId], b: &[ConstraintId]) -> Conflict {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

impl FourierMotzkin {
    fn insert(&mut self, bound: Bound) -> Var {
        let var = bound.constraint.poly.terms()[0].0.powers()[0].0;
        self.bounds.entry(var).or_default().push(bound);
        var
    }

    /// Finds a point within all bounds, close to the last one.
    fn solve(&mut self, budget: &Budget) -> Limited<Option<Conflict>> {
        self.removed.sort_unstable();
        for bounds in self.bounds.values_mut().filter(|_| !self.removed.is_empty()) {
            bounds.retain(|bound| {
                bound.origins.iter().all(|id| self.removed.binary_search(id).is_err())
            });
        }
        self.removed.clear();
        std::mem::take(&mut self.added).into_iter().for_each(|bound| _ = self.insert(bound));
        let mut next = Var(0);
        while let Some((&var, bounds)) = self.bounds.range(next..).next() {
            let old = self.point.0.remove(&var).unwrap_or_default();
            // The tightest lower and upper bound, each as a value and a side of it.
            let mut tightest: [Option<((Rational, i8), &Bound)>; 2] = [None, None];
            for bound in bounds {
                let Constraint { poly, relation } = &bound.constraint;
                let limit =
                    -self.point.value(poly, budget)? / Rational::from(poly.terms()[0].1.clone());
                for (best, beyond) in tightest.iter_mut().zip([Sign::Negative, Sign::Positive]) {
                    let end = (limit.clone(), -(beyond as i8) * i8::from(relation.is_strict()));
                    if !relation.holds(beyond)
                        && best.as_ref().is_none_or(|old| Sign::from(old.0.cmp(&end)) == beyond)
                    {
                        *best = Some((end, bound));
                    }
                }
            }
            if let [Some((low, lower)), Some((high, upper))] = &tightest
                && low > high
            {
                // An equation clashes with one of the two as well, and eliminates without loss.
                let equation =
                    bounds.iter().find(|bound| bound.constraint.relation == Relation::Eq);
                let combined = match equation.map(|equation| (equation, combine(equation, upper))) {
                    Some((_, Err(origins))) if !origins.is_empty() => Err(origins),
                    Some((_, Ok(bound)))
                        if !bound
                            .constraint
                            .relation
                            .holds(self.point.value(&bound.constraint.poly, budget)?.sign()) =>
                    {
                        Ok(bound)
                    }
                    Some((equation, _)) => combine(lower, equation),
                    None => combine(lower, upper),
                };
                self.point.0.insert(var, old);
                match combined {
                    Ok(bound) => next = self.insert(bound),
                    Err(origins) => return Ok(Some(origins)),
                }
                continue;
            }
            let [low, high] = tightest.map(|end| end.map(|end| end.0));
            let here = (old, 0);
            let value = match (&low, &high) {
                _ if low.as_ref().is_none_or(|low| *low <= here)
                    && high.as_ref().is_none_or(|high| here <= *high) =>
                {
                    here.0
                }
                (Some(low), Some(high)) if low == high => low.0.clone(),
                _ => Rational::simplest_between(
                    low.as_ref().map(|end| &end.0),
                    high.as_ref().map(|end| &end.0),
                ),
            };
            self.point.0.insert(var, value);
            next = Var(var.0 + 1);
        }
        Ok(None)
    }

    /// Moves the point off the hyperplane of the disequation at `place`, and onto no earlier one.
    /// A convex set that lies in none of finitely many hyperplanes does not lie in their union.
    fn avoid(&mut self, place: usize, budget: &Budget) -> Limited<Option<Conflict>> {
        let (id, Constraint { poly, .. }) = self.others[place].clone();
        let (start, mut conflict) = (self.point.clone(), vec![id]);
        for relation in [Relation::Lt, Relation::Gt] {
            self.add(TRIAL, &Constraint { poly: poly.clone(), relation });
            let found = self.solve(budget);
            self.remove(TRIAL);
            match found? {
                Some(origins) => conflict = union(&conflict, &origins),
                None => return self.approach(&start, place, budget).map(|()| None),
            }
        }
        conflict.retain(|&origin| origin != TRIAL);
        Ok(Some(conflict))
    }

    /// Halves the way back to `start` until the point is on no hyperplane before `place`.
    fn approach(&mut self, start: &Point, place: usize, budget: &Budget) -> Limited<()> {
        let mut at = 0;
        while let Some((_, earlier)) = self.others[..place].get(at) {
            at += 1;
            if earlier.poly.is_linear() && self.point.value(&earlier.poly, budget)?.is_zero() {
                for (var, value) in &mut self.point.0 {
                    *value = value.midpoint(start.0.get(var).unwrap_or(&Rational::ZERO));
                }
                at = 0;
            }
        }
        Ok(())
    }
}

/// Eliminates the highest variable from a lower and an upper bound. If no variable is left: the
/// origins of a contradiction, or none if the result is true.
fn combine(lower: &Bound, upper: &Bound) -> Result<Bound, Conflict> {
    let (low, high) = (&lower.constraint, &upper.constraint);
    let gap = low.poly.scale(&high.poly.terms()[0].1) - high.poly.scale(&low.poly.terms()[0].1);
    let relation = match (low.relation, high.relation) {
        (Relation::Eq, Relation::Eq) => Relation::Eq,
        (a, b) if a.is_strict() || b.is_strict() => Relation::Gt,
        _ => Relation::Ge,
    };
    let origins = union(&lower.origins, &upper.origins);
    match Constraint::new(gap, relation) {
        Decided::When(constraint) => Ok(Bound { constraint, origins }),
        Decided::Always => Err(Vec::new()),
        Decided::Never => Err(origins),
    }
}

impl Module for FourierMotzkin {
    fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        if constraint.poly.is_linear() && constraint.relation != Relation::Ne {
            self.added.push(Bound { constraint: constraint.clone(), origins: vec![id] });
        } else {
            self.others.push((id, constraint.clone()));
        }
    }

    fn remove(&mut self, id: ConstraintId) {
        self.others.retain(|other| other.0 != id);
        self.added.retain(|bound| bound.origins != [id]);
        self.removed.push(id);
    }

    fn check(
        &mut self,
        _: &[Member],
        _: &mut dyn Backend,
        _: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let mut conflict = self.solve(budget)?;
        for place in 0..self.others.len() {
            let poly = &self.others[place].1.poly;
            if conflict.is_none() && poly.is_linear() && self.point.value(poly, budget)?.is_zero() {
                conflict = self.avoid(place, budget)?;
            }
        }
        if let Some(conflict) = conflict {
            return Ok(Verdict::Infeasible(conflict));
        }
        let mut sample = Sample::default();
        self.point.0.iter().for_each(|(&var, value)| sample.set(var, value.clone()));
        for (_, constraint) in &self.others {
            if !constraint.holds_at(&sample, budget)? {
                return Ok(Verdict::NotMine);
            }
        }
        Ok(Verdict::Sat(sample))
    }
}
