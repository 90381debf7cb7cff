//! The incremental theory modules, behind one small trait.

#[cfg(test)]
pub mod audit;
mod cad;
mod chain;
mod conjunction;
mod crc;
mod fm;
mod icp;
mod lemmas;
mod linearize;
mod simplex;
mod sturm;
#[cfg(test)]
pub mod testing;
mod vs;

pub use chain::Chain;
pub use lemmas::Lemmas;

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
    /// How often the store has been emptied.
    pub generation: u64,
    pub cells: CellCache,
    pub stats: Stats,
    /// The best point that a search has come across, for other engines to start from.
    pub hint: Option<Sample>,
    /// Disjunctions that hold at every point, so also after any `push` or `pop`.
    pub lemmas: Lemmas,
    #[cfg(test)]
    pub audit: audit::Audit,
}

impl Context {
    /// Voids every id of the store. A module that keeps ids must compare the generation.
    pub fn empty_store(&mut self) {
        (self.store, self.generation) = (PolyStore::default(), self.generation + 1);
    }
}

/// Names a constraint. An id is never given to another one, and is small enough to index a vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub u32);

impl ConstraintId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What an eager module finds out about the announced constraints.
pub struct Implications<'a> {
    /// Whether the search has yet to decide on a constraint.
    pub is_open: &'a dyn Fn(ConstraintId) -> bool,
    /// Constraints that cannot hold, each with the held ones that rule it out.
    pub refuted: Vec<(ConstraintId, Vec<ConstraintId>)>,
}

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

    /// Whether the module is cheap enough for partial assignments. The first eager module of a
    /// chain gets the three calls below, from a SAT core that can use them.
    fn is_eager(&self) -> bool {
        false
    }

    /// Tells of a constraint that may be added later.
    fn announce(&mut self, _id: ConstraintId, _constraint: &Constraint) {}

    /// An incomplete check. Returns an infeasible subset if it finds one.
    fn propagate(
        &mut self,
        _found: &mut Implications,
        _budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        Ok(None)
    }

    /// Whether an announced constraint holds at the module's current point.
    fn holds_now(&self, _id: ConstraintId) -> Option<bool> {
        None
    }
}
