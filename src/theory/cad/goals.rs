//! The constraints of one decomposition, by level, and covers made of them.

use smallvec::SmallVec;

use crate::number::Relation;
use crate::poly::{PolyId, PolyStore};
use crate::real::projection::Projector;
use crate::sort::StableSort;

/// A constraint with its polynomial interned.
pub type Goal = (PolyId, Relation);

/// Places in the list of goals, ascending.
pub type Cover = SmallVec<[usize; 6]>;

pub fn unite(cover: &mut Cover, other: &Cover) {
    debug_assert!(cover.is_sorted());
    for goal in other {
        if let Err(at) = cover.binary_search(goal) {
            cover.insert(at, *goal);
        }
    }
}

#[derive(Default)]
pub struct Goals {
    /// How many other lists there were before this one.
    serial: u64,
    list: Vec<Goal>,
    /// Each level's goals with their total degrees, the simplest first.
    levels: Vec<Vec<(usize, u32)>>,
    blamed: Vec<bool>,
}

impl Goals {
    pub fn replace(&mut self, list: Vec<Goal>, projector: &Projector, store: &PolyStore) {
        debug_assert!(list.is_sorted());
        let mut levels = vec![Vec::new(); projector.order().len()];
        for (at, &(poly, _)) in list.iter().enumerate() {
            levels[projector.level_of(poly, store)].push((at, store.get(poly).total_degree()));
        }
        for level in &mut levels {
            level.stable_sort_by_key(|&(at, degree)| (degree, store.degrees(list[at].0).len()));
        }
        *self = Goals { serial: self.serial + 1, blamed: vec![false; list.len()], list, levels };
    }

    pub fn serial(&self) -> u64 {
        self.serial
    }

    pub fn list(&self) -> &[Goal] {
        &self.list
    }

    pub fn get(&self, at: usize) -> Goal {
        self.list[at]
    }

    /// The order in which to try a level's goals on a sample: linear ones, which are cheap to
    /// project, and those that are in the cover already. This makes the cover a greedy one.
    pub fn by_preference(&self, level: usize) -> Vec<usize> {
        let mut goals = self.levels[level].clone();
        goals.stable_sort_by_key(|&(at, degree)| (degree > 1, !self.blamed[at]));
        goals.into_iter().map(|goal| goal.0).collect()
    }

    pub fn blame(&mut self, goals: impl Iterator<Item = usize>) -> Cover {
        let mut cover: Cover = goals.inspect(|&at| self.blamed[at] = true).collect();
        cover.sort_unstable();
        cover
    }
}
