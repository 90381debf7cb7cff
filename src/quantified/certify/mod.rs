//! A refutation with quantifiers, as steps of a certificate.
//!
//! It is the [game](super::game) again, on the formula as the checker reads it and with no rewrite.
//! Each `exists` is a Boolean variable. Where that is true, the player around it takes over its body
//! and its variables. That it is false is a claim, about which its own player is asked at some outer
//! values. Either verdict comes with a cell, and is a clause. That it fails there is MCSAT's
//! refutation of its body. That it holds there follows by the rule Root witness.

mod board;
mod cases;
mod player;
mod premise;
mod substitute;
mod target;
mod turn;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Halt, Limited};
use crate::engine::mcsat::Response;
use crate::formula::{BoolVar, Lit, Model};
use crate::poly::Var;
use crate::proof::{Atom, Literal, Proof, StepId};
use crate::real::cell::Condition;
use crate::real::lifting_order;
use crate::settings::VarOrder;
use crate::sort::StableSort;
use crate::term::{Term, Terms};
use crate::theory::Context;
use board::{Block, Board};
use cases::Cases;
use player::Player;
use turn::Turn;

/// The ticks of the first turn of each game.
const FIRST_TURN: u64 = 5_000_000;

/// The games that take turns. The order of the variables decides the size of the cells, and no
/// heuristic is always best. Nor is [`Game::is_thorough`], since remainders may swell.
const VARIANTS: [(VarOrder, bool); 4] = [
    (VarOrder::Brown, true),
    (VarOrder::Brown, false),
    (VarOrder::Triangular, true),
    (VarOrder::Declaration, false),
];

/// The one order in which all players give values to the variables that they share.
type Ranks = FxHashMap<Var, u32>;

/// A quantifier, and the values of the Boolean variables that are free in it. A case has neither.
type Seat = (Option<BoolVar>, Vec<Lit>);

/// Where the conditions and the Boolean literals hold, the step gives the literal of an `exists`, or
/// its negation. For a case it gives the empty clause.
#[derive(Clone)]
struct Verdict {
    lit: Option<Lit>,
    cell: Vec<Condition>,
    booleans: Vec<Lit>,
    step: StepId,
}

fn denial(condition: &Condition, proof: &Proof) -> Literal {
    match condition.as_constraint() {
        Some(constraint) => !proof.constraint(&constraint),
        None => !proof.literal(Atom::Condition(condition.clone())),
    }
}

/// Logs the empty clause from formulas that have no model. `claim` is an `exists` that the
/// certificate states and the script lacks. It gives up on anything but the arithmetic of the reals.
pub fn refute(
    terms: &Terms,
    formulas: &[Term],
    claim: Option<Term>,
    proof: &Proof,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<()> {
    let board = &Board::new(terms, formulas, claim, proof, budget)?;
    if proof.is_refutation() {
        return Ok(());
    }
    let (cases, mut denials) = (Cases::new(board, budget)?, Vec::new());
    for case in &cases.all {
        let case = board.block(case.clone(), |_| true, budget)?;
        denials.push(deny(board, &case, cx, budget)?);
    }
    cases.conclude(board, denials);
    Ok(())
}

/// The step that some conjunct of a case is false.
fn deny(board: &Board, case: &Block, cx: &mut Context, budget: &Budget) -> Limited<StepId> {
    let nodes = board.nodes_below(&case.conjuncts, true, budget)?;
    let is_linear =
        nodes.iter().filter_map(|&n| board.problem.atoms.atom(n)).all(|a| a.poly.is_linear());
    let mut games = Vec::<Game>::new();
    for &(heuristic, is_thorough) in &VARIANTS[..if is_linear { 1 } else { VARIANTS.len() }] {
        let ranks = ranks(board, case, heuristic, budget)?;
        if games.iter().any(|game| game.ranks == ranks && game.is_thorough == is_thorough) {
            continue;
        }
        let player = Player::new(board, case, (None, Vec::new()), &ranks, budget)?;
        if !player.has_claims() {
            return player.refute_alone(board, cx, budget);
        }
        let players = FxHashMap::from_iter([((None, Vec::new()), player)]);
        games.push(Game { ranks, is_thorough, players });
    }
    let mut ticks = FIRST_TURN;
    while !games.is_empty() {
        for mut game in std::mem::take(&mut games) {
            match budget.slice(ticks, || game.play(board, case, cx, budget)) {
                Ok(step) => return Ok(step),
                Err(Halt::Exhausted | Halt::TooLarge) => games.push(game),
                Err(Halt::GaveUp) => {}
            }
            budget.poll()?;
        }
        ticks = ticks.saturating_mul(2);
    }
    Err(Halt::GaveUp)
}

/// Outer blocks come first. Within each, the defined variables come last.
fn ranks(board: &Board, case: &Block, heuristic: VarOrder, budget: &Budget) -> Limited<Ranks> {
    let mut ranks = Ranks::default();
    let mut nodes = board.nodes_below(&case.conjuncts, true, budget)?;
    nodes.sort_unstable();
    let inner = nodes.iter().rev().filter_map(|node| board.blocks.get(node));
    for block in [case].into_iter().chain(inner) {
        let below = board.nodes_below(&block.conjuncts, true, budget)?;
        let polys = below.iter().filter_map(|&node| Some(&*board.problem.atoms.atom(node)?.poly));
        let mut own = lifting_order(polys, heuristic);
        own.retain(|var| block.bound.contains(var));
        own.extend(Vec::from_iter(block.bound.iter().filter(|var| !own.contains(var))));
        // Whatever follows the variables of the claims is projected away without their cells.
        let inner = block.nodes.iter().filter_map(|node| board.blocks.get(node));
        let claimed = FxHashSet::from_iter(inner.flat_map(|inner| &inner.free));
        own.stable_sort_by_key(|var| !claimed.contains(var));
        for &var in own.iter().chain(&block.defined) {
            let next = ranks.len() as u32 + 1;
            ranks.entry(var).or_insert(next);
        }
    }
    Ok(ranks)
}

/// What its players learn lasts over an `Err`.
struct Game {
    ranks: Ranks,
    /// Whether its witnesses also divide by equations that are not linear.
    is_thorough: bool,
    players: FxHashMap<Seat, Player>,
}

impl Game {
    fn play(
        &mut self,
        board: &Board,
        case: &Block,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<StepId> {
        // The proposals under attack, each by the player of the next, and the last by `mover`.
        let (mut turns, none) = (Vec::<(Seat, Turn)>::new(), Model::default());
        let mut mover: Seat = (None, Vec::new());
        loop {
            cx.stats.add("proof.moves", 1);
            if !self.players.contains_key(&mover) {
                let player = Player::new(board, case, mover.clone(), &self.ranks, budget)?;
                self.players.insert(mover.clone(), player);
            }
            let player = self.players.get_mut(&mover).expect("just made");
            let at = turns.last().map_or(&none, |turn| &turn.1.model);
            let mut verdict = match player.propose(board, &at.reals, cx, budget)? {
                Response::GaveUp => return Err(Halt::GaveUp),
                Response::Model(model) => {
                    turns.push((mover, player.justify(board, model, budget)?));
                    None
                }
                Response::Refutation(cell) => match player.refuted(board, cell) {
                    Verdict { lit: None, step, .. } => return Ok(step),
                    verdict => Some(verdict),
                },
            };
            mover = loop {
                let (seat, turn) = turns.last_mut().expect("a verdict answers a turn");
                if let Some(verdict) = verdict.take() {
                    if turn.claims.pop() != verdict.lit {
                        let player = self.players.get_mut(seat).expect("it has proposed");
                        player.learn(board, verdict, cx);
                        break turns.pop().expect("it is the last").0;
                    }
                    turn.rely_on(verdict);
                }
                if let Some(claim) = turn.claims.last() {
                    let free = board.blocks[&claim.var()].free_booleans.iter();
                    let values = free.map(|&var| var.lit(turn.model.boolean(var)));
                    break (Some(claim.var()), values.collect());
                }
                // With no player above, the case has a model after all.
                seat.0.ok_or(Halt::GaveUp)?;
                let (_, won) = turns.pop().expect("it is the last");
                verdict = Some(won.witnessed(board, &self.ranks, self.is_thorough, cx, budget)?);
            };
        }
    }
}
