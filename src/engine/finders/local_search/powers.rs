//! Local search among 0 and the powers of two, for a conjunction over non-negative variables.
//!
//! There a constraint compares two sums of non-negative terms, and their ratio tells how badly it
//! fails, on any scale. Models tend to be sparse, so most terms have a zero factor and cost nothing.
//! One step changes one variable. Where no step gains, the false constraints grow heavier.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;
use smallvec::SmallVec;

use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Outcome};
use crate::formula::{Model, Problem};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::theory::Context;

/// The highest power of a variable that it works with.
pub const MAX_POWER: usize = 7;
/// The variables that are tried in one step.
const TRIES: usize = 6;
/// The walks for each variable before it gives up.
const WALKS_PER_VARIABLE: usize = 20;

/// The positive terms of a polynomial, and the negative ones without their sign.
type Sides = [f64; 2];

struct Term {
    row: usize,
    side: usize,
    magnitude: f64,
    /// A power is a repeated factor.
    factors: SmallVec<[u32; 6]>,
}

struct Row {
    terms: Range<usize>,
    relation: Relation,
}

struct System {
    terms: Vec<Term>,
    rows: Vec<Row>,
    /// By variable: its terms in ascending order, each with its exponent there.
    occurrences: Vec<Vec<(usize, u32)>>,
}

/// No one setting suits all problems, so each walk draws its own.
struct Temper {
    values: Vec<f64>,
    /// What a false constraint costs at least. Its ratio adds up to 1.
    floor: f64,
    /// How often weights grow for each time that they fade.
    memory: usize,
}

struct Walk {
    temper: Temper,
    point: Vec<f64>,
    /// By term: how many of its factors are zero.
    zeros: Vec<u32>,
    sides: Vec<Sides>,
    weights: Vec<f64>,
    false_rows: Vec<usize>,
    /// By variable: the count of steps left down to which it is tabu.
    tabu: Vec<usize>,
    steps_left: usize,
}

pub struct Powers {
    problem: Arc<Problem>,
    system: System,
    rng: Rng,
    walk: Option<Walk>,
    walks_left: usize,
}

impl System {
    fn new(problem: &Problem) -> System {
        let occurrences = vec![Vec::new(); problem.reals];
        let mut this = System { terms: Vec::new(), rows: Vec::new(), occurrences };
        for (_, unit) in problem.units() {
            let (row, first) = (this.rows.len(), this.terms.len());
            for (monomial, coefficient) in unit.poly.terms() {
                let mut factors = SmallVec::new();
                for &(var, exponent) in monomial.powers() {
                    debug_assert!(exponent as usize <= MAX_POWER);
                    this.occurrences[var.index()].push((this.terms.len(), exponent));
                    factors.extend(std::iter::repeat_n(var.0, exponent as usize));
                }
                let (side, magnitude) = (coefficient.is_negative().into(), coefficient.to_f64());
                this.terms.push(Term { row, side, magnitude: magnitude.abs(), factors });
            }
            this.rows.push(Row { terms: first..this.terms.len(), relation: unit.relation });
        }
        this
    }
}

impl Temper {
    fn draw(rng: &mut Rng) -> Temper {
        let exponents = [-1..=6, -1..=3, -1..=6, -3..=8][rng.usize(..4)].clone();
        Temper {
            values: [0.0].into_iter().chain(exponents.map(|n| 2f64.powi(n))).collect(),
            floor: [0.1, 0.1, 0.5][rng.usize(..3)],
            memory: [10, 30, 100][rng.usize(..3)],
        }
    }

    #[inline]
    fn penalty(&self, [plus, minus]: Sides, relation: Relation) -> f64 {
        if relation.holds(plus.total_cmp(&minus).into()) {
            0.0
        } else if plus + minus == 0.0 {
            self.floor + 0.5
        } else {
            self.floor + (plus - minus).abs() / (plus + minus)
        }
    }
}

impl Walk {
    fn new(system: &System, rng: &mut Rng) -> Walk {
        let (reals, density) = (system.occurrences.len(), [0.5, 0.2][rng.usize(..2)]);
        let point = Vec::from_iter((0..reals).map(|_| f64::from(rng.f64() < density)));
        let zeros =
            |term: &Term| term.factors.iter().filter(|&&v| point[v as usize] == 0.0).count();
        let used = system.occurrences.iter().filter(|terms| !terms.is_empty()).count();
        let mut walk = Walk {
            temper: Temper::draw(rng),
            zeros: system.terms.iter().map(|term| zeros(term) as u32).collect(),
            point,
            sides: Vec::new(),
            weights: vec![1.0; system.rows.len()],
            false_rows: Vec::new(),
            tabu: vec![usize::MAX; reals],
            steps_left: used * [10, 20, 100][rng.usize(..3)],
        };
        walk.sides = system.rows.iter().map(|row| walk.evaluate(row, system)).collect();
        walk.false_rows =
            (0..system.rows.len()).filter(|&row| walk.is_false(row, system)).collect();
        walk
    }

    fn evaluate(&self, row: &Row, system: &System) -> Sides {
        let mut sides = [0.0; 2];
        for term in row.terms.clone().filter(|&at| self.zeros[at] == 0).map(|at| &system.terms[at])
        {
            let factors = term.factors.iter().map(|&var| self.point[var as usize]);
            sides[term.side] += term.magnitude * factors.product::<f64>();
        }
        sides
    }

    fn is_false(&self, row: usize, system: &System) -> bool {
        self.temper.penalty(self.sides[row], system.rows[row].relation) != 0.0
    }

    /// A factor of a nonzero term of a false row, or one that keeps a helpful term at zero.
    fn candidate(&self, system: &System, rng: &mut Rng) -> Option<usize> {
        let row = &system.rows[self.false_rows[rng.usize(..self.false_rows.len())]];
        let mut found = None;
        for _ in 0..20 {
            let at = rng.usize(row.terms.clone());
            let (term, zeros) = (&system.terms[at], self.zeros[at] as usize);
            let factors = term.factors.iter().map(|&var| var as usize);
            if zeros == 0 && !term.factors.is_empty() {
                return rng.choice(factors);
            } else if zeros > 0 && row.relation != [Relation::Le, Relation::Ge][term.side] {
                found = factors.filter(|&var| self.point[var] == 0.0).nth(rng.usize(..zeros));
                if zeros == 1 {
                    break;
                }
            }
        }
        found
    }

    /// For each value of the temper, how the weighted penalty changes if the variable takes it.
    fn changes(&self, var: usize, system: &System, ticks: &mut usize) -> SmallVec<[f64; 16]> {
        let (old, temper) = (self.point[var], &self.temper);
        let mut changes = SmallVec::from_elem(0.0, temper.values.len());
        let mut rest = &system.occurrences[var][..];
        *ticks += rest.len() / 4;
        while let Some(&(first, _)) = rest.first() {
            let place = system.terms[first].row;
            let (row, mut line, mut degree) = (&system.rows[place], [[0.0; 2]; MAX_POWER + 1], 0);
            while let Some((&(at, exponent), later)) = rest.split_first()
                && at < row.terms.end
            {
                if self.zeros[at] == if old == 0.0 { exponent } else { 0 } {
                    let term = &system.terms[at];
                    let others = term.factors.iter().filter(|&&other| other as usize != var);
                    let product: f64 = others.map(|&other| self.point[other as usize]).product();
                    line[exponent as usize][term.side] += term.magnitude * product;
                    (degree, *ticks) = (degree.max(exponent as usize), *ticks + 1);
                }
                rest = later;
            }
            if degree == 0 {
                continue;
            }
            let at = |line: &[Sides], x: f64| {
                line.iter().rev().fold([0.0; 2], |sum, c| [sum[0] * x + c[0], sum[1] * x + c[1]])
            };
            let moving = at(&line[..=degree], old);
            line[0] = [0, 1].map(|side| (self.sides[place][side] - moving[side]).max(0.0));
            let before = temper.penalty(self.sides[place], row.relation);
            for (change, &value) in changes.iter_mut().zip(&temper.values) {
                let after = temper.penalty(at(&line[..=degree], value), row.relation);
                *change += self.weights[place] * (after - before);
            }
            *ticks += temper.values.len() / 3;
        }
        changes
    }

    /// Returns its ticks.
    fn step(&mut self, system: &System, rng: &mut Rng) -> usize {
        let (mut best, mut ticks) = ((f64::INFINITY, 0, 0.0), 10 * TRIES);
        for _ in 0..TRIES {
            let candidate = self.candidate(system, rng);
            let Some(var) = candidate.filter(|&var| self.tabu[var] > self.steps_left) else {
                continue;
            };
            let changes = self.changes(var, system, &mut ticks);
            for (change, &value) in changes.into_iter().zip(&self.temper.values) {
                // Ties go to values near 1.
                let oddity = if value == 0.0 { 1.0 } else { value.max(1.0 / value).min(8.0) - 1.0 };
                let score = change + 1e-3 * (rng.f64() + oddity);
                if value != self.point[var] && score < best.0 {
                    best = (score, var, value);
                }
            }
        }
        let (score, var, value) = best;
        if score > 0.0 {
            self.false_rows.iter().for_each(|&row| self.weights[row] += 1.0);
            if rng.usize(..self.temper.memory) == 0 {
                self.weights.iter_mut().for_each(|weight| *weight = 0.3 + 0.7 * *weight);
            }
        }
        if score < 0.02 {
            self.tabu[var] = self.steps_left.saturating_sub(rng.usize(..4));
            ticks += self.set(var, value, system);
        }
        self.steps_left -= 1;
        ticks
    }

    /// Returns its ticks.
    fn set(&mut self, var: usize, value: f64, system: &System) -> usize {
        let (old, mut rows) = (std::mem::replace(&mut self.point[var], value), Vec::new());
        for &(at, exponent) in &system.occurrences[var] {
            let was_live = self.zeros[at] == 0;
            self.zeros[at] += exponent * u32::from(value == 0.0);
            self.zeros[at] -= exponent * u32::from(old == 0.0);
            if (was_live || self.zeros[at] == 0) && rows.last() != Some(&system.terms[at].row) {
                rows.push(system.terms[at].row);
            }
        }
        self.false_rows.retain(|row| rows.binary_search(row).is_err());
        for &row in &rows {
            self.sides[row] = self.evaluate(&system.rows[row], system);
            self.false_rows.extend(self.is_false(row, system).then_some(row));
        }
        let terms = rows.iter().map(|&row| 8 + system.rows[row].terms.len());
        (system.occurrences[var].len() + terms.sum::<usize>()) / 4
    }
}

impl Powers {
    /// No exponent may be above [`MAX_POWER`].
    pub fn new(problem: Arc<Problem>, seed: u64) -> Powers {
        let (system, walks_left) =
            (System::new(&problem), WALKS_PER_VARIABLE * problem.used_reals().len());
        Powers { problem, system, rng: Rng::with_seed(seed), walk: None, walks_left }
    }
}

impl Engine for Powers {
    fn run(&mut self, _: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let Powers { problem, system, rng, walk, walks_left } = self;
        while *walks_left > 0 {
            let current = walk.get_or_insert_with(|| Walk::new(system, rng));
            while current.steps_left > 0 && !current.false_rows.is_empty() {
                budget.spend(current.step(system, rng))?;
            }
            if current.false_rows.is_empty() {
                let mut model = Model::default();
                for (var, &value) in current.point.iter().enumerate().rev() {
                    model
                        .reals
                        .set(Var::new(var), Rational::from_f64(value).expect("it is finite"));
                }
                if problem.is_satisfied_by(&model, budget)? {
                    return Ok(Outcome::Sat(model));
                }
            }
            (*walk, *walks_left) = (None, *walks_left - 1);
            budget.spend(2 * system.terms.len())?;
        }
        Ok(Outcome::GaveUp)
    }
}
