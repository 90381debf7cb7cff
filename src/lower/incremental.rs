//! An encoding that takes in more assertions from time to time.
//!
//! Clauses are only ever added. Those of an assertion that may be taken back hold under a selector.
//! Definitions hold outright, since any values of the terms' variables extend to the fresh ones.

use rustc_hash::FxHashMap;

use super::{Encoder, Encoding, Signal};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::poly::Var;
use crate::term::{Assignment, Term, Terms};

/// Where the variables of the terms are in the problem. They cannot keep their numbers, since one
/// may be declared after a fresh variable has taken its number.
#[derive(Default)]
pub(super) struct Places {
    reals: FxHashMap<u32, Var>,
    booleans: FxHashMap<u32, BoolVar>,
}

#[derive(Clone, Copy, Debug)]
pub struct Selector {
    /// The assertion holds if this does. It occurs in no clause but negated.
    pub lit: Lit,
    /// The most general literal that implies the assertion: its own, if it is just an atom.
    pub cause: Lit,
}

#[derive(Default)]
pub struct IncrementalEncoding {
    encoding: Encoding,
    places: Places,
}

impl IncrementalEncoding {
    /// Requires the hard terms, and returns a selector for each soft one. It takes the encoding,
    /// since an interruption would leave half a definition behind.
    pub fn extended(
        mut self,
        terms: &Terms,
        hard: &[Term],
        soft: &[Term],
        budget: &Budget,
    ) -> Limited<(IncrementalEncoding, Vec<Selector>)> {
        let Encoding { problem, relaxed, applications } = self.encoding;
        let places = Some(&mut self.places);
        let mut encoder = Encoder::adding_to(problem, places, terms, hard, soft, budget)?;
        encoder.relaxed |= relaxed;
        encoder.applications.splice(..0, applications);
        let mut selectors = Vec::new();
        for &term in soft {
            let (signal, circuit) = (encoder.signal(term), &mut encoder.circuit);
            let lit = circuit.problem.atoms.fresh().lit(true);
            circuit.require_unless(Some(!lit), &[signal]);
            let cause = match signal {
                Signal::Lit(own) if circuit.problem.atoms.atom(own.var()).is_some() => own,
                _ => lit,
            };
            selectors.push(Selector { lit, cause });
        }
        self.encoding = encoder.finish()?;
        Ok((self, selectors))
    }

    pub fn problem(&self) -> &Problem {
        &self.encoding.problem
    }

    pub fn add_clause(&mut self, clause: Vec<Lit>) {
        self.encoding.problem.clauses.push(clause);
    }

    pub fn assume(&mut self, assumptions: Vec<Lit>) {
        self.encoding.problem.assumptions = assumptions;
    }

    /// As [`Encoding::relaxed`].
    pub fn is_relaxed(&self) -> bool {
        self.encoding.relaxed
    }

    /// As [`Encoding::assignment`].
    pub fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        let Some(mut assignment) = self.encoding.assignment(model, budget)? else {
            return Ok(None);
        };
        let mut found = Model {
            reals: std::mem::take(&mut assignment.reals),
            booleans: std::mem::take(&mut assignment.booleans),
        };
        for (&index, &var) in &self.places.reals {
            found.reals.unset(var).into_iter().for_each(|x| assignment.reals.set(Var(index), x));
        }
        for (&index, &var) in &self.places.booleans {
            let booleans = &mut assignment.booleans;
            booleans.resize(booleans.len().max(index as usize + 1), false);
            booleans[index as usize] = found.boolean(var);
        }
        Ok(Some(assignment))
    }

    /// The same values, by the problem's numbers. Fresh variables get none.
    pub fn model(&self, assignment: &Assignment) -> Model {
        let mut model =
            Model { booleans: vec![false; self.problem().atoms.count()], ..Model::default() };
        for (&index, &var) in &self.places.reals {
            assignment
                .reals
                .get(Var(index))
                .into_iter()
                .for_each(|x| model.reals.set(var, x.clone()));
        }
        for (&index, var) in &self.places.booleans {
            model.booleans[var.index()] = assignment.booleans.get(index as usize) == Some(&true);
        }
        model
    }
}

impl Encoder<'_> {
    pub(super) fn real_variable(&mut self, index: u32) -> Var {
        let Some(places) = &mut self.places else { return Var(index) };
        *places.reals.entry(index).or_insert_with(|| self.circuit.problem.fresh_real())
    }

    pub(super) fn boolean_variable(&mut self, index: u32) -> BoolVar {
        let Some(places) = &mut self.places else { return BoolVar(index) };
        *places.booleans.entry(index).or_insert_with(|| self.circuit.problem.atoms.fresh())
    }
}
