//! One block of existential variables: its clauses, its search and the cells where it has lost.

use rustc_hash::{FxHashMap, FxHashSet};

use super::project::project;
use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::engine::mcsat::{Conditional, Response, Strategy};
use crate::formula::{Lit, Model, Problem};
use crate::poly::Var;
use crate::quantified::clauses::encode;
use crate::quantified::formula::{Formula, Formulas, View};
use crate::real::cell::Condition;
use crate::real::{Algebraic, Sample, lifting_order};
use crate::settings::VarOrder;
use crate::sort::StableSort;
use crate::theory::Context;

/// The one order in which all players give values to the variables that they share.
pub struct Order {
    pub heuristic: VarOrder,
    pub ranks: FxHashMap<Var, usize>,
}

impl Order {
    pub fn append(&mut self, vars: &[Var]) {
        for &var in vars {
            let rank = self.ranks.len();
            let earlier = self.ranks.insert(var, rank);
            debug_assert!(earlier.is_none(), "a variable belongs to one player");
        }
    }
}

/// A proposal that is being put to the opponents.
pub struct Turn {
    pub player: usize,
    pub values: Sample,
    /// They make the player's formula true if the claims hold.
    pub conditions: Vec<Condition>,
    /// The universal subformulas that have yet to be defended, the current one last.
    pub claims: Vec<Formula>,
}

pub struct Player {
    /// Both in the order of the game.
    outer: Vec<Var>,
    own: Vec<Var>,
    /// The parts of the formula down to atoms and claims, the whole last. A *claim* is a universal
    /// subformula. Existential quantifiers have given their variables to `own`.
    parts: Vec<Formula>,
    /// The clauses take a claim for granted wherever its literal is true.
    claims: FxHashMap<Formula, Lit>,
    problem: Problem,
    /// Cells on which a claim, or else the whole formula, is false.
    losses: Vec<(Option<Lit>, Vec<Condition>)>,
    /// Whether some loss is bounded by a root, which means something in the game's order only.
    is_ordered: bool,
    search: Option<Conditional>,
}

impl Player {
    /// The free variables that have no rank yet are its own, and get theirs.
    pub fn new(
        formulas: &mut Formulas,
        formula: Formula,
        order: &mut Order,
        budget: &Budget,
    ) -> Limited<Player> {
        let formula = formulas.skolemized(formula, budget)?;
        let free = formulas.free(formula).iter();
        let mut outer = Vec::from_iter(free.copied().filter(|v| order.ranks.contains_key(v)));
        outer.stable_sort_by_key(|var| order.ranks[var]);
        let atoms = formulas.constraints(formula);
        let mut own = lifting_order(atoms.iter().map(|atom| &*atom.poly), order.heuristic);
        own.retain(|&var| formulas.mentions(formula, var) && !order.ranks.contains_key(&var));
        let is_claim = |part| formulas.is_universal(part);
        let parts = formulas.subformulas_where(formula, |part| !is_claim(part));
        // Whatever follows the variables of the claims is projected away without their cells.
        let claimed = parts.iter().filter(|&&part| is_claim(part));
        let claimed = FxHashSet::from_iter(claimed.flat_map(|&claim| formulas.free(claim)));
        own.stable_sort_by_key(|var| !claimed.contains(var));
        let mut problem = Problem::default();
        let claims = encode(&mut problem, formulas, formula, budget)?;
        order.append(&own);
        let losses = Vec::new();
        Ok(Player { outer, own, parts, claims, problem, losses, is_ordered: false, search: None })
    }

    pub fn outer(&self) -> &[Var] {
        &self.outer
    }

    /// Makes these its first own variables, in place of its outer ones.
    pub fn take_over(&mut self, first: &[Var]) {
        debug_assert!(self.search.is_none() && self.outer.iter().all(|var| first.contains(var)));
        (self.outer, self.own) = (Vec::new(), [first, &self.own].concat());
        let reals = first.iter().map(|var| var.index() + 1);
        self.problem.reals = reals.fold(self.problem.reals, usize::max);
    }

    /// Learns that a claim, or else the whole formula, is false on a cell.
    pub fn lose(&mut self, claim: Option<Formula>, cell: Vec<Condition>, cx: &mut Context) {
        log::trace!("a player loses on {cell:?}");
        let guard = claim.map(|claim| self.claims[&claim]);
        if !self.is_ordered && cell.iter().any(|condition| condition.root.is_some()) {
            (self.is_ordered, self.search) = (true, None);
        }
        self.search.iter_mut().for_each(|search| search.exclude(guard, &cell, cx));
        self.losses.push((guard, cell));
    }

    /// Values that satisfy the clauses and avoid the losses.
    pub fn propose(&mut self, at: &Sample, cx: &mut Context, budget: &Budget) -> Limited<Response> {
        if self.outer.is_empty() && self.claims.is_empty() && self.losses.is_empty() {
            // No cell is needed, so every engine can help.
            return Ok(match crate::solver::solve(self.problem.clone(), cx, budget)? {
                Outcome::Sat(model) => Response::Model(model),
                Outcome::Unsat(_) => Response::Refutation(Vec::new()),
                Outcome::GaveUp => Response::GaveUp,
            });
        }
        if self.search.is_none() {
            let mut strategy = Strategy::new(&cx.settings, VarOrder::Activity);
            if self.is_ordered {
                (strategy.order, strategy.is_order_fixed) = (VarOrder::Declaration, true);
            }
            let problem = self.problem.clone();
            let mut search = Conditional::new(problem, &self.outer, &self.own, strategy, budget)?;
            self.losses.iter().for_each(|(guard, cell)| search.exclude(*guard, cell, cx));
            self.search = Some(search);
        }
        self.search.as_mut().expect("just made").solve(at, cx, budget)
    }

    /// The atoms and claims that a model needs, with as few claims as a greedy choice finds.
    pub fn justify(
        &self,
        player: usize,
        formulas: &Formulas,
        mut model: Model,
        budget: &Budget,
    ) -> Limited<Turn> {
        for &var in &self.own {
            if model.reals.get(var).is_none() {
                model.reals.set(var, Algebraic::ZERO);
            }
        }
        // For each true part: how dear it is to rely on.
        let mut costs = FxHashMap::<Formula, f64>::default();
        for &part in &self.parts {
            budget.spend(20)?;
            let cost = match formulas.view(part) {
                View::Atom(atom) => {
                    let sign = model.reals.sign(&atom.poly, budget)?;
                    let size = (atom.poly.total_degree() as usize + atom.poly.terms().len()) as f64;
                    // A zero makes the cell thin.
                    atom.relation.holds(sign).then_some(if sign.is_zero() {
                        10.0 * size
                    } else {
                        size
                    })
                }
                View::And(all) => all.iter().map(|part| costs.get(part)).sum(),
                View::Or(any) => {
                    any.iter().filter_map(|part| costs.get(part).copied()).reduce(f64::min)
                }
                _ => model.boolean(self.claims[&part].var()).then_some(CLAIM_COST),
            };
            costs.extend(cost.map(|cost| (part, cost)));
        }
        let whole = *self.parts.last().expect("the formula");
        assert!(costs.contains_key(&whole), "a model of the clauses satisfies the formula");
        let (mut conditions, mut claims) = (Vec::new(), Vec::new());
        let mut needed = FxHashSet::from_iter([whole]);
        for &part in self.parts.iter().rev() {
            match formulas.view(part) {
                _ if !needed.contains(&part) => {}
                View::Atom(atom) => conditions.push(atom.into()),
                View::And(all) => needed.extend(all),
                View::Or(any) => {
                    let cost =
                        |part: &Formula| if needed.contains(part) { 0.0 } else { costs[part] };
                    let holding = any.into_iter().filter(|part| costs.contains_key(part));
                    let cheapest = holding.min_by(|a, b| cost(a).total_cmp(&cost(b)));
                    needed.extend(cheapest);
                }
                _ => claims.push(part),
            }
        }
        Ok(Turn { player, values: model.reals, conditions, claims })
    }

    /// A cell of outer values over which the conditions can be met, as they are at `values`.
    pub fn winning_cell(
        &self,
        conditions: Vec<Condition>,
        values: &Sample,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Vec<Condition>> {
        if self.outer.is_empty() {
            return Ok(Vec::new());
        }
        project(conditions, values, &self.outer, &self.own, cx, budget)
    }
}

/// A claim takes a search to defend, where an atom takes an evaluation.
const CLAIM_COST: f64 = 1e6;
