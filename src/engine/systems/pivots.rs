//! Which variables the equations at a numerical point determine, and which are free.

use std::sync::Arc;

use super::newton::{Chosen, Newton, Terrain};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::{Poly, Var};
use crate::real::Sample;

/// Smaller entries of the scaled Jacobian count as zero.
const NEGLIGIBLE: f64 = 1e-7;
/// A pivot is at least this share of the largest entry of its row.
const THRESHOLD: f64 = 1e-2;

pub struct SquarePart {
    equations: Vec<Arc<Poly>>,
    /// Each with its value and its scale.
    free: Vec<(Var, f64, f64)>,
}

impl Newton {
    /// Gaussian elimination picks a variable for each independent equation. It prefers low degrees
    /// and few occurrences, which keep the number field small.
    pub fn square_part(&self, terrain: &Terrain, budget: &Budget) -> Limited<SquarePart> {
        let scales = self.scales(terrain);
        let mut chosen = self.chosen(terrain, &scales);
        chosen.retain(Chosen::is_equation);
        budget.spend(chosen.len().pow(2) * scales.len() / 10)?;
        let equations =
            Vec::from_iter(chosen.iter().map(|one| one.literal.constraint.poly.clone()));
        let mut costs = vec![(0, 0); scales.len()];
        for (var, degree) in equations.iter().flat_map(|poly| poly.degrees()) {
            let cost = &mut costs[terrain.vars.partition_point(|&other| other < var)];
            *cost = (cost.0.max(degree), cost.1 + 1);
        }
        let (mut matrix, mut is_free) = (self.jacobian(&chosen, &scales), vec![true; scales.len()]);
        for at in 0..chosen.len() {
            let row = matrix.row(at).clone_owned();
            let least = NEGLIGIBLE.max(THRESHOLD * row.amax());
            let usable = (0..scales.len()).filter(|&column| row[column].abs() >= least);
            let Some(pivot) = usable.min_by_key(|&column| costs[column]) else { continue };
            is_free[pivot] = false;
            for below in at + 1..chosen.len() {
                let reduced = matrix.row(below) - &row * (matrix[(below, pivot)] / row[pivot]);
                matrix.set_row(below, &reduced);
            }
        }
        let free = (0..scales.len()).filter(|&at| is_free[at]);
        let free = free.map(|at| (terrain.vars[at], self.point[at], scales[at])).collect();
        Ok(SquarePart { equations, free })
    }
}

impl SquarePart {
    /// The simplest values for the free variables within a relative tolerance, and the equations there.
    pub fn rounded(&self, tolerance: f64, budget: &Budget) -> Limited<(Vec<Poly>, Sample)> {
        let mut fixed = Sample::default();
        for &(var, value, scale) in &self.free {
            budget.spend(200)?;
            match [-1.0, 1.0].map(|side| Rational::from_f64(value + side * tolerance * scale)) {
                [Some(low), Some(high)] if low < high => {
                    fixed.set(var, Rational::simplest_between(Some(&low), Some(&high)))
                }
                [low, _] => fixed.set(var, low.unwrap_or_default()),
            }
        }
        let at = |poly: &Arc<Poly>| poly.substitute_values(|var| fixed.rational(var), budget);
        Ok((self.equations.iter().map(at).collect::<Limited<_>>()?, fixed))
    }
}
