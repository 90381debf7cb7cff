//! Reads the lines of one certificate, and hands each step to its rule.
//!
//! `docs/certificates.md` gives the format.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::algebra::{Monomial, Poly, Var};
use super::fault::{Checked, Meter, invalid, require};
use super::logic::{Clause, Comparison, Hypothesis, Indexed, Lit, Logic, PolyId};
use super::rules::boxes::{self, Enclosure};
use super::rules::cell::{self, Cell, Coordinate, Level, Shape, Stacks, Theorems};
use super::rules::definition::{Definitions, Domain, Kind, Real};
use super::rules::factors::{Claims, Factors, Subject};
use super::rules::quantifier::{self, Quantifier, Variable};
use super::rules::{enclosure, identity, resolution, solving, whole};
use super::script::{Bound, Claim, Context, Script};
use super::words::{Names, Rank, Words, intern};

/// What the lines so far have established, besides their names.
pub struct Steps<'a> {
    version: u32,
    script: &'a mut Script,
    definitions: &'a mut Definitions,
    meter: &'a Meter<'a>,
    claims: Claims,
    stacks: Stacks,
    /// The commands of the assertions that are used, and the numbers of the assumptions.
    pub assertions: BTreeSet<usize>,
    pub assumptions: BTreeSet<usize>,
    pub bounds: Vec<Bound>,
    pub claim: Option<Claim>,
    pub has_empty_clause: bool,
}

impl<'a> Steps<'a> {
    pub fn new(
        version: u32,
        script: &'a mut Script,
        definitions: &'a mut Definitions,
        meter: &'a Meter<'a>,
    ) -> Self {
        Steps {
            version,
            script,
            definitions,
            meter,
            claims: Claims::default(),
            stacks: Stacks::default(),
            assertions: BTreeSet::new(),
            assumptions: BTreeSet::new(),
            bounds: Vec::new(),
            claim: None,
            has_empty_clause: false,
        }
    }

    fn needs_version_2(&self) -> Checked<()> {
        require(self.version >= 2, "version 1 has no such line or rule")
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
                let rank = self.justify(&clause, words)?;
                self.has_empty_clause |= clause.lits().is_empty();
                words.end()?;
                names.clauses.give(name, (clause, rank))
            }
            "i" => {
                self.needs_version_2()?;
                words.expect("instance")?;
                let index = self.definitions.quantifiers.index(words.variable()?)?;
                let values = words.all(Words::image)?;
                let instance =
                    quantifier::instantiate(index, values, self.definitions, self.meter)?;
                names.instances.give(name, instance)
            }
            "claim" => {
                self.needs_version_2()?;
                require(
                    self.claim.is_none() && !names.has_clauses(),
                    "one claim may stand before the clauses",
                )?;
                let cx = &mut Context { definitions: self.definitions, meter: self.meter };
                self.claim = Some(self.script.claim(rest, &self.bounds, cx)?);
                Ok(())
            }
            "bound" => {
                require(self.claim.is_none(), "a bound stands before the claim")?;
                let cx = &mut Context { definitions: self.definitions, meter: self.meter };
                self.bounds.push(self.script.bound(rest, &self.bounds, cx)?);
                Ok(())
            }
            _ => self.factors(name, words).and_then(|()| words.end()),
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
            kind => {
                self.needs_version_2()?;
                match (kind, Kind::named(kind)) {
                    (_, Some(function)) => Real::Elementary(function, words.term()?),
                    ("parameter", _) => {
                        let parameter = self.claimed_quantifier()?.parameter;
                        return Ok(parameter.expect("that of a claim has one"));
                    }
                    ("pi", _) => Real::Pi,
                    ("power", _) => Real::Power(words.term()?, words.term()?),
                    ("floor", _) => Real::Floor(words.term()?),
                    ("div", _) => Real::Div(words.term()?, words.term()?),
                    ("mod", _) => Real::Mod(words.term()?, words.term()?),
                    ("apply", _) => match self.script.function(words.number()?, words.number()?) {
                        Some(function) => Real::Apply(function, words.all(Words::term)?),
                        None => return invalid("the script has no such function"),
                    },
                    ("copy", _) => match words.instance()?.copies.get(&words.variable()?) {
                        Some(&Variable::Real(copy)) => return Ok(copy),
                        _ => return invalid("the instance has no such copy"),
                    },
                    _ => return invalid("there is no such kind of real"),
                }
            }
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
            "exists" => {
                self.needs_version_2()?;
                let quantifiers = &self.definitions.quantifiers;
                quantifiers.all[quantifiers.index(words.variable()?)?].body
            }
            "copy" => match words.instance()?.copies.get(&words.variable()?) {
                Some(&Variable::Boolean(copy)) => copy,
                _ => return invalid("the instance has no such copy"),
            },
            _ => return invalid("there is no such kind of atom"),
        })
    }

    fn factors(&mut self, kind: &str, words: &mut Words) -> Checked<()> {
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

    fn justify(&mut self, clause: &Clause, words: &mut Words) -> Checked<Rank> {
        let is_just =
            |lit| require(*clause == Clause::new([lit]), "the script's formula is another literal");
        let from_script = match words.word()? {
            "assertion" | "assumption" | "bound" if self.claim.is_some() => {
                invalid("with a claim, only its formula may be used")
            }
            "claim" => self
                .claim
                .as_ref()
                .map_or_else(|| invalid("there is no claim"), |claim| is_just(claim.lit)),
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
            "instance" => {
                let instance = words.instance()?;
                let implication = Clause::new([!instance.body, instance.quantifier]);
                let unit =
                    Clause::new([!self.definitions.and([instance.body, !instance.quantifier])]);
                require(
                    [implication, unit].contains(clause),
                    "this is not the clause of the instance",
                )
            }
            "resolution" => {
                let reasons = words.all(|words| words.names.clauses.get(words.word()?))?;
                let rank = reasons.iter().map(|reason| reason.1).max().unwrap_or(Rank::Nothing);
                let reasons = Vec::from_iter(reasons.into_iter().map(|reason| &reason.0));
                return resolution::check(clause, &reasons, self.meter).map(|()| rank);
            }
            "witness" => return self.needs_version_2().and_then(|()| self.witness(clause, words)),
            rule => return self.lemma(rule, clause, words).map(|()| Rank::Nothing),
        };
        from_script.map(|()| Rank::Script)
    }

    fn claimed_quantifier(&self) -> Checked<&Quantifier> {
        let quantifier = self.claim.as_ref().and_then(|claim| claim.quantifier.as_ref());
        quantifier.map_or_else(|| invalid("there is no claim about an objective"), Ok)
    }

    /// The side conditions of the rule Root witness, under which the quantifier's variables may
    /// take new values while the premise and the hypotheses stay as they are.
    fn witness(&mut self, clause: &Clause, words: &mut Words) -> Checked<Rank> {
        let quantifiers = &self.definitions.quantifiers;
        let (quantifier, own_rank) = if words.has("claim") {
            (self.claimed_quantifier()?.clone(), Rank::Script)
        } else {
            let index = quantifiers.index(words.variable()?)?;
            (quantifiers.all[index].clone(), Rank::Witnesses(index))
        };
        let (premise, rank) = words.names.clauses.get(words.word()?)?;
        require(*rank < own_rank, "the premise rests on this or a later quantifier")?;
        let (mut solved, mut unsolved) = (Vec::new(), FxHashSet::default());
        while words.has("solves") {
            let (var, poly) = (words.real()?, words.poly()?);
            let excluded = words.has("slope-not").then(|| words.sign()).transpose()?;
            unsolved.insert(solving::is_unsolved(
                poly,
                var,
                excluded,
                self.definitions,
                self.meter,
            )?);
            solved.push((var, poly.degrees()));
        }
        let logic = &mut self.definitions.logic;
        let (theorems, confined) = (theorems(words)?, levels(words, logic)?);
        words.expect("chooses")?;
        let chosen = levels(words, logic)?;
        let (definitions, logic) = (&*self.definitions, &self.definitions.logic);
        let is_own = |variable| quantifier.variables.contains(&variable);
        let is_free = |var| is_own(Variable::Real(var)) && definitions.domain(var) == Domain::Reals;
        let mut named = BTreeSet::from_iter(confined.iter().map(|level| level.var));
        for atom in clause.lits().iter().filter_map(|&lit| logic.comparison(lit)) {
            named.extend(
                logic[atom.poly].degrees().into_keys().chain(atom.root.map(|root| root.var)),
            );
        }
        named.extend(solved.iter().flat_map(|equation| equation.1.keys()));
        let mut fixed = BTreeSet::new();
        for var in named {
            fixed.extend(definitions.is_fixed(var, &quantifier, self.meter)?.then_some(var));
        }
        let is_fixed = |var| fixed.contains(&var);
        require(chosen.iter().all(|level| is_free(level.var)), "only its own reals can be chosen")?;
        require(confined.iter().all(|level| is_fixed(level.var)), "a lower level is not older")?;
        // The equations are solved last and backwards, so nothing before may have their variables.
        let mut used = BTreeSet::from_iter(chosen.iter().map(|level| level.var));
        for (var, degrees) in solved.iter().rev() {
            require(
                is_free(*var) && !used.contains(var),
                "a variable is not free to be solved for",
            )?;
            let is_plain = degrees.keys().all(|&var| is_free(var) || is_fixed(var));
            require(is_plain, "an equation has a variable that is neither older nor its own")?;
            used.extend(degrees.keys());
        }
        let has_body = quantifier.body == Lit::FALSE || clause.lits().contains(&quantifier.body);
        require(has_body, "the clause lacks the quantifier")?;
        let stays = |lit: &Lit| match logic.comparison(*lit) {
            Some(atom) => {
                let mut vars = logic[atom.poly].degrees().into_keys();
                vars.all(is_fixed) && atom.root.is_none_or(|root| is_fixed(root.var))
            }
            None => quantifier.age.has_atom(*lit),
        };
        let kept = Clause::new(clause.lits().iter().copied().filter(stays));
        let mut conditions = Vec::new();
        for &lit in premise.lits().iter().filter(|&&lit| {
            lit != quantifier.body && !kept.lits().contains(&lit) && !unsolved.contains(&lit)
        }) {
            self.meter.spend(10 + premise.lits().len() + kept.lits().len())?;
            match logic.comparison(lit) {
                Some(atom) => conditions.push(Hypothesis { atom, truth: lit != lit.atom() }),
                None => require(
                    is_own(Variable::Boolean(lit.atom()))
                        && (!lit == quantifier.body || !premise.lits().contains(&!lit)),
                    "a Boolean of the premise cannot be chosen",
                )?,
            }
        }
        let (given, claims) = (&logic.denying(&kept), &self.claims);
        let cx =
            cell::Context { given, logic, claims, stacks: &mut self.stacks, meter: self.meter };
        cell::witness::check(theorems, [&confined, &chosen], &conditions, cx)?;
        Ok(own_rank)
    }

    /// The rules that hold for all values of the variables that have no definition.
    fn lemma(&mut self, rule: &str, clause: &Clause, words: &mut Words) -> Checked<()> {
        let (logic, meter) = (&mut self.definitions.logic, self.meter);
        match rule {
            "definition" => self.definitions.check(clause),
            "congruence" => self.definitions.check_congruence(clause, words.real()?, words.real()?),
            "whole" => {
                self.needs_version_2()?;
                whole::check(&self.definitions.logic.denying(clause), self.definitions, meter)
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
            "enclosure" => {
                self.needs_version_2()?;
                enclosure::check(clause, words, self.definitions, meter)
            }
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
    let (theorems, levels) = (theorems(words)?, levels(words, logic)?);
    words.expect("covers")?;
    Ok(Cell { theorems, levels, var: words.real()?, equation: after("on", words, logic)? })
}

fn theorems(words: &mut Words) -> Checked<Theorems> {
    match words.word()? {
        "collins" => Ok(Theorems::Collins),
        "mccallum" => Ok(Theorems::McCallum),
        _ => invalid("'collins' or 'mccallum' is expected"),
    }
}

fn after(word: &str, words: &mut Words, logic: &mut Logic) -> Checked<Option<PolyId>> {
    words.has(word).then(|| words.curve(logic)).transpose()
}

fn levels(words: &mut Words, logic: &mut Logic) -> Checked<Vec<Level>> {
    words.each('x', |words| {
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
    })
}
