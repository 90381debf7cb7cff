//! Points where the formula is known to be true or false, and polynomials to tell them apart.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limited};
use crate::number::Sign;
use crate::poly::{Poly, PolyStore};
use crate::real::Sample;

#[derive(Clone)]
pub struct Example {
    pub point: Sample,
    pub truth: bool,
}

/// How far an elimination has got.
#[derive(Default)]
pub struct Progress {
    /// Each has refuted a candidate.
    pub examples: usize,
    pub polynomials: usize,
    /// The first points at which the formula was found to be true, and false.
    pub inside: Option<Sample>,
    pub outside: Option<Sample>,
}

#[derive(Default)]
pub struct Examples {
    all: Vec<Example>,
    /// Irreducible and normalized.
    pool: Vec<Arc<Poly>>,
    known: FxHashSet<Arc<Poly>>,
    /// By example, then by polynomial. A row falls short until [`Self::inseparable_pair`] has filled it.
    signs: Vec<Vec<Sign>>,
}

impl Examples {
    pub fn all(&self) -> &[Example] {
        &self.all
    }

    pub fn pool(&self) -> &[Arc<Poly>] {
        &self.pool
    }

    pub fn signs(&self) -> &[Vec<Sign>] {
        debug_assert!(self.signs.iter().all(|row| row.len() == self.pool.len()));
        &self.signs
    }

    pub fn progress(&self) -> Progress {
        let first = |truth| self.all.iter().find(|e| e.truth == truth).map(|e| e.point.clone());
        let (examples, polynomials) = (self.all.len(), self.pool.len());
        Progress { examples, polynomials, inside: first(true), outside: first(false) }
    }

    pub fn add(&mut self, example: Example) {
        self.all.push(example);
        self.signs.push(Vec::new());
    }

    /// Puts the factors of a polynomial in the pool. Returns whether one is new.
    pub fn offer(
        &mut self,
        poly: Arc<Poly>,
        store: &mut PolyStore,
        budget: &Budget,
    ) -> Limited<bool> {
        budget.spend(10 + 5 * poly.terms().len())?;
        store.factor_fully();
        let (before, id) = (self.pool.len(), store.intern(poly));
        for &(factor, _) in &store.factors(id, budget)?.factors {
            if self.known.insert(store.get(factor).clone()) {
                self.pool.push(store.get(factor).clone());
            }
        }
        Ok(self.pool.len() > before)
    }

    /// A true and a false example that no polynomial of the pool tells apart.
    pub fn inseparable_pair(&mut self, budget: &Budget) -> Limited<Option<[Example; 2]>> {
        for (example, row) in self.all.iter().zip(&mut self.signs) {
            for poly in &self.pool[row.len()..] {
                row.push(example.point.sign(poly, budget)?);
            }
        }
        budget.spend(self.all.len() * (5 + self.pool.len() / 4))?;
        let mut first = rustc_hash::FxHashMap::default();
        for (example, row) in self.all.iter().zip(&self.signs) {
            let other: &Example = first.entry(row).or_insert(example);
            if other.truth != example.truth {
                return Ok(Some([other.clone(), example.clone()]));
            }
        }
        Ok(None)
    }
}
