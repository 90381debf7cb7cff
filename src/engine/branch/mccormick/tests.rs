//! Known optima from both sides, and random quadratic systems against MCSAT.

use super::*;
use crate::engine::testing::{reference, run_in_slices};
use crate::formula::testing::{Shape, problem, random_problem};
use crate::number::{Decided, Rational, Relation};
use crate::poly::Var;
use crate::poly::testing::for_seeds;

fn answer(problem: &Problem, budget: &Budget) -> Limited<Option<bool>> {
    let mut engine = McCormick::new(Arc::new(problem.clone()));
    run_in_slices(&mut engine, problem, &mut Context::default(), budget)
}

#[test]
fn the_greatest_sum_of_products_along_a_path_is_a_quarter() -> Limited<()> {
    // Motzkin and Straus: a graph with no triangle has the optimum 1/4 on the simplex.
    let simplex = ["x >= 0", "y >= 0", "z >= 0", "w >= 0", "u >= 0", "x + y + z + w + u <= 1"];
    for (bound, expected) in [(26, false), (24, true)] {
        let goal = format!("100 (x y + y z + z w + w u) > {bound}");
        let problem = problem(&[&simplex[..], &[&goal]].concat());
        assert_eq!(answer(&problem, &Budget::unlimited())?, Some(expected));
    }
    Ok(())
}

#[test]
fn bounded_quadratic_conjunctions_agree_with_mcsat() {
    let mut counts = [0; 2];
    for_seeds(300, |rng, budget| {
        let shape = Shape { vars: rng.u32(2..5), degree: 2, clauses: rng.usize(2..6), width: 1 };
        let mut problem = random_problem(rng, shape, budget)?;
        for var in (0..shape.vars).map(Var) {
            for (relation, end) in [(Relation::Ge, rng.i32(-9..0)), (Relation::Lt, rng.i32(1..9))] {
                let bound = Constraint::bound(var, relation, &Rational::new(end, 3));
                problem.add_clause([Decided::When(bound)]);
            }
        }
        if let Some(found) = answer(&problem, budget)? {
            assert_ne!(reference(&problem, budget)?, Some(!found), "{problem:?}");
            counts[usize::from(found)] += 1;
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count >= 25), "{counts:?}");
}
