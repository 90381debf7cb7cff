//! The responses to the `get-` commands.

use super::read::{ExprId, Syntax, TokenId};
use super::symbols::Symbol;
use super::{Error, Session, print};
use crate::budget::Limited;
use crate::formula::{Op, Sort, Term};
use crate::solver::{Answer, Reason};
use crate::stats::Figure;

pub fn reason_name(reason: Reason) -> &'static str {
    match reason {
        Reason::Timeout => "timeout",
        Reason::Memory => "memout",
        Reason::Interrupted => "interrupted",
        Reason::Incomplete => "incomplete",
    }
}

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", Vec::from_iter(items).join(separator))
}

impl Session<'_> {
    fn expect_answer(&self, wanted: Answer, what: &str) -> Result<(), String> {
        let cause = match self.checked.as_ref().map(|checked| checked.answer) {
            Some(answer) if answer == wanted => return Ok(()),
            Some(Answer::Sat) => "the last check answered sat",
            Some(Answer::Unsat) => "the last check answered unsat",
            Some(Answer::Unknown(_)) => "the last check answered unknown",
            None => "the current assertions have not been checked",
        };
        Err(format!("there is no {what}: {cause}"))
    }

    /// The values of terms in the model, and the definition of division if that matters.
    fn printed(&mut self, terms: &[Term]) -> Result<(Vec<String>, Option<String>), String> {
        self.expect_answer(Answer::Sat, "model")?;
        self.limited(|this, budget| {
            let (model, notation) =
                (this.solver.model().expect("the answer was sat"), this.config.notation);
            let texts = || -> Limited<_> {
                let values = model.values(&this.script.terms, terms, budget)?;
                let division = this
                    .solver
                    .divides_by_zero()
                    .then(|| print::division(&model.by_zero, notation, budget));
                Ok((
                    values
                        .iter()
                        .map(|value| print::value(value, notation, budget))
                        .collect::<Limited<_>>()?,
                    division.transpose()?,
                ))
            };
            texts().map_err(|_| match Reason::of(budget) {
                Reason::Incomplete => "a value is too large to write down".into(),
                reason => format!("working out the values was stopped: {}", reason_name(reason)),
            })
        })
    }

    pub(super) fn model(&mut self) -> Result<String, String> {
        let (values, division) = self
            .printed(&Vec::from_iter(self.script.symbols.constants().map(|constant| constant.1)))?;
        let definitions =
            self.script.symbols.constants().zip(values).map(|((name, term), value)| {
                format!(
                    "(define-fun {} () {:?} {value})",
                    print::symbol(name),
                    self.script.terms.sort(term)
                )
            });
        Ok(format!(
            "(\n{})",
            String::from_iter(definitions.chain(division).map(|line| format!("  {line}\n")))
        ))
    }

    /// A model's witness for `exists` shows it true, but cannot show it false.
    fn is_quantified(&self, term: Term) -> bool {
        let terms = &self.script.terms;
        self.script.symbols.has_exists
            && terms.subterms(&[term]).order.iter().any(|&part| terms.node(part).op == Op::Exists)
    }

    pub(super) fn values(&mut self, syntax: Syntax, exprs: &[ExprId]) -> Result<String, Error> {
        let frame = syntax.frame;
        let terms = self.script.elaborate(syntax, |e| {
            exprs.iter().map(|&expr| e.term(expr)).collect::<Result<Vec<_>, _>>()
        })?;
        if terms.iter().any(|&term| self.is_quantified(term)) {
            return Err(frame.error(TokenId(3), "a term with 'exists' cannot be evaluated"));
        }
        let (values, _) =
            self.printed(&terms).map_err(|message| frame.error(TokenId(1), message))?;
        let pairs = frame.elements(3).into_iter().zip(values);
        Ok(list(pairs.map(|(tokens, value)| format!("({} {value})", frame.source(tokens))), " "))
    }

    pub(super) fn assignment(&mut self) -> Result<String, String> {
        let labels =
            self.script.symbols.terms.entries().iter().filter_map(|(name, symbol)| match *symbol {
                Symbol::Label(term)
                    if self.script.terms.sort(term) == Sort::Bool && !self.is_quantified(term) =>
                {
                    Some((print::symbol(name), term))
                }
                _ => None,
            });
        let (names, terms): (Vec<_>, Vec<_>) = labels.unzip();
        let (values, _) = self.printed(&terms)?;
        Ok(list(names.iter().zip(values).map(|(name, value)| format!("({name} {value})")), " "))
    }

    pub(super) fn assertions(&self) -> String {
        list(self.script.assertions.iter().map(|assertion| assertion.source.clone()), "\n ")
    }

    /// The named assertions of the core, or else its assumptions. Both are parts of one core.
    pub(super) fn core(&mut self, named: bool) -> Result<String, String> {
        self.expect_answer(Answer::Unsat, "unsat core")?;
        let mut checked = self.checked.take().expect("the answer was unsat");
        let (soft, hard): (Vec<_>, Vec<_>) =
            self.script.assertions.iter().partition(|assertion| assertion.name.is_some());
        let hard: Vec<_> = hard.iter().map(|assertion| assertion.term).collect();
        let names = soft.iter().filter_map(|assertion| {
            Some((assertion.term, print::symbol(assertion.name.as_ref()?)))
        });
        let (soft, texts): (Vec<_>, Vec<_>) =
            names.chain(checked.assumptions.iter().cloned()).unzip();
        let first_assumption = soft.len() - checked.assumptions.len();
        let core = checked.core.get_or_insert_with(|| {
            self.limited(|this, budget| {
                this.solver.core(
                    &this.script.terms,
                    &hard,
                    &soft,
                    this.config.minimal_cores,
                    budget,
                )
            })
        });
        let text = list(
            core.iter()
                .filter(|&&at| (at < first_assumption) == named)
                .map(|&at| texts[at].clone()),
            " ",
        );
        self.checked = Some(checked);
        Ok(text)
    }

    /// `None` for an unknown keyword.
    pub(super) fn info(&mut self, keyword: &str) -> Result<Option<String>, String> {
        let value = match keyword {
            ":name" => print::string(env!("CARGO_PKG_NAME")),
            ":version" => print::string(env!("CARGO_PKG_VERSION")),
            ":authors" => print::string("The realsat developers"),
            ":error-behavior" => "continued-execution".into(),
            ":assertion-stack-levels" => self.script.depth().to_string(),
            ":reason-unknown" => match self.checked.as_ref().map(|checked| checked.answer) {
                Some(Answer::Unknown(reason)) => reason_name(reason).into(),
                _ => return Err("the last check did not answer unknown".into()),
            },
            ":all-statistics" => {
                self.solver.stats().add("check.calls", 0);
                let figures = self.solver.stats().iter().map(|(key, figure)| match figure {
                    Figure::Text(text) => format!(":{key} {}", print::string(text)),
                    _ => format!(":{key} {figure}"),
                });
                return Ok(Some(list(figures, "\n ")));
            }
            _ => return Ok(None),
        };
        Ok(Some(format!("({keyword} {value})")))
    }
}
