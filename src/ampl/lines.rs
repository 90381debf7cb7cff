//! The lines of an `.nl` file, each a few words and perhaps a comment.

use super::Error;
use crate::number::{Rational, parse_decimal};

/// The lines that have words, each with its number.
pub struct Lines<'a>(std::vec::IntoIter<Line<'a>>, usize);

pub struct Line<'a> {
    pub number: usize,
    rest: &'a str,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Result<Lines<'a>, Error> {
        let all = text.split("\r\n").flat_map(|part| part.split(['\n', '\r']));
        let (mut lines, mut last) = (Vec::new(), (0, ""));
        for (line, number) in all.zip(1..) {
            let rest = line.split('#').next().unwrap_or_default().trim();
            lines.extend((!rest.is_empty()).then_some(Line { number, rest }));
            last = (number, line);
        }
        // Nothing else would show that the last number has lost some digits.
        if last.1.ends_with(|c: char| !c.is_whitespace()) && !last.1.contains('#') {
            let message =
                "the file ends inside a line, so it is truncated; if it is whole, add a line end";
            return Err(Error { line: last.0, message: message.into() });
        }
        Ok(Lines(lines.into_iter(), last.0))
    }

    pub fn remaining(&self) -> usize {
        self.0.len()
    }

    pub fn truncated(&self, missing: &str) -> Error {
        Error { line: self.1, message: format!("the file is truncated: it lacks {missing}") }
    }

    /// The next line, which is part of `what`.
    pub fn take(&mut self, what: &str) -> Result<Line<'a>, Error> {
        self.0.next().ok_or_else(|| self.truncated(&format!("the rest of {what}")))
    }
}

impl<'a> Line<'a> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error { line: self.number, message: message.into() }
    }

    /// The letter that starts a segment or an expression, with no blank after it.
    pub fn letter(&mut self) -> char {
        let mut characters = self.rest.chars();
        let letter = characters.next().unwrap_or_default();
        self.rest = characters.as_str().trim_start();
        letter
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn word(&mut self) -> Result<&'a str, Error> {
        let (word, rest) = self.rest.split_once(char::is_whitespace).unwrap_or((self.rest, ""));
        self.rest = rest.trim_start();
        if word.is_empty() { Err(self.error("a number is missing")) } else { Ok(word) }
    }

    pub fn count(&mut self) -> Result<usize, Error> {
        let word = self.word()?;
        word.parse().map_err(|_| self.error(format!("expected a whole number, not '{word}'")))
    }

    /// The index of one of `count` things.
    pub fn index(&mut self, count: usize, what: &str) -> Result<usize, Error> {
        match self.count()? {
            index if index < count => Ok(index),
            index => Err(self.error(format!("there is no {what} {index}: the header has {count}"))),
        }
    }

    pub fn number(&mut self) -> Result<Rational, Error> {
        let word = self.word()?;
        let unsigned = word.strip_prefix('+').filter(|rest| !rest.starts_with('-')).unwrap_or(word);
        let not_one = || Err(format!("expected a finite number, such as -1.5e3, not '{word}'"));
        parse_decimal(unsigned).unwrap_or_else(not_one).map_err(|why| self.error(why))
    }

    /// `None` for the infinity that leaves this side open.
    pub fn bound(&mut self, is_lower: bool) -> Result<Option<Rational>, Error> {
        let word = self.rest.split_whitespace().next().and_then(|word| word.parse::<f64>().ok());
        let is_spelled = self.rest.trim_start_matches(['-', '+']).starts_with(['i', 'I']);
        if is_spelled && word == Some(if is_lower { f64::NEG_INFINITY } else { f64::INFINITY }) {
            return self.word().map(|_| None);
        }
        self.number().map(Some)
    }

    /// Returns what has been read, if that was all.
    pub fn end<T>(&self, read: T) -> Result<T, Error> {
        if self.is_done() {
            Ok(read)
        } else {
            Err(self.error(format!("unexpected '{}'", self.rest)))
        }
    }
}
