//! Hong's operator (1990): as Collins', but a pair needs the reducta of only one of the two.
//!
//! It is complete for any set of polynomials.

use super::collins::Collins;
use super::{Elimination, Operator};
use crate::budget::Limited;
use crate::poly::PolyId;

pub struct Hong;

impl Operator for Hong {
    fn needs_basis(&self) -> bool {
        false
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        Collins.coefficients(p, of)
    }

    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        Collins.single(p, of)
    }

    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        // Either will do, so it is the one with fewer reducta.
        let (of_p, of_q) = (of.reducta(p)?, of.reducta(q)?);
        let (reducta, whole) = if of_p.len() <= of_q.len() { (of_p, q) } else { (of_q, p) };
        let mut found = Vec::new();
        for reductum in reducta {
            found.extend(of.principal_subresultants(reductum, whole)?);
        }
        Ok(found)
    }
}
