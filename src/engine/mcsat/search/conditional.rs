//! MCSAT under given values of some outer variables. A refutation names what it needs of them.
//!
//! Every clause holds only under a *switch*, which is decided after the outer values. Until then
//! nothing can conflict with those values, and no outer variable is ever explained away. When the
//! switch is found false, the evaluated literals behind that are the refutation's cell.

use super::Search;
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::Strategy;
use crate::engine::mcsat::hooks::Hooks;
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::poly::Var;
use crate::real::Sample;
use crate::real::cell::Condition;
use crate::sat::{Answer, Core, Step, Theory};
use crate::theory::Context;

/// A search that is asked many times, and keeps what it has learned.
pub struct Conditional {
    core: Core,
    search: Search,
    switch: Lit,
    outer: Vec<Var>,
    /// As for [`Mcsat`](crate::engine::mcsat::Mcsat).
    patience: u64,
}

pub enum Response {
    /// It extends the outer values.
    Model(Model),
    /// Conditions that hold at the outer values, and under which there is no model.
    Refutation(Vec<Condition>),
    /// None of the chosen explanations applies.
    GaveUp,
}

impl Conditional {
    /// The `outer` variables get their values first, and in this order. A static order then goes on
    /// with `inner`. Together they are the variables of the clauses, and of all that is excluded.
    pub fn new(
        mut problem: Problem,
        outer: &[Var],
        inner: &[Var],
        mut strategy: Strategy,
        budget: &Budget,
    ) -> Limited<Conditional> {
        debug_assert!(problem.assumptions.is_empty());
        let switch = problem.atoms.fresh().lit(true);
        problem.clauses.iter_mut().for_each(|clause| clause.push(!switch));
        strategy.sequence = Some([outer, inner].concat());
        let (core, search) = Search::new(&problem, strategy, budget)?;
        let patience = 500_000 + 200 * problem.size() as u64;
        Ok(Conditional { core, search, switch, outer: outer.to_vec(), patience })
    }

    /// Adds that `guard` is false on a cell. The order must be static if a condition is on a root,
    /// and the root's variable must come last among those of its polynomial.
    pub fn exclude(&mut self, guard: Option<Lit>, cell: &[Condition], cx: &mut Context) {
        let Conditional { core, search, switch, .. } = self;
        core.backtrack(0, &mut Hooks { search, cx });
        let mut clause = Vec::from_iter(guard.into_iter().chain([*switch]).map(|lit| !lit));
        clause.extend(cell.iter().map(|condition| !search.literal(condition, core)));
        core.add_clause(clause);
    }

    /// After `Err` the next call starts again, with the clauses that this one has learned.
    pub fn solve(&mut self, at: &Sample, cx: &mut Context, budget: &Budget) -> Limited<Response> {
        let Conditional { core, search, switch, outer, patience } = self;
        let mut fixed = Fixed { hooks: Hooks { search, cx }, outer, at, switch: *switch };
        core.backtrack(0, &mut fixed);
        let answer = loop {
            let before = core.conflicts();
            match budget.attempt(*patience, || core.solve(&[], &mut fixed, budget))? {
                Some(answer) => break answer,
                None if core.conflicts() >= before + 3 => {}
                None => {
                    *patience = patience.saturating_add(*patience / 3);
                    fixed.hooks.start_afresh(core);
                }
            }
        };
        // No other engine listens.
        fixed.hooks.search.outgoing.clear();
        Ok(match answer {
            Answer::Sat => {
                let reals = fixed.hooks.search.sample().clone();
                Response::Model(Model { reals, booleans: core.model() })
            }
            Answer::GaveUp if core.value(*switch) == Some(false) => {
                let lits = core.evaluated_behind(!*switch, &mut fixed);
                let cell = lits.into_iter().map(|lit| {
                    // Roots on outer variables come from cells, and so occur negated in all clauses.
                    let condition = search.atoms.condition(lit).expect("an evaluated atom");
                    assert!(lit.is_positive() || condition.root.is_none());
                    condition
                });
                Response::Refutation(cell.collect())
            }
            Answer::GaveUp => Response::GaveUp,
            Answer::Unsat(_) => unreachable!("the switch can be off"),
        })
    }
}

/// MCSAT's hooks, with the first decisions prescribed.
struct Fixed<'a> {
    hooks: Hooks<'a>,
    outer: &'a [Var],
    at: &'a Sample,
    switch: Lit,
}

impl Theory for Fixed<'_> {
    fn decide(&mut self, core: &mut Core, budget: &Budget) -> Limited<Step> {
        let search = &mut *self.hooks.search;
        Ok(match (core.value(self.switch), self.outer.get(core.level())) {
            (Some(false), _) => Step::GiveUp,
            (Some(true), _) => self.hooks.decide(core, budget)?,
            (None, Some(&var)) => {
                search.values.try_out(var, self.at.get(var).expect("an outer value").clone());
                Step::Decide(search.order.proxy(var).lit(true))
            }
            (None, None) => Step::Decide(self.switch),
        })
    }

    fn propagate(&mut self, core: &mut Core, budget: &Budget) -> Limited<()> {
        self.hooks.propagate(core, budget)
    }

    fn backtracked(&mut self, core: &Core, kept: usize) {
        self.hooks.backtracked(core, kept);
    }

    fn learned(&mut self, core: &mut Core, clause: &[Lit], involved: &[BoolVar]) {
        self.hooks.learned(core, clause, involved);
    }

    fn restarted(&mut self, core: &mut Core) {
        self.hooks.restarted(core);
    }
}
