//! Random problems, whose optima are put to the decision procedure.

use fastrand::Rng;

use super::*;
use crate::number::Rational;
use crate::poly::testing::for_seeds;
use crate::quantified::{check, values};
use crate::settings::Settings;
use crate::smtlib::{Script, print};
use crate::term::Value;

/// A case that takes more is passed over. The test sees to it that few are.
const TICKS: u64 = 20_000_000;

fn random_term(rng: &mut Rng, names: &[&str]) -> String {
    let monomial = |rng: &mut Rng| {
        let degree = [0, 1, 1, 1, 2, 2, 2, 3][rng.usize(..8)];
        let factors = (0..degree).map(|_| format!(" {}", names[rng.usize(..names.len())]));
        let factors = String::from_iter(factors);
        let coefficient = Rational::from([-2, -1, 1, 1, 3][rng.usize(..5)]);
        format!("(* 1 {}{factors})", print::rational(&coefficient))
    };
    format!("(+ {})", Vec::from_iter((0..rng.usize(2..4)).map(|_| monomial(rng))).join(" "))
}

fn random_atom(rng: &mut Rng, names: &[&str]) -> String {
    let relation = ["<", "<", "<=", "<=", "=", "distinct", ">="][rng.usize(..7)];
    format!("({relation} {} 0)", random_term(rng, names))
}

fn random_script(rng: &mut Rng) -> String {
    let (xy, mut text) =
        (&["x", "y"], String::from("(declare-const x Real)(declare-const y Real)"));
    text += "(declare-const p Bool)";
    if rng.u8(..4) > 0 {
        text += &format!(
            "(assert ({} (+ (* x x) (* y y)) {}))",
            ["<", "<="][rng.usize(..2)],
            rng.u8(1..6)
        );
    }
    let constraint = match rng.u8(..8) {
        0 => format!("(forall ((z Real)) (=> (< 0 z 1) {}))", random_atom(rng, &["x", "y", "z"])),
        1 => format!("(exists ((z Real)) (and (< 0 z 1) {}))", random_atom(rng, &["x", "y", "z"])),
        2 | 3 => format!("(ite p {} {})", random_atom(rng, xy), random_atom(rng, xy)),
        _ => random_atom(rng, xy),
    };
    text += &format!("(assert {constraint})");
    for _ in 0..[1, 1, 1, 2][rng.usize(..4)] {
        let word = if rng.bool() { "minimize" } else { "maximize" };
        text += &match rng.u8(..10) {
            0 => format!("({word} (ite {} x (* y y)))", random_atom(rng, xy)),
            1 => format!("({word} (/ x {}))", random_term(rng, &["y"])),
            2 => String::from_iter(
                (1..4).map(|n| format!("(assert-soft {} :weight {n})", random_atom(rng, xy))),
            ),
            3 | 4 => format!("({word} {})", xy[rng.usize(..2)]),
            _ => format!("({word} {})", random_term(rng, xy)),
        };
    }
    text
}

/// Whether the formulas have a model, by a solver that has seen nothing of the search.
fn is_sat(terms: &mut Terms, formulas: &[Term], budget: &Budget) -> Limited<bool> {
    match check(&mut Solver::new(Settings::default()), None, terms, formulas, budget) {
        Answer::Unknown(_) => Err(crate::budget::Halt::GaveUp),
        answer => Ok(answer == Answer::Sat),
    }
}

/// Panics unless the optimum is as stated.
fn verify(
    terms: &mut Terms,
    task: &Task,
    found: &Optima,
    at: usize,
    budget: &Budget,
) -> Limited<()> {
    let (Objective { term, sense }, model) = (task.objectives[at], &found.witnesses[at].model);
    let better = if sense == Sense::Minimise { Relation::Lt } else { Relation::Gt };
    let all = values(
        terms,
        &[&[term], task.constraints].concat(),
        model,
        &mut Default::default(),
        budget,
    )?;
    assert!(
        all[1..].iter().all(|value| matches!(value, Value::Bool(true))),
        "the witness is no model"
    );
    let mut given = task.constraints.to_vec();
    if let Some(claim) = claim(task.objectives, task.priority, &found.optima, at) {
        for bound in claim {
            given.push(bound.to_term(task.objectives, terms, budget)?);
        }
        assert!(!is_sat(terms, &given, budget)?, "something is better");
        given.pop();
    }
    let step = |n: Rational| if sense == Sense::Minimise { n } else { -n };
    let beaten = match (&found.optima[at], &all[0]) {
        (Optimum::Attained(value), Value::Real(reached)) => {
            assert!(value.compare(reached, budget)?.is_eq(), "the witness does not attain it");
            return Ok(());
        }
        (Optimum::Approached(value), Value::Real(reached)) => {
            assert!(
                (value.to_f64(budget)? - reached.to_f64(budget)?).abs() < 2e-6,
                "the witness is not close"
            );
            let sides =
                [constant(terms, value, budget)?, terms.number(step(Rational::new(1, 1i64 << 50)))];
            terms.apply(Op::Add, &sides)
        }
        (Optimum::Unbounded, _) => terms.number(step(Rational::from(-1i64 << 50))),
        _ => unreachable!("the search has ended"),
    };
    given.push(terms.apply(Op::Compare(better), &[term, beaten]));
    assert!(is_sat(terms, &given, budget)?, "it is not approached");
    Ok(())
}

#[test]
fn nothing_is_better_and_each_optimum_is_reached_or_approached() {
    // Attained at a rational, attained at an irrational, approached, unbounded, and passed over.
    let mut counts = [0; 5];
    for_seeds(160, |rng, budget| {
        let (text, mut script) = (random_script(rng), Script::default());
        println!("{text}");
        let (constraints, goals) = script.read_problem(&text).unwrap();
        let terms = &mut script.terms;
        let objectives = objectives(&goals, terms);
        let priority = if rng.bool() { Priority::Lexicographic } else { Priority::Independent };
        let task = Task {
            constraints: &constraints,
            objectives: &objectives,
            tolerance: &Tolerance::default(),
            start: &[],
            priority,
            progress: &|_| {},
        };
        let solver =
            &mut Solver::new(Settings { preprocess: rng.u8(..4) > 0, ..Settings::default() });
        if budget.slice(TICKS, || check(solver, None, terms, &constraints, budget)) != Answer::Sat {
            return Ok(());
        }
        let found = budget.slice(TICKS, || optimise(solver, terms, &task, budget));
        for (at, optimum) in found.optima.iter().enumerate() {
            let kind = match optimum {
                Optimum::Attained(value) => usize::from(value.as_rational().is_none()),
                Optimum::Approached(_) => 2,
                Optimum::Unbounded => 3,
                Optimum::WithinGap { .. } => unreachable!("no gap is allowed"),
                Optimum::Between { .. } => {
                    let follows_a_limit = at > 0 && priority == Priority::Lexicographic;
                    assert!(found.answer != Answer::Sat || follows_a_limit);
                    counts[4] += usize::from(found.answer != Answer::Sat);
                    continue;
                }
            };
            let verified = budget.attempt(TICKS, || verify(terms, &task, &found, at, budget))?;
            counts[if verified.is_some() { kind } else { 4 }] += 1;
        }
        Ok(())
    });
    println!("{counts:?}");
    assert!(
        counts[..4].iter().all(|&count| count >= 10) && 8 * counts[4] < counts.iter().sum(),
        "{counts:?}"
    );
}

#[test]
fn a_search_that_is_cut_short_encloses_the_optimum() -> Limited<()> {
    let (mut script, budget) = (Script::default(), &Budget::unlimited());
    let text = "(declare-const x Real)(declare-const y Real)(assert (<= (+ (* x x) (* y y)) 1))
        (maximize (+ (* x x x y) (* 2 y)))";
    let (constraints, goals) = script.read_problem(text).unwrap();
    let objectives = objectives(&goals, &mut script.terms);
    let task = Task {
        constraints: &constraints,
        objectives: &objectives,
        tolerance: &Tolerance::default(),
        start: &[],
        priority: Priority::default(),
        progress: &|_| {},
    };
    let mut intervals = Vec::new();
    for ticks in (0..).map(|n| (1000.0 * 1.4f64.powi(n)) as u64) {
        let solver = &mut Solver::new(Settings::default());
        check(solver, None, &mut script.terms, &constraints, budget);
        let mut found = budget.slice(ticks, || optimise(solver, &mut script.terms, &task, budget));
        match found.optima.remove(0) {
            Optimum::Between { low, high } => intervals.push((low, high)),
            Optimum::Attained(value) => {
                assert!(intervals.iter().any(|(low, high)| low.is_some() && high.is_some()));
                for (low, high) in &intervals {
                    assert!(low.iter().all(|low| low.compare(&value, budget).unwrap().is_le()));
                    assert!(high.iter().all(|high| high.compare(&value, budget).unwrap().is_ge()));
                }
                break;
            }
            other => panic!("{other:?}"),
        }
        assert_ne!(found.answer, Answer::Sat);
    }
    Ok(())
}
