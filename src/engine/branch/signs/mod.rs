//! Pruning by the signs of coefficients. In each region they decide what literals they can, and
//! the clauses propagate that. A region without a conflict is cut in two.
//!
//! The regions are boxes for bounded variables, or simplicial cones. Where cutting does not end, as
//! around a point at which an inequality is tight, MCSAT gets a small region to itself.

mod cone;
mod cuboid;
mod table;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;
use std::sync::Arc;

pub use cone::Cone;
pub use cuboid::Cuboid;
use table::{Comparison, Propagation, Table};

use super::tree::{Bounding, End, Refutation, Tree, Verdict};
use crate::budget::{Budget, Limited};
use crate::engine::elimination::{Elimination, Step};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::{Model, Problem};
use crate::proof::Why;
use crate::real::{Constraint, Sample};
use crate::settings::VarOrder;
use crate::theory::Context;

/// Depths, for each variable. MCSAT gets the region at the second around one at the first.
const MAX_DEPTH: usize = 14;
const HANDOVER_DEPTH: usize = 2;
/// The most regions, whose steps a proof has to hold.
const MAX_REGIONS: usize = 500_000;

/// A part of space, with a form of each polynomial whose coefficients bound its signs there.
pub trait Region: Send + Sized {
    /// The key under which regions are counted.
    const STATISTIC: &str;

    /// Rewrites the problem to suit. The region holds all its models, and its walls are units.
    /// `None` if there is no such region, or if the forms would be too large.
    fn root(elimination: &mut Elimination, budget: &Budget) -> Limited<Option<(Table, Self)>>;

    /// The constraints whose solutions it is.
    fn walls(&self, table: &Table) -> Vec<Constraint>;

    /// The truth of a comparison, if it is the same throughout.
    fn decides(&self, comparison: Comparison) -> Option<bool>;

    /// Why the walls exclude a comparison of this polynomial that is decided to be false.
    fn reason(&self, table: &Table, index: usize) -> Why;

    /// Computes some of these forms more exactly. Returns whether there were any.
    fn sharpen(&mut self, table: &Table, open: &[usize], budget: &Budget) -> Limited<bool>;

    /// A point inside, if it may well be a model.
    fn candidate(&self, table: &Table, budget: &Budget) -> Limited<Option<Sample>>;

    /// Each has one new wall, and those two are opposites. `None` if no cut can help to decide
    /// these polynomials.
    fn halves(&self, table: &Table, open: &[usize], budget: &Budget) -> Limited<Option<[Self; 2]>>;
}

struct Node<R> {
    region: R,
    depth: usize,
    /// Those of the region around it at the depth of a handover, or else its own.
    outer_walls: Arc<[Constraint]>,
    /// The search within the outer walls, once splitting has failed.
    handover: Option<Box<Mcsat>>,
}

struct Method<R> {
    elimination: Elimination,
    table: Table,
    regions: usize,
    kind: PhantomData<R>,
}

pub struct Signs<R: Region> {
    method: Method<R>,
    /// Built by the first run.
    tree: Option<Tree<Method<R>>>,
    /// A model of what elimination has left.
    model: Option<Model>,
}

impl<R: Region> Signs<R> {
    pub fn new(problem: Arc<Problem>) -> Self {
        let (elimination, table) = (Elimination::new(problem), Table::default());
        let method = Method { elimination, table, regions: 0, kind: PhantomData };
        Signs { method, tree: None, model: None }
    }
}

impl<R: Region> Method<R> {
    /// `None` if it hands the region over.
    fn by_signs(
        &self,
        node: &mut Node<R>,
        cx: &Context,
        budget: &Budget,
    ) -> Limited<Option<Verdict<Self>>> {
        let (Method { elimination, table, .. }, region) = (self, &mut node.region);
        budget.spend(100 + 80 * table.vars.len())?;
        let walls = region.walls(table);
        let (open, booleans) = loop {
            match table.propagate(|comparison| region.decides(comparison), budget)? {
                Propagation::Open { polys, .. } if region.sharpen(table, &polys, budget)? => {}
                Propagation::Open { polys, booleans } => break (polys, booleans),
                Propagation::Conflict { clauses, refuted } => {
                    let lemmas = refuted.into_iter().map(|comparison| {
                        let denied = [&walls[..], &[table.constraint(comparison)]].concat();
                        elimination.deny(&denied, || region.reason(table, comparison.index))
                    });
                    let clauses = clauses.iter().map(|clause| elimination.cite(clause));
                    let step = elimination.exclude(&walls, Vec::from_iter(lemmas.chain(clauses)));
                    return Ok(Some(Verdict::Pruned(Refutation { walls, step })));
                }
            }
        };
        if let Some(reals) = region.candidate(table, budget)?
            && let model = (Model { reals, booleans })
            && elimination.problem().is_satisfied_by(&model, budget)?
        {
            return Ok(Some(Verdict::Stop(Some(model))));
        }
        let halves = region.halves(table, &open, budget)?;
        if halves.is_none() || node.depth <= HANDOVER_DEPTH * table.vars.len() {
            node.outer_walls = walls[..].into();
        }
        if let Some(halves) = halves.filter(|_| node.depth < MAX_DEPTH * table.vars.len()) {
            let halves = halves.map(|region| {
                let wall = region.walls(table).into_iter().find(|wall| !walls.contains(wall));
                let (depth, outer_walls) = (node.depth + 1, node.outer_walls.clone());
                (wall.expect("a half has one"), Node { region, depth, outer_walls, handover: None })
            });
            return Ok(Some(Verdict::Split { halves, bound: 0.0 }));
        }
        let strategy = Strategy::new(&cx.settings, VarOrder::Activity);
        let part = Arc::new(elimination.within(&node.outer_walls));
        node.handover = Some(Box::new(Mcsat::new(part, strategy, Exchange::default())));
        Ok(None)
    }
}

impl<R: Region> Bounding for Method<R> {
    type Region = Node<R>;
    type Wall = Constraint;
    /// A model, unless it gives up.
    type Stop = Option<Model>;

    fn examine(
        &mut self,
        node: &mut Node<R>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<Self>> {
        while self.regions < MAX_REGIONS {
            if let Some(search) = &mut node.handover {
                return Ok(match search.run(cx, budget)? {
                    Outcome::Sat(model) => Verdict::Stop(Some(model)),
                    Outcome::GaveUp => Verdict::Stop(None),
                    Outcome::Unsat(_) => {
                        cx.stats.add("boxes.handed-over", 1);
                        let step = self.elimination.exclusion(&node.outer_walls);
                        Verdict::Pruned(Refutation { walls: node.outer_walls.to_vec(), step })
                    }
                });
            }
            let verdict = self.by_signs(node, cx, budget)?;
            self.regions += 1;
            cx.stats.add(R::STATISTIC, 1);
            if let Some(verdict) = verdict {
                return Ok(verdict);
            }
        }
        Ok(Verdict::Stop(None))
    }

    fn join(&self, walls: &[Constraint], steps: [Step; 2]) -> Step {
        self.elimination.exclude(walls, steps)
    }
}

impl<R: Region> Engine for Signs<R> {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let Signs { method, tree, model } = self;
        if tree.is_none() {
            let root = R::root(&mut method.elimination, budget)?;
            if method.elimination.is_refuted() {
                return Ok(method.elimination.unsat());
            }
            let Some((table, region)) = root else { return Ok(Outcome::GaveUp) };
            let root = Node { region, depth: 0, outer_walls: Arc::default(), handover: None };
            (method.table, *tree) = (table, Some(Tree::new(root)));
        }
        if let (Some(tree), None) = (tree, &model) {
            match tree.run(method, cx, budget)? {
                End::Refuted(all) => return Ok(method.elimination.refute(&all.walls, all.step)),
                End::Stopped(found) => *model = found,
            }
        }
        let Some(model) = model.clone() else { return Ok(Outcome::GaveUp) };
        Ok(method.elimination.extended(model, budget)?.map_or(Outcome::GaveUp, Outcome::Sat))
    }
}
