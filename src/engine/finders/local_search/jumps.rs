//! Cell jumps with clause weights (Li, Xia and Zhao, "Local search for solving satisfiability of
//! polynomial formulas").
//!
//! A jump moves one variable across a root of a false literal. The best jump for a few false
//! clauses is taken. When none gains, the false clauses grow heavier until one does.

use fastrand::Rng;

use super::landscape::{Landscape, Literal};
use crate::budget::{Budget, Limited};
use crate::number::Relation;

/// The most variables that are tried in one step.
const TRIES: usize = 12;

pub struct Jumps {
    pub point: Vec<f64>,
    values: Vec<f64>,
    weights: Vec<i64>,
    false_clauses: Vec<usize>,
    /// By axis: the step until which it stays put, so that a jump is not undone at once.
    tabu: Vec<usize>,
    steps: usize,
    /// The fewest false clauses so far, and where.
    pub best: (usize, Vec<f64>),
}

fn horner(line: &[f64], x: f64) -> f64 {
    line.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// Approximate real roots: by formula up to degree 2, and else between those of the derivative.
fn roots(line: &[f64]) -> Vec<f64> {
    const MAX_DEGREE: usize = 24;
    match *line {
        [.., 0.0] => {
            roots(&line[..line.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1)])
        }
        [b, a] => vec![-b / a],
        [c, b, a] if b * b >= 4.0 * a * c => [-1.0, 1.0]
            .map(|side| -b / (2.0 * a) + side * ((b * b - 4.0 * a * c).sqrt() / (2.0 * a)).abs())
            .into(),
        [_, _, _, .., leading] if line.len() <= MAX_DEGREE + 1 => {
            let radius = 1.0 + line.iter().fold(0.0, |all: f64, c| all.max((c / leading).abs()));
            let slope: Vec<_> =
                line.iter().zip(0..).skip(1).map(|(c, n)| c * f64::from(n)).collect();
            let turns = [vec![-radius], roots(&slope), vec![radius]].concat();
            let crossings =
                turns.windows(2).filter(|ends| horner(line, ends[0]) * horner(line, ends[1]) < 0.0);
            let halve = |(low, high): (f64, f64), _| {
                if horner(line, low) * horner(line, low.midpoint(high)) > 0.0 {
                    (low.midpoint(high), high)
                } else {
                    (low, low.midpoint(high))
                }
            };
            crossings.map(|ends| (0..60).fold((ends[0], ends[1]), halve).0).collect()
        }
        _ => Vec::new(),
    }
}

/// Numbers at which the literal holds along a line: short ones beside each root, or the root.
fn targets(literal: &Literal, line: &[f64]) -> Vec<f64> {
    let mut found = Vec::new();
    for root in roots(line).into_iter().filter(|root| root.abs() < 1e9) {
        let is_good = |x: &f64| literal.holds(horner(line, *x));
        found.extend(
            (literal.relation == Relation::Eq || (root * 64.0).fract() == 0.0)
                .then_some(root)
                .filter(is_good),
        );
        for grid in [1.0, 8.0, 256.0].into_iter().filter(|_| literal.relation != Relation::Eq) {
            found.extend(
                [((root * grid).ceil() - 1.0) / grid, ((root * grid).floor() + 1.0) / grid]
                    .into_iter()
                    .filter(is_good),
            );
        }
    }
    found
}

impl Jumps {
    pub fn new(landscape: &Landscape, point: Vec<f64>) -> Jumps {
        let values = landscape.values(&point);
        let false_clauses: Vec<_> = (0..landscape.clauses.len())
            .filter(|&clause| !is_true(landscape, clause, &values))
            .collect();
        let best = (false_clauses.len(), point.clone());
        Jumps {
            tabu: vec![0; point.len()],
            point,
            values,
            weights: vec![1; landscape.clauses.len()],
            false_clauses,
            steps: 0,
            best,
        }
    }

    /// Goes on until no clause is false, or for the given number of steps.
    pub fn run(
        &mut self,
        landscape: &Landscape,
        steps: usize,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Limited<()> {
        while !self.false_clauses.is_empty() && self.steps < steps {
            self.steps += 1;
            let (mut best, mut ticks) = (None::<(i64, usize, f64)>, 20);
            for _ in 0..TRIES {
                let clause =
                    &landscape.clauses[self.false_clauses[rng.usize(..self.false_clauses.len())]];
                let Some(literal) = rng.choice(clause) else { continue };
                let function = &landscape.functions[literal.function];
                let axis = function.axes[rng.usize(..function.axes.len())];
                let line = function.poly.line(&self.point, axis);
                ticks += 4 + function.ticks + line.len().saturating_sub(3).pow(3).min(1000) * 10;
                if self.tabu[axis] < self.steps {
                    let jump =
                        self.best_jump(landscape, axis, &targets(literal, &line), &mut ticks);
                    best = jump
                        .filter(|jump| best.is_none_or(|old| jump.0 > old.0))
                        .map(|(gain, target)| (gain, axis, target))
                        .or(best);
                }
            }
            match best {
                Some((gain, axis, target)) if gain > 0 || rng.u32(..20) == 0 => {
                    self.jump(landscape, axis, target, rng)
                }
                Some(_) => self.false_clauses.iter().for_each(|&clause| self.weights[clause] += 1),
                // No variable can help alone, as in x·y > 0 at the origin.
                None => {
                    let clause = &landscape.clauses
                        [self.false_clauses[rng.usize(..self.false_clauses.len())]];
                    if let Some(&axis) = rng
                        .choice(clause)
                        .and_then(|literal| rng.choice(&landscape.functions[literal.function].axes))
                    {
                        self.jump(landscape, axis, f64::from(rng.i32(-1..3)), rng);
                    }
                }
            }
            if rng.u32(..400) == 0 {
                self.weights.iter_mut().for_each(|weight| *weight = 1 + *weight * 3 / 4);
            }
            budget.spend(ticks)?;
        }
        Ok(())
    }

    fn affected(landscape: &Landscape, axis: usize) -> Vec<usize> {
        let mut clauses: Vec<_> = landscape.dependents[axis]
            .iter()
            .flat_map(|&f| &landscape.functions[f].clauses)
            .copied()
            .collect();
        clauses.sort_unstable();
        clauses.dedup();
        clauses
    }

    /// The target that gains the most weight, with that gain.
    fn best_jump(
        &mut self,
        landscape: &Landscape,
        axis: usize,
        targets: &[f64],
        ticks: &mut usize,
    ) -> Option<(i64, f64)> {
        targets.first()?;
        let (functions, clauses) = (&landscape.dependents[axis], Self::affected(landscape, axis));
        let lines: Vec<_> = functions
            .iter()
            .map(|&f| (f, self.values[f], landscape.functions[f].poly.line(&self.point, axis)))
            .collect();
        *ticks += functions.iter().map(|&f| 2 * landscape.functions[f].ticks).sum::<usize>()
            + (2 + targets.len()) * (4 + clauses.len());
        let weight = |values: &[f64]| {
            clauses
                .iter()
                .filter(|&&clause| is_true(landscape, clause, values))
                .map(|&clause| self.weights[clause])
                .sum::<i64>()
        };
        let before = weight(&self.values);
        let gains = targets.iter().rev().map(|&target| {
            lines.iter().for_each(|(f, _, line)| self.values[*f] = horner(line, target));
            (weight(&self.values) - before, target)
        });
        let best = gains.max_by_key(|pair| pair.0);
        lines.into_iter().for_each(|(f, value, _)| self.values[f] = value);
        best
    }

    fn jump(&mut self, landscape: &Landscape, axis: usize, target: f64, rng: &mut Rng) {
        (self.point[axis], self.tabu[axis]) = (target, self.steps + rng.usize(1..6));
        landscape.dependents[axis]
            .iter()
            .for_each(|&f| self.values[f] = landscape.functions[f].poly.value(&self.point));
        let clauses = Self::affected(landscape, axis);
        self.false_clauses.retain(|clause| clauses.binary_search(clause).is_err());
        self.false_clauses.extend(
            clauses.into_iter().filter(|&clause| !is_true(landscape, clause, &self.values)),
        );
        if self.false_clauses.len() < self.best.0 {
            self.best = (self.false_clauses.len(), self.point.clone());
        }
    }
}

fn is_true(landscape: &Landscape, clause: usize, values: &[f64]) -> bool {
    landscape.clauses[clause].iter().any(|literal| literal.holds(values[literal.function]))
}
