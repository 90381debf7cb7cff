//! Finds models by searching in floating point, and then repairing the point exactly.
//!
//! Cell jumps and numerical descent take turns, each from a new start, with equal shares of the work.

mod descent;
mod jumps;
mod landscape;
mod powers;
mod repair;

use std::sync::Arc;

use fastrand::Rng;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::Problem;
use crate::theory::Context;
use descent::Descent;
use jumps::Jumps;
use landscape::Landscape;
pub use powers::{MAX_POWER, Powers};

/// The starts for each variable before it gives up.
const STARTS_PER_VARIABLE: usize = 100;
/// The steps for each variable before a walk of jumps starts over.
const JUMPS_PER_VARIABLE: usize = 50;
/// A descent asks for one of these margins.
const MARGINS: [f64; 3] = [1e-2, 1e-3, 1e-5];
/// The most ticks for a repair: a constant, and more for each tick of evaluating the clauses.
const REPAIR_TICKS: (u64, u64) = (500_000, 3_000);

enum Walk {
    Jumps(Jumps),
    Descent(Descent),
}

pub struct LocalSearch {
    problem: Arc<Problem>,
    landscape: Landscape,
    rng: Rng,
    walk: Option<Walk>,
    starts: usize,
    /// The work of all jumps, less that of all descents.
    lead: i64,
    /// The fewest false clauses at the end of any walk.
    fewest_false: usize,
}

impl LocalSearch {
    pub fn new(problem: Arc<Problem>, seed: u64) -> Self {
        let landscape = Landscape::new(&problem);
        LocalSearch {
            problem,
            landscape,
            rng: Rng::with_seed(seed),
            walk: None,
            starts: 0,
            lead: 0,
            fewest_false: usize::MAX,
        }
    }

    fn start(&mut self) -> Walk {
        self.starts += 1;
        let (count, rng) = (self.landscape.axes.len(), &mut self.rng);
        if self.lead < 0 {
            return Walk::Jumps(Jumps::new(
                &self.landscape,
                (0..count).map(|_| f64::from(rng.u32(..2))).collect(),
            ));
        }
        let (low, width) = [(-1.0, 2.0), (0.0, 1.0), (-1.0, 2.0), (-8.0, 16.0)][rng.usize(..4)];
        let point = (0..count).map(|_| low + width * rng.f64()).collect();
        Walk::Descent(Descent::new(&self.landscape, point, MARGINS[rng.usize(..MARGINS.len())]))
    }
}

impl Engine for LocalSearch {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        while self.walk.is_some() || self.starts <= STARTS_PER_VARIABLE * self.landscape.axes.len()
        {
            let walk = self.walk.take().unwrap_or_else(|| self.start());
            let (landscape, before) = (&self.landscape, budget.spent());
            let (ended, sign, point, is_close) = match self.walk.insert(walk) {
                Walk::Jumps(jumps) => (
                    jumps.run(
                        landscape,
                        JUMPS_PER_VARIABLE * landscape.axes.len(),
                        &mut self.rng,
                        budget,
                    ),
                    1,
                    &jumps.best.1,
                    jumps.best.0 == 0,
                ),
                Walk::Descent(descent) => (
                    descent.run(landscape, budget),
                    -1,
                    &descent.point,
                    descent.violation < descent.margin.powi(2) * landscape.clauses.len() as f64,
                ),
            };
            self.lead += sign * (1 + budget.spent() - before) as i64;
            ended?;
            let allowance = REPAIR_TICKS.0 + REPAIR_TICKS.1 * landscape.ticks as u64;
            if is_close
                && let Some(Some(model)) = budget.attempt(allowance, || {
                    repair::repair(&self.problem, landscape, point, budget)
                })?
            {
                return Ok(Outcome::Sat(model));
            }
            let values = landscape.values(point);
            let is_false = |clause: &&Vec<_>| {
                Landscape::nearest(clause, &values, 0.0).is_none_or(|pair| pair.1.abs() > 1e-6)
            };
            let false_clauses = landscape.clauses.iter().filter(is_false).count();
            if false_clauses < self.fewest_false {
                self.fewest_false = false_clauses;
                cx.hint = Some(repair::rounded(&self.problem, landscape, point, 1e-2).reals);
            }
            cx.stats.add("local-search.walks", 1);
            self.walk = None;
            budget.spend(2 * landscape.ticks)?;
        }
        Ok(Outcome::GaveUp)
    }
}
