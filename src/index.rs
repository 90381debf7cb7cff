//! Finds the handle of a value that is stored elsewhere.
//!
//! It keeps each value's hash, so growing, cloning and dropping it touch no value. In a large
//! problem each such touch would miss the cache.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(u32);

impl Digest {
    pub fn of(value: impl Hash) -> Digest {
        let hash = FxBuildHasher.hash_one(value);
        Digest((hash ^ (hash >> 32)) as u32)
    }

    /// The table reads both ends of a hash.
    fn widened(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

#[derive(Clone, Debug)]
pub struct Index<H>(HashTable<(H, Digest)>);

impl<H> Default for Index<H> {
    fn default() -> Self {
        Index(HashTable::new())
    }
}

impl<H: Copy + PartialEq> Index<H> {
    /// `is_it` tells whether a handle stands for the value that has this digest.
    pub fn find(&self, digest: Digest, is_it: impl Fn(H) -> bool) -> Option<H> {
        let fits = |&(handle, own): &(H, Digest)| own == digest && is_it(handle);
        self.0.find(digest.widened(), fits).map(|entry| entry.0)
    }

    /// The value must be new.
    pub fn insert(&mut self, digest: Digest, handle: H) {
        self.0.insert_unique(digest.widened(), (handle, digest), |entry| entry.1.widened());
    }

    /// As [`Self::insert`], but the handle takes the place of one that stands for the same value.
    pub fn replace(&mut self, digest: Digest, handle: H, is_it: impl Fn(H) -> bool) {
        let fits = |&(handle, own): &(H, Digest)| own == digest && is_it(handle);
        self.0.entry(digest.widened(), fits, |entry| entry.1.widened()).insert((handle, digest));
    }

    pub fn remove(&mut self, digest: Digest, handle: H) {
        let entry = self.0.find_entry(digest.widened(), |entry| entry.0 == handle);
        entry.ok().expect("it was inserted").remove();
    }
}
