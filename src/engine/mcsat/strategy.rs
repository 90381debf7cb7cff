//! The choices that make one run of MCSAT differ from another.

use crate::poly::Var;
use crate::settings::{ExplanationKind, Projection, Settings, VarOrder};

#[derive(Clone, Debug)]
pub struct Strategy {
    pub order: VarOrder,
    /// Whether a static order must stay as it is, even when the search stalls.
    pub is_order_fixed: bool,
    /// The variables to give values to, in place of those of the atoms under the heuristic.
    pub sequence: Option<Vec<Var>>,
    pub explanations: Vec<ExplanationKind>,
    pub projection: Projection,
    /// Breaks ties between variables; 0 breaks them by structure and number.
    pub seed: u64,
    /// Whether a variable gets the value 0 wherever it can, and not its last one.
    pub prefers_zero: bool,
}

impl Strategy {
    /// Follows the flags, and where they are silent this order and the defaults.
    pub fn new(settings: &Settings, order: VarOrder) -> Strategy {
        use ExplanationKind::{Cell, Fm};
        Strategy {
            order: settings.var_order.unwrap_or(order),
            is_order_fixed: settings.var_order.is_some(),
            sequence: None,
            explanations: settings.explanations.clone().unwrap_or_else(|| vec![Fm, Cell]),
            projection: settings.projection.unwrap_or(Projection::Brown),
            seed: settings.seed,
            prefers_zero: false,
        }
    }

    pub fn is_dynamic(&self) -> bool {
        self.order == VarOrder::Activity
    }
}
