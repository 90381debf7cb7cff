//! Engines that are asked again and again, about a problem that grows in between.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::theory::Context;

pub trait Incremental: Send {
    /// The problem is that of the last call, perhaps with more variables and clauses and with
    /// other assumptions. If nothing has changed, the search goes on from where it was paused.
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome>;

    /// Tells of a model that was found elsewhere, for the next search to start from.
    fn move_to(&mut self, _model: &Model) {}

    /// Makes it fit for an unrelated problem, if it has something to keep. Returns whether it did.
    fn forget_problem(&mut self) -> bool {
        false
    }
}

type Start = fn(Problem, &mut Context, &Budget) -> Limited<Box<dyn Engine>>;

/// Runs an engine that takes no new clauses on a copy of the problem. Its refutation stands however
/// the problem has grown, so it starts again only when it has found a model.
pub struct Snapshot {
    start: Start,
    /// With the copy's number of clauses, and its assumptions.
    search: Option<(Box<dyn Engine>, usize, Vec<Lit>)>,
}

impl Snapshot {
    pub fn new(start: Start) -> Snapshot {
        Snapshot { start, search: None }
    }
}

impl Incremental for Snapshot {
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.search.take_if(|search| search.2 != problem.assumptions);
        loop {
            let Some((engine, clauses, _)) = &mut self.search else {
                budget.spend(10 * problem.clauses.len())?;
                let engine = (self.start)(problem.clone(), cx, budget)?;
                self.search = Some((engine, problem.clauses.len(), problem.assumptions.clone()));
                continue;
            };
            let (outcome, has_grown) = (engine.run(cx, budget)?, *clauses < problem.clauses.len());
            self.search = None;
            match outcome {
                Outcome::Sat(model) if has_grown && !problem.is_satisfied_by(&model, budget)? => {}
                outcome => return Ok(outcome),
            }
        }
    }
}

/// What an engine has taken in of the problem. An engine makes Boolean variables of its own, so
/// it has its own numbers for the problem's.
#[derive(Default)]
pub struct Intake {
    clauses: usize,
    /// The engine's literal for each variable of the problem that it has met.
    literals: FxHashMap<BoolVar, Lit>,
}

impl Intake {
    /// The indices of the clauses that are new, less those that a unit among them satisfies.
    /// So an engine never sees an assertion that came and went while it was not asked.
    pub fn news(&mut self, problem: &Problem) -> Vec<usize> {
        let seen = std::mem::replace(&mut self.clauses, problem.clauses.len());
        let units = problem.clauses[seen..].iter().filter(|clause| clause.len() == 1);
        let units = FxHashSet::from_iter(units.map(|clause| clause[0]));
        let is_open =
            |clause: &[Lit]| clause.len() == 1 || !clause.iter().any(|l| units.contains(l));
        (seen..self.clauses).filter(|&index| is_open(&problem.clauses[index])).collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::branch::IncrementalMcCormick;
    use crate::engine::cdclt::{FULL_CHAIN, IncrementalModules};
    use crate::engine::finders::relaxation::IncrementalRelaxation;
    use crate::engine::finders::repair::Repair;
    use crate::engine::mcsat::{IncrementalMcsat, Strategy};
    use crate::engine::testing::reference;
    use crate::formula::testing::{constraint, problem};
    use crate::poly::testing::for_seeds;
    use crate::settings::{Settings, VarOrder};

    /// Questions come and go on a ring of constraints, and now and then one stays. Returns how many
    /// the engine has refuted, and how many it has satisfied.
    fn answers(make: impl Fn() -> Box<dyn Incremental>) -> [usize; 2] {
        let mut counts = [0; 2];
        for_seeds(6, |rng, budget| {
            let ends = "xyzw".chars().flat_map(|x| [format!("{x} >= -5"), format!("{x} <= 5")]);
            let ring = ["x y + z <= 3", "2 y - z w <= 4", "3 z + w - x <= 2", "x + y - 2 w >= -3"];
            let texts = Vec::from_iter(ends.chain(ring.map(String::from)));
            let mut facts = problem(&Vec::from_iter(texts.iter().map(String::as_str)));
            let (mut extended, mut engine, cx) = (facts.clone(), make(), &mut Context::default());
            for _ in 0..50 {
                let [a, b] = [(); 2].map(|()| rng.choice(["x", "y", "z", "w"]).unwrap());
                let goal = constraint(&format!("7 {a} {b} > {}", rng.i32(-20..200)));
                let (selector, mut whole) = (extended.atoms.fresh().lit(true), facts.clone());
                let lits = [&mut extended, &mut whole].map(|own| own.atoms.literal(goal.clone()));
                extended.clauses.push(vec![!selector, lits[0]]);
                extended.assumptions = vec![selector];
                whole.clauses.push(vec![lits[1]]);
                let (mut slices, expected) = (0..14, reference(&whole, budget)?);
                let run = |n: u32| budget.slice(50 << n, || engine.run(&extended, cx, budget)).ok();
                match slices.find_map(run) {
                    Some(Outcome::Sat(model)) => {
                        assert!(extended.is_satisfied_by(&model, budget)?);
                        counts[1] += 1;
                    }
                    Some(Outcome::Unsat(failed)) => {
                        assert!(expected != Some(true) && failed == [selector], "{whole:?}");
                        counts[0] += 1;
                    }
                    Some(Outcome::GaveUp) | None => {}
                }
                let stays = expected == Some(true) && rng.u32(..12) == 0;
                extended.clauses.push(vec![if stays { selector } else { !selector }]);
                facts = if stays { whole } else { facts };
            }
            Ok(())
        });
        counts
    }

    #[test]
    fn each_incremental_engine_answers_often_and_as_a_fresh_search_does() {
        let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
        let complete = [
            answers(|| Box::new(IncrementalMcsat::new(strategy.clone()))),
            answers(|| Box::new(IncrementalModules::new(FULL_CHAIN))),
            answers(|| Box::new(IncrementalMcCormick::default())),
        ];
        assert!(complete.as_flattened().iter().all(|&count| count > 40), "{complete:?}");
        let finders = [
            answers(|| Box::new(Repair::default())),
            answers(|| Box::new(IncrementalRelaxation::new(0))),
        ];
        assert!(finders.iter().all(|counts| counts[1] > 40), "{finders:?}");
    }
}
