//! Spatial branch and bound, for quadratic constraints on many bounded variables (McCormick,
//! "Computability of global solutions to factorable nonconvex programs").
//!
//! In a box, a product lies between four planes. With those in its place the constraints are a
//! linear program, which is solved in floating point. If it is infeasible, its multipliers combine
//! the constraints into one that interval arithmetic refutes, so no rounding error is trusted.
//! Otherwise the box is cut where the planes are furthest from a product that matters.

mod incremental;
mod program;
mod shaving;
mod simplex;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use incremental::IncrementalMcCormick;
use program::{Origin, Program, Sides, Wall};
use simplex::{Solution, Vertex};

use super::tree::{Bounding, End, Refutation, Tree, Verdict};
use crate::budget::{Budget, Limited};
use crate::engine::elimination::{Elimination, Step};
use crate::engine::finders::relaxation::Mender;
use crate::engine::{Engine, Outcome};
use crate::formula::Problem;
use crate::proof::Why;
use crate::real::{Constraint, Sample};
use crate::theory::Context;

/// The most boxes, whose steps a proof has to hold.
const MAX_BOXES: usize = 100_000;
const MAX_DEPTH: usize = 128;
/// With less slack than this at that depth, some inequality is tight, and cutting would not end.
const LEAST_SLACK: f64 = 1e-12;
const TIGHT_DEPTH: usize = 16;

#[derive(Clone, Default)]
struct Node {
    /// Those of the splits that lead to it.
    walls: Vec<Wall>,
    sides: Vec<Sides>,
    /// That of the box around it, whose planes hold here too.
    vertex: Vertex,
}

/// Where to look first, for a problem that differs little from one that was solved.
#[derive(Default)]
struct Focus {
    /// The units whose slack the linear program makes as large as it can. All, if there is none.
    goals: Vec<Constraint>,
    /// A point at which most other units hold.
    home: Sample,
}

struct Method {
    elimination: Elimination,
    program: Program,
    mender: Option<Mender>,
    boxes: usize,
}

pub struct McCormick {
    method: Method,
    focus: Focus,
    /// Built by the first run, as the program is.
    tree: Option<Tree<Method>>,
}

impl McCormick {
    pub fn new(problem: Arc<Problem>) -> McCormick {
        McCormick::with_focus(problem, Focus::default())
    }

    fn with_focus(problem: Arc<Problem>, focus: Focus) -> McCormick {
        let (elimination, program) = (Elimination::new(problem), Program::default());
        let method = Method { elimination, program, mender: None, boxes: 0 };
        McCormick { method, focus, tree: None }
    }

    /// `Some` if there is nothing to search.
    fn start(&mut self, budget: &Budget) -> Limited<Option<Outcome>> {
        let elimination = &mut self.method.elimination;
        budget.spend(15 * elimination.problem().clauses.len())?;
        let mut ranges = elimination.bounds();
        let is_bounded = |&var| ranges.get(var).low.is_some() && ranges.get(var).high.is_some();
        if self.focus.goals.is_empty() && !elimination.problem().used_reals().iter().all(is_bounded)
        {
            elimination.add_missing_bounds(budget)?;
            ranges = elimination.bounds();
        }
        if elimination.is_refuted() {
            return Ok(Some(elimination.unsat()));
        }
        let Some(program) = Program::new(elimination.problem(), &ranges, &self.focus.goals) else {
            return Ok(Some(Outcome::GaveUp));
        };
        if let Some(proof) = &elimination.problem().proof {
            program.walls().iter().for_each(|wall| proof.enclose(wall, &ranges));
        }
        let (sides, vertex) = (program.sides().to_vec(), Vertex::new(&program, &self.focus.home));
        self.tree = Some(Tree::new(Node { walls: Vec::new(), sides, vertex }));
        self.method.program = program;
        Ok(None)
    }
}

impl Method {
    /// Prunes by the multiples of an infeasible program, with few of the walls if they suffice.
    fn prune(&self, multiples: &[(Origin, f64)], all: &[Wall]) -> Verdict<Self> {
        let program = &self.program;
        let is_used = |wall: &Wall| multiples.iter().any(|m| program.rests_on(m.0, wall));
        let suffice = |walls: &Vec<Wall>| {
            let mut sides = program.sides().to_vec();
            walls.iter().for_each(|wall| wall.restrict(&mut sides));
            program.refutes(multiples, &sides)
        };
        let used = all.iter().copied().filter(is_used).collect();
        match [used, all.to_vec()].into_iter().find(suffice) {
            Some(walls) => {
                Verdict::Pruned(Refutation { step: self.exclusion(multiples, &walls), walls })
            }
            None => Verdict::Stop(Outcome::GaveUp),
        }
    }

    /// `None` unless a proof is wanted.
    fn constraints(&self, walls: &[Wall]) -> Option<Vec<Constraint>> {
        self.elimination.problem().proof.as_ref()?;
        Some(walls.iter().map(|&wall| self.program.constraint(wall)).collect())
    }

    /// The step that denies the walls. An identity gives the sum of the multiples, and the box
    /// refutes it.
    fn exclusion(&self, multiples: &[(Origin, f64)], walls: &[Wall]) -> Step {
        let (elimination, walls) = (&self.elimination, &self.constraints(walls)?[..]);
        let (units, sum, identity) = self.program.combination(multiples);
        let premises = [&units[..], walls].concat();
        let mut steps =
            Vec::from_iter(units.iter().map(|unit| elimination.exclusion(&[unit.negated()])));
        let mut denied = premises.clone();
        if let Some(sum) = sum {
            steps.push(
                elimination
                    .deny(&[&premises[..], std::slice::from_ref(&sum)].concat(), || Why::Box),
            );
            denied.push(sum.negated());
        }
        steps.push(elimination.deny(&denied, || Why::Identity(identity)));
        elimination.exclude(walls, steps)
    }
}

impl Bounding for Method {
    type Region = Node;
    type Wall = Wall;
    type Stop = Outcome;

    fn examine(
        &mut self,
        node: &mut Node,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<Self>> {
        let solution = node.vertex.solve(&self.program, &node.sides, budget)?;
        self.boxes += 1;
        cx.stats.add("envelopes.boxes", 1);
        match solution {
            Solution::Infeasible(multiples) => return Ok(self.prune(&multiples, &node.walls)),
            Solution::Optimal if self.boxes < MAX_BOXES => {}
            _ => return Ok(Verdict::Stop(Outcome::GaveUp)),
        }
        let Method { elimination, program, mender, .. } = self;
        let (point, errors) = (node.vertex.point(), node.vertex.errors(program));
        let slack = program.slack(point);
        if errors.iter().sum::<f64>() < slack {
            let mender = mender.get_or_insert_with(|| Mender::new(elimination.problem()));
            if let Some(model) =
                mender.mend(program.values(point), elimination.problem(), budget)?
                && let Some(model) = elimination.extended(model, budget)?
            {
                return Ok(Verdict::Stop(Outcome::Sat(model)));
            }
        }
        let depth = if slack > LEAST_SLACK { MAX_DEPTH } else { TIGHT_DEPTH };
        let Some(wall) =
            program.cut(point, errors, &node.sides).filter(|_| node.walls.len() < depth)
        else {
            return Ok(Verdict::Stop(Outcome::GaveUp));
        };
        let halves = [(wall.opposite(), node.clone()), (wall, std::mem::take(node))].map(
            |(wall, mut half)| {
                wall.restrict(&mut half.sides);
                half.walls.push(wall);
                (wall, half)
            },
        );
        Ok(Verdict::Split { halves, bound: 0.0 })
    }

    fn join(&self, walls: &[Wall], steps: [Step; 2]) -> Step {
        self.elimination.exclude(&self.constraints(walls)?, steps)
    }
}

impl Engine for McCormick {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let Some(tree) = &mut self.tree else {
            return self.start(budget)?.map_or_else(|| self.run(cx, budget), Ok);
        };
        Ok(match tree.run(&mut self.method, cx, budget)? {
            End::Refuted(all) => self.method.elimination.refute(&[], all.step),
            End::Stopped(outcome) => outcome,
        })
    }
}
