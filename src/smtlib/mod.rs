//! SMT-LIB 2.6: reads commands, keeps their state, and prints responses.

mod builtin;
pub mod conditions;
mod datatype;
mod declare;
mod derived;
mod elaborate;
pub mod elimination;
mod extensions;
mod foreign;
mod fragment;
mod lexicon;
mod model;
mod objectives;
mod options;
pub mod print;
mod read;
mod script;
mod session;
mod symbols;
mod write;

pub use extensions::MAX_EXPONENT;
pub use options::Diagnostics;
pub use print::Notation;
pub use read::decode_all;
pub use read::stated_status;
pub use script::Script;
pub use session::{Best, Config, Failure, Progress, Session, refutation};
pub use symbols::Symbol;
pub use write::{write, write_problem};

/// A position in the input. Both numbers count from 1, and a column is a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {} column {}: {message}", position.line, position.column)]
pub struct Error {
    pub position: Position,
    pub message: String,
}
