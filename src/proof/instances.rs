//! Instances of quantifiers. They enter a search as formulas, and get their reasons afterwards.

use rustc_hash::FxHashMap;

use super::{Atom, Fraction, Instance, Proof, Real, Variable, Why};
use crate::poly::Var;

impl Proof {
    /// Lets the certificate name a variable that may be in no clause.
    pub fn mention(&self, variable: Variable) {
        if let Variable::Boolean(index) = variable {
            self.literal(Atom::Boolean(index));
        }
    }

    /// Returns its index, for [`Why::Instance`].
    pub fn instantiate(&self, instance: Instance) -> usize {
        instance.copies.iter().for_each(|copy| self.mention(copy.0));
        let log = &mut *self.log();
        let index = log.instances.len();
        log.copies.extend(instance.copies.iter().map(|&(old, new)| (new, (index, old))));
        log.instances.push(instance);
        index
    }

    /// Each formula with one of these indices equates a variable with a term that lacks it. Makes the
    /// variable a name of that term, and returns the terms.
    pub fn name_by_equations(&self, names: FxHashMap<usize, Var>) -> FxHashMap<Var, Fraction> {
        let (log, mut values) = (&mut *self.log(), FxHashMap::default());
        for step in &log.steps {
            if let Why::Formula(index) = step.why
                && let Some(&name) = names.get(&index)
                && let Atom::Condition(equation) = &log.atoms[step.clause[0].atom()]
                && let [rest, factor] = &equation.poly.coefficients(name)[..]
            {
                let factor = factor.constant_term();
                let poly = if factor.is_negative() { rest.clone() } else { -rest.clone() };
                let value = Fraction { poly: poly.into(), denominator: factor.abs() };
                log.reals.insert(name, Real::Name(value.clone()));
                values.insert(name, value);
            }
        }
        values
    }

    /// Gives another reason to some formulas, by their indices.
    pub fn justify_formulas(&self, reason: impl Fn(usize) -> Option<Why>) {
        for step in &mut self.log().steps {
            if let Why::Formula(index) = step.why {
                step.why = reason(index).unwrap_or(Why::Formula(index));
            }
        }
    }
}
