//! From bytes to commands: decode, frame, mend, and let smt2parser apply the grammar.

mod colons;
mod decode;
mod frame;
mod mend;
mod plain;
mod syntax;
mod visitor;

use std::cell::RefCell;
use std::io::{self, BufReader, Cursor, Read};
use std::rc::Rc;

pub use decode::decode_all;
pub use frame::{Frame, Kind, TokenId};
use mend::listed_terms;
pub use mend::usage;
use smt2parser::CommandStream;
pub use syntax::{Command, Expr, ExprId};
use visitor::{Builder, Unexpected};

use super::Error;

/// Carries one mended command at a time to the parser, which owns its input.
#[derive(Clone, Default)]
struct Feed(Rc<RefCell<Cursor<Vec<u8>>>>);

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}

/// A new stream costs about 0.7 ms, so one lasts until an error leaves it inside a command.
struct Parser {
    stream: CommandStream<BufReader<Feed>, Builder>,
    feed: Feed,
    lines: usize,
}

pub struct Reader<R> {
    framer: frame::Framer<R>,
    colons: colons::Colons,
    parser: Option<Parser>,
    exprs: Vec<Expr>,
}

/// One command as it was read.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub frame: &'a Frame,
    pub exprs: &'a [Expr],
}

impl Syntax<'_> {
    /// The terms of a [`Command::Terms`], as they were written.
    pub fn sources(&self) -> impl Iterator<Item = String> {
        listed_terms(self.frame).into_iter().flatten().map(|tokens| self.frame.source(tokens))
    }
}

impl<R: Read> Reader<R> {
    pub fn new(source: R) -> Self {
        Reader {
            framer: frame::Framer::new(source),
            colons: Default::default(),
            parser: None,
            exprs: Vec::new(),
        }
    }

    /// `None` at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<(Syntax<'_>, Result<Command, Error>)>> {
        let Some(framed) = self.framer.next()? else { return Ok(None) };
        self.colons.separate(&mut self.framer.frame);
        let command = framed.and_then(|()| self.parse());
        Ok(Some((Syntax { frame: &self.framer.frame, exprs: &self.exprs }, command)))
    }

    fn parse(&mut self) -> Result<Command, Error> {
        let frame = Some(&self.framer.frame).filter(|frame| frame.kind(TokenId(1)) == Kind::Symbol);
        let plain = frame.and_then(|frame| plain::parse(frame, &mut self.exprs));
        plain.map_or_else(|| self.parse_fully(), Ok)
    }

    fn parse_fully(&mut self) -> Result<Command, Error> {
        let frame = &self.framer.frame;
        let head = frame.head();
        let Some(usage) = usage(head).filter(|_| frame.kind(TokenId(1)) == Kind::Symbol) else {
            return Err(frame.error(
                TokenId(1),
                match head {
                    "define-fun-rec" | "define-funs-rec" => {
                        format!("'{head}' is outside QF_NRA")
                    }
                    "(" | ")" => "expected the name of a command".into(),
                    _ => format!("unknown command '{head}'"),
                },
            ));
        };
        let parser = self.parser.get_or_insert_with(|| {
            let feed = Feed::default();
            Parser {
                stream: CommandStream::new(BufReader::new(feed.clone()), Builder::default(), None),
                feed,
                lines: 0,
            }
        });
        let mut text = Vec::with_capacity(4 * frame.len());
        mend::mend(frame, &mut text).expect("a vector takes any write");
        *parser.feed.0.borrow_mut() = Cursor::new(text);
        let command = parser.stream.next().unwrap_or(Err(Unexpected(0)));
        self.exprs = std::mem::take(&mut parser.stream.visitor_mut().exprs);
        let first_line = parser.lines;
        parser.lines += frame.len() - 1;
        command.map_err(|Unexpected(line)| {
            self.parser = None;
            let token = TokenId(line.saturating_sub(first_line));
            frame.error(token, format!("unexpected '{}' in ({head}{usage})", frame.text(token)))
        })
    }
}

/// The `:status` that a script states for its first check. It is for judging answers only.
pub fn stated_status(source: impl Read) -> io::Result<Option<String>> {
    let (mut framer, mut colons) = (frame::Framer::new(source), colons::Colons::default());
    while framer.next()?.is_some() && !framer.frame.head().starts_with("check-sat") {
        colons.separate(&mut framer.frame);
        if framer.frame.head() == "set-info" && framer.frame.text(TokenId(2)) == ":status" {
            return Ok(Some(framer.frame.text(TokenId(3)).into()));
        }
    }
    Ok(None)
}
