//! Clauses of polynomial inequalities in floating point, side by side in a few vectors.

use std::ops::Range;

use smallvec::SmallVec;

use crate::formula::{Lit, Problem};
use crate::number::{Rational, Relation, Sign};
use crate::poly::Poly;

/// A literal of a higher degree is left out, since a tangent says little about it.
const MAX_DEGREE: u32 = 6;

struct Term {
    coefficient: f64,
    /// A power is a repeated factor.
    factors: Range<u32>,
}

/// It says that a sum of terms is below zero, or unless it is strict at most zero.
pub struct Row {
    terms: Range<u32>,
    is_strict: bool,
    pub is_linear: bool,
}

/// A disjunction of rows that implies a clause of the problem.
#[derive(Default)]
pub struct Inequalities {
    factors: Vec<u32>,
    terms: Vec<Term>,
    rows: Vec<Row>,
    /// By clause: its rows.
    clauses: Vec<Range<u32>>,
    /// By real variable.
    occurrences: Vec<SmallVec<[u32; 4]>>,
}

/// The partial derivatives, each with its variable.
pub type Gradient = SmallVec<[(usize, f64); 8]>;

fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}

/// Whether a literal gives a row. An equation does not, since floats seldom satisfy one.
pub fn is_usable(lit: Lit, problem: &Problem) -> bool {
    problem.atoms.atom(lit.var()).is_some_and(|atom| {
        (atom.relation != Relation::Eq || !lit.is_positive())
            && atom.poly.total_degree() <= MAX_DEGREE
    })
}

impl Inequalities {
    /// Adds the usable literals of a clause as one more.
    pub fn add(&mut self, clause: &[Lit], problem: &Problem) {
        self.occurrences.resize(problem.reals, SmallVec::new());
        let first = self.rows.len() as u32;
        for &lit in clause.iter().filter(|&&lit| is_usable(lit, problem)) {
            let constraint = problem.atoms.constraint(lit).expect("it is usable");
            for (side, factor) in [(Sign::Negative, 1.0), (Sign::Positive, -1.0)] {
                if constraint.relation.holds(side) {
                    self.add_row(&constraint.poly, factor, !constraint.relation.holds(Sign::Zero));
                }
            }
        }
        self.clauses.push(first..self.rows.len() as u32);
    }

    fn add_row(&mut self, poly: &Poly, factor: f64, is_strict: bool) {
        let (first, clause) = (self.terms.len() as u32, self.clauses.len() as u32);
        for (monomial, coefficient) in poly.terms() {
            let start = self.factors.len() as u32;
            for &(var, exponent) in monomial.powers() {
                self.factors.extend(std::iter::repeat_n(var.0, exponent as usize));
                if self.occurrences[var.index()].last() != Some(&clause) {
                    self.occurrences[var.index()].push(clause);
                }
            }
            let coefficient = factor * Rational::from(coefficient.clone()).to_f64();
            self.terms.push(Term { coefficient, factors: start..self.factors.len() as u32 });
        }
        let terms = first..self.terms.len() as u32;
        self.rows.push(Row { terms, is_strict, is_linear: poly.is_linear() });
    }

    /// The number of clauses.
    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    pub fn reals(&self) -> usize {
        self.occurrences.len()
    }

    pub fn rows(&self, clause: usize) -> &[Row] {
        slice(&self.rows, &self.clauses[clause])
    }

    pub fn clauses_of(&self, var: usize) -> impl ExactSizeIterator<Item = usize> {
        self.occurrences[var].iter().map(|&clause| clause as usize)
    }

    /// The factors of each term.
    pub fn monomials(&self, row: &Row) -> impl Iterator<Item = &[u32]> {
        slice(&self.terms, &row.terms).iter().map(|term| slice(&self.factors, &term.factors))
    }

    /// With repetitions.
    pub fn variables(&self, clause: usize) -> impl Iterator<Item = usize> {
        self.rows(clause).iter().flat_map(|row| self.monomials(row)).flatten().map(|&v| v as usize)
    }

    /// By how much the point misses the row. `None` if it satisfies it.
    #[inline]
    pub fn excess(&self, row: &Row, point: &[f64]) -> Option<f64> {
        let value = |term: &Term| {
            let factors = slice(&self.factors, &term.factors).iter();
            factors.fold(term.coefficient, |all, &var| all * point[var as usize])
        };
        let sum: f64 = slice(&self.terms, &row.terms).iter().map(value).sum();
        let holds = sum < 0.0 || (sum == 0.0 && !row.is_strict);
        (!holds).then_some(sum)
    }

    pub fn gradient(&self, row: &Row, point: &[f64]) -> Gradient {
        let mut gradient = Gradient::new();
        for term in slice(&self.terms, &row.terms) {
            let factors = slice(&self.factors, &term.factors);
            for (at, &var) in factors.iter().enumerate() {
                let others = factors[..at].iter().chain(&factors[at + 1..]);
                let slope = others.fold(term.coefficient, |all, &v| all * point[v as usize]);
                gradient.push((var as usize, slope));
            }
        }
        if !row.is_linear {
            gradient.sort_unstable_by_key(|entry| entry.0);
            gradient.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                next.0 == kept.0
            });
        }
        gradient
    }
}
