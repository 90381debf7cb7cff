//! A large conjunction of linear constraints, by the dual simplex method in floating point.
//!
//! It only suggests a basis, whose equations are then solved exactly (Applegate, Cook, Dash and
//! Espinoza, "Exact solutions to linear programming problems"). The exact simplex has no objective
//! and wanders among the many degenerate vertices of a problem with multipliers. Here random
//! positive costs break the ties, and keep most multipliers at 0.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Halt, Limited};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::quantified::formula::{Formula, Formulas};

/// `p > 0` is taken as `p ≥ 1/MARGIN`.
const MARGIN: i32 = 1024;
/// A difference that is this small a share of its operand is 0.
const CANCELLATION: f64 = 1e-9;
/// A smaller value of a basic variable is 0.
const TOLERANCE: f64 = 1e-11;
/// A pivot is at least this share of the largest entry of its row.
const LEAST_PIVOT: f64 = 1e-7;
/// The most pivots for each equation.
const PIVOTS_PER_ROW: usize = 30;
/// The most entries of a tableau.
const MAX_ENTRIES: usize = 12_000_000;
/// Sums of squares are taken in this count of lanes, which the compiler vectorises.
const LANES: usize = 8;

/// `basic + Σ entries = value`, with an entry for each column that is not basic.
struct Row {
    /// `None` for an artificial variable, which must be 0.
    basic: Option<usize>,
    entries: Vec<f64>,
    value: f64,
    /// The square of its Euclidean length, for steepest-edge pricing.
    weight: f64,
}

impl Row {
    fn infeasibility(&self) -> f64 {
        if self.value.abs() < TOLERANCE || (self.basic.is_some() && self.value > 0.0) {
            0.0
        } else {
            self.value.powi(2) / self.weight
        }
    }

    /// Puts the pivot's row for its basic column. `blocks` are where that row is not 0.
    fn eliminate(&mut self, column: usize, pivot: &Row, blocks: &[usize]) -> usize {
        let factor = std::mem::take(&mut self.entries[column]);
        if factor == 0.0 {
            return 1;
        }
        let less = |own: f64, other: f64| {
            let difference = own - factor * other;
            if difference.abs() <= CANCELLATION * own.abs() { 0.0 } else { difference }
        };
        let (own, others) =
            (self.entries.as_chunks_mut::<LANES>().0, pivot.entries.as_chunks::<LANES>().0);
        let mut growth = [0.0; LANES];
        for &block in blocks {
            let (old, other) = (own[block], &others[block]);
            let new: [f64; LANES] = std::array::from_fn(|lane| less(old[lane], other[lane]));
            growth = std::array::from_fn(|k| growth[k] + (new[k] * new[k] - old[k] * old[k]));
            own[block] = new;
        }
        self.value = less(self.value, pivot.value);
        self.weight = (self.weight - factor * factor + growth.iter().sum::<f64>()).max(1.0);
        4 + blocks.len()
    }
}

fn weight(entries: &[f64]) -> f64 {
    1.0 + entries.iter().map(|entry| entry * entry).sum::<f64>()
}

pub struct DualSimplex {
    /// The constraints in standard form: each of these is 0, and some variables are not negative.
    equations: Vec<Poly>,
    /// By column. Ascending.
    vars: Vec<Var>,
    /// The reduced cost, or `None` for a variable of any sign.
    costs: Vec<Option<f64>>,
    rows: Vec<Row>,
    /// The basic columns of any sign. They never leave, so their rows are dropped.
    settled: Vec<usize>,
    pivots: usize,
}

impl DualSimplex {
    /// `None` unless the formula is a conjunction of linear equations and inequalities.
    pub fn new(
        formulas: &mut Formulas,
        formula: Formula,
        budget: &Budget,
    ) -> Limited<Option<Self>> {
        let (mut equations, mut signed) = (Vec::new(), FxHashSet::default());
        for part in formulas.conjuncts(formula) {
            let atom =
                formulas.as_atom(part).filter(|a| a.poly.is_linear() && a.relation != Relation::Ne);
            let Some(atom) = atom else { return Ok(None) };
            budget.spend(20 + 20 * atom.poly.terms().len())?;
            let poly = Poly::clone(&atom.poly);
            match atom.relation {
                Relation::Eq => equations.push(poly),
                Relation::Ge if poly.terms().len() == 1 => signed.extend(poly.variables()),
                relation => {
                    let poly = if relation.holds(Sign::Negative) { -poly } else { poly };
                    let (slack, gap) = (formulas.fresh(), i32::from(relation.is_strict()));
                    signed.insert(slack);
                    equations.push(
                        (poly - Poly::var(slack)).scale(&MARGIN.into()) - Poly::constant(gap),
                    );
                }
            }
        }
        let mut vars = Vec::from_iter(equations.iter().flat_map(Poly::variables));
        vars.sort_unstable();
        vars.dedup();
        let number = |integer: &Integer| Rational::from(integer.clone()).to_f64();
        let row = |equation: &Poly| {
            let terms = equation.terms().iter().filter_map(|(monomial, coefficient)| {
                Some((vars.binary_search(&monomial.powers().first()?.0).ok()?, number(coefficient)))
            });
            (Vec::from_iter(terms), -number(&equation.constant_term()))
        };
        if equations.len() * vars.len() > MAX_ENTRIES {
            return Err(Halt::TooLarge);
        }
        budget.afford(8 * equations.len() * vars.len())?;
        let (mut sparse, mut rng) =
            (Vec::from_iter(equations.iter().map(row)), fastrand::Rng::with_seed(0));
        equilibrate(&mut sparse, vars.len());
        let dense = |(listed, value): (Vec<(usize, f64)>, f64)| {
            let mut entries = vec![0.0; vars.len().next_multiple_of(LANES)];
            listed.into_iter().for_each(|(column, entry)| entries[column] = entry);
            Row { basic: None, weight: weight(&entries), entries, value }
        };
        let rows = sparse.into_iter().map(dense).collect();
        let costs = vars.iter().map(|var| signed.contains(var).then(|| 1.0 + rng.f64())).collect();
        Ok(Some(DualSimplex { equations, vars, costs, rows, settled: Vec::new(), pivots: 0 }))
    }

    /// Equations whose only solution seems to meet the constraints, with 0 for the other variables.
    /// `None` if there seems to be none.
    pub fn vertex(&mut self, formulas: &mut Formulas, budget: &Budget) -> Limited<Option<Formula>> {
        loop {
            let scores = self.rows.iter().map(Row::infeasibility).enumerate();
            let worst = scores.filter(|score| score.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((leaving, _)) = worst else { break };
            let entering = self.ratio_test(&self.rows[leaving]);
            let Some(entering) =
                entering.filter(|_| self.pivots < PIVOTS_PER_ROW * self.equations.len())
            else {
                log::debug!("no vertex after {} pivots", self.pivots);
                return Ok(None);
            };
            budget.spend(self.pivot(leaving, entering))?;
        }
        log::debug!("a vertex after {} pivots", self.pivots);
        let basic =
            self.rows.iter().filter_map(|row| row.basic).chain(self.settled.iter().copied());
        let basic = FxHashSet::from_iter(basic.map(|column| self.vars[column]));
        let mut parts = Vec::new();
        for equation in &self.equations {
            let terms = equation
                .terms()
                .iter()
                .filter(|t| t.0.powers().iter().all(|p| basic.contains(&p.0)));
            parts.push(formulas.compare(Poly::from_terms(terms.cloned()), Relation::Eq));
        }
        Ok(Some(formulas.and(parts)))
    }

    /// The column that repairs the row and keeps the costs from turning negative.
    fn ratio_test(&self, row: &Row) -> Option<usize> {
        let least =
            LEAST_PIVOT * row.entries.iter().fold(0.0, |most: f64, entry| most.max(entry.abs()));
        let large = row.entries.iter().enumerate().filter(|entry| entry.1.abs() > least);
        let ratios = large.filter_map(|(column, &entry)| match self.costs[column] {
            None => Some((column, -entry.abs())),
            Some(cost) => (entry * row.value > 0.0).then(|| (column, cost / entry.abs())),
        });
        ratios.min_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
    }

    /// Returns its ticks.
    fn pivot(&mut self, leaving: usize, column: usize) -> usize {
        let mut row = self.rows.swap_remove(leaving);
        let size = std::mem::take(&mut row.entries[column]);
        if let Some(basic) = row.basic.replace(column) {
            row.entries[basic] = 1.0;
        }
        row.entries.iter_mut().for_each(|entry| *entry /= size);
        (row.value, row.weight) = (row.value / size, weight(&row.entries));
        let blocks = row.entries.chunks(LANES).enumerate().filter(|block| *block.1 != [0.0; LANES]);
        let blocks = Vec::from_iter(blocks.map(|block| block.0));
        let ticks =
            self.rows.iter_mut().map(|other| other.eliminate(column, &row, &blocks)).sum::<usize>();
        self.pivots += 1;
        match self.costs[column].as_mut().map(std::mem::take) {
            None => self.settled.push(column),
            Some(step) => {
                for (cost, entry) in self.costs.iter_mut().zip(&row.entries) {
                    *cost = cost.map(|cost| (cost - step * entry).max(0.0));
                }
                self.rows.push(row);
            }
        }
        ticks + self.vars.len() / 2
    }
}

/// Scales sparse rows, with their values, and the columns by the geometric means of their entries.
fn equilibrate(rows: &mut [(Vec<(usize, f64)>, f64)], columns: usize) {
    for _ in 0..4 {
        let mut logarithms = vec![(0.0, 0.0); columns];
        for (entries, value) in rows.iter_mut() {
            let sum = entries.iter().map(|entry| entry.1.abs().ln()).sum::<f64>();
            let mean = (sum / entries.len() as f64).exp();
            *value /= mean;
            for (column, entry) in entries {
                *entry /= mean;
                let (sum, count) = logarithms[*column];
                logarithms[*column] = (sum + entry.abs().ln(), count + 1.0);
            }
        }
        for (column, entry) in rows.iter_mut().flat_map(|row| &mut row.0) {
            *entry /= f64::exp(logarithms[*column].0 / logarithms[*column].1);
        }
    }
}
