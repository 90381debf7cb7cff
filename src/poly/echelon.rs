//! The first linear dependency in a sequence of vectors over a prime field.

use super::field::{Field, STEPS_PER_TICK};
use crate::budget::{Budget, Limited};

pub struct Echelon {
    field: Field,
    dimension: usize,
    /// Each with its pivot, and followed by its coefficients in the vectors that were pushed.
    rows: Vec<(usize, Vec<u64>)>,
}

impl Echelon {
    pub fn new(field: Field, dimension: usize) -> Echelon {
        Echelon { field, dimension, rows: Vec::new() }
    }

    /// Keeps an independent vector. For another, returns the coefficients of a combination that
    /// vanishes, with 1 for this last vector.
    pub fn push(&mut self, vector: &[u64], budget: &Budget) -> Limited<Option<Vec<u64>>> {
        let mut row = self.reduce(vector, budget)?;
        row.push(self.field.one);
        let Some(pivot) = row[..self.dimension].iter().position(|&entry| entry != 0) else {
            return Ok(Some(row.split_off(self.dimension)));
        };
        let inverse = self.field.invert(row[pivot]);
        self.rows.push((pivot, self.field.scale(row, inverse)));
        Ok(None)
    }

    /// The vector plus a combination of the rows, followed by that combination.
    fn reduce(&self, vector: &[u64], budget: &Budget) -> Limited<Vec<u64>> {
        debug_assert!(vector.len() <= self.dimension);
        let mut rest = vector.to_vec();
        rest.resize(self.dimension + self.rows.len(), 0);
        for (pivot, row) in &self.rows {
            let factor = self.field.sub(0, rest[*pivot]);
            if factor != 0 {
                budget.spend(1 + row.len() / STEPS_PER_TICK)?;
                self.field.add_multiple(&mut rest, factor, row);
            }
        }
        Ok(rest)
    }
}
