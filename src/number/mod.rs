//! Exact numbers, and intervals that enclose them.

mod decided;
mod decimal;
mod dyadic;
mod elementary;
mod float_interval;
mod integer;
mod interval;
mod range;
mod rational;
mod row;
mod sign;

pub use decided::Decided;
pub use decimal::parse_decimal;
pub use dyadic::Dyadic;
pub use elementary::{Elementary, pi};
pub use float_interval::FloatInterval;
pub use integer::Integer;
pub use interval::Interval;
pub use range::{End, Range};
pub use rational::Rational;
pub use row::Row;
pub use sign::{Relation, Sign};

/// Given `&T op &T`, derives the forms that take an operand by value.
macro_rules! forward_operator {
    ($type:ty, $trait:ident, $method:ident) => {
        impl std::ops::$trait<$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            #[inline]
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            #[inline]
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
    };
}
pub(crate) use forward_operator;
