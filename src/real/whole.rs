//! The integers among the reals.

use std::sync::Arc;

use super::{Algebraic, Constraint, Cut, RealSet};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Integer, Rational, Relation};
use crate::poly::{Poly, Var};

/// The variables that take whole values only. Clones share them until one adds to them.
#[derive(Clone, Debug, Default)]
pub struct Integers(Arc<Vec<bool>>);

impl Integers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn contains(&self, var: Var) -> bool {
        self.0.get(var.index()) == Some(&true)
    }

    pub fn insert(&mut self, var: Var) {
        let members = Arc::make_mut(&mut self.0);
        members.resize(members.len().max(var.index() + 1), false);
        members[var.index()] = true;
    }

    /// Whether all the variables of the polynomial are whole, so that it is.
    pub fn make_whole(&self, poly: &Poly) -> bool {
        poly.terms().iter().flat_map(|term| term.0.powers()).all(|power| self.contains(power.0))
    }

    /// A constraint with the same whole solutions and fewer real ones, if rounding gives one: it
    /// compares a polynomial with coprime coefficients weakly with an integer (Chvátal and Gomory).
    pub fn tightened(&self, constraint: &Constraint) -> Option<Decided<Constraint>> {
        self.make_whole(&constraint.poly).then_some(())?;
        let (form, value) = constraint.as_comparison();
        let (relation, bound) = match constraint.relation {
            Relation::Lt => (Relation::Le, value.ceil() - Integer::ONE),
            Relation::Gt => (Relation::Ge, value.floor() + Integer::ONE),
            _ if value.is_integer() => return None,
            Relation::Le => (Relation::Le, value.floor()),
            Relation::Ge => (Relation::Ge, value.ceil()),
            Relation::Eq => return Some(Decided::Never),
            Relation::Ne => return Some(Decided::Always),
        };
        Some(Constraint::new(form - Poly::constant(bound), relation))
    }
}

impl Constraint {
    /// The polynomial with coprime coefficients and no constant term that this compares, and the
    /// number that it is compared with.
    pub fn as_comparison(&self) -> (Poly, Rational) {
        let constant = self.poly.constant_term();
        let form = &*self.poly - &Poly::constant(constant.clone());
        let value = Rational::new(-constant, form.integer_content());
        (form.primitive(), value)
    }

    /// `form ≤ floor` and `form ≥ floor + 1`, one of which holds if the form is whole.
    pub fn branches(form: &Poly, floor: Integer) -> [Decided<Constraint>; 2] {
        let below = form - &Poly::constant(floor);
        let above = &below - &Poly::one();
        [Constraint::new(below, Relation::Le), Constraint::new(above, Relation::Ge)]
    }
}

impl Algebraic {
    /// The greatest integer that is not above it, and whether the two are equal.
    pub fn floor(&self, budget: &Budget) -> Limited<(Integer, bool)> {
        if let Some(value) = self.as_rational() {
            return Ok((value.floor(), value.is_integer()));
        }
        let mut bits = 4;
        loop {
            let [low, high] = self.bounds(bits, budget)?.map(|end| end.floor());
            if &high - &low <= Integer::ONE {
                let ordering = self.compare_rational(&high.clone().into(), budget)?;
                return Ok((if ordering.is_lt() { low } else { high }, ordering.is_eq()));
            }
            bits *= 2;
        }
    }
}

impl RealSet {
    /// The whole member that is nearest to 0.
    pub fn simplest_whole(&self, budget: &Budget) -> Limited<Option<Integer>> {
        // The greatest integer below the cut.
        let below = |cut: &Cut| {
            let (floor, is_whole) = cut.value.floor(budget)?;
            Ok(if is_whole && !cut.above { floor - Integer::ONE } else { floor })
        };
        let mut best = None::<Integer>;
        for (low, high) in self.intervals() {
            let low = low.map(below).transpose()?.map(|below| below + Integer::ONE);
            let high = high.map(below).transpose()?;
            let nearest = low.iter().fold(&Integer::ZERO, Ord::max);
            let nearest = high.iter().fold(nearest, Ord::min);
            if low.as_ref().is_none_or(|low| low <= nearest)
                && best.as_ref().is_none_or(|best| nearest.abs() <= best.abs())
            {
                best = Some(nearest.clone());
            }
        }
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};
    use crate::real::{Sample, SignTable};

    #[test]
    fn rounding_agrees_with_trying_the_integers() {
        let (x, mut integers) = (Var(0), Integers::default());
        integers.insert(x);
        for_seeds(300, |rng, budget| {
            let poly =
                random_poly(rng, 1, 3, 3, 3).scale(&3.into()) + Poly::constant(rng.i32(-9..9));
            let relation = rng.choice(Relation::ALL).unwrap();
            let Decided::When(constraint) = Constraint::new(poly, relation) else { return Ok(()) };
            let (mut solutions, mut sample) = (Vec::new(), Sample::default());
            for value in (0..40).flat_map(|value| [value, -value]) {
                sample.set(x, Rational::from(value));
                let holds = constraint.holds_at(&sample, budget)?;
                solutions.extend(holds.then_some(Integer::from(value)));
                match integers.tightened(&constraint) {
                    Some(Decided::When(tight)) => {
                        assert_eq!(tight.holds_at(&sample, budget)?, holds)
                    }
                    Some(decided) => assert_eq!(decided, Decided::of(holds)),
                    None => {}
                }
            }
            let table = SignTable::new(&constraint.poly, x, &Sample::default(), budget)?;
            let simplest = table.solutions(constraint.relation).simplest_whole(budget)?;
            assert_eq!(simplest.as_ref(), solutions.first(), "{constraint:?}");
            Ok(())
        });
    }
}
