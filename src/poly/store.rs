//! Interned polynomials, with their factors, resultants and discriminants cached.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Factorization, Poly, Var};
use crate::budget::{Budget, Limited};

/// Equal polynomials in one store have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PolyId(u32);

impl PolyId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct Entry {
    poly: Arc<Poly>,
    degrees: Box<[(Var, u32)]>,
    factors: Option<Arc<Factorization<PolyId>>>,
}

#[derive(Default)]
pub struct PolyStore {
    entries: Vec<Entry>,
    bytes: usize,
    factors_fully: bool,
    ids: FxHashMap<Arc<Poly>, PolyId>,
    resultants: FxHashMap<(PolyId, PolyId, Var), PolyId>,
    discriminants: FxHashMap<(PolyId, Var), PolyId>,
    subresultants: FxHashMap<(PolyId, PolyId, Var), Arc<[PolyId]>>,
}

impl PolyStore {
    /// Interns the polynomial as it is.
    pub fn intern(&mut self, poly: impl Into<Arc<Poly>>) -> PolyId {
        *self.ids.entry(poly.into()).or_insert_with_key(|poly| {
            let degrees = poly.degrees().into();
            self.bytes +=
                300 + poly.terms().iter().map(|term| 56 + term.1.bits() / 8).sum::<usize>();
            self.entries.push(Entry { poly: poly.clone(), degrees, factors: None });
            PolyId(self.entries.len() as u32 - 1)
        })
    }

    /// About how much memory the store holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn get(&self, id: PolyId) -> &Arc<Poly> {
        &self.entries[id.index()].poly
    }

    /// Each variable with its degree, in ascending order of variables.
    pub fn degrees(&self, id: PolyId) -> &[(Var, u32)] {
        &self.entries[id.index()].degrees
    }

    pub fn degree(&self, id: PolyId, var: Var) -> u32 {
        self.degrees(id).iter().find(|entry| entry.0 == var).map_or(0, |entry| entry.1)
    }

    /// From now on factors are irreducible, where that is affordable. Ids stay valid.
    pub fn factor_fully(&mut self) {
        if !std::mem::replace(&mut self.factors_fully, true) {
            self.entries.iter_mut().for_each(|entry| entry.factors = None);
        }
    }

    /// Factors of different polynomials may still share a divisor; see [`Self::coprime_basis`].
    pub fn factors(&mut self, id: PolyId, budget: &Budget) -> Limited<Arc<Factorization<PolyId>>> {
        if let Some(known) = &self.entries[id.index()].factors {
            return Ok(known.clone());
        }
        let Factorization { sign, factors } = match self.factors_fully {
            true => self.get(id).factor_fully(budget)?,
            false => self.get(id).factor(budget)?,
        };
        let factors: Vec<_> = factors.into_iter().map(|(f, n)| (self.intern(f), n)).collect();
        for &(factor, _) in &factors {
            let itself =
                Factorization { sign: self.get(factor).leading_sign(), factors: vec![(factor, 1)] };
            self.entries[factor.index()].factors.get_or_insert_with(|| Arc::new(itself));
        }
        let found = Arc::new(Factorization { sign, factors });
        self.entries[id.index()].factors = Some(found.clone());
        Ok(found)
    }

    /// The resultant up to a constant factor, normalized.
    pub fn resultant(
        &mut self,
        p: PolyId,
        q: PolyId,
        var: Var,
        budget: &Budget,
    ) -> Limited<PolyId> {
        let key = (p.min(q), p.max(q), var);
        if let Some(&known) = self.resultants.get(&key) {
            return Ok(known);
        }
        let found = self.intern(self.get(p).resultant(self.get(q), var, budget)?.normalized());
        self.resultants.insert(key, found);
        Ok(found)
    }

    /// The discriminant up to a constant factor, normalized.
    pub fn discriminant(&mut self, p: PolyId, var: Var, budget: &Budget) -> Limited<PolyId> {
        if let Some(&known) = self.discriminants.get(&(p, var)) {
            return Ok(known);
        }
        let found = self.intern(self.get(p).discriminant(var, budget)?.normalized());
        self.discriminants.insert((p, var), found);
        Ok(found)
    }

    /// The principal subresultant coefficients from `psc_0` up, each normalized.
    pub fn principal_subresultants(
        &mut self,
        p: PolyId,
        q: PolyId,
        var: Var,
        budget: &Budget,
    ) -> Limited<Arc<[PolyId]>> {
        let key = (p.min(q), p.max(q), var);
        if let Some(known) = self.subresultants.get(&key) {
            return Ok(known.clone());
        }
        let found = self.get(p).principal_subresultants(self.get(q), var, budget)?;
        let found: Arc<[_]> = found.into_iter().map(|psc| self.intern(psc.normalized())).collect();
        self.subresultants.insert(key, found.clone());
        Ok(found)
    }

    /// Squarefree, pairwise coprime polynomials, primitive in each variable, of whose powers every
    /// nonzero input is a product, up to a constant.
    pub fn coprime_basis(&mut self, polys: &[PolyId], budget: &Budget) -> Limited<Vec<PolyId>> {
        let (mut unfactored, mut basis) = (polys.to_vec(), Vec::<PolyId>::new());
        while let Some(poly) = unfactored.pop() {
            'factors: for &(factor, _) in &self.factors(poly, budget)?.factors {
                if basis.contains(&factor) {
                    continue;
                }
                for at in 0..basis.len() {
                    let (new, old) = (self.get(factor).clone(), self.get(basis[at]).clone());
                    let common = new.gcd(&old, budget)?;
                    if !common.is_constant() {
                        let parts = [new.div(&common, budget)?, old.div(&common, budget)?, common];
                        basis.swap_remove(at);
                        unfactored.extend(parts.map(|part| self.intern(part)));
                        continue 'factors;
                    }
                }
                basis.push(factor);
            }
        }
        Ok(basis)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::poly;

    #[test]
    fn a_basis_splits_what_factoring_alone_does_not() {
        let (mut store, budget) = (PolyStore::default(), Budget::unlimited());
        let parts = ["x^3 + y^3 + 1", "x^3 + y^3 + x y", "x^3 - y^4 + 2"].map(poly);
        let products = [1, 2].map(|i| store.intern(parts[0].mul(&parts[i], &budget).unwrap()));
        let mut basis = store.coprime_basis(&products, &budget).unwrap();
        let mut expected = parts.map(|part| store.intern(part.normalized()));
        basis.sort();
        expected.sort();
        assert_eq!(basis, expected);
    }
}
