//! What is known about the least value of an objective, and where to look next.
//!
//! Both ends are [cuts](Cut), which tell a minimum from an infimum that is not attained: the first
//! is the cut just below its number, and the second the cut just above. `None` is −∞.

use std::cmp::Ordering;

use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::real::{Algebraic, Cut};

/// A model counts as close within the inverse of this, and as far out beyond it.
const EXTREME: i32 = 1_000_000;

#[derive(Clone, Debug)]
pub struct Gap {
    /// No value lies below it.
    floor: Option<Cut>,
    /// Some value lies below every cut above it.
    reach: Option<Cut>,
    is_closed: bool,
}

pub fn just_below(value: impl Into<Algebraic>) -> Cut {
    Cut { value: value.into(), above: false }
}

pub fn just_above(value: impl Into<Algebraic>) -> Cut {
    Cut { value: value.into(), above: true }
}

fn compare(a: Option<&Cut>, b: Option<&Cut>, budget: &Budget) -> Limited<Ordering> {
    match (a, b) {
        (Some(a), Some(b)) => a.compare(b, budget),
        _ => Ok(a.is_some().cmp(&b.is_some())),
    }
}

impl Gap {
    /// All that a model with this value shows.
    pub fn under(value: Algebraic) -> Gap {
        Gap { floor: None, reach: Some(just_below(value)), is_closed: false }
    }

    pub fn floor(&self) -> Option<&Cut> {
        self.floor.as_ref()
    }

    pub fn reach(&self) -> Option<&Cut> {
        self.reach.as_ref()
    }

    /// Whether the two ends have met, at the optimum.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Learns that no value lies below the cut.
    pub fn raise(&mut self, floor: Cut, budget: &Budget) -> Limited<()> {
        if compare(Some(&floor), self.floor(), budget)?.is_gt() {
            *self = Gap::new(Some(floor), self.reach.clone(), budget)?;
        }
        Ok(())
    }

    /// Learns that values get down to the cut. Returns whether that is news.
    pub fn lower(&mut self, reach: Option<Cut>, budget: &Budget) -> Limited<bool> {
        let is_news = compare(reach.as_ref(), self.reach(), budget)?.is_lt();
        if is_news {
            *self = Gap::new(self.floor.clone(), reach, budget)?;
        }
        Ok(is_news)
    }

    /// The part above another floor, unless that leaves nothing open.
    pub fn above(&self, floor: Option<&Cut>, budget: &Budget) -> Limited<Option<Gap>> {
        if self.is_closed || compare(floor, self.reach(), budget)?.is_ge() {
            return Ok(None);
        }
        let mut part = self.clone();
        floor.into_iter().try_for_each(|floor| part.raise(floor.clone(), budget))?;
        Ok(Some(part))
    }

    fn new(floor: Option<Cut>, reach: Option<Cut>, budget: &Budget) -> Limited<Gap> {
        let ordering = compare(floor.as_ref(), reach.as_ref(), budget)?;
        assert!(ordering.is_le(), "a value is reached below a proved bound");
        Ok(Gap { floor, reach, is_closed: ordering.is_eq() })
    }

    /// The simplest rational strictly inside an open gap, or else the one number that it holds.
    /// Under no floor it is 0, or well below all that has been reached.
    pub fn simplest(&self, budget: &Budget) -> Limited<Algebraic> {
        let high = &self.reach().expect("the gap is open").value;
        Ok(match self.floor() {
            Some(low) if low.value.compare(high, budget)?.is_eq() => high.clone(),
            Some(low) => Algebraic::simplest_between(Some(&low.value), Some(high), budget)?.into(),
            None if high.compare(&Algebraic::ZERO, budget)?.is_gt() => Algebraic::ZERO,
            None => far_below(high, 16, budget)?.into(),
        })
    }

    /// A short rational near the middle of an open gap, unless the gap is narrower than
    /// `2^−bits` of its ends. Ends of very different sizes are halved by their logarithms.
    pub fn middle(&self, bits: i32, budget: &Budget) -> Limited<Option<Rational>> {
        let [low, high] = self.roughly(budget)?;
        let size = low.abs().max(high.abs()).max(1.0);
        if !size.is_finite() || high - low < size * 2f64.powi(-bits.min(40)) {
            return Ok(None);
        }
        let (low, high) = (low.asinh(), high.asinh());
        let ends =
            [2.0 * low + high, low + 2.0 * high].map(|x| Rational::from_f64((x / 3.0).sinh()));
        Ok(match ends {
            [Some(low), Some(high)] if low < high => {
                Some(Rational::simplest_between(Some(&low), Some(&high)))
            }
            _ => None,
        })
    }

    /// A model below this cut is as good as the floor allows, or nearly so.
    pub fn ambition(&self, budget: &Budget) -> Limited<Cut> {
        Ok(match (self.floor(), self.reach()) {
            (Some(Cut { value, above: false }), _) => just_above(value.clone()),
            (Some(Cut { value, above: true }), _) => {
                let [low, _] = value.bounds(24, budget)?;
                let ends = [2 * EXTREME, EXTREME].map(|n| &low + &Rational::new(1, n));
                just_below(Rational::simplest_between(Some(&ends[0]), Some(&ends[1])))
            }
            (None, Some(reach)) => just_below(far_below(&reach.value, EXTREME, budget)?),
            (None, None) => just_below(Rational::from(-EXTREME)),
        })
    }

    /// Whether a probe at the cut would tell something new.
    pub fn admits(&self, cut: &Cut, budget: &Budget) -> Limited<bool> {
        Ok(compare(self.floor(), Some(cut), budget)?.is_lt()
            && compare(Some(cut), self.reach(), budget)?.is_le())
    }

    /// The two ends, for people and for guesses.
    pub fn roughly(&self, budget: &Budget) -> Limited<[f64; 2]> {
        let float =
            |end: Option<&Cut>| end.map_or(Ok(f64::NEG_INFINITY), |cut| cut.value.to_f64(budget));
        Ok([float(self.floor())?, float(self.reach())?])
    }
}

/// A negative integer that is `factor` times as large as the value.
fn far_below(value: &Algebraic, factor: i32, budget: &Budget) -> Limited<Rational> {
    let [low, _] = value.bounds(1, budget)?;
    Ok(&Rational::from(low.floor()).min((-1).into()) * &Rational::from(factor))
}
