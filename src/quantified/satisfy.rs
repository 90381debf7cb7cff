//! Whether a formula has a model: the cheap steps, and then the game.

use super::formula::{Formula, Formulas};
use super::game::{Question, Reply};
use super::variants::Variants;
use crate::budget::{Budget, Halt, Limited};
use crate::poly::Var;
use crate::real::{Algebraic, Sample};
use crate::theory::Context;

/// A disjunction of at most so many cases is solved case by case.
const MAX_CASES: usize = 8;

/// Values for the free variables, if there are any. A variable without one is 0.
///
/// Also `Err` if the chosen methods cannot tell.
pub fn satisfy(
    formulas: &mut Formulas,
    formula: Formula,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    // A case with no universal quantifier is open to every engine, unless it is tied to others.
    let mut cases = formulas.disjuncts(formula);
    if cases.len() > MAX_CASES || formulas.is_existential(formula) {
        cases = vec![formula];
    }
    let mut open = Vec::from_iter(cases.into_iter().map(|case| Variants::new(case, cx)));
    while !open.is_empty() {
        let mut unfinished = Vec::new();
        for mut case in open {
            let reply = case.round(formulas, cx, budget, |variant, formulas, cx| {
                let question = match &mut variant.state {
                    Some(question) => question,
                    empty => empty.insert(Question::new(
                        formulas,
                        variant.formula,
                        &[],
                        variant.order,
                        budget,
                    )?),
                };
                question.ask(formulas, &Sample::default(), cx, budget)
            })?;
            match reply {
                Some(Some(Reply::Yes { model, .. })) => {
                    return Ok(Some(restricted(&model, formulas.free(formula))));
                }
                Some(Some(Reply::No { .. })) => {}
                Some(None) => return Err(Halt::GaveUp),
                None => unfinished.push(case),
            }
        }
        open = unfinished;
    }
    Ok(None)
}

/// The values of some variables, with 0 for one that has none.
pub fn restricted(sample: &Sample, vars: &[Var]) -> Sample {
    let mut values = Sample::default();
    vars.iter()
        .for_each(|&var| values.set(var, sample.get(var).cloned().unwrap_or(Algebraic::ZERO)));
    values
}

/// The truth of a formula, with the values put in for its free variables.
pub fn holds_at(
    formulas: &mut Formulas,
    formula: Formula,
    at: &Sample,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    let free = formulas.free(formula).to_vec();
    let at = restricted(at, &free);
    let mut parts = vec![formulas.replace(formula, &free, budget, |formulas, atom| {
        let poly = atom.poly.substitute_values(|var| at.rational(var), budget)?;
        Ok(formulas.compare(poly, atom.relation))
    })?];
    for (var, value) in at.iter().filter(|entry| entry.1.as_rational().is_none()) {
        parts.push(formulas.pinned(var, value, budget)?);
    }
    let closed = formulas.and(parts);
    Ok(satisfy(formulas, closed, cx, budget)?.is_some())
}
