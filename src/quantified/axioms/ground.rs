//! The ground problem, in which each outermost quantifier is a Boolean variable.
//!
//! A `forall` is a negated `exists`. An `exists` that may have to be true implies its body, in which
//! its own variables are the Skolem constants. One that may have to be false is implied by each of
//! its instances.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Fingerprint;
use crate::term::{Instance, Op, Sort, Term, Terms};

pub struct Quantifier {
    pub term: Term,
    pub atom: Term,
    /// That of the formula in which it first occurred.
    pub generation: u32,
    is_existential: bool,
    is_universal: bool,
    /// The values of its instances so far.
    instances: FxHashSet<Vec<Fingerprint>>,
}

impl Quantifier {
    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }
}

#[derive(Default)]
pub struct Ground {
    formulas: Vec<Term>,
    quantifiers: Vec<Quantifier>,
    indices: FxHashMap<Term, usize>,
    instances: Vec<Instance>,
    /// Formulas that have yet to be indexed, with their quantifiers standing, and their generations.
    news: Vec<(Term, u32)>,
}

impl Ground {
    pub fn new(terms: &mut Terms, assertions: &[Term]) -> Ground {
        let mut ground = Ground::default();
        assertions.iter().for_each(|&assertion| ground.assert(terms, assertion, 0));
        ground
    }

    pub fn formulas(&self) -> &[Term] {
        &self.formulas
    }

    pub fn quantifiers(&self) -> &[Quantifier] {
        &self.quantifiers
    }

    /// The indices of the quantifiers that may have to be false.
    pub fn universals(&self) -> impl Iterator<Item = usize> {
        (0..self.quantifiers.len()).filter(|&index| self.quantifiers[index].is_universal)
    }

    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    pub fn take_news(&mut self) -> Vec<(Term, u32)> {
        std::mem::take(&mut self.news)
    }

    pub fn has_instance(&self, quantifier: usize, key: &[Fingerprint]) -> bool {
        self.quantifiers[quantifier].instances.contains(key)
    }

    /// Returns whether the instance is new.
    pub fn add(
        &mut self,
        terms: &mut Terms,
        quantifier: usize,
        key: Vec<Fingerprint>,
        instance: Instance,
        generation: u32,
    ) -> bool {
        let is_new = self.quantifiers[quantifier].instances.insert(key);
        if is_new {
            let fails = terms.not(instance.body);
            let lemma = terms.apply(Op::Or, &[fails, self.quantifiers[quantifier].atom]);
            self.assert(terms, lemma, generation);
            self.instances.push(instance);
        }
        is_new
    }

    fn assert(&mut self, terms: &mut Terms, formula: Term, generation: u32) {
        let (mut formulas, mut atoms) = (vec![formula], FxHashMap::default());
        for (term, is_positive) in terms.polarities(&[formula]) {
            let index = *self.indices.entry(term).or_insert_with(|| {
                self.quantifiers.push(Quantifier {
                    term,
                    atom: terms.variable(Sort::Bool),
                    generation,
                    is_existential: false,
                    is_universal: false,
                    instances: FxHashSet::default(),
                });
                self.quantifiers.len() - 1
            });
            let quantifier = &mut self.quantifiers[index];
            quantifier.is_universal |= !is_positive;
            if is_positive && !std::mem::replace(&mut quantifier.is_existential, true) {
                let fails = terms.not(quantifier.atom);
                formulas.push(terms.apply(Op::Or, &[fails, terms.node(term).args[0]]));
            }
            atoms.insert(term, quantifier.atom);
        }
        for formula in formulas {
            self.news.push((formula, generation));
            self.formulas
                .push(terms.substitute(formula, atoms.iter().map(|(&term, &atom)| (term, atom))));
        }
    }
}
