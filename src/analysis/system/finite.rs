//! Systems with infinitely many complex solutions. The real ones may still be few: x² + y² = 0.

use std::collections::BTreeSet;

use crate::analysis::query::find_point;
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, UPoly, Var};
use crate::real::cell::dimension;
use crate::real::{Algebraic, Constraint, Sample};
use crate::theory::Context;

/// For each variable, a polynomial in it alone that vanishes at all zeros where no wall is negative.
/// `Err` with a zero that is not isolated, if there is one.
///
/// The solver finds zero after zero, until none is left or one lies in a cell that is not a point.
pub fn eliminants(
    polys: &[Poly],
    walls: &[Poly],
    vars: usize,
    budget: &Budget,
) -> Limited<Result<Vec<Poly>, Sample>> {
    let cx = &mut Context::default();
    let unit = |poly: &Poly, relation| vec![Constraint::new(poly.clone(), relation)];
    let mut clauses: Vec<_> = polys.iter().map(|poly| unit(poly, Relation::Eq)).collect();
    clauses.extend(walls.iter().map(|wall| unit(wall, Relation::Ge)));
    let (all, mut seen) = ([polys, walls].concat(), vec![BTreeSet::new(); vars]);
    while let Some(model) = find_point(clauses.clone(), cx, budget)? {
        let (mut point, mut elsewhere) = (Sample::default(), Vec::new());
        for (var, seen) in (0..).map(Var).zip(&mut seen) {
            let value = model.get(var).cloned().unwrap_or(Algebraic::ZERO).simplified(budget)?;
            let minimal = value.minimal_polynomial(budget)?;
            elsewhere.push(Constraint::new(Poly::from_univariate(var, &minimal), Relation::Ne));
            seen.insert(minimal);
            point.set(var, value);
        }
        if dimension(&all, &point, vars, &mut Default::default(), budget)? > 0 {
            return Ok(Err(point));
        }
        clauses.push(elsewhere);
    }
    let mut found = Vec::new();
    for (var, seen) in (0..).map(Var).zip(seen) {
        let product = seen.iter().try_fold(UPoly::one(), |all, one| all.mul(one, budget))?;
        found.push(Poly::from_univariate(var, &product));
    }
    Ok(Ok(found))
}
