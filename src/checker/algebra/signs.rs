//! Sets of signs, and their arithmetic.

/// How a number compares with zero.
pub type Sign = std::cmp::Ordering;

/// The signs that a number may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signs([bool; 3]);

const EACH: [Sign; 3] = [Sign::Less, Sign::Equal, Sign::Greater];

impl Signs {
    pub const ALL: Signs = Signs([true; 3]);

    pub fn such_that(test: impl Fn(Sign) -> bool) -> Signs {
        Signs(EACH.map(test))
    }

    pub fn only(sign: Sign) -> Signs {
        Signs::such_that(|other| other == sign)
    }

    pub fn allows(self, sign: Sign) -> bool {
        self.0[(sign as i8 + 1) as usize]
    }

    pub fn is_empty(self) -> bool {
        self.0 == [false; 3]
    }

    pub fn and(self, other: Signs) -> Signs {
        Signs::such_that(|sign| self.allows(sign) && other.allows(sign))
    }

    fn image(self, other: Signs, can_give: impl Fn(i8, i8, i8) -> bool) -> Signs {
        let each = |set: Signs| EACH.into_iter().filter(move |&s| set.allows(s)).map(|s| s as i8);
        Signs::such_that(|c| each(self).any(|a| each(other).any(|b| can_give(a, b, c as i8))))
    }

    pub fn times(self, other: Signs) -> Signs {
        self.image(other, |a, b, product| a * b == product)
    }

    pub fn plus(self, other: Signs) -> Signs {
        self.image(other, |a, b, sum| a * b < 0 || (a + b).signum() == sum)
    }

    pub fn pow(self, exponent: u32) -> Signs {
        self.image(Signs::ALL, |a, _, power| a.pow(exponent) == power)
    }
}
