//! Terms of each sort, and the operators that build them.

use std::ops;

use num_rational::BigRational;

use super::Error;
use super::algebraic::import;
use super::arena::{Arena, Handle};
use crate::number::Relation;
use crate::smtlib::MAX_EXPONENT;
use crate::term::{Op, Sort};

/// A term of sort Real or Int. It has `+`, `-`, `*` and `/`, by value or by reference, also with an `i64`.
///
/// As in SMT-LIB, `t / 0` is some value that depends on `t` alone. Clones are cheap. A term that
/// mixes those of two contexts gives [`Error::ForeignTerm`] where it is used.
#[derive(Clone, Debug)]
#[must_use]
pub struct Real(pub(super) Handle);

/// A formula. It has `!`, `&`, `|` and `^`, by value or by reference.
///
/// `==` tells whether two formulas were built alike; [`iff`](Self::iff) builds an equivalence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Bool(pub(super) Handle);

mod sealed {
    pub trait Sealed {
        /// As a term of the context that made `other`.
        fn beside(self, other: &super::Real) -> super::Real;
    }
}
use sealed::Sealed;

/// What a [`Real`] can be combined with: a `Real`, an `i64` or a `BigRational`, or a reference.
pub trait Operand: Sealed {}

impl<T: Sealed> Operand for T {}

impl Sealed for Real {
    fn beside(self, _: &Real) -> Real {
        self
    }
}

impl Sealed for i64 {
    fn beside(self, other: &Real) -> Real {
        let numeral = if other.is_int() { Op::IntNumber } else { Op::Number };
        Real(other.0.arena.apply(numeral(Box::new(self.into())), &[]))
    }
}

impl Sealed for BigRational {
    fn beside(self, other: &Real) -> Real {
        Real::number(&other.0.arena, &self)
    }
}

impl<T: Sealed + Clone> Sealed for &T {
    fn beside(self, other: &Real) -> Real {
        self.clone().beside(other)
    }
}

macro_rules! comparisons {
    ($($method:ident $relation:ident $doc:literal),*) => {$(
        #[doc = $doc]
        pub fn $method(&self, other: impl Operand) -> Bool {
            Bool(self.0.with(Op::Compare(Relation::$relation), &other.beside(self).0))
        }
    )*};
}

impl Real {
    comparisons!(
        lt Lt "`self < other`", le Le "`self ≤ other`", gt Gt "`self > other`",
        ge Ge "`self ≥ other`", equals Eq "`self = other`"
    );

    /// A power. An exponent above 10,000 gives [`Error::Invalid`] where the term is used.
    pub fn pow(&self, exponent: u32) -> Real {
        Real(match exponent {
            0 => self.0.with(Op::Mul, &0.beside(self).0).with(Op::Add, &1.beside(self).0),
            1..=MAX_EXPONENT => self.0.under(Op::Pow(exponent)),
            _ => self
                .0
                .arena
                .handle(Err(Error::Invalid(format!("an exponent is above {MAX_EXPONENT}")))),
        })
    }

    /// Whether its sort is Int. Sums, products and powers of such terms are, and quotients are not.
    pub fn is_int(&self) -> bool {
        self.0.term.as_ref().is_ok_and(|&term| self.0.arena.lock().terms.sort(term) == Sort::Int)
    }

    pub(super) fn number(arena: &Arena, value: &BigRational) -> Real {
        Real(arena.handle(import(value).map(|value| arena.lock().terms.number(value))))
    }
}

impl Bool {
    /// The implication.
    pub fn implies(&self, other: &Bool) -> Bool {
        !self | other
    }

    /// The equivalence.
    pub fn iff(&self, other: &Bool) -> Bool {
        Bool(self.0.with(Op::Iff, &other.0))
    }

    /// `then` where this formula holds, and `otherwise` elsewhere.
    pub fn ite(&self, then: impl Operand, otherwise: impl Operand) -> Real {
        let own = &Real(self.0.clone());
        Real(self.0.arena.apply(Op::Ite, &[&self.0, &then.beside(own).0, &otherwise.beside(own).0]))
    }
}

macro_rules! arithmetic {
    ($trait:ident, $method:ident, $build:expr) => {
        impl<T: Operand> ops::$trait<T> for &Real {
            type Output = Real;
            fn $method(self, other: T) -> Real {
                Real($build(&self.0, &other.beside(self).0))
            }
        }
        impl<T: Operand> ops::$trait<T> for Real {
            type Output = Real;
            fn $method(self, other: T) -> Real {
                ops::$trait::$method(&self, other)
            }
        }
        impl ops::$trait<&Real> for i64 {
            type Output = Real;
            fn $method(self, other: &Real) -> Real {
                ops::$trait::$method(self.beside(other), other)
            }
        }
        impl ops::$trait<Real> for i64 {
            type Output = Real;
            fn $method(self, other: Real) -> Real {
                ops::$trait::$method(self, &other)
            }
        }
    };
}

arithmetic!(Add, add, |a: &Handle, b| a.with(Op::Add, b));
arithmetic!(Sub, sub, |a: &Handle, b: &Handle| a.with(Op::Add, &b.under(Op::Negate)));
arithmetic!(Mul, mul, |a: &Handle, b| a.with(Op::Mul, b));
arithmetic!(Div, div, |a: &Handle, b| a.with(Op::Div, b));

macro_rules! connective {
    ($trait:ident, $method:ident, $build:expr) => {
        connective!($trait, $method, $build; Bool, Bool; Bool, &Bool; &Bool, Bool; &Bool, &Bool);
    };
    ($trait:ident, $method:ident, $build:expr; $($left:ty, $right:ty);*) => {$(
        impl ops::$trait<$right> for $left {
            type Output = Bool;
            fn $method(self, other: $right) -> Bool {
                Bool($build(&self.0, &other.0))
            }
        }
    )*};
}

connective!(BitAnd, bitand, |a: &Handle, b| a.with(Op::And, b));
connective!(BitOr, bitor, |a: &Handle, b| a.with(Op::Or, b));
connective!(BitXor, bitxor, |a: &Handle, b| a.with(Op::Iff, b).under(Op::Not));

macro_rules! unary {
    ($trait:ident, $method:ident, $sort:ident, $op:expr; $($operand:ty),*) => {$(
        impl ops::$trait for $operand {
            type Output = $sort;
            fn $method(self) -> $sort {
                $sort(self.0.under($op))
            }
        }
    )*};
}

unary!(Neg, neg, Real, Op::Negate; Real, &Real);
unary!(Not, not, Bool, Op::Not; Bool, &Bool);
