//! Z3's commands `minimize`, `maximize` and `assert-soft`, and its notation for optima.

use super::read::{Command, Frame, Kind, Syntax, TokenId};
use super::{Error, Notation, Script, print};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::optimise::{Goal, Objective, Optimum, Sense};
use crate::real::Algebraic;
use crate::term::{Assignment, Sort};

pub fn states_a_goal(head: &str) -> bool {
    matches!(head, "minimize" | "maximize" | "assert-soft")
}

impl Script {
    /// Carries out one of the three commands.
    pub(super) fn state_goal(&mut self, syntax: Syntax, command: &Command) -> Result<(), Error> {
        let (frame, Command::Terms(exprs)) = (syntax.frame, command) else {
            unreachable!("the grammar gives these commands one term");
        };
        let (weight, group) = attributes(frame)?;
        let sort = if frame.head() == "assert-soft" { Sort::Bool } else { Sort::Real };
        let term = self.elaborate(syntax, |e| e.term_of_sort(exprs[0], sort))?;
        let label = group.map(print::symbol);
        let sense = match frame.head() {
            "minimize" => Sense::Minimise,
            "maximize" => Sense::Maximise,
            _ => {
                let group = group.unwrap_or_default().into();
                self.goals.push(Goal::Soft { formula: term, weight, group });
                self.goal_labels.push(label.unwrap_or_default());
                return Ok(());
            }
        };
        self.goals.push(Goal::Optimise(Objective { term, sense }));
        self.goal_labels.push(label.unwrap_or_else(|| syntax.sources().collect()));
        Ok(())
    }
}

/// The `:weight` and the `:id` that follow the term.
fn attributes(frame: &Frame) -> Result<(Rational, Option<&str>), Error> {
    let (mut weight, mut id, is_soft) = (Rational::ONE, None, frame.head() == "assert-soft");
    for pair in frame.elements(2)[1..].chunks(2) {
        let (key, value) = (TokenId(pair[0].start), pair.get(1));
        let fault = |what: &str| frame.error(key, format!("'{}' takes {what}", frame.text(key)));
        match frame.text(key) {
            ":weight" | ":dweight" if is_soft => {
                let text = value.map(|tokens| frame.source(tokens.clone()));
                weight = text
                    .and_then(|text| number(&text))
                    .ok_or_else(|| fault("a rational number"))?;
            }
            ":id" => {
                let name = value.map(|tokens| TokenId(tokens.start));
                let is_name = |&at: &TokenId| {
                    matches!(frame.kind(at), Kind::Symbol | Kind::Quoted | Kind::Number)
                };
                id = Some(frame.text(name.filter(is_name).ok_or_else(|| fault("a name"))?));
            }
            other => {
                let known = if is_soft { "':weight' and ':id'" } else { "':id'" };
                return Err(frame.error(
                    key,
                    format!("unexpected '{other}': '{}' takes one term, and {known}", frame.head()),
                ));
            }
        }
    }
    Ok((weight, id))
}

/// A term with no name in it, such as `(/ 1 3)`.
fn number(text: &str) -> Option<Rational> {
    let (mut script, budget) = (Script::default(), &Budget::unlimited());
    let term = script.read_term(text, Sort::Real).ok()?;
    let value = budget.slice(1_000_000, || Assignment::constant(&script.terms, term, budget));
    value.ok()??.as_rational().cloned()
}

/// The value that `get-objectives` gives.
pub fn optimum(
    optimum: &Optimum,
    sense: Sense,
    is_integer: bool,
    notation: Notation,
    budget: &Budget,
) -> Limited<String> {
    let number = |value: &Algebraic| match value
        .as_rational()
        .filter(|own| is_integer && own.is_integer())
    {
        Some(whole) => Ok(print::integer(whole.numerator())),
        None => print::real(value, notation, budget),
    };
    let (down, up) = ("(* (- 1) oo)", "oo");
    let end =
        |end: &Option<Algebraic>, infinite: &str| end.as_ref().map_or(Ok(infinite.into()), &number);
    let is_minimum = sense == Sense::Minimise;
    Ok(match optimum {
        Optimum::Attained(value) => number(value)?,
        Optimum::Approached(value) => {
            let epsilon = if is_minimum { "epsilon" } else { "(* (- 1.0) epsilon)" };
            match value.compare(&Algebraic::ZERO, budget)?.is_eq() {
                true => epsilon.into(),
                false => format!("(+ {} {epsilon})", number(value)?),
            }
        }
        Optimum::Unbounded => if is_minimum { down } else { up }.into(),
        Optimum::WithinGap { low, high } => {
            let [low, high] = [low, high].map(number);
            format!("(interval {} {})", low?, high?)
        }
        Optimum::Between { low, high } => {
            format!("(interval {} {})", end(low, down)?, end(high, up)?)
        }
    })
}
