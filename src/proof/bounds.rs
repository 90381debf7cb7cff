//! Interval propagation as steps: each new bound is a unit, by a box of the earlier ones.

use super::{Proof, Why};
use crate::budget::{Budget, Limited};
use crate::number::{Range, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::contract::Ranges;

fn ends(var: Var, range: &Range) -> impl Iterator<Item = Constraint> {
    let sides =
        [(&range.low, Relation::Gt, Relation::Ge), (&range.high, Relation::Lt, Relation::Le)];
    sides.into_iter().filter_map(move |(end, strict, weak)| {
        let end = end.as_ref()?;
        Some(Constraint::bound(var, if end.open { strict } else { weak }, &end.value))
    })
}

/// The ends of a box in the variables of a polynomial.
pub fn bounds_of(poly: &Poly, ranges: &Ranges) -> Vec<Constraint> {
    poly.variables().into_iter().flat_map(|var| ends(var, ranges.get(var))).collect()
}

impl Proof {
    /// Logs a unit that interval arithmetic shows on a box whose ends are units.
    pub fn enclose(&self, unit: &Constraint, ranges: &Ranges) {
        let bounds = bounds_of(&unit.poly, ranges);
        if !bounds.contains(unit) {
            self.infer(&[self.constraint(unit)], &bounds, Why::Box);
        }
    }

    /// Contracts the whole space by some units in turn, and logs each new end. Returns the box, or
    /// `None` if it has logged the empty clause.
    pub fn contract<'a>(
        &self,
        units: impl IntoIterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Limited<Option<Ranges>> {
        let mut ranges = Ranges::default();
        for unit in units {
            // Most units of a large problem are short bounds, and each is its own end.
            let is_end = ![Relation::Eq, Relation::Ne].contains(&unit.relation)
                && unit.poly.coefficient_bits() <= 16
                && unit.as_bound().is_some();
            let reasons =
                |ranges: &Ranges| [bounds_of(&unit.poly, ranges), vec![unit.clone()]].concat();
            let mut narrowing = |before: &Ranges, var, range: &Range| {
                if is_end {
                    return;
                }
                let reasons = reasons(before);
                for end in ends(var, range).filter(|end| !reasons.contains(end)) {
                    self.infer(&[self.constraint(&end)], &reasons, Why::Box);
                }
            };
            if ranges.contract_telling(unit, &mut narrowing, budget)?.is_none() {
                self.infer(&[], &reasons(&ranges), Why::Box);
                return Ok(None);
            }
        }
        Ok(Some(ranges))
    }
}
