//! McCallum's operator (1984): coefficients, discriminants and resultants of a squarefree basis.
//!
//! McCallum's theorem: let a squarefree p keep its degree on a connected submanifold, vanish
//! identically nowhere over it, and let its discriminant keep its *order of vanishing* there. Then p
//! is delineable, and keeps its own order on each root. For a pair (1999): if p is delineable and
//! its resultant with a coprime q keeps its order, then q keeps its sign on each root of p.
//!
//! It says nothing of the order of a polynomial that vanishes identically. Whoever meets one
//! must repair that: `nullified.rs` for a full projection, and `keep_nullified` for a cell.

use super::collins::Collins;
use super::{Elimination, Operator, Subject};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, Var};
use crate::real::{Algebraic, Sample};
use crate::sort::StableSort;

pub struct McCallum;

impl Operator for McCallum {
    fn needs_basis(&self) -> bool {
        true
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        Collins.coefficients(p, of)
    }

    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let discriminant = of.store.discriminant(p, of.var, of.budget)?;
        Ok(vec![of.note(Subject::Discriminant(p, of.var), discriminant)])
    }

    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let resultant = of.store.resultant(p, q, of.var, of.budget)?;
        Ok(vec![of.note(Subject::Subresultant { pair: [p, q], var: of.var, index: 0 }, resultant)])
    }
}

/// The roots of a delineating polynomial: a partial derivative of the least order that does not
/// vanish on the whole line. Only there can the order of vanishing of `poly` change.
pub fn delineating_roots(
    poly: &Poly,
    var: Var,
    sample: &Sample,
    budget: &Budget,
) -> Limited<Vec<Algebraic>> {
    let (vars, mut partials) = (poly.variables(), vec![poly.clone()]);
    loop {
        budget.spend(10 * vars.len() * partials.len() * poly.terms().len())?;
        let next = partials.iter().flat_map(|p| vars.iter().map(|&v| p.derivative(v).normalized()));
        partials = next.filter(|partial| !partial.is_zero()).collect();
        partials.stable_sort_by_cached_key(|partial| (partial.degree(var), partial.clone()));
        partials.dedup();
        for partial in &partials {
            if let Some(roots) = sample.roots(partial, var, budget)? {
                return Ok(roots);
            }
        }
    }
}
