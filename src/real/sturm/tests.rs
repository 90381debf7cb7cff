//! The lecture's values, and root isolation as an oracle.

use std::collections::BTreeMap;

use super::determination::SignDetermination;
use super::*;
use crate::budget::Budget;
use crate::number::{Rational, Relation};
use crate::poly::testing::{for_seeds, poly, random_upoly};
use crate::poly::{Poly, UPoly, Var};
use crate::real::{Sample, real_roots};

fn dense(text: &str) -> UPoly {
    poly(text).to_univariate()
}

fn between(low: Option<i32>, high: Option<i32>, budget: &Budget) -> OpenInterval<'_> {
    OpenInterval { low: low.map(Rational::from), high: high.map(Rational::from), budget }
}

#[test]
fn sturm_counts_a_double_root_once() -> Limited<()> {
    let (f, budget) = (dense("x^4 - 10 x^3 + 32 x^2 - 38 x + 15"), &Budget::unlimited());
    for (low, high, roots) in [(0, 2, 1), (0, 4, 2), (0, 6, 3), (2, 6, 2), (1, 5, 1)] {
        let interval = &mut between(Some(low), Some(high), budget);
        assert_eq!(tarski_query(interval, &UPoly::one(), &f)?, roots);
    }
    Ok(())
}

#[test]
fn the_lectures_tarski_queries() -> Limited<()> {
    let (f, budget) = (dense("x^2 - 1"), &Budget::unlimited());
    let line = &mut between(None, None, budget);
    let queries = ["1", "x + 1", "x^2 + 2 x + 1"].map(|g| tarski_query(line, &dense(g), &f));
    assert_eq!(queries, [Ok(2), Ok(1), Ok(1)]);
    let mut determination = SignDetermination::new(line, f)?;
    determination.add(line, &dense("x + 1"), budget)?;
    assert_eq!(determination.conditions, [(vec![Sign::Zero], 1), (vec![Sign::Positive], 1)]);
    Ok(())
}

#[test]
fn the_lectures_branch_of_the_sturm_tree() -> Limited<()> {
    let (mut sample, budget) = (Sample::default(), &Budget::unlimited());
    sample.set(Var(1), Rational::ONE);
    let branch = &mut Branch::new(Var(0), &sample, budget);
    let f = branch.enter(poly("y x^4 + 2 x^4 + y^2 x^2 + x^2 + 1"))?;
    let sequence = sturm_sequence(branch, f.clone(), f.derivative(Var(0)))?;
    assert_eq!(sequence[2], poly("-y^2 x^2 - x^2 - 2"));
    // The fourth is (−y⁴ − 2y² + 4y + 7)·x, whose content becomes an assumption.
    assert_eq!(sequence[3], poly("x"));
    let content = poly("-y^4 - 2 y^2 + 4 y + 7");
    let divides = |assumed: &Poly| assumed.exact_div(&content, budget).unwrap().is_some();
    assert!(branch.assumptions.iter().any(|assumption| divides(&assumption.poly)));
    assert!(failures(branch, &[(f, Relation::Lt)], budget)?.is_some());
    Ok(())
}

#[test]
fn sign_determination_counts_what_root_isolation_finds() {
    for_seeds(200, |rng, budget| {
        let pool: Vec<_> = (0..6).map(|i| random_upoly(rng, 1 + i % 2, 2)).collect();
        let mut product = |count: usize| {
            (0..count).try_fold(UPoly::one(), |all, _| all.mul(&pool[rng.usize(..6)], budget))
        };
        let (f, others) = (product(6)?, [product(1)?, product(2)?, product(2)?, product(1)?]);
        let [low, high] = [rng.i32(-3..0), rng.i32(0..3)].map(|end| rng.bool().then_some(end));
        let interval = &mut between(low, high, budget);
        let mut expected = BTreeMap::new();
        for root in real_roots(&f, budget)? {
            let side = |end: i32| root.compare_rational(&end.into(), budget).unwrap();
            if low.is_none_or(|low| side(low).is_gt()) && high.is_none_or(|high| side(high).is_lt())
            {
                let mut sample = Sample::default();
                sample.set(Var(0), root);
                let sign = |g| sample.sign(&Poly::from_univariate(Var(0), g), budget).unwrap();
                *expected.entry(Vec::from_iter(others.iter().map(sign))).or_insert(0) += 1;
            }
        }
        let mut determination = SignDetermination::new(interval, f)?;
        others.iter().try_for_each(|g| determination.add(interval, g, budget))?;
        assert_eq!(BTreeMap::from_iter(determination.conditions), expected);
        Ok(())
    });
}
