//! For each real variable, the values that the trail still allows, and why.

use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::poly::Var;
use crate::real::{RealSet, cover};
use crate::sort::StableSort;

/// A true literal that has narrowed a feasible set.
pub struct Restriction {
    pub lit: Lit,
    /// What the literal allows by itself.
    allowed: RealSet,
    /// What it and the earlier ones allow.
    remaining: RealSet,
}

pub struct Feasible {
    restrictions: Vec<Vec<Restriction>>,
    /// The variable and the decision level of each restriction, oldest first.
    log: Vec<(Var, usize)>,
    everything: RealSet,
}

impl Feasible {
    pub fn new(reals: usize) -> Feasible {
        let restrictions = (0..reals).map(|_| Vec::new()).collect();
        Feasible { restrictions, log: Vec::new(), everything: RealSet::everything() }
    }

    /// Makes room for the variables `0..reals`.
    pub fn grow(&mut self, reals: usize) {
        debug_assert!(reals >= self.restrictions.len());
        self.restrictions.resize_with(reals, Vec::new);
    }

    pub fn set(&self, var: Var) -> &RealSet {
        self.restrictions[var.index()].last().map_or(&self.everything, |last| &last.remaining)
    }

    /// Narrows the set of `var` to what `lit` allows. Returns whether that changed it.
    pub fn restrict(
        &mut self,
        var: Var,
        lit: Lit,
        allowed: RealSet,
        level: usize,
        budget: &Budget,
    ) -> Limited<bool> {
        debug_assert!(self.log.last().is_none_or(|last| last.1 <= level));
        let Some(remaining) = self.set(var).narrowed(&allowed, budget)? else { return Ok(false) };
        let restrictions = &mut self.restrictions[var.index()];
        // They are large, and most variables of a large problem have one or two.
        restrictions.reserve_exact(usize::from(restrictions.len() < 2));
        restrictions.push(Restriction { lit, allowed, remaining });
        self.log.push((var, level));
        Ok(true)
    }

    pub fn backtrack(&mut self, level: usize) {
        while let Some((var, _)) = self.log.pop_if(|entry| entry.1 > level) {
            self.restrictions[var.index()].pop();
        }
    }

    /// A minimal set of restrictions that leave nothing of an empty set, cheap ones preferred.
    pub fn core<K: Ord>(
        &self,
        var: Var,
        cost: impl Fn(Lit) -> K,
        budget: &Budget,
    ) -> Limited<Vec<&Restriction>> {
        debug_assert!(self.set(var).is_empty());
        let (last, earlier) = self.restrictions[var.index()].split_last().expect("an empty set");
        let mut candidates: Vec<_> = earlier.iter().rev().collect();
        candidates.stable_sort_by_cached_key(|restriction| cost(restriction.lit));
        let sets = Vec::from_iter(candidates.iter().map(|restriction| &restriction.allowed));
        let needed = cover::emptying(last.allowed.clone(), &sets, budget)?;
        Ok([last].into_iter().chain(needed.into_iter().map(|at| candidates[at])).collect())
    }
}

/// The pairs of a core's restrictions whose excluded intervals follow each other along the line.
pub fn neighbours(core: &[&Restriction], budget: &Budget) -> Limited<Vec<(usize, usize)>> {
    cover::neighbours(&Vec::from_iter(core.iter().map(|member| &member.allowed)), budget)
}
