//! The covering by itself, against MCSAT and planted solutions.

use clap::ValueEnum;

use super::*;
use crate::formula::testing::{Shape, planted_problem, random_problem};
use crate::poly::testing::for_seeds;
use crate::settings::{Projection, Settings};
use crate::theory::testing::{conjuncts, is_satisfiable};

#[test]
fn each_model_holds_and_each_subset_is_infeasible_as_constraints_come_and_go() {
    let (mut answers, mut cells) = ([0; 2], 0);
    for_seeds(400, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..6), degree: rng.u32(1..4), clauses: 9, width: 1 };
        let is_planted = rng.u32(..3) == 0;
        let pool = conjuncts(&match is_planted {
            true => planted_problem(rng, shape, budget)?.0,
            false => random_problem(rng, shape, budget)?,
        });
        let projection = rng.choice(Projection::value_variants()).copied();
        let var_order = rng.choice(VarOrder::value_variants()).copied().filter(|_| rng.bool());
        let settings = Settings { projection, var_order, ..Settings::default() };
        let (mut covering, mut cx) =
            (Covering::default(), Context { settings, ..Context::default() });
        let mut held = vec![false; pool.len()];
        for _ in 0..8 {
            for (at, constraint) in pool.iter().enumerate() {
                let (id, is_wanted) = (ConstraintId(at as u32), rng.u32(..4) > 0);
                match (std::mem::replace(&mut held[at], is_wanted), is_wanted) {
                    (false, true) => covering.add(id, constraint),
                    (true, false) => covering.remove(id),
                    _ => {}
                }
            }
            let mut answer = None;
            for doublings in 0..13 {
                if answer.is_none() {
                    // Any order must do, at any moment.
                    if rng.u32(..6) == 0 {
                        covering.start_afresh(rng.u64(..), budget)?;
                    }
                    answer = budget.attempt(50 << doublings, || covering.solve(&mut cx, budget))?;
                }
            }
            let Some(answer) = answer else { break };
            answers[usize::from(answer.is_some())] += 1;
            if let Some(subset) = answer {
                assert!(!is_planted && subset.iter().all(|id| held[id.index()]), "{pool:?}");
                let subset = Vec::from_iter(subset.iter().map(|id| pool[id.index()].clone()));
                assert_ne!(is_satisfiable(&subset, budget)?, Some(true), "{subset:?}");
            } else {
                for (constraint, _) in pool.iter().zip(&held).filter(|entry| *entry.1) {
                    assert!(constraint.holds_at(covering.sample(), budget)?, "{pool:?}");
                }
            }
        }
        cells += cx.stats.count("cad.covering.cells");
        Ok(())
    });
    assert!(answers.iter().all(|&count| count > 400) && cells > 300, "{answers:?} {cells}");
}
