//! Numeric terms as polynomials.

use super::pass::Meaning;
use super::{Lowering, Naming, Operation, Scaled, Target};
use crate::budget::Limited;
use crate::number::{Elementary, Integer, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::term::{Function, Op, Sort, Term};

/// A product of sums with more pairs of terms than this has its factors named.
const MAX_PAIRS: usize = 50_000;
/// A sum of more terms than this is named before it goes into a further sum that is shared.
const MAX_COPIED_TERMS: usize = 400;
/// Once the room is used up, any larger operand is named, so that a long chain such as Horner's
/// scheme takes linear space.
const MAX_CROWDED_SIZE: usize = 16;
/// A product beyond these sizes is not written down.
const MAX_DEGREE: u32 = 10_000;
const MAX_BITS: usize = 1 << 20;

impl<T: Target> Lowering<'_, T> {
    pub(super) fn scaled(&self, term: Term) -> &Scaled {
        match &self.meanings[self.subterms.index(term)] {
            Meaning::Number(scaled) => scaled,
            _ => unreachable!("it is a number with a reader left"),
        }
    }

    pub(super) fn number(&mut self, term: Term) -> Limited<Scaled> {
        if self.room == Some(0) {
            for &arg in &self.terms.node(term).args {
                self.name_if(arg, |value| value.size() > MAX_CROWDED_SIZE);
            }
        }
        let value = self.expanded(term)?;
        let excess = || value.size().saturating_sub(MAX_CROWDED_SIZE);
        self.room = self.room.map(|room| room.saturating_sub(excess()));
        Ok(value)
    }

    fn expanded(&mut self, term: Term) -> Limited<Scaled> {
        let node = self.terms.node(term);
        let arg = |at: usize| self.scaled(node.args[at]).clone();
        let operation = match &node.op {
            Op::Number(value) | Op::IntNumber(value) => return Ok(Scaled::constant(value)),
            &Op::Variable(sort, index) => {
                return self.target.variable(sort, index).map(Scaled::var);
            }
            Op::Root(poly, index) => return self.target.root(term, poly, *index),
            Op::Add | Op::Negate => return self.sum(term),
            Op::Mul => {
                return node.args[1..].iter().try_fold(arg(0), |all, &factor| {
                    self.product(term, all, self.scaled(factor).clone())
                });
            }
            Op::Pow(exponent) => return self.power(term, arg(0), *exponent),
            Op::Ite => return self.cases(term),
            Op::Div => match arg(1).as_constant().filter(|divisor| !divisor.is_zero()) {
                Some(divisor) => {
                    return self.product(term, arg(0), Scaled::constant(&divisor.reciprocal()));
                }
                None => Operation::Quotient { dividend: arg(0), divisor: arg(1) },
            },
            &Op::NthRoot(degree) => Operation::Radical { degree, radicand: arg(0) },
            Op::ToReal => return Ok(arg(0)),
            Op::Floor => match arg(0).as_constant() {
                Some(value) => return Ok(Poly::constant(value.floor()).into()),
                None => Operation::Floor(arg(0)),
            },
            Op::IntDiv | Op::Mod => return self.euclidean(term, arg(0), arg(1)),
            &Op::Apply(function) => return self.application(term, function),
            &Op::Elementary(function) => Operation::Elementary(function, arg(0)),
            Op::Pi => Operation::Pi,
            Op::Power => return self.general_power(term, arg(0), arg(1)),
            _ => unreachable!("sorts are checked"),
        };
        self.define(term, operation)
    }

    fn define(&mut self, term: Term, operation: Operation) -> Limited<Scaled> {
        self.target.define(term, operation).map(Scaled::var)
    }

    /// `div` and `mod` share their quotient. By a constant, the remainder is a polynomial in it.
    fn euclidean(&mut self, term: Term, dividend: Scaled, divisor: Scaled) -> Limited<Scaled> {
        let is_remainder = self.terms.node(term).op == Op::Mod;
        let constant = divisor.as_constant().filter(|constant| !constant.is_zero());
        if let Some((a, b)) = dividend.as_constant().zip(constant.as_ref()) {
            let remainder = &a - b.abs() * Rational::from((&a / b.abs()).floor());
            return Ok(Scaled::constant(&if is_remainder {
                remainder
            } else {
                (a - remainder) / b
            }));
        }
        let division = Operation::IntDiv { dividend: dividend.clone(), divisor: divisor.clone() };
        let quotient = self.target.define(term, division)?;
        let remainder = match constant {
            Some(_) => dividend.minus(&divisor.times(quotient)),
            None => self.define(term, Operation::Mod { dividend, divisor, quotient })?,
        };
        Ok(if is_remainder { remainder } else { Scaled::var(quotient) })
    }

    pub(super) fn application(&mut self, term: Term, function: Function) -> Limited<Scaled> {
        let [zero, one] = [Rational::ZERO, Rational::ONE].each_ref().map(Scaled::constant);
        let terms = self.terms;
        let argument = |&arg: &Term| match self.terms.sort(arg) {
            Sort::Bool => self.choice(arg, self.formula(arg), [one.clone(), zero.clone()]),
            _ => self.scaled(arg).clone(),
        };
        let arguments = terms.node(term).args.iter().map(argument).collect();
        self.define(term, Operation::Apply { function, arguments, sort: self.terms.sort(term) })
    }

    /// It is exp(exponent·log base) where the base is positive.
    fn general_power(&mut self, term: Term, base: Scaled, exponent: Scaled) -> Limited<Scaled> {
        let log = self.define(term, Operation::Elementary(Elementary::Log, base.clone()))?;
        let product = self.product(term, exponent.clone(), log)?;
        let regular = self.define(term, Operation::Elementary(Elementary::Exp, product))?;
        let is_positive = self.target.compare(base.poly.clone(), Relation::Gt);
        if is_positive == self.target.truth(true) {
            return Ok(regular);
        }
        let other = self.define(term, Operation::Power { base, exponent })?;
        Ok(self.choice(term, is_positive, [regular, other]))
    }

    fn choice(&mut self, term: Term, condition: T::Formula, [a, b]: [Scaled; 2]) -> Scaled {
        match [true, false].map(|truth| condition == self.target.truth(truth)) {
            [true, _] => a,
            [_, true] => b,
            _ => Scaled::var(self.target.cases(term, vec![(condition, a), (!condition, b)])),
        }
    }

    /// From now on the term stands for a name of its polynomial, if that is large.
    fn name_if(&mut self, term: Term, is_large: impl Fn(&Scaled) -> bool) {
        let index = self.subterms.index(term);
        if let Meaning::Number(value) = &self.meanings[index]
            && is_large(value)
        {
            self.meanings[index] = Meaning::Number(self.name(term, Scaled::clone(value)).into());
        }
    }

    fn name(&mut self, term: Term, value: Scaled) -> Scaled {
        debug_assert!(self.target.naming() != Naming::Never);
        let degree = self.degree(&value).max(1);
        let name = self.target.cases(term, vec![(self.target.truth(true), value)]);
        self.degrees.insert(name, degree);
        Scaled::var(name)
    }

    /// The total degree that it would have with every name written out.
    fn degree(&self, value: &Scaled) -> u32 {
        let power = |(var, exponent): &(Var, u32)| exponent * self.degrees.get(var).unwrap_or(&1);
        let degrees = value.poly.terms().iter().map(|term| term.0.powers().iter().map(power).sum());
        degrees.max().unwrap_or(0)
    }

    fn is_inlined(&self, term: Term) -> bool {
        matches!(self.meanings.get(self.subterms.index(term)), None | Some(Meaning::Inlined))
    }

    fn sum(&mut self, term: Term) -> Limited<Scaled> {
        let (mut parts, mut pending) = (Vec::new(), vec![(term, false)]);
        while let Some((part, negated)) = pending.pop() {
            let node = self.terms.node(part);
            if self.is_inlined(part) {
                let negated = negated != (node.op == Op::Negate);
                pending.extend(node.args.iter().map(|&arg| (arg, negated)));
                continue;
            }
            // Partial sums that are each used elsewhere would take quadratic space.
            if self.room.is_some() && node.op == Op::Add {
                self.name_if(part, |value| value.poly.terms().len() > MAX_COPIED_TERMS);
            }
            parts.push((part, negated));
        }
        let mut denominator = Integer::ONE;
        for &(part, _) in &parts {
            self.budget.spend(denominator.words())?;
            denominator = denominator.lcm(&self.scaled(part).denominator);
        }
        let mut terms = Vec::new();
        for (part, negated) in parts {
            let value = self.scaled(part);
            let factor = &denominator / &value.denominator;
            let factor = if negated { -factor } else { factor };
            self.budget.spend((8 + factor.words()) * value.poly.terms().len())?;
            terms.extend(
                value.poly.terms().iter().map(|(monomial, c)| (monomial.clone(), c * &factor)),
            );
            self.note_read(part);
        }
        Ok(Scaled { poly: Poly::from_terms(terms), denominator }.cancelled())
    }

    fn product(&mut self, term: Term, mut a: Scaled, mut b: Scaled) -> Limited<Scaled> {
        let is_square = a == b;
        if self.degree(&a) + self.degree(&b) > MAX_DEGREE || a.bits() + b.bits() > MAX_BITS {
            return self.target.relax(is_square).map(Scaled::var);
        }
        let sizes = [&a, &b].map(|factor| factor.poly.terms().len());
        let is_large = sizes[0].min(sizes[1]) > 1 && sizes[0] * sizes[1] > MAX_PAIRS;
        if is_large && self.target.naming() != Naming::Never {
            a = self.name(term, a);
            b = if is_square { a.clone() } else { self.name(term, b) };
        }
        let poly = a.poly.mul(&b.poly, self.budget)?;
        Ok(Scaled { poly, denominator: a.denominator * b.denominator }.cancelled())
    }

    fn power(&mut self, term: Term, base: Scaled, exponent: u32) -> Limited<Scaled> {
        let mut power = Scaled::constant(&Rational::ONE);
        for bit in (0..32 - exponent.leading_zeros()).rev() {
            power = self.product(term, power.clone(), power)?;
            if exponent >> bit & 1 == 1 {
                power = self.product(term, power, base.clone())?;
            }
        }
        Ok(power)
    }

    /// One variable for an `ite` and those that are inlined in it. It equals each leaf under the
    /// conditions that lead there.
    fn cases(&mut self, nest: Term) -> Limited<Scaled> {
        let (mut cases, mut pending) = (Vec::new(), vec![(nest, self.target.truth(true))]);
        while let Some((term, path)) = pending.pop() {
            let args = &self.terms.node(term).args;
            let condition = self.formula(args[0]);
            for (branch, taken) in [(args[1], condition), (args[2], !condition)] {
                let path = self.target.and(vec![path, taken])?;
                if self.is_inlined(branch) {
                    pending.push((branch, path));
                    continue;
                }
                if path != self.target.truth(false) {
                    self.budget.spend(20 + 10 * self.scaled(branch).poly.terms().len())?;
                    cases.push((path, self.scaled(branch).clone()));
                }
                self.note_read(branch);
            }
        }
        Ok(match cases.len() {
            1 => cases.remove(0).1,
            _ => Scaled::var(self.target.cases(nest, cases)),
        })
    }
}
