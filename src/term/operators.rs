//! The sorts and the operators.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::{Elementary, Rational, Relation};
use crate::poly::UPoly;
use crate::real::Algebraic;

/// Inside the solver, a value of any sort but Bool is a real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Bool,
    Real,
    /// A term of this sort may stand wherever a Real is wanted.
    Int,
    /// Its values are only ever compared for equality, and may be finitely many.
    Declared(u32),
}

/// An uninterpreted function, by the order of the declarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub arguments: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Truth(bool),
    /// Boxed, since the largest variant sets the size of every node.
    Number(Box<Rational>),
    /// A whole number, of sort Int.
    IntNumber(Box<Rational>),
    /// A real root of a polynomial, counted from 0. It exists.
    Root(Arc<UPoly>, usize),
    /// The Boolean variables have one numbering, and those of all other sorts share another.
    Variable(Sort, u32),
    Not,
    And,
    Or,
    Iff,
    /// The first argument, for some values of the variables that follow it. In positive position
    /// these are just more free variables, so it means the same as its first argument.
    Exists,
    Ite,
    Compare(Relation),
    Add,
    Negate,
    Mul,
    Div,
    Pow(u32),
    /// The real root of this degree, which is at least 2. An even root is not negative, unless its
    /// argument is: it is then some value that depends on the argument alone.
    NthRoot(u32),
    ToReal,
    /// SMT-LIB's `to_int`.
    Floor,
    /// The quotient and the remainder of Euclidean division, so the remainder is not negative. By 0,
    /// each is some integer that depends on the dividend alone.
    IntDiv,
    Mod,
    Apply(Function),
    /// Outside its domain, it has some value that depends on the argument alone.
    Elementary(Elementary),
    Pi,
    /// A base and an exponent. Where that is p/q in lowest terms, it is the q-th root to the power p.
    Power,
}

/// What a term needs beyond the ordered field of the reals, with its quotients and radicals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theory {
    Integers,
    /// Uninterpreted functions and sorts.
    Functions,
    Transcendentals,
}

impl Op {
    /// The constant with this value: a numeral, or else a root of its minimal polynomial.
    pub fn constant(value: &Algebraic, budget: &Budget) -> Limited<Op> {
        let value = value.simplified(budget)?;
        Ok(match value.as_rational() {
            Some(rational) => Op::Number(rational.clone().into()),
            None => Op::Root(value.minimal_polynomial(budget)?, value.root_index(budget)?),
        })
    }

    /// `None` also for a numeral, since that is just a number.
    pub fn theory(&self) -> Option<Theory> {
        match self {
            Op::Variable(Sort::Int, _) | Op::Floor | Op::IntDiv | Op::Mod => Some(Theory::Integers),
            Op::Variable(Sort::Declared(_), _) | Op::Apply(_) => Some(Theory::Functions),
            Op::Elementary(_) | Op::Pi | Op::Power => Some(Theory::Transcendentals),
            _ => None,
        }
    }
}

impl std::fmt::Display for Theory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Theory::Integers => "integers",
            Theory::Functions => "uninterpreted functions or sorts",
            Theory::Transcendentals => "transcendental functions",
        })
    }
}
