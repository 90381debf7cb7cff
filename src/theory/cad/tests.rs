//! The operators and flags against each other, against planted solutions, and against MCSAT.

use clap::ValueEnum;
use fastrand::Rng;

use crate::budget::{Budget, Limited};
use crate::formula::testing::{Shape, constraint, planted_problem, random_problem};
use crate::poly::testing::for_seeds;
use crate::real::Constraint;
use crate::settings::{ModuleKind, Projection, ProjectionOrder, Settings, VarOrder};
use crate::stats::Stats;
use crate::theory::testing::{Subject, conjuncts, is_satisfiable};

fn cad(projection: Projection, rng: &mut Rng) -> Subject {
    let settings = Settings {
        projection: Some(projection),
        projection_order: *rng.choice(ProjectionOrder::value_variants()).unwrap(),
        squarefree: rng.bool(),
        var_order: rng.choice(VarOrder::value_variants()).copied(),
        ..Settings::default()
    };
    Subject::new(&[ModuleKind::Cad], settings)
}

#[test]
fn the_operators_agree_with_mcsat_on_degenerate_conjunctions() {
    let mut counts = [0; 2];
    for_seeds(500, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..5), degree: 3, clauses: rng.usize(3..8), width: 1 };
        let constraints = conjuncts(&random_problem(rng, shape, budget)?);
        let expected = is_satisfiable(&constraints, budget)?;
        for &projection in Projection::value_variants() {
            if let Some(answer) = cad(projection, rng).answer(&constraints, budget)? {
                assert!(expected.is_none_or(|sat| sat == answer), "{projection:?} {constraints:?}");
                counts[usize::from(answer)] += 1;
            }
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count > 600), "{counts:?}");
}

#[test]
fn a_planted_solution_is_never_refuted() {
    let mut solved = 0;
    for_seeds(500, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..6), degree: rng.u32(2..4), clauses: 8, width: 1 };
        let constraints = conjuncts(&planted_problem(rng, shape, budget)?.0);
        for &projection in Projection::value_variants() {
            let answer = cad(projection, rng).answer(&constraints, budget)?;
            assert_ne!(answer, Some(false), "{projection:?} {constraints:?}");
            solved += usize::from(answer.is_some());
        }
        Ok(())
    });
    assert!(solved > 2300, "{solved}");
}

#[test]
fn constraints_come_and_go() {
    for_seeds(120, |rng, budget| {
        let shape = Shape { vars: 3, degree: 2, clauses: 9, width: 1 };
        let pool = conjuncts(&random_problem(rng, shape, budget)?);
        let mut subject = cad(*rng.choice(Projection::value_variants()).unwrap(), rng);
        let mut held = vec![false; pool.len()];
        for _ in 0..20 {
            held[rng.usize(..pool.len())] ^= true;
            let chosen = pool.iter().zip(&held).filter(|entry| *entry.1).map(|e| e.0.clone());
            // A model and an infeasible subset are both checked.
            subject.answer(&chosen.collect::<Vec<_>>(), budget)?;
        }
        Ok(())
    });
}

/// Solves in the order of declaration, and returns the statistics.
fn solve(texts: &[&str], projection: Projection, squarefree: bool, sat: bool) -> Limited<Stats> {
    let constraints: Vec<Constraint> = texts.iter().map(|text| constraint(text)).collect();
    let (projection, var_order) = (Some(projection), Some(VarOrder::Declaration));
    let settings = Settings { projection, squarefree, var_order, ..Settings::default() };
    let mut subject = Subject::new(&[ModuleKind::Cad], settings);
    assert_eq!(subject.answer(&constraints, &Budget::unlimited())?, Some(sat), "{projection:?}");
    Ok(subject.cx.stats)
}

#[test]
fn known_traps_for_the_smaller_operators() -> Limited<()> {
    // ((x − 3)² + (y − 3)² − 1)²
    let square = "x^4 - 12 x^3 + 2 x^2 y^2 - 12 x^2 y + 70 x^2 - 12 x y^2 + 72 x y - 204 x \
                  + y^4 - 12 y^3 + 70 y^2 - 204 y + 289 = 0";
    // Their resultants, `x z + y` and `x w + y z`, vanish over a point and over a line.
    let over_a_point = ["x = 0", "y = 0", "w > x z", "w + y <= 0"];
    let over_a_line = ["x = 0", "y = 0", "u > x w", "u + y z <= 0"];
    for &projection in Projection::value_variants() {
        let is_conditional = matches!(projection, Projection::Mccallum | Projection::Brown);
        for squarefree in [true, false] {
            solve(&[square], projection, squarefree, true)?;
            let stats = solve(&["x = 0", "x z + y = 1"], projection, squarefree, true)?;
            assert_eq!(stats.count("cad.repairs"), u64::from(projection == Projection::Brown));
            for case in [over_a_point, over_a_line] {
                let stats = solve(&case, projection, squarefree, false)?;
                assert_eq!(stats.count("cad.nullified") > 0, is_conditional);
                assert_eq!(stats.count("cad.repairs") > 0, is_conditional);
            }
        }
    }
    Ok(())
}
