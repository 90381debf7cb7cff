//! Where terms are defined, for those who mean x ≠ 0 when they write `1/x`.
//!
//! A term is undefined where a divisor is 0, an even root has a negative radicand, or a function's
//! argument is outside its domain. A comparison is false there. An `ite` needs only the branch that it
//! takes, but a minimum or maximum needs both.

use super::{Op, Sort, Term, Terms};
use crate::number::{Elementary, Relation};

/// A longer list of conditions is joined into one, so that all lists together stay linear in size.
const MAX_LISTED: usize = 32;

pub struct Domains {
    /// By root: the same with each comparison joined to the conditions under which it is defined.
    pub guarded: Vec<Term>,
    /// By root: where all of it is defined, apart from what lies under a quantifier.
    pub domains: Vec<Term>,
    /// The condition of each partial operator, once.
    pub conditions: Vec<Term>,
}

/// A subterm with its comparisons guarded, and the conditions under which all of it is defined.
#[derive(Clone)]
struct Guarded {
    term: Term,
    conditions: Vec<Term>,
}

impl Domains {
    pub fn of(terms: &mut Terms, roots: &[Term]) -> Domains {
        let (subterms, mut found) = (terms.subterms(roots), Vec::<Guarded>::new());
        let mut all = Vec::new();
        for &term in &subterms.order {
            let node = terms.node(term).clone();
            let parts = Vec::from_iter(node.args.iter().map(|&arg| &found[subterms.index(arg)]));
            let args = Vec::from_iter(parts.iter().map(|part| part.term));
            let mut conditions = Vec::new();
            let is_lazy = node.op == Op::Ite && !is_extremum(terms, &node.args);
            if is_lazy && parts[1].conditions != parts[2].conditions {
                let [then, otherwise] = [1, 2].map(|at| conjunction(terms, &parts[at].conditions));
                conditions.push(terms.apply(Op::Ite, &[args[0], then, otherwise]));
            } else if node.op != Op::Exists {
                let inherited = parts[usize::from(node.op == Op::Ite)..].iter();
                conditions.extend(inherited.flat_map(|part| &part.conditions));
            }
            let own = own_conditions(terms, &node.op, &args);
            all.extend(&own);
            conditions.extend(own);
            conditions.sort_unstable();
            conditions.dedup();
            if conditions.len() > MAX_LISTED {
                conditions = vec![conjunction(terms, &conditions)];
            }
            let term = match node.op {
                Op::Compare(_) => {
                    let comparison = terms.apply(node.op, &args);
                    conjunction(terms, &[&conditions[..], &[comparison]].concat())
                }
                // Its condition matters only where both sides are defined.
                Op::Ite if !is_lazy => {
                    let op = terms.node(node.args[0]).op.clone();
                    let test = terms.node(args[0]);
                    let sides = if test.op == op {
                        test
                    } else {
                        terms.node(*test.args.last().expect("a guard"))
                    };
                    let test = terms.apply(op, &sides.args.clone());
                    terms.apply(Op::Ite, &[test, args[1], args[2]])
                }
                _ if *args == *node.args => term,
                op => terms.apply(op, &args),
            };
            found.push(Guarded { term, conditions });
        }
        let mut seen = rustc_hash::FxHashSet::default();
        all.retain(|&condition| seen.insert(condition));
        let of_roots = Vec::from_iter(roots.iter().map(|&root| &found[subterms.index(root)]));
        Domains {
            guarded: of_roots.iter().map(|root| root.term).collect(),
            domains: of_roots.iter().map(|root| conjunction(terms, &root.conditions)).collect(),
            conditions: all,
        }
    }
}

fn conjunction(terms: &mut Terms, parts: &[Term]) -> Term {
    terms.apply(if parts.is_empty() { Op::Truth(true) } else { Op::And }, parts)
}

/// Whether these arguments of an `ite` make a minimum, a maximum or an absolute value.
fn is_extremum(terms: &Terms, args: &[Term]) -> bool {
    let (test, otherwise) = (terms.node(args[0]), terms.node(args[2]));
    let is_negation = otherwise.op == Op::Negate && otherwise.args[0] == args[1];
    matches!(test.op, Op::Compare(Relation::Le | Relation::Ge))
        && test.args[0] == args[1]
        && (test.args[1] == args[2] || (is_negation && terms.as_number(test.args[1]).is_some()))
}

/// What the operator asks of its arguments, unless numerals plainly meet it.
fn own_conditions(terms: &mut Terms, op: &Op, args: &[Term]) -> Vec<Term> {
    let compare = |terms: &mut Terms, term, relation: Relation, bound: i64| {
        let is_met =
            |value: &crate::number::Rational| relation.holds(value.cmp(&bound.into()).into());
        (!terms.as_number(term).is_some_and(is_met)).then(|| {
            let bound = terms.number(bound);
            terms.apply(Op::Compare(relation), &[term, bound])
        })
    };
    match op {
        Op::Div | Op::IntDiv | Op::Mod => {
            let node = terms.node(args[1]);
            let divisor = if matches!(node.op, Op::Pow(1..)) { node.args[0] } else { args[1] };
            Vec::from_iter(compare(terms, divisor, Relation::Ne, 0))
        }
        Op::NthRoot(degree) if degree % 2 == 0 => {
            Vec::from_iter(compare(terms, args[0], Relation::Ge, 0))
        }
        Op::Elementary(Elementary::Log) => Vec::from_iter(compare(terms, args[0], Relation::Gt, 0)),
        Op::Elementary(Elementary::Tan) => {
            let cosine = terms.apply(Op::Elementary(Elementary::Cos), args);
            Vec::from_iter(compare(terms, cosine, Relation::Ne, 0))
        }
        Op::Elementary(Elementary::Arcsin | Elementary::Arccos) => {
            let ends = [(Relation::Ge, -1), (Relation::Le, 1)].into_iter();
            ends.filter_map(|(relation, end)| compare(terms, args[0], relation, end)).collect()
        }
        Op::Power => {
            let is_even_root =
                |value: &crate::number::Rational| !value.denominator().gcd(&2.into()).is_one();
            let is_whole = terms.sort(args[1]) == Sort::Int
                || terms.as_number(args[1]).is_some_and(|e| !is_even_root(e));
            let [base, exponent] =
                if is_whole { [Relation::Ne, Relation::Ge] } else { [Relation::Gt; 2] };
            let Some(usual) = compare(terms, args[0], base, 0) else { return Vec::new() };
            let at_zero =
                [compare(terms, args[0], Relation::Eq, 0), compare(terms, args[1], exponent, 0)];
            let at_zero = conjunction(terms, &Vec::from_iter(at_zero.into_iter().flatten()));
            vec![terms.apply(Op::Or, &[usual, at_zero])]
        }
        _ => Vec::new(),
    }
}
