//! Problems whose models only solving the equations finds.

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

#[test]
fn a_symmetric_solution_is_singled_out_among_very_many() {
    let names = ["x", "y", "z", "w", "u"];
    let equation = |i: usize| format!("{}^7 + {} - 1 = 0", names[i], names[(i + 1) % 5]);
    let system = Vec::from_iter((0..5).map(equation));
    assert_eq!(answer(&Vec::from_iter(system.iter().map(String::as_str))), Some(true));
}

#[test]
fn a_sparse_solution_on_the_boundary_is_found() {
    let names = ["x", "y", "z", "w", "u"];
    let equation = |i: usize| {
        let [a, b, c] = [0, 1, 3].map(|step| names[(i + step) % 5]);
        format!("{a}^9 + {} {b} {c}^8 + {b} {a}^2 + {c} {b} - {a} = 0", i + 2)
    };
    let bounds = names.map(|name| format!("{name} >= 0"));
    let sum = "x + y + z + w + u - 1 = 0".to_string();
    let system = Vec::from_iter((0..4).map(equation).chain(bounds).chain([sum]));
    assert_eq!(answer(&Vec::from_iter(system.iter().map(String::as_str))), Some(true));
}

#[test]
fn the_nullstellensatz_refutes_only_what_has_no_complex_solution() {
    let answer = |clauses: &[&str]| {
        let (problem, cx) = (problem(clauses), &mut Context::default());
        let mut engine = Nullstellensatz::new(Arc::new(problem.clone()));
        run_in_slices(&mut engine, &problem, cx, &Budget::unlimited()).unwrap()
    };
    let lines = ["z x + w y = 0", "u x + y = 0", "x^2 + y^2 > 0"];
    assert_eq!(answer(&[&lines[..], &["z - u w > 0"]].concat()), Some(false));
    assert_eq!(answer(&[&lines[..], &["z + u w > 0"]].concat()), None);
    // Only the square of x − y is in the ideal.
    assert_eq!(answer(&["x^2 + y^2 - 2 = 0", "x y - 1 = 0", "x - y > 0"]), Some(false));
    assert_eq!(answer(&["x^2 + y^2 - 2 = 0", "x y - 1 = 0", "x + y > 0"]), None);
}
