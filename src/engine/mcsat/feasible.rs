//! For each real variable, the values that the trail still allows, and why.

use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::poly::Var;
use crate::real::{Cut, RealSet};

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
        candidates.sort_by_cached_key(|restriction| cost(restriction.lit));
        let (mut core, mut left) = (vec![last], last.allowed.clone());
        // The candidate that empties the set is needed, and those after it are not.
        while !left.is_empty() {
            let (mut trial, mut count) = (left.clone(), 0);
            while !trial.is_empty() {
                trial = trial.intersection(&candidates[count].allowed, budget)?;
                count += 1;
            }
            core.push(candidates[count - 1]);
            left = left.intersection(&candidates[count - 1].allowed, budget)?;
            candidates.truncate(count - 1);
        }
        Ok(core)
    }
}

/// Walks a core's excluded intervals from −∞ to +∞, always taking the one that reaches furthest,
/// and lists the pairs of restrictions that follow each other.
pub fn neighbours(core: &[&Restriction], budget: &Budget) -> Limited<Vec<(usize, usize)>> {
    let excluded: Vec<_> =
        core.iter().map(|restriction| restriction.allowed.clone().complement()).collect();
    let (mut pairs, mut reached) = (Vec::new(), None::<(usize, &Cut)>);
    loop {
        let mut best = reached;
        for (i, (low, high)) in
            excluded.iter().enumerate().flat_map(|(i, set)| set.intervals().map(move |x| (i, x)))
        {
            let touches = match (low, reached) {
                (Some(low), Some((_, end))) => low.compare(end, budget)?.is_le(),
                (low, _) => low.is_none(),
            };
            match high {
                None if touches => {
                    pairs.extend(reached.map(|(previous, _)| (previous, i)));
                    return Ok(pairs);
                }
                Some(high)
                    if touches
                        && best.map_or(Ok(true), |b| {
                            high.compare(b.1, budget).map(|o| o.is_gt())
                        })? =>
                {
                    best = Some((i, high));
                }
                _ => {}
            }
        }
        debug_assert!(
            best.is_some_and(|next| reached.is_none_or(|last| !std::ptr::eq(last.1, next.1))),
            "the intervals leave a gap"
        );
        pairs.extend(reached.zip(best).map(|(previous, next)| (previous.0, next.0)));
        reached = best;
    }
}
