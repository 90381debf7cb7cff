//! A model as a script. A point at which an expression is undefined is infeasible, so each
//! expression brings the condition under which it is defined.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Error;
use super::read::{Body, Model, Range, Token};
use crate::number::{Elementary, Rational};
use crate::optimise::{Goal, Objective, Sense};
use crate::smtlib::{Script, write_problem};
use crate::sort::StableSort;
use crate::term::{Op, Sort, Term};

/// The most members of a special ordered set, which means a clause for each pair.
const MAX_SET: usize = 1_000;

pub fn variable_name(index: usize) -> String {
    format!("x{index}")
}

#[derive(Clone, Copy)]
struct Value {
    term: Term,
    /// `None` if it is defined everywhere.
    domain: Option<Term>,
}

struct Translator<'a> {
    model: &'a Model,
    script: Script,
    variables: FxHashMap<usize, Value>,
}

impl Model {
    /// The script that optimises the first objective, or else the constant 0.
    pub fn to_script(&self) -> Result<Vec<u8>, Error> {
        let mut t =
            Translator { model: self, script: Script::default(), variables: FxHashMap::default() };
        let mut asserted = Vec::new();
        for (index, (&is_integer, bounds)) in self.is_integer.iter().zip(&self.bounds).enumerate() {
            let sort = if is_integer { Sort::Int } else { Sort::Real };
            let term = t.script.constant(&variable_name(index), sort).expect("the name is new");
            t.variables.insert(index, Value { term, domain: None });
            asserted.extend(t.within(term, bounds));
        }
        for (index, body) in &self.defined {
            let value = t.body(body)?;
            t.variables.insert(*index, value);
        }
        for (body, range) in self.constraints.iter().zip(&self.ranges) {
            let Value { term, domain } = t.body(body)?;
            asserted.extend(domain.into_iter().chain(t.within(term, range)));
        }
        for body in &self.logical {
            let Value { term, domain } = t.expression(body)?;
            asserted.extend(domain.into_iter().chain([t.truth(term)]));
        }
        asserted.extend(t.special_ordered_sets()?);
        let (Value { term, domain }, sense) = match self.objectives.first() {
            Some((body, sense)) => (t.body(body)?, *sense),
            None => (Value { term: t.script.terms.number(0), domain: None }, None),
        };
        asserted.extend(domain);
        let goal = Goal::Optimise(Objective { term, sense: sense.unwrap_or(Sense::Minimise) });
        let mut text = Vec::new();
        write_problem(&t.script, &asserted, &[goal], &mut text).expect("memory takes any write");
        Ok(text)
    }
}

impl Translator<'_> {
    /// For arguments that fit.
    fn call(&mut self, name: &str, args: &[Term]) -> Term {
        self.script.call(name, args).expect("the arguments fit")
    }

    fn compare(&mut self, term: Term, relation: &str, bound: impl Into<Rational>) -> Term {
        let bound = self.script.terms.number(bound);
        self.call(relation, &[term, bound])
    }

    fn truth(&mut self, term: Term) -> Term {
        if self.script.terms.sort(term) == Sort::Bool {
            term
        } else {
            self.compare(term, "distinct", 0)
        }
    }

    fn number(&mut self, term: Term) -> Term {
        if self.script.terms.sort(term) != Sort::Bool {
            return term;
        }
        let [one, zero] = [1, 0].map(|value| self.script.terms.number(value));
        self.call("ite", &[term, one, zero])
    }

    fn all(&mut self, conditions: impl IntoIterator<Item = Option<Term>>) -> Option<Term> {
        let conditions = Vec::from_iter(conditions.into_iter().flatten());
        (!conditions.is_empty()).then(|| self.call("and", &conditions))
    }

    fn within(&mut self, term: Term, range: &Range) -> Vec<Term> {
        if let Some(index) = range.complements {
            let (variable, bounds) = (self.variables[&index].term, &self.model.bounds[index]);
            let mut cases = vec![self.compare(term, "=", 0)];
            for (bound, relation) in [(&bounds.low, ">="), (&bounds.high, "<=")] {
                let Some(bound) = bound else { continue };
                let both =
                    [self.compare(variable, "=", bound.clone()), self.compare(term, relation, 0)];
                cases.push(self.call("and", &both));
            }
            return vec![self.call("or", &cases)];
        }
        let sides = match range.low == range.high {
            true => &[(&range.low, "=")][..],
            false => &[(&range.low, ">="), (&range.high, "<=")],
        };
        let side = |&(bound, relation): &(&Option<Rational>, _)| {
            Some(self.compare(term, relation, bound.clone()?))
        };
        sides.iter().filter_map(side).collect()
    }

    /// In a set with a positive `sosno`, at most one variable is not 0. In one with a negative
    /// number two may be, if they are neighbours by `ref`.
    fn special_ordered_sets(&mut self) -> Result<Vec<Term>, Error> {
        let (suffixes, mut clauses) = (&self.model.suffixes, Vec::new());
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for (index, set) in suffixes.get("sosno").into_iter().flatten().filter(|it| !it.1.is_zero())
        {
            let weight = suffixes.get("ref").and_then(|weights| weights.get(index));
            sets.entry(set).or_default().push((weight.unwrap_or(&Rational::ZERO).clone(), index));
        }
        for (set, mut members) in sets {
            if members.len() > MAX_SET {
                let message = format!("the special ordered set {set} has over {MAX_SET} members");
                return Err(Error { line: 1, message });
            }
            members.stable_sort();
            let is_zero = Vec::from_iter(
                members.iter().map(|it| self.compare(self.variables[it.1].term, "=", 0)),
            );
            let distance = if *set < Rational::ZERO { 2 } else { 1 };
            for (at, &first) in is_zero.iter().enumerate() {
                let others = is_zero.iter().skip(at + distance);
                clauses.extend(others.map(|&second| self.call("or", &[first, second])));
            }
        }
        Ok(clauses)
    }

    fn body(&mut self, body: &Body) -> Result<Value, Error> {
        let Value { term, domain } = self.expression(body)?;
        let (mut summands, mut domains) = (vec![self.number(term)], vec![domain]);
        for (index, coefficient) in body.linear.iter().filter(|it| !it.1.is_zero()) {
            let (factor, variable) =
                (self.script.terms.number(coefficient.clone()), self.variables[index]);
            summands.push(self.call("*", &[factor, variable.term]));
            domains.push(variable.domain);
        }
        Ok(Value { term: self.call("+", &summands), domain: self.all(domains) })
    }

    fn expression(&mut self, body: &Body) -> Result<Value, Error> {
        let mut stack = Vec::new();
        for (token, line) in body.expression.iter().rev() {
            let value = match *token {
                Token::Number(ref number) => {
                    Value { term: self.script.terms.number(number.clone()), domain: None }
                }
                Token::Variable(index) => self.variables[&index],
                Token::Operator(name, count) => {
                    let operands = Vec::from_iter(stack.drain(stack.len() - count..).rev());
                    self.operation(name, &operands)
                        .map_err(|message| Error { line: *line, message })?
                }
            };
            stack.push(value);
        }
        Ok(stack[0])
    }

    fn operation(&mut self, name: &str, operands: &[Value]) -> Result<Value, String> {
        let is_logical = ["and", "or", "not", "iff", "implies-else"].contains(&name);
        let args = Vec::from_iter(operands.iter().enumerate().map(|(at, operand)| {
            let is_truth = is_logical || (name, at) == ("ite", 0);
            if is_truth { self.truth(operand.term) } else { self.number(operand.term) }
        }));
        // An operand that is not evaluated may be undefined.
        let mut domains = Vec::from_iter(operands.iter().map(|operand| operand.domain));
        for at in (1..args.len()).filter(|&at| operands[at].domain.is_some()) {
            let skipped = match (name, at) {
                ("and", _) | ("ite" | "implies-else", 1) => {
                    let earlier = self.call("and", &args[..at]);
                    self.call("not", &[earlier])
                }
                ("or", _) => self.call("or", &args[..at]),
                ("ite" | "implies-else", _) => args[0],
                _ => continue,
            };
            domains[at] = domains[at].map(|domain| self.call("or", &[skipped, domain]));
        }
        let term = self.term(name, &args)?;
        domains.push(self.domain(name, &args));
        Ok(Value { term, domain: self.all(domains) })
    }

    fn term(&mut self, name: &str, args: &[Term]) -> Result<Term, String> {
        Ok(match (name, args) {
            ("+" | "count", []) => self.script.terms.number(0),
            ("distinct", [] | [_]) => self.call("true", &[]),
            ("count", _) => self.call("+", args),
            ("implies-else", _) => self.call("ite", args),
            ("less", _) => {
                let both = [self.call("-", args), self.script.terms.number(0)];
                self.call("max", &both)
            }
            ("ceil", _) => {
                let negated = self.call("-", args);
                let floor = self.call("to_int", &[negated]);
                self.call("-", &[floor])
            }
            // It is rounded towards 0.
            ("quotient", _) => {
                let exact = self.call("/", args);
                let (floor, ceiling) =
                    (self.call("to_int", &[exact]), self.term("ceil", &[exact])?);
                let is_negative = self.compare(exact, "<", 0);
                self.call("ite", &[is_negative, ceiling, floor])
            }
            ("fmod", &[dividend, divisor]) => {
                let quotient = self.term("quotient", args)?;
                let multiple = self.call("*", &[divisor, quotient]);
                self.call("-", &[dividend, multiple])
            }
            // A general power is evaluated by radicals, whose degrees grow as a search closes in.
            ("^", &[base, exponent]) => {
                let (power, terms) = (self.script.call(name, args)?, &self.script.terms);
                let is_exponential = terms.node(power).op == Op::Power
                    && terms.as_number(base).is_some_and(|base| *base > Rational::ZERO)
                    && terms.theory(&[exponent]).is_none();
                if !is_exponential {
                    return Ok(power);
                }
                let factors = [exponent, self.call("log", &[base])];
                let product = self.call("*", &factors);
                self.call("exp", &[product])
            }
            ("log10", _) => {
                let ten = self.script.terms.number(10);
                let both = [self.call("log", args), self.call("log", &[ten])];
                self.call("/", &both)
            }
            _ => self.script.call(name, args)?,
        })
    }

    /// Where C's function of this name has a finite value.
    fn domain(&mut self, name: &str, args: &[Term]) -> Option<Term> {
        let comparisons: &[(&str, i32)] = match (name, args) {
            ("/" | "fmod" | "quotient", &[_, divisor]) => {
                let is_safe = self.script.terms.as_number(divisor).is_some_and(|it| !it.is_zero());
                return (!is_safe).then(|| self.compare(divisor, "distinct", 0));
            }
            ("^", &[base, exponent]) => return self.domain_of_power(base, exponent),
            ("tan", _) => {
                let cosine = self.call("cos", args);
                return Some(self.compare(cosine, "distinct", 0));
            }
            ("atan2", &[y, x]) => {
                let either = [y, x].map(|it| self.compare(it, "distinct", 0));
                return Some(self.call("or", &either));
            }
            ("sqrt", _) => &[(">=", 0)],
            ("log" | "log10", _) => &[(">", 0)],
            ("asin" | "acos", _) => &[(">=", -1), ("<=", 1)],
            ("atanh", _) => &[(">", -1), ("<", 1)],
            ("acosh", _) => &[(">=", 1)],
            _ => &[],
        };
        let each =
            Vec::from_iter(comparisons.iter().map(|it| Some(self.compare(args[0], it.0, it.1))));
        self.all(each)
    }

    /// A negative base needs a whole exponent, and 0 one that is not negative.
    fn domain_of_power(&mut self, base: Term, exponent: Term) -> Option<Term> {
        if let Some(exponent) = self.script.terms.as_number(exponent) {
            let relation = match (exponent.is_integer(), *exponent < Rational::ZERO) {
                (true, false) => return None,
                (true, true) => "distinct",
                (false, false) => ">=",
                (false, true) => ">",
            };
            return Some(self.compare(base, relation, 0));
        }
        let not_a_pole = [self.compare(base, "distinct", 0), self.compare(exponent, ">=", 0)];
        let not_a_pole = self.call("or", &not_a_pole);
        // The test for a whole number would bring integers into a continuous model.
        let is_real = (!self.is_never_negative(base)).then(|| {
            let either = [self.compare(base, ">=", 0), self.call("is_int", &[exponent])];
            self.call("or", &either)
        });
        self.all([Some(not_a_pole), is_real])
    }

    fn is_never_negative(&self, term: Term) -> bool {
        let least = match self.script.terms.node(term).op {
            Op::Elementary(Elementary::Exp) => return true,
            Op::Variable(_, index) => self.model.bounds[index as usize].low.as_ref(),
            _ => self.script.terms.as_number(term),
        };
        least.is_some_and(|least| *least >= Rational::ZERO)
    }
}
