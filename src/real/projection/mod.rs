//! Projection operators, and the set of polynomials that one of them builds step by step.

mod brown;
mod collins;
mod hong;
mod lazard;
mod mccallum;
mod nullified;
mod projector;
mod schedule;
#[cfg(test)]
mod tests;

pub use nullified::Repair;
pub use projector::{LevelSize, Options, Projector};

use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, PolyStore, Var};
use crate::settings::Projection;

/// The elimination of one variable.
struct Elimination<'a> {
    var: Var,
    /// Whether to go on below a leading coefficient that can never vanish.
    all_reducta: bool,
    store: &'a mut PolyStore,
    budget: &'a Budget,
}

/// The parts of a projection. Each takes polynomials that are primitive in the variable.
trait Operator {
    /// Whether the polynomials must be squarefree and pairwise coprime.
    fn needs_basis(&self) -> bool;

    /// What keeps the degree of `p`.
    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What keeps the roots of `p` apart from each other.
    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What keeps the roots of `p` apart from those of `q`.
    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What lifting needs besides, to come across every point over which `p` vanishes identically.
    fn points(&self, _p: PolyId, _of: &mut Elimination) -> Limited<Vec<PolyId>> {
        Ok(Vec::new())
    }
}

fn operator(projection: Projection) -> &'static dyn Operator {
    match projection {
        Projection::Collins => &collins::Collins,
        Projection::Hong => &hong::Hong,
        Projection::Mccallum => &mccallum::McCallum,
        Projection::Brown => &brown::Brown,
        Projection::Lazard => &lazard::Lazard,
    }
}

impl Elimination<'_> {
    fn intern(&mut self, poly: Poly) -> Limited<PolyId> {
        self.budget.spend(10 + 8 * poly.terms().len())?;
        Ok(self.store.intern(poly.normalized()))
    }

    /// The nonzero coefficients, the leading one first.
    fn nonzero_coefficients(&self, p: PolyId) -> Vec<Poly> {
        let all = self.store.get(p).coefficients(self.var);
        all.into_iter().rev().filter(|c| !c.is_zero()).collect()
    }

    /// `p`, then `p` without its leading term, and so on while they can be what is left of `p`.
    fn reducta(&mut self, p: PolyId) -> Limited<Vec<PolyId>> {
        let (mut reducta, mut rest) = (Vec::new(), Poly::clone(self.store.get(p)));
        while !rest.is_zero() {
            let is_last = !self.all_reducta && rest.leading_coefficient(self.var).is_constant();
            let next = if is_last { Poly::zero() } else { rest.reductum(self.var) };
            reducta.push(self.intern(std::mem::replace(&mut rest, next))?);
        }
        Ok(reducta)
    }

    fn principal_subresultants(&mut self, p: PolyId, q: PolyId) -> Limited<Vec<PolyId>> {
        self.budget.spend(10)?;
        Ok(self.store.principal_subresultants(p, q, self.var, self.budget)?.to_vec())
    }
}
