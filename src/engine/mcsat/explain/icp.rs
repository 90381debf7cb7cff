//! A box around the sample over which interval arithmetic refutes the premises.

use crate::budget::{Budget, Limited};
use crate::number::{FloatInterval, Rational, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample};

/// The most pieces into which the line is cut for one box.
const PIECES: usize = 60;

/// Tries boxes on ever finer grids, and then opens each side that is not needed.
pub fn explain(
    core: &[Constraint],
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Option<Vec<Constraint>>> {
    let mut vars: Vec<_> =
        core.iter().flat_map(|premise| premise.poly.variables()).filter(|&v| v != var).collect();
    vars.sort_unstable();
    vars.dedup();
    let premises: Vec<_> = core.iter().map(|p| (p.poly.coefficients(var), p.relation)).collect();
    for step in [1.0, 0.25, 0.0625] {
        let side = |&other: &Var| {
            let FloatInterval { low, high } = sample.enclosure(other);
            let (from, to) = ((low / step).floor() * step, ((high / step).floor() + 1.0) * step);
            FloatInterval { low: from.min(low), high: to.max(high) }
        };
        let mut sides: Vec<_> = vars.iter().map(side).collect();
        if !refutes(&premises, &vars, &sides, budget)? {
            continue;
        }
        let mut conditions = Vec::new();
        for (i, &other) in vars.iter().enumerate() {
            for relation in [Relation::Ge, Relation::Le] {
                let before = sides[i];
                let end =
                    if relation == Relation::Ge { &mut sides[i].low } else { &mut sides[i].high };
                let bound = std::mem::replace(
                    end,
                    if relation == Relation::Ge { f64::NEG_INFINITY } else { f64::INFINITY },
                );
                if !refutes(&premises, &vars, &sides, budget)? {
                    sides[i] = before;
                    conditions.extend(
                        Rational::from_f64(bound)
                            .map(|bound| Constraint::bound(other, relation, &bound)),
                    );
                }
            }
        }
        return Ok(Some(conditions));
    }
    Ok(None)
}

/// Whether the line can be cut into pieces on each of which some premise fails over the whole box.
fn refutes(
    premises: &[(Vec<Poly>, Relation)],
    vars: &[Var],
    sides: &[FloatInterval],
    budget: &Budget,
) -> Limited<bool> {
    let side = |var: Var| sides[vars.partition_point(|&other| other < var)];
    let mut lines = Vec::new();
    for (coefficients, relation) in premises {
        budget.spend(coefficients.iter().map(|c| PIECES + 3 * c.terms().len()).sum())?;
        lines.push((coefficients.iter().map(|c| c.enclose(side)).collect::<Vec<_>>(), *relation));
    }
    let mut pieces = vec![FloatInterval::ALL];
    for _ in 0..PIECES {
        let Some(piece @ FloatInterval { low, high }) = pieces.pop() else { break };
        let fails = |(coefficients, relation): &(Vec<FloatInterval>, Relation)| {
            let value =
                coefficients.iter().rev().fold(FloatInterval::ZERO, |sum, &c| sum * piece + c);
            let possible =
                [value.low < 0.0, value.low <= 0.0 && value.high >= 0.0, value.high > 0.0];
            Sign::ALL
                .into_iter()
                .zip(possible)
                .all(|(sign, possible)| !(possible && relation.holds(sign)))
        };
        if !lines.iter().any(fails) {
            let middle = match (low.is_finite(), high.is_finite()) {
                (true, true) => low.midpoint(high),
                (true, false) => 4.0 * low + 1.0,
                (false, true) => 4.0 * high - 1.0,
                (false, false) => 0.0,
            };
            pieces
                .extend([FloatInterval { low, high: middle }, FloatInterval { low: middle, high }]);
        }
    }
    Ok(pieces.is_empty())
}
