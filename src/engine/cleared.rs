//! MCSAT on the problem without its quotients and definitions.
//!
//! Preprocessing eliminates a variable only if the problem hardly grows. Projection often does far
//! better with few variables and long polynomials, so this row takes the other side of that bet.

use std::sync::Arc;

use super::derivation::{Derivation, Scope};
use super::mcsat::{Mcsat, Strategy};
use super::{Engine, Exchange, Outcome};
use crate::budget::{Budget, Limited};
use crate::formula::{Model, Problem};
use crate::settings::VarOrder;
use crate::theory::Context;

enum Stage {
    Eliminating,
    Searching(Box<Mcsat>),
    /// A model of the derived problem.
    Extending(Model),
}

pub struct Cleared {
    derivation: Derivation,
    stage: Stage,
}

impl Cleared {
    pub fn new(problem: Arc<Problem>) -> Cleared {
        Cleared { derivation: Derivation::new(problem), stage: Stage::Eliminating }
    }
}

impl Engine for Cleared {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let Cleared { derivation, stage } = self;
        loop {
            *stage = match stage {
                Stage::Eliminating => {
                    derivation.eliminate(Scope::All, budget)?;
                    if derivation.is_refuted() {
                        return Ok(derivation.unsat());
                    } else if !derivation.has_divided() {
                        return Ok(Outcome::GaveUp);
                    }
                    let problem = Arc::new(derivation.problem().clone());
                    let strategy = Strategy::new(&cx.settings, VarOrder::Brown);
                    Stage::Searching(Box::new(Mcsat::new(problem, strategy, Exchange::default())))
                }
                Stage::Searching(search) => match search.run(cx, budget)? {
                    Outcome::Sat(model) => Stage::Extending(model),
                    Outcome::Unsat(_) => return Ok(derivation.unsat()),
                    Outcome::GaveUp => return Ok(Outcome::GaveUp),
                },
                Stage::Extending(model) => {
                    let model = derivation.extended(model.clone(), budget)?;
                    return Ok(model.map_or(Outcome::GaveUp, Outcome::Sat));
                }
            }
        }
    }
}
