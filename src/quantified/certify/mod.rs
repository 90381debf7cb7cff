//! A refutation with quantifiers, as steps of a certificate.
//!
//! It is the [game](super::game) again, on the formula as the checker reads it and with no rewrite.
//! Each `exists` is a Boolean variable with a player, who is asked whether it holds at some outer
//! values. Either verdict comes with a cell, and is a clause. That it fails there is MCSAT's
//! refutation of its body. That it holds there follows by the rule Root witness.

mod board;
mod player;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Halt, Limited};
use crate::engine::mcsat::Response;
use crate::formula::BoolVar;
use crate::poly::Var;
use crate::proof::Proof;
use crate::real::Sample;
use crate::settings::VarOrder;
use crate::term::{Term, Terms};
use crate::theory::Context;
use board::Board;
use player::{Player, Turn};

/// The ticks of the first turn of each game.
const FIRST_TURN: u64 = 5_000_000;

/// Logs the empty clause from formulas that have no model. `claim` is an `exists` that the
/// certificate states and the script lacks. It gives up on anything but polynomials over the reals.
pub fn refute(
    terms: &Terms,
    formulas: &[Term],
    claim: Option<Term>,
    proof: &Proof,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<()> {
    let board = &mut Board::new(terms, formulas, claim, proof, budget)?;
    // The order of the variables decides the size of the cells, and no heuristic is always best.
    let mut games = [VarOrder::Brown, VarOrder::Triangular, VarOrder::Declaration].map(Game::new);
    let mut ticks = FIRST_TURN;
    loop {
        for game in &mut games {
            match budget.slice(ticks, || game.play(board, cx, budget)) {
                Err(Halt::Exhausted | Halt::TooLarge) => budget.poll()?,
                ended => return ended,
            }
        }
        ticks = ticks.saturating_mul(2);
    }
}

/// What its players learn lasts over an `Err`.
struct Game {
    heuristic: VarOrder,
    /// The one order in which all players give values to the variables that they share.
    ranks: FxHashMap<Var, u32>,
    /// By the variable of their `exists`. The player of the formulas has none.
    players: FxHashMap<Option<BoolVar>, Player>,
}

impl Game {
    fn new(heuristic: VarOrder) -> Game {
        Game { heuristic, ranks: FxHashMap::default(), players: FxHashMap::default() }
    }

    fn play(&mut self, board: &mut Board, cx: &mut Context, budget: &Budget) -> Limited<()> {
        // The proposals under attack, each by the player of the next, and the last by `mover`.
        let (mut turns, mut mover, none) = (Vec::<Turn>::new(), None, Sample::default());
        loop {
            cx.stats.add("proof.moves", 1);
            if !self.players.contains_key(&mover) {
                let player = Player::new(board, mover, self.heuristic, &mut self.ranks, budget)?;
                self.players.insert(mover, player);
            }
            let player = self.players.get_mut(&mover).expect("just made");
            let values = turns.last().map_or(&none, |turn| &turn.values);
            let mut verdict = match player.propose(values, cx, budget)? {
                Response::GaveUp => return Err(Halt::GaveUp),
                Response::Model(model) => {
                    turns.push(player.justify(board, model, budget)?);
                    None
                }
                Response::Refutation(cell) => match player.refuted(board, cell) {
                    None => return Ok(()),
                    verdict => verdict,
                },
            };
            mover = loop {
                let turn = turns.last_mut().expect("a verdict answers a turn");
                let player = self.players.get_mut(&turn.player).expect("it has proposed");
                if let Some(verdict) = verdict.take() {
                    if turn.claims.pop() != Some(verdict.lit) {
                        player.learn(board, verdict, cx);
                        break turns.pop().and_then(|turn| turn.player);
                    }
                    turn.rely_on(verdict);
                }
                if let Some(claim) = turn.claims.last() {
                    break Some(claim.var());
                }
                // With no player above, the formulas have a model after all.
                let won = turns.pop().filter(|turn| turn.player.is_some()).ok_or(Halt::GaveUp)?;
                verdict = Some(player.witnessed(board, won, &self.ranks, cx, budget)?);
            };
        }
    }
}
