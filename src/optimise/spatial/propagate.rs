//! Feasibility-based bound tightening (Belotti, Lee, Liberti, Margot and Wächter), rounded outwards,
//! with unit propagation on the clauses.

use std::collections::VecDeque;

use super::domain::{Bound, Claim, Conflict, Domain, FactId, Graph, Reason, record};
use super::program::{Linear, Operation, Program, Source, Term};
use crate::budget::Budget;
use crate::formula::{BoolVar, Lit};
use crate::number::{Elementary, FloatInterval, Rational, Sign};
use crate::poly::Var;

/// A new bound must take this share off its range.
const LEAST_GAIN: f64 = 0.02;
/// A bound beyond this is of no use in floating point.
const HUGE: f64 = 1e30;
/// The most visits in one run, for each row and term.
const VISITS: usize = 10;

pub type Propagated = Result<(), Conflict>;

pub struct Propagator<'a> {
    program: &'a Program,
    domain: &'a mut Domain,
    graph: &'a mut Graph,
    /// Rows, and after their indices the terms and the clauses.
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    /// The sum of the shares that have come off the ranges of arguments and integers.
    pub gain: f64,
    /// The best lower bound on the objective that has come up, however little it gained.
    pub floor: f64,
    pub ticks: usize,
}

/// The reciprocals of all members but 0.
fn reciprocals(range: FloatInterval) -> FloatInterval {
    if range.low >= 0.0 && range.high > 0.0 {
        let high = if range.low == 0.0 { f64::INFINITY } else { (1.0 / range.low).next_up() };
        FloatInterval { low: (1.0 / range.high).next_down().max(0.0), high }
    } else if range.high <= 0.0 && range.low < 0.0 {
        -reciprocals(-range)
    } else {
        FloatInterval::ALL
    }
}

fn has_zero(range: FloatInterval) -> bool {
    range.low <= 0.0 && range.high >= 0.0
}

/// Encloses the members of `range` whose squares lie in `square`.
fn roots(square: FloatInterval, range: FloatInterval) -> FloatInterval {
    let outer = if square.high <= 0.0 { 0.0 } else { square.high.sqrt().next_up() };
    let inner = square.low.max(0.0).sqrt().next_down().max(0.0);
    FloatInterval {
        low: if range.low > -inner { inner } else { -outer },
        high: if range.high < inner { -inner } else { outer },
    }
}

/// Encloses the arguments in `range` at which a function has these values.
fn preimage(kind: Elementary, values: FloatInterval, range: FloatInterval) -> FloatInterval {
    let at = |inverse: Elementary, end: f64| match end.is_finite() {
        true => inverse.enclose(FloatInterval::point(end)),
        false => FloatInterval::ALL,
    };
    let inverse = match kind {
        Elementary::Exp => Elementary::Log,
        Elementary::Log if range.low > 0.0 => Elementary::Exp,
        _ => return FloatInterval::ALL,
    };
    FloatInterval { low: at(inverse, values.low).low, high: at(inverse, values.high).high }
}

impl<'a> Propagator<'a> {
    pub fn new(program: &'a Program, domain: &'a mut Domain, graph: &'a mut Graph) -> Self {
        let is_queued =
            vec![false; program.rows.len() + program.terms.len() + program.clauses.len()];
        Propagator {
            program,
            domain,
            graph,
            queue: VecDeque::new(),
            is_queued,
            gain: 0.0,
            floor: f64::NEG_INFINITY,
            ticks: 5,
        }
    }

    pub fn enqueue_all(&mut self) {
        // The clauses first, since they tell which rows hold.
        (0..self.is_queued.len()).rev().for_each(|item| self.enqueue(item));
    }

    fn enqueue(&mut self, item: usize) {
        if !std::mem::replace(&mut self.is_queued[item], true) {
            self.queue.push_back(item);
        }
    }

    pub fn run(&mut self) -> Propagated {
        let (rows, terms) = (self.program.rows.len(), self.program.terms.len());
        let mut visits_left = VISITS * (rows + terms);
        while let Some(item) = self.queue.pop_front() {
            self.is_queued[item] = false;
            if item >= rows + terms {
                self.clause(item - rows - terms)?;
            } else if visits_left > 0 {
                visits_left -= 1;
                if item < rows { self.row(item)? } else { self.term(item - rows)? }
            }
        }
        Ok(())
    }

    fn conflict(
        &mut self,
        reason: Reason,
        premises: impl FnOnce(&Domain) -> Vec<FactId>,
    ) -> Conflict {
        Conflict(record(self.graph, Claim::False, reason, || premises(self.domain)))
    }

    /// Takes in a bound or a literal whose fact has been recorded.
    pub fn assume(&mut self, claim: Claim, fact: FactId) -> Propagated {
        match claim {
            Claim::Literal(lit) => self.set_value(lit, fact),
            Claim::Bound(bound) => self.set_end(bound, fact, false),
            Claim::Above(column, value) => {
                self.set_end(Bound { column, is_upper: false, value }, fact, true)
            }
            Claim::Sum | Claim::False => unreachable!("a domain holds neither"),
        }
    }

    /// Takes in the stated bounds of a column.
    pub fn state(&mut self, column: usize) -> Propagated {
        for (stated, is_upper) in self.program.columns[column].stated.iter().zip([false, true]) {
            let Some(stated) = stated else { continue };
            let bound = Bound { column, is_upper, value: stated.end(is_upper) };
            let range = self.domain.ranges[column];
            let is_news = if is_upper { bound.value < range.high } else { bound.value > range.low };
            if is_news && bound.value.abs() < f64::MAX {
                let fact = record(self.graph, Claim::Bound(bound), Reason::Stated, Vec::new);
                self.set_end(bound, fact, stated.is_strict)?;
            }
        }
        Ok(())
    }

    fn set_value(&mut self, lit: Lit, fact: FactId) -> Propagated {
        let (program, var) = (self.program, lit.var());
        match self.domain.truth(lit) {
            Some(true) => return Ok(()),
            Some(false) => {
                let both =
                    |domain: &Domain| domain.fact_of_value(var).into_iter().chain([fact]).collect();
                return Err(self.conflict(Reason::Resolution, both));
            }
            None => self.domain.set_value(lit, fact),
        }
        let first_clause = program.rows.len() + program.terms.len();
        program.clauses_of[var.index()]
            .iter()
            .for_each(|clause| self.enqueue(first_clause + clause));
        program.rows_of[var.index()].iter().for_each(|&row| self.enqueue(row));
        Ok(())
    }

    fn set_end(&mut self, mut bound: Bound, mut fact: FactId, is_strict: bool) -> Propagated {
        let (program, Bound { column, is_upper, value }) = (self.program, bound);
        let (own, range) = (&program.columns[column], self.domain.ranges[column]);
        if own.is_integer && value.abs() < 1e15 {
            bound.value = match (is_upper, is_strict) {
                (true, false) => value.floor(),
                (true, true) => value.ceil() - 1.0,
                (false, true) => value.floor() + 1.0,
                (false, false) => value.ceil(),
            };
            if bound.value != value {
                fact = record(self.graph, Claim::Bound(bound), Reason::Rounding, || vec![fact]);
            }
        }
        let (old, new) = if is_upper { (range, bound.value) } else { (-range, -bound.value) };
        if new < old.low {
            let other = self.domain.fact_of_end(column, !is_upper);
            return Err(
                self.conflict(Reason::Intervals, |_| other.into_iter().chain([fact]).collect())
            );
        } else if new > old.high {
            return Ok(());
        }
        self.domain.set_end(bound, fact);
        if own.is_argument || own.is_integer {
            let share = (old.high - new) / old.width();
            self.gain += if share.is_nan() { 0.5 * f64::from(new < old.high) } else { share };
        }
        own.rows.iter().for_each(|&row| self.enqueue(row));
        own.terms.iter().for_each(|term| self.enqueue(program.rows.len() + term));
        Ok(())
    }

    /// Takes in a derived bound, if it gains enough. It is loosened a little, so that a linear
    /// program prefers the exact rows that it came from.
    fn tighten(
        &mut self,
        mut bound: Bound,
        reason: impl FnOnce() -> Reason,
        premises: impl FnOnce(&Domain) -> Vec<FactId>,
    ) -> Propagated {
        let Bound { column, is_upper, value } = bound;
        let range = self.domain.ranges[column];
        if column == self.program.objective && !is_upper {
            self.floor = self.floor.max(value);
        }
        let (old, mut new) = if is_upper { (range, value) } else { (-range, -value) };
        if !(new < old.high && new < HUGE) {
            return Ok(());
        }
        new = new.max(-HUGE);
        if self.program.columns[column].is_integer {
            if new.floor() >= old.high {
                return Ok(());
            }
        } else if new >= old.low && new != 0.0 {
            let size = new.abs().max(old.width().min(1.0));
            new += 1e-6 * (new - old.low).min(size) + 1e-10 * size;
            let width = if old.low.is_finite() { old.width() } else { size };
            if old.high.is_finite() && old.high - new <= (LEAST_GAIN * width).max(1e-9 * size) {
                return Ok(());
            }
        }
        if new >= old.high {
            return Ok(());
        }
        bound.value = if is_upper { new } else { -new };
        let fact = match self.graph {
            Some(_) => record(self.graph, Claim::Bound(bound), reason(), || premises(self.domain)),
            None => 0,
        };
        self.set_end(bound, fact, false)
    }

    fn clause(&mut self, index: usize) -> Propagated {
        let clause = &self.program.clauses[index];
        self.ticks += 1 + clause.len() / 2;
        let mut open = clause.iter().copied().filter(|&lit| self.domain.truth(lit) != Some(false));
        let premises =
            |domain: &Domain| clause.iter().filter_map(|l| domain.fact_of_value(l.var())).collect();
        match (open.next(), open.next()) {
            (None, _) => Err(self.conflict(Reason::Clause(index), premises)),
            (Some(lit), None) if self.domain.truth(lit).is_none() => {
                let premises = || premises(self.domain);
                let fact = record(self.graph, Claim::Literal(lit), Reason::Clause(index), premises);
                self.set_value(lit, fact)
            }
            _ => Ok(()),
        }
    }

    fn row(&mut self, index: usize) -> Propagated {
        let (program, row) = (self.program, &self.program.rows[index]);
        let relation = self.domain.relation(program, index);
        if let Source::Atom(var) = row.source
            && relation.is_none_or(|relation| !relation.holds(Sign::Zero))
        {
            self.decide(var, index)?;
        }
        let Some(relation) = relation else { return Ok(()) };
        let fact = self.domain.fact_of_row(program, index);
        for (beyond, is_negated) in [(Sign::Positive, false), (Sign::Negative, true)] {
            if !relation.holds(beyond) {
                self.inequality(&row.linear, is_negated, fact, || Reason::Row(index))?;
            }
        }
        Ok(())
    }

    /// Gives an atom its truth value, if the box does.
    fn decide(&mut self, var: BoolVar, row: usize) -> Propagated {
        let (program, domain) = (self.program, &*self.domain);
        let (linear, atom) = (&program.rows[row].linear, program.atoms.atom(var).expect("an atom"));
        let poly = program.polys[var.index()].as_ref().expect("the atom is used");
        self.ticks += 2 + 2 * linear.terms.len();
        let range = linear.range(&domain.ranges);
        let signs =
            [range.low, range.high].map(|end| Sign::from(end.partial_cmp(&0.0).expect("a number")));
        let (truth, reason, columns) = match atom.relation.on_signs(signs) {
            Some(truth) => {
                (truth, Reason::Row(row), Vec::from_iter(linear.terms.iter().map(|t| t.0)))
            }
            None if range.width() < 1e-6 => {
                let columns = Vec::from_iter(poly.variables().into_iter().map(|var| var.index()));
                let value = |&column: &usize| Rational::from_f64(domain.ranges[column].low);
                let fixed = columns.iter().map(|c| value(c).filter(|_| domain.is_fixed(*c)));
                let Some(values) = fixed.collect::<Option<Vec<_>>>() else { return Ok(()) };
                self.ticks += 20 * poly.terms().len();
                let at = |var: Var| &values[columns.partition_point(|&c| c < var.index())];
                let value = poly.evaluate(at, &Budget::unlimited());
                let Ok(value) = value else { return Ok(()) };
                (atom.relation.holds(value.sign()), Reason::Atom, columns)
            }
            None => return Ok(()),
        };
        if domain.values[var.index()] == Some(truth) {
            return Ok(());
        }
        let premises =
            || columns.iter().flat_map(|&column| domain.facts_of_range(column)).collect();
        let fact = record(self.graph, Claim::Literal(var.lit(truth)), reason, premises);
        self.set_value(var.lit(truth), fact)
    }

    /// Bounds each column of an inequality `… ≤ 0` by the least value of the other terms.
    pub fn inequality(
        &mut self,
        linear: &Linear,
        is_negated: bool,
        fact: Option<FactId>,
        reason: impl Fn() -> Reason,
    ) -> Propagated {
        self.ticks += 3 + 2 * linear.terms.len();
        let signed = |c: FloatInterval| if is_negated { -c } else { c };
        let premises = |domain: &Domain, but: Option<usize>| {
            let others = linear.terms.iter().filter(|term| Some(term.0) != but);
            let ends = others.flat_map(|&(column, c)| {
                let sides = [(false, signed(c).high > 0.0), (true, signed(c).low < 0.0)];
                sides
                    .into_iter()
                    .filter(|side| side.1)
                    .filter_map(move |s| domain.fact_of_end(column, s.0))
            });
            ends.chain(fact).collect()
        };
        let parts: smallvec::SmallVec<[FloatInterval; 16]> =
            linear.terms.iter().map(|&(at, c)| signed(c) * self.domain.ranges[at]).collect();
        let finite = parts.iter().filter(|part| part.low.is_finite());
        let unbounded = parts.len() - finite.clone().count();
        let least =
            finite.fold(signed(linear.constant), |sum, p| sum + FloatInterval::point(p.low)).low;
        if unbounded == 0 && least > 0.0 {
            return Err(self.conflict(reason(), |domain| premises(domain, None)));
        }
        for (&(column, c), part) in linear.terms.iter().zip(&parts) {
            let rest = match (unbounded, part.low.is_finite()) {
                (0, _) if part.width() <= -least => continue,
                (0, _) => (FloatInterval::point(least) - FloatInterval::point(part.low)).low,
                (1, false) => least,
                _ => continue,
            };
            if !has_zero(c) && rest.is_finite() {
                let end = FloatInterval::point(-rest) * reciprocals(signed(c));
                let is_upper = signed(c).low > 0.0;
                let bound =
                    Bound { column, is_upper, value: if is_upper { end.high } else { end.low } };
                self.tighten(bound, &reason, |domain| premises(domain, Some(column)))?;
            }
        }
        Ok(())
    }

    fn term(&mut self, index: usize) -> Propagated {
        self.ticks += 12;
        let Term { value, operation } = self.program.terms[index];
        let range = |this: &Self, column: usize| this.domain.ranges[column];
        match operation {
            Operation::Product([x, y]) if x == y => {
                self.narrow(value, range(self, x).pow(2), index, &[x])?;
                self.narrow(x, roots(range(self, value), range(self, x)), index, &[value, x])
            }
            Operation::Product([x, y]) => {
                self.narrow(value, range(self, x) * range(self, y), index, &[x, y])?;
                for (own, other) in [(x, y), (y, x)] {
                    let (product, divisor) = (range(self, value), range(self, other));
                    if !has_zero(product) || !has_zero(divisor) {
                        self.narrow(own, product * reciprocals(divisor), index, &[value, other])?;
                    }
                }
                Ok(())
            }
            Operation::Function(kind, argument) => {
                self.ticks += 40;
                self.narrow(value, kind.enclose(range(self, argument)), index, &[argument])?;
                let arguments = preimage(kind, range(self, value), range(self, argument));
                self.narrow(argument, arguments, index, &[value, argument])
            }
        }
    }

    /// A term confines a column to `range`, given the ranges of some columns.
    fn narrow(
        &mut self,
        column: usize,
        range: FloatInterval,
        term: usize,
        given: &[usize],
    ) -> Propagated {
        let premises =
            |domain: &Domain| given.iter().flat_map(|&c| domain.facts_of_range(c)).collect();
        for (is_upper, value) in [(false, range.low), (true, range.high)] {
            self.tighten(Bound { column, is_upper, value }, || Reason::Term(term), premises)?;
        }
        Ok(())
    }
}
