//! Where to split a node: at a fractional integer, by pseudocosts (Bénichou and others); at a false
//! clause; or at an argument of the terms whose errors cost most (Tawarmalani and Sahinidis).

use super::domain::{Bound, Claim, Domain};
use super::program::Program;
use crate::formula::Lit;
use crate::number::Sign;
use crate::sort::StableSort;

/// A value this near to an integer counts as one.
const WHOLE: f64 = 1e-6;
/// A range that starts beyond this is not split again.
const FAR: f64 = 1e12;

/// A node's view of its relaxation.
pub struct Solved<'a> {
    pub program: &'a Program,
    pub domain: &'a Domain,
    pub point: &'a [f64],
    pub prices: &'a [f64],
}

/// By column and direction: the sum of the gains for each unit of distance, and their count.
pub struct Pseudocosts(Vec<[(f64, f64); 2]>);

/// The half of a split on an integer, for what it teaches.
#[derive(Clone, Copy)]
pub struct Move {
    column: usize,
    is_up: bool,
    distance: f64,
}

pub struct Choice {
    /// The more promising half is last.
    pub halves: [(Claim, Option<Move>); 2],
    pub is_discrete: bool,
}

impl Pseudocosts {
    pub fn new(columns: usize) -> Pseudocosts {
        Pseudocosts(vec![[(0.0, 0.0); 2]; columns])
    }

    pub fn learn(&mut self, Move { column, is_up, distance }: Move, gain: f64) {
        if gain.is_finite() {
            let (sum, count) = &mut self.0[column][usize::from(is_up)];
            (*sum, *count) = (*sum + gain.max(0.0) / distance.max(0.05), *count + 1.0);
        }
    }

    /// An untried direction gets the largest mean, so that it is soon tried.
    fn best(&self, candidates: impl Iterator<Item = (usize, f64)>) -> Option<usize> {
        let mean = |&(sum, count): &(f64, f64)| sum / count;
        let largest = self.0.iter().flatten().map(mean).fold(1e-9, f64::max);
        let score = |&(column, fraction): &(usize, f64)| {
            let [down, up] =
                self.0[column].map(|own| if own.1 > 0.0 { mean(&own) } else { largest });
            (down * fraction).max(1e-6 * largest) * (up * (1.0 - fraction)).max(1e-6 * largest)
        };
        candidates.max_by(|a, b| score(a).total_cmp(&score(b))).map(|best| best.0)
    }
}

impl Solved<'_> {
    pub fn value(&self, column: usize) -> f64 {
        self.point[column].clamp(self.domain.ranges[column].low, self.domain.ranges[column].high)
    }

    fn open_integers(&self) -> impl Iterator<Item = usize> {
        let is_open = |&c: &usize| self.program.columns[c].is_integer && !self.domain.is_fixed(c);
        (0..self.program.vars.len()).filter(is_open)
    }

    pub fn fractions(&self) -> impl Iterator<Item = (usize, f64)> {
        let fraction = |column| (column, self.value(column) - self.value(column).floor());
        self.open_integers().map(fraction).filter(|entry| entry.1.min(1.0 - entry.1) > WHOLE)
    }

    /// How far the point is from making a literal true. A Boolean counts as slightly false.
    fn violation(&self, lit: Lit) -> f64 {
        let (Some(&row), Some(constraint)) =
            (self.program.rows_of[lit.var().index()].first(), self.program.atoms.constraint(lit))
        else {
            return 2.0 * WHOLE;
        };
        let value = self.program.rows[row].linear.value(self.point);
        let sign = match value {
            _ if value.abs() <= WHOLE => Sign::Zero,
            _ if value < 0.0 => Sign::Negative,
            _ => Sign::Positive,
        };
        match sign {
            _ if constraint.relation.holds(sign) => 0.0,
            Sign::Zero => 2.0 * WHOLE,
            _ => value.abs(),
        }
    }

    /// Unless the clause is true: its open literal that is nearest to holding, and how near.
    pub fn nearest(&self, clause: &[Lit]) -> Option<(Lit, f64)> {
        if clause.iter().any(|&lit| self.domain.truth(lit) == Some(true)) {
            return None;
        }
        let open = clause.iter().filter(|&&lit| self.domain.truth(lit).is_none());
        open.map(|&lit| (lit, self.violation(lit))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// By column: what the errors of the terms that it is an argument of cost.
    pub fn blame(&self, widths: &[f64]) -> Vec<f64> {
        let (program, ranges) = (self.program, &self.domain.ranges);
        let mut blame = vec![0.0; ranges.len()];
        let share = |column: usize| match ranges[column].width() {
            f64::INFINITY => 2.0,
            width if widths[column].is_finite() => width / widths[column].max(1e-300),
            width => (width / ranges[column].magnitude().max(1.0)).min(1.0),
        };
        for (term, price) in program.terms.iter().zip(self.prices).rev() {
            let (error, value) = (term.error(self.point), term.value);
            let size = widths[value].min(self.point[value].abs().max(1.0)).max(1e-300);
            let mut cost = if error > 1e-13 * size { error * (price + 1e-4 / size) } else { 0.0 };
            if !program.columns[value].is_argument {
                cost += std::mem::take(&mut blame[value]);
            }
            let total: f64 = term.arguments().iter().map(|&column| share(column)).sum();
            for &column in term.arguments().iter().filter(|_| total > 0.0) {
                blame[column] += cost * share(column) / total;
            }
        }
        blame
    }

    /// `widths` are those of the root. `None` if no split can help.
    pub fn choose(&self, pseudocosts: &Pseudocosts, widths: &[f64]) -> Option<Choice> {
        let clauses = self.program.clauses.iter().filter_map(|clause| self.nearest(clause));
        let worst = clauses.max_by(|a, b| a.1.total_cmp(&b.1));
        let on_literal = |(lit, _): (Lit, f64)| Choice {
            halves: [!lit, lit].map(|lit| (Claim::Literal(lit), None)),
            is_discrete: true,
        };
        let blame = self.blame(widths);
        let mut suspects = Vec::from_iter((0..blame.len()).filter(|&column| blame[column] > 0.0));
        suspects.stable_sort_by(|&a, &b| blame[b].total_cmp(&blame[a]));
        let is_negligible = suspects.first().is_none_or(|&column| blame[column] < 1e-9);
        let is_open = |&column: &usize| {
            self.program.columns[column].is_argument
                && self.domain.ranges[column].width().is_infinite()
        };
        let discrete =
            || worst.map(on_literal).or_else(|| self.open_integers().find_map(|c| self.split(c)));
        pseudocosts
            .best(self.fractions())
            .and_then(|column| self.split(column))
            .or_else(|| worst.filter(|worst| worst.1 > 0.0).map(on_literal))
            .or_else(|| is_negligible.then(discrete).flatten())
            .or_else(|| suspects.iter().find_map(|&column| self.split(column)))
            .or_else(discrete)
            .or_else(|| (0..blame.len()).filter(is_open).find_map(|column| self.split(column)))
    }

    /// At a short number near the point.
    fn split(&self, column: usize) -> Option<Choice> {
        let (range, x) = (self.domain.ranges[column], self.value(column));
        let is_integer = self.program.columns[column].is_integer;
        let step = |end: f64| 3.0 * end.abs().max(1.0);
        let (aim, room) = match (range.low.is_finite(), range.high.is_finite()) {
            (true, true) => {
                let edge = 0.1 * range.width();
                (
                    (0.75 * x + 0.25 * range.midpoint()).clamp(range.low + edge, range.high - edge),
                    range.width(),
                )
            }
            (true, false) => (range.low + step(range.low), step(range.low)),
            (false, true) => (range.high - step(range.high), step(range.high)),
            (false, false) => (0.0, 1.0),
        };
        let grid = 2f64.powi((room / 64.0).log2().floor() as i32);
        let value = match is_integer {
            true if x.abs() < 1e4 || room == range.width() => {
                (x + WHOLE).floor().min(range.high - 1.0)
            }
            true => aim.floor(),
            false => (aim / grid).round() * grid,
        };
        let is_inside = (range.low < value || is_integer) && value < range.high;
        let is_wide = is_integer || room > 1e-9 * range.magnitude().min(value.abs().max(1e-3));
        let step = |is_up: bool| {
            let distance = if is_up { value + 1.0 - x } else { x - value };
            (is_integer && (WHOLE..1.0 - WHOLE).contains(&distance)).then_some(Move {
                column,
                is_up,
                distance,
            })
        };
        let below = (Claim::Bound(Bound { column, is_upper: true, value }), step(false));
        let above = (Claim::Above(column, value), step(true));
        let is_low = x <= value + if is_integer { 0.5 } else { 0.0 };
        let halves = if is_low { [above, below] } else { [below, above] };
        (is_inside && is_wide && value.abs() < FAR)
            .then_some(Choice { halves, is_discrete: is_integer })
    }
}
