//! From floating-point matrices to exact ones: an identity, or the face on which one must lie.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::DMatrix;

use super::equations::{Equations, Unknown, unit};
use super::sdp::Blocks;
use super::shape::{Shape, oriented};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Sign};
use crate::poly::Poly;
use crate::proof::Product;
use crate::real::Constraint;

/// A weight, and the coefficients of the form that is squared.
type Square = (Rational, Vec<Rational>);

/// Smaller eigenvalues count as zero. The mean one is 1.
const NULL: f64 = 1e-5;
/// How far an entry of a face's echelon form may be from its fraction.
const TOLERANCE: f64 = 3e-4;

/// The nearest multiple of `2^−bits`.
fn rounded(value: f64, bits: i32) -> Rational {
    Rational::from_f64((value * 2f64.powi(bits)).round() / 2f64.powi(bits)).unwrap_or_default()
}

/// `Σ weights[i]·basis[i]/unit(basis[i])`, as a polynomial over ℤ and its divisor.
fn combination(weights: &[Rational], basis: &[Poly]) -> (Poly, Integer) {
    let scaled =
        Vec::from_iter(weights.iter().zip(basis).map(|(weight, poly)| weight / unit(poly)));
    let divisor = scaled.iter().fold(Integer::ONE, |all, c| all.lcm(c.denominator()));
    let terms = scaled
        .iter()
        .zip(basis)
        .map(|(c, poly)| poly.scale(&(c.numerator() * (&divisor / c.denominator()))));
    (Poly::from_terms(terms.flat_map(Poly::into_terms)), divisor)
}

/// Restricts each basis to the range of its singular matrix, if short fractions describe that.
/// Returns whether the shape has shrunk. A wrong guess only loses the certificate.
pub fn reduce_to_face(shape: &mut Shape, matrices: &Blocks) -> bool {
    let mut has_shrunk = false;
    for (block, matrix) in shape.blocks.iter_mut().zip(matrices) {
        let Some(eigen) = matrix.clone().try_symmetric_eigen(f64::EPSILON, 10_000) else {
            continue;
        };
        let kept = Vec::from_iter((0..matrix.nrows()).filter(|&at| eigen.eigenvalues[at] > NULL));
        if kept.len() == matrix.nrows() {
            continue;
        }
        let mut range = eigen.eigenvectors.select_columns(&kept);
        for at in 0..kept.len() {
            let pivot = range.column(at).iamax();
            let column = range.column(at) / range[(pivot, at)];
            range -= &column * range.row(pivot).clone_owned();
            range.set_column(at, &column);
        }
        let fraction = |&entry: &f64| {
            let [low, high] = [entry - TOLERANCE, entry + TOLERANCE].map(|end| rounded(end, 40));
            if low < high { Rational::simplest_between(Some(&low), Some(&high)) } else { low }
        };
        let columns = range.column_iter().map(|column| Vec::from_iter(column.iter().map(fraction)));
        let basis = columns.map(|weights| combination(&weights, &block.basis).0.normalized());
        block.basis = basis.filter(|poly| !poly.is_zero()).collect();
        has_shrunk = true;
    }
    shape.blocks.retain(|block| !block.basis.is_empty());
    has_shrunk
}

/// Writes an exact matrix as `Σ c·vvᵀ` with `c > 0`, if its least eigenvalue is about `least`.
///
/// An exact factorisation would have long numbers. So a rounded one of `X − εI` comes first, and
/// what it leaves is diagonally dominant (Magron and Safey El Din).
fn squares(
    mut rest: Vec<Vec<Rational>>,
    least: f64,
    bits: i32,
    budget: &Budget,
) -> Limited<Option<Vec<Square>>> {
    let (size, mut found) = (rest.len(), Vec::new());
    if size > 1 {
        let lowered =
            |i: usize, j: usize| rest[i][j].to_f64() - if i == j { least / 2.0 } else { 0.0 };
        let Some(factors) = DMatrix::from_fn(size, size, lowered).cholesky() else {
            return Ok(None);
        };
        for (k, column) in factors.l().column_iter().enumerate() {
            budget.spend(30 * (size - k).pow(2))?;
            let vector = Vec::from_iter(column.iter().map(|&entry| rounded(entry, bits)));
            for (i, j) in (k..size).flat_map(|j| (k..=j).map(move |i| (i, j))) {
                rest[i][j] -= &(&vector[i] * &vector[j]);
            }
            found.push((Rational::ONE, vector));
        }
    }
    let axis = |at: usize| Vec::from_iter((0..size).map(|k| Rational::from(u32::from(k == at))));
    for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let (weight, mut vector) = (rest[i][j].abs(), axis(i));
        vector[j] =
            if rest[i][j].sign() == Sign::Negative { -Rational::ONE } else { Rational::ONE };
        rest[i][i] -= &weight;
        rest[j][j] -= &weight;
        found.extend((!weight.is_zero()).then_some((weight, vector)));
    }
    found.extend((0..size).map(|at| (rest[at][at].clone(), axis(at))));
    Ok(found.iter().all(|square| square.0.sign() == Sign::Positive).then_some(found))
}

/// An exact identity near positive definite matrices whose least eigenvalue is `least`. It is
/// multiplied out before it is returned.
pub fn identity(
    shape: &Shape,
    constraints: &[Constraint],
    equations: &Equations,
    matrices: &Blocks,
    least: f64,
    budget: &Budget,
) -> Limited<Option<Vec<Product>>> {
    let (bits, mut values) = (16 - least.log2() as i32, BTreeMap::new());
    for (block, matrix) in matrices.iter().enumerate() {
        for (row, column) in (0..matrix.nrows()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            values
                .insert(Unknown::Gram { block, row, column }, rounded(matrix[(row, column)], bits));
        }
    }
    equations.enforce(&mut values, budget)?;

    let mut terms = Vec::new();
    for (at, (index, monomial)) in shape.multiples.iter().enumerate() {
        let (equation, factor) =
            (&constraints[*index].poly, Poly::term(monomial.clone(), Integer::ONE));
        let value = values.get(&Unknown::Multiple(at)).filter(|value| !value.is_zero());
        terms.extend(
            value.map(|c| (c / unit(equation), vec![(Arc::new(factor), 1), (equation.clone(), 1)])),
        );
    }
    for (at, block) in shape.blocks.iter().enumerate() {
        let size = block.basis.len();
        let entry = |i: usize, j: usize| {
            values[&Unknown::Gram { block: at, row: i.min(j), column: i.max(j) }].clone()
        };
        let matrix = (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect();
        let Some(squares) = squares(matrix, least, bits, budget)? else { return Ok(None) };
        let weight =
            Vec::from_iter(block.factors.iter().map(|&index| (oriented(&constraints[index]), 1)));
        for (c, vector) in squares {
            budget.spend(30 * size)?;
            let (poly, divisor) = combination(&vector, &block.basis);
            let c = c / unit(&block.weight) / Rational::from(divisor.pow(2));
            terms.push((c, [&[(Arc::new(poly), 2)], &weight[..]].concat()));
        }
    }

    let common = terms.iter().fold(Integer::ONE, |all, term| all.lcm(term.0.denominator()));
    let (mut products, mut sum) = (Vec::new(), Vec::new());
    for (c, powers) in terms {
        let coefficient = c.numerator() * (&common / c.denominator());
        let times =
            |all: Poly, (poly, n): &(Arc<Poly>, u32)| all.mul(&poly.pow(*n, budget)?, budget);
        sum.extend(
            powers.iter().try_fold(Poly::constant(coefficient.clone()), times)?.into_terms(),
        );
        products.push(Product { coefficient, powers });
    }
    let is_strict = |block: &super::shape::Block| block.is_strict && block.basis == [Poly::one()];
    Ok((Poly::from_terms(sum).is_zero() && shape.blocks.iter().any(is_strict)).then_some(products))
}
