//! What can go wrong in a call of the library.

use super::Reason;
use crate::budget::{Budget, Limited};
use crate::typed::SyntaxError;

/// Why a call failed. The solver is as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A text could not be read.
    #[error("line {line} column {column}: {message}")]
    #[non_exhaustive]
    Parse {
        /// From 1. For [`roots`](crate::roots), each polynomial counts as a line.
        line: usize,
        /// In characters, from 1.
        column: usize,
        /// What is wrong there.
        message: String,
    },
    /// A term, or a part of one, was made in another context. Each [`Solver::new`](super::Solver::new) has its own.
    #[error("the term belongs to another solver")]
    ForeignTerm,
    /// An argument is not acceptable, for the reason given.
    #[error("{0}")]
    Invalid(String),
    /// The last check did not answer `Sat`, or the assertions have changed since.
    #[error("there is no model: the last check of these assertions must have answered sat")]
    NoModel,
    /// The last check did not answer `Unsat`, or the assertions have changed since.
    #[error("there is no core: the last check of these assertions must have answered unsat")]
    NoCore,
    /// There is no certificate, for the reason given.
    #[error("there is no certificate: {0}")]
    NoCertificate(String),
    /// The checker does not accept a certificate. The text gives its line and the reason.
    #[error("the certificate is invalid: {0}")]
    InvalidCertificate(String),
    /// The system has infinitely many real solutions.
    #[error("the system has infinitely many solutions")]
    InfinitelyManySolutions,
    /// The computation ended early.
    #[error("the computation ended early: {0:?}")]
    Stopped(Reason),
}

impl Error {
    pub(super) fn of_script(error: crate::smtlib::Error) -> Error {
        let [line, column] = [error.position.line, error.position.column].map(|n| n as usize);
        Error::Parse { line, column, message: error.message }
    }

    pub(super) fn of_polynomial(error: SyntaxError) -> Error {
        Error::Parse { line: error.index + 1, column: error.column, message: error.message }
    }

    pub(super) fn unless_finished<T>(result: Limited<T>, budget: &Budget) -> Result<T, Error> {
        result.map_err(|_| Error::Stopped(Reason::of(budget)))
    }
}
