//! Lazard's operator (1994): leading and trailing coefficients, discriminants and resultants.
//!
//! Its theorem (McCallum, Parusiński and Paunescu, 2019) needs a squarefree basis, and results that
//! keep their *Lazard valuation*. Only its own lifting, by [`residue`], gives that. A single cell
//! keeps orders of vanishing and not valuations, so there the operator rests on Brown's theorem.

use rustc_hash::FxHashMap;

use super::brown::Brown;
use super::mccallum::McCallum;
use super::{Elimination, Operator, Scope};
use crate::budget::{Budget, Limited};
use crate::poly::{Monomial, Poly, PolyId, Var};
use crate::real::Sample;

pub struct Lazard;

impl Operator for Lazard {
    fn needs_basis(&self) -> bool {
        true
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        let mut all = of.nonzero_coefficients(p).into_iter();
        of.intern_all([all.next(), all.next_back()].into_iter().flatten())
    }

    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        McCallum.single(p, of)
    }

    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        McCallum.pair(p, q, of)
    }

    fn points(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        match of.scope {
            Scope::Everywhere { .. } => Ok(Vec::new()),
            Scope::SingleCell(_) => Brown.points(p, of),
        }
    }
}

/// The lexicographically first partial derivative that does not vanish identically once the
/// variables `lifted` have their values. The first of them is the most significant.
pub fn residue(poly: &Poly, lifted: &[Var], sample: &Sample, budget: &Budget) -> Limited<Poly> {
    let mut residue = poly.clone();
    for (at, &var) in lifted.iter().enumerate().filter(|(_, var)| poly.contains(**var)) {
        while vanishes_over(&residue, &lifted[..=at], sample, budget)? {
            residue = residue.derivative(var);
        }
    }
    Ok(residue)
}

/// Whether `poly` is zero whatever the variables outside `fixed` are.
fn vanishes_over(poly: &Poly, fixed: &[Var], sample: &Sample, budget: &Budget) -> Limited<bool> {
    budget.spend((20 + fixed.len()) * poly.terms().len())?;
    let mut coefficients: FxHashMap<Monomial, Vec<_>> = FxHashMap::default();
    for (monomial, coefficient) in poly.terms() {
        let [inner, outer] = [true, false].map(|wanted| {
            let powers = monomial.powers().iter().copied();
            Monomial::from_descending(powers.filter(|power| fixed.contains(&power.0) == wanted))
        });
        coefficients.entry(outer).or_default().push((inner, coefficient.clone()));
    }
    for terms in coefficients.into_values() {
        if !sample.sign(&Poly::from_terms(terms), budget)?.is_zero() {
            return Ok(false);
        }
    }
    Ok(true)
}
