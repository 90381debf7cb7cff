//! Chains of modules on both SAT cores, against MCSAT.

use super::*;
use crate::engine::testing::{reference, run_in_slices};
use crate::formula::testing::{Shape, planted_problem, random_problem};
use crate::poly::testing::for_seeds;

fn solve(
    problem: &Problem,
    chain: &[ModuleKind],
    core: SatCore,
    budget: &Budget,
) -> Limited<Option<bool>> {
    run_in_slices(
        &mut Modules::new(Arc::new(problem.clone()), chain, core, Exchange::default()),
        problem,
        &mut Context::default(),
        budget,
    )
}

#[test]
fn the_linear_modules_decide_linear_problems() {
    let mut refuted = 0;
    for_seeds(500, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..7), degree: 1, clauses: rng.usize(5..30), width: 3 };
        let problem = random_problem(rng, shape, budget)?;
        let expected = reference(&problem, budget)?;
        for (chain, core) in [
            (Fm, SatCore::Varisat),
            (Fm, SatCore::Builtin),
            (Simplex, SatCore::Varisat),
            (Simplex, SatCore::Builtin),
        ] {
            assert_eq!(
                solve(&problem, &[chain], core, budget)?,
                expected,
                "{chain:?} {core:?} {problem:?}"
            );
        }
        refuted += usize::from(expected == Some(false));
        Ok(())
    });
    assert!((100..400).contains(&refuted), "{refuted}");
}

#[test]
fn any_chain_agrees_with_mcsat_where_it_answers() {
    let mut answered = 0;
    for_seeds(1200, |rng, budget| {
        let shape = Shape {
            vars: rng.u32(1..5),
            degree: rng.u32(2..4),
            clauses: rng.usize(2..9),
            width: 2,
        };
        let problem = if rng.bool() {
            random_problem(rng, shape, budget)?
        } else {
            planted_problem(rng, shape, budget)?.0
        };
        let mut chain = FULL_CHAIN.to_vec();
        rng.shuffle(&mut chain);
        chain.truncate(rng.usize(1..5));
        let core = if rng.bool() { SatCore::Varisat } else { SatCore::Builtin };
        if let Some((found, expected)) =
            solve(&problem, &chain, core, budget)?.zip(reference(&problem, budget)?)
        {
            assert_eq!(found, expected, "{chain:?} {problem:?}");
            answered += 1;
        }
        Ok(())
    });
    assert!(answered > 300, "{answered}");
}
