//! Cuts a problem into parts, as in cube and conquer (Heule, Kullmann, Wieringa and Biere).
//!
//! A cube is a conjunction of decisions: truth values of atoms, and cuts of a variable's interval.
//! The cubes are the leaves of a binary tree, so they cover everything and do not overlap. They are
//! chosen on the clauses, but a part is made of the input's own terms. Its `t/0` is then the same
//! function as the input's, and no fresh variable of the encoding appears in it.

mod choose;
mod cube;
mod simplify;
#[cfg(test)]
mod tests;

use cube::{Clauses, Cube, Decision};

use crate::budget::{Budget, Limited};
use crate::extension::Encoding;
use crate::settings::Settings;
use crate::solver::{Answer, Solver};
use crate::term::{Op, Term, Terms};

/// The work of the search that may refute a new cube. A refuted cube would waste a part.
pub const PROBE_TICKS: u64 = 2_000_000;
/// Refuted cubes allow this many more decisions for each part, at most.
const DECISIONS_PER_PART: usize = 4;

/// From 1 to `count` lists of assertions, whose disjunction is `assertions`.
pub fn split(
    terms: &mut Terms,
    assertions: &[Term],
    count: usize,
    probe_ticks: u64,
    budget: &Budget,
) -> Limited<Vec<Vec<Term>>> {
    let (problem, atoms) = Encoding::with_atoms(terms, assertions, budget)?;
    let clauses = Clauses::new(terms, problem, atoms);
    let mut solver = Solver::new(Settings::default());
    let (mut open, mut whole) = (Vec::from_iter(clauses.root(budget)?), Vec::new());
    let mut spare = DECISIONS_PER_PART * count;
    while open.len() + whole.len() < count
        && let Some(largest) = (0..open.len()).min_by_key(|&at| (open[at].depth, open[at].progress))
    {
        let cube = open.remove(largest);
        let Some(decision) = clauses.choose(&cube, budget)? else {
            whole.push(cube);
            continue;
        };
        let sides =
            [&decision.negated(), &decision].map(|side| clauses.extended(&cube, side, budget));
        let mut halves =
            sides.into_iter().filter_map(Result::transpose).collect::<Limited<Vec<_>>>()?;
        // Atoms that fail come to an end, but cuts that fail need not.
        if halves.len() == 2 || matches!(decision, Decision::Cut(_)) {
            if spare == 0 && halves.len() == 1 {
                whole.push(cube);
                continue;
            }
            for at in (0..halves.len()).rev().filter(|_| spare > 0) {
                let part = part(terms, assertions, &clauses, &halves[at], budget)?;
                if budget.slice(probe_ticks, || solver.check(terms, &part, budget)) == Answer::Unsat
                {
                    halves.remove(at);
                }
            }
            match &mut halves[..] {
                [left, right] => (left.depth, right.depth) = (cube.depth + 1, cube.depth + 1),
                _ => spare = spare.saturating_sub(1),
            }
        }
        open.extend(halves);
    }
    if open.is_empty() && whole.is_empty() {
        return Ok(vec![vec![terms.apply(Op::Truth(false), &[])]]);
    }
    open.iter().chain(&whole).map(|cube| part(terms, assertions, &clauses, cube, budget)).collect()
}

fn part(
    terms: &mut Terms,
    assertions: &[Term],
    clauses: &Clauses,
    cube: &Cube,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let cuts = cube.cuts.iter().map(|cut| {
        let sides = [clauses.reals[&cut.var], terms.number(cut.value.clone())];
        terms.apply(Op::Compare(cut.relation), &sides)
    });
    let cuts = Vec::from_iter(cuts);
    let facts = clauses.atoms.iter().filter_map(|&(term, lit)| Some((term, cube.value(lit)?)));
    simplify::under(terms, &[assertions, &cuts].concat(), &Vec::from_iter(facts), budget)
}
