//! Objectives in a session: their optima after a check, and the certificates of those.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::proof::{Evidence, NoCertificate};
use super::{Checked, Session};
use crate::budget::{Budget, Limited};
use crate::optimise::{self, Bound, Objective, Optimum, Priority, Sense, Task};
use crate::poly::Var;
use crate::proof::Proof;
use crate::real::Algebraic;
use crate::smtlib::options::Options;
use crate::smtlib::{Notation, Symbol, objectives, print};
use crate::solver::{Answer, Reason, Solver};
use crate::term::{Estimate, Op, Sort, Term, Terms};

/// A line on how far a computation is, for whoever shows it. Clones share it.
#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<String>>);

impl Progress {
    pub fn get(&self) -> String {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, text: String) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = text;
    }
}

/// What a check has found out about the objectives, once it had a model.
#[derive(Clone)]
pub struct Optimised {
    objectives: Vec<Objective>,
    priority: Priority,
    optima: Vec<Optimum>,
}

/// The outcome for the first objective.
pub struct Best {
    pub answer: Answer,
    pub optimum: Optimum,
    /// The real constants in the best model, if there is one.
    pub point: Option<Vec<(String, Algebraic)>>,
    /// The decimals of those that are only enclosed. For them, `point` has an approximation.
    pub enclosed: BTreeMap<String, String>,
}

impl Session<'_> {
    /// Runs a job on the goals, under these constraints.
    fn with_task<T>(
        &mut self,
        constraints: &[Term],
        job: impl FnOnce(&mut Solver, &mut Terms, &Task) -> T,
    ) -> T {
        let objectives = &optimise::objectives(&self.script.goals, &mut self.script.terms);
        let (Options { priority, tolerance, .. }, shown) = (&self.options, &self.config.progress);
        let progress = &|text| shown.set(text);
        let declared = |(name, value): &(String, f64)| match self.script.symbols.terms.get(name)? {
            &Symbol::Declared(term) => Some((term, *value)),
            _ => None,
        };
        let start = &Vec::from_iter(self.config.start.iter().filter_map(declared));
        let task =
            Task { constraints, objectives, priority: *priority, tolerance, start, progress };
        let result = job(&mut self.solver, &mut self.script.terms, &task);
        shown.set(String::new());
        result
    }

    /// Decides formulas, with the help of the goals.
    pub(super) fn first_model(
        &mut self,
        proof: Option<&mut Proof>,
        constraints: &[Term],
        budget: &Budget,
    ) -> Answer {
        self.with_task(constraints, |solver, terms, task| {
            optimise::first_model(solver, proof, terms, task, budget)
        })
    }

    /// After a `sat` for these formulas: optimises, and does what the command line asks for with
    /// the certificates. An error is about their file.
    pub(super) fn optimise(&mut self, constraints: &[Term], budget: &Budget) -> Result<(), String> {
        let (found, objectives) = self.with_task(constraints, |solver, terms, task| {
            (optimise::optimise(solver, terms, task, budget), task.objectives.to_vec())
        });
        let priority = self.options.priority;
        let mut optimised = Optimised { objectives, priority, optima: found.optima };
        let (mut answer, mut delivered) = (found.answer, Ok(()));
        let wants_certificates = self.config.certify || self.config.proof_file.is_some();
        for at in (0..optimised.optima.len()).filter(|_| wants_certificates) {
            let deliver = |this: &mut Self| (this.deliver_certificate(budget), this.answer());
            let Some((written, verdict)) = self.with_refutation(&optimised, at, budget, deliver)
            else {
                continue;
            };
            delivered = delivered.and(written);
            if let Some(Answer::Unknown(reason)) = verdict {
                answer = Answer::Unknown(reason);
                optimised.retract(at);
            }
        }
        self.deliver_unattained(
            constraints,
            &optimised.objectives,
            priority,
            &optimised.optima,
            budget,
        );
        let checked = self.checked.as_mut().expect("the answer was sat");
        (checked.answer, checked.optimised) = (answer, Some(optimised));
        delivered
    }

    /// Runs a job as if the last check had been the `unsat` that nothing beats an optimum. `None`
    /// if that optimum is no number.
    fn with_refutation<T>(
        &mut self,
        optimised: &Optimised,
        at: usize,
        budget: &Budget,
        job: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let claim =
            optimise::claim(&optimised.objectives, optimised.priority, &optimised.optima, at)?;
        let checked = self.checked.take().expect("the optimum is that of the last check");
        let (assumptions, mut bounds) = (checked.assumptions.clone(), Vec::new());
        let evidence =
            self.refute(&claim, &optimised.objectives, &assumptions, &mut bounds, budget);
        let evidence = evidence
            .unwrap_or_else(|stop| Evidence::Missing(NoCertificate::of(stop.into(), budget)));
        self.checked = Some(Checked {
            answer: Answer::Unsat,
            assumptions,
            core: None,
            evidence,
            bounds,
            optimised: None,
        });
        let result = job(self);
        self.checked = Some(checked);
        Some(result)
    }

    /// `lines` gets the bounds as a certificate states them.
    fn refute(
        &mut self,
        claim: &[Bound],
        objectives: &[Objective],
        assumptions: &[(Term, String)],
        lines: &mut Vec<String>,
        budget: &Budget,
    ) -> Limited<Evidence> {
        let (mut all, groups) = (self.script.asserted(), optimise::grouped(&self.script.goals));
        all.extend(assumptions.iter().map(|assumption| assumption.0));
        for bound in claim {
            all.push(bound.to_term(objectives, &mut self.script.terms, budget)?);
            let commands = groups[bound.objective]
                .iter()
                .map(|&goal| format!("{} ", self.provenance.command_of_goal(goal)));
            let value = print::real(&bound.value, Notation::RootObj, budget)?;
            lines.push(format!("{}{} {value}", String::from_iter(commands), bound.relation));
        }
        let proof = optimise::refutation(&mut self.solver, &self.script.terms, &all, budget)?;
        Ok(self.evidence(proof, &all))
    }

    /// The certificates of all optima that are numbers. `None` if the last check has no optimum.
    pub(super) fn certificates_of_optima(
        &mut self,
        budget: &Budget,
    ) -> Option<Result<Vec<u8>, NoCertificate>> {
        let optimised = self.checked.as_ref()?.optimised.clone()?;
        let texts = (0..optimised.optima.len()).filter_map(|at| {
            self.with_refutation(&optimised, at, budget, |this| this.certificate_text(budget))
        });
        Some(texts.collect::<Result<Vec<_>, _>>().and_then(|texts| match texts.is_empty() {
            true => Err(NoCertificate::new("no optimum is known to be a number")),
            false => Ok(texts.concat()),
        }))
    }

    /// The response to `get-objectives`.
    pub(super) fn objectives(&mut self) -> Result<String, String> {
        let checked = self.checked.as_ref().ok_or(
            "there are no optima: the current assertions and objectives have not been checked",
        )?;
        let (optimised, notation) = (checked.optimised.clone(), self.notation());
        let groups = optimise::grouped(&self.script.goals);
        let lines = self.reading_results(|this, budget| {
            let line = |(at, goals): (usize, &Vec<usize>)| {
                let (optimum, sense) =
                    optimised.as_ref().map_or((&Optimum::UNKNOWN, Sense::Minimise), |found| {
                        (&found.optima[at], found.objectives[at].sense)
                    });
                // Numerals alone have the sort Int too, and stay reals as in a script without integers.
                let terms = &this.script.terms;
                let is_integer =
                    optimised.as_ref().map(|found| found.objectives[at].term).is_some_and(|term| {
                        terms.sort(term) == Sort::Int && terms.theory(&[term]).is_some()
                    });
                let value = objectives::optimum(optimum, sense, is_integer, notation, budget)?;
                Ok(format!(" ({} {value})\n", this.script.goal_labels[goals[0]]))
            };
            groups.iter().enumerate().map(line).collect::<Limited<String>>()
        })?;
        Ok(format!("(objectives\n{lines})"))
    }

    /// After a check with an objective.
    pub fn best(&self) -> Best {
        let optimised = self.checked.as_ref().and_then(|checked| checked.optimised.as_ref());
        let point = optimised.and(self.solver.model()).map(|model| {
            let value = |(name, term): (&Arc<str>, Term)| match self.script.terms.node(term).op {
                Op::Variable(Sort::Real | Sort::Int, index) => {
                    let value = model.reals.get(Var(index));
                    Some((name.to_string(), value.cloned().unwrap_or(Algebraic::ZERO)))
                }
                _ => None,
            };
            self.script.symbols.constants().filter_map(value).collect()
        });
        let decimal = |(name, term): (&Arc<str>, Term)| {
            let (model, terms) = (optimised.and(self.solver.model())?, &self.script.terms);
            let budget = &Budget::unlimited();
            let estimate = model.enclosed.as_ref().map(|_| model.estimate(terms, term, 64, budget));
            matches!(estimate, Some(Ok(Estimate::Between(_)))).then_some(())?;
            Some((name.to_string(), model.decimal(terms, term, 15, budget).ok()?))
        };
        Best {
            enclosed: self.script.symbols.constants().filter_map(decimal).collect(),
            answer: self.answer().unwrap_or(Answer::Unknown(Reason::Incomplete)),
            optimum: optimised.map_or(Optimum::UNKNOWN, |found| found.optima[0].clone()),
            point,
        }
    }
}

impl Optimised {
    /// Takes back the bound that has not been certified, and whatever rests on it.
    fn retract(&mut self, at: usize) {
        let value = match (&self.optima[at], self.objectives[at].sense) {
            (Optimum::Attained(value) | Optimum::Approached(value), _)
            | (Optimum::WithinGap { high: value, .. }, Sense::Minimise)
            | (Optimum::WithinGap { low: value, .. }, Sense::Maximise) => value,
            (Optimum::Unbounded | Optimum::Between { .. }, _) => return,
        };
        self.optima[at] = match self.objectives[at].sense {
            Sense::Minimise => Optimum::Between { low: None, high: Some(value.clone()) },
            Sense::Maximise => Optimum::Between { low: Some(value.clone()), high: None },
        };
        if self.priority == Priority::Lexicographic {
            self.optima[at + 1..].fill(Optimum::UNKNOWN);
        }
    }
}
