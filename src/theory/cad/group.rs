//! The decomposition of one connected group of variables: lift first, and project on demand.
//!
//! Only the goals in a cover of the failed samples are projected. Once their projection is
//! complete and no sample is left, each of their cells has a failed sample, so they are infeasible.

use super::Work;
use super::goals::{Cover, Goal, Goals};
use super::tree::{Lifted, Tree};
use super::validity::Lifting;
use crate::budget::Limited;
use crate::poly::{PolyStore, Var};
use crate::real::Sample;
use crate::real::projection::{Options, Projector};
use crate::stats::Stats;

pub struct Group {
    goals: Goals,
    projector: Projector,
    tree: Tree,
    /// For the next search. A quick one follows each change of the goals or of the projection.
    lifting: Lifting,
    /// Whether the projection may have steps left for earlier goals. It matters for speed alone.
    has_leftovers: bool,
}

impl Group {
    pub fn new(order: Vec<Var>, options: Options) -> Group {
        let projector = Projector::new(order, options);
        let (goals, tree) = (Goals::default(), Tree::new());
        Group { goals, projector, tree, lifting: Lifting::Quick, has_leftovers: false }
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
            self.goals.replace(goals.to_vec(), &self.projector, store);
            (self.lifting, self.has_leftovers) = (Lifting::Quick, true);
        }
    }

    /// A model, or goals that have none.
    pub fn solve(&mut self, work: &mut Work) -> Limited<Result<Sample, Cover>> {
        loop {
            if !self.lifting.is_conclusive(&self.projector) {
                self.lifting = Lifting::Quick;
            }
            match self.tree.search(&mut self.goals, &self.projector, self.lifting, work)? {
                Lifted::Sat(sample) => return Ok(Ok(sample)),
                Lifted::Nullified => self.projector.fall_back(work.store),
                Lifted::Exhausted(cover) => {
                    self.take_in(&cover, work)?;
                    // A goal that the search had not seen projected has changed the projection now.
                    if self.lifting.is_conclusive(&self.projector) {
                        debug_assert!(!cover.is_empty());
                        debug_assert!(
                            cover.iter().all(|&at| self.projector.has_input(self.goals.get(at).0))
                        );
                        return Ok(Err(cover));
                    }
                    self.projector.advance(work.store, work.budget)?;
                    self.lifting =
                        self.projector.completion().map_or(Lifting::Quick, Lifting::Thorough);
                }
            }
        }
    }

    /// Makes the goals of a cover inputs of the projection.
    fn take_in(&mut self, cover: &Cover, work: &mut Work) -> Limited<()> {
        let mut polys = cover.iter().map(|&at| self.goals.get(at).0);
        // Steps left over from an earlier call must not hold up an easy conflict.
        if std::mem::take(&mut self.has_leftovers) && !self.projector.is_complete() {
            self.projector.retain(|input| polys.clone().any(|poly| poly == input), work.store);
        }
        polys.try_for_each(|poly| self.projector.add(poly, work.store, work.budget))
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
