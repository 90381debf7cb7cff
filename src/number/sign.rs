//! Signs, and the sets of signs that comparisons with zero allow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Mul, Neg};

use super::Decided;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    Negative = -1,
    Zero = 0,
    Positive = 1,
}

impl Sign {
    pub const ALL: [Sign; 3] = [Sign::Negative, Sign::Zero, Sign::Positive];

    pub fn is_zero(self) -> bool {
        self == Sign::Zero
    }

    pub fn pow(self, exponent: u32) -> Sign {
        match exponent {
            0 => Sign::Positive,
            _ if exponent.is_multiple_of(2) => self * self,
            _ => self,
        }
    }
}

/// The sign of `a − b`, from `a.cmp(&b)`.
impl From<Ordering> for Sign {
    #[inline]
    fn from(ordering: Ordering) -> Sign {
        match ordering {
            Ordering::Less => Sign::Negative,
            Ordering::Equal => Sign::Zero,
            Ordering::Greater => Sign::Positive,
        }
    }
}

impl Neg for Sign {
    type Output = Sign;
    fn neg(self) -> Sign {
        0.cmp(&(self as i8)).into()
    }
}

impl Mul for Sign {
    type Output = Sign;
    fn mul(self, other: Sign) -> Sign {
        (self as i8 * other as i8).cmp(&0).into()
    }
}

/// A comparison with zero. Its bits are the signs that it allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Lt = 0b001,
    Eq = 0b010,
    Le = 0b011,
    Gt = 0b100,
    Ne = 0b101,
    Ge = 0b110,
}

impl Relation {
    pub const ALL: [Relation; 6] = [Self::Lt, Self::Eq, Self::Le, Self::Gt, Self::Ne, Self::Ge];

    /// The relation that allows `sign` alone.
    pub fn of_sign(sign: Sign) -> Relation {
        match sign {
            Sign::Negative => Relation::Lt,
            Sign::Zero => Relation::Eq,
            Sign::Positive => Relation::Gt,
        }
    }

    /// The relation that allows the signs picked, unless that is all or none.
    pub fn allowing(mut picked: impl FnMut(Sign) -> bool) -> Decided<Relation> {
        match Sign::ALL.iter().filter(|&&s| picked(s)).map(|&s| Self::of_sign(s) as usize).sum() {
            0 => Decided::Never,
            7 => Decided::Always,
            bits => Decided::When(Self::ALL[bits - 1]),
        }
    }

    #[inline]
    pub fn holds(self, sign: Sign) -> bool {
        self as u8 >> (sign as i8 + 1) & 1 == 1
    }

    /// Its truth, if that is the same for all signs from the first to the second.
    #[inline]
    pub fn on_signs(self, [least, greatest]: [Sign; 2]) -> Option<bool> {
        let mut signs = Sign::ALL.into_iter().filter(|sign| (least..=greatest).contains(sign));
        let truth = self.holds(least);
        signs.all(|sign| self.holds(sign) == truth).then_some(truth)
    }

    /// The complement: `<` becomes `≥`.
    #[inline]
    pub fn negated(self) -> Relation {
        Self::ALL[6 - self as usize]
    }

    /// The relation after a change of sign: `<` becomes `>`.
    pub fn flipped(self) -> Relation {
        match self {
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            symmetric => symmetric,
        }
    }

    /// Whether zero is excluded.
    pub fn is_strict(self) -> bool {
        !self.holds(Sign::Zero)
    }

    /// What must be taken from a value for it to have this relation to 0, with a margin.
    #[inline]
    pub fn excess(self, value: f64, margin: f64) -> f64 {
        match self {
            Self::Eq => value,
            Self::Ne => value - margin.max(value.abs()).copysign(value),
            Self::Lt | Self::Le => (value + margin).max(0.0),
            Self::Gt | Self::Ge => (value - margin).min(0.0),
        }
    }

    pub fn symbol(self) -> &'static str {
        ["<", "=", "<=", ">", "!=", ">="][self as usize - 1]
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relations_behave_as_sets_of_signs() {
        for relation in Relation::ALL {
            assert_eq!(Relation::allowing(|sign| relation.holds(sign)), Decided::When(relation));
            for sign in Sign::ALL {
                assert_eq!(relation.negated().holds(sign), !relation.holds(sign));
                assert_eq!(relation.flipped().holds(-sign), relation.holds(sign));
            }
        }
        assert!(Relation::Le.holds(Sign::Negative) && !Relation::Le.holds(Sign::Positive));
    }
}
