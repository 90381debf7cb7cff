//! The addition theorems. If a sum of integer multiples of arguments is zero, or for angles a
//! rational multiple of π, then their exponentials, or their sines and cosines, satisfy polynomial
//! equations. With sin² + cos² = 1 those are all that they satisfy.

use rustc_hash::FxHashSet;

use super::{Lattice, LinearForm, Value, compare, lemma, number, plus, times};
use crate::budget::Limited;
use crate::extension::{Environment, Lemma};
use crate::lower::{Operation, Scaled};
use crate::number::{Elementary, Integer, Rational, Relation};
use crate::proof::{Enclosure, Fraction};

/// An identity up to this degree is an axiom. One of a higher degree waits for as many rounds of
/// refinement, since bounds are cheaper where they suffice.
const EAGER_DEGREE: usize = 5;
const MAX_DEGREE: usize = 120;
/// Nor is one stated whose expansion may have more terms.
const MAX_TERMS: usize = 2_000;

/// `quarters·π/2 + Σ multiple·part`
struct Sum {
    is_angle: bool,
    quarters: Integer,
    parts: Vec<(i32, Scaled)>,
}

#[derive(Default)]
struct Arguments {
    all: Vec<Scaled>,
    lattice: Lattice,
}

#[derive(Default)]
pub struct Identities {
    exponents: Arguments,
    angles: Arguments,
    /// The angles that have a sine or a cosine.
    seen: FxHashSet<Scaled>,
    waiting: Vec<Sum>,
}

impl Identities {
    /// Returns the axioms that a new value brings.
    pub fn add(&mut self, new: &Value, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let (is_angle, argument) = (new.function != Elementary::Exp, new.argument.clone());
        let arguments = match new.function {
            Elementary::Exp => &mut self.exponents,
            Elementary::Sin | Elementary::Cos if self.seen.insert(argument.clone()) => {
                &mut self.angles
            }
            Elementary::Sin | Elementary::Cos => {
                let parts = vec![(1, argument.clone()), (-1, argument)];
                return Sum { is_angle, quarters: Integer::ZERO, parts }.lemmas(env);
            }
            _ => return Ok(Vec::new()),
        };
        let pi =
            env.definitions.all().iter().find(|known| is_angle && known.operation == Operation::Pi);
        let relation = arguments.lattice.insert(
            arguments.all.len(),
            &argument,
            pi.map(|pi| pi.value),
            env.budget,
        )?;
        arguments.all.push(argument);
        self.waiting
            .extend(relation.and_then(|relation| Sum::of(relation, is_angle, &arguments.all, env)));
        self.due(0, env)
    }

    /// Those that have waited long enough by this round.
    pub fn due(&mut self, round: usize, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let is_due = |sum: &Sum| sum.degree() <= EAGER_DEGREE.max(round);
        let mut lemmas = Vec::new();
        for sum in self.waiting.iter().filter(|sum| is_due(sum)) {
            lemmas.extend(sum.lemmas(env)?);
        }
        self.waiting.retain(|sum| !is_due(sum));
        Ok(lemmas)
    }
}

impl Sum {
    /// A sum that is zero or, where that is possible, one of the arguments.
    fn of(
        relation: LinearForm,
        is_angle: bool,
        arguments: &[Scaled],
        env: &mut Environment,
    ) -> Option<Sum> {
        let mut quarters = relation.of_pi * Rational::from(-2);
        let mut parts = Vec::new();
        for (&index, multiple) in &relation.multiples {
            let multiple = i16::try_from(multiple.numerator().to_i64()?).ok()?;
            parts.push((i32::from(multiple), arguments[index].clone()));
        }
        if let [(multiple, _)] = &mut parts[..] {
            // A rational multiple of π: some multiple of it is a whole number of right angles.
            *multiple *= i32::from(i16::try_from(quarters.denominator().to_i64()?).ok()?);
            quarters = quarters.numerator().clone().into();
        } else if !quarters.is_integer() {
            let whole = Rational::from(quarters.floor());
            parts.insert(0, (1, env.quarter_turns(&quarters - &whole)));
            quarters = whole;
        }
        let mut quarters = quarters.numerator().clone();
        if let Some(at) = parts.iter().rposition(|part| part.0.abs() == 1 && !part.1.poly.is_zero())
        {
            let sign = -parts.remove(at).0;
            parts.iter_mut().for_each(|part| part.0 *= sign);
            quarters = quarters * Integer::from(sign);
        }
        let sum = Sum { is_angle, quarters, parts };
        let sizes = sum
            .parts
            .iter()
            .map(|part| if is_angle { part.0.unsigned_abs() as usize + 1 } else { 1 });
        (sum.degree() <= MAX_DEGREE && sizes.fold(1, usize::saturating_mul) <= MAX_TERMS)
            .then_some(sum)
    }

    fn degree(&self) -> usize {
        self.parts.iter().map(|part| part.0.unsigned_abs() as usize).sum()
    }

    fn lemmas(&self, env: &mut Environment) -> Limited<Vec<Lemma>> {
        let start = if self.quarters.is_zero() {
            number(0)
        } else {
            env.quarter_turns(self.quarters.clone())
        };
        let whole =
            self.parts.iter().fold(start, |sum, (multiple, part)| plus(&sum, *multiple, part));
        let parts = Vec::<(i32, Fraction)>::from_iter(
            self.parts.iter().map(|(n, part)| (*n, part.fraction())),
        );
        let of_whole = |function, at_zero: i32, env: &mut Environment| {
            if whole.poly.is_zero() { number(at_zero) } else { env.apply(function, &whole) }
        };
        if !self.is_angle {
            let mut sides = [number(1), of_whole(Elementary::Exp, 1, env)];
            for (multiple, part) in &self.parts {
                let (factor, side) =
                    (env.apply(Elementary::Exp, part), &mut sides[usize::from(*multiple < 0)]);
                for _ in 0..multiple.abs() {
                    *side = times(side, &factor, env.budget)?;
                }
            }
            return Ok(vec![lemma(
                [compare(&sides[0], Relation::Eq, &sides[1])],
                Enclosure::Powers(parts),
            )]);
        }
        let [mut cos, mut sin] =
            [[1, 0], [0, 1], [-1, 0], [0, -1]][self.quarters.residue(4) as usize].map(number);
        for (multiple, part) in &self.parts {
            let (c, s, budget) =
                (env.apply(Elementary::Cos, part), env.apply(Elementary::Sin, part), env.budget);
            for _ in 0..multiple.abs() {
                (cos, sin) = (
                    plus(&times(&cos, &c, budget)?, -multiple.signum(), &times(&sin, &s, budget)?),
                    plus(&times(&sin, &c, budget)?, multiple.signum(), &times(&cos, &s, budget)?),
                );
            }
        }
        let equations =
            [(of_whole(Elementary::Cos, 1, env), cos), (of_whole(Elementary::Sin, 0, env), sin)];
        let fact = Enclosure::Angles { quarters: self.quarters.clone(), parts };
        Ok(equations.map(|(a, b)| lemma([compare(&a, Relation::Eq, &b)], fact.clone())).into())
    }
}
