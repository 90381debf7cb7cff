//! The linear relaxation of a node. Its rows are separated as the dual simplex needs them.
//!
//! Nothing here is trusted: it only suggests multipliers.

use std::rc::Rc;

use super::cuts::{Aggregate, Cut, Factor, Origin};
use super::domain::Domain;
use super::program::{Linear, Operation, Program, Source, Term};
use crate::budget::{Budget, Limited};
use crate::engine::numeric::{Basis, Row};
use crate::number::{FloatInterval, Sign};
use crate::sort::StableSort;

/// A cut is violated if it is exceeded by this share of its scale.
const TOLERANCE: f64 = 1e-8;
/// Tangents never end, so they stop at a coarser share.
const TANGENT_TOLERANCE: f64 = 5e-5;
/// The same for the bounds of other columns than the objective.
const PROBING_TOLERANCE: f64 = 1e-2;
const PERTURBATION: f64 = 1e-10;
/// An objective without a bound starts at this multiple of its size.
const FAR: f64 = 1e5;

/// A cut, times a factor that brings its scale to 1.
type Scaled = (Rc<Cut>, f64);

/// Where a node's linear program has ended.
#[derive(Clone, Default)]
pub struct WarmStart {
    pub cuts: Vec<Rc<Cut>>,
    pub point: Vec<f64>,
}

pub enum Solution {
    /// The sum bounds the objective, and the point is optimal unless the pivots ran out.
    Bounded(Aggregate),
    /// The sum seems to be positive throughout the box.
    Infeasible(Aggregate),
    Unbounded,
}

pub struct Relaxation<'a> {
    program: &'a Program,
    basis: Basis<Scaled>,
    /// By column: how far it may well move.
    scales: Vec<f64>,
    /// The columns at the best point so far, or nothing. Tangents there are always worth having.
    incumbent: &'a [f64],
    pub pivots: usize,
}

/// The most violated cut so far.
struct Separation<'a> {
    point: &'a [f64],
    scales: &'a [f64],
    worst: f64,
    tangent_tolerance: f64,
    found: Option<Found>,
}

enum Found {
    Single(Factor),
    Product([Factor; 2], Option<usize>),
    Made(Cut),
}

impl Separation<'_> {
    fn offer(&mut self, excess: f64, scale: f64, found: impl FnOnce() -> Found) {
        if excess > self.worst * scale {
            (self.worst, self.found) = (excess / scale, Some(found()));
        }
    }

    /// Offers McCormick's planes, or the secant and tangents of a square.
    fn product(&mut self, index: usize, [w, x, y]: [usize; 3], domain: &Domain, incumbent: &[f64]) {
        let (point, scales) = (self.point, self.scales);
        let shortfall = point[x] * point[y] - point[w];
        let scale = scales[x] * scales[y] + 1e-4 * point[w].abs();
        if shortfall.abs() <= self.worst * scale {
            return;
        }
        let is_below = shortfall > 0.0;
        for is_upper in [false, true] {
            let ends = [(x, is_upper), (y, is_upper == is_below)];
            let [a, b] = ends.map(|(column, is_upper)| domain.end(column, is_upper).value);
            let value = point[w] - b * point[x] - a * point[y] + a * b;
            if (a * b).is_finite() {
                let factors =
                    || ends.map(|(column, is_upper)| Factor::of_end(domain, column, is_upper));
                let excess = if is_below { -value } else { value } - 1e-13 * (a * b).abs();
                self.offer(excess, scale, || Found::Product(factors(), Some(index)));
            }
        }
        if x == y && is_below {
            let own =
                (shortfall > self.tangent_tolerance * scales[x] * scales[x]).then_some(point[x]);
            for at in incumbent.get(x).copied().into_iter().chain(own) {
                let tangent = Factor::Any { x, y: x, slope: 0.0, offset: -at };
                let excess = shortfall - (point[x] - at).powi(2);
                self.offer(excess, scale, || Found::Product([tangent; 2], Some(index)));
            }
        }
    }

    /// Offers `(x + slope·y)² ≥ 0`, if the product and both squares have columns.
    fn minor(&mut self, index: usize, [w, x, y]: [usize; 3], program: &Program) {
        let (Some(xx), Some(yy)) = (program.product(x, x), program.product(y, y)) else { return };
        let (point, scales) = (self.point, self.scales);
        let slope = (-point[w] / point[yy].max(1e-9)).clamp(-1e3, 1e3);
        let excess = -(point[xx] + 2.0 * slope * point[w] + slope * slope * point[yy]);
        let scale = scales[xx] + slope * slope * scales[yy];
        if excess > 1e-2 * scale {
            let factor = Factor::Any { x, y, slope, offset: 0.0 };
            self.offer(excess, scale, || Found::Product([factor; 2], Some(index)));
        }
    }

    /// Offers the tangent at the point, and the secant's direction.
    fn function(&mut self, index: usize, term: &Term, domain: &Domain) {
        let Operation::Function(kind, argument) = term.operation else { return };
        let range = domain.ranges[argument];
        let at = self.point[argument].clamp(range.low, range.high);
        let error = self.point[term.value] - kind.approximate(at);
        let tangent = kind.slope(FloatInterval::point(at)).midpoint();
        let secant = (kind.approximate(range.high) - kind.approximate(range.low)) / range.width();
        for slope in [tangent, secant].into_iter().filter(|slope| slope.abs() < 1e12) {
            let scale = self.scales[term.value] + slope.abs() * self.scales[argument];
            if error.abs() > self.tangent_tolerance.max(self.worst) * scale
                && let columns = [term.value, argument]
                && let Some(cut) =
                    Cut::line((index, kind), columns, range, [slope, at], error > 0.0)
                && let excess = cut.linear.value(self.point)
                && excess > 0.1 * error.abs()
            {
                self.offer(excess, scale, || Found::Made(cut));
            }
        }
    }
}

impl<'a> Relaxation<'a> {
    /// `units` has the least size that each column is taken to have.
    pub fn new(
        program: &'a Program,
        domain: &Domain,
        start: &WarmStart,
        [units, incumbent]: [&'a [f64]; 2],
        budget: &Budget,
    ) -> Limited<Relaxation<'a>> {
        let within = |(x, range): (&f64, &FloatInterval)| x.clamp(range.low, range.high);
        let point = Vec::from_iter(start.point.iter().zip(&domain.ranges).map(within));
        let scales = Vec::from_iter((0..point.len()).map(|column| {
            let size = point[column].abs().max(units[column]);
            domain.ranges[column].width().clamp(1e-4 * size, 10.0 * size)
        }));
        let basis = Basis::new(point, |column| scales[column], 1e-9);
        let mut this = Relaxation { program, basis, scales, incumbent, pivots: 0 };
        let mut cuts = start.cuts.clone();
        cuts.stable_sort_by_key(|cut| cut.linear.terms.len());
        let mut ticks = 20 + this.scales.len().pow(2) / 40;
        for cut in cuts {
            ticks += 5 + this.with_row(this.renewed(cut, domain), Basis::install);
        }
        budget.spend(ticks).map(|()| this)
    }

    /// The same kind of cut for the bounds as they are now. The basis mostly stays dual feasible.
    fn renewed(&self, cut: Rc<Cut>, domain: &Domain) -> Rc<Cut> {
        match cut.origin {
            Origin::Single(Factor::Bound(old, _))
                if domain.end(old.column, old.is_upper) != old =>
            {
                Rc::new(Cut::single(Factor::of_end(domain, old.column, old.is_upper), self.program))
            }
            _ => cut,
        }
    }

    pub fn point(&self) -> &[f64] {
        self.basis.point()
    }

    pub fn warm_start(&self) -> WarmStart {
        let cuts = self.basis.rows().map(|row| &row.0.0);
        let cuts = cuts.filter(|cut| !matches!(cut.origin, Origin::Artificial)).cloned().collect();
        let point = self.point().iter().map(|&x| if x.abs() < 1e30 { x } else { 0.0 }).collect();
        WarmStart { cuts, point }
    }

    /// By term: how much of the objective its cuts hold back, for each unit of its column.
    pub fn prices(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.program.terms.len()];
        for ((cut, weight), dual) in self.basis.rows() {
            match cut.origin {
                Origin::Product(_, Some(term)) | Origin::Line(term) => {
                    prices[term] += dual * weight
                }
                Origin::Product(_, None) | Origin::Single(Factor::Bound(..)) => {
                    for &(column, c) in &cut.linear.terms {
                        let own = self.program.columns[column].terms.iter();
                        for &term in own.filter(|&&term| self.program.terms[term].value == column) {
                            prices[term] += dual * weight * c.magnitude();
                        }
                    }
                }
                Origin::Single(_) | Origin::Artificial => {}
            }
        }
        prices
    }

    fn scale(&self, linear: &Linear) -> f64 {
        let terms = linear.terms.iter().map(|&(column, c)| c.low.abs() * self.scales[column]);
        terms.sum::<f64>().max(1e-300)
    }

    fn with_row<T>(
        &mut self,
        cut: Rc<Cut>,
        step: impl FnOnce(&mut Basis<Scaled>, Row<Scaled>) -> T,
    ) -> T {
        let weight = 1.0 / self.scale(&cut.linear);
        let entries: smallvec::SmallVec<[_; 16]> =
            cut.linear.terms.iter().map(|&(column, c)| (column, weight * c.low)).collect();
        let excess = weight * cut.linear.value(self.point());
        let origin = (cut, weight);
        step(&mut self.basis, Row { entries: &entries, excess, perturbation: PERTURBATION, origin })
    }

    /// Seeks one end of a column's values, with at most this count of pivots.
    pub fn solve(
        &mut self,
        (column, is_upper): (usize, bool),
        domain: &Domain,
        pivots: usize,
        budget: &Budget,
    ) -> Limited<Solution> {
        let (program, sign) = (self.program, if is_upper { -1.0 } else { 1.0 });
        let weight = sign / self.scales[column];
        if !self.basis.aim(column, weight) {
            let cut = if domain.end(column, is_upper).value.is_finite() {
                Cut::single(Factor::of_end(domain, column, is_upper), program)
            } else {
                let constant = FloatInterval::point(-FAR * self.scales[column]);
                let terms = smallvec::smallvec![(column, FloatInterval::point(-sign))];
                Cut { linear: Linear { terms, constant }, origin: Origin::Artificial }
            };
            budget.spend(self.with_row(Rc::new(cut), Basis::restart))?;
        }
        // Each row that holds, with its scale and whether it may be positive and negative.
        let rows = Vec::from_iter((0..program.rows.len()).filter_map(|index| {
            let (relation, linear) =
                (domain.relation(program, index)?, &program.rows[index].linear);
            let allowed = [Sign::Positive, Sign::Negative].map(|sign| relation.holds(sign));
            let is_bound = linear.terms.len() == 1 && linear.terms[0].0 < program.vars.len() && {
                let stated = program.columns[linear.terms[0].0].stated.iter().flatten();
                let source = program.rows[index].source;
                stated.filter_map(|own| own.unit).any(|lit| source == Source::Atom(lit.var()))
            };
            (!is_bound).then(|| (index, self.scale(linear), allowed))
        }));
        let entries: usize =
            rows.iter().map(|row| 2 + program.rows[row.0].linear.terms.len()).sum();
        let scan = 15 + (entries + 2 * program.columns.len() + 6 * program.terms.len()) / 8;
        budget.spend(3 * scan)?;
        let mut is_refined = false;
        for _ in 0..pivots {
            let Some(cut) =
                self.most_violated(&rows, column == program.objective, domain, budget)?
            else {
                if std::mem::replace(&mut is_refined, true) {
                    break;
                }
                self.basis.refine(|(cut, weight), point| weight * cut.linear.value(point));
                budget.spend(scan + self.scales.len().pow(2) / 40)?;
                continue;
            };
            self.pivots += 1;
            match self.with_row(Rc::new(cut), Basis::enter) {
                Ok(ticks) => budget.spend(scan + ticks)?,
                Err(multiples) => return Ok(Solution::Infeasible(self.aggregate(multiples))),
            }
        }
        self.basis.aim(column, weight);
        let is_artificial = |row: &Scaled| matches!(row.0.origin, Origin::Artificial);
        if self.basis.rows().any(|(row, dual)| is_artificial(row) && dual > 1e-6) {
            return Ok(Solution::Unbounded);
        }
        let multiples = self.basis.rows().map(|(row, dual)| (row.clone(), dual)).collect();
        budget.spend(4 * scan)?;
        Ok(Solution::Bounded(self.aggregate(multiples)))
    }

    fn aggregate(&self, multiples: Vec<(Scaled, f64)>) -> Aggregate {
        let least = 1e-13 * multiples.iter().fold(0.0, |all: f64, multiple| all.max(multiple.1));
        let kept = multiples.into_iter().filter(|multiple| multiple.1 > least);
        let multiples = kept.map(|((cut, weight), dual)| (cut, dual * weight)).collect();
        Aggregate::new(multiples, self.scales.len())
    }

    fn most_violated(
        &self,
        rows: &[(usize, f64, [bool; 2])],
        is_fine: bool,
        domain: &Domain,
        budget: &Budget,
    ) -> Limited<Option<Cut>> {
        let (program, point, scales) = (self.program, self.point(), &self.scales[..]);
        let tangent_tolerance = if is_fine { TANGENT_TOLERANCE } else { PROBING_TOLERANCE };
        let mut best =
            Separation { point, scales, worst: TOLERANCE, tangent_tolerance, found: None };
        for (column, range) in domain.ranges.iter().enumerate() {
            let is_upper = point[column] > range.high;
            let excess =
                if is_upper { point[column] - range.high } else { range.low - point[column] };
            best.offer(excess, scales[column], || {
                Found::Single(Factor::of_end(domain, column, is_upper))
            });
        }
        let row = |index, is_negated| Factor::Row {
            index,
            is_negated,
            fact: domain.fact_of_row(program, index),
        };
        for &(index, scale, allowed) in rows {
            let value = program.rows[index].linear.value(point);
            if !allowed[usize::from(value < 0.0)] {
                best.offer(value.abs(), scale, || Found::Single(row(index, value > 0.0)));
            }
        }
        for (index, term) in program.terms.iter().enumerate() {
            if let Operation::Product([x, y]) = term.operation {
                best.product(index, [term.value, x, y], domain, self.incumbent);
            }
        }
        let dear = if best.found.is_none() { &program.terms[..] } else { &[] };
        for (index, term) in dear.iter().enumerate() {
            match term.operation {
                Operation::Product([x, y]) if x != y => {
                    best.minor(index, [term.value, x, y], program)
                }
                Operation::Product(_) => {}
                Operation::Function(..) => {
                    budget.spend(100)?;
                    best.function(index, term, domain)
                }
            }
        }
        if best.found.is_none() {
            best.worst = 1e-6;
            for &(index, column) in &program.multipliable {
                let (linear, relation) =
                    (&program.rows[index].linear, domain.relation(program, index));
                budget.spend(1 + linear.terms.len())?;
                let is_negated = relation.is_some_and(|relation| !relation.holds(Sign::Positive));
                if relation.is_none_or(|r| r.holds(Sign::Positive) && r.holds(Sign::Negative)) {
                    continue;
                }
                let times = |&(other, c): &(usize, FloatInterval)| {
                    c.low * point[program.product(other, column).expect("it is multipliable")]
                };
                let product = linear.terms.iter().map(times).sum::<f64>()
                    + linear.constant.low * point[column];
                for is_upper in [false, true] {
                    let end = domain.end(column, is_upper).value;
                    let value = product - end * linear.value(point);
                    let excess = if is_upper == is_negated { -value } else { value };
                    let factors =
                        || [row(index, is_negated), Factor::of_end(domain, column, is_upper)];
                    if end.is_finite() {
                        let scale = self.scale(linear) * (scales[column] + 1e-2 * end.abs());
                        best.offer(excess, scale, || Found::Product(factors(), None));
                    }
                }
            }
        }
        Ok(best.found.map(|found| match found {
            Found::Single(factor) => Cut::single(factor, program),
            Found::Product(factors, term) => Cut::product(factors, term, program),
            Found::Made(cut) => cut,
        }))
    }
}
