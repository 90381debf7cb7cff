//! The elementary functions and π, by incremental linearisation (Cimatti, Griggio, Irfan, Roveri and
//! Sebastiani, "Satisfiability modulo transcendental functions via incremental linearization", 2017)
//! with polynomial bounds, as in MetiTarski (Akbarpour and Paulson, 2010).
//!
//! log, tan, arcsin and arccos are given by exp, sin and cos, so only those three and arctan need
//! bounds (`bounds.rs`). Arguments that depend on each other bring identities (`identities.rs`).
//! Each lemma is a clause that `checker/rules/enclosure/facts.rs` writes too.

mod bounds;
mod identities;
mod lattice;

use std::collections::BTreeMap;

pub use lattice::{Lattice, LinearForm};

use super::congruence::Congruence;
use super::{Application, Environment, Extension, Lemma, Specification, compare};
use crate::budget::{Budget, Limited};
use crate::lower::{Definition, Operation, Scaled};
use crate::number::{Decided, Elementary, Rational, Relation};
use crate::poly::Var;
use crate::proof::{Enclosure, Why};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;
use crate::term::{Assignment, Partial};
use identities::Identities;

/// `value` is the function of the argument.
struct Value {
    function: Elementary,
    argument: Scaled,
    value: Var,
    /// How often it has been given a bound.
    refinements: usize,
}

#[derive(Default)]
pub struct Transcendentals {
    values: Vec<Value>,
    pi: Option<Var>,
    identities: Identities,
    /// The choices outside the domains.
    choices: Congruence,
    rounds: usize,
}

fn number(value: impl Into<Rational>) -> Scaled {
    Scaled::constant(&value.into())
}

/// `a + factor·b`
fn plus(a: &Scaled, factor: impl Into<Rational>, b: &Scaled) -> Scaled {
    let factor = factor.into();
    let below = &b.denominator * factor.denominator();
    let poly = a.poly.scale(&below) + b.poly.scale(&(factor.numerator() * &a.denominator));
    Scaled { poly, denominator: below * &a.denominator }.cancelled()
}

fn times(a: &Scaled, b: &Scaled, budget: &Budget) -> Limited<Scaled> {
    let denominator = &a.denominator * &b.denominator;
    Ok(Scaled { poly: a.poly.mul(&b.poly, budget)?, denominator }.cancelled())
}

fn lemma(clause: impl Into<Vec<Decided<Constraint>>>, fact: Enclosure) -> Lemma {
    Lemma { clause: clause.into(), why: Why::Enclosure(Box::new(fact)) }
}

impl Lemma {
    fn excludes(&self, sample: &Sample, budget: &Budget) -> Limited<bool> {
        for member in &self.clause {
            match member {
                Decided::Never => {}
                Decided::When(constraint) if !constraint.holds_at(sample, budget)? => {}
                Decided::When(_) | Decided::Always => return Ok(false),
            }
        }
        Ok(true)
    }
}

impl Environment<'_> {
    fn apply(&mut self, function: Elementary, argument: &Scaled) -> Scaled {
        let operation = Operation::Elementary(function, argument.clone());
        Scaled::var(self.definitions.define(operation, self.problem))
    }

    /// `count·π/2`
    fn quarter_turns(&mut self, count: impl Into<Rational>) -> Scaled {
        let pi = Scaled::var(self.definitions.define(Operation::Pi, self.problem));
        plus(&number(0), count.into() * Rational::new(1, 2), &pi)
    }
}

impl Value {
    /// The multiple of π/2 that an inverse function seems to have at a rational argument. By Niven's
    /// theorem, such a value is a multiple of π/12.
    fn special_value(&self) -> Option<Rational> {
        matches!(self.function, Elementary::Arcsin | Elementary::Arccos | Elementary::Arctan)
            .then_some(())?;
        let twelfths = 12.0 * self.function.approximate(self.argument.as_constant()?.to_f64())
            / std::f64::consts::PI;
        ((twelfths - twelfths.round()).abs() < 1e-9)
            .then(|| Rational::new(twelfths.round() as i64, 6))
    }

    /// Where the values lie, and how the function is given by others. Also returns where it is
    /// outside its domain.
    fn range(&self, env: &mut Environment) -> Limited<(Vec<Lemma>, Decided<Constraint>)> {
        use Relation::{Eq, Ge, Gt, Le, Lt};
        let (a, v) = (&self.argument, &Scaled::var(self.value));
        let [minus_one, zero, one] = &[-1, 0, 1].map(number);
        let (mut outside, special) = (Decided::Never, self.special_value());
        if let Some(quarters) = &special {
            // With the same sine or cosine at this angle, monotonicity makes the two equal.
            let function =
                if self.function == Elementary::Arccos { Elementary::Cos } else { Elementary::Sin };
            let angle = env.quarter_turns(quarters.clone());
            env.apply(function, &angle);
        }
        let clauses = match self.function {
            Elementary::Exp => vec![vec![compare(v, Gt, zero)]],
            Elementary::Sin | Elementary::Cos => {
                vec![vec![compare(v, Ge, minus_one)], vec![compare(v, Le, one)]]
            }
            Elementary::Log => {
                outside = compare(a, Le, zero);
                vec![vec![outside.clone(), compare(&env.apply(Elementary::Exp, v), Eq, a)]]
            }
            Elementary::Tan => {
                let (cos, sin) = (env.apply(Elementary::Cos, a), env.apply(Elementary::Sin, a));
                outside = compare(&cos, Eq, zero);
                vec![vec![outside.clone(), compare(&cos.times(self.value), Eq, &sin)]]
            }
            Elementary::Arctan => {
                let (low, high) = (env.quarter_turns(-1), env.quarter_turns(1));
                let mut clauses = vec![vec![compare(v, Gt, &low)], vec![compare(v, Lt, &high)]];
                let is_its_angle = |definition: &Definition| {
                    use Elementary::{Cos, Sin, Tan};
                    matches!(&definition.operation, Operation::Elementary(Sin | Cos | Tan, angle) if angle.poly.contains(self.value))
                };
                env.budget.spend(env.definitions.all().len())?;
                if special.is_some() || env.definitions.all().iter().any(is_its_angle) {
                    let (cos, sin) = (env.apply(Elementary::Cos, v), env.apply(Elementary::Sin, v));
                    clauses.push(vec![compare(&cos, Gt, zero)]);
                    clauses.push(vec![compare(&times(a, &cos, env.budget)?, Eq, &sin)]);
                }
                clauses
            }
            Elementary::Arcsin | Elementary::Arccos => {
                let is_arcsin = self.function == Elementary::Arcsin;
                let (inverse, first) =
                    if is_arcsin { (Elementary::Sin, -1) } else { (Elementary::Cos, 0) };
                let (low, high) = (env.quarter_turns(first), env.quarter_turns(first + 2));
                outside = compare(&times(a, a, env.budget)?, Gt, one);
                let all = [
                    compare(v, Ge, &low),
                    compare(v, Le, &high),
                    compare(&env.apply(inverse, v), Eq, a),
                ];
                all.map(|holds| vec![compare(a, Lt, minus_one), compare(a, Gt, one), holds]).into()
            }
        };
        let lemmas = clauses.into_iter().map(|clause| lemma(clause, Enclosure::Range(self.value)));
        Ok((lemmas.collect(), outside))
    }

    /// That equal arguments have equal values, and that the order of two is kept or reversed.
    fn order(&self, other: &Value, pi: Option<Var>) -> Vec<Lemma> {
        use Relation::{Eq, Ge, Gt, Lt, Ne};
        let [u, v] = [self, other].map(|own| Scaled::var(own.value));
        let clause = vec![compare(&self.argument, Ne, &other.argument), compare(&u, Eq, &v)];
        let mut lemmas = vec![Lemma { clause, why: Why::Congruence(self.value, other.value) }];
        for (first, second) in [(self, other), (other, self)] {
            let (a, b) = (&first.argument, &second.argument);
            let relation = if self.function == Elementary::Cos { Gt } else { Lt };
            let is_ordered =
                compare(&Scaled::var(first.value), relation, &Scaled::var(second.value));
            let mut clause = vec![compare(a, Ge, b), is_ordered];
            match (self.function, pi) {
                (Elementary::Exp | Elementary::Arctan, _) => {}
                (Elementary::Sin | Elementary::Cos, Some(pi)) => {
                    let start = if self.function == Elementary::Sin { -1 } else { 0 };
                    let [low, high] = [start, start + 2]
                        .map(|n| plus(&number(0), Rational::new(n, 2), &Scaled::var(pi)));
                    clause.extend([compare(a, Lt, &low), compare(b, Gt, &high)]);
                }
                _ => break,
            }
            lemmas.push(lemma(clause, Enclosure::Monotone(first.value, second.value)));
        }
        lemmas
    }
}

impl Transcendentals {
    /// Where there are log a, log b and log ab, defines exp(log a + log b). That
    /// is ab by the addition theorem, so the sum is log ab.
    fn relate_logarithms(&self, env: &mut Environment) -> Limited<()> {
        const MAX_LOGARITHMS: usize = 16;
        if self.values.last().is_none_or(|newest| newest.function != Elementary::Log) {
            return Ok(());
        }
        let logs =
            Vec::from_iter(self.values.iter().filter(|value| value.function == Elementary::Log));
        for (index, a) in logs.iter().enumerate().filter(|_| logs.len() <= MAX_LOGARITHMS) {
            for b in &logs[..=index] {
                let product = times(&a.argument, &b.argument, env.budget)?;
                if logs.iter().any(|log| log.argument == product) {
                    env.apply(
                        Elementary::Exp,
                        &plus(&Scaled::var(a.value), 1, &Scaled::var(b.value)),
                    );
                }
            }
        }
        Ok(())
    }

    /// The lemmas of [`Value::order`] that the model breaks, among neighbouring arguments.
    fn disorders(&self, sample: &Sample, budget: &Budget) -> Limited<Vec<Lemma>> {
        let mut by_function = BTreeMap::<Elementary, Vec<_>>::new();
        for value in &self.values {
            let argument = bounds::enclose(&value.argument, sample, 64, budget)?.low;
            by_function.entry(value.function).or_default().push((argument, value));
        }
        let mut lemmas = Vec::new();
        for mut values in by_function.into_values() {
            values.stable_sort_by(|a, b| a.0.cmp(&b.0));
            for pair in values.windows(2) {
                budget.spend(500)?;
                for lemma in pair[0].1.order(pair[1].1, self.pi) {
                    if lemma.excludes(sample, budget)? {
                        lemmas.push(lemma);
                    }
                }
            }
        }
        Ok(lemmas)
    }
}

impl Extension for Transcendentals {
    fn axioms(&mut self, definition: &Definition, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let value = definition.value;
        let (function, argument) = match &definition.operation {
            Operation::Elementary(function, argument) => (*function, argument.clone()),
            Operation::Pi => {
                self.pi = Some(value);
                return bounds::of_pi(value, bounds::FIRST_BITS, env.budget);
            }
            _ => return Ok(Vec::new()),
        };
        let new = Value { function, argument, value, refinements: 0 };
        let (mut lemmas, is_chosen) = new.range(env)?;
        lemmas.extend(new.first_bounds(env.budget)?);
        lemmas.extend(self.identities.add(&new, env)?);
        let (function, arguments) = (Partial::Elementary(function), vec![new.argument.clone()]);
        let application = Application { function, arguments, value, is_chosen };
        self.choices.add(Specification { application, otherwise: Vec::new() });
        self.values.push(new);
        self.relate_logarithms(env)?;
        Ok(lemmas)
    }

    /// The tables are written in any case, since the model may yet be repaired.
    fn refine(&mut self, model: &mut Assignment, env: &mut Environment) -> Limited<Vec<Lemma>> {
        if self.values.is_empty() && self.pi.is_none() {
            return Ok(Vec::new());
        }
        // Its lemmas are weaker than the congruences among the disorders.
        self.choices.refine(model, env.budget)?;
        let mut lemmas = self.disorders(&model.reals, env.budget)?;
        lemmas.extend(self.bounds(&model.reals, env.budget)?);
        self.rounds += 1;
        lemmas.extend(
            self.identities.due(if lemmas.is_empty() { usize::MAX } else { self.rounds }, env)?,
        );
        Ok(lemmas)
    }
}
