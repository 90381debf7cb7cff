//! The loop of branch and bound (Land and Doig), with backjumping: a refutation that does not rest
//! on the wall of a split holds for its other half too.
//!
//! The region with the least bound comes next, and among equals the newest. So a method that gives
//! all regions one bound searches depth first.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::budget::{Budget, Limited};
use crate::engine::elimination::Step;
use crate::theory::Context;

/// No model lies within these walls.
pub struct Refutation<Wall> {
    pub walls: Vec<Wall>,
    pub step: Step,
}

pub enum Verdict<B: Bounding> {
    /// Its walls are those of the root, or of splits that lead to the region.
    Pruned(Refutation<B::Wall>),
    /// The walls are opposites, and the last half is examined first. `bound` holds for both.
    Split { halves: [(B::Wall, B::Region); 2], bound: f64 },
    /// The region stays open.
    Stop(B::Stop),
}

/// A kind of region, and a way to prune or split one.
pub trait Bounding: Sized {
    type Region;
    /// A constraint that bounds a region.
    type Wall: PartialEq;
    /// Why a search ends early, as with a model.
    type Stop;

    /// After an interruption it gets the same region again.
    fn examine(
        &mut self,
        region: &mut Self::Region,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<Self>>;

    /// The step that denies the walls, by those of the two halves of a split.
    fn join(&self, walls: &[Self::Wall], steps: [Step; 2]) -> Step;

    /// Whether to go on in a half with this bound, although another region has the `least`.
    fn plunges(&self, _bound: f64, _least: f64) -> bool {
        false
    }
}

pub enum End<B: Bounding> {
    /// Its walls are the root's.
    Refuted(Refutation<B::Wall>),
    Stopped(B::Stop),
}

/// The index of a split, and which of its halves.
#[derive(Clone, Copy)]
struct Half {
    split: usize,
    side: usize,
}

enum Progress<Wall> {
    Open,
    HalfRefuted(Refutation<Wall>),
    Refuted,
}

struct Split<Wall> {
    /// `None` for the root.
    parent: Option<Half>,
    walls: [Wall; 2],
    progress: Progress<Wall>,
}

struct Leaf<Region> {
    bound: f64,
    /// `None` for the root.
    half: Option<Half>,
    region: Box<Region>,
}

pub struct Tree<B: Bounding> {
    splits: Vec<Split<B::Wall>>,
    /// The leaf that is being examined.
    current: Option<Leaf<B::Region>>,
    open: BinaryHeap<Leaf<B::Region>>,
}

impl<B: Bounding> Tree<B> {
    pub fn new(root: B::Region) -> Tree<B> {
        let root = Leaf { bound: f64::NEG_INFINITY, half: None, region: Box::new(root) };
        Tree { splits: Vec::new(), current: Some(root), open: BinaryHeap::new() }
    }

    /// It must not be called again once the root is refuted.
    pub fn run(&mut self, method: &mut B, cx: &mut Context, budget: &Budget) -> Limited<End<B>> {
        loop {
            let leaf = self.next_leaf();
            let half = leaf.half;
            match method.examine(&mut leaf.region, cx, budget)? {
                Verdict::Pruned(refutation) => {
                    if let Some(refutation) = self.backjump(half, refutation, method) {
                        return Ok(End::Refuted(refutation));
                    }
                }
                Verdict::Split { halves, bound } => {
                    let least = self.open.peek().map_or(bound, |leaf| leaf.bound);
                    let [first, last] = self.split(half, halves, bound);
                    self.open.push(first);
                    if method.plunges(bound, least) {
                        self.current = Some(last);
                        continue;
                    }
                    self.open.push(last);
                }
                Verdict::Stop(stop) => return Ok(End::Stopped(stop)),
            }
            self.current = None;
        }
    }

    /// A bound that holds for all open regions.
    pub fn least_bound(&self) -> f64 {
        let leaves = self.current.iter().chain(self.open.peek());
        leaves.map(|leaf| leaf.bound).fold(f64::INFINITY, f64::min)
    }

    fn next_leaf(&mut self) -> &mut Leaf<B::Region> {
        let Tree { splits, current, open } = self;
        let is_alive = |leaf: &Leaf<B::Region>| {
            std::iter::successors(leaf.half, |half| splits[half.split].parent)
                .all(|half| !matches!(splits[half.split].progress, Progress::Refuted))
        };
        current.get_or_insert_with(|| {
            std::iter::from_fn(|| open.pop()).find(is_alive).expect("the root is not refuted")
        })
    }

    fn split(
        &mut self,
        parent: Option<Half>,
        halves: [(B::Wall, B::Region); 2],
        bound: f64,
    ) -> [Leaf<B::Region>; 2] {
        let (split, [(first, a), (second, b)]) = (self.splits.len(), halves);
        self.splits.push(Split { parent, walls: [first, second], progress: Progress::Open });
        [(0, a), (1, b)].map(|(side, region)| Leaf {
            bound,
            half: Some(Half { split, side }),
            region: Box::new(region),
        })
    }

    /// Passes a refutation up for as long as it refutes a whole split. Returns that of the root.
    fn backjump(
        &mut self,
        mut half: Option<Half>,
        mut refutation: Refutation<B::Wall>,
        method: &B,
    ) -> Option<Refutation<B::Wall>> {
        while let Some(Half { split, side }) = half {
            let Split { parent, walls, progress } = &mut self.splits[split];
            let before = std::mem::replace(progress, Progress::Refuted);
            if let Some(own) = refutation.walls.iter().position(|wall| *wall == walls[side]) {
                refutation.walls.swap_remove(own);
                let Progress::HalfRefuted(other) = before else {
                    *progress = Progress::HalfRefuted(refutation);
                    return None;
                };
                for wall in other.walls {
                    if !refutation.walls.contains(&wall) {
                        refutation.walls.push(wall);
                    }
                }
                refutation.step = method.join(&refutation.walls, [other.step, refutation.step]);
            }
            half = *parent;
        }
        Some(refutation)
    }
}

impl<Region> Ord for Leaf<Region> {
    fn cmp(&self, other: &Self) -> Ordering {
        let age = |leaf: &Self| leaf.half.map(|half| (half.split, half.side));
        other.bound.total_cmp(&self.bound).then(age(self).cmp(&age(other)))
    }
}

impl<Region> PartialOrd for Leaf<Region> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<Region> PartialEq for Leaf<Region> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<Region> Eq for Leaf<Region> {}
