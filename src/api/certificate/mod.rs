//! Proofs of `unsat`, and their check.

#[cfg(test)]
mod tests;

use super::{Error, Limits, Reason};
use crate::checker::{Fault, Theorem, check_promptly};
use crate::settings::Settings;
use crate::smtlib::{self, Config};

/// An SMT-LIB script, and a proof that a check of it is `unsat`. Saved as two files, they are what
/// `realsat check` takes.
///
/// ```
/// use realsat::{Answer, Limits, Solver};
///
/// let mut solver = Solver::new();
/// let (x, y) = (solver.real("x")?, solver.real("y")?);
/// solver.assert(&(x.pow(2) + y.pow(2)).lt(1))?;
/// solver.assert(&(&x * &y).gt(1))?;
/// assert_eq!(solver.check(), Answer::Unsat);
/// let proved = solver.certificate()?.check(&Limits::default())?;
/// assert!(proved[0].contains("no model satisfies the assertions on lines"));
/// # Ok::<(), realsat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Certificate {
    script: String,
    proof: String,
}

impl Certificate {
    /// From texts of any origin. Nothing is known of them until [`check`](Self::check) has passed.
    pub fn new(script: impl Into<String>, proof: impl Into<String>) -> Certificate {
        Certificate { script: script.into(), proof: proof.into() }
    }

    pub(super) fn of(script: String, settings: Settings, limits: &Limits) -> Result<Self, Error> {
        let config = Config { settings, limits: limits.as_of_now(), ..Config::default() };
        let proof = smtlib::refutation(&script, config).map_err(|short| match short.reason {
            Reason::Incomplete => Error::NoCertificate(short.message),
            reason => Error::Stopped(reason),
        })?;
        Ok(Certificate { script, proof })
    }

    /// The script, in SMT-LIB.
    pub fn script(&self) -> &str {
        &self.script
    }

    /// The steps, in the format of `docs/certificates.md`.
    pub fn proof(&self) -> &str {
        &self.proof
    }

    /// Runs the checker, which shares no code with the solver. Returns a sentence for each check of
    /// the script that has been proved `unsat`, and so at least one.
    pub fn check(&self, limits: &Limits) -> Result<Vec<String>, Error> {
        let (proof, budget) = (std::io::Cursor::new(self.proof.clone()), limits.start());
        match check_promptly(self.script.clone().into(), proof, &|| budget.is_gone()) {
            Ok(theorems) if theorems.iter().any(Theorem::is_claim) => {
                Err(Error::InvalidCertificate(
                    "it proves a claim, and not that a check is unsat".into(),
                ))
            }
            Ok(theorems) => Ok(theorems.iter().map(ToString::to_string).collect()),
            Err(Fault::Invalid(reason)) => Err(Error::InvalidCertificate(reason)),
            Err(Fault::Limit(_)) => Err(Error::Stopped(Reason::Incomplete)),
            Err(Fault::Stopped) => Err(Error::Stopped(Reason::of(&budget))),
        }
    }
}
