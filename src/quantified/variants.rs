//! Equivalent forms of one formula, which take turns under growing allowances.
//!
//! Nothing tells in advance whether the thorough rewrites remove the quantifiers or only raise the
//! degrees, nor which variable order keeps the projections small.

use super::formula::{Formula, Formulas};
use super::rewrite::{Effort, rewrite};
use crate::budget::{Budget, Limited};
use crate::settings::VarOrder;
use crate::theory::Context;

/// The allowance of each variant in the first round.
const FIRST_TICKS: u64 = 2_000_000;

/// A form of the formula, and what a caller has learned about it.
pub struct Variant<State> {
    pub formula: Formula,
    pub order: VarOrder,
    pub state: Option<State>,
    effort: Effort,
    /// Whether the rewrites have come to their own end.
    is_final: bool,
}

pub struct Variants<State> {
    original: Formula,
    variants: Vec<Variant<State>>,
    ticks: u64,
}

impl<State> Variants<State> {
    pub fn new(original: Formula, cx: &Context) -> Variants<State> {
        let order = cx.settings.var_order.unwrap_or(VarOrder::Brown);
        let efforts: &[_] = match cx.settings.preprocess {
            true => &[Effort::Gentle, Effort::Thorough],
            false => &[Effort::Simplify],
        };
        let variant =
            |&effort| Variant { formula: original, order, state: None, effort, is_final: false };
        Variants { original, variants: efforts.iter().map(variant).collect(), ticks: FIRST_TICKS }
    }

    /// Gives each variant to the job for one allowance, until a job ends.
    pub fn round<T>(
        &mut self,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
        job: impl FnMut(&mut Variant<State>, &mut Formulas, &mut Context) -> Limited<T>,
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
        mut job: impl FnMut(&mut Variant<State>, &mut Formulas, &mut Context) -> Limited<T>,
    ) -> Limited<Option<T>> {
        let mut previous = self.original;
        for (at, variant) in self.variants.iter_mut().enumerate() {
            if !variant.is_final {
                let (start, store) = (budget.spent(), &mut cx.cells.store);
                let formula = rewrite(formulas, previous, variant.effort, ticks, store, budget)?;
                variant.is_final = budget.spent() - start < ticks;
                if std::mem::replace(&mut variant.formula, formula) != formula {
                    variant.state = None;
                }
                log::debug!("{:?} rewrites leave {}", variant.effort, formulas.summary(formula));
            }
            let is_new = std::mem::replace(&mut previous, variant.formula) != previous || at == 0;
            if is_new && let Some(result) = budget.attempt(ticks, || job(variant, formulas, cx))? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}
