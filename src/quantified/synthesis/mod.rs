//! Synthesis: values of the parameters at which some universal formulas hold.
//!
//! Cells over dozens of parameters are hopeless. Two incomplete methods take turns with the game:
//! [multipliers](multipliers) only find values, and [counterexamples](cegis) also refute.

mod cegis;
mod multipliers;
mod simplex;
#[cfg(test)]
mod tests;

use super::formula::{Formula, Formulas, View};
use super::game::Reply;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::theory::Context;
use cegis::Cegis;
use multipliers::Multipliers;

/// From this count of parameters on, synthesis gets more of the work than the game.
const MANY_PARAMETERS: usize = 6;

/// `side ∧ ⋀ ∀ vars. ¬violation`, where neither `side` nor a violation has a quantifier.
struct Specification {
    side: Formula,
    claims: Vec<Claim>,
    /// The free variables, ascending.
    parameters: Vec<Var>,
}

struct Claim {
    /// Ascending.
    vars: Vec<Var>,
    violation: Formula,
}

impl Specification {
    /// `None` if the formula has another shape, or no universal quantifier.
    fn new(formulas: &mut Formulas, formula: Formula, budget: &Budget) -> Limited<Option<Self>> {
        let formula = formulas.skolemized(formula, budget)?;
        let (mut side, mut claims) = (Vec::new(), Vec::new());
        for part in formulas.conjuncts(formula) {
            if !formulas.is_quantified(part) {
                side.push(part);
                continue;
            } else if !formulas.is_existential(!part) {
                return Ok(None);
            }
            // The outermost variables keep their names, which makes the log easier to follow.
            let body = match formulas.view(!part) {
                View::Exists(_, body) => body,
                _ => !part,
            };
            let violation = formulas.skolemized(body, budget)?;
            let mut vars = formulas.free(violation).to_vec();
            vars.retain(|&var| !formulas.mentions(part, var));
            claims.push(Claim { vars, violation });
        }
        let (side, parameters) = (formulas.and(side), formulas.free(formula).to_vec());
        Ok((!claims.is_empty()).then_some(Specification { side, claims, parameters }))
    }
}

pub struct Synthesis {
    specification: Specification,
    multipliers: Multipliers,
    /// `None` once it is stuck, or if there is no parameter to find.
    cegis: Option<Cegis>,
    /// Whether the game's cells are hopeless. Those of a linear formula are polyhedra, which stay cheap.
    is_favoured: bool,
}

impl Synthesis {
    /// `None` unless the formula is `∃∀`.
    pub fn new(
        formulas: &mut Formulas,
        formula: Formula,
        budget: &Budget,
    ) -> Limited<Option<Self>> {
        if formulas.is_existential(formula) {
            return Ok(None);
        }
        let Some(specification) = Specification::new(formulas, formula, budget)? else {
            return Ok(None);
        };
        let cegis = match specification.parameters.is_empty() {
            true => None,
            false => Some(Cegis::new(&specification, formulas, budget)?),
        };
        let is_linear = formulas.constraints(formula).iter().all(|atom| atom.poly.is_linear());
        let is_favoured = specification.parameters.len() >= MANY_PARAMETERS && !is_linear;
        let multipliers = Multipliers::default();
        Ok(Some(Synthesis { specification, multipliers, cegis, is_favoured }))
    }

    /// Gives each method its share of a round in which the game has `ticks`.
    pub fn round(
        &mut self,
        ticks: u64,
        formulas: &mut Formulas,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Reply>> {
        let Synthesis { specification, multipliers, cegis, is_favoured } = self;
        let ticks = if *is_favoured { ticks.saturating_mul(4) } else { ticks / 8 };
        if let Some(model) = multipliers.round(ticks, specification, formulas, cx, budget)? {
            return Ok(Some(Reply::Yes { model, cell: Vec::new() }));
        }
        let Some(running) = cegis else { return Ok(None) };
        let reply =
            budget.attempt(ticks / 2, || running.run(specification, formulas, cx, budget))?;
        if matches!(reply, Some(None)) {
            *cegis = None;
        }
        Ok(reply.flatten())
    }
}
