//! A cell's bounds as conditions.

use std::cmp::Ordering;

use super::level::Curve;
use super::{Builder, Condition, Root};
use crate::budget::Limited;
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::projection::reductum_at;

impl Builder<'_> {
    /// Adds the condition that a polynomial keeps the sign that it has at the sample.
    pub(super) fn add_sign_of(&mut self, poly: Poly) -> Limited<()> {
        let relation = Relation::of_sign(self.options.sample.sign(&poly, self.budget)?);
        self.cell
            .conditions
            .extend(Constraint::new(poly, relation).satisfied().map(Condition::from));
        Ok(())
    }

    /// Adds the condition that `var` stays where it is, relative to the curve's root on `side`.
    ///
    /// Signs say that if they can, because a sign means the same under every variable order: the
    /// curve's own where it has a single crossing, and for a quadratic also its slope's (Thom).
    pub(super) fn describe(&mut self, curve: &Curve, var: Var, side: Ordering) -> Limited<()> {
        // Only then is the reductum the whole polynomial, with as many roots, all over the cell.
        debug_assert!(self.is_delineated(curve.poly));
        debug_assert_eq!(curve.place.is_ok(), side.is_eq());
        let reductum =
            reductum_at(self.cache.store.get(curve.poly), var, self.options.sample, self.budget)?;
        let degree = reductum.degree(var);
        let between_both = curve.place == Err(1) && curve.roots.len() == 2;
        if degree == 2 && !between_both {
            self.add_sign_of(reductum.derivative(var))?;
        }
        if degree == 2 || (degree % 2 == 1 && curve.roots.len() == 1) {
            return self.add_sign_of(reductum);
        }
        let index = curve.place.ok().or(curve.nearest(side)).expect("a root on that side");
        self.cell.conditions.push(Condition {
            poly: self.cache.store.get(curve.poly).clone(),
            relation: Relation::of_sign(side.reverse().into()),
            root: Some(Root { var, index }),
        });
        Ok(())
    }
}
