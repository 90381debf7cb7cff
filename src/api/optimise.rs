//! Objectives and their optima.

use num_rational::BigRational;

use super::algebraic::{export, import};
use super::arena::Handle;
use super::{Algebraic, Bool, Error, Real};
use crate::budget::Budget;
use crate::number::Rational;
use crate::optimise::{self, Objective, Sense};
use crate::term::Term;

/// What a check is to optimise: see [`Solver::add_goal`](super::Solver::add_goal).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Goal {
    /// The least value of a term.
    Minimize(Real),
    /// The greatest value of a term.
    Maximize(Real),
    /// A formula that may fail. A group's objective is the least sum of the weights of those that do.
    Soft {
        /// What should hold.
        formula: Bool,
        /// What it costs if it does not.
        weight: BigRational,
        /// Any name, the empty one too.
        group: String,
    },
}

/// The best value of an objective.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Optimum {
    /// A model has this value, and none has a better one.
    Attained(Algebraic),
    /// Models come arbitrarily close to this value, and all are worse.
    Approached(Algebraic),
    /// Models are better than any number.
    Unbounded,
    /// The infimum or supremum lies in this closed interval, which is as narrow as
    /// [`set_gap`](super::Solver::set_gap) or [`set_absolute_gap`](super::Solver::set_absolute_gap) asks.
    WithinGap {
        /// For a minimum it is proved. For a maximum, the model's value is at least this.
        low: Algebraic,
        /// For a maximum it is proved. For a minimum, the model's value is at most this.
        high: Algebraic,
    },
    /// All that is known: the infimum or supremum lies in this closed interval.
    Between {
        /// `None` is −∞.
        low: Option<Algebraic>,
        /// `None` is +∞.
        high: Option<Algebraic>,
    },
}

pub(super) fn import_gap(gap: Option<BigRational>) -> Result<Option<Rational>, Error> {
    match gap.as_ref().map(import).transpose()? {
        Some(gap) if gap < Rational::ZERO => Err(Error::Invalid("a gap cannot be negative".into())),
        gap => Ok(gap),
    }
}

impl Goal {
    pub(super) fn import(
        &self,
        mut term: impl FnMut(&Handle) -> Result<Term, Error>,
    ) -> Result<optimise::Goal, Error> {
        Ok(match self {
            Goal::Minimize(real) => {
                optimise::Goal::Optimise(Objective { term: term(&real.0)?, sense: Sense::Minimise })
            }
            Goal::Maximize(real) => {
                optimise::Goal::Optimise(Objective { term: term(&real.0)?, sense: Sense::Maximise })
            }
            Goal::Soft { formula, weight, group } => optimise::Goal::Soft {
                formula: term(&formula.0)?,
                weight: import(weight)?,
                group: group.clone(),
            },
        })
    }

    pub(super) fn export(goal: optimise::Goal, handle: impl Fn(Term) -> Handle) -> Goal {
        match goal {
            optimise::Goal::Optimise(Objective { term, sense: Sense::Minimise }) => {
                Goal::Minimize(Real(handle(term)))
            }
            optimise::Goal::Optimise(Objective { term, sense: Sense::Maximise }) => {
                Goal::Maximize(Real(handle(term)))
            }
            optimise::Goal::Soft { formula, weight, group } => {
                Goal::Soft { formula: Bool(handle(formula)), weight: export(&weight), group }
            }
        }
    }
}

impl Optimum {
    pub(super) fn export(optimum: &optimise::Optimum, budget: &Budget) -> Result<Optimum, Error> {
        let number = |value| Error::unless_finished(Algebraic::new(value, budget), budget);
        Ok(match optimum {
            optimise::Optimum::Attained(value) => Optimum::Attained(number(value)?),
            optimise::Optimum::Approached(value) => Optimum::Approached(number(value)?),
            optimise::Optimum::Unbounded => Optimum::Unbounded,
            optimise::Optimum::WithinGap { low, high } => {
                Optimum::WithinGap { low: number(low)?, high: number(high)? }
            }
            optimise::Optimum::Between { low, high } => Optimum::Between {
                low: low.as_ref().map(number).transpose()?,
                high: high.as_ref().map(number).transpose()?,
            },
        })
    }
}
