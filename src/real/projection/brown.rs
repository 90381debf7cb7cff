//! Brown's operator (2001): as McCallum's, with the leading coefficient alone.
//!
//! Brown's theorem: p keeps its degree on a connected submanifold if its leading coefficient keeps
//! its sign, its discriminant keeps its order, and p vanishes identically over no point. McCallum's
//! theorem then applies. Such a point may lie inside a cell, where no sample shows it. A full
//! projection looks for the points and adds them, and a single cell keeps one coefficient from zero.

use super::mccallum::McCallum;
use super::{Elimination, Operator, Scope};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, Var};
use crate::real::real_roots;
use crate::sort::StableSort;

/// The most ticks spent on the common zeros of one polynomial's coefficients.
const SEARCH_TICKS: u64 = 300_000;

pub struct Brown;

impl Operator for Brown {
    fn needs_basis(&self) -> bool {
        true
    }

    fn coefficients(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        of.intern_all([of.store.get(p).leading_coefficient(of.var)])
    }

    fn single(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        McCallum.single(p, of)
    }

    fn pair(&self, p: PolyId, q: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        McCallum.pair(p, q, of)
    }

    fn points(&self, p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
        if let Scope::SingleCell(_) = of.scope {
            return nonzero_coefficient(p, of);
        }
        let (coefficients, budget) = (of.nonzero_coefficients(p), of.budget);
        let mut vars = of.store.get(p).variables();
        vars.retain(|&var| var != of.var);
        // Coprime polynomials in one variable have no common zero.
        if vars.len() < 2 || coefficients.iter().any(Poly::is_constant) {
            return Ok(Vec::new());
        }
        match budget.attempt(SEARCH_TICKS, || grid(&coefficients, &vars, budget))?.flatten() {
            Some(grid) => grid.into_iter().map(|poly| of.intern(poly)).collect(),
            // With all coefficients, the common zeros are a union of cells.
            None => McCallum.coefficients(p, of),
        }
    }
}

/// The simplest coefficient that does not vanish at the sample, unless the leading one serves.
fn nonzero_coefficient(p: PolyId, of: &mut Elimination) -> Limited<Vec<PolyId>> {
    if !of.may_vanish(&of.store.get(p).leading_coefficient(of.var))? {
        return Ok(Vec::new());
    }
    let mut coefficients = of.store.get(p).coefficients(of.var);
    coefficients.pop();
    coefficients.stable_sort_by_key(|c| (c.total_degree(), c.terms().len()));
    for coefficient in coefficients {
        if !of.may_vanish(&coefficient)? {
            return of.intern_all([coefficient]);
        }
    }
    unreachable!("a polynomial that vanishes on the sample's line is not delineated")
}

/// For each variable a polynomial in it alone that vanishes at all common real zeros of `system`.
/// Empty if there is no such zero, and `None` if they may be infinitely many.
fn grid(system: &[Poly], vars: &[Var], budget: &Budget) -> Limited<Option<Vec<Poly>>> {
    let mut grid = Some(Vec::new());
    for &kept in vars {
        let mut rest = system.to_vec();
        for &var in vars.iter().filter(|&&var| var != kept) {
            rest = eliminate(rest, var, budget)?;
        }
        let Some(first) = rest.pop() else {
            grid = None;
            continue;
        };
        let common = rest.iter().try_fold(first, |common, poly| common.gcd(poly, budget))?;
        if real_roots(&common.to_univariate(), budget)?.is_empty() {
            return Ok(Some(Vec::new()));
        }
        if let Some(grid) = &mut grid {
            grid.push(common);
        }
    }
    Ok(grid)
}

/// Nonzero polynomials without `var` that vanish wherever all of `system` do.
fn eliminate(system: Vec<Poly>, var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
    budget.spend(system.iter().map(|poly| 10 + poly.terms().len()).sum())?;
    let (mut with, mut without): (Vec<_>, Vec<_>) =
        system.into_iter().partition(|poly| poly.contains(var));
    with.stable_sort_by_key(|poly| (poly.degree(var), poly.total_degree()));
    for other in with.iter().skip(1) {
        without.push(with[0].resultant(other, var, budget)?.normalized());
    }
    without.retain(|poly| !poly.is_zero());
    Ok(without)
}
