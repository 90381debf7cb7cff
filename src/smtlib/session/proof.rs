//! Certificates in a session: `get-proof`, a file of them, and the checker's verdict.

mod claims;
#[cfg(any(test, feature = "internals"))]
mod differential;

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use super::{Config, Session};
use crate::budget::Budget;
use crate::proof::{Certificate, Gap, Proof};
use crate::solver::{Answer, Reason};
use crate::term::Term;

/// What there is to show for an `unsat`.
pub enum Evidence {
    /// No certificate was asked for.
    None,
    Log(Proof),
    /// Formulas with universal quantifiers, whose refutation has yet to be logged.
    Quantified(Vec<Term>),
    Certificate(Box<Certificate>),
    Missing(NoCertificate),
}

#[derive(Clone)]
pub struct NoCertificate {
    pub reason: Reason,
    pub message: String,
}

impl NoCertificate {
    pub fn new(message: impl Into<String>) -> NoCertificate {
        NoCertificate { reason: Reason::Incomplete, message: message.into() }
    }

    pub fn of(gap: Gap, budget: &Budget) -> NoCertificate {
        match (gap, Reason::of(budget)) {
            (Gap::Interrupted, reason) => {
                NoCertificate { reason, message: format!("it was stopped: {}", reason.name()) }
            }
            (Gap::Relaxed, _) => NoCertificate::new("a term is too large to multiply out"),
            (Gap::Underived, _) => {
                NoCertificate::new("a step cannot be derived; please report this input")
            }
        }
    }
}

impl Session<'_> {
    pub(super) fn wants_proofs(&self) -> bool {
        self.config.certify
            || self.config.proof_file.is_some()
            || self.options.is_on(":produce-proofs")
    }

    /// Makes a certificate of the last check's log, if that is still to do.
    fn complete_evidence(&mut self, budget: &Budget) {
        let Some(checked) = &mut self.checked else { return };
        if let Evidence::Quantified(formulas) = &checked.evidence {
            let (terms, cx) = (&self.script.terms, self.solver.context());
            checked.evidence =
                claims::refutation(terms, formulas, None, Proof::default(), cx, budget);
        }
        checked.evidence = match std::mem::replace(&mut checked.evidence, Evidence::None) {
            Evidence::Log(proof) => match self.solver.certificate(proof, budget) {
                Ok(certificate) => Evidence::Certificate(certificate.into()),
                Err(gap) => {
                    if matches!(gap, Gap::Underived) {
                        self.solver.stats().add("proof.rejected", 1);
                    }
                    Evidence::Missing(NoCertificate::of(gap, budget))
                }
            },
            other => other,
        };
    }

    /// The indices, among the assertions and then the assumptions, that the certificate uses.
    pub(super) fn certified_core(&mut self) -> Option<Vec<usize>> {
        self.limited(Self::complete_evidence);
        let Evidence::Certificate(certificate) = &self.checked.as_ref()?.evidence else {
            return None;
        };
        Some(certificate.formulas())
    }

    /// After an `unsat`.
    pub(super) fn certificate_text(&mut self, budget: &Budget) -> Result<Vec<u8>, NoCertificate> {
        self.complete_evidence(budget);
        let checked = self.checked.as_ref().expect("the answer was unsat");
        match &checked.evidence {
            Evidence::Certificate(certificate) => {
                let (sources, bounds) = (&self.provenance.sources(checked), &checked.bounds);
                let text =
                    self.provenance.write(certificate, &self.script, sources, bounds, budget);
                text.map_err(|gap| NoCertificate::of(gap, budget))
            }
            Evidence::Missing(missing) => Err(missing.clone()),
            Evidence::None | Evidence::Log(_) | Evidence::Quantified(_) => {
                Err(NoCertificate::new("':produce-proofs' was not on at the check"))
            }
        }
    }

    /// The response to `get-proof`.
    pub(super) fn proof(&mut self) -> Result<String, String> {
        let text = match self.limited(Self::certificates_of_optima) {
            Some(text) => text,
            None => {
                self.expect_answer(Answer::Unsat, "certificate")?;
                self.limited(Self::certificate_text)
            }
        };
        let text =
            text.map_err(|missing| format!("there is no certificate: {}", missing.message))?;
        Ok(String::from_utf8_lossy(text.trim_ascii_end()).into())
    }

    /// After an `unsat`: does what the command line asks for. Under `--certify` the answer may
    /// become `unknown`. An error is about the file of certificates.
    pub(super) fn deliver_certificate(&mut self, budget: &Budget) -> Result<(), String> {
        let mut accepted = None;
        if self.config.certify {
            match self.certify(budget) {
                Ok(text) => accepted = Some(text),
                Err(NoCertificate { reason, message }) => {
                    let is_bound = self.checked.as_ref().is_some_and(|c| !c.bounds.is_empty());
                    let found = if is_bound { "no better model" } else { "no model" };
                    match &self.provenance.claim {
                        Some(claim) => {
                            log::warn!("{} is not certified: {message}", claims::subject(claim))
                        }
                        None => log::warn!(
                            "the search found {found}, but that is not certified: {message}"
                        ),
                    }
                    self.checked
                        .iter_mut()
                        .for_each(|checked| checked.answer = Answer::Unknown(reason));
                    return Ok(());
                }
            }
        }
        let Some(path) = self.config.proof_file.clone() else { return Ok(()) };
        let unwritable = |error: io::Error| format!("cannot write {}: {error}", path.display());
        let mut file =
            self.proof_file.take().map_or_else(|| File::create(&path), Ok).map_err(unwritable)?;
        let written = match accepted.map_or_else(|| self.certificate_text(budget), Ok) {
            Ok(text) => append(&mut file, &text).map_err(unwritable),
            Err(missing) => Err(format!("there is no certificate: {}", missing.message)),
        };
        self.proof_file = Some(file);
        written
    }

    fn certify(&mut self, budget: &Budget) -> Result<Vec<u8>, NoCertificate> {
        let text = self.certificate_text(budget)?;
        let start = std::time::Instant::now();
        let verdict = self.checker.check(&text, budget);
        self.solver.stats().add_time("proof.check.time", start.elapsed());
        self.solver.stats().add("proof.bytes", text.len() as u64);
        match verdict {
            Ok(Ok(())) => Ok(text),
            Ok(Err(reason)) => {
                self.solver.stats().add("proof.rejected", 1);
                Err(NoCertificate::new(format!("the checker rejects the certificate at {reason}")))
            }
            Err(interrupted) => Err(NoCertificate::of(interrupted.into(), budget)),
        }
    }
}

/// Half a certificate would spoil those of the other checks. So each is finished in memory, and is
/// taken back if the disk cannot hold it.
fn append(file: &mut File, certificate: &[u8]) -> io::Result<()> {
    let length = file.metadata()?.len();
    file.write_all(certificate).inspect_err(|_| {
        _ = file.set_len(length).and_then(|()| file.seek(SeekFrom::Start(length)));
    })
}

/// Runs a script, and returns the certificate of its last check.
pub fn refutation(script: &str, mut config: Config) -> Result<String, NoCertificate> {
    config.presets.push((":produce-proofs".into(), "true".into()));
    let mut watcher = |_| {};
    let mut session = Session::new(config, &mut watcher);
    session.run(&mut script.as_bytes(), &mut io::sink()).expect("neither end can fail");
    let text = match session.answer() {
        Some(Answer::Unsat) => session.limited(Session::certificate_text)?,
        Some(Answer::Unknown(reason)) => {
            return Err(NoCertificate { reason, message: "the check ended with no answer".into() });
        }
        Some(Answer::Sat) | None => return Err(NoCertificate::new("the answer is not unsat")),
    };
    Ok(String::from_utf8_lossy(&text).into())
}

/// A reader that keeps a copy of what passes, if there is a place for it.
pub struct Tee<'a> {
    pub input: &'a mut dyn io::Read,
    pub copy: Option<&'a std::cell::RefCell<Vec<u8>>>,
}

impl io::Read for Tee<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.copy.iter().for_each(|copy| copy.borrow_mut().extend(&buffer[..length]));
        Ok(length)
    }
}
