//! Names, strings, values and polynomials in SMT-LIB notation.

use clap::ValueEnum;

pub use super::lexicon::{string, symbol};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Monomial, Poly, UPoly, Var};
use crate::real::{Algebraic, real_roots};
use crate::term::Op;

/// How irrational values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Notation {
    /// As Z3 writes them: (root-obj (+ (^ x 2) (- 2)) 2)
    #[default]
    RootObj,
    /// As SMT-COMP asks: (root-of-with-ordering (coeffs (- 2) 0 1) 1), or root-of-with-interval
    Smtcomp,
    /// For people: 1.414213562373095?
    Decimal,
    /// As Z3's `:pp.decimal` does, with a limit on the digits after the point.
    #[value(skip)]
    Places(usize),
}

fn signed(negative: bool, magnitude: String) -> String {
    if negative { format!("(- {magnitude})") } else { magnitude }
}

pub fn integer(value: &Integer) -> String {
    signed(value.is_negative(), value.abs().to_string())
}

pub fn rational(value: &Rational) -> String {
    let (numerator, denominator) = (value.numerator().abs(), value.denominator());
    let magnitude = if value.is_integer() {
        format!("{numerator}.0")
    } else {
        format!("(/ {numerator}.0 {denominator}.0)")
    };
    signed(value.numerator().is_negative(), magnitude)
}

/// `(operator parts…)`, or the only part, or `empty`.
pub fn joined(operator: &str, mut parts: Vec<String>, empty: &str) -> String {
    match parts.len() {
        0 => empty.into(),
        1 => parts.remove(0),
        _ => format!("({operator} {})", parts.join(" ")),
    }
}

/// The function that an operator is written with. It must not be a value, a variable or a declared
/// function.
pub fn operator(op: &Op) -> &'static str {
    match op {
        Op::Truth(_) | Op::Number(_) | Op::IntNumber(_) | Op::Root(..) => unreachable!("a value"),
        Op::Variable(..) | Op::Apply(_) => unreachable!("the caller knows the names"),
        Op::Compare(Relation::Ne) => "distinct",
        Op::Compare(relation) => relation.symbol(),
        Op::Exists => "exists",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Iff => "=",
        Op::Ite => "ite",
        Op::Add => "+",
        Op::Negate => "-",
        Op::Mul => "*",
        Op::Div => "/",
        Op::ToReal => "to_real",
        Op::Floor => "to_int",
        Op::IntDiv => "div",
        Op::Mod => "mod",
        Op::Pow(_) | Op::NthRoot(_) | Op::Power => "^",
        Op::Pi => "real.pi",
        Op::Elementary(function) => function.name(),
    }
}

/// An operator applied to the texts of its arguments. Variables and their binders are the caller's.
pub fn application(op: &Op, args: &[&str]) -> String {
    match op {
        Op::IntNumber(value) => integer(value.numerator()),
        Op::Pi => operator(op).into(),
        Op::Truth(value) => value.to_string(),
        Op::Number(value) => rational(value),
        Op::Root(poly, index) => root_object(poly, *index),
        Op::Pow(exponent) => format!("(^ {} {exponent})", args[0]),
        Op::NthRoot(degree) => format!("(^ {} (/ 1 {degree}))", args[0]),
        _ => format!("({} {})", operator(op), args.join(" ")),
    }
}

fn sum(terms: &[(Monomial, Integer)], power: impl Fn(Var, u32) -> Vec<String>) -> String {
    let terms = terms.iter().map(|(monomial, coefficient)| {
        let factor = (!coefficient.is_one()).then(|| integer(coefficient));
        let powers =
            monomial.powers().iter().rev().flat_map(|&(var, exponent)| power(var, exponent));
        joined("*", factor.into_iter().chain(powers).collect(), "1")
    });
    joined("+", terms.collect(), "0")
}

/// In plain QF_NRA, so with no `^`.
pub fn comparison(poly: &Poly, relation: Relation, name: impl Fn(Var) -> String) -> String {
    ordered_comparison(poly.terms(), relation, name)
}

/// The same for the terms of a polynomial, in the order given.
pub fn ordered_comparison(
    terms: &[(Monomial, Integer)],
    relation: Relation,
    name: impl Fn(Var) -> String,
) -> String {
    compared(&polynomial(terms, name), relation)
}

pub fn polynomial(terms: &[(Monomial, Integer)], name: impl Fn(Var) -> String) -> String {
    sum(terms, |var, exponent| vec![name(var); exponent as usize])
}

pub fn compared(poly: &str, relation: Relation) -> String {
    if relation == Relation::Ne {
        format!("(not (= {poly} 0))")
    } else {
        format!("({relation} {poly} 0)")
    }
}

pub fn real(value: &Algebraic, notation: Notation, budget: &Budget) -> Limited<String> {
    let value = value.simplified(budget)?;
    match (notation, value.as_rational()) {
        (Notation::Decimal | Notation::Places(_), _) => {
            decimal(notation, |count| value.to_decimal(count, budget))
        }
        (_, Some(value)) => Ok(rational(value)),
        (Notation::Smtcomp, None) => for_competition(&value, budget),
        (Notation::RootObj, None) => {
            Ok(root_object(&*value.minimal_polynomial(budget)?, value.root_index(budget)?))
        }
    }
}

/// `digits` writes the number with a given count of them.
pub fn decimal(notation: Notation, digits: impl Fn(usize) -> Limited<String>) -> Limited<String> {
    let digits = match notation {
        Notation::Decimal => digits(15)?,
        Notation::Places(places) => cut_off(digits(places)?, places),
        Notation::RootObj | Notation::Smtcomp => digits(20)?,
    };
    Ok(signed(digits.starts_with('-'), digits.trim_start_matches('-').into()))
}

/// A decimal with at most `places` digits after the point. `?` shows that digits are missing.
fn cut_off(decimal: String, places: usize) -> String {
    let (whole, fraction) = decimal.split_once('.').expect("a decimal has a point");
    match places {
        _ if fraction.len() <= places.max(usize::from(fraction == "0")) => decimal,
        0 => format!("{whole}?"),
        _ => format!("{whole}.{}?", &fraction[..places]),
    }
}

/// An irrational number as Dolmen, SMT-COMP's validator, reads it. Dolmen counts roots only if all
/// are real, and takes the sign of a fractional bound from its numerator.
fn for_competition(value: &Algebraic, budget: &Budget) -> Limited<String> {
    let (minimal, index) = (value.minimal_polynomial(budget)?, value.root_index(budget)?);
    let coefficients = Vec::from_iter(minimal.coefficients().iter().map(integer)).join(" ");
    let roots = real_roots(&minimal, budget)?;
    if roots.len() == minimal.degree() {
        return Ok(format!("(root-of-with-ordering (coeffs {coefficients}) {index})"));
    }
    let separators = Algebraic::separators(&roots, budget)?;
    let [low, high] = [&separators[index], &separators[index + 1]].map(|bound| {
        let numerator = rational(&bound.numerator().clone().into());
        if bound.is_integer() {
            numerator
        } else {
            format!("(/ {numerator} {}.0)", bound.denominator())
        }
    });
    Ok(format!("(root-of-with-interval (coeffs {coefficients}) {low} {high})"))
}

/// A root that is counted from 0.
pub fn root_object(poly: &UPoly, index: usize) -> String {
    let power =
        |_, exponent| vec![if exponent == 1 { "x".into() } else { format!("(^ x {exponent})") }];
    format!("(root-obj {} {})", sum(Poly::from_univariate(Var(0), poly).terms(), power), index + 1)
}
