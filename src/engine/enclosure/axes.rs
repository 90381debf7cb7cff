//! Chooses the variables to branch on: bounded ones, from which definitions and equations give as
//! many of the others as they can.

use rustc_hash::FxHashSet;

use super::program::arguments;
use crate::budget::{Budget, Limited};
use crate::formula::{Atoms, Lit};
use crate::lower::Definition;
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::real::contract::Ranges;

/// With more, there is no hope of covering a box.
const MAX_AXES: usize = 24;

/// The variables that occur in one term only, and there alone and to the first power.
pub fn solvable(poly: &Poly) -> Vec<Var> {
    let is_solvable =
        |&(var, degree): &(Var, u32)| degree == 1 && poly.leading_coefficient(var).is_constant();
    poly.degrees().into_iter().filter(is_solvable).map(|entry| entry.0).collect()
}

/// The axes, and the definitions that the clauses rest on. `None` if there would be too many axes.
pub fn choose<'a>(
    clauses: &[Vec<Lit>],
    atoms: &Atoms,
    definitions: &'a [Definition],
    ranges: &Ranges,
    reals: usize,
    budget: &Budget,
) -> Limited<Option<(Vec<Var>, Vec<&'a Definition>)>> {
    let is_bounded = |var: Var| ranges.get(var).low.is_some() && ranges.get(var).high.is_some();
    // By variable: whether it is in a function's argument, its stated bounds, and its products.
    let mut ranks = vec![None::<(bool, usize, usize)>; reals];
    // Each gives its first variable, once the others are known.
    let mut rules = Vec::<(Var, Vec<Var>)>::new();
    let (mut seen, mut is_defined) = (FxHashSet::default(), vec![false; reals]);
    for (clause, &lit) in
        clauses.iter().flat_map(|clause| clause.iter().map(move |lit| (clause, lit)))
    {
        let Some(constraint) =
            atoms.constraint(lit).filter(|_| seen.insert((lit, clause.len() == 1)))
        else {
            continue;
        };
        budget.spend(20 * constraint.poly.terms().len())?;
        let (vars, linear) = (constraint.poly.variables(), solvable(&constraint.poly));
        for &var in &vars {
            let rank = ranks[var.index()].get_or_insert_default();
            rank.1 =
                (rank.1 + usize::from(clause.len() == 1 && constraint.as_bound().is_some())).min(2);
            rank.2 += usize::from(!linear.contains(&var));
        }
        // An equation that only holds in some cases would leave a variable without a model in others.
        let is_reliable = |&var: &Var| clause.len() == 1 || !is_bounded(var);
        for var in
            linear.into_iter().filter(|_| constraint.relation == Relation::Eq).filter(is_reliable)
        {
            rules.push((var, vars.iter().copied().filter(|&other| other != var).collect()));
        }
    }
    let mut needed = Vec::new();
    for definition in definitions.iter().rev() {
        let Some(arguments) =
            arguments(&definition.operation).filter(|_| ranks[definition.value.index()].is_some())
        else {
            continue;
        };
        let inputs =
            Vec::from_iter(arguments.iter().flat_map(|argument| argument.poly.variables()));
        inputs.iter().for_each(|var| ranks[var.index()].get_or_insert_default().0 = true);
        rules.retain(|rule| rule.0 != definition.value);
        budget.spend(rules.len())?;
        rules.push((definition.value, inputs));
        is_defined[definition.value.index()] = true;
        needed.push(definition);
    }
    needed.reverse();
    let (mut axes, mut is_known) = (Vec::new(), vec![false; reals]);
    while axes.len() <= MAX_AXES {
        budget.spend(reals + 4 * rules.len())?;
        let before = rules.len();
        rules.retain(|(var, inputs)| {
            is_known[var.index()] |= inputs.iter().all(|input| is_known[input.index()]);
            !is_known[var.index()]
        });
        if rules.len() < before {
            continue;
        }
        let is_open =
            |&index: &usize| ranks[index].is_some() && !is_known[index] && !is_defined[index];
        let open = (0..reals).rev().filter(is_open).filter(|&index| is_bounded(Var::new(index)));
        let Some(best) = open.max_by_key(|&index| ranks[index].map(|(a, b, c)| (b, a, c))) else {
            axes.sort_unstable();
            return Ok(Some((axes, needed)));
        };
        is_known[best] = true;
        axes.push(Var::new(best));
    }
    Ok(None)
}
