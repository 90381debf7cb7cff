//! The incremental theory modules, behind one small trait.

mod cad;
mod crc;
mod sturm;
mod vs;

use crate::budget::{Budget, Limited};
use crate::poly::PolyStore;
use crate::real::cell::CellCache;
use crate::real::{Constraint, Sample};
use crate::settings::Settings;
use crate::stats::Stats;

/// What the modules and engines of one thread share. It outlives a check, and so do its caches.
#[derive(Default)]
pub struct Context {
    pub settings: Settings,
    pub store: PolyStore,
    pub cells: CellCache,
    pub stats: Stats,
    /// The best point that a search has come across, for other engines to start from.
    pub hint: Option<Sample>,
}

/// Names a constraint while a module holds it. Ids are small, so they may index a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub u32);

/// A module's answer about the conjunction that it holds.
#[derive(Debug)]
pub enum Verdict<Id = ConstraintId> {
    /// A model. A variable without a value is 0.
    Sat(Sample),
    /// Some of the constraints, which have no common solution.
    Infeasible(Vec<Id>),
    /// Disjunctions that hold at every point, and that the search must take in before it goes on.
    Lemmas(Vec<Vec<Constraint>>),
    /// The next module gets the same constraints.
    NotMine,
}

/// The modules further down the chain, for a transformed subproblem.
pub trait Backend {
    /// Decides a conjunction, and names constraints by their position in it. Never gives lemmas.
    /// The modules behind it see only what differs from their last call.
    fn solve(
        &mut self,
        constraints: &[Constraint],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>>;
}

/// An incremental decision procedure for conjunctions of constraints.
pub trait Module: Send {
    /// Cheap: the work belongs in `check`, where it can be interrupted.
    fn add(&mut self, id: ConstraintId, constraint: &Constraint);

    /// Constraints leave in any order.
    fn remove(&mut self, id: ConstraintId);

    /// After `Err` the module is intact, and the next call goes on from what it had found.
    fn check(
        &mut self,
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict>;
}
