//! Optima: the least or greatest value of a term among the models of some constraints.
//!
//! The values of an objective are a finite union of intervals, so the optimum is an end of one. A
//! [search](search) closes the [gap](gap) around that end from both sides. [Spatial](spatial) branch
//! and bound does most of that for continuous models. [Probes](probe) ask the decision procedure for
//! a model below a number, and so have all its engines. Cells on the objective's [line](line) are
//! the complete method, and the cell around each new model gives an exact [descent](descent).

mod curve;
mod descent;
mod feasible;
mod gap;
mod global;
mod goals;
mod line;
mod linear;
mod probe;
mod search;
mod soft;
mod spatial;
#[cfg(test)]
mod tests;
mod tolerance;

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Cut, Sample};
use crate::solver::{Answer, Reason, Solver};
use crate::term::{Op, Term, Terms};
pub use feasible::{first_model, refutation};
pub use goals::{Goal, Objective, Sense, grouped, objectives};
pub use probe::Witness;
use probe::{Prober, constant};
use search::{Search, Status};
pub use tolerance::Tolerance;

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
    /// It lies in this closed interval, which is as narrow as the tolerance asks. No model is beyond
    /// one end, and the witness is not beyond the other.
    WithinGap {
        low: Algebraic,
        high: Algebraic,
    },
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
    pub tolerance: &'a Tolerance,
    /// Values of variables that a local search should start from.
    pub start: &'a [(Term, f64)],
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
    let is_minimum = objectives[at].sense == Sense::Minimise;
    let (value, relation) = match &optima[at] {
        Optimum::Attained(value) => (value, Relation::Lt),
        Optimum::Approached(value) => (value, Relation::Le),
        Optimum::WithinGap { low, high } => (if is_minimum { low } else { high }, Relation::Lt),
        Optimum::Unbounded | Optimum::Between { .. } => return None,
    };
    let earlier = if priority == Priority::Lexicographic { &optima[..at] } else { &[] };
    let ties = earlier.iter().enumerate().map(|(index, optimum)| {
        tie(objectives, index, optimum).expect("only a tie lets the next optimum be known")
    });
    let relation = if is_minimum { relation } else { relation.flipped() };
    Some(ties.chain([Bound { objective: at, relation, value: value.clone() }]).collect())
}

/// What the models that later objectives choose from must meet, if there are any.
fn tie(objectives: &[Objective], objective: usize, optimum: &Optimum) -> Option<Bound> {
    let (relation, value) = match (optimum, objectives[objective].sense) {
        (Optimum::Attained(value), _) => (Relation::Eq, value),
        (Optimum::WithinGap { high, .. }, Sense::Minimise) => (Relation::Le, high),
        (Optimum::WithinGap { low, .. }, Sense::Maximise) => (Relation::Ge, low),
        _ => return None,
    };
    Some(Bound { objective, relation, value: value.clone() })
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
    let is_complete = ended.is_ok() && searches.iter().all(Search::is_done);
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
            task,
            prober,
        )?);
        while step(task, at, &mut searches[at], prober)? == Status::Going {}
        let found = optimum(&searches[at], objective.sense);
        let Some(tie) = tie(task.objectives, at, &found) else { break };
        if at + 1 < task.objectives.len() {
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
        searches.push(Search::new(task.constraints, term, first.clone(), task, prober)?);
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
    let show = |[low, high]: [f64; 2], nodes: usize| {
        let (word, low, high) = match sense {
            Sense::Minimise => ("minimum", low, high),
            Sense::Maximise => ("maximum", 0.0 - high, 0.0 - low),
        };
        let number = if task.objectives.len() > 1 { format!(" {}", at + 1) } else { String::new() };
        let mut line = format!("{word}{number} in [{low:.8}, {high:.8}]");
        if (high - low).is_normal() {
            line += &format!(", gap {:.1e}", (high - low) / low.abs().max(high.abs()));
        }
        (task.progress)(if nodes > 1 { format!("{line}, {nodes} nodes") } else { line });
    };
    match search.round(prober, &show) {
        // All that was left to do is a model close to the bound, which is not worth an `unknown`.
        Err(_) if search.is_done() => Ok(Status::Ended),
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
    if let Some([low, high]) = search.enclosure().filter(|_| !search.is_settled()).cloned() {
        let [low, high] = if sense == Sense::Minimise { [low, high] } else { [-high, -low] };
        return Optimum::WithinGap { low: low.into(), high: high.into() };
    }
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
