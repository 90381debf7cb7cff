//! The sections, and so the dimension, of a cell on which some polynomials keep their signs.

use std::sync::Arc;

use super::{CellCache, Options, build};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, Var};
use crate::real::Sample;
use crate::settings::Projection;

/// The levels at which the cell around the sample is a root, each with its polynomial. Lower variables
/// get their values first. All samples together give finitely many of those polynomials.
pub fn sections(
    polys: &[Poly],
    sample: &Sample,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<Vec<(Var, Arc<Poly>)>> {
    let options = Options {
        sample,
        rank: &|var| var.0,
        projection: Projection::Brown,
        linear_from_degree: u32::MAX,
    };
    let cell = build(options, cache, budget, |mut builder| {
        polys.iter().try_for_each(|poly| builder.require_sign(poly.clone()))?;
        builder.build_levels()?;
        Ok(builder.cell)
    })?;
    Ok(cell.sections.into_iter().map(|(var, id)| (var, cache.store.get(id).clone())).collect())
}
