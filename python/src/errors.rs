//! The library's errors as exceptions.

use pyo3::exceptions::PyException;
use pyo3::{PyErr, create_exception};
use realsat::Error;

create_exception!(realsat, RealsatError, PyException, "A call failed, and changed nothing.");
create_exception!(realsat, ParseError, RealsatError, "A text could not be read.");
create_exception!(realsat, Stopped, RealsatError, "A computation reached a limit, or gave up.");
create_exception!(realsat, InvalidCertificate, RealsatError, "The checker rejects a step.");
create_exception!(realsat, InternalError, RealsatError, "A bug in realsat. Please report it.");

pub fn exception(error: Error) -> PyErr {
    match error {
        Error::Parse { .. } => ParseError::new_err(error.to_string()),
        Error::Stopped(reason) => Stopped::new_err(format!("no result: {}", reason.name())),
        Error::InvalidCertificate(_) => InvalidCertificate::new_err(error.to_string()),
        Error::ForeignTerm => RealsatError::new_err("the terms belong to different contexts"),
        _ => RealsatError::new_err(error.to_string()),
    }
}
