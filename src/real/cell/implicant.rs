//! A cell that implies some conditions, as model-based projection needs (Bjørner and Janota, 2015).

use super::{Abort, Builder, Cell, CellCache, Condition, Notes, Options, build};
use crate::budget::{Budget, Limited};
use crate::poly::Poly;
use crate::real::projection::Subject;

/// A cylindrical cell around the sample, throughout which conditions hold that hold there. Every
/// point of its projection to the lower variables has a point of the cell above it.
///
/// The variable of a root must rank highest among those of its polynomial.
pub fn implicant(
    conditions: &[Condition],
    options: Options,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<Cell> {
    build(options, cache, budget, |mut builder| {
        builder.keep_true(conditions)?;
        Ok(builder.cell)
    })
}

/// The same, with what a checker needs to see that it is so.
pub fn implicant_recording(
    conditions: &[Condition],
    options: Options,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<Cell> {
    build(options, cache, budget, |builder| {
        let mut builder = Builder { notes: Some(Notes::default()), ..builder };
        builder.keep_true(conditions)?;
        Ok(Cell { record: builder.record(conditions, None)?, ..builder.cell })
    })
}

impl Builder<'_> {
    fn keep_true(&mut self, conditions: &[Condition]) -> Result<(), Abort> {
        for condition in conditions {
            let Some(root) = condition.root else {
                self.require_sign(Poly::clone(&condition.poly))?;
                continue;
            };
            // The roots keep their indices if each factor keeps its own and its distance from the
            // others, and the cell crosses none of them.
            let id = self.cache.store.intern(condition.poly.clone());
            self.note(|notes| notes.factored.push((Subject::Poly(id), id)));
            let mut varying = Vec::new();
            for factor in self.cache.factors(id, self.budget)? {
                self.require_sign(Poly::clone(self.cache.store.get(factor)))?;
                if self.cache.store.degree(factor, root.var) > 0 {
                    self.delineate(factor, root.var)?;
                    varying
                        .iter()
                        .try_for_each(|&other| self.keep_apart(factor, other, root.var))?;
                    varying.push(factor);
                }
            }
        }
        self.build_levels()
    }
}
