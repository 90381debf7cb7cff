//! Solves the linear program of a box. Nothing here is trusted.

use super::program::{Origin, Program, Sides, Wall};
use crate::budget::{Budget, Limited};
use crate::engine::numeric::{Basis, Row};
use crate::real::Sample;

/// The most pivots in one box, for each column.
const PIVOTS_PER_COLUMN: usize = 30;

pub enum Solution {
    Optimal,
    /// Positive multiples of rows whose sum seems to be a positive constant.
    Infeasible(Vec<(Origin, f64)>),
    Stuck,
}

#[derive(Clone, Default)]
pub struct Vertex {
    basis: Basis<Origin>,
    /// Since the last solution.
    pivots: usize,
}

impl Vertex {
    /// The slack is as low as it can be, and each other column rests at its value at `home`. So
    /// the work stays near what is wrong there.
    pub fn new(program: &Program, home: &Sample) -> Vertex {
        let mut basis = Basis::new(program.columns_at(home), |_| 1.0, 0.0);
        let column = program.columns() - 1;
        let origin = Origin::Bound(Wall { column, is_upper: false, value: -1.0 });
        basis.restart(Row { entries: &[(column, -1.0)], excess: 0.0, perturbation: 0.0, origin });
        Vertex { basis, pivots: 0 }
    }

    pub fn point(&self) -> &[f64] {
        self.basis.point()
    }

    /// By product: how much of the slack is owed to its error.
    pub fn errors(&self, program: &Program) -> Vec<f64> {
        let mut errors = vec![0.0; program.product_count()];
        for (origin, dual) in self.basis.rows() {
            if let Origin::Plane { product, .. } = *origin {
                errors[product] += dual * program.error(product, self.point());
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
        if let Some(origin) = program.refuted_goal(sides) {
            return Ok(Solution::Infeasible(vec![(origin, 1.0)]));
        }
        let scan = program.ticks();
        while let Some(row) = program.most_violated(self.point(), sides) {
            if self.pivots > PIVOTS_PER_COLUMN * program.columns() {
                return Ok(Solution::Stuck);
            }
            self.pivots += 1;
            let (entries, perturbation) = (&row.entries[..], 1e-8 / row.range);
            let row = Row { entries, excess: row.excess, perturbation, origin: row.origin };
            match self.basis.enter(row) {
                Ok(ticks) => budget.spend(scan + ticks)?,
                Err(multiples) => return Ok(Solution::Infeasible(multiples)),
            }
        }
        self.pivots = 0;
        Ok(Solution::Optimal)
    }
}
