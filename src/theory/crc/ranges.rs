//! The interval to which bounds confine each variable.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::number::{End, Range, Rational, Relation};
use crate::poly::Var;
use crate::real::crc::Span;
use crate::real::{Constraint, RealSet};

/// `None` for a single point.
pub fn interior(range: &Range) -> Option<Span> {
    let ends = [&range.low, &range.high].map(|end| end.as_ref().map(|end| end.value.clone()));
    range.as_point().is_none().then_some(Span(ends))
}

/// Each once.
pub fn closed_ends(range: &Range) -> impl Iterator<Item = &Rational> {
    let high = range.high.iter().filter(move |_| range.high != range.low);
    range.low.iter().chain(high).filter(|end| !end.open).map(|end| &end.value)
}

/// The part of a set that lies in the range.
pub fn clip(mut set: RealSet, range: &Range, budget: &Budget) -> Limited<RealSet> {
    for (end, inner) in [(&range.low, 2), (&range.high, 0)] {
        if let Some(End { value, open }) = end {
            let inside = |region| region == inner || (region == 1 && !open);
            set =
                set.intersection(&RealSet::of_regions(&[value.clone().into()], inside), budget)?;
        }
    }
    Ok(set)
}

/// A conjunction, sorted into bounds and the rest. Constraints are named by their place in it.
pub struct Ranges {
    /// Each range with the places of its tightest bounds. None is empty.
    by_var: BTreeMap<Var, (Range, [Option<usize>; 2])>,
    pub atoms: Vec<usize>,
}

impl Ranges {
    /// `Err` with two bounds that leave no room.
    pub fn new(constraints: &[Constraint]) -> Result<Ranges, Vec<usize>> {
        let mut all = Ranges { by_var: BTreeMap::new(), atoms: Vec::new() };
        for (place, constraint) in constraints.iter().enumerate() {
            let relation = constraint.relation;
            let Some((var, value)) = constraint.as_bound().filter(|_| relation != Relation::Ne)
            else {
                all.atoms.push(place);
                continue;
            };
            let (range, [low, high]) = all.by_var.entry(var).or_default();
            let narrowed = range.intersection(&Range::compared(relation, value));
            if narrowed.low != range.low {
                *low = Some(place);
            }
            if narrowed.high != range.high {
                *high = Some(place);
            }
            *range = narrowed;
            if range.is_empty() {
                return Err(all.bounds(var).collect());
            }
        }
        Ok(all)
    }

    pub fn bounded(&self) -> impl Iterator<Item = Var> {
        self.by_var.keys().copied()
    }

    pub fn of(&self, var: Var) -> &Range {
        static ALL: Range = Range::ALL;
        self.by_var.get(&var).map_or(&ALL, |entry| &entry.0)
    }

    /// The places of the bounds that make up the range.
    pub fn bounds(&self, var: Var) -> impl Iterator<Item = usize> + use<> {
        let [low, high] = self.by_var.get(&var).map_or([None; 2], |entry| entry.1);
        low.into_iter().chain(high.filter(|_| high != low))
    }
}
