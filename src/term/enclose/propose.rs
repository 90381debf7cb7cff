//! From a point that is nearly a model to one that is proved: chooses which variables get rational
//! values, and which equations give the others.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::descent::{Descent, Row};
use super::{Enclosed, System};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::sort::StableSort;
use crate::term::{Assignment, Term, Terms};

/// No proof is tried for a point with a larger error.
const MAX_ERROR: f64 = 1e-9;
/// A row of length 1 depends on the earlier ones if they leave no larger entry.
const MIN_PIVOT: f64 = 1e-7;
/// A value counts as a simple fraction if it is near one whose numerator and denominator have at
/// most this many bits.
const SIMPLE_BITS: usize = 14;

/// One way to make a point exact. Both distances are in units of a variable's scale.
struct Rounding {
    /// A variable this near a simple fraction gets that value, even if an equation would give it.
    snap: f64,
    /// A variable that no equation gives moves at most this far.
    free: f64,
}

/// Those that give the simplest models come first. Near a double root, the error is about the
/// square root of the precision.
const ROUNDINGS: [Rounding; 4] = [
    Rounding { snap: 1e-11, free: 1e-3 },
    Rounding { snap: 1e-11, free: 1e-14 },
    Rounding { snap: 0.0, free: 1e-16 },
    Rounding { snap: 1e-5, free: 1e-14 },
];

/// A model near an approximate one, which has been checked against the assertions.
pub fn prove_near(
    terms: &Terms,
    assertions: &[Term],
    near: &Assignment,
    budget: &Budget,
) -> Limited<Option<Assignment>> {
    let mut descent = Descent::new(terms, assertions, budget)?;
    descent.start_at(near, budget)?;
    let error = descent.run(budget)?;
    descent.prove(error, terms, assertions, budget)
}

fn simplest_near(x: f64, distance: f64) -> Rational {
    let ends = [(x - distance).next_down(), (x + distance).next_up()].map(Rational::from_f64);
    Rational::simplest_between(ends[0].as_ref(), ends[1].as_ref())
}

impl Descent {
    /// After a run that has ended with this error, for the assertions that it was made for.
    pub fn prove(
        &mut self,
        error: f64,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        if error > MAX_ERROR {
            return Ok(None);
        }
        let mut equations = self.rows(budget)?;
        equations.retain(|row| row.relation == Relation::Eq);
        // Those that define variables come first, since algebra can derive the others from them.
        equations.stable_sort_by_cached_key(|row| {
            (
                self.linear_coordinates(row.step).is_empty(),
                self.degrees[row.step],
                row.gradient.len(),
            )
        });
        for rounding in &ROUNDINGS {
            if let Some(model) = self.proposal(&equations, rounding, budget)?
                && model.is_proved(terms, assertions, budget)?
            {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    fn proposal(
        &self,
        equations: &[Row],
        rounding: &Rounding,
        budget: &Budget,
    ) -> Limited<Option<Assignment>> {
        let (point, mut model) = (self.point(), self.assignment());
        budget.spend(500 * point.len())?;
        let near = |at: usize, distance: f64| {
            simplest_near(point[at], distance * self.scales[at].min(point[at].abs().max(1.0)))
        };
        let snapped = |at| {
            Some(near(at, rounding.snap))
                .filter(|value| rounding.snap > 0.0 && value.bits() <= SIMPLE_BITS)
        };
        let snapped = Vec::from_iter((0..point.len()).map(snapped));
        let pivots =
            self.pivots(equations, &Vec::from_iter(snapped.iter().map(Option::is_some)), budget)?;
        for (at, snapped) in snapped.into_iter().enumerate() {
            let is_unknown = pivots.iter().any(|pivot| pivot.1 == at);
            let value =
                snapped.unwrap_or_else(|| near(at, if is_unknown { 0.0 } else { rounding.free }));
            model
                .reals
                .set(Var(self.tape.variable(self.coordinates[at]).expect("a variable")), value);
        }
        if !pivots.is_empty() {
            let (equations, unknowns) =
                pivots.iter().map(|&(step, at)| (step, self.coordinates[at])).unzip();
            let centre = Vec::from_iter(pivots.iter().map(|pivot| point[pivot.1]));
            let system = System { equations, unknowns };
            match Enclosed::by_equations(self.tape.clone(), system, &centre, &model, budget)? {
                Some(enclosed) => model.enclosed = Some(Arc::new(enclosed)),
                None => return Ok(None),
            }
        }
        Ok(Some(model))
    }

    /// Gaussian elimination, row by row. Returns the steps of independent rows, each with a coordinate:
    /// if possible, one in which the row is linear.
    fn pivots(
        &self,
        rows: &[Row],
        is_fixed: &[bool],
        budget: &Budget,
    ) -> Limited<Vec<(usize, usize)>> {
        let (mut pivots, mut reduced) =
            (Vec::<(usize, usize)>::new(), Vec::<(Vec<f64>, BTreeSet<usize>)>::new());
        for row in rows {
            budget.spend(is_fixed.len() * (1 + pivots.len() / 16))?;
            let mut dense = vec![0.0; is_fixed.len()];
            row.gradient
                .iter()
                .filter(|entry| !is_fixed[entry.0])
                .for_each(|&(at, slope)| dense[at] = slope);
            let mut linear = BTreeSet::from_iter(self.linear_coordinates(row.step));
            for (&(_, column), (earlier, its_linear)) in pivots.iter().zip(&reduced) {
                let factor = dense[column] / earlier[column];
                if factor != 0.0 {
                    dense
                        .iter_mut()
                        .zip(earlier)
                        .for_each(|(entry, above)| *entry -= factor * above);
                    dense[column] = 0.0;
                    if linear.remove(&column) {
                        linear.extend(its_linear);
                    }
                }
            }
            let merit = |at: usize| dense[at].abs() * if linear.contains(&at) { 1e4 } else { 1.0 };
            let largest = (0..dense.len())
                .filter(|&at| dense[at].abs() > MIN_PIVOT)
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            if let Some(column) = largest {
                pivots.push((row.step, column));
                reduced.push((dense, linear));
            }
        }
        Ok(pivots)
    }
}

impl Assignment {
    /// Whether all assertions are shown to hold. Only a budget that ends is an error.
    pub fn is_proved(&self, terms: &Terms, assertions: &[Term], budget: &Budget) -> Limited<bool> {
        match self.check(terms, assertions, budget) {
            Err(Halt::GaveUp | Halt::TooLarge) => Ok(false),
            verdict => Ok(verdict?.is_some()),
        }
    }
}
