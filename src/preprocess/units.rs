//! Unit propagation, and Boolean variables that occur in one polarity only.

use super::{Undo, WayBack};
use crate::budget::{Budget, Limited};
use crate::formula::{Lit, Problem, Tracer};

/// An atom that is a unit stays as a clause, and so does an assumption's variable.
pub fn propagate(problem: &mut Problem, way_back: &mut WayBack, budget: &Budget) -> Limited<bool> {
    let Problem { atoms, clauses, assumptions, proof, .. } = problem;
    // A pure literal shortens no clause, so each false literal has its negation as a unit.
    let trace_shortened = |clause: &[Lit], is_true: &[bool]| {
        let Some(tracer) = Tracer::new(proof, atoms) else { return };
        let (gone, left): (Vec<_>, Vec<_>) =
            clause.iter().partition(|&&lit| is_true[(!lit).code()]);
        if !gone.is_empty() {
            let units = gone.into_iter().map(|lit: Lit| tracer.cite([!lit]));
            tracer.resolve(left, units.chain([tracer.cite(clause.iter().copied())]));
        }
    };
    let size: usize = clauses.iter().map(Vec::len).sum();
    budget.spend(4 * size)?;
    let mut occurrences = vec![Vec::new(); 2 * atoms.count()];
    for (place, clause) in clauses.iter().enumerate() {
        clause.iter().for_each(|lit| occurrences[lit.code()].push(place));
    }
    let mut is_free: Vec<_> = (0..atoms.count())
        .map(|var| atoms.atom(crate::formula::BoolVar::new(var)).is_none())
        .collect();
    assumptions.iter().for_each(|lit| is_free[lit.var().index()] = false);
    // By literal: the unsatisfied clauses that hold it. By clause: its literals that are not false.
    let mut uses: Vec<_> = occurrences.iter().map(Vec::len).collect();
    let mut open: Vec<_> = clauses.iter().map(|clause| Some(clause.len())).collect();
    let mut is_true = vec![false; occurrences.len()];
    let mut units: Vec<_> =
        clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]).rev().collect();
    let mut pure: Vec<_> = (0..uses.len())
        .map(Lit::from_code)
        .filter(|&lit| {
            is_free[lit.var().index()] && uses[lit.code()] > 0 && uses[(!lit).code()] == 0
        })
        .collect();
    let mut rest = Vec::new();
    while let Some(lit) = units.pop().or_else(|| pure.pop()) {
        if is_true[lit.code()] || is_true[(!lit).code()] {
            continue;
        }
        is_true[lit.code()] = true;
        if is_free[lit.var().index()] {
            way_back.0.push(Undo::Boolean(lit));
        } else {
            rest.push(vec![lit]);
        }
        for &place in occurrences[lit.code()].iter().filter(|&&place| open[place].take().is_some())
        {
            for &other in &clauses[place] {
                uses[other.code()] -= 1;
                pure.extend(
                    (uses[other.code()] == 0 && is_free[other.var().index()]).then_some(!other),
                );
            }
        }
        for &place in &occurrences[(!lit).code()] {
            open[place] = open[place].map(|count| count - 1);
            if open[place] == Some(1) {
                trace_shortened(&clauses[place], &is_true);
                units.extend(clauses[place].iter().find(|&&other| !is_true[(!other).code()]));
            }
        }
    }
    for (mut clause, _) in
        std::mem::take(clauses).into_iter().zip(open).filter(|pair| pair.1.is_some())
    {
        trace_shortened(&clause, &is_true);
        clause.retain(|&lit| !is_true[(!lit).code()]);
        rest.push(clause);
    }
    *clauses = rest;
    Ok(clauses.iter().map(Vec::len).sum::<usize>() < size)
}
