//! The dimension of a cell on which some polynomials keep their signs.

use super::{Abort, Builder, CellCache, Options};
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
    loop {
        let mut builder = Builder::new(options, cache, budget);
        let mut build = || {
            polys.iter().try_for_each(|poly| builder.require_sign(poly.clone()))?;
            while let Some(&level) = builder.required.keys().next_back() {
                builder.build_level(level)?;
            }
            Ok(vars - builder.cell.sections)
        };
        match build() {
            Ok(dimension) => return Ok(dimension),
            Err(Abort::Halted(halt)) => return Err(halt),
            Err(Abort::Split) => {}
        }
    }
}
