//! Problems whose models are all irrational.

use super::*;
use crate::engine::testing::run_in_slices;
use crate::formula::testing::problem;

fn answer(clauses: &[&str]) -> Option<bool> {
    let problem = problem(clauses);
    let mut engine = Systems::new(Arc::new(problem.clone()), 0);
    run_in_slices(&mut engine, &problem, &mut Context::default(), &Budget::unlimited()).unwrap()
}

#[test]
fn the_inequalities_pick_among_finitely_many_solutions() {
    let system = ["x^2 + y^2 + z^2 - 4 = 0", "x y z - 1 = 0", "x^3 - y - z = 0"];
    assert_eq!(answer(&[&system[..], &["y - z > 0", "w^2 - x < 0"]].concat()), Some(true));
    assert_eq!(answer(&[&system[..], &["x - 2 > 0"]].concat()), None);
}

#[test]
fn a_curve_without_rational_points_at_very_different_scales() {
    let curve = ["10^18 x^2 + y^2 - 3 = 0", "z^3 x - y - 10^6 = 0", "x > 0", "y - 1 > 0"];
    assert_eq!(answer(&curve), Some(true));
}
