//! MCSAT on the problem without its quotients and definitions.
//!
//! Preprocessing eliminates a variable only if the problem hardly grows. Projection often does far
//! better with few variables and long polynomials, so this row takes the other side of that bet.

use std::sync::Arc;

use super::{Elimination, Scope};
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::{Model, Problem};
use crate::settings::VarOrder;
use crate::theory::Context;

enum Stage {
    Eliminating,
    Searching(Box<Mcsat>),
    /// A model of the derived problem.
    Extending(Model),
}

pub struct EliminationThenMcsat {
    elimination: Elimination,
    stage: Stage,
}

impl EliminationThenMcsat {
    pub fn new(problem: Arc<Problem>) -> EliminationThenMcsat {
        EliminationThenMcsat { elimination: Elimination::new(problem), stage: Stage::Eliminating }
    }
}

impl Engine for EliminationThenMcsat {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let EliminationThenMcsat { elimination, stage } = self;
        loop {
            *stage = match stage {
                Stage::Eliminating => {
                    elimination.eliminate(Scope::All, budget)?;
                    if elimination.is_refuted() {
                        return Ok(elimination.unsat());
                    } else if !elimination.has_divided() {
                        return Ok(Outcome::GaveUp);
                    }
                    let problem = Arc::new(elimination.problem().clone());
                    let strategy = Strategy::new(&cx.settings, VarOrder::Brown);
                    Stage::Searching(Box::new(Mcsat::new(problem, strategy, Exchange::default())))
                }
                Stage::Searching(search) => match search.run(cx, budget)? {
                    Outcome::Sat(model) => Stage::Extending(model),
                    Outcome::Unsat(_) => return Ok(elimination.unsat()),
                    Outcome::GaveUp => return Ok(Outcome::GaveUp),
                },
                Stage::Extending(model) => {
                    let model = elimination.extended(model.clone(), budget)?;
                    return Ok(model.map_or(Outcome::GaveUp, Outcome::Sat));
                }
            }
        }
    }
}
