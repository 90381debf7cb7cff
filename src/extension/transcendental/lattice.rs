//! The integer relations among some arguments, by Hermite's reduction of their lattice.

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::lower::Scaled;
use crate::number::Rational;
use crate::poly::{Monomial, Var};

/// A sum of multiples of the arguments.
#[derive(Clone, Default)]
pub struct LinearForm {
    /// Whole numbers that are not zero, by the index of the argument.
    pub multiples: BTreeMap<usize, Rational>,
    /// What the sum is: the coefficient of each monomial but π, and that of π.
    pub terms: BTreeMap<Monomial, Rational>,
    pub of_pi: Rational,
}

impl LinearForm {
    fn subtract(&mut self, factor: &Rational, other: &LinearForm) {
        fn each<K: Ord + Clone>(
            own: &mut BTreeMap<K, Rational>,
            factor: &Rational,
            other: &BTreeMap<K, Rational>,
        ) {
            other
                .iter()
                .for_each(|(key, value)| *own.entry(key.clone()).or_default() -= &(factor * value));
            own.retain(|_, value| !value.is_zero());
        }
        each(&mut self.multiples, factor, &other.multiples);
        each(&mut self.terms, factor, &other.terms);
        self.of_pi -= &(factor * &other.of_pi);
    }
}

/// A basis in echelon form, by the greatest monomial of each member.
#[derive(Default)]
pub struct Lattice(BTreeMap<Monomial, LinearForm>);

impl Lattice {
    /// By ascending greatest monomial. Up to multiples of π, each argument is an integer combination
    /// of these.
    pub fn basis(&self) -> impl Iterator<Item = &LinearForm> {
        self.0.values()
    }

    /// Returns a sum that is a multiple of π, if the argument depends on the earlier ones. All such
    /// sums are integer combinations of those that are returned.
    pub fn insert(
        &mut self,
        index: usize,
        argument: &Scaled,
        pi: Option<Var>,
        budget: &Budget,
    ) -> Limited<Option<LinearForm>> {
        let share = |(monomial, c): &(Monomial, _)| {
            (monomial.clone(), Rational::new(Clone::clone(c), argument.denominator.clone()))
        };
        let mut terms = BTreeMap::from_iter(argument.poly.terms().iter().map(share));
        let of_pi = pi.and_then(|pi| terms.remove(&Monomial::power(pi, 1))).unwrap_or_default();
        let mut form = LinearForm { multiples: [(index, Rational::ONE)].into(), terms, of_pi };
        while let Some((monomial, coefficient)) = form.terms.last_key_value() {
            let monomial = monomial.clone();
            let Some(member) = self.0.get_mut(&monomial) else {
                self.0.insert(monomial, form);
                return Ok(None);
            };
            // An interruption would lose a member, so the work is only counted.
            budget.charge(40 * (member.terms.len() + member.multiples.len()) as u64);
            form.subtract(&(coefficient / &member.terms[&monomial]).floor().into(), member);
            if form.terms.contains_key(&monomial) {
                std::mem::swap(member, &mut form);
            }
        }
        Ok(Some(form))
    }
}
