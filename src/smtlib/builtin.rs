//! The functions of the Core and Reals theories.

use std::ops::RangeInclusive;

use crate::number::Relation;
use crate::term::{Op, Sort, Term, Terms};

/// The most arguments of `distinct`, which means a comparison for each pair.
const MAX_DISTINCT: usize = 1_000;
/// No limit on the number of arguments.
pub const ANY: usize = usize::MAX;

/// Why a function cannot be applied.
pub struct Misfit {
    /// The place of the argument at fault, if it is one.
    pub argument: Option<usize>,
    pub message: String,
}

impl Misfit {
    pub fn new(argument: Option<usize>, message: impl Into<String>) -> Misfit {
        Misfit { argument, message: message.into() }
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

/// What is wrong with a term that should have this sort, if anything.
pub fn wrong_sort(terms: &Terms, term: Term, sort: Sort) -> Option<String> {
    let found = terms.sort(term);
    (found != sort).then(|| format!("expected a term of sort {sort:?}, but this one is {found:?}"))
}

/// Checks the number of arguments, and their sorts, which `sort` gives by place.
pub fn check(
    terms: &Terms,
    name: &str,
    args: &[Term],
    arity: RangeInclusive<usize>,
    sort: impl Fn(usize) -> Sort,
) -> Result<(), Misfit> {
    if !arity.contains(&args.len()) {
        let wanted = match arity.into_inner() {
            (least, most) if least == most => format!("{least}"),
            (least, _) if args.len() < least => format!("at least {least}"),
            (_, most) => format!("at most {most}"),
        };
        let message = format!("'{name}' takes {wanted} argument(s), not {}", args.len());
        return Err(Misfit::new(None, message));
    }
    let fault = |at| Some(Misfit::new(Some(at), wrong_sort(terms, args[at], sort(at))?));
    (0..args.len()).find_map(fault).map_or(Ok(()), Err)
}

/// Applies a [reserved](is_reserved) function.
pub fn apply(terms: &mut Terms, name: &str, args: &[Term]) -> Result<Term, Misfit> {
    // All arguments have one sort, but for the condition of `ite`.
    let common = args.last().map_or(Sort::Bool, |&last| terms.sort(last));
    let (arity, sort) = match name {
        "true" | "false" => (0..=0, common),
        "not" => (1..=1, Sort::Bool),
        "and" | "or" => (0..=ANY, Sort::Bool),
        "xor" => (1..=ANY, Sort::Bool),
        "=>" => (2..=ANY, Sort::Bool),
        "=" => (2..=ANY, args.first().map_or(common, |&first| terms.sort(first))),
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
        Sort::Real | Sort::Int | Sort::Declared(_) => terms.apply(Op::Compare(relation), &[a, b]),
        Sort::Bool => {
            let same = terms.apply(Op::Iff, &[a, b]);
            if relation == Relation::Eq { same } else { terms.not(same) }
        }
    };
    let rest = args.get(1..).unwrap_or_default().iter().copied();
    let (op, args): (_, smallvec::SmallVec<[Term; 4]>) = match name {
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
