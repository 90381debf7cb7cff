//! The `modules` engine.

use std::sync::Arc;

use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::settings::Settings;
use crate::theory::Context;

// PLACEHOLDER
pub struct Modules;

impl Modules {
    pub fn new(_: Arc<Problem>, _: &Settings) -> Self {
        Self
    }
}

impl Engine for Modules {
    fn run(&mut self, _: &mut Context, _: &Budget) -> Limited<Outcome> {
        Ok(Outcome::GaveUp)
    }
}
