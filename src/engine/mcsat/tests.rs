//! MCSAT against planted models, and its variants against each other.

use clap::ValueEnum;

use super::*;
use crate::engine::Shared;
use crate::engine::testing::run_in_slices;
use crate::formula::Model;
use crate::formula::testing::{
    Shape, constraint, degenerate_problem, planted_problem, problem, random_problem,
};
use crate::number::Rational;
use crate::poly::Var;
use crate::poly::testing::for_seeds;
use crate::real::Sample;
use crate::settings::{ExplanationKind, Projection, Settings, VarOrder};

fn random_strategy(rng: &mut fastrand::Rng) -> Strategy {
    let mut strategy =
        Strategy::new(&Settings::default(), *rng.choice(VarOrder::value_variants()).unwrap());
    strategy.explanations =
        vec![*rng.choice(ExplanationKind::value_variants()).unwrap(), ExplanationKind::Cell];
    strategy.projection = *rng.choice(Projection::value_variants()).unwrap();
    strategy.seed = rng.u64(..3);
    strategy
}

/// Solves in many short slices. `None` if the problem is too hard for a quick test.
fn solve(
    problem: &Problem,
    strategy: Strategy,
    witness: Option<Model>,
    budget: &Budget,
) -> Limited<Option<bool>> {
    let mut cx = Context::default();
    cx.audit.witness = witness;
    let mut engine = Mcsat::new(Arc::new(problem.clone()), strategy, Exchange::default());
    run_in_slices(&mut engine, problem, &mut cx, budget)
}

#[test]
fn no_learned_clause_excludes_a_planted_model() {
    let mut solved = 0;
    for_seeds(1500, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..5), degree: rng.u32(2..5), clauses: 9, width: 2 };
        let (problem, model) = planted_problem(rng, shape, budget)?;
        let answer = solve(&problem, random_strategy(rng), Some(model), budget)?;
        assert_ne!(answer, Some(false));
        solved += usize::from(answer.is_some());
        Ok(())
    });
    assert!(solved > 1400, "{solved}");
}

#[test]
fn strategies_agree_and_none_learns_a_clause_against_anothers_model() {
    let mut refuted = 0;
    for_seeds(600, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..5), degree: 3, clauses: rng.usize(3..9), width: 1 };
        let problem = random_problem(rng, shape, budget)?;
        let answers = (0..3).map(|_| solve(&problem, random_strategy(rng), None, budget));
        let answers: Vec<_> = answers.collect::<Limited<Vec<_>>>()?.into_iter().flatten().collect();
        assert!(answers.windows(2).all(|pair| pair[0] == pair[1]), "{problem:?}");
        refuted += usize::from(answers.first() == Some(&false));
        Ok(())
    });
    assert!(refuted > 100, "{refuted}");
}

/// The search starts at the point where the problem is degenerate.
#[test]
fn hunt_for_false_cells_under_every_operator() {
    let (mut points, mut answers) = (0, [0; 2]);
    for_seeds(400, |rng, budget| {
        let (problem, start) = degenerate_problem(rng, budget)?;
        let mut known = None;
        for &projection in Projection::value_variants() {
            let mut strategy = Strategy { projection, ..random_strategy(rng) };
            if rng.u32(..5) > 0 {
                strategy.order = VarOrder::Declaration;
                strategy.explanations = vec![ExplanationKind::Cell];
            }
            let mut engine = Mcsat::new(Arc::new(problem.clone()), strategy, Exchange::default());
            let mut cx = Context::default();
            cx.audit.prober = Some(rng.fork());
            // After two stalls, linear bounds take the place of some roots.
            for _ in 0..rng.choice([0, 0, 0, 2]).unwrap() {
                cx.audit.stall = true;
                _ = budget.attempt(2, || engine.run(&mut cx, budget))?;
            }
            cx.hint = Some(start.clone());
            let is_sat = match budget.attempt(150_000, || engine.run(&mut cx, budget))? {
                Some(Outcome::Sat(model)) => {
                    assert!(problem.is_satisfied_by(&model, budget)?, "{problem:?}");
                    Some(true)
                }
                Some(Outcome::Unsat(_)) => Some(false),
                Some(Outcome::GaveUp) => panic!("cells explain everything"),
                None => None,
            };
            if let Some(is_sat) = is_sat {
                assert_eq!(*known.get_or_insert(is_sat), is_sat, "{projection:?} {problem:?}");
                answers[usize::from(is_sat)] += 1;
            }
            points += cx.audit.points;
        }
        Ok(())
    });
    println!("{points} points inside cells, {answers:?} unsat and sat");
    assert!(points > 20_000 && answers.iter().all(|&count| count > 200));
}

/// Interrupts a search after the given ticks, suggests a model, and lets the search end.
fn with_a_late_hint(ticks: u64, cx: &mut Context, budget: &Budget) -> Limited<(Problem, Outcome)> {
    // x starts at 0, where y has no value.
    let problem = problem(&["y^2 - 2 x y + x^2 < x - 4"]);
    let strategy = Strategy::new(&Settings::default(), VarOrder::Declaration);
    let mut engine = Mcsat::new(Arc::new(problem.clone()), strategy, Exchange::default());
    _ = budget.attempt(ticks, || engine.run(cx, budget))?;
    let hint = cx.hint.insert(Sample::default());
    [0, 1].into_iter().for_each(|var| hint.set(Var(var), Rational::from(9)));
    Ok((problem, engine.run(cx, budget)?))
}

#[test]
fn a_hint_changes_no_value_wherever_the_slice_has_ended() -> Limited<()> {
    for ticks in 1..300 {
        let (_, outcome) = with_a_late_hint(ticks, &mut Context::default(), &Budget::unlimited())?;
        assert!(matches!(outcome, Outcome::Sat(_)), "{ticks}");
    }
    Ok(())
}

#[test]
fn a_hint_leaves_no_false_lemma_for_the_next_check() -> Limited<()> {
    for ticks in 1..300 {
        let (cx, budget) = (&mut Context::default(), &Budget::unlimited());
        let (problem, _) = with_a_late_hint(ticks, cx, budget)?;
        assert!(matches!(crate::solver::solve(problem, cx, budget)?, Outcome::Sat(_)), "{ticks}");
        assert!(cx.stats.count("check.lemmas-reused") > 0 || ticks < 200);
    }
    Ok(())
}

#[test]
fn an_imported_clause_about_a_foreign_real_is_left_out() -> Limited<()> {
    // The clause makes z a point, and a dynamic order decides such a variable at once.
    let problem = problem(&["x > 0", "y > 0", "x y > 1"]);

    let unit = vec![Shared::Constraint(constraint("z = 0"))];
    let exchange = Exchange::default();
    exchange.clone().trade(&mut vec![unit]);
    let strategy = Strategy::new(&Settings::default(), VarOrder::Activity);
    let mut engine = Mcsat::new(Arc::new(problem.clone()), strategy, exchange);
    let answer =
        run_in_slices(&mut engine, &problem, &mut Context::default(), &Budget::unlimited());
    assert_eq!(answer?, Some(true));
    Ok(())
}

#[test]
fn worked_examples() {
    for_seeds(40, |rng, budget| {
        for (clauses, expected) in [
            (&["x = 0", "x z + y = 1"][..], true),
            (&["y > 0", "y x^4 + 2 x^4 + y^2 x^2 + x^2 + 1 < 0"], false),
            (&["x^2 + y^2 + z^2 < 1", "x y z > 1"], false),
            (&["x^2 + y^2 <= 4", "2 x^2 - 2 y + 1 < 0 | x^2 + 5 y + 5 < 0"], true),
            (&["x^2 = 2", "y^3 = x", "z y = 1", "z > 0"], true),
        ] {
            let strategy = random_strategy(rng);
            let mut engine =
                Mcsat::new(Arc::new(problem(clauses)), strategy.clone(), Exchange::default());
            let outcome = engine.run(&mut Context::default(), budget)?;
            let is_right = if expected {
                matches!(outcome, Outcome::Sat(_))
            } else {
                matches!(outcome, Outcome::Unsat(_))
            };
            assert!(is_right, "{clauses:?} {strategy:?}");
        }
        Ok(())
    });
}

#[test]
#[ignore = "reads the SMT-LIB files of the folders in $REALSAT_FOLDERS, a list like $PATH"]
fn no_learned_clause_excludes_the_model_of_a_real_file() -> Limited<()> {
    let (budget, mut checked) = (&Budget::unlimited(), 0);
    for folder in std::env::split_paths(&std::env::var_os("REALSAT_FOLDERS").unwrap()) {
        for entry in std::fs::read_dir(folder).unwrap() {
            let script =
                crate::smtlib::Script::read(std::fs::File::open(entry.unwrap().path()).unwrap())
                    .unwrap()
                    .unwrap();
            let problem =
                crate::extension::Encoding::new(&script.terms, &script.asserted(), &[], budget)?
                    .problem;
            let found = budget.attempt(2_000_000, || {
                crate::solver::solve(problem.clone(), &mut Context::default(), budget)
            })?;
            let Some(Outcome::Sat(model)) = found else { continue };
            for &kind in ExplanationKind::value_variants() {
                let strategy = Strategy {
                    explanations: vec![kind, ExplanationKind::Cell],
                    ..random_strategy(&mut fastrand::Rng::with_seed(checked))
                };
                let answer = budget
                    .attempt(500_000, || solve(&problem, strategy, Some(model.clone()), budget))?;
                assert_ne!(answer, Some(Some(false)));
            }
            checked += 1;
        }
    }
    println!("{checked} sat files");
    assert!(checked > 0);
    Ok(())
}
