//! Spatial branch and bound, for quadratic constraints on many bounded variables (McCormick).
//!
//! In a box, a product lies between four planes. With those in its place the constraints are a
//! linear program, which is solved in floating point. If it is infeasible, its multipliers combine
//! the constraints into one that interval arithmetic refutes, so no rounding error is trusted.
//! Otherwise the box is cut where the planes are furthest from a product that matters.

mod growing;
mod path;
mod program;
mod shaving;
mod simplex;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use growing::GrowingEnvelopes;
use path::{Cuts, Next, Path, Refutation};
use program::{Origin, Program, Sides, Wall};
use simplex::{Basis, Solution};

use super::derivation::{Derivation, Step};
use super::finders::relaxation::Mender;
use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::proof::Why;
use crate::real::{Constraint, Sample};
use crate::theory::Context;

/// It gives up after so many boxes, whose steps a proof has to hold.
const MAX_BOXES: usize = 100_000;
/// With less slack than this, some inequality is tight, and cutting would not end.
const LEAST_SLACK: f64 = 1e-12;

#[derive(Clone)]
struct Node {
    sides: Vec<Sides>,
    /// That of the box around it, whose planes hold here too.
    basis: Basis,
}

/// Where to look first, for a problem that differs little from one that was solved.
#[derive(Default)]
struct Focus {
    /// The units whose slack the linear program makes as large as it can. All, if there is none.
    goals: Vec<Constraint>,
    /// A point at which most other units hold.
    home: Sample,
}

pub struct Envelopes {
    derivation: Derivation,
    focus: Focus,
    /// Built by the first run.
    program: Option<Program>,
    mender: Option<Mender>,
    /// The box to examine next, and the cuts that lead to it.
    node: Option<Node>,
    path: Path<Node>,
    boxes: usize,
}

impl Envelopes {
    pub fn new(problem: Arc<Problem>) -> Envelopes {
        Envelopes::with_focus(problem, Focus::default())
    }

    fn with_focus(problem: Arc<Problem>, focus: Focus) -> Envelopes {
        Envelopes {
            derivation: Derivation::new(problem),
            focus,
            program: None,
            mender: None,
            node: None,
            path: Path::default(),
            boxes: 0,
        }
    }

    /// `Some` if there is nothing to search.
    fn start(&mut self, budget: &Budget) -> Limited<Option<Outcome>> {
        let derivation = &mut self.derivation;
        budget.spend(15 * derivation.problem().clauses.len())?;
        let mut ranges = derivation.bounds();
        let is_bounded = |&var| ranges.get(var).low.is_some() && ranges.get(var).high.is_some();
        if self.focus.goals.is_empty() && !derivation.problem().used_reals().iter().all(is_bounded)
        {
            derivation.add_missing_bounds(budget)?;
            ranges = derivation.bounds();
        }
        if derivation.is_refuted() {
            return Ok(Some(derivation.unsat()));
        }
        let Some(program) = Program::new(derivation.problem(), &ranges, &self.focus.goals) else {
            return Ok(Some(Outcome::GaveUp));
        };
        if let Some(proof) = &derivation.problem().proof {
            program.walls().iter().for_each(|wall| proof.enclose(wall, &ranges));
        }
        let (sides, basis) = (program.sides().to_vec(), Basis::new(&program, &self.focus.home));
        self.node = Some(Node { sides, basis });
        self.program = Some(program);
        Ok(None)
    }

    /// Goes on to the next box, unless there is an outcome. An interruption leaves the box.
    fn examine(&mut self, budget: &Budget) -> Limited<Option<Outcome>> {
        let Envelopes {
            derivation, program: Some(program), mender, node: Some(node), path, ..
        } = self
        else {
            unreachable!("the search has started")
        };
        match node.basis.solve(program, &node.sides, budget)? {
            Solution::Optimal => {}
            Solution::Stuck => return Ok(Some(Outcome::GaveUp)),
            Solution::Infeasible(multiples) => {
                let is_used = |wall: &Wall| multiples.iter().any(|m| program.rests_on(m.0, wall));
                let suffice = |&cuts: &Cuts| {
                    let mut sides = program.sides().to_vec();
                    path.walls(cuts).for_each(|wall| wall.restrict(&mut sides));
                    program.refutes(&multiples, &sides)
                };
                let Some(cuts) =
                    [path.cuts(is_used), path.cuts(|_| true)].into_iter().find(suffice)
                else {
                    return Ok(Some(Outcome::GaveUp));
                };
                let walls = path.walls(cuts).map(|wall| program.constraint(wall));
                let step = exclusion(derivation, program, &multiples, walls);
                let join = |walls: Vec<Wall>, steps: [Step; 2]| {
                    derivation.problem().proof.as_ref()?;
                    let walls =
                        Vec::from_iter(walls.into_iter().map(|wall| program.constraint(wall)));
                    derivation.exclude(&walls, steps)
                };
                return Ok(match path.backjump(Refutation { cuts, step }, join) {
                    Next::Box(next) => {
                        *node = next;
                        None
                    }
                    Next::Refuted(step) => Some(derivation.refute(&[], step)),
                });
            }
        }
        let (point, errors) = (node.basis.point(), node.basis.errors(program));
        let slack = program.slack(point);
        if errors.iter().sum::<f64>() < slack {
            let mender = mender.get_or_insert_with(|| Mender::new(derivation.problem()));
            if let Some(model) = mender.mend(program.values(point), derivation.problem(), budget)?
                && let Some(model) = derivation.extended(model, budget)?
            {
                return Ok(Some(Outcome::Sat(model)));
            }
        }
        let cut = program.cut(point, errors, &node.sides);
        let Some(wall) =
            cut.filter(|_| !path.is_full() && (slack > LEAST_SLACK || path.is_short()))
        else {
            return Ok(Some(Outcome::GaveUp));
        };
        let mut other = node.clone();
        wall.restrict(&mut node.sides);
        wall.opposite().restrict(&mut other.sides);
        path.push(wall, other);
        Ok(None)
    }
}

/// The step that denies the walls. An identity gives the sum of the multiples, and the box refutes it.
fn exclusion(
    derivation: &Derivation,
    program: &Program,
    multiples: &[(Origin, f64)],
    walls: impl Iterator<Item = Constraint>,
) -> Step {
    derivation.problem().proof.as_ref()?;
    let walls = &Vec::from_iter(walls)[..];
    let (units, sum, identity) = program.combination(multiples);
    let premises = [&units[..], walls].concat();
    let mut steps =
        Vec::from_iter(units.iter().map(|unit| derivation.exclusion(&[unit.negated()])));
    let mut denied = premises.clone();
    if let Some(sum) = sum {
        steps.push(
            derivation.deny(&[&premises[..], std::slice::from_ref(&sum)].concat(), || Why::Box),
        );
        denied.push(sum.negated());
    }
    steps.push(derivation.deny(&denied, || Why::Identity(identity)));
    derivation.exclude(walls, steps)
}

impl Engine for Envelopes {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.program.is_none()
            && let Some(outcome) = self.start(budget)?
        {
            return Ok(outcome);
        }
        while self.boxes < MAX_BOXES {
            if let Some(outcome) = self.examine(budget)? {
                return Ok(outcome);
            }
            self.boxes += 1;
            cx.stats.add("envelopes.boxes", 1);
        }
        Ok(Outcome::GaveUp)
    }
}
