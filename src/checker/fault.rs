//! Why a check fails, and the meter that lets a caller stop it.

use std::cell::Cell;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The certificate proves nothing, for this reason.
    Invalid(String),
    /// Checking it would go beyond one of the checker's own limits, so there is no verdict.
    Limit(String),
    /// The caller's callback asked to stop.
    Stopped,
}

impl Fault {
    /// Says where it happened.
    pub fn at(self, place: impl std::fmt::Display) -> Fault {
        match self {
            Fault::Invalid(reason) => Fault::Invalid(format!("{place}: {reason}")),
            Fault::Limit(reason) => Fault::Limit(format!("{place}: {reason}")),
            Fault::Stopped => Fault::Stopped,
        }
    }

    pub fn reason(&self) -> &str {
        match self {
            Fault::Invalid(reason) | Fault::Limit(reason) => reason,
            Fault::Stopped => "the check was stopped",
        }
    }
}

pub type Checked<T> = Result<T, Fault>;

pub fn invalid<T>(reason: impl Into<String>) -> Checked<T> {
    Err(Fault::Invalid(reason.into()))
}

pub fn require(condition: bool, reason: &str) -> Checked<()> {
    if condition { Ok(()) } else { invalid(reason) }
}

pub fn within_limit(condition: bool, reason: &str) -> Checked<()> {
    if condition { Ok(()) } else { Err(Fault::Limit(reason.into())) }
}

/// Counts work in operations on machine words, and asks the callback every so often.
pub struct Meter<'a> {
    should_stop: &'a dyn Fn() -> bool,
    work: Cell<usize>,
}

impl<'a> Meter<'a> {
    const INTERVAL: usize = 100_000;

    pub fn new(should_stop: &'a dyn Fn() -> bool) -> Self {
        Meter { should_stop, work: Cell::new(0) }
    }

    pub fn spend(&self, work: usize) -> Checked<()> {
        self.work.set(self.work.get().saturating_add(work));
        if self.work.get() >= Self::INTERVAL {
            self.work.set(0);
            if (self.should_stop)() {
                return Err(Fault::Stopped);
            }
        }
        Ok(())
    }
}
