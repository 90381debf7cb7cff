//! The constraints that a module holds, with its last model, and their independent groups.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::ConstraintId;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::{Algebraic, Constraint, Sample};

pub type Members = Vec<(ConstraintId, Constraint)>;

#[derive(Default)]
pub struct Conjunction {
    constraints: BTreeMap<ConstraintId, Constraint>,
    /// After a small change it often still satisfies most groups.
    pub model: Sample,
}

impl Conjunction {
    pub fn add(&mut self, id: ConstraintId, constraint: &Constraint) {
        self.constraints.insert(id, constraint.clone());
    }

    pub fn remove(&mut self, id: ConstraintId) {
        self.constraints.remove(&id);
    }

    pub fn constraints(&self) -> Members {
        self.constraints.iter().map(|(&id, constraint)| (id, constraint.clone())).collect()
    }

    /// Takes over a model of one group. Its values for other variables mean nothing.
    pub fn adopt<'a>(&mut self, sample: &Sample, group: impl IntoIterator<Item = &'a Constraint>) {
        for var in group.into_iter().flat_map(|constraint| constraint.poly.variables()) {
            self.model.set(var, sample.get(var).cloned().unwrap_or(Algebraic::ZERO));
        }
    }

    /// False also where that would take long to tell, as it may at an irrational point.
    pub fn model_satisfies(
        &self,
        members: &[(ConstraintId, Constraint)],
        budget: &Budget,
    ) -> Limited<bool> {
        const TICKS_EACH: u64 = 50_000;
        for (_, constraint) in members {
            let holds = budget.attempt(TICKS_EACH, || constraint.holds_at(&self.model, budget))?;
            if holds != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The finest groups that share no variable, the smallest first.
pub fn independent_groups(members: Members, budget: &Budget) -> Limited<Vec<Members>> {
    let mut users: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    let mut unplaced = Vec::new();
    for (at, member) in members.into_iter().enumerate() {
        budget.spend(10 + 4 * member.1.poly.terms().len())?;
        let vars = member.1.poly.variables();
        vars.iter().for_each(|&var| users.entry(var).or_default().push(at));
        unplaced.push(Some((member, vars)));
    }
    let mut groups = Vec::new();
    for first in 0..unplaced.len() {
        let (mut group, mut reached) = (Members::new(), vec![first]);
        while let Some(at) = reached.pop() {
            if let Some((member, vars)) = unplaced[at].take() {
                reached.extend(vars.iter().filter_map(|var| users.remove(var)).flatten());
                group.push(member);
            }
        }
        group.sort_by_key(|member| member.0);
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups.sort_by_key(Vec::len);
    Ok(groups)
}
