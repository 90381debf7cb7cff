//! What one cell's construction leaves for the next: projections, factors and roots.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::poly::{PolyId, PolyStore, Var};
use crate::real::{Algebraic, Sample};

/// The cache is emptied when its polynomials take more memory than this.
const MAX_BYTES: usize = 160 << 20;

/// `None` where the polynomial vanishes on the whole line.
pub(super) type Roots = Option<Arc<[Algebraic]>>;

#[derive(Default)]
pub struct CellCache {
    pub store: PolyStore,
    /// Factors that only a vanishing resultant has brought to light.
    splits: FxHashMap<PolyId, [PolyId; 2]>,
    /// The roots over the last sample, with the values of the other variables there.
    roots: FxHashMap<(PolyId, Var), (Vec<Algebraic>, Roots)>,
}

impl CellCache {
    /// Bounds the memory. Ids from before the call are void after it.
    pub fn collect(&mut self) {
        if self.store.bytes() > MAX_BYTES {
            *self = CellCache::default();
        }
    }

    /// The distinct factors, as fine as they are known.
    pub(super) fn factors(&mut self, poly: PolyId, budget: &Budget) -> Limited<Vec<PolyId>> {
        Ok(self.powers(poly, budget)?.into_iter().map(|power| power.0).collect())
    }

    /// The same, each with its exponent.
    pub(super) fn powers(&mut self, poly: PolyId, budget: &Budget) -> Limited<Vec<(PolyId, u32)>> {
        let (mut pending, mut factors) = (vec![(poly, 1)], Vec::new());
        while let Some((poly, outer)) = pending.pop() {
            for &(factor, power) in &self.store.factors(poly, budget)?.factors {
                match self.splits.get(&factor) {
                    Some(parts) => pending.extend(parts.map(|part| (part, outer * power))),
                    None => factors.push((factor, outer * power)),
                }
            }
        }
        Ok(factors)
    }

    /// Records the common divisor of two different factors.
    pub(super) fn split(&mut self, p: PolyId, q: PolyId, budget: &Budget) -> Limited<()> {
        let common = self.store.get(p).gcd(self.store.get(q), budget)?;
        debug_assert!(p != q && !common.is_constant());
        for whole in [p, q] {
            let rest = self.store.get(whole).div(&common, budget)?;
            if !rest.is_constant() {
                self.splits
                    .insert(whole, [rest, common.clone()].map(|part| self.store.intern(part)));
            }
        }
        Ok(())
    }

    pub(super) fn roots(
        &mut self,
        poly: PolyId,
        var: Var,
        sample: &Sample,
        budget: &Budget,
    ) -> Limited<Roots> {
        let others =
            || self.store.degrees(poly).iter().filter(|d| d.0 != var).map(|d| sample.value(d.0));
        budget.spend(8)?;
        if let Some((values, roots)) = self.roots.get(&(poly, var))
            && others().zip(values).all(|(now, then)| now.is_same(then))
        {
            return Ok(roots.clone());
        }
        let roots = sample.roots(self.store.get(poly), var, budget)?.map(Arc::from);
        self.roots.insert((poly, var), (others().cloned().collect(), roots.clone()));
        Ok(roots)
    }
}
