//! AMPL's solver protocol: a model comes as an `.nl` file, and its solution goes back as a `.sol` file.
//!
//! The formats are those of Gay, "Writing .nl Files" (2005) and "Hooking Your Solver to AMPL" (1997).

mod lines;
mod operators;
mod read;
mod solution;
mod translate;

pub use read::{Model, foreign_format};
pub use solution::Status;
pub use translate::variable_name;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct Error {
    pub line: usize,
    pub message: String,
}

#[cfg(test)]
mod tests;
