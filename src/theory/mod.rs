//! The incremental theory modules, behind one small trait.

#[cfg(test)]
pub mod audit;
mod cad;
mod chain;
mod conflicts;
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
mod turns;
mod vs;

pub use chain::Chain;
pub use conflicts::Conflicts;
pub use lemmas::Lemmas;
pub use turns::{Attempt, grown};

use crate::budget::{Budget, Limited};
use crate::poly::PolyStore;
use crate::real::cell::CellCache;
use crate::real::{Constraint, Integers, Sample};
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
    /// Kept only for a search in which the variables of the terms have their own numbers.
    pub conflicts: Option<Conflicts>,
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

impl Verdict<usize> {
    /// The same verdict with ids in the place of positions among these members.
    fn named(self, members: &[Member]) -> Verdict {
        match self {
            Verdict::Sat(sample) => Verdict::Sat(sample),
            Verdict::Infeasible(subset) => {
                Verdict::Infeasible(subset.into_iter().map(|at| members[at].0).collect())
            }
            Verdict::Lemmas(lemmas) => Verdict::Lemmas(lemmas),
            Verdict::NotMine => Verdict::NotMine,
        }
    }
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

/// A constraint of the conjunction that a module holds.
pub type Member = (ConstraintId, Constraint);

/// An incremental decision procedure for conjunctions of constraints.
///
/// The chain keeps the conjunction. Only a module with an index of its own needs `add` and `remove`.
pub trait Module: Send {
    /// Cheap: the work belongs in `check`, where it can be interrupted.
    fn add(&mut self, _id: ConstraintId, _constraint: &Constraint) {}

    /// Constraints leave in any order.
    fn remove(&mut self, _id: ConstraintId) {}

    /// After `Err` the module is intact, and the next call goes on from what it had found.
    fn check(
        &mut self,
        held: &[Member],
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict>;

    /// Whether it is of use only on few variables, so that on many it is the last resort.
    fn needs_few_variables(&self) -> bool {
        false
    }

    /// Whether the module is cheap enough for partial assignments. The first eager module of a
    /// chain gets the three calls below, from a SAT core that can use them.
    fn is_eager(&self) -> bool {
        false
    }

    /// Tells which variables are whole, before any constraint on them. The module's verdicts may
    /// rest on that, and then no longer hold for all reals.
    fn note_integers(&mut self, _integers: &Integers) {}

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

    /// Values for the variables, if the module keeps them from call to call. The first such module
    /// of a chain guides the SAT core's decisions, and gets the two calls below.
    fn point(&self) -> Option<&Sample> {
        None
    }

    /// Moves the point until it satisfies the held constraints, or finds an infeasible subset.
    fn mend_point(
        &mut self,
        _cx: &mut Context,
        _budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        unreachable!("only a module with a point is asked to mend it")
    }

    /// Tells that the point has led to an assignment that was too hard to decide.
    fn forget_point(&mut self) {}
}
