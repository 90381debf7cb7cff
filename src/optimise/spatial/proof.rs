//! The facts that a conflict rests on, as steps of a certificate.
//!
//! Each column is a named real. An identity derives each row, each product and each sum of cuts,
//! and interval arithmetic each bound. Every fact becomes a clause with the walls that it needs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cuts::{Combination, column_of_product, exact};
use super::domain::{Bound, Claim, Conflict, Fact, FactId, Reason};
use super::program::{Operation, Program, Source};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::branch::tree::Refutation;
use crate::engine::elimination::Step;
use crate::formula::Lit;
use crate::lower::Scaled;
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::{Literal, Product, Proof, Real, StepId, Why};
use crate::real::Constraint;

#[derive(Clone)]
struct Derived {
    /// `None` for a contradiction, or for what always holds.
    literal: Option<Literal>,
    walls: Vec<FactId>,
    /// The clause that they imply it.
    step: Step,
}

pub struct Writer {
    proof: Proof,
    /// By column.
    reals: Vec<Var>,
    /// By column: the polynomial that its definition makes 0. It is 0 for a variable.
    definitions: Vec<Poly>,
    /// By Boolean variable of the problem.
    atoms: FxHashMap<Lit, Literal>,
    derived: FxHashMap<FactId, Derived>,
    /// What a row says under a relation, with the step that derives it from its atom.
    rows: FxHashMap<(usize, Relation), (Option<Literal>, Step)>,
    /// By column: the polynomial that says that it is the product of its factors.
    products: FxHashMap<usize, (Poly, Option<Literal>, Step)>,
}

fn times(coefficient: Integer, factors: impl IntoIterator<Item = Poly>) -> Product {
    Product { coefficient, powers: factors.into_iter().map(|poly| (Arc::new(poly), 1)).collect() }
}

impl Writer {
    /// The problem has no real from `first_fresh` on.
    pub fn new(proof: Proof, program: &Program, first_fresh: usize) -> Writer {
        let (mut reals, mut definitions) =
            (program.vars.clone(), vec![Poly::zero(); program.vars.len()]);
        for (index, column) in program.columns.iter().enumerate().skip(reals.len()) {
            let poly = column.meaning.poly.rename(|var| program.vars[var.index()]);
            let meaning = Scaled { poly, denominator: column.meaning.denominator.clone() };
            let real =
                proof.define_real(Var::new(first_fresh + index), Real::Name(meaning.fraction()));
            let definition = Poly::var(real).scale(&meaning.denominator) - meaning.poly;
            let equation =
                Constraint::new(definition.clone(), Relation::Eq).expect("the name is new");
            proof.state([proof.constraint(&equation)], Why::Definition);
            reals.push(real);
            definitions.push(definition);
        }
        let in_proof = |&lit: &Lit| {
            let atom = program.atoms.atom(lit.var()).cloned().map(Into::into);
            let literal = lit.in_proof(atom, &proof);
            [(lit, literal), (!lit, !literal)]
        };
        let atoms = program.clauses.iter().flatten().flat_map(in_proof).collect();
        let (derived, rows, products) = Default::default();
        Writer { proof, reals, definitions, atoms, derived, rows, products }
    }

    /// The polynomial over the columns' reals, of which two may be the same.
    fn named(&self, poly: &Poly) -> Poly {
        Poly::from_terms(poly.terms().iter().map(|(monomial, c)| {
            let powers = monomial
                .powers()
                .iter()
                .map(|&(var, n)| Monomial::power(self.reals[var.index()], n));
            (powers.fold(Monomial::one(), |all, power| all.mul(&power)), c.clone())
        }))
    }

    fn literal(&self, poly: &Poly, relation: Relation) -> Option<Literal> {
        Constraint::new(poly.clone(), relation).satisfied().map(|own| self.proof.constraint(&own))
    }

    fn bound(&self, column: usize, relation: Relation, value: &Rational) -> Literal {
        self.proof.constraint(&Constraint::bound(self.reals[column], relation, value))
    }

    fn literal_of(&self, claim: Claim) -> Option<Literal> {
        Some(match claim {
            Claim::Bound(Bound { column, is_upper, value }) => self.bound(
                column,
                if is_upper { Relation::Le } else { Relation::Ge },
                &exact(value),
            ),
            Claim::Above(column, value) => self.bound(column, Relation::Gt, &exact(value)),
            Claim::Literal(lit) => self.atoms[&lit],
            Claim::Sum | Claim::False => return None,
        })
    }

    fn denials(&self, walls: &[FactId], facts: &[Fact]) -> Vec<Literal> {
        walls
            .iter()
            .map(|&wall| !self.literal_of(facts[wall].claim).expect("a wall is a literal"))
            .collect()
    }

    pub fn join(&self, walls: &[FactId], steps: [Step; 2], facts: &[Fact]) -> StepId {
        self.proof.resolve(self.denials(walls, facts), steps)
    }

    /// It gives up on a fact about a function that is no polynomial.
    pub fn refutation(
        &mut self,
        Conflict(conflict): Conflict,
        facts: &[Fact],
        program: &Program,
        budget: &Budget,
    ) -> Limited<Refutation<FactId>> {
        let mut pending = vec![conflict];
        while let Some(&id) = pending.last() {
            let missing = facts[id].premises.iter().filter(|id| !self.derived.contains_key(id));
            let before = pending.len();
            pending.extend(missing);
            if pending.len() == before {
                if !self.derived.contains_key(&id) {
                    // What has been derived stays, but the node would not come to this conflict again.
                    budget.charge(200 + 30 * facts[id].premises.len() as u64);
                    let derived = self.derive(id, facts, program, &Budget::unlimited())?;
                    self.derived.insert(id, derived);
                }
                pending.pop();
            }
        }
        let Derived { walls, step, .. } = self.derived[&conflict].clone();
        Ok(Refutation { walls, step })
    }

    fn derive(
        &mut self,
        id: FactId,
        facts: &[Fact],
        program: &Program,
        budget: &Budget,
    ) -> Limited<Derived> {
        let Fact { claim, reason, premises } = &facts[id];
        let mut literal = self.literal_of(*claim);
        let is_numeric = |id: &&FactId| !matches!(facts[**id].claim, Claim::Literal(_));
        let given = Vec::from_iter(
            premises.iter().filter(is_numeric).filter_map(|id| self.derived[id].literal),
        );
        let mut steps = Vec::from_iter(premises.iter().map(|id| self.derived[id].step));
        let mut lemma = None;
        match *reason {
            Reason::Wall => return Ok(Derived { literal, walls: vec![id], step: None }),
            Reason::Resolution => {}
            Reason::Clause(index) => steps
                .push(self.proof.cite(program.clauses[index].iter().map(|lit| self.atoms[lit]))),
            Reason::Intervals | Reason::Atom => lemma = Some((None, Why::Box)),
            Reason::Rounding => lemma = Some((None, Why::Whole)),
            Reason::Stated => {
                let Claim::Bound(Bound { column, is_upper, value }) = *claim else {
                    unreachable!("it is a bound")
                };
                let stated = program.stated(column, is_upper, value).expect("it is stated");
                let relation = if stated.is_strict { Relation::Gt } else { Relation::Ge };
                literal = Some(self.bound(
                    column,
                    if is_upper { relation.flipped() } else { relation },
                    &stated.value,
                ));
                let unit =
                    self.atoms[&stated.unit.expect("a certificate has no cutoff but a unit")];
                steps.push(self.proof.cite([unit]));
                if literal == Some(unit) {
                    return Ok(Derived { literal, walls: Vec::new(), step: steps[0] });
                }
                lemma = Some((Some(unit), Why::Box));
            }
            Reason::Row(index) => {
                let own = if let Claim::Literal(lit) = *claim { Some(!lit) } else { None };
                let (row, step) = self.row(
                    index,
                    own.or(lit_of_row(index, premises, facts, program)),
                    program,
                    budget,
                )?;
                steps.push(step);
                lemma = Some((row, Why::Box));
            }
            Reason::Term(index) => {
                let (_, equation, step) = self.product(program.terms[index].value, program)?;
                steps.push(step);
                lemma = Some((equation, Why::Box));
            }
            Reason::Combination(ref combination) => {
                literal = self.sum(combination, (premises, facts), &mut steps, program, budget)?;
            }
        }
        if let Some((hypothesis, why)) = lemma {
            let denied = given.iter().copied().chain(hypothesis).map(|own| !own);
            steps.push(Some(self.proof.state(denied.chain(literal), why)));
        }
        let premises = Vec::from_iter(premises.iter().map(|id| &self.derived[id]));
        if let Some(&same) = premises.iter().find(|own| literal.is_some() && own.literal == literal)
        {
            return Ok(same.clone());
        }
        let mut walls = Vec::from_iter(premises.iter().flat_map(|own| &own.walls).copied());
        walls.sort_unstable();
        walls.dedup();
        let denials = self.denials(&walls, facts);
        if let Some(at) = denials.iter().position(|&denial| Some(!denial) == literal) {
            return Ok(Derived { literal, walls: vec![walls[at]], step: None });
        }
        let step = Some(self.proof.resolve(denials.into_iter().chain(literal), steps));
        Ok(Derived { literal, walls, step })
    }

    /// Logs a clause by an identity in which the definitions of these columns are 0.
    fn by_definitions(
        &self,
        clause: &[Literal],
        columns: impl Iterator<Item = usize>,
        sum: Vec<Product>,
    ) -> Step {
        let equation = |column: usize| {
            Constraint::new(self.definitions[column].clone(), Relation::Eq).satisfied()
        };
        let units = Vec::from_iter(columns.filter_map(equation));
        match clause {
            [own] if units.iter().any(|unit| self.proof.constraint(unit) == *own) => {
                self.proof.cite([*own])
            }
            _ => Some(self.proof.infer(clause, &units, Why::Identity(sum))),
        }
    }

    /// What a row says if its atom has this literal.
    fn row(
        &mut self,
        index: usize,
        lit: Option<Lit>,
        program: &Program,
        budget: &Budget,
    ) -> Limited<(Option<Literal>, Step)> {
        let atom = lit.and_then(|lit| program.atoms.constraint(lit));
        let relation = atom.as_ref().map_or(Relation::Eq, |atom| atom.relation);
        if let Some(&known) = self.rows.get(&(index, relation)) {
            return Ok(known);
        }
        let (form, source) = (&program.rows[index].exact.poly, lit.map(|lit| self.atoms[&lit]));
        let poly = self.named(form);
        let (literal, mut step) = (self.literal(&poly, relation), None);
        if literal.is_some() && literal != source {
            let terms = form.terms().iter().filter(|term| !term.0.is_one());
            let terms =
                Vec::from_iter(terms.map(|(monomial, c)| (monomial.powers()[0].0.index(), c)));
            let denominator = |column: usize| &program.columns[column].meaning.denominator;
            let common = terms.iter().fold(Integer::ONE, |all, term| all.lcm(denominator(term.0)));
            let (mut rest, mut sum) = (poly.scale(&common), vec![times(common.clone(), [poly])]);
            for &(column, c) in terms.iter().filter(|term| term.0 >= program.vars.len()) {
                let factor = c * &(&common / denominator(column));
                rest = rest - self.definitions[column].scale(&factor);
                sum.push(times(-factor, [self.definitions[column].clone()]));
            }
            if let Some(atom) = atom {
                let (cofactor, poly) = (rest.div(&atom.poly, budget)?, Poly::clone(&atom.poly));
                sum.push(match cofactor.is_constant() {
                    true => times(-cofactor.constant_term(), [poly]),
                    false => times(-Integer::ONE, [cofactor, poly]),
                });
            }
            let clause = Vec::from_iter(source.map(|own| !own).into_iter().chain(literal));
            step = self.by_definitions(&clause, terms.iter().map(|term| term.0), sum);
        }
        Ok(*self.rows.entry((index, relation)).or_insert((literal, step)))
    }

    /// The polynomial `column − x·y`, and that it is 0.
    fn product(
        &mut self,
        column: usize,
        program: &Program,
    ) -> Limited<(Poly, Option<Literal>, Step)> {
        if let Some(known) = self.products.get(&column) {
            return Ok(known.clone());
        }
        let terms = program.columns[column].terms.iter().map(|&term| program.terms[term]);
        let own = terms.filter(|term| term.value == column).map(|term| term.operation).next();
        let Some(Operation::Product([x, y])) = own else { return Err(Halt::GaveUp) };
        let product = Monomial::power(Var::new(x), 1).mul(&Monomial::power(Var::new(y), 1));
        let poly = self.named(&(Poly::var(Var::new(column)) - Poly::term(product, Integer::ONE)));
        let meaning = |column: usize| &program.columns[column].meaning;
        let definition = |column: usize| self.definitions[column].clone();
        let mut sum = vec![
            times(meaning(column).denominator.clone(), [poly.clone()]),
            times(-Integer::ONE, [definition(column)]),
            times(meaning(y).denominator.clone(), [definition(x), Poly::var(self.reals[y])]),
            times(Integer::ONE, [self.named(&meaning(x).poly), definition(y)]),
        ];
        sum.retain(|term| term.powers.iter().all(|power| !power.0.is_zero()));
        let literal = self.literal(&poly, Relation::Eq);
        let step = self.by_definitions(literal.as_slice(), [column, x, y].into_iter(), sum);
        Ok(self.products.entry(column).or_insert((poly, literal, step)).clone())
    }

    /// That a sum of cuts is at most 0. `steps` gets what shows it from the premises.
    fn sum(
        &mut self,
        combination: &Combination,
        (premises, facts): (&[FactId], &[Fact]),
        steps: &mut Vec<Step>,
        program: &Program,
        budget: &Budget,
    ) -> Limited<Option<Literal>> {
        let (mut total, mut terms) = (Scaled::from(Poly::zero()), Vec::new());
        let (mut given, mut products) =
            (Vec::new(), std::collections::BTreeMap::<usize, Rational>::new());
        for (index, cut) in combination.cuts().into_iter().enumerate() {
            let (factor, expanded) = (combination.factor(index), cut.expanded(program, budget)?);
            if cut.factors().is_empty() {
                return Err(Halt::GaveUp);
            }
            total = total.plus(&factor, &cut.exact(program, budget)?);
            let factor = factor / Rational::from(expanded.denominator);
            for (monomial, c) in expanded.poly.terms() {
                if let Some(column) = column_of_product(program, monomial) {
                    *products.entry(column).or_default() -= &(&factor * &Rational::from(c.clone()));
                }
            }
            let mut powers = Vec::new();
            for own in cut.factors() {
                if let super::cuts::Factor::Row { index, .. } = *own {
                    let (row, step) = self.row(
                        index,
                        lit_of_row(index, premises, facts, program),
                        program,
                        budget,
                    )?;
                    given.extend(row);
                    steps.push(step);
                } else {
                    given.extend(own.fact().and_then(|id| self.derived[&id].literal));
                }
                let poly = Arc::new(self.named(&own.exact(program).poly));
                match powers.last_mut() {
                    Some((other, exponent)) if *other == poly => *exponent += 1,
                    _ => powers.push((poly, 1)),
                }
            }
            terms.push((factor, powers));
        }
        for (column, factor) in products.into_iter().filter(|entry| !entry.1.is_zero()) {
            let (poly, equation, step) = self.product(column, program)?;
            terms.push((factor, vec![(Arc::new(poly), 1)]));
            given.extend(equation);
            steps.push(step);
        }
        let poly = self.named(&total.poly);
        let literal = self.literal(&poly, Relation::Le);
        terms.push((Rational::new(1, total.denominator), vec![(Arc::new(poly), 1)]));
        let common = terms.iter().fold(Integer::ONE, |all, term| all.lcm(term.0.denominator()));
        let whole = |(c, powers): (Rational, _)| Product {
            coefficient: c.numerator() * (&common / c.denominator()),
            powers,
        };
        let identity = Why::Identity(terms.into_iter().map(whole).collect());
        steps.push(Some(
            self.proof.state(given.into_iter().map(|own| !own).chain(literal), identity),
        ));
        Ok(literal)
    }
}

/// The literal among the premises that a row rests on.
fn lit_of_row(row: usize, premises: &[FactId], facts: &[Fact], program: &Program) -> Option<Lit> {
    let (Source::Atom(var) | Source::Multiple(var)) = program.rows[row].source else { return None };
    premises.iter().find_map(|&id| match facts[id].claim {
        Claim::Literal(lit) if lit.var() == var => Some(lit),
        _ => None,
    })
}
