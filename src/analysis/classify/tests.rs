//! The paper's three examples, against root isolation.

use super::*;
use crate::number::Rational;
use crate::poly::testing::{for_seeds, poly};
use crate::real::real_roots;

const X: Var = Var(0);

fn run(text: &str, ends: [Option<i32>; 2], prune: bool) -> (Poly, Span, Classification) {
    let (poly, span) = (poly(text), Span(ends.map(|end| end.map(Rational::from))));
    let task = Task { poly: &poly, var: X, span: &span, prune, progress: &|_| {} };
    let found = classify(&task, &Budget::unlimited()).unwrap();
    (poly, span, found)
}

fn isolated_class(poly: &Poly, span: &Span, point: &Sample, budget: &Budget) -> Limited<Vec<u32>> {
    let line = point.rational_line(poly, X, budget)?.expect("a rational point");
    let mut class = Vec::new();
    for (factor, multiplicity) in line.squarefree_factors(budget)? {
        for root in real_roots(&factor, budget)? {
            let [low, high] = [0, 1]
                .map(|i| span.0[i].as_ref().map(|end| root.compare_rational(end, budget).unwrap()));
            if low.is_none_or(|o| o.is_gt()) && high.is_none_or(|o| o.is_lt()) {
                class.push(multiplicity);
            }
        }
    }
    class.sort_unstable();
    Ok(class)
}

fn classes_at(found: &Classification, point: &Sample, budget: &Budget) -> Vec<Vec<u32>> {
    let link = |link: &Link| {
        let signs = Vec::from_iter(found.tree.factored(link.node).map(|product| {
            let power = |&(factor, n): &(&Poly, u32)| point.sign(factor, budget).unwrap().pow(n);
            product.factors.iter().map(power).fold(product.sign, |all, one| all * one)
        }));
        found.cases(link).iter().any(|case| case.iter().all(|&(at, r)| r.holds(signs[at])))
    };
    let holds = |class: &&Class| class.chains.iter().any(|chain| chain.iter().all(link));
    found.classes.iter().filter(holds).map(|class| class.multiplicities.clone()).collect()
}

/// Random parameters. The coefficients of x⁰, x¹, … are then moved, as far as they are parameters,
/// to plant a root of that multiplicity.
fn check(text: &str, ends: [Option<i32>; 2], expected: &[&[u32]]) {
    for prune in [true, false] {
        let (poly, span, found) = run(text, ends, prune);
        if prune {
            assert_eq!(
                Vec::from_iter(found.classes.iter().map(|c| &c.multiplicities[..])),
                expected
            );
        }
        let parameters = &poly.variables()[1..];
        for_seeds(400, |rng, budget| {
            let mut point = Sample::default();
            parameters.iter().for_each(|&var| point.set(var, Rational::from(rng.i32(-6..=6))));
            let root = Rational::new(rng.i32(-6..=6), rng.i32(1..=3));
            for order in (0..rng.usize(0..=parameters.len())).rev() {
                let var = parameters[parameters.len() - 1 - order];
                let derivative = (0..order).fold(poly.clone(), |p, _| p.derivative(X));
                point.set(X, root.clone());
                let value = point.roots(&derivative, var, budget)?.unwrap().remove(0);
                point.set(var, value);
            }
            let conditions = found.tree.initial_conditions();
            if conditions.iter().all(|c| !point.sign(c, budget).unwrap().is_zero()) {
                let class = isolated_class(&poly, &span, &point, budget)?;
                assert_eq!(classes_at(&found, &point, budget), [class], "{text} at {point:?}");
            }
            Ok(())
        });
        for class in found.classes.iter().filter(|_| prune) {
            let (witness, budget) = (class.witness.as_ref().unwrap(), &Budget::unlimited());
            assert_eq!(classes_at(&found, witness, budget), [&class.multiplicities[..]]);
            assert_eq!(
                isolated_class(&poly, &span, witness, budget).unwrap(),
                class.multiplicities
            );
        }
    }
}

#[test]
fn the_cubic() {
    check("x^3 + a x + b", [Some(0), Some(2)], &[&[], &[1], &[2], &[1, 1]]);
}

#[test]
fn the_quartic_has_the_class_that_the_paper_omits() {
    check("x^4 + a x + b", [None, Some(-1)], &[&[], &[1], &[2], &[1, 1]]);
    let (_, _, found) = run("x^4 + a x + b", [None, Some(-1)], true);
    let mut point = Sample::default();
    point.set(Var(6), Rational::from(32));
    point.set(Var(7), Rational::from(48));
    assert_eq!(classes_at(&found, &point, &Budget::unlimited()), [[2]]);
}

#[test]
fn the_quintic() {
    let classes: [&[u32]; 7] = [&[], &[1], &[2], &[3], &[1, 1], &[1, 2], &[1, 1, 1]];
    check("x^5 + a x^2 + b x + c", [Some(0), None], &classes);
}

#[test]
fn the_general_quartic_on_an_interval_has_every_class() {
    let classes: [&[u32]; 12] = [
        &[],
        &[1],
        &[2],
        &[3],
        &[4],
        &[1, 1],
        &[1, 2],
        &[1, 3],
        &[2, 2],
        &[1, 1, 1],
        &[1, 1, 2],
        &[1, 1, 1, 1],
    ];
    check("x^4 + a x^3 + b x^2 + c x + d", [Some(0), Some(1)], &classes);
}

#[test]
fn the_whole_line_and_a_root_fixed_at_an_end() {
    check("x^3 + a x + b", [None, None], &[&[1], &[3], &[1, 2], &[1, 1, 1]]);
    let (_, _, found) = run("x^3 + a x", [Some(0), None], true);
    assert_eq!(Vec::from_iter(found.classes.iter().map(|c| c.multiplicities.len())), [0, 1]);
}
