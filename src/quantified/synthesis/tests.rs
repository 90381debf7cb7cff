//! Synthesis against the game, and on templates that are too large for that.

use fastrand::Rng;

use super::*;
use crate::poly::testing::for_seeds;
use crate::quantified::satisfy::{holds_at, satisfy};
use crate::quantified::translate::{Choices, arena, translate};
use crate::settings::Settings;
use crate::smtlib::{Script, print};

fn read(parameters: usize, assertions: &str) -> (Formulas, Formula) {
    let declarations =
        String::from_iter((0..parameters).map(|i| format!("(declare-const c{i} Real)")));
    let mut script = Script::default();
    script.extend((declarations + assertions).as_bytes()).unwrap().unwrap();
    let (mut formulas, budget) = (arena(&script.terms), &Budget::unlimited());
    let all = translate(&script.terms, &script.asserted(), &Choices::All, &mut formulas, budget);
    (formulas, all.unwrap().outcomes.holds)
}

/// With no rewrites and no synthesis.
fn game() -> Context {
    Context {
        settings: Settings { preprocess: false, ..Settings::default() },
        ..Context::default()
    }
}

fn random_atom(rng: &mut Rng, factors: &[&str]) -> String {
    let term = |rng: &mut Rng| {
        let number = print::integer(&[-2, -1, 1, 3][rng.usize(..4)].into());
        format!("(* {number} {})", factors[rng.usize(..factors.len())])
    };
    let relation = ["<", "<=", "<=", "=", "distinct", ">=", ">=", ">"][rng.usize(..8)];
    format!("({relation} (+ {} {} {}) 0)", term(rng), term(rng), term(rng))
}

#[test]
fn both_methods_agree_with_the_game() {
    let (mut by_multipliers, mut by_points, mut refuted) = (0, 0, 0);
    let mut property = |rng: &mut Rng, budget: &Budget| {
        let claim = |rng: &mut Rng| {
            let premise = random_atom(rng, &["1", "x", "y"]);
            let second = random_atom(rng, &["1", "x", "y", "x x", "c0"]);
            let goal = random_atom(rng, &["1", "c0", "c1", "c0 x", "c1 y", "x", "x x"]);
            format!("(assert (forall ((x Real) (y Real)) (=> (and {premise} {second}) {goal})))")
        };
        let text = claim(rng) + &format!("(assert {})", random_atom(rng, &["1", "c0", "c1"]));
        let ((mut formulas, formula), cx) = (read(2, &text), &mut Context::default());
        let Some(mut synthesis) = Synthesis::new(&mut formulas, formula, budget)? else {
            return Ok(());
        };
        let Synthesis { specification, multipliers, cegis, .. } = &mut synthesis;
        if let Some(model) = multipliers.round(150_000, specification, &mut formulas, cx, budget)? {
            assert!(holds_at(&mut formulas, formula, &model, &mut game(), budget)?, "{text}");
            by_multipliers += 1;
        }
        let Some(cegis) = cegis else { return Ok(()) };
        match budget
            .attempt(100_000, || cegis.run(specification, &mut formulas, cx, budget))?
            .flatten()
        {
            Some(Reply::Yes { model, .. }) => {
                assert!(holds_at(&mut formulas, formula, &model, &mut game(), budget)?, "{text}");
                by_points += 1;
            }
            Some(Reply::No { .. }) => {
                assert!(satisfy(&mut formulas, formula, &mut game(), budget)?.is_none(), "{text}");
                refuted += 1;
            }
            None => {}
        }
        Ok(())
    };
    for_seeds(200, |rng, budget| budget.attempt(2_000_000, || property(rng, budget)).map(drop));
    assert!(
        by_multipliers.min(by_points).min(refuted) > 20,
        "{by_multipliers} {by_points} {refuted}"
    );
}

/// A quadratic ranking function for `while x > 0: x += y; y -= step`, from `0 ≤ x, y ≤ 100`.
fn ranking(step: u32) -> Option<Reply> {
    let rank = |x: &str, y: &str| {
        format!("(+ c0 (* c1 {x}) (* c2 {y}) (* c3 {x} {x}) (* c4 {x} {y}) (* c5 {y} {y}))")
    };
    let (now, next) = (rank("x", "y"), rank("(+ x y)", &format!("(- y {step})")));
    let text = format!(
        "(assert (forall ((x Real) (y Real)) (=> (and (<= 0 x 100) (<= 0 y 100)) (>= {now} 0))))
         (assert (forall ((x Real) (y Real)) (=> (> x 0) (<= 0 {next} (- {now} 1)))))"
    );
    let ((mut formulas, formula), budget) = (read(6, &text), &Budget::unlimited());
    let mut synthesis = Synthesis::new(&mut formulas, formula, budget).unwrap().unwrap();
    let reply = synthesis.round(2_000_000, &mut formulas, &mut Context::default(), budget).unwrap();
    if let Some(Reply::Yes { model, .. }) = &reply {
        assert_eq!(holds_at(&mut formulas, formula, model, &mut game(), budget), Ok(true));
    }
    reply
}

#[test]
fn a_loop_has_a_ranking_function_only_if_it_ends() {
    assert!(matches!(ranking(1), Some(Reply::Yes { .. })));
    assert!(matches!(ranking(0), Some(Reply::No { .. })));
}
