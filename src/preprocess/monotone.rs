//! Variables that can satisfy all their literals at once, whatever the others are.
//!
//! A real one that occurs in a single literal, to an odd degree, is unconstrained. One whose literals all
//! become true far out on the same side is monotone.

use smallvec::SmallVec;

use super::{Undo, WayBack};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::{Decided, Sign};
use crate::poly::Var;

/// A term, as seen from one of its variables. The leading one is the greatest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Leading {
    degree: u32,
    /// Whether other variables occur in it, so that its coefficient is no constant.
    is_mixed: bool,
    sign: Sign,
}

/// Only a constant leading coefficient counts, so no other constraint needs to stay.
pub fn eliminate(problem: &mut Problem, way_back: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let literals = problem.used_literals();
    // By variable: the index of each of its literals, and the highest term there.
    let mut occurrences = vec![SmallVec::<[(u32, Leading); 2]>::new(); problem.reals];
    for (index, (_, constraint)) in (0..).zip(&literals) {
        budget.spend(10 * constraint.poly.terms().len())?;
        for (monomial, coefficient) in constraint.poly.terms() {
            for &(var, degree) in monomial.powers() {
                let (is_mixed, sign) = (monomial.powers().len() > 1, coefficient.sign());
                let (own, term) =
                    (&mut occurrences[var.index()], Leading { degree, is_mixed, sign });
                match own.last_mut().filter(|last| last.0 == index) {
                    Some(last) => last.1 = term.max(last.1),
                    None => own.push((index, term)),
                }
            }
        }
    }
    let (mut is_gone, mut replacements) = (vec![false; literals.len()], Vec::new());
    for (var, mut own) in (0..problem.reals).map(Var::new).zip(occurrences).rev() {
        own.retain(|entry| !is_gone[entry.0 as usize]);
        let holds_towards = |side: Sign| {
            own.iter().all(|&(index, Leading { degree, is_mixed, sign })| {
                !is_mixed && literals[index as usize].1.relation.holds(sign * side.pow(degree))
            })
        };
        let is_whole = problem.integers.contains(var);
        let is_unconstrained =
            !is_whole && matches!(own[..], [(_, top)] if !top.is_mixed && top.degree % 2 == 1);
        if !own.is_empty()
            && (is_unconstrained || holds_towards(Sign::Positive) || holds_towards(Sign::Negative))
        {
            let undo = if is_whole { Undo::SolveWhole } else { Undo::Solve };
            way_back.0.push(undo(
                var,
                own.iter().map(|entry| literals[entry.0 as usize].1.clone()).collect(),
            ));
            for (index, _) in own {
                is_gone[index as usize] = true;
                replacements.push((literals[index as usize].0, vec![Decided::Always]));
            }
        }
    }
    Ok(problem.replace(replacements))
}
