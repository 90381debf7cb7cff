//! The modules on our own CDCL core, where two of them see partial assignments.
//!
//! The eager one solves a relaxation and implies literals. The one with a point keeps that inside
//! the constraints on the trail. Decisions follow the point, so only propagation makes it move.

use super::bridge::{Bridge, Check};
use crate::budget::{Budget, Limited};
use crate::engine::{Outcome, Shared};
use crate::formula::{BoolVar, Lit, Model};
use crate::proof::{Atom, Proof};
use crate::real::Sample;
use crate::sat::{Answer, Core, Step, Theory};
use crate::theory::{Attempt, ConstraintId, Context, Implications, grown};

/// The ticks for mending the chain's point: a constant, and more for each constraint.
const MENDING: (u64, u64) = (100_000, 250);
/// The ticks of the first final check that is given up. One hard conjunction must not keep the
/// search from an easy one.
const PATIENCE: u64 = 10_000_000;

#[derive(Default)]
pub struct Online {
    pub core: Core,
    state: State,
}

#[derive(Default)]
struct State {
    /// How many of the problem's clauses the core has.
    clauses: usize,
    /// The constraints on the part of the trail that has been read, and the index of each there.
    asserted: Vec<ConstraintId>,
    indices: Vec<usize>,
    head: usize,
    is_checked: bool,
    /// By variable: the constraints that implied its literal.
    reasons: Vec<Vec<ConstraintId>>,
    model: Sample,
    point: Point,
    /// That of the mending or the final check that is under way.
    attempt: Attempt,
    /// How often a final check has been given up for another assignment.
    stalls: u32,
}

/// How the chain's point stands to the constraints on the trail.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Point {
    #[default]
    Unchecked,
    Satisfying,
    /// Mending it took too long. More constraints make a conflict easier to find, so the search
    /// goes on without it until it backtracks.
    Abandoned,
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

    /// Asks the eager module for a conflict, or else takes in the literals that it implies.
    fn check_relaxation(
        &mut self,
        core: &mut Core,
        budget: &Budget,
    ) -> Limited<Option<Vec<ConstraintId>>> {
        let (state, bridge) = (&mut *self.state, &mut *self.bridge);
        if state.is_checked {
            return Ok(None);
        }
        let (chain, lits) = bridge.chain_and_literals();
        let Some(module) = chain.eager_holding(&state.asserted, budget)? else { return Ok(None) };
        let is_open =
            |id: ConstraintId| lits[id.index()].is_some_and(|lit| core.value(lit).is_none());
        let mut found = Implications { is_open: &is_open, refuted: Vec::new() };
        if let Some(conflict) = module.propagate(&mut found, budget)? {
            return Ok(Some(conflict));
        }
        state.is_checked = true;
        for (id, reasons) in found.refuted {
            let lit = !bridge.lit(id);
            if core.value(lit).is_none() {
                state.reasons[lit.var().index()] = reasons;
                core.imply(lit);
            }
        }
        Ok(None)
    }

    /// Brings the chain's point into the constraints on the trail, if that is quick.
    fn mend_point(&mut self, budget: &Budget) -> Limited<Option<Vec<ConstraintId>>> {
        let (state, chain) = (&mut *self.state, &mut self.bridge.chain);
        if state.point != Point::Unchecked || chain.point().is_none() {
            return Ok(None);
        }
        let ticks = MENDING.0 + MENDING.1 * state.asserted.len() as u64;
        let mend = || chain.mend_point(&state.asserted, self.cx, budget);
        let mended = state.attempt.go_on(ticks, budget, mend)?;
        match mended {
            Some(Some(subset)) => return Ok(Some(subset)),
            Some(None) => state.point = Point::Satisfying,
            None => {
                self.cx.stats.add("modules.points-abandoned", 1);
                state.point = Point::Abandoned
            }
        }
        Ok(None)
    }

    /// The phase that costs the modules no work: the one that holds at their point.
    fn phase(&mut self, lit: Lit, budget: &Budget) -> Limited<Lit> {
        budget.spend(10)?;
        let bridge = &mut *self.bridge;
        let point = bridge.chain.point().filter(|_| self.state.point == Point::Satisfying);
        let holds = match point.and_then(|at| Some((at, bridge.problem.atoms.constraint(lit)?))) {
            Some((point, atom)) => budget.attempt(MENDING.0, || atom.holds_at(point, budget))?,
            None => bridge.id(lit).and_then(|id| bridge.chain.eager()?.holds_now(id)),
        };
        Ok(if holds == Some(false) { !lit } else { lit })
    }
}

impl Theory for Hooks<'_> {
    fn atom(&self, var: BoolVar) -> Option<Atom> {
        self.bridge.problem.atoms.atom(var).map(|atom| Atom::Condition(atom.clone().into()))
    }

    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        let state = &mut *self.state;
        for (index, &lit) in core.trail().iter().enumerate().skip(state.head) {
            if let Some(id) = self.bridge.id(lit) {
                state.asserted.push(id);
                state.indices.push(index);
                state.is_checked = false;
                if state.point == Point::Satisfying {
                    state.point = Point::Unchecked;
                }
            }
        }
        state.head = core.trail().len();
        let mut conflict = self.check_relaxation(core, budget)?;
        if conflict.is_none() && self.state.head == core.trail().len() {
            conflict = self.mend_point(budget)?;
        }
        if let Some(subset) = conflict {
            core.raise_conflict(subset.into_iter().map(|id| !self.bridge.lit(id)).collect());
        }
        Ok(())
    }

    fn explain(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        clause.extend(self.state.reasons[lit.var().index()].iter().map(|&id| !self.bridge.lit(id)));
    }

    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if let Some(lit) = core.next_decision() {
            return self.phase(lit, budget).map(Step::Decide);
        }
        if let (Point::Satisfying, Some(point)) = (self.state.point, self.bridge.chain.point()) {
            self.state.model = point.clone();
            return Ok(Step::Sat);
        }
        self.state.is_checked = false;
        let has_choice = core.level() > 0 && self.bridge.chain.point().is_some();
        let patience = if has_choice { grown(PATIENCE, self.state.stalls) } else { u64::MAX };
        let check = || self.bridge.check(|lit| core.value(lit) == Some(true), self.cx, budget);
        let Some(checked) = self.state.attempt.go_on(patience, budget, check)? else {
            self.state.stalls += 1;
            self.cx.stats.add("modules.stalls", 1);
            self.bridge.chain.forget_point();
            core.backtrack(0, self);
            return Ok(Step::Continue);
        };
        match checked {
            Check::Model(sample) => {
                self.state.model = sample;
                return Ok(Step::Sat);
            }
            Check::Excluded(clause) => {
                if self.bridge.has_skipped {
                    core.trace_into(None);
                }
                core.add_clause(clause)
            }
            Check::Refined => self.catch_up(core),
        }
        self.cx.stats.add("modules.assignments", 1);
        Ok(Step::Continue)
    }

    fn backtracked(&mut self, _: &Core, kept: usize) {
        let state = &mut *self.state;
        state.head = state.head.min(kept);
        state.indices.truncate(state.indices.partition_point(|&index| index < kept));
        state.asserted.truncate(state.indices.len());
        (state.is_checked, state.point) = (false, Point::Unchecked);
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
