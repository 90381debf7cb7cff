//! Names, strings, values and polynomials in SMT-LIB notation.

use clap::ValueEnum;

use super::read::{BINDERS, usage};
use crate::budget::{Budget, Limited};
use crate::formula::Value;
use crate::number::{Integer, Rational, Relation, parse_decimal};
use crate::poly::{Poly, UPoly, Var};
use crate::real::Algebraic;

/// How irrational values are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Notation {
    /// As Z3 writes them: (root-obj (+ (^ x 2) (- 2)) 2)
    #[default]
    RootObj,
    /// As SMT-COMP asks: (root-of-with-ordering (coeffs (- 2) 0 1) 1)
    Smtcomp,
    /// For people: 1.414213562373095?
    Decimal,
}

pub fn symbol(name: &str) -> String {
    let is_simple =
        name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && name.starts_with(|c: char| !c.is_ascii_digit())
            && parse_decimal(name).is_none();
    let is_reserved = BINDERS.contains(&name)
        || usage(name).is_some()
        || ["par", "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING"].contains(&name);
    if is_simple && !is_reserved { name.into() } else { format!("|{name}|") }
}

pub fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn signed(negative: bool, magnitude: String) -> String {
    if negative { format!("(- {magnitude})") } else { magnitude }
}

fn integer(value: &Integer) -> String {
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

fn sum(poly: &Poly, power: impl Fn(Var, u32) -> Vec<String>) -> String {
    let terms = poly.terms().iter().map(|(monomial, coefficient)| {
        let factor = (!coefficient.is_one()).then(|| integer(coefficient));
        let powers =
            monomial.powers().iter().rev().flat_map(|&(var, exponent)| power(var, exponent));
        joined("*", factor.into_iter().chain(powers).collect(), "1")
    });
    joined("+", terms.collect(), "0")
}

/// In plain QF_NRA, so with no `^`.
pub fn comparison(poly: &Poly, relation: Relation, name: impl Fn(Var) -> String) -> String {
    let poly = sum(poly, |var, exponent| vec![name(var); exponent as usize]);
    if relation == Relation::Ne {
        format!("(not (= {poly} 0))")
    } else {
        format!("({relation} {poly} 0)")
    }
}

pub fn real(value: &Algebraic, notation: Notation, budget: &Budget) -> Limited<String> {
    let value = value.simplified(budget)?;
    if notation == Notation::Decimal {
        let text = value.to_decimal(15, budget)?;
        return Ok(signed(text.starts_with('-'), text.trim_start_matches('-').into()));
    }
    if let Some(value) = value.as_rational() {
        return Ok(rational(value));
    }
    let (minimal, index) = (value.minimal_polynomial(budget)?, value.root_index(budget)?);
    if notation == Notation::Smtcomp {
        let coefficients: Vec<_> = minimal.coefficients().iter().map(integer).collect();
        return Ok(format!("(root-of-with-ordering (coeffs {}) {index})", coefficients.join(" ")));
    }
    Ok(root_object(&minimal, index))
}

/// A root that is counted from 0.
pub fn root_object(poly: &UPoly, index: usize) -> String {
    let power =
        |_, exponent| vec![if exponent == 1 { "x".into() } else { format!("(^ x {exponent})") }];
    format!("(root-obj {} {})", sum(&Poly::from_univariate(Var(0), poly), power), index + 1)
}

pub fn value(value: &Value, notation: Notation, budget: &Budget) -> Limited<String> {
    match value {
        Value::Bool(value) => Ok(value.to_string()),
        Value::Real(value) => real(value, notation, budget),
    }
}

/// The definition that says what a model has chosen for division by zero.
pub fn division(
    by_zero: &[(Algebraic, Algebraic)],
    notation: Notation,
    budget: &Budget,
) -> Limited<String> {
    let mut cases = String::new();
    for (dividend, quotient) in by_zero {
        cases += &format!(
            "(ite (= x!0 {}) {} ",
            real(dividend, notation, budget)?,
            real(quotient, notation, budget)?
        );
    }
    cases += &format!("0.0{}", ")".repeat(by_zero.len()));
    Ok(match notation {
        Notation::Smtcomp => format!(
            "(define-fun / ((x!0 Real) (x!1 Real)) Real (ite (= x!1 0.0) {cases} (/ x!0 x!1)))"
        ),
        _ => format!("(define-fun /0 ((x!0 Real) (x!1 Real)) Real {cases})"),
    })
}
