//! Local minima under constraints, by the augmented Lagrangian of Powell, Hestenes and Rockafellar.
//!
//! Bounds are kept by projection, and each subproblem is solved by Newton's method with a
//! regularised Hessian (Bertsekas; Birgin and Martínez). It needs no independent gradients.

use nalgebra::{DMatrix, DVector};

use super::FloatPoly;
use crate::budget::{Budget, Limited};
use crate::number::{Elementary, FloatInterval};

const FIRST_PENALTY: f64 = 100.0;
const MAX_PENALTY: f64 = 1e9;
/// In the units of the scaled constraints: the aim, and what still counts as feasible.
const ACCURACY: f64 = 1e-11;
const FEASIBLE: f64 = 1e-8;
/// A coordinate beyond this is taken to diverge.
const FAR: f64 = 1e12;

#[derive(Clone, Copy)]
pub enum Function<'a> {
    /// Times this sign.
    Poly(&'a FloatPoly, f64),
    /// `value − kind(argument)`, of two coordinates.
    Graph { kind: Elementary, value: usize, argument: usize },
}

/// The function is at most 0, or is 0.
pub struct Condition<'a> {
    pub function: Function<'a>,
    pub is_equation: bool,
}

pub struct Program<'a> {
    pub objective: Function<'a>,
    pub conditions: Vec<Condition<'a>>,
    pub ranges: &'a [FloatInterval],
    /// Inequalities must hold by this much, in their own units.
    pub margin: f64,
}

impl Function<'_> {
    fn value(&self, point: &[f64]) -> f64 {
        match *self {
            Function::Poly(poly, sign) => sign * poly.value(point),
            Function::Graph { kind, value, argument } => {
                point[value] - kind.approximate(point[argument])
            }
        }
    }

    fn gradient(&self, point: &[f64], mut add: impl FnMut(usize, f64)) {
        match *self {
            Function::Poly(poly, sign) => poly.gradient(point, |at, slope| add(at, sign * slope)),
            Function::Graph { kind, value, argument } => {
                add(value, 1.0);
                add(argument, -slope(kind, point[argument]));
            }
        }
    }

    fn hessian(&self, point: &[f64], mut add: impl FnMut(usize, usize, f64)) {
        match *self {
            Function::Poly(poly, sign) => poly.hessian(point, |i, j, c| add(i, j, sign * c)),
            Function::Graph { kind, argument, .. } => {
                let (x, step) = (point[argument], 1e-6 * point[argument].abs().max(1e-3));
                add(argument, argument, (slope(kind, x) - slope(kind, x + step)) / step);
            }
        }
    }

    /// The inverse of its steepest slope, at the point or at one of the typical size.
    fn weight(&self, point: &[f64], scales: &[f64]) -> f64 {
        let steepest = |at: &[f64]| {
            let mut gradient = vec![0.0; at.len()];
            self.gradient(at, |axis, slope| gradient[axis] += slope * scales[axis]);
            gradient.into_iter().fold(0.0, |all: f64, slope| all.max(slope.abs()))
        };
        let typical = if matches!(self, Function::Poly(..)) { steepest(scales) } else { 0.0 };
        let slope = steepest(point).max(1e-2 * typical);
        if slope > 0.0 { 1.0 / slope } else { 1.0 }
    }

    fn ticks(&self) -> usize {
        match self {
            Function::Poly(poly, _) => 1 + poly.axes().count() / 4,
            Function::Graph { .. } => 20,
        }
    }
}

fn slope(kind: Elementary, x: f64) -> f64 {
    kind.slope(FloatInterval::point(x)).midpoint()
}

/// The unit in which each coordinate moves. It is 0 for a fixed one.
pub fn scales(point: &[f64], ranges: &[FloatInterval]) -> Vec<f64> {
    let scale = |(x, range): (&f64, &FloatInterval)| {
        let share = if range.width().is_finite() { (0.01 * range.width()).min(100.0) } else { 0.0 };
        x.abs().max(1.0).max(share).min(range.width())
    };
    point.iter().zip(ranges).map(scale).collect()
}

struct Descent<'a> {
    program: &'a Program<'a>,
    scales: Vec<f64>,
    /// By condition, and last that of the objective.
    weights: Vec<f64>,
    multipliers: Vec<f64>,
    penalty: f64,
    regularisation: f64,
    /// Those of one evaluation of all functions.
    ticks: usize,
    budget: &'a Budget,
}

/// Moves the point towards a local minimum. Returns whether it seems to be feasible in the end.
pub fn minimise(program: &Program, point: &mut [f64], budget: &Budget) -> Limited<bool> {
    point.iter_mut().zip(program.ranges).for_each(|(x, range)| *x = x.clamp(range.low, range.high));
    let scales = scales(point, program.ranges);
    let functions = || program.conditions.iter().map(|c| c.function).chain([program.objective]);
    let mut descent = Descent {
        program,
        weights: functions().map(|function| function.weight(point, &scales)).collect(),
        multipliers: vec![0.0; program.conditions.len()],
        penalty: FIRST_PENALTY,
        regularisation: 1e-4,
        ticks: 5 + functions().map(|function| function.ticks()).sum::<usize>(),
        scales,
        budget,
    };
    let (mut steps_left, mut error, mut violation) =
        (150 + 5 * point.len(), f64::INFINITY, f64::INFINITY);
    for _ in 0..40 {
        let mut is_stationary = false;
        for _ in 0..steps_left.min(30 + 2 * point.len()) {
            steps_left -= 1;
            is_stationary = !descent.step(point, (1e-3 * error).clamp(ACCURACY, 1e-4))?;
            if is_stationary {
                break;
            }
        }
        if !point.iter().all(|x| x.abs() < FAR) {
            return Ok(false);
        }
        let before = std::mem::replace(&mut error, 0.0);
        violation = 0.0;
        for (index, condition) in program.conditions.iter().enumerate() {
            let value = descent.value(index, point);
            let multiplier = descent.multiplier(index, value);
            error = error.max((multiplier - descent.multipliers[index]).abs() / descent.penalty);
            let excess = if condition.is_equation { value.abs() } else { value };
            violation = if excess.is_nan() { f64::INFINITY } else { violation.max(excess) };
            descent.multipliers[index] = multiplier;
        }
        let is_slow = error > 0.1 * before;
        if steps_left == 0
            || (is_stationary && error <= ACCURACY && before <= 1e-6)
            || (is_slow && error > FEASIBLE && descent.penalty >= MAX_PENALTY)
        {
            break;
        } else if is_slow && is_stationary && error > ACCURACY {
            descent.penalty = (20.0 * descent.penalty).min(MAX_PENALTY);
        }
    }
    Ok(violation <= FEASIBLE)
}

impl Descent<'_> {
    fn value(&self, index: usize, point: &[f64]) -> f64 {
        let Condition { function, is_equation } = &self.program.conditions[index];
        self.weights[index] * function.value(point)
            + if *is_equation { 0.0 } else { self.program.margin }
    }

    /// The first-order estimate of a condition's multiplier.
    fn multiplier(&self, index: usize, value: f64) -> f64 {
        let shifted = self.multipliers[index] + self.penalty * value;
        if !self.program.conditions[index].is_equation && shifted < 0.0 { 0.0 } else { shifted }
    }

    fn merit(&self, point: &[f64]) -> f64 {
        let penalties = (0..self.multipliers.len()).map(|index| {
            let (old, new) =
                (self.multipliers[index], self.multiplier(index, self.value(index, point)));
            (new - old) * (new + old) / (2.0 * self.penalty)
        });
        penalties.sum::<f64>()
            + self.weights[self.multipliers.len()] * self.program.objective.value(point)
    }

    /// The gradient and the Hessian of the merit, in the scaled coordinates.
    fn derivatives(&self, point: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
        let (size, scales, count) = (point.len(), &self.scales, self.multipliers.len());
        let (mut gradient, mut hessian) = (DVector::zeros(size), DMatrix::zeros(size, size));
        let mut own = vec![0.0; size];
        for index in 0..=count {
            let (function, multiplier, penalty) = match self.program.conditions.get(index) {
                None => (self.program.objective, 1.0, 0.0),
                Some(condition) => match self.multiplier(index, self.value(index, point)) {
                    0.0 if !condition.is_equation => continue,
                    multiplier => (condition.function, multiplier, self.penalty),
                },
            };
            let weight = self.weights[index];
            own.fill(0.0);
            function.gradient(point, |axis, slope| own[axis] += weight * slope * scales[axis]);
            function.hessian(point, |i, j, c| {
                hessian[(i, j)] += multiplier * weight * c * scales[i] * scales[j]
            });
            for i in (0..size).filter(|&i| own[i] != 0.0) {
                gradient[i] += multiplier * own[i];
                (0..size).for_each(|j| hessian[(j, i)] += penalty * own[i] * own[j]);
            }
        }
        (gradient, hessian)
    }

    /// Newton's direction in the coordinates that no bound blocks.
    fn direction(
        &mut self,
        point: &[f64],
        gradient: &DVector<f64>,
        hessian: &DMatrix<f64>,
        mut free: Vec<usize>,
    ) -> Limited<Option<Vec<(usize, f64)>>> {
        while !free.is_empty() && self.regularisation < 1e14 {
            self.budget.spend(30 + free.len().pow(2) * (30 + free.len()) / 100)?;
            let mut matrix = hessian.select_rows(&free).select_columns(&free);
            (0..free.len()).for_each(|at| matrix[(at, at)] += self.regularisation);
            let Some(factors) = matrix.cholesky() else {
                self.regularisation = (10.0 * self.regularisation).max(1e-6);
                continue;
            };
            let step = -factors.solve(&gradient.select_rows(&free));
            let moves = Vec::from_iter(free.iter().copied().zip(step.iter().copied()));
            let unblocked =
                moves.iter().filter(|&&(axis, step)| self.room(point, axis, step) > 0.0);
            free = unblocked.map(|entry| entry.0).collect();
            if free.len() == moves.len() {
                return Ok(Some(moves));
            }
        }
        Ok(None)
    }

    /// The scaled distance to the bound in the direction of a step.
    fn room(&self, point: &[f64], axis: usize, step: f64) -> f64 {
        let range = self.program.ranges[axis];
        (if step > 0.0 { range.high - point[axis] } else { point[axis] - range.low })
            / self.scales[axis]
    }

    /// Returns whether more steps may help.
    fn step(&mut self, point: &mut [f64], tolerance: f64) -> Limited<bool> {
        self.budget.spend(30 + 6 * self.ticks + point.len() * self.ticks / 20)?;
        let (gradient, hessian) = self.derivatives(point);
        let is_free = |&axis: &usize| {
            self.scales[axis] > 0.0 && self.room(point, axis, -gradient[axis]) > 0.0
        };
        let free = Vec::from_iter((0..point.len()).filter(is_free));
        if !free.iter().any(|&axis| gradient[axis].abs() > tolerance)
            || !hessian.iter().all(|c| c.is_finite())
        {
            return Ok(false);
        }
        let Some(moves) = self.direction(point, &gradient, &hessian, free)? else {
            return Ok(false);
        };
        let longest = moves.iter().fold(0.0, |all: f64, entry| all.max(entry.1.abs()));
        let to_bound = moves.iter().map(|&(axis, step)| self.room(point, axis, step) / step.abs());
        let first_bound = to_bound.fold(f64::INFINITY, f64::min);
        let reach = moves.iter().map(|m| (point[m.0] / self.scales[m.0]).abs()).fold(1.0, f64::max);
        let (merit, mut length, mut trial) =
            (self.merit(point), (4.0 * reach / longest).min(1.0), point.to_vec());
        for _ in 0..25 {
            self.budget.spend(self.ticks)?;
            let mut slope = 0.0;
            for &(axis, step) in &moves {
                let (range, scale) = (self.program.ranges[axis], self.scales[axis]);
                trial[axis] = (point[axis] + length * step * scale).clamp(range.low, range.high);
                slope += gradient[axis] * (trial[axis] - point[axis]) / scale;
            }
            if slope < 0.0
                && self.merit(&trial) <= merit + 1e-4 * slope + 1e-15 * merit.abs().max(1.0)
            {
                point.copy_from_slice(&trial);
                let factor = if length >= first_bound.min(0.5) { 0.1 } else { 3.0 };
                self.regularisation = (factor * self.regularisation).max(1e-12);
                return Ok(length * longest > 1e-13 || length >= first_bound);
            }
            let is_near_bound = first_bound * (1.0 + 1e-9) < length && first_bound > 1e-3 * length;
            let is_past_bound = first_bound * (1.0 + 1e-9) < length && length < 1e-3;
            length = if is_near_bound || is_past_bound {
                first_bound * (1.0 + 1e-9)
            } else {
                0.3 * length
            };
        }
        Ok(false)
    }
}
