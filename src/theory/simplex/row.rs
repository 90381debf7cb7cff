//! Sparse linear equations over ℤ. Without fractions, a pivot needs one gcd a row, not one an entry.

use crate::number::Integer;
use crate::sort::StableSort;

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
        if !keep.is_one() {
            self.0.iter_mut().for_each(|entry| entry.1 *= &keep);
        }
        // Most columns of the pivot are here already, and are updated in place.
        let (known, sum, mut at) = (self.0.len(), &mut self.0, 0);
        for (column, value) in &pivot.0 {
            while at < known && sum[at].0 < *column {
                at += 1;
            }
            if at < known && sum[at].0 == *column {
                sum[at].1.add_product(&add, value);
            } else {
                filled(*column);
                sum.push((*column, &add * value));
            }
        }
        sum.retain(|entry| !entry.1.is_zero());
        sum.stable_sort_by_key(|entry| entry.0);
        // The smallest entry makes the cheapest gcds, and is often 1 already.
        let smallest = sum.iter().map(|entry| &entry.1).min_by_key(|value| value.bits());
        let mut content = smallest.map_or(Integer::ONE, Integer::abs);
        if !content.is_one()
            && !sum.iter().any(|entry| {
                content = content.gcd(&entry.1);
                content.is_one()
            })
        {
            sum.iter_mut().for_each(|entry| entry.1 = &entry.1 / &content);
        }
        12 + weight * (self.0.len() + pivot.0.len()) / 2
    }
}
