//! A simplex, given by its barycentric coordinates.

use crate::number::{Integer, Rational};
use crate::poly::{Monomial, Poly, Var};

pub struct Simplex {
    /// By vertex: a linear polynomial and a positive divisor. The simplex is where none is negative.
    pub coordinates: Vec<(Poly, Integer)>,
}

impl Simplex {
    /// From `n + 1` points of `n` coordinates each. `None` if they lie in one hyperplane.
    pub fn new(vertices: &[Vec<Rational>]) -> Option<Simplex> {
        let size = vertices.len();
        // Gauss–Jordan elimination inverts the matrix with the columns (vertex, 1).
        let row = |i: usize| {
            let given = vertices.iter().map(|v| v.get(i).cloned().unwrap_or(Rational::ONE));
            given.chain((0..size).map(|j| Rational::from(u32::from(i == j)))).collect()
        };
        let mut rows: Vec<Vec<Rational>> = (0..size).map(row).collect();
        for column in 0..size {
            let found = (column..size).find(|&i| !rows[i][column].is_zero())?;
            rows.swap(column, found);
            let pivot: Vec<_> = rows[column].iter().map(|c| c / &rows[column][column]).collect();
            for row in &mut rows {
                let factor = row[column].clone();
                row.iter_mut().zip(&pivot).for_each(|(c, p)| *c -= &(p * &factor));
            }
            rows[column] = pivot;
        }
        let coordinate = |row: &Vec<Rational>| {
            let divisor = row.iter().fold(Integer::ONE, |all, c| all.lcm(c.denominator()));
            let term = |(i, c): (usize, &Rational)| {
                let monomial =
                    if i + 1 < size { Monomial::power(Var::new(i), 1) } else { Monomial::one() };
                (monomial, c.numerator() * (&divisor / c.denominator()))
            };
            (Poly::from_terms(row[size..].iter().enumerate().map(term)), divisor)
        };
        Some(Simplex { coordinates: rows.iter().map(coordinate).collect() })
    }
}
