//! Branch and prune. In each region, the signs of coefficients decide what literals they can, and
//! the clauses propagate that. A region without a conflict is cut in two.
//!
//! The regions are boxes for bounded variables, or simplicial cones. Where cutting does not end, as
//! around a point at which an inequality is tight, MCSAT gets a small region to itself.

mod cone;
mod cuboid;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use cone::Cone;
pub use cuboid::Cuboid;
use table::{Comparison, Propagation, Table};

use super::derivation::{Derivation, Step};
use super::mcsat::{Mcsat, Strategy};
use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Model, Problem};
use crate::proof::Why;
use crate::real::{Constraint, Sample};
use crate::settings::VarOrder;
use crate::theory::Context;

/// Once a region has been cut so many times for each variable, MCSAT gets the one around it that
/// has been cut so many times.
const MAX_CUTS: usize = 14;
const HANDOVER_CUTS: usize = 2;
/// It gives up after so many regions, whose steps a proof has to hold.
const MAX_REGIONS: usize = 500_000;

/// A part of space, with a form of each polynomial whose coefficients bound its signs there.
pub trait Region: Sized {
    /// The key under which regions are counted.
    const STATISTIC: &str;

    /// Rewrites the problem to suit. The region holds all its models, and its walls are units.
    /// `None` if there is no such region, or if the forms would be too large.
    fn root(derivation: &mut Derivation, budget: &Budget) -> Limited<Option<(Table, Self)>>;

    /// The constraints whose solutions it is.
    fn walls(&self, table: &Table) -> Vec<Constraint>;

    /// The truth of a comparison, if it is the same throughout.
    fn decides(&self, comparison: Comparison) -> Option<bool>;

    /// Why the walls exclude a comparison of this polynomial that is decided to be false.
    fn reason(&self, table: &Table, place: usize) -> Why;

    /// Computes some of these forms more exactly. Returns whether there were any.
    fn sharpen(&mut self, table: &Table, open: &[usize], budget: &Budget) -> Limited<bool>;

    /// A point inside, if it may well be a model.
    fn candidate(&self, table: &Table, budget: &Budget) -> Limited<Option<Sample>>;

    /// Each has one new wall, and those two are opposites. `None` if no cut can help to decide
    /// these polynomials.
    fn halves(&self, table: &Table, open: &[usize], budget: &Budget) -> Limited<Option<[Self; 2]>>;
}

/// A region that is still to be refuted.
struct Goal {
    walls: Vec<Constraint>,
    depth: usize,
    /// The number of finished steps that belong to other regions.
    steps: usize,
}

enum Task<R> {
    Examine {
        region: R,
        depth: usize,
    },
    /// Its halves come first, and leave their steps.
    Join(Goal),
    Search(Goal, Box<Mcsat>),
    /// A model of the derived problem.
    Extend(Model),
}

pub struct Boxes<R> {
    derivation: Derivation,
    /// Built by the first run.
    table: Option<Table>,
    tasks: Vec<Task<R>>,
    /// For each refuted region that awaits its join, the step that excludes it.
    steps: Vec<Step>,
    root_walls: Vec<Constraint>,
    regions: usize,
}

impl<R: Region> Boxes<R> {
    pub fn new(problem: Arc<Problem>) -> Self {
        Boxes {
            derivation: Derivation::new(problem),
            table: None,
            tasks: Vec::new(),
            steps: Vec::new(),
            root_walls: Vec::new(),
            regions: 0,
        }
    }

    /// Replaces the last task, an examination, by what is left of it. An interruption leaves it.
    fn examine(&mut self, cx: &Context, budget: &Budget) -> Limited<()> {
        let Boxes { derivation, table: Some(table), tasks, steps, .. } = self else {
            unreachable!("the table comes before the tasks")
        };
        let Some(Task::Examine { region, depth }) = tasks.last_mut() else {
            unreachable!("the caller has matched it")
        };
        budget.spend(100 + 80 * table.vars.len())?;
        let mut goal = Goal { walls: region.walls(table), depth: *depth, steps: steps.len() };
        let (open, booleans) = loop {
            match table.propagate(|comparison| region.decides(comparison), budget)? {
                Propagation::Open { polys, .. } if region.sharpen(table, &polys, budget)? => {}
                Propagation::Open { polys, booleans } => break (polys, booleans),
                Propagation::Conflict { clauses, refuted } => {
                    let lemmas = refuted.into_iter().map(|comparison| {
                        let denied = [&goal.walls[..], &[table.constraint(comparison)]].concat();
                        derivation.deny(&denied, || region.reason(table, comparison.place))
                    });
                    let clauses = clauses.iter().map(|clause| derivation.cite(clause));
                    steps.push(
                        derivation.exclude(&goal.walls, Vec::from_iter(lemmas.chain(clauses))),
                    );
                    tasks.pop();
                    return Ok(());
                }
            }
        };
        if let Some(reals) = region.candidate(table, budget)?
            && let model = (Model { reals, booleans })
            && derivation.problem().is_satisfied_by(&model, budget)?
        {
            tasks.push(Task::Extend(model));
            return Ok(());
        }
        let (halves, depth) = (region.halves(table, &open, budget)?, goal.depth + 1);
        tasks.pop();
        match halves {
            Some(halves) if depth <= MAX_CUTS * table.vars.len() => {
                tasks.push(Task::Join(goal));
                tasks.extend(halves.map(|region| Task::Examine { region, depth }));
                return Ok(());
            }
            Some(_) => {
                while goal.depth > HANDOVER_CUTS * table.vars.len() {
                    if let Task::Join(around) = tasks.pop().expect("the root is not deep") {
                        goal = around;
                    }
                }
                steps.truncate(goal.steps);
            }
            None => {}
        }
        let strategy = Strategy::new(&cx.settings, VarOrder::Activity);
        let part = Arc::new(derivation.within(&goal.walls));
        tasks.push(Task::Search(goal, Box::new(Mcsat::new(part, strategy, Exchange::default()))));
        Ok(())
    }
}

impl<R: Region> Engine for Boxes<R> {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.table.is_none() {
            let root = R::root(&mut self.derivation, budget)?;
            if self.derivation.is_refuted() {
                return Ok(self.derivation.unsat());
            }
            let Some((table, region)) = root else { return Ok(Outcome::GaveUp) };
            (self.root_walls, self.table) = (region.walls(&table), Some(table));
            self.tasks.push(Task::Examine { region, depth: 0 });
        }
        while let Some(task) = self.tasks.last_mut() {
            match task {
                Task::Examine { .. } if self.regions == MAX_REGIONS => return Ok(Outcome::GaveUp),
                Task::Examine { .. } => {
                    self.examine(cx, budget)?;
                    self.regions += 1;
                    cx.stats.add(R::STATISTIC, 1);
                }
                Task::Join(goal) => {
                    let halves = self.steps.split_off(goal.steps);
                    debug_assert_eq!(halves.len(), 2);
                    self.steps.push(self.derivation.exclude(&goal.walls, halves));
                    self.tasks.pop();
                }
                Task::Search(goal, search) => match search.run(cx, budget)? {
                    Outcome::Sat(model) => *task = Task::Extend(model),
                    Outcome::Unsat(_) => {
                        cx.stats.add("boxes.handed-over", 1);
                        self.steps.push(self.derivation.exclusion(&goal.walls));
                        self.tasks.pop();
                    }
                    Outcome::GaveUp => return Ok(Outcome::GaveUp),
                },
                Task::Extend(model) => {
                    let model = self.derivation.extended(model.clone(), budget)?;
                    return Ok(model.map_or(Outcome::GaveUp, Outcome::Sat));
                }
            }
        }
        debug_assert_eq!(self.steps.len(), 1);
        Ok(self.derivation.refute(&self.root_walls, self.steps[0]))
    }
}
