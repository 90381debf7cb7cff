//! Finds the most positive definite point in a space of block-diagonal matrices, in floating point.
//!
//! With `N` rows in all, it maximises λ such that `X ⪰ λI`, `tr X = N` and the equations hold. For
//! `Y = X − λI` and `μ = λ + 1` as a further block, that is a semidefinite program in standard form.
//! The method is primal-dual path following, with the direction of Helmberg, Kojima and Monteiro, and
//! Mehrotra's corrector.

use nalgebra::{DMatrix, DVector};

use crate::budget::{Budget, Limited};
use crate::sort::StableSort;

const MAX_STEPS: usize = 60;
/// A λ of smaller magnitude counts as zero.
const ZERO: f64 = 1e-9;

pub type Blocks = Vec<DMatrix<f64>>;

/// A coefficient of a linear equation in the entries.
#[derive(Clone, Copy)]
pub struct Entry {
    pub block: usize,
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

pub enum Solution {
    /// Positive definite, with this least eigenvalue.
    Interior(Blocks, f64),
    /// Nearly semidefinite, and of the highest rank that there is.
    Boundary(Blocks),
    None,
}

pub struct Sdp {
    /// Symmetric matrices, each sorted by block. The last is the trace.
    equations: Vec<Vec<Entry>>,
    targets: DVector<f64>,
    primal: Blocks,
    dual: DVector<f64>,
    steps: usize,
}

fn dot(a: &Blocks, b: &Blocks) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

fn moved(from: &Blocks, length: f64, step: &Blocks) -> Blocks {
    from.iter().zip(step).map(|(from, step)| from + step * length).collect()
}

/// A step length of at most 1 that stays well inside the cone.
fn length(from: &Blocks, step: &Blocks) -> f64 {
    let mut length = 1.0 / 0.95;
    for (from, step) in from.iter().zip(step) {
        while length > 1e-9 && (from + step * length).cholesky().is_none() {
            length *= 0.85;
        }
    }
    0.95 * length
}

impl Sdp {
    /// The equations are homogeneous, independent, and name only entries with `row ≤ column`.
    pub fn new(sizes: &[usize], homogeneous: Vec<Vec<Entry>>) -> Sdp {
        let (total, last) = (sizes.iter().sum::<usize>() as f64, sizes.len());
        let shift = |value| Entry { block: last, row: 0, column: 0, value };
        let (mut equations, mut targets) = (Vec::new(), Vec::new());
        for entries in homogeneous {
            let norm = entries.iter().map(|entry| entry.value.powi(2)).sum::<f64>().sqrt();
            let (mut all, mut trace) = (Vec::new(), 0.0);
            for entry @ Entry { row, column, value, .. } in entries {
                if row == column {
                    trace += value / norm;
                    all.push(Entry { value: value / norm, ..entry });
                } else {
                    let half = Entry { value: value / norm / 2.0, ..entry };
                    all.extend([half, Entry { row: column, column: row, ..half }]);
                }
            }
            all.stable_sort_by_key(|entry| entry.block);
            all.push(shift(trace));
            equations.push(all);
            targets.push(trace);
        }
        let diagonal = sizes.iter().enumerate().flat_map(|(block, &size)| {
            (0..size).map(move |at| Entry { block, row: at, column: at, value: 1.0 / total })
        });
        equations.push(diagonal.chain([shift(1.0)]).collect());
        targets.push(2.0);
        let mut dual = DVector::zeros(targets.len());
        dual[targets.len() - 1] = 1.0 + total;
        let primal = sizes.iter().chain(&[1]).map(|&size| DMatrix::identity(size, size)).collect();
        Sdp { equations, targets: targets.into(), primal, dual, steps: 0 }
    }

    fn apply(&self, blocks: &Blocks) -> DVector<f64> {
        let value = |entries: &Vec<Entry>| {
            entries.iter().map(|e| e.value * blocks[e.block][(e.row, e.column)]).sum()
        };
        DVector::from_iterator(self.equations.len(), self.equations.iter().map(value))
    }

    fn combination(&self, weights: &DVector<f64>) -> Blocks {
        let mut sum: Blocks = self.primal.iter().map(|block| block * 0.0).collect();
        for (entries, weight) in self.equations.iter().zip(weights) {
            entries.iter().for_each(|e| sum[e.block][(e.row, e.column)] += weight * e.value);
        }
        sum
    }

    /// The matrix of `y ↦ A(Y·Aᵀ(y)·Z⁻¹)`.
    fn schur(&self, inverse: &Blocks) -> DMatrix<f64> {
        let mut parts = vec![Vec::new(); inverse.len()];
        for (at, entries) in self.equations.iter().enumerate() {
            entries
                .chunk_by(|a, b| a.block == b.block)
                .for_each(|part| parts[part[0].block].push((at, part)));
        }
        let mut schur = DMatrix::zeros(self.equations.len(), self.equations.len());
        for ((parts, primal), inverse) in parts.iter().zip(&self.primal).zip(inverse) {
            for (done, &(j, part)) in parts.iter().enumerate() {
                let mut left = primal * 0.0;
                part.iter().for_each(|e| {
                    left.column_mut(e.column).axpy(e.value, &primal.column(e.row), 1.0)
                });
                let image = left * inverse;
                for &(i, other) in &parts[done..] {
                    schur[(i, j)] +=
                        other.iter().map(|e| e.value * image[(e.row, e.column)]).sum::<f64>();
                }
            }
        }
        schur.fill_upper_triangle_with_lower_triangle();
        schur
    }

    fn step_ticks(&self) -> usize {
        let (count, entries) = (self.equations.len(), self.equations.iter().flatten().count());
        let cubes = self.primal.iter().map(|block| 400 + block.nrows().pow(3) / 2);
        let images =
            self.equations.iter().flat_map(|entries| entries.chunk_by(|a, b| a.block == b.block));
        let images = images.map(|part| 20 + self.primal[part[0].block].nrows().pow(3) / 60);
        count.pow(3) / 100 + count * entries / 20 + cubes.chain(images).sum::<usize>()
    }

    /// `None` where the arithmetic breaks down, as it does very near the optimum.
    fn step(&mut self) -> Option<()> {
        let mut slack = self.combination(&self.dual);
        slack.last_mut()?[0] -= 1.0;
        let inverse = slack.iter().map(|block| Some(block.clone().cholesky()?.inverse()));
        let inverse = inverse.collect::<Option<Blocks>>()?;
        let mut schur = self.schur(&inverse);
        schur.set_diagonal(&(schur.diagonal() * (1.0 + 1e-14)));
        let schur = schur.cholesky()?;
        // Newton's step to where `Y·Z = aim`, given `aim·Z⁻¹`.
        let direction = |aim: &Blocks| {
            let dual = schur.solve(&(self.apply(aim) - &self.targets));
            let change = self.combination(&dual);
            let primal = (0..aim.len()).map(|b| {
                (&aim[b] - &self.primal[b] - &self.primal[b] * &change[b] * &inverse[b])
                    .symmetric_part()
            });
            (Blocks::from_iter(primal), dual, change)
        };
        let (primal, _, change) = direction(&inverse.iter().map(|block| block * 0.0).collect());
        let gap = dot(&self.primal, &slack);
        let reached = dot(
            &moved(&self.primal, length(&self.primal, &primal), &primal),
            &moved(&slack, length(&slack, &change), &change),
        );
        let rows = slack.iter().map(DMatrix::nrows).sum::<usize>() as f64;
        let centre = (reached / gap).powi(2).clamp(0.02, 1.0) * gap / rows;
        let aim =
            (0..slack.len()).map(|b| &inverse[b] * centre - &primal[b] * &change[b] * &inverse[b]);
        let (primal, dual, change) = direction(&aim.collect());
        dual.iter().all(|entry| entry.is_finite()).then_some(())?;
        self.primal = moved(&self.primal, length(&self.primal, &primal), &primal);
        self.dual += dual * length(&slack, &change);
        Some(())
    }

    pub fn run(&mut self, budget: &Budget) -> Limited<Solution> {
        loop {
            budget.spend(self.step_ticks())?;
            self.steps += 1;
            let is_stuck = self.steps > MAX_STEPS || self.step().is_none();
            // The dual point is always feasible, so it bounds λ from above.
            let (most, least) =
                (self.targets.dot(&self.dual) - 1.0, self.primal[self.primal.len() - 1][0] - 1.0);
            let error = (self.apply(&self.primal) - &self.targets).amax();
            let point = || {
                let blocks = self.primal[..self.primal.len() - 1].iter();
                blocks.map(|y| y + DMatrix::identity(y.nrows(), y.nrows()) * least).collect()
            };
            if most < -ZERO {
                return Ok(Solution::None);
            } else if least > ZERO && error < least / 1e3 && (is_stuck || least > most / 2.0) {
                return Ok(Solution::Interior(point(), least));
            } else if is_stuck || (most - least).abs() < ZERO / 10.0 {
                let is_near = least.abs().max(error) < 1e3 * ZERO;
                return Ok(if is_near { Solution::Boundary(point()) } else { Solution::None });
            }
        }
    }
}
