//! The step of a cell, after the claims of factors that it reads.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::Writer;
use crate::poly::{Poly, Var};
use crate::proof::{Gap, Solved, Witness};
use crate::real::cell::{Claim, Level, Record, Shape};
use crate::real::projection::{Invariant, Subject};
use crate::real::{Algebraic, real_roots};

impl Writer<'_> {
    pub(super) fn cell(&mut self, record: &Record) -> Result<String, Gap> {
        let (theorems, levels) = (self.theorems(record)?, self.levels(&record.levels)?);
        let (var, equation) =
            (self.real(record.var.ok_or(Gap::Underived)?)?, self.after("on", &record.equation)?);
        Ok(format!("cell {theorems}{levels}  covers {var}{equation}"))
    }

    pub(super) fn witness(&mut self, witness: &Witness) -> Result<String, Gap> {
        let (theorems, premise) = (self.theorems(&witness.cell)?, self.clauses[&witness.premise]);
        let (confined, chosen) = witness.cell.levels.split_at(witness.confined);
        let (confined, chosen) = (self.levels(confined)?, self.levels(chosen)?);
        let quantifier =
            witness.quantifier.map_or(Ok("claim".into()), |first| self.variable(first))?;
        let mut solved = String::new();
        for Solved { var, poly, slope_not } in &witness.solved {
            solved += &format!(" solves {} {}", self.real(*var)?, self.poly(poly)?);
            solved.extend(slope_not.map(|relation| format!(" slope-not {relation}")));
        }
        Ok(format!("witness {quantifier} c{premise}{solved} {theorems}{confined}  chooses{chosen}"))
    }

    /// Writes the claims that they rest on.
    fn theorems(&mut self, record: &Record) -> Result<&'static str, Gap> {
        record.claims.iter().try_for_each(|claim| self.claim(claim))?;
        Ok(match record.invariant {
            Invariant::Sign => "collins",
            Invariant::Order => "mccallum",
        })
    }

    fn levels(&mut self, levels: &[Level]) -> Result<String, Gap> {
        let mut text = String::new();
        for level in levels {
            text += &format!(
                "  {} {}",
                self.real(level.var)?,
                self.coordinate(level.var, &level.value)?
            );
            text += &match &level.shape {
                Shape::Section(poly) => self.after("on", Some(poly))?,
                Shape::Sector { lower, upper } => {
                    self.after("above", lower)? + &self.after("below", upper)?
                }
            };
            text += &self.after("keeps", &level.kept)?;
        }
        Ok(text)
    }

    /// A word and the names of some polynomials, or nothing if there are none.
    fn after<'p>(
        &mut self,
        word: &str,
        polys: impl IntoIterator<Item = &'p Arc<Poly>>,
    ) -> Result<String, Gap> {
        let names = polys.into_iter().map(|poly| self.poly(poly)).collect::<Result<Vec<_>, _>>()?;
        Ok(if names.is_empty() { String::new() } else { format!(" {word} {}", names.join(" ")) })
    }

    fn coordinate(&mut self, var: Var, value: &Algebraic) -> Result<String, Gap> {
        let value = value.simplified(self.budget)?;
        if let Some(rational) = value.as_rational() {
            // With its sign, a fraction is a symbol of SMT-LIB.
            return Ok(match (rational.numerator(), rational.denominator()) {
                (whole, one) if one.is_one() => whole.to_string(),
                (p, q) => format!("{}{p}/{q}", if p.is_negative() { "" } else { "+" }),
            });
        }
        let minimal = value.minimal_polynomial(self.budget)?;
        let poly = Arc::new(Poly::from_univariate(var, &minimal));
        let name = self.poly(&poly)?;
        let roots = match self.coordinates.entry(self.polys.of(&poly)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(real_roots(&minimal, self.budget)?),
        };
        let index = value.search(roots, self.budget)?.expect("a root of its minimal polynomial");
        Ok(format!("root {name} {index}"))
    }

    fn claim(&mut self, Claim { subject, factors }: &Claim) -> Result<(), Gap> {
        let left = match subject {
            Subject::Poly(poly) => {
                // That a polynomial is its own factor goes without saying, unless other factors
                // have been claimed. Those would have given it a name.
                let is_whole = matches!(factors.as_deref(), Some([(only, 1)]) if only == poly);
                let left =
                    self.polys.by_value.get(poly).map(|number| format!("factors p{}", number + 1));
                if is_whole && left.is_none_or(|left| !self.claims.contains_key(&left)) {
                    return Ok(());
                }
                format!("factors {}", self.poly(poly)?)
            }
            Subject::Discriminant(poly, var) => {
                format!("discriminant {} {}", self.poly(poly)?, self.real(*var)?)
            }
            Subject::Subresultant { pair: [p, q], var, index } => {
                let (mut pair, var) = ([self.poly(p)?, self.poly(q)?], self.real(*var)?);
                pair.sort_unstable();
                match index {
                    0 => format!("resultant {} {var}", pair.join(" ")),
                    _ => format!("subresultant {} {var} {index}", pair.join(" ")),
                }
            }
        };
        let right = factors.as_ref().map_or(Ok(" 0".into()), |factors| self.powers(factors))?;
        if self.claims.get(&left) != Some(&right) {
            self.line(format!("{left} ={right}"))?;
            self.claims.insert(left, right);
        }
        Ok(())
    }
}
