//! A point that moves until no clause is false.

use std::collections::VecDeque;

use fastrand::Rng;

use super::inequalities::{Gradient, Inequalities, Row};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::real::Sample;

/// How far inside its row a move aims, so that rounding errors do not matter.
const MARGIN: f64 = 1.0 / 8192.0;
/// The same for a climb, whose margins add up along every chain of constraints.
const FINE_MARGIN: f64 = MARGIN / 2048.0;
/// A climb that gets so high diverges.
const CEILING: f64 = 1e8;
/// Going past the boundary reaches a region with an interior in finitely many moves.
const OVERSHOOT: f64 = 1.6;
/// After this number of moves for one curved clause, and at each doubling, the point jumps.
const STUCK: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gait {
    /// Along the gradient and past the boundary. When it is stuck on a curved row, it changes the
    /// signs of that row's variables, since the other branch of a hyperbola is out of reach.
    Leap,
    /// The same with no jumps.
    Stride,
    /// Moves only the variable that has rested longest. That sends one wave down a long chain of
    /// constraints, as in Bellman and Ford's algorithm, where sharing each step would only diffuse.
    Push,
    /// Only ever raises a variable, the one with the steepest slope. From 0 that is Kleene's
    /// iteration, which ends just above the least solution of a monotone system `x ≥ F(x)`.
    Climb,
}

#[derive(Clone, Copy, Default)]
struct Clause {
    is_queued: bool,
    is_ignored: bool,
    /// How many moves it has caused in this walk.
    moves: u32,
}

/// Every clause that is false and not ignored is in the queue.
pub struct Walk {
    point: Vec<f64>,
    /// By variable: the time of the last move that changed it, or just before one that passed it by.
    moved: Vec<u64>,
    clock: u64,
    clauses: Vec<Clause>,
    queue: VecDeque<u32>,
    gait: Gait,
    moves_left: usize,
    rng: Rng,
}

impl Walk {
    pub fn new(seed: u64) -> Walk {
        Walk {
            point: Vec::new(),
            moved: Vec::new(),
            clock: 0,
            clauses: Vec::new(),
            queue: VecDeque::new(),
            gait: Gait::Leap,
            moves_left: 0,
            rng: Rng::with_seed(seed),
        }
    }

    /// Takes in new variables at 0, and new clauses as ignored.
    pub fn grow(&mut self, system: &Inequalities) {
        self.point.resize(system.reals(), 0.0);
        self.moved.resize(system.reals(), 0);
        self.clauses.resize(system.count(), Clause { is_ignored: true, ..Clause::default() });
    }

    pub fn heed(&mut self, clause: usize) {
        self.clauses[clause].is_ignored = false;
        self.enqueue(clause);
    }

    pub fn ignore(&mut self, clause: usize) {
        self.clauses[clause].is_ignored = true;
    }

    pub fn heeds(&self, clause: usize) -> bool {
        !self.clauses[clause].is_ignored
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// The point as exact numbers, which moves have kept short.
    pub fn sample(&self) -> Sample {
        let mut sample = Sample::default();
        for (var, &x) in self.point.iter().enumerate().rev() {
            sample.set(Var::new(var), Rational::from_f64(x).expect("coordinates are finite"));
        }
        sample
    }

    /// A value that is not finite is passed over.
    pub fn set(&mut self, var: usize, value: f64, system: &Inequalities) {
        if value.is_finite() && self.point[var] != value {
            (self.point[var], self.moved[var]) = (value, self.clock);
            system.clauses_of(var).for_each(|clause| self.enqueue(clause));
        }
    }

    #[inline]
    fn enqueue(&mut self, clause: usize) {
        let Clause { is_queued, is_ignored, .. } = &mut self.clauses[clause];
        if !*is_ignored && !std::mem::replace(is_queued, true) {
            self.queue.push_back(clause as u32);
        }
    }

    /// Starts a walk of at most `moves` from where the point is.
    pub fn start(&mut self, gait: Gait, moves: usize) {
        (self.gait, self.moves_left) = (gait, moves);
        self.clauses.iter_mut().for_each(|clause| clause.moves = 0);
    }

    /// Goes on with the walk, and returns whether it has ended with no clause false.
    pub fn run(&mut self, system: &Inequalities, budget: &Budget) -> Limited<bool> {
        while let Some(&clause) = self.queue.front() {
            let (clause, rows) = (clause as usize, system.rows(clause as usize));
            budget.spend(rows.len())?;
            let is_false =
                self.heeds(clause) && rows.iter().all(|row| row.excess(&self.point).is_some());
            if is_false && (self.moves_left == 0 || rows.is_empty()) {
                return Ok(false);
            }
            self.queue.pop_front();
            self.clauses[clause].is_queued = false;
            if is_false {
                (self.moves_left, self.clock) = (self.moves_left - 1, self.clock + 2);
                self.clauses[clause].moves += 1;
                let ticks = self.mend(clause, system);
                self.enqueue(clause);
                budget.spend(ticks)?;
            }
        }
        Ok(true)
    }

    /// One move for a false clause. Returns its ticks.
    fn mend(&mut self, clause: usize, system: &Inequalities) -> usize {
        let moves = self.clauses[clause].moves;
        let row = self.choose(system.rows(clause), moves);
        let gradient = row.gradient(&self.point);
        let (excess, norm) = (row.excess(&self.point).unwrap_or(0.0), norm(&gradient));
        let gap = excess + MARGIN * norm;
        if !(gap / norm).is_finite() {
            // The tangent is flat or has overflowed, so any other point is better.
            for &(var, _) in &gradient {
                let value = f64::from(self.rng.i32(-8..=8)) / 4.0;
                self.set(var, value, system);
            }
        } else if self.gait == Gait::Climb {
            let &(var, slope) = gradient.iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("a norm");
            let value = rounded(self.point[var] - excess / slope + FINE_MARGIN, FINE_MARGIN);
            match slope < 0.0 && value < CEILING {
                true => self.set(var, value, system),
                false => self.moves_left = 0,
            }
        } else if self.gait == Gait::Push {
            let sloping = gradient.iter().filter(|entry| entry.1 != 0.0);
            let &(var, slope) = sloping.min_by_key(|entry| self.moved[entry.0]).expect("a norm");
            // The others count as just a little older, so that the wave goes on to untouched ones.
            gradient.iter().for_each(|entry| self.moved[entry.0] = self.clock - 1);
            self.set(var, rounded(self.point[var] - gap / slope, MARGIN), system);
        } else if self.gait == Gait::Leap
            && !row.is_linear
            && moves >= STUCK
            && moves.is_power_of_two()
        {
            let curved =
                row.poly.terms().map(|term| term.1).filter(|factors| factors.len() > 1).flatten();
            let before =
                Vec::from_iter(curved.map(|&var| (var as usize, self.point[var as usize])));
            before.into_iter().for_each(|(var, value)| self.set(var, -value, system));
        } else {
            let distance = gap / norm * OVERSHOOT;
            // The power of two just below a small part of the distance.
            let grid = f64::from_bits((distance / 32.0).to_bits() & f64::INFINITY.to_bits());
            for &(var, slope) in &gradient {
                self.set(var, rounded(self.point[var] - distance * slope / norm, grid), system);
            }
        }
        2 + gradient.iter().map(|entry| 2 + system.clauses_of(entry.0).len() / 4).sum::<usize>()
    }

    /// The row whose tangent is nearest, unless that has failed too often.
    fn choose<'a>(&mut self, rows: &'a [Row], moves: u32) -> &'a Row {
        let distance = |row: &&Row| {
            let excess = row.excess(&self.point).unwrap_or(0.0);
            excess / norm(&row.gradient(&self.point))
        };
        match rows {
            [only] => only,
            _ if moves > 2 && self.rng.u32(..4) == 0 => &rows[self.rng.usize(..rows.len())],
            _ => {
                let measured = rows.iter().map(|row| (distance(&row), row));
                measured.min_by(|a, b| a.0.total_cmp(&b.0)).expect("it has rows").1
            }
        }
    }
}

fn norm(gradient: &Gradient) -> f64 {
    gradient.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt()
}

fn rounded(value: f64, grid: f64) -> f64 {
    (value / grid).round() * grid
}
