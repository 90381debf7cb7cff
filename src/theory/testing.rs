//! Running a chain of modules in tests, often interrupted, with MCSAT to confirm its conflicts.

use std::sync::Arc;

use super::{Chain, Context, Verdict};
use crate::budget::{Budget, Limited};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::Problem;
use crate::number::Decided;
use crate::real::Constraint;
use crate::settings::{ModuleKind, Settings, VarOrder};

/// Decides a conjunction, and checks a model. `Err` holds an infeasible subset. `None` if the chain
/// gives no answer, or only lemmas. Calls on one chain are incremental.
pub fn decide(
    chain: &mut Chain,
    constraints: &[Constraint],
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Result<(), Vec<Constraint>>>> {
    let all: Vec<_> = constraints.iter().map(|constraint| chain.intern(constraint)).collect();
    let ids: Vec<_> =
        (0..all.len()).filter(|&at| !all[..at].contains(&all[at])).map(|at| all[at]).collect();
    Ok(match chain.check(&ids, cx, budget)? {
        Verdict::Sat(sample) => {
            for constraint in constraints {
                assert!(
                    constraint.holds_at(&sample, &Budget::unlimited())?,
                    "{constraint:?} fails at {sample:?}"
                );
            }
            Some(Ok(()))
        }
        Verdict::Infeasible(subset) => {
            let place = |id| all.iter().position(|&held| held == id).expect("a held constraint");
            Some(Err(subset.into_iter().map(|id| constraints[place(id)].clone()).collect()))
        }
        _ => None,
    })
}

/// The constraints of a problem whose clauses are units.
pub fn conjuncts(problem: &Problem) -> Vec<Constraint> {
    problem.clauses.iter().filter_map(|unit| problem.atoms.constraint(unit[0])).collect()
}

/// `None` if that takes too long for a quick test.
pub fn is_satisfiable(constraints: &[Constraint], budget: &Budget) -> Limited<Option<bool>> {
    let mut problem = Problem { reals: 10, ..Problem::default() };
    constraints
        .iter()
        .for_each(|constraint| problem.add_clause([Decided::When(constraint.clone())]));
    let mut engine = Mcsat::new(
        Arc::new(problem),
        Strategy::new(&Settings::default(), VarOrder::Brown),
        Exchange::default(),
    );
    Ok(match budget.attempt(1_000_000, || engine.run(&mut Context::default(), budget))? {
        Some(Outcome::Sat(_)) => Some(true),
        Some(Outcome::Unsat(_)) => Some(false),
        _ => None,
    })
}

pub struct Subject {
    chain: Chain,
    pub cx: Context,
}

impl Subject {
    pub fn new(kinds: &[ModuleKind], settings: Settings) -> Subject {
        Subject { chain: Chain::new(kinds), cx: Context { settings, ..Context::default() } }
    }

    /// Whether the conjunction is satisfiable. `None` if the chain gives up or takes too long.
    pub fn answer(&mut self, constraints: &[Constraint], budget: &Budget) -> Limited<Option<bool>> {
        for doublings in 0..12 {
            let check = || decide(&mut self.chain, constraints, &mut self.cx, budget);
            let Some(verdict) = budget.attempt(500 << doublings, check)? else { continue };
            if let Some(Err(subset)) = &verdict {
                assert_ne!(
                    is_satisfiable(subset, budget)?,
                    Some(true),
                    "{subset:?} of {constraints:?}"
                );
            }
            return Ok(verdict.map(|verdict| verdict.is_ok()));
        }
        Ok(None)
    }
}
