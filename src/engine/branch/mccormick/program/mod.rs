//! The linear program of a box.
//!
//! Its columns are the variables, then the products, then the slack `t ≤ 0`, which it minimises.

mod refute;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::formula::Problem;
use crate::number::{FloatInterval, Rational, Relation, Sign};
use crate::poly::Var;
use crate::real::contract::Ranges;
use crate::real::{Constraint, Sample};

/// The inverse of a basis is a dense square matrix of this size at most.
const MAX_COLUMNS: usize = 400;
/// Numbers beyond this leave a floating-point simplex no accuracy.
const MAX_MAGNITUDE: f64 = 1e9;
/// A row is violated if it is exceeded by this share of its range.
const TOLERANCE: f64 = 1e-9;
/// The tangents of a square never end, so they stop at a coarser share.
const TANGENT_TOLERANCE: f64 = 1e-4;

/// The lower and the upper end.
pub type Sides = [f64; 2];

/// One end of a column's range. The lower end that a cut makes is open.
#[derive(Clone, Copy, PartialEq)]
pub struct Wall {
    pub column: usize,
    pub is_upper: bool,
    pub value: f64,
}

impl Wall {
    pub fn opposite(self) -> Wall {
        Wall { is_upper: !self.is_upper, ..self }
    }

    pub fn restrict(self, sides: &mut [Sides]) {
        let [low, high] = &mut sides[self.column];
        match self.is_upper {
            true => *high = high.min(self.value),
            false => *low = low.max(self.value),
        }
    }
}

/// Where a row of the form `… ≤ 0` comes from.
#[derive(Clone, Copy)]
pub enum Origin {
    Bound(Wall),
    Given(usize),
    /// `sign·(x − a)(y − b) ≤ 0`, where `a` and `b` are ends of the box, or this is minus a square.
    Plane {
        product: usize,
        corner: [f64; 2],
        sign: f64,
    },
}

pub struct Row {
    pub entries: SmallVec<[(usize, f64); 8]>,
    /// Its value at the point that violates it.
    pub excess: f64,
    /// How far its value varies in the whole box.
    pub range: f64,
    pub origin: Origin,
}

/// It says that `poly` is at most 0, as its unit implies.
struct Given {
    unit: Constraint,
    is_negated: bool,
    terms: Vec<(usize, FloatInterval)>,
    constant: FloatInterval,
    /// How far its value varies in the whole box.
    range: f64,
    /// The share of its range that it must hold by, for each unit of slack.
    urgency: f64,
}

#[derive(Default)]
pub struct Program {
    vars: Vec<Var>,
    /// They hold the stated box.
    sides: Vec<Sides>,
    /// The columns of each one's factors.
    products: Vec<[usize; 2]>,
    givens: Vec<Given>,
}

fn interval([low, high]: Sides) -> FloatInterval {
    FloatInterval { low, high }
}

fn exact(value: f64) -> Rational {
    Rational::from_f64(value).expect("a refutation has finite numbers")
}

impl Given {
    fn value(&self, column: impl Fn(usize) -> f64) -> f64 {
        self.terms.iter().fold(self.constant.low, |sum, &(at, c)| sum + c.low * column(at))
    }
}

impl Program {
    /// For the units of degree at most 2. `None` if a variable lacks a bound, or they are too large.
    pub fn new(problem: &Problem, ranges: &Ranges, goals: &[Constraint]) -> Option<Program> {
        let (vars, mut sides) = (problem.used_reals(), Vec::new());
        for range in vars.iter().map(|&var| ranges.get(var)) {
            let [low, high] = [range.low.as_ref()?, range.high.as_ref()?]
                .map(|end| FloatInterval::from(&end.value));
            (low.low.abs().max(high.high.abs()) < MAX_MAGNITUDE).then_some(())?;
            sides.push([low.low, high.high]);
        }
        let mut this = Program { vars, sides, products: Vec::new(), givens: Vec::new() };
        let mut columns = FxHashMap::default();
        for (_, unit) in problem.units() {
            let is_goal = goals.is_empty() || goals.contains(&unit);
            if unit.poly.total_degree() > 2 || (unit.as_bound().is_some() && !goals.contains(&unit))
            {
                continue;
            }
            for (is_negated, excluded) in [(false, Sign::Positive), (true, Sign::Negative)] {
                if !unit.relation.holds(excluded) {
                    this.add(unit.clone(), is_negated, is_goal, &mut columns);
                }
            }
        }
        let is_finite = this.givens.iter().all(|given| given.range.is_finite());
        (is_finite && this.columns() <= MAX_COLUMNS).then_some(this)
    }

    fn add(
        &mut self,
        unit: Constraint,
        is_negated: bool,
        is_goal: bool,
        columns: &mut FxHashMap<[usize; 2], usize>,
    ) {
        let (mut terms, mut constant, mut range) = (Vec::new(), FloatInterval::ZERO, 0.0);
        for (monomial, coefficient) in unit.poly.terms() {
            let c = FloatInterval::from(coefficient);
            let c = if is_negated { -c } else { c };
            let axis = |var: Var| self.vars.partition_point(|&other| other < var);
            let column = match *monomial.powers() {
                [] => {
                    constant = c;
                    continue;
                }
                [(x, 1)] => axis(x),
                [(x, _)] | [(x, _), _] => {
                    let factors = [axis(x), axis(monomial.powers().last().expect("a power").0)];
                    *columns.entry(factors).or_insert_with(|| {
                        self.products.push(factors);
                        self.vars.len() + self.products.len() - 1
                    })
                }
                _ => unreachable!("the degree is at most 2"),
            };
            let values = self.range(column, &self.sides);
            range += c.low.abs() * (values.high - values.low);
            terms.push((column, c));
        }
        let range = range.max(f64::MIN_POSITIVE);
        let urgency = match (unit.relation, is_goal) {
            (Relation::Eq, _) => 0.0,
            (_, true) => 1.0,
            // So that a solution is not on its boundary.
            (_, false) => 1e-3,
        };
        self.givens.push(Given { unit, is_negated, terms, constant, range, urgency });
    }

    pub fn columns(&self) -> usize {
        self.vars.len() + self.products.len() + 1
    }

    pub fn sides(&self) -> &[Sides] {
        &self.sides
    }

    pub fn constraint(&self, Wall { column, is_upper, value }: Wall) -> Constraint {
        let relation = if is_upper { Relation::Le } else { Relation::Gt };
        Constraint::bound(self.vars[column], relation, &exact(value))
    }

    /// Whether a row may need a wall to hold.
    pub fn rests_on(&self, origin: Origin, wall: &Wall) -> bool {
        match origin {
            Origin::Bound(own) => own == *wall,
            Origin::Given(_) => false,
            Origin::Plane { product, corner, .. } => self.products[product]
                .into_iter()
                .zip(corner)
                .any(|end| end == (wall.column, wall.value)),
        }
    }

    pub fn values(&self, point: &[f64]) -> impl Iterator<Item = (Var, f64)> {
        let within = point.iter().zip(&self.sides).map(|(x, side)| x.clamp(side[0], side[1]));
        self.vars.iter().copied().zip(within)
    }

    /// The columns at the nearest point of the box, with the lowest slack.
    pub fn columns_at(&self, home: &Sample) -> Vec<f64> {
        let value = |(&var, &[low, high]): (&Var, &Sides)| match home.get(var) {
            Some(_) => home.enclosure(var).low.clamp(low, high),
            None => low.midpoint(high),
        };
        let values = Vec::from_iter(self.vars.iter().zip(&self.sides).map(value));
        let products = self.products.iter().map(|&[x, y]| values[x] * values[y]);
        values.iter().copied().chain(products).chain([-1.0]).collect()
    }

    /// The share of their ranges by which the goals hold at a solution.
    pub fn slack(&self, point: &[f64]) -> f64 {
        -point[self.columns() - 1]
    }

    /// The ticks of [`Self::most_violated`].
    pub fn ticks(&self) -> usize {
        (self.givens.iter().map(|given| 2 + given.terms.len()).sum::<usize>() + 8 * self.columns())
            / 10
    }

    /// An enclosure of a column's values in a box.
    pub fn range(&self, column: usize, sides: &[Sides]) -> FloatInterval {
        match column.checked_sub(self.vars.len()).map(|product| self.products.get(product)) {
            None => interval(sides[column]),
            Some(Some(&[x, y])) if x == y => interval(sides[x]).pow(2),
            Some(Some(&[x, y])) => interval(sides[x]) * interval(sides[y]),
            Some(None) => interval([-1.0, 0.0]),
        }
    }

    /// How far a product's column is from the product of its factors.
    pub fn error(&self, product: usize, point: &[f64]) -> f64 {
        let [x, y] = self.products[product];
        (point[self.vars.len() + product] - point[x] * point[y]).abs()
    }

    pub fn product_count(&self) -> usize {
        self.products.len()
    }

    /// A goal that the box refutes with no help.
    pub fn refuted_goal(&self, sides: &[Sides]) -> Option<Origin> {
        let least = |given: &Given| {
            let terms = given.terms.iter().map(|&(column, c)| c * self.range(column, sides));
            terms.fold(given.constant, |sum, term| sum + term).low
        };
        self.givens.iter().position(|g| g.urgency == 1.0 && least(g) > 0.0).map(Origin::Given)
    }

    /// The row that the point exceeds by the greatest share of its range.
    pub fn most_violated(&self, point: &[f64], sides: &[Sides]) -> Option<Row> {
        let (slack, mut worst, mut found) = (self.columns() - 1, TOLERANCE, None);
        let mut is_worst = |excess: f64, range: f64| {
            let is_worst = excess > worst * range;
            worst = if is_worst { excess / range } else { worst };
            is_worst
        };
        for column in (0..self.vars.len()).chain([slack]) {
            let ([low, high], [least, most]) = match column == slack {
                true => ([-1.0, 0.0], [-1.0, 0.0]),
                false => (sides[column], self.sides[column]),
            };
            for (sign, value) in [(-1.0, low), (1.0, high)] {
                let excess = sign * (point[column] - value);
                let range = (most - least).max(1e-6);
                if is_worst(excess, range) {
                    let entries = smallvec![(column, sign)];
                    let origin = Origin::Bound(Wall { column, is_upper: sign > 0.0, value });
                    found = Some(Row { entries, excess, range, origin });
                }
            }
        }
        for (index, given) in self.givens.iter().enumerate() {
            let weight = given.urgency * given.range;
            let excess = given.value(|column| point[column]) - weight * point[slack];
            if is_worst(excess, given.range) {
                let terms = given.terms.iter().map(|&(column, c)| (column, c.low));
                let entries = terms.chain([(slack, -weight)]).collect();
                let (range, origin) = (given.range, Origin::Given(index));
                found = Some(Row { entries, excess, range, origin });
            }
        }
        for (product, &[x, y]) in self.products.iter().enumerate() {
            let (column, width) = (self.vars.len() + product, |[low, high]: Sides| high - low);
            let range = (width(self.sides[x]) * width(self.sides[y])).max(1e-6);
            let mut try_plane = |[a, b]: [f64; 2], sign: f64, least: f64| {
                let excess = sign * (point[column] - b * point[x] - a * point[y] + a * b);
                if excess > least && is_worst(excess, range) {
                    let entries = smallvec![(column, sign), (x, -sign * b), (y, -sign * a)];
                    let origin = Origin::Plane { product, corner: [a, b], sign };
                    found = Some(Row { entries, excess, range, origin });
                }
            };
            try_plane([sides[x][0], sides[y][1]], 1.0, 0.0);
            if x == y {
                try_plane([point[x]; 2], -1.0, TANGENT_TOLERANCE * width(sides[x]).powi(2));
            } else {
                try_plane([sides[x][1], sides[y][0]], 1.0, 0.0);
                try_plane([sides[x][0], sides[y][0]], -1.0, 0.0);
                try_plane([sides[x][1], sides[y][1]], -1.0, 0.0);
            }
        }
        found
    }

    /// A wall with a short value, and the point within it. `errors` weighs each product by what it gains the
    /// program. The products of constraints that are false at the point come after those.
    pub fn cut(&self, point: &[f64], mut errors: Vec<f64>, sides: &[Sides]) -> Option<Wall> {
        let truly = |column: usize| match column.checked_sub(self.vars.len()) {
            Some(product) => self.products[product].iter().map(|&axis| point[axis]).product(),
            None => point[column],
        };
        for given in self.givens.iter().filter(|given| given.value(truly) > 0.0) {
            for &(column, c) in given.terms.iter().filter(|term| term.0 >= self.vars.len()) {
                let product = column - self.vars.len();
                errors[product] += 1e-3 * c.low.abs() * self.error(product, point) / given.range;
            }
        }
        let worst = (0..errors.len()).max_by(|&a, &b| errors[a].total_cmp(&errors[b]))?;
        let share = |axis: usize| {
            (sides[axis][1] - sides[axis][0]) / (self.sides[axis][1] - self.sides[axis][0])
        };
        let [x, y] = self.products[worst];
        let axis = if share(x) >= share(y) { x } else { y };
        let [low, high] = sides[axis];
        let aim = 0.75 * point[axis] + 0.25 * low.midpoint(high);
        let grid = 2f64.powi(((high - low) / 32.0).log2().floor() as i32);
        let value = (aim / grid).round() * grid;
        (errors[worst] > 1e-13 && low < value && value < high).then_some(Wall {
            column: axis,
            is_upper: point[axis] < value,
            value,
        })
    }
}
