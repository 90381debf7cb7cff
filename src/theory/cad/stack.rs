//! The cells on the line over one sample.

use crate::budget::{Budget, Limited};
use crate::real::{Algebraic, RealSet};

/// A node of the tree of samples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct NodeId(pub usize);

#[derive(Clone)]
pub enum Cell {
    /// A constraint fails throughout, so the cell is neither split nor lifted.
    Failed,
    /// It has no sample yet.
    Open,
    Sampled(Algebraic, NodeId),
}

/// Cell `2i` is the sector below root `i`, and cell `2i + 1` is the section at that root.
#[derive(Default)]
pub struct Stack {
    roots: Vec<Algebraic>,
    pub cells: Vec<Cell>,
}

impl Stack {
    /// The coarsest stack in which `feasible` is a union of cells.
    pub fn new(feasible: &RealSet, budget: &Budget) -> Limited<Stack> {
        let mut stack = Stack { roots: Vec::new(), cells: vec![Cell::Failed] };
        for (low, high) in feasible.intervals() {
            let first = match low {
                Some(cut) => stack.push(&cut.value, budget)? + usize::from(cut.above),
                None => 0,
            };
            let end = match high {
                Some(cut) => stack.push(&cut.value, budget)? + usize::from(cut.above),
                None => stack.cells.len(),
            };
            stack.cells[first..end].fill(Cell::Open);
        }
        Ok(stack)
    }

    /// The section of a root that is no less than any so far.
    fn push(&mut self, root: &Algebraic, budget: &Budget) -> Limited<usize> {
        if self
            .roots
            .last()
            .map_or(Ok(true), |last| last.compare(root, budget).map(|o| o.is_ne()))?
        {
            self.roots.push(root.clone());
            self.cells.extend([Cell::Failed, Cell::Failed]);
        }
        Ok(self.cells.len() - 2)
    }

    pub fn locate(&self, value: &Algebraic, budget: &Budget) -> Limited<usize> {
        Ok(value.search(&self.roots, budget)?.map_or_else(|below| 2 * below, |at| 2 * at + 1))
    }

    /// Splits the sector of a new root. Its sample stays in the part where it lies.
    pub fn split(&mut self, root: &Algebraic, budget: &Budget) -> Limited<()> {
        let at = self.locate(root, budget)?;
        let mut parts = [Cell::Open, Cell::Open, Cell::Open];
        match &self.cells[at] {
            _ if at % 2 == 1 => return Ok(()),
            Cell::Failed => return Ok(()),
            Cell::Open => {}
            old @ Cell::Sampled(value, _) => {
                parts[(value.compare(root, budget)? as isize + 1) as usize] = old.clone();
            }
        }
        budget.spend(10 + self.cells.len() / 8)?;
        self.roots.insert(at / 2, root.clone());
        self.cells.splice(at..=at, parts);
        debug_assert_eq!(self.cells.len(), 2 * self.roots.len() + 1);
        Ok(())
    }

    /// The simplest number in a cell.
    pub fn sample(&self, at: usize, budget: &Budget) -> Limited<Algebraic> {
        Algebraic::of_region(&self.roots, at, budget)
    }

    /// Whether a section is cheap to lift over, or bounds the feasible set.
    pub fn is_promising(&self, section: usize) -> bool {
        self.roots[section / 2].as_rational().is_some()
            || [section - 1, section + 1].iter().any(|&at| matches!(self.cells[at], Cell::Failed))
    }

    /// Takes the samples out, and leaves their cells open.
    pub fn take_samples(&mut self) -> Vec<(Algebraic, NodeId)> {
        let sampled = self.cells.iter_mut().filter(|cell| matches!(cell, Cell::Sampled(..)));
        sampled
            .filter_map(|cell| match std::mem::replace(cell, Cell::Open) {
                Cell::Sampled(value, node) => Some((value, node)),
                _ => None,
            })
            .collect()
    }
}
