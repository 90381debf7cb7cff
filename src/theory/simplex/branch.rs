//! Branch and bound: where a whole column is fractional, the SAT core is given a case split.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Simplex;
use super::lattice::{Fractional, fractional_form};
use super::row::Column;
use super::tableau::{LOWER, UPPER};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::real::Constraint;
use crate::sort::StableSort;

/// A form from inequalities with longer coefficients than this cuts off too little to pay.
const MAX_CUT_BITS: usize = 40;

/// Which constraints shape the lattice in which a form to branch on is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Equations,
    /// Also those with two bounds. A form that they fix is bounded, so branching on it ends
    /// (Bromberger, "A reduction from unbounded linear mixed arithmetic problems into bounded problems").
    Bounded,
    /// Also the inequalities that are tight at the solution, which gives a cut.
    Tight,
}

const TURNS: [Turn; 4] = [Turn::Bounded, Turn::Equations, Turn::Bounded, Turn::Tight];

impl Simplex {
    /// The linear forms of the columns that count as equations in this turn, the narrowest first.
    /// Each monomial is the variable with the number of its column, and one that is fixed is left out.
    fn narrow_forms(&self, columns: Vec<Column>, turn: Turn) -> Vec<Poly> {
        let bounds =
            |column| [LOWER, UPPER].map(|side| self.tableau.bound(column, side).map(|b| &b.0));
        let is_fixed = |column| matches!(bounds(column), [Some(low), Some(high)] if low == high);
        let mut forms = Vec::new();
        for column in columns {
            let width = match (bounds(column), turn) {
                _ if is_fixed(column) => 0.0,
                ([Some(low), Some(high)], Turn::Bounded) => (&high.real - &low.real).to_f64(),
                (ends, Turn::Tight) if ends.contains(&Some(&self.tableau.value(column))) => 1.0,
                _ => continue,
            };
            let entries = match self.tableau.definition(column) {
                Some(row) => row.0[..row.0.len() - 1].to_vec(),
                None => vec![(column, Integer::ONE)],
            };
            let open = entries.into_iter().filter(|entry| !is_fixed(entry.0));
            let form =
                Poly::from_terms(open.map(|(own, c)| (Monomial::power(Var::new(own), 1), c)));
            forms.push((width / form.norm().to_f64().max(1.0), form));
        }
        forms.stable_sort_by(|a, b| {
            a.0.total_cmp(&b.0).then(a.1.terms().len().cmp(&b.1.terms().len()))
        });
        forms.into_iter().map(|entry| entry.1).collect()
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
        fractional.stable_sort_by_key(|var| (!is_variable(var), *var));
        fractional.dedup();
        // A product is made whole by the lemmas for its factors, unless the equations rule that out.
        let variables = fractional.partition_point(is_variable);
        let pool = if variables > 0 { variables } else { fractional.len() };
        let Some(&chosen) = fractional.get(self.branches.wrapping_mul(7919) % pool.max(1)) else {
            return Ok(None);
        };
        let turn =
            if variables == 0 { Turn::Equations } else { TURNS[self.branches % TURNS.len()] };
        let rows = connected(chosen, self.narrow_forms(held, turn));
        let form = match fractional_form(rows, is_whole, value, budget)? {
            Some(Fractional::Fixed(form))
                if turn != Turn::Tight || form.coefficient_bits() <= MAX_CUT_BITS =>
            {
                form
            }
            _ if variables == 0 => return Ok(None),
            Some(Fractional::Free(form)) if turn == Turn::Equations => form,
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

/// The equations that a chain of shared variables leads to from `start`.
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
        for index in occurrences.remove(&var).unwrap_or_default() {
            if reached.insert(index) {
                pending.extend(equations[index].variables());
            }
        }
    }
    let all = equations.into_iter().enumerate();
    all.filter(|(index, _)| reached.contains(index)).map(|(_, equation)| equation).collect()
}
