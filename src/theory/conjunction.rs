//! A module's last model, and the independent groups of the constraints that it holds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Member;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::{Algebraic, Constraint, Sample};
use crate::sort::StableSort;

/// After a small change it often still satisfies most groups.
#[derive(Default)]
pub struct LastModel(Sample);

impl LastModel {
    pub fn sample(&self) -> Sample {
        self.0.clone()
    }

    /// Takes over a model of one group. Its values for other variables mean nothing.
    pub fn adopt<'a>(&mut self, sample: &Sample, group: impl IntoIterator<Item = &'a Constraint>) {
        for var in group.into_iter().flat_map(|constraint| constraint.poly.variables()) {
            self.0.set(var, sample.get(var).cloned().unwrap_or(Algebraic::ZERO));
        }
    }

    /// False also where that would take long to tell, as it may at an irrational point.
    pub fn satisfies(&self, members: &[Member], budget: &Budget) -> Limited<bool> {
        const TICKS_EACH: u64 = 50_000;
        for (_, constraint) in members {
            let holds = budget.attempt(TICKS_EACH, || constraint.holds_at(&self.0, budget))?;
            if holds != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The number of variables in some constraints.
pub fn dimension<'a>(constraints: impl Iterator<Item = &'a Constraint>) -> usize {
    let terms = constraints.flat_map(|constraint| constraint.poly.terms());
    FxHashSet::from_iter(terms.flat_map(|term| term.0.powers()).map(|power| power.0)).len()
}

/// The finest groups that share no variable, the smallest first.
pub fn independent_groups(members: &[Member], budget: &Budget) -> Limited<Vec<Vec<Member>>> {
    let mut users: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    let mut unplaced = Vec::new();
    for (at, member) in members.iter().cloned().enumerate() {
        budget.spend(10 + 4 * member.1.poly.terms().len())?;
        let vars = member.1.poly.variables();
        vars.iter().for_each(|&var| users.entry(var).or_default().push(at));
        unplaced.push(Some((member, vars)));
    }
    let mut groups = Vec::new();
    for first in 0..unplaced.len() {
        let (mut group, mut reached) = (Vec::new(), vec![first]);
        while let Some(at) = reached.pop() {
            if let Some((member, vars)) = unplaced[at].take() {
                reached.extend(vars.iter().filter_map(|var| users.remove(var)).flatten());
                group.push(member);
            }
        }
        group.stable_sort_by_key(|member| member.0);
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups.stable_sort_by_key(Vec::len);
    Ok(groups)
}
