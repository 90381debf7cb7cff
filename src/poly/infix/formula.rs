//! Reads formulas as people type them: `forall x: x > 0 -> x^2 + b*x + c >= 0`.
//!
//! From the loosest to the tightest: a quantifier, `<->`, `->`, `or`, `and`, `not`, a comparison.

use super::parse::{BRACKETS, Parser};
use super::token::{Fault, Token};
use crate::number::Relation;
use crate::poly::{Poly, Var};

/// A formula is a list of these in postfix order.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Truth(bool),
    /// A polynomial compared with 0.
    Compare(Poly, Relation),
    /// A name that stands alone is a Boolean variable.
    Boolean(Var),
    Not,
    /// With the count of its operands.
    And(usize),
    Or(usize),
    Iff,
    /// Binds the variables in one formula, whatever they mean outside it.
    Exists(Vec<Var>),
}

const RELATIONS: [(char, Relation); 6] = [
    ('<', Relation::Lt),
    ('≤', Relation::Le),
    ('=', Relation::Eq),
    ('≠', Relation::Ne),
    ('≥', Relation::Ge),
    ('>', Relation::Gt),
];

type Operand<'a> = fn(&mut Parser<'a>, usize, &mut Vec<Item>) -> Result<(), Fault>;

impl<'a> Parser<'a> {
    pub fn whole_formula(&mut self) -> Result<Vec<Item>, Fault> {
        let mut items = Vec::new();
        self.formula(0, &mut items)?;
        self.end().map(|()| items)
    }

    fn formula(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        self.implication(depth, out)?;
        while self.take('↔') {
            self.implication(depth, out)?;
            out.push(Item::Iff);
        }
        Ok(())
    }

    /// `a -> b -> c` is `a -> (b -> c)`.
    fn implication(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        let mut count = 1;
        self.disjunction(depth, out)?;
        while self.take('→') {
            out.push(Item::Not);
            self.disjunction(depth, out)?;
            count += 1;
        }
        out.extend((count > 1).then_some(Item::Or(count)));
        Ok(())
    }

    fn disjunction(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        self.joined(&['∨'], Item::Or, Self::conjunction, depth, out)
    }

    fn conjunction(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        self.joined(&['∧', ','], Item::And, Self::unary, depth, out)
    }

    fn joined(
        &mut self,
        marks: &[char],
        join: fn(usize) -> Item,
        operand: Operand<'a>,
        depth: usize,
        out: &mut Vec<Item>,
    ) -> Result<(), Fault> {
        let mut count = 1;
        operand(self, depth, out)?;
        while marks.iter().any(|&mark| self.take(mark)) {
            operand(self, depth, out)?;
            count += 1;
        }
        out.extend((count > 1).then(|| join(count)));
        Ok(())
    }

    fn unary(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        self.check_nesting(depth)?;
        if let [(Token::Name(name), _), (next, _), ..] = self.tokens
            && matches!(next, Token::End | Token::Mark('∧' | '∨' | '→' | '↔' | ')'))
        {
            let index = self.names.iter().position(|known| known == name);
            out.push(Item::Boolean(Var::new(index.expect("every name is listed"))));
            self.tokens = &self.tokens[1..];
            return Ok(());
        }
        let Token::Mark(mark) = self.tokens[0].0 else { return self.comparisons(depth, out) };
        match mark {
            '⊤' | '⊥' if self.take(mark) => out.push(Item::Truth(mark == '⊤')),
            '¬' if self.take(mark) => {
                self.unary(depth + 1, out)?;
                out.push(Item::Not);
            }
            '∃' | '∀' if self.take(mark) => {
                let (vars, dual) = (self.bound()?, (mark == '∀').then_some(Item::Not));
                self.formula(depth + 1, out)?;
                out.extend(dual.clone().into_iter().chain([Item::Exists(vars)]).chain(dual));
            }
            _ => match BRACKETS.iter().find(|pair| pair.0 == mark && self.opens_formula()) {
                Some(&(_, close)) => {
                    self.take(mark);
                    self.formula(depth + 1, out)?;
                    self.expect(close)?;
                }
                None => self.comparisons(depth, out)?,
            },
        }
        Ok(())
    }

    /// Whether the bracket at the front holds more than a polynomial.
    fn opens_formula(&self) -> bool {
        let mut open = 0;
        for (token, _) in self.tokens {
            match *token {
                Token::Mark('(' | '[' | '{') => open += 1,
                Token::Mark(')' | ']' | '}') if open == 1 => break,
                Token::Mark(')' | ']' | '}') => open -= 1,
                Token::Mark(mark) if !"+-*/^".contains(mark) => return true,
                _ => {}
            }
        }
        false
    }

    /// The names after a quantifier, up to a colon or to the next quantifier.
    fn bound(&mut self) -> Result<Vec<Var>, Fault> {
        let mut vars = Vec::new();
        loop {
            match &self.tokens[0].0 {
                Token::Name(name) => {
                    let index = self.names.iter().position(|known| known == name);
                    vars.push(Var::new(index.expect("every name is listed")));
                    self.tokens = &self.tokens[1..];
                    self.take(',');
                }
                _ if vars.is_empty() => return Err(self.expected("the name of a variable")),
                Token::Mark('∃' | '∀') => return Ok(vars),
                _ if self.take(':') => return Ok(vars),
                _ => return Err(self.expected("':' after the variables")),
            }
        }
    }

    /// `0 < x <= 1` is two of them.
    fn comparisons(&mut self, depth: usize, out: &mut Vec<Item>) -> Result<(), Fault> {
        let (mut left, mut count) = (self.sum(depth)?, 0);
        while let Some(&(_, relation)) = RELATIONS.iter().find(|pair| self.take(pair.0)) {
            let right = self.sum(depth)?;
            out.push(Item::Compare(left.plus(right.clone().negated()).0, relation));
            (left, count) = (right, count + 1);
        }
        if count == 0 {
            return Err(self.expected("a comparison such as '>='"));
        }
        out.extend((count > 1).then_some(Item::And(count)));
        Ok(())
    }
}
