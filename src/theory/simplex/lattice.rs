//! The integer solutions of linear equations, as forms to branch on.
//!
//! Branching on variables need not end where equations leave a thin lattice, as in 3x − 3y = 1. So
//! the whole variables are first changed by a unimodular transformation, until each equation fixes
//! one of the new ones and the others are free (Griggio, "A practical approach to satisfiability
//! modulo linear integer arithmetic"; Dillig, Dillig and Aiken, "Cuts from proofs").

use std::collections::BTreeMap;

use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Poly, Var};

/// A linear form with integer coefficients in whole variables, which is fractional at a point.
#[derive(Debug)]
pub enum Fractional {
    /// The equations give it that value everywhere, so they have no whole solution.
    Fixed(Poly),
    Free(Poly),
}

fn entries(form: &Poly) -> impl Iterator<Item = (Var, &Integer)> {
    form.terms().iter().map(|(monomial, coefficient)| (monomial.powers()[0].0, coefficient))
}

/// Each equation says that a linear form keeps the value that it has at the point. They are solved in
/// their order. A form is found if a whole variable of theirs is fractional.
pub fn fractional_form(
    mut equations: Vec<Poly>,
    is_whole: impl Fn(Var) -> bool,
    value: impl Fn(Var) -> Rational,
    budget: &Budget,
) -> Limited<Option<Fractional>> {
    let is_fractional = |form: &Poly| {
        let products =
            entries(form).map(|(var, factor)| value(var) * Rational::from(factor.clone()));
        !products.fold(Rational::ZERO, |sum, product| sum + product).is_integer()
    };
    // What each variable stands for now, in the original ones.
    let vars = equations.iter().flat_map(Poly::variables).filter(|&var| is_whole(var));
    let mut basis = BTreeMap::from_iter(vars.map(|var| (var, Poly::var(var))));
    equations.reverse();
    while let Some(equation) = equations.pop() {
        let pivot = entries(&equation).min_by_key(|(var, factor)| (is_whole(*var), factor.abs()));
        let Some((var, factor)) = pivot.map(|(var, factor)| (var, factor.clone())) else {
            continue;
        };
        budget.spend(20 + equations.iter().map(|other| other.terms().len()).sum::<usize>() / 2)?;
        // A real variable takes up any value, and a fixed one is a constant.
        if !is_whole(var) || equation.terms().len() == 1 {
            if let Some(fixed) = basis.remove(&var).filter(is_fractional) {
                return Ok(Some(Fractional::Fixed(fixed)));
            }
            for other in equations.iter_mut().filter(|other| other.contains(var)) {
                budget.spend(15 * (other.terms().len() + equation.terms().len()))?;
                let own = other.coefficient(var, 1).constant_term();
                *other = (other.scale(&factor) - equation.scale(&own)).primitive();
            }
            continue;
        }
        // One step of Euclid's algorithm: the new variable is `var + shift`.
        let mut shift = Poly::zero();
        for (other, coefficient) in entries(&equation).filter(|entry| entry.0 != var) {
            let quotient = (coefficient - &coefficient.symmetric_residue(&factor.abs())) / &factor;
            budget.spend(15 * (basis[&var].terms().len() + basis[&other].terms().len()))?;
            basis.insert(var, &basis[&var] + &basis[&other].scale(&quotient));
            shift = shift + Poly::var(other).scale(&quotient);
        }
        equations.push(equation);
        for other in equations.iter_mut().filter(|other| other.contains(var)) {
            budget.spend(15 * (other.terms().len() + shift.terms().len()))?;
            *other = &*other - &shift.scale(&other.coefficient(var, 1).constant_term());
        }
    }
    let free = basis.into_values().filter(is_fractional);
    Ok(free.min_by_key(Poly::norm).map(Fractional::Free))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::for_seeds;

    /// Where the equations have a whole solution at all, they have one with small values.
    #[test]
    fn a_fixed_form_is_found_just_where_there_is_no_whole_solution() {
        let mut counts = [0; 2];
        for_seeds(300, |rng, budget| {
            let rows = [(); 2].map(|()| [(); 3].map(|()| 2 * rng.i32(-1..2) + rng.i32(0..4) / 3));
            let halves = [(); 3].map(|()| rng.i32(-2..3));
            let form = |row: &[i32; 3]| {
                (0..3).fold(Poly::zero(), |sum, at| {
                    sum + Poly::var(Var::new(at)).scale(&row[at].into())
                })
            };
            let value = |var: Var| Rational::new(halves[var.index()], 2);
            let found = fractional_form(rows.iter().map(form).collect(), |_| true, value, budget)?;
            let dot = |row: &[i32; 3], at: [i32; 3]| (0..3).map(|i| row[i] * at[i]).sum::<i32>();
            let mut points = (0..19 * 19 * 19).map(|n| [n % 19 - 9, n / 19 % 19 - 9, n / 361 - 9]);
            let is_solvable =
                points.any(|point| rows.iter().all(|row| 2 * dot(row, point) == dot(row, halves)));
            assert_eq!(
                matches!(found, Some(Fractional::Fixed(_))),
                !is_solvable,
                "{rows:?} {halves:?}"
            );
            counts[usize::from(is_solvable)] += 1;
            Ok(())
        });
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
