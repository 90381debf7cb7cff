//! From bytes to commands: decode, frame, mend, and let smt2parser apply the grammar.

mod colons;
mod decode;
mod frame;
mod mend;
mod plain;
mod skim;
mod syntax;
mod visitor;

use std::cell::RefCell;
use std::io::{self, BufReader, Cursor, Read};
use std::rc::Rc;
use std::time::Duration;

pub use decode::decode_all;
pub use frame::{Frame, Kind, TokenId};
use mend::listed_terms;
pub use mend::usage;
use smt2parser::CommandStream;
pub use syntax::{Command, Expr, ExprId};
use visitor::{Builder, Unexpected};

use super::Error;
use crate::budget::Budget;

/// The error for a statement whose budget has stopped.
pub const STOPPED: &str = "reading was stopped by a limit";

/// Carries one mended command at a time to the parser, which owns its input. It ends early if
/// the budget does.
#[derive(Clone, Default)]
struct Feed(Rc<RefCell<Load>>);

type Load = (Cursor<Vec<u8>>, Rc<Budget>);

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (text, budget) = &mut *self.0.borrow_mut();
        let length = text.read(buffer)?;
        Ok(budget.spend(10 * length).map_or(0, |()| length))
    }
}

/// A new stream costs about 0.7 ms, so one lasts until an error leaves it inside a command.
struct Parser {
    stream: CommandStream<BufReader<Feed>, Builder>,
    feed: Feed,
    lines: usize,
}

pub struct Reader<'a> {
    framer: frame::Framer<'a>,
    colons: colons::Colons,
    parser: Option<Parser>,
    exprs: Vec<Expr>,
    /// For statements, and for the other commands, which are read whatever happens.
    budget: Rc<Budget>,
    unlimited: Rc<Budget>,
}

/// One command as it was read.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    pub frame: &'a Frame,
    pub exprs: &'a [Expr],
    /// For the work on this command. If it has stopped, the command is a statement, and may not have
    /// been read to its end.
    pub budget: &'a Budget,
    /// How long its text was waited for.
    pub waited: Duration,
}

impl Syntax<'_> {
    /// The terms of a [`Command::Terms`], as they were written.
    pub fn sources(&self) -> impl Iterator<Item = String> {
        listed_terms(self.frame).into_iter().flatten().map(|tokens| self.frame.source(tokens))
    }
}

impl<'a> Reader<'a> {
    pub fn new(source: impl Read + 'a) -> Self {
        Reader {
            framer: frame::Framer::new(Box::new(source)),
            colons: Default::default(),
            parser: None,
            exprs: Vec::new(),
            budget: Rc::default(),
            unlimited: Rc::default(),
        }
    }

    /// From now on, statements are read until this budget is gone, and then passed over.
    pub fn set_budget(&mut self, budget: Budget) {
        self.budget = Rc::new(budget);
    }

    /// See [`Framer::look_ahead`](frame::Framer::look_ahead).
    pub fn look_ahead(&mut self, skipped: usize) -> io::Result<Option<(&str, usize)>> {
        self.framer.look_ahead(skipped)
    }

    fn budget(&self) -> &Rc<Budget> {
        if self.framer.frame.is_statement() { &self.budget } else { &self.unlimited }
    }

    /// `None` at the end of the input.
    pub fn next(&mut self) -> io::Result<Option<(Syntax<'_>, Result<Command, Error>)>> {
        let Some(framed) = self.framer.next(&self.budget)? else { return Ok(None) };
        self.colons.separate(&mut self.framer.frame);
        let command = framed.and_then(|()| self.parse());
        let (waited, budget) = (self.framer.take_waiting_time(), &**self.budget());
        Ok(Some((
            Syntax { frame: &self.framer.frame, exprs: &self.exprs, budget, waited },
            command,
        )))
    }

    fn parse(&mut self) -> Result<Command, Error> {
        let frame = Some(&self.framer.frame).filter(|frame| frame.kind(TokenId(1)) == Kind::Symbol);
        let budget = self.budget().clone();
        match frame.and_then(|frame| plain::parse(frame, &mut self.exprs, &budget)) {
            _ if budget.stopped().is_some() => Err(self.framer.frame.error(TokenId(1), STOPPED)),
            Some(command) => Ok(command),
            None => self.parse_fully(),
        }
    }

    fn parse_fully(&mut self) -> Result<Command, Error> {
        let (frame, budget) = (&self.framer.frame, self.budget().clone());
        let head = frame.head();
        let Some(usage) = usage(head).filter(|_| frame.kind(TokenId(1)) == Kind::Symbol) else {
            return Err(frame.error(
                TokenId(1),
                match head {
                    "define-fun-rec" | "define-funs-rec" => {
                        format!("recursive definitions, as by '{head}', are not supported")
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
        *parser.feed.0.borrow_mut() = (Cursor::new(text), budget.clone());
        let command = parser.stream.next().unwrap_or(Err(Unexpected(0)));
        self.exprs = std::mem::take(&mut parser.stream.visitor_mut().exprs);
        plain::add_patterns(frame, &mut self.exprs, &budget);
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
    let (mut framer, mut colons) =
        (frame::Framer::new(Box::new(source)), colons::Colons::default());
    let budget = Budget::unlimited();
    while framer.next(&budget)?.is_some() && !framer.frame.head().starts_with("check-sat") {
        colons.separate(&mut framer.frame);
        if framer.frame.head() == "set-info" && framer.frame.text(TokenId(2)) == ":status" {
            return Ok(Some(framer.frame.text(TokenId(3)).into()));
        }
    }
    Ok(None)
}
