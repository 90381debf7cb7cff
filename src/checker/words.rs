//! The words of one line of a certificate, and the names that earlier lines have given.

use std::iter::Peekable;
use std::str::{FromStr, SplitAsciiWhitespace};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::algebra::{Poly, Sign, Var};
use super::fault::{Checked, invalid, require, within_limit};
use super::logic::{Clause, Lit, Logic, PolyId};
use super::rules::definition::Term;
use super::rules::quantifier::{Image, Instance, Variable};

/// Reading a longer number could not be stopped in time.
const MAX_DIGITS: usize = 2_000_000;

/// Names of one kind: a letter, and a number from 1. A line can only use what is here already.
pub struct Named<T> {
    letter: char,
    items: Vec<T>,
}

impl<T> Named<T> {
    fn new(letter: char) -> Self {
        Named { letter, items: Vec::new() }
    }

    pub fn get(&self, name: &str) -> Checked<&T> {
        let number = name.strip_prefix(self.letter).and_then(|number| number.parse::<usize>().ok());
        let item = number.and_then(|number| self.items.get(number.checked_sub(1)?));
        item.map_or_else(
            || invalid(format!("'{name:.20}' is no earlier name {}…", self.letter)),
            Ok,
        )
    }

    pub fn give(&mut self, name: &str, item: T) -> Checked<()> {
        let next = format!("{}{}", self.letter, self.items.len() + 1);
        self.items.push(item);
        if name == next { Ok(()) } else { invalid(format!("the next such name is {next}")) }
    }
}

/// What a clause rests on, besides the rules that hold for all values of the variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Nothing,
    /// That the variables of the quantifiers up to this index are witnesses.
    Witnesses(usize),
    /// The script's formulas, and all witnesses.
    Script,
}

pub struct Names {
    pub reals: Named<Var>,
    pub polys: Named<Poly>,
    pub atoms: Named<Lit>,
    pub clauses: Named<(Clause, Rank)>,
    pub instances: Named<Instance>,
}

impl Names {
    pub fn has_clauses(&self) -> bool {
        !self.clauses.items.is_empty()
    }
}

impl Default for Names {
    fn default() -> Names {
        Names {
            reals: Named::new('x'),
            polys: Named::new('p'),
            atoms: Named::new('b'),
            clauses: Named::new('c'),
            instances: Named::new('i'),
        }
    }
}

pub fn number<T: FromStr>(word: &str) -> Checked<T> {
    within_limit(word.len() <= MAX_DIGITS, "a number is too long")?;
    word.parse().or_else(|_| invalid(format!("'{word:.20}' is not a number that fits here")))
}

/// Splits `a/3` in two. Without a slash the denominator is 1.
fn fraction(word: &str) -> Checked<(&str, IBig)> {
    let (numerator, denominator) = word.split_once('/').unwrap_or((word, "1"));
    let denominator = number(denominator)?;
    require(denominator > IBig::ZERO, "a denominator must be positive")?;
    Ok((numerator, denominator))
}

pub struct Words<'a> {
    rest: Peekable<SplitAsciiWhitespace<'a>>,
    pub names: &'a Names,
}

impl<'a> Words<'a> {
    pub fn new(line: &'a str, names: &'a Names) -> Self {
        Words { rest: line.split_ascii_whitespace().peekable(), names }
    }

    pub fn word(&mut self) -> Checked<&'a str> {
        self.rest.next().map_or_else(|| invalid("the line ends too soon"), Ok)
    }

    /// Takes the next word if it is this one.
    pub fn has(&mut self, word: &str) -> bool {
        self.rest.next_if_eq(&word).is_some()
    }

    pub fn expect(&mut self, word: &str) -> Checked<()> {
        if self.has(word) { Ok(()) } else { invalid(format!("'{word}' is expected")) }
    }

    pub fn end(&mut self) -> Checked<()> {
        self.rest.next().map_or(Ok(()), |word| invalid(format!("'{word:.20}' is not expected")))
    }

    /// Reads items for as long as the next word is a name with this letter, negated or not.
    pub fn each<T>(
        &mut self,
        letter: char,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let is_name = |word: &&str| {
            let number = word.trim_start_matches('-').strip_prefix(letter);
            number.is_some_and(|number| number.starts_with(|c: char| c.is_ascii_digit()))
        };
        let mut items = Vec::new();
        while self.rest.peek().is_some_and(is_name) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Reads items to the end of the line.
    pub fn all<T>(&mut self, mut item: impl FnMut(&mut Self) -> Checked<T>) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while self.rest.peek().is_some() {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn number<T: FromStr>(&mut self) -> Checked<T> {
        number(self.word()?)
    }

    pub fn rational(&mut self) -> Checked<RBig> {
        let (numerator, denominator) = fraction(self.word()?)?;
        Ok(RBig::from_parts_signed(number(numerator)?, denominator))
    }

    pub fn sign(&mut self) -> Checked<Sign> {
        match self.word()? {
            "<" => Ok(Sign::Less),
            "=" => Ok(Sign::Equal),
            ">" => Ok(Sign::Greater),
            _ => invalid("one of <, = and > is expected"),
        }
    }

    pub fn real(&mut self) -> Checked<Var> {
        self.names.reals.get(self.word()?).copied()
    }

    pub fn lit(&mut self) -> Checked<Lit> {
        let word = self.word()?;
        match word.strip_prefix('-') {
            Some(name) => Ok(!*self.names.atoms.get(name)?),
            None => self.names.atoms.get(word).copied(),
        }
    }

    fn is_at_literal(&mut self) -> bool {
        self.rest.peek().is_some_and(|word| word.starts_with(['b', '-']))
    }

    pub fn variable(&mut self) -> Checked<Variable> {
        if self.is_at_literal() {
            self.lit().map(Variable::Boolean)
        } else {
            self.real().map(Variable::Real)
        }
    }

    pub fn image(&mut self) -> Checked<Image> {
        match (self.has("true"), self.is_at_literal()) {
            (true, _) => Ok(Image::Boolean(Lit::TRUE)),
            (_, true) => self.lit().map(Image::Boolean),
            _ if self.has("false") => Ok(Image::Boolean(Lit::FALSE)),
            _ => self.term().map(Image::Real),
        }
    }

    pub fn instance(&mut self) -> Checked<&'a Instance> {
        self.names.instances.get(self.word()?)
    }

    pub fn poly(&mut self) -> Checked<&'a Poly> {
        self.names.polys.get(self.word()?)
    }

    pub fn term(&mut self) -> Checked<Term> {
        let (name, denominator) = fraction(self.word()?)?;
        Ok(Term::new(self.names.polys.get(name)?.clone(), denominator))
    }

    /// Such as `x1^2 x3`.
    pub fn powers<T>(&mut self, of: &'a Named<T>) -> Checked<Vec<(&'a T, u32)>> {
        self.each(of.letter, |words| {
            let word = words.word()?;
            let (name, exponent) = word.split_once('^').unwrap_or((word, "1"));
            let exponent = number(exponent)?;
            require(exponent > 0, "an exponent must be positive")?;
            Ok((of.get(name)?, exponent))
        })
    }

    /// A polynomial of which only the roots matter.
    pub fn curve(&mut self, logic: &mut Logic) -> Checked<PolyId> {
        intern(self.poly()?, logic)
    }
}

pub fn intern(poly: &Poly, logic: &mut Logic) -> Checked<PolyId> {
    require(poly.as_constant().is_none(), "a constant is not allowed here")?;
    Ok(logic.intern(poly.clone()))
}
