//! What algebra knows of radicals and the elementary functions: their algebraic values, their
//! inverses, and the addition theorems of sine and cosine.

use super::{Algebra, Fraction};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Elementary, FloatInterval, Integer, Interval, Rational, Sign, pi};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, real_roots};
use crate::term::Op;
use crate::term::evaluate::real_root;

/// A rational multiple of π with a larger denominator is left as a symbol, and so is a larger
/// multiple of another angle.
const MAX_DENOMINATOR: i64 = 180;
const MAX_MULTIPLE: u64 = 64;

/// `cos(k·π/d)` is a root of `T_d(x) − (−1)ᵏ`, for Chebyshev's polynomial. Its other roots are those
/// for the other k from 0 to d that have the same parity, and they descend as k grows.
fn cosine_of_pi_times(share: &Rational, budget: &Budget) -> Limited<Algebraic> {
    let d = share.denominator().to_i64().expect("it is small") as u64;
    let k = share.numerator().residue(2 * d);
    let (k, x) = (k.min(2 * d - k), Poly::var(Var(0)));
    let (mut before, mut chebyshev) = (Poly::one(), x.clone());
    for _ in 1..d {
        let next = chebyshev.mul(&x, budget)?.scale(&Integer::from(2)) - before;
        before = std::mem::replace(&mut chebyshev, next);
    }
    let equation = chebyshev - Poly::constant(if k % 2 == 0 { 1 } else { -1 });
    real_roots(&equation.to_univariate(), budget)?[(d - k) as usize / 2].simplified(budget)
}

impl Algebra<'_> {
    /// The operation and arguments of a fraction that is one symbol.
    fn as_symbol(&self, fraction: &Fraction) -> Option<&(Op, Vec<Fraction>)> {
        let var = fraction.numerator.variables().pop()?;
        self.symbols[var.index()].0.as_ref().filter(|_| *fraction == Poly::var(var).into())
    }

    fn enclosure_of(&self, fraction: &Fraction) -> Option<Interval> {
        let inverse = self.enclosure(&fraction.denominator)?.reciprocal(self.bits)?;
        Some(self.enclosure(&fraction.numerator)?.mul(&inverse, self.bits))
    }

    /// For a radicand that has such a root.
    pub(super) fn radical(
        &mut self,
        degree: u32,
        radicand: &Fraction,
        enclosure: Option<Interval>,
    ) -> Limited<Fraction> {
        if degree > super::MAX_DEGREE {
            return Err(Halt::TooLarge);
        }
        if let Some(value) = self.value(radicand)? {
            return self.of_value(&real_root(value, degree, self.budget)?);
        }
        let (root, is_new) = self.symbol(Op::NthRoot(degree), vec![radicand.clone()], enclosure);
        if is_new {
            let power = self.times(&root.pow(degree, self.budget)?, &radicand.denominator)?;
            self.relations.push(power - &radicand.numerator);
        }
        Ok(root.into())
    }

    /// For a positive base.
    pub(super) fn general_power(
        &mut self,
        args: Vec<Fraction>,
        enclosure: &Interval,
    ) -> Limited<Fraction> {
        let small = |n: &Integer| n.abs().to_i64().filter(|&n| n <= 64).map(|n| n as u32);
        if args[0] == Fraction::number(1) {
            return Ok(Fraction::number(1));
        } else if let Some(exponent) =
            self.value(&args[1])?.as_ref().and_then(Algebraic::as_rational)
            && let Some((power, degree)) =
                small(exponent.numerator()).zip(small(exponent.denominator()))
        {
            let root =
                if degree == 1 { args[0].clone() } else { self.radical(degree, &args[0], None)? };
            let value = self.power(&root, power)?;
            return Ok(if exponent.sign() == Sign::Negative { value.inverse() } else { value });
        }
        Ok(self.symbol(Op::Power, args, Some(enclosure.clone())).0.into())
    }

    /// For an argument in the domain.
    pub(super) fn elementary(
        &mut self,
        function: Elementary,
        argument: &Fraction,
        enclosure: &Interval,
    ) -> Limited<Fraction> {
        let argument = &match self.value(argument)? {
            Some(value) if value.as_rational().is_some() => self.of_value(&value)?,
            _ => argument.clone(),
        };
        let inner = |inverse| {
            let symbol =
                self.as_symbol(argument).filter(|symbol| symbol.0 == Op::Elementary(inverse));
            symbol.map(|symbol| symbol.1[0].clone())
        };
        let simpler = match function {
            Elementary::Exp if argument.numerator.is_zero() => Some(Fraction::number(1)),
            Elementary::Log if *argument == Fraction::number(1) => Some(Fraction::number(0)),
            Elementary::Exp => inner(Elementary::Log),
            Elementary::Log => inner(Elementary::Exp),
            Elementary::Cos => Some(self.cos_sin(argument)?[0].clone()),
            Elementary::Sin => Some(self.cos_sin(argument)?[1].clone()),
            Elementary::Tan => {
                let [cos, sin] = self.cos_sin(argument)?;
                Some(self.product(&sin, &cos.inverse())?)
            }
            _ => self.as_multiple_of_pi(function, argument, enclosure.into())?,
        };
        let (op, enclosure) = (Op::Elementary(function), Some(enclosure.clone()));
        Ok(simpler.unwrap_or_else(|| self.symbol(op, vec![argument.clone()], enclosure).0.into()))
    }

    /// The value of an inverse function, if the simplest multiple of π in its enclosure is right.
    fn as_multiple_of_pi(
        &mut self,
        inverse: Elementary,
        argument: &Fraction,
        value: FloatInterval,
    ) -> Limited<Option<Fraction>> {
        let share = (value * FloatInterval::PI.reciprocal()).midpoint();
        let [low, high] = [share - 1e-9, share + 1e-9].map(Rational::from_f64);
        let share = Rational::simplest_between(low.as_ref(), high.as_ref());
        let is_principal = match inverse {
            Elementary::Arccos => Rational::ZERO <= share && share <= Rational::ONE,
            _ => share.abs() <= Rational::new(1, 2),
        };
        if !is_principal
            || *share.denominator() > MAX_DENOMINATOR.into()
            || self.value(argument)?.is_none()
        {
            return Ok(None);
        }
        let [cos, sin] = self.at_multiple_of_pi(&share)?;
        let difference = match inverse {
            Elementary::Arccos => self.sum(argument, &cos.negated())?,
            Elementary::Arcsin => self.sum(argument, &sin.negated())?,
            _ => self.sum(&self.product(argument, &cos)?, &sin.negated())?,
        };
        if !self.numbers.sign(&difference.numerator, self.budget)?.is_zero() {
            return Ok(None);
        }
        let pi = self.symbol(Op::Pi, Vec::new(), Some(pi(self.bits, self.budget)?)).0;
        self.product(&pi.into(), &Fraction::number(share)).map(Some)
    }

    fn at_multiple_of_pi(&mut self, share: &Rational) -> Limited<[Fraction; 2]> {
        let cos = cosine_of_pi_times(share, self.budget)?;
        let sin = cosine_of_pi_times(&(Rational::new(1, 2) - share), self.budget)?;
        Ok([self.of_value(&cos)?, self.of_value(&sin)?])
    }

    fn rotated(&self, [a, b]: &[Fraction; 2], [c, d]: &[Fraction; 2]) -> Limited<[Fraction; 2]> {
        Ok([
            self.sum(&self.product(a, c)?, &self.product(b, d)?.negated())?,
            self.sum(&self.product(a, d)?, &self.product(b, c)?)?,
        ])
    }

    /// The cosine and sine of the value of an inverse function.
    fn at_inverse(&mut self, inverse: Elementary, argument: &Fraction) -> Limited<[Fraction; 2]> {
        let square = self.power(argument, 2)?;
        let square = if inverse == Elementary::Arctan { square } else { square.negated() };
        let root = self.radical(2, &self.sum(&Fraction::number(1), &square)?, None)?;
        Ok(match inverse {
            Elementary::Arccos => [argument.clone(), root],
            Elementary::Arcsin => [root, argument.clone()],
            _ => [root.inverse(), self.product(argument, &root.inverse())?],
        })
    }

    /// Multiples of π and of inverse functions are split off. The rest is a pair of symbols, which
    /// it shares with its negation.
    pub(super) fn cos_sin(&mut self, angle: &Fraction) -> Limited<[Fraction; 2]> {
        use Elementary::{Arccos, Arcsin, Arctan, Cos, Sin};
        let (mut pair, mut rest) = ([1, 0].map(Fraction::number), angle.numerator.clone());
        let terms = if angle.denominator.is_constant() { angle.numerator.terms() } else { &[] };
        for (monomial, coefficient) in terms {
            let share = Rational::new(coefficient.clone(), angle.denominator.constant_term());
            let whole = share
                .numerator()
                .to_i64()
                .filter(|n| share.is_integer() && n.unsigned_abs() <= MAX_MULTIPLE);
            let symbol =
                self.as_symbol(&Poly::term(monomial.clone(), Integer::ONE).into()).cloned();
            let (part, multiple) = match (symbol, whole) {
                (Some((Op::Pi, _)), _) if *share.denominator() <= MAX_DENOMINATOR.into() => {
                    (self.at_multiple_of_pi(&share)?, 1)
                }
                (
                    Some((Op::Elementary(inverse @ (Arcsin | Arccos | Arctan)), args)),
                    Some(multiple),
                ) => (self.at_inverse(inverse, &args[0])?, multiple),
                _ => continue,
            };
            let [cos, sin] = part;
            let part = [cos, if multiple < 0 { sin.negated() } else { sin }];
            pair = (0..multiple.abs()).try_fold(pair, |pair, _| self.rotated(&pair, &part))?;
            rest = rest - Poly::term(monomial.clone(), coefficient.clone());
        }
        if rest.is_zero() {
            return Ok(pair);
        }
        let is_negated = rest.leading_sign() == Sign::Negative;
        let rest = Fraction::new(if is_negated { -rest } else { rest }, angle.denominator.clone());
        let enclosure = self.enclosure_of(&rest);
        let mut symbol = |function: Elementary| -> Limited<(Poly, bool)> {
            let value =
                enclosure.as_ref().map(|angle| function.enclose_to(angle, self.bits, self.budget));
            Ok(self.symbol(
                Op::Elementary(function),
                vec![rest.clone()],
                value.transpose()?.flatten(),
            ))
        };
        let ((sin, _), (cos, is_new)) = (symbol(Sin)?, symbol(Cos)?);
        if is_new {
            self.relations.push(self.times(&cos, &cos)? + self.times(&sin, &sin)? - Poly::one());
        }
        self.rotated(&pair, &[cos.into(), if is_negated { -sin } else { sin }.into()])
    }
}
