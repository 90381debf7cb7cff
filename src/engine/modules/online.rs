//! The modules on our own CDCL core: the eager one sees partial assignments, and implies literals.

use super::bridge::{Bridge, Judgement};
use crate::budget::{Budget, Limited};
use crate::engine::{Outcome, Shared};
use crate::formula::{BoolVar, Lit, Model};
use crate::proof::Proof;
use crate::real::Sample;
use crate::real::cell::Condition;
use crate::sat::{Answer, Core, Step, Theory};
use crate::theory::{ConstraintId, Context, Implications};

pub struct Online {
    core: Core,
    state: State,
}

#[derive(Default)]
struct State {
    /// How many of the problem's clauses the core has.
    clauses: usize,
    /// The constraints on the part of the trail that has been read, and the place of each there.
    asserted: Vec<ConstraintId>,
    places: Vec<usize>,
    head: usize,
    is_checked: bool,
    /// By variable: the constraints that implied its literal.
    reasons: Vec<Vec<ConstraintId>>,
    model: Sample,
}

struct Hooks<'a> {
    state: &'a mut State,
    bridge: &'a mut Bridge,
    cx: &'a mut Context,
}

impl Online {
    pub fn new(proof: Option<Proof>) -> Online {
        let mut core = Core::default();
        core.trace_into(proof);
        Online { core, state: State::default() }
    }

    pub fn run(
        &mut self,
        bridge: &mut Bridge,
        assumptions: &[Lit],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let mut hooks = Hooks { state: &mut self.state, bridge, cx };
        hooks.catch_up(&mut self.core);
        let conflicts = self.core.conflicts();
        let answer = self.core.solve(assumptions, &mut hooks, budget);
        cx.stats.add("modules.conflicts", self.core.conflicts() - conflicts);
        Ok(match answer? {
            Answer::Sat => {
                Outcome::Sat(Model { reals: self.state.model.clone(), booleans: self.core.model() })
            }
            Answer::Unsat(failed) if !bridge.has_skipped => Outcome::Unsat(failed),
            _ => Outcome::GaveUp,
        })
    }
}

impl Hooks<'_> {
    /// Gives the core the clauses that it lacks.
    fn catch_up(&mut self, core: &mut Core) {
        let (known, problem) = (core.vars(), &self.bridge.problem);
        core.reserve_vars(problem.atoms.count());
        self.state.reasons.resize(core.vars(), Vec::new());
        (known..core.vars()).for_each(|var| core.set_decidable(BoolVar::new(var), false));
        for clause in &problem.clauses[self.state.clauses..] {
            clause.iter().for_each(|lit| core.set_decidable(lit.var(), true));
            core.add_clause(clause.clone());
        }
        self.state.clauses = problem.clauses.len();
        self.bridge.consequences.drain(..).for_each(|clause| core.add_lemma(clause));
        if self.bridge.register().into_iter().any(|lit| core.value(lit) == Some(true)) {
            self.backtracked(core, 0);
        }
    }
}

impl Theory for Hooks<'_> {
    fn atom(&self, var: BoolVar) -> Option<Condition> {
        self.bridge.problem.atoms.atom(var).cloned().map(Condition::from)
    }

    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        let (state, bridge) = (&mut *self.state, &mut *self.bridge);
        for (place, &lit) in core.trail().iter().enumerate().skip(state.head) {
            if let Some(id) = bridge.id(lit) {
                state.asserted.push(id);
                state.places.push(place);
                state.is_checked = false;
            }
        }
        state.head = core.trail().len();
        if state.is_checked {
            return Ok(());
        }
        let (chain, lits) = bridge.chain_and_literals();
        let Some(module) = chain.eager_holding(&state.asserted, budget)? else { return Ok(()) };
        let is_open =
            |id: ConstraintId| lits[id.index()].is_some_and(|lit| core.value(lit).is_none());
        let mut found = Implications { is_open: &is_open, refuted: Vec::new() };
        if let Some(conflict) = module.propagate(&mut found, budget)? {
            core.raise_conflict(conflict.into_iter().map(|id| !bridge.lit(id)).collect());
            return Ok(());
        }
        state.is_checked = true;
        for (id, reasons) in found.refuted {
            let lit = !bridge.lit(id);
            if core.value(lit).is_none() {
                state.reasons[lit.var().index()] = reasons;
                core.imply(lit);
            }
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        clause.extend(self.state.reasons[lit.var().index()].iter().map(|&id| !self.bridge.lit(id)));
    }

    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if let Some(lit) = core.next_decision() {
            // Following the module's current point costs it no work.
            let id = self.bridge.id(lit);
            let holds = id.and_then(|id| self.bridge.chain.eager()?.holds_now(id));
            budget.spend(10)?;
            return Ok(Step::Decide(if holds == Some(false) { !lit } else { lit }));
        }
        self.state.is_checked = false;
        match self.bridge.judge(|lit| core.value(lit) == Some(true), self.cx, budget)? {
            Judgement::Model(sample) => {
                self.state.model = sample;
                return Ok(Step::Sat);
            }
            Judgement::Excluded(clause) => {
                if self.bridge.has_skipped {
                    core.trace_into(None);
                }
                core.add_clause(clause)
            }
            Judgement::Refined => self.catch_up(core),
        }
        self.cx.stats.add("modules.assignments", 1);
        Ok(Step::Continue)
    }

    fn backtracked(&mut self, _: &Core, kept: usize) {
        let state = &mut *self.state;
        state.head = state.head.min(kept);
        state.places.truncate(state.places.partition_point(|&place| place < kept));
        state.asserted.truncate(state.places.len());
        state.is_checked = false;
    }

    fn learned(&mut self, _: &mut Core, clause: &[Lit], _: &[BoolVar]) {
        #[cfg(test)]
        if !self.bridge.has_skipped {
            let atom = |var| self.bridge.problem.atoms.atom(var).cloned().map(Into::into);
            self.cx.audit.check_clause(clause, atom);
        }
        if clause.len() <= Shared::MAX_LENGTH && !self.bridge.has_skipped {
            let shared = |&lit: &Lit| {
                self.bridge
                    .problem
                    .atoms
                    .constraint(lit)
                    .map_or(Shared::Boolean(lit), Shared::Constraint)
            };
            self.bridge.learned.push(clause.iter().map(shared).collect());
        }
    }
}
