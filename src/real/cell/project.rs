//! The part of each projection operator that one sample needs.

use super::cache::Roots;
use super::{Builder, Halt, Invariant};
use crate::budget::Limited;
use crate::poly::{Poly, PolyId, Var};
use crate::settings::Projection;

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
            let ranked = self
                .cache
                .store
                .degrees(factor)
                .iter()
                .map(|d| (self.options.rank[d.0.index()], d.0));
            let level = self.required.entry(ranked.max().expect("not a constant")).or_default();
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
        self.require(id, Invariant::Sign)
    }

    /// The polynomial without the leading terms that vanish at the sample.
    pub(super) fn reductum(&self, poly: PolyId, var: Var) -> Limited<Poly> {
        let mut reductum = Poly::clone(self.cache.store.get(poly));
        while !reductum.is_zero() && self.vanishes(&reductum.leading_coefficient(var))? {
            reductum = reductum.reductum(var);
        }
        Ok(reductum)
    }

    /// Keeps the degree in `var` by the coefficients down to the first that does not vanish.
    fn keep_degree(&mut self, poly: PolyId, var: Var) -> Limited<()> {
        for coefficient in self.cache.store.get(poly).coefficients(var).into_iter().rev() {
            let last = !self.vanishes(&coefficient)?;
            self.require_sign(coefficient)?;
            if last {
                break;
            }
        }
        Ok(())
    }

    /// Brown's theorem: with the discriminant, the leading coefficient keeps the degree, as long
    /// as some coefficient keeps the polynomial from vanishing on a whole line.
    fn keep_leading(&mut self, poly: PolyId, var: Var) -> Limited<()> {
        let mut coefficients = self.cache.store.get(poly).coefficients(var);
        if self.options.projection == Projection::Lazard {
            self.require_sign(coefficients[0].clone())?;
        }
        let leading = coefficients.pop().unwrap_or_default();
        if self.vanishes(&leading)? {
            coefficients.sort_by_key(|c| (c.total_degree(), c.terms().len()));
            for coefficient in coefficients {
                if !self.vanishes(&coefficient)? {
                    self.require_sign(coefficient)?;
                    break;
                }
            }
        }
        self.require_sign(leading)
    }

    fn reduced(&mut self, poly: PolyId, var: Var) -> Limited<PolyId> {
        self.keep_degree(poly, var)?;
        Ok(self.cache.store.intern(self.reductum(poly, var)?))
    }

    /// Keeps the degree of the gcd by the subresultants up to the first that does not vanish.
    fn keep_gcd(&mut self, p: PolyId, q: PolyId, var: Var) -> Limited<()> {
        for &psc in self.cache.store.principal_subresultants(p, q, var, self.budget)?.iter() {
            self.require(psc, Invariant::Sign)?;
            if !self.vanishes(self.cache.store.get(psc))? {
                break;
            }
        }
        Ok(())
    }

    fn is_univariate(&self, poly: PolyId) -> bool {
        self.cache.store.degrees(poly).len() == 1
    }

    /// Makes the roots of a factor that does not vanish on the sample's line continuous functions
    /// on the cell below, constant in number.
    pub(super) fn delineate(&mut self, poly: PolyId, var: Var) -> Limited<()> {
        if self.is_univariate(poly) {
            return Ok(());
        }
        match self.options.projection {
            Projection::Collins | Projection::Hong => {
                let reduced = self.reduced(poly, var)?;
                let slope = self.cache.store.intern(self.cache.store.get(reduced).derivative(var));
                return self.keep_gcd(reduced, slope, var);
            }
            Projection::Mccallum => self.keep_degree(poly, var)?,
            Projection::Brown | Projection::Lazard => self.keep_leading(poly, var)?,
        }
        let discriminant = self.cache.store.discriminant(poly, var, self.budget)?;
        self.require(discriminant, Invariant::Order)
    }

    /// Keeps the sign of `q` on each root of the delineated `p`.
    pub(super) fn keep_apart(&mut self, p: PolyId, q: PolyId, var: Var) -> Result<(), Halt> {
        let rootless = self.roots(p, var)?.is_some_and(|roots| roots.is_empty());
        if p == q || rootless || (self.is_univariate(p) && self.is_univariate(q)) {
            return Ok(());
        }
        if let projection @ (Projection::Collins | Projection::Hong) = self.options.projection {
            let p = self.reduced(p, var)?;
            let q = if projection == Projection::Collins { self.reduced(q, var)? } else { q };
            return Ok(self.keep_gcd(p, q, var)?);
        }
        let resultant = self.cache.store.resultant(p, q, var, self.budget)?;
        if self.cache.store.get(resultant).is_zero() {
            self.cache.split(p, q, self.budget)?;
            return Err(Halt::Split);
        }
        Ok(self.require(resultant, Invariant::Order)?)
    }

    /// The repair for a factor that vanishes on the sample's whole line. Its coefficients keep it
    /// zero. Its order is kept by the partial derivatives up to the first that does not vanish.
    pub(super) fn keep_nullified(
        &mut self,
        poly: PolyId,
        var: Var,
        invariant: Invariant,
    ) -> Limited<()> {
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
            zero.sort_by_cached_key(|p| (p.total_degree(), p.terms().len(), p.clone()));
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
