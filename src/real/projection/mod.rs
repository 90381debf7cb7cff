//! Projection operators, and the set of polynomials that one of them builds step by step.
//!
//! Each operator has one file, with its theorem and its rules. The full projection ([`Projector`])
//! and the single cell ([`Local`]) apply the same rules, and differ only in their [`Scope`].

mod brown;
mod collins;
mod hong;
mod lazard;
mod local;
mod mccallum;
mod nullified;
mod projector;
mod schedule;
#[cfg(test)]
mod tests;

pub use local::{Invariant, Local, Obligation, Subject, reductum_at};
pub use nullified::Repair;
pub use projector::{Completion, LevelSize, Options, Projector};

use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, PolyStore, Var};
use crate::real::Sample;
use crate::settings::Projection;

/// For which cells below a projection must serve.
#[derive(Clone, Copy)]
enum Scope<'a> {
    Everywhere {
        /// Whether to go on below a leading coefficient that can never vanish.
        all_reducta: bool,
    },
    /// The one around this sample. There a polynomial that keeps its sign vanishes throughout or
    /// nowhere, and the sample tells which, so only one case of each rule is needed.
    SingleCell(&'a Sample),
}

/// The elimination of one variable.
struct Elimination<'a> {
    var: Var,
    scope: Scope<'a>,
    store: &'a mut PolyStore,
    budget: &'a Budget,
    /// If it is wanted: each result so far, with where it comes from.
    noted: Option<&'a mut Vec<(Subject<PolyId>, PolyId)>>,
}

/// The rules of a projection. Each takes polynomials that are primitive in the variable, and gives
/// polynomials without it, which must be invariant on a connected cell below.
///
/// The results of `coefficients`, `points` and `single` together *delineate* `p`: its real roots
/// are continuous functions on the cell, constant in number and multiplicity.
trait Operator {
    /// Whether the polynomials must be squarefree and pairwise coprime. These are the operators
    /// that need more than the signs of what `single` and `pair` give.
    fn needs_basis(&self) -> bool;

    /// What keeps the degree of `p`.
    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What keeps the roots of `p` apart from each other.
    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What keeps the sign of `q` on each root of the delineated `p`. Around a sample nothing may
    /// be assumed of `q`: on a section and under an equation it is not delineated.
    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>>;

    /// What is needed besides, so that no point over which `p` vanishes identically hides in a cell.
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

    /// Leaves out the constants, which keep their signs anyway.
    fn intern_all(&mut self, polys: impl IntoIterator<Item = Poly>) -> Limited<Vec<PolyId>> {
        let polys = polys.into_iter().filter(|poly| !poly.is_constant());
        polys.map(|poly| self.intern(poly).map(|id| self.note(Subject::Poly(id), id))).collect()
    }

    fn note(&mut self, subject: Subject<PolyId>, result: PolyId) -> PolyId {
        self.noted.iter_mut().for_each(|noted| noted.push((subject, result)));
        result
    }

    /// The nonzero coefficients, the leading one first.
    fn nonzero_coefficients(&self, p: PolyId) -> Vec<Poly> {
        let all = self.store.get(p).coefficients(self.var);
        all.into_iter().rev().filter(|c| !c.is_zero()).collect()
    }

    /// Whether a polynomial that keeps its sign may be zero on a cell of the scope.
    fn may_vanish(&self, poly: &Poly) -> Limited<bool> {
        match self.scope {
            Scope::Everywhere { all_reducta } => {
                Ok(all_reducta || poly.is_zero() || !poly.is_constant())
            }
            Scope::SingleCell(sample) => Ok(sample.sign(poly, self.budget)?.is_zero()),
        }
    }

    /// The coefficients from the top down to the first that cannot vanish. Their signs fix the degree.
    fn leading_coefficients(&mut self, p: PolyId) -> Limited<Vec<PolyId>> {
        let mut leading = Vec::new();
        for coefficient in self.nonzero_coefficients(p) {
            let is_last = !self.may_vanish(&coefficient)?;
            leading.push(coefficient);
            if is_last {
                break;
            }
        }
        self.intern_all(leading)
    }

    /// What can be left of `p` without its vanishing leading terms, on a cell where
    /// [`Self::leading_coefficients`] keep their signs.
    fn reducta(&mut self, p: PolyId) -> Limited<Vec<PolyId>> {
        if let Scope::SingleCell(sample) = self.scope {
            let reductum = reductum_at(self.store.get(p), self.var, sample, self.budget)?;
            return Ok(vec![self.intern(reductum)?]);
        }
        let (mut reducta, mut rest) = (Vec::new(), Poly::clone(self.store.get(p)));
        while !rest.is_zero() {
            let is_last = !self.may_vanish(&rest.leading_coefficient(self.var))?;
            let next = if is_last { Poly::zero() } else { rest.reductum(self.var) };
            reducta.push(self.intern(std::mem::replace(&mut rest, next))?);
        }
        Ok(reducta)
    }

    /// What keeps the degree of the gcd, on a cell where the leading coefficient of `p` does not
    /// vanish. That degree is the index of the first principal subresultant coefficient that is
    /// not zero, and that of `p` if there is none.
    ///
    /// If `q` has the lower degree n, the sequence ends with `psc_n`, a power of its leading
    /// coefficient. That one tells a `q` that divides `p` from one that vanishes identically.
    fn principal_subresultants(&mut self, p: PolyId, q: PolyId) -> Limited<Vec<PolyId>> {
        self.budget.spend(10)?;
        let mut all = self.store.principal_subresultants(p, q, self.var, self.budget)?.to_vec();
        if let Scope::SingleCell(_) = self.scope {
            for at in 0..all.len() {
                self.note(
                    Subject::Subresultant { pair: [p, q], var: self.var, index: at as u32 },
                    all[at],
                );
                if !self.may_vanish(self.store.get(all[at]))? {
                    all.truncate(at + 1);
                    return Ok(all);
                }
            }
        }
        if self.store.degree(q, self.var) < self.store.degree(p, self.var) {
            all.extend(self.intern_all([self.store.get(q).leading_coefficient(self.var)])?);
        }
        Ok(all)
    }
}
