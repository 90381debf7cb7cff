//! The result of a quantifier elimination as text, and the reason for refusing one.

use rustc_hash::FxHashMap;

use super::symbols::Name;
use super::{Script, print};
use crate::quantified::{DependsOnChoice, Part, QuantifierFree};
use crate::term::{Op, Partial, Sort, Term, Terms};

/// The levels of a term that a message shows, and the arguments on each.
const SHOWN_DEPTH: usize = 4;
const SHOWN_ARGUMENTS: usize = 6;

/// The names of a script's variables, free and bound.
pub struct Names(FxHashMap<(Sort, u32), Name>);

impl Names {
    pub fn new(script: &Script) -> Names {
        let bound = script.symbols.bound.iter().map(|(term, name)| (name, *term));
        let keyed = |(name, term): (&Name, Term)| match script.terms.node(term).op {
            Op::Variable(sort, index) => Some(((sort, index), name.clone())),
            _ => None,
        };
        Names(script.symbols.constants().chain(bound).filter_map(keyed).collect())
    }

    /// A variable that a defined function binds has lost its name.
    pub fn of(&self, sort: Sort, index: u32) -> String {
        self.0.get(&(sort, index)).map_or_else(|| format!("?{index}"), |name| name.to_string())
    }
}

/// In standard QF_NRA.
pub fn formula(result: &QuantifierFree, names: &Names) -> String {
    let symbol = |sort, index| print::symbol(&names.of(sort, index));
    result.fold(|part| match part {
        Part::Truth(truth) => truth.to_string(),
        Part::Boolean(index, true) => symbol(Sort::Bool, index),
        Part::Boolean(index, false) => format!("(not {})", symbol(Sort::Bool, index)),
        Part::Compare(sum, relation) => {
            print::ordered_comparison(&sum, relation, |var| symbol(Sort::Real, var.0))
        }
        Part::And(parts) => print::joined("and", parts, "true"),
        Part::Or(parts) => print::joined("or", parts, "false"),
    })
}

/// `Err` if the terms need more than the reals.
pub fn expect_reals(terms: &Terms, roots: &[Term]) -> Result<(), String> {
    let refusal = |theory| {
        format!("quantifiers are eliminated over the reals only, and the formula has {theory}")
    };
    terms.theory(roots).map(refusal).map_or(Ok(()), Err)
}

pub fn refusal(
    terms: &Terms,
    cause: DependsOnChoice,
    name: &dyn Fn(Sort, u32) -> String,
) -> String {
    let last = *terms.node(cause.term).args.last().expect("a divisor or a radicand");
    let shown = excerpt(terms, last, SHOWN_DEPTH, name);
    let (what, fault) = match cause.function {
        Partial::Division => ("a division by zero", format!("the divisor {shown} may be 0")),
        Partial::Root(_) => {
            ("an even root of a negative number", format!("{shown} may be negative"))
        }
        _ => unreachable!("an elimination takes no other function"),
    };
    format!(
        "the result may depend on the value of {what}, since {fault}; rule that out in the formula"
    )
}

fn excerpt(terms: &Terms, term: Term, depth: usize, name: &dyn Fn(Sort, u32) -> String) -> String {
    let node = terms.node(term);
    match &node.op {
        Op::Number(value) if value.is_integer() => return print::integer(value.numerator()),
        &Op::Variable(sort, index) => return print::symbol(&name(sort, index)),
        Op::Exists | Op::Apply(_) => return "…".into(),
        _ if depth == 0 && !node.args.is_empty() => return "…".into(),
        _ => {}
    }
    let shown = node.args.iter().take(SHOWN_ARGUMENTS);
    let args = Vec::from_iter(shown.map(|&arg| excerpt(terms, arg, depth - 1, name)));
    let more = (node.args.len() > SHOWN_ARGUMENTS).then_some("…");
    print::application(&node.op, &Vec::from_iter(args.iter().map(String::as_str).chain(more)))
}
