//! Numbers `r + k·δ` for an infinitesimal `δ > 0`, which turn strict bounds into weak ones.

use crate::number::{Integer, Rational, Sign};

/// The derived order is the order of the numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta {
    pub real: Rational,
    pub infinitesimal: Rational,
}

impl Delta {
    pub fn new(real: Rational, infinitesimal: i32) -> Delta {
        Delta { real, infinitesimal: infinitesimal.into() }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta {
            real: &self.real - &other.real,
            infinitesimal: &self.infinitesimal - &other.infinitesimal,
        }
    }

    /// `self += factor·other`
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rational, other: &Delta) {
        if !other.real.is_zero() {
            self.real += &(factor * &other.real);
        }
        if !other.infinitesimal.is_zero() {
            self.infinitesimal += &(factor * &other.infinitesimal);
        }
    }

    pub fn scaled(&self, factor: &Rational) -> Delta {
        let mut product = Delta::default();
        product.add_scaled(factor, self);
        product
    }

    /// The next integer on that side, or itself if it is one.
    pub fn rounded(&self, side: Sign) -> Delta {
        let is_beyond = self.real.is_integer() && self.infinitesimal.sign() == side;
        let whole = match side {
            Sign::Positive => self.real.ceil() + Integer::from(u32::from(is_beyond)),
            Sign::Negative => self.real.floor() - Integer::from(u32::from(is_beyond)),
            Sign::Zero => self.real.floor(),
        };
        Delta::new(whole.into(), 0)
    }

    pub fn at(&self, delta: &Rational) -> Rational {
        &self.real + &self.infinitesimal * delta
    }
}
