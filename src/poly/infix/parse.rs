//! Evaluates tokens to a polynomial, by recursive descent of bounded depth.

use super::token::{Fault, Token, spelling};
use crate::budget::Budget;
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};

const MAX_NESTING: usize = 100;
const MAX_DEGREE: u32 = 10_000;
const MAX_BITS: usize = 1 << 20;

pub const BRACKETS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];

/// A polynomial over a positive denominator.
#[derive(Clone)]
pub struct Fraction(pub Poly, pub Integer);

impl Fraction {
    pub fn as_number(&self) -> Option<Rational> {
        self.0.is_constant().then(|| Rational::new(self.0.constant_term(), self.1.clone()))
    }

    fn bits(&self) -> usize {
        self.0.coefficient_bits() + self.1.bits()
    }

    pub(super) fn plus(self, other: Fraction) -> Fraction {
        let common = self.1.lcm(&other.1);
        Fraction(self.0.scale(&(&common / self.1)) + other.0.scale(&(&common / other.1)), common)
    }

    pub(super) fn negated(self) -> Fraction {
        Fraction(-self.0, self.1)
    }
}

impl From<&Rational> for Fraction {
    fn from(value: &Rational) -> Fraction {
        Fraction(Poly::constant(value.numerator().clone()), value.denominator().clone())
    }
}

pub struct Parser<'a> {
    /// Never empty, since `End` is not consumed.
    pub tokens: &'a [(Token, usize)],
    pub names: &'a [String],
    pub budget: &'a Budget,
}

fn too_large(column: usize) -> Fault {
    (column, "the expansion is too large".into())
}

fn check_size(degree: u64, bits: usize, column: usize) -> Result<(), Fault> {
    if degree > MAX_DEGREE.into() {
        return Err((column, format!("a degree above {MAX_DEGREE} is not supported")));
    }
    if bits > MAX_BITS { Err(too_large(column)) } else { Ok(()) }
}

impl Parser<'_> {
    fn column(&self) -> usize {
        self.tokens[0].1
    }

    pub fn take(&mut self, mark: char) -> bool {
        let found = self.tokens[0].0 == Token::Mark(mark);
        self.tokens = &self.tokens[usize::from(found)..];
        found
    }

    pub fn expected(&self, what: &str) -> Fault {
        let found = match &self.tokens[0].0 {
            Token::Number(_) | Token::Scientific(..) => "a number".into(),
            Token::Name(name) | Token::Quoted(name) => format!("'{name}'"),
            Token::Mark(mark) => format!("'{}'", spelling(*mark)),
            Token::End => "the end".into(),
        };
        (self.column(), format!("expected {what}, but found {found}"))
    }

    pub fn equation(&mut self) -> Result<Fraction, Fault> {
        let left = self.sum(0)?;
        let value = if self.take('=') { left.plus(self.sum(0)?.negated()) } else { left };
        self.end().map(|()| value)
    }

    pub fn end(&self) -> Result<(), Fault> {
        if self.tokens[0].0 == Token::End { Ok(()) } else { Err(self.expected("an operator")) }
    }

    pub fn expect(&mut self, mark: char) -> Result<(), Fault> {
        if self.take(mark) { Ok(()) } else { Err(self.expected(&format!("'{mark}'"))) }
    }

    pub fn check_nesting(&self, depth: usize) -> Result<(), Fault> {
        let message = || format!("nesting deeper than {MAX_NESTING} is not supported");
        if depth > MAX_NESTING { Err((self.column(), message())) } else { Ok(()) }
    }

    pub fn sum(&mut self, depth: usize) -> Result<Fraction, Fault> {
        let mut sum = self.product(depth)?;
        while let Token::Mark('+' | '-') = self.tokens[0].0 {
            sum = sum.plus(self.product(depth)?);
        }
        Ok(sum)
    }

    fn product(&mut self, depth: usize) -> Result<Fraction, Fault> {
        let mut product = self.factor(depth)?;
        loop {
            let column = self.column();
            let factor = if self.take('/') {
                match self.factor(depth)?.as_number() {
                    Some(value) if value.is_zero() => Err((column, "division by zero".into())),
                    Some(value) => Ok(Fraction::from(&value.reciprocal())),
                    None => Err((column, "a polynomial can only be divided by a number".into())),
                }?
            } else if self.take('*')
                || matches!(self.tokens[0].0, Token::Name(_) | Token::Mark('(' | '[' | '{'))
            {
                self.factor(depth)?
            } else {
                return Ok(product);
            };
            let degree = product.0.total_degree() + factor.0.total_degree();
            check_size(degree.into(), product.bits() + factor.bits(), column)?;
            let poly = product.0.mul(&factor.0, self.budget).map_err(|_| too_large(column));
            product = Fraction(poly?, product.1 * factor.1);
        }
    }

    /// Signs, a base and an exponent.
    fn factor(&mut self, depth: usize) -> Result<Fraction, Fault> {
        let mut negative = false;
        while let Token::Mark(sign @ ('+' | '-')) = self.tokens[0].0 {
            self.take(sign);
            negative ^= sign == '-';
        }
        let mut value = self.base(depth)?;
        if self.take('^') {
            let column = self.column();
            let Some(exponent) = (self.factor(depth + 1)?.as_number())
                .filter(|e| e.is_integer() && !e.numerator().is_negative())
            else {
                return Err((column, "an exponent must be a whole number, 0 or more".into()));
            };
            let exponent = exponent.numerator().to_i64().and_then(|e| u32::try_from(e).ok());
            let exponent = exponent.unwrap_or(u32::MAX);
            let degree = u64::from(value.0.total_degree()) * u64::from(exponent);
            check_size(degree, value.bits().saturating_mul(exponent as usize), column)?;
            let poly = value.0.pow(exponent, self.budget).map_err(|_| too_large(column));
            value = Fraction(poly?, value.1.pow(exponent));
        }
        Ok(if negative { value.negated() } else { value })
    }

    fn base(&mut self, depth: usize) -> Result<Fraction, Fault> {
        self.check_nesting(depth)?;
        for (open, close) in BRACKETS {
            if self.take(open) {
                let inner = self.sum(depth + 1)?;
                return self.expect(close).map(|()| inner);
            }
        }
        let value = match &self.tokens[0].0 {
            Token::Scientific(_, e) if self.names.contains(&e.to_string()) => {
                let message =
                    format!("{e} is a variable, so write * before it, or else a plain decimal");
                return Err((self.column(), message));
            }
            Token::Number(value) | Token::Scientific(value, _) => value.into(),
            Token::Name(name) => match self.names.iter().position(|known| known == name) {
                Some(index) => Fraction(Poly::var(Var::new(index)), Integer::ONE),
                None if self.names.is_empty() => return Err(self.expected("a number")),
                None => return Err(self.expected(&format!("one of {}", self.names.join(", ")))),
            },
            _ => return Err(self.expected("a number, a name or '('")),
        };
        self.tokens = &self.tokens[1..];
        Ok(value)
    }
}
