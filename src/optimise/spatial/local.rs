//! Local minima of a node. Integers and clauses are fixed one by one, with propagation in between,
//! and what is left is a nonlinear program. Nothing here is trusted.

use fastrand::Rng;

use super::branching::Solved;
use super::domain::{Bound, Claim, Domain};
use super::program::{Operation, Program};
use super::propagate::Propagator;
use crate::budget::{Budget, Limited};
use crate::engine::numeric::FloatPoly;
use crate::engine::numeric::lagrangian::{self, Condition, Function};
use crate::formula::Lit;
use crate::number::{FloatInterval, Integer, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::sort::StableSort;

/// Values within this share of each other may be the same.
const SAME: f64 = 1e-7;
/// The most points of one value that are news.
const MAX_TWINS: usize = 64;
/// That of a trust region, in the units of each variable.
const TRUST_RADIUS: f64 = 0.1;

#[derive(Clone)]
pub struct LocalMinimum {
    /// By variable.
    pub point: Vec<f64>,
    pub value: f64,
    pub booleans: Vec<bool>,
    /// A true literal for each clause that has no true Boolean.
    pub(super) literals: Vec<Lit>,
    /// What those and the integers leave of each variable.
    pub(super) ranges: Vec<FloatInterval>,
}

pub struct LocalSolver {
    goal: FloatPoly,
    /// By Boolean variable.
    polys: Vec<Option<FloatPoly>>,
    /// The value and the point of each minimum that has been news.
    known: Vec<(f64, Vec<f64>)>,
}

pub fn float(poly: &Poly) -> FloatPoly {
    FloatPoly::new(poly, &poly.norm().max(Integer::ONE), Var::index)
}

impl LocalMinimum {
    /// The value of each column.
    pub(super) fn columns(&self, program: &Program) -> Vec<f64> {
        let meanings = program.columns.iter().map(|column| &column.meaning);
        meanings
            .map(|own| FloatPoly::new(&own.poly, &own.denominator, Var::index).value(&self.point))
            .collect()
    }
}

/// The domain in which these claims hold too, unless propagation refutes it.
fn assuming(
    program: &Program,
    domain: &Domain,
    claims: &[Claim],
    budget: &Budget,
) -> Limited<Option<Domain>> {
    let (mut domain, mut graph) = (domain.clone(), None);
    let mut propagator = Propagator::new(program, &mut domain, &mut graph);
    let assumed = claims.iter().try_for_each(|&claim| propagator.assume(claim, 0));
    let is_consistent = assumed.and_then(|()| propagator.run()).is_ok();
    budget.spend(propagator.ticks + program.columns.len() / 4)?;
    Ok(is_consistent.then_some(domain))
}

/// Fixes the integers, the least fractional first, and then makes each clause true.
fn dive(
    program: &Program,
    domain: &Domain,
    point: &[f64],
    budget: &Budget,
) -> Limited<Option<Domain>> {
    let mut domain = domain.clone();
    let mut integers =
        Vec::from_iter((0..program.vars.len()).filter(|&c| program.columns[c].is_integer));
    let fraction = |column: usize| (point[column] - point[column].round()).abs();
    integers.stable_sort_by(|&a, &b| fraction(a).total_cmp(&fraction(b)));
    for index in 0..integers.len() + program.clauses.len() {
        let solved = Solved { program, domain: &domain, point, prices: &[] };
        let options = match integers.get(index) {
            Some(&column) if domain.is_fixed(column) => continue,
            Some(&column) => {
                let (x, nearest) = (solved.value(column), solved.value(column).round());
                [nearest, if x < nearest { nearest - 1.0 } else { nearest + 1.0 }].map(|value| {
                    [false, true]
                        .map(|is_upper| Claim::Bound(Bound { column, is_upper, value }))
                        .to_vec()
                })
            }
            None => {
                let clause = &program.clauses[index - integers.len()];
                let Some((lit, _)) = solved.nearest(clause) else { continue };
                let others = Vec::from_iter(clause.iter().copied().filter(|&other| other != lit));
                let next = solved.nearest(&others).map_or(!lit, |next| next.0);
                [lit, next].map(|lit| vec![Claim::Literal(lit)])
            }
        };
        domain = match assuming(program, &domain, &options[0], budget)? {
            Some(next) => next,
            None => match assuming(program, &domain, &options[1], budget)? {
                Some(next) => next,
                None => return Ok(None),
            },
        };
    }
    Ok(Some(domain))
}

impl LocalSolver {
    pub fn new(program: &Program) -> LocalSolver {
        let goal = FloatPoly::new(&program.goal().poly, &program.goal().denominator, Var::index);
        let polys = program.polys.iter().map(|poly| poly.as_ref().map(float)).collect();
        LocalSolver { goal, polys, known: Vec::new() }
    }

    /// Moves the point to a random one in the box.
    pub(super) fn scatter(&self, point: &mut [f64], domain: &Domain, rng: &mut Rng) {
        let reach = [1.0, 3.0, 100.0][rng.usize(..3)];
        for (x, range) in point.iter_mut().zip(&domain.ranges) {
            let centre = if x.abs() < 1e4 { *x } else { 0.0 }.clamp(range.low, range.high);
            let reach = reach * centre.abs().max(1.0);
            let [low, high] = [range.low.max(centre - reach), range.high.min(centre + reach)];
            *x = low + (high - low) * rng.f64();
        }
    }

    /// Whether it is better than the cutoff and all earlier ones, or as good and elsewhere.
    pub(super) fn is_news(&mut self, found: &LocalMinimum, cutoff: f64) -> bool {
        let slack = SAME * found.value.abs().max(1e-2);
        self.known.retain(|known| known.0 <= found.value + slack);
        let is_elsewhere = |known: &(f64, Vec<f64>)| {
            let mut pairs = known.1.iter().zip(&found.point);
            known.0 >= found.value - slack
                && pairs.any(|(a, b)| (a - b).abs() > 1e-4 * a.abs().max(1.0))
        };
        let is_first = self.known.is_empty() && found.value <= cutoff + 1e4 * slack;
        let is_twin = found.value <= cutoff + slack
            && self.known.len() < MAX_TWINS
            && self.known.iter().all(is_elsewhere);
        if is_first || is_twin {
            self.known.push((found.value, found.point.clone()));
        }
        is_first || is_twin
    }

    /// Forgets a point that has turned out to be no model, so that worse ones are news again.
    pub(super) fn forget(&mut self, found: &LocalMinimum) {
        self.known.retain(|known| known.1 != found.point);
    }

    pub(super) fn search(
        &self,
        program: &Program,
        domain: &Domain,
        start: &[f64],
        budget: &Budget,
    ) -> Limited<Option<LocalMinimum>> {
        let Some(domain) = dive(program, domain, start, budget)? else { return Ok(None) };
        let (vars, mut literals) = (program.vars.len(), Vec::new());
        for clause in &program.clauses {
            let holding = clause.iter().copied().filter(|&lit| domain.truth(lit) == Some(true));
            // The literal that restricts least.
            let relation = |lit: Lit| program.atoms.constraint(lit).map(|own| own.relation);
            let Some(lit) = holding.min_by_key(|&lit| relation(lit).map(|r| r != Relation::Ne))
            else {
                return Ok(None);
            };
            let is_definition = program.definitions.iter().any(|own| own.1 == lit.var());
            literals.extend(relation(lit).filter(|_| !is_definition).map(|_| lit));
        }
        literals.sort_unstable();
        literals.dedup();
        let mut ranges = vec![FloatInterval::ALL; vars];
        for constraint in literals.iter().filter_map(|&lit| program.atoms.constraint(lit)) {
            let Some((var, value)) = constraint.as_bound() else { continue };
            let (range, value) = (&mut ranges[program.column(var)], value.to_f64());
            let margin =
                if constraint.relation.is_strict() { 1e-9 * value.abs().max(1.0) } else { 0.0 };
            if !constraint.relation.holds(Sign::Negative) {
                range.low = range.low.max(value + margin).min(range.high);
            }
            if !constraint.relation.holds(Sign::Positive) {
                range.high = range.high.min(value - margin).max(range.low);
            }
        }
        (0..vars)
            .filter(|&c| program.columns[c].is_integer)
            .for_each(|c| ranges[c] = domain.ranges[c]);
        program.definitions.iter().for_each(|own| ranges[own.0] = FloatInterval::ZERO);
        let within = |column: usize| {
            start[column].clamp(domain.ranges[column].low, domain.ranges[column].high)
        };
        let booleans = domain.values.iter().map(|value| *value == Some(true)).collect();
        let start = LocalMinimum {
            point: (0..vars).map(within).collect(),
            value: 0.0,
            booleans,
            literals,
            ranges,
        };
        let found = self.descend(program, start.clone(), 0.0, budget)?;
        if found.as_ref().is_some_and(|found| found.is_on_open_boundary(program))
            && let Some(near) = self.descend_nearby(program, start, budget)?
        {
            return Ok(Some(near));
        }
        Ok(found)
    }

    /// A local minimum inside a trust region. Penalties let a descent cross infeasible ground, so
    /// it can pass a minimum on its way to a point that only a strict inequality excludes.
    fn descend_nearby(
        &self,
        program: &Program,
        start: LocalMinimum,
        budget: &Budget,
    ) -> Limited<Option<LocalMinimum>> {
        let (centre, mut confined) = (&start.point, start.clone());
        let radii = Vec::from_iter(
            lagrangian::scales(centre, &start.ranges).into_iter().map(|scale| TRUST_RADIUS * scale),
        );
        for ((range, x), radius) in confined.ranges.iter_mut().zip(centre).zip(&radii) {
            let x = x.max(range.low).min(range.high);
            (range.low, range.high) = (range.low.max(x - radius), range.high.min(x + radius));
        }
        let is_inside = |found: &LocalMinimum| {
            let is_short = |at: usize| (found.point[at] - centre[at]).abs() < 0.99 * radii[at];
            (0..centre.len()).all(|at| radii[at] == 0.0 || is_short(at))
        };
        let found = self.descend(program, confined, 0.0, budget)?;
        let found = found.filter(|found| is_inside(found) && !found.is_on_open_boundary(program));
        Ok(found.map(|found| LocalMinimum { ranges: start.ranges.clone(), ..found }))
    }

    /// The local minimum near a point, where inequalities other than bounds hold by a margin.
    pub fn descend(
        &self,
        program: &Program,
        mut found: LocalMinimum,
        margin: f64,
        budget: &Budget,
    ) -> Limited<Option<LocalMinimum>> {
        let poly = |index: usize| self.polys[index].as_ref().expect("the atom is used");
        let mut conditions = Vec::from_iter(found.literals.iter().filter_map(|&lit| {
            let constraint =
                program.atoms.constraint(lit).filter(|own| own.as_bound().is_none())?;
            let sign = if constraint.relation.holds(Sign::Positive) { -1.0 } else { 1.0 };
            let function = Function::Poly(poly(lit.var().index()), sign);
            let is_equation = constraint.relation == Relation::Eq;
            (constraint.relation != Relation::Ne).then_some(Condition { function, is_equation })
        }));
        for term in &program.terms {
            if let Operation::Function(kind, argument) = term.operation {
                let function = Function::Graph { kind, value: term.value, argument };
                conditions.push(Condition { function, is_equation: true });
            }
        }
        let objective = Function::Poly(&self.goal, 1.0);
        let nonlinear =
            lagrangian::Program { objective, conditions, ranges: &found.ranges, margin };
        if !found.ranges.iter().all(|range| {
            range.low <= range.high && range.low < f64::INFINITY && range.high > f64::NEG_INFINITY
        }) || !lagrangian::minimise(&nonlinear, &mut found.point, budget)?
        {
            return Ok(None);
        }
        for &(column, atom) in program.definitions.iter().rev() {
            let line = poly(atom.index()).line(&found.point, column);
            found.point[column] = -line[0] / line[1];
        }
        found.value = found.point[program.objective];
        Ok(found.point.iter().all(|x| x.is_finite()).then_some(found))
    }
}
