//! Counterexample-guided inductive synthesis (Solar-Lezama and others, "Combinatorial sketching for
//! finite programs").
//!
//! A candidate meets the claims at the points so far, and a point where it violates one is added.
//! If the templates are linear in the parameters, so is the search for a candidate. It need not
//! end, since a point excludes no cell.

use super::{Claim, Specification};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::quantified::clauses::{Search, model};
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::game::Reply;
use crate::real::{Algebraic, Sample};
use crate::theory::Context;

/// How often a step away from a counterexample is doubled.
const DOUBLINGS: u32 = 12;
/// Once some claim is violated, the work for a counterexample to each other claim.
const FURTHER_TICKS: u64 = 100_000;

pub struct Cegis {
    candidates: Search,
    /// The index of the claim to look at first.
    first: usize,
}

impl Cegis {
    pub fn new(
        specification: &Specification,
        formulas: &Formulas,
        budget: &Budget,
    ) -> Limited<Cegis> {
        Ok(Cegis { candidates: Search::new(formulas, specification.side, budget)?, first: 0 })
    }

    /// `None` if it meets an irrational number, which would leave the linear problems.
    pub fn run(
        &mut self,
        specification: &Specification,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Reply>> {
        let Specification { claims, parameters, .. } = specification;
        while let Some(candidate) = self.candidates.model(cx, budget)? {
            cx.stats.add("synthesis.candidates", 1);
            if candidate.iter().any(|entry| entry.1.as_rational().is_none()) {
                return Ok(None);
            }
            let (mut instances, mut is_violated) = (Vec::new(), false);
            self.first = (self.first + 1) % claims.len();
            for claim in claims[self.first..].iter().chain(&claims[..self.first]) {
                let ticks = if instances.is_empty() { u64::MAX } else { FURTHER_TICKS };
                let violation =
                    formulas.substitute(claim.violation, parameters, &candidate, budget)?;
                let point =
                    match budget.attempt(ticks, || model(formulas, violation, cx, budget))? {
                        Some(Some(point)) => point,
                        Some(None) => continue,
                        None => {
                            is_violated = true;
                            continue;
                        }
                    };
                is_violated = true;
                for point in counterexamples(claim, violation, point, formulas, budget)? {
                    instances.push(!formulas.substitute(
                        claim.violation,
                        &claim.vars,
                        &point,
                        budget,
                    )?);
                }
            }
            if !is_violated {
                return Ok(Some(Reply::Yes { model: candidate, cell: Vec::new() }));
            } else if instances.is_empty() {
                return Ok(None);
            }
            let instances = formulas.and(instances);
            self.candidates.require(formulas, instances, budget)?;
        }
        Ok(Some(Reply::No { cell: Vec::new() }))
    }
}

/// Rational models of the violation: a simple one, which other claims are likely to share, and one
/// far from that, which saves creeping through the region in small steps.
fn counterexamples(
    claim: &Claim,
    violation: Formula,
    mut point: Sample,
    formulas: &Formulas,
    budget: &Budget,
) -> Limited<Vec<Sample>> {
    let moves = |point: &mut Sample, var, value: Rational| {
        let old = point.unset(var).unwrap_or(Algebraic::ZERO);
        point.set(var, value);
        let is_model = formulas.evaluate(violation, point, budget)?;
        if !is_model {
            point.set(var, old);
        }
        Ok(is_model)
    };
    for &var in &claim.vars {
        let value = point.get(var).unwrap_or(&Algebraic::ZERO).to_f64(budget)?;
        let grids = [0, 1, 3, 6, 10, 20].into_iter().map(|bits| 2f64.powi(bits));
        let rounded =
            grids.flat_map(|grid| [(value * grid).floor() / grid, (value * grid).ceil() / grid]);
        for simple in [0.0, 1.0, -1.0].into_iter().chain(rounded).filter_map(Rational::from_f64) {
            if moves(&mut point, var, simple)? {
                break;
            }
        }
    }
    if claim.vars.iter().any(|&var| point.rational(var).is_none() && point.get(var).is_some()) {
        return Ok(Vec::new());
    }
    let mut far = point.clone();
    for &var in &claim.vars {
        let start = far.rational(var).cloned().unwrap_or_default();
        let away = if start < Rational::ZERO { -1 } else { 1 };
        for direction in [away, -away] {
            let mut offset = Integer::ZERO;
            for step in (0..DOUBLINGS).rev().map(|n| Integer::from(direction << n)) {
                if moves(&mut far, var, &start + &Rational::from(&offset + &step))? {
                    offset = &offset + &step;
                }
            }
            if !offset.is_zero() {
                break;
            }
        }
    }
    Ok(vec![point, far])
}
