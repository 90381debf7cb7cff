//! The rigorous value of a term that has no exact one. Every `sat` with an elementary function or
//! an enclosed value rests on this, so it shares no code with the clauses and the searches.
//!
//! A variable of such a model is an exact number, or is defined as a term, or is a coordinate of
//! the one solution of some equations in a box (`krawczyk.rs`). `evaluate.rs` decides comparisons by
//! intervals, and `algebra.rs` those whose sides are equal. `descent.rs` and `propose.rs` look for
//! such models in floating point, and are not trusted.

mod algebra;
mod descent;
mod evaluate;
mod gradient;
mod krawczyk;
mod propose;
mod tape;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

pub use descent::Descent;
use evaluate::{Evaluation, Method};
pub use gradient::{Number, Values};
pub use krawczyk::{Krawczyk, System};
pub use propose::prove_near;
pub use tape::Tape;

use super::{Assignment, Op, Sort, Term, Terms, Unspecified};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Dyadic, FloatInterval, Integer, Interval, Rational, Relation, Sign};
use crate::poly::Var;
use crate::real::Algebraic;

/// The evaluations that a check tries in turn, with their precisions.
const PASSES: [(Method, usize); 3] =
    [(Method::Intervals, 80), (Method::Algebra, 160), (Method::Algebra, 1400)];
/// How often an estimate doubles the precision before it gives up.
const MAX_DOUBLINGS: usize = 7;

/// Whether an elementary function, π or a general power occurs.
pub fn is_transcendental(terms: &Terms, assertions: &[Term]) -> bool {
    terms.has_theory()
        && terms.occurs(assertions, |op| matches!(op, Op::Elementary(_) | Op::Pi | Op::Power))
}

/// What is known of a term's value.
#[derive(Clone, Debug)]
pub enum Estimate {
    Bool(bool),
    Exact(Algebraic),
    Between(Interval),
}

/// The variables of a model that have no exact value.
#[derive(Debug, Default)]
pub struct Enclosed {
    /// It has the definitions and the equations.
    tape: Tape,
    system: System,
    operator: Option<Krawczyk>,
    /// The values of the other variables, on which the solution depends.
    parameters: Assignment,
    /// A box around the solution, and the precision to which it has been narrowed.
    solution: Mutex<(Vec<Interval>, usize)>,
}

impl Enclosed {
    /// The variables that the tape defines stand for their steps.
    pub fn by_definitions(tape: Tape) -> Enclosed {
        Enclosed { tape, ..Enclosed::default() }
    }

    /// The same, and the unknowns are the solution near a point, if Krawczyk's test proves one.
    /// The other variables have their values in `exact`.
    pub fn by_equations(
        tape: Tape,
        system: System,
        point: &[f64],
        exact: &Assignment,
        budget: &Budget,
    ) -> Limited<Option<Enclosed>> {
        let is_equation = |&step: &usize| tape.steps()[step].op == Op::Compare(Relation::Eq);
        let is_real = |&step: &usize| matches!(tape.steps()[step].op, Op::Variable(Sort::Real, _));
        assert!(system.equations.iter().all(is_equation) && system.unknowns.iter().all(is_real));
        let mut values = Values::<FloatInterval>::new(&tape);
        for (index, step) in tape.steps().iter().enumerate() {
            match step.op {
                Op::Variable(Sort::Bool, number) => {
                    values.truths[index] = Some(exact.boolean(number))
                }
                Op::Variable(sort, number) => {
                    values.numbers[index] =
                        Some(tape::float_enclosure(&exact.real(sort, number, budget)?, budget)?);
                }
                _ => {}
            }
        }
        let Some(operator) = Krawczyk::near(&tape, &system, point, &mut values, budget)? else {
            return Ok(None);
        };
        let end = |x: f64| Dyadic::from_f64(x).expect("it is inside a box");
        let sides =
            operator.image.iter().map(|side| Interval { low: end(side.low), high: end(side.high) });
        let solution = Mutex::new((sides.collect(), 0));
        Ok(Some(Enclosed {
            tape,
            system,
            operator: Some(operator),
            parameters: exact.clone(),
            solution,
        }))
    }

    /// The box, narrowed for as long as arithmetic of this precision makes progress.
    fn solution(&self, model: &Assignment, bits: usize, budget: &Budget) -> Limited<Vec<Interval>> {
        if !self.suits(model) {
            return Err(Halt::GaveUp);
        }
        let (sides, reached) = &mut *self.solution.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(operator) = self.operator.as_ref().filter(|_| *reached < bits) else {
            return Ok(sides.clone());
        };
        let cone = self.tape.cone(&self.system.equations);
        let widest =
            |sides: &[Interval]| sides.iter().map(Interval::width).max().unwrap_or(Dyadic::ZERO);
        while widest(sides) > Dyadic::power_of_two(-(bits as i64)) {
            let centre = sides.iter().map(|side| Interval::point(side.low.midpoint(&side.high)));
            let (centre, finer) = (centre.collect(), bits + 64);
            let mut at = Evaluation::new(&self.tape, self, model, centre, finer, budget);
            at.run(&cone, Method::Intervals)?;
            let residuals = self.system.equations.iter().map(|&step| at.number(step).cloned());
            let Some(residuals) = residuals.collect::<Option<Vec<_>>>() else { break };
            let before = widest(sides);
            *sides = operator.narrowed(sides, &residuals, finer, budget)?;
            if widest(sides).scaled(1) > before {
                break;
            }
        }
        *reached = bits;
        Ok(sides.clone())
    }

    /// Whether a model still gives the equations' other variables their values.
    fn suits(&self, model: &Assignment) -> bool {
        self.tape.cone(&self.system.equations).into_iter().all(|index| {
            match self.tape.steps()[index].op {
                Op::Variable(Sort::Bool, number) => {
                    self.parameters.boolean(number) == model.boolean(number)
                }
                Op::Variable(_, number) if !self.system.unknowns.contains(&index) => {
                    match [&self.parameters, model].map(|own| own.reals.get(Var(number))) {
                        [Some(before), Some(now)] => before.is_same(now),
                        [before, now] => before.is_none() && now.is_none(),
                    }
                }
                _ => true,
            }
        })
    }

    /// The index of a variable among the unknowns.
    fn unknown(&self, number: u32) -> Option<usize> {
        self.system.unknowns.iter().position(|&step| self.tape.variable(step) == Some(number))
    }
}

impl Assignment {
    /// Evaluates some terms by each method and precision in turn, until `read` has its result.
    fn evaluate_until<T>(
        &self,
        terms: &Terms,
        roots: &[Term],
        passes: impl IntoIterator<Item = (Method, usize)>,
        budget: &Budget,
        mut read: impl FnMut(&mut Evaluation, &[usize]) -> Limited<Option<T>>,
    ) -> Limited<T> {
        let nothing = Enclosed::default();
        let enclosed = self.enclosed.as_deref().unwrap_or(&nothing);
        budget.spend(10 * enclosed.tape.steps().len())?;
        let mut tape = enclosed.tape.clone();
        let roots = tape.add(terms, roots, budget)?;
        for (method, bits) in passes {
            let solution = enclosed.solution(self, bits, budget)?;
            let mut evaluation = Evaluation::new(&tape, enclosed, self, solution, bits, budget);
            evaluation.run_at_solution(&roots, method)?;
            if let Some(result) = read(&mut evaluation, &roots)? {
                return Ok(result);
            }
        }
        Err(Halt::GaveUp)
    }

    /// As [`Self::check`], for any model and terms. It gives up if an assertion stays undecided.
    pub(super) fn check_by_enclosures(
        &self,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Option<Unspecified>> {
        self.evaluate_until(terms, assertions, PASSES, budget, |evaluation, roots| {
            let all =
                gradient::connective(&Op::And, roots.iter().map(|&root| evaluation.truth(root)));
            Ok(all.map(|holds| holds.then(|| evaluation.unspecified().clone())))
        })
    }

    /// The exact value where one is found, and otherwise an interval that is at most `2^−bits` wide.
    /// It gives up on a comparison that it cannot decide.
    pub fn estimate(
        &self,
        terms: &Terms,
        term: Term,
        bits: usize,
        budget: &Budget,
    ) -> Limited<Estimate> {
        let is_narrow = |value: &Interval| value.width() <= Dyadic::power_of_two(-(bits as i64));
        if let (&Op::Variable(Sort::Real, number), Some(enclosed)) =
            (&terms.node(term).op, &self.enclosed)
        {
            if let Some(index) = enclosed.unknown(number) {
                let side = enclosed.solution(self, bits, budget)?.swap_remove(index);
                if is_narrow(&side) {
                    return Ok(Estimate::Between(side));
                }
            } else if !enclosed.tape.defines(number) {
                return Ok(Estimate::Exact(self.real(Sort::Real, number, budget)?));
            }
        }
        let passes =
            (0..=MAX_DOUBLINGS).map(|doublings| (Method::Algebra, bits + (64 << doublings)));
        self.evaluate_until(terms, &[term], passes, budget, |evaluation, roots| {
            if terms.sort(term) == Sort::Bool {
                return Ok(evaluation.truth(roots[0]).map(Estimate::Bool));
            }
            let between = evaluation.number(roots[0]).filter(|value| is_narrow(value)).cloned();
            Ok(evaluation.exact(roots[0])?.map(Estimate::Exact).or(between.map(Estimate::Between)))
        })
    }

    /// A number's digits as [`Algebraic::to_decimal`] writes them. Where no precision tells on which
    /// side of a short decimal the value lies, that decimal is written, with the `?`.
    pub fn decimal(
        &self,
        terms: &Terms,
        term: Term,
        digits: usize,
        budget: &Budget,
    ) -> Limited<String> {
        let (mut bits, mut attempts) = (4 * digits + 32, 0);
        loop {
            let value = match self.estimate(terms, term, bits, budget)? {
                Estimate::Exact(value) => return value.to_decimal(digits, budget),
                Estimate::Between(value) => value,
                Estimate::Bool(_) => unreachable!("sorts are checked"),
            };
            let sign = value.sign().unwrap_or(Sign::Zero);
            let zeros =
                if sign.is_zero() { 0 } else { (-value.magnitude().magnitude()).max(0) * 3 / 10 };
            let places = digits + zeros as usize;
            let scale = Rational::from(Integer::from(10).pow(places as u32));
            let [low, high] =
                [&value.low, &value.high].map(|end| (end.to_rational().abs() * &scale).floor());
            if (low == high && !sign.is_zero()) || attempts == 3 {
                let text = format!("{:0>1$}", low.max(high).to_string(), places + 1);
                let (whole, fraction) = text.split_at(text.len() - places);
                return Ok(format!(
                    "{}{whole}.{fraction}?",
                    if sign == Sign::Negative { "-" } else { "" }
                ));
            }
            (bits, attempts) = (2 * bits + 4 * zeros as usize, attempts + 1);
        }
    }
}
