//! A refutation by sums of squares that is short enough to check by hand.
//!
//! The semidefinite program only suggests what to square: the members of each basis, their sums and
//! differences (Ahmadi and Majumdar, "DSOS and SDSOS optimization"), and the rows of an LDLᵀ
//! factorisation, rounded as coarsely as will do. A linear program then picks a few of those squares.

use std::collections::BTreeSet;

use nalgebra::DMatrix;

use super::equations::{Equations, unit};
use super::sdp::{Blocks, Sdp, Solution};
use super::shape::{Block, Shape};
use super::vertex::{self, Column, Weight};
use super::{LEVELS, MAX_EQUATIONS, round};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Relation};
use crate::poly::Poly;
use crate::real::Constraint;

/// How far a coefficient may be moved, beside a largest one of 1. At first none is used at all.
const TOLERANCES: [f64; 8] = [1.0, 0.15, 0.03, 8e-3, 2e-3, 3e-4, 2e-5, 1e-6];
/// The work for one shape, and for one linear program.
const SHAPE_TICKS: u64 = 20_000_000;
const PROGRAM_TICKS: u64 = 5_000_000;
/// Sizes, in terms written: the search ends at the first, and accepts nothing above the second.
const SHORT: usize = 60;
const LONG: usize = 400;

/// `weight` times the constraints at these indices, times `form²`, or times `form` for an equation.
pub struct Summand {
    pub weight: Rational,
    pub factors: Vec<usize>,
    pub form: Poly,
    pub is_square: bool,
}

/// Summands that add up to zero, although none is negative and one is positive where the constraints
/// hold. Those are `p > 0`, `p ≥ 0` or `p = 0`. The `goal` is multiplied by a number only, if it can be.
pub fn short_refutation(
    constraints: &[Constraint],
    goal: Option<usize>,
    budget: &Budget,
) -> Limited<Option<Vec<Summand>>> {
    debug_assert!(
        constraints
            .iter()
            .all(|c| !matches!(c.relation, Relation::Lt | Relation::Le | Relation::Ne))
    );
    let degree = constraints.iter().map(|c| c.poly.total_degree()).max().unwrap_or(0);
    for (excess, width) in LEVELS {
        for alone in goal.into_iter().map(Some).chain([None]) {
            let attempt = || match Shape::new(constraints, degree + excess, width, budget)? {
                Some(shape) => of_shape(restricted(shape, alone), constraints, budget),
                None => Ok(None),
            };
            if let Some(Some(found)) = budget.attempt(SHAPE_TICKS, attempt)? {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

/// The shape in which this constraint has a constant multiplier.
fn restricted(mut shape: Shape, alone: Option<usize>) -> Shape {
    for block in shape.blocks.iter_mut().filter(|b| alone.is_some_and(|at| b.factors.contains(&at)))
    {
        block.basis.retain(|poly| poly.is_constant() && block.factors.len() == 1);
    }
    shape.blocks.retain(|block| !block.basis.is_empty());
    shape
}

fn of_shape(
    mut shape: Shape,
    constraints: &[Constraint],
    budget: &Budget,
) -> Limited<Option<Vec<Summand>>> {
    let matrices = loop {
        let rows = Equations::new(&shape, constraints, budget)?.of_matrices();
        if rows.len() > MAX_EQUATIONS || !shape.blocks.iter().any(|block| block.is_strict) {
            return Ok(None);
        }
        let sizes = Vec::from_iter(shape.blocks.iter().map(|block| block.basis.len()));
        match Sdp::new(&sizes, rows).run(budget)? {
            Solution::Boundary(matrices) if round::reduce_to_face(&mut shape, &matrices) => {}
            Solution::Interior(matrices, _) => break matrices,
            Solution::Boundary(_) | Solution::None => return Ok(None),
        }
    };
    let size = |summands: &Vec<Summand>| {
        let size = |s: &Summand| {
            s.form.terms().len() * (1 + s.form.coefficient_bits() / 8)
                + s.factors.len()
                + s.weight.bits() / 16
        };
        summands.iter().map(size).sum::<usize>()
    };
    let mut found = Vec::new();
    for tolerance in TOLERANCES {
        let pick = || pick(&shape, &matrices, tolerance, constraints, budget);
        found.extend(budget.attempt(PROGRAM_TICKS, pick)?.flatten());
        if found.len() > 1 || found.iter().any(|summands| size(summands) <= SHORT) {
            break;
        }
    }
    Ok(found.into_iter().min_by_key(size).filter(|summands| size(summands) <= LONG))
}

fn pick(
    shape: &Shape,
    matrices: &Blocks,
    tolerance: f64,
    constraints: &[Constraint],
    budget: &Budget,
) -> Limited<Option<Vec<Summand>>> {
    let (mut summands, mut columns) = (Vec::new(), Vec::new());
    let mut offer = |factors: &[usize], form: Poly, poly: Poly, weight| {
        let length = 8 + form.terms().len() + 2 * factors.len();
        let cost = Rational::from(poly.norm() * Integer::from(length as i64));
        let is_square = weight != Weight::Free;
        summands.push(Summand { weight: Rational::ZERO, factors: factors.into(), form, is_square });
        columns.push(Column { poly, weight, cost });
    };
    for (index, monomial) in &shape.multiples {
        let poly = constraints[*index].poly.mul_term(monomial, &Integer::ONE);
        offer(&[*index], Poly::term(monomial.clone(), Integer::ONE), poly, Weight::Free);
    }
    for (block, matrix) in shape.blocks.iter().zip(matrices) {
        for form in forms(block, matrix, tolerance) {
            let poly = form.pow(2, budget)?.mul(&block.weight, budget)?;
            let is_strict = block.is_strict && form.is_constant();
            offer(
                &block.factors,
                form,
                poly,
                if is_strict { Weight::Strict } else { Weight::NotNegative },
            );
        }
    }
    let Some(weights) = vertex::weights(&columns, budget)? else { return Ok(None) };
    let weighted =
        summands.into_iter().zip(weights).map(|(summand, weight)| Summand { weight, ..summand });
    Ok(Some(weighted.filter(|summand| !summand.weight.is_zero()).collect()))
}

/// The polynomials whose squares are on offer.
fn forms(block: &Block, matrix: &DMatrix<f64>, tolerance: f64) -> BTreeSet<Poly> {
    let (basis, size) = (&block.basis, block.basis.len());
    let mut rest = DMatrix::from_fn(size, size, |i, j| {
        matrix[(i, j)] / (unit(&basis[i]) * unit(&basis[j])).to_f64()
    });
    let mut forms = basis.clone();
    for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let other = if rest[(i, j)] < 0.0 { -&basis[j] } else { basis[j].clone() };
        forms.extend((matrix[(i, j)].abs() > 1e-6).then(|| basis[i].clone() + other));
    }
    let fraction = |entry: f64| {
        let [low, high] = [entry - tolerance, entry + tolerance].map(Rational::from_f64);
        Some(Rational::simplest_between(Some(&low?), Some(&high?)))
    };
    for _ in (1..size).filter(|_| tolerance < 1.0) {
        let pivot = rest.diagonal().imax();
        let column = rest.column(pivot) / rest[(pivot, pivot)];
        let Some(weights) = Option::<Vec<_>>::from_iter(column.iter().copied().map(fraction))
        else {
            break;
        };
        rest -= &column * rest.row(pivot).clone_owned();
        let common = weights.iter().fold(Integer::ONE, |all, weight| all.lcm(weight.denominator()));
        let scaled = weights
            .iter()
            .zip(basis)
            .map(|(w, poly)| poly.scale(&(w.numerator() * (&common / w.denominator()))));
        forms.push(Poly::from_terms(scaled.flat_map(Poly::into_terms)));
    }
    forms.into_iter().filter(|form| !form.is_zero()).map(Poly::normalized).collect()
}
