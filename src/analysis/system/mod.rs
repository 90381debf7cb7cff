//! All real solutions of a polynomial, a system or a piecewise system.

mod boxes;
mod finite;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use boxes::{Bounds, Grid};

use crate::budget::{Budget, Limited};
use crate::number::Sign;
use crate::poly::{Poly, Representer, Var};
use crate::real::bernstein::{self, Simplex};
use crate::real::{Algebraic, Sample, real_points, real_roots};

/// The most work for telling whether a coordinate is rational.
const SIMPLIFY_TICKS: u64 = 50_000_000;

pub struct Solution {
    pub point: Sample,
    /// For one polynomial in one variable.
    pub multiplicity: Option<u32>,
    /// For a piecewise system: the places of the cells that have it.
    pub cells: Vec<usize>,
}

/// The solutions are infinitely many, and this is one of them.
pub struct Infinite {
    pub point: Sample,
    pub cell: Option<usize>,
}

/// In lexicographic order.
pub type Solutions = Result<Vec<Solution>, Infinite>;

/// One cell of a piecewise system.
pub struct Piece {
    pub simplex: Simplex,
    pub polys: Vec<Poly>,
}

/// The common real zeros in the variables `0..vars`.
pub fn solve(polys: &[Poly], vars: usize, budget: &Budget) -> Limited<Solutions> {
    let mut all = Vec::new();
    match polys {
        [poly] if vars == 1 && !poly.is_constant() => {
            for (factor, multiplicity) in poly.to_univariate().squarefree_factors(budget)? {
                for root in real_roots(&factor, budget)? {
                    let mut point = Sample::default();
                    point.set(Var(0), root);
                    insert(&mut all, point, budget)?.multiplicity = Some(multiplicity);
                }
            }
        }
        _ => match simple_zeros(polys, vars, budget)?
            .map_or_else(|| zeros(polys, &[], vars, budget), |points| Ok(Ok(points)))?
        {
            Ok(points) => {
                points.into_iter().try_for_each(|p| insert(&mut all, p, budget).map(drop))?
            }
            Err(point) => return Ok(Err(Infinite { point, cell: None })),
        },
    }
    Ok(Ok(all))
}

/// The zeros of each piece in its closed simplex. `progress` is told the place of each piece.
pub fn solve_piecewise(
    pieces: &[Piece],
    vars: usize,
    progress: &dyn Fn(usize),
    budget: &Budget,
) -> Limited<Solutions> {
    let mut all = Vec::new();
    for (cell, piece) in pieces.iter().enumerate() {
        progress(cell);
        let walls: Vec<_> = piece.simplex.coordinates.iter().map(|c| c.0.clone()).collect();
        match zeros(&piece.polys, &walls, vars, budget)? {
            Ok(points) => {
                for point in points {
                    insert(&mut all, point, budget)?.cells.push(cell);
                }
            }
            Err(point) => return Ok(Err(Infinite { point, cell: Some(cell) })),
        }
    }
    Ok(Ok(all))
}

/// The real zeros, if the complex ones are finitely many and simple. This is the fast way.
fn simple_zeros(polys: &[Poly], vars: usize, budget: &Budget) -> Limited<Option<Vec<Sample>>> {
    match Representer::new(polys.to_vec(), vars).run(budget)? {
        Some(found) if found.is_exact(polys, budget)? => real_points(&found, budget).map(Some),
        _ => Ok(None),
    }
}

/// The zeros at which no wall is negative, or `Err` with one of infinitely many.
fn zeros(
    polys: &[Poly],
    walls: &[Poly],
    vars: usize,
    budget: &Budget,
) -> Limited<Result<Vec<Sample>, Sample>> {
    let points = match bernstein::solutions(polys, vars, budget)? {
        Some(points) => points,
        None => match finite::eliminants(polys, walls, vars, budget)? {
            Ok(more) => bernstein::solutions(&[polys, &more].concat(), vars, budget)?
                .expect("each variable has an equation of its own"),
            Err(point) => return Ok(Err(point)),
        },
    };
    let mut inside = Vec::new();
    'points: for point in points {
        for wall in walls {
            if point.sign(wall, budget)? == Sign::Negative {
                continue 'points;
            }
        }
        inside.push(point);
    }
    Ok(Ok(inside))
}

/// The solution at exactly this point, new if need be. The list stays in order.
fn insert<'a>(
    all: &'a mut Vec<Solution>,
    mut point: Sample,
    budget: &Budget,
) -> Limited<&'a mut Solution> {
    let (mut low, mut high) = (0, all.len());
    while low < high {
        let middle = low.midpoint(high);
        let pairs = all[middle].point.iter().zip(point.iter());
        let mut orderings = pairs.map(|((_, a), (_, b))| Algebraic::compare(a, b, budget));
        match orderings.find(|ordering| *ordering != Ok(Ordering::Equal)).transpose()? {
            Some(Ordering::Less) => low = middle + 1,
            Some(_) => high = middle,
            None => break,
        }
    }
    if low < high {
        return Ok(&mut all[low.midpoint(high)]);
    }
    for (var, value) in point.clone().iter() {
        if let Some(simple) = budget.attempt(SIMPLIFY_TICKS, || value.simplified(budget))? {
            point.set(var, simple);
        }
    }
    all.insert(low, Solution { point, multiplicity: None, cells: Vec::new() });
    Ok(&mut all[low])
}
