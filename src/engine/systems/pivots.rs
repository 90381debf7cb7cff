//! Which variables the equations at a numerical point determine, and which are free.

use std::sync::Arc;

use super::newton::{Chosen, Clauses, Newton};
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample};

/// Smaller entries of the scaled Jacobian count as zero.
const NEGLIGIBLE: f64 = 1e-7;
/// A pivot is at least this share of the largest entry of its row.
const THRESHOLD: f64 = 1e-2;
/// Values that differ by less than this, relative to their size or to 1, seem to be equal.
const COINCIDENCE: f64 = 1e-10;
/// The most bits in the denominator of a fraction that a value seems to be.
const SHORT: usize = 10;

pub struct SquarePart {
    equations: Vec<Arc<Poly>>,
    /// Each with its value and its scale.
    free: Vec<(Var, f64, f64)>,
    /// The others, with their values.
    determined: Vec<(Var, f64)>,
}

impl Newton {
    /// Gaussian elimination picks a variable for each independent equation. It prefers low degrees
    /// and few occurrences, which keep the number field small.
    pub fn square_part(&self, clauses: &Clauses, budget: &Budget) -> Limited<SquarePart> {
        let scales = self.scales(clauses);
        let mut chosen = self.chosen(clauses, &scales);
        chosen.retain(Chosen::is_equation);
        budget.spend(chosen.len().pow(2) * scales.len() / 10)?;
        let equations =
            Vec::from_iter(chosen.iter().map(|one| one.literal.constraint.poly.clone()));
        let mut costs = vec![(0, 0); scales.len()];
        for (var, degree) in equations.iter().flat_map(|poly| poly.degrees()) {
            let cost = &mut costs[clauses.vars.partition_point(|&other| other < var)];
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
        let free = free.map(|at| (clauses.vars[at], self.point[at], scales[at])).collect();
        let determined = (0..scales.len()).filter(|&at| !is_free[at]);
        let determined = determined.map(|at| (clauses.vars[at], self.point[at])).collect();
        Ok(SquarePart { equations, free, determined })
    }
}

impl SquarePart {
    /// The equations, with those that the point seems to satisfy too: a coordinate is a short
    /// fraction, or up to its sign another coordinate. `None` if there is none, or a variable is free.
    pub fn recognised(&self, budget: &Budget) -> Limited<Option<(Vec<Poly>, Sample)>> {
        let mut more = Vec::new();
        for (at, &(var, value)) in
            self.determined.iter().enumerate().filter(|_| self.free.is_empty())
        {
            budget.spend(200 + at)?;
            let error = COINCIDENCE * value.abs().max(1.0);
            let ends = [value - error, value + error].map(Rational::from_f64);
            let [Some(low), Some(high)] = ends else { continue };
            let simplest = Rational::simplest_between(Some(&low), Some(&high));
            let is_twin = |other: &&(Var, f64)| (other.1.abs() - value.abs()).abs() < error;
            if simplest.denominator().bits() <= SHORT {
                more.push(Poly::clone(&Constraint::bound(var, Relation::Eq, &simplest).poly));
            } else if let Some(&(twin, other)) = self.determined[..at].iter().find(is_twin) {
                let sign = if other * value > 0.0 { -1 } else { 1 };
                more.push(Poly::var(var) + Poly::var(twin).scale(&sign.into()));
            }
        }
        let equations = self.equations.iter().map(|poly| Poly::clone(poly));
        Ok((!more.is_empty()).then(|| (equations.chain(more).collect(), Sample::default())))
    }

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
