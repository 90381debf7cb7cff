//! From a local minimum in floating point to an exact point: the active constraints, with the
//! Karush–Kuhn–Tucker equations where those leave a choice, are solved over the algebraic numbers.
//!
//! A vertex, and the minimum of a quadratic program, take linear algebra alone. Whether a point is a
//! model is for the caller to check.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};

use super::exclusion::{Active, Exclusion, Scope};
use super::local::LocalMinimum;
use super::program::Program;
use crate::budget::{Budget, Limited};
use crate::engine::numeric::FloatPoly;
use crate::number::{FloatInterval, Integer, Rational, Relation, Sign};
use crate::optimise::linear::{Triangular, solve_for};
use crate::poly::{Poly, Representer, Var};
use crate::real::{Constraint, Sample, real_points};
use crate::sort::StableSort;

/// A scaled constraint or gradient counts as 0 below this.
const NEGLIGIBLE: f64 = 1e-7;

/// How to make a point exact.
#[derive(Clone, Copy)]
pub struct Rounding {
    /// Whether inequalities that are nearly tight become equations. Tight bounds always do.
    pub is_tight: bool,
    /// How far a free variable may move, in its own units.
    pub tolerance: f64,
    pub is_rational: bool,
}

/// An approximate solution, with the unit of each unknown.
struct Near {
    point: Vec<f64>,
    scales: Vec<f64>,
}

impl Near {
    fn of(found: &LocalMinimum) -> Near {
        let scale = |(x, range): (&f64, &FloatInterval)| match range.width() {
            0.0 => x.abs().max(1.0),
            width => x.abs().max(width.min(1.0)),
        };
        Near {
            point: found.point.clone(),
            scales: found.point.iter().zip(&found.ranges).map(scale).collect(),
        }
    }

    /// The value and the scaled gradient, and the size of the terms at a point of the typical size.
    fn linearise(&self, poly: &Poly) -> (f64, DVector<f64>, f64) {
        let (float, mut gradient) =
            (FloatPoly::new(poly, &Integer::ONE, Var::index), DVector::zeros(self.point.len()));
        float.gradient(&self.point, |axis, slope| gradient[axis] += slope * self.scales[axis]);
        let terms = float.terms().filter(|term| !term.1.is_empty());
        let size = terms
            .map(|(c, axes)| axes.iter().fold(c.abs(), |all, &at| all * self.scales[at as usize]));
        (float.value(&self.point), gradient, size.fold(0.0, f64::max))
    }

    /// The gradient of length 1 and the length that it had, unless it vanishes.
    fn normal(&self, poly: &Poly) -> Option<(DVector<f64>, f64)> {
        let (_, gradient, size) = self.linearise(poly);
        let norm = gradient.norm();
        (norm > NEGLIGIBLE * size && norm.is_finite()).then(|| (gradient / norm, norm))
    }

    /// The first independent equations, and as many unknowns that they determine. Those are the ones
    /// that occur in few products, so that fixing the others often leaves a linear system.
    fn square_part(&self, equations: &[Poly]) -> (Vec<Poly>, BTreeSet<usize>) {
        let mut weights = vec![1.0; self.point.len()];
        for (monomial, _) in
            equations.iter().flat_map(Poly::terms).filter(|t| t.0.total_degree() > 1)
        {
            monomial
                .powers()
                .iter()
                .for_each(|&(var, n)| weights[var.index()] += 30.0 * f64::from(n * n));
        }
        let (mut chosen, mut echelon) = (Vec::new(), Vec::<(usize, DVector<f64>)>::new());
        for equation in equations {
            let Some((mut row, _)) = self.normal(equation) else { continue };
            echelon
                .iter()
                .for_each(|(pivot, other)| row.axpy(-row[*pivot] / other[*pivot], other, 1.0));
            let least = NEGLIGIBLE.max(1e-4 * row.amax());
            let merit = |&axis: &usize| row[axis].abs() / weights[axis];
            let candidates = (0..row.len()).filter(|&axis| row[axis].abs() > least);
            if let Some(pivot) = candidates.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
                echelon.push((pivot, row));
                chosen.push(equation.clone());
            }
        }
        (chosen, echelon.into_iter().map(|row| row.0).collect())
    }

    /// An equation in a new unknown that keeps the steepest slope of a constraint from 0
    /// (Rabinowitsch's trick). At a singular point the multiplier may be free, so that the
    /// Karush–Kuhn–Tucker equations alone have infinitely many solutions.
    fn regularity(&mut self, constraint: &Poly, budget: &Budget) -> Limited<Poly> {
        let gradient = self.linearise(constraint).1;
        let (axis, unknown) = (gradient.iamax(), Poly::var(Var::new(self.point.len())));
        let inverse = self.scales[axis] / gradient[axis];
        self.point.push(inverse);
        self.scales.push(inverse.abs());
        Ok(constraint.derivative(Var::new(axis)).mul(&unknown, budget)? - Poly::one())
    }

    fn rounded(&self, axis: usize, tolerance: f64) -> Rational {
        let (x, radius) = (self.point[axis], (tolerance * self.scales[axis]).max(1e-300));
        let [low, high] = [x - radius, x + radius].map(Rational::from_f64);
        Rational::simplest_between(low.as_ref(), high.as_ref())
    }

    /// An exact solution of a square part of the equations, and of the program's definitions.
    fn solve(
        &self,
        equations: &[Poly],
        program: &Program,
        rounding: Rounding,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        let size = self.point.len();
        budget.spend(size * size * equations.len() / 20 + 100 * size)?;
        let (mut system, mut unknowns) = self.square_part(equations);
        for &(column, atom) in &program.definitions {
            system.extend(program.polys[atom.index()].clone());
            unknowns.insert(column);
        }
        let mut values =
            Vec::from_iter((0..size).map(|axis| self.rounded(axis, rounding.tolerance)));
        let known = |poly: &Poly, values: &[Rational], unknowns: &BTreeSet<usize>| {
            let value = |var: Var| (!unknowns.contains(&var.index())).then(|| &values[var.index()]);
            poly.substitute_values(value, budget).map(Poly::primitive)
        };
        let system =
            system.iter().map(|poly| known(poly, &values, &unknowns)).collect::<Limited<_>>()?;
        let Some(Triangular { solved, mut rest }) =
            Triangular::new(system, |var| self.scales[var.index()].log2(), budget)?
        else {
            return Ok(None);
        };
        for (var, equation) in solved.iter().rev() {
            if rest.is_empty()
                || equation.variables().iter().all(|v| v == var || !unknowns.contains(&v.index()))
            {
                solve_for(*var, equation, &mut values, budget)?;
                unknowns.remove(&var.index());
            } else {
                rest.push(known(equation, &values, &unknowns)?);
            }
        }
        let mut sample = Sample::default();
        values.into_iter().enumerate().for_each(|(axis, value)| sample.set(Var::new(axis), value));
        match rest.is_empty() {
            true => Ok(Some(sample)),
            false if rounding.is_rational => Ok(None),
            false => self.nearest_root(&rest, sample, budget),
        }
    }

    fn nearest_root(
        &self,
        system: &[Poly],
        mut sample: Sample,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        let vars = Vec::from_iter(BTreeSet::from_iter(system.iter().flat_map(Poly::variables)));
        let renamed = system
            .iter()
            .map(|poly| poly.rename(|var| Var::new(vars.partition_point(|&v| v < var))));
        let Some(found) = Representer::new(renamed.collect(), vars.len()).run(budget)? else {
            return Ok(None);
        };
        let mut best = (1e-3, None);
        for point in real_points(&found, budget)? {
            let mut distance: f64 = 0.0;
            for ((_, value), var) in point.iter().zip(&vars) {
                let error = (value.to_f64(budget)? - self.point[var.index()]).abs();
                distance = distance.max(error / self.scales[var.index()]);
                if distance > best.0 {
                    break;
                }
            }
            best = if distance <= best.0 { (distance, Some(point)) } else { best };
        }
        let Some(point) = best.1 else { return Ok(None) };
        for ((_, value), &var) in point.iter().zip(&vars) {
            sample.set(var, value.clone());
        }
        Ok(Some(sample))
    }
}

impl LocalMinimum {
    /// The fixed integers, the equations, and the inequalities that are nearly tight: the simplest of
    /// each kind first.
    fn active(&self, program: &Program, near: &Near, is_tight: bool) -> Vec<Active> {
        let mut active = Vec::new();
        for column in (0..self.point.len()).filter(|&column| program.columns[column].is_integer) {
            let value = Rational::from_f64(self.point[column]).expect("it is finite");
            let poly = Poly::clone(&Constraint::bound(Var::new(column), Relation::Eq, &value).poly);
            active.push(Active {
                poly,
                is_equation: true,
                scope: Scope::Fixed(column, self.point[column]),
            });
        }
        for &lit in &self.literals {
            let constraint = program.atoms.constraint(lit).expect("it is arithmetic");
            let poly = program.polys[lit.var().index()].clone().expect("the atom is used");
            let (value, gradient, _) = near.linearise(&poly);
            let may_bind = !constraint.relation.is_strict() && constraint.relation != Relation::Ne;
            let is_near = match constraint.as_bound() {
                _ if is_tight => value.abs() <= NEGLIGIBLE * gradient.amax(),
                Some(_) => value.abs() <= 1e-12 * gradient.amax(),
                None => false,
            };
            if constraint.relation == Relation::Eq || (may_bind && is_near) {
                let poly = if constraint.relation.holds(Sign::Negative) { -poly } else { poly };
                active.push(Active {
                    poly,
                    is_equation: constraint.relation == Relation::Eq,
                    scope: Scope::Literal(lit),
                });
            }
        }
        active.stable_sort_by_cached_key(|own| {
            (!own.is_equation, own.poly.total_degree(), own.poly.variables().len())
        });
        active
    }

    /// Whether a strict inequality or a disequation nearly fails, so that it may be a limit of
    /// models, or far from any.
    pub fn is_on_open_boundary(&self, program: &Program) -> bool {
        let near = Near::of(self);
        self.literals.iter().any(|&lit| {
            let is_open =
                program.atoms.constraint(lit).is_some_and(|own| !own.relation.holds(Sign::Zero));
            let poly = program.polys[lit.var().index()].as_ref().filter(|_| is_open);
            poly.map(|poly| near.linearise(poly))
                .is_some_and(|own| own.0.abs() <= NEGLIGIBLE * own.2)
        })
    }

    /// A point nearby at which the active constraints hold exactly. It has a value for each column
    /// that is a variable.
    pub fn feasible_point(
        &self,
        program: &Program,
        rounding: Rounding,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        let near = Near::of(self);
        let mut active = self.active(program, &near, rounding.is_tight);
        active.stable_sort_by_cached_key(|own| !own.is_bound());
        near.solve(
            &Vec::from_iter(active.into_iter().map(|own| own.poly)),
            program,
            rounding,
            budget,
        )
    }

    /// The critical point nearby, and the means to show that it is the best in a region.
    pub fn critical_point(
        &self,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Option<(Sample, Option<Exclusion>)>> {
        let (mut near, goal, size) = (Near::of(self), &program.goal().poly, self.point.len());
        let active = self.active(program, &near, true);
        let (active, normals): (Vec<_>, Vec<_>) = active
            .into_iter()
            .filter_map(|own| near.normal(&own.poly).map(|normal| (own, normal)))
            .unzip();
        budget.spend(size * size * (10 + active.len()).pow(2) / 20)?;
        let (slope, length) = near.normal(goal).unwrap_or((DVector::zeros(size), 1.0));
        let multipliers = multipliers(&active, &normals, &slope);
        let binding = Vec::from_iter(multipliers.iter().map(|entry| active[entry.0].clone()));
        let mut constraints = Vec::from_iter(binding.iter().chain(&active));
        constraints.stable_sort_by_cached_key(|own| !own.is_bound());
        let mut equations = Vec::from_iter(constraints.into_iter().map(|own| own.poly.clone()));
        let mut free = BTreeSet::from_iter(
            binding.iter().map(|own| &own.poly).chain([goal]).flat_map(Poly::variables),
        );
        let mut stationary = Vec::new();
        if binding.len() < free.len() {
            // The multiplier of a bound is whatever the equation of its variable needs.
            let mut lagrangian = goal.clone();
            for (own, &(index, multiplier)) in binding.iter().zip(&multipliers) {
                if own.is_bound() {
                    free.remove(&own.poly.variables()[0]);
                } else {
                    lagrangian = lagrangian
                        - own.poly.mul(&Poly::var(Var::new(near.point.len())), budget)?;
                    near.point.push(multiplier * length / normals[index].1);
                    near.scales.push(multiplier.abs().max(1e-3) * length / normals[index].1);
                }
            }
            stationary.extend(free.iter().map(|&var| lagrangian.derivative(var)));
        }
        equations.extend(stationary.iter().cloned());
        let rounding = Rounding { is_tight: true, tolerance: NEGLIGIBLE, is_rational: false };
        let mut sample = near.solve(&equations, program, rounding, budget)?;
        if sample.is_none() && !stationary.is_empty() {
            let curved = binding.iter().map(|own| &own.poly).filter(|poly| !poly.is_linear());
            let regular = curved.map(|poly| near.regularity(poly, budget));
            let regular = regular.collect::<Limited<Vec<_>>>()?;
            if !regular.is_empty() {
                sample = near.solve(&[equations, regular].concat(), program, rounding, budget)?;
            }
        }
        let Some(sample) = sample else { return Ok(None) };
        let definitions = program.definitions.iter().flat_map(|own| &program.polys[own.1.index()]);
        for poly in binding.iter().map(|own| &own.poly).chain(&stationary).chain(definitions) {
            if sample.sign(poly, budget)? != Sign::Zero {
                return Ok(Some((sample, None)));
            }
        }
        let exclusion = Exclusion::new(goal, binding, &sample, &near.scales, budget)?;
        Ok(Some((sample, exclusion)))
    }
}

/// Independent constraints, with the multiples of their normals whose sum is nearest to `slope`.
/// Those of inequalities are positive (Lawson and Hanson's non-negative least squares).
fn multipliers(
    active: &[Active],
    normals: &[(DVector<f64>, f64)],
    slope: &DVector<f64>,
) -> Vec<(usize, f64)> {
    // The coefficients of the nearest combination, and what it leaves.
    let fit = |chosen: &[(usize, f64)], target: &DVector<f64>| {
        if chosen.is_empty() {
            return Some((DVector::zeros(0), target.clone()));
        }
        let matrix =
            DMatrix::from_fn(slope.len(), chosen.len(), |axis, at| normals[chosen[at].0].0[axis]);
        let factors = matrix.clone().qr();
        let coefficients = factors.r().solve_upper_triangular(&factors.q().tr_mul(target))?;
        let rest = target - matrix * &coefficients;
        Some((coefficients, rest))
    };
    let is_independent = |chosen: &[(usize, f64)], index: usize| {
        chosen.len() < slope.len()
            && fit(chosen, &normals[index].0).is_some_and(|fit| fit.1.norm() > NEGLIGIBLE)
    };
    let mut chosen = Vec::new();
    for index in (0..active.len()).filter(|&index| active[index].is_equation) {
        if is_independent(&chosen, index) {
            chosen.push((index, 0.0));
        }
    }
    for _ in 0..=3 * active.len() {
        let Some((aims, rest)) = fit(&chosen, slope) else { break };
        let falling =
            (0..chosen.len()).filter(|&at| !active[chosen[at].0].is_equation && aims[at] <= 1e-10);
        let first_zero = falling
            .map(|at| (chosen[at].1 / (chosen[at].1 - aims[at]).max(1e-300), at))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let share = first_zero.map_or(1.0, |first| first.0.min(1.0));
        chosen.iter_mut().zip(&aims).for_each(|(own, aim)| own.1 += share * (aim - own.1));
        if let Some((_, at)) = first_zero {
            chosen.remove(at);
            continue;
        }
        let gains = (0..active.len())
            .filter(|&index| !active[index].is_equation)
            .map(|index| (normals[index].0.dot(&rest), index));
        match gains.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((gain, index)) if gain > 1e-9 && is_independent(&chosen, index) => {
                chosen.push((index, 0.0))
            }
            _ => break,
        }
    }
    chosen
}
