//! The dimension of a cell on which some polynomials keep their signs.

use super::{CellCache, Options, build};
use crate::budget::{Budget, Limited};
use crate::poly::Poly;
use crate::real::Sample;
use crate::settings::Projection;

/// For a cell around the sample in the variables `0..vars`. The same polynomials give a cell of
/// dimension 0 at finitely many samples only.
pub fn dimension(
    polys: &[Poly],
    sample: &Sample,
    vars: usize,
    cache: &mut CellCache,
    budget: &Budget,
) -> Limited<usize> {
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
    Ok(vars - cell.sections)
}
