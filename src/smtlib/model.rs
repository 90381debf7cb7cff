//! Values and function tables of a model, under a script's names.

use std::collections::BTreeMap;

use super::datatype::{Leaf, Type};
use super::symbols::Uninterpreted;
use super::{Notation, Script, print};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::real::Algebraic;
use crate::term::{Assignment, Estimate, Partial, Sort, Table, Term, Value};

pub struct Printer<'a> {
    script: &'a Script,
    model: &'a Assignment,
    notation: Notation,
    budget: &'a Budget,
    /// The declared sorts that were met, with the numbers that stand for their elements.
    universes: BTreeMap<Sort, Vec<Algebraic>>,
}

/// A function's parameter, or a leaf of one, with its text.
type Parameter = (Leaf, String);

impl<'a> Printer<'a> {
    pub fn new(
        script: &'a Script,
        model: &'a Assignment,
        notation: Notation,
        budget: &'a Budget,
    ) -> Self {
        Printer { script, model, notation, budget, universes: BTreeMap::new() }
    }

    pub fn value(&mut self, leaf: &Leaf, value: &Value) -> Limited<String> {
        match value {
            Value::Bool(truth) => Ok(truth.to_string()),
            Value::Real(number) => self.number(leaf, number),
        }
    }

    /// For a term that has no algebraic value, as far as exact evaluation can tell.
    pub fn estimate(&mut self, leaf: &Leaf, term: Term) -> Limited<String> {
        let (terms, budget) = (&self.script.terms, self.budget);
        match self.model.estimate(terms, term, 64, budget)? {
            Estimate::Bool(truth) => Ok(truth.to_string()),
            Estimate::Exact(number) => self.number(leaf, &number),
            Estimate::Between(_) => {
                let digits = |count| self.model.decimal(terms, term, count, budget);
                print::decimal(self.notation, digits)
            }
        }
    }

    /// What a number stands for.
    fn number(&mut self, leaf: &Leaf, number: &Algebraic) -> Limited<String> {
        let budget = self.budget;
        Ok(match *leaf {
            Leaf::Basic(Sort::Real) => print::real(number, self.notation, budget)?,
            Leaf::Basic(Sort::Int) => print::integer(&number.floor(budget)?.0),
            Leaf::Basic(Sort::Bool) => {
                number.compare(&Algebraic::ZERO, budget)?.is_ne().to_string()
            }
            Leaf::Enumeration(ref names) => {
                let index =
                    number.floor(budget)?.0.to_i64().and_then(|it| usize::try_from(it).ok());
                print::symbol(index.and_then(|index| names.get(index)).unwrap_or(&names[0]))
            }
            Leaf::Basic(sort @ Sort::Declared(_)) => {
                if !self.universes.contains_key(&sort) {
                    let universe = self.model.universe(&self.script.terms, sort, budget)?;
                    self.universes.insert(sort, universe);
                }
                // A number that is not listed can only be the default, which nothing else equals.
                let universe = &self.universes[&sort];
                self.element(sort, number.search(universe, budget)?.unwrap_or(universe.len()))
            }
        })
    }

    /// As Z3 names it, or as the standard's abstract value.
    fn element(&self, sort: Sort, index: usize) -> String {
        let symbols = &self.script.symbols;
        let (sort, written) = (symbols.sort_name(sort), symbols.type_name(&Type::Basic(sort)));
        match self.notation {
            Notation::Smtcomp => {
                format!("(as {} {})", print::symbol(&format!("@{sort}_{index}")), written)
            }
            _ => self.unused(format!("{sort}!val!{index}")),
        }
    }

    fn unused(&self, mut name: String) -> String {
        while !self.script.symbols.is_free(&name) {
            name.push('!');
        }
        print::symbol(&name)
    }

    /// Declarations for the elements of the sorts that have been printed.
    pub fn elements(&self) -> Vec<String> {
        let universes = self.universes.iter().filter(|_| self.notation != Notation::Smtcomp);
        let elements = universes.flat_map(|(&sort, all)| (0..all.len()).map(move |at| (sort, at)));
        let declare = |(sort, index)| {
            let name = self.script.symbols.type_name(&Type::Basic(sort));
            format!("(declare-fun {} () {name})", self.element(sort, index))
        };
        elements.map(declare).collect()
    }

    /// Whether a term of the leaf's sort can have this number as its value.
    fn is_possible(&self, leaf: &Leaf, number: &Algebraic) -> Limited<bool> {
        let number = number.simplified(self.budget)?;
        let whole = number.as_rational().filter(|it| it.is_integer()).map(Rational::floor);
        let is_below = |end: usize| {
            whole
                .as_ref()
                .and_then(|it| it.to_i64())
                .is_some_and(|it| (0..end as i64).contains(&it))
        };
        Ok(match leaf {
            Leaf::Basic(Sort::Real | Sort::Declared(_)) => true,
            Leaf::Basic(Sort::Int) => whole.is_some(),
            Leaf::Basic(Sort::Bool) => is_below(2),
            Leaf::Enumeration(names) => is_below(names.len()),
        })
    }

    /// A function's table, as a chain of `ite` that ends in the default.
    fn table(&mut self, of: Partial, parameters: &[Parameter], result: Sort) -> Limited<String> {
        let empty = Table::default();
        let table = self.model.tables.get(&of).unwrap_or(&empty);
        let (mut text, mut depth) = (String::new(), 0);
        'entries: for (arguments, value) in table.entries() {
            let mut tests = Vec::new();
            for ((leaf, parameter), argument) in parameters.iter().zip(arguments) {
                if !self.is_possible(leaf, argument)? {
                    continue 'entries;
                }
                tests.push(format!("(= {parameter} {})", self.number(leaf, argument)?));
            }
            let value = self.number(&Leaf::Basic(result), value)?;
            text += &format!("(ite {} {value} ", print::joined("and", tests, "true"));
            depth += 1;
        }
        Ok(text + &self.default(table, parameters, result)? + &")".repeat(depth))
    }

    fn default(
        &mut self,
        table: &Table,
        parameters: &[Parameter],
        result: Sort,
    ) -> Limited<String> {
        let (numerator, denominator) = table.default_value();
        if numerator.is_constant() {
            let value =
                &Rational::from(numerator.constant_term()) / &Rational::from(denominator.clone());
            return match result {
                Sort::Real if value.is_zero() => Ok("0.0".into()),
                _ => self.number(&Leaf::Basic(result), &value.into()),
            };
        }
        let parameter = |var: Var| match &parameters[var.index()] {
            (Leaf::Basic(Sort::Bool), text) => format!("(ite {text} 1 0)"),
            (Leaf::Enumeration(names), text) => {
                let case = |(at, name): (usize, &_)| {
                    format!("(ite (= {text} {}) {at} ", print::symbol(name))
                };
                let cases =
                    String::from_iter(names.iter().map(|name| &**name).enumerate().map(case));
                format!("{cases}0{}", ")".repeat(names.len()))
            }
            (_, text) => text.clone(),
        };
        let mut text = print::polynomial(numerator.terms(), parameter);
        if !denominator.is_one() {
            text = format!("(/ {text} {denominator})");
        }
        let is_whole =
            denominator.is_one() && parameters.iter().all(|it| it.0.sort() != Sort::Real);
        Ok(match result {
            Sort::Int if !is_whole => format!("(to_int {text})"),
            Sort::Bool => format!("(distinct {text} 0)"),
            _ => text,
        })
    }

    pub fn function(&mut self, name: &str, declared: &Uninterpreted) -> Limited<String> {
        let (symbols, mut parameters, mut heads) = (&self.script.symbols, Vec::new(), Vec::new());
        for (at, argument) in declared.arguments.iter().enumerate() {
            let name = self.unused(format!("x!{at}"));
            heads.push(format!("({name} {})", symbols.type_name(argument)));
            parameters.extend(argument.leaves().into_iter().zip(argument.selections(name)));
        }
        let (mut functions, mut leaves) = (declared.functions.iter(), Vec::new());
        let mut next = |sort| {
            let function = *functions.next().expect("a function for each unknown");
            self.table(Partial::Declared(function), &parameters, sort)
        };
        for leaf in declared.result.leaves() {
            leaves.push(match leaf {
                Leaf::Basic(sort) => next(sort)?,
                Leaf::Enumeration(names) => {
                    let (last, others) = names.split_last().expect("it has a constructor");
                    let mut text = String::new();
                    for name in others {
                        text += &format!("(ite {} {} ", next(Sort::Bool)?, print::symbol(name));
                    }
                    text + &print::symbol(last) + &")".repeat(others.len())
                }
            });
        }
        let (name, result) = (print::symbol(name), symbols.type_name(&declared.result));
        let body = declared.result.assemble(&mut leaves.into_iter());
        Ok(format!("(define-fun {name} ({}) {result} {body})", heads.join(" ")))
    }

    /// The definition that says what the model has chosen where a built-in function has no value of
    /// its own. SMT-COMP's validator wants the function itself defined.
    pub fn choices(&mut self, function: Partial) -> Limited<Option<String>> {
        let Some((mut name, sort, divides)) = function.signature() else { return Ok(None) };
        let mut body = self.table(function, &[(Leaf::Basic(sort), "x!0".into())], sort)?;
        if divides && self.notation == Notation::Smtcomp {
            name.pop();
            let zero = if sort == Sort::Int { "0" } else { "0.0" };
            body = format!("(ite (= x!1 {zero}) {body} ({name} x!0 x!1))");
        }
        let (name, divisor) = (self.unused(name), divides.then(|| format!(" (x!1 {sort:?})")));
        let divisor = divisor.unwrap_or_default();
        Ok(Some(format!("(define-fun {name} ((x!0 {sort:?}){divisor}) {sort:?} {body})")))
    }
}
