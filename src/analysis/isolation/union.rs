//! Extended interval arithmetic (Hansen and Walster, "Global optimization using interval analysis").
//! A value is at most two intervals, so a pole leaves a gap, and an operation drops what is outside
//! its domain.

use std::ops::{Add, Mul, Neg};

use crate::number::{Elementary, FloatInterval, Sign};
use crate::sort::StableSort;
use crate::term::enclose::Number;

/// The values that a term has where it is defined.
#[derive(Clone, Copy)]
pub struct Union([Option<FloatInterval>; 2]);

const NOT_NEGATIVE: FloatInterval = FloatInterval { low: 0.0, high: f64::INFINITY };

impl Union {
    /// It closes all gaps but the widest.
    fn new(pieces: impl IntoIterator<Item = FloatInterval>) -> Union {
        let mut pieces = smallvec::SmallVec::<[_; 4]>::from_iter(pieces);
        pieces.stable_sort_by(|a, b| a.low.total_cmp(&b.low));
        let hull = |pieces: &[FloatInterval]| pieces.iter().copied().reduce(FloatInterval::hull);
        let gap = |at: usize| pieces[at].low - hull(&pieces[..at]).map_or(0.0, |left| left.high);
        let widest = (1..pieces.len())
            .filter(|&at| gap(at) > 0.0)
            .max_by(|&a, &b| gap(a).total_cmp(&gap(b)));
        let (left, right) = pieces.split_at(widest.unwrap_or(0));
        Union([hull(left), hull(right)])
    }

    fn pieces(self) -> impl Iterator<Item = FloatInterval> {
        self.0.into_iter().flatten()
    }

    pub fn may_be_zero(self) -> bool {
        self.pieces().any(|piece| piece.low <= 0.0 && piece.high >= 0.0)
    }

    fn within(self, domain: FloatInterval) -> impl Iterator<Item = FloatInterval> {
        self.pieces().filter_map(move |piece| piece.meet(domain))
    }
}

impl Add for Union {
    type Output = Union;
    fn add(self, other: Union) -> Union {
        Union::new(self.pieces().flat_map(|a| other.pieces().map(move |b| a + b)))
    }
}

impl Mul for Union {
    type Output = Union;
    fn mul(self, other: Union) -> Union {
        Union::new(self.pieces().flat_map(|a| other.pieces().map(move |b| a * b)))
    }
}

impl Neg for Union {
    type Output = Union;
    fn neg(self) -> Union {
        Union::new(self.pieces().map(|piece| -piece))
    }
}

impl Number for Union {
    fn of(value: FloatInterval) -> Union {
        Union([Some(value), None])
    }

    fn power(self, exponent: u32) -> Union {
        Union::new(self.pieces().map(|piece| piece.pow(exponent)))
    }

    fn inverse(self) -> Option<Union> {
        let of_positive = |whole: Union| {
            whole.within(NOT_NEGATIVE).filter(|piece| piece.high > 0.0).map(|piece| {
                let high =
                    if piece.low > 0.0 { (1.0 / piece.low).next_up() } else { f64::INFINITY };
                FloatInterval { low: (1.0 / piece.high).next_down().max(0.0), high }
            })
        };
        Some(Union::new(of_positive(self).chain(of_positive(-self).map(|piece| -piece))))
    }

    fn radical(self, degree: u32) -> Option<Union> {
        let domain = if degree % 2 == 1 { FloatInterval::ALL } else { NOT_NEGATIVE };
        Some(Union::new(self.within(domain).map(|piece| piece.root(degree))))
    }

    fn apply(self, function: Elementary) -> Option<Union> {
        Some(match function {
            Elementary::Tan => {
                self.apply(Elementary::Sin)? * self.apply(Elementary::Cos)?.inverse()?
            }
            Elementary::Log => Union::new(
                self.within(NOT_NEGATIVE).filter(|piece| piece.high > 0.0).map(|piece| {
                    let high = function
                        .enclose(FloatInterval { low: piece.high.min(f64::MAX), ..piece })
                        .high;
                    FloatInterval { low: function.enclose(piece).low, high }
                }),
            ),
            Elementary::Arcsin | Elementary::Arccos => Union::new(
                self.within(FloatInterval { low: -1.0, high: 1.0 })
                    .map(|piece| function.enclose(piece)),
            ),
            _ => Union::new(self.pieces().map(|piece| function.enclose(piece))),
        })
    }

    fn slope(self, _: Elementary) -> Union {
        Union::of(FloatInterval::ALL)
    }

    fn signs(self) -> [Sign; 2] {
        self.pieces().reduce(FloatInterval::hull).unwrap_or(FloatInterval::ALL).signs()
    }

    fn either(self, other: Union) -> Option<Union> {
        Some(Union::new(self.pieces().chain(other.pieces())))
    }
}
