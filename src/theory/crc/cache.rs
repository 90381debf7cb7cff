//! Classifications by polynomial and interval, up to renaming, and the check of their cost.

use rustc_hash::FxHashMap;

use super::ranges::{closed_ends, interior};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Range, Rational, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::crc::{SignSet, eliminate, signs_taken};
use crate::sort::StableSort;

/// The most work for one classification. Beyond it, isolating the roots is cheaper.
const TICKS: u64 = 20_000;
/// Limits on an atom with parameters. Each case costs a call of the rest of the chain.
const MAX_DEGREE: u32 = 4;
const MAX_CASES: usize = 12;
const MAX_ENTRIES: usize = 1 << 14;

/// A disjunction of conjunctions.
type Cases = Vec<Vec<Constraint>>;

/// In a key, the classified variable is 0. `None` records that the answer costs too much.
#[derive(Default)]
pub struct Cache {
    signs: FxHashMap<(Poly, Range), Option<SignSet>>,
    cases: FxHashMap<(Poly, Relation, Range), Option<Cases>>,
}

fn value_at(poly: &Poly, value: &Rational, budget: &Budget) -> Limited<Poly> {
    poly.substitute_values(|var| (var == Var(0)).then_some(value), budget)
}

impl Cache {
    /// The signs of a polynomial in one variable on its range.
    pub fn signs(
        &mut self,
        poly: &Poly,
        range: &Range,
        at_any_cost: bool,
        budget: &Budget,
    ) -> Limited<Option<SignSet>> {
        let key = (poly.rename(|_| Var(0)), range.clone());
        if let Some(&known) = self.signs.get(&key).filter(|known| known.is_some() || !at_any_cost) {
            return Ok(known);
        }
        let signs = budget.attempt(if at_any_cost { u64::MAX } else { TICKS }, || {
            let inside = interior(range).map(|span| signs_taken(&key.0, Var(0), &span, budget));
            closed_ends(range).try_fold(inside.transpose()?.unwrap_or_default(), |signs, end| {
                Ok(signs.with(value_at(&key.0, end, budget)?.leading_sign()))
            })
        })?;
        if self.signs.len() >= MAX_ENTRIES {
            self.signs.clear();
        }
        self.signs.insert(key, signs);
        Ok(signs)
    }

    /// Where the atom has a solution for `var` in its range.
    pub fn cases(
        &mut self,
        atom: &Constraint,
        var: Var,
        range: &Range,
        budget: &Budget,
    ) -> Limited<Option<Cases>> {
        if atom.poly.degree(var) > MAX_DEGREE {
            return Ok(None);
        }
        let mut names = atom.poly.variables();
        names.stable_sort_by_key(|&other| other != var);
        let numbers: FxHashMap<_, _> = names.iter().copied().zip((0..).map(Var)).collect();
        let key = (atom.poly.rename(|old| numbers[&old]), atom.relation, range.clone());
        if !self.cases.contains_key(&key) {
            let cases = budget.attempt(TICKS, || solvable(&key.0, atom.relation, range, budget))?;
            // Conditions of a much higher degree would cost the chain more than the variable does.
            let is_mild = |c: &Constraint| c.poly.total_degree() <= 2 * atom.poly.total_degree();
            let is_cheap =
                |all: &Cases| all.len() <= MAX_CASES && all.iter().flatten().all(is_mild);
            if self.cases.len() >= MAX_ENTRIES {
                self.cases.clear();
            }
            self.cases.insert(key.clone(), cases.filter(is_cheap));
        }
        // The parameters keep their order, so constraints stay normalized.
        let restore = |c: &Constraint| Constraint {
            poly: c.poly.rename(|new| names[new.index()]).into(),
            relation: c.relation,
        };
        let restore_all = |case: &Vec<_>| case.iter().map(restore).collect();
        Ok(self.cases[&key].as_ref().map(|cases| cases.iter().map(restore_all).collect()))
    }
}

/// The short cases come first.
fn solvable(poly: &Poly, relation: Relation, range: &Range, budget: &Budget) -> Limited<Cases> {
    let inside = interior(range).map(|span| eliminate(poly, relation, Var(0), &span, budget));
    let mut cases = inside.transpose()?.unwrap_or_default();
    for end in closed_ends(range) {
        match Constraint::new(value_at(poly, end, budget)?, relation) {
            Decided::When(constraint) => cases.push(vec![constraint]),
            Decided::Always => cases.push(Vec::new()),
            Decided::Never => {}
        }
    }
    cases.stable_sort_by_key(Vec::len);
    let implies = |a: &Constraint, b: &Constraint| {
        a.poly == b.poly && a.relation as u8 & !(b.relation as u8) == 0
    };
    let covers = |wide: &Vec<Constraint>, narrow: &Vec<Constraint>| {
        wide.iter().all(|b| narrow.iter().any(|a| implies(a, b)))
    };
    let mut kept = Cases::new();
    for case in cases {
        budget.spend(4 * kept.len())?;
        if !kept.iter().any(|old| covers(old, &case)) {
            kept.retain(|old| !covers(&case, old));
            kept.push(case);
        }
    }
    Ok(kept)
}
