//! Minimises the squared violation of the clauses by L-BFGS (Nocedal).

use std::collections::VecDeque;

use super::landscape::Landscape;
use crate::budget::{Budget, Limited};

const MEMORY: usize = 8;
/// A descent ends when this number of steps has gained less than a hundredth.
const PATIENCE: usize = 30;

pub struct Descent {
    pub point: Vec<f64>,
    /// Asked of inequalities, so that rounding the point leaves them true.
    pub margin: f64,
    pub violation: f64,
    gradient: Vec<f64>,
    /// The latest steps and changes of the gradient, newest first.
    history: VecDeque<(Vec<f64>, Vec<f64>)>,
    record: (f64, usize),
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `a + factor·b`
fn moved(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}

fn evaluate(landscape: &Landscape, point: &[f64], margin: f64) -> (f64, Vec<f64>) {
    let (values, mut violation, mut gradient) =
        (landscape.values(point), 0.0, vec![0.0; point.len()]);
    for (literal, excess) in
        landscape.clauses.iter().filter_map(|clause| Landscape::nearest(clause, &values, margin))
    {
        if excess != 0.0 {
            violation += excess * excess;
            landscape.functions[literal.function]
                .poly
                .gradient(point, |axis, slope| gradient[axis] += 2.0 * excess * slope);
        }
    }
    (violation, gradient)
}

impl Descent {
    pub fn new(landscape: &Landscape, point: Vec<f64>, margin: f64) -> Descent {
        let (violation, gradient) = evaluate(landscape, &point, margin);
        Descent {
            point,
            margin,
            violation,
            gradient,
            history: VecDeque::new(),
            record: (violation, 0),
        }
    }

    /// The gradient times the estimate of the inverse Hessian, by the two-loop recursion.
    fn direction(&self) -> Vec<f64> {
        let (mut direction, mut weights) = (self.gradient.clone(), Vec::new());
        for (step, change) in &self.history {
            weights.push(dot(step, &direction) / dot(step, change));
            direction = moved(&direction, -weights[weights.len() - 1], change);
        }
        let first = self.violation / dot(&self.gradient, &self.gradient);
        let scale = self
            .history
            .front()
            .map_or(first, |(step, change)| dot(step, change) / dot(change, change));
        direction.iter_mut().for_each(|entry| *entry *= scale);
        for ((step, change), weight) in self.history.iter().zip(weights).rev() {
            direction =
                moved(&direction, weight - dot(change, &direction) / dot(step, change), step);
        }
        direction
    }

    /// Goes on to a local minimum.
    pub fn run(&mut self, landscape: &Landscape, budget: &Budget) -> Limited<()> {
        while self.violation > 1e-26 && self.record.1 < PATIENCE {
            let direction = self.direction();
            let (slope, mut length) = (dot(&direction, &self.gradient), 1.0);
            let (point, (violation, gradient)) = loop {
                budget.spend(30 + 2 * landscape.ticks + 2 * self.point.len())?;
                let point = moved(&self.point, -length, &direction);
                let found = evaluate(landscape, &point, self.margin);
                if found.0 <= self.violation - 1e-4 * length * slope {
                    break (point, found);
                } else if length < 1e-9 {
                    return Ok(());
                }
                length *= 0.4;
            };
            let pair = (moved(&point, -1.0, &self.point), moved(&gradient, -1.0, &self.gradient));
            if dot(&pair.0, &pair.1) > 0.0 {
                self.history.truncate(MEMORY - 1);
                self.history.push_front(pair);
            }
            self.record = if violation < 0.99 * self.record.0 {
                (violation, 0)
            } else {
                (self.record.0, self.record.1 + 1)
            };
            (self.point, self.violation, self.gradient) = (point, violation, gradient);
        }
        Ok(())
    }
}
