//! The functions of the Ints theory, and those that other solvers and their clients add to the
//! standard. Each applies only if the script has not given its name a meaning.

use super::builtin::{self, ANY, CallError, build, check, to_real, with_real_numeral};
use super::derived;
use crate::budget::Budget;
use crate::number::{Integer, Rational};
use crate::real::Algebraic;
use crate::term::{Assignment, Op, Sort, Term, Terms};

/// The largest numerator and denominator of an exponent.
pub const MAX_EXPONENT: u32 = 10_000;
/// The work allowed for the value of a constant.
const CONSTANT_TICKS: u64 = 200_000_000;

/// Applies a standard function or an extension.
pub fn apply(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, CallError> {
    if builtin::is_reserved(name) {
        return builtin::apply(terms, name, args);
    }
    let (arity, sort) = match (name, derived::arity(name)) {
        (_, Some(arity)) => (arity..=arity, Sort::Real),
        ("abs" | "sqrt" | "to_real" | "to_int" | "is_int", _) => (1..=1, Sort::Real),
        ("^" | "pow" | "mod" | "rem", _) => (2..=2, Sort::Real),
        ("div", _) => (2..=ANY, Sort::Real),
        ("min" | "max", _) => (1..=ANY, Sort::Real),
        ("implies" | "iff", _) => (2..=ANY, Sort::Bool),
        _ => return Err(CallError::new(None, format!("the function '{name}' is not declared"))),
    };
    check(terms, name, args, arity, |_| sort)?;
    Ok(match name {
        "implies" => build(terms, "=>", args),
        "iff" => build(terms, "=", args),
        "to_real" => to_real(terms, args[0]),
        "to_int" => floor(terms, args[0]),
        "is_int" => match constant(terms, args[0]) {
            Some(value) => terms.apply(Op::Truth(value.is_integer()), &[]),
            None => {
                let whole = floor(terms, args[0]);
                build(terms, "=", &[args[0], whole])
            }
        },
        "abs" => with_sign_of(terms, args[0], args[0]),
        "min" | "max" => args[1..].iter().fold(args[0], |best, &next| {
            let stays = build(terms, if name == "min" { "<=" } else { ">=" }, &[best, next]);
            build(terms, "ite", &[stays, best, next])
        }),
        "^" | "pow" => power(terms, args[0], args[1])?,
        "div" | "mod" | "rem" => divide(terms, name, args)?,
        _ => {
            let args = Vec::from_iter(args.iter().map(|&arg| with_real_numeral(terms, arg)));
            match name {
                "sqrt" => terms.apply(Op::NthRoot(2), &args),
                _ => derived::apply(terms, name, &args),
            }
        }
    })
}

/// The term, negated if `sign` is negative.
fn with_sign_of(terms: &mut Terms, term: Term, sign: Term) -> Term {
    let zero = terms.integer(Integer::ZERO);
    let choice = [build(terms, ">=", &[sign, zero]), term, build(terms, "-", &[term])];
    terms.apply(Op::Ite, &choice)
}

/// The value of a term that has no variable, if that is one rational.
pub fn constant(terms: &Terms, term: Term) -> Option<Rational> {
    if let Some(number) = terms.as_number(term) {
        return Some(number.clone());
    }
    // Most terms show a variable at once, which spares the table that an evaluation needs.
    let mut firsts =
        std::iter::successors(Some(term), |&part| terms.node(part).args.first().copied());
    if firsts.any(|part| matches!(terms.node(part).op, Op::Variable(..) | Op::Apply(_))) {
        return None;
    }
    let budget = &Budget::unlimited();
    let value = || Assignment::constant(terms, term, budget).ok()??.simplified(budget).ok();
    budget.slice(CONSTANT_TICKS, value).as_ref().and_then(Algebraic::as_rational).cloned()
}

/// `t^(p/q)`, in lowest terms, is the `q`-th root of `t` to the power `p`.
pub fn power(terms: &mut Terms, base: Term, exponent: Term) -> Result<Term, CallError> {
    let value = constant(terms, exponent);
    let small = |n: &Integer| u32::try_from(n.abs().to_i64()?).ok().filter(|&n| n <= MAX_EXPONENT);
    let parts = value.as_ref().and_then(|it| small(it.numerator()).zip(small(it.denominator())));
    let (Some(value), Some((p, q))) = (&value, parts) else {
        if value.is_some_and(|value| small(&value.floor()).is_none()) {
            return Err(CallError::new(
                Some(1),
                format!("the exponent must be at most {MAX_EXPONENT}"),
            ));
        }
        let args = [base, exponent].map(|arg| with_real_numeral(terms, arg));
        return Ok(terms.apply(Op::Power, &args));
    };
    let root = if q == 1 { base } else { with_real_numeral(terms, base) };
    let root = if q == 1 { root } else { terms.apply(Op::NthRoot(q), &[root]) };
    let (one, power) = (terms.number(1), terms.apply(Op::Pow(p), &[root]));
    Ok(if value.numerator().is_negative() { terms.apply(Op::Div, &[one, power]) } else { power })
}

fn floor(terms: &mut Terms, term: Term) -> Term {
    match constant(terms, term) {
        Some(value) => terms.integer(value.floor()),
        None if terms.sort(term) == Sort::Int => term,
        None => terms.apply(Op::Floor, &[term]),
    }
}

/// Euclid's division, whose remainder `mod` is never negative. Z3's `rem` has the divisor's sign.
fn divide(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, CallError> {
    let mut result = args[0];
    for (at, &divisor) in args.iter().enumerate().skip(1) {
        let whole = |term| constant(terms, term).filter(Rational::is_integer).map(|it| it.floor());
        result = match whole(result).and_then(|a| Some((a, whole(divisor)?))) {
            Some((a, b)) if !b.is_zero() => {
                let remainder = &a - &(a.div_floor(&b.abs()) * b.abs());
                terms.integer(if name == "div" { (a - remainder) / b } else { remainder })
            }
            _ => {
                let operands = [result, divisor];
                check(terms, name, &operands, 2..=2, |_| Sort::Int).map_err(|error| CallError {
                    argument: error.argument.map(|index| index * at),
                    ..error
                })?;
                terms.apply(if name == "div" { Op::IntDiv } else { Op::Mod }, &operands)
            }
        };
    }
    Ok(if name == "rem" { with_sign_of(terms, result, args[1]) } else { result })
}

pub fn takes_indices(name: &str) -> bool {
    matches!(name, "divisible" | "is" | "update" | "update-field") || pseudo_boolean(name).is_some()
}

/// `((_ divisible 3) n)`, and Z3's pseudo-Boolean constraints, such as `((_ pble 4 3 2) a b)`: a
/// bound, then the weights.
pub fn indexed(
    terms: &mut Terms,
    name: &str,
    indices: &[Rational],
    args: &[Term],
) -> Result<Term, CallError> {
    if let ("divisible", [divisor]) = (name, indices)
        && divisor.is_integer()
        && *divisor > Rational::ZERO
    {
        check(terms, name, args, 1..=1, |_| Sort::Int)?;
        let (divisor, zero) = (terms.integer(divisor.floor()), terms.integer(Integer::ZERO));
        let remainder = divide(terms, "mod", &[args[0], divisor])?;
        return Ok(build(terms, "=", &[remainder, zero]));
    }
    let misuse = || CallError::new(None, format!("these indices or arguments do not fit '{name}'"));
    let (relation, is_weighted) = pseudo_boolean(name).ok_or_else(misuse)?;
    check(terms, name, args, 0..=ANY, |_| Sort::Bool)?;
    if indices.len() != 1 + if is_weighted { args.len() } else { 0 } {
        let weights = if is_weighted { ", and a weight for each argument" } else { "" };
        return Err(CallError::new(
            None,
            format!("the indices of '{name}' are one bound{weights}"),
        ));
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
fn pseudo_boolean(name: &str) -> Option<(&'static str, bool)> {
    Some(match name {
        "at-most" => ("<=", false),
        "at-least" => (">=", false),
        "pble" => ("<=", true),
        "pbge" => (">=", true),
        "pbeq" => ("=", true),
        _ => return None,
    })
}
