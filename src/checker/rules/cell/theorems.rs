//! The theorems that carry invariance from a connected cell to the cylinder over it.
//!
//! Each function is true only if the invariants found so far meet a theorem's conditions.

use rustc_hash::FxHashSet;

use super::{Invariant, Region, Theorems};
use crate::checker::algebra::{Poly, Var};
use crate::checker::fault::Checked;
use crate::checker::logic::PolyId;
use crate::checker::rules::factors::{Factors, Subject};

impl Region<'_> {
    /// A product keeps its order if all factors do. One factor that stays zero keeps it zero.
    fn invariant_of(&self, subject: Subject) -> Option<Invariant> {
        let Factors::Product(powers) = self.cx.claims.get(subject)? else {
            return Some(Invariant::Zero);
        };
        let each =
            Vec::from_iter(powers.iter().map(|power| self.invariants.get(&power.0).copied()));
        let has = |invariant| each.contains(&invariant);
        if has(Some(Invariant::Zero)) || (has(Some(Invariant::ZeroOfOneOrder)) && has(None)) {
            Some(Invariant::Zero)
        } else if has(Some(Invariant::ZeroOfOneOrder)) {
            Some(Invariant::ZeroOfOneOrder)
        } else {
            (!has(None)).then_some(Invariant::Nonzero)
        }
    }

    fn keeps_order(&self, subject: Subject) -> bool {
        matches!(self.invariant_of(subject), Some(Invariant::Nonzero | Invariant::ZeroOfOneOrder))
    }

    /// `None` unless the polynomial keeps its sign, and otherwise whether that is zero.
    pub(super) fn stays_zero(&self, poly: &Poly) -> Option<bool> {
        if poly.as_constant().is_some() {
            return Some(poly.is_zero());
        }
        let id = self.cx.logic.find(poly)?;
        let invariant = self.invariants.get(&id).copied().or(self.invariant_of(Subject::Poly(id)));
        invariant.map(|invariant| invariant != Invariant::Nonzero)
    }

    /// The polynomial without the leading terms that stay zero, if the next one stays nonzero.
    fn steady_reductum(&self, poly: PolyId, var: Var) -> Checked<Option<Poly>> {
        let mut coefficients = self.cx.logic[poly].coefficients(var);
        while coefficients.pop_if(|top| self.stays_zero(top) == Some(true)).is_some() {}
        let is_steady = coefficients.last().is_some_and(|top| self.stays_zero(top) == Some(false));
        is_steady.then(|| Poly::from_coefficients(var, &coefficients)).transpose()
    }

    /// Whether the gcd of `p` and `q` keeps its degree, where `p` keeps its own.
    ///
    /// That degree is the index of the first principal subresultant coefficient that is not zero.
    /// The last one is a power of a leading coefficient. If `q` has the lower degree and even that
    /// is zero, `q` vanishes on the whole line (Hong, "An improvement of the projection operator in
    /// cylindrical algebraic decomposition", 1990).
    fn keeps_gcd(&self, p: &Poly, q: &Poly, var: Var) -> bool {
        let (m, n) = (p.degree(var), q.degree(var));
        let pair = self.cx.logic.find(p).zip(self.cx.logic.find(q));
        for index in 0..m.min(n) {
            match pair.and_then(|(p, q)| self.invariant_of(Subject::subresultant(p, q, var, index)))
            {
                None => return false,
                Some(Invariant::Nonzero) => return true,
                Some(Invariant::Zero | Invariant::ZeroOfOneOrder) => {}
            }
        }
        m <= n || q.coefficients(var).last().is_some_and(|top| self.stays_zero(top).is_some())
    }

    /// Whether the real roots of `poly` in `var` are continuous functions on the cell that never
    /// meet, and `poly` keeps its degree and vanishes on no whole line.
    ///
    /// *Collins* ("Quantifier elimination for real closed fields by cylindrical algebraic
    /// decomposition", 1975): it is enough that the degree, and that of the gcd with the
    /// derivative, stay the same.
    ///
    /// *McCallum* ("An improved projection operation for cylindrical algebraic decomposition",
    /// 1998): it is enough that the degree stays the same and a discriminant that is not the zero
    /// polynomial keeps its order. The roots are then analytic, and `poly` keeps its order on each.
    /// *Brown* ("Improved projection for cylindrical algebraic decomposition", 2001): with that
    /// discriminant, the degree stays the same if the leading coefficient keeps its sign and `poly`
    /// vanishes on no whole line.
    pub(super) fn is_delineable(&self, poly: PolyId, var: Var) -> Checked<bool> {
        if self.is_in_alone(poly, var) {
            return Ok(true);
        }
        let coefficients = self.cx.logic[poly].coefficients(var);
        Ok(match self.theorems {
            Theorems::Collins => self
                .steady_reductum(poly, var)?
                .is_some_and(|reductum| self.keeps_gcd(&reductum, &reductum.derivative(var), var)),
            Theorems::McCallum => {
                coefficients.last().is_some_and(|top| self.stays_zero(top).is_some())
                    && coefficients.iter().rev().any(|c| self.stays_zero(c) == Some(false))
                    && (coefficients.len() <= 2
                        || self.keeps_order(Subject::Discriminant(poly, var)))
            }
        })
    }

    /// For a delineable `p`: whether `q` keeps its sign on each root of `p`. If `q` is delineable
    /// too, the roots of both therefore keep their order.
    ///
    /// *Collins* and *Hong*: it is enough that the gcd keeps its degree. *McCallum* ("On projection
    /// in CAD-based quantifier elimination with equational constraint", 1999): it is enough that a
    /// resultant that is not the zero polynomial keeps its order.
    pub(super) fn keeps_sign_on(&mut self, p: PolyId, q: PolyId, var: Var) -> Checked<bool> {
        if p == q
            || (self.is_in_alone(p, var) && self.is_in_alone(q, var))
            || self.stack(p, var)?.roots.is_empty()
        {
            return Ok(true);
        }
        Ok(match self.theorems {
            Theorems::McCallum => {
                self.cx.logic[q].degree(var) > 0
                    && self.keeps_order(Subject::subresultant(p, q, var, 0))
            }
            Theorems::Collins => {
                let forms = [Some(self.cx.logic[q].clone()), self.steady_reductum(q, var)?];
                let p = self.steady_reductum(p, var)?;
                p.is_some_and(|p| forms.iter().flatten().any(|q| self.keeps_gcd(&p, q, var)))
            }
        })
    }

    /// For a polynomial that stays zero: whether it keeps its order, by the definition. All partial
    /// derivatives below some order stay zero, and one of that order stays nonzero.
    pub(super) fn keeps_order_by_derivatives(&self, poly: PolyId) -> Checked<bool> {
        let mut partials = FxHashSet::from_iter([self.cx.logic[poly].clone()]);
        loop {
            for partial in std::mem::take(&mut partials) {
                for var in partial.degrees().into_keys() {
                    self.cx.meter.spend(10 * partial.words())?;
                    partials.insert(partial.derivative(var).normalized());
                }
            }
            let each = Vec::from_iter(partials.iter().map(|partial| self.stays_zero(partial)));
            if each.contains(&Some(false)) || each.contains(&None) {
                return Ok(each.contains(&Some(false)));
            }
        }
    }
}
