//! From a floating-point near-model to an exact one: round, then solve each equation for a variable.

use super::landscape::{Axis, Landscape, Literal};
use crate::budget::{Budget, Limited};
use crate::formula::{Model, Problem};
use crate::number::{Rational, Relation};
use crate::sort::StableSort;

/// Coarse rounding finds the short numbers that a tight constraint needs; fine rounding keeps margins.
const TOLERANCES: [f64; 4] = [2e-2, 1e-3, 1e-5, 1e-9];

/// The point with the simplest rationals within a tolerance.
pub fn rounded(problem: &Problem, landscape: &Landscape, point: &[f64], tolerance: f64) -> Model {
    let mut model = Model { booleans: vec![false; problem.atoms.count()], ..Model::default() };
    for (&axis, &x) in landscape.axes.iter().zip(point) {
        let ends = [x - tolerance, x + tolerance].map(Rational::from_f64);
        match (axis, ends) {
            (Axis::Boolean(var), _) => model.booleans[var.index()] = x > 0.0,
            (Axis::Real(var), [Some(low), Some(high)]) if low < high => {
                model.reals.set(var, Rational::simplest_between(Some(&low), Some(&high)))
            }
            (Axis::Real(var), [low, _]) => model.reals.set(var, low.unwrap_or_default()),
        }
    }
    model
}

/// A checked model near the point, if this finds one.
pub fn repair(
    problem: &Problem,
    landscape: &Landscape,
    point: &[f64],
    budget: &Budget,
) -> Limited<Option<Model>> {
    let plan = plan(landscape, point, budget)?;
    for tolerance in TOLERANCES {
        budget.spend(100 * point.len())?;
        let mut model = rounded(problem, landscape, point, tolerance);
        for &(literal, axis) in plan.iter().rev() {
            let (Some(equation), Axis::Real(var)) =
                (problem.atoms.atom(literal.lit.var()), landscape.axes[axis])
            else {
                continue;
            };
            let mut distances = Vec::new();
            for root in model.reals.roots(&equation.poly, var, budget)?.unwrap_or_default() {
                distances.push(((root.to_f64(budget)? - point[axis]).abs(), root));
            }
            if let Some((_, root)) = distances.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
                model.reals.set(var, root.simplified(budget)?);
            }
        }
        if problem.is_satisfied_by(&model, budget)? {
            return Ok(Some(model));
        }
    }
    Ok(None)
}

/// Equations that the point relies on, each with a variable that no later one has. Where there is
/// a choice it is the steepest, which then moves least. Any equation left over must survive rounding.
fn plan(landscape: &Landscape, point: &[f64], budget: &Budget) -> Limited<Vec<(Literal, usize)>> {
    let values = landscape.values(point);
    let chosen = landscape
        .clauses
        .iter()
        .filter_map(|clause| Landscape::nearest(clause, &values, 0.0))
        .map(|pair| *pair.0);
    let mut equations: Vec<_> = chosen.filter(|literal| literal.relation == Relation::Eq).collect();
    equations.stable_sort_by_key(|literal| literal.function);
    equations.dedup_by_key(|literal| literal.function);
    let mut uses = vec![0; point.len()];
    equations
        .iter()
        .flat_map(|literal| &landscape.functions[literal.function].axes)
        .for_each(|&axis| uses[axis] += 1);
    let (mut plan, mut gradient) = (Vec::new(), vec![0.0; point.len()]);
    loop {
        budget.spend(landscape.ticks)?;
        let planned = plan.len();
        equations.retain(|&literal| {
            let function = &landscape.functions[literal.function];
            function.axes.iter().for_each(|&axis| gradient[axis] = 0.0);
            function.poly.gradient(point, |axis, slope| gradient[axis] += slope);
            let own = function
                .axes
                .iter()
                .copied()
                .filter(|&axis| uses[axis] == 1 && gradient[axis].abs() > 1e-6);
            let Some(axis) = own.max_by(|&a, &b| gradient[a].abs().total_cmp(&gradient[b].abs()))
            else {
                return true;
            };
            function.axes.iter().for_each(|&axis| uses[axis] -= 1);
            plan.push((literal, axis));
            false
        });
        if plan.len() == planned {
            return Ok(plan);
        }
    }
}
