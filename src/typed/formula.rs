//! The grammar of statements and formulas: `forall x: x > 0 -> x^2 + b*x + c >= 0`.
//!
//! From the loosest to the tightest: a quantifier, `<->`, `->`, `or`, `and`, `not`, a comparison.

use super::Kind;
use super::parser::{Abbreviation, Operand, Parsed, Parser, Value, Within};
use super::token::{Fault, Located, Token};
use crate::number::Relation;
use crate::term::{Op, Sort, Term};

const RELATIONS: [(char, Relation); 6] = [
    ('<', Relation::Lt),
    ('≤', Relation::Le),
    ('=', Relation::Eq),
    ('≠', Relation::Ne),
    ('≥', Relation::Ge),
    ('>', Relation::Gt),
];

/// A part of a text between two `;`, or after a `where`.
pub struct Statement<'a> {
    /// They run on to the end of the text.
    pub tokens: &'a [Located],
    pub is_definition: bool,
}

pub fn statements(tokens: &[Located]) -> Vec<Statement<'_>> {
    let (mut found, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, (token, _)) in tokens.iter().enumerate() {
        depth += token.nesting();
        let separates = matches!(token, Token::Mark(';') | Token::Keyword("where"));
        if !(*token == Token::End || (separates && depth == 0)) {
            continue;
        }
        let has = |wanted| tokens[start..at].iter().any(|token| token.0 == wanted);
        let is_local = has(Token::Keyword("in"));
        let is_definition = (start > 0 && tokens[start - 1].0 == Token::Keyword("where"))
            || (!is_local && (tokens[start].0 == Token::Keyword("let") || has(Token::Mark('≔'))));
        if start < at || (*token == Token::End && found.is_empty()) {
            found.push(Statement { tokens: &tokens[start..], is_definition });
        }
        start = at + 1;
    }
    found
}

impl<'a> Parser<'a> {
    /// A statement that is no definition.
    pub fn statement(&mut self, kind: Kind) -> Result<Term, Fault> {
        let operand = self.nested(Within::Brackets, Self::equivalence)?;
        self.end_statement()?;
        match kind {
            Kind::Term => self.as_number(operand),
            Kind::Equation if !self.is_formula(operand) => {
                let sides = [self.as_number(operand)?, self.terms().number(0)];
                Ok(self.terms().apply(Op::Compare(Relation::Eq), &sides))
            }
            Kind::Formula | Kind::Equation => self.as_formula(operand),
        }
    }

    pub fn end_statement(&self) -> Result<(), Fault> {
        match self.next() {
            Token::End | Token::Mark(';') | Token::Keyword("where") => Ok(()),
            _ => Err(self.expected("an operator")),
        }
    }

    /// `d = b^2 - 4*a*c, f(t) = t^2`
    pub fn definitions(&mut self) -> Result<(), Fault> {
        self.take_keyword("let");
        loop {
            let (name, outer) = (self.take_name()?, self.scope.abbreviations.len());
            let mut parameters = Vec::new();
            if self.take('(') {
                while parameters.is_empty() || self.take(',') {
                    let (name, body) =
                        (self.take_name()?.into(), self.terms().variable(Sort::Real));
                    self.scope.abbreviations.push(Abbreviation { name, parameters: vec![], body });
                    parameters.push(body);
                }
                self.expect(')')?;
            }
            if !self.take('≔') {
                self.expect('=')?;
            }
            let body = self.nested(Within::List, Self::equivalence)?;
            let body = self.resolved(body, Sort::Real);
            self.scope.abbreviations.truncate(outer);
            self.scope.abbreviations.push(Abbreviation { name: name.into(), parameters, body });
            if !self.take(',') {
                return Ok(());
            }
        }
    }

    /// Any formula or term.
    pub fn equivalence(&mut self) -> Parsed<'a> {
        let mut left = self.implication()?;
        while *self.next() == Token::Mark('↔') {
            let first = self.as_formula(left)?;
            self.take('↔');
            let right = self.implication()?;
            let sides = [first, self.as_formula(right)?];
            left = self.build(Op::Iff, &sides, left.position);
        }
        Ok(left)
    }

    /// `a -> b -> c` is `a -> (b -> c)`.
    fn implication(&mut self) -> Parsed<'a> {
        let first = self.disjunction()?;
        let (mut last, mut parts) = (first, Vec::new());
        while *self.next() == Token::Mark('→') {
            let premise = self.as_formula(last)?;
            parts.push(self.terms().not(premise));
            self.take('→');
            last = self.disjunction()?;
        }
        self.joined(Op::Or, parts, first, last)
    }

    fn disjunction(&mut self) -> Parsed<'a> {
        let first = self.conjunction()?;
        let (mut last, mut parts) = (first, Vec::new());
        while let Token::Mark(mark @ ('∨' | '|')) = *self.next() {
            parts.push(self.as_formula(last)?);
            let position = self.position();
            if self.take(mark) && mark == '|' && self.position() == position + 1 {
                self.take('|');
            }
            last = self.conjunction()?;
        }
        self.joined(Op::Or, parts, first, last)
    }

    fn conjunction(&mut self) -> Parsed<'a> {
        let first = self.negation()?;
        let (mut last, mut parts) = (first, Vec::new());
        while let Token::Mark(mark @ ('∧' | ',')) = *self.next()
            && (mark == '∧' || self.within != Within::List)
        {
            let (comma, before) = (self.position(), self.tokens);
            let is_decimal =
                mark == ',' && matches!(before[1], (Token::Number(_), at) if at == comma + 1);
            let decimal = || (comma, "unexpected ','; decimals are written with a point".into());
            parts.push(
                self.as_formula(last)
                    .map_err(|fault| if is_decimal { decimal() } else { fault })?,
            );
            self.take(mark);
            if mark == ',' && self.listed_names() > 1 && self.ends_in_a_variable(last) {
                let message = "this list of names is ambiguous; write 'and' between comparisons";
                return Err((comma, message.into()));
            }
            last = self.negation()?;
            if is_decimal && !self.is_formula(last) {
                return Err(decimal());
            }
        }
        self.joined(Op::And, parts, first, last)
    }

    fn joined(
        &mut self,
        op: Op,
        mut parts: Vec<Term>,
        first: Operand<'a>,
        last: Operand,
    ) -> Parsed<'a> {
        if parts.is_empty() {
            return Ok(first);
        }
        parts.push(self.as_formula(last)?);
        Ok(self.build(op, &parts, first.position))
    }

    fn negation(&mut self) -> Parsed<'a> {
        let position = self.position();
        if self.take('¬') {
            let inner = self.nested(self.within, Self::negation)?;
            let inner = self.as_formula(inner)?;
            return Ok(self.build(Op::Not, &[inner], position));
        }
        let is_universal = self.take('∀');
        if !is_universal && !self.take('∃') {
            return self.comparisons();
        }
        let names = self.bound_names()?;
        let body = self.nested(self.within, Self::equivalence)?;
        let body = self.as_formula(body)?;
        let mut args = vec![if is_universal { self.terms().not(body) } else { body }];
        args.extend(names.into_iter().map(|name| self.variable(name, Sort::Real)));
        let exists = self.terms().apply(Op::Exists, &args);
        let term = if is_universal { self.terms().not(exists) } else { exists };
        Ok(Operand { value: Value::Term(term), position })
    }

    /// The names after a quantifier, up to a colon or to the next quantifier.
    fn bound_names(&mut self) -> Result<Vec<&'a str>, Fault> {
        let mut names = Vec::new();
        loop {
            match self.next() {
                Token::Name(name) if self.scope.abbreviations.iter().any(|a| a.name == *name) => {
                    return Err((self.position(), format!("'{name}' is an abbreviation")));
                }
                Token::Name(_) => {
                    let name = self.take_name()?;
                    names.extend(Some(name).filter(|name| !names.contains(name)));
                    self.take(',');
                }
                _ if names.is_empty() => return Err(self.expected("the name of a variable")),
                Token::Mark('∃' | '∀') => return Ok(names),
                _ if self.take(':') => return Ok(names),
                _ => return Err(self.expected("':' after the variables")),
            }
        }
    }

    /// The count of the names at the front, if they share a comparison as in `a, b, c > 0`.
    fn listed_names(&self) -> usize {
        let is_name = |pair: &&[Located]| matches!(pair[0].0, Token::Name(_));
        let pairs = self.tokens.chunks_exact(2).take_while(is_name);
        let mut marks =
            pairs.map(|pair| &pair[1].0).zip(1..).skip_while(|m| *m.0 == Token::Mark(','));
        let compares = |mark: &Token| RELATIONS.iter().any(|pair| *mark == Token::Mark(pair.0));
        marks.next().filter(|m| compares(m.0) && self.within != Within::List).map_or(0, |m| m.1)
    }

    /// Whether it is a comparison such as `0 < a`, which a list of names might be meant to continue.
    fn ends_in_a_variable(&self, operand: Operand) -> bool {
        let (terms, Value::Term(mut term)) = (&self.scope.script.terms, operand.value) else {
            return false;
        };
        while matches!(terms.node(term).op, Op::And | Op::Compare(_)) {
            term = *terms.node(term).args.last().expect("it has arguments");
        }
        matches!(terms.node(term).op, Op::Variable(..))
    }

    /// `0 < x <= 1` is two of them, and so is `a, b > 0`.
    fn comparisons(&mut self) -> Parsed<'a> {
        let (position, mut lefts, mut parts) = (self.position(), Vec::new(), Vec::new());
        for _ in 1..self.listed_names() {
            lefts.push(self.sum()?);
            self.take(',');
        }
        lefts.push(self.sum()?);
        while let Some(&(_, relation)) = RELATIONS.iter().find(|pair| self.take(pair.0)) {
            let right = self.sum()?;
            for left in std::mem::replace(&mut lefts, vec![right]) {
                let sides = [self.as_number(left)?, self.as_number(right)?];
                parts.push(self.terms().apply(Op::Compare(relation), &sides));
            }
        }
        Ok(if parts.is_empty() { lefts[0] } else { self.build(Op::And, &parts, position) })
    }
}
