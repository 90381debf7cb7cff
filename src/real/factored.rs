//! A constraint that holds at a sample, as constraints on its factors.

use std::sync::Arc;

use super::{Constraint, Sample};
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, PolyStore};

struct Factor {
    poly: Arc<Poly>,
    power: u32,
    /// At the sample.
    sign: Sign,
}

impl Constraint {
    /// Constraints on the factors that are true at the sample and imply this one. Without this the
    /// degrees would double with every elimination.
    pub fn by_factors(
        self,
        sample: &Sample,
        store: &mut PolyStore,
        budget: &Budget,
    ) -> Limited<Vec<Constraint>> {
        if self.poly.is_linear() {
            return Ok(vec![self]);
        }
        let id = store.intern(self.poly.clone());
        let factorization = store.factors(id, budget)?;
        if factorization.factors == [(id, 1)] {
            return Ok(vec![self]);
        }

        let mut factors = Vec::new();
        for &(factor, power) in &factorization.factors {
            let poly = store.get(factor).clone();
            factors.push(Factor { sign: sample.sign(&poly, budget)?, poly, power });
        }
        // The conditions keep the product's sign as it is here, so that must be one that is allowed.
        debug_assert!(
            self.relation
                .holds(factors.iter().fold(factorization.sign, |all, f| all * f.sign.pow(f.power)))
        );
        if let Some(Factor { poly, .. }) =
            factors.iter().filter(|f| f.sign.is_zero()).min_by_key(|f| f.poly.terms().len())
        {
            return Ok(vec![Constraint { poly: poly.clone(), relation: Relation::Eq }]);
        }
        let mut conditions = Vec::new();
        for Factor { poly, power, sign } in factors {
            let sign_matters = power % 2 == 1 && self.relation != Relation::Ne;
            let allowed = |other: Sign| match other {
                Sign::Zero => !self.relation.is_strict(),
                _ => other == sign || !sign_matters,
            };
            conditions.extend(
                Relation::allowing(allowed)
                    .satisfied()
                    .map(|relation| Constraint { poly, relation }),
            );
        }
        Ok(conditions)
    }
}
