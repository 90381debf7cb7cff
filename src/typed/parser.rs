//! The state of the recursive descent, whose depth is bounded: tokens, names and abbreviations.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::token::{Fault, Located, Token, spelling};
use crate::smtlib::Script;
use crate::term::{Op, Sort, Term, Terms};

const MAX_NESTING: usize = 100;

/// What all texts of one request share. Its terms lie in an arena of their own, in which a
/// quantifier binds the very variable that has its name outside.
#[derive(Default)]
pub struct Scope {
    pub script: Script,
    pub variables: BTreeMap<String, Term>,
    /// The sorts that are known beforehand.
    pub sorts: BTreeMap<String, Sort>,
    /// The latest is last.
    pub abbreviations: Vec<Abbreviation>,
    /// The names that a statement will define.
    pub pending: BTreeSet<String>,
    /// Whether `pi` is the constant.
    pub has_pi: bool,
    /// Where each quotient, power and application was first written.
    pub positions: FxHashMap<Term, usize>,
    pub notes: BTreeSet<String>,
}

pub struct Abbreviation {
    pub name: String,
    pub parameters: Vec<Term>,
    pub body: Term,
}

/// A name's sort is that of the place where it is first used.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Term(Term),
    Name(&'a str),
}

#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub value: Value<'a>,
    pub position: usize,
}

/// What ends the innermost list or bracket.
#[derive(Clone, Copy, PartialEq)]
pub enum Within {
    Brackets,
    /// A comma does.
    List,
    /// The bar of an absolute value does.
    Bars,
}

pub struct Parser<'a> {
    /// Never empty, since `End` is not consumed.
    pub tokens: &'a [Located],
    pub scope: &'a mut Scope,
    pub within: Within,
    pub depth: usize,
}

pub type Parsed<'a> = Result<Operand<'a>, Fault>;

impl<'a> Parser<'a> {
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.scope.script.terms
    }

    pub fn next(&self) -> &'a Token {
        &self.tokens[0].0
    }

    pub fn position(&self) -> usize {
        self.tokens[0].1
    }

    pub fn take_token(&mut self, token: &Token) -> bool {
        let found = self.next() == token;
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    pub fn take(&mut self, mark: char) -> bool {
        self.take_token(&Token::Mark(mark))
    }

    pub fn take_keyword(&mut self, word: &'static str) -> bool {
        self.take_token(&Token::Keyword(word))
    }

    pub fn take_name(&mut self) -> Result<&'a str, Fault> {
        let Token::Name(name) = self.next() else { return Err(self.expected("a name")) };
        self.tokens = &self.tokens[1..];
        Ok(name)
    }

    pub fn expect(&mut self, mark: char) -> Result<(), Fault> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    pub fn expect_keyword(&mut self, word: &'static str) -> Result<(), Fault> {
        if self.take_keyword(word) { Ok(()) } else { Err(self.expected(&format!("'{word}'"))) }
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match self.next() {
            Token::Number(_) | Token::Scientific(..) => "a number".into(),
            Token::Name(name) | Token::Quoted(name) => format!("'{name}'"),
            Token::Keyword("modulo") => "'mod'".into(),
            Token::Keyword(word) => format!("'{word}'"),
            Token::Mark(mark) => format!("'{}'", spelling(*mark)),
            Token::End => "the end".into(),
        };
        (self.position(), format!("expected {what}, but found {found}"))
    }

    /// Reads one level deeper.
    pub fn nested(&mut self, within: Within, read: fn(&mut Self) -> Parsed<'a>) -> Parsed<'a> {
        if self.depth > MAX_NESTING {
            let message = format!("nesting deeper than {MAX_NESTING} is not supported");
            return Err((self.position(), message));
        }
        let outer = std::mem::replace(&mut self.within, within);
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        self.within = outer;
        result
    }

    pub fn build(&mut self, op: Op, args: &[Term], position: usize) -> Operand<'a> {
        Operand { value: Value::Term(self.terms().apply(op, args)), position }
    }

    /// The variable of this name. If it is new, it gets the sort that is known, or else this one.
    pub fn variable(&mut self, name: &str, sort: Sort) -> Term {
        let Scope { script, variables, sorts, .. } = self.scope;
        let new = || script.terms.variable(sorts.get(name).copied().unwrap_or(sort));
        *variables.entry(name.into()).or_insert_with(new)
    }

    /// The term, of whatever sort.
    pub fn resolved(&mut self, operand: Operand, sort: Sort) -> Term {
        match operand.value {
            Value::Term(term) => term,
            Value::Name(name) => self.variable(name, sort),
        }
    }

    pub fn is_formula(&self, operand: Operand) -> bool {
        matches!(operand.value, Value::Term(term) if self.scope.script.terms.sort(term) == Sort::Bool)
    }

    pub fn as_number(&mut self, operand: Operand) -> Result<Term, Fault> {
        let term = self.resolved(operand, Sort::Real);
        if matches!(self.terms().sort(term), Sort::Real | Sort::Int) {
            return Ok(term);
        }
        Err((
            operand.position,
            match operand.value {
                Value::Name(name) => {
                    format!("'{name}' is not a number here, since it has another sort")
                }
                Value::Term(_) => "expected a number, but found a formula".into(),
            },
        ))
    }

    /// For an operand that has just been read.
    pub fn as_formula(&mut self, operand: Operand) -> Result<Term, Fault> {
        let term = self.resolved(operand, Sort::Bool);
        let is_formula = self.terms().sort(term) == Sort::Bool;
        if is_formula { Ok(term) } else { Err(self.expected("a comparison such as '>='")) }
    }
}
