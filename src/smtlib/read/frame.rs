//! Cuts the input into top-level commands, and those into tokens with their positions.
//!
//! It never looks past a command's last parenthesis, so a client on a pipe gets its response. A
//! faulty command is skipped as a whole, which is how the next one still runs.

use std::io::{self, Read};
use std::ops::Range;
use std::time::Duration;

use super::decode::Decoder;
use super::skim::{Edge, Skim, is_silent, is_statement};
use crate::budget::Budget;
use crate::smtlib::{Error, Position, lexicon};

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
    position: Position,
}

/// The tokens of one command. Their texts have no bars and no quotes.
#[derive(Default)]
pub struct Frame {
    text: String,
    tokens: Vec<Token>,
    /// The count of statements that were passed over. Unless it is 0, the tokens only start the first.
    pub skimmed: usize,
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

    /// Starts a keyword at each of these ascending positions: a word, and an offset in its text.
    pub fn cut_off_keywords(&mut self, cuts: &[(TokenId, usize)]) {
        if cuts.is_empty() {
            return;
        }
        let (mut cuts, mut start) = (cuts.iter().peekable(), 0);
        for (at, mut token) in std::mem::take(&mut self.tokens).into_iter().enumerate() {
            let column = token.position.column;
            while let Some((_, offset)) = cuts.next_if(|(word, _)| word.0 == at) {
                self.tokens.push(Token { end: start + offset, ..token });
                let width = self.text[start..start + offset].chars().count() as u32;
                (token.kind, token.position.column) = (Kind::Keyword, column.saturating_add(width));
            }
            start = token.end;
            self.tokens.push(token);
        }
    }

    /// The command's name.
    pub fn head(&self) -> &str {
        self.text(TokenId(1))
    }

    /// Whether the command adds to what is declared or asserted.
    pub fn is_statement(&self) -> bool {
        self.kind(TokenId(1)) == Kind::Symbol && is_statement(self.head().as_bytes())
    }

    /// Whether the command has no response, unless it fails or success is printed.
    pub fn is_silent(&self) -> bool {
        is_silent(self.head().as_bytes())
    }

    pub fn error(&self, TokenId(at): TokenId, message: impl Into<String>) -> Error {
        Error { position: self.tokens[at.min(self.len() - 1)].position, message: message.into() }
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

pub struct Framer<'a> {
    decoder: Decoder<'a>,
    buffer: String,
    read: usize,
    position: Position,
    after_carriage_return: bool,
    pub frame: Frame,
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}')
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || !(is_blank(c) || matches!(c, '(' | ')' | ';' | '"' | '|'))
}

impl<'a> Framer<'a> {
    pub fn new(source: Box<dyn Read + 'a>) -> Self {
        let position = Position { line: 1, column: 1 };
        Framer {
            decoder: Decoder::new(source),
            buffer: String::new(),
            read: 0,
            position,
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
                self.position = Position { line: self.position.line.saturating_add(1), column: 1 }
            }
            '\u{FEFF}' => {}
            _ => self.position.column = self.position.column.saturating_add(1),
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

    /// The same for the rest of a word. Most are plain ASCII, and are copied in one piece.
    #[inline]
    fn take_word(&mut self) -> io::Result<()> {
        let rest = &self.buffer[self.read..];
        let is_plain =
            |byte: u8| byte.is_ascii_graphic() && !matches!(byte, b'(' | b')' | b';' | b'"' | b'|');
        let length = rest.bytes().take_while(|&byte| is_plain(byte)).count();
        self.frame.text.push_str(&rest[..length]);
        self.read += length;
        self.position.column = self.position.column.saturating_add(length as u32);
        self.take_while(true, is_in_word).map(drop)
    }

    /// Passes over the rest of this statement, and over those that follow it and have arrived.
    fn skim(&mut self, depth: usize) -> io::Result<()> {
        self.frame.tokens.truncate(2);
        self.frame.text.truncate(self.frame.tokens[1].end);
        self.frame.tokens.shrink_to_fit();
        let mut skim = Skim::new(depth);
        while self.peek()?.is_some() {
            let end = skim.feed(&self.buffer.as_bytes()[self.read..]);
            self.advance_to(end.map_or(self.buffer.len(), |length| self.read + length));
            if end.is_some() {
                break;
            }
        }
        self.frame.skimmed = skim.count;
        Ok(())
    }

    /// Finds the first command that is not silent, beyond `skipped` bytes of what is still unread. It
    /// gives its text after the parenthesis, and the bytes up to its end. All stays unread.
    pub fn look_ahead(&mut self, skipped: usize) -> io::Result<Option<(&str, usize)>> {
        let (mut skim, mut more) = (Skim::outside(), String::new());
        let (mut start, mut from) = (0, self.read + skipped);
        loop {
            for (at, &byte) in self.buffer.as_bytes().iter().enumerate().skip(from) {
                match skim.step(byte) {
                    Some(Edge::Start) => start = at + 1,
                    Some(Edge::End)
                        if !is_silent(self.buffer.as_bytes()[start..at].trim_ascii_start()) =>
                    {
                        return Ok(Some((self.buffer[start..at].trim(), at + 1 - self.read)));
                    }
                    Some(Edge::End) | None => {}
                }
            }
            from = self.buffer.len();
            self.decoder.refill(&mut more)?;
            if more.is_empty() {
                return Ok(None);
            }
            self.buffer += &more;
        }
    }

    /// Like [`Self::advance`] for each character up to there, but whole lines are only counted.
    fn advance_to(&mut self, end: usize) {
        let text = &self.buffer[self.read..end];
        if let Some(last) = text.rfind('\n').filter(|&last| last > 0) {
            let (lines, mut breaks) = (&text.as_bytes()[..=last], 0);
            breaks += usize::from(lines[0] == b'\n' && !self.after_carriage_return);
            let pairs = lines.iter().zip(&lines[1..]);
            breaks += pairs.filter(|&(&a, &b)| (a == b'\r') | (b == b'\n')).count();
            self.position =
                Position { line: self.position.line.saturating_add(breaks as u32), column: 1 };
            (self.read, self.after_carriage_return) = (self.read + last + 1, false);
        }
        let rest = &self.buffer[self.read..end];
        if rest.is_ascii() && !rest.contains('\n') && !rest.contains('\r') && !rest.is_empty() {
            self.position.column = self.position.column.saturating_add(rest.len() as u32);
            (self.read, self.after_carriage_return) = (end, false);
        }
        while let Some(c) = self.buffer[self.read..end].chars().next() {
            self.advance(c);
        }
    }

    /// How long it has waited for input since the last call.
    pub fn take_waiting_time(&mut self) -> Duration {
        std::mem::take(&mut self.decoder.waited)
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

    /// Fills `self.frame` with the next command. `None` at the end of the input. Once the budget is
    /// gone, statements are passed over.
    pub fn next(&mut self, budget: &Budget) -> io::Result<Option<Result<(), Error>>> {
        self.frame.text.clear();
        self.frame.tokens.clear();
        self.frame.skimmed = 0;
        let (mut depth, mut fault) = (0, None);
        while let Some(first) = self.take_while(false, is_blank)? {
            let position = self.position;
            let error = move |message: String| Error { position, message };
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
                    _ => self.take_word()?,
                }
            }
            if depth > MAX_DEPTH && fault.is_none() {
                fault = Some(error(format!("nesting deeper than {MAX_DEPTH} is not supported")));
            }
            if fault.is_none() {
                self.frame.tokens.push(Token { kind, end: self.frame.text.len(), position });
            }
            if depth == 0 {
                return Ok(Some(fault.map_or(Ok(()), Err)));
            }
            if budget.spend(8).is_err() && self.frame.is_statement() {
                return self.skim(depth).map(|()| Some(Ok(())));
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
