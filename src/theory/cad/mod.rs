//! The `cad` module.

use super::{Backend, ConstraintId, Context, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::real::Constraint;

// PLACEHOLDER
#[derive(Default)]
pub struct Cad;

impl Module for Cad {
    fn add(&mut self, _: ConstraintId, _: &Constraint) {}
    fn remove(&mut self, _: ConstraintId) {}
    fn check(&mut self, _: &mut dyn Backend, _: &mut Context, _: &Budget) -> Limited<Verdict> {
        Ok(Verdict::NotMine)
    }
}
