//! The one question: "with these values for the outer variables, is there a model?" Both answers
//! come with a cell around those values on which the answer stays the same.
//!
//! Quantifiers make it a game (Bonacina, Graham-Lengrand and Vauthier's QSMA). A player proposes
//! values for its block of variables. Each universal subformula that the proposal relies on is an
//! opponent, who looks for a counterexample under those values. If it finds one, the player learns
//! the cell on which it loses and proposes again. The cells are finitely many, so the game ends.

mod implicant;
mod player;
mod project;

use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, View};
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::Response;
use crate::poly::Var;
use crate::real::cell::Condition;
use crate::real::{Algebraic, Sample};
use crate::settings::VarOrder;
use crate::theory::Context;
pub use implicant::MANY_OUTER;
use player::{Order, Player, Turn};
pub use project::project;

/// The answer at some outer values. Its cell is a conjunction on the outer variables that holds
/// there. The variable of a root comes last among those of its polynomial.
pub enum Reply {
    /// The model has the outer values, and values for the formula's other free variables.
    Yes {
        model: Sample,
        cell: Vec<Condition>,
    },
    No {
        cell: Vec<Condition>,
    },
}

/// A formula that is asked about at many values. What it learns lasts, also over an `Err`.
pub struct Question {
    /// The first is the formula's own. The others are made when they are first needed.
    players: Vec<Player>,
    /// By universal subformula: the player who tries to refute it.
    opponents: FxHashMap<Formula, usize>,
    order: Order,
}

impl Question {
    /// The free variables that are not `outer` are existential. `heuristic` orders each block.
    pub fn new(
        formulas: &mut Formulas,
        formula: Formula,
        outer: &[Var],
        heuristic: VarOrder,
        budget: &Budget,
    ) -> Limited<Question> {
        let mut order = Order { heuristic, ranks: FxHashMap::default() };
        order.append(outer);
        let player = Player::new(formulas, formula, &mut order, budget)?;
        Ok(Question { players: vec![player], opponents: FxHashMap::default(), order })
    }

    /// Takes a cell away from the formula, which must have no outer variables. See [`Self::ordered`].
    pub fn exclude(&mut self, cell: Vec<Condition>, cx: &mut Context) {
        self.players[0].lose(None, cell, cx);
    }

    /// A question with no outer variables, in which those of `first` get their values first.
    pub fn ordered(
        formulas: &mut Formulas,
        formula: Formula,
        first: &[Var],
        heuristic: VarOrder,
        budget: &Budget,
    ) -> Limited<Question> {
        let mut question = Question::new(formulas, formula, first, heuristic, budget)?;
        question.players[0].take_over(first);
        Ok(question)
    }

    /// An outer variable without a value is 0. `None` if the chosen methods cannot answer.
    pub fn ask(
        &mut self,
        formulas: &mut Formulas,
        at: &Sample,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Reply>> {
        let mut at = at.clone();
        for &var in self.players[0].outer() {
            if at.get(var).is_none() {
                at.set(var, Algebraic::ZERO);
            }
        }
        // The proposals under attack, each by the player of the next, and the last by `mover`.
        let (mut turns, mut mover) = (Vec::<Turn>::new(), 0);
        loop {
            cx.stats.add("quantified.moves", 1);
            let values = turns.last().map_or(&at, |turn| &turn.values);
            let mut turn = match self.players[mover].propose(values, cx, budget)? {
                Response::GaveUp => return Ok(None),
                Response::Model(model) => {
                    self.players[mover].justify(mover, formulas, model, budget)?
                }
                Response::Refutation(cell) => {
                    let Some(mut defended) = turns.pop() else {
                        return Ok(Some(Reply::No { cell }));
                    };
                    defended.claims.pop();
                    defended.conditions.extend(cell);
                    defended
                }
            };
            if let Some(&claim) = turn.claims.last() {
                mover = self.opponent(formulas, claim, budget)?;
                turns.push(turn);
                continue;
            }
            let winner = &self.players[turn.player];
            let cell = winner.winning_cell(
                std::mem::take(&mut turn.conditions),
                &turn.values,
                cx,
                budget,
            )?;
            let Some(refuted) = turns.pop() else {
                return Ok(Some(Reply::Yes { model: turn.values, cell }));
            };
            mover = refuted.player;
            self.players[mover].lose(refuted.claims.last().copied(), cell, cx);
        }
    }

    fn opponent(
        &mut self,
        formulas: &mut Formulas,
        claim: Formula,
        budget: &Budget,
    ) -> Limited<usize> {
        debug_assert!(matches!(formulas.view(claim), View::Forall(..)));
        if !self.opponents.contains_key(&claim) {
            self.players.push(Player::new(formulas, !claim, &mut self.order, budget)?);
            self.opponents.insert(claim, self.players.len() - 1);
        }
        Ok(self.opponents[&claim])
    }
}
