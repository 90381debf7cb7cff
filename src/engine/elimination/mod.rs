//! Elimination of variables by pseudo-division (Knuth, volume 2, section 4.6.1), in steps that a
//! certificate can repeat.
//!
//! Each step adds a consequence. Clauses are also dropped, so a model of the result is only a
//! candidate for the problem that it came from.

mod bounds;
mod divide;
mod divisor;
mod search;

use std::sync::Arc;

pub use divisor::Scope;
use rustc_hash::FxHashSet;
pub use search::EliminationThenMcsat;

use super::mcsat::{Mcsat, Strategy};
use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Model, Problem};
use crate::number::Decided;
use crate::poly::{Poly, Var};
use crate::preprocess::{self, WayBack};
use crate::proof::{StepId, Why};
use crate::real::Constraint;
use crate::settings::{Settings, VarOrder};
use crate::stats::Stats;
use crate::theory::Context;

/// The most work of MCSAT on a side condition.
const SIDE_TICKS: u64 = 200_000;

/// A step of the proof. There is none if no proof is wanted, or if the clause goes without saying.
pub type Step = Option<StepId>;

enum Undo {
    /// The variable is gone, and this equation is linear in it.
    Solve(Var, Arc<Poly>),
    /// Preprocessing has left this problem.
    Rewrites(WayBack, Box<Problem>),
}

pub struct Elimination {
    original: Arc<Problem>,
    /// It has no assumptions: they are units.
    problem: Problem,
    undos: Vec<Undo>,
    /// The equations that have been tried as divisors, each for a variable.
    tried: FxHashSet<(Constraint, Var)>,
    /// The variables whose powers an equation has lowered.
    lowered: FxHashSet<Var>,
    /// Whether preprocessing has seen the clauses as they are.
    is_simplified: bool,
    has_divided: bool,
}

impl Elimination {
    pub fn new(original: Arc<Problem>) -> Elimination {
        let mut problem = Problem::clone(&original);
        let assumptions = std::mem::take(&mut problem.assumptions);
        problem.clauses.extend(assumptions.iter().map(|&lit| vec![lit]));
        if let Some(tracer) = original.tracer() {
            let units = assumptions.iter().map(|&lit| tracer.literal(lit));
            problem.proof = Some(tracer.proof.assuming(units));
        }
        Elimination {
            original,
            problem,
            undos: Vec::new(),
            tried: FxHashSet::default(),
            lowered: FxHashSet::default(),
            is_simplified: assumptions.is_empty(),
            has_divided: false,
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether an equation has changed another clause.
    pub fn has_divided(&self) -> bool {
        self.has_divided
    }

    pub fn is_refuted(&self) -> bool {
        self.problem.clauses.iter().any(Vec::is_empty)
    }

    /// The step of a clause of the problem.
    pub fn cite(&self, clause: &[Lit]) -> Step {
        self.problem.tracer()?.cite(clause.iter().copied())
    }

    /// Logs that the constraints cannot all hold, for a reason that needs no other step.
    pub fn deny(&self, constraints: &[Constraint], why: impl FnOnce() -> Why) -> Step {
        let proof = self.problem.proof.as_ref()?;
        Some(proof.state(constraints.iter().map(|c| !proof.constraint(c)), why()))
    }

    /// Logs that the constraints cannot all hold, by unit propagation on these steps.
    pub fn exclude(
        &self,
        constraints: &[Constraint],
        steps: impl IntoIterator<Item = Step>,
    ) -> Step {
        let proof = self.problem.proof.as_ref()?;
        Some(proof.resolve(constraints.iter().map(|c| !proof.constraint(c)), steps))
    }

    /// Adds a clause that follows from these steps by unit propagation.
    fn add(&mut self, clause: Vec<Lit>, steps: impl IntoIterator<Item = Step>) {
        if let Some(tracer) = self.problem.tracer() {
            tracer.resolve(clause.iter().copied(), steps);
        }
        self.problem.clauses.push(clause);
    }

    /// Adds a unit that the proof has already.
    fn add_unit(&mut self, unit: Constraint) {
        self.problem.add_clause([Decided::When(unit)]);
    }

    /// The answer, where this step denies some units.
    pub fn refute(&self, units: &[Constraint], denial: Step) -> Outcome {
        if let Some(proof) = &self.problem.proof {
            let units = Vec::from_iter(units.iter().map(|c| proof.cite([proof.constraint(c)])));
            proof.resolve([], units.into_iter().chain([denial]));
        }
        self.unsat()
    }

    /// The answer, once the empty clause has been derived.
    pub fn unsat(&self) -> Outcome {
        Outcome::Unsat(self.original.assumptions.clone())
    }

    /// The problem where some constraints hold. To refute it logs their [`Self::exclusion`].
    pub fn within(&self, constraints: &[Constraint]) -> Problem {
        let mut part = self.problem.clone();
        constraints.iter().for_each(|c| part.add_clause([Decided::When(c.clone())]));
        part.proof =
            part.proof.map(|proof| proof.assuming(constraints.iter().map(|c| proof.constraint(c))));
        part
    }

    /// The step that says that the constraints cannot all hold.
    pub fn exclusion(&self, constraints: &[Constraint]) -> Step {
        let proof = self.problem.proof.as_ref()?;
        proof.cite(constraints.iter().map(|c| !proof.constraint(c)))
    }

    /// Whether MCSAT soon derives the claim from the units that have no variable but its own.
    /// It is then a unit of the proof.
    fn proves(&self, claim: &Constraint, budget: &Budget) -> Limited<bool> {
        budget.spend(10 * self.problem.size())?;
        let (mut part, vars) = (self.within(&[claim.negated()]), claim.poly.variables());
        let is_near = |unit: &Constraint| unit.poly.variables().iter().all(|v| vars.contains(v));
        part.clauses = part.units().filter(|unit| is_near(&unit.1)).map(|u| vec![u.0]).collect();
        let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
        let mut search = Mcsat::new(Arc::new(part), strategy, Exchange::default());
        let outcome = budget.attempt(SIDE_TICKS, || search.run(&mut Context::default(), budget))?;
        Ok(matches!(outcome, Some(Outcome::Unsat(_))))
    }

    /// Runs the rewrites of preprocessing, unless they have nothing new to work on.
    fn simplify(&mut self, budget: &Budget) -> Limited<()> {
        if !self.is_simplified {
            let mut problem = self.problem.clone();
            let way_back = preprocess::simplify(&mut problem, &mut Stats::default(), budget)?;
            self.undos.push(Undo::Rewrites(way_back, Box::new(problem.clone())));
            (self.problem, self.is_simplified) = (problem, true);
        }
        Ok(())
    }

    /// The model with values for the variables that are gone, if it then is one of the original.
    pub fn extended(&self, mut model: Model, budget: &Budget) -> Limited<Option<Model>> {
        for undo in self.undos.iter().rev() {
            match undo {
                Undo::Solve(var, equation) => {
                    let roots = model.reals.roots(equation, *var, budget)?;
                    if let Some(root) = roots.and_then(|mut all| all.pop()) {
                        model.reals.set(*var, root.simplified(budget)?);
                    }
                }
                Undo::Rewrites(way_back, left) if left.is_satisfied_by(&model, budget)? => {
                    way_back.extend(&mut model, budget)?
                }
                Undo::Rewrites(..) => return Ok(None),
            }
        }
        Ok(self.original.is_satisfied_by(&model, budget)?.then_some(model))
    }
}
