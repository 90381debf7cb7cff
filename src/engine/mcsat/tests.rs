//! MCSAT against planted models, and its variants against each other.

use clap::ValueEnum;

use super::atoms::Meaning;
use super::*;
use crate::engine::testing::run_in_slices;
use crate::formula::Lit;
use crate::formula::testing::{Shape, planted_problem, problem, random_problem};
use crate::poly::testing::for_seeds;
use crate::settings::{ExplanationKind, Projection, Settings, VarOrder};

/// Fails if a learned clause excludes the known model.
pub fn check_lemma(search: &Search, clause: &[Lit]) {
    let Some(model) = &search.witness else { return };
    let holds = |lit: &Lit| match search.atoms.meaning(lit.var()) {
        Meaning::Atom(_) => {
            let atom = search.atoms.condition(lit.var().lit(true)).unwrap();
            atom.holds_at(&model.reals, &Budget::unlimited()) == Ok(lit.is_positive())
        }
        _ => model.boolean(lit.var()) == lit.is_positive(),
    };
    let spelled = || clause.iter().map(|&lit| search.atoms.condition(lit)).collect::<Vec<_>>();
    assert!(clause.iter().any(holds), "{:?} excludes {model:?}", spelled());
}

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
    let (core, mut search) = Search::new(problem, strategy.clone(), budget)?;
    search.witness = witness;
    let mut engine = Mcsat::new(Arc::new(problem.clone()), strategy, Exchange::default());
    engine.state = Some((core, search));
    run_in_slices(&mut engine, problem, budget)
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
                crate::formula::Encoding::new(&script.terms, &script.asserted(), &[], budget)?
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
