//! Running a chain of modules in tests.

use super::{Chain, Context, Verdict};
use crate::budget::{Budget, Limited};
use crate::real::Constraint;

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
