//! Generic elimination: hypersurfaces on which the result may be wrong (Seidl and Sturm, "A generic
//! projection operator for partial cylindrical algebraic decomposition").

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::Poly;
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::satisfy::satisfy;
use crate::theory::Context;

/// The work for showing that one exclusion is not needed.
const PRUNING_TICKS: u64 = 3_000_000;

/// By default nothing may be left out.
#[derive(Default)]
pub struct Exclusions {
    /// Only polynomials in the variables below this count are assumed not to vanish.
    reals: usize,
    atoms: Vec<Formula>,
}

impl Exclusions {
    pub fn among(reals: usize) -> Exclusions {
        Exclusions { reals, atoms: Vec::new() }
    }

    pub fn are_allowed(&self) -> bool {
        self.reals > 0
    }

    /// Where the result must be right.
    pub fn domain(&self, assumption: Formula, formulas: &mut Formulas) -> Formula {
        formulas.and(self.atoms.iter().copied().chain([assumption]))
    }

    /// Leaves out the zeros of a polynomial, unless the assumption has no other points.
    pub fn add(
        &mut self,
        poly: &Arc<Poly>,
        assumption: Formula,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<bool> {
        let atom = formulas.compare(Poly::clone(poly), Relation::Ne);
        let narrowed = formulas.and([assumption, atom]);
        let rest = self.domain(narrowed, formulas);
        let is_added = poly.variables().iter().all(|var| var.index() < self.reals)
            && (assumption == Formula::TRUE || satisfy(formulas, rest, cx, budget)?.is_some());
        self.atoms.extend(is_added.then_some(atom));
        Ok(is_added)
    }

    /// Takes back those on which the two formulas turn out to agree as well.
    pub fn prune(
        &mut self,
        [a, b]: [Formula; 2],
        assumption: Formula,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<()> {
        let differences = [[a, !b], [!a, b]].map(|pair| formulas.and(pair));
        for index in (0..self.atoms.len()).rev() {
            let mut surface = self.atoms.clone();
            surface[index] = !surface[index];
            let surface = formulas.and(surface.into_iter().chain([assumption]));
            let is_needed = budget.attempt(PRUNING_TICKS, || {
                for difference in differences {
                    let both = formulas.and([surface, difference]);
                    if satisfy(formulas, both, cx, budget)?.is_some() {
                        return Ok(true);
                    }
                }
                Ok(false)
            })?;
            if is_needed == Some(false) {
                self.atoms.remove(index);
            }
        }
        Ok(())
    }
}
