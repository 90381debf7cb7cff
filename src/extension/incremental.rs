//! An encoding that takes in more assertions from time to time.
//!
//! Clauses are only ever added. Those of an assertion that may be taken back hold under a selector.
//! Definitions hold outright, since any values of the terms' variables extend to the fresh ones.

use rustc_hash::FxHashMap;

use super::Encoding;
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::lower::{Numbering, Signal};
use crate::poly::Var;
use crate::term::{Assignment, Sort, Term, Terms};

/// Something for each variable of the terms.
type ByNumber<T> = FxHashMap<u32, T>;

#[derive(Clone, Copy, Debug)]
pub struct Selector {
    /// The assertion holds if this does. It occurs in no clause but negated.
    pub lit: Lit,
    /// The most general literal that implies the assertion: its own, if it is just an atom.
    pub cause: Lit,
}

pub struct IncrementalEncoding {
    encoding: Encoding,
}

impl Default for IncrementalEncoding {
    fn default() -> Self {
        let mut encoding = Encoding::default();
        encoding.numbering =
            Numbering::Mapped { numbers: FxHashMap::default(), booleans: FxHashMap::default() };
        IncrementalEncoding { encoding }
    }
}

impl IncrementalEncoding {
    /// Requires the hard terms, and returns a selector for each soft one.
    pub fn extended(
        self,
        terms: &Terms,
        hard: &[Term],
        soft: &[Term],
        budget: &Budget,
    ) -> Limited<(IncrementalEncoding, Vec<Selector>)> {
        let mut selectors = Vec::new();
        let encoding = self.encoding.extended(terms, hard, soft, budget, |lowering| {
            for &term in soft {
                let (signal, circuit) = (lowering.formula(term), &mut lowering.target.circuit);
                let lit = circuit.problem.atoms.fresh().lit(true);
                circuit.require_unless(Some(!lit), &[signal]);
                let cause = match signal {
                    Signal::Lit(own) if circuit.problem.atoms.atom(own.var()).is_some() => own,
                    _ => lit,
                };
                selectors.push(Selector { lit, cause });
            }
            Ok(())
        })?;
        Ok((IncrementalEncoding { encoding }, selectors))
    }

    fn maps(&self) -> (&ByNumber<(Var, Sort)>, &ByNumber<BoolVar>) {
        match &self.encoding.numbering {
            Numbering::Mapped { numbers, booleans } => (numbers, booleans),
            Numbering::Kept => unreachable!("it is made with maps"),
        }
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
        for (&index, &(var, _)) in self.maps().0 {
            found.reals.unset(var).into_iter().for_each(|x| assignment.reals.set(Var(index), x));
        }
        for (&index, &var) in self.maps().1 {
            assignment.set_boolean(index, found.boolean(var));
        }
        Ok(Some(assignment))
    }

    /// The same values, by the problem's numbers. Fresh variables get none.
    pub fn model(&self, assignment: &Assignment) -> Model {
        let mut model =
            Model { booleans: vec![false; self.problem().atoms.count()], ..Model::default() };
        for (&index, &(var, _)) in self.maps().0 {
            assignment
                .reals
                .get(Var(index))
                .into_iter()
                .for_each(|x| model.reals.set(var, x.clone()));
        }
        for (&index, var) in self.maps().1 {
            model.booleans[var.index()] = assignment.boolean(index);
        }
        model
    }
}
