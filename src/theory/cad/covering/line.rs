//! One variable's line over the sample: a value that no nogood excludes, or why there is none.

use super::nogoods::{Nogood, NogoodId, Nogoods};
use super::order::Order;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::cell::{self, Condition, Covering};
use crate::real::{Algebraic, RealSet, Sample, SignTable, cover, fourier_motzkin};
use crate::settings::Projection;
use crate::sort::StableSort;
use crate::theory::Context;

/// One way to escape a nogood: to make false one of its conditions on the line's variable.
struct Escape {
    premise: Condition,
    allowed: RealSet,
}

/// A nogood whose conditions on the earlier variables hold at the sample.
pub struct Obstacle {
    pub id: NogoodId,
    escapes: Vec<Escape>,
    /// The union of what they allow.
    allowed: RealSet,
}

pub enum Finding {
    Value(Algebraic),
    /// They leave nothing of the line, and none can be spared.
    Covered(Vec<Obstacle>),
}

/// A nogood on earlier variables that holds if some obstacles are escaped in the chosen ways.
#[derive(Default)]
struct Failure {
    nogood: Nogood,
    /// The places of those obstacles.
    choices: Vec<usize>,
}

/// An obstacle in the case distinction, the escape that is being tried, and why the earlier failed.
struct Choice {
    escape: usize,
    /// What the choices before this one leave of the line.
    before: RealSet,
    failed: Failure,
}

pub struct Line<'a> {
    pub var: Var,
    pub nogoods: &'a Nogoods,
    pub order: &'a Order,
    pub budget: &'a Budget,
}

impl Line<'_> {
    /// Tries simplest values, and looks closer only at the nogoods that exclude one of them.
    /// It leaves the variable with any value, or none.
    pub fn search(&self, sample: &mut Sample) -> Limited<Finding> {
        let mut open = Vec::new();
        for &id in self.nogoods.on_line(self.var) {
            self.budget.spend(3)?;
            if self.nogoods.is_active(id) && self.all_hold(id, false, sample)? {
                open.push(id);
            }
        }
        open.stable_sort_by_key(|&id| self.cost(id));
        let (mut feasible, mut obstacles) = (RealSet::everything(), Vec::new());
        while let Some(value) = feasible.simplest(self.budget)? {
            sample.set(self.var, value.clone());
            let mut excluding = None;
            for (at, &id) in open.iter().enumerate() {
                if self.all_hold(id, true, sample)? {
                    excluding = Some(at);
                    break;
                }
            }
            let Some(at) = excluding else { return Ok(Finding::Value(value)) };
            let obstacle = self.obstacle(open.remove(at), sample)?;
            feasible = feasible.intersection(&obstacle.allowed, self.budget)?;
            obstacles.push(obstacle);
        }
        sample.unset(self.var);
        obstacles.stable_sort_by_key(|obstacle| self.cost(obstacle.id));
        let sets = Vec::from_iter(obstacles.iter().map(|obstacle| &obstacle.allowed));
        let needed = cover::emptying(RealSet::everything(), &sets, self.budget)?;
        let mut places = 0..;
        obstacles.retain(|_| places.next().is_some_and(|at| needed.contains(&at)));
        obstacles.stable_sort_by_key(|obstacle| obstacle.escapes.len());
        Ok(Finding::Covered(obstacles))
    }

    /// Low degrees make cheap projections, and few conditions make general ones.
    fn cost(&self, id: NogoodId) -> impl Ord + use<> {
        let entry = &self.nogoods[id];
        let degree = entry.degrees.iter().find(|own| own.0 == self.var).map(|own| own.1);
        (degree, entry.degrees.len(), entry.nogood.conditions.len())
    }

    /// A nogood's conditions with the line's variable, or those without.
    fn conditions(&self, id: NogoodId, on_line: bool) -> impl Iterator<Item = &Condition> {
        let all = &self.nogoods[id].nogood.conditions;
        all.iter().filter(move |c| (all.len() == 1 || c.poly.contains(self.var)) == on_line)
    }

    fn all_hold(&self, id: NogoodId, on_line: bool, sample: &Sample) -> Limited<bool> {
        for condition in self.conditions(id, on_line) {
            if !condition.holds_at(sample, self.budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn obstacle(&self, id: NogoodId, sample: &Sample) -> Limited<Obstacle> {
        let (mut escapes, mut excluded) = (Vec::new(), RealSet::everything());
        for condition in self.conditions(id, true) {
            self.budget.spend(40)?;
            debug_assert!(condition.root.is_none_or(|root| root.var == self.var));
            let table = SignTable::new(&condition.poly, self.var, sample, self.budget)?;
            let holding = match condition.root {
                Some(root) => table.beside_root(root.index, condition.relation),
                None => table.solutions(condition.relation),
            };
            excluded = excluded.intersection(&holding, self.budget)?;
            let premise = Condition { relation: condition.relation.negated(), ..condition.clone() };
            escapes.push(Escape { premise, allowed: holding.complement() });
        }
        Ok(Obstacle { id, escapes, allowed: excluded.complement() })
    }

    /// A nogood on earlier variables that holds at the sample, and over all of which the obstacles
    /// cover the line. It tries the ways to escape them all, depth first and with backjumping.
    pub fn generalise(
        &self,
        obstacles: &[Obstacle],
        sample: &Sample,
        cx: &mut Context,
    ) -> Limited<Nogood> {
        let (mut path, mut left) = (Vec::<Choice>::new(), RealSet::everything());
        loop {
            while !left.is_empty() {
                let before = left.clone();
                left = left.intersection(&obstacles[path.len()].escapes[0].allowed, self.budget)?;
                path.push(Choice { escape: 0, before, failed: Failure::default() });
            }
            let chosen = path.iter().zip(obstacles).map(|(own, of)| &of.escapes[own.escape]);
            let mut failure = self.explain(&Vec::from_iter(chosen), sample, cx)?;
            loop {
                let Some(mut choice) = path.pop() else { return Ok(failure.nogood) };
                let (place, obstacle) = (path.len(), &obstacles[path.len()]);
                if !failure.choices.contains(&place) {
                    continue;
                }
                let Failure { nogood, choices } = &mut choice.failed;
                nogood.absorb(failure.nogood.conditions.into_iter(), &failure.nogood.origins);
                choices.extend(failure.choices.into_iter().filter(|&other| other != place));
                choice.escape += 1;
                if let Some(next) = obstacle.escapes.get(choice.escape) {
                    left = choice.before.clone().intersection(&next.allowed, self.budget)?;
                    path.push(choice);
                    break;
                }
                let origins = &self.nogoods[obstacle.id].nogood.origins;
                self.budget.spend(20 + origins.len() + 4 * nogood.conditions.len())?;
                nogood.absorb(self.conditions(obstacle.id, false).cloned(), origins);
                failure = choice.failed;
            }
        }
    }

    /// Why some of these escapes exclude each other: by the Fourier–Motzkin rule, or else on a cell.
    fn explain(&self, chosen: &[&Escape], sample: &Sample, cx: &mut Context) -> Limited<Failure> {
        let (var, budget) = (self.var, self.budget);
        let sets = Vec::from_iter(chosen.iter().map(|escape| &escape.allowed));
        let choices = cover::emptying(RealSet::everything(), &sets, budget)?;
        let premises = Vec::from_iter(choices.iter().map(|&at| chosen[at].premise.clone()));
        let mut conditions = Vec::new();
        if premises.iter().any(|premise| premise.poly.variables() != [var]) {
            cx.cells.collect();
            let signs = premises.iter().map(Condition::as_constraint).collect::<Option<Vec<_>>>();
            let rule = |signs: Vec<_>| fourier_motzkin::explain(&signs, var, sample, budget);
            if let Some(constraints) = signs.map(rule).transpose()?.flatten() {
                for constraint in constraints {
                    let parts = constraint.by_factors(sample, &mut cx.cells.store, budget)?;
                    conditions.extend(parts.into_iter().map(Condition::from));
                }
            } else {
                let sets = Vec::from_iter(choices.iter().map(|&at| sets[at]));
                let covering =
                    Covering { var, premises, neighbours: cover::neighbours(&sets, budget)? };
                let options = cell::Options {
                    sample,
                    rank: &|var| self.order.rank(var),
                    projection: cx.settings.projection.unwrap_or(Projection::Brown),
                    linear_from_degree: u32::MAX,
                };
                conditions = cell::enclose(&covering, options, &mut cx.cells, budget)?.conditions;
                cx.stats.add("cad.covering.cells", 1);
            }
        }
        Ok(Failure { nogood: Nogood { conditions, origins: Vec::new() }, choices })
    }
}
