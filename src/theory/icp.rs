//! The `icp` module: contracts a box by the constraints, and bisects it a few times
//! (Benhamou and others, "Revising hull and box consistency").

use super::{Backend, Context, Member, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::number::{Range, Rational, Relation};
use crate::poly::Var;
use crate::real::contract::{History, Propagation, Ranges};
use crate::real::{Constraint, Sample};

/// The most boxes in one check. Beyond a few, the complete modules do better.
const MAX_BOXES: usize = 24;

#[derive(Default)]
pub struct Icp;

/// The box's simplest point if that is a model, or else the place of a constraint that it fails.
fn probe(
    constraints: &[Constraint],
    vars: &[Var],
    ranges: &Ranges,
    budget: &Budget,
) -> Limited<Result<Sample, usize>> {
    budget.spend(30 * vars.len())?;
    let sample = ranges.simplest_point(vars);
    for (place, constraint) in constraints.iter().enumerate() {
        if !constraint.holds_at(&sample, budget)? {
            return Ok(Err(place));
        }
    }
    Ok(Ok(sample))
}

/// The widest variable of a bounded box, and a short number near its middle.
fn bisection(vars: &[Var], ranges: &Ranges) -> Option<(Var, Rational)> {
    let ends = |&var: &Var| {
        Some((var, &ranges.get(var).low.as_ref()?.value, &ranges.get(var).high.as_ref()?.value))
    };
    let all = vars.iter().map(ends).collect::<Option<Vec<_>>>()?;
    let (var, low, high) = all
        .into_iter()
        .filter(|(_, low, high)| low < high)
        .max_by_key(|&(_, low, high)| high - low)?;
    let third = (high - low) / Rational::from(3);
    Some((var, Rational::simplest_between(Some(&(low + &third)), Some(&(high - third)))))
}

impl Module for Icp {
    fn check(
        &mut self,
        held: &[Member],
        _: &mut dyn Backend,
        _: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let (ids, constraints): (Vec<_>, Vec<_>) = held.iter().cloned().unzip();
        let propagation = Propagation::new(&constraints);
        let vars = propagation.variables();
        let (mut boxes, mut reasons) = (vec![(Ranges::default(), History::new())], Vec::new());
        for _ in 0..MAX_BOXES {
            let Some((mut ranges, mut history)) = boxes.pop() else { break };
            if let Some(failed) = propagation.run(&mut ranges, &mut history, budget)? {
                reasons.extend(propagation.reasons(failed, &history));
                continue;
            }
            let failed = match probe(&constraints, &vars, &ranges, budget)? {
                Ok(sample) => return Ok(Verdict::Sat(sample)),
                Err(place) => place,
            };
            if ranges.bernstein_sign(&constraints[failed].poly, budget)?.is_some() {
                reasons.extend(propagation.reasons(failed, &history));
                continue;
            }
            let Some((var, middle)) = bisection(&vars, &ranges) else {
                return Ok(Verdict::NotMine);
            };
            // The two halves cover the line, so neither needs a reason.
            for relation in [Relation::Lt, Relation::Ge] {
                let mut half = ranges.clone();
                half.set(
                    var,
                    ranges.get(var).intersection(&Range::compared(relation, middle.clone())),
                );
                boxes.push((half, history.clone()));
            }
        }
        reasons.sort_unstable();
        reasons.dedup();
        Ok(if boxes.is_empty() {
            Verdict::Infeasible(reasons.into_iter().map(|place| ids[place]).collect())
        } else {
            Verdict::NotMine
        })
    }
}
