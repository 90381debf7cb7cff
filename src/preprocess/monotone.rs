//! Variables that can satisfy all their literals at once, whatever the others are.
//!
//! A real one that occurs in a single literal, to an odd degree, is unconstrained. One whose literals all
//! become true far out on the same side is monotone.

use std::collections::BTreeMap;

use super::{Undo, WayBack};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::{Decided, Sign};
use crate::poly::Var;

/// The degree and the sign of the leading coefficient, if that is constant.
type Leading = Option<(u32, Sign)>;

/// Only a constant leading coefficient counts, so no other constraint needs to stay.
pub fn eliminate(problem: &mut Problem, way_back: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let literals = problem.used_literals();
    // By variable: the places of its literals.
    let mut occurrences: BTreeMap<Var, Vec<(usize, Leading)>> = BTreeMap::new();
    for (place, (_, constraint)) in literals.iter().enumerate() {
        budget.spend(10 * constraint.poly.terms().len())?;
        let mut leading = BTreeMap::new();
        for (monomial, coefficient) in constraint.poly.terms() {
            for &(var, exponent) in monomial.powers() {
                let top = leading.entry(var).or_insert((0, false, Sign::Zero));
                *top = (exponent, monomial.powers().len() > 1, coefficient.sign()).max(*top);
            }
        }
        for (var, (degree, is_mixed, sign)) in leading {
            occurrences
                .entry(var)
                .or_default()
                .push((place, (!is_mixed).then_some((degree, sign))));
        }
    }
    let (mut is_gone, mut replacements) = (vec![false; literals.len()], Vec::new());
    for (var, mut own) in occurrences.into_iter().rev() {
        own.retain(|entry| !is_gone[entry.0]);
        let holds_towards = |side: Sign| {
            own.iter().all(|&(place, top)| {
                top.is_some_and(|(degree, sign)| {
                    literals[place].1.relation.holds(sign * side.pow(degree))
                })
            })
        };
        let is_whole = problem.integers.contains(var);
        let is_unconstrained =
            !is_whole && matches!(own[..], [(_, Some((degree, _)))] if degree % 2 == 1);
        if !own.is_empty()
            && (is_unconstrained || holds_towards(Sign::Positive) || holds_towards(Sign::Negative))
        {
            let undo = if is_whole { Undo::SolveWhole } else { Undo::Solve };
            way_back
                .0
                .push(undo(var, own.iter().map(|entry| literals[entry.0].1.clone()).collect()));
            for (place, _) in own {
                is_gone[place] = true;
                replacements.push((literals[place].0, vec![Decided::Always]));
            }
        }
    }
    Ok(problem.replace(replacements))
}
