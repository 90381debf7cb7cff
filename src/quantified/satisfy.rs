//! Whether a formula has a model. Its independent parts take turns, each with the rewrites, the
//! game and synthesis.

use std::collections::VecDeque;

use super::formula::{Component, Formula, Formulas, View};
use super::game::{Question, Reply};
use super::rewritings::Rewritings;
use super::synthesis::Synthesis;
use crate::budget::{Budget, Halt, Limited};
use crate::poly::Var;
use crate::real::{Algebraic, Sample};
use crate::theory::Context;

/// The most cases of a disjunction that are solved one by one.
const MAX_CASES: usize = 8;

/// Conjuncts that share no variable with the others.
struct Part {
    formulas: Formulas,
    /// What its variables stand for.
    vars: Vec<Var>,
    /// The cases that have not been refuted.
    cases: Vec<Case>,
    /// Whether a case has been dropped with no answer.
    has_given_up: bool,
}

impl Part {
    fn new(all: &Formulas, formula: Formula, cx: &Context, budget: &Budget) -> Limited<Part> {
        let (formulas, formula, vars) = all.extract(formula, budget)?;
        // A case with no universal quantifier is open to every engine, unless it is tied to others.
        let mut cases = formulas.disjuncts(formula);
        if cases.len() > MAX_CASES || formulas.is_existential(formula) {
            cases = vec![formula];
        }
        let case =
            |formula| Case { formula, rewritings: Rewritings::new(formula, cx), synthesis: None };
        Ok(Part {
            formulas,
            vars,
            cases: cases.into_iter().map(case).collect(),
            has_given_up: false,
        })
    }

    /// Gives each case one allowance. Returns a model, or else drops the cases that it refutes.
    fn round(
        &mut self,
        synthesises: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Sample>> {
        let mut next = 0;
        while let Some(case) = self.cases.get_mut(next) {
            match case.round(synthesises, &mut self.formulas, cx, budget) {
                Ok(Some(Reply::Yes { model, .. })) => return Ok(Some(model)),
                Ok(None) => next += 1,
                Ok(Some(Reply::No { .. })) => _ = self.cases.remove(next),
                // Another case may yet have a model.
                Err(Halt::GaveUp) => {
                    self.cases.remove(next);
                    self.has_given_up = true;
                }
                Err(halt) => return Err(halt),
            }
        }
        if self.has_given_up && self.cases.is_empty() { Err(Halt::GaveUp) } else { Ok(None) }
    }
}

/// One case of a part, and the searches on it.
struct Case {
    formula: Formula,
    rewritings: Rewritings<Question>,
    /// It begins after the game's first round, which is enough for most formulas.
    synthesis: Option<Synthesis>,
}

impl Case {
    fn round(
        &mut self,
        synthesises: bool,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Reply>> {
        let ticks = self.rewritings.allowance();
        let reply = self.rewritings.round(formulas, cx, budget, |rewriting, formulas, cx| {
            let (formula, order) = (rewriting.formula, rewriting.order);
            let question = match &mut rewriting.state {
                _ if formula == Formula::TRUE => {
                    return Ok(Some(Reply::Yes { model: Sample::default(), cell: Vec::new() }));
                }
                Some(question) => question,
                empty => empty.insert(Question::new(formulas, formula, &[], order, budget)?),
            };
            question.ask(formulas, &Sample::default(), cx, budget)
        })?;
        if let Some(reply) = reply {
            return reply.map(Some).ok_or(Halt::GaveUp);
        } else if self.synthesis.is_none() && synthesises {
            self.synthesis = Synthesis::new(formulas, self.formula, budget)?;
        }
        self.synthesis.as_mut().map_or(Ok(None), |own| own.round(ticks, formulas, cx, budget))
    }
}

/// The conjunctions that share no free variable. The existential ones stay together, and come first.
fn independent(
    formulas: &mut Formulas,
    formula: Formula,
    budget: &Budget,
) -> Limited<Vec<Formula>> {
    let (bound, body) = match formulas.view(formula) {
        View::Exists(bound, body) => (bound, body),
        _ => (Vec::new(), formula),
    };
    let mut all = Vec::new();
    for Component { mut vars, parts } in formulas.components(body, |_| true, budget)? {
        vars.retain(|var| bound.binary_search(var).is_ok());
        let conjunction = formulas.and(parts);
        all.push(formulas.exists(&vars, conjunction));
    }
    let (existential, others): (Vec<_>, _) =
        all.into_iter().partition(|&f| formulas.is_existential(f));
    Ok([vec![formulas.and(existential)], others].concat())
}

/// Values for the free variables, if there are any. A variable without one is 0.
///
/// Also `Err` if the chosen methods cannot tell.
pub fn satisfy(
    formulas: &mut Formulas,
    formula: Formula,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    search(formulas, formula, cx.settings.preprocess, cx, budget)
}

fn search(
    formulas: &mut Formulas,
    formula: Formula,
    synthesises: bool,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    let conjunctions = independent(formulas, formula, budget)?.into_iter();
    let mut open =
        VecDeque::from_iter(conjunctions.filter(|&f| f != Formula::TRUE).map(|f| (f, None)));
    let (mut values, mut has_given_up) = (Sample::default(), false);
    while let Some((conjunction, begun)) = open.pop_front() {
        let mut part = begun.map_or_else(|| Part::new(formulas, conjunction, cx, budget), Ok)?;
        match part.round(synthesises, cx, budget) {
            Ok(Some(model)) => {
                let named = part
                    .vars
                    .iter()
                    .zip(0..)
                    .filter(|entry| formulas.mentions(conjunction, *entry.0));
                for (&var, index) in named {
                    values.set(var, model.get(Var(index)).cloned().unwrap_or(Algebraic::ZERO));
                }
            }
            Ok(None) if part.cases.is_empty() => return Ok(None),
            Ok(None) => open.push_back((conjunction, Some(part))),
            // Another part may yet be refuted.
            Err(Halt::GaveUp) => has_given_up = true,
            Err(halt) => return Err(halt),
        }
    }
    if has_given_up { Err(Halt::GaveUp) } else { Ok(Some(values)) }
}

/// The truth of a formula, with the values put in for its free variables. It confirms models, so
/// synthesis, which may have found them, has no part in it.
pub fn holds_at(
    formulas: &mut Formulas,
    formula: Formula,
    at: &Sample,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    let free = formulas.free(formula).to_vec();
    let mut parts = vec![formulas.substitute(formula, &free, at, budget)?];
    for &var in &free {
        if let Some(value) = at.get(var).filter(|value| value.as_rational().is_none()) {
            parts.push(formulas.pinned(var, value, budget)?);
        }
    }
    let closed = formulas.and(parts);
    Ok(search(formulas, closed, false, cx, budget)?.is_some())
}
