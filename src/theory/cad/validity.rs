//! For how long what a node holds stays true.
//!
//! Each key is read off the goals and the projection themselves, so no change of theirs can be
//! missed, wherever a search is interrupted.
//!
//! | What a node holds | Stays true |
//! |---|---|
//! | Sign tables and roots | For good: they depend on its sample alone |
//! | Its stack, and the goals that cut it | Within an [`Epoch`]. New polynomials split it further |
//! | That every sample above it fails | For one [`Knowledge`] within that epoch |

use super::goals::Goals;
use crate::real::projection::{Completion, Projector};

/// A time in which the goals stay the same, and the projection's levels only grow at their ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Epoch {
    goals: u64,
    rebuilds: u64,
}

impl Epoch {
    pub fn of(goals: &Goals, projector: &Projector) -> Epoch {
        Epoch { goals: goals.serial(), rebuilds: projector.rebuilds() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifting {
    /// Leaves out the irrational sections and the repairs. It may find a model, and refutes nothing.
    Quick,
    /// Leaves out no cell of this complete projection.
    Thorough(Completion),
}

impl Lifting {
    pub fn is_thorough(self) -> bool {
        self != Lifting::Quick
    }

    /// Whether the projection is still the one that a thorough lifting is about.
    pub fn is_conclusive(self, projector: &Projector) -> bool {
        Some(self) == projector.completion().map(Lifting::Thorough)
    }
}

/// How the samples above a node were searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Knowledge {
    /// The size of the projection on the node's level and those above.
    pub polynomials: usize,
    pub lifting: Lifting,
}
