//! A script's objectives, and the bounds on them that a certificate may refute.
//!
//! A bound is one more assumption, and the theorem repeats it. A script with no objective has none.

use super::sexpr::{self, Expr};
use super::value::number;
use super::{Context, Script, Value};
use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::Lit;
use crate::checker::words;

pub struct Objective {
    value: Value,
    is_maximised: bool,
}

pub struct Bound {
    pub lit: Lit,
    /// For the theorem.
    pub text: String,
    commands: Vec<usize>,
    pub(super) is_tie: bool,
}

pub(super) struct Sum {
    pub value: Value,
    pub is_maximised: bool,
    commands: Vec<usize>,
    /// For the theorem.
    pub subject: String,
}

impl Script {
    /// That of `assert-soft` is 0 where the formula holds, and else the weight.
    pub(super) fn objective(
        &mut self,
        head: &str,
        args: &[Expr],
        cx: &mut Context,
    ) -> Checked<Objective> {
        let Some((term, attributes)) = args.split_first() else { return invalid("it has no term") };
        let (mut value, mut weight) = (self.evaluate(term, cx)?, number(1));
        for attribute in sexpr::attributes(attributes)? {
            match attribute {
                (":weight" | ":dweight", Some(term)) if head == "assert-soft" => {
                    weight = number(Script::default().evaluate(term, cx)?.as_number()?)
                }
                (":id", Some(name)) if name.word().is_some() || name.symbol().is_ok() => {}
                _ => return invalid("an attribute is not understood"),
            }
        }
        if head == "assert-soft" {
            value = Value::real(cx.choice(value.as_bool()?, &number(0), &weight)?);
        }
        value.as_real()?;
        Ok(Objective { value, is_maximised: head == "maximize" })
    }

    /// Reads `COMMAND… RELATION NUMBER`, which compares the sum of those commands' objectives.
    ///
    /// Together the bounds must say "these objectives keep their values, and that one is better".
    pub fn bound(&self, line: &str, earlier: &[Bound], cx: &mut Context) -> Checked<Bound> {
        let [commands @ .., relation, value] = &sexpr::items(line, cx.meter)?[..] else {
            return invalid("commands, a relation and a number are expected");
        };
        require(earlier.iter().all(|bound| bound.is_tie), "only the last bound may be strict")?;
        let (sum, relation) = (self.sum_of_objectives(commands, earlier, cx)?, relation.symbol()?);
        let better = if sum.is_maximised { ["=", ">", ">="] } else { ["=", "<", "<="] };
        require(better.contains(&relation), "the relation does not ask for a better value")?;
        let (value, comparison) = (
            Script::number(value, cx)?,
            line.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()),
        );
        Ok(Bound {
            lit: cx.relate(relation, &sum.value, &value)?,
            text: format!("{} {comparison}", sum.subject),
            commands: sum.commands,
            is_tie: relation.ends_with('='),
        })
    }

    /// For commands that none of the bounds speaks of.
    pub(super) fn sum_of_objectives(
        &self,
        commands: &[Expr],
        bounds: &[Bound],
        cx: &mut Context,
    ) -> Checked<Sum> {
        let commands = commands.iter().map(|word| words::number(word.word().unwrap_or_default()));
        let commands = commands.collect::<Checked<Vec<_>>>()?;
        let mut all =
            Vec::from_iter(bounds.iter().flat_map(|bound| &bound.commands).chain(&commands));
        cx.meter.spend(20 * all.len())?;
        all.sort_unstable();
        require(all.windows(2).all(|two| two[0] != two[1]), "an objective is bounded twice")?;
        let objective =
            |command| match self.objectives.binary_search_by_key(command, |entry| entry.0) {
                Ok(index) => self.objectives[index].1.as_ref().map_err(Clone::clone),
                Err(_) => invalid("that command is not an objective in force at the check"),
            };
        let objectives = commands.iter().map(objective).collect::<Checked<Vec<_>>>()?;
        let is_maximised = objectives.iter().any(|objective| objective.is_maximised);
        let is_alike = objectives.iter().all(|objective| objective.is_maximised == is_maximised);
        require(is_alike && !commands.is_empty(), "objectives of one direction are expected")?;
        let value = cx.arithmetic("+", objectives.iter().map(|one| one.value.clone()).collect())?;
        let lines =
            Vec::from_iter(commands.iter().map(|&command| self.line_of(command).to_string()));
        let subject = match &lines[..] {
            [line] => format!("the objective on line {line}"),
            _ => format!("the sum of the objectives on lines {}", lines.join(", ")),
        };
        Ok(Sum { value, is_maximised, commands, subject })
    }

    /// No name of the script can give it another meaning.
    pub(super) fn number(value: &Expr, cx: &mut Context) -> Checked<Value> {
        let is_plain = |part: Expr| part.word() == Some("root-obj") || part.is_notation();
        require(value.parts().all(is_plain), "a number is expected")?;
        Script::default().evaluate(value, cx)
    }
}
