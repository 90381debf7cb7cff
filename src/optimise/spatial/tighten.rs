//! All that a node does to its box: propagation, the bound of its linear program with the reduced
//! costs (Ryoo and Sahinidis), and optimisation-based bound tightening (Gleixner, Berthold, Müller
//! and Weltge). Each sum of cuts is propagated as one more inequality, which is what makes it safe.

use super::cuts::{Aggregate, Combination, Factor};
use super::domain::{Claim, Conflict, Domain, FactId, Graph, Reason, record};
use super::program::Program;
use super::propagate::{Propagated, Propagator};
use super::relaxation::{Relaxation, Solution, WarmStart};
use crate::budget::{Budget, Halt};
use crate::number::{Rational, Sign};
use crate::poly::Var;

/// A bound within this share of the cutoff may be the very same number.
const TIE: f64 = 1e-8;

/// Why the work on a node ends early.
pub enum Abort {
    Halt(Halt),
    Conflict(Conflict),
}

impl From<Halt> for Abort {
    fn from(halt: Halt) -> Abort {
        Abort::Halt(halt)
    }
}

impl From<Conflict> for Abort {
    fn from(conflict: Conflict) -> Abort {
        Abort::Conflict(conflict)
    }
}

/// The work of each part, for the statistics and for sharing the time.
#[derive(Default)]
pub struct Counts {
    pub programs: u64,
    pub pivots: u64,
    pub exact_sums: u64,
    pub ties: u64,
}

pub struct Tightening<'a> {
    pub program: &'a Program,
    pub domain: &'a mut Domain,
    pub graph: &'a mut Graph,
    /// As for [`Relaxation::new`].
    pub guides: [&'a [f64]; 2],
    /// A lower bound on the objective in the box.
    pub floor: &'a mut f64,
    pub counts: &'a mut Counts,
    pub budget: &'a Budget,
}

/// Whether a lower bound is about as high as the cutoff.
pub fn is_tie(floor: f64, program: &Program) -> bool {
    let cutoff = program.columns[program.objective].stated[1].as_ref();
    cutoff.is_some_and(|cutoff| cutoff.end(true) - floor <= TIE * cutoff.end(true).abs().max(1e-2))
}

impl<'a> Tightening<'a> {
    /// Propagates what `start` takes in. Returns the gain.
    pub fn propagate(
        &mut self,
        start: impl FnOnce(&mut Propagator) -> Propagated,
    ) -> Result<f64, Abort> {
        let mut propagator = Propagator::new(self.program, self.domain, self.graph);
        let ended = start(&mut propagator).and_then(|()| propagator.run());
        let Propagator { gain, floor, ticks, .. } = propagator;
        *self.floor = self.floor.max(floor);
        self.budget.charge(ticks as u64);
        ended?;
        Ok(gain)
    }

    /// Minimises the objective, and returns the relaxation at its solution with the gain.
    pub fn relax(&mut self, start: &WarmStart) -> Result<(Relaxation<'a>, f64), Abort> {
        let mut relaxation =
            Relaxation::new(self.program, self.domain, start, self.guides, self.budget)?;
        let pivots = 50 + 10 * self.program.columns.len();
        let gain = self.optimise(&mut relaxation, (self.program.objective, false), pivots)?;
        Ok((relaxation, gain))
    }

    /// Minimises and maximises each of these columns, unless a solution has been at that end.
    pub fn probe(&mut self, relaxation: &mut Relaxation, columns: &[usize]) -> Result<f64, Abort> {
        let mut ends = Vec::from_iter(columns.iter().rev().flat_map(|&c| [(c, false), (c, true)]));
        let (pivots, mut gain) = (30 + 3 * self.program.columns.len(), 0.0);
        loop {
            ends.retain(|&(column, is_upper)| {
                let distance =
                    (self.domain.end(column, is_upper).value - relaxation.point()[column]).abs();
                let width = self.domain.ranges[column].width();
                width > 0.0 && distance > if width.is_finite() { 0.03 * width } else { 1e-6 }
            });
            let Some(end) = ends.pop() else { return Ok(gain) };
            gain += self.optimise(relaxation, end, pivots)?;
        }
    }

    fn optimise(
        &mut self,
        relaxation: &mut Relaxation,
        end: (usize, bool),
        pivots: usize,
    ) -> Result<f64, Abort> {
        let solution = relaxation.solve(end, self.domain, pivots, self.budget);
        self.counts.programs += 1;
        self.counts.pivots += std::mem::take(&mut relaxation.pivots) as u64;
        let (sum, is_infeasible) = match solution? {
            Solution::Unbounded => return Ok(0.0),
            Solution::Bounded(sum) => (sum, false),
            Solution::Infeasible(sum) => (sum, true),
        };
        let gain = self.apply(&sum)?;
        let is_objective = end == (self.program.objective, false);
        if is_objective && (is_infeasible || is_tie(relaxation.point()[end.0], self.program)) {
            self.break_tie(&sum)?;
        }
        Ok(gain)
    }

    fn record(&mut self, combination: impl FnOnce() -> Combination) -> Option<FactId> {
        self.graph.as_ref()?;
        let combination = combination();
        let factors = combination.cuts().into_iter().flat_map(|cut| cut.factors());
        let premises = factors.filter_map(Factor::fact).collect();
        Some(record(self.graph, Claim::Sum, Reason::Combination(combination), || premises))
    }

    /// A column without a bound must cancel exactly, which takes rational multipliers.
    fn apply(&mut self, sum: &Aggregate) -> Result<f64, Abort> {
        let ranges = &self.domain.ranges;
        let open =
            Vec::from_iter(sum.cancelled().filter(|&column| ranges[column].width().is_infinite()));
        if open.is_empty() {
            let fact = self.record(|| Combination::Floats(sum.multiples.clone()));
            return self
                .propagate(|p| p.inequality(&sum.linear, false, fact, || Reason::Intervals));
        }
        self.counts.exact_sums += 1;
        let Some((combination, exact)) = sum.exactly(&open, self.program, self.budget)? else {
            return Ok(0.0);
        };
        let fact = self.record(|| combination);
        self.propagate(|p| p.inequality(&exact.enclosure(), false, fact, || Reason::Intervals))
    }

    /// Refutes the node if the exact dual solution reaches the cutoff, which is a strict bound.
    fn break_tie(&mut self, sum: &Aggregate) -> Result<(), Abort> {
        self.counts.exact_sums += 1;
        let cancelled =
            Vec::from_iter(sum.cancelled().filter(|&column| !self.domain.is_fixed(column)));
        let Some((combination, exact)) = sum.exactly(&cancelled, self.program, self.budget)? else {
            return Ok(());
        };
        let (mut corner, mut premises) =
            (vec![Rational::ZERO; self.domain.ranges.len()], Vec::new());
        let mut is_strict = false;
        for (monomial, c) in exact.poly.terms().iter().filter(|term| !term.0.is_one()) {
            let (column, is_upper) = (monomial.powers()[0].0.index(), c.is_negative());
            let end = self.domain.end(column, is_upper).value;
            let Some(value) = self.program.exact_end(column, is_upper, end) else { return Ok(()) };
            is_strict |=
                self.program.stated(column, is_upper, end).is_some_and(|own| own.is_strict);
            corner[column] = value;
            premises.extend(self.domain.fact_of_end(column, is_upper));
        }
        let least = exact.poly.evaluate(|var: Var| &corner[var.index()], self.budget)?.sign();
        if least == Sign::Negative || (least == Sign::Zero && !is_strict) {
            return Ok(());
        }
        self.counts.ties += 1;
        premises.extend(self.record(|| combination));
        Err(Conflict(record(self.graph, Claim::False, Reason::Intervals, || premises)).into())
    }
}
