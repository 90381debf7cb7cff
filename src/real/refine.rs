//! A root in an isolating interval, and Abbott's quadratic refinement of that interval (2006).

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, FloatInterval, Integer, Interval, Sign};
use crate::poly::UPoly;

/// The only root of a squarefree `poly` inside `interval`. Neither end is a root, unless
/// refinement has hit the root exactly and the interval is that point.
#[derive(Clone, Debug)]
pub struct Isolation {
    pub poly: Arc<UPoly>,
    pub interval: Interval,
    pub enclosure: FloatInterval,
    /// The sign of `poly` between the lower end and the root.
    pub sign_below: Sign,
    pub minimal: bool,
}

impl Isolation {
    pub fn new(poly: Arc<UPoly>, interval: Interval, minimal: bool) -> Isolation {
        let sign_below = poly.value_at_dyadic(&interval.low).sign();
        Isolation { enclosure: (&interval).into(), poly, interval, sign_below, minimal }
    }

    /// Narrows the interval to `bits` bits, both absolute and relative.
    ///
    /// The secant picks one of `2ᵏ` parts. `k` doubles while the pick is right, and halves if not.
    pub fn refine(&mut self, bits: usize, budget: &Budget) -> Limited<()> {
        if self.interval.accuracy() >= bits as i64 {
            return Ok(());
        }
        let poly = self.poly.clone();
        let value = |x: &Dyadic| {
            budget
                .spend(20 + poly.evaluation_ticks(x.mantissa().bits()))
                .map(|()| poly.value_at_dyadic(x))
        };
        let mut values = [value(&self.interval.low)?, value(&self.interval.high)?];
        let mut step = (self.interval.accuracy() / 2).max(2);
        while self.interval.accuracy() < bits as i64 {
            step = step.min(bits as i64 - self.interval.accuracy()).max(1);
            let part = self.interval.width().scaled(-step);
            let guess = &self.interval.low + &part * Dyadic::from(secant(&values, step));
            let side = self.cut(value(&guess)?, guess.clone(), &mut values);
            let other = if side == 0 { guess + &part } else { guess - &part };
            if self.interval.low < other && other < self.interval.high {
                self.cut(value(&other)?, other, &mut values);
            }
            step = if self.interval.width() <= part { 2 * step } else { step / 2 };
        }
        self.enclosure = (&self.interval).into();
        Ok(())
    }

    /// Moves one end to an inner point with this value, and tells which: 0 for the lower.
    fn cut(&mut self, value: Dyadic, point: Dyadic, values: &mut [Dyadic; 2]) -> usize {
        let side = usize::from(value.sign() != self.sign_below);
        match value.sign() {
            Sign::Zero => self.interval = Interval::point(point),
            _ if side == 0 => self.interval.low = point,
            _ => self.interval.high = point,
        }
        values[side] = value;
        side
    }
}

/// The inner point of a grid with `2^step` parts that is nearest to the secant's root.
fn secant([low, high]: &[Dyadic; 2], step: i64) -> Integer {
    let [top, bottom] = [low.clone(), low - high].map(|x| x.round_down(step as usize + 8));
    let shift = top.exponent() - bottom.exponent() + step + 1;
    let twice =
        (top.mantissa() << shift.max(0) as usize) / (bottom.mantissa() << (-shift).max(0) as usize);
    (&(twice + Integer::ONE) >> 1)
        .clamp(Integer::ONE, (&Integer::ONE << step as usize) - Integer::ONE)
}
