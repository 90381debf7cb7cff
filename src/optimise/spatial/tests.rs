//! Random programs against the decision procedure, which knows nothing of this search.

use fastrand::Rng;

use super::*;
use crate::engine::testing::reference;
use crate::formula::testing::{Shape, problem, random_problem};
use crate::number::{Decided, FloatInterval, Relation};
use crate::poly::Poly;
use crate::poly::testing::for_seeds;
use crate::real::Constraint;

/// Runs until it is refuted or stuck. `None` if it takes too long.
fn is_refuted(spatial: &mut Spatial, budget: &Budget) -> Limited<Option<bool>> {
    let cx = &mut Context::default();
    budget.attempt(300_000, || {
        loop {
            match spatial.run(cx, budget)? {
                Event::Local(_) => {}
                Event::Refuted => return Ok(true),
                Event::Stuck => return Ok(false),
            }
        }
    })
}

fn bounded(rng: &mut Rng, budget: &Budget) -> Limited<Problem> {
    let (vars, degree) = (rng.u32(2..4), rng.u32(2..4));
    let shape = Shape { vars, degree, clauses: rng.usize(1..4), width: rng.usize(1..3) };
    let mut problem = random_problem(rng, shape, budget)?;
    for var in (0..vars).map(Var) {
        for (relation, end) in [(Relation::Ge, rng.i32(-9..1)), (Relation::Le, rng.i32(1..9))] {
            if rng.u8(..8) > 0 {
                problem.add_clause([Decided::When(Constraint::bound(
                    var,
                    relation,
                    &Rational::new(end, 3),
                ))]);
            }
        }
    }
    Ok(problem)
}

#[test]
fn no_model_is_below_a_floor_or_a_refuted_cutoff() {
    let mut counts = [0; 2];
    for_seeds(200, |rng, budget| {
        let mut problem = bounded(rng, budget)?;
        let objective = problem.fresh_real();
        let goal = Poly::var(Var(0)).mul(&(Poly::var(Var(rng.u32(..2))) - Poly::one()), budget)?;
        problem.add_clause([Constraint::new(Poly::var(objective) - goal, Relation::Eq)]);
        let cutoff = Rational::new(rng.i32(-8..8), 4);
        let mut spatial = Spatial::new(&problem, &[], objective, 0, budget)?;
        spatial.lower_cutoff(cutoff.clone());
        let is_refuted = is_refuted(&mut spatial, budget)? == Some(true);
        if spatial.floor() > f64::NEG_INFINITY {
            let floor =
                Rational::from_f64(spatial.floor()).map_or(cutoff.clone(), |own| own.min(cutoff));
            problem.add_clause([Decided::When(Constraint::bound(objective, Relation::Lt, &floor))]);
            let answer = reference(&problem, budget)?;
            assert_ne!(answer, Some(true), "{problem:?}");
            counts[usize::from(is_refuted)] += usize::from(answer.is_some());
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count >= 30), "{counts:?}");
}

/// The exclusion region of the local minimum that a descent from this point finds.
fn exclusion(clauses: &[&str], start: [f64; 2]) -> Limited<(Spatial, Exclusion)> {
    let (problem, budget) = (problem(clauses), &Budget::unlimited());
    let spatial = Spatial::new(&problem, &[], Var(2), 0, budget)?;
    let (program, mut point) = (spatial.program(), start.to_vec());
    point.resize(program.columns.len(), 0.0);
    let domain = Domain::everything(program, &None);
    let minimum = spatial.local_solver().search(program, &domain, &point, budget)?.unwrap();
    let exclusion = minimum.critical_point(program, budget)?.unwrap().1.unwrap();
    Ok((spatial, exclusion))
}

#[test]
fn no_model_in_an_excluded_box_is_better() -> Limited<()> {
    let budget = &Budget::unlimited();
    for clauses in
        [["z = y - 3 x", "y >= x^3"], ["z = y - 3 x", "y = x^3"], ["z = x^3 - 3 x + y", "y >= 0"]]
    {
        let (spatial, exclusion) = exclusion(&clauses, [1.1, 1.2])?;
        let mut better = problem(&[&clauses[..], &["z < -2"]].concat());
        assert_eq!(reference(&better, budget)?, Some(true));
        // Each has a local minimum at x = 1, and better points from x = −2 down.
        let wide =
            [FloatInterval { low: -2.1, high: 1.0 }, FloatInterval { low: -10.0, high: 1.0 }];
        assert!(!exclusion.covers(&wide, budget)?, "{clauses:?}");
        for (var, [low, high]) in exclusion.neighbourhood(spatial.program(), budget)?.unwrap() {
            better.add_clause([Decided::When(Constraint::bound(var, Relation::Ge, &low))]);
            better.add_clause([Decided::When(Constraint::bound(var, Relation::Le, &high))]);
        }
        assert_eq!(reference(&better, budget)?, Some(false), "{clauses:?}");
    }
    Ok(())
}
