//! Typed texts that must be polynomials or numbers, multiplied out.
//!
//! `lower/` cannot serve: it gives a variable to what is no polynomial or is too large, where this
//! must refuse it and point at its position.

use std::collections::BTreeSet;

use super::parser::Scope;
use super::token::{Fault, Token, tokens};
use super::{Kind, Parsed, Request, SyntaxError, words};
use crate::budget::Budget;
use crate::lower::Scaled;
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::term::{Op, Term};

/// The most work for multiplying out one text: about two seconds.
const TICKS: u64 = 200_000_000;
const MAX_DEGREE: u64 = 10_000;
const MAX_BITS: usize = 1 << 20;

/// Polynomials over the same variables.
pub struct Polynomials {
    /// By variable: the given names, then the others in alphabetical order.
    pub names: Vec<String>,
    /// Each is a positive multiple of its text; of `lhs − rhs` for an equation.
    pub polys: Vec<Poly>,
    /// The words that were read as products of their letters.
    pub products: BTreeSet<String>,
}

/// The given names are never read as products.
pub fn read_polynomials(texts: &[&str], given: &[String]) -> Result<Polynomials, SyntaxError> {
    let texts = Vec::from_iter(texts.iter().map(|&text| (Kind::Equation, text)));
    let request = Request { texts: &texts, names: given, ..Request::default() };
    let Parsed { scope, terms, products } = super::parse(&request, Scope::default(), false)?;
    let used = scope.script.terms.subterms(&terms).order;
    let others =
        scope.variables.iter().filter(|(name, v)| used.contains(v) && !given.contains(name));
    let names = Vec::from_iter(given.iter().chain(others.map(|other| other.0)).cloned());
    let poly = |(index, &term)| match expand(&scope, term, &names) {
        Ok(scaled) => Ok(scaled.poly),
        Err(fault) => Err(request.error(index, fault)),
    };
    let polys = terms.iter().enumerate().map(poly).collect::<Result<_, _>>()?;
    Ok(Polynomials { names, polys, products })
}

/// A polynomial in these variables only.
pub fn read_polynomial_in(text: &str, names: &[String]) -> Result<Poly, SyntaxError> {
    Ok(read_in(Kind::Equation, text, names)?.poly)
}

/// A number such as `-2`, `1e-6` or `1/3`.
pub fn read_number(text: &str) -> Result<Rational, SyntaxError> {
    let Scaled { poly, denominator } = read_in(Kind::Term, text, &[])?;
    Ok(Rational::new(poly.constant_term(), denominator))
}

/// The name in its usual spelling, if the text is one.
pub fn read_name(text: &str) -> Option<String> {
    let mut tokens = tokens(text).ok()?;
    words::mark_keywords(&mut tokens);
    match &tokens[..] {
        [(Token::Name(name) | Token::Quoted(name), _), _] => Some(name.clone()),
        _ => None,
    }
}

fn read_in(kind: Kind, text: &str, names: &[String]) -> Result<Scaled, SyntaxError> {
    let request = Request { texts: &[(kind, text)], names, ..Request::default() };
    let Parsed { scope, terms, .. } = super::parse(&request, Scope::default(), true)?;
    expand(&scope, terms[0], names).map_err(|fault| request.error(0, fault))
}

pub fn check_size(degree: u64, bits: usize, position: usize) -> Result<(), Fault> {
    if degree > MAX_DEGREE {
        return Err((position, format!("a degree above {MAX_DEGREE} is not supported")));
    }
    if bits > MAX_BITS { Err(too_large(position)) } else { Ok(()) }
}

fn too_large(position: usize) -> Fault {
    (position, "the expansion is too large".into())
}

/// An equation gives the difference of its sides.
fn expand(scope: &Scope, root: Term, names: &[String]) -> Result<Scaled, Fault> {
    let (terms, budget) = (&scope.script.terms, &Budget::unlimited());
    let (subterms, mut values) = (terms.subterms(&[root]), Vec::<Result<Scaled, Fault>>::new());
    let index = |term| names.iter().position(|name| scope.variables.get(name) == Some(&term));
    budget.slice(TICKS, || {
        for &term in &subterms.order {
            let (node, position) = (terms.node(term), scope.positions.get(&term).map_or(1, |&p| p));
            let fault = |message: &str| Err((position, message.into()));
            let args = node.args.iter().map(|&arg| values[subterms.index(arg)].as_ref());
            let args = args.collect::<Result<Vec<_>, _>>().map_err(Fault::clone);
            let value = match (&node.op, terms.as_number(term)) {
                (_, Some(value)) => Ok(Scaled::constant(value)),
                (Op::Variable(..), _) => match index(term) {
                    Some(index) => Ok(Scaled::var(Var::new(index))),
                    None => fault("expected a polynomial or an equation"),
                },
                (Op::Compare(Relation::Eq), _) if term == root => {
                    args.map(|args| sum(&[args[0], &negated(args[1])]))
                }
                (Op::Add, _) => args.map(|args| sum(&args)),
                (Op::Negate, _) => args.map(|args| negated(args[0])),
                (Op::Mul, _) => args.and_then(|args| product(&args, position, budget)),
                (&Op::Pow(n), _) if !matches!(terms.node(node.args[0]).op, Op::NthRoot(_)) => {
                    args.and_then(|args| power(args[0], n, position, budget))
                }
                (Op::Div, _) => args.and_then(|args| match args[1].as_constant() {
                    Some(divisor) if divisor.is_zero() => fault("division by zero"),
                    Some(divisor) => product(
                        &[args[0], &Scaled::constant(&divisor.reciprocal())],
                        position,
                        budget,
                    ),
                    None => fault("a polynomial can only be divided by a number"),
                }),
                (Op::Pow(_) | Op::Power, _) => {
                    fault("an exponent must be a whole number, 0 or more")
                }
                _ if term == root => fault("expected a polynomial or an equation"),
                _ => fault("this cannot occur in a polynomial"),
            };
            values.push(value);
        }
    });
    values.swap_remove(subterms.index(root))
}

fn bits(value: &Scaled) -> usize {
    value.poly.coefficient_bits() + value.denominator.bits()
}

fn negated(value: &Scaled) -> Scaled {
    Scaled { poly: -&value.poly, denominator: value.denominator.clone() }
}

fn sum(summands: &[&Scaled]) -> Scaled {
    let denominator = summands.iter().fold(Integer::ONE, |all, each| all.lcm(&each.denominator));
    let terms = summands
        .iter()
        .flat_map(|each| each.poly.scale(&(&denominator / &each.denominator)).into_terms());
    Scaled { poly: Poly::from_terms(terms), denominator }
}

fn product(factors: &[&Scaled], position: usize, budget: &Budget) -> Result<Scaled, Fault> {
    factors[1..].iter().try_fold(factors[0].clone(), |product, factor| {
        let degree = product.poly.total_degree() + factor.poly.total_degree();
        check_size(degree.into(), bits(&product) + bits(factor), position)?;
        let poly = product.poly.mul(&factor.poly, budget).map_err(|_| too_large(position))?;
        Ok(Scaled { poly, denominator: product.denominator * &factor.denominator })
    })
}

fn power(base: &Scaled, exponent: u32, position: usize, budget: &Budget) -> Result<Scaled, Fault> {
    let degree = u64::from(base.poly.total_degree()) * u64::from(exponent);
    check_size(degree, bits(base).saturating_mul(exponent as usize), position)?;
    let poly = base.poly.pow(exponent, budget).map_err(|_| too_large(position))?;
    Ok(Scaled { poly, denominator: base.denominator.pow(exponent) })
}
