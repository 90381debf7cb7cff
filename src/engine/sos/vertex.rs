//! A cheapest way to sum polynomials to zero with weights that are not negative, by the simplex method
//! in exact rationals. It ends at a vertex, so few weights are not zero.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};
use crate::poly::Poly;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weight {
    /// Of any sign, and at no cost.
    Free,
    NotNegative,
    /// Not negative, and one of this kind must be positive.
    Strict,
}

pub struct Column {
    pub poly: Poly,
    pub weight: Weight,
    /// Positive.
    pub cost: Rational,
}

/// A row has an entry for each column, then its right side, and then an infinitesimal part of that.
/// Nearly all right sides are 0, and without those parts the method would stall.
struct Tableau<'a> {
    columns: &'a [Column],
    /// One for each monomial, one that scales the strict columns, and the costs.
    rows: Vec<Vec<Rational>>,
    /// By row.
    basic: Vec<Option<usize>>,
    budget: &'a Budget,
}

pub fn weights(columns: &[Column], budget: &Budget) -> Limited<Option<Vec<Rational>>> {
    let (count, mut by_monomial) = (columns.len(), BTreeMap::new());
    for (index, column) in columns.iter().enumerate() {
        for (monomial, coefficient) in column.poly.terms() {
            budget.spend(if by_monomial.contains_key(monomial) { 5 } else { 10 * count })?;
            let row =
                by_monomial.entry(monomial).or_insert_with(|| vec![Rational::ZERO; count + 2]);
            row[index] = coefficient.clone().into();
        }
    }
    let costs = |is_counted: fn(Weight) -> bool, right: Rational| {
        let cost = |c: &Column| if is_counted(c.weight) { c.cost.clone() } else { Rational::ZERO };
        Vec::from_iter(columns.iter().map(cost).chain([right, Rational::ZERO]))
    };
    let (scaling, mut rows) = (by_monomial.len(), Vec::from_iter(by_monomial.into_values()));
    rows.push(costs(|weight| weight == Weight::Strict, Rational::ONE));
    rows.push(costs(|weight| weight != Weight::Free, Rational::ZERO));
    let mut tableau = Tableau { columns, basic: vec![None; rows.len()], rows, budget };
    for row in (0..scaling).rev() {
        let entries = (0..count).filter(|&column| !tableau.rows[row][column].is_zero());
        let rank =
            |&at: &usize| (columns[at].weight != Weight::Free, columns[at].poly.terms().len());
        if let Some(column) = entries.min_by_key(rank) {
            tableau.pivot(row, column)?;
        }
    }
    for row in 0..scaling {
        tableau.rows[row][count + 1] = Rational::from(1 + (row * row * 7 + row) as u32 % 97);
    }
    while tableau.basic[scaling].is_none() {
        if !tableau.improve(scaling, Sign::Positive)? {
            return Ok(None);
        }
    }
    while tableau.improve(scaling + 1, Sign::Negative)? {}
    let mut weights = vec![Rational::ZERO; count];
    for (row, column) in tableau.rows.iter().zip(&tableau.basic) {
        column.iter().for_each(|&column| weights[column] = row[count].clone());
    }
    Ok(Some(weights))
}

impl Tableau<'_> {
    /// Brings in the best column whose entry in the objective's row has this sign, if there is one.
    fn improve(&mut self, objective: usize, sign: Sign) -> Limited<bool> {
        let (count, entries) = (self.columns.len(), &self.rows[objective]);
        self.budget.spend(5 * count)?;
        let gain =
            |column: usize| entries[column].to_f64().abs() / self.columns[column].cost.to_f64();
        let candidates = (0..count).filter(|&column| entries[column].sign() == sign);
        let Some(column) = candidates.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) else {
            return Ok(false);
        };
        let blocks = |&row: &usize| {
            let is_free = self.basic[row].is_some_and(|at| self.columns[at].weight == Weight::Free);
            !is_free && self.rows[row][column].sign() == Sign::Positive
        };
        let ratio = |&row: &usize| {
            [count, count + 1].map(|at| &self.rows[row][at] / &self.rows[row][column])
        };
        match (0..self.rows.len() - 1).filter(blocks).min_by_key(ratio) {
            Some(row) => self.pivot(row, column).map(|()| true),
            None => Ok(false),
        }
    }

    fn pivot(&mut self, row: usize, column: usize) -> Limited<()> {
        let (mut own, mut entries) = (std::mem::take(&mut self.rows[row]), Vec::new());
        let scale = own[column].reciprocal();
        for (index, entry) in own.iter_mut().enumerate().filter(|entry| !entry.1.is_zero()) {
            *entry = &*entry * &scale;
            entries.push(index);
        }
        for other in self.rows.iter_mut().filter(|r| r.get(column).is_some_and(|e| !e.is_zero())) {
            let factor = other[column].clone();
            self.budget.spend(entries.len() * (8 + factor.bits() / 4))?;
            entries.iter().for_each(|&index| other[index] -= &(&own[index] * &factor));
        }
        (self.rows[row], self.basic[row]) = (own, Some(column));
        Ok(())
    }
}
