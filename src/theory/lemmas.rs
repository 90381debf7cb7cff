//! Lemmas that hold for all reals, kept from one check for the next.

use std::collections::VecDeque;

use crate::formula::Problem;
use crate::real::Constraint;

const CAPACITY: usize = 2000;
const MAX_LENGTH: usize = 10;

#[derive(Default)]
pub struct Lemmas(VecDeque<Vec<Constraint>>);

impl Lemmas {
    /// Keeps a short disjunction in the place of the oldest one.
    pub fn remember(&mut self, lemma: Vec<Constraint>) {
        if lemma.len() <= MAX_LENGTH {
            self.0.truncate(CAPACITY - 1);
            self.0.push_front(lemma);
        }
    }

    #[cfg(test)]
    pub fn all(&self) -> impl Iterator<Item = &Vec<Constraint>> {
        self.0.iter()
    }

    /// The lemmas that bring at most one new atom to a problem. Their variables are among its
    /// `reals`, but need not occur in its clauses.
    pub fn about<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = &'a Vec<Constraint>> {
        self.0.iter().filter(|lemma| {
            let mut new = lemma.iter().filter(|constraint| !problem.atoms.contains(constraint));
            let fits = |only: &Constraint| {
                lemma.len() > 1
                    && only.poly.variables().iter().all(|var| var.index() < problem.reals)
            };
            new.next().is_none_or(|only| new.next().is_none() && fits(only))
        })
    }
}
