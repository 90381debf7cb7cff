//! Polynomials with integer coefficients on an interval with rational or infinite ends.

use super::Domain;
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};
use crate::poly::UPoly;

pub struct OpenInterval<'a> {
    /// `low < high`, and `None` is infinite.
    pub low: Option<Rational>,
    pub high: Option<Rational>,
    pub budget: &'a Budget,
}

impl Domain for OpenInterval<'_> {
    type Poly = UPoly;

    fn one(&self) -> UPoly {
        UPoly::one()
    }

    fn is_zero(&self, p: &UPoly) -> bool {
        p.is_zero()
    }

    fn is_constant(&self, p: &UPoly) -> bool {
        p.degree() == 0
    }

    fn negated(&self, p: UPoly) -> UPoly {
        -p
    }

    fn derivative(&self, p: &UPoly) -> UPoly {
        p.derivative()
    }

    fn product(&self, p: &UPoly, q: &UPoly) -> Limited<UPoly> {
        p.mul(q, self.budget)
    }

    fn remainder(&mut self, p: &UPoly, divisor: &UPoly) -> Limited<UPoly> {
        self.budget.spend(20)?;
        p.remainder(divisor, self.budget)
    }

    fn sign_near(&mut self, p: &UPoly, end: Sign) -> Limited<Sign> {
        let point = if end == Sign::Negative { &self.low } else { &self.high };
        let Some(point) = point else { return Ok(p.sign_at_infinity(end)) };
        // Beside a root, the first derivative that is not zero there tells.
        let (mut derivative, mut orientation) = (p.clone(), Sign::Positive);
        loop {
            self.budget.spend(10 + derivative.evaluation_ticks(point.bits()))?;
            let sign = derivative.sign_at(point);
            if !sign.is_zero() || derivative.is_zero() {
                return Ok(sign * orientation);
            }
            (derivative, orientation) = (derivative.derivative(), orientation * -end);
        }
    }
}
