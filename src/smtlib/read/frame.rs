//! Cuts the input into top-level commands, and those into tokens with their places.
//!
//! It never looks past a command's last parenthesis, so a client on a pipe gets its response. A
//! faulty command is skipped as a whole, which is how the next one still runs.

use std::io::{self, Read};
use std::ops::Range;

use super::decode::Decoder;
use crate::smtlib::{Error, Place, lexicon};

/// The deepest nesting of parentheses.
const MAX_DEPTH: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Open,
    Close,
    Symbol,
    /// A symbol that was written between bars.
    Quoted,
    Keyword,
    /// Starts with a digit; it may still be malformed.
    Number,
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TokenId(pub usize);

struct Token {
    kind: Kind,
    /// Where its text ends, and that of the next one starts.
    end: usize,
    place: Place,
}

/// The tokens of one command. Their texts have no bars and no quotes.
#[derive(Default)]
pub struct Frame {
    text: String,
    tokens: Vec<Token>,
}

impl Frame {
    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn kind(&self, TokenId(at): TokenId) -> Kind {
        self.tokens.get(at).map_or(Kind::Close, |token| token.kind)
    }

    pub fn text(&self, TokenId(at): TokenId) -> &str {
        let start = self.tokens[..at.min(self.len())].last().map_or(0, |token| token.end);
        self.tokens.get(at).map_or("", |token| &self.text[start..token.end])
    }

    pub fn is_name(&self, token: TokenId) -> bool {
        matches!(self.kind(token), Kind::Symbol | Kind::Quoted)
    }

    pub fn has_colon(&self) -> bool {
        self.text.contains(':')
    }

    /// Starts a keyword at each of these ascending places: a word, and an offset in its text.
    pub fn cut_off_keywords(&mut self, cuts: &[(TokenId, usize)]) {
        if cuts.is_empty() {
            return;
        }
        let (mut cuts, mut start) = (cuts.iter().peekable(), 0);
        for (at, mut token) in std::mem::take(&mut self.tokens).into_iter().enumerate() {
            let column = token.place.column;
            while let Some((_, offset)) = cuts.next_if(|(word, _)| word.0 == at) {
                self.tokens.push(Token { end: start + offset, ..token });
                let width = self.text[start..start + offset].chars().count() as u32;
                (token.kind, token.place.column) = (Kind::Keyword, column.saturating_add(width));
            }
            start = token.end;
            self.tokens.push(token);
        }
    }

    /// The command's name.
    pub fn head(&self) -> &str {
        self.text(TokenId(1))
    }

    pub fn error(&self, TokenId(at): TokenId, message: impl Into<String>) -> Error {
        Error { place: self.tokens[at.min(self.len() - 1)].place, message: message.into() }
    }

    /// The tokens of each s-expression from `start` to the end of the list that holds it.
    pub fn elements(&self, first: usize) -> Vec<Range<usize>> {
        let (mut found, mut depth, mut start) = (Vec::new(), 0, first);
        for at in first..self.len() {
            match self.tokens[at].kind {
                Kind::Open => depth += 1,
                Kind::Close if depth == 0 => break,
                Kind::Close => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                found.push(std::mem::replace(&mut start, at + 1)..at + 1);
            }
        }
        found
    }

    /// Some tokens as they were written, on one line and without comments.
    pub fn source(&self, tokens: Range<usize>) -> String {
        let mut source = String::new();
        for token in tokens.map(TokenId) {
            if !source.is_empty() && !source.ends_with('(') && self.kind(token) != Kind::Close {
                source.push(' ');
            }
            match self.kind(token) {
                Kind::Quoted => source += &format!("|{}|", self.text(token)),
                Kind::String => source += &lexicon::string(self.text(token)),
                _ => source += self.text(token),
            }
        }
        source
    }
}

pub struct Framer<R> {
    decoder: Decoder<R>,
    buffer: String,
    read: usize,
    place: Place,
    after_carriage_return: bool,
    pub frame: Frame,
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || !(is_blank(c) || matches!(c, '(' | ')' | ';' | '"' | '|'))
}

impl<R: Read> Framer<R> {
    pub fn new(source: R) -> Self {
        let place = Place { line: 1, column: 1 };
        Framer {
            decoder: Decoder::new(source),
            buffer: String::new(),
            read: 0,
            place,
            after_carriage_return: false,
            frame: Frame::default(),
        }
    }

    #[inline]
    fn peek(&mut self) -> io::Result<Option<char>> {
        if self.read == self.buffer.len() {
            self.read = 0;
            self.decoder.refill(&mut self.buffer)?;
        }
        Ok(self.buffer[self.read..].chars().next())
    }

    #[inline]
    fn advance(&mut self, c: char) {
        self.read += c.len_utf8();
        match c {
            '\n' if self.after_carriage_return => {}
            '\n' | '\r' => {
                self.place = Place { line: self.place.line.saturating_add(1), column: 1 }
            }
            '\u{FEFF}' => {}
            _ => self.place.column = self.place.column.saturating_add(1),
        }
        self.after_carriage_return = c == '\r';
    }

    /// Passes over the characters that fit, and returns the first that does not.
    #[inline]
    fn take_while(&mut self, keep: bool, fits: impl Fn(char) -> bool) -> io::Result<Option<char>> {
        loop {
            match self.peek()? {
                Some(c) if fits(c) => {
                    self.advance(c);
                    self.frame.text.extend(keep.then_some(c));
                }
                other => return Ok(other),
            }
        }
    }

    /// Reads up to the closing bar or quote. Returns whether there is one.
    fn delimited(&mut self, delimiter: char) -> io::Result<bool> {
        while self.take_while(true, |c| c != delimiter)?.is_some() {
            self.advance(delimiter);
            if delimiter == '|' || self.peek()? != Some('"') {
                return Ok(true);
            }
            self.advance('"');
            self.frame.text.push('"');
        }
        Ok(false)
    }

    /// Fills `self.frame` with the next command. `None` at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<Result<(), Error>>> {
        self.frame.text.clear();
        self.frame.tokens.clear();
        let (mut depth, mut fault) = (0, None);
        while let Some(first) = self.take_while(false, is_blank)? {
            let place = self.place;
            let error = move |message: String| Error { place, message };
            if first == ';' {
                self.take_while(false, |c| c != '\n' && c != '\r')?;
                continue;
            }
            if depth == 0 && first != '(' {
                self.take_while(true, |c| !matches!(c, '(' | ';' | '\n' | '\r'))?;
                let stray: String = self.frame.text.trim_end().chars().take(30).collect();
                return Ok(Some(Err(error(format!(
                    "expected '(' to start a command, but found '{stray}'"
                )))));
            }
            let kind = match first {
                '(' => Kind::Open,
                ')' => Kind::Close,
                '|' => Kind::Quoted,
                '"' => Kind::String,
                ':' => Kind::Keyword,
                '0'..='9' => Kind::Number,
                _ => Kind::Symbol,
            };
            self.advance(first);
            if matches!(kind, Kind::Quoted | Kind::String) {
                if !self.delimited(first)? {
                    return Ok(Some(Err(error(format!("this {first} is never closed")))));
                }
            } else {
                self.frame.text.push(first);
                match kind {
                    Kind::Open => depth += 1,
                    Kind::Close => depth -= 1,
                    _ => _ = self.take_while(true, is_in_word)?,
                }
            }
            if depth > MAX_DEPTH && fault.is_none() {
                fault = Some(error(format!("nesting deeper than {MAX_DEPTH} is not supported")));
            }
            if fault.is_none() {
                self.frame.tokens.push(Token { kind, end: self.frame.text.len(), place });
            }
            if depth == 0 {
                return Ok(Some(fault.map_or(Ok(()), Err)));
            }
        }
        let unclosed = || {
            self.frame.error(
                TokenId(0),
                format!("the input ends inside this command: {depth} ')' missing"),
            )
        };
        Ok((depth > 0).then(|| Err(fault.unwrap_or_else(unclosed))))
    }
}
