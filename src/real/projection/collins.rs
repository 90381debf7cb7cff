//! Collins' operator (1975): the principal subresultant coefficients of all pairs of reducta.
//!
//! It is complete for any set of polynomials.

use super::{Elimination, Operator};
use crate::budget::Limited;
use crate::poly::PolyId;

pub struct Collins;

impl Operator for Collins {
    fn needs_basis(&self) -> bool {
        false
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let reducta = of.reducta(p)?.into_iter();
        reducta.map(|r| of.intern(of.store.get(r).leading_coefficient(of.var))).collect()
    }

    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let mut found = Vec::new();
        for reductum in of.reducta(p)? {
            let derivative = of.intern(of.store.get(reductum).derivative(of.var))?;
            found.extend(of.principal_subresultants(reductum, derivative)?);
        }
        Ok(found)
    }

    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let (mut found, others) = (Vec::new(), of.reducta(q)?);
        for reductum in of.reducta(p)? {
            for &other in &others {
                found.extend(of.principal_subresultants(reductum, other)?);
            }
        }
        Ok(found)
    }
}
