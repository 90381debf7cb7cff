//! Hash-consed terms, in one arena.

use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Function, Op, Signature, Sort};
use crate::index::{Digest, Index};
use crate::number::{Integer, Rational};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(u32);

impl Term {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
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
    booleans: u32,
    /// The other variables, by their numbers.
    numeric: Vec<Term>,
    /// Functions and sorts are never forgotten, so no number of one gets another meaning.
    functions: Vec<Signature>,
    declared_sorts: u32,
    /// By quantifier: the lists of terms whose instances are to instantiate it.
    patterns: FxHashMap<Term, Vec<Vec<Term>>>,
    built: Built,
}

/// What has ever been built, so that nothing need be searched for until then.
#[derive(Clone, Copy, Default)]
struct Built {
    division: bool,
    quantifier: bool,
    theory: bool,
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
    booleans: u32,
    numeric: usize,
    built: Built,
}

impl TermMark {
    /// Whether the term was there at the time.
    pub fn covers(self, term: Term) -> bool {
        (term.0 as usize) < self.count
    }
}

type Apply<'a, E> = dyn FnMut(&mut Terms, Op, &[Term]) -> Result<Term, E> + 'a;

impl Terms {
    pub fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize].0
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.nodes[term.0 as usize].1
    }

    /// The length of the numbering that the variables of this sort are in.
    pub fn variable_count(&self, sort: Sort) -> usize {
        if sort == Sort::Bool { self.booleans as usize } else { self.numeric.len() }
    }

    /// The variable with this number among those that are not Boolean.
    pub fn numeric_variable(&self, index: u32) -> Term {
        self.numeric[index as usize]
    }

    /// Whether a quotient was ever built, even one of numerals.
    pub fn has_division(&self) -> bool {
        self.built.division
    }

    pub fn has_quantifier(&self) -> bool {
        self.built.quantifier
    }

    /// Whether some term has an [`Op::theory`].
    pub fn has_theory(&self) -> bool {
        self.built.theory
    }

    /// The value of a numeral, or of the negation or quotient of numerals.
    pub fn as_number(&self, term: Term) -> Option<&Rational> {
        match &self.node(term).op {
            Op::Number(value) | Op::IntNumber(value) => Some(value),
            _ => None,
        }
    }

    pub fn variable(&mut self, sort: Sort) -> Term {
        let variable = self.apply(Op::Variable(sort, self.variable_count(sort) as u32), &[]);
        match sort {
            Sort::Bool => self.booleans += 1,
            _ => self.numeric.push(variable),
        }
        variable
    }

    pub fn declare_sort(&mut self) -> Sort {
        self.declared_sorts += 1;
        Sort::Declared(self.declared_sorts - 1)
    }

    pub fn declare_function(&mut self, signature: Signature) -> Function {
        self.functions.push(signature);
        Function(self.functions.len() as u32 - 1)
    }

    pub fn signature(&self, function: Function) -> &Signature {
        &self.functions[function.0 as usize]
    }

    pub fn function_count(&self) -> usize {
        self.functions.len()
    }

    /// The patterns are only a hint. They must be older than any mark that covers the quantifier.
    pub fn set_patterns(&mut self, quantifier: Term, patterns: Vec<Vec<Term>>) {
        debug_assert_eq!(self.node(quantifier).op, Op::Exists);
        self.patterns.insert(quantifier, patterns);
    }

    pub fn patterns(&self, quantifier: Term) -> &[Vec<Term>] {
        self.patterns.get(&quantifier).map_or(&[], Vec::as_slice)
    }

    pub fn number(&mut self, value: impl Into<Rational>) -> Term {
        self.apply(Op::Number(Box::new(value.into())), &[])
    }

    pub fn integer(&mut self, value: impl Into<Integer>) -> Term {
        self.apply(Op::IntNumber(Box::new(value.into().into())), &[])
    }

    pub fn not(&mut self, term: Term) -> Term {
        self.apply(Op::Not, &[term])
    }

    /// Rewrites next to nothing, because models are checked against these terms.
    pub fn apply(&mut self, op: Op, args: &[Term]) -> Term {
        const FOLDED_BITS: usize = 1 << 12;
        self.built.division |= op == Op::Div;
        self.built.quantifier |= op == Op::Exists;
        self.built.theory |= op.theory().is_some();
        let small = |term| self.as_number(term).filter(|value| value.bits() <= FOLDED_BITS);
        match (&op, args) {
            (Op::And | Op::Or | Op::Add | Op::Mul, &[only]) => return only,
            (Op::Not, &[inner]) if self.node(inner).op == Op::Not => {
                return self.node(inner).args[0];
            }
            (Op::Negate, &[inner]) => {
                if let Some(value) = small(inner) {
                    return match self.sort(inner) {
                        Sort::Int => self.integer(-value.numerator()),
                        _ => self.number(-value),
                    };
                }
            }
            (Op::Div, &[a, b]) => {
                if let Some((a, b)) = small(a).zip(small(b).filter(|b| !b.is_zero())) {
                    return self.number(a / b);
                }
            }
            _ => {}
        }
        let sort = self.sort_of(&op, args);
        self.intern(Node { op, args: args.into() }, sort)
    }

    fn sort_of(&self, op: &Op, args: &[Term]) -> Sort {
        let common = |args: &[Term]| {
            let sorts = args.iter().map(|&arg| self.sort(arg));
            sorts.reduce(|a, b| if a == b { a } else { Sort::Real }).unwrap_or(Sort::Real)
        };
        match op {
            Op::Variable(sort, _) => *sort,
            Op::Apply(function) => self.signature(*function).result,
            Op::Truth(_) | Op::Not | Op::And | Op::Or | Op::Iff | Op::Exists | Op::Compare(_) => {
                Sort::Bool
            }
            Op::Ite => common(&args[1..]),
            Op::Add | Op::Negate | Op::Mul | Op::Pow(_) => common(args),
            Op::IntNumber(_) | Op::Floor | Op::IntDiv | Op::Mod => Sort::Int,
            Op::Number(_) | Op::Root(..) | Op::Div | Op::NthRoot(_) | Op::ToReal => Sort::Real,
            Op::Elementary(_) | Op::Pi | Op::Power => Sort::Real,
        }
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
        let Terms { booleans, built, .. } = *self;
        TermMark { count: self.nodes.len(), booleans, numeric: self.numeric.len(), built }
    }

    /// Takes back the terms and variables that were made since. Later ones get their numbers.
    pub fn forget_since(&mut self, mark: TermMark) {
        debug_assert!(mark.count <= self.nodes.len());
        (self.booleans, self.built) = (mark.booleans, mark.built);
        self.numeric.truncate(mark.numeric);
        while self.nodes.len() > mark.count
            && let Some((node, _)) = self.nodes.pop()
        {
            let term = Term(self.nodes.len() as u32);
            self.known.remove(Digest::of(&node), term);
            if node.op == Op::Exists {
                self.patterns.remove(&term);
            }
            self.eras.pop_if(|era| era.first == term);
            self.is_era_open = false;
        }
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
        self.images(term, values.into_iter().collect(), &mut apply).map(|images| images[&term])
    }

    /// What that makes of each subterm. It starts from the images that are given.
    pub(super) fn images<E>(
        &mut self,
        term: Term,
        mut images: FxHashMap<Term, Term>,
        apply: &mut Apply<E>,
    ) -> Result<FxHashMap<Term, Term>, E> {
        // Not by `subterms`, whose table is as long as the arena: a file may make many small calls.
        let mut pending = vec![(term, false)];
        while let Some((part, arguments_done)) = pending.pop() {
            if images.contains_key(&part) {
                continue;
            }
            let Node { op, mut args } = self.node(part).clone();
            if arguments_done {
                args.iter_mut().for_each(|arg| *arg = images[arg]);
                let (is_quantifier, image) = (op == Op::Exists, apply(self, op, &args)?);
                images.insert(part, image);
                if is_quantifier && !self.patterns(part).is_empty() {
                    let mut patterns = self.patterns(part).to_vec();
                    patterns.iter_mut().flatten().for_each(|term| *term = images[term]);
                    self.set_patterns(image, patterns);
                }
                continue;
            }
            pending.push((part, true));
            if op == Op::Exists {
                for &bound in &args[1..] {
                    images.insert(bound, self.variable(self.sort(bound)));
                }
                pending.extend(self.patterns(part).iter().flatten().map(|&term| (term, false)));
            }
            pending.extend(args.iter().rev().map(|&arg| (arg, false)));
        }
        Ok(images)
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }
}
