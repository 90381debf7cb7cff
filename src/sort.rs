//! Stable sorting that compiles to little code.
//!
//! The standard library compiles its whole sort again for each closure, which is about 10 kB each
//! time, and would be a fifth of the program and of the time to build it. Here each caller gets
//! only an insertion sort, and long slices share one sort of indices. The kernel's sorts of terms,
//! and sorts of plain handles, are faster by the standard methods.

use std::cmp::Ordering;

/// Up to this length, insertion is the fastest.
const SHORT: usize = 16;

/// The slice methods `sort`, `sort_by` and so on.
pub trait StableSort<T> {
    fn stable_sort_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn stable_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);

    fn stable_sort_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.stable_sort_by(|a, b| key(a).cmp(&key(b)));
    }

    fn stable_sort(&mut self)
    where
        T: Ord,
    {
        self.stable_sort_by(T::cmp);
    }
}

impl<T> StableSort<T> for [T] {
    fn stable_sort_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        if self.len() > SHORT {
            let order = sorted_indices(self.len(), &mut |a, b| compare(&self[a], &self[b]));
            return permute(order, &mut |a, b| self.swap(a, b));
        }
        for mut index in 1..self.len() {
            while index > 0 && compare(&self[index], &self[index - 1]).is_lt() {
                self.swap(index - 1, index);
                index -= 1;
            }
        }
    }

    fn stable_sort_by_cached_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K) {
        if self.len() > 1 {
            let keys = Vec::from_iter(self.iter().map(key));
            let order = sorted_indices(keys.len(), &mut |a, b| keys[a].cmp(&keys[b]));
            permute(order, &mut |a, b| self.swap(a, b));
        }
    }
}

#[inline(never)]
fn sorted_indices(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order = Vec::from_iter(0..length);
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// Brings the element at `order[i]` to `i`, by following each cycle once.
#[inline(never)]
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut index = start;
        loop {
            let source = std::mem::replace(&mut order[index], index);
            if source == start {
                break;
            }
            swap(index, source);
            index = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_standard_sort_also_on_ties() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..5 * SHORT {
            let given = Vec::from_iter((0..length).map(|index| (random.u8(..8), index)));
            let [mut expected, mut by_key, mut by_cached_key] = [(); 3].map(|()| given.clone());
            expected.sort_by_key(|entry| entry.0);
            by_key.stable_sort_by_key(|entry| entry.0);
            by_cached_key.stable_sort_by_cached_key(|entry| entry.0);
            assert_eq!([by_key, by_cached_key], [expected.clone(), expected]);
        }
    }
}
