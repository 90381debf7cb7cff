//! Krawczyk's test (Krawczyk, "Newton-Algorithmen zur Bestimmung von Nullstellen mit
//! Fehlerschranken", 1969; Rump, "Verification methods", 2010).
//!
//! Let f be continuous on a box X with a centre c, let J enclose its slopes there, and let C be any
//! matrix. Each zero of f in X is in K = c − C·f(c) + (I − C·J)·(X − c). If K lies in the interior
//! of X, there is exactly one, and it is simple.

use nalgebra::DMatrix;

use super::gradient::Values;
use super::tape::Tape;
use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, FloatInterval, Interval};

/// How often a box around an approximate zero is inflated before the test is given up.
const MAX_INFLATIONS: usize = 8;

/// As many equations as unknowns, all by their steps.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub equations: Vec<usize>,
    pub unknowns: Vec<usize>,
}

/// The operator on one box.
#[derive(Clone, Debug)]
pub struct Krawczyk {
    /// C, the inverse of the Jacobian matrix near the centre.
    preconditioner: DMatrix<f64>,
    /// I − C·J, by rows.
    contraction: Vec<Vec<FloatInterval>>,
    /// K
    pub image: Vec<FloatInterval>,
}

impl Krawczyk {
    /// `values` has the other variables. `None` if the equations are not continuous on the box, or
    /// the Jacobian matrix cannot be inverted.
    pub fn new(
        tape: &Tape,
        system: &System,
        sides: &[FloatInterval],
        values: &mut Values<FloatInterval>,
        budget: &Budget,
    ) -> Limited<Option<Krawczyk>> {
        let size = sides.len();
        debug_assert!(system.equations.len() == size && system.unknowns.len() == size);
        let cone = tape.cone(&system.equations);
        budget.spend(60 * cone.len() + size.pow(3) / 8 + 10 * size * size)?;
        let mut evaluate = |sides: &[FloatInterval]| -> Option<Vec<FloatInterval>> {
            system
                .unknowns
                .iter()
                .zip(sides)
                .for_each(|(&at, &side)| values.numbers[at] = Some(side));
            values.evaluate(tape, cone.iter().copied());
            system.equations.iter().map(|&equation| values.numbers[equation]).collect()
        };
        let centre = Vec::from_iter(sides.iter().map(|side| FloatInterval::point(side.midpoint())));
        let (Some(residuals), Some(_)) = (evaluate(&centre), evaluate(sides)) else {
            return Ok(None);
        };
        let mut entries = Vec::new();
        for (row, &equation) in system.equations.iter().enumerate() {
            for (step, slope) in values.gradient(tape, &tape.cone(&[equation])) {
                let column = system.unknowns.iter().position(|&unknown| unknown == step);
                entries.extend(column.map(|column| (row, column, slope)));
            }
        }
        budget.spend(2 * size * entries.len())?;
        let mut middle = DMatrix::zeros(size, size);
        entries.iter().for_each(|&(row, column, slope)| middle[(row, column)] = slope.midpoint());
        let inverse = middle.lu().try_inverse().filter(|c| c.iter().all(|entry| entry.is_finite()));
        let Some(preconditioner) = inverse else { return Ok(None) };
        let (mut contraction, mut image) = (Vec::new(), Vec::new());
        for index in 0..size {
            let weight = |row: usize| FloatInterval::point(preconditioner[(index, row)]);
            let mut line = vec![FloatInterval::ZERO; size];
            line[index] = FloatInterval::ONE;
            for &(row, column, slope) in &entries {
                line[column] = line[column] - weight(row) * slope;
            }
            let term = |k: usize| line[k] * (sides[k] - centre[k]) - weight(k) * residuals[k];
            image.push(centre[index] + (0..size).fold(FloatInterval::ZERO, |sum, k| sum + term(k)));
            contraction.push(line);
        }
        Ok(Some(Krawczyk { preconditioner, contraction, image }))
    }

    /// Whether the box of this operator is proved to hold exactly one zero.
    pub fn isolates(&self, sides: &[FloatInterval]) -> bool {
        let is_inside = |(k, x): (&FloatInterval, &FloatInterval)| x.low < k.low && k.high < x.high;
        self.image.iter().zip(sides).all(is_inside)
            && self.contraction.iter().flatten().all(|entry| entry.magnitude().is_finite())
    }

    /// An operator that isolates a zero near a point, by Rump's ε-inflation.
    pub fn near(
        tape: &Tape,
        system: &System,
        point: &[f64],
        values: &mut Values<FloatInterval>,
        budget: &Budget,
    ) -> Limited<Option<Krawczyk>> {
        let mut sides = Vec::from_iter(point.iter().map(|&x| FloatInterval::point(x)));
        for _ in 0..MAX_INFLATIONS {
            let Some(operator) = Krawczyk::new(tape, system, &sides, values, budget)? else {
                break;
            };
            if operator.isolates(&sides) {
                return Ok(Some(operator));
            }
            sides = Vec::from_iter(operator.image.iter().map(|side| {
                let slack = 2.0 * side.width() + 1e-15 * side.magnitude() + 1e-200;
                FloatInterval { low: side.low - slack, high: side.high + slack }
            }));
            if !sides.iter().all(|side| side.width().is_finite()) {
                break;
            }
        }
        Ok(None)
    }

    /// The same formula in dyadic intervals, for a part of the operator's box that holds the zero.
    /// The residuals are the values at the centre of that part.
    pub fn narrowed(
        &self,
        sides: &[Interval],
        residuals: &[Interval],
        bits: usize,
        budget: &Budget,
    ) -> Limited<Vec<Interval>> {
        let exact = |x: f64| Dyadic::from_f64(x).expect("an operator that isolates is finite");
        let radii = Vec::from_iter(sides.iter().map(|side| side.width().scaled(-1).round_up(30)));
        let mut narrowed = Vec::new();
        for (index, side) in sides.iter().enumerate() {
            budget.spend((40 + bits / 16) * sides.len())?;
            let mut change = Interval::point(Dyadic::ZERO);
            for (k, residual) in residuals.iter().enumerate() {
                let weight = Interval::point(exact(-self.preconditioner[(index, k)]));
                let spread = exact(self.contraction[index][k].magnitude()) * &radii[k];
                change = change.add(&weight.mul(residual, 100).widened(&spread), 100);
            }
            let image = change.add(&Interval::point(side.low.midpoint(&side.high)), bits);
            let (low, high) = (image.low.max(side.low.clone()), image.high.min(side.high.clone()));
            debug_assert!(low <= high);
            narrowed.push(Interval { low, high });
        }
        Ok(narrowed)
    }
}
