//! Boxes that lie inside a set and boxes that lie outside it, by bisection (Jaulin and Walter, "Set
//! inversion via interval analysis"). Each is proved by a refutation.

use std::collections::VecDeque;
use std::ops::Range;

use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::satisfy::{holds_at, satisfy};
use crate::quantified::translate::{Choices, arena, translate};
use crate::real::{Constraint, Sample};
use crate::term::{Term, Terms};
use crate::theory::Context;

/// The work for one box.
const BOX_TICKS: u64 = 1_500_000;
/// No box is narrower than this share of the whole.
const FINEST: f64 = 1.0 / 256.0;

/// A closed box, with a side for each axis, and the truth value on all of it.
pub type Tile = (Vec<Range<f64>>, bool);

/// Paves the cube of a radius around the origin, for as long as the budget lasts.
pub fn pave(
    terms: &Terms,
    conjuncts: &[Term],
    axes: &[Var],
    radius: f64,
    cx: &mut Context,
    budget: &Budget,
) -> Vec<Tile> {
    let (formulas, mut tiles) = (&mut arena(terms), Vec::new());
    let Ok(set) = translate(terms, conjuncts, &Choices::All, formulas, budget) else {
        return tiles;
    };
    let mut pending = VecDeque::from([vec![-radius..radius; axes.len()]]);
    while let Some(sides) = pending.pop_front() {
        let outcomes = [set.outcomes.fails, set.outcomes.holds];
        match budget.attempt(BOX_TICKS, || truth(outcomes, axes, &sides, formulas, cx, budget)) {
            Err(_) => break,
            Ok(Some(Some(truth))) => tiles.push((sides, truth)),
            Ok(_) => {
                let width = |axis: usize| sides[axis].end - sides[axis].start;
                let axis =
                    (0..axes.len()).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
                if width(axis) > 2.0 * radius * FINEST {
                    let middle = sides[axis].start.midpoint(sides[axis].end);
                    let mut halves = [sides.clone(), sides];
                    (halves[0][axis].end, halves[1][axis].start) = (middle, middle);
                    pending.extend(halves);
                }
            }
        }
    }
    tiles
}

/// `outcomes` follow from the set's formula being false, and from its being true.
fn truth(
    outcomes: [Formula; 2],
    axes: &[Var],
    sides: &[Range<f64>],
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<bool>> {
    let exactly = |value| Rational::from_f64(value).expect("it is finite");
    let (mut centre, mut bounds) = (Sample::default(), Vec::new());
    for (&var, side) in axes.iter().zip(sides) {
        centre.set(var, exactly(side.start.midpoint(side.end)));
        bounds.push(Constraint::bound(var, Relation::Ge, &exactly(side.start)));
        bounds.push(Constraint::bound(var, Relation::Le, &exactly(side.end)));
    }
    let truth = holds_at(formulas, outcomes[1], &centre, cx, budget)?;
    let parts = [formulas.all(bounds), outcomes[usize::from(!truth)]];
    let exception = formulas.and(parts);
    Ok(satisfy(formulas, exception, cx, budget)?.is_none().then_some(truth))
}
