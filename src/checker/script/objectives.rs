//! A script's objectives, and the bounds on them that a certificate may refute.
//!
//! A bound is one more assumption, and the theorem repeats it. A script with no objective has none.

use std::rc::Rc;

use super::functions::Functions;
use super::sexpr::{self, Expr, Node};
use super::{Script, Value};
use crate::checker::fault::{Checked, Meter, invalid, require};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Definitions, Term};
use crate::checker::words;

pub struct Bound {
    pub lit: Lit,
    /// For the theorem.
    pub text: String,
}

impl Script {
    /// What `assert-soft` adds to its group's objective: 0 where the formula holds, else the weight.
    pub(super) fn penalty(
        &mut self,
        formula: &Expr,
        attributes: &[Expr],
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<Value> {
        let number = |value: u8| Value::Real(Rc::new(Term::number(value.into())));
        let mut args = vec![self.evaluate(formula, definitions, meter)?, number(0), number(1)];
        for pair in attributes.chunks_exact(2) {
            if matches!(pair[0].word(), Some(":weight" | ":dweight")) {
                args[2] = Script::default().evaluate(&pair[1], definitions, meter)?;
            }
        }
        Functions { definitions, meter }.real("ite", args).map(Value::Real)
    }

    /// Reads `COMMAND… RELATION NUMBER`, which compares the sum of those commands' objectives.
    pub fn bound(
        &self,
        line: &str,
        definitions: &mut Definitions,
        meter: &Meter,
    ) -> Checked<Bound> {
        let listed = format!("({line})");
        let (all, _, end) = sexpr::command(listed.as_bytes(), 0, meter)?;
        let items = all.list()?;
        let ([commands @ .., relation, number], true) = (&items[..], end == listed.len()) else {
            return invalid("commands, a relation and a number are expected");
        };
        let relation = relation.symbol()?;
        require(["<", "<=", "=", ">=", ">"].contains(&relation), "there is no such relation")?;
        let is_plain = |part: Expr| match part.node() {
            Node::Word(word) => {
                word.starts_with(|c: char| c.is_ascii_digit())
                    || "+ - * / ^ x root-obj < <= = >= >".split(' ').any(|own| own == word)
            }
            node => matches!(node, Node::List(_)),
        };
        require(all.everything().all(is_plain) && !commands.is_empty(), "a number is expected")?;
        let (mut summands, mut lines) = (Vec::new(), Vec::new());
        for command in commands {
            let command = words::number(command.word().unwrap_or_default())?;
            let Ok(at) = self.objectives.binary_search_by_key(&command, |entry| entry.0) else {
                return invalid("that command is not an objective in force at the check");
            };
            summands.push(self.objectives[at].1.clone()?);
            lines.push(self.line_of(command).to_string());
        }
        // No name of the script can give the number another meaning.
        let number = Script::default().evaluate(number, definitions, meter)?;
        let mut functions = Functions { definitions, meter };
        let sum = Value::Real(functions.real("+", summands)?);
        let subject = if lines.len() == 1 {
            "the objective on line"
        } else {
            "the sum of the objectives on lines"
        };
        let comparison = line.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace());
        Ok(Bound {
            lit: functions.relate(relation, &sum, &number)?,
            text: format!("{subject} {} {comparison}", lines.join(", ")),
        })
    }
}
