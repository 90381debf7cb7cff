//! A decomposition for each connected group of variables, kept from call to call.
//!
//! They follow Viehmann, Kremer and Ábrahám, "Comparing Different Projection Operators in the
//! Cylindrical Algebraic Decomposition for SMT Solving", and are complete with every operator.

use super::Work;
use super::group::Group;
use crate::budget::{Budget, Limited};
use crate::real::projection::Options;
use crate::real::{Constraint, lifting_order};
use crate::settings::VarOrder;
use crate::theory::conjunction::{LastModel, independent_groups};
use crate::theory::{ConstraintId, Context, Member, Verdict};

/// The decompositions used longest ago are dropped beyond this count, or this count of samples.
const MAX_GROUPS: usize = 64;
const MAX_SAMPLES: usize = 120_000;

#[derive(Default)]
pub struct Decompositions {
    model: LastModel,
    /// One for each order of variables, the one used last at the end.
    groups: Vec<Group>,
    /// The generation of the polynomial store that their ids belong to.
    generation: u64,
}

impl Decompositions {
    pub fn check(
        &mut self,
        held: &[Member],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        if std::mem::replace(&mut self.generation, cx.generation) != cx.generation {
            self.groups.clear();
        }
        for members in independent_groups(held, budget)? {
            if !self.model.satisfies(&members, budget)?
                && let Some(subset) = self.solve(&members, cx, budget)?
            {
                return Ok(Verdict::Infeasible(subset));
            }
        }
        Ok(Verdict::Sat(self.model.sample()))
    }

    /// Mends the model for one connected group, or finds an infeasible subset of it.
    fn solve(
        &mut self,
        members: &[Member],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        budget.spend(members.iter().map(|member| 30 + 10 * member.1.poly.terms().len()).sum())?;
        let heuristic = cx.settings.var_order.unwrap_or(VarOrder::Brown);
        let order = lifting_order(members.iter().map(|member| &*member.1.poly), heuristic);
        let mut group = match self.groups.iter().position(|group| group.order() == order) {
            Some(at) => self.groups.remove(at),
            None => Group::new(order, Options::new(&cx.settings)),
        };
        let goal = |(id, c): &(_, Constraint)| ((cx.store.intern(c.poly.clone()), c.relation), *id);
        let mut named: Vec<(_, ConstraintId)> = members.iter().map(goal).collect();
        named.sort_unstable();
        let (goals, ids): (Vec<_>, Vec<_>) = named.into_iter().unzip();
        group.set_goals(&goals, &cx.store);

        let mut work = Work { store: &mut cx.store, budget, cells: 0, nullified: 0, repairs: 0 };
        let answer = group.solve(&mut work);
        cx.stats.add("cad.cells", work.cells);
        cx.stats.add("cad.nullified", work.nullified);
        cx.stats.add("cad.repairs", work.repairs);
        group.report(&cx.store, &mut cx.stats);
        self.keep(group);

        Ok(match answer? {
            Ok(sample) => {
                self.model.adopt(&sample, members.iter().map(|member| &member.1));
                None
            }
            Err(cover) => Some(cover.iter().map(|&goal| ids[goal]).collect()),
        })
    }

    fn keep(&mut self, group: Group) {
        while self.groups.len() >= MAX_GROUPS
            || self.groups.iter().map(Group::size).sum::<usize>() > MAX_SAMPLES
        {
            self.groups.remove(0);
        }
        self.groups.push(group);
    }
}
