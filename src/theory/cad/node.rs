//! One sample: where the constraints fail on the line over it, and how the rest is cut up.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Work;
use super::goals::{Cover, Goals};
use super::stack::{Cell, NodeId, Stack};
use super::validity::{Epoch, Knowledge};
use crate::budget::Limited;
use crate::number::Relation;
use crate::poly::{PolyId, Var};
use crate::real::projection::{Projector, Repair};
use crate::real::{Algebraic, RealSet, Sample, SignTable};

/// The line over a sample.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub level: usize,
    pub var: Var,
    pub sample: &'a Sample,
}

#[derive(Default)]
pub struct Node {
    /// These two depend on the sample alone, and outlast every change of the constraints.
    tables: FxHashMap<PolyId, SignTable>,
    roots: FxHashMap<PolyId, Option<Vec<Algebraic>>>,
    /// When the fields below were made. `None` while they are being made.
    epoch: Option<Epoch>,
    /// The goals that account for the failed cells of the stack.
    pub reasons: Cover,
    pub stack: Stack,
    /// Samples of an earlier stack, which wait for their place in this one.
    pub spare: Vec<(Algebraic, NodeId)>,
    /// How many of the level's polynomials have split the stack.
    merged: usize,
    /// Those of them that vanish on the whole line and have had no repair.
    nullified: Vec<PolyId>,
    /// Set when every sample from here up has failed, by one of the goals in the cover.
    exhausted: Option<(Knowledge, Cover)>,
}

impl Node {
    pub fn is_of(&self, epoch: Epoch) -> bool {
        self.epoch == Some(epoch)
    }

    /// Takes the stack that [`Self::evaluate`] has just made as that of this epoch.
    pub fn date(&mut self, epoch: Epoch) {
        debug_assert!(self.epoch.is_none() && self.merged == 0);
        self.epoch = Some(epoch);
    }

    /// The goals by which every sample from here up has failed, if a search now would add nothing.
    /// More polynomials do not matter where the goals leave nothing of the line.
    pub fn cover(&self, epoch: Epoch, now: Knowledge) -> Option<&Cover> {
        let (then, cover) = self.exhausted.as_ref().filter(|_| self.is_of(epoch))?;
        (*then == now || self.is_leaf()).then_some(cover)
    }

    pub fn exhaust(&mut self, knowledge: Knowledge, cover: Cover) {
        debug_assert!(self.epoch.is_some() && !cover.is_empty());
        self.exhausted = Some((knowledge, cover));
    }

    /// Starts a new stack for the present goals, and returns where they all hold.
    pub fn evaluate(
        &mut self,
        line: Line,
        goals: &mut Goals,
        projector: &Projector,
        work: &mut Work,
    ) -> Limited<RealSet> {
        self.epoch = None;
        let (mut feasible, mut narrowing) = (RealSet::everything(), Vec::new());
        for goal in goals.by_preference(line.level) {
            let (poly, relation) = goals.get(goal);
            let solutions = self.table(poly, line, projector, work)?.solutions(relation);
            if let Some(narrowed) = feasible.narrowed(&solutions, work.budget)? {
                feasible = narrowed;
                narrowing.push((goal, solutions));
            }
            if feasible.is_empty() {
                break;
            }
        }
        // The last one is needed. An earlier one may exclude nothing that the others don't.
        for at in (0..narrowing.len().saturating_sub(1)).rev() {
            let mut others = narrowing.iter().enumerate().filter(|other| other.0 != at);
            let rest = others.try_fold(RealSet::everything(), |rest, (_, (_, solutions))| {
                rest.intersection(solutions, work.budget)
            })?;
            if rest.narrowed(&narrowing[at].1, work.budget)?.is_none() {
                narrowing.remove(at);
            }
        }
        let mut old = std::mem::replace(&mut self.stack, Stack::new(&feasible, work.budget)?);
        work.cells += self.stack.cells.len() as u64;
        self.spare.extend(old.take_samples());
        self.reasons = goals.blame(narrowing.iter().map(|entry| entry.0));
        (self.merged, self.exhausted) = (0, None);
        self.nullified.clear();
        Ok(feasible)
    }

    fn table(
        &mut self,
        poly: PolyId,
        line: Line,
        projector: &Projector,
        work: &mut Work,
    ) -> Limited<&SignTable> {
        work.budget.spend(15)?;
        if !self.tables.contains_key(&poly) {
            let table = SignTable::new(work.store.get(poly), line.var, line.sample, work.budget)?;
            if table.solutions(Relation::Ne).is_empty() {
                // It may be just the content that vanishes, which is no failure of an operator.
                for &(factor, _) in &work.store.factors(poly, work.budget)?.factors {
                    if work.store.degree(factor, line.var) > 0 {
                        self.find_roots(factor, line, projector, work)?;
                    }
                }
            } else {
                self.roots.entry(poly).or_insert_with(|| Some(table.roots.clone()));
            }
            self.tables.insert(poly, table);
        }
        Ok(&self.tables[&poly])
    }

    fn find_roots(
        &mut self,
        poly: PolyId,
        line: Line,
        projector: &Projector,
        work: &mut Work,
    ) -> Limited<()> {
        work.budget.spend(10)?;
        if let Entry::Vacant(entry) = self.roots.entry(poly) {
            let roots = line.sample.roots(work.store.get(poly), line.var, work.budget)?;
            work.nullified += u64::from(roots.is_none() && projector.is_conditional());
            entry.insert(roots);
        }
        Ok(())
    }

    /// Whether the goals leave nothing of the line.
    pub fn is_leaf(&self) -> bool {
        matches!(self.stack.cells[..], [Cell::Failed])
    }

    /// Splits the stack at the roots of the level's new polynomials.
    pub fn lift(&mut self, line: Line, projector: &Projector, work: &mut Work) -> Limited<()> {
        debug_assert!(self.merged <= projector.level(line.level).len());
        while let Some(&poly) = projector.level(line.level).get(self.merged) {
            self.find_roots(poly, line, projector, work)?;
            match &self.roots[&poly] {
                Some(roots) => split(&mut self.stack, roots, work)?,
                None => self.nullified.push(poly),
            }
            self.merged += 1;
        }
        Ok(())
    }

    /// Deals with the polynomials that vanish on the whole line. False if the operator cannot.
    pub fn repair(
        &mut self,
        line: Line,
        is_point: bool,
        projector: &Projector,
        work: &mut Work,
    ) -> Limited<bool> {
        debug_assert_eq!(self.merged, projector.level(line.level).len());
        for at in (0..self.nullified.len()).rev() {
            let poly = self.nullified[at];
            match projector.repair(poly, line.sample, is_point, work.store, work.budget)? {
                // A later step of the projection may yet come to rest on it.
                Repair::Unneeded => continue,
                Repair::Residue(roots) => split(&mut self.stack, &roots, work)?,
                Repair::Delineating(roots) => {
                    split(&mut self.stack, &roots, work)?;
                    work.repairs += 1;
                }
                Repair::Impossible => return Ok(false),
            }
            self.nullified.remove(at);
        }
        Ok(true)
    }
}

fn split(stack: &mut Stack, roots: &[Algebraic], work: &mut Work) -> Limited<()> {
    for root in roots {
        let before = stack.cells.len();
        stack.split(root, work.budget)?;
        work.cells += (stack.cells.len() - before) as u64;
    }
    Ok(())
}
