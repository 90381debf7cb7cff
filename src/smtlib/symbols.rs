//! What names mean: constants, functions and sorts, in nested scopes.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::datatype::{Datatype, Type, Typed};
use super::lexicon;
use crate::term::{Function, Signature, Sort, Term, TermMark, Terms};

pub type Name = Arc<str>;

#[derive(Clone)]
pub enum Symbol {
    Declared(Term),
    /// A declared constant of a datatype.
    Flattened(Typed),
    Uninterpreted(Arc<Uninterpreted>),
    /// With its index.
    Constructor(Arc<Datatype>, usize),
    /// Its argument tells of which record.
    Selector,
    /// Given by `:named`.
    Label(Term),
    /// The body, in terms of variables that stand for the parameters.
    Defined(Arc<[Typed]>, Typed),
    /// Something outside the logic, with the reason. Using it is an error.
    Foreign(Arc<str>),
    /// The command that was to give this name was refused. Using it is an error; giving it is not.
    Refused,
}

/// A declared function with arguments.
pub struct Uninterpreted {
    pub arguments: Vec<Type>,
    pub result: Type,
    /// One for each unknown of the result, over the leaves of the arguments.
    pub functions: Vec<Function>,
}

impl Uninterpreted {
    pub fn new(terms: &mut Terms, arguments: Vec<Type>, result: Type) -> Uninterpreted {
        let sorts = Vec::from_iter(arguments.iter().flat_map(Type::leaves).map(|leaf| leaf.sort()));
        let declare =
            |result| terms.declare_function(Signature { arguments: sorts.clone(), result });
        let functions = result.unknowns().into_iter().map(declare).collect();
        Uninterpreted { arguments, result, functions }
    }

    /// The one function that it is, unless it has a datatype.
    pub fn as_basic(&self) -> Option<Function> {
        let mut types = self.arguments.iter().chain([&self.result]);
        types.all(|it| matches!(it, Type::Basic(_))).then(|| self.functions[0])
    }
}

/// What a sort expression comes to.
#[derive(Clone)]
pub enum SortValue {
    Known(Type),
    /// Declared with parameters. Each of its instances is a declared sort of its own.
    Constructor,
    /// A sort that no term can have, with the reason.
    Foreign(Arc<str>),
    /// The parameter of a `define-sort` at this index.
    Parameter(usize),
}

/// Names with their meanings, oldest first. Taking back the latest ones ends a scope.
pub struct Table<T> {
    entries: Vec<(Name, T)>,
    indices: FxHashMap<Name, usize>,
    /// For each entry that hides an older one, by index, the index of that.
    hidden: FxHashMap<usize, usize>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Table { entries: Vec::new(), indices: FxHashMap::default(), hidden: FxHashMap::default() }
    }
}

impl<T> Table<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.indices.get(name).map(|&at| &self.entries[at].1)
    }

    pub fn insert(&mut self, name: &str, meaning: T) {
        let name = Name::from(name);
        if let Some(older) = self.indices.insert(name.clone(), self.entries.len()) {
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
                Some(older) => self.indices.insert(name, older),
                None => self.indices.remove(&name),
            };
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    pub terms: Table<Symbol>,
    /// Each with its number of parameters.
    pub sorts: Table<(usize, SortValue)>,
    /// The name of each declared sort, and how a script writes it.
    sort_names: FxHashMap<Sort, (Name, String)>,
    /// The names of parameters and bound variables, for messages.
    pub bound: BTreeMap<Term, Name>,
    /// Whether a formula outside QF_NRA, as one that needs a universal quantifier, is an error.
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
        while let Some(entry) = self.bound.last_entry().filter(|entry| !mark.covers(*entry.key())) {
            entry.remove();
        }
    }

    /// Whether the script may give this name to a term.
    pub fn is_free(&self, name: &str) -> bool {
        matches!(self.terms.get(name), None | Some(Symbol::Refused))
    }

    pub fn declare_sort(&mut self, terms: &mut Terms, name: &str) -> Sort {
        let sort = terms.declare_sort();
        self.sorts.insert(name, (0, SortValue::Known(Type::Basic(sort))));
        self.sort_names.insert(sort, (name.into(), lexicon::symbol(name)));
        sort
    }

    /// The sort that a [`SortValue::Constructor`] makes of these arguments.
    pub fn instance(&mut self, terms: &mut Terms, name: &str, arguments: &[Type]) -> SortValue {
        let arguments = Vec::from_iter(arguments.iter().map(|it| self.type_name(it))).join(" ");
        let text = format!("({} {arguments})", lexicon::symbol(name));
        // No script can give a name with a bar.
        let key = format!("|{text}");
        if self.sorts.get(&key).is_none() {
            let sort = self.declare_sort(terms, &key);
            self.sort_names.insert(sort, (text.replace('|', "!").into(), text));
        }
        self.sorts.get(&key).expect("it is declared").1.clone()
    }

    /// With no bars around it.
    pub fn sort_name(&self, sort: Sort) -> String {
        match (sort, self.sort_names.get(&sort)) {
            (_, Some((name, _))) => name.to_string(),
            (Sort::Declared(number), None) => format!("S!{number}"),
            _ => format!("{sort:?}"),
        }
    }

    /// As a script writes it.
    pub fn type_name(&self, of: &Type) -> String {
        match of {
            &Type::Basic(sort) => {
                self.sort_names.get(&sort).map_or_else(|| self.sort_name(sort), |it| it.1.clone())
            }
            Type::Datatype(datatype) => lexicon::symbol(&datatype.name),
        }
    }

    /// The declared functions that have no datatype, oldest first.
    pub fn functions(&self) -> impl Iterator<Item = (&Name, Function)> {
        self.terms.entries.iter().filter_map(|(name, symbol)| match symbol {
            Symbol::Uninterpreted(declared) => Some((name, declared.as_basic()?)),
            _ => None,
        })
    }

    pub fn constant_name(&self, constant: Term) -> Option<String> {
        self.constants().find(|entry| entry.1 == constant).map(|entry| entry.0.to_string())
    }

    pub fn function_name(&self, function: Function) -> Option<&Name> {
        self.functions().find(|entry| entry.1 == function).map(|entry| entry.0)
    }

    /// The declared constants that are of no datatype, oldest first.
    pub fn constants(&self) -> impl Iterator<Item = (&Name, Term)> {
        self.terms.entries.iter().filter_map(|(name, symbol)| match symbol {
            Symbol::Declared(term) => Some((name, *term)),
            _ => None,
        })
    }
}
