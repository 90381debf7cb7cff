//! The rigorous value of a term that has no exact one. Every `sat` with an elementary function or
//! an enclosed value rests on this, so it shares no code with the clauses and the searches.
//!
//! A variable of such a model is an exact number, or is defined as a term, or is a coordinate of
//! the one solution of some equations in a box (`solution.rs`). `evaluate.rs` decides comparisons by
//! intervals, and `algebra/` those whose sides are equal. `descent.rs` and `propose.rs` look for
//! such models in floating point, and are not trusted.

mod algebra;
mod descent;
mod evaluate;
mod gradient;
mod krawczyk;
mod propose;
mod solution;
mod tape;
#[cfg(test)]
mod tests;

pub use descent::Descent;
use evaluate::{Evaluation, Method};
pub use gradient::{Number, Values};
pub use krawczyk::{Krawczyk, System};
pub use propose::prove_near;
pub use solution::Enclosed;
pub use tape::Tape;

use super::{Assignment, Op, Sort, Term, Terms, Unspecified};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Dyadic, Integer, Interval, Rational, Sign};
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
