//! The rows, the model finders and the threads, against MCSAT alone.

use std::sync::Arc;

use super::parts::Parts;
use super::*;
use crate::engine::testing::{reference, run_in_slices};
use crate::engine::{Engine, Exchange};
use crate::formula::testing::{Shape, planted_problem, problem, random_problem};
use crate::number::{Decided, Relation};
use crate::poly::Poly;
use crate::poly::testing::for_seeds;
use crate::real::Constraint;
use crate::settings::{EngineKind, Settings};

pub fn rows_for_parts() -> impl Iterator<Item = (&'static row::Row, row::Build)> {
    rows::ROWS.iter().filter_map(|row| match row.method {
        Method::Part { build, .. } => Some((row, build)),
        _ => None,
    })
}

fn any_problem(rng: &mut fastrand::Rng, budget: &Budget) -> Limited<Problem> {
    let shape =
        Shape { vars: rng.u32(2..6), degree: rng.u32(1..4), clauses: rng.usize(2..9), width: 2 };
    if rng.bool() {
        random_problem(rng, shape, budget)
    } else {
        Ok(planted_problem(rng, shape, budget)?.0)
    }
}

/// Some rows need bounds, a conjunction, or equations.
fn suited_problem(row: &str, rng: &mut fastrand::Rng, budget: &Budget) -> Limited<Problem> {
    if row == "ideal" {
        let mut problem = Problem { reals: 2, ..Problem::default() };
        for relation in [Relation::Eq, Relation::Eq, Relation::Eq, Relation::Ne] {
            let poly = crate::poly::testing::random_poly(rng, 2, 2, 4, 3);
            if let constraint @ Decided::When(_) = Constraint::new(poly, relation) {
                problem.add_clause([constraint]);
            }
        }
        return Ok(problem);
    } else if !["ascent", "boxes", "envelopes", "powers", "squares"].contains(&row) {
        return any_problem(rng, budget);
    }
    let shape = Shape { vars: rng.u32(2..5), degree: 2, clauses: rng.usize(2..6), width: 1 };
    let mut problem = random_problem(rng, shape, budget)?;
    for var in (0..shape.vars).map(crate::poly::Var) {
        for (relation, end) in [(Relation::Ge, 0), (Relation::Le, 4)] {
            problem.add_clause([Decided::When(Constraint::bound(var, relation, &end.into()))]);
        }
    }
    Ok(problem)
}

fn answer(problem: &Problem, outcome: Option<Outcome>, budget: &Budget) -> Limited<Option<bool>> {
    Ok(match outcome {
        Some(Outcome::Sat(model)) => Some(problem.is_satisfied_by(&model, budget)?)
            .inspect(|&is_model| assert!(is_model, "{problem:?}")),
        Some(Outcome::Unsat(_)) => Some(false),
        _ => None,
    })
}

#[test]
fn every_row_answers_often_and_never_wrongly_however_it_is_interrupted() {
    for (row, build) in rows_for_parts() {
        let mut answered = 0;
        for_seeds(60, |rng, budget| {
            let problem = suited_problem(row.name, rng, budget)?;
            let mut engine =
                build(Arc::new(problem.clone()), &Settings::default(), Exchange::default());
            if let Some(found) =
                run_in_slices(&mut *engine, &problem, &mut Context::default(), budget)?
            {
                assert_ne!(reference(&problem, budget)?, Some(!found), "{} {problem:?}", row.name);
                answered += 1;
            }
            Ok(())
        });
        assert!(answered >= 10, "{} answered {answered}", row.name);
    }
}

#[test]
fn four_jobs_agree_with_one() {
    let mut compared = 0;
    for_seeds(200, |rng, budget| {
        let problem = any_problem(rng, budget)?;
        let engine = if rng.bool() { EngineKind::Auto } else { EngineKind::Mcsat };
        let mut cx =
            Context { settings: Settings { engine, ..Settings::default() }, ..Context::default() };
        let alone = budget.attempt(3_000_000, || solve(problem.clone(), &mut cx, budget))?;
        cx.settings.jobs = 4;
        // Preprocessing or a first turn alone would answer most of these before a thread starts.
        let mut parts = Parts::new(vec![problem.clone()], &mut cx);
        parts.solo = 0;
        let together = budget.attempt(3_000_000, || parts.run(&mut cx, budget))?;
        if let Some((alone, together)) =
            answer(&problem, alone, budget)?.zip(answer(&problem, together, budget)?)
        {
            assert_eq!(alone, together, "{problem:?}");
            compared += 1;
        }
        Ok(())
    });
    assert!(compared > 180, "{compared}");
}

/// Enough satisfiable clauses on other variables to make a problem large, in many parts.
fn padded(mut problem: Problem) -> Problem {
    for _ in 0..400 {
        let [x, y] = [(); 2].map(|()| Poly::var(problem.fresh_real()));
        let product = x.mul(&y, &Budget::unlimited()).unwrap();
        problem.add_clause([Constraint::new(&(&product - &x) - &y, Relation::Gt)]);
        problem.add_clause([Constraint::new(&product - &Poly::one(), Relation::Lt)]);
    }
    problem
}

#[test]
fn threads_that_start_at_once_on_many_parts_agree_with_one_job() {
    let mut answers = [0; 2];
    for_seeds(60, |rng, budget| {
        let small = any_problem(rng, budget)?;
        let Some(expected) = reference(&small, budget)? else { return Ok(()) };
        let (problem, jobs, preprocess) = (padded(small), rng.usize(2..5), rng.u8(..4) > 0);
        let settings = Settings { jobs, preprocess, ..Settings::default() };
        let mut cx = Context { settings, ..Context::default() };
        let outcome = budget.attempt(30_000_000, || solve(problem.clone(), &mut cx, budget))?;
        if let Some(found) = answer(&problem, outcome, budget)? {
            assert_eq!(found, expected, "{problem:?}");
            answers[usize::from(found)] += 1;
        }
        Ok(())
    });
    assert!(answers.iter().all(|&count| count >= 3), "{answers:?}");
}

#[test]
fn a_model_lies_in_exactly_one_cube() {
    for_seeds(200, |rng, budget| {
        let (problem, model) =
            planted_problem(rng, Shape { vars: 4, degree: 2, clauses: 6, width: 3 }, budget)?;
        let mut all = vec![problem];
        for depth in 0..3 {
            let halves = |cube: Problem| cubes::halves(&cube, depth).map_or(vec![cube], Vec::from);
            all = all.into_iter().flat_map(halves).collect();
        }
        let holding = all
            .iter()
            .map(|cube| cube.is_satisfied_by(&model, budget))
            .collect::<Limited<Vec<_>>>()?;
        assert_eq!(holding.iter().filter(|&&holds| holds).count(), 1);
        Ok(())
    });
}

#[test]
fn each_finder_solves_its_own_kind() -> Limited<()> {
    for (engine, clauses) in [
        (
            EngineKind::Subtropical,
            &["x > 0", "y > 0", "z > 0", "x^3 y^2 + 40 x y z + z^4 - x^2 y^5 z + 9 = 0"][..],
        ),
        (
            EngineKind::LocalSearch,
            &["x^2 + y^2 = 1", "z^2 + w^2 = 1", "4 x z + 4 y w < -3", "x y > 0", "3 x > 1"],
        ),
        (EngineKind::Boxes, &["x^2 + y^2 + z^2 + w^2 + u^2 < 1", "10 (x y + z w + u x) > 7"]),
        (
            EngineKind::FiniteDomain,
            &["x >= 0", "y >= 0", "x z + y w = 7", "x w - y z = 1", "x > 2 y", "y > 0"],
        ),
    ] {
        let mut cx = Context {
            settings: Settings { engine, preprocess: false, ..Settings::default() },
            ..Context::default()
        };
        let (problem, budget) = (problem(clauses), Budget::unlimited());
        assert_eq!(
            answer(&problem, Some(solve(problem.clone(), &mut cx, &budget)?), &budget)?,
            Some(true),
            "{engine:?}"
        );
    }
    Ok(())
}

#[test]
fn lemmas_outlive_a_check() -> Limited<()> {
    let mut cx = Context {
        settings: Settings { preprocess: false, ..Settings::default() },
        ..Context::default()
    };
    for extra in ["z > 0", "z < 0"] {
        let outcome =
            solve(problem(&["x^2 + y^2 < 1", "x y > 1", extra]), &mut cx, &Budget::unlimited())?;
        assert!(matches!(outcome, Outcome::Unsat(_)));
    }
    assert!(cx.stats.count("check.lemmas-reused") > 0);
    Ok(())
}

fn by_row(name: &str, clauses: &[&str]) -> Limited<Option<bool>> {
    let (problem, budget) = (problem(clauses), &Budget::unlimited());
    let (_, build) = rows_for_parts().find(|(row, _)| row.name == name).unwrap();
    let mut engine = build(Arc::new(problem.clone()), &Settings::default(), Exchange::default());
    let outcome = budget.attempt(50_000_000, || engine.run(&mut Context::default(), budget))?;
    answer(&problem, outcome, budget)
}

#[test]
fn an_ascent_ends_in_the_narrow_window_above_a_least_fixed_point() -> Limited<()> {
    // A branching process dies out with probability 49/51, and the window ends at 1.
    let system = ["100 x >= 49 + 51 y z", "y >= x", "z >= y"];
    assert_eq!(by_row("ascent", &[&system[..], &["100 z < 97"]].concat())?, Some(true));
    assert_eq!(by_row("ascent", &[&system[..], &["100 z < 96"]].concat())?, None);
    Ok(())
}

#[test]
fn powers_of_two_meet_tight_and_strict_inequalities_at_once() -> Limited<()> {
    let signs = ["x >= 0", "y >= 0", "z >= 0", "w >= 0"];
    let rules = ["x y >= 1", "x y <= 1", "x > 1", "z x^2 > 30 y + w", "w z <= 0"];
    assert_eq!(by_row("powers", &[&signs[..], &rules].concat())?, Some(true));
    Ok(())
}

#[test]
fn greedy_projection_finds_the_order_in_which_bounds_are_substituted() -> Limited<()> {
    // An ellipse with half axes a and b, and a disc of radius c whose centre is 5 away.
    let shapes = ["x^2 b^2 + y^2 a^2 < a^2 b^2", "(x - 3)^2 + (y - 4)^2 < c^2"];
    let sizes = ["a > 0", "b > 0", "c > 0", "a + c <= 5", "b + c <= 5"];
    assert_eq!(by_row("mcsat-rehearsed", &[&shapes[..], &sizes].concat())?, Some(false));
    Ok(())
}

#[test]
fn cubes_that_resist_are_halved_and_their_refutations_make_one_proof() -> Limited<()> {
    let (pigeons, holes, proof) = (9, 8, crate::proof::Proof::default());
    let mut problem = Problem { proof: Some(proof.clone()), ..Problem::default() };
    let seats = Vec::from_iter((0..pigeons * holes).map(|_| problem.atoms.fresh().lit(true)));
    problem.clauses.extend(seats.chunks(holes).map(<[_]>::to_vec));
    for (a, b) in (0..seats.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        problem.clauses.extend((a % holes == b % holes).then(|| vec![!seats[a], !seats[b]]));
    }
    for (place, clause) in problem.clauses.iter().enumerate() {
        let tracer = problem.tracer().unwrap();
        proof.state(
            clause.iter().map(|&lit| tracer.literal(lit)),
            crate::proof::Why::Formula(place),
        );
    }
    let (cx, budget) = (&mut Context::default(), &Budget::unlimited());
    let (problem, exchange) = (Arc::new(problem), Exchange::default());
    let entries = rows::select(Input::Part(&problem, &exchange), &cx.settings);
    let cubes = cubes::Cubes::new(problem);
    let outcome = cubes.conquer(&entries, &exchange, u64::MAX, cx, budget)?;
    assert!(matches!(outcome, Some(Outcome::Unsat(_))) && cx.stats.count("parallel.cubes") >= 3);
    // A clause that was cited and never logged would be asked for here.
    assert!(proof.certificate(&mut |_, units, _| panic!("{units:?} is a gap"), budget).is_ok());
    Ok(())
}
