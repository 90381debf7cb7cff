//! The responses to the `get-` commands.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::Session;
use crate::budget::{Budget, Halt, Limited};
use crate::poly::Var;
use crate::quantified;
use crate::smtlib::datatype::{Type, Typed};
use crate::smtlib::model::Printer;
use crate::smtlib::read::{ExprId, Syntax, TokenId};
use crate::smtlib::symbols::{Name, Symbol};
use crate::smtlib::{Error, Notation, Script, print};
use crate::solver::{Answer, NearMiss, Reason};
use crate::stats::Figure;
use crate::term::{Estimate, Op, Partial, Sort, Term};

/// The least time for writing out an optimum or its model.
const GRACE: Duration = Duration::from_secs(2);

pub fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", Vec::from_iter(items).join(separator))
}

impl Session<'_> {
    pub(super) fn expect_answer(&self, wanted: Answer, what: &str) -> Result<(), String> {
        let cause = match self.answer() {
            Some(answer) if answer == wanted => return Ok(()),
            Some(Answer::Sat) => "the last check answered sat",
            Some(Answer::Unsat) => "the last check answered unsat",
            Some(Answer::Unknown(_)) => "the last check answered unknown",
            None => "the current assertions have not been checked",
        };
        Err(format!("there is no {what}: {cause}"))
    }

    pub(super) fn notation(&self) -> Notation {
        match self.options.is_on(":pp.decimal") {
            true => Notation::Places(self.options.places),
            false => self.config.notation,
        }
    }

    /// Runs a job on the model, under the limits of one check.
    fn with_model<T>(
        &mut self,
        job: impl FnOnce(&mut Self, &Budget) -> Limited<T>,
    ) -> Result<T, String> {
        if self.checked.as_ref().is_none_or(|checked| checked.optimised.is_none()) {
            self.expect_answer(Answer::Sat, "model")?;
        }
        self.reading_results(job)
    }

    /// Runs a job on what the last check has found. An optimisation may have used up the limits,
    /// and what it has found by then is still wanted.
    pub(super) fn reading_results<T>(
        &mut self,
        job: impl FnOnce(&mut Self, &Budget) -> Limited<T>,
    ) -> Result<T, String> {
        let is_optimum = self.checked.as_ref().is_some_and(|checked| checked.optimised.is_some());
        self.limited(|this, budget| {
            let mut limits = budget.limits().clone();
            if is_optimum {
                limits.deadline = limits.deadline.map(|end| end.max(Instant::now() + GRACE));
                limits.memory = limits.memory.map(|bytes| bytes.saturating_add(bytes / 4));
            }
            let budget = &Budget::new(limits);
            job(this, budget).map_err(|_| match Reason::of(budget) {
                Reason::Incomplete => {
                    "a value is too large to write down, or cannot be decided".into()
                }
                reason => format!("working out the values was stopped: {}", reason.name()),
            })
        })
    }

    /// Runs a job on the texts of some values in the model.
    fn with_printed<T>(
        &mut self,
        values: &[(Type, Vec<Term>)],
        job: impl FnOnce(&mut Printer, &Session, Vec<String>) -> Limited<T>,
    ) -> Result<T, String> {
        let leaves = Vec::from_iter(values.iter().flat_map(|value| &value.1).copied());
        self.with_model(|this, budget| {
            let (model, cx) = this.solver.model_and_context().expect("the answer was sat");
            let mut exactly = |roots| match quantified::values(
                &mut this.script.terms,
                roots,
                model,
                cx,
                budget,
            ) {
                Err(Halt::GaveUp) => Ok(None),
                values => values.map(Some),
            };
            let found = match exactly(&leaves[..])? {
                Some(all) => all.into_iter().map(Some).collect(),
                None => leaves
                    .chunks(1)
                    .map(|one| Ok(exactly(one)?.and_then(|mut it| it.pop())))
                    .collect::<Limited<Vec<_>>>()?,
            };
            let model = this.solver.model().expect("the answer was sat");
            let mut printer = Printer::new(&this.script, model, this.notation(), budget);
            let sorts = values.iter().flat_map(|value| value.0.leaves());
            let texts = sorts.zip(&leaves).zip(found).map(|((leaf, &term), value)| match value {
                Some(value) => printer.value(&leaf, &value),
                None => printer.estimate(&leaf, term),
            });
            let texts = &mut texts.collect::<Limited<Vec<_>>>()?.into_iter();
            job(&mut printer, this, values.iter().map(|value| value.0.assemble(texts)).collect())
        })
    }

    /// The declared constants in the model, oldest first, rounded.
    pub fn approximate_point(&mut self) -> Result<Vec<f64>, String> {
        self.with_model(|this, budget| {
            let model = this.solver.model().expect("the answer was sat");
            let value = |(_, term)| match model.estimate(&this.script.terms, term, 100, budget)? {
                Estimate::Bool(truth) => Ok(f64::from(truth)),
                Estimate::Exact(value) => value.to_f64(budget),
                Estimate::Between(value) => Ok(value.low.to_f64()),
            };
            this.script.symbols.constants().map(value).collect()
        })
    }

    /// The assertions, assumptions and objectives of the last check.
    fn stated(&self) -> Vec<Term> {
        let assumptions = self.checked.iter().flat_map(|it| &it.assumptions).map(|pair| pair.0);
        let goals = self.script.goals.iter().map(|goal| goal.term());
        self.script.asserted().into_iter().chain(assumptions).chain(goals).collect()
    }

    /// Whether the script is about reals and Booleans, whatever else a client's preamble declares.
    fn is_about_reals(&self) -> bool {
        let (Script { terms, symbols, .. }, stated) = (&self.script, self.stated());
        let entries = symbols.terms.entries().iter();
        let flattened = FxHashSet::from_iter(entries.flat_map(|entry| match &entry.1 {
            Symbol::Flattened(value) => value.leaves(),
            _ => &[],
        }));
        terms.theory(&stated).is_none()
            && (flattened.is_empty()
                || !terms.subterms(&stated).order.iter().any(|term| flattened.contains(term)))
    }

    pub(super) fn model(&mut self) -> Result<String, String> {
        let Script { terms, symbols, .. } = &self.script;
        let is_real = |term| matches!(terms.sort(term), Sort::Real | Sort::Bool);
        let is_whole = self.notation() == Notation::Smtcomp
            || !symbols.constants().any(|constant| is_real(constant.1))
            || !self.is_about_reals();
        let constant = |(name, symbol): &(Name, Symbol)| {
            let value = match symbol {
                &Symbol::Declared(term) if is_whole || is_real(term) => &Typed::Basic(term),
                Symbol::Flattened(value) if is_whole => value,
                _ => return None,
            };
            Some((print::symbol(name), (value.type_in(terms), value.leaves().to_vec())))
        };
        let (names, values): (Vec<_>, Vec<_>) =
            symbols.terms.entries().iter().filter_map(constant).unzip();
        let lines = self.with_printed(&values, |printer, this, texts| {
            let (Script { terms, symbols, .. }, mut lines) = (&this.script, Vec::new());
            for ((name, value), text) in names.iter().zip(&values).zip(texts) {
                lines
                    .push(format!("(define-fun {name} () {} {text})", symbols.type_name(&value.0)));
            }
            for (name, symbol) in symbols.terms.entries().iter().filter(|_| is_whole) {
                if let Symbol::Uninterpreted(declared) = symbol {
                    lines.push(printer.function(name, declared)?);
                }
            }
            let mut partial = this.solver.unspecified().clone();
            // SMT-COMP's validator also evaluates the definitions and `let`s that nothing uses.
            if this.notation() == Notation::Smtcomp && terms.has_division() {
                partial.insert(Partial::Division);
            }
            for function in partial {
                lines.extend(printer.choices(function)?);
            }
            Ok([printer.elements(), lines].concat())
        })?;
        Ok(format!("(\n{})", String::from_iter(lines.iter().map(|line| format!("  {line}\n")))))
    }

    pub(super) fn values(
        &mut self,
        syntax: Syntax,
        exprs: &[ExprId],
    ) -> Result<Vec<String>, Error> {
        let values = self.script.elaborate(syntax, |e| {
            exprs.iter().map(|&expr| e.value(expr)).collect::<Result<Vec<_>, _>>()
        })?;
        let (terms, is_about_reals) = (&self.script.terms, LazyCell::new(|| self.is_about_reals()));
        // Where no integer is unknown, a numeral is a real.
        let sort = |value: &Typed| match value.type_in(terms) {
            Type::Basic(Sort::Int) if terms.theory(value.leaves()).is_none() && *is_about_reals => {
                Type::Basic(Sort::Real)
            }
            sort => sort,
        };
        let values = Vec::from_iter(values.iter().map(|it| (sort(it), it.leaves().to_vec())));
        self.printed(&values).map_err(|message| syntax.frame.error(TokenId(1), message))
    }

    fn printed(&mut self, values: &[(Type, Vec<Term>)]) -> Result<Vec<String>, String> {
        self.with_printed(values, |_, _, texts| Ok(texts))
    }

    pub(super) fn assignment(&mut self) -> Result<String, String> {
        let labels =
            self.script.symbols.terms.entries().iter().filter_map(|(name, symbol)| match *symbol {
                Symbol::Label(term) if self.script.terms.sort(term) == Sort::Bool => {
                    Some((print::symbol(name), (Type::Basic(Sort::Bool), vec![term])))
                }
                _ => None,
            });
        let (names, terms): (Vec<_>, Vec<_>) = labels.unzip();
        let values = self.printed(&terms)?;
        Ok(list(names.iter().zip(values).map(|(name, value)| format!("({name} {value})")), " "))
    }

    pub(super) fn assertions(&self) -> String {
        list(self.script.assertions.iter().map(|assertion| assertion.source.clone()), "\n ")
    }

    /// The named assertions of the core, or else its assumptions. Both are parts of one core.
    pub(super) fn core(&mut self, named: bool) -> Result<String, String> {
        self.expect_answer(Answer::Unsat, "unsat core")?;
        let certified = if self.config.minimal_cores { None } else { self.certified_core() };
        let mut checked = self.checked.take().expect("the answer was unsat");
        if let Some(used) = certified {
            let assertions = &self.script.assertions;
            let indices = (0..assertions.len() + checked.assumptions.len())
                .filter(|&at| assertions.get(at).is_none_or(|assertion| assertion.name.is_some()));
            let kept = indices.enumerate().filter(|(_, index)| used.binary_search(index).is_ok());
            checked.core = Some(kept.map(|pair| pair.0).collect());
        }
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
                quantified::core(
                    &mut this.solver,
                    &mut this.script.terms,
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

    pub(super) fn statistics(&mut self) -> String {
        self.solver.stats().add("check.calls", 0);
        let figures = self.solver.stats().iter().map(|(key, figure)| match figure {
            Figure::Text(text) => format!(":{key} {}", print::string(text)),
            _ => format!(":{key} {figure}"),
        });
        list(figures, "\n ")
    }

    fn reason_unknown(&self, reason: Reason) -> String {
        let Some(NearMiss { point, error }) = self.solver.near_miss() else {
            return reason.name().into();
        };
        let values = self.script.symbols.constants().filter_map(|(name, term)| {
            let Op::Variable(Sort::Real | Sort::Int, number) = self.script.terms.node(term).op
            else {
                return None;
            };
            Some(format!("{name} = {}", point.reals.get(Var(number))?.enclosure().midpoint()))
        });
        let (name, values) = (reason.name(), Vec::from_iter(values).join(", "));
        let place = if values.is_empty() { values } else { format!(" at {values}") };
        print::string(&format!(
            "{name}: the assertions nearly hold{place}, with an error of {error:.1e}"
        ))
    }

    /// `None` for an unknown keyword.
    pub(super) fn info(&mut self, keyword: &str) -> Result<Option<String>, String> {
        let value = match keyword {
            ":name" => print::string(env!("CARGO_PKG_NAME")),
            ":version" => print::string(env!("CARGO_PKG_VERSION")),
            ":authors" => print::string("The realsat developers"),
            ":error-behavior" => "continued-execution".into(),
            ":assertion-stack-levels" => self.script.depth().to_string(),
            ":reason-unknown" => match self.answer() {
                Some(Answer::Unknown(reason)) => self.reason_unknown(reason),
                _ => return Err("the last check did not answer unknown".into()),
            },
            ":all-statistics" => return Ok(Some(self.statistics())),
            _ => return Ok(None),
        };
        Ok(Some(format!("({keyword} {value})")))
    }
}
