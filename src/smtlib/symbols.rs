//! What names mean: declared constants, defined functions and defined sorts, in nested scopes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::term::{Sort, Term, TermMark};

pub type Name = Arc<str>;

#[derive(Clone)]
pub enum Symbol {
    Declared(Term),
    /// Given by `:named`.
    Label(Term),
    /// The body, in terms of variables that stand for the parameters.
    Defined(Arc<[Term]>, Term),
    /// Something outside the logic, with the reason. Using it is an error.
    Foreign(Arc<str>),
    /// The command that was to give this name was refused. Using it is an error; giving it is not.
    Refused,
}

/// What a sort expression comes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SortValue {
    Known(Sort),
    /// Definitions may have this sort, and variables may not.
    Int,
    /// Any other sort.
    Foreign,
    /// The parameter of a `define-sort` in this place.
    Parameter(usize),
}

/// Names with their meanings, oldest first. Taking back the latest ones ends a scope.
pub struct Table<T> {
    entries: Vec<(Name, T)>,
    places: FxHashMap<Name, usize>,
    /// For each entry that hides an older one, by place, the place of that.
    hidden: FxHashMap<usize, usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { entries: Vec::new(), places: FxHashMap::default(), hidden: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.places.get(name).map(|&at| &self.entries[at].1)
    }

    pub fn insert(&mut self, name: &str, meaning: T) {
        let name = Name::from(name);
        if let Some(older) = self.places.insert(name.clone(), self.entries.len()) {
            self.hidden.insert(self.entries.len(), older);
        }
        self.entries.push((name, meaning));
    }

    pub fn entries(&self) -> &[(Name, T)] {
        &self.entries
    }

    fn truncate(&mut self, length: usize) {
        while self.entries.len() > length
            && let Some((name, _)) = self.entries.pop()
        {
            match self.hidden.remove(&self.entries.len()) {
                Some(older) => self.places.insert(name, older),
                None => self.places.remove(&name),
            };
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    pub terms: Table<Symbol>,
    /// Each with its number of parameters.
    pub sorts: Table<(usize, SortValue)>,
    /// Some terms that are known to be of sort `Int`, and all parameters that are.
    pub whole: BTreeSet<Term>,
    /// The names of parameters and bound variables, for messages.
    pub bound: BTreeMap<Term, Name>,
    /// Whether a formula that needs a universal quantifier is an error.
    pub is_existential: bool,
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

    /// Forgets what is known of the terms that the arena takes back. Others will get their numbers.
    pub fn forget_terms_since(&mut self, mark: TermMark) {
        while self.whole.last().is_some_and(|&term| !mark.covers(term)) {
            self.whole.pop_last();
        }
        while let Some(entry) = self.bound.last_entry().filter(|entry| !mark.covers(*entry.key())) {
            entry.remove();
        }
    }

    /// Whether the script may give this name to a term.
    pub fn is_free(&self, name: &str) -> bool {
        matches!(self.terms.get(name), None | Some(Symbol::Refused))
    }

    /// The declared constants, oldest first.
    pub fn constants(&self) -> impl Iterator<Item = (&Name, Term)> {
        self.terms.entries.iter().filter_map(|(name, symbol)| match symbol {
            Symbol::Declared(term) => Some((name, *term)),
            _ => None,
        })
    }
}
