//! The interval to which bounds confine each variable.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation, Sign};
use crate::poly::Var;
use crate::real::crc::Span;
use crate::real::{Constraint, RealSet};

/// An interval that is not empty, with the tightest bound on each side.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Range {
    ends: [Option<(Rational, bool)>; 2],
}

impl Range {
    /// `None` for a single point.
    pub fn interior(&self) -> Option<Span> {
        let ends = self.ends.clone().map(|end| end.map(|(value, _)| value));
        (ends[0].is_none() || ends[0] != ends[1]).then_some(Span(ends))
    }

    pub fn closed_ends(&self) -> impl Iterator<Item = &Rational> {
        let distinct = if self.ends[0] == self.ends[1] { 1 } else { 2 };
        self.ends[..distinct].iter().flatten().filter(|end| end.1).map(|end| &end.0)
    }

    /// The part of a set that lies in the range.
    pub fn clip(&self, mut set: RealSet, budget: &Budget) -> Limited<RealSet> {
        for (end, inner) in self.ends.iter().zip([2, 0]) {
            if let Some((value, closed)) = end {
                let inside = |region| region == inner || (region == 1 && *closed);
                set = set
                    .intersection(&RealSet::of_regions(&[value.clone().into()], inside), budget)?;
            }
        }
        Ok(set)
    }
}

/// A conjunction, sorted into bounds and the rest. Constraints are named by their place in it.
pub struct Ranges {
    by_var: BTreeMap<Var, (Range, [Option<usize>; 2])>,
    unbounded: Range,
    pub atoms: Vec<usize>,
}

impl Ranges {
    /// `Err` with two bounds that leave no room.
    pub fn new(constraints: &[Constraint]) -> Result<Ranges, Vec<usize>> {
        let mut all =
            Ranges { by_var: BTreeMap::new(), unbounded: Range::default(), atoms: vec![] };
        for (place, constraint) in constraints.iter().enumerate() {
            let relation = constraint.relation;
            let Some((var, value)) = constraint.as_bound().filter(|_| relation != Relation::Ne)
            else {
                all.atoms.push(place);
                continue;
            };
            let (range, places) = all.by_var.entry(var).or_default();
            let closed = relation.holds(Sign::Zero);
            for (side, outward) in [Sign::Negative, Sign::Positive].into_iter().enumerate() {
                let is_tighter = |(old, old_closed): &(Rational, bool)| {
                    Sign::from(old.cmp(&value)) == outward
                        || (*old == value && *old_closed && !closed)
                };
                if !relation.holds(outward) && range.ends[side].as_ref().is_none_or(is_tighter) {
                    (range.ends[side], places[side]) = (Some((value.clone(), closed)), Some(place));
                }
            }
            if let [Some(low), Some(high)] = &range.ends
                && (low.0 > high.0 || (low.0 == high.0 && !(low.1 && high.1)))
            {
                return Err(all.bounds(var).collect());
            }
        }
        Ok(all)
    }

    pub fn bounded(&self) -> impl Iterator<Item = Var> {
        self.by_var.keys().copied()
    }

    pub fn of(&self, var: Var) -> &Range {
        self.by_var.get(&var).map_or(&self.unbounded, |entry| &entry.0)
    }

    /// The places of the bounds that make up the range.
    pub fn bounds(&self, var: Var) -> impl Iterator<Item = usize> + use<> {
        let [low, high] = self.by_var.get(&var).map_or([None; 2], |entry| entry.1);
        low.into_iter().chain(high.filter(|_| high != low))
    }
}
