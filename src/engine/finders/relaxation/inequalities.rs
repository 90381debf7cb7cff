//! Clauses of polynomial inequalities in floating point.

use std::ops::Range;

use smallvec::SmallVec;

use crate::engine::numeric::FloatPoly;
use crate::formula::{Lit, Problem};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::sort::StableSort;

/// A literal of a higher degree is left out, since a tangent says little about it.
const MAX_DEGREE: u32 = 6;

/// It says that the polynomial is below zero, or unless it is strict at most zero.
pub struct Row {
    pub poly: FloatPoly,
    is_strict: bool,
    pub is_linear: bool,
}

/// A disjunction of rows that implies a clause of the problem.
#[derive(Default)]
pub struct Inequalities {
    rows: Vec<Row>,
    /// By clause: its rows.
    clauses: Vec<Range<u32>>,
    /// By real variable.
    occurrences: Vec<SmallVec<[u32; 4]>>,
}

/// The partial derivatives, each with its variable.
pub type Gradient = SmallVec<[(usize, f64); 8]>;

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
            for (side, sign) in [(Sign::Negative, 1), (Sign::Positive, -1)] {
                if constraint.relation.holds(side) {
                    self.add_row(&constraint.poly, sign, !constraint.relation.holds(Sign::Zero));
                }
            }
        }
        self.clauses.push(first..self.rows.len() as u32);
    }

    fn add_row(&mut self, exact: &Poly, sign: i32, is_strict: bool) {
        let clause = self.clauses.len() as u32;
        let poly = FloatPoly::new(exact, &sign.into(), Var::index);
        for var in poly.axes() {
            if self.occurrences[var].last() != Some(&clause) {
                self.occurrences[var].push(clause);
            }
        }
        self.rows.push(Row { poly, is_strict, is_linear: exact.is_linear() });
    }

    /// The number of clauses.
    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    pub fn reals(&self) -> usize {
        self.occurrences.len()
    }

    pub fn rows(&self, clause: usize) -> &[Row] {
        let Range { start, end } = self.clauses[clause];
        &self.rows[start as usize..end as usize]
    }

    pub fn clauses_of(&self, var: usize) -> impl ExactSizeIterator<Item = usize> {
        self.occurrences[var].iter().map(|&clause| clause as usize)
    }

    /// With repetitions.
    pub fn variables(&self, clause: usize) -> impl Iterator<Item = usize> {
        self.rows(clause).iter().flat_map(|row| row.poly.axes())
    }
}

impl Row {
    /// By how much the point misses the row. `None` if it satisfies it.
    #[inline]
    pub fn excess(&self, point: &[f64]) -> Option<f64> {
        let sum = self.poly.value(point);
        let holds = sum < 0.0 || (sum == 0.0 && !self.is_strict);
        (!holds).then_some(sum)
    }

    pub fn gradient(&self, point: &[f64]) -> Gradient {
        let mut gradient = Gradient::new();
        self.poly.gradient(point, |var, slope| gradient.push((var, slope)));
        if !self.is_linear {
            gradient.stable_sort_by_key(|entry| entry.0);
            gradient.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                next.0 == kept.0
            });
        }
        gradient
    }
}
