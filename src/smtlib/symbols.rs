//! What names mean: declared constants, defined functions and defined sorts, in nested scopes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::formula::{Sort, Term};

pub type Name = Arc<str>;

#[derive(Clone)]
pub enum Symbol {
    Declared(Term),
    /// Given by `:named`.
    Label(Term),
    /// The body, in terms of variables that stand for the parameters.
    Defined(Arc<[Term]>, Term),
}

/// What a sort expression comes to. Only Bool and Real exist, so it is one of these or a parameter.
#[derive(Clone, Copy)]
pub enum SortValue {
    Known(Sort),
    Parameter(usize),
}

/// Names with their meanings, oldest first. Taking back the latest ones ends a scope.
pub struct Table<T> {
    entries: Vec<(Name, T)>,
    places: FxHashMap<Name, usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { entries: Vec::new(), places: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.places.get(name).map(|&at| &self.entries[at].1)
    }

    /// The name must be new.
    pub fn insert(&mut self, name: &str, meaning: T) {
        let name = Name::from(name);
        self.places.insert(name.clone(), self.entries.len());
        self.entries.push((name, meaning));
    }

    pub fn entries(&self) -> &[(Name, T)] {
        &self.entries
    }

    fn truncate(&mut self, length: usize) {
        for (name, _) in self.entries.drain(length.min(self.entries.len())..) {
            self.places.remove(&name);
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    pub terms: Table<Symbol>,
    /// Each with its number of parameters.
    pub sorts: Table<(usize, SortValue)>,
    /// Whether an `exists` was ever read. Until then no assertion is searched for one.
    pub has_exists: bool,
}

/// The start of a scope.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize, usize);

impl Symbols {
    pub fn mark(&self) -> Mark {
        Mark(self.terms.entries.len(), self.sorts.entries.len())
    }

    pub fn forget_since(&mut self, Mark(terms, sorts): Mark) {
        self.terms.truncate(terms);
        self.sorts.truncate(sorts);
    }

    /// The declared constants, oldest first.
    pub fn constants(&self) -> impl Iterator<Item = (&Name, Term)> {
        self.terms.entries.iter().filter_map(|(name, symbol)| match symbol {
            Symbol::Declared(term) => Some((name, *term)),
            _ => None,
        })
    }
}
