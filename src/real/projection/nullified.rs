//! What lifting must do over a sample where a polynomial vanishes identically.

use super::{Projector, lazard, mccallum};
use crate::budget::{Budget, Limited};
use crate::poly::{PolyId, PolyStore};
use crate::real::{Algebraic, Sample};
use crate::settings::Projection;

pub enum Repair {
    /// The polynomial is zero on the whole cylinder, and nothing rests on more than its sign.
    Unneeded,
    /// The roots that Lazard's lifting takes.
    Residue(Vec<Algebraic>),
    /// The roots of a delineating polynomial.
    Delineating(Vec<Algebraic>),
    /// The operator fails here: see [`Projector::fall_back`].
    Impossible,
}

impl Projector {
    /// Whether the operator's theorem leaves out polynomials that vanish identically over a cell.
    pub fn is_conditional(&self) -> bool {
        matches!(self.operator(), Projection::Mccallum | Projection::Brown)
    }

    /// For a member that vanishes on the line over `sample`, when the projection is complete.
    /// `is_point` tells whether the sample's cell has dimension zero.
    pub fn repair(
        &self,
        poly: PolyId,
        sample: &Sample,
        is_point: bool,
        store: &PolyStore,
        budget: &Budget,
    ) -> Limited<Repair> {
        debug_assert!(self.is_complete(), "a later step may yet need the order of this member");
        let level = self.level_of(poly, store);
        let (var, lifted) = (self.order()[level], &self.order()[..level]);
        // Nothing is lifted over the last level, so signs are enough there.
        Ok(if level + 1 == self.order().len() || !self.needs_order(poly) {
            Repair::Unneeded
        } else if self.operator() == Projection::Lazard {
            let residue = lazard::residue(store.get(poly), lifted, sample, budget)?;
            Repair::Residue(sample.roots(&residue, var, budget)?.expect("it does not vanish"))
        } else if is_point {
            Repair::Delineating(mccallum::delineating_roots(store.get(poly), var, sample, budget)?)
        } else {
            Repair::Impossible
        })
    }
}
