//! The pieces of a box, generic results and pavings, against decisions at points.

use fastrand::Rng;

use super::*;
use crate::number::Rational;
use crate::poly::Var;
use crate::poly::testing::for_seeds;
use crate::quantified::tests::{Case, FREE, points, polys, random_atom, tally};
use crate::term::Assignment;

#[test]
fn the_pieces_of_a_box_together_are_the_whole() {
    let fewest = tally(150, |rng, counts, budget| {
        let ends = |rng: &mut Rng| [rng.choice(["(- 1)", "0", "v0"]), rng.choice(["1", "2"])];
        let [[a, b], [c, d]] = [ends(rng), ends(rng)].map(|pair| pair.map(Option::unwrap));
        let bowl = format!("(>= (+ (* v2 (- v2 1)) (* v3 (- v3 v1))) (* v0 {}))", rng.u8(..3));
        let connective = ["and", "or", "=>"][rng.usize(..3)];
        let body = [
            bowl.clone(),
            random_atom(rng, 4),
            format!("({connective} {bowl} {})", random_atom(rng, 4)),
        ];
        let mut case = Case::new(format!(
            "(forall ((v2 Real) (v3 Real)) (=> (and (<= {a} v2 {b}) (<= {c} v3 {d})) {}))",
            body[rng.usize(..3)]
        ));
        let Some(pieces) = faces::pieces(case.formula, &mut case.formulas, budget)? else {
            return Ok(());
        };
        let (all, cx) = (case.formulas.and(pieces), &mut Context::default());
        for _ in 0..4 {
            let mut point = Sample::default();
            FREE.iter().for_each(|&var| point.set(var, Rational::new(rng.i32(-4..4), 4)));
            let truth = holds_at(&mut case.formulas, all, &point, cx, budget)?;
            assert_eq!(case.truth(&point, budget)?, truth, "{} at {point:?}", case.text);
            counts[usize::from(truth)] += 1;
        }
        Ok(())
    });
    assert!(fewest > 50, "{fewest}");
}

#[test]
fn a_generic_result_is_right_where_it_says_and_so_are_its_samples() {
    let fewest = tally(120, |rng, counts, budget| {
        let mut case = Case::random(rng, 1);
        let (terms, conjuncts) = (&case.script.terms, &case.script.asserted());
        let task = Task { terms, conjuncts, assumptions: &[], progress: &|_| {} };
        let (options, cx) = (Options { generic: true, samples: true }, &mut Context::default());
        let found = eliminate_with(&task, options, &mut Progress::default(), cx, budget)?.unwrap();
        for (_, point) in &found.regions {
            let mut full = Sample::default();
            FREE.iter().for_each(|&var| {
                full.set(var, point.get(var).cloned().unwrap_or(Rational::ZERO.into()))
            });
            assert!(case.truth(&full, budget)?, "{} at {point:?}", case.text);
        }
        let [formula, assumed] =
            [found.formula, found.assumed].map(|part| part.to_term(&mut case.script.terms));
        let mut curves = polys(&case.formulas, case.formula);
        curves.retain(|poly| poly.variables().iter().all(|var| FREE.contains(var)));
        for reals in points(&curves, 12, rng, budget)? {
            let truth = case.truth(&reals, budget)?;
            let model = Assignment { reals, ..Assignment::default() };
            let holds =
                |term| model.check(&case.script.terms, &[term], budget).map(|r| r.is_some());
            let is_covered = holds(assumed)?;
            assert!(!is_covered || holds(formula)? == truth, "{} at {:?}", case.text, model.reals);
            counts[usize::from(is_covered)] += 1;
        }
        Ok(())
    });
    assert!(fewest > 30, "{fewest}");
}

#[test]
fn a_paving_of_the_disc_is_sound_and_fills_most_of_it() {
    let case = Case::new("(exists ((z Real)) (= (+ (* v0 v0) (* v1 v1) (* z z)) 4))".into());
    for_seeds(1, |_, budget| {
        let (terms, cx) = (&case.script.terms, &mut Context::default());
        let axes = [Var(0), Var(1)];
        let tiles = budget
            .slice(10_000_000, || pave(terms, &case.script.asserted(), &axes, 4.0, cx, budget));
        let mut areas = [0.0; 2];
        for (sides, truth) in tiles {
            let nearest: f64 =
                sides.iter().map(|side| 0f64.clamp(side.start, side.end).powi(2)).sum();
            let farthest: f64 = sides.iter().map(|side| side.end.max(-side.start).powi(2)).sum();
            assert!(if truth { farthest <= 4.0 } else { nearest > 4.0 }, "{sides:?}");
            areas[usize::from(truth)] +=
                sides.iter().map(|side| side.end - side.start).product::<f64>();
        }
        assert!(areas[0] > 40.0 && areas[1] > 8.0, "{areas:?}");
        Ok(())
    });
}
