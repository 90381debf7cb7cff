//! The walk over the terms, and their Boolean structure.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::{Operation, Scaled};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, UPoly, Var};
use crate::term::{Op, Sort, Subterms, Term, Terms};

/// The levels of a nest of `ite` that each get a variable. All levels above them share one.
const NAMED_LEVELS: u8 = 32;

/// How many terms the large polynomials of all subterms may have together.
const ROOM: usize = 3_000_000;

/// When a polynomial may get a name, so that it need not be multiplied out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// A name under a quantifier is one more variable to eliminate.
    Never,
    /// Where the checker gives one, since it must arrive at the same atoms.
    AsTheChecker,
    /// Wherever that keeps time and space linear.
    Freely,
}

/// What the formulas are made into. A method's `term` is the one that is being lowered.
pub trait Target {
    type Formula: Copy + PartialEq + Not<Output = Self::Formula>;

    fn naming(&self) -> Naming;
    fn truth(&self, value: bool) -> Self::Formula;
    fn boolean(&mut self, index: u32) -> Self::Formula;
    fn compare(&mut self, poly: Poly, relation: Relation) -> Self::Formula;
    fn and(&mut self, parts: Vec<Self::Formula>) -> Limited<Self::Formula>;
    fn ite(&mut self, condition: Self::Formula, branches: [Self::Formula; 2]) -> Self::Formula;
    fn exists(&mut self, term: Term, body: Self::Formula) -> Self::Formula;

    /// The variable for a numeric variable of the terms.
    fn variable(&mut self, sort: Sort, index: u32) -> Limited<Var>;
    /// A real root of a polynomial, counted from 0.
    fn root(&mut self, term: Term, poly: &UPoly, index: usize) -> Limited<Scaled>;
    /// A variable that equals each value under its condition. Exactly one condition holds.
    fn cases(&mut self, term: Term, cases: Vec<(Self::Formula, Scaled)>) -> Var;
    fn define(&mut self, term: Term, operation: Operation) -> Limited<Var>;
    /// A variable for a product that is too large to write down.
    fn relax(&mut self, is_square: bool) -> Limited<Var>;
}

pub(super) enum Meaning<Formula> {
    Bool(Formula),
    Number(Box<Scaled>),
    /// Only its one parent reads it, and works it out in place: a sum or negation in a sum, or a
    /// branch in a deep nest of `ite`.
    Inlined,
    /// A number that all its parents have read.
    Spent,
}

pub struct Lowering<'a, T: Target> {
    pub target: T,
    pub(super) terms: &'a Terms,
    pub(super) subterms: Subterms,
    /// By index among the subterms.
    pub(super) meanings: Vec<Meaning<T::Formula>>,
    /// By the same index: how often it is yet to be read.
    readers: Vec<u32>,
    /// What is left of [`ROOM`], under [`Naming::Freely`].
    pub(super) room: Option<usize>,
    /// For each name of a polynomial, the degree that it hides.
    pub(super) degrees: FxHashMap<Var, u32>,
    pub(super) budget: &'a Budget,
}

impl<'a, T: Target> Lowering<'a, T> {
    /// Gives each subterm of the roots its meaning.
    pub fn run(terms: &'a Terms, roots: &[Term], target: T, budget: &'a Budget) -> Limited<Self> {
        let mut this = Lowering {
            terms,
            subterms: terms.subterms_within(roots, budget)?,
            meanings: Vec::new(),
            readers: Vec::new(),
            room: (target.naming() == Naming::Freely).then_some(ROOM),
            degrees: FxHashMap::default(),
            target,
            budget,
        };
        for (index, is_inlined) in this.count_readers()?.into_iter().enumerate() {
            let term = this.subterms.order[index];
            let node = terms.node(term);
            budget.spend(10 + 2 * node.args.len())?;
            let meaning = match terms.sort(term) {
                Sort::Bool => Meaning::Bool(this.boolean(term)?),
                _ if is_inlined => Meaning::Inlined,
                _ => Meaning::Number(this.number(term)?.into()),
            };
            // A sum and an `ite` see to their own, and a divisor or radicand may be read again.
            if matches!(node.op, Op::Compare(_) | Op::Mul | Op::Pow(_)) {
                node.args.iter().for_each(|&arg| this.note_read(arg));
            } else if node.op == Op::Div {
                this.note_read(node.args[0]);
            }
            this.meanings.push(meaning);
        }
        Ok(this)
    }

    /// For a Boolean subterm of the roots.
    pub fn formula(&self, term: Term) -> T::Formula {
        match self.meanings[self.subterms.index(term)] {
            Meaning::Bool(formula) => formula,
            _ => unreachable!("sorts are checked"),
        }
    }

    /// Each comparison and Boolean variable, with its formula.
    pub fn atoms(&self) -> impl Iterator<Item = (Term, T::Formula)> {
        let is_atom = |&&term: &&Term| {
            matches!(self.terms.node(term).op, Op::Compare(_) | Op::Variable(Sort::Bool, _))
        };
        self.subterms.order.iter().filter(is_atom).map(|&term| (term, self.formula(term)))
    }

    /// Counts the readers, and returns for each subterm whether it is [`Meaning::Inlined`]. A chain
    /// of nested sums then takes linear time, where expanding each link would take quadratic time.
    /// A long table of cases takes one variable, and not a chain of equations.
    fn count_readers(&mut self) -> Limited<Vec<bool>> {
        let is_sum = |term| matches!(self.terms.node(term).op, Op::Add | Op::Negate);
        let count = self.subterms.order.len();
        // For each subterm: how many `ite` are nested there, as far as that matters.
        let (mut is_inlined, mut levels) = (vec![false; count], vec![0u8; count]);
        self.readers = vec![0; count];
        for (parent, &term) in self.subterms.order.iter().enumerate() {
            let node = self.terms.node(term);
            self.budget.spend(1)?;
            let is_choice = node.op == Op::Ite && self.room.is_some();
            for &arg in node.args.iter().filter(|&&arg| self.terms.sort(arg) != Sort::Bool) {
                let index = self.subterms.index(arg);
                self.readers[index] += 1;
                is_inlined[index] = self.readers[index] == 1
                    && (is_sum(term) && is_sum(arg) || is_choice && levels[index] > NAMED_LEVELS);
                if is_choice {
                    levels[parent] = levels[parent].max(levels[index].saturating_add(1));
                }
            }
        }
        Ok(is_inlined)
    }

    /// Frees a number's polynomial after its last reader.
    pub(super) fn note_read(&mut self, term: Term) {
        let index = self.subterms.index(term);
        self.readers[index] -= 1;
        if self.readers[index] == 0 {
            self.meanings[index] = Meaning::Spent;
        }
    }

    fn boolean(&mut self, term: Term) -> Limited<T::Formula> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.formula(node.args[at]);
        let all = || node.args.iter().map(|&arg| self.formula(arg));
        Ok(match node.op {
            Op::Truth(value) => self.target.truth(value),
            Op::Variable(_, index) => self.target.boolean(index),
            Op::Not => !arg(0),
            Op::Exists => self.target.exists(term, arg(0)),
            Op::And => self.target.and(all().collect())?,
            Op::Or => !self.target.and(all().map(Not::not).collect())?,
            Op::Iff => self.target.ite(arg(0), [arg(1), !arg(1)]),
            Op::Ite => self.target.ite(arg(0), [arg(1), arg(2)]),
            Op::Compare(relation) => {
                let difference = self.scaled(node.args[0]).difference(self.scaled(node.args[1]));
                self.budget.spend(30 + 10 * difference.terms().len())?;
                self.target.compare(difference, relation)
            }
            Op::Apply(function) => {
                let value = self.application(term, function)?;
                self.target.compare(value.poly, Relation::Gt)
            }
            _ => unreachable!("sorts are checked"),
        })
    }
}
