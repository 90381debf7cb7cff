//! The decomposition of one connected group of variables: lift first, and project on demand.
//!
//! Only the goals in a cover of the failed samples are projected. Once their projection is
//! complete and no sample is left, each of their cells has a failed sample, so they are infeasible.

use super::Work;
use super::goals::{Cover, Goal, Goals};
use super::tree::{Lifted, Tree};
use crate::budget::Limited;
use crate::poly::{PolyStore, Var};
use crate::real::Sample;
use crate::real::projection::{Options, Projector};
use crate::stats::Stats;

pub struct Group {
    goals: Goals,
    projector: Projector,
    tree: Tree,
    /// Counts the changes of the projection, each of which outdates a thorough search.
    revision: u64,
    /// Whether the samples of a search that left out some cells are used up.
    thorough: bool,
    /// Whether the projection has been cut down to a cover for the present goals.
    trimmed: bool,
}

impl Group {
    pub fn new(order: Vec<Var>, options: Options) -> Group {
        let projector = Projector::new(order, options);
        let (goals, tree) = (Goals::default(), Tree::new());
        Group { goals, projector, tree, revision: 0, thorough: false, trimmed: false }
    }

    pub fn order(&self) -> &[Var] {
        self.projector.order()
    }

    /// The number of samples that it holds.
    pub fn size(&self) -> usize {
        self.tree.size()
    }

    /// Takes sorted goals in place of the present ones.
    pub fn set_goals(&mut self, goals: &[Goal], store: &PolyStore) {
        if goals != self.goals.list() {
            self.projector.retain(|poly| goals.binary_search_by_key(&poly, |g| g.0).is_ok(), store);
            self.goals = Goals::new(goals.to_vec(), &self.projector, store);
            self.tree.invalidate();
            (self.thorough, self.trimmed) = (false, false);
        }
    }

    /// A model, or goals that have none.
    pub fn solve(&mut self, work: &mut Work) -> Limited<Result<Sample, Cover>> {
        loop {
            let thorough = self.thorough.then_some(self.revision);
            match self.tree.search(&mut self.goals, &self.projector, thorough, work)? {
                Lifted::Sat(sample) => return Ok(Ok(sample)),
                Lifted::Nullified => {
                    self.projector.fall_back(work.store);
                    self.tree.invalidate();
                    self.thorough = false;
                }
                Lifted::Exhausted(cover) => {
                    // Steps left over from an earlier call must not hold up an easy conflict.
                    if !std::mem::replace(&mut self.trimmed, true) && !self.projector.is_complete()
                    {
                        let blamed = |poly| cover.iter().any(|&at| self.goals.get(at).0 == poly);
                        self.projector.retain(blamed, work.store);
                        self.tree.invalidate();
                    }
                    for &goal in &cover {
                        if self.projector.add(self.goals.get(goal).0, work.store, work.budget)? {
                            self.thorough = false;
                        }
                    }
                    if self.thorough {
                        return Ok(Err(cover));
                    }
                    self.projector.advance(work.store, work.budget)?;
                    self.revision += 1;
                    self.thorough = self.projector.is_complete();
                }
            }
        }
    }

    /// Level `N` of the statistics is what remains after `N` eliminations.
    pub fn report(&mut self, store: &PolyStore, stats: &mut Stats) {
        stats.add("cad.repairs", std::mem::take(&mut self.projector.repairs));
        for (depth, level) in (0..self.order().len()).rev().enumerate() {
            let size = self.projector.size(level, store);
            if size.polynomials > 0 {
                stats.max(format!("cad.level.{depth}.polynomials"), size.polynomials as u64);
                stats.max(format!("cad.level.{depth}.degree"), size.degree.into());
            }
        }
    }
}
