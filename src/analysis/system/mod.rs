//! All real solutions of a polynomial, a system or a piecewise system.

mod boxes;
mod cases;
mod finite;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

pub use boxes::{Bounds, Grid};
pub use cases::{Case, Cases};

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, Representer, Var};
use crate::real::bernstein::{self, Simplex};
use crate::real::{Algebraic, Constraint, Sample, closed_form, real_points, real_roots};

/// The most work for telling whether a coordinate is rational.
const SIMPLIFY_TICKS: u64 = 50_000_000;
/// The most work for comparing two coordinates exactly, where only the order of a list depends on it.
const TIE_TICKS: u64 = 200_000;
const TIE_BITS: usize = 200;
/// The most work for a Gröbner basis over ℚ, where the solver can list the solutions instead.
const TRIANGULAR_TICKS: u64 = 30_000_000;
/// The most work for the closed form of one coordinate, and for those of all solutions.
const FORM_TICKS: [u64; 2] = [1_000_000, 10_000_000];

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
    /// The variables that are free near it. Their number is the dimension of a set of solutions.
    pub free: Vec<Var>,
    /// Whether no set of solutions has a higher dimension.
    pub is_highest: bool,
    pub cell: Option<usize>,
}

/// In lexicographic order.
pub type Solutions = Result<Vec<Solution>, Infinite>;

/// One cell of a piecewise system.
pub struct Piece {
    pub simplex: Simplex,
    pub polys: Vec<Poly>,
}

/// The real solutions in the named variables.
pub fn solve(cases: &Cases, budget: &Budget) -> Limited<Solutions> {
    let (mut all, mut infinite) = (Vec::new(), None::<Infinite>);
    for case in &cases.all {
        let (equations, sides): (Vec<_>, Vec<_>) =
            case.constraints.iter().cloned().partition(|c| c.relation == Relation::Eq);
        let polys = Vec::from_iter(equations.iter().map(|c| Poly::clone(&c.poly)));
        if let ([poly], 1, 1) = (&polys[..], case.vars, cases.all.len()) {
            for (factor, multiplicity) in poly.to_univariate().squarefree_factors(budget)? {
                let points = real_roots(&factor, budget)?.into_iter().map(|root| {
                    let mut point = Sample::default();
                    point.set(Var(0), root);
                    point
                });
                for point in satisfying(points.collect(), &sides, 1, budget)? {
                    insert(&mut all, point, budget)?.multiplicity = Some(multiplicity);
                }
            }
            continue;
        }
        let found = match modular_zeros(&polys, &sides, case.vars, budget)? {
            Some(points) => Ok(satisfying(points, &sides, cases.named, budget)?),
            None => zeros(&polys, &sides, [case.vars, cases.named], TRIANGULAR_TICKS, budget)?,
        };
        match (found, &mut infinite) {
            (Ok(points), _) => {
                for point in points {
                    match cases.are_disjoint {
                        true => insert_by(&mut all, point, compare_distinct, budget)?,
                        false => insert(&mut all, point, budget)?,
                    };
                }
            }
            (Err(more), Some(known)) => {
                let is_highest = known.is_highest && more.is_highest;
                if more.free.len() > known.free.len() {
                    *known = more;
                }
                known.is_highest = is_highest;
            }
            (Err(first), None) => infinite = Some(first),
        }
    }
    Ok(infinite.map_or(Ok(all), Err))
}

/// By solution and variable: the irrational coordinates in radicals, as far as those are short and soon
/// found.
pub fn closed_forms(solutions: &[Solution], budget: &Budget) -> Limited<Vec<Vec<Option<String>>>> {
    let end = budget.spent() + FORM_TICKS[1];
    let form = |(_, value): (Var, &Algebraic)| {
        let ticks = FORM_TICKS[0].min(end.saturating_sub(budget.spent()));
        match value.as_rational().is_none() && ticks > 0 {
            true => Ok(budget.attempt(ticks, || closed_form(value, budget))?.flatten()),
            false => Ok(None),
        }
    };
    solutions.iter().map(|solution| solution.point.iter().map(form).collect()).collect()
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
        let wall = |(poly, _): &(Poly, _)| {
            Constraint::new(poly.clone(), Relation::Ge).expect("a barycentric coordinate varies")
        };
        let walls: Vec<_> = piece.simplex.coordinates.iter().map(wall).collect();
        match zeros(&piece.polys, &walls, [vars; 2], u64::MAX, budget)? {
            Ok(points) => {
                for point in points {
                    insert(&mut all, point, budget)?.cells.push(cell);
                }
            }
            Err(infinite) => return Ok(Err(Infinite { cell: Some(cell), ..infinite })),
        }
    }
    Ok(Ok(all))
}

/// Real zeros that include all solutions, if the complex ones are finitely many. This is the fast way.
/// Where they are not, those at which a side condition fails by being zero are left out, with a further
/// unknown for its reciprocal (Rabinowitsch).
fn modular_zeros(
    polys: &[Poly],
    sides: &[Constraint],
    vars: usize,
    budget: &Budget,
) -> Limited<Option<Vec<Sample>>> {
    let mut saturated = polys.to_vec();
    for (side, var) in sides.iter().filter(|side| !side.relation.holds(Sign::Zero)).zip(vars..) {
        saturated.push(side.poly.mul(&Poly::var(Var::new(var)), budget)? - Poly::one());
    }
    let more = saturated.len() - polys.len();
    for (system, vars) in
        [(polys.to_vec(), vars), (saturated, vars + more)].into_iter().take(1 + more)
    {
        let mut representer = Representer::new(system, vars);
        if let Some(found) = representer.run(budget)?
            && representer.proves(&found, budget)?
        {
            return real_points(&found, budget).map(Some);
        }
    }
    Ok(None)
}

/// The solutions in the named variables, which are the first of all. The triangular form is tried for
/// some ticks, and then the solver lists them.
fn zeros(
    polys: &[Poly],
    sides: &[Constraint],
    [vars, named]: [usize; 2],
    ticks: u64,
    budget: &Budget,
) -> Limited<Result<Vec<Sample>, Infinite>> {
    if let Some(Some(points)) =
        budget.attempt(ticks, || bernstein::solutions(polys, vars, budget))?
    {
        return satisfying(points, sides, named, budget).map(Ok);
    }
    let equations = polys.iter().map(|poly| Constraint::new(poly.clone(), Relation::Eq));
    match Decided::conjunction(equations) {
        Some(equations) => finite::enumerate(&[&equations, sides].concat(), named, budget),
        None => Ok(Ok(Vec::new())),
    }
}

/// The points at which the side conditions hold, with their first `named` coordinates.
fn satisfying(
    points: Vec<Sample>,
    sides: &[Constraint],
    named: usize,
    budget: &Budget,
) -> Limited<Vec<Sample>> {
    let mut inside = Vec::new();
    for point in points {
        if sides.iter().try_fold(true, |all, side| Ok(all && side.holds_at(&point, budget)?))? {
            let mut shown = Sample::default();
            point.iter().take(named).for_each(|(var, value)| shown.set(var, value.clone()));
            inside.push(shown);
        }
    }
    Ok(inside)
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
