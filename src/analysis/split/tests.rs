//! The parts cover the input exactly once, as evaluation on a grid shows.

use fastrand::Rng;

use super::*;
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::term::{Assignment, Sort};

fn random(terms: &mut Terms, rng: &mut Rng, leaves: &[Term; 4], sort: Sort, depth: u32) -> Term {
    use Sort::{Bool, Real};
    let compare = Op::Compare(Relation::ALL[rng.usize(..6)]);
    let (op, sorts): (_, &[_]) = match (sort, if depth == 0 { rng.u32(..3) } else { rng.u32(..9) })
    {
        (Bool, 0) => return leaves[2 + rng.usize(..2)],
        (Real, 0 | 1) => return leaves[rng.usize(..2)],
        (Real, 2) => return terms.number(rng.i32(-2..3)),
        (Bool, 1 | 2) => {
            let sides = [leaves[rng.usize(..2)], terms.number(rng.i32(-2..3))];
            return terms.apply(compare, &sides);
        }
        (Bool, 3 | 4) => (compare, &[Real, Real]),
        (Bool, 5) => (Op::Or, &[Bool, Bool, Bool]),
        (Bool, 6) => (Op::And, &[Bool, Bool]),
        (Bool, 7) if rng.bool() => (Op::Iff, &[Bool, Bool]),
        (Bool, 7) => (Op::Not, &[Bool]),
        (Real, 3 | 4) => (Op::Mul, &[Real, Real]),
        (Real, 5 | 6) => (Op::Add, &[Real, Real]),
        (Real, 7) => (Op::Div, &[Real, Real]),
        _ => (Op::Ite, &[Bool, sort, sort]),
    };
    let args =
        Vec::from_iter(sorts.iter().map(|&sort| random(terms, rng, leaves, sort, depth - 1)));
    terms.apply(op, &args)
}

#[test]
fn each_model_lies_in_one_part_and_nothing_else_in_any() -> Limited<()> {
    let (budget, mut models, mut full) = (Budget::unlimited(), 0, 0);
    for seed in 0..300 {
        let (rng, terms) = (&mut Rng::with_seed(seed), &mut Terms::default());
        let leaves =
            [Sort::Real, Sort::Real, Sort::Bool, Sort::Bool].map(|sort| terms.variable(sort));
        let input = [(); 3].map(|()| random(terms, rng, &leaves, Sort::Bool, 3));
        let count = rng.usize(1..10);
        let parts = split(terms, &input, count, if seed % 2 == 0 { 0 } else { 200_000 }, &budget)?;
        assert!((1..=count).contains(&parts.len()));
        full += usize::from(count > 2 && parts.len() == count);
        for _ in 0..150 {
            let mut point =
                Assignment { booleans: vec![rng.bool(), rng.bool()], ..Assignment::default() };
            (0..2).for_each(|var| {
                point.reals.set(Var(var), Rational::new(rng.i32(-4..5), rng.i32(1..3)))
            });
            for dividend in -2..3 {
                let [dividend, value] = [dividend, rng.i32(-2..3)].map(Rational::from);
                let table = point.tables.entry(crate::term::Partial::Division).or_default();
                table.insert(vec![dividend.into()], value.into(), &budget).unwrap();
            }
            let holds = |part: &[Term]| point.check(terms, part, &budget).unwrap().is_some();
            let expected = usize::from(holds(&input));
            assert_eq!(
                parts.iter().filter(|part| holds(part)).count(),
                expected,
                "seed {seed}: {point:?}"
            );
            models += expected;
        }
    }
    assert!(models > 3000 && full > 100, "{models} models, {full} full splits");
    Ok(())
}
