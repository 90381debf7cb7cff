//! The grammar of terms: `3x^2 - y/2`, `sqrt(1 + |x|)`, `if x > 0 then x else 0`.

use super::parser::{Operand, Parsed, Parser, Value, Within};
use super::polynomial::check_size;
use super::token::{Fault, Token};
use super::words::JOINTS;
use crate::number::{Rational, Relation};
use crate::term::{Op, Sort, Term};

const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

fn operand<'a>(term: Term, position: usize) -> Operand<'a> {
    Operand { value: Value::Term(term), position }
}

impl<'a> Parser<'a> {
    pub fn sum(&mut self) -> Parsed<'a> {
        let (first, mut summands) = (self.product()?, Vec::new());
        while let Token::Mark(sign @ ('+' | '-')) = *self.next() {
            if summands.is_empty() {
                summands.push(self.as_number(first)?);
            }
            self.take(sign);
            let summand = self.product()?;
            let summand = self.as_number(summand)?;
            summands.push(if sign == '-' { self.negated(summand) } else { summand });
        }
        if summands.is_empty() {
            return Ok(first);
        }
        Ok(operand(self.folded(Op::Add, &summands, first.position)?, first.position))
    }

    fn product(&mut self) -> Parsed<'a> {
        let ((first, mut is_open), mut factors) = (self.factor()?, Vec::new());
        loop {
            let (position, next) = (self.position(), self.next());
            let is_written =
                self.take('*') || self.take('/') || self.take('%') || self.take_keyword("modulo");
            if !is_written && !self.begins_factor() {
                break;
            } else if !is_written && is_open {
                let message =
                    "a divisor or exponent may be meant to go on here; write * or brackets";
                return Err((position, message.into()));
            } else if factors.is_empty() {
                factors.push(self.as_number(first)?);
            }
            let (factor, has_open_exponent) = self.factor()?;
            let factor = self.as_number(factor)?;
            is_open = has_open_exponent;
            if !is_written || *next == Token::Mark('*') {
                factors.push(factor);
                continue;
            }
            is_open |= self.terms().as_number(factor).is_none();
            let args = [self.folded(Op::Mul, &factors, position)?, factor];
            let function = if *next == Token::Mark('/') { "/" } else { "mod" };
            factors = vec![self.call(function, &args, position)?];
        }
        if factors.is_empty() {
            return Ok(first);
        }
        Ok(operand(self.folded(Op::Mul, &factors, first.position)?, first.position))
    }

    /// Whether a factor follows with no `*` before it. A bar that encloses no term means `or`.
    fn begins_factor(&self) -> bool {
        match self.next() {
            Token::Name(_) | Token::Mark('(' | '[' | '{' | '√' | '∛') => true,
            Token::Keyword(word) => !JOINTS.contains(word),
            Token::Mark('|') if self.within != Within::Bars => {
                let (mut depth, mut follows_operand) = (0, false);
                for (token, _) in self.tokens {
                    match *token {
                        Token::Mark('|') if follows_operand && depth == 1 => return true,
                        Token::Mark('|') => depth += if follows_operand { -1 } else { 1 },
                        Token::Mark(mark) if !"+-*/%^,√∛()[]{}".contains(mark) => break,
                        _ => follows_operand = token.ends_operand(),
                    }
                }
                false
            }
            _ => false,
        }
    }

    /// Signs, a base and an exponent. Also tells whether there is an exponent that is no number.
    fn factor(&mut self) -> Result<(Operand<'a>, bool), Fault> {
        let (position, mut is_negative, mut is_open) = (self.position(), false, false);
        while let Token::Mark(sign @ ('+' | '-')) = *self.next() {
            self.take(sign);
            is_negative ^= sign == '-';
        }
        let mut value = self.base()?;
        if self.take('^') {
            let position = self.position();
            let exponent = self.nested(self.within, |parser| Ok(parser.factor()?.0))?;
            let args = [self.as_number(value)?, self.as_number(exponent)?];
            is_open = self.terms().as_number(args[1]).is_none();
            if is_open && matches!(value.value, Value::Name("e")) {
                self.scope.notes.insert("'e' is a variable; the exponential is exp(x)".into());
            }
            value.value = Value::Term(self.call("^", &args, position)?);
        }
        if is_negative {
            let term = self.as_number(value)?;
            value = operand(self.negated(term), position);
        }
        Ok((value, is_open))
    }

    fn base(&mut self) -> Parsed<'a> {
        let (position, token) = (self.position(), self.next());
        if let Some(&(_, close)) = BRACKETS.iter().find(|pair| self.take(pair.0)) {
            let inner = self.nested(Within::Brackets, Self::equivalence)?;
            return self.expect(close).map(|()| inner);
        }
        let term = match token {
            Token::Number(value) | Token::Scientific(value, _) if self.take_token(token) => {
                self.number(value.clone())
            }
            Token::Name(name) if self.take_token(token) => return self.named(name, position),
            &Token::Mark(mark @ ('⊤' | '⊥')) if self.take(mark) => {
                self.terms().apply(Op::Truth(mark == '⊤'), &[])
            }
            &Token::Mark(mark @ ('|' | '√' | '∛')) if self.take(mark) => {
                let (function, inner) = match mark {
                    '|' => ("abs", self.nested(Within::Bars, Self::sum)?),
                    '√' => ("sqrt", self.nested(self.within, |parser| Ok(parser.factor()?.0))?),
                    _ => ("cbrt", self.nested(self.within, |parser| Ok(parser.factor()?.0))?),
                };
                if mark == '|' {
                    self.expect('|')?;
                }
                let inner = self.as_number(inner)?;
                self.call(function, &[inner], position)?
            }
            Token::Keyword("let") => {
                let outer = self.scope.abbreviations.len();
                self.definitions()?;
                self.expect_keyword("in")?;
                let body = self.nested(self.within, Self::equivalence);
                self.scope.abbreviations.truncate(outer);
                return body;
            }
            Token::Keyword("if" | "ite") if self.take_token(token) => self.conditional(position)?,
            Token::Keyword(function) if !JOINTS.contains(function) && self.take_token(token) => {
                let args = self.arguments()?;
                self.call(function, &args, position)?
            }
            _ => return Err(self.expected("a number, a name or '('")),
        };
        Ok(operand(term, position))
    }

    fn named(&mut self, name: &'a str, position: usize) -> Parsed<'a> {
        let Some(found) = self.scope.abbreviations.iter().rfind(|known| known.name == name) else {
            return match name {
                _ if self.scope.pending.contains(name) => {
                    Err((position, format!("'{name}' is used before it is defined")))
                }
                "pi" | "π" if self.scope.has_pi => Ok(self.build(Op::Pi, &[], position)),
                _ => {
                    let length = name.chars().count();
                    if length > 2 && self.tokens[0] == (Token::Mark('('), position + length) {
                        let note =
                            format!("'{name}' is no known function, so it is read as a factor");
                        self.scope.notes.insert(note);
                    }
                    Ok(Operand { value: Value::Name(name), position })
                }
            };
        };
        let (parameters, body) = (found.parameters.clone(), found.body);
        if parameters.is_empty() {
            return Ok(operand(body, position));
        }
        let args = self.arguments()?;
        let terms = self.terms();
        if args.len() != parameters.len() {
            return Err((position, format!("'{name}' takes {} argument(s)", parameters.len())));
        } else if terms.occurs(&[body], |op| *op == Op::Exists) {
            return Err((
                position,
                format!("'{name}' cannot have both parameters and a quantifier"),
            ));
        }
        Ok(operand(terms.substitute(body, parameters.into_iter().zip(args)), position))
    }

    fn arguments(&mut self) -> Result<Vec<Term>, Fault> {
        self.expect('(')?;
        let mut args = Vec::new();
        while args.is_empty() || self.take(',') {
            let argument = self.nested(Within::List, Self::equivalence)?;
            args.push(self.as_number(argument)?);
        }
        self.expect(')').map(|()| args)
    }

    /// After the keyword: `(c, a, b)`, or `c then a else b`. A term `b` ends before a comparison.
    fn conditional(&mut self, position: usize) -> Result<Term, Fault> {
        let mut depths = self.tokens.iter().scan(0, |depth, (token, _)| {
            *depth += token.nesting();
            Some(token).filter(|_| *depth > 0).map(|token| (token, *depth))
        });
        let is_call = depths.any(|found| found == (&Token::Mark(','), 1)) && self.take('(');
        let within = if is_call { Within::List } else { Within::Brackets };
        let condition = self.nested(within, Self::equivalence)?;
        let condition = self.as_formula(condition)?;
        if is_call { self.expect(',') } else { self.expect_keyword("then") }?;
        let then = self.nested(within, Self::equivalence)?;
        if is_call { self.expect(',') } else { self.expect_keyword("else") }?;
        let within = if is_call { within } else { self.within };
        let branches = if self.is_formula(then) {
            let otherwise = self.nested(within, Self::equivalence)?;
            [self.as_formula(then)?, self.as_formula(otherwise)?]
        } else {
            let otherwise = self.nested(within, Self::sum)?;
            [self.as_number(then)?, self.as_number(otherwise)?]
        };
        if is_call {
            self.expect(')')?;
        }
        let term = self.terms().apply(Op::Ite, &[condition, branches[0], branches[1]]);
        self.scope.positions.entry(term).or_insert(position);
        Ok(term)
    }

    /// Whole numbers are of sort Int where some variable is.
    fn number(&mut self, value: Rational) -> Term {
        match value.is_integer() && self.scope.sorts.values().any(|&sort| sort == Sort::Int) {
            true => self.terms().integer(value.floor()),
            false => self.terms().number(value),
        }
    }

    fn negated(&mut self, term: Term) -> Term {
        match self.terms().as_number(term).cloned() {
            Some(value) => self.number(-value),
            None => self.terms().apply(Op::Negate, &[term]),
        }
    }

    /// A sum or a product, worked out if it has numbers only.
    fn folded(&mut self, op: Op, args: &[Term], position: usize) -> Result<Term, Fault> {
        let terms = &self.scope.script.terms;
        let Some(values) = Option::<Vec<_>>::from_iter(args.iter().map(|&a| terms.as_number(a)))
        else {
            let term = self.terms().apply(op, args);
            self.scope.positions.entry(term).or_insert(position);
            return Ok(term);
        };
        let mut value = values[0].clone();
        for &other in &values[1..] {
            check_size(0, value.bits() + other.bits(), position)?;
            value = if op == Op::Add { &value + other } else { &value * other };
        }
        Ok(self.number(value))
    }

    /// Most functions are those of scripts, some under another name.
    fn call(&mut self, function: &str, args: &[Term], position: usize) -> Result<Term, Fault> {
        let fault = |message: &str| Err((position, message.into()));
        let numbers =
            Vec::from_iter(args.iter().map(|&a| self.scope.script.terms.as_number(a).cloned()));
        let term = match (function, &numbers[..]) {
            ("/" | "div" | "mod", [_, Some(divisor)]) if divisor.is_zero() => {
                return fault("division by zero");
            }
            ("/", [Some(dividend), Some(divisor)]) => self.number(dividend / divisor),
            ("/", _) => self.terms().apply(Op::Div, args),
            ("^" | "pow", [Some(base), Some(n)])
                if n.is_integer() && !n.numerator().is_negative() =>
            {
                let n =
                    n.numerator().to_i64().and_then(|n| u32::try_from(n).ok()).unwrap_or(u32::MAX);
                check_size(0, base.bits().saturating_mul(n as usize), position)?;
                self.number(base.pow(n))
            }
            ("cbrt", [_]) => self.terms().apply(Op::NthRoot(3), args),
            ("root", [_, Some(degree)]) if degree.is_integer() && *degree > Rational::ZERO => {
                let exponent = self.terms().number(degree.reciprocal());
                self.call("^", &[args[0], exponent], position)?
            }
            ("root", _) => return fault("'root' takes a term and a positive whole number"),
            ("ceil", [_]) => {
                let negated = self.negated(args[0]);
                let floor = self.terms().apply(Op::Floor, &[negated]);
                self.negated(floor)
            }
            ("floor", [_]) => self.terms().apply(Op::Floor, args),
            // The last case is the argument, so that the sign is defined only where that is.
            ("sign" | "sgn", [_]) => [(Relation::Lt, -1), (Relation::Gt, 1)].into_iter().fold(
                args[0],
                |otherwise, (relation, sign)| {
                    let [zero, sign] = [0, sign].map(|value| self.number(value.into()));
                    let test = self.terms().apply(Op::Compare(relation), &[args[0], zero]);
                    self.terms().apply(Op::Ite, &[test, sign, otherwise])
                },
            ),
            ("cbrt" | "ceil" | "floor" | "sign" | "sgn", _) => {
                return fault(&format!("'{function}' takes 1 argument, not {}", args.len()));
            }
            _ => {
                let name = match function {
                    "ln" => "log",
                    "arctan2" => "atan2",
                    other => other,
                };
                self.scope.script.call(name, args).map_err(|message| (position, message))?
            }
        };
        self.scope.positions.entry(term).or_insert(position);
        Ok(term)
    }
}
