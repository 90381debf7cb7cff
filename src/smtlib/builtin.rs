//! The functions of the Core and Reals theories. Where a Real is wanted, an Int will do.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use crate::number::Relation;
use crate::term::{Op, Sort, Term, Terms};

/// The most arguments of `distinct`, which means a comparison for each pair.
const MAX_DISTINCT: usize = 1_000;
/// No limit on the number of arguments.
pub const ANY: usize = usize::MAX;

/// Why a function cannot be applied.
pub struct CallError {
    /// The index of the argument at fault, if it is one.
    pub argument: Option<usize>,
    pub message: String,
}

impl CallError {
    pub fn new(argument: Option<usize>, message: impl Into<String>) -> CallError {
        CallError { argument, message: message.into() }
    }
}

/// Whether the standard gives this name a meaning, so that a script cannot.
pub fn is_reserved(name: &str) -> bool {
    const NAMES: [&str; 18] = [
        "true", "false", "not", "and", "or", "xor", "=>", "=", "distinct", "ite", "+", "-", "*",
        "/", "<", "<=", ">", ">=",
    ];
    NAMES.contains(&name)
}

pub fn fits(found: Sort, wanted: Sort) -> bool {
    found == wanted || (found, wanted) == (Sort::Int, Sort::Real)
}

/// What is wrong with a term that should have this sort, if anything.
fn wrong_sort(terms: &Terms, term: Term, sort: Sort) -> Option<String> {
    let words = |sort| match sort {
        Sort::Declared(_) => "a declared sort".into(),
        _ => format!("sort {sort:?}"),
    };
    (!fits(terms.sort(term), sort)).then(|| match (terms.sort(term), sort) {
        (Sort::Declared(_), Sort::Declared(_)) => "these terms differ in sort".into(),
        (found @ Sort::Declared(_), _) => {
            format!("expected a term of {}, but this one is of {}", words(sort), words(found))
        }
        (found, _) => format!("expected a term of {}, but this one is {found:?}", words(sort)),
    })
}

/// The term with its numeral as a Real, if it is one. So `2` and `2.0` are one term among reals.
pub fn with_real_numeral(terms: &mut Terms, term: Term) -> Term {
    match &terms.node(term).op {
        Op::IntNumber(value) => terms.apply(Op::Number(value.clone()), &[]),
        _ => term,
    }
}

pub fn to_real(terms: &mut Terms, term: Term) -> Term {
    let term = with_real_numeral(terms, term);
    if terms.sort(term) == Sort::Int { terms.apply(Op::ToReal, &[term]) } else { term }
}

/// Checks the number of arguments, and their sorts, which `sort` gives by index.
pub fn check(
    terms: &Terms,
    name: &str,
    args: &[Term],
    arity: RangeInclusive<usize>,
    sort: impl Fn(usize) -> Sort,
) -> Result<(), CallError> {
    if !arity.contains(&args.len()) {
        let wanted = match arity.into_inner() {
            (least, most) if least == most => format!("{least}"),
            (least, _) if args.len() < least => format!("at least {least}"),
            (_, most) => format!("at most {most}"),
        };
        let message = format!("'{name}' takes {wanted} argument(s), not {}", args.len());
        return Err(CallError::new(None, message));
    }
    let fault = |at| Some(CallError::new(Some(at), wrong_sort(terms, args[at], sort(at))?));
    (0..args.len()).find_map(fault).map_or(Ok(()), Err)
}

/// Applies a [reserved](is_reserved) function.
pub fn apply(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, CallError> {
    // All arguments have one sort, but for the condition of `ite`.
    let sort_of = |arg: Option<&Term>| match arg.map_or(Sort::Bool, |&arg| terms.sort(arg)) {
        Sort::Int => Sort::Real,
        sort => sort,
    };
    let common = sort_of(args.last());
    let (arity, sort) = match name {
        "true" | "false" => (0..=0, common),
        "not" => (1..=1, Sort::Bool),
        "and" | "or" => (0..=ANY, Sort::Bool),
        "xor" => (1..=ANY, Sort::Bool),
        "=>" => (2..=ANY, Sort::Bool),
        "=" => (2..=ANY, sort_of(args.first())),
        "distinct" => (2..=MAX_DISTINCT, common),
        "ite" => (3..=3, common),
        "+" | "-" | "*" => (1..=ANY, Sort::Real),
        _ => (2..=ANY, Sort::Real),
    };
    check(terms, name, args, arity, |at| if name == "ite" && at == 0 { Sort::Bool } else { sort })?;
    Ok(build(terms, name, args))
}

/// For arguments that fit the function.
pub fn build(terms: &mut Terms, name: &str, args: &[Term]) -> Term {
    let compare = |terms: &mut Terms, relation, a, b| match terms.sort(a) {
        Sort::Bool => {
            let same = terms.apply(Op::Iff, &[a, b]);
            if relation == Relation::Eq { same } else { terms.not(same) }
        }
        _ => terms.apply(Op::Compare(relation), &[a, b]),
    };
    let mut args = SmallVec::<[Term; 4]>::from(args);
    if name == "/" || args.iter().any(|&arg| terms.sort(arg) == Sort::Real) {
        args.iter_mut().for_each(|arg| *arg = with_real_numeral(terms, *arg));
    }
    let args = &args[..];
    let rest = args.get(1..).unwrap_or_default().iter().copied();
    let (op, args): (_, SmallVec<[Term; 4]>) = match name {
        "true" | "false" => (Op::Truth(name == "true"), args.into()),
        "not" => (Op::Not, args.into()),
        "and" | "or" if args.is_empty() => (Op::Truth(name == "and"), args.into()),
        "and" => (Op::And, args.into()),
        "or" => (Op::Or, args.into()),
        "ite" => (Op::Ite, args.into()),
        "+" => (Op::Add, args.into()),
        "*" => (Op::Mul, args.into()),
        "-" if args.len() == 1 => (Op::Negate, args.into()),
        "-" => (
            Op::Add,
            [args[0]].into_iter().chain(rest.map(|arg| terms.apply(Op::Negate, &[arg]))).collect(),
        ),
        "/" => return rest.fold(args[0], |all, arg| terms.apply(Op::Div, &[all, arg])),
        "xor" => return rest.fold(args[0], |all, arg| compare(terms, Relation::Ne, all, arg)),
        "=>" => (
            Op::Or,
            args.iter()
                .enumerate()
                .map(|(at, &arg)| if at + 1 < args.len() { terms.not(arg) } else { arg })
                .collect(),
        ),
        "distinct" => {
            let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (args[i], args[j])));
            (Op::And, pairs.map(|(a, b)| compare(terms, Relation::Ne, a, b)).collect())
        }
        _ => {
            let relation = match name {
                "<" => Relation::Lt,
                "<=" => Relation::Le,
                ">" => Relation::Gt,
                ">=" => Relation::Ge,
                _ => Relation::Eq,
            };
            (
                Op::And,
                args.windows(2).map(|pair| compare(terms, relation, pair[0], pair[1])).collect(),
            )
        }
    };
    terms.apply(op, &args)
}
