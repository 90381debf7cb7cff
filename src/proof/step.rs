//! What the log holds: literals, definitions, and the reason for each clause.

use std::ops::Not;
use std::sync::Arc;

use crate::number::Integer;
use crate::poly::{Poly, UPoly, Var};
use crate::real::cell::{Condition, Record};

/// A condition's relation is `<`, `=` or `>`.
#[derive(Clone)]
pub enum Atom {
    /// A Boolean variable of the problem, by its number.
    Boolean(u32),
    Condition(Condition),
}

/// An atom or its negation. It means the same in every engine and thread of a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub(super) fn positive(atom: usize) -> Literal {
        Literal(2 * atom as u32)
    }

    pub(super) fn atom(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl Not for Literal {
    type Output = Literal;
    fn not(self) -> Literal {
        Literal(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(pub(super) u32);

pub enum Gate {
    And(Vec<Literal>),
    Ite([Literal; 3]),
}

/// The denominator is positive.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fraction {
    pub poly: Arc<Poly>,
    pub denominator: Integer,
}

/// What a fresh real stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Real {
    Name(Fraction),
    Ite(Literal, Fraction, Fraction),
    Quotient(Fraction, Fraction),
    Radical(u32, Fraction),
    /// A real root, counted from 0.
    Algebraic(UPoly, usize),
}

#[derive(Clone)]
pub struct Product {
    pub coefficient: Integer,
    pub powers: Vec<(Arc<Poly>, u32)>,
}

/// Why a clause holds. All but the last two are rules of the checker.
pub enum Why {
    /// It is the formula with this place among those of the check.
    Formula(usize),
    Definition,
    Congruence(Var, Var),
    Resolution(Vec<StepId>),
    /// The sum is the zero polynomial, but cannot be zero where the clause is false. That is told
    /// from the signs that the clause gives the factors: an even power is not negative.
    Identity(Vec<Product>),
    /// Where the clause is false, bounds make a box in which interval arithmetic refutes a literal.
    Box,
    /// The same, by the Bernstein coefficients on that box.
    Bernstein,
    Cell(Box<Record>),
    /// It holds for all reals. `solver/certify` derives it if it is needed.
    Valid,
    /// The same, and it comes from solving a literal for this variable, which is linear in it.
    Elimination(Var),
}
