//! The exact linear equations which say that a certificate of some shape sums to zero.

use std::collections::BTreeMap;

use super::sdp::Entry;
use super::shape::Shape;
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Monomial, Poly};
use crate::real::Constraint;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unknown {
    /// The coefficient of the multiple at this index.
    Multiple(usize),
    /// An entry with `row ≤ column`.
    Gram { block: usize, row: usize, column: usize },
}

type Row = BTreeMap<Unknown, Rational>;

/// In echelon form: no row has the pivot of an earlier one, and its own has the coefficient 1.
#[derive(Default)]
pub struct Equations(Vec<(Unknown, Row)>);

/// A polynomial enters divided by this power of two, so that all are of about one size.
pub fn unit(poly: &Poly) -> Rational {
    (&Integer::ONE << (poly.coefficient_bits() - 1)).into()
}

impl Equations {
    pub fn new(shape: &Shape, constraints: &[Constraint], budget: &Budget) -> Limited<Equations> {
        let mut by_monomial = BTreeMap::<Monomial, Row>::new();
        let mut enter = |unknown, poly: Poly, scale: Rational| {
            budget.spend(40 * poly.terms().len())?;
            for (monomial, c) in poly.into_terms() {
                by_monomial
                    .entry(monomial)
                    .or_default()
                    .insert(unknown, Rational::from(c) / &scale);
            }
            Ok(())
        };
        for (at, (index, monomial)) in shape.multiples.iter().enumerate() {
            let poly = &constraints[*index].poly;
            enter(Unknown::Multiple(at), poly.mul_term(monomial, &Integer::ONE), unit(poly))?;
        }
        for (at, block) in shape.blocks.iter().enumerate() {
            for (column, right) in block.basis.iter().enumerate() {
                let (weighted, scale) =
                    (block.weight.mul(right, budget)?, unit(&block.weight) * unit(right));
                for (row, left) in block.basis[..=column].iter().enumerate() {
                    let scale =
                        &scale * unit(left) / Rational::from(if row == column { 1 } else { 2 });
                    enter(
                        Unknown::Gram { block: at, row, column },
                        weighted.mul(left, budget)?,
                        scale,
                    )?;
                }
            }
        }
        let mut uses = BTreeMap::<Unknown, usize>::new();
        by_monomial
            .values()
            .flat_map(Row::keys)
            .for_each(|&key| *uses.entry(key).or_default() += 1);
        let mut rows = Vec::<(Unknown, Row)>::new();
        for mut row in by_monomial.into_values().rev() {
            budget.spend(3 * rows.len())?;
            for (pivot, earlier) in &rows {
                let Some(factor) = row.get(pivot).cloned() else { continue };
                budget.spend(earlier.len() * (25 + factor.bits()))?;
                earlier.iter().for_each(|(&key, c)| *row.entry(key).or_default() -= &(c * &factor));
                row.retain(|_, c| !c.is_zero());
            }
            // A multiple is free, so its row binds nothing else. Otherwise a large and rare pivot
            // keeps errors small and rows short.
            let least = row.values().map(|c| c.to_f64().abs()).fold(0.0, f64::max) / 8.0;
            let cost = |&(key, c): &(&Unknown, &Rational)| {
                (!matches!(key, Unknown::Multiple(_)), c.to_f64().abs() < least, uses[key])
            };
            if let Some((&pivot, c)) = row.iter().min_by_key(cost) {
                rows.push((pivot, row.iter().map(|(&key, other)| (key, other / c)).collect()));
            }
        }
        Ok(Equations(rows))
    }

    /// What they ask of the matrices alone, in floating point.
    pub fn of_matrices(&self) -> Vec<Vec<Entry>> {
        let entry = |(&unknown, c): (&Unknown, &Rational)| match unknown {
            Unknown::Gram { block, row, column } => {
                Some(Entry { block, row, column, value: c.to_f64() })
            }
            Unknown::Multiple(_) => None,
        };
        self.0.iter().filter_map(|(_, row)| row.iter().map(entry).collect()).collect()
    }

    /// Changes the values of the pivots so that all equations hold. A missing value is 0.
    pub fn enforce(
        &self,
        values: &mut BTreeMap<Unknown, Rational>,
        budget: &Budget,
    ) -> Limited<()> {
        for (pivot, row) in self.0.iter().rev() {
            budget.spend(60 * row.len())?;
            values.remove(pivot);
            let terms = row.iter().filter_map(|(key, c)| Some(c * values.get(key)?));
            let rest = terms.fold(Rational::ZERO, |sum, term| sum + term);
            values.insert(*pivot, -rest);
        }
        Ok(())
    }
}
