//! Local descent, exactly: how far the objective falls in a cell around a model.
//!
//! The cell in all variables is often out of reach. But most variables can keep their values: what
//! the others achieve by moving, the whole problem achieves too. So a model far out shows that an
//! objective is unbounded, and one near a bound shows that the bound is approached, even among
//! hundreds of variables.

use std::collections::BTreeSet;

use super::line::{Space, lowest};
use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::quantified::cells::{Question, Reply, project};
use crate::real::cell::Condition;
use crate::real::{Algebraic, Constraint, Cut, Sample};
use crate::settings::VarOrder;
use crate::sort::StableSort;
use crate::term::Assignment;
use crate::theory::Context;

/// A value of more bits than this was most likely forced by the probe's bound.
const SHORT_BITS: usize = 6;

/// Conditions that hold at a model, and wherever they hold there is a model of value `t`.
pub struct Neighbourhood {
    conditions: Vec<Condition>,
    sample: Sample,
    level: Var,
    /// In the order that the roots among the conditions need.
    variables: Vec<Var>,
}

impl Neighbourhood {
    /// `None` if the space lacks this model.
    pub fn new(
        space: &mut Space,
        model: &Assignment,
        value: &Algebraic,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Neighbourhood>> {
        let (level, variables, mut sample) = (space.level, space.variables(), Sample::default());
        for &var in &variables {
            sample.set(
                var,
                match var.index().checked_sub(space.reals) {
                    Some(boolean) => {
                        Rational::from(i32::from(model.booleans.get(boolean) == Some(&true))).into()
                    }
                    None => model.reals.get(var).unwrap_or(&Algebraic::ZERO).simplified(budget)?,
                },
            );
        }
        sample.set(level, value.clone());
        let outer = [&[level], &variables[..]].concat();
        let mut question =
            Question::new(&mut space.formulas, space.exactly, &outer, VarOrder::Brown, budget)?;
        Ok(match question.ask(&mut space.formulas, &sample, cx, budget)? {
            Some(Reply::Yes { cell, .. }) => {
                Some(Neighbourhood { conditions: cell, sample, level, variables })
            }
            _ => None,
        })
    }

    /// Sets of variables that are worth moving, the cheap ones first.
    pub fn choices(&self) -> Vec<BTreeSet<Var>> {
        let own = self.conditions.iter().filter(|condition| condition.poly.contains(self.level));
        let mut own = BTreeSet::from_iter(own.flat_map(|condition| condition.poly.variables()));
        own.remove(&self.level);
        let bits = |var: Var| self.sample.rational(var).map_or(usize::MAX, Rational::bits);
        let mut ranked = self.variables.clone();
        ranked.stable_sort_by_key(|&var| (std::cmp::Reverse(bits(var)), !own.contains(&var)));
        let extreme =
            BTreeSet::from_iter(ranked.iter().copied().filter(|&var| bits(var) > SHORT_BITS));
        let leader = BTreeSet::from_iter(ranked.iter().copied().find(|var| own.contains(var)));
        let all = [
            own.clone(),
            &extreme | &leader,
            self.with_linear(leader.clone(), &ranked),
            self.with_linear(&extreme | &leader, &ranked),
            ranked.into_iter().collect(),
        ];
        let mut distinct = Vec::new();
        for choice in all {
            if !distinct.contains(&choice) {
                distinct.push(choice);
            }
        }
        distinct
    }

    /// Adds each candidate in turn that is multiplied by nothing that moves, itself included.
    fn with_linear(&self, mut moving: BTreeSet<Var>, candidates: &[Var]) -> BTreeSet<Var> {
        let mut cofactors = rustc_hash::FxHashMap::<Var, Vec<Var>>::default();
        for (monomial, _) in self.conditions.iter().flat_map(|condition| condition.poly.terms()) {
            for &(var, exponent) in monomial.powers() {
                let others = monomial.powers().iter().map(|power| power.0);
                cofactors
                    .entry(var)
                    .or_default()
                    .extend(others.filter(|&other| other != var || exponent > 1));
            }
        }
        for &var in candidates {
            if cofactors
                .get(&var)
                .is_some_and(|all| all.iter().all(|other| *other != var && !moving.contains(other)))
            {
                moving.insert(var);
            }
        }
        moving
    }

    /// The cut that the objective gets down to when these variables move.
    pub fn reach(
        &self,
        moving: &BTreeSet<Var>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Cut>> {
        // Only a rational can be put in, and not under a root, whose index it might shift.
        let rooted = self.conditions.iter().filter(|condition| condition.root.is_some());
        let rooted = BTreeSet::from_iter(rooted.flat_map(|condition| condition.poly.variables()));
        let fixed = |var: Var| {
            let moves = var == self.level || moving.contains(&var) || rooted.contains(&var);
            self.sample.rational(var).filter(|_| !moves)
        };
        let mut conditions = Vec::new();
        for condition in &self.conditions {
            if condition.root.is_some() {
                conditions.push(condition.clone());
            } else {
                let poly = condition.poly.substitute_values(fixed, budget)?;
                conditions.extend(
                    Constraint::new(poly, condition.relation).satisfied().map(Condition::from),
                );
            }
        }
        let inner =
            Vec::from_iter(self.variables.iter().copied().filter(|&var| fixed(var).is_none()));
        let cell = project(conditions, &self.sample, &[self.level], &inner, cx, budget)?;
        lowest(&cell, self.level, budget)
    }
}
