//! The whole cylindrical decomposition of a problem's polynomials, whatever its Boolean structure
//! (Collins, 1975).

mod cells;
mod plane;
mod svg;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use cells::Census;
pub use plane::{Column, Plane};
pub use svg::{number_line, paving, picture};

use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::poly::{Poly, PolyStore, Var};
use crate::real::lifting_order;
use crate::real::projection::{LevelSize, Options, Projector};
use crate::settings::VarOrder;
use crate::sort::StableSort;

/// The distinct polynomials of a problem's atoms.
pub struct Input {
    pub polys: Vec<Arc<Poly>>,
    /// The first is lifted first and eliminated last.
    pub order: Vec<Var>,
}

impl Input {
    pub fn new(problem: &Problem, heuristic: VarOrder) -> Input {
        let mut seen = rustc_hash::FxHashSet::default();
        let all = problem.used_atoms().into_iter().map(|(_, atom)| atom.poly.clone());
        let polys: Vec<_> = all.filter(|poly| seen.insert(poly.clone())).collect();
        Input { order: lifting_order(polys.iter().map(|poly| &**poly), heuristic), polys }
    }
}

/// A complete projection.
pub struct Decomposition {
    store: PolyStore,
    projector: Projector,
}

/// The polynomials whose main variable is `var`.
pub struct Level {
    pub var: Var,
    pub size: LevelSize,
    pub polys: Vec<Arc<Poly>>,
}

impl Decomposition {
    /// With `options.points` off, this is the operator's set alone, and not fit for lifting.
    pub fn new(input: &Input, options: Options, budget: &Budget) -> Limited<Decomposition> {
        let (mut store, mut projector) =
            (PolyStore::default(), Projector::new(input.order.clone(), options));
        for poly in &input.polys {
            projector.add(store.intern(poly.clone()), &mut store, budget)?;
        }
        projector.complete(&mut store, budget)?;
        Ok(Decomposition { store, projector })
    }

    /// In the order of elimination: level `N` is what `N` projections lead to.
    pub fn levels(&self) -> Vec<Level> {
        let level = |(rank, &var): (usize, &Var)| {
            let polys = self.projector.basis(rank).map(|id| self.store.get(id).clone());
            let mut polys: Vec<_> = polys.collect();
            polys.stable_sort_by_cached_key(|poly| {
                (poly.degree(var), poly.terms().len(), poly.clone())
            });
            Level { var, size: self.projector.size(rank, &self.store), polys }
        };
        self.projector.order().iter().enumerate().rev().map(level).collect()
    }
}
