//! Hash-consed terms of sort Bool and Real, in one arena.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::index::{Digest, Index};
use crate::number::{Rational, Relation};
use crate::poly::UPoly;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Real,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Truth(bool),
    /// Boxed, since the largest variant sets the size of every node.
    Number(Box<Rational>),
    /// A real root of a polynomial, counted from 0. It exists.
    Root(Arc<UPoly>, usize),
    /// Variables are numbered within their sort.
    Variable(Sort, u32),
    Not,
    And,
    Or,
    Iff,
    /// The first argument, for some values of the variables that follow it. In positive position
    /// these are just more free variables, so it means the same as its first argument.
    Exists,
    Ite,
    Compare(Relation),
    Add,
    Negate,
    Mul,
    Div,
    Pow(u32),
    /// The real root of this degree, which is at least 2. An even root is not negative, unless its
    /// argument is: it is then some value that depends on the argument alone.
    NthRoot(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub args: SmallVec<[Term; 4]>,
}

/// Callers check sorts and numbers of arguments.
#[derive(Default)]
pub struct Terms {
    nodes: Vec<(Node, Sort)>,
    /// Every term, by its node.
    known: Index<Term>,
    /// Runs of terms that were made with no [`Self::forget_since`] in between, oldest first.
    eras: Vec<Era>,
    /// Whether the next term continues the last era.
    is_era_open: bool,
    /// By sort.
    variables: [u32; 2],
    has_division: bool,
    has_quantifier: bool,
}

struct Era {
    first: Term,
    /// No other era of any arena has it.
    number: u64,
}

/// Equal identities mean equal terms, even across arenas and after terms were forgotten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity {
    term: Term,
    era: u64,
}

/// How far an arena had grown.
#[derive(Clone, Copy)]
pub struct TermMark {
    count: usize,
    variables: [u32; 2],
    has_division: bool,
    has_quantifier: bool,
}

impl TermMark {
    /// Whether the term was there at the time.
    pub fn covers(self, term: Term) -> bool {
        (term.0 as usize) < self.count
    }
}

/// Some terms and all their subterms, each once and after its arguments.
pub struct Subterms {
    pub order: Vec<Term>,
    /// By term: its place in `order` plus 1, or 0.
    places: Vec<u32>,
}

impl Subterms {
    pub fn place(&self, term: Term) -> usize {
        self.places[term.0 as usize] as usize - 1
    }
}

impl Terms {
    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize].0
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.0 as usize].1
    }

    pub fn variable_count(&self, sort: Sort) -> usize {
        self.variables[sort as usize] as usize
    }

    /// Whether a quotient was ever built, even one of numerals.
    pub fn has_division(&self) -> bool {
        self.has_division
    }

    /// Whether a quantifier was ever built. Until then no term need be searched for one.
    pub fn has_quantifier(&self) -> bool {
        self.has_quantifier
    }

    /// The value of a numeral, or of the negation or quotient of numerals.
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        if let Op::Number(value) = &self.node(term).op { Some(value) } else { None }
    }

    pub fn variable(&mut self, sort: Sort) -> Term {
        self.variables[sort as usize] += 1;
        self.apply(Op::Variable(sort, self.variables[sort as usize] - 1), &[])
    }

    pub fn number(&mut self, value: impl Into<Rational>) -> Term {
        self.apply(Op::Number(Box::new(value.into())), &[])
    }

    pub fn not(&mut self, term: Term) -> Term {
        self.apply(Op::Not, &[term])
    }

    /// Rewrites next to nothing, because models are checked against these terms.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Term {
        const FOLDED_BITS: usize = 1 << 12;
        self.has_division |= op == Op::Div;
        self.has_quantifier |= op == Op::Exists;
        let small = |term| self.as_number(term).filter(|value| value.bits() <= FOLDED_BITS);
        match (&op, args) {
            (Op::And | Op::Or | Op::Add | Op::Mul, &[only]) => return only,
            (Op::Not, &[inner]) if self.node(inner).op == Op::Not => {
                return self.node(inner).args[0];
            }
            (Op::Negate, &[inner]) => {
                if let Some(value) = small(inner) {
                    return self.number(-value);
                }
            }
            (Op::Div, &[a, b]) => {
                if let Some((a, b)) = small(a).zip(small(b).filter(|b| !b.is_zero())) {
                    return self.number(a / b);
                }
            }
            _ => {}
        }
        let sort = match op {
            Op::Variable(sort, _) => sort,
            Op::Ite => self.sort(args[1]),
            Op::Truth(_) | Op::Not | Op::And | Op::Or | Op::Iff | Op::Exists | Op::Compare(_) => {
                Sort::Bool
            }
            _ => Sort::Real,
        };
        self.intern(Node { op, args: args.into() }, sort)
    }

    fn intern(&mut self, node: Node, sort: Sort) -> Term {
        static ERAS: AtomicU64 = AtomicU64::new(0);
        let digest = Digest::of(&node);
        if let Some(term) = self.known.find(digest, |term| *self.node(term) == node) {
            return term;
        }
        let term = Term(self.nodes.len() as u32);
        if !std::mem::replace(&mut self.is_era_open, true) {
            self.eras.push(Era { first: term, number: ERAS.fetch_add(1, Ordering::Relaxed) });
        }
        self.nodes.push((node, sort));
        self.known.insert(digest, term);
        term
    }

    pub fn identity(&self, term: Term) -> Identity {
        debug_assert!((term.0 as usize) < self.nodes.len());
        let era = &self.eras[self.eras.partition_point(|era| era.first <= term) - 1];
        Identity { term, era: era.number }
    }

    pub fn mark(&self) -> TermMark {
        let Terms { variables, has_division, has_quantifier, .. } = *self;
        TermMark { count: self.nodes.len(), variables, has_division, has_quantifier }
    }

    /// Takes back the terms and variables that were made since. Later ones get their numbers.
    pub fn forget_since(&mut self, mark: TermMark) {
        debug_assert!(mark.count <= self.nodes.len());
        self.variables = mark.variables;
        (self.has_division, self.has_quantifier) = (mark.has_division, mark.has_quantifier);
        while self.nodes.len() > mark.count
            && let Some((node, _)) = self.nodes.pop()
        {
            let term = Term(self.nodes.len() as u32);
            self.known.remove(Digest::of(&node), term);
            self.eras.pop_if(|era| era.first == term);
            self.is_era_open = false;
        }
    }

    pub fn subterms(&self, roots: &[Term]) -> Subterms {
        self.subterms_within(roots, &Budget::unlimited()).expect("the budget has no end")
    }

    pub fn subterms_within(&self, roots: &[Term], budget: &Budget) -> Limited<Subterms> {
        // An argument is always older than its term.
        let size = roots.iter().max().map_or(0, |last| last.0 as usize + 1);
        let mut found = Subterms { order: Vec::new(), places: vec![0; size] };
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, arguments_done)) = pending.pop() {
            if found.places[term.0 as usize] != 0 {
                continue;
            }
            let args = &self.node(term).args;
            if arguments_done || args.is_empty() {
                budget.spend(1)?;
                found.order.push(term);
                found.places[term.0 as usize] = found.order.len() as u32;
            } else {
                pending.push((term, true));
                pending.extend(args.iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(found)
    }

    /// Puts values for variables. Each `exists` on the way gets new variables of its own.
    pub fn substitute(
        &mut self,
        term: Term,
        values: impl IntoIterator<Item = (Term, Term)>,
    ) -> Term {
        let apply = |terms: &mut Terms, op, args: &[Term]| Ok(terms.apply(op, args));
        let Ok::<_, std::convert::Infallible>(image) = self.substitute_by(term, values, apply);
        image
    }

    /// The same, where `apply` builds each term from its operator and its new arguments.
    pub fn substitute_by<E>(
        &mut self,
        term: Term,
        values: impl IntoIterator<Item = (Term, Term)>,
        mut apply: impl FnMut(&mut Terms, Op, &[Term]) -> Result<Term, E>,
    ) -> Result<Term, E> {
        // Not by `subterms`, whose table is as long as the arena: a file may make many small calls.
        let mut images: FxHashMap<_, _> = values.into_iter().collect();
        let mut pending = vec![(term, false)];
        while let Some((part, arguments_done)) = pending.pop() {
            if images.contains_key(&part) {
                continue;
            }
            let Node { op, mut args } = self.node(part).clone();
            if arguments_done {
                args.iter_mut().for_each(|arg| *arg = images[arg]);
                images.insert(part, apply(self, op, &args)?);
                continue;
            }
            if op == Op::Exists {
                for &bound in &args[1..] {
                    images.insert(bound, self.variable(self.sort(bound)));
                }
            }
            pending.push((part, true));
            pending.extend(args.iter().rev().map(|&arg| (arg, false)));
        }
        Ok(images[&term])
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether some `exists` occurs negated, or where both truth values matter.
    pub fn needs_a_universal(&self, term: Term, positive: bool) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![(term, positive)];
        while let Some((term, positive)) = pending.pop() {
            if !seen.insert((term, positive)) {
                continue;
            }
            let node = self.node(term);
            if node.op == Op::Exists && !positive {
                return true;
            }
            for (at, &arg) in node.args.iter().enumerate() {
                match node.op {
                    Op::Not => pending.push((arg, !positive)),
                    Op::And | Op::Or | Op::Exists => pending.push((arg, positive)),
                    Op::Ite if at > 0 => pending.push((arg, positive)),
                    _ => pending.extend([(arg, true), (arg, false)]),
                }
            }
        }
        false
    }
}
