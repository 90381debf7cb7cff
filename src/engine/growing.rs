//! Engines that are asked again and again, about a problem that grows in between.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::theory::Context;

pub trait Growing {
    /// The problem is that of the last call, perhaps with more variables and clauses and with
    /// other assumptions. If nothing has changed, the search goes on from where it was paused.
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome>;
}

/// What an engine has taken of a growing problem. An engine makes Boolean variables of its own, so
/// it has its own numbers for the problem's.
#[derive(Default)]
pub struct Intake {
    clauses: usize,
    /// The engine's literal for each variable of the problem that it has met.
    literals: FxHashMap<BoolVar, Lit>,
}

impl Intake {
    /// The places of the clauses that are new, less those that a unit among them satisfies.
    /// So an engine never sees an assertion that came and went while it was not asked.
    pub fn news(&mut self, problem: &Problem) -> Vec<usize> {
        let seen = std::mem::replace(&mut self.clauses, problem.clauses.len());
        let units = problem.clauses[seen..].iter().filter(|clause| clause.len() == 1);
        let units = FxHashSet::from_iter(units.map(|clause| clause[0]));
        let is_open =
            |clause: &[Lit]| clause.len() == 1 || !clause.iter().any(|l| units.contains(l));
        (seen..self.clauses).filter(|&place| is_open(&problem.clauses[place])).collect()
    }

    /// The engine's literal. `make` gives the one for the variable, if that is new to the engine.
    pub fn literal(&mut self, lit: Lit, make: impl FnOnce(BoolVar) -> Lit) -> Lit {
        let own = *self.literals.entry(lit.var()).or_insert_with(|| make(lit.var()));
        if lit.is_positive() { own } else { !own }
    }

    /// An outcome of the engine under `assumptions`, which stand for those of the problem.
    pub fn translate(&self, outcome: Outcome, assumptions: &[Lit], problem: &Problem) -> Outcome {
        debug_assert_eq!(assumptions.len(), problem.assumptions.len());
        match outcome {
            Outcome::Sat(model) => {
                let mut booleans = vec![false; problem.atoms.count()];
                for (var, own) in &self.literals {
                    booleans[var.index()] = model.boolean(own.var()) == own.is_positive();
                }
                Outcome::Sat(Model { reals: model.reals, booleans })
            }
            Outcome::Unsat(failed) => {
                let failed = FxHashSet::from_iter(failed);
                let pairs = assumptions.iter().zip(&problem.assumptions);
                Outcome::Unsat(pairs.filter(|p| failed.contains(p.0)).map(|p| *p.1).collect())
            }
            Outcome::GaveUp => Outcome::GaveUp,
        }
    }
}
