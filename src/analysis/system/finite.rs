//! Systems with infinitely many complex solutions. The real ones may still be few: x² + y² = 0.

use super::Infinite;
use crate::analysis::query::find_point;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::cell::sections;
use crate::real::{Algebraic, Constraint, Sample};
use crate::theory::Context;

/// The most work for finding the dimension, once the solutions are known to be infinitely many.
const DIMENSION_TICKS: u64 = 100_000_000;

/// Finds solution after solution, each outside what is known, and looks at the cell around it.
struct Search<'a> {
    clauses: Vec<Vec<Decided<Constraint>>>,
    polys: Vec<Poly>,
    named: usize,
    cx: Context,
    budget: &'a Budget,
}

/// The solutions, in the variables `0..named`, of constraints that may hold higher variables too.
pub fn enumerate(
    constraints: &[Constraint],
    named: usize,
    budget: &Budget,
) -> Limited<Result<Vec<Sample>, Infinite>> {
    let clauses = constraints.iter().map(|c| vec![Decided::When(c.clone())]).collect();
    let polys = constraints.iter().map(|c| Poly::clone(&c.poly)).collect();
    let mut search = Search { clauses, polys, named, cx: Context::default(), budget };
    let mut points = Vec::new();
    while let Some((mut best, outside)) = search.next()? {
        if best.free.is_empty() {
            let mut elsewhere = Vec::new();
            for (var, value) in best.point.iter() {
                let pins = Constraint::pinning(var, value, budget)?;
                elsewhere.extend(pins.iter().map(|pin| Decided::When(pin.negated())));
            }
            search.clauses.push(elsewhere);
            points.push(best.point);
            continue;
        }
        search.clauses.push(outside);
        let rest = budget.attempt(DIMENSION_TICKS, || {
            while let Some((other, outside)) = search.next()? {
                search.clauses.push(outside);
                if other.free.len() > best.free.len() {
                    best = other;
                }
            }
            Ok(())
        })?;
        return Ok(Err(Infinite { is_highest: rest.is_some(), ..best }));
    }
    Ok(Ok(points))
}

impl Search<'_> {
    /// A solution with the variables that are free in its cell, and a clause that excludes a set which
    /// holds that point and has no higher dimension than the cell.
    fn next(&mut self) -> Limited<Option<(Infinite, Vec<Decided<Constraint>>)>> {
        let budget = self.budget;
        let Some(model) = find_point(self.clauses.clone(), &mut self.cx, budget)? else {
            return Ok(None);
        };
        let (mut whole, mut point) = (Sample::default(), Sample::default());
        let mut free = Vec::from_iter((0..self.named).map(Var::new));
        for var in self.polys.iter().flat_map(Poly::variables).chain(free.iter().copied()) {
            whole.set(var, model.get(var).unwrap_or(&Algebraic::ZERO).simplified(budget)?);
        }
        whole.iter().take(self.named).for_each(|(var, value)| point.set(var, value.clone()));
        let mut outside = Vec::new();
        for (var, poly) in sections(&self.polys, &whole, &mut Default::default(), budget)? {
            if var.index() >= self.named {
                continue;
            }
            free.retain(|&other| other != var);
            outside.push(Constraint::new(Poly::clone(&poly), Relation::Ne));
            // Where this coefficient does not vanish, the section's variable has finitely many values.
            for coefficient in poly.coefficients(var).into_iter().rev() {
                if !whole.sign(&coefficient, budget)?.is_zero() {
                    outside.push(Constraint::new(coefficient, Relation::Eq));
                    break;
                }
            }
        }
        Ok(Some((Infinite { point, free, is_highest: false, cell: None }, outside)))
    }
}
