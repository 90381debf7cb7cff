//! MCSAT under given values of some outer variables. A refutation names what it needs of them.
//!
//! Every clause holds only under a *switch*, which is decided after the outer values. Until then
//! nothing can conflict with those values, and no outer variable is ever explained away. When the
//! switch is found false, the evaluated literals behind that are the refutation's cell.

use super::Strategy;
use super::driver::{Driver, Prefix};
use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::formula::{Lit, Model, Problem};
use crate::poly::Var;
use crate::real::Sample;
use crate::real::cell::Condition;
use crate::theory::Context;

/// A search that is asked many times, and keeps what it has learned.
pub struct Conditional {
    driver: Driver,
    switch: Lit,
    outer: Vec<Var>,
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
        Ok(Conditional {
            driver: Driver::new(&problem, strategy, budget)?,
            switch,
            outer: outer.to_vec(),
        })
    }

    /// Adds that some guard is false on a cell. The order must be static if a condition is on a root,
    /// and the root's variable must come last among those of its polynomial.
    pub fn exclude(
        &mut self,
        guards: impl IntoIterator<Item = Lit>,
        cell: &[Condition],
        cx: &mut Context,
    ) {
        self.driver.restart(cx);
        let Conditional { driver: Driver { core, search, .. }, switch, .. } = self;
        let mut clause = Vec::from_iter(guards.into_iter().chain([*switch]).map(|lit| !lit));
        clause.extend(cell.iter().map(|condition| !search.literal(condition, core)));
        core.add_clause(clause);
    }

    /// After `Err` the next call starts again, with the clauses that this one has learned.
    pub fn solve(&mut self, at: &Sample, cx: &mut Context, budget: &Budget) -> Limited<Response> {
        let Conditional { driver, switch, outer } = self;
        driver.restart(cx);
        let prefix = Prefix { outer, values: at, switch: *switch };
        Ok(match driver.solve(&[], Some(prefix), None, cx, budget)? {
            Outcome::Sat(model) => Response::Model(model),
            Outcome::GaveUp if driver.core.value(*switch) == Some(false) => {
                let (core, mut hooks) = driver.split(cx);
                let lits = core.evaluated_behind(!*switch, &mut hooks);
                let cell = lits.into_iter().map(|lit| {
                    // Roots on outer variables come from cells, and so occur negated in all clauses.
                    let condition = driver.search.condition(lit).expect("an evaluated atom");
                    assert!(lit.is_positive() || condition.root.is_none());
                    condition
                });
                Response::Refutation(cell.collect())
            }
            Outcome::GaveUp => Response::GaveUp,
            Outcome::Unsat(_) => unreachable!("the switch can be off"),
        })
    }
}
