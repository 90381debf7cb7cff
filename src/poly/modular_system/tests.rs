//! Known counts of solutions, and systems whose first prime misleads.

use super::*;
use crate::poly::testing::poly;

/// The number of solutions found under interruptions, and whether they are proved to be all.
fn counted(texts: &[&str], vars: usize) -> Option<(usize, bool)> {
    let (system, budget) = (Vec::from_iter(texts.iter().map(|t| poly(t))), &Budget::unlimited());
    let mut representer = Representer::new(system.clone(), vars);
    let mut runs = (1..).map(|n| budget.attempt(20 * n, || representer.run(budget)).unwrap());
    let found = runs.find_map(|ended| ended)??;
    Some((found.modulus.degree(), found.is_exact(&system, budget).unwrap()))
}

#[test]
fn katsura_3_reaches_bezouts_bound() {
    let system = [
        "x + 2 y + 2 z + 2 w - 1",
        "x^2 + 2 y^2 + 2 z^2 + 2 w^2 - x",
        "2 x y + 2 y z + 2 z w - y",
        "2 x z + y^2 + 2 y w - z",
    ];
    assert_eq!(counted(&system, 4), Some((8, true)));
}

#[test]
fn cyclic_5_has_solutions_at_infinity_and_no_separating_variable() {
    let system = [
        "x + y + z + w + u",
        "x y + y z + z w + w u + u x",
        "x y z + y z w + z w u + w u x + u x y",
        "x y z w + y z w u + z w u x + w u x y + u x y z",
        "x y z w u - 1",
    ];
    assert_eq!(counted(&system, 5), Some((70, true)));
}

#[test]
fn multiple_solutions_are_found_once_and_not_proved_to_be_all() {
    assert_eq!(counted(&["x^4 - 4 x^2 + 4", "y^2 - 2 x y + x^2", "z^2"], 3), Some((2, false)));
}

#[test]
fn the_points_of_another_system_are_refused() -> Limited<()> {
    let (budget, system) = (&Budget::unlimited(), ["x^2 - 2", "y^2 - x"].map(poly));
    let found = Representer::new(system.to_vec(), 2).run(budget)?.unwrap();
    assert!(found.is_exact(&system, budget)?);
    assert!(!found.is_exact(&["x^2 - 2", "y^2 + x"].map(poly), budget)?);
    Ok(())
}

#[test]
fn no_solution_and_infinitely_many() {
    assert_eq!(counted(&["x y - 1", "x"], 2), Some((0, true)));
    assert_eq!(counted(&["x y - 1", "x^2 y - x"], 2), None);
}

#[test]
fn a_solution_that_the_first_prime_loses_is_not_taken_for_absent() {
    let lost = format!("{} x y - 1", Field::LARGE.prime);
    assert_eq!(counted(&[&lost, "x - 1"], 2), Some((0, false)));
}
