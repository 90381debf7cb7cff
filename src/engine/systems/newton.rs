//! A damped Newton method for clauses, in floating point. Nothing here decides anything.
//!
//! A variable moves in units of its own size, and a polynomial is measured against the size of its
//! terms, so that a model may mix 10⁻⁹ with 10⁵. Each step is the shortest that mends the linearised
//! constraints (Levenberg and Marquardt).

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use crate::budget::{Budget, Limited};
use crate::engine::numeric::FloatPoly;
use crate::formula::Problem;
use crate::number::Relation;
use crate::poly::Var;
use crate::real::Constraint;

const MAX_STEPS: usize = 80;
/// A start ends when this number of steps has not halved the error.
const PATIENCE: usize = 15;
/// Relative errors below this count as none.
const ACCURACY: f64 = 1e-13;

pub struct Literal {
    pub constraint: Constraint,
    poly: FloatPoly,
}

/// The clauses of a problem in floating point.
pub struct Clauses {
    pub vars: Vec<Var>,
    /// By place: the stated bounds.
    bounds: Vec<[f64; 2]>,
    /// Those without a purely Boolean literal, which might satisfy them.
    list: Vec<Vec<Literal>>,
    /// The ticks that evaluating everything takes.
    ticks: usize,
}

impl Clauses {
    pub fn new(problem: &Problem) -> Clauses {
        let (vars, stated) = (problem.used_reals(), problem.stated_bounds().unwrap_or_default());
        let bounds = vars.iter().map(|&var| {
            let range = stated.get(var);
            [(&range.low, f64::NEG_INFINITY), (&range.high, f64::INFINITY)]
                .map(|(end, open)| end.as_ref().map_or(open, |end| end.value.to_f64()))
        });
        let literal = |constraint: Constraint| {
            let axis = |var| vars.partition_point(|&other| other < var);
            Literal {
                poly: FloatPoly::new(&constraint.poly, &constraint.poly.norm(), axis),
                constraint,
            }
        };
        let clauses = problem.clauses.iter().filter_map(|clause| {
            clause.iter().map(|&lit| problem.atoms.constraint(lit).map(literal)).collect()
        });
        let clauses: Vec<Vec<Literal>> = clauses.collect();
        let ticks =
            clauses.iter().flatten().map(|literal| 2 + 2 * literal.poly.terms().count()).sum();
        Clauses { bounds: bounds.collect(), vars, list: clauses, ticks }
    }
}

impl Literal {
    /// What must be taken from its value, in units of `size`, for it to hold with a margin.
    fn excess(&self, point: &[f64], size: f64, margin: f64) -> f64 {
        self.constraint.relation.excess(self.poly.value(point) / size, margin)
    }
}

/// The literal of a clause that is nearest to holding.
pub struct Chosen<'a> {
    pub literal: &'a Literal,
    /// The size of its terms.
    size: f64,
    /// Relative to that size.
    excess: f64,
}

pub struct Newton {
    pub point: Vec<f64>,
    /// No variable counts as smaller than this.
    floor: f64,
    /// Asked of inequalities, so that rounding leaves them true. Half of it will do. With
    /// none, it can reach a solution on the boundary.
    margin: f64,
    damping: f64,
    steps: usize,
    /// The share of the error that is left since it was last halved, and the step at which that was.
    record: (f64, usize),
}

impl Newton {
    /// A random start within the stated bounds.
    pub fn new(clauses: &Clauses, rng: &mut Rng) -> Newton {
        let spread = [1.0, 0.01, 1.0, 10.0][rng.usize(..4)];
        let is_central = rng.usize(..4) > 0;
        // Symmetric equations keep a start on the diagonal there, where solutions have low degrees.
        let common = (rng.usize(..4) == 0).then(|| rng.f64());
        // So do solutions with many zeros. One coordinate alone starts away from 0.
        let peak = (rng.usize(..4) == 0).then(|| rng.usize(..clauses.bounds.len().max(1)));
        let point = clauses.bounds.iter().enumerate().map(|(axis, &[low, high])| {
            let t = common.unwrap_or_else(|| rng.f64());
            match (low.is_finite(), high.is_finite()) {
                _ if peak.is_some_and(|peak| peak != axis) => 0.0_f64.max(low).min(high),
                // Wide bounds say little, and Newton's method is slow from afar.
                (true, true) if low < -100.0 * spread && high > 100.0 * spread && is_central => {
                    spread * (2.0 * t - 1.0)
                }
                (true, true) if low > 0.0 => low * (high / low).powf(t),
                (true, true) => low + (high - low) * t,
                (true, false) => low + spread * t,
                (false, true) => high - spread * t,
                (false, false) => spread * (2.0 * t - 1.0),
            }
        });
        Newton {
            point: point.collect(),
            floor: [1.0, 1e-3, 1e-12][rng.usize(..3)],
            margin: if peak.is_some() { 0.0 } else { [1e-2, 1e-4, 1e-7, 0.0][rng.usize(..4)] },
            damping: 1e-3,
            steps: 0,
            record: (1.0, 0),
        }
    }

    /// The unit in which each variable moves.
    pub fn scales(&self, clauses: &Clauses) -> Vec<f64> {
        let scale = |(x, [low, high]): (&f64, &[f64; 2])| x.abs().max(self.floor.min(high - low));
        self.point.iter().zip(&clauses.bounds).map(scale).collect()
    }

    /// The equations that clauses rely on, and the inequalities that lack their margin.
    pub fn chosen<'a>(&self, clauses: &'a Clauses, scales: &[f64]) -> Vec<Chosen<'a>> {
        let measure = |literal: &'a Literal| {
            let size = literal.poly.magnitude(scales).max(f64::MIN_POSITIVE);
            let excess = literal.excess(&self.point, size, self.margin);
            Chosen { literal, size, excess }
        };
        let nearest = clauses.list.iter().filter_map(|clause| {
            clause.iter().map(measure).min_by(|a, b| a.excess.abs().total_cmp(&b.excess.abs()))
        });
        nearest.filter(|chosen| chosen.excess != 0.0 || chosen.is_equation()).collect()
    }

    /// A row for each literal, in the units of both.
    pub fn jacobian(&self, chosen: &[Chosen], scales: &[f64]) -> DMatrix<f64> {
        let mut matrix = DMatrix::zeros(chosen.len(), scales.len());
        for (row, Chosen { literal, size, .. }) in chosen.iter().enumerate() {
            let add = |column, slope| matrix[(row, column)] += slope * scales[column] / size;
            literal.poly.gradient(&self.point, add);
        }
        matrix
    }

    /// Whether it has come to a point at which all clauses seem to hold.
    pub fn run(&mut self, clauses: &Clauses, budget: &Budget) -> Limited<bool> {
        while self.steps < MAX_STEPS.min(self.record.1 + PATIENCE) {
            let scales = self.scales(clauses);
            let chosen = self.chosen(clauses, &scales);
            budget.spend(100 + 4 * clauses.ticks)?;
            let allowed = |one: &Chosen| {
                if one.is_equation() { ACCURACY } else { ACCURACY.max(self.margin / 2.0) }
            };
            if chosen.iter().all(|one| one.excess.abs() <= allowed(one)) {
                return Ok(true);
            }
            let (rows, columns) = (chosen.len(), scales.len());
            budget.spend(rows * columns / 2 + rows * rows * (rows + columns) / 100)?;
            let jacobian = self.jacobian(&chosen, &scales);
            let excess = DVector::from_iterator(rows, chosen.iter().map(|one| one.excess));
            let error = excess.norm();
            let damped = DMatrix::identity(rows, rows) * (self.damping * error + 1e-15);
            let Some(factors) = (&jacobian * jacobian.transpose() + damped).cholesky() else {
                return Ok(false);
            };
            let step = jacobian.tr_mul(&factors.solve(&excess));
            let moved = (0..columns).map(|at| self.point[at] - step[at] * scales[at]);
            let moved: Vec<_> = moved.collect();
            let after = chosen.iter().map(|Chosen { literal, size, .. }| {
                literal.excess(&moved, *size, self.margin).powi(2)
            });
            let ratio = after.sum::<f64>().sqrt() / error;
            if ratio < 1.0 {
                (self.point, self.damping) = (moved, self.damping / 3.0);
                self.record.0 *= ratio;
            } else {
                self.damping *= 10.0;
            }
            self.steps += 1;
            if self.record.0 < 0.5 {
                self.record = (1.0, self.steps);
            }
        }
        Ok(false)
    }
}

impl Chosen<'_> {
    pub fn is_equation(&self) -> bool {
        self.literal.constraint.relation == Relation::Eq
    }
}
