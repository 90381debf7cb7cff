//! The first model, and the certificate of a bound. For both, the decision procedure and spatial
//! branch and bound take turns, since either may be far faster than the other.

use super::global::{Global, Report, refuter};
use super::probe::Prober;
use super::spatial::Event;
use super::{Task, minimised};
use crate::budget::{Budget, Halt, Limited};
use crate::proof::Proof;
use crate::quantified::{check, needs_a_universal};
use crate::solver::{Answer, Reason, Solver};
use crate::term::{Term, Terms};

/// The first turn of the decision procedure. It starts over each time, so turns grow fast.
const FIRST_TICKS: u64 = 1_000_000;

/// Decides the constraints of a task, as [`check`] does. After an `unsat`, `proof` has its steps.
pub fn first_model(
    solver: &mut Solver,
    proof: Option<&mut Proof>,
    terms: &mut Terms,
    task: &Task,
    budget: &Budget,
) -> Answer {
    let answer = decide(task, &mut Prober { solver, terms, budget });
    let refuted = |proof: &mut Proof| {
        refutation(solver, terms, task.constraints, budget).map(|own| *proof = own)
    };
    let proved = proof.filter(|_| answer == Ok(Answer::Unsat)).map_or(Ok(()), refuted);
    proved.and(answer).unwrap_or_else(|_| Answer::Unknown(Reason::of(budget)))
}

/// `None` if the slice was too short.
fn within(ticks: u64, budget: &Budget, job: impl FnOnce() -> Answer) -> Limited<Option<Answer>> {
    let start = budget.spent();
    match budget.slice(ticks, job) {
        Answer::Unknown(_) if budget.spent() - start >= ticks => budget.poll().map(|()| None),
        answer => Ok(Some(answer)),
    }
}

fn decide(task: &Task, prober: &mut Prober) -> Limited<Answer> {
    let (budget, mut ticks) = (prober.budget, FIRST_TICKS);
    let ask =
        |prober: &mut Prober| check(prober.solver, None, prober.terms, task.constraints, budget);
    let mut answer = within(ticks, budget, || ask(prober))?;
    let (Some(&objective), None | Some(Answer::Unknown(_))) = (task.objectives.first(), answer)
    else {
        return Ok(answer.unwrap_or_else(|| ask(prober)));
    };
    let objective = minimised(objective, prober.terms);
    let make = || Global::new(task.constraints, objective, (task.tolerance, task.start), prober);
    if let Some(mut global) = budget.attempt(100 * ticks, make)? {
        loop {
            match budget.slice(ticks.max(4 * FIRST_TICKS), || global.run(prober)) {
                Ok(Report::Model(witness)) => {
                    witness.install(prober.solver);
                    return Ok(Answer::Sat);
                }
                Ok(Report::Floor(None)) => return Ok(prober.solver.check_by(budget, |_| Ok(None))),
                Err(Halt::Exhausted) => budget.poll()?,
                Ok(Report::Floor(Some(_)) | Report::Stuck) | Err(Halt::TooLarge | Halt::GaveUp) => {
                    break;
                }
            }
            ticks = ticks.saturating_mul(8).max(32 * FIRST_TICKS);
            answer = answer
                .map_or_else(|| within(ticks, budget, || ask(prober)), |own| Ok(Some(own)))?;
            if let Some(answer @ (Answer::Sat | Answer::Unsat)) = answer {
                return Ok(answer);
            }
        }
    }
    Ok(answer.unwrap_or_else(|| ask(prober)))
}

/// The steps that refute assertions which have no model. The last should bound an objective. There
/// are none if a universal quantifier is needed.
pub fn refutation(
    solver: &mut Solver,
    terms: &Terms,
    assertions: &[Term],
    budget: &Budget,
) -> Limited<Proof> {
    if needs_a_universal(terms, assertions) {
        return Ok(Proof::default());
    }
    let own = Proof::default();
    let mut spatial =
        budget.attempt(100 * FIRST_TICKS, || refuter(terms, assertions, &own, budget))?;
    let (mut ticks, mut has_given_up) = (FIRST_TICKS, false);
    while spatial.is_some() || !has_given_up {
        if let Some(search) = &mut spatial {
            match budget.slice(ticks.saturating_mul(4), || search.run(solver.context(), budget)) {
                Ok(Event::Refuted) => return Ok(own),
                Err(Halt::Exhausted) => budget.poll()?,
                Ok(Event::Local(_) | Event::Stuck) | Err(Halt::TooLarge | Halt::GaveUp) => {
                    spatial = None
                }
            }
        }
        if !has_given_up {
            let (proof, allowance) =
                (Proof::default(), if spatial.is_some() { ticks } else { u64::MAX });
            match within(allowance, budget, || {
                solver.check_into(Some(&proof), terms, assertions, budget)
            })? {
                Some(Answer::Unsat) => return Ok(proof),
                Some(Answer::Sat) => unreachable!("a model beats a proved bound"),
                Some(Answer::Unknown(_)) => has_given_up = true,
                None => {}
            }
        }
        ticks = ticks.saturating_mul(4);
    }
    budget.poll().and(Err(Halt::GaveUp))
}
