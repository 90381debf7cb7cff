//! Boxes in which no model is better than a critical point, by the second-order sufficient
//! conditions in interval arithmetic (Schichl, Markót and Neumaier's exclusion regions).
//!
//! At the point x*, let the constraints gᵢ be 0, and ∇f = Σ λᵢ∇gᵢ. For x in a box around it, put
//! d = x − x*, and let u list the gᵢ(x) and then some linear forms in d. By the mean value theorem
//! u = M·d with M in an interval matrix, and by Taylor's
//!
//! f(x) − f(x*) = Σ λᵢuᵢ + ½ uᵀ(M⁻ᵀ H M⁻¹)u,
//!
//! where H encloses the Hessian of f − Σ λᵢgᵢ. At a model, uᵢ = 0 for an equation, and for an
//! inequality with λᵢ ≥ 0, λᵢuᵢ ≥ λᵢuᵢ²/max gᵢ. So a positive definite matrix shows f(x) ≥ f(x*).

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};

use super::domain::Domain;
use super::program::Program;
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::number::{FloatInterval, Rational};
use crate::poly::{Poly, Var};
use crate::real::Sample;

type Matrix = Vec<Vec<FloatInterval>>;
/// The lower and the upper end of some of the problem's variables.
pub type Sides = Vec<(Var, [Rational; 2])>;

/// Where a constraint is known to hold.
#[derive(Clone, Copy)]
pub enum Scope {
    Literal(Lit),
    /// This column has this value.
    Fixed(usize, f64),
}

/// The polynomial is 0 at the point, and at models it is 0, or at least 0.
#[derive(Clone)]
pub struct Active {
    pub poly: Poly,
    pub is_equation: bool,
    pub scope: Scope,
}

/// The derivatives of a polynomial along the axes, each in its unit, all times a weight.
struct Derivatives {
    weight: FloatInterval,
    first: Vec<Poly>,
    /// Those that are not 0, with the first axis the lesser.
    second: Vec<(usize, usize, Poly)>,
}

pub struct Exclusion {
    /// The variables of the objective and the constraints.
    axes: Vec<Var>,
    units: Vec<FloatInterval>,
    centre: Vec<FloatInterval>,
    active: Vec<Active>,
    /// By constraint, and last for the objective.
    derivatives: Vec<Derivatives>,
    multipliers: Vec<FloatInterval>,
    /// The rows of M after those of the constraints.
    complement: Matrix,
    /// M⁻¹, if it is the same on all boxes.
    constant_inverse: Option<Matrix>,
}

impl Active {
    pub fn is_bound(&self) -> bool {
        self.poly.is_linear() && self.poly.variables().len() == 1
    }
}

fn is_finite(matrix: &Matrix) -> bool {
    matrix.iter().flatten().all(|entry| entry.width().is_finite())
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let row = |factors: &Vec<FloatInterval>| {
        let mut sum = vec![FloatInterval::ZERO; b.first().map_or(0, Vec::len)];
        for (&factor, other) in factors.iter().zip(b).filter(|pair| *pair.0 != FloatInterval::ZERO)
        {
            sum.iter_mut().zip(other).for_each(|(entry, &term)| *entry = *entry + factor * term);
        }
        sum
    };
    a.iter().map(row).collect()
}

fn transposed(matrix: &Matrix) -> Matrix {
    let columns = matrix.first().map_or(0, Vec::len);
    (0..columns).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

/// Encloses the inverse of each member, if all have one. With R near it and C = I − R·M, it is
/// the fixed point of the contraction N ↦ R + C·N.
fn inverse(matrix: &Matrix) -> Option<Matrix> {
    let size = matrix.len();
    is_finite(matrix).then_some(())?;
    let guess = DMatrix::from_fn(size, size, |i, j| matrix[i][j].midpoint()).try_inverse()?;
    guess.iter().all(|entry| entry.is_finite()).then_some(())?;
    let guess: Matrix = guess
        .row_iter()
        .map(|row| row.iter().map(|&c| FloatInterval::point(c)).collect())
        .collect();
    let mut rest = product(&guess, matrix);
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
        rest[i][j] = FloatInterval::point(f64::from(i == j)) - rest[i][j];
    }
    let length = |row: &Vec<FloatInterval>| {
        row.iter()
            .fold(FloatInterval::ZERO, |sum, c| sum + FloatInterval::point(c.magnitude()))
            .high
    };
    is_finite(&rest).then_some(())?;
    rest.iter().all(|row| length(row) < 0.9).then_some(())?;
    // No entry of a column exceeds 10 times the largest of that column of R.
    let radius =
        |column: usize| 11.0 * guess.iter().map(|row| row[column].magnitude()).fold(0.0, f64::max);
    let mut enclosure =
        vec![
            Vec::from_iter((0..size).map(radius).map(|r| FloatInterval { low: -r, high: r }));
            size
        ];
    for _ in 0..4 {
        enclosure = product(&rest, &enclosure);
        enclosure
            .iter_mut()
            .flatten()
            .zip(guess.iter().flatten())
            .for_each(|(own, &c)| *own = *own + c);
    }
    is_finite(&enclosure).then_some(enclosure)
}

/// Whether Cholesky's method succeeds on every symmetric member (Alefeld and Mayer).
fn is_positive_definite(mut matrix: Matrix) -> bool {
    while let Some(row) = matrix.pop() {
        let pivot = row[matrix.len()];
        if pivot.low <= 0.0 || !row.iter().all(|entry| entry.width().is_finite()) {
            return false;
        }
        let reciprocal = pivot.reciprocal();
        for (i, own) in matrix.iter_mut().enumerate() {
            own.truncate(i + 1);
            (0..i).for_each(|j| own[j] = own[j] - row[i] * reciprocal * row[j]);
            own[i] = own[i] - row[i].pow(2) * reciprocal;
        }
    }
    true
}

impl Exclusion {
    /// At the point, the constraints must be 0 and the objective's gradient in the span of theirs.
    /// `None` if they are dependent, or if the multiplier of an inequality may be negative.
    pub fn new(
        objective: &Poly,
        active: Vec<Active>,
        point: &Sample,
        scales: &[f64],
        budget: &Budget,
    ) -> Limited<Option<Exclusion>> {
        let polys = Vec::from_iter(active.iter().map(|own| &own.poly).chain([objective]));
        let axes =
            Vec::from_iter(BTreeSet::from_iter(polys.iter().flat_map(|poly| poly.variables())));
        let size = axes.len();
        budget.spend(100 + 4 * size.pow(3))?;
        let mut this = Exclusion {
            units: axes.iter().map(|var| FloatInterval::point(scales[var.index()])).collect(),
            centre: Vec::new(),
            axes,
            active: active.clone(),
            derivatives: Vec::new(),
            multipliers: Vec::new(),
            complement: Vec::new(),
            constant_inverse: None,
        };
        for &var in &this.axes {
            let value = point.get(var).expect("the point has all variables");
            let bits = 70 + (-scales[var.index()].log2()).max(0.0) as usize;
            this.centre.push(value.as_rational().map_or_else(
                || value.interval(bits, budget).map(|own| (&own).into()),
                |own| Ok(own.into()),
            )?);
        }
        let mut normals = Vec::new();
        for poly in polys {
            let first = Vec::from_iter(this.axes.iter().map(|&var| poly.derivative(var)));
            let pairs = (0..size)
                .filter(|&i| !first[i].is_constant())
                .flat_map(|i| (i..size).map(move |j| (i, j)));
            let second = pairs.map(|(i, j)| (i, j, first[i].derivative(this.axes[j])));
            let second = second.filter(|entry| !entry.2.is_zero()).collect();
            let mut own = Derivatives { weight: FloatInterval::ONE, first, second };
            let normal = DVector::from_iterator(
                size,
                this.gradient(&own, &this.centre).iter().map(|c| c.midpoint()),
            );
            if normal.norm().is_normal() && normals.len() < active.len() {
                own.weight = FloatInterval::point(1.0 / normal.norm());
            }
            normals.push(normal);
            this.derivatives.push(own);
        }
        if active.len() > size || size == 0 {
            return Ok(None);
        }
        let entry = |axis: usize, at: usize| match at.checked_sub(active.len()) {
            None => normals[at][axis] * this.derivatives[at].weight.low,
            Some(_) => 0.0,
        };
        let basis = DMatrix::from_fn(size, size, entry).qr().q();
        let row = |at: usize| basis.column(at).iter().map(|&c| FloatInterval::point(c)).collect();
        this.complement = (active.len()..size).map(row).collect();
        let Some(inverse) = inverse(&this.jacobian(&this.centre)) else { return Ok(None) };
        let slope = vec![this.gradient(&this.derivatives[active.len()], &this.centre)];
        this.multipliers = product(&slope, &inverse).swap_remove(0);
        this.constant_inverse = active.iter().all(|own| own.poly.is_linear()).then_some(inverse);
        let is_usable = |(own, multiplier): (&Active, &FloatInterval)| {
            multiplier.width().is_finite() && (own.is_equation || multiplier.low >= 0.0)
        };
        Ok(active.iter().zip(&this.multipliers).all(is_usable).then_some(this))
    }

    fn enclose(&self, poly: &Poly, sides: &[FloatInterval]) -> FloatInterval {
        poly.enclose(|var| sides[self.axes.partition_point(|&other| other < var)])
    }

    fn gradient(&self, of: &Derivatives, sides: &[FloatInterval]) -> Vec<FloatInterval> {
        of.first
            .iter()
            .zip(&self.units)
            .map(|(slope, &unit)| self.enclose(slope, sides) * unit * of.weight)
            .collect()
    }

    fn jacobian(&self, sides: &[FloatInterval]) -> Matrix {
        let constraints = self.derivatives[..self.active.len()].iter();
        constraints
            .map(|own| self.gradient(own, sides))
            .chain(self.complement.iter().cloned())
            .collect()
    }

    /// Whether the constraints hold in a node, and its box is near enough to be worth a test.
    pub(super) fn is_near(&self, domain: &Domain) -> bool {
        let holds = |own: &Active| match own.scope {
            Scope::Literal(lit) => domain.truth(lit) == Some(true),
            Scope::Fixed(column, value) => domain.ranges[column] == FloatInterval::point(value),
        };
        let is_close = |((var, &centre), unit): ((&Var, &FloatInterval), &FloatInterval)| {
            let range = domain.ranges[var.index()];
            range.hull(centre).width() <= 4.0 * range.width() + 1e-2 * unit.low
        };
        self.active.iter().all(holds)
            && self.axes.iter().zip(&self.centre).zip(&self.units).all(is_close)
    }

    /// A box with short ends that it covers, if its constraints hold in all models.
    pub(super) fn neighbourhood(
        &self,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Option<Sides>> {
        let is_unit = |own: &Active| matches!(own.scope, Scope::Literal(lit) if program.clauses.contains(&vec![lit]));
        let mut ranges = vec![FloatInterval::ALL; program.vars.len()];
        for halvings in (1..20).filter(|_| self.active.iter().all(is_unit)) {
            for ((var, centre), unit) in self.axes.iter().zip(&self.centre).zip(&self.units) {
                let grid = 2f64.powi(unit.low.log2().floor() as i32 - halvings - 2);
                let steps = (centre.midpoint() / grid).round();
                ranges[var.index()] =
                    FloatInterval { low: (steps - 4.0) * grid, high: (steps + 4.0) * grid };
            }
            if self.covers(&ranges, budget)? {
                let side = |var: &Var| {
                    let FloatInterval { low, high } = ranges[var.index()];
                    Some((
                        program.vars[var.index()],
                        [Rational::from_f64(low)?, Rational::from_f64(high)?],
                    ))
                };
                return Ok(self.axes.iter().map(side).collect());
            }
        }
        Ok(None)
    }

    /// Whether no point in these ranges of the columns both meets the constraints and is better.
    pub(super) fn covers(&self, ranges: &[FloatInterval], budget: &Budget) -> Limited<bool> {
        let (size, count) = (self.axes.len(), self.active.len());
        let sides = Vec::from_iter(
            self.axes.iter().zip(&self.centre).map(|(var, c)| c.hull(ranges[var.index()])),
        );
        budget.spend(50 + size.pow(3) * if self.constant_inverse.is_some() { 1 } else { 4 })?;
        let jacobian = self.jacobian(&sides);
        let Some(inverse) = self.constant_inverse.clone().or_else(|| inverse(&jacobian)) else {
            return Ok(false);
        };
        let mut hessian = vec![vec![FloatInterval::ZERO; size]; size];
        for (index, own) in self.derivatives.iter().enumerate() {
            let factor =
                if index < count { -self.multipliers[index] * own.weight } else { own.weight };
            for &(i, j, ref poly) in &own.second {
                budget.spend(5 + 4 * poly.terms().len())?;
                hessian[i][j] = hessian[i][j]
                    + factor * self.enclose(poly, &sides) * self.units[i] * self.units[j];
                hessian[j][i] = hessian[i][j];
            }
        }
        // For each uᵢ that may not be 0: its column of M⁻¹, and what it adds to the diagonal.
        let (mut columns, mut curvatures) = (Vec::new(), Vec::new());
        for (index, column) in transposed(&inverse).into_iter().enumerate() {
            let mut curvature = 0.0;
            if let Some(own) = self.active.get(index) {
                let steps =
                    (0..size).map(|j| (sides[j] - self.centre[j]) * self.units[j].reciprocal());
                let by_slopes = jacobian[index]
                    .iter()
                    .zip(steps)
                    .fold(FloatInterval::ZERO, |sum, (&c, step)| sum + c * step);
                let by_terms = self.enclose(&own.poly, &sides) * self.derivatives[index].weight;
                let greatest = by_slopes.high.min(by_terms.high);
                if own.is_equation || greatest <= 0.0 {
                    continue;
                }
                curvature = (1.99 * self.multipliers[index].low / greatest).min(1e200);
            }
            columns.push(column);
            curvatures.push(FloatInterval::point(curvature));
        }
        if !is_finite(&hessian) {
            return Ok(false);
        }
        let mut form = product(&product(&columns, &hessian), &transposed(&columns));
        curvatures
            .into_iter()
            .enumerate()
            .for_each(|(i, curvature)| form[i][i] = form[i][i] + curvature);
        Ok(is_positive_definite(form))
    }
}
