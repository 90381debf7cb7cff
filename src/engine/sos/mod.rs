//! Refutes the unit constraints by sums of squares (Parrilo, "Semidefinite programming relaxations
//! for semialgebraic problems").
//!
//! If squares times products of inequalities, and multiples of equations, sum to zero with one term
//! positive, there is no model. For a fixed degree that is a semidefinite program. It is solved in
//! floating point and rounded to an exact identity. A tight inequality makes the matrices singular,
//! so that rounding would leave the cone: the search then starts over on their face.

mod equations;
mod round;
mod sdp;
mod shape;
mod short;
#[cfg(test)]
mod tests;
mod vertex;

use std::sync::Arc;

use super::elimination::{Elimination, Scope};
use super::{Engine, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::Problem;
use crate::number::Relation;
use crate::proof::Why;
use crate::real::Constraint;
use crate::theory::Context;
use equations::Equations;
use sdp::{Blocks, Sdp, Solution};
use shape::Shape;
pub use short::{Summand, short_refutation};

/// The shapes, in the order in which they are tried: the degree beyond that of the constraints,
/// and the most inequalities in one product.
const LEVELS: [(u32, usize); 6] = [(0, 1), (0, 3), (1, 3), (2, 1), (2, 3), (4, 1)];
const MAX_EQUATIONS: usize = 700;

enum Stage {
    Eliminating,
    Choosing,
    Stating(Shape),
    Solving(Shape, Equations, Sdp),
    Rounding(Shape, Equations, Blocks, f64),
}

pub struct Sos {
    elimination: Elimination,
    constraints: Vec<Constraint>,
    /// The index in [`LEVELS`] of the next shape.
    level: usize,
    stage: Stage,
}

impl Sos {
    pub fn new(problem: Arc<Problem>) -> Sos {
        let elimination = Elimination::new(problem);
        Sos { elimination, constraints: Vec::new(), level: 0, stage: Stage::Eliminating }
    }

    /// Takes the stage one step on. If it is interrupted, the stage stays.
    fn advance(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Outcome>> {
        let constraints = &self.constraints;
        match &mut self.stage {
            Stage::Eliminating => {
                self.elimination.eliminate(Scope::Quotients, budget)?;
                if self.elimination.is_refuted() {
                    return Ok(Some(self.elimination.unsat()));
                }
                let units = self.elimination.problem().units().map(|unit| unit.1);
                self.constraints = units.filter(|unit| unit.relation != Relation::Ne).collect();
                self.stage = Stage::Choosing;
            }
            Stage::Choosing => {
                let degree = constraints.iter().map(|c| c.poly.total_degree()).max();
                let Some((&(excess, width), degree)) = LEVELS.get(self.level).zip(degree) else {
                    return Ok(Some(Outcome::GaveUp));
                };
                let shape = Shape::new(constraints, degree + excess, width, budget)?;
                (self.stage, self.level) =
                    (shape.map_or(Stage::Choosing, Stage::Stating), self.level + 1);
            }
            Stage::Stating(shape) if !shape.blocks.iter().any(|block| block.is_strict) => {
                self.stage = Stage::Choosing
            }
            Stage::Stating(shape) => {
                let equations = Equations::new(shape, constraints, budget)?;
                let (rows, shape) = (equations.of_matrices(), std::mem::take(shape));
                let sizes = Vec::from_iter(shape.blocks.iter().map(|block| block.basis.len()));
                log::debug!("squares: {} equations in blocks of {sizes:?}", rows.len());
                cx.stats.add("squares.programs", 1);
                self.stage = match rows.len() <= MAX_EQUATIONS {
                    true => Stage::Solving(shape, equations, Sdp::new(&sizes, rows)),
                    false => Stage::Choosing,
                };
            }
            Stage::Solving(shape, equations, sdp) => {
                self.stage = match sdp.run(budget)? {
                    Solution::Interior(matrices, least) => Stage::Rounding(
                        std::mem::take(shape),
                        std::mem::take(equations),
                        matrices,
                        least,
                    ),
                    Solution::Boundary(matrices) if round::reduce_to_face(shape, &matrices) => {
                        Stage::Stating(std::mem::take(shape))
                    }
                    Solution::Boundary(_) | Solution::None => Stage::Choosing,
                };
            }
            Stage::Rounding(shape, equations, matrices, least) => {
                if let Some(sum) =
                    round::identity(shape, constraints, equations, matrices, *least, budget)?
                {
                    let denial = self.elimination.deny(constraints, || Why::Identity(sum));
                    return Ok(Some(self.elimination.refute(constraints, denial)));
                }
                self.stage = Stage::Choosing;
            }
        }
        Ok(None)
    }
}

impl Engine for Sos {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            if let Some(outcome) = self.advance(cx, budget)? {
                return Ok(outcome);
            }
        }
    }
}
