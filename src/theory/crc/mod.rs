//! The `crc` module.

use super::{Backend, ConstraintId, Context, Module, Verdict};
use crate::budget::{Budget, Limited};
use crate::real::Constraint;

// PLACEHOLDER
#[derive(Default)]
pub struct Crc;

impl Module for Crc {
    fn add(&mut self, _: ConstraintId, _: &Constraint) {}
    fn remove(&mut self, _: ConstraintId) {}
    fn check(&mut self, _: &mut dyn Backend, _: &mut Context, _: &Budget) -> Limited<Verdict> {
        Ok(Verdict::NotMine)
    }
}
