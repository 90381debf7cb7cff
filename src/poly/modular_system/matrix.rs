//! The linear algebra of F4. A matrix that has been reduced modulo one prime keeps the rows and
//! pivots that mattered, so that other primes repeat only those (Traverso, "Gröbner trace
//! algorithms", 1988).

use crate::budget::{Budget, Halt, Limited};
use crate::poly::field::{Field, MAX_SUMMANDS, PRODUCTS_PER_TICK};

/// The coefficients of each polynomial that has come up, modulo one prime.
pub type Pool = Vec<Vec<u64>>;

/// A polynomial of the pool times a monomial.
pub struct Multiple {
    pub poly: usize,
    /// The column of each coefficient, ascending.
    pub columns: Vec<u32>,
}

/// What becomes of the remainders of the rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Those that are not zero are made monic, and reduce the rows after them.
    Echelon,
    NormalForms,
}

pub struct Matrix {
    goal: Goal,
    /// By column: a member of the ideal that starts there with 1.
    pivots: Vec<Option<Multiple>>,
    rows: Vec<Multiple>,
    /// By row: the columns of its remainder.
    supports: Vec<Vec<u32>>,
}

impl Matrix {
    /// Reduces the rows, and appends their remainders to the pool.
    pub fn learn(
        goal: Goal,
        pivots: Vec<Option<Multiple>>,
        rows: Vec<Multiple>,
        field: Field,
        pool: &mut Pool,
        budget: &Budget,
    ) -> Limited<Matrix> {
        if pivots.len() >= MAX_SUMMANDS {
            return Err(Halt::TooLarge);
        }
        let (mut sums, mut is_needed) = (vec![0; pivots.len()], vec![false; pivots.len()]);
        let mut matrix = Matrix { goal, pivots, rows: Vec::new(), supports: Vec::new() };
        for row in rows {
            let mut used = Vec::new();
            let rest =
                matrix.remainder(&row, field, pool, &mut sums, |at| used.push(at), budget)?;
            let (columns, coefficients): (Vec<_>, Vec<_>) = rest.into_iter().unzip();
            if goal == Goal::Echelon {
                let Some(&first) = columns.first() else { continue };
                let pivot = Multiple { poly: pool.len(), columns: columns.clone() };
                matrix.pivots[first as usize] = Some(pivot);
            }
            used.into_iter().for_each(|column| is_needed[column] = true);
            pool.push(matrix.scaled(coefficients, field));
            matrix.rows.push(row);
            matrix.supports.push(columns);
        }
        let idle = matrix.pivots.iter_mut().zip(is_needed).filter(|pair| !pair.1);
        idle.for_each(|(pivot, _)| *pivot = None);
        Ok(matrix)
    }

    pub fn supports(&self) -> &[Vec<u32>] {
        &self.supports
    }

    /// The same steps modulo another prime. It fails unless each remainder lies in the columns that
    /// it had, and a new pivot starts where it did. So a success rests on no luck.
    pub fn replay(&self, field: Field, pool: &mut Pool, budget: &Budget) -> Limited<bool> {
        let mut sums = vec![0; self.pivots.len()];
        for (row, support) in self.rows.iter().zip(&self.supports) {
            let rest = self.remainder(row, field, pool, &mut sums, drop, budget)?;
            let mut rest = rest.into_iter().peekable();
            let take = |&column| rest.next_if(|entry| entry.0 == column).map_or(0, |entry| entry.1);
            let coefficients = Vec::from_iter(support.iter().map(take));
            if rest.peek().is_some() || (self.goal == Goal::Echelon && coefficients[0] == 0) {
                return Ok(false);
            }
            pool.push(self.scaled(coefficients, field));
        }
        Ok(true)
    }

    fn scaled(&self, coefficients: Vec<u64>, field: Field) -> Vec<u64> {
        match self.goal {
            Goal::Echelon => {
                let inverse = field.invert(coefficients[0]);
                field.scale(coefficients, inverse)
            }
            Goal::NormalForms => coefficients,
        }
    }

    /// The nonzero entries that are left of a row. Products are summed without reduction in `sums`,
    /// which is zero before and after.
    fn remainder(
        &self,
        row: &Multiple,
        field: Field,
        pool: &Pool,
        sums: &mut [u128],
        mut note_pivot: impl FnMut(usize),
        budget: &Budget,
    ) -> Limited<Vec<(u32, u64)>> {
        let start = row.columns.first().map_or(sums.len(), |&first| first as usize);
        let (mut rest, mut products) = (Vec::new(), sums.len() - start);
        add_multiple(sums, field.one, &row.columns, &pool[row.poly]);
        for column in start..sums.len() {
            if sums[column] == 0 {
                continue;
            }
            let entry = field.reduce_sum(std::mem::take(&mut sums[column]));
            products += 8;
            // In a replay, the pivots that later rows will make are not in the pool yet.
            match self.pivots[column].as_ref().filter(|pivot| pivot.poly < pool.len()) {
                _ if entry == 0 => {}
                None => rest.push((column as u32, entry)),
                Some(Multiple { poly, columns }) => {
                    add_multiple(sums, field.prime - entry, &columns[1..], &pool[*poly][1..]);
                    products += columns.len();
                    note_pivot(column);
                }
            }
        }
        budget.spend(30 + products / PRODUCTS_PER_TICK)?;
        Ok(rest)
    }
}

#[inline]
fn add_multiple(sums: &mut [u128], factor: u64, columns: &[u32], coefficients: &[u64]) {
    for (&column, &coefficient) in columns.iter().zip(coefficients) {
        sums[column as usize] += u128::from(factor) * u128::from(coefficient);
    }
}
