//! Where to cut a region that has no conflict.

use super::model::Model as Taylor;
use super::{Event, TaylorSearch};
use crate::formula::{BoolVar, Lit, Model};
use crate::number::{Rational, Relation, Sign};
use crate::poly::Var;
use crate::real::Constraint;

/// No side is cut that is this much shorter than it was at first, or than its distance from 0.
const MIN_WIDTH: f64 = 1e-11;
/// A literal that fails at the centre by this share of its model's spread is worth cutting for,
/// even while some clause is open.
const PROMISING: f64 = 0.25;
/// Once a side has this share of its first width, open clauses come before further cuts.
const THIN: f64 = 1.0 / 256.0;
/// Below this share a literal fails only by rounding, as an identity does.
const NEGLIGIBLE: f64 = 1e-9;
/// What the slope along an axis counts for beside the curvature. A model is exact in its linear
/// terms, so cutting along them only brings a tight corner into a smaller box.
const SLOPE_WEIGHT: f64 = 0.1;

impl TaylorSearch {
    /// Makes a decision. There is an event if the centre satisfies all literals, or nothing is left
    /// to decide.
    pub(super) fn branch(&mut self) -> Option<Event> {
        let worst = self.atoms.iter().filter_map(|atom| {
            let (model, holds) = (atom.model.as_ref()?, self.trail.value(atom.var.lit(true))?);
            let relation = self.table.constraint(atom.var.lit(holds))?.relation;
            let (centre, range) = (model.centre(), self.program.space.range(model));
            let spread = if centre > 0.0 { centre - range.low } else { range.high - centre };
            let fails = !relation.holds(if centre > 0.0 { Sign::Positive } else { Sign::Negative });
            Some((centre.abs() / spread, model)).filter(|entry| fails && entry.0 > NEGLIGIBLE)
        });
        let worst = worst.max_by(|a, b| a.0.total_cmp(&b.0));
        let required =
            self.atoms.iter().filter(|atom| self.trail.value(atom.var.lit(true)).is_some());
        let failure = self.program.failure(required.flat_map(|atom| atom.sum.vars.iter().copied()));
        let is_thin =
            (0..self.axes.len()).any(|axis| self.widths[axis] > 0.0 && self.share(axis) < THIN);
        if (is_thin || failure.is_none() && worst.is_none_or(|worst| worst.0 < PROMISING))
            && let Some(lit) = self.open_literal()
        {
            self.trail.push(lit, None);
            return None;
        }
        let is_candidate = worst.is_none() && failure.is_none();
        let by_model = worst.filter(|worst| worst.0 >= PROMISING || failure.is_none());
        let cut = by_model.and_then(|(_, model)| self.cut_for(model)).or_else(|| {
            let axes =
                failure.map_or_else(|| (0..self.axes.len()).collect(), |var| self.support([var]).0);
            let widest = axes.into_iter().max_by(|&a, &b| self.share(a).total_cmp(&self.share(b)));
            widest.filter(|&axis| self.share(axis) > 0.0).map(|axis| (axis, 0.0, Relation::Le))
        });
        let Some((axis, position, relation)) = cut else {
            return Some(Event::Stuck(self.centre()));
        };
        let event = is_candidate.then(|| Event::Candidate(self.centre()));
        let wall = Constraint::bound(self.axes[axis], relation, &self.point_on(axis, position));
        let lit = self.table.literal(wall);
        if self.trail.value(lit).is_some() {
            return Some(Event::Stuck(self.centre()));
        }
        self.trail.push(lit, None);
        event
    }

    /// A literal of a clause that is not yet true. An atom that has a model comes first, with the
    /// truth that it has at the centre.
    fn open_literal(&self) -> Option<Lit> {
        let open = self
            .clauses
            .iter()
            .filter(|clause| clause.iter().all(|&lit| self.trail.value(lit) != Some(true)));
        let lits =
            Vec::from_iter(open.flatten().copied().filter(|&lit| self.trail.value(lit).is_none()));
        let at_centre = |lit: &Lit| {
            let atom =
                &self.atoms[self.atoms.binary_search_by_key(&lit.var(), |atom| atom.var).ok()?];
            let sign =
                if atom.model.as_ref()?.centre() > 0.0 { Sign::Positive } else { Sign::Negative };
            Some(lit.var().lit(self.table.atom(lit.var())?.relation.holds(sign)))
        };
        let bound =
            || lits.iter().copied().find(|lit| self.bounds.binary_search(&lit.var()).is_ok());
        lits.iter().find_map(at_centre).or_else(bound).or(lits.first().copied())
    }

    /// A side's share of its first width, or 0 if it is not to be cut.
    fn share(&self, axis: usize) -> f64 {
        let [low, high] = self.side(axis).map(|wall| wall.value.to_f64());
        let can_be_cut = high - low > MIN_WIDTH * self.widths[axis].min(1.0).max(low.abs());
        if can_be_cut && self.widths[axis].is_finite() {
            (high - low) / self.widths[axis]
        } else {
            0.0
        }
    }

    /// For a model that fails at the centre: an axis, a position from −1 to 1 on it, and the side on
    /// which it fails less. Where the linear terms exclude most of a side, that part is cut off.
    fn cut_for(&self, model: &Taylor) -> Option<(usize, f64, Relation)> {
        let (space, centre) = (&self.program.space, model.centre());
        let curvatures = space.curvatures(model, self.axes.len());
        let axes = (0..self.axes.len()).filter(|&axis| self.share(axis) > 0.0);
        let range = space.range(model);
        let overshoot = if centre > 0.0 { -range.low } else { range.high };
        // The share of the side, from its better end, that may hold a model.
        let kept = |axis: usize| overshoot / (2.0 * model.slope(axis).abs());
        let unexplained = SLOPE_WEIGHT * model.error() / self.axes.len() as f64;
        let gain = |axis: usize| {
            curvatures[axis]
                + SLOPE_WEIGHT * model.slope(axis).abs()
                + unexplained * self.share(axis) / self.widest()
        };
        let best = axes.max_by(|&a, &b| gain(a).total_cmp(&gain(b)))?;
        let share = (1.2 * kept(best)).clamp(1.0 / 16.0, 0.5);
        let share = if share.is_nan() { 0.5 } else { share };
        let is_low_better = (model.slope(best) > 0.0) == (centre > 0.0);
        Some(if is_low_better {
            (best, 2.0 * share - 1.0, Relation::Le)
        } else {
            (best, 1.0 - 2.0 * share, Relation::Ge)
        })
    }

    fn widest(&self) -> f64 {
        (0..self.axes.len()).map(|axis| self.share(axis)).fold(0.0, f64::max)
    }

    /// A simple number near a position from −1 to 1 on a side that is no point.
    fn point_on(&self, axis: usize, position: f64) -> Rational {
        let [low, high] = self.side(axis).map(|wall| &wall.value);
        let at = |position: f64| {
            low + (high - low) * Rational::new((512.0 * (position + 1.0)) as i64, 1024)
        };
        Rational::simplest_between(Some(&at(position - 0.02)), Some(&at(position + 0.02)))
    }

    fn centre(&self) -> Model {
        let mut centre = Model::default();
        for var in (0..self.program.sources.len()).map(Var::new) {
            if let Some(value) =
                self.program.model(var).and_then(|model| Rational::from_f64(model.centre()))
            {
                centre.reals.set(var, value);
            }
        }
        let vars = (0..self.table.count()).map(BoolVar::new);
        centre.booleans = vars.map(|var| self.trail.value(var.lit(true)) == Some(true)).collect();
        centre
    }
}
