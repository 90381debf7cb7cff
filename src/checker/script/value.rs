//! What a term is evaluated to, and its sort.

use std::rc::Rc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Domain, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Real,
    Int,
    /// By its index.
    Declared(usize),
    /// The index of a datatype, and the number of its constructors.
    Enumeration(usize, usize),
    /// The index of a datatype.
    Record(usize),
}

impl Sort {
    /// The variables that a value of it takes, each with its domain or as a Boolean. An enumeration
    /// has one Boolean for each constructor but the last.
    pub fn domains(self) -> Vec<Option<Domain>> {
        match self {
            Sort::Bool => vec![None],
            Sort::Real => vec![Some(Domain::Reals)],
            Sort::Int => vec![Some(Domain::Integers)],
            Sort::Declared(command) => vec![Some(Domain::Declared(command))],
            Sort::Enumeration(_, count) => vec![None; count - 1],
            Sort::Record(_) => unreachable!("records are flattened"),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(Lit),
    /// Also an element of a declared sort, and the index of an enumeration's constructor.
    Number(Sort, Rc<Term>),
    /// The index of its datatype, and its fields, with the records among them flattened.
    Record(usize, Rc<[Value]>),
}

pub fn number(value: impl Into<RBig>) -> Rc<Term> {
    Term::number(value.into()).into()
}

impl Value {
    pub fn real(term: Rc<Term>) -> Value {
        Value::Number(Sort::Real, term)
    }

    pub fn sort(&self) -> Sort {
        match *self {
            Value::Bool(_) => Sort::Bool,
            Value::Number(sort, _) => sort,
            Value::Record(index, _) => Sort::Record(index),
        }
    }

    /// Its parts that are no records.
    pub fn leaves(&self) -> &[Value] {
        if let Value::Record(_, leaves) = self { leaves } else { std::slice::from_ref(self) }
    }

    /// The inverse of [`Self::leaves`].
    pub fn from_leaves(sort: Sort, leaves: &[Value]) -> Value {
        if let Sort::Record(index) = sort {
            Value::Record(index, leaves.into())
        } else {
            leaves[0].clone()
        }
    }

    pub fn as_bool(&self) -> Checked<Lit> {
        if let Value::Bool(lit) = *self { Ok(lit) } else { invalid("a formula is expected") }
    }

    pub fn as_real(&self) -> Checked<&Rc<Term>> {
        match self {
            Value::Number(Sort::Real | Sort::Int, term) => Ok(term),
            _ => invalid("a real is expected"),
        }
    }

    pub fn as_number(&self) -> Checked<RBig> {
        self.as_real()?.as_number().map_or_else(|| invalid("a constant is expected"), Ok)
    }

    pub fn as_integer(&self) -> Checked<IBig> {
        let (numerator, denominator) = self.as_number()?.into_parts();
        require(denominator.is_one(), "an integer is expected").map(|()| numerator)
    }

    /// An Int may stand for a Real. A Real may stand for an Int only if it is a whole constant.
    pub fn coerced(&self, sort: Sort) -> Checked<Value> {
        match (self, sort) {
            _ if self.sort() == sort => Ok(self.clone()),
            (Value::Number(Sort::Int, term), Sort::Real) => Ok(Value::real(term.clone())),
            (Value::Number(Sort::Real, term), Sort::Int) if self.as_integer().is_ok() => {
                Ok(Value::Number(sort, term.clone()))
            }
            _ => invalid(format!("a term of sort {sort:?} is expected")),
        }
    }

    /// The sort of two values that are compared, or chosen between.
    pub fn common_sort(&self, other: &Value) -> Checked<Sort> {
        match (self.sort(), other.sort()) {
            (Sort::Int, Sort::Real) | (Sort::Real, Sort::Int) => Ok(Sort::Real),
            (own, other) => require(own == other, "two terms have different sorts").map(|()| own),
        }
    }
}
