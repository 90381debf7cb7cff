//! The ways in which a claim could fail: a disjunctive normal form, with each `ite` split too.
//!
//! What is no comparison is left out, which only makes a case harder to refute.

use super::Task;
use crate::budget::{Budget, Halt, Limited};
use crate::number::Relation;
use crate::term::{Op, Sort, Term, Terms};

const MAX_CASES: usize = 16;

/// Where a comparison comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Assumption,
    Denial,
    /// The condition of an `ite`.
    Split,
}

#[derive(Clone)]
pub struct Comparison {
    pub sides: [Term; 2],
    pub relation: Relation,
    pub origin: Origin,
}

#[derive(Clone, Default)]
pub struct Case {
    pub comparisons: Vec<Comparison>,
    /// The formulas that tell this case from the others.
    pub choices: Vec<Term>,
    /// Formulas with their truth values, the next one last.
    pending: Vec<(Term, bool, Origin)>,
    /// The conditions of `ite`s that have been given a value.
    decided: Vec<(Term, bool)>,
}

/// Gives up if there are too many.
pub fn of(task: &Task, terms: &mut Terms, budget: &Budget) -> Limited<Vec<Case>> {
    let mut pending = vec![(task.claim, false, Origin::Denial)];
    pending.extend(task.assumptions.iter().rev().map(|&term| (term, true, Origin::Assumption)));
    let (mut open, mut done) = (vec![Case { pending, ..Case::default() }], Vec::new());
    while let Some(mut case) = open.pop() {
        budget.spend(1000)?;
        match case.pending.pop() {
            Some(next) => open.extend(case.branches(next, terms)?.into_iter().rev()),
            None => done.push(case),
        }
        if open.len() + done.len() > MAX_CASES {
            return Err(Halt::GaveUp);
        }
    }
    Ok(done)
}

impl Case {
    fn branches(mut self, next: (Term, bool, Origin), terms: &mut Terms) -> Limited<Vec<Case>> {
        let ((formula, truth, origin), node) = (next, terms.node(next.0).clone());
        let args = &node.args[..];
        match node.op {
            Op::Truth(value) if value != truth => return Ok(Vec::new()),
            Op::Not => self.pending.push((args[0], !truth, origin)),
            Op::Exists if truth => self.pending.push((args[0], truth, origin)),
            Op::And | Op::Or if (node.op == Op::And) == truth => {
                self.pending.extend(args.iter().rev().map(|&arg| (arg, truth, origin)));
            }
            Op::And | Op::Or if args.len() > MAX_CASES => return Err(Halt::GaveUp),
            Op::And | Op::Or => {
                let branch = |&arg: &Term| {
                    let mut case = self.clone();
                    if origin != Origin::Denial {
                        case.choices.push(if truth { arg } else { terms.not(arg) });
                    }
                    case.pending.push((arg, truth, origin));
                    case
                };
                return Ok(args.iter().map(branch).collect());
            }
            Op::Compare(relation) if !matches!(terms.sort(args[0]), Sort::Declared(_)) => {
                let subterms = terms.subterms(args).order;
                if let Some(&ite) = subterms.iter().find(|&&term| terms.node(term).op == Op::Ite) {
                    return Ok(self.split(ite, (formula, truth, origin), terms));
                }
                let relation = if truth { relation } else { relation.negated() };
                self.comparisons.push(Comparison { sides: [args[0], args[1]], relation, origin });
            }
            _ => {}
        }
        Ok(vec![self])
    }

    fn split(self, ite: Term, next: (Term, bool, Origin), terms: &mut Terms) -> Vec<Case> {
        let args = terms.node(ite).args.clone();
        let possible =
            [true, false].into_iter().filter(|&v| !self.decided.contains(&(args[0], !v)));
        let branch = |value: bool| {
            let mut case = self.clone();
            let formula = terms.substitute(next.0, [(ite, args[if value { 1 } else { 2 }])]);
            case.pending.push((formula, next.1, next.2));
            if !case.decided.contains(&(args[0], value)) {
                case.decided.push((args[0], value));
                case.pending.push((args[0], value, Origin::Split));
                case.choices.push(match terms.node(args[0]).clone() {
                    _ if value => args[0],
                    node => match node.op {
                        Op::Compare(relation) => {
                            terms.apply(Op::Compare(relation.negated()), &node.args)
                        }
                        _ => terms.not(args[0]),
                    },
                });
            }
            case
        };
        possible.map(branch).collect()
    }
}
