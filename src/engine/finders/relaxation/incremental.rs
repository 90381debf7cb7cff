//! The relaxation method on a problem that grows: each question starts from the last model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::inequalities::Inequalities;
use super::walk::{Gait, Walk};
use crate::budget::{Budget, Limited};
use crate::engine::incremental::Intake;
use crate::engine::{Incremental, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::theory::Context;

/// The moves of a search for a model: a constant, and more for each clause that is new.
const SEARCH_MOVES: (usize, usize) = (1_000, 6);

pub struct IncrementalRelaxation {
    intake: Intake,
    system: Inequalities,
    /// The clauses of the system that each Boolean literal would satisfy.
    guarded: FxHashMap<Lit, Vec<usize>>,
    /// The purely Boolean units.
    units: FxHashSet<Lit>,
    /// The clauses of the system that no move can mend, among them all that are heeded.
    hopeless: Vec<usize>,
    assumptions: Vec<Lit>,
    walk: Walk,
    /// The last model.
    home: Vec<f64>,
}

impl IncrementalRelaxation {
    pub fn new(seed: u64) -> IncrementalRelaxation {
        IncrementalRelaxation {
            intake: Intake::default(),
            system: Inequalities::default(),
            guarded: FxHashMap::default(),
            units: FxHashSet::default(),
            hopeless: Vec::new(),
            assumptions: Vec::new(),
            walk: Walk::new(seed),
            home: Vec::new(),
        }
    }

    /// Starts over if the problem has changed.
    fn catch_up(&mut self, problem: &Problem) {
        let news = self.intake.news(problem);
        if news.is_empty() && self.assumptions == problem.assumptions {
            return;
        }
        news.iter().for_each(|&place| self.take_in(&problem.clauses[place], problem));
        self.assumptions.clone_from(&problem.assumptions);
        self.hopeless.retain(|&clause| self.walk.heeds(clause));
        if self.hopeless.is_empty() {
            for (var, &value) in self.home.iter().enumerate().take(self.system.reals()) {
                self.walk.set(var, value, &self.system);
            }
            self.walk.start(Gait::Leap, SEARCH_MOVES.0 + SEARCH_MOVES.1 * news.len());
        }
    }

    fn take_in(&mut self, lits: &[Lit], problem: &Problem) {
        let booleans = lits.iter().filter(|lit| problem.atoms.atom(lit.var()).is_none());
        if let ([unit], Some(_)) = (lits, booleans.clone().next()) {
            self.units.insert(*unit);
            self.guarded.remove(unit).into_iter().flatten().for_each(|c| self.walk.ignore(c));
        } else if !booleans.clone().any(|lit| self.units.contains(lit)) {
            let clause = self.system.count();
            booleans.for_each(|&lit| self.guarded.entry(lit).or_default().push(clause));
            self.system.add(lits, problem);
            self.hopeless.extend(self.system.rows(clause).is_empty().then_some(clause));
            self.walk.grow(&self.system);
            self.walk.heed(clause);
        }
    }
}

impl Incremental for IncrementalRelaxation {
    /// The next walks start from a model that was found elsewhere.
    fn move_to(&mut self, model: &Model) {
        self.home.clear();
        for (var, _) in model.reals.iter() {
            self.home.resize(var.index(), 0.0);
            self.home.push(model.reals.enclosure(var).low);
        }
    }

    fn run(&mut self, problem: &Problem, _: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.catch_up(problem);
        if !self.hopeless.is_empty() || !self.walk.run(&self.system, budget)? {
            return Ok(Outcome::GaveUp);
        }
        budget.spend(5 * self.system.reals())?;
        let mut model =
            Model { reals: self.walk.sample(), booleans: vec![false; problem.atoms.count()] };
        for lit in self.units.iter().chain(&problem.assumptions) {
            model.booleans[lit.var().index()] = lit.is_positive();
        }
        self.home = self.walk.point().to_vec();
        let is_model = problem.is_satisfied_by(&model, budget)?;
        Ok(if is_model { Outcome::Sat(model) } else { Outcome::GaveUp })
    }
}
