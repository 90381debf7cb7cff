//! The store behind a context, handles into it, and copying from one store to another.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, hash, ops};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Error;
use crate::smtlib::{Script, Symbol};
use crate::term::{Op, Sort, Term};

/// How a variable is known.
#[derive(Clone)]
pub(super) enum Label {
    /// Its name and sort make it the same variable in every store.
    Name(Arc<str>),
    /// It differs from all others, and this is only for display.
    Hint(Arc<str>),
}

/// A script, and the names of its variables.
#[derive(Default)]
pub(super) struct Store {
    script: Script,
    labels: FxHashMap<Term, Label>,
    /// The count of the script's symbols that are in `labels`.
    labelled: usize,
    /// The variables whose names SMT-LIB cannot spell, or has given another meaning.
    unlisted: FxHashMap<(Arc<str>, Sort), Term>,
}

impl ops::Deref for Store {
    type Target = Script;
    fn deref(&self) -> &Script {
        &self.script
    }
}

impl ops::DerefMut for Store {
    fn deref_mut(&mut self) -> &mut Script {
        &mut self.script
    }
}

/// For terms of one store, what stands for them in another.
pub(super) type Images = FxHashMap<Term, Term>;

/// A term without its store. Its arguments are earlier parts, or have images.
pub(super) struct Part {
    pub term: Term,
    pub op: Op,
    pub args: Vec<Term>,
    /// For a variable.
    pub label: Option<Label>,
}

impl Store {
    /// The variable with this name and sort, new if need be. `None` if the name is taken.
    pub fn listed_variable(&mut self, name: &str, sort: Sort) -> Option<Term> {
        self.unlisted.get(&(name.into(), sort)).copied().or_else(|| self.constant(name, sort))
    }

    /// The variable with this name and sort, new if need be.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let key = (Arc::from(name), sort);
        let known = if name.contains(['|', '\\']) && self.symbols.terms.get(name).is_none() {
            self.unlisted.get(&key).copied()
        } else {
            self.listed_variable(name, sort)
        };
        known.unwrap_or_else(|| {
            let term = self.labelled_variable(Label::Name(key.0.clone()), sort);
            self.unlisted.insert(key, term);
            term
        })
    }

    pub fn labelled_variable(&mut self, label: Label, sort: Sort) -> Term {
        let term = self.terms.variable(sort);
        self.labels.insert(term, label);
        term
    }

    /// `None` if the term is no variable.
    pub fn label(&mut self, term: Term) -> Option<Label> {
        let Op::Variable(_, number) = self.terms.node(term).op else { return None };
        let symbols = self.script.symbols.terms.entries();
        for (name, symbol) in &symbols[std::mem::replace(&mut self.labelled, symbols.len())..] {
            if let Symbol::Declared(term) = symbol {
                self.labels.insert(*term, Label::Name(name.clone()));
            }
        }
        let bound = self.script.symbols.bound.get(&term).cloned();
        let unnamed = || Label::Hint(bound.unwrap_or_else(|| format!("?{number}").into()));
        Some(self.labels.get(&term).cloned().unwrap_or_else(unnamed))
    }

    /// The subterms that have no image, oldest first, so each after its arguments. The time does
    /// not depend on the size of the store.
    pub fn parts(&mut self, roots: &[Term], images: &Images) -> Vec<Part> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.to_vec());
        while let Some(term) = pending.pop() {
            if !images.contains_key(&term) && seen.insert(term) {
                pending.extend(&self.terms.node(term).args);
            }
        }
        let mut terms = Vec::from_iter(seen);
        terms.sort_unstable();
        let part = |term| {
            let node = self.terms.node(term);
            Part { term, op: node.op.clone(), args: node.args.to_vec(), label: self.label(term) }
        };
        terms.into_iter().map(part).collect()
    }

    /// Builds the parts here, and gives them their images.
    pub fn build(&mut self, parts: &[Part], images: &mut Images) {
        for Part { term, op, args, label } in parts {
            let image = match (op, label) {
                (&Op::Variable(sort, _), Some(Label::Name(name))) => self.variable(name, sort),
                (&Op::Variable(sort, _), Some(hint)) => self.labelled_variable(hint.clone(), sort),
                (op, _) => {
                    let args = Vec::from_iter(args.iter().map(|arg| images[arg]));
                    self.terms.apply(op.clone(), &args)
                }
            };
            images.insert(*term, image);
        }
    }

    /// Oldest first.
    pub fn free_variables(&mut self, roots: &[Term]) -> Vec<Term> {
        free(&self.parts(roots, &Images::default())).collect()
    }

    /// Puts the images for their terms. Each quantifier on the way gets variables of its own.
    pub fn replace(&mut self, term: Term, mut images: Images) -> Term {
        let mut parts = self.parts(&[term], &images);
        images.extend(Vec::from_iter(free(&parts)).into_iter().map(|var| (var, var)));
        parts.retain(|part| !images.contains_key(&part.term));
        self.build(&parts, &mut images);
        images[&term]
    }

    /// New variables that are displayed as these are, and the body with them in their places.
    pub fn renamed(&mut self, variables: &[Term], body: Term) -> (Vec<Term>, Term) {
        let fresh = Vec::from_iter(variables.iter().map(|&variable| {
            let (Label::Name(hint) | Label::Hint(hint)) = self.label(variable).expect("a variable");
            self.labelled_variable(Label::Hint(hint), self.terms.sort(variable))
        }));
        let body = self.replace(body, variables.iter().copied().zip(fresh.clone()).collect());
        (fresh, body)
    }
}

/// A bound variable occurs under its quantifier only, so the others are free.
fn free(parts: &[Part]) -> impl Iterator<Item = Term> {
    let quantifiers = parts.iter().filter(|part| part.op == Op::Exists);
    let bound = FxHashSet::from_iter(quantifiers.flat_map(|part| &part.args[1..]));
    let variables = parts.iter().filter(|part| part.label.is_some()).map(|part| part.term);
    variables.filter(move |term| !bound.contains(term))
}

/// A store that handles share.
#[derive(Clone, Default)]
pub(super) struct Arena(Arc<Mutex<Store>>);

impl Arena {
    pub fn lock(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is(&self, other: &Arena) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn handle(&self, term: Result<Term, Error>) -> Handle {
        Handle { arena: self.clone(), term }
    }

    pub fn term(&self, handle: &Handle) -> Result<Term, Error> {
        if self.is(&handle.arena) { handle.term.clone() } else { Err(Error::ForeignTerm) }
    }

    pub fn terms<'a>(&self, all: impl IntoIterator<Item = &'a Handle>) -> Result<Vec<Term>, Error> {
        all.into_iter().map(|handle| self.term(handle)).collect()
    }

    pub fn apply(&self, op: Op, args: &[&Handle]) -> Handle {
        let args = self.terms(args.iter().copied());
        self.handle(args.map(|args| self.lock().terms.apply(op, &args)))
    }

    /// The same terms in a new store that holds nothing else.
    pub fn extract(&self, terms: &[Term]) -> (Store, Vec<Term>) {
        let (mut store, mut images) = (Store::default(), Images::default());
        let parts = self.lock().parts(terms, &images);
        store.build(&parts, &mut images);
        (store, terms.iter().map(|term| images[term]).collect())
    }
}

/// An operator cannot fail, so a fault travels in its result until a solver is given that.
#[derive(Clone)]
pub(super) struct Handle {
    pub arena: Arena,
    pub term: Result<Term, Error>,
}

impl Handle {
    pub fn with(&self, op: Op, other: &Handle) -> Handle {
        self.arena.apply(op, &[self, other])
    }

    pub fn under(&self, op: Op) -> Handle {
        self.arena.apply(op, &[self])
    }
}

impl PartialEq for Handle {
    fn eq(&self, other: &Handle) -> bool {
        self.arena.is(&other.arena) && self.term == other.term
    }
}

impl Eq for Handle {}

impl hash::Hash for Handle {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.term.as_ref().ok().hash(state);
    }
}

impl fmt::Debug for Handle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.term.fmt(f)
    }
}
