//! The decision that halves a cube best.

use std::cmp::Reverse;
use std::f64::consts::FRAC_PI_2;

use super::cube::{Bound, Clauses, Cube, Decision};
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::number::{Rational, Relation, Sign};
use crate::poly::Var;
use crate::sort::StableSort;

/// The number of atoms, those in most open clauses, that are tried both ways.
const CANDIDATES: usize = 200;

impl Clauses {
    /// An atom while clauses are open, and then a cut. `None` if the cube leaves no choice.
    pub fn choose(&self, cube: &Cube, budget: &Budget) -> Limited<Option<Decision>> {
        Ok(self.best_atom(cube, budget)?.map(Decision::Atom).or_else(|| self.best_cut(cube)))
    }

    /// The product of both halves' progress favours atoms that settle much, and evenly.
    fn best_atom(&self, cube: &Cube, budget: &Budget) -> Limited<Option<Lit>> {
        let mut open = vec![0u64; self.occurrences.len()];
        for clause in self.problem.clauses.iter().filter(|clause| !cube.satisfies(clause)) {
            budget.spend(clause.len())?;
            clause.iter().for_each(|lit| open[lit.code()] += 1);
        }
        let weight = |lit: Lit| (1 + open[lit.code()]) * (1 + open[(!lit).code()]);
        let lits = self.atoms.iter().map(|atom| atom.1.var().lit(true));
        let mut lits =
            Vec::from_iter(lits.filter(|&lit| cube.value(lit).is_none() && weight(lit) > 1));
        lits.stable_sort_by_key(|&lit| (Reverse(weight(lit)), lit));
        lits.dedup();
        let mut best = None;
        for &lit in lits.iter().take(CANDIDATES) {
            let mut score = 1u64;
            for side in [lit, !lit] {
                // Deciding a literal that fails costs no part, and settles the other for good.
                let Some(half) = self.extended(cube, &Decision::Atom(side), budget)? else {
                    return Ok(Some(lit));
                };
                score = score.saturating_mul(half.progress - cube.progress);
            }
            best = best.max(Some((score, Reverse(lit))));
        }
        Ok(best.map(|(_, Reverse(lit))| lit))
    }

    /// Cuts the variable with the most occurrences in products, weighted by its interval's width.
    /// Widths and middles are those of the arctangents, so that unbounded intervals have them too.
    fn best_cut(&self, cube: &Cube) -> Option<Decision> {
        let mut weights = vec![0.0; self.problem.reals];
        for (_, atom) in self.problem.used_atoms() {
            for (monomial, _) in atom.poly.terms() {
                let weight = if monomial.total_degree() > 1 { 1.0 } else { 0.1 };
                monomial.powers().iter().for_each(|(var, _)| weights[var.index()] += weight);
            }
        }
        let angle =
            |end: Option<&Rational>, infinite| end.map_or(infinite, |end| end.to_f64().atan());
        let scored = self.reals.keys().filter_map(|&var| {
            let (low, high) = self.interval(cube, var);
            let angles = (angle(low, -FRAC_PI_2), angle(high, FRAC_PI_2));
            let has_room = low.zip(high).is_none_or(|(low, high)| low < high);
            has_room.then_some((weights[var.index()] * (angles.1 - angles.0), var, angles))
        });
        let (_, var, (from, to)) = scored.rev().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let (low, high) = self.interval(cube, var);
        let [a, b] = [0.4, 0.6].map(|share| Rational::from_f64((from + share * (to - from)).tan()));
        let is_inside =
            a < b && low <= a.as_ref() && high.is_none_or(|high| b.as_ref() <= Some(high));
        let (low, high) = if is_inside { (a.as_ref(), b.as_ref()) } else { (low, high) };
        let value = Rational::simplest_between(low, high);
        Some(Decision::Cut(Bound { var, relation: Relation::Ge, value }))
    }

    /// The ends of a variable's interval in the cube, where it has them.
    fn interval<'a>(
        &'a self,
        cube: &'a Cube,
        var: Var,
    ) -> (Option<&'a Rational>, Option<&'a Rational>) {
        let implied =
            self.bounds[var.index()].iter().filter(|pair| cube.value(pair.0) == Some(true));
        let bounds =
            implied.map(|pair| &pair.1).chain(cube.cuts.iter().filter(|cut| cut.var == var));
        let excluding =
            |sign| bounds.clone().filter(move |b| !b.relation.holds(sign)).map(|b| &b.value);
        (excluding(Sign::Negative).max(), excluding(Sign::Positive).min())
    }
}
