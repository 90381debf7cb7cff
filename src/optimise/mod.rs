//! Exact optima: the least or greatest value of a term among the models of some constraints.
//!
//! The values of an objective are a finite union of intervals, so the optimum is an end of one. A
//! [search](search) closes the [gap](gap) around that end from both sides. [Probes](probe) ask the
//! decision procedure for a model below a number, and so have all its engines. They only ever reach
//! numbers that were guessed, so the exact end comes from cells on the objective's [line](line), and
//! from the cell [around](descent) each new model.

mod descent;
mod gap;
mod goals;
mod line;
mod probe;
mod search;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Cut, Sample};
use crate::solver::{Answer, Reason, Solver};
use crate::term::{Op, Term, Terms};
pub use goals::{Goal, Objective, Sense, grouped, objectives};
pub use probe::Witness;
use probe::{Prober, constant};
use search::{Search, Status};

/// How several objectives are weighed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Priority {
    /// Each is optimised among the models in which the earlier ones are optimal.
    #[default]
    Lexicographic,
    /// Each is optimised by itself, as under Z3's `:opt.priority box`.
    Independent,
}

#[derive(Clone, Debug)]
pub enum Optimum {
    Attained(Algebraic),
    /// Models come arbitrarily close, and none reaches it.
    Approached(Algebraic),
    Unbounded,
    /// The infimum or supremum lies in this closed interval. `None` is an infinite end.
    Between {
        low: Option<Algebraic>,
        high: Option<Algebraic>,
    },
}

/// A comparison of an objective with a number.
#[derive(Clone, Debug)]
pub struct Bound {
    /// Its index among the objectives.
    pub objective: usize,
    pub relation: Relation,
    pub value: Algebraic,
}

pub struct Task<'a> {
    pub constraints: &'a [Term],
    pub objectives: &'a [Objective],
    pub priority: Priority,
    /// Gets a line for people whenever a gap may have narrowed.
    pub progress: &'a dyn Fn(String),
}

pub struct Optima {
    /// `Sat` if no limit cut a search short.
    pub answer: Answer,
    /// By objective.
    pub optima: Vec<Optimum>,
    /// By objective: the best model that was found.
    pub witnesses: Vec<Witness>,
}

impl Optimum {
    pub const UNKNOWN: Optimum = Optimum::Between { low: None, high: None };
}

impl Bound {
    pub fn to_term(
        &self,
        objectives: &[Objective],
        terms: &mut Terms,
        budget: &Budget,
    ) -> Limited<Term> {
        let sides = [objectives[self.objective].term, constant(terms, &self.value, budget)?];
        Ok(terms.apply(Op::Compare(self.relation), &sides))
    }
}

/// Bounds that no model meets together, which is to say that nothing beats this optimum. `None`
/// if the optimum is no number.
pub fn claim(
    objectives: &[Objective],
    priority: Priority,
    optima: &[Optimum],
    at: usize,
) -> Option<Vec<Bound>> {
    let bound = |objective, relation, value: &Algebraic| Bound {
        objective,
        relation,
        value: value.clone(),
    };
    let (value, relation) = match &optima[at] {
        Optimum::Attained(value) => (value, Relation::Lt),
        Optimum::Approached(value) => (value, Relation::Le),
        Optimum::Unbounded | Optimum::Between { .. } => return None,
    };
    let is_minimum = objectives[at].sense == Sense::Minimise;
    let earlier = if priority == Priority::Lexicographic { &optima[..at] } else { &[] };
    let ties = earlier.iter().enumerate().map(|(index, optimum)| match optimum {
        Optimum::Attained(value) => bound(index, Relation::Eq, value),
        _ => unreachable!("only an attained optimum lets the next one be known"),
    });
    let beaten = bound(at, if is_minimum { relation } else { relation.flipped() }, value);
    Some(ties.chain([beaten]).collect())
}

/// Optimises, given that the solver's last check has found a model of the constraints. The solver
/// is left with the best model: for independent objectives, that of the first.
pub fn optimise(solver: &mut Solver, terms: &mut Terms, task: &Task, budget: &Budget) -> Optima {
    let first = Witness::of(solver);
    let prober = &mut Prober { solver, terms, budget };
    let mut searches = Vec::new();
    let ended = match task.priority {
        Priority::Lexicographic => in_order(task, &first, &mut searches, prober),
        Priority::Independent => side_by_side(task, &first, &mut searches, prober),
    };
    let is_complete = ended.is_ok() && searches.iter().all(Search::is_settled);
    let mut witnesses = Vec::from_iter(searches.iter().map(|search| search.witness().clone()));
    let last = witnesses.last().unwrap_or(&first).clone();
    witnesses.resize(task.objectives.len(), last.clone());
    if task.priority == Priority::Lexicographic {
        witnesses.fill(last);
    }
    let mut optima = Vec::from_iter(
        searches
            .iter()
            .zip(task.objectives)
            .map(|(search, objective)| optimum(search, objective.sense)),
    );
    optima.resize(task.objectives.len(), Optimum::UNKNOWN);
    witnesses.first().unwrap_or(&first).install(solver);
    let answer = if is_complete { Answer::Sat } else { Answer::Unknown(Reason::of(budget)) };
    Optima { answer, optima, witnesses }
}

fn in_order(
    task: &Task,
    first: &Witness,
    searches: &mut Vec<Search>,
    prober: &mut Prober,
) -> Limited<()> {
    let mut constraints = task.constraints.to_vec();
    for (at, &objective) in task.objectives.iter().enumerate() {
        let start = searches.last().map_or(first, Search::witness).clone();
        searches.push(Search::new(
            &constraints,
            minimised(objective, prober.terms),
            start,
            prober,
        )?);
        while step(task, at, &mut searches[at], prober)? == Status::Going {}
        let Optimum::Attained(value) = optimum(&searches[at], objective.sense) else { break };
        if at + 1 < task.objectives.len() {
            let tie = Bound { objective: at, relation: Relation::Eq, value };
            constraints.push(tie.to_term(task.objectives, prober.terms, prober.budget)?);
        }
    }
    Ok(())
}

/// The searches take turns, so that a hard objective does not use up the time of an easy one.
fn side_by_side(
    task: &Task,
    first: &Witness,
    searches: &mut Vec<Search>,
    prober: &mut Prober,
) -> Limited<()> {
    for &objective in task.objectives {
        let term = minimised(objective, prober.terms);
        searches.push(Search::new(task.constraints, term, first.clone(), prober)?);
    }
    let mut open = Vec::from_iter(0..searches.len());
    while !open.is_empty() {
        for at in std::mem::take(&mut open) {
            if step(task, at, &mut searches[at], prober)? == Status::Going {
                open.push(at);
            }
        }
    }
    Ok(())
}

fn step(task: &Task, at: usize, search: &mut Search, prober: &mut Prober) -> Limited<Status> {
    let sense = task.objectives[at].sense;
    let show = |[low, high]: [f64; 2]| {
        let (word, low, high) = match sense {
            Sense::Minimise => ("minimum", low, high),
            Sense::Maximise => ("maximum", 0.0 - high, 0.0 - low),
        };
        let number = if task.objectives.len() > 1 { format!(" {}", at + 1) } else { String::new() };
        (task.progress)(format!("{word}{number} in [{low:.8}, {high:.8}]"));
    };
    match search.round(prober, &show) {
        // All that was left to do is a model close to the bound, which is not worth an `unknown`.
        Err(_) if search.is_settled() => Ok(Status::Ended),
        status => status,
    }
}

/// A search only minimises.
fn minimised(objective: Objective, terms: &mut Terms) -> Term {
    match objective.sense {
        Sense::Minimise => objective.term,
        Sense::Maximise => terms.apply(Op::Negate, &[objective.term]),
    }
}

fn optimum(search: &Search, sense: Sense) -> Optimum {
    let signed = |value: &Algebraic| match sense {
        Sense::Minimise => value.clone(),
        Sense::Maximise => negated(value),
    };
    match (search.is_settled(), search.gap().floor()) {
        (true, None) => Optimum::Unbounded,
        (true, Some(Cut { value, above: false })) => Optimum::Attained(signed(value)),
        (true, Some(Cut { value, above: true })) => Optimum::Approached(signed(value)),
        (false, floor) => {
            let (proved, found) =
                (floor.map(|cut| signed(&cut.value)), Some(signed(search.value())));
            match sense {
                Sense::Minimise => Optimum::Between { low: proved, high: found },
                Sense::Maximise => Optimum::Between { low: found, high: proved },
            }
        }
    }
}

/// It must not fail when time is up, and costs about one isolation of roots.
fn negated(value: &Algebraic) -> Algebraic {
    let mut point = Sample::default();
    point.set(Var(0), value.clone());
    let negated = point.quotient(&-Poly::var(Var(0)), &Poly::one(), &Budget::unlimited());
    negated.expect("the budget is unlimited")
}
