//! Bound propagation, and atoms that the bounds decide, sign-definite polynomials among them.

use super::WayBack;
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::{Decided, Range, Rational, Relation};
use crate::poly::Var;
use crate::proof::Why;
use crate::real::Constraint;
use crate::real::contract::{Propagation, Ranges};

/// Implied bounds are stated only up to this count of variables, where algebra costs more than search.
const FEW_REALS: usize = 8;

/// The box that all units imply may decide the atoms of other clauses. A unit is judged only by
/// the bounds that are stated, which stay; or else it could be dropped for following from itself.
pub fn propagate(problem: &mut Problem, _: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let units: Vec<_> = problem.units().map(|unit| unit.1).collect();
    let (propagation, mut implied) = (Propagation::new(&units), Ranges::default());
    let (stated, mut history, proof) = (problem.stated_bounds(), Vec::new(), problem.proof.clone());
    let run = || propagation.run(&mut implied, &mut history, budget);
    let failed = budget.attempt(budget.remaining() / 2, run)?.flatten();
    if let Some(proof) = &proof {
        problem.trace_stated_bounds();
        let places = history.iter().map(|entry| entry.0).chain(failed);
        // This repeats work that was paid for, and must not be cut short.
        implied =
            proof.contract(places.map(|at| &units[at]), &Budget::unlimited())?.unwrap_or_default();
        if stated.is_none() && failed.is_none() {
            proof.infer(&[], &units, Why::Box);
        }
    }
    let Some(stated) = stated.filter(|_| failed.is_none()) else {
        problem.clauses = vec![Vec::new()];
        return Ok(true);
    };
    let trace =
        |unit: &Constraint, ranges| proof.iter().for_each(|proof| proof.enclose(unit, ranges));
    let mut is_unit = vec![false; problem.atoms.count()];
    problem.units().for_each(|unit| is_unit[unit.0.var().index()] = true);
    let mut decided = Vec::new();
    for (lit, constraint) in problem.used_literals() {
        let ranges = if is_unit[lit.var().index()] { &stated } else { &implied };
        if !is_unit[lit.var().index()] || constraint.as_bound().is_none() {
            let truth = ranges.enclose(&constraint.poly, budget)?.decides(constraint.relation);
            if truth == Some(false) {
                trace(&constraint.negated(), ranges);
            }
            decided.extend(truth.map(|truth| (lit, vec![Decided::of(truth)])));
        }
    }
    let reals = problem.used_reals().len();
    let mut changed = problem.replace(decided);
    for var in propagation.variables() {
        if let Some(value) = implied.get(var).as_point() {
            let equation = Constraint::bound(var, Relation::Eq, value);
            changed |= stated.get(var).as_point().is_none();
            trace(&equation, &implied);
            problem.add_clause([Decided::When(equation)]);
        } else if reals <= FEW_REALS {
            for bound in missing_bounds(var, stated.get(var), implied.get(var)) {
                trace(&bound, &implied);
                problem.add_clause([Decided::When(bound)]);
            }
        }
    }
    Ok(changed)
}

/// Short bounds just outside the implied range, on each side where none is stated. They keep a
/// search that gives this variable its value first from wandering where no model can be.
fn missing_bounds<'a>(
    var: Var,
    stated: &'a Range,
    implied: &'a Range,
) -> impl Iterator<Item = Constraint> {
    let sides = [
        (&stated.low, &implied.low, Relation::Gt, -1),
        (&stated.high, &implied.high, Relation::Lt, 1),
    ];
    sides.into_iter().filter_map(move |(stated, implied, strict, outwards)| {
        let end = implied.as_ref().filter(|_| stated.is_none())?;
        if end.value.bits() <= 16 {
            return Some(Constraint::bound(
                var,
                if end.open { strict } else { strict.flipped().negated() },
                &end.value,
            ));
        }
        let beyond = &end.value + end.value.abs() * Rational::new(outwards, 64);
        let value = Rational::simplest_between(
            Some((&end.value).min(&beyond)),
            Some((&end.value).max(&beyond)),
        );
        Some(Constraint::bound(var, strict, &value))
    })
}
