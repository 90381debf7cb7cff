//! Collins' operator (1975): the principal subresultant coefficients of all pairs of reducta.
//!
//! Collins' theorem: on a connected set, a polynomial is delineable if its degree and that of its
//! gcd with its derivative are constant. The roots of two stay equal or apart if the degree of their
//! gcd is constant too. Signs are enough for all this, and the polynomials may be any.

use super::{Elimination, Operator};
use crate::budget::Limited;
use crate::poly::PolyId;

pub struct Collins;

impl Operator for Collins {
    fn needs_basis(&self) -> bool {
        false
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        of.leading_coefficients(p)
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
        // A reductum stands for `q` only while `q` keeps its degree.
        let (mut found, others) = (of.leading_coefficients(q)?, of.reducta(q)?);
        for reductum in of.reducta(p)? {
            for &other in &others {
                found.extend(of.principal_subresultants(reductum, other)?);
            }
        }
        Ok(found)
    }
}
