//! Looking at a conjunction: for an immediate contradiction, and for the variable to eliminate.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, PolyStore, Var};
use crate::real::Constraint;
use crate::real::vs::is_within_reach;
use crate::sort::StableSort;

/// Two constraints on one polynomial that exclude each other.
pub fn clash<'a>(atoms: impl Iterator<Item = (usize, &'a Constraint)>) -> Option<[usize; 2]> {
    let mut seen: FxHashMap<&Poly, Vec<(usize, Relation)>> = FxHashMap::default();
    for (at, Constraint { poly, relation }) in atoms {
        let others = seen.entry(poly).or_default();
        let excludes =
            |other: Relation| !Sign::ALL.iter().any(|&s| other.holds(s) && relation.holds(s));
        if let Some(other) = others.iter().find(|other| excludes(other.1)) {
            return Some([other.0, at]);
        }
        others.push((at, *relation));
    }
    None
}

/// A variable, and the equation whose roots are its only candidates, if there is one.
pub fn variable(
    atoms: &[&Constraint],
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Option<(Var, Option<usize>)>> {
    // A cost is a degree and a count. An equation leaves fewest cases, so it goes first.
    let mut equations = Vec::new();
    let mut costs: BTreeMap<Var, (u32, usize)> = BTreeMap::new();
    for (at, Constraint { poly, relation }) in atoms.iter().copied().enumerate() {
        for (var, degree) in poly.degrees() {
            budget.spend(5 + poly.terms().len())?;
            let is_parametric = poly
                .terms()
                .iter()
                .any(|t| t.0.degree(var) == degree && t.0.total_degree() > degree);
            let cost = costs.entry(var).or_default();
            *cost = (cost.0.max(degree), cost.1 + degree as usize + usize::from(is_parametric));
            if *relation == Relation::Eq {
                equations.push((degree, is_parametric, var, at));
            }
        }
    }
    equations.stable_sort_by_key(|&(degree, is_parametric, var, _)| {
        (degree, is_parametric, costs[&var])
    });
    for (_, _, var, at) in equations {
        if is_within_reach(&atoms[at].poly, var, store, budget)? {
            return Ok(Some((var, Some(at))));
        }
    }
    let mut vars = Vec::from_iter(costs.keys().copied());
    vars.stable_sort_by_key(|var| costs[var]);
    'vars: for var in vars {
        for atom in atoms {
            if !is_within_reach(&atom.poly, var, store, budget)? {
                continue 'vars;
            }
        }
        return Ok(Some((var, None)));
    }
    Ok(None)
}
