//! One level of a cell: find the roots next to the sample, and project what keeps them there.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Abort, Builder, Shape};
use crate::budget::Limited;
use crate::number::Relation;
use crate::poly::{PolyId, Var};
use crate::real::projection::Invariant;
use crate::real::{Algebraic, Constraint};
use crate::sort::StableSort;

/// A factor with its roots on the sample's line.
#[derive(Clone)]
pub(super) struct Curve {
    pub poly: PolyId,
    pub roots: Arc<[Algebraic]>,
    /// The index of the root that the sample is, or else the number of roots below it.
    pub place: Result<usize, usize>,
    invariant: Invariant,
}

impl Curve {
    /// The index of the nearest root on one side of the sample.
    pub fn nearest(&self, side: Ordering) -> Option<usize> {
        let below = self.place.err()?;
        if side.is_lt() {
            below.checked_sub(1)
        } else {
            (below < self.roots.len()).then_some(below)
        }
    }
}

impl Builder<'_> {
    pub(super) fn build_level(&mut self, level @ (_, var): (u32, Var)) -> Result<(), Abort> {
        let mut curves = self.curves(level)?;
        self.lowest_built = Some(level);
        let store = &self.cache.store;
        curves.stable_sort_by_cached_key(|c| {
            (store.degree(c.poly, var), store.get(c.poly).total_degree())
        });
        if let Some(section) = curves.iter().find(|curve| curve.place.is_ok()) {
            self.delineate(section.poly, var)?;
            self.describe(section, var, Ordering::Equal)?;
            self.cell.sections.push((var, section.poly));
            self.note(|notes| notes.shapes.push((var, Shape::Section(section.poly))));
            for curve in &curves {
                // On a section the resultant keeps a sign. Only a zero's order needs more.
                if curve.poly != section.poly
                    && curve.place.is_ok()
                    && curve.invariant == Invariant::Order
                {
                    self.delineate(curve.poly, var)?;
                }
                self.keep_apart(section.poly, curve.poly, var)?;
            }
            return Ok(());
        }
        curves.iter().try_for_each(|curve| self.delineate(curve.poly, var))?;
        let (mut lower, mut upper) = (None, None);
        for (side, end) in [(Ordering::Less, &mut lower), (Ordering::Greater, &mut upper)] {
            let Some(bound) = self.bound(&curves, var, side)? else { continue };
            self.describe(&bound, var, side)?;
            for curve in curves.iter().filter(|curve| curve.nearest(side).is_some()) {
                self.keep_apart(bound.poly, curve.poly, var)?;
            }
            *end = Some(bound.poly);
        }
        self.note(|notes| notes.shapes.push((var, Shape::Sector { lower, upper })));
        lower.zip(upper).map_or(Ok(()), |(lower, upper)| self.keep_apart(lower, upper, var))
    }

    /// Takes the level's factors off the list. Repairing a nullified one may bring more.
    fn curves(&mut self, level @ (_, var): (u32, Var)) -> Limited<Vec<Curve>> {
        let (mut done, mut curves) = (BTreeMap::new(), BTreeMap::new());
        while let Some(factors) = self.required.remove(&level) {
            for (poly, invariant) in factors {
                if done.get(&poly).is_some_and(|&had| had >= invariant) {
                    continue;
                }
                done.insert(poly, invariant);
                match self.roots(poly, var)? {
                    Some(roots) => {
                        drop(curves.insert(poly, self.curve(poly, var, roots, invariant)?))
                    }
                    None => self.keep_nullified(poly, var, invariant)?,
                }
            }
        }
        self.note(|notes| notes.kept.extend(done.into_keys().map(|poly| (var, poly))));
        Ok(curves.into_values().collect())
    }

    fn curve(
        &self,
        poly: PolyId,
        var: Var,
        roots: Arc<[Algebraic]>,
        invariant: Invariant,
    ) -> Limited<Curve> {
        let place = self.options.sample.value(var).search(&roots, self.budget)?;
        Ok(Curve { poly, roots, place, invariant })
    }

    /// The curve with the nearest root on one side, or a rational bound just inside it.
    ///
    /// Resultants with a bound of high degree are large; with a rational one they are mere
    /// substitutions (Promies, Nalbach, Ábrahám and Wagner, "More is Less").
    fn bound(&mut self, curves: &[Curve], var: Var, side: Ordering) -> Limited<Option<Curve>> {
        let mut best: Option<(&Curve, &Algebraic)> = None;
        for curve in curves {
            let Some(root) = curve.nearest(side).map(|index| &curve.roots[index]) else { continue };
            if best.map_or(Ok(side), |(_, nearest)| nearest.compare(root, self.budget))? == side {
                best = Some((curve, root));
            }
        }
        let Some((curve, root)) = best else { return Ok(None) };
        let store = &self.cache.store;
        let exact_is_cheap =
            curves.len() == 1 || curves.iter().all(|c| store.degrees(c.poly).len() == 1);
        if exact_is_cheap || store.degree(curve.poly, var) < self.options.linear_from_degree {
            return Ok(Some(curve.clone()));
        }
        let mut inner = self.options.sample.value(var).clone();
        // Each round goes on towards the root, so that little of the cell is lost.
        for _ in 0..3 {
            let (low, high) = if side.is_lt() { (root, &inner) } else { (&inner, root) };
            inner = Algebraic::simplest_between(Some(low), Some(high), self.budget)?.into();
        }
        let line = Constraint::bound(var, Relation::Eq, inner.as_rational().expect("a rational"));
        let poly = self.cache.store.intern(line.poly);
        self.cell.approximated = true;
        self.curve(poly, var, Arc::new([inner]), Invariant::Sign).map(Some)
    }
}
