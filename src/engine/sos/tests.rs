//! Inequalities with a margin, tight ones, and false ones.

use super::*;
use crate::engine::testing::run_in_slices;
use crate::formula::testing::problem;

fn is_refuted(clauses: &[&str]) -> bool {
    let (problem, cx) = (problem(clauses), &mut Context::default());
    let mut engine = Sos::new(Arc::new(problem.clone()));
    run_in_slices(&mut engine, &problem, cx, &Budget::unlimited()).unwrap() == Some(false)
}

#[test]
fn a_point_inside_a_ball_is_far_from_one_outside_a_larger() {
    let balls = ["x^2 + y^2 < 1", "z^2 + w^2 > 4"];
    assert!(is_refuted(&[balls[0], balls[1], "100 (x - z)^2 + 100 (y - w)^2 < 99"]));
    assert!(!is_refuted(&[balls[0], balls[1], "100 (x - z)^2 + 100 (y - w)^2 < 101"]));
}

#[test]
fn tight_inequalities_are_refuted_on_a_face() {
    // Cauchy and Schwarz, then Vasile Cîrtoaje's, which is tight at irrational points too.
    assert!(is_refuted(&["(x z + y w)^2 > (x^2 + y^2)(z^2 + w^2)"]));
    assert!(is_refuted(&["(x^2 + y^2 + z^2)^2 < 3 (x^3 y + y^3 z + z^3 x)"]));
    assert!(!is_refuted(&["(x z + y w)^2 >= (x^2 + y^2)(z^2 + w^2)"]));
}

#[test]
fn equations_get_multipliers() {
    assert!(is_refuted(&["x^2 + y^2 + z^2 = 3", "x y + y z + z x > 3"]));
    assert!(!is_refuted(&["x^2 + y^2 + z^2 = 3", "x y + y z + z x > 2"]));
}
