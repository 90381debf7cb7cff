//! The clauses over a list of polynomials, and unit propagation from what a region decides.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Problem};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::Constraint;

/// A constraint, with the index of its polynomial.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Comparison {
    pub index: usize,
    pub relation: Relation,
}

struct Clause {
    lits: Vec<Lit>,
    /// By literal. A Boolean has none.
    comparisons: Vec<Option<Comparison>>,
}

#[derive(Default)]
pub struct Table {
    /// Ascending.
    pub vars: Vec<Var>,
    pub polys: Vec<Arc<Poly>>,
    clauses: Vec<Clause>,
    booleans: usize,
}

pub enum Propagation<'a> {
    /// Without the refuted comparisons, these clauses propagate to a conflict.
    Conflict { clauses: Vec<&'a [Lit]>, refuted: Vec<Comparison> },
    /// The indices of the undecided polynomials in the clauses that may still fail, and for each
    /// Boolean whether it must be true.
    Open { polys: Vec<usize>, booleans: Vec<bool> },
}

impl Table {
    /// It leaves out the units that the walls of every region imply.
    pub fn new(problem: &Problem, is_implied: impl Fn(&Constraint) -> bool) -> Table {
        let (mut polys, mut indices) = (Vec::new(), FxHashMap::default());
        let mut comparison = |&lit: &Lit| {
            let Constraint { poly, relation } = problem.atoms.constraint(lit)?;
            let index = *indices.entry(poly).or_insert_with_key(|poly| {
                polys.push(poly.clone());
                polys.len() - 1
            });
            Some(Comparison { index, relation })
        };
        let kept = problem.clauses.iter().filter(|clause| match clause[..] {
            [lit] => !problem.atoms.constraint(lit).is_some_and(|unit| is_implied(&unit)),
            _ => true,
        });
        let clauses = Vec::from_iter(kept.map(|lits| Clause {
            lits: lits.clone(),
            comparisons: lits.iter().map(&mut comparison).collect(),
        }));
        Table { vars: problem.used_reals(), polys, clauses, booleans: problem.atoms.count() }
    }

    pub fn axis(&self, var: Var) -> usize {
        self.vars.partition_point(|&other| other < var)
    }

    pub fn constraint(&self, Comparison { index, relation }: Comparison) -> Constraint {
        Constraint { poly: self.polys[index].clone(), relation }
    }

    /// Whether all clauses hold where the comparisons come out so. Booleans count as true.
    pub fn admits(&self, holds: impl Fn(Comparison) -> bool) -> bool {
        self.clauses.iter().all(|clause| clause.comparisons.iter().any(|c| c.is_none_or(&holds)))
    }

    pub fn propagate(
        &self,
        decides: impl Fn(Comparison) -> Option<bool>,
        budget: &Budget,
    ) -> Limited<Propagation<'_>> {
        budget.spend(self.booleans / 8)?;
        let (mut values, mut fired) = (vec![None; self.booleans], Vec::new());
        let value = |values: &[Option<bool>], lit: Lit| {
            values[lit.var().index()].map(|value| value == lit.is_positive())
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for clause in &self.clauses {
                budget.spend(3 * clause.lits.len())?;
                let mut left = clause.lits.iter().zip(&clause.comparisons).filter(|(lit, c)| {
                    c.and_then(&decides) != Some(false) && value(&values, **lit) != Some(false)
                });
                match (left.next(), left.next()) {
                    (None, _) => {
                        fired.push(clause);
                        let used = fired.iter().flat_map(|clause| &clause.comparisons).flatten();
                        let mut refuted =
                            Vec::from_iter(used.copied().filter(|&c| decides(c) == Some(false)));
                        refuted.sort_unstable();
                        refuted.dedup();
                        let clauses = fired.iter().map(|clause| &clause.lits[..]).collect();
                        return Ok(Propagation::Conflict { clauses, refuted });
                    }
                    (Some((&lit, _)), None) if value(&values, lit).is_none() => {
                        (values[lit.var().index()], has_changed) = (Some(lit.is_positive()), true);
                        fired.push(clause);
                    }
                    _ => {}
                }
            }
        }
        let is_met = |(&lit, comparison): (&Lit, &Option<Comparison>)| {
            comparison.map_or(value(&values, lit), &decides) == Some(true)
        };
        let open = self.clauses.iter().filter(|c| !c.lits.iter().zip(&c.comparisons).any(is_met));
        let open = open.flat_map(|clause| &clause.comparisons).flatten();
        let mut polys = Vec::from_iter(open.filter(|&&c| decides(c).is_none()).map(|c| c.index));
        polys.sort_unstable();
        polys.dedup();
        let booleans = values.into_iter().map(|value| value == Some(true)).collect();
        Ok(Propagation::Open { polys, booleans })
    }
}
