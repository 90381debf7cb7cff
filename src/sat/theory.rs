//! The hooks by which a theory takes part in the search.

use super::Core;
use crate::budget::{Budget, Limited};
use crate::formula::{BoolVar, Lit};
use crate::proof::Atom;

/// What a theory does when propagation has come to rest.
pub enum Step {
    /// Decide this unassigned literal.
    Decide(Lit),
    /// It has added a clause, implied a literal or raised a conflict.
    Continue,
    /// The assignment is a model.
    Sat,
    /// End the search with no answer.
    GiveUp,
}

/// After `Err` from any hook, the next search calls the hooks again on the same trail.
pub trait Theory {
    /// What a variable stands for, if it is more than a Boolean. Only a proof asks.
    fn atom(&self, _var: BoolVar) -> Option<Atom> {
        None
    }

    /// Reads the new part of the trail, once unit propagation has come to rest. It is called
    /// again as long as it adds to the trail.
    fn propagate(&mut self, _core: &mut Core, _budget: &Budget) -> Limited<()> {
        Ok(())
    }

    /// Adds the other literals of a valid clause that forced the implied `lit`. They are false,
    /// and were so before `lit` was implied.
    fn explain(&mut self, lit: Lit, _clause: &mut Vec<Lit>) {
        unreachable!("{lit:?} was implied by a theory that cannot explain it");
    }

    /// Called when nothing is left to propagate. Once [`Core::next_decision`] has none to offer,
    /// this is the place for the final check.
    fn decide(&mut self, core: &mut Core, _budget: &Budget) -> Limited<Step> {
        Ok(core.next_decision().map_or(Step::Sat, Step::Decide))
    }

    /// The trail is back at `core.level()`, and only its first `kept` literals are as they were.
    fn backtracked(&mut self, _core: &Core, _kept: usize) {}

    /// A clause is about to be learned from a conflict that involved these variables.
    fn learned(&mut self, _core: &mut Core, _clause: &[Lit], _involved: &[BoolVar]) {}

    /// The search is back at level 0 after a restart.
    fn restarted(&mut self, _core: &mut Core) {}
}

/// Propositional search.
pub struct NoTheory;

impl Theory for NoTheory {}
