//! Problems that take many cuts, with a true and a false variant each.

use super::*;
use crate::engine::testing::run_in_slices;
use crate::formula::testing::problem;

/// Whether it is sat, and whether MCSAT refuted a part.
fn answer<R: Region>(clauses: &[&[&str]]) -> (Option<bool>, bool) {
    let (problem, cx) = (problem(&clauses.concat()), &mut Context::default());
    let mut engine = Signs::<R>::new(Arc::new(problem.clone()));
    let answer = run_in_slices(&mut engine, &problem, cx, &Budget::unlimited()).unwrap();
    (answer, cx.stats.count("boxes.handed-over") > 0)
}

#[test]
fn boxes_find_the_greatest_product_in_a_shifted_ball() {
    // It is 3^(-3/2) = 0.1924…
    let ball = ["(x - 5)^2 + y^2 + z^2 <= 1"];
    assert_eq!(answer::<Cuboid>(&[&ball, &["100 (x - 5) y z > 20"]]), (Some(false), false));
    assert_eq!(answer::<Cuboid>(&[&ball, &["100 (x - 5) y z > 19"]]).0, Some(true));
}

#[test]
fn boxes_hand_over_a_tight_point() {
    let square = ["x > 0", "x < 2", "y > 0", "y < 2"];
    let tight = |relation| format!("(x^2 - 2)^2 + (3 y - x)^2 {relation} 0");
    assert_eq!(answer::<Cuboid>(&[&square, &[&tight("<")]]), (Some(false), true));
    assert_eq!(answer::<Cuboid>(&[&square, &[&tight("<=")]]).0, Some(true));
}

#[test]
fn cones_prove_schur_and_the_means() {
    let positive = ["x > 0", "y > 0", "z > 0"];
    let schur = "x (x - y)(x - z) + y (y - x)(y - z) + z (z - x)(z - y)";
    assert_eq!(answer::<Cone>(&[&positive, &[&format!("{schur} < 0")]]), (Some(false), false));
    assert_eq!(answer::<Cone>(&[&positive, &[&format!("{schur} <= 0")]]).0, Some(true));
    let simplex = ["w > 0", "x + y + z + w = 4"];
    assert_eq!(answer::<Cone>(&[&positive, &simplex, &["x y z w > 1"]]), (Some(false), false));
    assert_eq!(answer::<Cone>(&[&positive, &simplex, &["9 x y z w > 8"]]).0, Some(true));
}

#[test]
fn cones_part_the_curves_of_equations_without_bounds() {
    let system = ["x^4 + 3 x y^3 - y^2 - 2 = 0", "y^4 - x^3 y + 2 x^2 y^2 - 5 = 0"];
    assert_eq!(answer::<Cone>(&[&system, &["x^2 + y^2 < 2"]]), (Some(false), false));
    assert_eq!(answer::<Cone>(&[&system, &["x^2 + y^2 > 2"]]).0, Some(true));
}
