//! Planted solutions: simple, tangent, on shared faces and in three dimensions.

use super::*;
use crate::number::Rational;
use crate::poly::testing::{for_seeds, poly, random_poly};

fn solve(polys: &[Poly], vars: usize, budget: &Budget) -> Limited<Solutions> {
    super::solve(&Cases::of_equations(polys, vars), budget)
}

fn points(solutions: Solutions) -> Vec<Vec<f64>> {
    let value = |(_, value): (Var, &Algebraic)| value.to_f64(&Budget::unlimited()).unwrap();
    solutions.ok().unwrap().iter().map(|s| s.point.iter().map(value).collect()).collect()
}

fn solved(texts: &[&str], vars: usize) -> Solutions {
    solve(&Vec::from_iter(texts.iter().map(|text| poly(text))), vars, &Budget::unlimited()).unwrap()
}

fn piece(vertices: &[&[i32]], texts: &[&str]) -> Piece {
    let vertices = Vec::from_iter(vertices.iter().map(|v| v.iter().map(|&c| c.into()).collect()));
    Piece {
        simplex: Simplex::new(&vertices).unwrap(),
        polys: texts.iter().map(|t| poly(t)).collect(),
    }
}

#[test]
fn a_sheared_grid_with_tangencies_is_recovered() {
    for_seeds(120, |rng, budget| {
        let vars = rng.usize(2..=3);
        let (mut system, mut expected) = (Vec::<Poly>::new(), vec![Sample::default()]);
        for var in (0..vars as u32).map(Var) {
            // The variable is one of two numbers plus a polynomial in those before it.
            let shift = if var.0 == 0 { Poly::zero() } else { random_poly(rng, var.0, 2, 2, 1) };
            let offsets = [rng.i32(-3..0), rng.i32(0..3)].map(|c| &shift + Poly::constant(c));
            let [a, b] = offsets.each_ref().map(|offset| Poly::var(var) - offset);
            let equation = a.pow(rng.u32(1..=2), budget)?.mul(&b, budget)?;
            system
                .push(system.iter().fold(equation, |sum, p| sum + p.scale(&rng.i32(1..3).into())));
            let extend = |point: &Sample, offset: &Poly| {
                let mut longer = point.clone();
                longer.set(var, offset.evaluate(|v| point.rational(v).unwrap(), budget).unwrap());
                longer
            };
            expected = expected.iter().flat_map(|p| offsets.iter().map(|o| extend(p, o))).collect();
        }
        // The other order of variables is not triangular.
        let flip = |var: Var| Var(vars as u32 - 1 - var.0);
        let system: Vec<_> = system.iter().map(|p| p.rename(flip)).collect();
        let exact =
            |p: &Sample| Vec::from_iter(p.iter().map(|(_, v)| v.as_rational().unwrap().clone()));
        let mut expected: Vec<Vec<_>> =
            expected.iter().map(|p| exact(p).into_iter().rev().collect()).collect();
        expected.sort();
        let found = solve(&system, vars, budget)?.ok().unwrap();
        assert_eq!(Vec::from_iter(found.iter().map(|s| exact(&s.point))), expected);
        Ok(())
    });
}

#[test]
fn random_curves_meet_where_lifting_says_and_boxes_are_disjoint() {
    for_seeds(150, |rng, budget| {
        let [p, q] = [(); 2].map(|()| random_poly(rng, 2, 3, 6, 3));
        let resultant = p.resultant(&q, Var(1), budget)?;
        if resultant.is_zero()
            || !p.leading_coefficient(Var(1)).is_constant()
            || !p.contains(Var(1))
        {
            return Ok(());
        }
        let mut count = 0;
        for x in real_roots(&resultant.to_univariate(), budget)? {
            let mut point = Sample::default();
            point.set(Var(0), x);
            for y in point.roots(&p, Var(1), budget)?.unwrap() {
                point.set(Var(1), y);
                count += usize::from(point.sign(&q, budget)?.is_zero());
            }
        }
        let found = solve(&[p.clone(), q.clone()], 2, budget)?.ok().unwrap();
        assert_eq!(found.len(), count);
        let boxes = Grid { precision: &Rational::from(5), budget }.boxes(&found)?;
        for (i, Solution { point, .. }) in found.iter().enumerate() {
            assert!(point.sign(&p, budget)?.is_zero() && point.sign(&q, budget)?.is_zero());
            let within = |((_, value), [low, high]): ((Var, &Algebraic), &Bounds)| {
                value.compare_rational(low, budget).unwrap().is_ge()
                    && value.compare_rational(high, budget).unwrap().is_le()
            };
            let holders = (0..boxes.len()).filter(|&j| point.iter().zip(&boxes[j]).all(within));
            assert_eq!(Vec::from_iter(holders), [i]);
        }
        Ok(())
    });
}

#[test]
fn multiplicities_of_the_lecture_polynomial() {
    let found = solved(&["x^4 - 10 x^3 + 32 x^2 - 38 x + 15"], 1);
    let multiplicities = found.as_ref().ok().unwrap().iter().map(|s| s.multiplicity.unwrap());
    assert_eq!(Vec::from_iter(multiplicities), [2, 1, 1]);
    assert_eq!(points(found), [[1.0], [3.0], [5.0]]);
}

#[test]
fn only_real_solutions_count_as_infinitely_many() {
    assert_eq!(points(solved(&["x^2 + y^2"], 2)), [[0.0, 0.0]]);
    assert_eq!(points(solved(&["x^4 - 4 x^2 + 4 + y^2"], 2)).len(), 2);
    assert_eq!(points(solved(&["x^2 + y^2 + z^2 - 1", "z - 1"], 3)), [[0.0, 0.0, 1.0]]);
    assert!(points(solved(&["x^2 + y^2 + 1"], 2)).is_empty());
    assert!(points(solved(&["x - y", "x - y - 1"], 2)).is_empty());
    for system in [&["x^2 + y^2 - 1"][..], &["x y", "x y - x"], &["x - 1"], &["0"]] {
        assert!(solved(system, 2).is_err(), "{system:?}");
    }
}

#[test]
fn a_zero_on_a_shared_face_is_reported_once() {
    let budget = &Budget::unlimited();
    // The face is x = y. The zero has x = y = z = 1/√20, and is a tangency in the second cell.
    let [a, b, c]: [&[i32]; 3] = [&[0, 0, 0], &[1, 1, 0], &[0, 0, 1]];
    let pieces = [
        piece(&[a, b, c, &[1, 0, 0]], &["20 x y - 1", "x - z", "y - z"]),
        piece(&[a, b, c, &[0, 1, 0]], &["20 x y - 1", "x - z", "10 x^2 + 10 y^2 - 1"]),
    ];
    let found = solve_piecewise(&pieces, 3, &|_| {}, budget).unwrap().ok().unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|s| &s.cells[..])), [[0, 1]]);
    let grid = Grid { precision: &Rational::new(1, 1000), budget };
    let bounds = grid.barycentric(&found[0].point, &pieces[0].simplex).unwrap();
    let expected = [[552, 553], [223, 224], [223, 224], [0, 0]];
    assert_eq!(bounds, expected.map(|ends| ends.map(|end| Rational::new(end, 1000))));
}

#[test]
fn a_curve_of_zeros_matters_only_inside_its_cell() {
    let solved = |text| {
        let pieces = [piece(&[&[0, 0], &[1, 0], &[0, 1]], &[text, text])];
        solve_piecewise(&pieces, 2, &|_| {}, &Budget::unlimited()).unwrap()
    };
    assert!(points(solved("x + y - 2")).is_empty());
    assert_eq!(points(solved("x + y")), [[0.0, 0.0]]);
    assert_eq!(solved("x + y - 1").err().unwrap().cell, Some(0));
}
