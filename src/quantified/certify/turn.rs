//! A proposal, what it relies on, and the witnesses that it gives once it has been defended.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::Board;
use super::premise::Premise;
use super::{Ranks, Verdict, denial};
use crate::budget::{Budget, Halt, Limited};
use crate::formula::{BoolVar, Lit, Model};
use crate::proof::{StepId, Why};
use crate::real::cell::Condition;
use crate::theory::Context;

/// A claim takes a search to defend, where an atom takes an evaluation.
const CLAIM_COST: f64 = 1e6;

/// A proposal that is being put to the players of the inner quantifiers.
pub struct Turn {
    pub model: Model,
    /// The negated quantifiers that have yet to be defended, the current one last.
    pub claims: Vec<Lit>,
    /// The quantifiers that it makes true. That of its player is the last.
    blocks: BTreeSet<BoolVar>,
    /// For each true literal: how dear it is to rely on, and the false ones that force it.
    supports: FxHashMap<Lit, (f64, Vec<Lit>)>,
    verdicts: FxHashMap<Lit, Verdict>,
}

/// The conditions and Boolean variables from which the reasons give some literals.
#[derive(Default)]
struct Implicant {
    conditions: Vec<Condition>,
    booleans: Vec<Lit>,
    reasons: Vec<StepId>,
}

impl Turn {
    /// It needs as few claims as a greedy choice finds. `literals` are all below the conjuncts,
    /// ascending.
    pub fn new(
        board: &Board,
        quantifier: Option<BoolVar>,
        conjuncts: &[Lit],
        literals: &[Lit],
        model: Model,
        budget: &Budget,
    ) -> Limited<Turn> {
        let mut supports = FxHashMap::<Lit, (f64, Vec<Lit>)>::default();
        for &lit in literals {
            budget.spend(50)?;
            let (node, is_quantifier) = (lit.var(), board.blocks.contains_key(&lit.var()));
            let ways = match (board.problem.atoms.constraint(lit), board.gates.get(&node)) {
                (Some(atom), _) => {
                    let sign = model.reals.sign(&atom.poly, budget)?;
                    let size = (atom.poly.total_degree() as usize + atom.poly.terms().len()) as f64;
                    // A zero makes the cell thin.
                    let cost = if sign.is_zero() { 10.0 * size } else { size };
                    supports.extend(atom.relation.holds(sign).then_some((lit, (cost, Vec::new()))));
                    continue;
                }
                (_, Some(gate)) => gate.consequences(!lit),
                _ if is_quantifier && lit.is_positive() => {
                    vec![vec![!board.blocks[&node].conjuncts[0]]]
                }
                _ => {
                    let support = (if is_quantifier { CLAIM_COST } else { 0.0 }, Vec::new());
                    supports
                        .extend((node.lit(model.boolean(node)) == lit).then_some((lit, support)));
                    continue;
                }
            };
            let priced = ways.into_iter().filter_map(|clause| {
                let costs = clause.iter().map(|&input| Some(supports.get(&!input)?.0));
                Some((costs.sum::<Option<f64>>()?, clause))
            });
            let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
            supports.extend(cheapest.map(|support| (lit, support)));
        }
        let (mut claims, mut blocks) = (Vec::new(), BTreeSet::from_iter(quantifier));
        let (mut pending, mut seen) = (conjuncts.to_vec(), FxHashSet::default());
        while let Some(lit) = pending.pop() {
            if !seen.insert(lit) {
                continue;
            }
            let inputs = &supports.get(&lit).expect("a model of the clauses satisfies the body").1;
            pending.extend(inputs.iter().map(|&input| !input));
            match board.blocks.contains_key(&lit.var()) {
                true if lit.is_positive() => _ = blocks.insert(lit.var()),
                true => claims.push(lit),
                false => {}
            }
        }
        debug_assert!(quantifier.is_none_or(|own| blocks.last() == Some(&own)));
        Ok(Turn { model, claims, blocks, supports, verdicts: FxHashMap::default() })
    }

    pub fn rely_on(&mut self, verdict: Verdict) {
        self.verdicts.insert(verdict.lit.expect("it is about a quantifier"), verdict);
    }

    /// Once all claims have been defended: a cell on which its player's quantifier holds.
    pub fn witnessed(
        mut self,
        board: &Board,
        ranks: &Ranks,
        is_thorough: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        loop {
            let quantifier = self.blocks.pop_first().expect("that of its player is the last");
            let verdict = self.witness(quantifier, board, ranks, is_thorough, cx, budget)?;
            if self.blocks.is_empty() {
                return Ok(verdict);
            }
            self.rely_on(verdict);
        }
    }

    /// For a quantifier whose inner ones have their verdicts.
    fn witness(
        &self,
        quantifier: BoolVar,
        board: &Board,
        ranks: &Ranks,
        is_thorough: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let (block, tracer, lit) =
            (&board.blocks[&quantifier], board.tracer(), quantifier.lit(true));
        let (proof, body) = (tracer.proof, block.conjuncts[0]);
        let Implicant { conditions, mut booleans, mut reasons } = self.implicant(body, board);
        reasons.push(tracer.state([lit, !body], Why::Definition));
        let mut premise = Premise::new(&self.model.reals, reasons, board, ranks, cx, budget);
        conditions.into_iter().try_for_each(|condition| premise.require(condition))?;
        for &var in block.defined.iter().rev() {
            if !premise.mentions(var) {
                continue;
            }
            let holds = |guard: Lit| self.supports.contains_key(&guard);
            let branch = board.definitions[&var].iter().find(|b| b.guard.is_none_or(holds));
            // With none, the proposal rests on the value of a function outside its domain.
            let branch = branch.ok_or(Halt::GaveUp)?;
            let guard = branch.guard.map(|guard| self.implicant(guard, board)).unwrap_or_default();
            let definitions = branch.facts.iter().map(|&fact| {
                tracer.state(
                    branch.guard.map(|guard| !guard).into_iter().chain([fact]),
                    Why::Definition,
                )
            });
            premise.add_reasons(definitions.chain(guard.reasons));
            let facts =
                branch.facts.iter().filter_map(|&fact| board.problem.atoms.constraint(fact));
            premise.eliminate_defined(var, &Vec::from_iter(facts))?;
            guard.conditions.into_iter().try_for_each(|condition| premise.require(condition))?;
            booleans.extend(guard.booleans);
        }
        premise.eliminate(&block.bound, block.free.len(), is_thorough)?;
        let rest = booleans.iter().map(|&boolean| !boolean).chain([lit]);
        let (witness, cell) =
            premise.witness(block, rest.map(|lit| tracer.literal(lit)).collect())?;
        booleans.retain(|boolean| block.free_booleans.contains(&boolean.var()));
        booleans.sort_unstable();
        booleans.dedup();
        let denied = cell.iter().map(|condition| denial(condition, proof));
        let rest = booleans.iter().map(|&boolean| !boolean).chain([lit]);
        let clause = denied.chain(rest.map(|lit| tracer.literal(lit)));
        let step = proof.state(clause, Why::Witness(witness.into()));
        Ok(Verdict { lit: Some(lit), cell, booleans, step })
    }

    fn implicant(&self, root: Lit, board: &Board) -> Implicant {
        let (mut pending, mut seen, mut found) =
            (vec![root], FxHashSet::default(), Implicant::default());
        while let Some(lit) = pending.pop() {
            let inputs = &self.supports[&lit].1;
            match (board.problem.atoms.constraint(lit), self.verdicts.get(&lit)) {
                _ if !seen.insert(lit) => {}
                (Some(constraint), _) => found.conditions.push(constraint.into()),
                (_, Some(verdict)) => {
                    found.conditions.extend(verdict.cell.iter().cloned());
                    found.booleans.extend(&verdict.booleans);
                    found.reasons.push(verdict.step);
                }
                _ if inputs.is_empty() => found.booleans.push(lit),
                _ => {
                    let clause = inputs.iter().copied().chain([lit]);
                    found.reasons.push(board.tracer().state(clause, Why::Definition));
                    pending.extend(inputs.iter().map(|&input| !input));
                }
            }
        }
        found
    }
}
