//! The McCormick relaxation of what the units and assumptions of an incremental problem require.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::shaving::Shaving;
use super::{Focus, McCormick};
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Incremental, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::number::Decided;
use crate::real::{Constraint, Sample};
use crate::theory::{Attempt, Context};

/// A problem with more clauses has too many columns, and is not even looked at.
const MAX_CLAUSES: usize = 3_000;
/// Tighter bounds pay off only over many questions, so they are sought after this count of refutations.
const REFUTATIONS_BEFORE_SHAVING: usize = 8;

/// The work of the first search for an answer. If that fails, the bounds get finer and it starts over.
const FIRST_TICKS: u64 = 300_000;

struct Question {
    /// The constraints that rest on assumptions.
    goals: Vec<Constraint>,
    /// `None` while the bounds are being tightened.
    search: Option<Box<McCormick>>,
    attempt: Attempt,
    failures: u32,
}

#[derive(Default)]
pub struct IncrementalMcCormick {
    /// The number of clauses and the assumptions that the question is about.
    asked: (usize, Vec<Lit>),
    question: Option<Question>,
    shaving: Shaving,
    refutations: usize,
    /// The last model.
    home: Sample,
}

/// The purely Boolean literals that must hold.
fn forced(problem: &Problem) -> impl Iterator<Item = Lit> {
    let units = problem.clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]);
    units.filter(|lit| problem.atoms.atom(lit.var()).is_none()).chain(problem.assumptions.clone())
}

/// The constraints that are left alone in their clauses: by units, and by assumptions too.
fn required(problem: &Problem) -> [Vec<Constraint>; 2] {
    let (forced, mut found) = (FxHashSet::from_iter(forced(problem)), [Vec::new(), Vec::new()]);
    for clause in problem.clauses.iter().filter(|c| !c.iter().any(|lit| forced.contains(lit))) {
        let mut open = clause.iter().filter(|&&lit| !forced.contains(&!lit));
        if let (Some(&lit), None) = (open.next(), open.next()) {
            let is_assumed = clause.iter().any(|&lit| problem.assumptions.contains(&!lit));
            found[usize::from(is_assumed)].extend(problem.atoms.constraint(lit));
        }
    }
    found
}

/// A search on some facts and goals, with this count of reals.
pub(super) fn search(
    reals: usize,
    facts: impl Iterator<Item = Constraint>,
    goals: Vec<Constraint>,
    home: &Sample,
) -> Box<McCormick> {
    let mut part = Problem { reals, ..Problem::default() };
    facts.chain(goals.iter().cloned()).for_each(|unit| part.add_clause([Decided::When(unit)]));
    Box::new(McCormick::with_focus(Arc::new(part), Focus { goals, home: home.clone() }))
}

impl IncrementalMcCormick {
    fn conclude(&mut self, outcome: Outcome, problem: &Problem) -> Limited<Outcome> {
        self.question = None;
        Ok(match outcome {
            Outcome::Unsat(_) => {
                self.refutations += 1;
                Outcome::Unsat(problem.assumptions.clone())
            }
            Outcome::Sat(mut model) => {
                model.booleans = vec![false; problem.atoms.count()];
                forced(problem)
                    .for_each(|lit| model.booleans[lit.var().index()] = lit.is_positive());
                let is_model = problem.is_satisfied_by(&model, &Budget::unlimited())?;
                if is_model { Outcome::Sat(model) } else { Outcome::GaveUp }
            }
            Outcome::GaveUp => Outcome::GaveUp,
        })
    }
}

impl Incremental for IncrementalMcCormick {
    fn move_to(&mut self, model: &Model) {
        self.home.clone_from(&model.reals);
        self.shaving.note_model(&model.reals);
    }

    /// Bounds stay for as long as their facts come up again.
    fn forget_problem(&mut self) -> bool {
        (self.asked, self.question) = ((usize::MAX, Vec::new()), None);
        true
    }

    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let asked = (problem.clauses.len(), problem.assumptions.clone());
        if asked != self.asked {
            (self.asked, self.question) = (asked, None);
            if problem.clauses.len() <= MAX_CLAUSES {
                let ([facts, goals], attempt) = (required(problem), Attempt::default());
                self.shaving.note_facts(facts);
                if self.refutations >= REFUTATIONS_BEFORE_SHAVING {
                    self.shaving.plan(&goals, &self.home, 0);
                }
                self.question = Some(Question { goals, search: None, attempt, failures: 0 });
                budget.spend(5 * problem.clauses.len())?;
            }
        }
        let IncrementalMcCormick { question: Some(question), shaving, home, .. } = self else {
            return Ok(Outcome::GaveUp);
        };
        let Question { goals, search: own, attempt, failures } = question;
        loop {
            shaving.run(problem.reals, home, cx, budget)?;
            let start = || search(problem.reals, shaving.tightened(), goals.clone(), home);
            let (engine, ticks) =
                (own.get_or_insert_with(start), FIRST_TICKS << (*failures).min(32));
            if let Some(outcome) = attempt.go_on(ticks, budget, || engine.run(cx, budget))? {
                return self.conclude(outcome, problem);
            }
            (*own, *failures) = (None, *failures + 1);
            shaving.plan(goals, home, *failures);
        }
    }
}
