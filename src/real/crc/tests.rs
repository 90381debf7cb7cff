//! The paper's values, and root isolation as an oracle.

use super::sequence::Sequence;
use super::*;
use crate::budget::Budget;
use crate::number::{Rational, Relation, Sign};
use crate::poly::testing::{for_seeds, poly, random_poly};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Sample, SignTable};

const X: Var = Var(0);

fn span(low: Option<i32>, high: Option<i32>) -> Span {
    Span([low, high].map(|end| end.map(Rational::from)))
}

fn product(factors: &[&str]) -> Poly {
    factors.iter().fold(Poly::one(), |all, f| all.mul(&poly(f), &Budget::unlimited()).unwrap())
}

fn expanded(sequence: &Sequence) -> Vec<Poly> {
    let times = |all: Poly, part| all.mul(part, &Budget::unlimited()).unwrap();
    sequence.discriminants.iter().map(|parts| parts.iter().fold(Poly::one(), times)).collect()
}

#[test]
fn an_even_polynomial_has_the_same_sequence_at_half_the_degree() {
    for_seeds(100, |rng, budget| {
        let half = random_poly(rng, 2, 4, 6, 3) + poly("x");
        let even = half.substitute(X, &poly("x^2"), budget)?;
        if even.contains(X) {
            let [short, long] =
                [Sequence::of_even, Sequence::new].map(|new| new(even.clone(), X, budget));
            assert_eq!(expanded(&short?), expanded(&long?), "{even:?}");
        }
        Ok(())
    });
}

#[test]
fn the_sequence_of_the_cubic() {
    let cubic = poly("x^3 + a x + b");
    let tree = Tree::new(&cubic, X, &span(Some(0), Some(2)), &Budget::unlimited()).unwrap();
    let sequence = &tree.nodes[0].sequence;
    assert_eq!(sequence.poly, poly("b x^6 + 2 a x^4 + 3 b x^4 + 4 a x^2 + 3 b x^2 + 2 a + b + 8"));
    let (q, d) = ("2 a^3 + a^2 b + 6 a b + 9 b^2", "4 a^3 + 27 b^2");
    let expected = [
        product(&[]),
        product(&["-b", "2 a + 3 b"]),
        product(&["-a^2 b", "2 a + 3 b"]),
        product(&["a^2 b", q]),
        product(&["-b", q, d]),
        product(&["-b", "2 a + b + 8", d, d]),
    ];
    assert_eq!(expanded(sequence), expected);
    assert_eq!(tree.initial_conditions(), [poly("b"), poly("2 a + b + 8")]);
}

#[test]
fn the_sequence_of_the_quintic() {
    let quintic = poly("x^5 + a x^2 + b x + c");
    let tree = Tree::new(&quintic, X, &span(Some(0), None), &Budget::unlimited()).unwrap();
    let sequence = &tree.nodes[0].sequence;
    assert_eq!(sequence.poly, poly("x^10 + a x^4 + b x^2 + c"));
    assert!(expanded(sequence)[1..5].iter().all(Poly::is_zero));
    let seventh = product(&["-a^3", "27 a^4 + 300 a b c - 160 b^3"]);
    assert_eq!(expanded(sequence)[5..7], [poly("-a^5"), seventh]);
}

#[test]
fn lists_are_condensed_as_in_the_paper() {
    let lists = Sign::ALL.map(|sign| vec![Sign::Positive, Sign::Zero, sign, Sign::Positive]);
    let text = |lists: &[Vec<Sign>]| {
        let condensed = condense(lists, &Budget::unlimited()).unwrap();
        Vec::from_iter(condensed.concat().iter().map(SignSet::to_string)).join(" ")
    };
    assert_eq!(text(&lists), "1 0 * 1");
    assert_eq!(text(&lists[1..]), "1 0 0+ 1");
    assert_eq!(text(&lists[..2]), "1 0 0- 1");
}

#[test]
fn elimination_agrees_with_root_isolation() {
    for_seeds(300, |rng, budget| {
        let p = random_poly(rng, 3, 3, 5, 1);
        let low = Rational::new(rng.i32(-2..2), rng.i32(1..3));
        let high = &low + Rational::from(rng.i32(1..3));
        let span = Span([low, high].map(|end| (rng.u32(0..4) > 0).then_some(end)));
        let relation = Relation::ALL[rng.usize(0..6)];
        let cases = eliminate(&p, relation, X, &span, budget)?;
        for _ in 0..12 {
            let mut point = Sample::default();
            (1..3).for_each(|var| point.set(Var(var), Rational::from(rng.i32(-2..=2))));
            let mut set = SignTable::new(&p, X, &point, budget)?.solutions(relation);
            for (side, end) in span.0.iter().enumerate() {
                if let Some(end) = end {
                    let ray = [Algebraic::from(end.clone())];
                    let ray = crate::real::RealSet::of_regions(&ray, |r| r == 2 - 2 * side);
                    set = set.intersection(&ray, budget)?;
                }
            }
            let holds = |case: &Vec<crate::real::Constraint>| {
                case.iter().all(|c| c.holds_at(&point, budget).unwrap())
            };
            assert_eq!(cases.iter().any(holds), !set.is_empty(), "{p:?} {relation} 0 on {span:?}");
            let line = p.substitute_values(|var| point.rational(var), budget)?;
            if !line.is_zero() {
                assert_eq!(signs_taken(&line, X, &span, budget)?.meets(relation), !set.is_empty());
            }
        }
        Ok(())
    });
}
