//! Interval constraint propagation: narrowing a box to where a constraint can hold (Benhamou,
//! Goualard, Granvilliers and Puget, "Revising hull and box consistency", 1999).

mod outline;
mod propagation;

use outline::{Outline, Reach};
pub use propagation::{History, Propagation};
use rustc_hash::FxHashMap;

use super::bernstein::IntervalPolynomial;
use super::{Constraint, Sample};
use crate::budget::{Budget, Limited};
use crate::number::{End, Interval, Range, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};

/// The ticks of one operation on ranges.
const STEP_TICKS: usize = 25;
/// Longer polynomials are only evaluated, since they seldom narrow anything.
const MAX_NARROWING_TERMS: usize = 60;

/// Of longer polynomials, only the signs of the terms are looked at.
const MAX_ENCLOSED_TERMS: usize = 300;

/// A range for each variable, none of them empty.
#[derive(Clone, Default)]
pub struct Ranges(FxHashMap<Var, (Range, Reach)>);

impl Ranges {
    /// The box of those constraints that compare a variable with a number, or `None` if it is empty.
    pub fn stated(constraints: impl IntoIterator<Item = Constraint>) -> Option<Ranges> {
        let mut ranges = Ranges::default();
        for constraint in constraints {
            if let Some((var, value)) = constraint.as_bound() {
                let range =
                    ranges.get(var).intersection(&Range::compared(constraint.relation, value));
                ranges.set(var, Some(range).filter(|range| !range.is_empty())?);
            }
        }
        Some(ranges)
    }

    pub fn get(&self, var: Var) -> &Range {
        static ALL: Range = Range::ALL;
        self.0.get(&var).map_or(&ALL, |entry| &entry.0)
    }

    pub fn set(&mut self, var: Var, range: Range) {
        let reach = Reach::of(&range);
        self.0.insert(var, (range, reach));
    }

    fn outline(&self, poly: &Poly) -> Outline {
        Outline::of(poly, |var| self.0.get(&var).map_or(Reach::ALL, |entry| entry.1))
    }

    fn term(&self, monomial: &Monomial, skipped: Option<Var>, coefficient: Rational) -> Range {
        let powers = monomial.powers().iter().filter(|power| Some(power.0) != skipped);
        powers.fold(Range::point(coefficient), |product, &(var, exponent)| match exponent {
            1 => product.mul(self.get(var)),
            _ => product.mul(&self.get(var).pow(exponent)),
        })
    }

    /// Encloses the values of a polynomial, term by term.
    pub fn enclose(&self, poly: &Poly, budget: &Budget) -> Limited<Range> {
        budget.spend(3 * poly.terms().len())?;
        let outline = self.outline(poly);
        if !outline.unbounded_terms.contains(&0) || poly.terms().len() > MAX_ENCLOSED_TERMS {
            return Ok(outline.range());
        }
        let mut sum = Range::point(Rational::ZERO);
        for (monomial, coefficient) in poly.terms() {
            budget.spend(STEP_TICKS * (1 + 2 * monomial.powers().len()))?;
            sum = sum.add(&self.term(monomial, None, coefficient.clone().into()));
        }
        Ok(sum)
    }

    /// The sign of a polynomial, if the box shows that it has one and is nowhere zero.
    pub fn strict_sign(&self, poly: &Poly, budget: &Budget) -> Limited<Option<Sign>> {
        let range = self.enclose(poly, budget)?;
        Ok([Sign::Negative, Sign::Positive]
            .into_iter()
            .find(|&sign| range.decides(Relation::of_sign(sign)) == Some(true)))
    }

    /// Like [`Self::strict_sign`], by the Bernstein form in the variable of highest degree. It
    /// needs a bounded box, and is far sharper where terms cancel.
    pub fn bernstein_sign(&self, poly: &Poly, budget: &Budget) -> Limited<Option<Sign>> {
        const PRECISION: usize = 80;
        const DEPTH: usize = 3;
        let closed = |range: &Range| {
            let [low, high] = [&range.low, &range.high]
                .map(|end| end.as_ref().map(|end| Interval::of_rational(&end.value, PRECISION)));
            Some(Interval { low: low?.low, high: high?.high })
        };
        let main =
            poly.degrees().into_iter().filter(|entry| entry.1 > 1).max_by_key(|entry| entry.1);
        let Some((var, range)) = main.and_then(|(var, _)| Some((var, closed(self.get(var))?)))
        else {
            return Ok(None);
        };
        let mut powers = Vec::new();
        for coefficient in poly.coefficients(var) {
            let Some(enclosure) = closed(&self.enclose(&coefficient, budget)?) else {
                return Ok(None);
            };
            powers.push(enclosure);
        }
        if !IntervalPolynomial::new(&powers, range, PRECISION, budget)?
            .zeros(DEPTH, budget)?
            .is_empty()
        {
            return Ok(None);
        }
        self.simplest_point(&poly.variables()).sign(poly, budget).map(Some)
    }

    pub fn simplest_point(&self, vars: &[Var]) -> Sample {
        let mut sample = Sample::default();
        vars.iter().for_each(|&var| sample.set(var, self.get(var).simplest()));
        sample
    }

    /// Solves for each power in each term in turn. Returns the variables whose ranges have
    /// narrowed by much, or `None` if the constraint holds nowhere in the box.
    pub fn contract(
        &mut self,
        constraint: &Constraint,
        budget: &Budget,
    ) -> Limited<Option<Vec<Var>>> {
        self.contract_telling(constraint, &mut |_, _, _| {}, budget)
    }

    /// The same, and tells of each new range, with the box as it is just before.
    pub fn contract_telling(
        &mut self,
        constraint: &Constraint,
        tell: &mut impl FnMut(&Ranges, Var, &Range),
        budget: &Budget,
    ) -> Limited<Option<Vec<Var>>> {
        let terms = constraint.poly.terms();
        if let Some((var, value)) = constraint.as_bound() {
            let range = self.get(var).intersection(&Range::compared(constraint.relation, value));
            let narrowed = (!range.is_empty())
                .then(|| Vec::from_iter((range != *self.get(var)).then_some(var)));
            for &var in narrowed.iter().flatten() {
                tell(self, var, &range);
                self.set(var, range.clone());
            }
            return Ok(narrowed);
        }
        if let Some(truth) = self.enclose(&constraint.poly, budget)?.decides(constraint.relation) {
            return Ok(truth.then(Vec::new));
        }
        let mut narrowed = Vec::new();
        // An upper limit on the sum limits a term only if all the others are bounded below.
        let [below, above] = self.outline(&constraint.poly).unbounded_terms;
        let limits = |beyond, unbounded| !constraint.relation.holds(beyond) && unbounded <= 1;
        if terms.len() > MAX_NARROWING_TERMS
            || !(limits(Sign::Positive, below) || limits(Sign::Negative, above))
        {
            return Ok(Some(narrowed));
        }
        budget.spend(
            STEP_TICKS * terms.iter().map(|term| 3 + 2 * term.0.powers().len()).sum::<usize>(),
        )?;
        let negated: Vec<_> =
            terms.iter().map(|(monomial, c)| self.term(monomial, None, (-c).into())).collect();
        let mut after = vec![Range::point(Rational::ZERO); terms.len() + 1];
        (0..terms.len()).rev().for_each(|at| after[at] = after[at + 1].add(&negated[at]));
        let mut before = Range::compared(constraint.relation, Rational::ZERO);
        for (at, (monomial, coefficient)) in terms.iter().enumerate() {
            let allowed = before.add(&after[at + 1]);
            before = before.add(&negated[at]);
            for &(var, exponent) in monomial.powers().iter().filter(|_| allowed != Range::ALL) {
                budget.spend(STEP_TICKS * (4 + 2 * monomial.powers().len()))?;
                let Some(inverse) =
                    self.term(monomial, Some(var), coefficient.clone().into()).reciprocal()
                else {
                    continue;
                };
                let range = self.get(var).with_power_in(exponent, &allowed.mul(&inverse));
                if range.is_empty() {
                    return Ok(None);
                }
                if is_progress(self.get(var), &range) {
                    narrowed.push(var);
                    tell(self, var, &range);
                    self.set(var, range);
                }
            }
        }
        Ok(Some(narrowed))
    }
}

/// Small steps are not taken, since they could go on for ever.
fn is_progress(old: &Range, new: &Range) -> bool {
    let value = |end: &Option<End>| end.as_ref().map(|end| end.value.to_f64());
    let width = value(&old.high).zip(value(&old.low)).map(|(high, low)| high - low);
    let has_moved = |before: &Option<End>, after: &Option<End>| match (before, after) {
        (Some(before), Some(after)) => {
            let step = (after.value.to_f64() - before.value.to_f64()).abs();
            before.value.sign() != after.value.sign()
                || (before.value == after.value && before.open != after.open)
                || step > width.unwrap_or(before.value.to_f64().abs()) / 16.0
        }
        _ => before != after,
    };
    has_moved(&old.low, &new.low) || has_moved(&old.high, &new.high)
}
