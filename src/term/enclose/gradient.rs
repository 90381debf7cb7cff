//! Values and gradients on a tape, by reverse-mode automatic differentiation (Griewank and Walther,
//! "Evaluating derivatives"). In intervals they are bounds, and in floats they only suggest.

use std::ops::{Add, Mul, Neg};

use super::tape::{Step, Tape};
use crate::number::{Elementary, FloatInterval, Sign};
use crate::term::Op;

/// An operation gives `None` unless its whole argument is in the domain.
pub trait Number: Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self> {
    fn of(value: FloatInterval) -> Self;
    fn power(self, exponent: u32) -> Self;
    fn inverse(self) -> Option<Self>;
    fn radical(self, degree: u32) -> Option<Self>;
    fn apply(self, function: Elementary) -> Option<Self>;
    fn slope(self, function: Elementary) -> Self;
    /// The least and the greatest sign.
    fn signs(self) -> [Sign; 2];
    /// The value of an `ite` whose condition is undecided, if continuity does not matter.
    fn either(self, _other: Self) -> Option<Self> {
        None
    }
}

fn sign(value: f64) -> Sign {
    value.partial_cmp(&0.0).map_or(Sign::Zero, Sign::from)
}

impl Number for FloatInterval {
    fn of(value: FloatInterval) -> Self {
        value
    }

    fn power(self, exponent: u32) -> Self {
        self.pow(exponent)
    }

    fn inverse(self) -> Option<Self> {
        (self.low > 0.0 || self.high < 0.0).then(|| self.reciprocal())
    }

    fn radical(self, degree: u32) -> Option<Self> {
        (degree % 2 == 1 || self.low >= 0.0).then(|| self.root(degree))
    }

    fn apply(self, function: Elementary) -> Option<Self> {
        function.enclose_in_domain(self)
    }

    fn slope(self, function: Elementary) -> Self {
        function.slope(self)
    }

    fn signs(self) -> [Sign; 2] {
        debug_assert!(self.low <= self.high);
        [self.low, self.high].map(sign)
    }
}

impl Number for f64 {
    fn of(value: FloatInterval) -> Self {
        value.midpoint()
    }

    fn power(self, exponent: u32) -> Self {
        self.powf(exponent.into())
    }

    fn inverse(self) -> Option<Self> {
        (self != 0.0).then(|| self.recip())
    }

    fn radical(self, degree: u32) -> Option<Self> {
        (degree % 2 == 1 || self >= 0.0)
            .then(|| self.abs().powf(f64::from(degree).recip()).copysign(self))
    }

    fn apply(self, function: Elementary) -> Option<Self> {
        Some(function.approximate(self)).filter(|value| value.is_finite())
    }

    fn slope(self, function: Elementary) -> Self {
        match function {
            Elementary::Exp => self.exp(),
            Elementary::Sin => self.cos(),
            Elementary::Cos => -self.sin(),
            _ => function.slope(FloatInterval::point(self.clamp(f64::MIN, f64::MAX))).midpoint(),
        }
    }

    fn signs(self) -> [Sign; 2] {
        [sign(self); 2]
    }
}

/// By step. A comparison has a truth, and the difference of its sides as its number. A number is
/// missing unless the step is defined and continuous at all the given values of the variables.
#[derive(Clone)]
pub struct Values<N> {
    pub numbers: Vec<Option<N>>,
    pub truths: Vec<Option<bool>>,
    adjoints: Vec<Option<N>>,
}

/// A connective in Kleene's three-valued logic.
pub fn connective(op: &Op, mut args: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut next = || args.next().flatten();
    match op {
        Op::Truth(value) => Some(*value),
        Op::Not => next().map(|value| !value),
        Op::Iff => Some(next()? == next()?),
        Op::Ite => match (next(), next(), next()) {
            (Some(condition), then, otherwise) => {
                if condition {
                    then
                } else {
                    otherwise
                }
            }
            (None, then, otherwise) => then.filter(|_| then == otherwise),
        },
        Op::And | Op::Or => {
            let decisive = *op == Op::Or;
            let mut all = Some(!decisive);
            for arg in args {
                if arg == Some(decisive) {
                    return arg;
                }
                all = all.and(arg);
            }
            all
        }
        _ => None,
    }
}

impl<N: Number> Values<N> {
    /// The caller sets the entries of the variables.
    pub fn new(tape: &Tape) -> Self {
        let count = tape.steps().len();
        let numbers = (0..count).map(|index| Some(N::of(tape.constant(index)?.1))).collect();
        Values { numbers, truths: vec![None; count], adjoints: vec![None; count] }
    }

    /// The steps must ascend, and include their arguments.
    pub fn evaluate(&mut self, tape: &Tape, steps: impl IntoIterator<Item = usize>) {
        for index in steps {
            let step = &tape.steps()[index];
            if matches!(step.op, Op::Variable(..)) || tape.constant(index).is_some() {
                continue;
            }
            let has_number = !tape.is_formula(index) || matches!(step.op, Op::Compare(_));
            self.numbers[index] = self.number(step).filter(|_| has_number);
            self.truths[index] = match step.op {
                Op::Compare(relation) => {
                    self.numbers[index].and_then(|d| relation.on_signs(d.signs()))
                }
                _ => connective(&step.op, step.args.iter().map(|&arg| self.truths[arg])),
            };
        }
    }

    fn number(&self, Step { op, args }: &Step) -> Option<N> {
        let arg = |at: usize| self.numbers[args[at]];
        Some(match *op {
            Op::Pi => N::of(FloatInterval::PI),
            Op::Add => (1..args.len()).try_fold(arg(0)?, |sum, at| Some(sum + arg(at)?))?,
            Op::Mul if args.len() == 2 && args[0] == args[1] => arg(0)?.power(2),
            Op::Mul => (1..args.len()).try_fold(arg(0)?, |product, at| Some(product * arg(at)?))?,
            Op::Negate => -arg(0)?,
            Op::Compare(_) => arg(0)? + -arg(1)?,
            Op::Div => arg(0)? * arg(1)?.inverse()?,
            Op::Pow(exponent) => arg(0)?.power(exponent),
            Op::NthRoot(degree) => arg(0)?.radical(degree)?,
            Op::Elementary(function) => arg(0)?.apply(function)?,
            Op::Power if arg(0)?.signs()[0] == Sign::Positive => {
                (arg(1)? * arg(0)?.apply(Elementary::Log)?).apply(Elementary::Exp)?
            }
            Op::Ite => match self.truths[args[0]] {
                Some(holds) => arg(if holds { 1 } else { 2 })?,
                None => arg(1)?.either(arg(2)?)?,
            },
            _ => return None,
        })
    }

    /// The partial derivatives of a cone's last step, which has a number, by the steps of variables.
    pub fn gradient(&mut self, tape: &Tape, cone: &[usize]) -> Vec<(usize, N)> {
        let (one, mut found) = (N::of(FloatInterval::ONE), Vec::new());
        let whole = |count: u32| N::of(FloatInterval::point(count.into()));
        let inverse = |number: N| number.inverse().unwrap_or(N::of(FloatInterval::ALL));
        self.adjoints[*cone.last().expect("a cone has its root")] = Some(one);
        for &index in cone.iter().rev() {
            let Some(adjoint) = self.adjoints[index].take() else { continue };
            let Step { op, args } = &tape.steps()[index];
            let number = |index: usize| self.numbers[index].expect("the root rests on it");
            if tape.variable(index).is_some() {
                found.push((index, adjoint));
            }
            for (at, &arg) in args.iter().enumerate() {
                let partial = match (op, at) {
                    _ if tape.constant(arg).is_some() => continue,
                    (Op::Add, _) | (Op::Compare(_), 0) => one,
                    (Op::Negate | Op::Compare(_), _) => -one,
                    (Op::Mul, _) => {
                        let others = args.iter().enumerate().filter(|other| other.0 != at);
                        others.fold(one, |product, (_, &other)| product * number(other))
                    }
                    (Op::Div, 0) => inverse(number(args[1])),
                    (Op::Div, _) => -number(index) * inverse(number(arg)),
                    (&Op::Pow(n), _) => whole(n) * number(arg).power(n.saturating_sub(1)),
                    (&Op::NthRoot(n), _) => inverse(whole(n) * number(index).power(n - 1)),
                    (&Op::Elementary(function), _) => number(arg).slope(function),
                    (Op::Power, 0) => number(index) * number(args[1]) * inverse(number(arg)),
                    (Op::Power, _) => {
                        number(index) * number(args[0]).apply(Elementary::Log).expect("as before")
                    }
                    (Op::Ite, 1 | 2) if self.truths[args[0]] == Some(at == 1) => one,
                    (Op::Ite, _) => continue,
                    _ => unreachable!("no other step with arguments has a number"),
                };
                let share = adjoint * partial;
                self.adjoints[arg] = Some(self.adjoints[arg].map_or(share, |sum| sum + share));
            }
        }
        found
    }
}
