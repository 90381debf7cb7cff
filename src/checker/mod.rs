//! The checker of certificates. It shares no code with the solver, and reads the script by itself.
//!
//! A certificate is a list of clauses that ends in the empty one. `script/` turns each assertion
//! into a literal, `certificate.rs` reads the steps, and each file of `rules/` applies one theorem.
//! `algebra/` has the polynomials and roots that they need. There is no search, and no step is taken
//! on trust. `docs/certificates.md` and `docs/certificates-2.md` give the format.

mod algebra;
mod certificate;
mod fault;
mod logic;
mod rules;
mod script;
#[cfg(test)]
mod tests;
mod watchdog;
mod words;

use std::fmt;
use std::io::{BufRead, Read};

use certificate::Steps;
pub use fault::Fault;
use fault::{Checked, Meter, invalid, require, within_limit};
use rules::definition::Definitions;
use script::{Context, Script};
pub use watchdog::check_promptly;
use words::Names;

/// The longest line of a certificate.
const MAX_LINE: u64 = 1 << 26;

/// What a valid certificate has proved: some formulas of a check have no model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Theorem {
    check_line: usize,
    is_check: bool,
    assertion_lines: Vec<usize>,
    /// Counted from 1.
    assumptions: Vec<usize>,
    /// Comparisons of objectives with numbers. With one, the check itself may well be `sat`.
    bounds: Vec<String>,
    /// What it says of the command in place of all that.
    claim: Option<String>,
}

impl Theorem {
    /// Whether it says that the check is `unsat`, and not only that nothing beats a bound.
    pub fn is_unsat(&self) -> bool {
        self.bounds.is_empty() && self.claim.is_none()
    }

    pub fn is_claim(&self) -> bool {
        self.claim.is_some()
    }
}

impl fmt::Display for Theorem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(claim) = &self.claim {
            let command = if self.is_check { "check" } else { "elimination" };
            return write!(f, "the {command} on line {} {claim}", self.check_line);
        }
        let list = |one: &str, many: &str, numbers: &[usize]| {
            let all = Vec::from_iter(numbers.iter().map(usize::to_string)).join(", ");
            (!numbers.is_empty())
                .then(|| format!("{} {all}", if numbers.len() == 1 { one } else { many }))
        };
        let parts = [
            list("the assertion on line", "the assertions on lines", &self.assertion_lines),
            list("assumption", "assumptions", &self.assumptions),
        ];
        let parts =
            Vec::from_iter(parts.into_iter().flatten().chain(self.bounds.clone())).join(" and ");
        let verdict = if self.is_unsat() { "is unsat" } else { "has a bound" };
        write!(f, "the check on line {} {verdict}: no model satisfies {parts}", self.check_line)
    }
}

/// A script, replayed up to the last certificate's check.
#[derive(Default)]
pub struct Checker {
    script: Script,
    definitions: Definitions,
}

impl Checker {
    /// Adds to the text of the script.
    pub fn append(&mut self, text: &[u8]) {
        self.script.append(text);
    }

    /// Checks one or more certificates, in the order of their checks. The callback is asked every
    /// millisecond or so.
    pub fn check(
        &mut self,
        text: impl BufRead,
        should_stop: &dyn Fn() -> bool,
    ) -> Checked<Vec<Theorem>> {
        let meter = &Meter::new(should_stop);
        let (mut lines, mut theorems) = (Lines { text, number: 0, line: Vec::new() }, Vec::new());
        let mut all = || {
            while let Some(line) = lines.next(meter)? {
                // The answers of a solver may stand between its certificates.
                if !["sat", "unsat", "unknown", "success"].contains(&line) {
                    let (version, check) = match Vec::from_iter(line.split_ascii_whitespace())[..] {
                        ["(certificate", version @ ("1" | "2"), "check", check] => {
                            (words::number(version)?, words::number(check)?)
                        }
                        _ => return invalid("'(certificate 1 check N' or version 2 is expected"),
                    };
                    theorems.push(self.certificate(version, check, &mut lines, meter)?);
                }
            }
            require(!theorems.is_empty(), "there is no certificate")
        };
        all().map_err(|fault| fault.at(format_args!("line {}", lines.number)))?;
        Ok(theorems)
    }

    fn certificate(
        &mut self,
        version: u32,
        check: usize,
        lines: &mut Lines<impl BufRead>,
        meter: &Meter,
    ) -> Checked<Theorem> {
        self.script.replay(check, &mut Context { definitions: &mut self.definitions, meter })?;
        let (mut steps, mut names) =
            (Steps::new(version, &mut self.script, &mut self.definitions, meter), Names::default());
        loop {
            match lines.next(meter)? {
                None => return invalid("the certificate is cut off"),
                Some(")") => break,
                Some(line) => steps.check(line, &mut names).map_err(|fault| {
                    fault.at(format_args!(
                        "{:.20}",
                        line.split_ascii_whitespace().next().unwrap_or_default()
                    ))
                })?,
            }
        }
        require(steps.has_empty_clause, "the empty clause is missing")?;
        let Steps { assertions, assumptions, bounds, claim, .. } = steps;
        let is_check = self.script.assumptions().is_ok();
        require(is_check || claim.is_some(), "that command of the script is not a check")?;
        Ok(Theorem {
            check_line: self.script.line_of(check),
            is_check,
            assertion_lines: assertions
                .iter()
                .map(|&command| self.script.line_of(command))
                .collect(),
            assumptions: assumptions.into_iter().collect(),
            bounds: bounds.into_iter().map(|bound| bound.text).collect(),
            claim: claim.map(|claim| claim.text),
        })
    }
}

/// Holds one line at a time, so that a certificate can be streamed.
struct Lines<R> {
    text: R,
    number: usize,
    line: Vec<u8>,
}

impl<R: BufRead> Lines<R> {
    /// The next line with more than a comment.
    fn next(&mut self, meter: &Meter) -> Checked<Option<&str>> {
        loop {
            self.line.clear();
            let read = self.text.by_ref().take(MAX_LINE).read_until(b'\n', &mut self.line);
            match read.or_else(|error| invalid(format!("it cannot be read: {error}")))? {
                0 => return Ok(None),
                length => meter.spend(100 + 10 * length)?,
            }
            self.number += 1;
            within_limit((self.line.len() as u64) < MAX_LINE, "the line is too long")?;
            let is_wide = self.number == 1 && self.line.iter().take(4).any(|&byte| byte == 0);
            require(!is_wide, "it is in UTF-16, and must be in UTF-8")?;
            let has_return = self.line.trim_ascii_end().contains(&b'\r');
            require(
                !has_return,
                "lines must end in LF or CR LF, and not in a carriage return (CR)",
            )?;
            if self.line.starts_with("\u{FEFF}".as_bytes()) {
                self.line.drain(..3);
            }
            self.line
                .truncate(self.line.iter().position(|&byte| byte == b';').unwrap_or(usize::MAX));
            if self.line.trim_ascii().is_empty() {
                continue;
            }
            let is_plain = |c: char| c.is_ascii_graphic() || c.is_ascii_whitespace();
            return match str::from_utf8(self.line.trim_ascii()) {
                // It has the script's names.
                Ok(line) if line.starts_with("claim ") => Ok(Some(line)),
                Ok(line) => match line.chars().find(|&c| !is_plain(c)) {
                    None => Ok(Some(line)),
                    Some(c) => invalid(format!(
                        "the character U+{:04X} is neither an ASCII space nor part of a word",
                        u32::from(c)
                    )),
                },
                Err(_) => invalid("this is not text in UTF-8"),
            };
        }
    }
}
