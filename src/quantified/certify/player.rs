//! One block's search, and the steps that its verdicts rest on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::board::Board;
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::{Conditional, Response, Strategy};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::poly::Var;
use crate::proof::{Atom, Gate, Literal, Proof, StepId, Why, Witness};
use crate::real::cell::{self, Condition};
use crate::real::{Algebraic, Sample, lifting_order};
use crate::settings::{Projection, Settings, VarOrder};
use crate::sort::StableSort;
use crate::theory::Context;

/// A claim takes a search to defend, where an atom takes an evaluation.
const CLAIM_COST: f64 = 1e6;

/// The literal of an `exists`, or its negation, holds on a cell of outer values.
pub struct Verdict {
    pub lit: Lit,
    cell: Vec<Condition>,
    step: StepId,
}

/// A proposal that is being put to the players of the inner quantifiers.
pub struct Turn {
    pub player: Option<BoolVar>,
    pub values: Sample,
    /// The literals of inner quantifiers that have yet to be defended, the current one last.
    pub claims: Vec<Lit>,
    /// With the claims, these make the body true by unit propagation in the reasons.
    conditions: Vec<Condition>,
    booleans: Vec<Lit>,
    reasons: Vec<StepId>,
}

impl Turn {
    pub fn rely_on(&mut self, verdict: Verdict) {
        self.conditions.extend(verdict.cell);
        self.reasons.push(verdict.step);
    }
}

pub struct Player {
    quantifier: Option<BoolVar>,
    /// Both in the order of the game.
    outer: Vec<Var>,
    own: Vec<Var>,
    problem: Problem,
    /// The literal under which [`Conditional`] puts all clauses. In the proof it is the body.
    switch: Literal,
    /// Cells on which a claim is false.
    losses: Vec<(Lit, Vec<Condition>)>,
    /// Whether some loss is bounded by a root, which means something in the game's order only.
    is_ordered: bool,
    search: Option<Conditional>,
}

fn denial(condition: &Condition, proof: &Proof) -> Literal {
    match condition.as_constraint() {
        Some(constraint) => !proof.constraint(&constraint),
        None => !proof.literal(Atom::Condition(condition.clone())),
    }
}

impl Player {
    /// Its own variables get their ranks.
    pub fn new(
        board: &mut Board,
        quantifier: Option<BoolVar>,
        heuristic: VarOrder,
        ranks: &mut FxHashMap<Var, u32>,
        budget: &Budget,
    ) -> Limited<Player> {
        let block = &board.blocks[&quantifier];
        let below = board.nodes_below(&block.conjuncts, true, budget)?;
        let polys = below.iter().filter_map(|&node| Some(&*board.problem.atoms.atom(node)?.poly));
        let mut own = lifting_order(polys, heuristic);
        own.retain(|var| block.bound.contains(var));
        own.extend(Vec::from_iter(block.bound.iter().filter(|var| !own.contains(var))));
        // Whatever follows the variables of the claims is projected away without their cells.
        let inner = block.nodes.iter().filter_map(|&node| board.blocks.get(&Some(node)));
        let claimed = FxHashSet::from_iter(inner.flat_map(|inner| &inner.free));
        own.stable_sort_by_key(|var| !claimed.contains(var));
        let mut outer = Vec::from_iter(block.free.iter().copied());
        outer.stable_sort_by_key(|var| ranks[var]);
        own.iter().for_each(|&var| _ = ranks.insert(var, ranks.len() as u32 + 1));

        let mut problem = board.problem.clone();
        let index = board.problem.atoms.fresh().0;
        let (block, tracer) = (&board.blocks[&quantifier], board.tracer());
        let (proof, switch) = (tracer.proof, tracer.proof.literal(Atom::Boolean(index)));
        let body = quantifier.map(|_| block.conjuncts[0]);
        proof.define_gate(index, Gate::And(Vec::from_iter(body.map(|body| tracer.literal(body)))));
        if let Some(body) = body {
            problem.clauses = clauses(board, body);
            problem
                .clauses
                .iter()
                .for_each(|clause| _ = tracer.state(clause.iter().copied(), Why::Definition));
        }
        for clause in &problem.clauses {
            let literals = clause.iter().map(|&lit| tracer.literal(lit));
            if let Some(step) = proof.cite(literals.clone()) {
                proof.resolve(literals.chain([!switch]), [Some(step)]);
            }
        }
        if let Some(body) = body {
            problem.clauses.push(vec![body]);
            proof.state([tracer.literal(body), !switch], Why::Definition);
        }
        let (losses, is_ordered) = (Vec::new(), false);
        Ok(Player { quantifier, outer, own, problem, switch, losses, is_ordered, search: None })
    }

    /// Values that satisfy the clauses and avoid the losses.
    pub fn propose(&mut self, at: &Sample, cx: &mut Context, budget: &Budget) -> Limited<Response> {
        if self.search.is_none() {
            let mut strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
            if self.is_ordered {
                (strategy.order, strategy.is_order_fixed) = (VarOrder::Declaration, true);
            }
            let problem = self.problem.clone();
            let mut search = Conditional::new(problem, &self.outer, &self.own, strategy, budget)?;
            self.losses.iter().for_each(|(claim, cell)| search.exclude(Some(*claim), cell, cx));
            self.search = Some(search);
        }
        self.search.as_mut().expect("just made").solve(at, cx, budget)
    }

    /// For a verdict against one of its claims.
    pub fn learn(&mut self, board: &Board, Verdict { lit, cell, step }: Verdict, cx: &mut Context) {
        let tracer = board.tracer();
        let denied = cell.iter().map(|condition| denial(condition, tracer.proof));
        tracer.proof.resolve(denied.chain([tracer.literal(lit), !self.switch]), [Some(step)]);
        if !self.is_ordered && cell.iter().any(|condition| condition.root.is_some()) {
            (self.is_ordered, self.search) = (true, None);
        }
        self.search.iter_mut().for_each(|search| search.exclude(Some(!lit), &cell, cx));
        self.losses.push((!lit, cell));
    }

    /// For the cell on which its search has found no model. `None` once the empty clause is logged.
    pub fn refuted(&self, board: &Board, cell: Vec<Condition>) -> Option<Verdict> {
        let (tracer, proof) = (board.tracer(), board.tracer().proof);
        let denied = Vec::from_iter(cell.iter().map(|condition| denial(condition, proof)));
        let lit = self.quantifier.map(|quantifier| quantifier.lit(false));
        let conclusion = lit.map(|lit| tracer.literal(lit));
        let found = proof.cite(denied.iter().copied().chain([!self.switch]));
        let is_on = proof.state(conclusion.into_iter().chain([self.switch]), Why::Definition);
        let step = proof.resolve(denied.into_iter().chain(conclusion), [Some(is_on), found]);
        Some(Verdict { lit: lit?, cell, step })
    }

    /// The atoms and claims that a model needs, with as few claims as a greedy choice finds.
    pub fn justify(&self, board: &Board, mut model: Model, budget: &Budget) -> Limited<Turn> {
        for &var in &self.own {
            if model.reals.get(var).is_none() {
                model.reals.set(var, Algebraic::ZERO);
            }
        }
        let (block, atoms) = (&board.blocks[&self.quantifier], &board.problem.atoms);
        // For each true literal: how dear it is to rely on, and the false ones that force it.
        let mut supports = FxHashMap::<Lit, (f64, Vec<Lit>)>::default();
        for &node in &block.nodes {
            budget.spend(50)?;
            if let Some(atom) = atoms.atom(node) {
                let sign = model.reals.sign(&atom.poly, budget)?;
                let size = (atom.poly.total_degree() as usize + atom.poly.terms().len()) as f64;
                // A zero makes the cell thin.
                let cost = if sign.is_zero() { 10.0 * size } else { size };
                supports.insert(node.lit(atom.relation.holds(sign)), (cost, Vec::new()));
            } else if let Some(gate) = board.gates.get(&node) {
                for lit in [node.lit(true), node.lit(false)] {
                    let priced = gate.consequences(!lit).into_iter().filter_map(|clause| {
                        let costs = clause.iter().map(|&input| Some(supports.get(&!input)?.0));
                        Some((costs.sum::<Option<f64>>()?, clause))
                    });
                    let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
                    supports.extend(cheapest.map(|support| (lit, support)));
                }
            } else {
                let cost = if board.blocks.contains_key(&Some(node)) { CLAIM_COST } else { 0.0 };
                supports.insert(node.lit(model.boolean(node)), (cost, Vec::new()));
            }
        }
        let (claims, conditions, booleans, reasons) = Default::default();
        let mut turn = Turn {
            player: self.quantifier,
            values: model.reals,
            claims,
            conditions,
            booleans,
            reasons,
        };
        let (mut pending, mut seen) = (block.conjuncts.clone(), FxHashSet::default());
        while let Some(lit) = pending.pop() {
            let inputs = &supports.get(&lit).expect("a model of the clauses satisfies the body").1;
            match atoms.constraint(lit) {
                _ if !seen.insert(lit) => {}
                Some(constraint) => turn.conditions.push(constraint.into()),
                None if board.blocks.contains_key(&Some(lit.var())) => turn.claims.push(lit),
                None if inputs.is_empty() => turn.booleans.push(lit),
                None => {
                    let clause = inputs.iter().copied().chain([lit]);
                    turn.reasons.extend(
                        self.quantifier.map(|_| board.tracer().state(clause, Why::Definition)),
                    );
                    pending.extend(inputs.iter().map(|&input| !input));
                }
            }
        }
        turn.reasons.reverse();
        Ok(turn)
    }

    /// For a turn whose claims have all been defended: the cell of outer values over which its
    /// conditions can be met.
    pub fn witnessed(
        &self,
        board: &Board,
        mut turn: Turn,
        ranks: &FxHashMap<Var, u32>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict> {
        let (block, tracer) = (&board.blocks[&self.quantifier], board.tracer());
        let (proof, lit) =
            (tracer.proof, self.quantifier.expect("it is an inner player").lit(true));
        let mut seen = FxHashSet::default();
        turn.conditions.retain(|condition| seen.insert(condition.clone()));
        turn.reasons.push(tracer.state([lit, !block.conjuncts[0]], Why::Definition));
        let denied = turn.conditions.iter().map(|condition| denial(condition, proof));
        let others = turn.booleans.iter().map(|&boolean| !boolean).chain([lit]);
        let premise = denied.chain(others.map(|lit| tracer.literal(lit)));
        let premise = proof.resolve(premise, turn.reasons.into_iter().map(Some));

        let is_own =
            |condition: &Condition| self.own.iter().any(|&var| condition.poly.contains(var));
        let (hard, mut cell): (Vec<_>, Vec<_>) = turn.conditions.into_iter().partition(is_own);
        let mut order = self.own.clone();
        if hard.iter().all(|condition| condition.root.is_none()) {
            order = lifting_order(hard.iter().map(|condition| &*condition.poly), VarOrder::Brown);
            order.retain(|var| self.own.contains(var));
        }
        let rank = |var| match order.iter().position(|&own| own == var) {
            Some(index) => (ranks.len() + 1 + index) as u32,
            None => ranks[&var],
        };
        let options = cell::Options {
            sample: &turn.values,
            rank: &rank,
            projection: Projection::Brown,
            linear_from_degree: u32::MAX,
        };
        cx.cells.collect();
        let built = cell::implicant_recording(&hard, options, &mut cx.cells, budget)?;
        cell.extend(built.conditions.into_iter().filter(|c| !is_own(c) && !seen.contains(c)));
        let record = *built.record.expect("it was asked for");
        let confined = record.levels.partition_point(|level| !self.own.contains(&level.var));
        let witness = Witness { quantifier: block.name, premise, cell: record, confined };
        let denied = cell.iter().map(|condition| denial(condition, proof));
        let step = proof.state(denied.chain([tracer.literal(lit)]), Why::Witness(witness.into()));
        Ok(Verdict { lit, cell, step })
    }
}

/// The clauses of the gates below a literal, in the polarities that it needs.
fn clauses(board: &Board, root: Lit) -> Vec<Vec<Lit>> {
    let (mut pending, mut seen, mut clauses) = (vec![root], FxHashSet::default(), Vec::new());
    while let Some(lit) = pending.pop() {
        let gate = board.gates.get(&lit.var()).filter(|_| seen.insert(lit));
        for mut clause in gate.map_or_else(Vec::new, |gate| gate.consequences(lit)) {
            pending.extend(&clause);
            clause.push(!lit);
            clauses.push(clause);
        }
    }
    clauses
}
