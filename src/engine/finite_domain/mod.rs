//! The `finite_domain` engine.

use std::sync::Arc;

use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::settings::Settings;
use crate::theory::Context;

// PLACEHOLDER
pub struct FiniteDomain;

impl FiniteDomain {
    pub fn new(_: Arc<Problem>, _: &Settings) -> Self {
        Self
    }
}

impl Engine for FiniteDomain {
    fn run(&mut self, _: &mut Context, _: &Budget) -> Limited<Outcome> {
        Ok(Outcome::GaveUp)
    }
}
