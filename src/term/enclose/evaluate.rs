//! The steps of a tape in intervals of one precision, and its formulas in three-valued logic.

use super::Enclosed;
use super::algebra::{Algebra, unless_too_large};
use super::gradient::connective;
use super::tape::{Step, Tape};
use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Elementary, Interval, Rational, Relation, Sign, pi};
use crate::real::Algebraic;
use crate::term::{Assignment, Op, Partial, Sort, Unspecified, Value};

/// Sums line up their operands bit by bit, so no number may be further from 1 than 2 to this.
const MAX_MAGNITUDE: i64 = 1 << 22;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Intervals,
    /// What intervals leave open is asked of [`Algebra`].
    Algebra,
}

/// By step. Nothing is known where an entry is missing.
pub struct Known {
    /// That of a comparison is the difference of its sides.
    pub numbers: Vec<Option<Interval>>,
    pub truths: Vec<Option<bool>>,
    /// The values that were read from a table, or computed from exact arguments.
    pub exact: Vec<Option<Algebraic>>,
}

pub struct Evaluation<'a> {
    tape: &'a Tape,
    enclosed: &'a Enclosed,
    model: &'a Assignment,
    unknowns: Vec<Interval>,
    bits: usize,
    budget: &'a Budget,
    known: Known,
    algebra: Algebra<'a>,
    unspecified: Unspecified,
}

impl<'a> Evaluation<'a> {
    /// The tape begins with that of `enclosed`, whose unknowns lie in these intervals.
    pub fn new(
        tape: &'a Tape,
        enclosed: &'a Enclosed,
        model: &'a Assignment,
        unknowns: Vec<Interval>,
        bits: usize,
        budget: &'a Budget,
    ) -> Self {
        let count = tape.steps().len();
        let known = Known {
            numbers: vec![None; count],
            truths: vec![None; count],
            exact: vec![None; count],
        };
        let (algebra, unspecified) = (Algebra::new(tape, bits, budget), Unspecified::new());
        Evaluation { tape, enclosed, model, unknowns, bits, budget, known, algebra, unspecified }
    }

    pub fn number(&self, step: usize) -> Option<&Interval> {
        self.known.numbers[step].as_ref()
    }

    pub fn truth(&self, step: usize) -> Option<bool> {
        self.known.truths[step]
    }

    /// The value of a step that has been run, if algebra finds it.
    pub fn exact(&mut self, step: usize) -> Limited<Option<Algebraic>> {
        self.algebra.exact(step, &self.known)
    }

    /// The functions whose choices were read.
    pub fn unspecified(&self) -> &Unspecified {
        &self.unspecified
    }

    /// For intervals that hold the solution, at which the equations are true.
    pub fn run_at_solution(&mut self, roots: &[usize], method: Method) -> Limited<()> {
        let equations = &self.enclosed.system.equations;
        let first = self.tape.cone(equations);
        self.run(&first, Method::Intervals)?;
        equations.iter().for_each(|&equation| self.known.truths[equation] = Some(true));
        self.algebra.suppose(equations);
        let is_open = |&step: &usize| {
            self.known.truths[step].is_none() && self.number(step).is_none()
                || matches!(self.tape.steps()[step].op, Op::Compare(_))
                    && self.known.truths[step].is_none()
        };
        let rest = Vec::from_iter(self.tape.cone(roots).into_iter().filter(is_open));
        self.run(&rest, method)
    }

    /// The steps must ascend, and their arguments must be among them or have been run.
    pub fn run(&mut self, steps: &[usize], method: Method) -> Limited<()> {
        for &index in steps {
            let step = &self.tape.steps()[index];
            self.budget.spend((30 + self.bits / 8) * (1 + step.args.len()))?;
            let truth = connective(&step.op, step.args.iter().map(|&arg| self.truth(arg)));
            self.known.truths[index] = truth;
            self.known.numbers[index] = unless_too_large(self.interval(index, step))?
                .flatten()
                .filter(|value| is_writable(value, 1));
            match step.op {
                Op::Variable(Sort::Bool, number) => {
                    self.known.truths[index] = Some(self.model.boolean(number))
                }
                Op::Compare(relation) => {
                    self.known.truths[index] = self.compare(index, relation, method)?
                }
                Op::Truth(_) | Op::Not | Op::And | Op::Or | Op::Iff | Op::Ite => {}
                _ if method == Method::Algebra && self.number(index).is_none() => {
                    self.choose(index, step)?
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn compare(
        &mut self,
        index: usize,
        relation: Relation,
        method: Method,
    ) -> Limited<Option<bool>> {
        let Some(difference) = self.number(index) else { return Ok(None) };
        match relation.on_signs([difference.low.sign(), difference.high.sign()]) {
            None if method == Method::Algebra => {
                Ok(self.algebra.sign(index, &self.known)?.map(|sign| relation.holds(sign)))
            }
            truth => Ok(truth),
        }
    }

    fn note_exact(&mut self, index: usize, value: Algebraic) -> Limited<Option<Interval>> {
        let interval = value.interval(self.bits, self.budget)?;
        self.known.exact[index] = Some(value);
        Ok(Some(interval))
    }

    /// `None` unless the arguments are known, and within the domain.
    fn interval(&mut self, index: usize, Step { op, args }: &Step) -> Limited<Option<Interval>> {
        let (bits, budget) = (self.bits, self.budget);
        if let Some((value, _)) = self.tape.constant(index) {
            return self.note_exact(index, value.clone());
        } else if let Some(number) = self.tape.variable(index) {
            return match self.enclosed.unknown(number) {
                Some(unknown) => Ok(Some(self.unknowns[unknown].clone())),
                None => {
                    self.note_exact(index, self.model.real(self.tape.sort(op), number, budget)?)
                }
            };
        } else if *op == Op::Ite && !self.tape.is_formula(index) {
            let taken = self.truth(args[0]).map(|holds| args[if holds { 1 } else { 2 }]);
            return Ok(taken.and_then(|branch| self.number(branch).cloned()));
        }
        let Some(args) = args.iter().map(|&arg| self.number(arg)).collect::<Option<Vec<_>>>()
        else {
            return Ok(None);
        };
        let fold = |operation: fn(&Interval, &Interval, usize) -> Interval| {
            args[1..].iter().fold(args[0].clone(), |all, arg| operation(&all, arg, bits))
        };
        Ok(match *op {
            Op::Pi => Some(pi(bits, budget)?),
            Op::Add => Some(fold(Interval::add)),
            Op::Mul => Some(fold(Interval::mul)),
            Op::Negate => Some(args[0].clone().negated()),
            Op::Compare(_) => Some(args[0].add(&args[1].clone().negated(), bits)),
            Op::Div => args[1].reciprocal(bits).map(|inverse| args[0].mul(&inverse, bits)),
            Op::Pow(exponent) if !is_writable(args[0], exponent) => None,
            Op::Pow(exponent) => {
                let one = Interval::point(Dyadic::power_of_two(0));
                Some((0..32 - exponent.leading_zeros()).rev().fold(one, |power, bit| {
                    let square = power.mul(&power, bits);
                    if exponent >> bit & 1 == 1 { square.mul(args[0], bits) } else { square }
                }))
            }
            Op::NthRoot(degree) => args[0].root(degree, bits, budget)?,
            Op::Elementary(function) => function.enclose_to(args[0], bits, budget)?,
            Op::Power => match Elementary::Log.enclose_to(args[0], bits, budget)? {
                Some(log) => Elementary::Exp.enclose_to(&log.mul(args[1], bits), bits, budget)?,
                None => None,
            },
            Op::Floor => {
                let [low, high] =
                    [&args[0].low, &args[0].high].map(|end| end.to_rational().floor());
                return if low == high {
                    self.note_exact(index, Rational::from(low).into())
                } else {
                    Ok(None)
                };
            }
            _ => None,
        })
    }

    /// A step at the edge of its domain or outside, or one that intervals do not know.
    fn choose(&mut self, index: usize, step: &Step) -> Limited<()> {
        let mut arguments = Vec::new();
        for &arg in &step.args {
            arguments.push(match self.tape.is_formula(arg) {
                true => self.truth(arg).map(Value::Bool),
                false => self.exact(arg)?.map(Value::Real),
            });
        }
        let outside = self.outside_domain(step, &arguments)?;
        let value = match (arguments.into_iter().collect::<Option<Vec<_>>>(), outside) {
            (Some(arguments), _) if outside.is_some() || !matches!(step.op, Op::Elementary(_)) => {
                self.model.apply_exactly(
                    &step.op,
                    self.tape.sort(&step.op),
                    &arguments,
                    &mut self.unspecified,
                    self.budget,
                )?
            }
            // Arcsine or arccosine at an end of the domain, whose enclosure reaches beyond it.
            (Some(arguments), _) => {
                if let (Op::Elementary(function), [Value::Real(x)]) = (&step.op, &arguments[..]) {
                    let x = x.simplified(self.budget)?.interval(self.bits, self.budget)?;
                    self.known.numbers[index] =
                        unless_too_large(function.enclose_to(&x, self.bits, self.budget))?
                            .flatten();
                }
                None
            }
            (None, Some(function)) if !self.model.tables.contains_key(&function) => {
                self.unspecified.insert(function);
                Some(Value::Real(Algebraic::ZERO))
            }
            (None, _) => None,
        };
        match value {
            Some(Value::Real(value)) => {
                self.known.numbers[index] = self.note_exact(index, value)?
            }
            Some(Value::Bool(truth)) => self.known.truths[index] = Some(truth),
            None => {}
        }
        Ok(())
    }

    /// The function of a step whose value is certain to be the model's choice.
    fn outside_domain(&mut self, step: &Step, exact: &[Option<Value>]) -> Limited<Option<Partial>> {
        let Some(last) = step.args.last().and_then(|&arg| self.number(arg)) else {
            return Ok(None);
        };
        let is_zero = match exact.last() {
            Some(Some(Value::Real(value))) => value.sign(self.budget)?.is_zero(),
            _ => false,
        };
        let (is_negative, one) = (last.sign() == Some(Sign::Negative), Dyadic::power_of_two(0));
        let (function, is_outside) = match step.op {
            Op::Div => (Partial::Division, is_zero),
            Op::NthRoot(degree) => (Partial::Root(degree), degree % 2 == 0 && is_negative),
            Op::Elementary(function @ Elementary::Log) => {
                (Partial::Elementary(function), is_zero || is_negative)
            }
            Op::Elementary(function @ (Elementary::Arcsin | Elementary::Arccos)) => {
                (Partial::Elementary(function), last.low > one || last.high < -one)
            }
            Op::Elementary(function @ Elementary::Tan) => {
                (Partial::Elementary(function), self.algebra.is_pole(step.args[0], &self.known)?)
            }
            _ => return Ok(None),
        };
        Ok(is_outside.then_some(function))
    }
}

/// Whether this power of an interval stays within [`MAX_MAGNITUDE`].
fn is_writable(value: &Interval, exponent: u32) -> bool {
    [&value.low, &value.high]
        .iter()
        .all(|end| end.magnitude().abs() * i64::from(exponent) < MAX_MAGNITUDE)
}
