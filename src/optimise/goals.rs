//! Objectives and soft constraints, as a user states them.

use rustc_hash::FxHashMap;

use crate::number::Rational;
use crate::term::{Op, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimise,
    Maximise,
}

#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub term: Term,
    pub sense: Sense,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Optimise(Objective),
    /// The weights of a group's formulas that fail add up to an objective, which is minimised.
    Soft {
        formula: Term,
        weight: Rational,
        group: String,
    },
}

impl Goal {
    /// Its one term or formula.
    pub fn term(&self) -> Term {
        match *self {
            Goal::Optimise(Objective { term, .. }) | Goal::Soft { formula: term, .. } => term,
        }
    }

    pub fn with_term(mut self, new: Term) -> Goal {
        let (Goal::Optimise(Objective { term, .. }) | Goal::Soft { formula: term, .. }) = &mut self;
        *term = new;
        self
    }
}

/// For each objective, the indices of the goals that make it. A group stands where it first occurs.
pub fn grouped(goals: &[Goal]) -> Vec<Vec<usize>> {
    let (mut objectives, mut groups) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for (index, goal) in goals.iter().enumerate() {
        let at = match goal {
            Goal::Optimise(_) => objectives.len(),
            Goal::Soft { group, .. } => *groups.entry(group).or_insert(objectives.len()),
        };
        objectives.resize_with(objectives.len().max(at + 1), Vec::new);
        objectives[at].push(index);
    }
    objectives
}

/// In the order of [`grouped`].
pub fn objectives(goals: &[Goal], terms: &mut Terms) -> Vec<Objective> {
    let objective = |indices: Vec<usize>| {
        let (mut summands, mut sense) = (Vec::new(), Sense::Minimise);
        for index in indices {
            summands.push(match &goals[index] {
                Goal::Optimise(objective) => {
                    sense = objective.sense;
                    objective.term
                }
                Goal::Soft { formula, weight, .. } => {
                    let [met, failed] = [terms.number(0), terms.number(weight.clone())];
                    terms.apply(Op::Ite, &[*formula, met, failed])
                }
            });
        }
        Objective { term: terms.apply(Op::Add, &summands), sense }
    };
    grouped(goals).into_iter().map(objective).collect()
}
