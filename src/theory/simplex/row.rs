//! Sparse linear equations over ℤ. Without fractions, a pivot needs one gcd a row, not one an entry.

use crate::number::Integer;

/// An unknown of the tableau: a monomial, or the slack of a linear form in monomials.
pub type Column = usize;

/// `Σ coefficient·column = 0`, in ascending order of columns.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Row(pub Vec<(Column, Integer)>);

impl Row {
    #[inline]
    pub fn get(&self, column: Column) -> Option<&Integer> {
        self.0.binary_search_by_key(&column, |entry| entry.0).ok().map(|at| &self.0[at].1)
    }

    /// Adds the multiple of `pivot` that cancels `column`, and reports each column that is new
    /// here. Returns the ticks that it took.
    pub fn eliminate(
        &mut self,
        column: Column,
        pivot: &Row,
        mut filled: impl FnMut(Column),
    ) -> usize {
        let (mine, theirs) = self.get(column).zip(pivot.get(column)).expect("in both rows");
        let common = if theirs.is_negative() { -mine.gcd(theirs) } else { mine.gcd(theirs) };
        let (keep, add) = (theirs / &common, -(mine / &common));
        let weight = 2 * Integer::product_ticks(mine.words(), theirs.words()).max(1);
        let mut sum = Vec::with_capacity(self.0.len() + pivot.0.len());
        let mut old = std::mem::take(&mut self.0).into_iter().peekable();
        let scaled = |(column, value): (Column, Integer)| {
            (column, if keep.is_one() { value } else { value * &keep })
        };
        for (column, value) in &pivot.0 {
            while let Some(entry) = old.next_if(|entry| entry.0 < *column) {
                sum.push(scaled(entry));
            }
            let mut total = old.next_if(|entry| entry.0 == *column).map_or_else(
                || {
                    filled(*column);
                    Integer::ZERO
                },
                |entry| scaled(entry).1,
            );
            total.add_product(&add, value);
            if !total.is_zero() {
                sum.push((*column, total));
            }
        }
        sum.extend(old.map(scaled));
        let mut content = Integer::ZERO;
        if !sum.iter().any(|entry| {
            content = content.gcd(&entry.1);
            content.is_one()
        }) {
            sum.iter_mut().for_each(|entry| entry.1 = &entry.1 / &content);
        }
        self.0 = sum;
        12 + weight * (self.0.len() + pivot.0.len()) / 2
    }
}
