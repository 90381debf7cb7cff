//! What the log holds: literals, definitions, and the reason for each clause.

use std::ops::Not;
use std::sync::Arc;

use crate::number::{Integer, Relation};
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
    /// An `exists`, known as in [`Instance::quantifier`].
    Exists(Variable),
}

/// A variable of the terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Real(Var),
    Boolean(u32),
}

/// The body of an `exists` at some values.
pub struct Instance {
    /// The first real that it binds, or else the first Boolean.
    pub quantifier: Variable,
    /// For its reals, and then for its Booleans.
    pub values: Vec<Argument>,
    /// Each variable that is bound inside the body, and the one that takes its place.
    pub copies: Vec<(Variable, Variable)>,
}

/// An `exists` holds on a cell, since over that cell its variables can meet the conditions under
/// which the premise gives its body.
pub struct Witness {
    /// `None` for the quantifier of the certificate's claim.
    pub quantifier: Option<Variable>,
    pub premise: StepId,
    /// Each has none of the variables of the earlier ones, and the cell has none at all.
    pub solved: Vec<Solved>,
    pub cell: Record,
    /// The number of levels below those of its own variables.
    pub confined: usize,
}

/// A variable of a witness that is a root of a polynomial of degree 1 or 2.
pub struct Solved {
    pub var: Var,
    pub poly: Arc<Poly>,
    /// For degree 2: the sign that its slope does not have there, as `<` or `>`.
    pub slope_not: Option<Relation>,
}

pub enum Argument {
    Number(Fraction),
    Truth(bool),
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
    Floor(Fraction),
    /// The quotient and the remainder of Euclid's division.
    Div(Fraction, Fraction),
    Mod(Fraction, Fraction),
    /// A declared function, by its number among those of the terms.
    Apply(u32, Vec<Fraction>),
    /// By the function's name in a certificate.
    Elementary(&'static str, Fraction),
    Pi,
    /// A base that is not positive, to an exponent that is no constant.
    Power(Fraction, Fraction),
    /// The value that a claim's objective is to beat.
    Parameter,
}

impl Real {
    pub(super) fn arguments(&self) -> Vec<&Fraction> {
        match self {
            Real::Algebraic(..) | Real::Pi | Real::Parameter => Vec::new(),
            Real::Name(a) | Real::Radical(_, a) | Real::Floor(a) | Real::Elementary(_, a) => {
                vec![a]
            }
            Real::Ite(_, a, b) | Real::Quotient(a, b) | Real::Power(a, b) => vec![a, b],
            Real::Div(a, b) | Real::Mod(a, b) => vec![a, b],
            Real::Apply(_, all) => all.iter().collect(),
        }
    }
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
    Enclosure(Box<super::Enclosure>),
    /// Where the clause is false, its literals leave no integer for some polynomial that has integer
    /// coefficients and whole variables. They may compare any multiple of it with any number.
    Whole,
    /// The instance with this index implies its `exists`.
    Instance(usize),
    Witness(Box<Witness>),
    /// It holds for all reals. `solver/certify` derives it if it is needed.
    Valid,
    /// The same, and it comes from solving a literal for this variable, which is linear in it.
    Elimination(Var),
}
