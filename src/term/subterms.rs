//! Walking over terms, with no recursion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Op, Term, Terms, Theory};
use crate::budget::{Budget, Limited};

/// Some terms and all their subterms, each once and after its arguments.
pub struct Subterms {
    pub order: Vec<Term>,
    indices: Indices,
}

/// For each term, its index in the order. A small walk in a large arena must not pay for a table as
/// long as that, so it starts with a map.
enum Indices {
    Sparse(FxHashMap<Term, u32>),
    Dense(Vec<Option<std::num::NonZeroU32>>),
}

impl Subterms {
    /// The index of a subterm in the order.
    #[inline]
    pub fn index(&self, term: Term) -> usize {
        self.find(term).expect("a subterm")
    }

    /// By index: how often a subterm is an argument, or one of the roots.
    pub fn uses(&self, terms: &Terms, roots: &[Term]) -> Vec<u32> {
        let mut uses = vec![0; self.order.len()];
        let arguments = self.order.iter().flat_map(|&term| &terms.node(term).args);
        arguments.chain(roots).for_each(|&term| uses[self.index(term)] += 1);
        uses
    }

    #[inline]
    fn find(&self, term: Term) -> Option<usize> {
        match &self.indices {
            Indices::Sparse(map) => map.get(&term).map(|&index| index as usize),
            Indices::Dense(table) => table[term.index()].map(|count| count.get() as usize - 1),
        }
    }

    /// `size` exceeds the index of every term that will come.
    fn push(&mut self, term: Term, size: usize) {
        self.order.push(term);
        let count = |index: usize| std::num::NonZeroU32::new(index as u32 + 1);
        match &mut self.indices {
            Indices::Dense(table) => table[term.index()] = count(self.order.len() - 1),
            Indices::Sparse(map) if 256 * map.len() < size => {
                map.insert(term, self.order.len() as u32 - 1);
            }
            Indices::Sparse(_) => {
                let mut table = vec![None; size];
                self.order.iter().enumerate().for_each(|(at, t)| table[t.index()] = count(at));
                self.indices = Indices::Dense(table);
            }
        }
    }
}

impl Terms {
    pub fn subterms(&self, roots: &[Term]) -> Subterms {
        self.subterms_within(roots, &Budget::unlimited()).expect("the budget has no end")
    }

    pub fn subterms_within(&self, roots: &[Term], budget: &Budget) -> Limited<Subterms> {
        self.subterms_where(roots, |_| true, budget)
    }

    /// The same, without looking inside the terms that are not to be `opened`.
    pub fn subterms_where(
        &self,
        roots: &[Term],
        opened: impl Fn(Term) -> bool,
        budget: &Budget,
    ) -> Limited<Subterms> {
        // An argument is always older than its term.
        let size = roots.iter().max().map_or(0, |last| last.index() + 1);
        let mut found =
            Subterms { order: Vec::new(), indices: Indices::Sparse(FxHashMap::default()) };
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((term, arguments_done)) = pending.pop() {
            if found.find(term).is_some() {
                continue;
            }
            let args = &self.node(term).args;
            if arguments_done || args.is_empty() || !opened(term) {
                budget.spend(1)?;
                found.push(term, size);
            } else {
                pending.push((term, true));
                pending.extend(args.iter().rev().map(|&arg| (arg, false)));
            }
        }
        Ok(found)
    }

    /// Whether some subterm of the roots has such an operator.
    pub fn occurs(&self, roots: &[Term], is_it: fn(&Op) -> bool) -> bool {
        self.subterms(roots).order.iter().any(|&term| is_it(&self.node(term).op))
    }

    /// The first theory that the terms need beyond the reals. It costs nothing in an arena with none.
    pub fn theory(&self, roots: &[Term]) -> Option<Theory> {
        self.has_theory().then_some(())?;
        self.subterms(roots).order.into_iter().find_map(|term| self.node(term).op.theory())
    }

    /// Whether some `exists` occurs negated, or where both truth values matter.
    pub fn needs_a_universal(&self, term: Term, positive: bool) -> bool {
        self.polarities_under(vec![(term, positive)]).iter().any(|(_, is_positive)| !is_positive)
    }

    /// The outermost quantifiers, and those in the body of one that may have to be true, each with
    /// the truth values that the formulas may ask of it.
    pub fn polarities(&self, formulas: &[Term]) -> Vec<(Term, bool)> {
        self.polarities_under(formulas.iter().map(|&formula| (formula, true)).collect())
    }

    fn polarities_under(&self, mut pending: Vec<(Term, bool)>) -> Vec<(Term, bool)> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some((term, is_positive)) = pending.pop() {
            if !seen.insert((term, is_positive)) {
                continue;
            }
            let node = self.node(term);
            found.extend((node.op == Op::Exists).then_some((term, is_positive)));
            for (index, &arg) in node.args.iter().enumerate() {
                match node.op {
                    Op::Exists => {
                        pending.extend((is_positive && index == 0).then_some((arg, true)))
                    }
                    Op::Not => pending.push((arg, !is_positive)),
                    Op::And | Op::Or => pending.push((arg, is_positive)),
                    Op::Ite if index > 0 => pending.push((arg, is_positive)),
                    _ => pending.extend([(arg, true), (arg, false)]),
                }
            }
        }
        found
    }
}
