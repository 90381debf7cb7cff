//! The tree of samples, searched depth first for one that satisfies the goals.

use super::Work;
use super::goals::{Cover, Goals, unite};
use super::node::{Line, Node};
use super::stack::{Cell, NodeId};
use super::validity::{Epoch, Knowledge, Lifting};
use crate::budget::Limited;
use crate::real::Sample;
use crate::real::projection::Projector;

/// Beyond this number of nodes, a subtree that has failed keeps only its cover.
const MAX_NODES: usize = 60_000;
const ROOT: NodeId = NodeId(0);

pub enum Lifted {
    Sat(Sample),
    /// Every sample fails one of these goals.
    Exhausted(Cover),
    /// The operator's condition fails on a cell of positive dimension.
    Nullified,
}

pub struct Tree {
    nodes: Vec<Node>,
    free: Vec<NodeId>,
}

/// A node on the path of the search.
struct Visit {
    node: NodeId,
    /// Whether its sample is a cell of dimension zero.
    is_point: bool,
    /// The cells still to be looked at, the next one last.
    agenda: Vec<usize>,
    cover: Cover,
}

impl Tree {
    pub fn new() -> Tree {
        Tree { nodes: vec![Node::default()], free: Vec::new() }
    }

    /// Lifts with the polynomials that there are. It goes on from what earlier searches have found.
    pub fn search(
        &mut self,
        goals: &mut Goals,
        projector: &Projector,
        lifting: Lifting,
        work: &mut Work,
    ) -> Limited<Lifted> {
        debug_assert!(!lifting.is_thorough() || lifting.is_conclusive(projector));
        let (order, epoch) = (projector.order(), Epoch::of(goals, projector));
        let mut known = vec![Knowledge { polynomials: 0, lifting }; order.len() + 1];
        for level in (0..order.len()).rev() {
            known[level].polynomials = known[level + 1].polynomials + projector.level(level).len();
        }
        let (mut sample, mut path) = (Sample::default(), Vec::<Visit>::new());
        let mut entering = Some((ROOT, true));
        loop {
            if let Some((id, is_point)) = entering.take() {
                let line = Line { level: path.len(), var: order[path.len()], sample: &sample };
                let node = &mut self.nodes[id.0];
                if !node.is_of(epoch) {
                    let feasible = node.evaluate(line, goals, projector, work)?;
                    if line.level + 1 == order.len()
                        && let Some(value) = feasible.simplest(work.budget)?
                    {
                        sample.set(line.var, value);
                        return Ok(Lifted::Sat(sample));
                    }
                    node.date(epoch);
                }
                debug_assert!(node.is_leaf() || line.level + 1 < order.len(), "a model was missed");
                if !node.is_leaf() {
                    node.lift(line, projector, work)?;
                    if lifting.is_thorough() && !node.repair(line, is_point, projector, work)? {
                        return Ok(Lifted::Nullified);
                    }
                }
                self.reattach(id, work)?;
                path.push(self.visit(id, is_point));
            }
            let level = path.len() - 1;
            let visit = &mut path[level];
            let Some(&at) = visit.agenda.last() else {
                let Visit { node, cover, .. } = path.remove(level);
                if path.is_empty() {
                    return Ok(Lifted::Exhausted(cover));
                }
                self.close(node, cover, known[level]);
                continue;
            };
            work.budget.spend(5)?;
            if at % 2 == 1 && self.may_skip(visit.node, at, goals, epoch, known[level + 1]) {
                visit.agenda.pop();
                continue;
            }
            let child = self.child(visit.node, at, work)?;
            let has_var = |&goal: &usize| work.store.degree(goals.get(goal).0, order[level]) > 0;
            match self.nodes[child.0].cover(epoch, known[level + 1]) {
                None => {
                    let Cell::Sampled(value, _) = &self.nodes[visit.node.0].stack.cells[at] else {
                        unreachable!("a cell with a node has a sample")
                    };
                    sample.set(order[level], value.clone());
                    entering = Some((child, visit.is_point && at % 2 == 1));
                }
                Some(cover) if cover.iter().any(has_var) => {
                    unite(&mut visit.cover, cover);
                    visit.agenda.pop();
                }
                // The failure has nothing to do with this variable, so its other values fail too.
                Some(cover) => {
                    visit.cover = cover.clone();
                    visit.agenda.clear();
                }
            }
        }
    }

    /// Sectors come first: their samples are rational, and they may settle the sections.
    fn visit(&self, id: NodeId, is_point: bool) -> Visit {
        let node = &self.nodes[id.0];
        let cells = &node.stack.cells;
        let all = (0..cells.len()).step_by(2).chain((1..cells.len()).step_by(2));
        let mut agenda: Vec<_> = all.filter(|&at| !matches!(cells[at], Cell::Failed)).collect();
        agenda.reverse();
        Visit { node: id, is_point, agenda, cover: node.reasons.clone() }
    }

    /// Strict constraints that hold over a section also hold over both sectors beside it. So a
    /// sector that fails by strict ones alone settles the section.
    fn may_skip(
        &self,
        parent: NodeId,
        section: usize,
        goals: &Goals,
        epoch: Epoch,
        above: Knowledge,
    ) -> bool {
        let stack = &self.nodes[parent.0].stack;
        let settles = |at: usize| match stack.cells[at] {
            Cell::Sampled(_, sector) => {
                let cover = self.nodes[sector.0].cover(epoch, above).expect("sectors come first");
                cover.iter().all(|&goal| goals.get(goal).1.is_strict())
            }
            _ => false,
        };
        settles(section - 1)
            || settles(section + 1)
            || !(above.lifting.is_thorough() || stack.is_promising(section))
    }

    /// The node of a cell that has not failed, new if need be.
    fn child(&mut self, parent: NodeId, at: usize, work: &mut Work) -> Limited<NodeId> {
        let stack = &self.nodes[parent.0].stack;
        if let Cell::Sampled(_, child) = stack.cells[at] {
            return Ok(child);
        }
        debug_assert!(matches!(stack.cells[at], Cell::Open));
        work.budget.spend(100)?;
        let value = stack.sample(at, work.budget)?;
        let child = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            NodeId(self.nodes.len() - 1)
        });
        self.nodes[parent.0].stack.cells[at] = Cell::Sampled(value, child);
        Ok(child)
    }

    /// Puts the samples of an earlier stack into the cells that have none, and drops the others.
    fn reattach(&mut self, id: NodeId, work: &Work) -> Limited<()> {
        while let node = &mut self.nodes[id.0]
            && let Some((value, child)) = node.spare.last().cloned()
        {
            let at = node.stack.locate(&value, work.budget)?;
            node.spare.pop();
            // An irrational sample would make lifting over a sector needlessly slow.
            match node.stack.cells[at] {
                Cell::Open if at % 2 == 1 || value.as_rational().is_some() => {
                    node.stack.cells[at] = Cell::Sampled(value, child);
                }
                _ => self.release(vec![child]),
            }
        }
        Ok(())
    }

    fn close(&mut self, id: NodeId, cover: Cover, knowledge: Knowledge) {
        let is_full = self.size() > MAX_NODES;
        let node = &mut self.nodes[id.0];
        node.exhaust(knowledge, cover);
        if is_full {
            let children = node.stack.take_samples().into_iter().map(|sample| sample.1).collect();
            self.release(children);
        }
    }

    pub fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    fn release(&mut self, mut subtrees: Vec<NodeId>) {
        while let Some(id) = subtrees.pop() {
            let mut node = std::mem::take(&mut self.nodes[id.0]);
            subtrees.extend(node.stack.take_samples().iter().chain(&node.spare).map(|s| s.1));
            self.free.push(id);
        }
    }
}
