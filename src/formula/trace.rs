//! A problem's clauses as steps of a proof.

use super::problem::Atoms;
use super::{Lit, Problem};
use crate::number::Relation;
use crate::proof::{Atom, Literal, Proof, StepId, Why};
use crate::real::Constraint;
use crate::real::cell::Condition;

impl Lit {
    /// The same literal in a proof, given what its variable stands for.
    pub fn in_proof(self, atom: Option<Condition>, proof: &Proof) -> Literal {
        let literal = proof.literal(atom.map_or(Atom::Boolean(self.var().0), Atom::Condition));
        if self.is_positive() { literal } else { !literal }
    }
}

#[derive(Clone, Copy)]
pub struct Tracer<'a> {
    pub proof: &'a Proof,
    atoms: &'a Atoms,
}

impl<'a> Tracer<'a> {
    pub fn new(proof: &'a Option<Proof>, atoms: &'a Atoms) -> Option<Tracer<'a>> {
        proof.as_ref().map(|proof| Tracer { proof, atoms })
    }

    pub fn literal(self, lit: Lit) -> Literal {
        lit.in_proof(self.atoms.atom(lit.var()).cloned().map(Condition::from), self.proof)
    }

    fn literals(self, clause: impl IntoIterator<Item = Lit>) -> impl Iterator<Item = Literal> {
        clause.into_iter().map(move |lit| self.literal(lit))
    }

    pub fn state(self, clause: impl IntoIterator<Item = Lit>, why: Why) -> StepId {
        self.proof.state(self.literals(clause), why)
    }

    pub fn cite(self, clause: impl IntoIterator<Item = Lit>) -> Option<StepId> {
        self.proof.cite(self.literals(clause))
    }

    pub fn resolve(
        self,
        clause: impl IntoIterator<Item = Lit>,
        reasons: impl IntoIterator<Item = Option<StepId>>,
    ) {
        self.proof.resolve(self.literals(clause), reasons);
    }
}

impl Problem {
    /// `None` unless a proof is wanted.
    pub fn tracer(&self) -> Option<Tracer<'_>> {
        Tracer::new(&self.proof, &self.atoms)
    }

    /// Makes each end of [`Self::stated_bounds`] a unit of the proof. An equation gives two.
    pub fn trace_stated_bounds(&self) {
        let Some(proof) = &self.proof else { return };
        for (_, unit) in self
            .units()
            .filter(|unit| unit.1.relation == Relation::Eq && unit.1.as_bound().is_some())
        {
            for relation in [Relation::Ge, Relation::Le] {
                let end = proof.constraint(&Constraint { poly: unit.poly.clone(), relation });
                proof.infer(&[end], std::slice::from_ref(&unit), Why::Box);
            }
        }
    }
}
