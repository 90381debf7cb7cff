//! The question that the decision procedure answers: is there a model below this cut?

use crate::budget::{Budget, Halt, Limited};
use crate::number::Relation;
use crate::quantified::{check, confirm, values};
use crate::real::{Algebraic, Cut};
use crate::solver::{Answer, Solver};
use crate::term::{Assignment, Estimate, Op, Term, Terms, Unspecified, Value};

/// A model that has been checked against the constraints.
#[derive(Clone)]
pub struct Witness {
    pub model: Assignment,
    unspecified: Unspecified,
}

impl Witness {
    /// That of the solver's last `sat`.
    pub(super) fn of(solver: &Solver) -> Witness {
        let model = solver.model().expect("the answer was sat").clone();
        Witness { model, unspecified: solver.unspecified().clone() }
    }

    /// Makes it the solver's model.
    pub(super) fn install(&self, solver: &mut Solver) {
        solver.adopt(self.model.clone(), self.unspecified.clone());
    }
}

pub enum Probed {
    Model(Witness),
    Nothing,
    /// The chosen methods cannot tell.
    GaveUp,
}

/// What all searches of one check share.
pub struct Prober<'a> {
    pub solver: &'a mut Solver,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
}

pub fn constant(terms: &mut Terms, value: &Algebraic, budget: &Budget) -> Limited<Term> {
    Ok(terms.apply(Op::constant(value, budget)?, &[]))
}

impl Prober<'_> {
    pub fn below(&mut self, constraints: &[Term], objective: Term, cut: &Cut) -> Limited<Probed> {
        self.solver.stats().add("optimise.probes", 1);
        let relation = if cut.above { Relation::Le } else { Relation::Lt };
        let sides = [objective, constant(self.terms, &cut.value, self.budget)?];
        let all = [constraints, &[self.terms.apply(Op::Compare(relation), &sides)]].concat();
        match check(self.solver, None, self.terms, &all, self.budget) {
            Answer::Sat => Ok(Probed::Model(Witness::of(self.solver))),
            Answer::Unsat => Ok(Probed::Nothing),
            Answer::Unknown(_) => self.budget.poll().map(|()| Probed::GaveUp),
        }
    }

    /// The objective's value, or where that is only enclosed, a number just above it. The witness then also tells what was chosen for that.
    pub fn value(&mut self, objective: Term, witness: &mut Witness) -> Limited<Algebraic> {
        let (cx, budget) = (self.solver.context(), self.budget);
        let is_itself = self.terms.apply(Op::Compare(Relation::Eq), &[objective, objective]);
        witness.unspecified.extend(
            confirm(self.terms, &[is_itself], &witness.model, cx, budget)?.into_iter().flatten(),
        );
        let value = match values(self.terms, &[objective], &witness.model, cx, budget) {
            Ok(mut values) => match values.remove(0) {
                Value::Real(value) => Estimate::Exact(value),
                Value::Bool(truth) => Estimate::Bool(truth),
            },
            Err(Halt::GaveUp) => witness.model.estimate(self.terms, objective, 100, budget)?,
            Err(halt) => return Err(halt),
        };
        match value {
            Estimate::Exact(value) => value.simplified(budget),
            Estimate::Between(ends) => Ok(ends.high.round_up(80).to_rational().into()),
            Estimate::Bool(_) => unreachable!("an objective is a number"),
        }
    }

    /// The assignment as a witness, if it is a model.
    pub fn confirmed(
        &mut self,
        constraints: &[Term],
        model: Assignment,
    ) -> Limited<Option<Witness>> {
        let unspecified =
            confirm(self.terms, constraints, &model, self.solver.context(), self.budget)?;
        Ok(unspecified.map(|unspecified| Witness { model, unspecified }))
    }
}
