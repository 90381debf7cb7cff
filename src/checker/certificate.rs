//! Reads the lines of one certificate, and hands each step to its rule.
//!
//! `docs/certificates.md` gives the format.

use std::collections::BTreeSet;

use super::algebra::{Monomial, Poly, Var};
use super::fault::{Checked, Meter, invalid, require};
use super::logic::{Clause, Comparison, Indexed, Lit, Logic};
use super::rules::boxes::{self, Enclosure};
use super::rules::cell::{self, Cell, Coordinate, Level, Shape, Stacks, Theorems};
use super::rules::definition::{Definitions, Real};
use super::rules::factors::{Claims, Factors, Subject};
use super::rules::{identity, resolution};
use super::script::{Bound, Context, Script};
use super::words::{Names, Words, intern};

/// What the lines so far have established, besides their names.
pub struct Steps<'a> {
    script: &'a Script,
    definitions: &'a mut Definitions,
    meter: &'a Meter<'a>,
    claims: Claims,
    stacks: Stacks,
    /// The commands of the assertions that are used, and the numbers of the assumptions.
    pub assertions: BTreeSet<usize>,
    pub assumptions: BTreeSet<usize>,
    pub bounds: Vec<Bound>,
    pub has_empty_clause: bool,
}

impl<'a> Steps<'a> {
    pub fn new(script: &'a Script, definitions: &'a mut Definitions, meter: &'a Meter<'a>) -> Self {
        Steps {
            script,
            definitions,
            meter,
            claims: Claims::default(),
            stacks: Stacks::default(),
            assertions: BTreeSet::new(),
            assumptions: BTreeSet::new(),
            bounds: Vec::new(),
            has_empty_clause: false,
        }
    }

    pub fn check(&mut self, line: &str, names: &mut Names) -> Checked<()> {
        let (name, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        let words = &mut Words::new(rest, names);
        match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "x" => {
                let var = self.real(words)?;
                words.end()?;
                names.reals.give(name, var)
            }
            "p" => {
                let poly = poly(words)?;
                names.polys.give(name, poly)
            }
            "b" => {
                let lit = self.atom(words)?;
                words.end()?;
                names.atoms.give(name, lit)
            }
            "c" => {
                let clause = Clause::new(words.each('b', Words::lit)?);
                words.expect("by")?;
                self.justify(&clause, words)?;
                self.has_empty_clause |= clause.lits().is_empty();
                words.end()?;
                names.clauses.give(name, clause)
            }
            "bound" => {
                let cx = &mut Context { definitions: self.definitions, meter: self.meter };
                self.bounds.push(self.script.bound(rest, &self.bounds, cx)?);
                Ok(())
            }
            _ => self.claim(name, words).and_then(|()| words.end()),
        }
    }

    fn real(&mut self, words: &mut Words) -> Checked<Var> {
        let meaning = match words.word()? {
            "variable" => {
                let var = self.script.real(words.number()?, words.number()?);
                return var.map_or_else(|| invalid("the script has no such variable"), Ok);
            }
            "name" => Real::Name(words.term()?),
            "ite" => Real::Ite(words.lit()?, words.term()?, words.term()?),
            "quotient" => Real::Quotient(words.term()?, words.term()?),
            "radical" => Real::Radical(words.number()?, words.term()?),
            "algebraic" => {
                let index = words.number()?;
                let coefficients =
                    words.all(|words| words.number::<dashu_int::IBig>().map(Poly::constant))?;
                Real::Algebraic(
                    Poly::from_coefficients(Logic::X, &coefficients)?.normalized(),
                    index,
                )
            }
            _ => return invalid("there is no such kind of real"),
        };
        self.definitions.real(meaning, self.meter)
    }

    fn atom(&mut self, words: &mut Words) -> Checked<Lit> {
        let logic = &mut self.definitions.logic;
        Ok(match words.word()? {
            "variable" => {
                let lit = self.script.boolean(words.number()?, words.number()?);
                return lit.map_or_else(|| invalid("the script has no such variable"), Ok);
            }
            "and" => self.definitions.and(words.all(Words::lit)?),
            "ite" => self.definitions.ite(words.lit()?, words.lit()?, words.lit()?),
            "sign" => logic.has_sign(words.poly()?.clone(), words.sign()?),
            "root" => {
                let (var, sign, poly) = (words.real()?, words.sign()?, words.curve(logic)?);
                logic.atom(Comparison {
                    poly,
                    root: Some(Indexed { var, index: words.number()? }),
                    sign,
                })
            }
            _ => return invalid("there is no such kind of atom"),
        })
    }

    fn claim(&mut self, kind: &str, words: &mut Words) -> Checked<()> {
        let logic = &mut self.definitions.logic;
        let subject = match kind {
            "factors" => Subject::Poly(words.curve(logic)?),
            "discriminant" => Subject::Discriminant(words.curve(logic)?, words.real()?),
            "resultant" => {
                Subject::subresultant(words.curve(logic)?, words.curve(logic)?, words.real()?, 0)
            }
            "subresultant" => Subject::subresultant(
                words.curve(logic)?,
                words.curve(logic)?,
                words.real()?,
                words.number()?,
            ),
            _ => return invalid("there is no such kind of line"),
        };
        words.expect("=")?;
        let factors = if words.has("0") {
            Factors::Zero
        } else {
            let powers = words.powers(&words.names.polys)?.into_iter();
            Factors::Product(
                powers.map(|(f, n)| Ok((intern(f, logic)?, n))).collect::<Checked<_>>()?,
            )
        };
        self.claims.add(subject, factors, logic, self.meter)
    }

    fn justify(&mut self, clause: &Clause, words: &mut Words) -> Checked<()> {
        let (logic, meter) = (&mut self.definitions.logic, self.meter);
        let is_just =
            |lit| require(*clause == Clause::new([lit]), "the script's formula is another literal");
        match words.word()? {
            "assertion" => {
                let command = words.number()?;
                self.assertions.insert(command);
                is_just(self.script.assertion(command)?)
            }
            "assumption" => {
                let number: usize = words.number()?;
                self.assumptions.insert(number);
                let found = self.script.assumptions()?.get(number.wrapping_sub(1));
                found.map_or_else(
                    || invalid("the check has no such assumption"),
                    |&lit| is_just(lit),
                )
            }
            "bound" => match self.bounds.get(words.number::<usize>()?.wrapping_sub(1)) {
                Some(bound) => is_just(bound.lit),
                None => invalid("the certificate has stated no such bound"),
            },
            "definition" => self.definitions.check(clause),
            "congruence" => self.definitions.check_congruence(clause, words.real()?, words.real()?),
            "resolution" => {
                let reasons = words.all(|words| words.names.clauses.get(words.word()?))?;
                resolution::check(clause, &reasons, meter)
            }
            "identity" => {
                let sum = words.all(|words| {
                    let (coefficient, powers) =
                        (words.number()?, words.powers(&words.names.polys)?);
                    Ok(identity::Product { coefficient, powers })
                })?;
                identity::check(&sum, &logic.denying(clause), logic, meter)
            }
            "box" => boxes::check(Enclosure::Intervals, &logic.denying(clause), logic, meter),
            "bernstein" => boxes::check(Enclosure::Bernstein, &logic.denying(clause), logic, meter),
            "cell" => {
                let (cell, given) = (cell(words, logic)?, &logic.denying(clause));
                cell::check(
                    &cell,
                    cell::Context {
                        given,
                        logic,
                        claims: &self.claims,
                        stacks: &mut self.stacks,
                        meter,
                    },
                )
            }
            _ => invalid("there is no such rule"),
        }
    }
}

fn poly(words: &mut Words) -> Checked<Poly> {
    words.expect("=")?;
    let mut poly = Poly::default();
    words.all(|words| {
        let (coefficient, powers) = (words.number()?, words.powers(&words.names.reals)?);
        poly.add_term(Monomial::new(powers.into_iter().map(|(&var, n)| (var, n)))?, coefficient);
        Ok(())
    })?;
    Ok(poly)
}

fn cell(words: &mut Words, logic: &mut Logic) -> Checked<Cell> {
    let theorems = match words.word()? {
        "collins" => Theorems::Collins,
        "mccallum" => Theorems::McCallum,
        _ => return invalid("'collins' or 'mccallum' is expected"),
    };
    let after = |word, words: &mut Words, logic: &mut Logic| {
        words.has(word).then(|| words.curve(logic)).transpose()
    };
    let levels = words.each('x', |words| {
        let var = words.real()?;
        let value = match after("root", words, logic)? {
            Some(poly) => Coordinate::Root(poly, words.number()?),
            None => Coordinate::Rational(words.rational()?),
        };
        let shape = match after("on", words, logic)? {
            Some(poly) => Shape::Section(poly),
            None => Shape::Sector {
                lower: after("above", words, logic)?,
                upper: after("below", words, logic)?,
            },
        };
        let kept = if words.has("keeps") {
            words.each('p', |words| words.curve(logic))?
        } else {
            Vec::new()
        };
        Ok(Level { var, value, shape, kept })
    })?;
    words.expect("covers")?;
    Ok(Cell { theorems, levels, var: words.real()?, equation: after("on", words, logic)? })
}
