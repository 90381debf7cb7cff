//! One block's search, and the steps that its refutations rest on.

use rustc_hash::FxHashSet;

use super::board::{Block, Board};
use super::turn::Turn;
use super::{Ranks, Seat, Verdict, denial};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::Outcome;
use crate::engine::mcsat::{Conditional, Response, Strategy};
use crate::formula::{Lit, Model, Problem};
use crate::poly::Var;
use crate::proof::{Literal, StepId, Why};
use crate::real::cell::Condition;
use crate::real::{Algebraic, Sample};
use crate::settings::{Settings, VarOrder};
use crate::sort::StableSort;
use crate::theory::Context;

pub struct Player {
    seat: Seat,
    /// The conjuncts of its block, and the values of the outer Booleans.
    conjuncts: Vec<Lit>,
    /// Both in the order of the game. It owns the variables of each `exists` that may have to hold.
    outer: Vec<Var>,
    own: Vec<Var>,
    /// The literals that its clauses may need to be true, ascending.
    literals: Vec<Lit>,
    has_claims: bool,
    /// Where these atoms hold, its own quotients and radicals are inside their domains.
    domain: Vec<Lit>,
    problem: Problem,
    /// The literal under which [`Conditional`] puts all clauses. In the proof it is the conjuncts.
    switch: Literal,
    /// Cells on which a claim is false, each with the Boolean literals that this takes.
    losses: Vec<(Vec<Lit>, Vec<Condition>)>,
    /// Whether some loss is bounded by a root, which means something in the game's order only.
    is_ordered: bool,
    /// The search, and the one within the domain, which logs nothing.
    searches: [Option<Conditional>; 2],
}

impl Player {
    pub fn new(
        board: &Board,
        case: &Block,
        seat: Seat,
        ranks: &Ranks,
        budget: &Budget,
    ) -> Limited<Player> {
        let (block, tracer) = (seat.0.map_or(case, |var| &board.blocks[&var]), board.tracer());
        let conjuncts = [&block.conjuncts[..], &seat.1].concat();
        let (proof, (mut problem, switch)) = (tracer.proof, board.problem_with_switch(&conjuncts));

        let (mut own, mut domain, mut literals) = (Vec::new(), Vec::new(), FxHashSet::default());
        let (mut blocks, mut pending) = (vec![block], conjuncts.clone());
        while !(blocks.is_empty() && pending.is_empty()) {
            budget.spend(100)?;
            if let Some(block) = blocks.pop() {
                own.extend(block.bound.iter().chain(&block.defined));
                for branches in block.defined.iter().map(|var| &board.definitions[var]) {
                    domain.extend(if let [only] = &branches[..] { only.guard } else { None });
                    for branch in branches {
                        let unless = branch.guard.map(|guard| !guard);
                        pending.extend(unless.iter().chain(&branch.guard));
                        let clause = |&fact| Vec::from_iter(unless.into_iter().chain([fact]));
                        problem.clauses.extend(branch.facts.iter().map(clause));
                    }
                }
            } else if let Some(lit) = pending.pop().filter(|&lit| literals.insert(lit)) {
                blocks.extend(board.blocks.get(&lit.var()).filter(|_| lit.is_positive()));
                for mut clause in board.consequences(lit) {
                    pending.extend(&clause);
                    clause.push(!lit);
                    problem.clauses.push(clause);
                }
            }
        }
        for clause in &problem.clauses {
            let step = tracer.state(clause.iter().copied(), Why::Definition);
            let literals = clause.iter().map(|&lit| tracer.literal(lit));
            proof.resolve(literals.chain([!switch]), [Some(step)]);
        }
        for &conjunct in &conjuncts {
            problem.clauses.push(vec![conjunct]);
            proof.state([tracer.literal(conjunct), !switch], Why::Definition);
        }
        let mut outer = Vec::from_iter(block.free.iter().copied());
        for vars in [&mut outer, &mut own] {
            vars.stable_sort_by_key(|var: &Var| ranks[var]);
            vars.dedup();
        }
        let mut literals = Vec::from_iter(literals);
        literals.sort_unstable();
        let is_claim = |lit: &Lit| !lit.is_positive() && board.blocks.contains_key(&lit.var());
        Ok(Player {
            // No witness is written for a case.
            domain: if seat.0.is_some() { domain } else { Vec::new() },
            has_claims: literals.iter().any(is_claim),
            seat,
            conjuncts,
            outer,
            own,
            literals,
            problem,
            switch,
            losses: Vec::new(),
            is_ordered: false,
            searches: [None, None],
        })
    }

    pub fn has_claims(&self) -> bool {
        self.has_claims
    }

    /// For a case with no claim. No cell is needed, so every engine can help.
    pub fn refute_alone(self, board: &Board, cx: &mut Context, budget: &Budget) -> Limited<StepId> {
        let proof = Some(board.tracer().proof.assuming([self.switch]));
        match crate::solver::solve(Problem { proof, ..self.problem.clone() }, cx, budget)? {
            Outcome::Unsat(_) => Ok(self.refuted(board, Vec::new()).step),
            Outcome::Sat(_) | Outcome::GaveUp => Err(Halt::GaveUp),
        }
    }

    /// Values that satisfy the clauses and avoid the losses. A witness cannot rest on the value of a
    /// function outside its domain, so those inside are preferred.
    pub fn propose(
        &mut self,
        board: &Board,
        at: &Sample,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Response> {
        let response = self.search(false, cx, budget)?.solve(at, cx, budget)?;
        let Response::Model(model) = &response else { return Ok(response) };
        for &guard in &self.domain {
            if !model.satisfies(guard, &board.problem.atoms, budget)? {
                let inside = self.search(true, cx, budget)?.solve(at, cx, budget)?;
                return Ok(if matches!(inside, Response::Model(_)) { inside } else { response });
            }
        }
        Ok(response)
    }

    fn search(
        &mut self,
        is_within_domain: bool,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<&mut Conditional> {
        let slot = &mut self.searches[usize::from(is_within_domain)];
        if slot.is_none() {
            let mut strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
            if self.is_ordered {
                (strategy.order, strategy.is_order_fixed) = (VarOrder::Declaration, true);
            }
            let mut problem = self.problem.clone();
            if is_within_domain {
                problem.proof = None;
                problem.clauses.extend(self.domain.iter().map(|&guard| vec![guard]));
            }
            let mut search = Conditional::new(problem, &self.outer, &self.own, strategy, budget)?;
            for (guards, cell) in &self.losses {
                search.exclude(guards.iter().copied(), cell, cx);
            }
            *slot = Some(search);
        }
        Ok(slot.as_mut().expect("just made"))
    }

    /// For a verdict against one of its claims.
    pub fn learn(&mut self, board: &Board, verdict: Verdict, cx: &mut Context) {
        let (Verdict { lit, cell, booleans: mut guards, step }, tracer) = (verdict, board.tracer());
        guards.extend(lit.map(|lit| !lit));
        let denied = cell.iter().map(|condition| denial(condition, tracer.proof));
        let denied = denied.chain(guards.iter().map(|&guard| tracer.literal(!guard)));
        tracer.proof.resolve(denied.chain([!self.switch]), [Some(step)]);
        if !self.is_ordered && cell.iter().any(|condition| condition.root.is_some()) {
            (self.is_ordered, self.searches) = (true, [None, None]);
        }
        for search in self.searches.iter_mut().flatten() {
            search.exclude(guards.iter().copied(), &cell, cx);
        }
        self.losses.push((guards, cell));
    }

    /// For the cell on which its search has found no model.
    pub fn refuted(&self, board: &Board, cell: Vec<Condition>) -> Verdict {
        let (tracer, proof) = (board.tracer(), board.tracer().proof);
        let denied = Vec::from_iter(cell.iter().map(|condition| denial(condition, proof)));
        let found = proof.cite(denied.iter().copied().chain([!self.switch]));
        // To the checker, an `exists` is its body.
        let lit = self.seat.0.map(|quantifier| quantifier.lit(false));
        let failing = match lit {
            Some(lit) => self.seat.1.iter().map(|&value| !value).chain([lit]).collect(),
            None => Vec::from_iter(self.conjuncts.iter().map(|&conjunct| !conjunct)),
        };
        let failing = failing.into_iter().map(|lit| tracer.literal(lit));
        let is_on = proof.state(failing.clone().chain([self.switch]), Why::Definition);
        let step = proof.resolve(denied.into_iter().chain(failing), [Some(is_on), found]);
        Verdict { lit, cell, booleans: self.seat.1.clone(), step }
    }

    /// What makes its block true in a model.
    pub fn justify(&self, board: &Board, mut model: Model, budget: &Budget) -> Limited<Turn> {
        for &var in &self.own {
            if model.reals.get(var).is_none() {
                model.reals.set(var, Algebraic::ZERO);
            }
        }
        Turn::new(board, self.seat.0, &self.conjuncts, &self.literals, model, budget)
    }
}
