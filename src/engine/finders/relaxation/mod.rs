//! The relaxation method for inequalities (Agmon; Motzkin and Schoenberg), in floating point.
//!
//! It takes a false inequality, moves the point to its other side, and repeats. A move touches only
//! the neighbours of that inequality. So it finds a model of a large and loosely coupled system in
//! linear time and space, and mends an old model in less. Every model is checked exactly.

mod incremental;
mod inequalities;
mod walk;

pub use incremental::IncrementalRelaxation;

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::{Model, Problem};
use crate::poly::Var;
use crate::theory::Context;
use inequalities::{Inequalities, is_usable};
use walk::{Gait, Walk};

/// The most moves of one walk, for each clause.
const MOVES_PER_CLAUSE: usize = 6;
const CLIMBS_PER_CLAUSE: usize = 5_000;
/// And the most work, since one move may touch every clause.
const TICKS_PER_CLAUSE: u64 = 300;

/// One long [climb](Gait::Climb).
pub struct Ascent {
    problem: Arc<Problem>,
    mender: Mender,
}

impl Ascent {
    pub fn new(problem: Arc<Problem>) -> Ascent {
        let mut mender = Mender::new(&problem);
        mender.walk.start(Gait::Climb, CLIMBS_PER_CLAUSE * problem.clauses.len());
        Ascent { problem, mender }
    }
}

impl Engine for Ascent {
    fn run(&mut self, _: &mut Context, budget: &Budget) -> Limited<Outcome> {
        Ok(self.mender.arrive(&self.problem, budget)?.map_or(Outcome::GaveUp, Outcome::Sat))
    }
}

/// Takes points that are nearly models the rest of the way.
pub struct Mender {
    system: Inequalities,
    walk: Walk,
}

impl Mender {
    pub fn new(problem: &Problem) -> Mender {
        let (mut system, mut walk) = (Inequalities::default(), Walk::new(0));
        problem.clauses.iter().for_each(|clause| system.add(clause, problem));
        walk.grow(&system);
        (0..system.count()).for_each(|clause| walk.heed(clause));
        Mender { system, walk }
    }

    /// A model, if a short walk from these values finds one.
    pub fn mend(
        &mut self,
        values: impl Iterator<Item = (Var, f64)>,
        problem: &Problem,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        let Mender { system, walk } = self;
        values.for_each(|(var, value)| walk.set(var.index(), value, system));
        walk.start(Gait::Stride, 20 + system.count());
        self.arrive(problem, budget)
    }

    fn arrive(&mut self, problem: &Problem, budget: &Budget) -> Limited<Option<Model>> {
        let Mender { system, walk } = self;
        if !walk.run(system, budget)? {
            return Ok(None);
        }
        let model = Model { reals: walk.sample(), booleans: Vec::new() };
        Ok(problem.is_satisfied_by(&model, budget)?.then_some(model))
    }
}

/// A model, if each clause has an inequality and a short walk finds one.
pub fn find_model(problem: &Problem, seed: u64, budget: &Budget) -> Limited<Option<Model>> {
    let mut system = Inequalities::default();
    for clause in &problem.clauses {
        budget.spend(clause.len())?;
        if !clause.iter().any(|&lit| is_usable(lit, problem)) {
            return Ok(None);
        }
    }
    for clause in &problem.clauses {
        budget.spend(10 * clause.len())?;
        system.add(clause, problem);
    }
    let order = connected_order(&system, budget)?;
    for gait in [Gait::Leap, Gait::Push] {
        let walk = || walk_from_zero(&system, &order, gait, seed, budget);
        if let Some(Some(walk)) = budget.attempt(TICKS_PER_CLAUSE * system.count() as u64, walk)? {
            drop(system);
            let model = Model { reals: walk.sample(), booleans: Vec::new() };
            budget.spend(10 * problem.reals)?;
            return Ok(problem.is_satisfied_by(&model, budget)?.then_some(model));
        }
    }
    Ok(None)
}

/// The linear clauses go first, and so choose the branch of each curve.
fn walk_from_zero(
    system: &Inequalities,
    order: &[usize],
    gait: Gait,
    seed: u64,
    budget: &Budget,
) -> Limited<Option<Walk>> {
    let mut walk = Walk::new(seed);
    walk.grow(system);
    for wants_linear in [true, false] {
        let is_linear = |clause: usize| system.rows(clause).iter().all(|row| row.is_linear);
        order.iter().filter(|&&c| is_linear(c) == wants_linear).for_each(|&c| walk.heed(c));
        walk.start(gait, MOVES_PER_CLAUSE * system.count());
        if !walk.run(system, budget)? {
            return Ok(None);
        }
    }
    Ok(Some(walk))
}

/// The clauses, breadth first along shared variables. The order in the file then does not matter.
fn connected_order(system: &Inequalities, budget: &Budget) -> Limited<Vec<usize>> {
    let (mut is_listed, mut is_met) = (vec![false; system.count()], vec![false; system.reals()]);
    let (mut order, mut next) = (Vec::with_capacity(system.count()), 0);
    for root in 0..system.count() {
        order.extend((!std::mem::replace(&mut is_listed[root], true)).then_some(root));
        while let Some(&clause) = order.get(next) {
            budget.spend(5)?;
            for var in system.variables(clause) {
                if !std::mem::replace(&mut is_met[var], true) {
                    let clauses = system.clauses_of(var);
                    order.extend(clauses.filter(|&c| !std::mem::replace(&mut is_listed[c], true)));
                }
            }
            next += 1;
        }
    }
    Ok(order)
}
