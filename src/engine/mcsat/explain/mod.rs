//! Explanations: conditions on the other variables under which some premises leave no value.
//!
//! The conditions are true under the current values, so together with the premises they make a
//! conflict clause. The explanations are tried from cheap to complete.

mod icp;
mod sturm;
mod vs;

use super::Strategy;
use super::values::Values;
use crate::budget::{Budget, Limited};
use crate::proof::Why;
use crate::real::cell::{self, Condition, Covering, Record};
use crate::real::fourier_motzkin;
use crate::settings::ExplanationKind;
use crate::stats::Stats;
use crate::theory::Context;

/// How many explanations in a row may bring in bounds that no projection would. There are
/// infinitely many such bounds, and they tend to creep along a curve, so they are rationed.
const RATION: u32 = 20;
/// The degree from which a cell's bound may give way to a linear one.
const LINEAR_FROM_DEGREE: u32 = 3;

pub struct Explanation {
    pub conditions: Vec<Condition>,
    /// What a proof is told, if one is wanted.
    pub why: Option<Why>,
}

pub struct Explainer {
    strategy: Strategy,
    /// What is left of the rations of boxes and of cells with linear bounds.
    boxes: u32,
    approximations: u32,
    stalls: u32,
    /// By place in the chain, since the last report.
    uses: Vec<u64>,
}

impl Explainer {
    pub fn new(strategy: Strategy) -> Explainer {
        Explainer {
            uses: vec![0; strategy.explanations.len()],
            boxes: RATION,
            approximations: 0,
            stalls: 0,
            strategy,
        }
    }

    /// Exact cells measure better until their resultants blow up, so linear bounds come in only
    /// after every second stall. Stalls are finite in number, and so then are these bounds.
    pub fn note_stall(&mut self) {
        self.stalls += 1;
        self.approximations = if self.stalls.is_multiple_of(2) { RATION } else { 0 };
    }

    /// `None` if no explanation of the chain applies.
    pub fn explain(
        &mut self,
        covering: &Covering,
        values: &Values,
        is_traced: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Explanation>> {
        let Covering { var, premises, .. } = covering;
        if premises.iter().all(|premise| {
            premise.poly.terms().iter().all(|t| t.0.total_degree() == t.0.degree(*var))
        }) {
            let why = is_traced.then(|| Why::Cell(Record::on_a_line(*var).into()));
            return Ok(Some(Explanation { conditions: Vec::new(), why }));
        }
        cx.cells.collect();
        let signs: Option<Vec<_>> = premises.iter().map(Condition::as_constraint).collect();
        let sample = values.sample();
        debug_assert!(sample.get(*var).is_none());
        for (place, &kind) in self.strategy.explanations.iter().enumerate() {
            let constraints = match (kind, &signs) {
                (ExplanationKind::Cell, _) => {
                    let options = cell::Options {
                        sample,
                        rank: &|var| values.level(var),
                        projection: self.strategy.projection,
                        linear_from_degree: if self.approximations > 0 {
                            LINEAR_FROM_DEGREE
                        } else {
                            u32::MAX
                        },
                    };
                    let enclose = if is_traced { cell::enclose_recording } else { cell::enclose };
                    let cell = enclose(covering, options, &mut cx.cells, budget)?;
                    self.approximations -= u32::from(cell.approximated);
                    self.uses[place] += 1;
                    return Ok(Some(Explanation {
                        conditions: cell.conditions,
                        why: cell.record.map(Why::Cell),
                    }));
                }
                (_, None) => None,
                (ExplanationKind::Fm, Some(signs)) => {
                    fourier_motzkin::explain(signs, *var, sample, budget)?
                }
                (ExplanationKind::Icp, _) if self.boxes == 0 => None,
                (ExplanationKind::Icp, Some(signs)) => {
                    icp::explain(signs, *var, sample, budget)?.inspect(|_| self.boxes -= 1)
                }
                (ExplanationKind::Vs, Some(signs)) => {
                    vs::explain(signs, *var, sample, &mut cx.cells.store, budget)?
                }
                (ExplanationKind::Sturm, Some(signs)) => {
                    sturm::explain(signs, *var, sample, budget)?
                }
            };
            if let Some(constraints) = constraints {
                let mut conditions = Vec::new();
                for constraint in constraints {
                    let parts = constraint.by_factors(sample, &mut cx.cells.store, budget)?;
                    conditions.extend(parts.into_iter().map(Condition::from));
                }
                self.uses[place] += 1;
                let why =
                    if kind == ExplanationKind::Fm { Why::Elimination(*var) } else { Why::Valid };
                return Ok(Some(Explanation { conditions, why: is_traced.then_some(why) }));
            }
        }
        Ok(None)
    }

    pub fn report(&mut self, stats: &mut Stats) {
        for (kind, uses) in self.strategy.explanations.iter().zip(&mut self.uses) {
            stats.add(format!("mcsat.explained.{kind:?}").to_lowercase(), std::mem::take(uses));
        }
    }
}
