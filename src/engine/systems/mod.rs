//! Finds models among the exact solutions of equations.
//!
//! If the unit equations have finitely many solutions, the rest is tried at each. Beside that, Newton's
//! method finds points. The variables that the equations leave free there are fixed to short
//! rationals, and the square rest is solved. Coordinates that seem to be rational or equal to others
//! add equations, which single out a solution of low degree among very many.

mod attempt;
mod ideal;
mod newton;
mod pivots;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Model, Problem};
use crate::number::Relation;
use crate::poly::Poly;
use crate::real::{Constraint, Sample};
use crate::theory::Context;
use attempt::Attempt;
pub use ideal::Nullstellensatz;
use newton::{Clauses, Newton};

/// The number of starts of Newton's method.
const MAX_STARTS: usize = 200;
/// The relative errors with which free variables are rounded, the coarsest first.
const TOLERANCES: [f64; 3] = [1e-2, 1e-5, 1e-9];
/// The most work for the equations as they stand, and for those at a numerical point.
const WHOLE_TICKS: u64 = 400_000_000;
const POINT_TICKS: u64 = 20_000_000;
/// The share of the equations as they stand, where that of numerical points is 1.
const WHOLE_SHARE: u64 = 3;

pub struct Systems {
    problem: Arc<Problem>,
    clauses: Clauses,
    rng: Rng,
    /// The equations as they stand.
    whole: Option<Attempt>,
    /// The ticks that those have had, and that numerical points have had.
    spent: [u64; 2],
    /// Those at the last numerical point. The last is tried first.
    attempts: Vec<Attempt>,
    newton: Option<Newton>,
    starts: usize,
    /// The systems that numerical points have led to.
    seen: FxHashSet<Vec<Poly>>,
}

impl Systems {
    pub fn new(problem: Arc<Problem>, seed: u64) -> Systems {
        let units = problem.units().filter(|unit| unit.1.relation == Relation::Eq);
        let equations = units.map(|unit| (*unit.1.poly).clone()).collect();
        let whole = Attempt::new(equations, Sample::default(), WHOLE_TICKS);
        Systems {
            clauses: Clauses::new(&problem),
            problem,
            rng: Rng::with_seed(seed),
            whole: whole.filter(Attempt::has_equations),
            spent: [0; 2],
            attempts: Vec::new(),
            newton: None,
            starts: 0,
            seen: FxHashSet::default(),
        }
    }
}

impl Systems {
    /// A model from the equations as they stand. Once they are used up, they are dropped.
    fn solve_whole(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Model>> {
        let Some(whole) = &mut self.whole else { return Ok(None) };
        let model = whole.run(&self.problem, cx, budget)?;
        self.whole = None;
        cx.stats.add("systems.attempts", 1);
        Ok(model)
    }

    /// A model near a numerical point, or `None` once the starts are used up.
    fn solve_nearby(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Model>> {
        loop {
            while let Some(attempt) = self.attempts.last_mut() {
                if let Some(model) = attempt.run(&self.problem, cx, budget)? {
                    return Ok(Some(model));
                }
                cx.stats.add("systems.attempts", 1);
                self.attempts.pop();
            }
            if self.starts == MAX_STARTS {
                return Ok(None);
            }
            let clauses = &self.clauses;
            let newton = self.newton.get_or_insert_with(|| Newton::new(clauses, &mut self.rng));
            if newton.run(clauses, budget)? {
                let (square, mut systems) = (newton.square_part(clauses, budget)?, Vec::new());
                for tolerance in TOLERANCES.into_iter().rev() {
                    systems.push(square.rounded(tolerance, budget)?);
                }
                // With nothing fixed, these are the equations as they stand.
                systems.retain(|system| self.whole.is_none() || system.1.iter().next().is_some());
                systems.extend(square.recognised(budget)?);
                for (equations, fixed) in systems {
                    let values = fixed.iter().filter_map(|(var, value)| {
                        Some(Poly::clone(
                            &Constraint::bound(var, Relation::Eq, value.as_rational()?).poly,
                        ))
                    });
                    if self.seen.insert(values.chain(equations.iter().cloned()).collect()) {
                        self.attempts.extend(Attempt::new(equations, fixed, POINT_TICKS));
                    }
                }
            }
            (self.newton, self.starts) = (None, self.starts + 1);
        }
    }
}

impl Engine for Systems {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            let has_points = self.starts < MAX_STARTS || !self.attempts.is_empty();
            let is_whole = match (self.whole.is_some(), has_points) {
                (false, false) => return Ok(Outcome::GaveUp),
                (true, true) => self.spent[0] <= WHOLE_SHARE * self.spent[1],
                (has_whole, _) => has_whole,
            };
            let (side, before) = (usize::from(!is_whole), budget.spent());
            // A turn doubles what its side has had, so that a step of any length gets done.
            let found = budget.attempt(100_000 + self.spent[side], || match is_whole {
                true => self.solve_whole(cx, budget),
                false => self.solve_nearby(cx, budget),
            });
            self.spent[side] += budget.spent() - before;
            if let Some(model) = found?.flatten() {
                return Ok(Outcome::Sat(model));
            }
        }
    }
}
