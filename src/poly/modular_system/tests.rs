//! Known counts of solutions, and systems whose first prime misleads.

use super::*;
use crate::poly::Ideal;
use crate::poly::testing::{for_seeds, poly, random_poly};

/// The number of solutions found under interruptions, and whether they are proved to be all.
fn counted(texts: &[&str], vars: usize) -> Option<(usize, bool)> {
    let (system, budget) = (Vec::from_iter(texts.iter().map(|t| poly(t))), &Budget::unlimited());
    let mut representer = Representer::new(system, vars);
    let mut runs =
        (1u64..).map(|n| budget.attempt(20 * n.pow(3), || representer.run(budget)).unwrap());
    let found = runs.find_map(|ended| ended)??;
    Some((found.modulus.degree(), representer.proves(&found, budget).unwrap()))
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
fn multiple_solutions_are_found_once() {
    assert_eq!(counted(&["x^4 - 4 x^2 + 4", "y^2 - 2 x y + x^2", "z^2"], 3), Some((2, true)));
    // The origin has multiplicity 4, and no one form generates its algebra.
    assert_eq!(counted(&["x^4 - 2 x^2", "y^3 - y^2 - x^2"], 2), Some((8, true)));
}

#[test]
fn the_points_of_another_system_are_refused() -> Limited<()> {
    let (budget, system) = (&Budget::unlimited(), ["x^2 - 2", "y^2 - x"].map(poly));
    let found = Representer::new(system.to_vec(), 2).run(budget)?.unwrap();
    assert!(found.solves(&system, budget)?);
    assert!(!found.solves(&["x^2 - 2", "y^2 + x"].map(poly), budget)?);
    Ok(())
}

#[test]
fn no_solution_and_infinitely_many() {
    assert_eq!(counted(&["x y - 1", "x"], 2), Some((0, true)));
    assert_eq!(counted(&["x y - 1", "x^2 y - x"], 2), None);
}

#[test]
fn a_solution_that_the_first_prime_loses_is_not_taken_for_absent() {
    let lost = format!("{} x y - 1", Field::medium().prime);
    assert_eq!(counted(&[&lost, "x - 1"], 2), Some((0, false)));
}

/// The count by primes must see through any number of primes that lose a solution.
#[test]
fn the_height_bound_exceeds_every_denominator() {
    let primes = std::iter::successors(Some(Field::medium()), |field| Some(field.next()));
    let product = primes.take(12).fold(Integer::ONE, |all, field| all * Integer::from(field.prime));
    let system = [format!("{product} x^2 - {product} x - x + 1"), "y - x^2".into()];
    let representer = Representer::new(system.iter().map(|text| poly(text)).collect(), 2);
    assert!(representer.system.height_bound() > 2.0 * product.bits() as f64);
    assert_eq!(counted(&[&system[0], &system[1]], 2), Some((1, false)));
}

#[test]
fn random_systems_have_as_many_solutions_as_a_basis_over_the_rationals_counts() {
    let mut finite = 0;
    for_seeds(150, |rng, budget| {
        let system = Vec::from_iter((0..3).map(|_| random_poly(rng, 3, 2, 3, 2)));
        let ideal = Ideal::new(&system, 3, budget)?;
        let mut representer = Representer::new(system, 3);
        let found = representer.run(budget)?;
        assert_eq!(found.is_some(), ideal.is_zero_dimensional());
        if let Some(found) = found {
            let variables = [0, 1, 2].map(|var| Poly::var(Var(var)));
            let distinct = ideal.radical(budget)?.0.relations(&variables, budget)?.zeros;
            assert_eq!(found.modulus.degree(), distinct);
            assert!(representer.proves(&found, budget)?);
            finite += usize::from(distinct > 0);
        }
        Ok(())
    });
    assert!(finite > 30);
}
