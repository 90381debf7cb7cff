//! Splitting a problem into parts that share no variable.

use crate::formula::{Lit, Problem};
use crate::sort::StableSort;

/// Each part has its own engines, so the smallest components are put together beyond this.
const MAX_PARTS: usize = 6;
/// So are those with fewer literals than one in this many of the problem's reals, since an engine
/// has an entry for each real.
const TINY: usize = 100;

/// Sets of variables, merged with path halving.
struct Classes(Vec<usize>);

impl Classes {
    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b);
    }
}

/// At least one part, the smallest first. All keep the problem's numbering.
pub fn components(mut problem: Problem) -> Vec<Problem> {
    let booleans = problem.atoms.count();
    if problem.clauses.iter().any(Vec::is_empty) {
        return vec![Problem { clauses: vec![Vec::new()], ..problem }];
    }
    let mut classes = Classes((0..booleans + problem.reals).collect());
    for (var, constraint) in problem.used_atoms() {
        let powers = constraint.poly.terms().iter().flat_map(|term| term.0.powers());
        powers.for_each(|power| classes.merge(var.index(), booleans + power.0.index()));
    }
    for clause in &problem.clauses {
        clause.iter().for_each(|lit| classes.merge(lit.var().index(), clause[0].var().index()));
    }
    let mut sizes = vec![0; booleans];
    problem
        .clauses
        .iter()
        .for_each(|clause| sizes[classes.find(clause[0].var().index())] += clause.len());
    let mut largest: Vec<_> = (0..booleans).filter(|&root| sizes[root] > 0).collect();
    if largest.len() <= 1 {
        return vec![problem];
    }
    largest.stable_sort_by_key(|&root| std::cmp::Reverse(sizes[root]));
    let sizable = largest.partition_point(|&root| sizes[root] * TINY >= problem.reals);
    largest.truncate(MAX_PARTS.min(sizable + 1));
    let mut part_of = |lit: Lit| {
        let root = classes.find(lit.var().index());
        largest.iter().rev().position(|&listed| listed == root).unwrap_or(0)
    };
    let (clauses, assumptions) =
        (std::mem::take(&mut problem.clauses), std::mem::take(&mut problem.assumptions));
    let mut parts = vec![problem; largest.len()];
    clauses.into_iter().for_each(|clause| parts[part_of(clause[0])].clauses.push(clause));
    assumptions.into_iter().for_each(|lit| parts[part_of(lit)].assumptions.push(lit));
    parts
}
