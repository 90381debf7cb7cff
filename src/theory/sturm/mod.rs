//! The `sturm` module: decides constraints in one variable by Tarski queries (Ben-Or, Kozen and
//! Reif, "The complexity of elementary algebra and geometry").

#[cfg(test)]
mod tests;

use super::conjunction::{LastModel, independent_groups};
use super::{Backend, ConstraintId, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation, Sign};
use crate::poly::Var;
use crate::real::sturm::{OpenInterval, failures};
use crate::real::{Constraint, RealSet, Sample};
use crate::sort::StableSort;

/// Where the degrees add up to more, root isolation is faster, so the later modules come first.
const MAX_DEGREE: u32 = 6;

#[derive(Default)]
pub struct Sturm {
    model: LastModel,
}

impl Module for Sturm {
    fn needs_few_variables(&self) -> bool {
        true
    }

    fn check(
        &mut self,
        held: &[Member],
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let mut all_decided = true;
        for members in independent_groups(held, budget)? {
            let vars = members[0].1.poly.variables();
            if vars.len() > 1 || members.iter().any(|member| member.1.poly.variables() != vars) {
                all_decided = false;
            } else if !self.model.satisfies(&members, budget)? {
                let (ids, constraints) = by_degree(members);
                match solve(&constraints, vars[0], rest, cx, budget)? {
                    Ok(sample) => self.model.adopt(&sample, &constraints),
                    Err(subset) => {
                        return Ok(Verdict::Infeasible(subset.iter().map(|&at| ids[at]).collect()));
                    }
                }
            }
        }
        Ok(if all_decided { Verdict::Sat(self.model.sample()) } else { Verdict::NotMine })
    }
}

fn by_degree(mut members: Vec<Member>) -> (Vec<ConstraintId>, Vec<Constraint>) {
    members.stable_sort_by_key(|member| member.1.poly.total_degree());
    members.into_iter().unzip()
}

fn solve(
    constraints: &[Constraint],
    var: Var,
    rest: &mut dyn Backend,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Result<Sample, Vec<usize>>> {
    let degrees = constraints.iter().map(|constraint| constraint.poly.total_degree());
    if degrees.filter(|&degree| degree > 1).sum::<u32>() > MAX_DEGREE {
        match rest.solve(constraints, cx, budget)? {
            Verdict::Sat(sample) => return Ok(Ok(sample)),
            Verdict::Infeasible(subset) => return Ok(Err(subset)),
            _ => {}
        }
    }
    if let Some(failures) = refute(constraints, budget)? {
        return Ok(Err(hitting_set(failures)));
    }
    // The queries tell that there is a solution, and isolation tells where.
    let mut sample = Sample::default();
    let value = RealSet::satisfying(constraints, var, &sample, budget)?.simplest(budget)?;
    sample.set(var, value.expect("the queries found a solution"));
    Ok(Ok(sample))
}

/// As [`failures`], on the whole line. The tightest bounds give the interval of the queries.
fn refute(constraints: &[Constraint], budget: &Budget) -> Limited<Option<Vec<Vec<usize>>>> {
    let (mut bounds, mut inner, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for (at, constraint) in constraints.iter().enumerate() {
        let Constraint { poly, relation } = constraint;
        match constraint.as_bound().filter(|_| *relation != Relation::Ne) {
            Some((_, value)) => bounds.push((value, at)),
            None => {
                inner.push((poly.to_univariate(), *relation));
                places.push(at);
            }
        }
    }
    let excluding = |side| bounds.iter().filter(move |b| !constraints[b.1].relation.holds(side));
    let (low, high) = (excluding(Sign::Negative).max(), excluding(Sign::Positive).min());
    let mut found = Vec::new();
    for (value, at) in [low, high].into_iter().flatten() {
        found.extend([vec![*at], failing_at(value, constraints, budget)?]);
    }
    if found.iter().any(Vec::is_empty) {
        return Ok(None);
    }
    let [low, high] = [low, high].map(|bound| bound.map(|bound| bound.0.clone()));
    if low.as_ref().zip(high.as_ref()).is_none_or(|(low, high)| low < high) {
        let interval = &mut OpenInterval { low, high, budget };
        let Some(inside) = failures(interval, &inner, budget)? else { return Ok(None) };
        found.extend(inside.iter().map(|set| set.iter().map(|&at| places[at]).collect()));
    }
    Ok(Some(found))
}

fn failing_at(
    point: &Rational,
    constraints: &[Constraint],
    budget: &Budget,
) -> Limited<Vec<usize>> {
    let mut failing = Vec::new();
    for (at, Constraint { poly, relation }) in constraints.iter().enumerate() {
        let dense = poly.to_univariate();
        budget.spend(20 + dense.evaluation_ticks(point.bits()))?;
        failing.extend((!relation.holds(dense.sign_at(point))).then_some(at));
    }
    Ok(failing)
}

/// A member of each set, with few in all: the smallest sets choose first.
fn hitting_set(mut sets: Vec<Vec<usize>>) -> Vec<usize> {
    sets.stable_sort_by_key(Vec::len);
    let mut chosen = Vec::new();
    for set in sets {
        if !set.iter().any(|member| chosen.contains(member)) {
            chosen.push(set[0]);
        }
    }
    chosen
}
