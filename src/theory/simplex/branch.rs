//! Branch and bound: where a whole column is fractional, the SAT core is given a case split.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Simplex;
use super::lattice::{Fractional, fractional_form};
use super::row::Column;
use super::tableau::{LOWER, UPPER};
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;

/// A form from inequalities with longer coefficients than this cuts off too little to pay.
const MAX_CUT_BITS: usize = 40;

impl Simplex {
    /// A column as a linear form in the monomials' columns, each of which is the variable with its
    /// number.
    fn form(&self, column: Column) -> Poly {
        let Some(row) = self.tableau.definition(column) else { return Poly::var(Var::new(column)) };
        let entries = row.0.iter().filter(|entry| entry.0 != column);
        entries.fold(Poly::zero(), |sum, (own, c)| sum + Poly::var(Var::new(*own)).scale(c))
    }

    /// A constraint that is false at the solution, as is its negation once that is rounded. `None`
    /// if no held constraint has a fractional variable.
    pub(super) fn branch(
        &mut self,
        delta: &Rational,
        budget: &Budget,
    ) -> Limited<Option<Constraint>> {
        let value = |var: Var| self.tableau.value(var.index()).at(delta);
        let is_whole = |var: Var| self.columns[var.index()].is_whole;
        let monomials = FxHashMap::from_iter(self.monomials.iter().map(|(m, &column)| (column, m)));
        let held = (0..self.columns.len()).filter(|&column| !self.columns[column].held.is_empty());
        let held = Vec::from_iter(held);
        let mut fractional = Vec::new();
        for &column in &held {
            let entries = self.tableau.definition(column).map_or(&[][..], |row| &row.0);
            budget.spend(5 + 5 * entries.len())?;
            let own = entries.iter().map(|entry| entry.0).chain([column]);
            let own = own.filter(|column| monomials.contains_key(column)).map(Var::new);
            fractional.extend(own.filter(|&var| is_whole(var) && !value(var).is_integer()));
        }
        let is_variable = |var: &Var| monomials[&var.index()].total_degree() == 1;
        fractional.sort_by_key(|var| (!is_variable(var), *var));
        fractional.dedup();
        // A product is made whole by the lemmas for its factors, unless the equations rule that out.
        let variables = fractional.partition_point(is_variable);
        let pool = if variables > 0 { variables } else { fractional.len() };
        let Some(&chosen) = fractional.get(self.branches.wrapping_mul(7919) % pool.max(1)) else {
            return Ok(None);
        };
        // Now and then the inequalities that are tight count as equations too.
        let is_cutting = variables > 0 && self.branches % 4 == 3;
        let is_equation = |&column: &Column| {
            let is_at = |side| {
                self.tableau.bound(column, side).is_some_and(|b| b.0 == self.tableau.value(column))
            };
            if is_cutting { is_at(LOWER) || is_at(UPPER) } else { is_at(LOWER) && is_at(UPPER) }
        };
        let equations = held.into_iter().filter(is_equation).map(|column| self.form(column));
        let equations = connected(chosen, equations.collect());
        let form = match fractional_form(equations, is_whole, value, budget)? {
            Some(Fractional::Fixed(form))
                if !is_cutting || form.coefficient_bits() <= MAX_CUT_BITS =>
            {
                form
            }
            _ if variables == 0 => return Ok(None),
            Some(Fractional::Free(form)) if self.branches.is_multiple_of(2) => form,
            _ => Poly::var(chosen),
        };
        let (mut sum, mut terms) = (Rational::ZERO, Vec::new());
        for (column, coefficient) in form.into_terms() {
            let var = column.powers()[0].0;
            sum += &(value(var) * Rational::from(coefficient.clone()));
            terms.push((monomials[&var.index()].clone(), coefficient));
        }
        debug_assert!(!sum.is_integer());
        let below = Poly::from_terms(terms) - Poly::constant(sum.floor());
        self.branches += 1;
        Ok(Some(Constraint::new(below, Relation::Le).expect("it is fractional")))
    }
}

/// The equations that a chain of shared variables leads to from `start`. A variable that one
/// equation fixes is no link.
fn connected(start: Var, equations: Vec<Poly>) -> Vec<Poly> {
    let mut occurrences = FxHashMap::<Var, Vec<usize>>::default();
    for (index, equation) in equations.iter().enumerate() {
        equation
            .variables()
            .into_iter()
            .for_each(|v| occurrences.entry(v).or_default().push(index));
    }
    let (mut reached, mut pending) = (FxHashSet::default(), vec![start]);
    while let Some(var) = pending.pop() {
        let own = occurrences.remove(&var).unwrap_or_default();
        let fixing = own.iter().find(|&&index| var != start && equations[index].terms().len() == 1);
        for &index in fixing.map_or(&own[..], std::slice::from_ref) {
            if reached.insert(index) {
                pending.extend(equations[index].variables());
            }
        }
    }
    let all = equations.into_iter().enumerate();
    all.filter(|(index, _)| reached.contains(index)).map(|(_, equation)| equation).collect()
}
