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
/// The most work for comparing two coordinates exactly, where only the order of a list depends on it.
const TIE_TICKS: u64 = 200_000;
const TIE_BITS: usize = 1000;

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
        _ => match modular_zeros(polys, vars, budget)? {
            Some(points) => {
                for point in points {
                    insert_by(&mut all, point, compare_distinct, budget)?;
                }
            }
            None => match zeros(polys, &[], vars, budget)? {
                Ok(points) => {
                    points.into_iter().try_for_each(|p| insert(&mut all, p, budget).map(drop))?
                }
                Err(point) => return Ok(Err(Infinite { point, cell: None })),
            },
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

/// The real zeros, if the complex ones are finitely many. This is the fast way.
fn modular_zeros(polys: &[Poly], vars: usize, budget: &Budget) -> Limited<Option<Vec<Sample>>> {
    let mut representer = Representer::new(polys.to_vec(), vars);
    match representer.run(budget)? {
        Some(found) if representer.proves(&found, budget)? => real_points(&found, budget).map(Some),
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

/// The lexicographic order by some comparison of coordinates.
fn lexicographic(
    first: &Sample,
    second: &Sample,
    compare: impl Fn(&Algebraic, &Algebraic) -> Limited<Ordering>,
) -> Limited<Ordering> {
    let mut orderings = first.iter().zip(second.iter()).map(|((_, a), (_, b))| compare(a, b));
    orderings.find(|ordering| *ordering != Ok(Ordering::Equal)).unwrap_or(Ok(Ordering::Equal))
}

/// The order of two points that are known to differ. Where the proof that two coordinates are equal
/// is long, they count as equal if they share [`TIE_BITS`] bits.
fn compare_distinct(first: &Sample, second: &Sample, budget: &Budget) -> Limited<Ordering> {
    let ordering = lexicographic(first, second, |a, b| {
        if let Some(ordering) = budget.attempt(TIE_TICKS, || a.compare(b, budget))? {
            return Ok(ordering);
        }
        Ok(a.compare_enclosures(b, TIE_BITS, budget)?.unwrap_or(Ordering::Equal))
    })?;
    Ok(ordering.then(Ordering::Less))
}

/// The solution at exactly this point, new if need be. The list stays in order.
fn insert<'a>(
    all: &'a mut Vec<Solution>,
    point: Sample,
    budget: &Budget,
) -> Limited<&'a mut Solution> {
    insert_by(all, point, |p, q, budget| lexicographic(p, q, |a, b| a.compare(b, budget)), budget)
}

fn insert_by<'a>(
    all: &'a mut Vec<Solution>,
    mut point: Sample,
    compare: fn(&Sample, &Sample, &Budget) -> Limited<Ordering>,
    budget: &Budget,
) -> Limited<&'a mut Solution> {
    let (mut low, mut high) = (0, all.len());
    while low < high {
        let middle = low.midpoint(high);
        match compare(&all[middle].point, &point, budget)? {
            Ordering::Less => low = middle + 1,
            Ordering::Greater => high = middle,
            Ordering::Equal => break,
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
