//! Finds models among the exact solutions of equations.
//!
//! If the unit equations have finitely many solutions, the rest is tried at each. Otherwise Newton's
//! method finds a point, the variables that its equations leave free are fixed to short rationals,
//! and the square rest is solved.

mod attempt;
mod newton;
mod pivots;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fastrand::Rng;

use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::Relation;
use crate::real::Sample;
use crate::theory::Context;
use attempt::Attempt;
use newton::{Newton, Terrain};

/// It gives up after so many starts of Newton's method.
const MAX_STARTS: usize = 200;
/// The relative errors with which free variables are rounded, the coarsest first.
const TOLERANCES: [f64; 3] = [1e-2, 1e-5, 1e-9];
/// The most work for the equations as they stand, and for those at a numerical point.
const WHOLE_TICKS: u64 = 400_000_000;
const POINT_TICKS: u64 = 20_000_000;

pub struct Systems {
    problem: Arc<Problem>,
    terrain: Terrain,
    rng: Rng,
    /// The last is tried first.
    attempts: Vec<Attempt>,
    newton: Option<Newton>,
    starts: usize,
}

impl Systems {
    pub fn new(problem: Arc<Problem>, seed: u64) -> Systems {
        let units = problem.units().filter(|unit| unit.1.relation == Relation::Eq);
        let equations = units.map(|unit| (*unit.1.poly).clone()).collect();
        let whole = Attempt::new(equations, Sample::default(), WHOLE_TICKS);
        Systems {
            terrain: Terrain::new(&problem),
            problem,
            rng: Rng::with_seed(seed),
            attempts: Vec::from_iter(whole.filter(Attempt::has_equations)),
            newton: None,
            starts: 0,
        }
    }
}

impl Engine for Systems {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            while let Some(attempt) = self.attempts.last_mut() {
                if let Some(model) = attempt.run(&self.problem, cx, budget)? {
                    return Ok(Outcome::Sat(model));
                }
                cx.stats.add("systems.attempts", 1);
                self.attempts.pop();
            }
            if self.starts == MAX_STARTS {
                return Ok(Outcome::GaveUp);
            }
            let terrain = &self.terrain;
            let newton = self.newton.get_or_insert_with(|| Newton::new(terrain, &mut self.rng));
            if newton.run(terrain, budget)? {
                let (square, mut attempts) = (newton.square_part(terrain, budget)?, Vec::new());
                for tolerance in TOLERANCES.into_iter().rev() {
                    let (equations, fixed) = square.rounded(tolerance, budget)?;
                    attempts.extend(Attempt::new(equations, fixed, POINT_TICKS));
                }
                self.attempts = attempts;
            }
            (self.newton, self.starts) = (None, self.starts + 1);
        }
    }
}
