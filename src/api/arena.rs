//! The store behind a context, handles into it, and copying from one store to another.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, hash, ops};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Error, Function};
use crate::smtlib::{Script, Symbol};
use crate::term::{self, Op, Sort, Term};

/// How a variable is known.
#[derive(Clone)]
pub(super) enum Label {
    /// Its name and sort make it the same variable in every store.
    Name(Arc<str>),
    /// It differs from all others, and this is only for display.
    Hint(Arc<str>),
}

impl Label {
    pub fn text(&self) -> &Arc<str> {
        let (Label::Name(text) | Label::Hint(text)) = self;
        text
    }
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
    /// The uninterpreted functions that have been met, both ways.
    functions: FxHashMap<Function, term::Function>,
    declarations: FxHashMap<term::Function, Function>,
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
    /// Sorts and functions have other numbers in each store, so they travel by name.
    sort: super::Sort,
    function: Option<Function>,
    patterns: Vec<Vec<Term>>,
}

impl Store {
    /// A declared sort is new if need be.
    pub fn import_sort(&mut self, sort: &super::Sort) -> Sort {
        match sort {
            super::Sort::Bool => Sort::Bool,
            super::Sort::Real => Sort::Real,
            super::Sort::Int => Sort::Int,
            super::Sort::Declared(name) => {
                let mut names = (0..).map(|marks| name.clone() + &"!".repeat(marks));
                names.find_map(|name| self.declare_sort(&name)).expect("some name is free")
            }
        }
    }

    pub fn export_sort(&self, sort: Sort) -> super::Sort {
        match sort {
            Sort::Bool => super::Sort::Bool,
            Sort::Real => super::Sort::Real,
            Sort::Int => super::Sort::Int,
            Sort::Declared(_) => super::Sort::Declared(self.symbols.sort_name(sort)),
        }
    }

    /// It is new if need be, and scripts know it unless its name is taken.
    pub fn import_function(&mut self, function: &Function) -> term::Function {
        if let Some(&known) = self.functions.get(function) {
            return known;
        }
        let arguments =
            Vec::from_iter(function.arguments.iter().map(|sort| self.import_sort(sort)));
        let result = self.import_sort(&function.result);
        let can_be_listed = !function.name.contains(['|', '\\']);
        let listed =
            can_be_listed.then(|| self.script.function(&function.name, &arguments, result));
        let signature = term::Signature { arguments, result };
        let own = listed.flatten().unwrap_or_else(|| self.terms.declare_function(signature));
        self.declarations.insert(own, function.clone());
        self.functions.insert(function.clone(), own);
        own
    }

    /// One that stands for a field of a record gets a name that no other has.
    pub fn export_function(&mut self, own: term::Function) -> Function {
        static UNNAMED: AtomicU64 = AtomicU64::new(0);
        if let Some(known) = self.declarations.get(&own) {
            return known.clone();
        }
        let name = match self.symbols.function_name(own) {
            Some(name) => name.to_string(),
            None => format!("?f{}", UNNAMED.fetch_add(1, Ordering::Relaxed)),
        };
        let signature = self.terms.signature(own);
        let arguments = signature.arguments.iter().map(|&sort| self.export_sort(sort)).collect();
        let function = Function { name, arguments, result: self.export_sort(signature.result) };
        self.declarations.insert(own, function.clone());
        self.functions.insert(function.clone(), own);
        function
    }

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
                pending.extend(self.terms.patterns(term).iter().flatten());
            }
        }
        let mut terms = Vec::from_iter(seen);
        terms.sort_unstable();
        let part = |term| {
            let (node, sort) =
                (self.terms.node(term).clone(), self.export_sort(self.terms.sort(term)));
            let function =
                if let Op::Apply(own) = node.op { Some(self.export_function(own)) } else { None };
            let (label, patterns) = (self.label(term), self.terms.patterns(term).to_vec());
            Part { term, op: node.op, args: node.args.to_vec(), label, sort, function, patterns }
        };
        terms.into_iter().map(part).collect()
    }

    /// Builds the parts here, and gives them their images.
    pub fn build(&mut self, parts: &[Part], images: &mut Images) {
        for Part { term, op, args, label, sort, function, patterns } in parts {
            let (sort, copies) = (self.import_sort(sort), |all: &Vec<Term>| {
                Vec::from_iter(all.iter().map(|t| images[t]))
            });
            let image = match label {
                Some(Label::Name(name)) => self.variable(name, sort),
                Some(hint) => self.labelled_variable(hint.clone(), sort),
                None => {
                    let call =
                        function.as_ref().map(|function| Op::Apply(self.import_function(function)));
                    self.terms.apply(call.unwrap_or_else(|| op.clone()), &copies(args))
                }
            };
            if !patterns.is_empty() {
                self.terms.set_patterns(image, patterns.iter().map(copies).collect());
            }
            images.insert(*term, image);
        }
    }

    /// Oldest first.
    pub fn free_variables(&mut self, roots: &[Term]) -> Vec<Term> {
        free(&self.parts(roots, &Images::default())).collect()
    }

    /// The free and the bound variables with their names, oldest first.
    pub fn variable_names(&mut self, roots: &[Term]) -> Vec<(Term, String)> {
        let parts = self.parts(roots, &Images::default()).into_iter();
        parts.filter_map(|part| Some((part.term, part.label?.text().to_string()))).collect()
    }

    /// Puts the images for their terms. Each quantifier on the way gets variables of its own.
    pub fn replace(&mut self, roots: &[Term], mut images: Images) -> Images {
        let mut parts = self.parts(roots, &images);
        images.extend(Vec::from_iter(free(&parts)).into_iter().map(|var| (var, var)));
        parts.retain(|part| !images.contains_key(&part.term));
        self.build(&parts, &mut images);
        images
    }

    /// Puts new variables for these, which are displayed as these are.
    pub fn renamed(&mut self, variables: &[Term], roots: &[Term]) -> Images {
        let fresh = Images::from_iter(variables.iter().map(|&variable| {
            let hint = self.label(variable).expect("a variable").text().clone();
            (variable, self.labelled_variable(Label::Hint(hint), self.terms.sort(variable)))
        }));
        self.replace(roots, fresh)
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

    /// A new store that holds nothing else, the same terms in it, and the images of all subterms.
    /// Work on it holds up nobody who uses this one.
    pub fn copy(&self, terms: &[Term]) -> (Store, Vec<Term>, Images) {
        let (mut store, mut images) = (Store::default(), Images::default());
        let parts = self.lock().parts(terms, &images);
        store.build(&parts, &mut images);
        (store, terms.iter().map(|term| images[term]).collect(), images)
    }

    /// Builds a term of another store here. The images are those of its terms that are here already.
    pub fn adopt(&self, store: &mut Store, term: Term, images: &mut Images) -> Handle {
        let parts = store.parts(&[term], images);
        self.lock().build(&parts, images);
        self.handle(Ok(images[&term]))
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
