//! Moves a point towards a model in floating point, by the method of Levenberg and Marquardt with
//! the damping of Fan and Yuan ("On the quadratic convergence of the Levenberg-Marquardt method
//! without nonsingularity assumption", 2005). In a disjunction it follows the nearest member.
//!
//! `engine/systems/newton.rs` takes the same steps on clauses of polynomials. This one works on the
//! terms themselves, where an elementary function has its own slope and is no fresh variable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::gradient::Values;
use super::tape::Tape;
use crate::budget::{Budget, Limited};
use crate::number::{FloatInterval, Rational, Relation};
use crate::poly::Var;
use crate::sort::StableSort;
use crate::term::{Assignment, Op, Sort, Term, Terms};

const MAX_ITERATIONS: usize = 150;
/// It stops once this many iterations have not brought the error down by a fifth.
const PATIENCE: usize = 12;
/// The linear algebra is dense.
const MAX_ROWS: usize = 2_000;
/// An error, in units of the variables' scales, that counts as none.
const TOLERANCE: f64 = 1e-13;
/// The distance from truth of a Boolean variable with the wrong value, and of what has no value.
const FAR: f64 = 1e9;

/// A comparison that is to hold, by its step, with its gradient by scaled coordinates.
pub(super) struct Row {
    pub step: usize,
    pub relation: Relation,
    /// It has the length 1, unless it is zero.
    pub gradient: Vec<(usize, f64)>,
    /// What the gradient has been multiplied by.
    weight: f64,
}

pub struct Descent {
    pub(super) tape: Tape,
    roots: Vec<usize>,
    /// The steps of the variables of sort Real. No others move.
    pub(super) coordinates: Vec<usize>,
    /// By coordinate: the length that counts as 1.
    pub(super) scales: Vec<f64>,
    /// By coordinate: what the assertions state.
    bounds: Vec<FloatInterval>,
    pub(super) values: Values<f64>,
    /// By step: the degree in variables and applications, or a high one.
    pub(super) degrees: Vec<u32>,
    cones: FxHashMap<usize, Vec<usize>>,
    /// The values of what does not move.
    pub(super) base: Assignment,
}

impl Descent {
    pub fn new(terms: &Terms, assertions: &[Term], budget: &Budget) -> Limited<Descent> {
        let mut tape = Tape::default();
        let roots = tape.add(terms, assertions, budget)?;
        let is_real =
            |&index: &usize| matches!(tape.steps()[index].op, Op::Variable(Sort::Real, _));
        let coordinates = Vec::from_iter((0..tape.steps().len()).filter(is_real));
        let mut degrees = Vec::<u32>::new();
        for step in tape.steps() {
            let args = step.args.iter().map(|&arg| degrees[arg]);
            let highest = args.clone().max().unwrap_or(0);
            degrees.push(match step.op {
                Op::Variable(..) => 1,
                Op::Mul => args.fold(0, u32::saturating_add),
                Op::Pow(exponent) => highest.saturating_mul(exponent),
                Op::Div if degrees[step.args[1]] > 0 => highest.saturating_add(1),
                Op::Elementary(_) | Op::NthRoot(_) | Op::Power => highest.min(1),
                _ => highest,
            });
        }
        let (scales, bounds) =
            (vec![1.0; coordinates.len()], vec![FloatInterval::ALL; coordinates.len()]);
        let (values, cones, base) =
            (Values::new(&tape), FxHashMap::default(), Assignment::default());
        let mut descent =
            Descent { tape, roots, coordinates, scales, bounds, values, degrees, cones, base };
        descent.read_bounds(budget)?;
        Ok(descent)
    }

    /// From the asserted comparisons that are linear in one variable.
    fn read_bounds(&mut self, budget: &Budget) -> Limited<()> {
        self.start_at(&Assignment::default(), budget)?;
        let (mut pending, mut seen) =
            (Vec::from_iter(self.roots.iter().map(|&root| (root, true))), FxHashSet::default());
        while let Some((index, wanted)) = pending.pop() {
            let step = &self.tape.steps()[index];
            match step.op {
                _ if !seen.insert((index, wanted)) => {}
                Op::Not => pending.push((step.args[0], !wanted)),
                Op::And | Op::Or if wanted == (step.op == Op::And) => {
                    pending.extend(step.args.iter().map(|&arg| (arg, wanted)));
                }
                Op::Compare(relation) if self.degrees[index] == 1 => {
                    let cone = self.tape.cone(&[index]);
                    budget.spend(10 * cone.len())?;
                    let is_linear = |&at: &usize| {
                        let op = &self.tape.steps()[at].op;
                        self.degrees[at] == 0
                            || !matches!(
                                op,
                                Op::Elementary(_) | Op::NthRoot(_) | Op::Power | Op::Ite
                            )
                    };
                    if let Some(value) =
                        self.values.numbers[index].filter(|_| cone.iter().all(is_linear))
                        && let [(variable, slope)] = self.values.gradient(&self.tape, &cone)[..]
                        && let Ok(at) = self.coordinates.binary_search(&variable)
                        && let end = -value / slope
                        && end.is_finite()
                    {
                        let relation = if wanted { relation } else { relation.negated() };
                        let relation = if slope < 0.0 { relation.flipped() } else { relation };
                        let FloatInterval { low, high } = &mut self.bounds[at];
                        if matches!(relation, Relation::Gt | Relation::Ge | Relation::Eq) {
                            *low = low.max(end).min(*high);
                        }
                        if matches!(relation, Relation::Lt | Relation::Le | Relation::Eq) {
                            *high = high.min(end).max(*low);
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The coordinates of which a comparison has constant multiples as terms.
    pub(super) fn linear_coordinates(&self, comparison: usize) -> Vec<usize> {
        let (mut pending, mut seen, mut found) =
            (vec![comparison], FxHashSet::default(), Vec::new());
        while let Some(index) = pending.pop() {
            let step = &self.tape.steps()[index];
            let varying = step.args.iter().copied().filter(|&arg| self.degrees[arg] > 0);
            match step.op {
                _ if !seen.insert(index) => {}
                Op::Compare(_) | Op::Add | Op::Negate => pending.extend(varying),
                Op::Mul if varying.clone().count() == 1 => pending.extend(varying),
                Op::Div if self.degrees[step.args[1]] == 0 => pending.extend(varying),
                _ => found.extend(self.coordinates.binary_search(&index)),
            }
        }
        found
    }

    pub(super) fn point(&self) -> Vec<f64> {
        self.coordinates.iter().map(|&step| self.values.numbers[step].expect("it is set")).collect()
    }

    pub(super) fn move_to(&mut self, point: &[f64], budget: &Budget) -> Limited<()> {
        budget.spend(3 * self.tape.steps().len())?;
        self.coordinates
            .iter()
            .zip(point)
            .for_each(|(&step, &x)| self.values.numbers[step] = Some(x));
        self.values.evaluate(&self.tape, 0..self.tape.steps().len());
        Ok(())
    }

    pub fn start_at(&mut self, near: &Assignment, budget: &Budget) -> Limited<()> {
        self.base = Assignment { enclosed: None, ..near.clone() };
        for (index, step) in self.tape.steps().iter().enumerate() {
            match step.op {
                Op::Variable(Sort::Bool, number) => {
                    self.values.truths[index] = Some(near.boolean(number))
                }
                Op::Variable(sort, number) => {
                    self.values.numbers[index] =
                        Some(near.real(sort, number, budget)?.to_f64(budget)?.clamp(-1e300, 1e300));
                }
                _ => {}
            }
        }
        let point = self.point();
        for ((scale, bounds), x) in self.scales.iter_mut().zip(&self.bounds).zip(&point) {
            *scale = x.abs().max(1.0).min(if bounds.width() > 0.0 { bounds.width() } else { 1.0 });
        }
        self.move_to(&point, budget)
    }

    /// Anywhere within the bounds, at one of their corners, or at some distance from the origin.
    pub fn start_at_random(&mut self, random: &mut fastrand::Rng, budget: &Budget) -> Limited<()> {
        self.base.tables.clear();
        let (style, reach) = (random.u32(0..8), 10f64.powf(2.5 * random.f64() - 1.5));
        let (shared, mut point) = (random.f64(), Vec::new());
        for (scale, &FloatInterval { low, high }) in self.scales.iter_mut().zip(&self.bounds) {
            let (nearest, width) = (0f64.clamp(low, high), high - low);
            let reach =
                if style < 5 && width.is_finite() { width } else { reach * nearest.abs().max(1.0) };
            let (low, high) = (low.max(nearest - reach), high.min(nearest + reach));
            let share = match style {
                0 => f64::from(random.bool()),
                1 | 5 => shared,
                _ => random.f64(),
            };
            point.push(low * (1.0 - share) + high * share);
            *scale = if width > 0.0 { reach.max(1.0).min(width) } else { 1.0 };
        }
        for (index, step) in self.tape.steps().iter().enumerate() {
            if matches!(step.op, Op::Variable(Sort::Bool, _)) {
                self.values.truths[index] = Some(random.bool());
            }
        }
        self.move_to(&point, budget)
    }

    /// The point, in the nearest floats.
    pub fn assignment(&self) -> Assignment {
        let mut model = self.base.clone();
        for (index, step) in self.tape.steps().iter().enumerate() {
            match step.op {
                Op::Variable(Sort::Bool, number) => {
                    model.set_boolean(number, self.values.truths[index] == Some(true));
                }
                Op::Variable(Sort::Real, number) => {
                    let value = self.values.numbers[index].and_then(Rational::from_f64);
                    model.reals.set(Var(number), value.unwrap_or_default());
                }
                _ => {}
            }
        }
        model
    }

    /// By step: how far it is from being false, and from being true.
    fn distances(&self) -> Vec<[f64; 2]> {
        let mut all = Vec::<[f64; 2]>::with_capacity(self.tape.steps().len());
        for (index, step) in self.tape.steps().iter().enumerate() {
            let of = |wanted: bool| match (&step.op, self.values.numbers[index]) {
                (&Op::Compare(relation), Some(value)) if value.is_finite() => {
                    let relation = if wanted { relation } else { relation.negated() };
                    let is_tight =
                        relation == Relation::Eq || (value == 0.0 && relation.is_strict());
                    relation.excess(value, 0.0).abs() + if is_tight { 1e-9 } else { 0.0 }
                }
                (Op::Not | Op::And | Op::Or | Op::Iff | Op::Ite, None) => {
                    let mut sum = 0.0;
                    self.requirements(index, wanted, &all, |arg, wanted| {
                        sum += all[arg][usize::from(wanted)]
                    });
                    sum
                }
                _ if self.values.truths[index] == Some(wanted) => 0.0,
                _ => FAR,
            };
            all.push([of(false), of(true)]);
        }
        all
    }

    /// The truth values of arguments that give a connective its own in the nearest way.
    fn requirements(
        &self,
        index: usize,
        wanted: bool,
        distances: &[[f64; 2]],
        mut each: impl FnMut(usize, bool),
    ) {
        let step = &self.tape.steps()[index];
        let distance = |&(arg, wanted): &(usize, bool)| distances[arg][usize::from(wanted)];
        let members = step.args.iter().map(|&arg| (arg, wanted));
        let ways = match (&step.op, &step.args[..]) {
            (Op::Not, &[a]) => return each(a, !wanted),
            (Op::And | Op::Or, _) if wanted == (step.op == Op::And) => {
                return members.for_each(|(arg, wanted)| each(arg, wanted));
            }
            (Op::And | Op::Or, _) => {
                let nearest = members.min_by(|a, b| distance(a).total_cmp(&distance(b)));
                return nearest.into_iter().for_each(|(arg, wanted)| each(arg, wanted));
            }
            (Op::Iff, &[a, b]) => [[(a, true), (b, wanted)], [(a, false), (b, !wanted)]],
            (Op::Ite, &[c, a, b]) => [[(c, true), (a, wanted)], [(c, false), (b, wanted)]],
            _ => return,
        };
        let [first, second] = ways.map(|way| way.iter().map(distance).sum::<f64>());
        ways[usize::from(second < first)].into_iter().for_each(|(arg, wanted)| each(arg, wanted));
    }

    /// The comparisons of the nearest implicant. Its Boolean variables are set.
    pub(super) fn rows(&mut self, budget: &Budget) -> Limited<Vec<Row>> {
        budget.spend(6 * self.tape.steps().len())?;
        let (distances, mut rows) = (self.distances(), Vec::new());
        let mut seen = vec![false; distances.len()];
        let mut pending = Vec::from_iter(self.roots.iter().rev().map(|&root| (root, true)));
        while let Some((step, wanted)) = pending.pop() {
            match (&self.tape.steps()[step].op, self.values.numbers[step]) {
                _ if std::mem::replace(&mut seen[step], true)
                    && distances[step][usize::from(wanted)] < 1e-6 => {}
                (Op::Variable(..), _) => self.values.truths[step] = Some(wanted),
                // It may rest on what the tables choose, which only the final check can read.
                (Op::Compare(_), None) if !self.base.tables.is_empty() => {}
                (&Op::Compare(relation), value) => {
                    let relation = match if wanted { relation } else { relation.negated() } {
                        Relation::Ne if value < Some(0.0) => Relation::Lt,
                        Relation::Ne => Relation::Gt,
                        other => other,
                    };
                    rows.push(self.row(step, relation, budget)?);
                }
                _ => {
                    budget.spend(5)?;
                    self.requirements(step, wanted, &distances, |arg, wanted| {
                        pending.push((arg, wanted))
                    });
                }
            }
        }
        Ok(rows)
    }

    fn row(&mut self, step: usize, relation: Relation, budget: &Budget) -> Limited<Row> {
        let mut gradient = Vec::new();
        if self.values.numbers[step].is_some() {
            let cone = self.cones.entry(step).or_insert_with(|| self.tape.cone(&[step]));
            budget.spend(10 + 3 * cone.len())?;
            for (variable, slope) in self.values.gradient(&self.tape, cone) {
                let at = self.coordinates.binary_search(&variable).ok().filter(|_| slope != 0.0);
                gradient.extend(at.map(|at| (at, slope * self.scales[at])));
            }
        }
        let length = gradient.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
        let weight = if length.is_normal() { length.recip() } else { 1.0 };
        gradient.retain(|_| length.is_normal());
        gradient.iter_mut().for_each(|entry| entry.1 *= weight);
        Ok(Row { step, relation, gradient, weight })
    }

    /// The signed distance of a row from holding with a margin.
    fn residual(&self, row: &Row, margin: f64) -> f64 {
        let value = self.values.numbers[row.step].filter(|value| value.is_finite());
        let margin = if row.gradient.is_empty() {
            0.0
        } else if row.relation.is_strict() {
            margin.max(1e3 * TOLERANCE)
        } else {
            margin
        };
        value.map_or(FAR, |value| row.relation.excess(value * row.weight, margin))
    }

    fn error(&self, rows: &[Row], margin: f64) -> f64 {
        rows.iter().map(|row| self.residual(row, margin).powi(2)).sum::<f64>().sqrt()
    }

    /// Descends until the error stays or is lost in rounding, and returns it.
    pub fn run(&mut self, budget: &Budget) -> Limited<f64> {
        let (mut damping, mut best, mut stalled, mut error) = (1.0, f64::INFINITY, 0, FAR);
        for _ in 0..MAX_ITERATIONS {
            let rows = self.rows(budget)?;
            error = self.error(&rows, 0.0);
            (best, stalled) = if error < 0.8 * best { (error, 0) } else { (best, stalled + 1) };
            if error <= TOLERANCE || error >= FAR || stalled > PATIENCE {
                break;
            }
            // Aiming inside the inequalities leaves them room for the last steps and for rounding.
            let margin = (0.05 * error / (rows.len() as f64).sqrt()).min(1e-3);
            let active = rows.iter().map(|row| (row, self.residual(row, margin)));
            let mut active =
                Vec::from_iter(active.filter(|(row, r)| *r != 0.0 || row.relation == Relation::Eq));
            active.stable_sort_by_key(|(row, _)| row.gradient.len());
            let (start, before) = (self.point(), self.error(&rows, margin));
            let slack = |row: &Row| {
                let inward = if matches!(row.relation, Relation::Lt | Relation::Le) {
                    margin
                } else {
                    -margin
                };
                self.values.numbers[row.step].map_or(0.0, |value| value * row.weight + inward)
            };
            let (slacks, mut retries) = (Vec::from_iter(rows.iter().map(slack)), 0);
            loop {
                if damping > 1e8 || active.len() > MAX_ROWS {
                    return self.move_to(&start, budget).map(|()| error);
                }
                let step = least_squares(
                    &active,
                    start.len(),
                    (damping * before * before).max(1e-14),
                    budget,
                )?;
                let moved = start
                    .iter()
                    .zip(step)
                    .zip(&self.scales)
                    .map(|((x, step), scale)| x - step * scale);
                let point = Vec::from_iter(moved);
                if point.iter().all(|x| x.is_finite()) {
                    self.move_to(&point, budget)?;
                    if self.error(&rows, margin) < before {
                        damping = (damping / 4.0).max(1e-8);
                        break;
                    }
                    // An inequality that blocks the step is held at its margin in the next one.
                    let is_active = FxHashSet::from_iter(active.iter().map(|entry| entry.0.step));
                    let blocks = |row: &Row| {
                        !is_active.contains(&row.step) && self.residual(row, margin) != 0.0
                    };
                    let count = active.len();
                    active.extend(
                        rows.iter()
                            .zip(slacks.iter().copied())
                            .filter(|entry| retries < 3 && blocks(entry.0)),
                    );
                    retries += 1;
                    if active.len() > count {
                        continue;
                    }
                }
                damping *= if before < 1e-10 { 1e9 } else { 8.0 };
            }
        }
        Ok(error)
    }
}

/// `Jᵀ·(J·Jᵀ + λI)⁻¹·r`, by symmetric elimination that passes over zeros.
fn least_squares(
    rows: &[(&Row, f64)],
    width: usize,
    lambda: f64,
    budget: &Budget,
) -> Limited<Vec<f64>> {
    let count = rows.len();
    budget.spend(20 + width + count * count / 4)?;
    let mut columns = vec![Vec::new(); width];
    for (index, (row, _)) in rows.iter().enumerate() {
        row.gradient.iter().for_each(|&(at, slope)| columns[at].push((index, slope)));
    }
    // Only the upper triangle is kept.
    let mut matrix = vec![0.0; count * count];
    for column in &columns {
        budget.spend(column.len().pow(2) / 8)?;
        for (at, &(i, a)) in column.iter().enumerate() {
            column[at..].iter().for_each(|&(j, b)| matrix[i * count + j] += a * b);
        }
    }
    let mut y = Vec::from_iter(rows.iter().map(|row| row.1));
    for i in 0..count {
        let (above, below) = matrix.split_at_mut((i + 1) * count);
        let pivot_row = &mut above[i * count..];
        pivot_row[i] = pivot_row[i].max(0.0) + lambda;
        for j in (i + 1..count).filter(|&j| pivot_row[j] != 0.0) {
            budget.spend(1 + (count - j) / 16)?;
            let (factor, row) =
                (pivot_row[j] / pivot_row[i], &mut below[(j - i - 1) * count..][j..count]);
            row.iter_mut().zip(&pivot_row[j..]).for_each(|(entry, above)| *entry -= factor * above);
            y[j] -= factor * y[i];
        }
    }
    for i in (0..count).rev() {
        let row = &matrix[i * count..][..count];
        y[i] = (y[i] - (i + 1..count).map(|j| row[j] * y[j]).sum::<f64>()) / row[i];
    }
    Ok(columns
        .iter()
        .map(|column| column.iter().map(|&(index, slope)| slope * y[index]).sum())
        .collect())
}
