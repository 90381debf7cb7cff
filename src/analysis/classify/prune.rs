//! Walks the tree, and finds out which of its leaves some parameters realise.
//!
//! A branch is realised by a known point, or else the solver gets a little work for it. If that
//! leaves one open, points with planted roots come to help, and then the leaves that would add
//! a sign list get more and more work. When the allowance is gone, only the classes that still lack
//! a witness are pursued, to the end.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Task, planted};
use crate::analysis::query::find_point;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Sign};
use crate::real::crc::{Branch, Tree};
use crate::real::{Constraint, Sample};
use crate::theory::Context;

/// The solver's work for one branch in a walk, and for all that follows the first walk.
const FIRST_TICKS: u64 = 100_000;
const ALLOWANCE: u64 = 50_000_000;
/// Tries at planting roots.
const PLANTED: usize = 1500;

pub struct Leaf {
    pub branch: Branch,
    /// Points that realise it. With none, it is open or nobody has asked.
    pub points: Vec<Sample>,
}

pub struct Pruner<'a> {
    task: &'a Task<'a>,
    pub cx: Context,
    points: Vec<Sample>,
    refuted: FxHashSet<Vec<Constraint>>,
}

/// What realised leaves put into the conditions: by class, each sign list with its node and the
/// last node of its chain.
#[derive(Default)]
struct Shown(FxHashMap<Vec<u32>, FxHashSet<Entry>>);

type Entry = (usize, (usize, Vec<Sign>));

fn entries(leaf: &Branch) -> impl Iterator<Item = Entry> {
    leaf.lists.iter().map(|list| (leaf.lists[leaf.lists.len() - 1].0, list.clone()))
}

impl Shown {
    fn add(&mut self, tree: &Tree, leaf: &Branch) {
        self.0.entry(tree.class(leaf)).or_default().extend(entries(leaf));
    }

    fn has_class(&self, tree: &Tree, leaf: &Branch) -> bool {
        self.0.contains_key(&tree.class(leaf))
    }

    fn has_lists(&self, tree: &Tree, leaf: &Branch) -> bool {
        self.0.get(&tree.class(leaf)).is_some_and(|all| entries(leaf).all(|e| all.contains(&e)))
    }
}

enum Verdict {
    Realised(Sample),
    Refuted,
    Open,
}

impl<'a> Pruner<'a> {
    pub fn new(task: &'a Task) -> Self {
        let (cx, refuted) = Default::default();
        Pruner { task, cx, points: vec![Sample::default()], refuted }
    }

    /// With pruning: the realised leaves, and the open ones that add a sign list to them. Each
    /// class among these has a realised leaf.
    pub fn leaves(&mut self, tree: &mut Tree, budget: &Budget) -> Limited<Vec<Leaf>> {
        if let Some(leaves) = self.walk(tree, None, budget)? {
            return Ok(leaves);
        }
        self.points.extend(planted::points(self.task, PLANTED, budget)?);
        let end = budget.spent().saturating_add(ALLOWANCE);
        let all = self.walk(tree, Some(end), budget)?.expect("it goes to the end");
        let (mut leaves, mut open): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|leaf| !leaf.points.is_empty());
        let mut shown = Shown::default();
        leaves.iter().for_each(|leaf| shown.add(tree, &leaf.branch));
        let (mut ticks, mut has_tried) = (FIRST_TICKS, true);
        while std::mem::take(&mut has_tried) {
            for mut leaf in std::mem::take(&mut open) {
                if shown.has_lists(tree, &leaf.branch) {
                    continue;
                } else if budget.spent() >= end && shown.has_class(tree, &leaf.branch) {
                    open.push(leaf);
                    continue;
                }
                has_tried = true;
                match self.decide(tree.constraints(&leaf.branch), ticks, budget)? {
                    Verdict::Realised(point) => {
                        shown.add(tree, &leaf.branch);
                        leaf.points.push(point);
                        leaves.push(leaf);
                    }
                    Verdict::Refuted => {}
                    Verdict::Open => open.push(leaf),
                }
            }
            ticks = ticks.saturating_mul(3);
        }
        leaves.extend(open);
        Ok(leaves)
    }

    /// With no `end`, it returns `None` at the first branch that stays open. Otherwise it goes on
    /// without the solver, below such a branch and once the budget's ticks have reached `end`.
    fn walk(
        &mut self,
        tree: &mut Tree,
        end: Option<u64>,
        budget: &Budget,
    ) -> Limited<Option<Vec<Leaf>>> {
        // Each branch with the places of its parent's points, and its share of the tree.
        let mut pending = vec![(tree.root(budget)?, Vec::from_iter(0..self.points.len()), 1.0)];
        let (mut leaves, mut done) = (Vec::new(), 0.0);
        while let Some((branch, candidates, share)) = pending.pop() {
            (self.task.progress)(done);
            let (mut inside, is_below_open) = (Vec::new(), candidates.is_empty());
            for at in candidates.into_iter().filter(|_| self.task.prune) {
                if tree.last_step_holds(&branch, &self.points[at], budget)? {
                    inside.push(at);
                }
            }
            let is_late = end.is_some_and(|end| budget.spent() >= end);
            if self.task.prune && inside.is_empty() && !is_below_open && !is_late {
                match self.decide(tree.constraints(&branch), FIRST_TICKS, budget)? {
                    Verdict::Realised(point) => {
                        inside.push(self.points.len());
                        self.points.push(point);
                    }
                    Verdict::Refuted => {
                        done += share;
                        continue;
                    }
                    Verdict::Open if end.is_none() => return Ok(None),
                    Verdict::Open => {}
                }
            }
            let parts = tree.split(&branch, budget)?.unwrap_or_else(|| {
                let points = inside.iter().map(|&at| self.points[at].clone()).collect();
                leaves.push(Leaf { branch, points });
                Vec::new()
            });
            done += if parts.is_empty() { share } else { 0.0 };
            let share = share / parts.len() as f64;
            pending.extend(parts.into_iter().map(|part| (part, inside.clone(), share)));
        }
        Ok(Some(leaves))
    }

    fn decide(&mut self, all: Vec<Constraint>, ticks: u64, budget: &Budget) -> Limited<Verdict> {
        if self.refuted.contains(&all) {
            return Ok(Verdict::Refuted);
        }
        let clauses = all.iter().map(|constraint| vec![Decided::When(constraint.clone())]);
        Ok(match budget.attempt(ticks, || find_point(clauses, &mut self.cx, budget))? {
            Some(Some(point)) => Verdict::Realised(point),
            Some(None) => {
                self.refuted.insert(all);
                Verdict::Refuted
            }
            None => Verdict::Open,
        })
    }
}
