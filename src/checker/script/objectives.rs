//! A script's objectives, and the bounds on them that a certificate may refute.
//!
//! A bound is one more assumption, and the theorem repeats it. A script with no objective has none.

use super::characters::Characters;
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
    is_equation: bool,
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
        let listed = format!("({line})");
        let text = &mut Characters { text: listed.as_bytes(), cursor: Default::default() };
        let items = sexpr::command(text, cx.meter)?.0.list()?;
        let ([commands @ .., relation, value], None) = (&items[..], text.next_if(|_| true)) else {
            return invalid("commands, a relation and a number are expected");
        };
        require(!commands.is_empty(), "the command of an objective is expected")?;
        let commands = commands.iter().map(|word| words::number(word.word().unwrap_or_default()));
        let (commands, relation) = (commands.collect::<Checked<Vec<_>>>()?, relation.symbol()?);
        let mut all =
            Vec::from_iter(earlier.iter().flat_map(|bound| &bound.commands).chain(&commands));
        cx.meter.spend(20 * all.len())?;
        all.sort_unstable();
        require(all.windows(2).all(|two| two[0] != two[1]), "an objective is bounded twice")?;
        require(
            earlier.iter().all(|bound| bound.is_equation),
            "only the last bound may be no '='",
        )?;
        let mut summands = Vec::new();
        for command in &commands {
            let Ok(index) = self.objectives.binary_search_by_key(command, |entry| entry.0) else {
                return invalid("that command is not an objective in force at the check");
            };
            let objective = self.objectives[index].1.as_ref().map_err(Clone::clone)?;
            let better = if objective.is_maximised { ["=", ">", ">="] } else { ["=", "<", "<="] };
            require(better.contains(&relation), "the relation does not ask for a better value")?;
            summands.push(objective.value.clone());
        }
        // No name of the script can give the number another meaning.
        let is_number =
            value.parts().all(|part| part.word() == Some("root-obj") || part.is_notation());
        require(is_number, "a number is expected")?;
        let (value, sum) = (Script::default().evaluate(value, cx)?, cx.arithmetic("+", summands)?);
        let lines =
            Vec::from_iter(commands.iter().map(|&command| self.line_of(command).to_string()));
        let subject = if lines.len() == 1 {
            "the objective on line"
        } else {
            "the sum of the objectives on lines"
        };
        let comparison = line.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace());
        Ok(Bound {
            lit: cx.relate(relation, &sum, &value)?,
            text: format!("{subject} {} {comparison}", lines.join(", ")),
            commands,
            is_equation: relation == "=",
        })
    }
}
