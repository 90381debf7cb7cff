//! Systems of equations that have finitely many solutions for most values of the free variables.
//!
//! Their [border polynomials](border_polynomials) give cells on which the truth value stays, so one
//! solved system settles a cell (Bradford and others, "A case study on the parametric occurrence of
//! multiple steady states", 2017). With one free variable the border consists of points, and the
//! system is solved at those too.
//!
//! Equations that share no unknown are solved apart. An inequality that links them gets its border
//! from a smaller system, which has the eliminant of each of its unknowns.

use std::collections::btree_map::Entry::Vacant;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::budget::{Budget, Halt, Limited};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::quantified::formula::{Formula, Formulas};
use crate::real::cell::{self, Condition};
use crate::real::{Constraint, ParametricSystem, Sample, Solution, border_polynomials};
use crate::settings::Projection;
use crate::theory::Context;

/// The work for the first look at a choice of solutions. A proof that a value is zero may take far
/// longer, and is not needed if another choice will do.
const FIRST_TICKS: u64 = 1_000_000;

/// Equations that are linked by their unknowns, and the other atoms that have no further unknown.
struct Subsystem {
    unknowns: Vec<Var>,
    constraints: Vec<Constraint>,
}

/// `∃ unknowns. subsystems ∧ rest`, or its negation.
pub struct Shape {
    /// Whether the formula is the existential one.
    sign: bool,
    parameters: usize,
    subsystems: Vec<Subsystem>,
    rest: Formula,
}

impl Shape {
    /// `None` unless each subsystem has as many equations as unknowns, or more.
    pub fn new(
        formula: Formula,
        formulas: &mut Formulas,
        budget: &Budget,
    ) -> Limited<Option<Shape>> {
        let sign = formulas.is_existential(formula);
        let body = formulas.skolemized(formula.with_truth(sign), budget)?;
        if formulas.is_quantified(body) || !formulas.is_quantified(formula) {
            return Ok(None);
        }
        let mut unknowns = BTreeSet::from_iter(formulas.free(body).iter().copied());
        unknowns.retain(|&var| !formulas.mentions(formula, var));
        let mut rest = formulas.conjuncts(body);
        let is_equation =
            |&part: &Formula| formulas.as_atom(part).is_some_and(|a| a.relation == Relation::Eq);
        let equations = Vec::from_iter(rest.iter().copied().filter(is_equation));
        let (equations, mut subsystems) = (formulas.and(equations), Vec::new());
        for component in formulas.components(equations, |var| unknowns.contains(&var), budget)? {
            if component.parts.len() < component.vars.len() {
                return Ok(None);
            }
            let is_own = |part: &mut Formula| {
                let mut own = formulas.free(*part).iter().filter(|var| unknowns.contains(var));
                formulas.as_atom(*part).is_some()
                    && own.clone().next().is_some()
                    && own.all(|var| component.vars.contains(var))
            };
            let atoms = rest.extract_if(.., is_own).filter_map(|part| formulas.as_atom(part));
            let subsystem = Subsystem { constraints: atoms.collect(), unknowns: component.vars };
            subsystems.extend((!subsystem.unknowns.is_empty()).then_some(subsystem));
        }
        let solved: usize = subsystems.iter().map(|subsystem| subsystem.unknowns.len()).sum();
        let (parameters, rest) = (formulas.free(formula).len(), formulas.and(rest));
        Ok((solved == unknowns.len() && solved > 0).then_some(Shape {
            sign,
            parameters,
            subsystems,
            rest,
        }))
    }

    /// Polynomials in the free variables, off whose zeros the truth value is locally constant.
    fn border(&self, formulas: &Formulas, budget: &Budget) -> Limited<BTreeSet<Poly>> {
        let border = |constraints: &[Constraint], unknowns: &[Var]| {
            border_polynomials(constraints, unknowns, budget)?.ok_or(Halt::GaveUp)
        };
        let owner = |var: Var| self.subsystems.iter().position(|s| s.unknowns.contains(&var));
        let (mut found, mut links) = (BTreeSet::new(), Vec::new());
        let mut systems = Vec::from_iter(self.subsystems.iter().map(|s| s.constraints.clone()));
        for atom in formulas.constraints(self.rest) {
            let owners = BTreeSet::from_iter(atom.poly.variables().into_iter().filter_map(owner));
            // A weak inequality excludes no solution from the system, and has its sign kept.
            let side = Constraint { relation: Relation::Ge, ..atom };
            match Vec::from_iter(owners)[..] {
                [] => _ = found.insert(Poly::clone(&side.poly)),
                [only] => systems[only].push(side),
                _ => links.push(side),
            }
        }
        for (constraints, subsystem) in systems.iter().zip(&self.subsystems) {
            found.extend(border(constraints, &subsystem.unknowns)?);
        }
        let mut eliminants = BTreeMap::new();
        for link in links {
            let mut unknowns = link.poly.variables();
            unknowns.retain(|&var| owner(var).is_some());
            let mut projected = vec![Decided::When(link)];
            for &var in &unknowns {
                if let Vacant(entry) = eliminants.entry(var) {
                    // With this unknown as one more parameter, all solutions lie over the border.
                    let own = &self.subsystems[owner(var).expect("it is an unknown")];
                    let others = Vec::from_iter(own.unknowns.iter().copied().filter(|&v| v != var));
                    let (factors, lower): (Vec<_>, Vec<_>) = border(&own.constraints, &others)?
                        .into_iter()
                        .partition(|p| p.contains(var));
                    found.extend(lower);
                    entry
                        .insert(factors.iter().try_fold(Poly::one(), |all, p| all.mul(p, budget))?);
                }
                projected.push(Constraint::new(eliminants[&var].clone(), Relation::Eq));
            }
            if let Some(projected) = Decided::conjunction(projected) {
                found.extend(border(&projected, &unknowns)?);
            }
        }
        Ok(found)
    }
}

pub struct Parametric {
    sign: bool,
    parameters: usize,
    systems: Vec<ParametricSystem>,
    rest: Formula,
    border: Vec<Arc<Poly>>,
}

impl Parametric {
    /// It gives up if the complex solutions are infinitely many.
    pub fn new(shape: &Shape, formulas: &Formulas, budget: &Budget) -> Limited<Parametric> {
        let border = Vec::from_iter(shape.border(formulas, budget)?.into_iter().map(Arc::new));
        log::debug!("the system has {} border polynomials", border.len());
        let system =
            |own: &Subsystem| ParametricSystem::new(&own.constraints, &own.unknowns, budget);
        let systems = shape.subsystems.iter().map(system).collect::<Limited<_>>()?;
        let Shape { sign, parameters, rest, .. } = *shape;
        Ok(Parametric { sign, parameters, systems, rest, border })
    }

    pub fn border(&self) -> &[Arc<Poly>] {
        &self.border
    }

    /// The truth value at a point, and a cell in these variables on which it stays. `None` on a border
    /// that is more than points, and where the solutions may be infinitely many.
    pub fn cell_around(
        &mut self,
        point: &Sample,
        order: &[Var],
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<(bool, Vec<Condition>)>> {
        let mut signs = Vec::new();
        for poly in &self.border {
            let relation = Relation::of_sign(point.sign(poly, budget)?);
            let condition = Condition { poly: poly.clone(), relation, root: None };
            match relation {
                Relation::Eq if self.parameters > 1 => return Ok(None),
                Relation::Eq => {
                    signs = vec![condition];
                    break;
                }
                _ => signs.push(condition),
            }
        }
        let Some(holds) = self.holds_at(point, formulas, budget)? else { return Ok(None) };
        let rank = |var| order.iter().position(|&v| v == var).expect("it is free") as u32 + 1;
        let (projection, linear_from_degree) = (Projection::Brown, u32::MAX);
        let options = cell::Options { sample: point, rank: &rank, projection, linear_from_degree };
        cx.cells.collect();
        let cell = cell::implicant(&signs, options, &mut cx.cells, budget)?.conditions;
        cx.stats.add("eliminate.systems-solved", 1);
        Ok(Some((holds == self.sign, cell)))
    }

    /// Whether some choice of a solution for each system meets the rest.
    fn holds_at(
        &mut self,
        point: &Sample,
        formulas: &mut Formulas,
        budget: &Budget,
    ) -> Limited<Option<bool>> {
        let mut all = Vec::new();
        for system in &mut self.systems {
            match system.solutions(point, budget)? {
                None => return Ok(None),
                Some(solutions) if solutions.is_empty() => return Ok(Some(false)),
                Some(solutions) => all.push(solutions),
            }
        }
        let mut choices = vec![Vec::new()];
        for solutions in &all {
            budget.spend(100 * choices.len() * solutions.len())?;
            let longer = |choice: &Vec<_>, next| [&choice[..], &[next]].concat();
            choices =
                choices.iter().flat_map(|c| solutions.iter().map(move |s| longer(c, s))).collect();
        }
        let (vars, mut ticks) = (formulas.free(self.rest).to_vec(), FIRST_TICKS);
        while !choices.is_empty() {
            for choice in std::mem::take(&mut choices) {
                let truth = |_: &mut Formulas, Constraint { poly, relation }| {
                    Ok(Formula::of(relation.holds(Solution::sign(&choice, &poly, budget)?)))
                };
                match budget.slice(ticks, || formulas.replace(self.rest, &vars, budget, truth)) {
                    Ok(Formula::TRUE) => return Ok(Some(true)),
                    Ok(_) => {}
                    Err(Halt::Exhausted) => budget.poll().map(|()| choices.push(choice))?,
                    Err(halt) => return Err(halt),
                }
            }
            ticks = ticks.saturating_mul(4);
        }
        Ok(Some(false))
    }
}
