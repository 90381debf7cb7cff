//! Equivalent forms of one formula, which take turns under growing allowances.
//!
//! Nothing tells in advance whether the thorough rewrites remove the quantifiers or only raise the
//! degrees, nor which variable order keeps the projections small.

use super::formula::{Formula, Formulas};
use super::rewrite::{Effort, rewrite};
use crate::budget::{Budget, Limited};
use crate::settings::VarOrder;
use crate::theory::Context;

/// The allowance of each rewriting in the first round.
const FIRST_TICKS: u64 = 2_000_000;

/// A form of the formula, and what a caller has learned about it.
pub struct Rewriting<State> {
    pub formula: Formula,
    pub order: VarOrder,
    pub state: Option<State>,
    effort: Effort,
    /// Whether the rewrites have come to their own end.
    is_final: bool,
}

pub struct Rewritings<State> {
    original: Formula,
    rewritings: Vec<Rewriting<State>>,
    ticks: u64,
}

impl<State> Rewritings<State> {
    pub fn new(original: Formula, cx: &Context) -> Rewritings<State> {
        let order = cx.settings.var_order.unwrap_or(VarOrder::Brown);
        let efforts: &[_] = match cx.settings.preprocess {
            true => &[Effort::Gentle, Effort::Thorough],
            false => &[Effort::Simplify],
        };
        let rewriting =
            |&effort| Rewriting { formula: original, order, state: None, effort, is_final: false };
        Rewritings {
            original,
            rewritings: efforts.iter().map(rewriting).collect(),
            ticks: FIRST_TICKS,
        }
    }

    /// The ticks of each rewriting in the next round.
    pub fn allowance(&self) -> u64 {
        self.ticks
    }

    /// Gives each rewriting to the job for one allowance, until a job ends.
    pub fn round<T>(
        &mut self,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
        job: impl FnMut(&mut Rewriting<State>, &mut Formulas, &mut Context) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let ticks = self.ticks;
        self.ticks = ticks.saturating_mul(3);
        self.round_of(ticks, formulas, cx, budget, job)
    }

    /// The same, for a caller with allowances of its own.
    pub fn round_of<T>(
        &mut self,
        ticks: u64,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
        mut job: impl FnMut(&mut Rewriting<State>, &mut Formulas, &mut Context) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let mut previous = self.original;
        for (at, rewriting) in self.rewritings.iter_mut().enumerate() {
            if !rewriting.is_final {
                let (start, store) = (budget.spent(), &mut cx.cells.store);
                let formula = rewrite(formulas, previous, rewriting.effort, ticks, store, budget)?;
                rewriting.is_final = budget.spent() - start < ticks;
                if std::mem::replace(&mut rewriting.formula, formula) != formula {
                    rewriting.state = None;
                }
                log::debug!("{:?} rewrites leave {}", rewriting.effort, formulas.summary(formula));
            }
            let is_new = std::mem::replace(&mut previous, rewriting.formula) != previous || at == 0;
            if is_new
                && let Some(result) = budget.attempt(ticks, || job(rewriting, formulas, cx))?
            {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}
