//! Interval constraint propagation: narrowing a box to where a constraint can hold.

use rustc_hash::FxHashMap;

use super::Constraint;
use crate::budget::{Budget, Limited};
use crate::number::{End, Range, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};

/// The ticks of one operation on ranges.
const STEP_TICKS: usize = 20;
/// Longer polynomials are only evaluated, since they seldom narrow anything.
const MAX_NARROWING_TERMS: usize = 60;

/// A range for each variable, none of them empty.
#[derive(Clone, Default)]
pub struct Ranges(FxHashMap<Var, Range>);

impl Ranges {
    pub fn get(&self, var: Var) -> &Range {
        static ALL: Range = Range::ALL;
        self.0.get(&var).unwrap_or(&ALL)
    }

    pub fn set(&mut self, var: Var, range: Range) {
        self.0.insert(var, range);
    }

    fn term(&self, monomial: &Monomial, skipped: Option<Var>, coefficient: Rational) -> Range {
        let powers = monomial.powers().iter().filter(|power| Some(power.0) != skipped);
        powers.fold(Range::point(coefficient), |product, &(var, exponent)| {
            product.mul(&self.get(var).pow(exponent))
        })
    }

    /// Encloses the values of a polynomial, term by term.
    pub fn enclose(&self, poly: &Poly, budget: &Budget) -> Limited<Range> {
        let mut sum = Range::point(Rational::ZERO);
        for (monomial, coefficient) in poly.terms() {
            if sum == Range::ALL {
                break;
            }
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

    /// Solves for each power in each term in turn. Returns the variables whose ranges have
    /// narrowed by much, or `None` if the constraint holds nowhere in the box.
    pub fn contract(
        &mut self,
        constraint: &Constraint,
        budget: &Budget,
    ) -> Limited<Option<Vec<Var>>> {
        let terms = constraint.poly.terms();
        if let Some(truth) = self.enclose(&constraint.poly, budget)?.decides(constraint.relation) {
            return Ok(truth.then(Vec::new));
        }
        let mut narrowed = Vec::new();
        if terms.len() > MAX_NARROWING_TERMS {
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

/// Contracts a box by some constraints until little changes, and records who narrowed what.
pub struct Propagation<'a> {
    constraints: &'a [Constraint],
    variables: Vec<Vec<Var>>,
    occurrences: FxHashMap<Var, Vec<usize>>,
}

/// The constraints that have narrowed something, by their places, each with what it narrowed.
pub type History = Vec<(usize, Vec<Var>)>;

impl<'a> Propagation<'a> {
    /// How often a constraint is visited, on average, before propagation is cut off.
    const VISITS: usize = 8;

    pub fn new(constraints: &'a [Constraint]) -> Self {
        let variables: Vec<_> =
            constraints.iter().map(|constraint| constraint.poly.variables()).collect();
        let mut occurrences: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (place, vars) in variables.iter().enumerate() {
            vars.iter().for_each(|&var| occurrences.entry(var).or_default().push(place));
        }
        Propagation { constraints, variables, occurrences }
    }

    pub fn variables(&self) -> Vec<Var> {
        let mut all: Vec<_> = self.occurrences.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// Returns the place of a constraint that holds nowhere in the box, if it comes to one.
    pub fn run(
        &self,
        ranges: &mut Ranges,
        history: &mut History,
        budget: &Budget,
    ) -> Limited<Option<usize>> {
        let mut order: Vec<_> = (0..self.constraints.len()).collect();
        order.sort_by_key(|&place| {
            (self.variables[place].len(), self.constraints[place].poly.terms().len())
        });
        let (mut queue, mut queued) =
            (std::collections::VecDeque::from(order), vec![true; self.constraints.len()]);
        for _ in 0..Self::VISITS * self.constraints.len() {
            let Some(place) = queue.pop_front() else { break };
            queued[place] = false;
            let Some(narrowed) = ranges.contract(&self.constraints[place], budget)? else {
                return Ok(Some(place));
            };
            for &other in narrowed.iter().flat_map(|var| &self.occurrences[var]) {
                if !std::mem::replace(&mut queued[other], true) {
                    queue.push_back(other);
                }
            }
            history.extend((!narrowed.is_empty()).then_some((place, narrowed)));
        }
        Ok(None)
    }

    /// The places of the constraints that a failure at `failed` rests on.
    pub fn reasons(&self, failed: usize, history: &History) -> Vec<usize> {
        let mut relevant: rustc_hash::FxHashSet<_> =
            self.variables[failed].iter().copied().collect();
        let mut reasons = vec![failed];
        for (place, narrowed) in history.iter().rev() {
            if narrowed.iter().any(|var| relevant.contains(var)) {
                relevant.extend(&self.variables[*place]);
                reasons.push(*place);
            }
        }
        reasons
    }
}
