//! Each rewrite keeps the answer, and its way back gives a model of the input.

use std::sync::Arc;

use super::*;
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::testing::reference;
use crate::engine::{Engine, Outcome};
use crate::formula::testing::{Shape, planted_problem, problem, random_problem};
use crate::number::{Decided, Rational, Relation};
use crate::poly::testing::for_seeds;
use crate::settings::{Settings, VarOrder};

#[test]
fn answers_stay_and_models_come_back() {
    let mut stats = Stats::default();
    for_seeds(2500, |rng, budget| {
        let shape = Shape {
            vars: rng.u32(1..6),
            degree: rng.u32(1..4),
            clauses: rng.usize(1..7),
            width: rng.usize(1..3),
        };
        let mut input = if rng.bool() {
            random_problem(rng, shape, budget)?
        } else {
            planted_problem(rng, shape, budget)?.0
        };
        for _ in 0..rng.u32(..4) {
            let (var, value) = (Var(rng.u32(..shape.vars)), Rational::from(rng.i32(-1..2)));
            input.add_clause([Decided::When(Constraint::bound(
                var,
                Relation::ALL[rng.usize(..6)],
                &value,
            ))]);
        }
        let flags = [input.atoms.fresh(), input.atoms.fresh()];
        input.clauses.iter_mut().for_each(|clause| {
            clause.extend((rng.u32(..4) == 0).then(|| flags[rng.usize(..2)].lit(rng.bool())))
        });
        input.assumptions.extend(rng.bool().then(|| flags[0].lit(rng.bool())));
        let mut output = input.clone();
        let way_back = simplify(&mut output, &mut stats, budget)?;
        let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
        let mut engine = Mcsat::new(Arc::new(output), strategy, Default::default());
        match budget.attempt(1_000_000, || engine.run(&mut Default::default(), budget))? {
            Some(Outcome::Sat(mut model)) => {
                way_back.extend(&mut model, budget)?;
                assert!(input.is_satisfied_by(&model, budget)?, "{input:?}");
            }
            Some(Outcome::Unsat(needed)) => {
                assert_ne!(
                    reference(&Problem { assumptions: needed, ..input.clone() }, budget)?,
                    Some(true),
                    "{input:?}"
                );
            }
            _ => {}
        }
        Ok(())
    });
    for_seeds(600, |rng, budget| whole_solutions_stay(rng, &mut stats, budget));
    for (name, _) in REWRITES {
        assert!(stats.count(&format!("preprocess.{name}.changes")) > 100, "{name}");
    }
}

/// With two whole variables, a model must be whole, and a refutation must leave no point of a grid.
fn whole_solutions_stay(
    rng: &mut fastrand::Rng,
    stats: &mut Stats,
    budget: &Budget,
) -> Limited<()> {
    let shape = Shape { vars: 2, degree: rng.u32(1..3), clauses: rng.usize(1..5), width: 2 };
    let mut input = random_problem(rng, shape, budget)?;
    (0..2).for_each(|var| input.declare_whole(Var(var)));
    let mut output = input.clone();
    let way_back = simplify(&mut output, stats, budget)?;
    let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
    let mut engine = Mcsat::new(Arc::new(output), strategy, Default::default());
    match budget.attempt(200_000, || engine.run(&mut Default::default(), budget))? {
        Some(Outcome::Sat(mut model)) => {
            way_back.extend(&mut model, budget)?;
            assert!(input.is_satisfied_by(&model, budget)?, "{input:?}");
            for (_, value) in model.reals.iter() {
                assert!(value.floor(budget)?.1, "{input:?}");
            }
        }
        Some(Outcome::Unsat(_)) => {
            for point in 0..81 {
                let mut model = Model::default();
                model.reals.set(Var(0), Rational::from(point % 9 - 4));
                model.reals.set(Var(1), Rational::from(point / 9 - 4));
                assert!(!input.is_satisfied_by(&model, budget)?, "{input:?}");
            }
        }
        _ => {}
    }
    Ok(())
}

#[test]
fn signs_and_intervals_refute_without_a_search() -> Limited<()> {
    for clauses in
        [&["x > 0", "y > 0", "x^5 y + 3 x y^2 + y = 0"][..], &["x^2 + y^2 + z^2 < 1", "x y z > 1"]]
    {
        let mut problem = problem(clauses);
        simplify(&mut problem, &mut Stats::default(), &Budget::unlimited())?;
        assert!(problem.clauses.contains(&Vec::new()), "{clauses:?}");
    }
    Ok(())
}

#[test]
fn components_share_no_variable() {
    let parts =
        components(problem(&["x y > 1", "z > 0 | w > 0", "y < 0 | u = 1", "w z = 2", "v^2 = 2"]));
    assert_eq!(Vec::from_iter(parts.iter().map(|part| part.clauses.len())), [1, 2, 2]);
}
