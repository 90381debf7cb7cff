//! The literals that hold in the current region, each with its reason, and the analysis of a
//! conflict back to the decisions (Prosser, "Hybrid algorithms for the constraint satisfaction
//! problem", 1993: conflict-directed backjumping).

use crate::formula::{BoolVar, Lit, Tracer};
use crate::proof::{StepId, Why};

/// A clause whose literals are false, but for the one that it implies.
pub struct Reason {
    pub clause: Vec<Lit>,
    pub origin: Origin,
}

pub enum Origin {
    /// It is in the proof, if there is one.
    Known,
    /// It is logged once a conflict needs it.
    Lemma(Why),
    Step(StepId),
}

impl Reason {
    fn step(&mut self, tracer: Tracer) -> Option<StepId> {
        let step = match std::mem::replace(&mut self.origin, Origin::Known) {
            Origin::Known => tracer.cite(self.clause.iter().copied())?,
            Origin::Lemma(why) => tracer.state(self.clause.iter().copied(), why),
            Origin::Step(step) => step,
        };
        self.origin = Origin::Step(step);
        Some(step)
    }
}

#[derive(Default)]
pub struct Trail {
    /// A decision has no reason.
    entries: Vec<(Lit, Option<Reason>)>,
    /// By variable: the index of its entry.
    indices: Vec<Option<usize>>,
}

impl Trail {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn lit(&self, index: usize) -> Lit {
        self.entries[index].0
    }

    fn index(&self, var: BoolVar) -> Option<usize> {
        self.indices.get(var.index()).copied().flatten()
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.index(lit.var()).map(|index| self.lit(index) == lit)
    }

    pub fn push(&mut self, lit: Lit, reason: Option<Reason>) {
        debug_assert_eq!(self.value(lit), None);
        self.indices.resize(self.indices.len().max(lit.var().index() + 1), None);
        self.indices[lit.var().index()] = Some(self.len());
        self.entries.push((lit, reason));
    }

    /// Takes back the last decision that the conflict rests on, and asserts its negation. Returns
    /// `false` if there is none, after logging the empty clause.
    pub fn backjump(&mut self, mut conflict: Reason, tracer: Option<Tracer>) -> bool {
        let mut is_needed = vec![false; self.len()];
        let (mut clause, mut steps, mut last) = (Vec::new(), Vec::new(), None);
        let mark = |reason: &Reason, indices: &[Option<usize>], is_needed: &mut [bool]| {
            for lit in &reason.clause {
                is_needed[indices[lit.var().index()].expect("a reason is assigned")] = true;
            }
        };
        mark(&conflict, &self.indices, &mut is_needed);
        steps.extend(tracer.map(|tracer| conflict.step(tracer)));
        for (index, (lit, reason)) in self.entries.iter_mut().enumerate().rev() {
            match reason {
                _ if !is_needed[index] => {}
                Some(reason) => {
                    mark(reason, &self.indices, &mut is_needed);
                    steps.extend(tracer.map(|tracer| reason.step(tracer)));
                }
                None => {
                    clause.push(!*lit);
                    last = last.or(Some(index));
                }
            }
        }
        if let Some(tracer) = tracer {
            tracer.resolve(clause.iter().copied(), steps.into_iter().rev());
        }
        let Some(last) = last else { return false };
        self.entries.drain(last..).for_each(|(lit, _)| self.indices[lit.var().index()] = None);
        self.push(clause[0], Some(Reason { clause, origin: Origin::Known }));
        true
    }
}
