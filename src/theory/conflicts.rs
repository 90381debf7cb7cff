//! Which variables the conflicts of a search were about, to tell a user why it was slow.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::poly::Var;
use crate::sort::StableSort;

/// No more sets of variables than this are told apart.
const CAPACITY: usize = 10_000;

/// By the ascending variables of a constraint: the number of conflicts that it was in.
#[derive(Default)]
pub struct Conflicts(FxHashMap<SmallVec<[Var; 8]>, u64>);

impl Conflicts {
    pub fn note(&mut self, variables: impl Iterator<Item = Var>) {
        let key = variables.collect();
        if self.0.len() < CAPACITY || self.0.contains_key(&key) {
            *self.0.entry(key).or_default() += 1;
        }
    }

    /// The most frequent first.
    pub fn ranked(&self) -> Vec<(&[Var], u64)> {
        let mut all = Vec::from_iter(self.0.iter().map(|(vars, &count)| (&vars[..], count)));
        all.stable_sort_by_key(|&(vars, count)| (std::cmp::Reverse(count), vars));
        all
    }
}
