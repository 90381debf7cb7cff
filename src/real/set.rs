//! Finite unions of intervals and points of the real line, with algebraic ends.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::Algebraic;
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};

/// The place just below or just above a number.
#[derive(Clone, Debug)]
pub struct Cut {
    pub value: Algebraic,
    pub above: bool,
}

impl Cut {
    pub fn compare(&self, other: &Cut, budget: &Budget) -> Limited<Ordering> {
        Ok(self.value.compare(&other.value, budget)?.then(self.above.cmp(&other.above)))
    }
}

/// Membership changes at each cut, and the cuts ascend strictly.
#[derive(Clone, Debug)]
pub struct RealSet {
    /// Whether the numbers below all cuts belong.
    starts_inside: bool,
    cuts: SmallVec<[Cut; 2]>,
}

impl RealSet {
    pub fn everything() -> RealSet {
        RealSet { starts_inside: true, cuts: SmallVec::new() }
    }

    /// A union of the regions into which ascending `points` cut the line. Region `2i` is the gap
    /// below point `i`, and region `2i + 1` is that point.
    pub fn of_regions(points: &[Algebraic], inside: impl Fn(usize) -> bool) -> RealSet {
        let changes = (0..2 * points.len()).filter(|&region| inside(region) != inside(region + 1));
        let cuts =
            changes.map(|region| Cut { value: points[region / 2].clone(), above: region % 2 == 1 });
        RealSet { starts_inside: inside(0), cuts: cuts.collect() }
    }

    pub fn is_empty(&self) -> bool {
        !self.starts_inside && self.cuts.is_empty()
    }

    pub fn complement(self) -> RealSet {
        RealSet { starts_inside: !self.starts_inside, ..self }
    }

    /// The maximal intervals, ascending. `None` is an infinite end.
    pub fn intervals(&self) -> impl Iterator<Item = (Option<&Cut>, Option<&Cut>)> {
        let gaps = (usize::from(!self.starts_inside)..=self.cuts.len()).step_by(2);
        gaps.map(|gap| (gap.checked_sub(1).map(|i| &self.cuts[i]), self.cuts.get(gap)))
    }

    /// The only member, if there is just one.
    pub fn as_point(&self, budget: &Budget) -> Limited<Option<&Algebraic>> {
        let ([low, high], false) = (&self.cuts[..], self.starts_inside) else { return Ok(None) };
        let point = !low.above && high.above && low.value.compare(&high.value, budget)?.is_eq();
        Ok(point.then_some(&low.value))
    }

    pub fn contains(&self, value: &Algebraic, budget: &Budget) -> Limited<bool> {
        let mut inside = self.starts_inside;
        for cut in &self.cuts {
            match cut.value.compare(value, budget)? {
                Ordering::Less => inside = !inside,
                Ordering::Equal if !cut.above => inside = !inside,
                _ => break,
            }
        }
        Ok(inside)
    }

    /// The intersection, or `None` if that is `self`.
    pub fn narrowed(&self, other: &RealSet, budget: &Budget) -> Limited<Option<RealSet>> {
        budget.spend(4 + 3 * (self.cuts.len() + other.cuts.len()))?;
        let (mut mine, mut theirs) = (self.starts_inside, other.starts_inside);
        let (mut left, mut right) = (&self.cuts[..], &other.cuts[..]);
        let mut common = RealSet { starts_inside: mine && theirs, cuts: SmallVec::new() };
        let mut shrunk = mine && !theirs;
        loop {
            let (cut, ordering) = match (left.first(), right.first()) {
                (Some(a), Some(b)) => {
                    a.compare(b, budget).map(|o| (if o.is_le() { a } else { b }, o))?
                }
                (Some(a), None) if theirs || !shrunk => (a, Ordering::Less),
                (None, Some(b)) if mine => (b, Ordering::Greater),
                _ => return Ok(shrunk.then_some(common)),
            };
            let before = mine && theirs;
            (mine, theirs) = (mine ^ ordering.is_le(), theirs ^ ordering.is_ge());
            left = &left[usize::from(ordering.is_le())..];
            right = &right[usize::from(ordering.is_ge())..];
            shrunk |= mine && !theirs;
            if before != (mine && theirs) {
                common.cuts.push(cut.clone());
            }
        }
    }

    pub fn intersection(self, other: &RealSet, budget: &Budget) -> Limited<RealSet> {
        Ok(self.narrowed(other, budget)?.unwrap_or(self))
    }

    /// The simplest rational member in sight, and an irrational one only if there is no other.
    pub fn simplest(&self, budget: &Budget) -> Limited<Option<Algebraic>> {
        if self.contains(&Algebraic::ZERO, budget)? {
            return Ok(Some(Algebraic::ZERO));
        }
        let (mut rationals, mut points) = (Vec::<Rational>::new(), Vec::new());
        for (low, high) in self.intervals() {
            let closed = [low.filter(|cut| !cut.above), high.filter(|cut| cut.above)];
            if let [Some(low), Some(high)] = closed
                && low.value.compare(&high.value, budget)?.is_eq()
            {
                points.push(&low.value);
            } else {
                let [low, high] = [low, high].map(|cut| cut.map(|cut| &cut.value));
                rationals.push(Algebraic::simplest_between(low, high, budget)?);
            }
            rationals.extend(closed.iter().filter_map(|&cut| cut?.value.as_rational().cloned()));
        }
        let size = |r: &Rational| {
            (r.denominator().clone(), r.numerator().abs(), r.sign() == Sign::Negative)
        };
        if let Some(best) = rationals.into_iter().min_by_key(size) {
            return Ok(Some(best.into()));
        }
        let mut by_degree = Vec::new();
        for point in points {
            by_degree.push((point.degree_bound(budget)?, point));
        }
        by_degree
            .into_iter()
            .min_by_key(|entry| entry.0)
            .map(|entry| entry.1.simplified(budget))
            .transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::for_seeds;

    #[test]
    fn set_operations_agree_with_bit_masks() {
        let points: Vec<Algebraic> = (1..4).map(|i| Rational::from(2 * i).into()).collect();
        for_seeds(500, |rng, budget| {
            let masks = [(); 2].map(|()| rng.u8(..128));
            let [a, b] =
                masks.map(|mask| RealSet::of_regions(&points, |region| mask >> region & 1 == 1));
            let mask = masks[0] & masks[1];
            assert_eq!(a.narrowed(&b, budget)?.is_none(), mask == masks[0]);
            let common = a.intersection(&b, budget)?;
            for region in 0..7 {
                let member = Rational::from(region + 1).into();
                assert_eq!(common.contains(&member, budget)?, mask >> region & 1 == 1);
            }
            assert_eq!(common.as_point(budget)?.is_some(), [2, 8, 32].contains(&mask));
            match common.simplest(budget)? {
                Some(member) => assert!(common.contains(&member, budget)?),
                None => assert!(mask == 0 && common.is_empty()),
            }
            Ok(())
        });
    }
}
