//! Bound propagation: a short definition bounds any of its columns once the others are bounded.

use super::Simplex;
use super::delta::Delta;
use super::row::{Column, Row};
use super::tableau::{LOWER, UPPER};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::theory::{ConstraintId, Implications};

/// Longer definitions seldom have enough bounds, and give long reasons.
pub const MAX_LENGTH: usize = 8;

impl Simplex {
    pub(super) fn propagate_bounds(
        &mut self,
        found: &mut Implications,
        budget: &Budget,
    ) -> Limited<()> {
        let mut slacks: Vec<_> = self
            .changed
            .drain(..)
            .flat_map(|column| self.columns[column].definitions.iter().copied())
            .collect();
        slacks.sort_unstable();
        slacks.dedup();
        let mut ticks = 0;
        for row in slacks.into_iter().filter_map(|slack| self.tableau.definition(slack)) {
            ticks +=
                4 + self.propagate_row(row, LOWER, found) + self.propagate_row(row, UPPER, found);
        }
        budget.spend(ticks)
    }

    /// The other terms of the row, each at its bound on `side`, bound one term on the other side.
    fn propagate_row(&self, Row(entries): &Row, side: usize, found: &mut Implications) -> usize {
        let side_of =
            |coefficient: &Integer| if coefficient.is_positive() { side } else { 1 - side };
        let bound = |(column, coefficient): &(Column, Integer)| {
            self.tableau.bound(*column, side_of(coefficient))
        };
        let mut unbounded = entries.iter().filter(|entry| bound(entry).is_none());
        let targets = match (unbounded.next(), unbounded.next()) {
            (None, _) => &entries[..],
            (Some(only), None) => std::slice::from_ref(only),
            _ => return 0,
        };
        let mut ticks = 0;
        for (target, own) in targets {
            let mut open = self.columns[*target]
                .announced
                .iter()
                .copied()
                .filter(|&id| (found.is_open)(id))
                .peekable();
            ticks += 1 + self.columns[*target].announced.len() / 4;
            if open.peek().is_none() {
                continue;
            }
            let others = || {
                entries
                    .iter()
                    .filter(|entry| entry.0 != *target)
                    .filter_map(|entry| Some((&entry.1, bound(entry)?)))
            };
            let mut limit = Delta::default();
            others().for_each(|(coefficient, bound)| {
                limit.add_scaled(&Rational::new(-coefficient, own.clone()), &bound.0)
            });
            ticks += 10 * entries.len();
            let refutes = |&id: &ConstraintId| match (side_of(own), &self.atom(id).bounds) {
                (LOWER, [Some(lower), _]) => limit < *lower,
                (UPPER, [_, Some(upper)]) => limit > *upper,
                _ => false,
            };
            let refuted: Vec<_> = open.filter(refutes).collect();
            found.refuted.extend(
                refuted.into_iter().map(|id| (id, others().map(|pair| pair.1.1).collect())),
            );
        }
        ticks
    }
}
