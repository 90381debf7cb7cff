//! Rewrites that make a problem smaller, each with its way back for models.
//!
//! A rewrite keeps satisfiability under every choice of the assumptions, and never touches their
//! variables, so a core of the result is a core of the input. Each check starts from the
//! assertions anew, so no elimination outlives the assertions that it was right for.

mod bounds;
mod components;
mod equations;
mod factors;
mod integers;
mod monotone;
#[cfg(test)]
mod tests;
mod units;

use std::time::Instant;

pub use components::components;

use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Model, Problem};
use crate::number::Rational;
use crate::poly::Var;
use crate::real::{Constraint, RealSet, SignTable};
use crate::stats::Stats;

/// From this count of terms and literals on, a round takes about as long as an easy search. Another
/// then follows only if the last has shrunk the problem by one part in [`LEAST_GAIN`].
const LARGE: usize = 5_000;
const LEAST_GAIN: usize = 10;
const MAX_ROUNDS: usize = 6;
/// A rewrite's allowance: a constant, and more for each term and literal of the input.
const BASE_TICKS: u64 = 2_000_000;
const TICKS_PER_TERM: u64 = 400;

/// How to extend a model of the rewritten problem to the problem before.
enum Undo {
    Boolean(Lit),
    /// The variable gets a value that satisfies the constraints. One exists.
    Solve(Var, Vec<Constraint>),
    /// The same, with a whole value.
    SolveWhole(Var, Vec<Constraint>),
}

#[derive(Default)]
pub struct WayBack(Vec<Undo>);

/// Returns whether it changed anything. If it is interrupted, the problem is still equivalent.
type Rewrite = fn(&mut Problem, &mut WayBack, &Budget) -> Limited<bool>;

const REWRITES: [(&str, Rewrite); 6] = [
    ("units", units::propagate),
    ("integers", integers::tighten),
    ("bounds", bounds::propagate),
    ("factors", factors::simplify),
    ("equations", equations::solve),
    ("monotone", monotone::eliminate),
];

/// Applies the rewrites in turn until none changes anything, or little of a large problem.
pub fn simplify(problem: &mut Problem, stats: &mut Stats, budget: &Budget) -> Limited<WayBack> {
    let (mut size, mut has_begun) = (problem.size(), false);
    let allowance = BASE_TICKS + TICKS_PER_TERM * size as u64;
    let (mut way_back, mut unchanged) = (WayBack::default(), 0);
    let mut exhausted = [false; REWRITES.len()];
    for (at, &(name, rewrite)) in
        REWRITES.iter().enumerate().cycle().take(MAX_ROUNDS * REWRITES.len())
    {
        if unchanged == REWRITES.len() || problem.clauses.iter().any(Vec::is_empty) {
            break;
        }
        if at == 0 && size >= LARGE && std::mem::replace(&mut has_begun, true) {
            let before = std::mem::replace(&mut size, problem.size());
            if size > before - before / LEAST_GAIN {
                break;
            }
        }
        unchanged += 1;
        if !exhausted[at] {
            budget.poll()?;
            let start = Instant::now();
            let changed = budget.attempt(allowance, || rewrite(problem, &mut way_back, budget))?;
            exhausted[at] = changed.is_none();
            stats.add_time(format!("preprocess.{name}.time"), start.elapsed());
            if changed == Some(true) {
                stats.add(format!("preprocess.{name}.changes"), 1);
                unchanged = 1;
            }
        }
    }
    Ok(way_back)
}

impl WayBack {
    pub fn extend(&self, model: &mut Model, budget: &Budget) -> Limited<()> {
        for undo in self.0.iter().rev() {
            match undo {
                Undo::Boolean(lit) => {
                    model.booleans.resize(model.booleans.len().max(lit.var().index() + 1), false);
                    model.booleans[lit.var().index()] = lit.is_positive();
                }
                Undo::Solve(var, constraints) | Undo::SolveWhole(var, constraints) => {
                    let mut allowed = RealSet::everything();
                    for Constraint { poly, relation } in constraints {
                        let solutions =
                            SignTable::new(poly, *var, &model.reals, budget)?.solutions(*relation);
                        allowed = allowed.intersection(&solutions, budget)?;
                    }
                    let value = match undo {
                        Undo::SolveWhole(..) => {
                            allowed.simplest_whole(budget)?.map(|n| Rational::from(n).into())
                        }
                        _ => allowed.simplest(budget)?,
                    };
                    model.reals.set(*var, value.expect("the rewrite saw to it"));
                }
            }
        }
        Ok(())
    }
}
