//! Virtual substitution against root isolation on the line over a point.

use super::*;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational, Relation};
use crate::poly::testing::{for_seeds, random_poly};
use crate::poly::{PolyStore, Var};
use crate::real::{Constraint, RealSet, Sample, SignTable};

fn all_hold(constraints: &[Constraint], sample: &Sample) -> bool {
    constraints.iter().all(|c| c.holds_at(sample, &Budget::unlimited()).unwrap())
}

#[test]
fn some_candidate_works_exactly_where_there_is_a_solution() {
    let (x, mut counts) = (Var(0), [0; 2]);
    for_seeds(1500, |rng, budget| {
        let (store, mut constraints) = (&mut PolyStore::default(), Vec::new());
        for _ in 0..rng.usize(1..4) {
            let mut poly = random_poly(rng, 3, 3, 4, 1);
            if rng.u32(..4) == 0 {
                poly = poly.mul(&random_poly(rng, 2, 2, 3, 1), budget)?;
            }
            if let Decided::When(constraint) = Constraint::new(poly, Relation::ALL[rng.usize(..6)])
                && is_within_reach(&constraint.poly, x, store, budget)?
            {
                constraints.push(constraint);
            }
        }
        let mut branches = Vec::new();
        let mut all = vec![Candidate::MINUS_INFINITY];
        for constraint in &constraints {
            all.extend(candidates(constraint, x, store, budget)?);
        }
        for candidate in all {
            let results = constraints.iter().map(|c| candidate.substitute(c, x, budget));
            branches.push((results.collect::<Limited<Vec<_>>>()?, candidate.guard));
        }
        for point in 0..16 {
            let mut sample = Sample::default();
            sample.set(Var(1), Rational::from(point % 4 - 1));
            sample.set(Var(2), Rational::from(point / 4 - 2));
            let mut feasible = RealSet::everything();
            for Constraint { poly, relation } in &constraints {
                let solutions = SignTable::new(poly, x, &sample, budget)?.solutions(*relation);
                feasible = feasible.intersection(&solutions, budget)?;
            }
            let works = branches.iter().any(|(results, guard)| {
                all_hold(guard, &sample)
                    && results.iter().all(|cases| cases.iter().any(|c| all_hold(c, &sample)))
            });
            assert_eq!(works, !feasible.is_empty(), "{constraints:?} at {sample:?}");
            counts[usize::from(works)] += 1;
        }
        Ok(())
    });
    assert!(counts.iter().all(|&count| count > 3000), "{counts:?}");
}
