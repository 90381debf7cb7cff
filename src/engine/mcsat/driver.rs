//! Drives one search of MCSAT: on a fixed problem, on one that grows, or under given values.

use super::Strategy;
use super::search::Search;
use crate::budget::{Budget, Halt, Limited};
use crate::engine::{Exchange, Outcome};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::poly::Var;
use crate::proof::Atom;
use crate::real::Sample;
use crate::sat::{Answer, Core, Step, Theory};
use crate::theory::Context;

/// The first [patience](Driver::patience): a constant, and more for each term and literal.
pub const PATIENCE: (u64, u64) = (500_000, 200);

pub struct Driver {
    pub core: Core,
    pub search: Search,
    /// The terms and literals of the problem that it began with.
    pub size: u64,
    /// This many ticks with hardly a conflict mean that some projection or value has blown up, and
    /// that another variable order is the better bet. It grows, so the search still ends.
    pub patience: u64,
}

/// The first decisions: these values for the outer variables, and then the switch. The search gives
/// up if it finds the switch false.
#[derive(Clone, Copy)]
pub struct Prefix<'a> {
    pub outer: &'a [Var],
    pub values: &'a Sample,
    pub switch: Lit,
}

/// MCSAT as the theory that the CDCL core sees.
pub struct Hooks<'a> {
    search: &'a mut Search,
    prefix: Option<Prefix<'a>>,
    cx: &'a mut Context,
}

impl Driver {
    pub fn new(problem: &Problem, strategy: Strategy, budget: &Budget) -> Limited<Driver> {
        let (core, search) = Search::new(problem, strategy, budget)?;
        let size = problem.size() as u64;
        Ok(Driver { core, search, size, patience: PATIENCE.0 + PATIENCE.1 * size })
    }

    pub fn split<'a>(&'a mut self, cx: &'a mut Context) -> (&'a mut Core, Hooks<'a>) {
        (&mut self.core, Hooks { search: &mut self.search, prefix: None, cx })
    }

    /// Takes back all decisions.
    pub fn restart(&mut self, cx: &mut Context) {
        let (core, mut hooks) = self.split(cx);
        core.backtrack(0, &mut hooks);
    }

    /// Searches, and changes the order whenever the patience has brought hardly a conflict.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        prefix: Option<Prefix>,
        mut exchange: Option<&mut Exchange>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Outcome> {
        let Driver { core, search, patience, .. } = self;
        search.trade(exchange.as_deref_mut());
        let (hooks, conflicts) = (&mut Hooks { search, prefix, cx }, core.conflicts());
        #[cfg(test)]
        if std::mem::take(&mut hooks.cx.audit.stall) {
            hooks.search.collect_at_next_restart();
            hooks.reorder(core);
        }
        let answer = loop {
            let before = core.conflicts();
            match budget.slice(*patience, || core.solve(assumptions, hooks, budget)) {
                Ok(answer) => break Ok(answer),
                Err(_) if budget.poll().is_err() => break Err(Halt::Exhausted),
                Err(Halt::Exhausted) if core.conflicts() >= before + 3 => {}
                Err(halt) => {
                    *patience = patience.saturating_add(*patience / 3);
                    // Another order may avoid a polynomial that is too large, but not every time.
                    let may_go_on = hooks.reorder(core) && *patience < u64::MAX;
                    if halt != Halt::Exhausted && !may_go_on {
                        break Err(halt);
                    }
                }
            }
        };
        cx.stats.add("mcsat.conflicts", core.conflicts() - conflicts);
        search.trade(exchange);
        search.report(&mut cx.stats);
        Ok(match answer? {
            Answer::Sat => {
                Outcome::Sat(Model { reals: search.sample().clone(), booleans: core.model() })
            }
            Answer::Unsat(failed) => Outcome::Unsat(failed),
            Answer::GaveUp => Outcome::GaveUp,
        })
    }
}

impl Hooks<'_> {
    /// Restarts with another variable order and new values, unless the flags fix the order, and
    /// returns whether it did. The search may have been interrupted anywhere.
    fn reorder(&mut self, core: &mut Core) -> bool {
        if self.search.may_reorder() {
            self.cx.stats.add("mcsat.reorderings", 1);
            core.backtrack(0, self);
            self.search.reorder(core);
            self.restarted(core);
        }
        self.search.may_reorder()
    }
}

impl Theory for Hooks<'_> {
    fn atom(&self, var: BoolVar) -> Option<Atom> {
        self.search.condition(var.lit(true)).map(Atom::Condition)
    }

    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        self.search.propagate(core, self.cx, budget)
    }

    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        if let Some(Prefix { outer, values, switch }) = self.prefix {
            match (core.value(switch), outer.get(core.level())) {
                (Some(true), _) => {}
                (Some(false), _) => return Ok(Step::GiveUp),
                (None, None) => return Ok(Step::Decide(switch)),
                (None, Some(&var)) => {
                    let value = values.get(var).expect("an outer value").clone();
                    return self.search.prescribe(var, value, core, budget).map(Step::Decide);
                }
            }
        }
        #[cfg(test)]
        self.cx.audit.check_trail(
            core.trail().iter().filter_map(|&lit| self.search.condition(lit)),
            self.search.sample(),
        );
        self.search.decide(core, budget)
    }

    fn backtracked(&mut self, core: &Core, kept: usize) {
        self.search.backtrack(core.level(), kept);
    }

    fn learned(&mut self, core: &mut Core, clause: &[Lit], involved: &[BoolVar]) {
        #[cfg(test)]
        self.cx.audit.check_clause(clause, |var| self.search.condition(var.lit(true)));
        self.search.learn(core, clause, involved);
    }

    fn restarted(&mut self, core: &mut Core) {
        self.search.restart(core);
    }
}
