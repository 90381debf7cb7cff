//! The values that a model chooses for a function.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Sample};

/// Arguments, each list once, with their values, and a default for all others. A Boolean is 0 or 1.
#[derive(Clone, Debug)]
pub struct Table {
    entries: Vec<(Vec<Algebraic>, Algebraic)>,
    /// The index of each entry whose arguments are all rational.
    rational: FxHashMap<Vec<Rational>, usize>,
    /// The indices of the others.
    irrational: Vec<usize>,
    /// A polynomial in the arguments, which are its variables from 0, over a positive denominator.
    default: (Poly, Integer),
}

impl Default for Table {
    fn default() -> Table {
        let (entries, rational, irrational) = Default::default();
        Table { entries, rational, irrational, default: (Poly::zero(), Integer::ONE) }
    }
}

/// The arguments, if all are rational.
fn key(arguments: &[Algebraic], budget: &Budget) -> Limited<Option<Vec<Rational>>> {
    budget.spend(10 * arguments.len())?;
    let rational = |argument: &Algebraic| Ok(argument.simplified(budget)?.as_rational().cloned());
    arguments.iter().map(rational).collect()
}

impl Table {
    pub fn set_default(&mut self, numerator: Poly, denominator: Integer) {
        debug_assert!(denominator.is_positive());
        self.default = (numerator, denominator);
    }

    pub fn default_value(&self) -> (&Poly, &Integer) {
        (&self.default.0, &self.default.1)
    }

    pub fn entries(&self) -> &[(Vec<Algebraic>, Algebraic)] {
        &self.entries
    }

    pub fn value(&self, arguments: &[Algebraic], budget: &Budget) -> Limited<Algebraic> {
        if let Some(index) = self.find(arguments, budget)? {
            return Ok(self.entries[index].1.clone());
        }
        let mut point = Sample::default();
        arguments.iter().zip(0..).for_each(|(value, index)| point.set(Var(index), value.clone()));
        point.quotient(&self.default.0, &Poly::constant(self.default.1.clone()), budget)
    }

    /// Returns the index of the entry for the arguments. One that was there keeps its value.
    pub fn insert(
        &mut self,
        arguments: Vec<Algebraic>,
        value: Algebraic,
        budget: &Budget,
    ) -> Limited<usize> {
        if let Some(index) = self.find(&arguments, budget)? {
            return Ok(index);
        }
        match key(&arguments, budget)? {
            Some(key) => _ = self.rational.insert(key, self.entries.len()),
            None => self.irrational.push(self.entries.len()),
        }
        self.entries.push((arguments, value));
        Ok(self.entries.len() - 1)
    }

    fn find(&self, arguments: &[Algebraic], budget: &Budget) -> Limited<Option<usize>> {
        if let Some(key) = key(arguments, budget)? {
            return Ok(self.rational.get(&key).copied());
        }
        'entries: for &index in &self.irrational {
            for (listed, argument) in self.entries[index].0.iter().zip(arguments) {
                if listed.compare(argument, budget)?.is_ne() {
                    continue 'entries;
                }
            }
            return Ok(Some(index));
        }
        Ok(None)
    }
}
