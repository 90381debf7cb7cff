//! Hong's operator (1990): as Collins', but a pair needs the reducta of only one of the two.
//!
//! Hong's theorem: the principal subresultant coefficients give the degree of the gcd as long as
//! one of the two leading coefficients does not vanish. The sequence must be whole, with the other's
//! leading coefficient at its end. Signs are enough, and the polynomials may be any.

use super::collins::Collins;
use super::{Elimination, Operator, Scope};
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
        let (mut reducta, mut whole) = (of.reducta(p)?, q);
        // A full projection delineates both, so it may take the one with fewer reducta.
        if let Scope::Everywhere { .. } = of.scope
            && let of_q = of.reducta(q)?
            && of_q.len() < reducta.len()
        {
            (reducta, whole) = (of_q, p);
        }
        let mut found = Vec::new();
        for reductum in reducta {
            found.extend(of.principal_subresultants(reductum, whole)?);
        }
        Ok(found)
    }
}
