//! The dual simplex method for few columns and many rows, in floating point.
//!
//! A basis is a vertex: as many rows as there are columns, with the inverse of their matrix. A
//! violated row takes the place of one of them. So rows can be made as they are needed, and a
//! smaller box goes on from the basis of a larger one. Nothing here is trusted.

use fastrand::Rng;

use super::program::{Origin, Program, Row, Sides, Wall};
use crate::budget::{Budget, Limited};
use crate::real::Sample;

/// A pivot is at least this share of the largest candidate's size.
const NEGLIGIBLE: f64 = 1e-9;
/// The most pivots in one box, for each column.
const PIVOTS_PER_COLUMN: usize = 30;

pub enum Solution {
    Optimal,
    /// Positive multiples of rows whose sum seems to be a positive constant.
    Infeasible(Vec<(Origin, f64)>),
    Stuck,
}

#[derive(Clone, Default)]
pub struct Basis {
    /// `None` for a column that still rests where it began. It may leave in either direction.
    origins: Vec<Option<Origin>>,
    /// For each row in turn: the direction in which it grows by 1 while the others stay.
    edges: Vec<f64>,
    /// By row, and never negative: minus the objective is the sum of these multiples of the rows.
    duals: Vec<f64>,
    point: Vec<f64>,
    /// Since the last solution.
    pivots: usize,
    /// The state of a random generator.
    seed: u64,
}

impl Basis {
    /// The slack is as low as it can be, and each other column rests at its value at `home`. A
    /// column moves only when a violated row needs it, so the work stays near what is wrong there.
    pub fn new(program: &Program, home: &Sample) -> Basis {
        let size = program.columns();
        let (mut edges, mut duals, mut origins) =
            (vec![0.0; size * size], vec![0.0; size], vec![None; size]);
        edges.iter_mut().step_by(size + 1).for_each(|entry| *entry = -1.0);
        let lowest = Wall { column: size - 1, is_upper: false, value: -1.0 };
        (duals[size - 1], origins[size - 1]) = (1.0, Some(Origin::Bound(lowest)));
        Basis { origins, edges, duals, point: program.columns_at(home), pivots: 0, seed: 0 }
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// By product: how much of the slack is owed to its error.
    pub fn errors(&self, program: &Program) -> Vec<f64> {
        let mut errors = vec![0.0; program.product_count()];
        for (origin, dual) in self.origins.iter().zip(&self.duals) {
            if let Some(Origin::Plane { product, .. }) = *origin {
                errors[product] += dual * program.error(product, &self.point);
            }
        }
        errors
    }

    pub fn solve(
        &mut self,
        program: &Program,
        sides: &[Sides],
        budget: &Budget,
    ) -> Limited<Solution> {
        let (size, ticks) = (self.point.len(), program.ticks());
        if let Some(origin) = program.refuted_goal(sides) {
            return Ok(Solution::Infeasible(vec![(origin, 1.0)]));
        }
        while let Some(row) = program.most_violated(&self.point, sides) {
            if self.pivots > PIVOTS_PER_COLUMN * size {
                return Ok(Solution::Stuck);
            }
            let along = |edge: &[f64]| row.entries.iter().map(|&(at, c)| c * edge[at]).sum::<f64>();
            let mut shares = Vec::from_iter(self.edges.chunks_exact(size).map(along));
            let least =
                NEGLIGIBLE * shares.iter().fold(0.0, |all: f64, share| all.max(share.abs()));
            shares.iter_mut().filter(|share| share.abs() <= least).for_each(|share| *share = 0.0);
            let Some(leaving) = self.leaving(&shares) else {
                let used = self.origins.iter().zip(shares).filter(|pair| pair.1 < 0.0);
                let multiples = used.filter_map(|(&origin, share)| Some((origin?, -share)));
                return Ok(Solution::Infeasible(multiples.chain([(row.origin, 1.0)]).collect()));
            };
            let changed = self.pivot(&row, &shares, leaving);
            budget.spend(ticks + size * (10 + 2 * row.entries.len() + changed) / 40)?;
        }
        self.pivots = 0;
        Ok(Solution::Optimal)
    }

    /// The ratio test. A resting column costs nothing.
    fn leaving(&self, shares: &[f64]) -> Option<usize> {
        let indices = (0..shares.len()).filter(|&at| shares[at] != 0.0);
        let resting = indices.clone().filter(|&at| self.origins[at].is_none());
        let ratio = |&at: &usize| self.duals[at] / shares[at];
        resting.max_by(|&a, &b| shares[a].abs().total_cmp(&shares[b].abs())).or_else(|| {
            indices.filter(|&at| shares[at] > 0.0).min_by(|a, b| ratio(a).total_cmp(&ratio(b)))
        })
    }

    /// The row is the sum of these shares of the basis. Returns how many edges have changed.
    fn pivot(&mut self, row: &Row, shares: &[f64], leaving: usize) -> usize {
        let size = self.point.len();
        let old = &self.edges[leaving * size..][..size];
        let edge = Vec::from_iter(old.iter().map(|entry| entry / shares[leaving]));
        let (dual, mut changed) = (self.duals[leaving] / shares[leaving], 0);
        for (at, &share) in shares.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
            let own = &mut self.edges[at * size..][..size];
            own.iter_mut().zip(&edge).for_each(|(entry, step)| *entry -= share * step);
            self.duals[at] = (self.duals[at] - share * dual).max(0.0);
            changed += 1;
        }
        self.point.iter_mut().zip(&edge).for_each(|(x, step)| *x -= row.excess * step);
        self.edges[leaving * size..][..size].copy_from_slice(&edge);
        // A tiny change of the objective keeps vertices from tying, and so the method from cycling.
        let mut rng = Rng::with_seed(self.seed);
        let least = 1e-8 * (1.0 + rng.f64()) / row.range;
        self.seed = rng.get_seed();
        (self.origins[leaving], self.duals[leaving]) = (Some(row.origin), dual.max(least));
        self.pivots += 1;
        changed
    }
}
