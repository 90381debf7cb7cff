//! Records and enumerations, flattened into terms of the solver's own sorts.
//!
//! A value is the list of its *leaves*: the fields of a record, depth first, and for an enumeration
//! the index of its constructor. An unknown one of `n` constructors is chosen by `n - 1` Booleans,
//! so it needs no constraint on its range, and brings no integer variable into a problem.

use std::sync::Arc;

use super::builtin::build;
use super::symbols::Name;
use crate::term::{Op, Sort, Term, Terms};

/// The most leaves of a record, and the deepest nesting of records.
const MAX_LEAVES: usize = 10_000;
const MAX_DEPTH: usize = 100;

/// A sort as a script sees it.
#[derive(Clone)]
pub enum Type {
    Basic(Sort),
    Datatype(Arc<Datatype>),
}

pub struct Datatype {
    pub name: Name,
    /// A record has one.
    pub constructors: Vec<Name>,
    /// An enumeration has none.
    pub fields: Vec<(Name, Type)>,
    leaves: Vec<Leaf>,
    depth: usize,
}

#[derive(Clone)]
pub enum Leaf {
    Basic(Sort),
    /// With its constructors.
    Enumeration(Arc<[Name]>),
}

/// A term as a script sees it.
#[derive(Clone)]
pub enum Typed {
    Basic(Term),
    Datatype(Arc<(Arc<Datatype>, Vec<Term>)>),
}

impl Leaf {
    pub fn sort(&self) -> Sort {
        match *self {
            Leaf::Basic(sort) => sort,
            Leaf::Enumeration(_) => Sort::Int,
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Basic(a), Type::Basic(b)) => a == b,
            (Type::Datatype(a), Type::Datatype(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Type {
    pub fn leaves(&self) -> Vec<Leaf> {
        match self {
            &Type::Basic(sort) => vec![Leaf::Basic(sort)],
            Type::Datatype(datatype) => datatype.leaves.clone(),
        }
    }

    fn width(&self) -> usize {
        if let Type::Datatype(datatype) = self { datatype.leaves.len() } else { 1 }
    }

    pub fn with_leaves(&self, leaves: Vec<Term>) -> Typed {
        debug_assert_eq!(leaves.len(), self.width());
        match self {
            Type::Basic(_) => Typed::Basic(leaves[0]),
            Type::Datatype(datatype) => Typed::Datatype(Arc::new((datatype.clone(), leaves))),
        }
    }

    /// The sorts of the unknowns that make up an unknown of this type.
    pub fn unknowns(&self) -> Vec<Sort> {
        let sorts = |leaf| match leaf {
            Leaf::Basic(sort) => vec![sort],
            Leaf::Enumeration(constructors) => vec![Sort::Bool; constructors.len() - 1],
        };
        self.leaves().into_iter().flat_map(sorts).collect()
    }

    /// The value that those unknowns stand for.
    pub fn of_unknowns(&self, terms: &mut Terms, mut unknowns: &[Term]) -> Typed {
        let mut take = |count| unknowns.split_off(..count).expect("a term for each unknown");
        let leaves = self.leaves().into_iter().map(|leaf| match leaf {
            Leaf::Basic(_) => take(1)[0],
            Leaf::Enumeration(constructors) => {
                let choices = take(constructors.len() - 1);
                let last = index(terms, choices.len());
                choices.iter().enumerate().rfold(last, |rest, (at, &is_chosen)| {
                    let chosen = index(terms, at);
                    terms.apply(Op::Ite, &[is_chosen, chosen, rest])
                })
            }
        });
        self.with_leaves(leaves.collect())
    }

    /// Writes a value from the texts of its leaves.
    pub fn assemble(&self, leaves: &mut impl Iterator<Item = String>) -> String {
        match self {
            Type::Datatype(record) if !record.fields.is_empty() => {
                let fields = Vec::from_iter(record.fields.iter().map(|f| f.1.assemble(leaves)));
                format!("({} {})", super::print::symbol(&record.constructors[0]), fields.join(" "))
            }
            _ => leaves.next().expect("a text for each leaf"),
        }
    }

    /// Writes how each leaf is selected from the text of a value.
    pub fn selections(&self, value: String) -> Vec<String> {
        match self {
            Type::Datatype(record) if !record.fields.is_empty() => {
                let select = |(name, field): &(Name, Type)| {
                    field.selections(format!("({} {value})", super::print::symbol(name)))
                };
                record.fields.iter().flat_map(select).collect()
            }
            _ => vec![value],
        }
    }
}

pub fn index(terms: &mut Terms, index: usize) -> Term {
    terms.integer(index as i64)
}

impl Datatype {
    pub fn enumeration(name: Name, constructors: Vec<Name>) -> Datatype {
        debug_assert!(!constructors.is_empty());
        let leaves = vec![Leaf::Enumeration(constructors[..].into())];
        Datatype { name, constructors, fields: Vec::new(), leaves, depth: 0 }
    }

    /// `None` if it is too large.
    pub fn record(name: Name, constructor: Name, fields: Vec<(Name, Type)>) -> Option<Datatype> {
        debug_assert!(!fields.is_empty());
        let depth = |field: &Type| if let Type::Datatype(inner) = field { inner.depth } else { 0 };
        let depth = 1 + fields.iter().map(|field| depth(&field.1)).max()?;
        let width: usize = fields.iter().map(|field| field.1.width()).sum();
        (depth <= MAX_DEPTH && width <= MAX_LEAVES).then(|| {
            let leaves = fields.iter().flat_map(|field| field.1.leaves()).collect();
            Datatype { name, constructors: vec![constructor], fields, leaves, depth }
        })
    }

    /// The type of a field, and the indices of its leaves.
    pub fn field(&self, name: &str) -> Option<(&Type, std::ops::Range<usize>)> {
        let at = self.fields.iter().position(|field| *field.0 == *name)?;
        let start = self.fields[..at].iter().map(|field| field.1.width()).sum();
        Some((&self.fields[at].1, start..start + self.fields[at].1.width()))
    }
}

impl Typed {
    pub fn leaves(&self) -> &[Term] {
        match self {
            Typed::Basic(term) => std::slice::from_ref(term),
            Typed::Datatype(value) => &value.1,
        }
    }

    pub fn datatype(&self) -> Option<&Arc<Datatype>> {
        if let Typed::Datatype(value) = self { Some(&value.0) } else { None }
    }

    pub fn type_in(&self, terms: &Terms) -> Type {
        match self {
            &Typed::Basic(term) => Type::Basic(terms.sort(term)),
            Typed::Datatype(value) => Type::Datatype(value.0.clone()),
        }
    }

    pub fn select(&self, field: &str) -> Option<Typed> {
        let (field, leaves) = self.datatype()?.field(field)?;
        Some(field.with_leaves(self.leaves()[leaves].into()))
    }

    /// The formula that this was made by the constructor, if its datatype has one of that name.
    pub fn test(&self, terms: &mut Terms, constructor: &str) -> Option<Term> {
        let constructors = &self.datatype()?.constructors;
        let at = constructors.iter().position(|name| **name == *constructor)?;
        if constructors.len() == 1 {
            return Some(terms.apply(Op::Truth(true), &[]));
        }
        let at = index(terms, at);
        Some(build(terms, "=", &[self.leaves()[0], at]))
    }

    /// For a value of the same type.
    pub fn equals(&self, terms: &mut Terms, other: &Typed) -> Term {
        let pairs = self.leaves().iter().zip(other.leaves());
        let equations = Vec::from_iter(pairs.map(|(&a, &b)| build(terms, "=", &[a, b])));
        terms.apply(Op::And, &equations)
    }

    /// This value if the condition holds, and else the other, which has the same type.
    pub fn or_else(&self, terms: &mut Terms, condition: Term, other: &Typed) -> Typed {
        let pairs = self.leaves().iter().zip(other.leaves());
        let leaves = pairs.map(|(&a, &b)| build(terms, "ite", &[condition, a, b])).collect();
        self.type_in(terms).with_leaves(leaves)
    }
}
