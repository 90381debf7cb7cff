//! The text of a certificate, as `docs/certificates.md` gives it. It is written line by line, and a
//! name is defined just before its first use.

mod cell;
mod enclosure;
mod names;
mod version;

use std::io::{self, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Certificate, Gap, Log, Numbers, Product, StepId, Why};
use crate::budget::Budget;
use crate::poly::{Poly, Var};

/// A variable of the script: the command that made it, and its place among those of its sort that
/// this command made.
pub struct Origin {
    pub command: usize,
    pub index: usize,
    /// Whether version 1 of the format has its sort.
    pub is_of_version_1: bool,
    /// For the reader.
    pub name: Option<String>,
}

/// Where a formula of the check stands in the script. Both count from 1.
#[derive(Clone, Copy)]
pub enum Source {
    Assertion { command: usize },
    Assumption { number: usize },
    Bound { number: usize },
    Claim,
}

/// How the certificate refers to the script.
pub struct Origins<'a> {
    /// The command of the check.
    pub check: usize,
    pub formulas: &'a [Source],
    /// Comparisons of objectives with numbers, as their lines give them.
    pub bounds: &'a [String],
    /// What follows the word `claim`, if the certificate is about something else than `unsat`.
    pub claim: Option<&'a str>,
    pub real: &'a dyn Fn(Var) -> Option<Origin>,
    pub function: &'a dyn Fn(u32) -> Option<Origin>,
    pub boolean: &'a dyn Fn(u32) -> Option<Origin>,
}

struct Writer<'a> {
    log: &'a Log,
    origins: &'a Origins<'a>,
    budget: &'a Budget,
    /// The lines that are not yet handed on.
    text: String,
    /// The numbers in the names that have been given.
    reals: FxHashMap<Var, usize>,
    polys: Numbers,
    atoms: FxHashMap<usize, usize>,
    instances: FxHashMap<usize, usize>,
    clauses: FxHashMap<StepId, usize>,
    clause_count: usize,
    /// For the left side of each claim of factors, the last right side.
    claims: FxHashMap<String, String>,
    /// The indices of coordinates among the roots of their polynomials.
    coordinates: FxHashMap<usize, Vec<crate::real::Algebraic>>,
}

impl Certificate {
    pub fn write(
        &self,
        origins: &Origins,
        out: &mut dyn Write,
        budget: &Budget,
    ) -> io::Result<Result<(), Gap>> {
        let (reals, polys, atoms, instances, clauses, claims, coordinates) = Default::default();
        let mut text = format!("(certificate {} check {}\n", self.version(origins), origins.check);
        text.extend(origins.bounds.iter().map(|bound| format!("bound {bound}\n")));
        text.extend(origins.claim.map(|claim| format!("claim {claim}\n")));
        let log = &self.log;
        let mut writer = Writer {
            log,
            origins,
            budget,
            text,
            reals,
            polys,
            atoms,
            instances,
            clauses,
            clause_count: 0,
            claims,
            coordinates,
        };
        for &id in &self.order {
            if let Err(gap) = writer.step(id) {
                return Ok(Err(gap));
            }
            if writer.text.len() > 1 << 16 {
                out.write_all(std::mem::take(&mut writer.text).as_bytes())?;
            }
        }
        writeln!(out, "{})", writer.text).map(Ok)
    }
}

impl Writer<'_> {
    fn line(&mut self, line: impl AsRef<str>) -> Result<(), Gap> {
        self.text.extend([line.as_ref(), "\n"]);
        Ok(self.budget.spend(10 + line.as_ref().len())?)
    }

    fn step(&mut self, id: StepId) -> Result<(), Gap> {
        let step = &self.log.steps[id.0 as usize];
        // A single reason is part of the clause, and serves wherever the clause does.
        if let (Why::Resolution(_), &[reason]) = (&step.why, self.log.reasons(id)) {
            self.clauses.insert(id, self.clauses[&reason]);
            return Ok(());
        }
        let literals = self.literals(&step.clause)?;
        let why = match &step.why {
            &Why::Formula(place) => match self.origins.formulas[place] {
                Source::Assertion { command } => format!("assertion {command}"),
                Source::Assumption { number } => format!("assumption {number}"),
                Source::Claim => "claim".into(),
                Source::Bound { number } => format!("bound {number}"),
            },
            Why::Definition => "definition".into(),
            &Why::Congruence(u, v) => format!("congruence {} {}", self.real(u)?, self.real(v)?),
            Why::Resolution(reasons) => {
                let mut text = String::from("resolution");
                for reason in reasons {
                    _ = std::fmt::write(&mut text, format_args!(" c{}", self.clauses[reason]));
                }
                text
            }
            Why::Identity(sum) => {
                let product = |Product { coefficient, powers }: &Product| {
                    Ok(format!(" {coefficient}{}", self.powers(powers)?))
                };
                format!("identity{}", sum.iter().map(product).collect::<Result<String, Gap>>()?)
            }
            Why::Box => "box".into(),
            Why::Bernstein => "bernstein".into(),
            Why::Enclosure(claim) => self.enclosure(claim)?,
            Why::Cell(record) => self.cell(record)?,
            Why::Whole => "whole".into(),
            &Why::Instance(index) => format!("instance {}", self.instance(index)?),
            Why::Witness(witness) => self.witness(witness)?,
            Why::Valid | Why::Elimination(_) => unreachable!("trimming has derived it"),
        };
        self.clause_count += 1;
        self.clauses.insert(id, self.clause_count);
        self.line(format!("c{}{literals} by {why}", self.clause_count))
    }

    fn powers(&mut self, powers: &[(Arc<Poly>, u32)]) -> Result<String, Gap> {
        powers.iter().map(|(poly, exponent)| Ok(power(&self.poly(poly)?, *exponent))).collect()
    }
}

fn power(name: &str, exponent: u32) -> String {
    if exponent == 1 { format!(" {name}") } else { format!(" {name}^{exponent}") }
}
