//! What a certificate may claim, besides that a check is `unsat`. Each claim gives one formula, and
//! is true if that has no model.
//!
//! These claims need all that the script asserts, so nothing of that may have been passed over.

use rustc_hash::FxHashSet;

use super::declare::NOW;
use super::objectives::Bound;
use super::sexpr::{self, Expr};
use super::{Context, Name, Script, Symbol, Value};
use crate::checker::algebra::Term;
use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::{Age, Lit};
use crate::checker::rules::definition::Domain;
use crate::checker::rules::quantifier::{Quantifier, Variable};

pub struct Claim {
    /// The formula to refute.
    pub lit: Lit,
    /// For the theorem, after the words for the command.
    pub text: String,
    /// For a claim about an objective: that some values of the declared constants beat a parameter.
    pub quantifier: Option<Quantifier>,
}

impl Script {
    /// Reads what follows the word `claim`.
    pub fn claim(&mut self, line: &str, bounds: &[Bound], cx: &mut Context) -> Checked<Claim> {
        let items = sexpr::items(line, cx.meter)?;
        let kind = items.first().and_then(Expr::word).unwrap_or_default();
        let is_about_objective = kind == "unbounded" || kind == "approached";
        require(
            bounds.iter().all(|b| b.is_tie && is_about_objective),
            "a bound does not fit the claim",
        )?;
        let mut conjuncts = match (kind, &self.eliminated) {
            ("equivalent", Some(formula)) => vec![formula.clone()?],
            ("equivalent", None) => return invalid("that command of the script is no elimination"),
            _ => [self.all_asserted()?, self.assumptions()?.to_vec()].concat(),
        };
        conjuncts.extend(bounds.iter().map(|bound| bound.lit));
        let all = cx.definitions.and(conjuncts);
        let rest = line.trim_start().strip_prefix(kind).unwrap_or_default().trim();
        let (lit, text) = match (kind, items.get(1..).unwrap_or_default()) {
            ("equivalent", [result]) => {
                let is_plain = |part: Expr| !part.is_binder() || part.word() == Some("let");
                require(result.parts().all(is_plain), "the result has a quantifier or a label")?;
                let result = self.evaluate(result, cx)?.as_bool()?;
                (
                    !cx.definitions.ite(all, result, !result),
                    format!("is right: its formula is equivalent to {rest}"),
                )
            }
            ("sat", [model]) => {
                let equations = self.model(model, cx)?;
                (
                    cx.definitions.and(equations.into_iter().chain([!all])),
                    format!("is sat: a model is {rest}"),
                )
            }
            ("unbounded", commands) => return self.beyond(all, commands, None, bounds, cx),
            ("approached", [commands @ .., limit]) => {
                let text = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
                return self.beyond(all, commands, Some((limit, text)), bounds, cx);
            }
            _ => return invalid("there is no such claim"),
        };
        Ok(Claim { lit, text, quantifier: None })
    }

    pub(super) fn all_asserted(&self) -> Checked<Vec<Lit>> {
        require(!self.may_hide_axioms, "a definition that was passed over may have no model")?;
        self.assertions.iter().map(|assertion| assertion.1.clone()).collect()
    }

    /// An equation for each declared constant that is given a value.
    fn model(&self, pairs: &Expr, cx: &mut Context) -> Checked<Vec<Lit>> {
        let (mut seen, mut equations) = (FxHashSet::default(), Vec::new());
        for (name, value) in pairs.pairs()? {
            let name = Name::Term(name);
            let Some(Symbol::Declared(variable)) = self.lookup(&name, NOW)? else {
                return invalid("a name is no declared constant");
            };
            require(seen.insert(name), "a constant has two values")?;
            let value = match value.word() {
                Some(word @ ("true" | "false")) => Value::Bool(Lit::of(word == "true")),
                _ => Script::number(&value, cx)?,
            };
            equations.push(cx.relate("=", variable, &value.coerced(variable.sort())?)?);
        }
        Ok(equations)
    }

    /// That some model beats each value of a parameter, or each that is worse than a limit.
    fn beyond(
        &self,
        model: Lit,
        commands: &[Expr],
        limit: Option<(&Expr, &str)>,
        bounds: &[Bound],
        cx: &mut Context,
    ) -> Checked<Claim> {
        let sum = self.sum_of_objectives(commands, bounds, cx)?;
        let (var, better) =
            (cx.definitions.fresh(Domain::Reals), if sum.is_maximised { ">" } else { "<" });
        let parameter = Value::real(Term::var(var).into());
        let is_better = cx.relate(better, &sum.value, &parameter)?;
        let body = cx.definitions.and([model, is_better]);
        let (is_worse, what) = match limit {
            Some((limit, text)) => {
                let limit = Script::number(limit, cx)?;
                (
                    cx.relate(better, &limit, &parameter)?,
                    format!("comes arbitrarily close to {text}, or beats it"),
                )
            }
            None => (Lit::TRUE, "is unbounded".into()),
        };
        let mut variables = Vec::new();
        for (command, symbol) in self.symbols.values() {
            if let Symbol::Declared(_) = symbol {
                variables.extend(
                    self.reals.get(command).into_iter().flatten().map(|&var| Variable::Real(var)),
                );
                variables.extend(
                    self.booleans
                        .get(command)
                        .into_iter()
                        .flatten()
                        .map(|&lit| Variable::Boolean(lit)),
                );
            }
        }
        let quantifier = Quantifier {
            variables,
            body,
            age: Age::default(),
            first_inner: 0,
            parameter: Some(var),
        };
        let ties = String::from_iter(bounds.iter().map(|bound| format!(", where {}", bound.text)));
        Ok(Claim {
            lit: cx.definitions.and([is_worse, !body]),
            text: format!("has models in which {} {what}{ties}", sum.subject),
            quantifier: Some(quantifier),
        })
    }
}
