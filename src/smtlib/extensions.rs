//! The functions that other solvers and their clients add to the standard. Each is shorthand for
//! standard ones or a root, and applies only if the script has not given its name a meaning.

use super::builtin::{ANY, Misfit, build, check};
use crate::budget::Budget;
use crate::number::{Integer, Rational};
use crate::real::Algebraic;
use crate::term::{Assignment, Op, Sort, Term, Terms};

/// The largest numerator and denominator of an exponent.
pub const MAX_EXPONENT: u32 = 10_000;
/// The work allowed for the value of a constant.
const CONSTANT_TICKS: u64 = 200_000_000;

pub fn apply(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, Misfit> {
    let (arity, sort) = match name {
        "abs" | "sqrt" | "to_real" | "to_int" | "is_int" => (1..=1, Sort::Real),
        "^" | "pow" | "div" | "mod" => (2..=2, Sort::Real),
        "min" | "max" => (1..=ANY, Sort::Real),
        "implies" | "iff" => (2..=ANY, Sort::Bool),
        _ => {
            let message =
                format!("the function '{name}' is not defined, and is not part of QF_NRA");
            return Err(Misfit::new(None, message));
        }
    };
    check(terms, name, args, arity, |_| sort)?;
    Ok(match name {
        "implies" => build(terms, "=>", args),
        "iff" => build(terms, "=", args),
        "to_real" => args[0],
        "abs" => {
            let zero = terms.number(0);
            let choice = [build(terms, ">=", &[args[0], zero]), args[0], build(terms, "-", args)];
            terms.apply(Op::Ite, &choice)
        }
        "min" | "max" => args[1..].iter().fold(args[0], |best, &next| {
            let stays = build(terms, if name == "min" { "<=" } else { ">=" }, &[best, next]);
            terms.apply(Op::Ite, &[stays, best, next])
        }),
        "sqrt" => terms.apply(Op::NthRoot(2), args),
        "^" | "pow" => power(terms, args[0], args[1])?,
        _ => of_integers(terms, name, args)?,
    })
}

/// The value of a term that has no variable, if that is one rational.
pub fn constant(terms: &Terms, term: Term) -> Option<Rational> {
    if let Some(number) = terms.as_number(term) {
        return Some(number.clone());
    }
    let budget = &Budget::unlimited();
    let value = || Assignment::constant(terms, term, budget).ok()??.simplified(budget).ok();
    budget.slice(CONSTANT_TICKS, value).as_ref().and_then(Algebraic::as_rational).cloned()
}

/// `t^(p/q)`, in lowest terms, is the `q`-th root of `t` to the power `p`.
fn power(terms: &mut Terms, base: Term, exponent: Term) -> Result<Term, Misfit> {
    let fault = |message: &str| Misfit::new(Some(1), message);
    let exponent = constant(terms, exponent)
        .ok_or_else(|| fault("the exponent must be a rational constant"))?;
    let small = |n: &Integer| u32::try_from(n.abs().to_i64()?).ok().filter(|&n| n <= MAX_EXPONENT);
    let (p, q) =
        small(exponent.numerator()).zip(small(exponent.denominator())).ok_or_else(|| {
            fault(&format!(
                "the exponent's numerator and denominator must be at most {MAX_EXPONENT}"
            ))
        })?;
    let root = if q == 1 { base } else { terms.apply(Op::NthRoot(q), &[base]) };
    let (one, power) = (terms.number(1), terms.apply(Op::Pow(p), &[root]));
    Ok(if exponent.numerator().is_negative() { terms.apply(Op::Div, &[one, power]) } else { power })
}

/// The functions of the Ints theory that are no polynomials. Only constants can be their arguments.
fn of_integers(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, Misfit> {
    let fault = |at, what| Misfit::new(Some(at), format!("'{name}' {what} is outside QF_NRA"));
    let value =
        |at| constant(terms, args[at]).ok_or_else(|| fault(at, "of anything but a constant"));
    let whole = |at| match value(at)? {
        value if value.is_integer() => Ok(value.floor()),
        _ => Err(fault(at, "of a fraction")),
    };
    let result = match name {
        "is_int" => {
            let truth = Op::Truth(value(0)?.is_integer());
            return Ok(terms.apply(truth, &[]));
        }
        "to_int" => value(0)?.floor(),
        _ => {
            let (dividend, divisor) = (whole(0)?, whole(1)?);
            if divisor.is_zero() {
                return Err(fault(1, "by zero"));
            }
            // Euclid's division: the remainder is never negative.
            let remainder = &dividend - &(dividend.div_floor(&divisor.abs()) * divisor.abs());
            if name == "mod" { remainder } else { (dividend - remainder) / divisor }
        }
    };
    Ok(terms.number(result))
}

/// Z3's pseudo-Boolean constraints, such as `((_ pble 4 3 2) a b)`: a bound, then the weights.
pub fn indexed(
    terms: &mut Terms,
    name: &str,
    indices: &[Rational],
    args: &[Term],
) -> Result<Term, Misfit> {
    let (relation, is_weighted) = pseudo_boolean(name).expect("the caller has asked");
    check(terms, name, args, 0..=ANY, |_| Sort::Bool)?;
    if indices.len() != 1 + if is_weighted { args.len() } else { 0 } {
        let weights = if is_weighted { ", and a weight for each argument" } else { "" };
        return Err(Misfit::new(None, format!("the indices of '{name}' are one bound{weights}")));
    }
    let (zero, bound) = (terms.number(0), terms.number(indices[0].clone()));
    let summands = Vec::from_iter(args.iter().enumerate().map(|(at, &arg)| {
        let weight = terms.number(indices.get(1 + at).cloned().unwrap_or(Rational::ONE));
        terms.apply(Op::Ite, &[arg, weight, zero])
    }));
    let sum = if args.is_empty() { zero } else { terms.apply(Op::Add, &summands) };
    Ok(build(terms, relation, &[sum, bound]))
}

/// The relation of a pseudo-Boolean constraint with this name, and whether it has weights.
pub fn pseudo_boolean(name: &str) -> Option<(&'static str, bool)> {
    Some(match name {
        "at-most" => ("<=", false),
        "at-least" => (">=", false),
        "pble" => ("<=", true),
        "pbge" => (">=", true),
        "pbeq" => ("=", true),
        _ => return None,
    })
}
