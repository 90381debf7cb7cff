//! What a level asks of the cell below it. The rules are those of the chosen projection operator.

use super::cache::Roots;
use super::{Abort, Builder, Options};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, Var};
use crate::real::projection::{Invariant, Local, Obligation, Subject, reductum_at};
use crate::sort::StableSort;

impl Builder<'_> {
    pub(super) fn roots(&mut self, poly: PolyId, var: Var) -> Limited<Roots> {
        self.cache.roots(poly, var, self.options.sample, self.budget)
    }

    pub(super) fn vanishes(&self, poly: &Poly) -> Limited<bool> {
        Ok(self.options.sample.sign(poly, self.budget)?.is_zero())
    }

    fn require(&mut self, poly: PolyId, invariant: Invariant) -> Limited<()> {
        let mut factors = self.cache.factors(poly, self.budget)?;
        self.budget.spend(10 * factors.len())?;
        if invariant == Invariant::Sign && factors.len() > 1 {
            // One factor that stays zero keeps the product zero.
            for at in 0..factors.len() {
                if self.vanishes(self.cache.store.get(factors[at]))? {
                    factors = vec![factors[at]];
                    break;
                }
            }
        }
        for factor in factors {
            let ranked =
                self.cache.store.degrees(factor).iter().map(|d| ((self.options.rank)(d.0), d.0));
            let top = ranked.max().expect("not a constant");
            debug_assert!(self.lowest_built.is_none_or(|built| top < built), "its level is closed");
            let level = self.required.entry(top).or_default();
            let needed = level.entry(factor).or_insert(invariant);
            *needed = invariant.max(*needed);
        }
        Ok(())
    }

    pub(super) fn require_sign(&mut self, poly: Poly) -> Limited<()> {
        if poly.is_constant() {
            return Ok(());
        }
        self.budget.spend(10 + 8 * poly.terms().len())?;
        let id = self.cache.store.intern(poly.normalized());
        self.note(|notes| notes.factored.push((Subject::Poly(id), id)));
        self.require(id, Invariant::Sign)
    }

    fn is_univariate(&self, poly: PolyId) -> bool {
        self.cache.store.degrees(poly).len() == 1
    }

    fn rules(&mut self, var: Var) -> Local<'_> {
        let Options { projection, sample, .. } = self.options;
        let noted = self.notes.as_mut().map(|notes| &mut notes.factored);
        Local::new(projection, var, sample, &mut self.cache.store, self.budget).noting(noted)
    }

    fn meet(&mut self, obligations: Vec<Obligation>) -> Limited<()> {
        obligations.into_iter().try_for_each(|owed| self.require(owed.poly, owed.invariant))
    }

    /// Makes the roots of a factor that does not vanish on the sample's line continuous functions
    /// on the cell below, constant in number.
    pub(super) fn delineate(&mut self, poly: PolyId, var: Var) -> Limited<()> {
        if self.is_univariate(poly) {
            return Ok(());
        }
        debug_assert!(!self.is_nullified(poly, var));
        self.delineated.push(poly);
        let obligations = self.rules(var).delineation(poly)?;
        self.meet(obligations)
    }

    pub(super) fn is_delineated(&self, poly: PolyId) -> bool {
        self.is_univariate(poly) || self.delineated.contains(&poly)
    }

    /// For assertions: it spends nothing, so that they do not change the search.
    fn is_nullified(&self, poly: PolyId, var: Var) -> bool {
        let (poly, budget) = (self.cache.store.get(poly), &Budget::unlimited());
        reductum_at(poly, var, self.options.sample, budget).is_ok_and(|rest| rest.is_zero())
    }

    /// Keeps the sign of `q` on each root of the delineated `p`. If `q` is delineated too, their
    /// roots then keep their order.
    pub(super) fn keep_apart(&mut self, p: PolyId, q: PolyId, var: Var) -> Result<(), Abort> {
        debug_assert!(self.is_delineated(p));
        let rootless = self.roots(p, var)?.is_some_and(|roots| roots.is_empty());
        if p == q || rootless || (self.is_univariate(p) && self.is_univariate(q)) {
            return Ok(());
        }
        match self.rules(var).separation(p, q)? {
            Some(obligations) => Ok(self.meet(obligations)?),
            None => {
                self.cache.split(p, q, self.budget)?;
                Err(Abort::Split)
            }
        }
    }

    /// The repair for a factor that vanishes on the sample's whole line. Its coefficients keep it
    /// zero. Its order is kept by the partial derivatives up to the first that does not vanish.
    pub(super) fn keep_nullified(
        &mut self,
        poly: PolyId,
        var: Var,
        invariant: Invariant,
    ) -> Limited<()> {
        debug_assert!(self.is_nullified(poly, var));
        let poly = Poly::clone(self.cache.store.get(poly));
        poly.coefficients(var).into_iter().try_for_each(|c| self.require_sign(c))?;
        let mut zero = vec![poly];
        if invariant == Invariant::Sign {
            return Ok(());
        }
        loop {
            let partials = zero
                .iter()
                .flat_map(|p| p.variables().into_iter().map(|v| p.derivative(v).normalized()));
            zero = partials.collect();
            zero.stable_sort_by_cached_key(|p| (p.total_degree(), p.terms().len(), p.clone()));
            zero.dedup();
            for partial in &zero {
                if !self.vanishes(partial)? {
                    return self.require_sign(partial.clone());
                }
            }
            zero.iter().try_for_each(|partial| self.require_sign(partial.clone()))?;
        }
    }
}
