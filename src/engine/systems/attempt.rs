//! Solves one system exactly, and tries the rest of the problem at each solution.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::{Model, Problem};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Representation, Representer, Var};
use crate::real::{Constraint, Sample, real_points};
use crate::settings::VarOrder;
use crate::sort::StableSort;
use crate::theory::Context;

/// The most work of MCSAT on what one solution leaves open.
const REST_TICKS: u64 = 1_000_000;
/// The most work for proving that the equations hold.
const ZERO_TICKS: u64 = 200_000_000;

enum Stage {
    Solving(Box<Representer>),
    Solved(Representation),
    /// The solutions that are still to try.
    Trying(Vec<Sample>),
}

pub struct Attempt {
    /// The variables of the equations. The solutions number them from 0.
    unknowns: Vec<Var>,
    /// Linear equations for the variables that the system does without. Each needs only later ones.
    definitions: Vec<(Var, Poly)>,
    fixed: Sample,
    stage: Stage,
    /// The ticks that it may still spend.
    allowance: u64,
}

impl Attempt {
    /// The equations hold no variable that is fixed. `None` if they are too few to leave finitely
    /// many complex solutions.
    pub fn new(mut equations: Vec<Poly>, fixed: Sample, allowance: u64) -> Option<Attempt> {
        let definitions = take_definitions(&mut equations);
        let mut unknowns =
            Vec::from_iter(BTreeSet::from_iter(equations.iter().flat_map(Poly::variables)));
        if equations.len() < unknowns.len() {
            return None;
        }
        // The first unknown is tried as the generator of the field. The highest radical is the
        // likeliest to be one, and leaves the other radicals single terms.
        let binomials = Vec::from_iter(equations.iter().filter(|poly| poly.terms().len() == 2));
        let degree = |var: Var| binomials.iter().map(|poly| poly.degree(var)).max().unwrap_or(0);
        unknowns.stable_sort_by_cached_key(|&var| std::cmp::Reverse(degree(var).max(1)));
        let indices = BTreeMap::from_iter(unknowns.iter().copied().zip((0..).map(Var)));
        let system = equations.iter().map(|poly| poly.rename(|var| indices[&var])).collect();
        let stage = match unknowns.len() {
            0 => Stage::Trying(vec![Sample::default()]),
            vars => Stage::Solving(Box::new(Representer::new(system, vars))),
        };
        Some(Attempt { unknowns, definitions, fixed, stage, allowance })
    }

    pub fn has_equations(&self) -> bool {
        !self.unknowns.is_empty()
    }

    /// A model, or `None` when the solutions or the allowance are used up.
    pub fn run(
        &mut self,
        problem: &Problem,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        let before = budget.spent();
        let found = budget.attempt(self.allowance, || self.advance(problem, cx, budget));
        self.allowance = self.allowance.saturating_sub(budget.spent() - before);
        Ok(found?.flatten())
    }

    fn advance(
        &mut self,
        problem: &Problem,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        loop {
            match &mut self.stage {
                Stage::Solving(representer) => match representer.run(budget)? {
                    Some(found) => self.stage = Stage::Solved(found),
                    None => return Ok(None),
                },
                Stage::Solved(found) => self.stage = Stage::Trying(real_points(found, budget)?),
                Stage::Trying(solutions) => {
                    let Some(solution) = solutions.last() else { return Ok(None) };
                    let mut point = self.fixed.clone();
                    for (place, value) in solution.iter() {
                        point.set(self.unknowns[place.index()], value.clone());
                    }
                    for (var, equation) in self.definitions.iter().rev() {
                        let roots = point.roots(equation, *var, budget)?;
                        if let Some(root) = roots.and_then(|mut all| all.pop()) {
                            point.set(*var, root);
                        }
                    }
                    if let Some(model) = completed(problem, point, cx, budget)? {
                        return Ok(Some(model));
                    }
                    solutions.pop();
                }
            }
        }
    }
}

/// Takes out each equation that is linear in a variable which no other has, as that of a quotient
/// is, and whose further variables stay in the system. It would only make the basis larger.
fn take_definitions(equations: &mut Vec<Poly>) -> Vec<(Var, Poly)> {
    let mut counts = BTreeMap::<Var, usize>::new();
    for var in equations.iter().flat_map(Poly::variables) {
        *counts.entry(var).or_default() += 1;
    }
    let mut definitions = Vec::new();
    for at in (0..equations.len()).rev() {
        let degrees = equations[at].degrees();
        let own = Vec::from_iter(degrees.iter().copied().filter(|pair| counts[&pair.0] == 1));
        if let [(var, 1)] = own[..]
            && degrees.len() > 1
        {
            for (other, _) in degrees {
                *counts.entry(other).or_default() -= 1;
            }
            definitions.push((var, equations.remove(at)));
        }
    }
    definitions
}

/// The proof of a zero cannot be resumed, and is nearly always the last step to a model. So it may
/// run past the end of the slice. `None` if it takes too long even so.
fn vanish_in_one_go(equations: &[Poly], point: &Sample, budget: &Budget) -> Limited<Option<bool>> {
    let own = Budget::new(budget.limits().clone());
    let truth = own.attempt(ZERO_TICKS, || point.is_zero_of(equations, &own));
    truth.or_else(|interrupted| budget.poll().and(Err(interrupted)))
}

/// A model with these values, if MCSAT soon finds the others and those of the Booleans.
fn completed(
    problem: &Problem,
    point: Sample,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Model>> {
    // Inequalities are cheap, and they rule out most solutions.
    let mut literals = problem.used_literals();
    literals.stable_sort_by_key(|(_, constraint)| constraint.relation == Relation::Eq);
    let units = BTreeSet::from_iter(problem.units().map(|unit| unit.0));
    let (mut images, mut equations) = (Vec::new(), Vec::new());
    for (lit, constraint) in literals {
        let image = match constraint.poly.variables().iter().all(|&var| point.get(var).is_some()) {
            true if constraint.relation != Relation::Eq => {
                Decided::of(constraint.holds_at(&point, budget)?)
            }
            true if units.contains(&lit) => {
                equations.push(Poly::clone(&constraint.poly));
                Decided::Always
            }
            true => match vanish_in_one_go(&[Poly::clone(&constraint.poly)], &point, budget)? {
                Some(truth) => Decided::of(truth),
                None => return Ok(None),
            },
            false => {
                let rest = constraint.poly.substitute_values(|var| point.rational(var), budget)?;
                Constraint::new(rest, constraint.relation)
            }
        };
        if image == Decided::Never && units.contains(&lit) {
            return Ok(None);
        }
        images.push((lit, vec![image]));
    }
    budget.spend(10 * problem.size())?;
    if vanish_in_one_go(&equations, &point, budget)? != Some(true) {
        return Ok(None);
    }
    // Its clauses hold at this point only, so they must stay out of the proof.
    let mut rest = Problem { proof: None, ..problem.clone() };
    rest.replace(images);
    let pinned =
        Vec::from_iter(rest.used_reals().into_iter().filter_map(|v| Some((v, point.get(v)?))));
    for &(var, value) in &pinned {
        let minimal = Poly::from_univariate(var, &*value.minimal_polynomial(budget)?);
        let [low, high] = value.bounds(24, budget)?;
        rest.add_clause([Constraint::new(minimal, Relation::Eq)]);
        rest.add_clause([Decided::When(Constraint::bound(var, Relation::Ge, &low))]);
        rest.add_clause([Decided::When(Constraint::bound(var, Relation::Le, &high))]);
    }
    let strategy = Strategy::new(&cx.settings, VarOrder::Activity);
    let mut search = Mcsat::new(Arc::new(rest), strategy, Exchange::default());
    let scratch = &mut Context::default();
    let Some(Outcome::Sat(mut model)) =
        budget.attempt(REST_TICKS, || search.run(scratch, budget))?
    else {
        return Ok(None);
    };
    point.iter().for_each(|(var, value)| model.reals.set(var, value.clone()));
    // The bounds of a pinned variable may hold a conjugate too.
    Ok((pinned.is_empty() || problem.is_satisfied_by(&model, budget)?).then_some(model))
}
