//! Whether a formula has a model. Its independent parts take turns, each with the rewrites and then
//! the game.

use std::collections::VecDeque;

use super::formula::{Component, Formula, Formulas, View};
use super::game::{Question, Reply};
use super::rewritings::Rewritings;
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
    cases: Vec<Rewritings<Question>>,
}

impl Part {
    fn new(all: &Formulas, formula: Formula, cx: &Context, budget: &Budget) -> Limited<Part> {
        let (formulas, formula, vars) = all.extract(formula, budget)?;
        // A case with no universal quantifier is open to every engine, unless it is tied to others.
        let mut cases = formulas.disjuncts(formula);
        if cases.len() > MAX_CASES || formulas.is_existential(formula) {
            cases = vec![formula];
        }
        let cases = cases.into_iter().map(|case| Rewritings::new(case, cx)).collect();
        Ok(Part { formulas, vars, cases })
    }

    /// Gives each case one allowance. Returns a model, or else drops the cases that it refutes.
    fn round(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Sample>> {
        for mut case in std::mem::take(&mut self.cases) {
            let reply = case.round(&mut self.formulas, cx, budget, |rewriting, formulas, cx| {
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
            match reply {
                Some(Some(Reply::Yes { model, .. })) => return Ok(Some(model)),
                Some(Some(Reply::No { .. })) => {}
                Some(None) => return Err(Halt::GaveUp),
                None => self.cases.push(case),
            }
        }
        Ok(None)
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
    let conjunctions = independent(formulas, formula, budget)?.into_iter();
    let mut open =
        VecDeque::from_iter(conjunctions.filter(|&f| f != Formula::TRUE).map(|f| (f, None)));
    let (mut values, mut has_given_up) = (Sample::default(), false);
    while let Some((conjunction, begun)) = open.pop_front() {
        let mut part = begun.map_or_else(|| Part::new(formulas, conjunction, cx, budget), Ok)?;
        match part.round(cx, budget) {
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

/// The truth of a formula, with the values put in for its free variables.
pub fn holds_at(
    formulas: &mut Formulas,
    formula: Formula,
    at: &Sample,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    let (free, zero) = (formulas.free(formula).to_vec(), Algebraic::ZERO);
    let value = |var| at.get(var).unwrap_or(&zero);
    let rational = |var| free.binary_search(&var).ok().and_then(|_| value(var).as_rational());
    let mut parts = vec![formulas.replace(formula, &free, budget, |formulas, atom| {
        let poly = atom.poly.substitute_values(rational, budget)?;
        Ok(formulas.compare(poly, atom.relation))
    })?];
    for &var in free.iter().filter(|&&var| value(var).as_rational().is_none()) {
        parts.push(formulas.pinned(var, value(var), budget)?);
    }
    let closed = formulas.and(parts);
    Ok(satisfy(formulas, closed, cx, budget)?.is_some())
}
