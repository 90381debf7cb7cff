//! Decides a claim, and explains the answer to a person.
//!
//! The solver alone gives the answer. A false claim then gets a simple [point](point), and a true one
//! is split into [cases](cases), each of which should get an [identity](identity).

mod cases;
mod fraction;
mod identity;
mod point;

pub use identity::{Conclusion, Identity};
pub use point::Coordinate;

use crate::budget::{Budget, Limited};
use crate::quantified;
use crate::solver::{Answer, Reason, Solver};
use crate::term::{Domains, Op, Term, Terms};

/// The most work for the identities of all cases together.
const IDENTITY_TICKS: u64 = 100_000_000;

pub struct Task<'a> {
    pub assumptions: &'a [Term],
    pub claim: Term,
    /// Whether a comparison is false where it is undefined. If not, terms mean what they do in scripts.
    pub is_typed: bool,
}

pub enum Verdict {
    True {
        /// One for each case, or none.
        identities: Vec<Identity>,
        /// The conditions under which the terms of those are defined.
        conditions: Vec<Term>,
        /// As `--stats` names it.
        method: Option<String>,
    },
    False {
        point: Vec<Coordinate>,
        /// Whether the claim holds wherever it is defined.
        is_only_undefined: bool,
    },
    Unknown(Reason),
}

impl Task<'_> {
    /// The assertions that have no model if the claim holds.
    pub fn denial(&self, terms: &mut Terms) -> Vec<Term> {
        let raw = [self.assumptions, &[terms.not(self.claim)]].concat();
        if self.is_typed { Domains::of(terms, &raw).guarded } else { raw }
    }
}

pub fn prove(task: &Task, solver: &mut Solver, terms: &mut Terms, budget: &Budget) -> Verdict {
    // A counterexample has values for the outermost universal variables too.
    let mut denied = terms.not(task.claim);
    while terms.node(denied).op == Op::Exists {
        denied = terms.node(denied).args[0];
    }
    let task = Task { claim: terms.not(denied), ..*task };
    let (denial, domains) = (task.denial(terms), Domains::of(terms, &[task.claim]));
    let (domain, mut questions) = (domains.domains[0], vec![denial.clone()]);
    if task.is_typed && terms.node(domain).op != Op::Truth(true) {
        questions = [domain, terms.not(domain)].map(|side| [&denial[..], &[side]].concat()).into();
    }
    let mut method = None;
    for (index, question) in questions.iter().enumerate() {
        match quantified::check(solver, None, terms, question, budget) {
            Answer::Unknown(reason) => return Verdict::Unknown(reason),
            Answer::Unsat => {
                method = method.or(solver.stats().text("answered-by").map(String::from))
            }
            Answer::Sat => {
                return match point::simplest(question, task.is_typed, solver, terms, budget) {
                    Ok(point) => Verdict::False { point, is_only_undefined: index > 0 },
                    Err(_) => Verdict::Unknown(Reason::of(budget)),
                };
            }
        }
    }
    let identities = budget.slice(IDENTITY_TICKS, || identities(&task, terms, budget));
    let conditions = Domains::of(terms, &[task.assumptions, &[task.claim]].concat()).conditions;
    Verdict::True { identities: identities.unwrap_or_default(), conditions, method }
}

fn identities(task: &Task, terms: &mut Terms, budget: &Budget) -> Limited<Vec<Identity>> {
    let mut all = Vec::new();
    for case in cases::of(task, terms, budget)? {
        all.extend(identity::refute(&case, terms, budget)?);
    }
    Ok(all)
}
