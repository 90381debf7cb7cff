//! What the signs and the infinite ends of a box say about a polynomial, with no arithmetic.
//!
//! That is enough to see that most polynomials are unbounded, or that a huge one is sign-definite.

use crate::number::{Range, Rational, Relation, Sign};
use crate::poly::{Poly, Var};

/// Each pair is about the negative side and then the positive one.
#[derive(Clone, Copy)]
pub struct Reach {
    unbounded: [bool; 2],
    signs: [bool; 2],
    zero: bool,
}

impl Reach {
    pub const ALL: Reach = Reach { unbounded: [true; 2], signs: [true; 2], zero: true };

    pub fn of(range: &Range) -> Reach {
        let [negative, zero, positive] = Sign::ALL.map(|sign| range.allows(sign));
        Reach {
            unbounded: [range.low.is_none(), range.high.is_none()],
            signs: [negative, positive],
            zero,
        }
    }

    fn pow(self, exponent: u32) -> Reach {
        let [unbounded, signs] =
            [self.unbounded, self.signs].map(|[low, high]| [false, low || high]);
        if exponent % 2 == 1 { self } else { Reach { unbounded, signs, ..self } }
    }

    fn mul(self, other: Reach) -> Reach {
        let times =
            |a: [bool; 2], b: [bool; 2]| [a[0] & b[1] | a[1] & b[0], a[0] & b[0] | a[1] & b[1]];
        let (left, right) =
            (times(self.unbounded, other.signs), times(self.signs, other.unbounded));
        Reach {
            unbounded: [left[0] | right[0], left[1] | right[1]],
            signs: times(self.signs, other.signs),
            zero: self.zero | other.zero,
        }
    }
}

#[derive(Default)]
pub struct Outline {
    /// How many terms are unbounded below, and how many above.
    pub unbounded_terms: [usize; 2],
    /// Whether some term can be negative, and whether some can be positive.
    signs: [bool; 2],
    has_nonzero_term: bool,
}

impl Outline {
    pub fn of(poly: &Poly, reach: impl Fn(Var) -> Reach) -> Outline {
        let mut outline = Outline::default();
        for (monomial, coefficient) in poly.terms() {
            let constant = Reach {
                unbounded: [false; 2],
                signs: [coefficient.is_negative(), coefficient.is_positive()],
                zero: false,
            };
            let term = monomial
                .powers()
                .iter()
                .fold(constant, |all, &(var, exponent)| all.mul(reach(var).pow(exponent)));
            for side in 0..2 {
                outline.unbounded_terms[side] += usize::from(term.unbounded[side]);
                outline.signs[side] |= term.signs[side];
            }
            outline.has_nonzero_term |= !term.zero;
        }
        outline
    }

    /// Encloses the polynomial's values.
    pub fn range(&self) -> Range {
        let allows = |sign| match sign {
            Sign::Zero => !self.has_nonzero_term || self.signs == [true; 2],
            _ => self.signs[usize::from(sign == Sign::Positive)],
        };
        Relation::allowing(allows)
            .satisfied()
            .map_or(Range::ALL, |relation| Range::compared(relation, Rational::ZERO))
    }
}
