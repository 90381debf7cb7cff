//! Lifting over every cell.

use super::Decomposition;
use crate::budget::{Budget, Limited};
use crate::real::projection::Repair;
use crate::real::{Algebraic, Sample};
use crate::settings::Projection;

/// What a full lifting has found.
pub struct Census {
    /// The number of cells in the spaces of dimension 1, 2, and so on.
    pub cells: Vec<u64>,
    pub repairs: u64,
    /// Hong's, if the chosen one has failed.
    pub operator: Projection,
}

/// The sections on one line.
#[derive(Default)]
pub(super) struct Sections {
    pub roots: Vec<Algebraic>,
    /// For each root, the place in its level of the first polynomial that has it.
    pub owners: Vec<usize>,
    repairs: u64,
}

impl Sections {
    /// The sample of a cell. Even ones are sectors.
    pub fn sample(&self, cell: usize, budget: &Budget) -> Limited<Algebraic> {
        Algebraic::of_region(&self.roots, cell, budget)
    }

    pub fn cells(&self) -> usize {
        2 * self.roots.len() + 1
    }
}

impl Decomposition {
    /// `None` if the operator's condition fails over this sample.
    pub(super) fn sections(
        &self,
        level: usize,
        sample: &Sample,
        is_point: bool,
        budget: &Budget,
    ) -> Limited<Option<Sections>> {
        let (var, mut sections) = (self.projector.order()[level], Sections::default());
        for (owner, poly) in self.projector.basis(level).enumerate() {
            let roots = match sample.roots(self.store.get(poly), var, budget)? {
                Some(roots) => roots,
                None => match self.projector.repair(poly, sample, is_point, &self.store, budget)? {
                    Repair::Unneeded => continue,
                    Repair::Residue(roots) => roots,
                    Repair::Delineating(roots) => {
                        sections.repairs += 1;
                        roots
                    }
                    Repair::Impossible => return Ok(None),
                },
            };
            for root in roots {
                budget.spend(10 + sections.roots.len() / 8)?;
                if let Err(at) = root.search(&sections.roots, budget)? {
                    sections.roots.insert(at, root);
                    sections.owners.insert(at, owner);
                }
            }
        }
        Ok(Some(sections))
    }

    pub fn census(&mut self, budget: &Budget) -> Limited<Census> {
        loop {
            if let Some(census) = self.try_census(budget)? {
                return Ok(census);
            }
            self.projector.fall_back(&self.store);
            self.projector.complete(&mut self.store, budget)?;
        }
    }

    fn try_census(&self, budget: &Budget) -> Limited<Option<Census>> {
        let (order, mut sample) = (self.projector.order(), Sample::default());
        let mut census = Census {
            cells: vec![0; order.len()],
            repairs: self.projector.repairs,
            operator: self.projector.operator(),
        };
        // The stacks on the way to the sample, each with the number of its cells entered so far.
        let mut path: Vec<(Sections, usize)> = Vec::new();
        while path.len() < order.len() {
            let is_point = path.iter().all(|(_, entered)| entered % 2 == 0);
            let Some(stack) = self.sections(path.len(), &sample, is_point, budget)? else {
                return Ok(None);
            };
            census.cells[path.len()] += stack.cells() as u64;
            census.repairs += stack.repairs;
            if path.len() + 1 < order.len() {
                path.push((stack, 0));
            }
            while path.pop_if(|(stack, entered)| *entered == stack.cells()).is_some() {}
            let level = path.len();
            let Some((stack, entered)) = path.last_mut() else { break };
            budget.spend(20 + level)?;
            sample.set(order[level - 1], stack.sample(*entered, budget)?);
            *entered += 1;
        }
        Ok(Some(census))
    }
}
