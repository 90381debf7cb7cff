//! Times the kernel on polynomials like those that projection produces.
//!
//!     cargo bench --features internals --bench kernel -- [FILTER] > kernel.jsonl
//!
//! Each line of the output has one case: its inputs, its least time, and a summary of its result.
//! scripts/flint_kernel.py runs the same inputs through FLINT.

use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use realsat::internals::testing::{poly, random_integer, random_poly};
use realsat::internals::{Budget, Limited, Monomial, Poly, Var, real_roots};
use serde_json::json;

const X: Var = Var(0);
const Y: Var = Var(1);
const Z: Var = Var(2);

/// All terms up to a total degree.
fn dense(rng: &mut Rng, vars: u32, degree: u32, bits: usize) -> Poly {
    let mut monomials = vec![Monomial::one()];
    for var in (0..vars).map(Var) {
        let raised = |m: Monomial| {
            (0..=degree - m.total_degree()).map(move |e| m.mul(&Monomial::power(var, e)))
        };
        monomials = monomials.into_iter().flat_map(raised).collect();
    }
    Poly::from_terms(monomials.into_iter().map(|m| (m, random_integer(rng, bits))))
}

type Case = (&'static str, &'static str, Vec<Poly>);

fn cases(budget: &Budget) -> Limited<Vec<Case>> {
    let rng = &mut Rng::with_seed(1);
    let mut random = |vars, degree, bits| [(); 3].map(|()| dense(rng, vars, degree, bits));
    let [curves4, curves8, curves12] = [4, 8, 12].map(|degree| random(2, degree, 16));
    let [surfaces2, surfaces3, surfaces5] = [2, 3, 5].map(|degree| random(3, degree, 8));
    let (solids, wide) = (random(4, 3, 8), random(2, 6, 200));
    let sparse = [(); 3].map(|()| random_poly(rng, 6, 4, 12, 8) + poly("v^3 + u v^2 + 1"));
    let pair = |polys: &[Poly; 3]| polys[..2].to_vec();
    let meet = |polys: &[Poly; 3], var| polys[0].resultant(&polys[1], var, budget);
    let [meet4, meet8, meet12] = [meet(&curves4, Y)?, meet(&curves8, Y)?, meet(&curves12, Y)?];
    // Two levels down, the discriminant of a resultant has repeated factors, and shares factors
    // with the resultant of two resultants.
    let twice = |[p, q, r]: &[Poly; 3]| {
        let [a, b, c] = [(p, q), (p, r), (q, r)].map(|(p, q)| p.resultant(q, Z, budget));
        let (a, b, c) = (a?, b?, c?);
        Ok([a.discriminant(Y, budget)?, a.resultant(&b, Y, budget)?, a.resultant(&c, Y, budget)?])
    };
    let ([fold2, left2, right2], [fold3, left3, right3]) = (twice(&surfaces2)?, twice(&surfaces3)?);
    // Reducible inputs pass their common factor on.
    let sharing = |[p, q, r]: &[Poly; 3]| Ok(vec![p.mul(r, budget)?, q.mul(r, budget)?]);
    let powers = |[p, q, _]: &[Poly; 3]| Ok(vec![p.pow(2, budget)?.mul(q, budget)?]);
    let chebyshev = (1..80).try_fold([Poly::one(), poly("x")], |[before, last], _| {
        let next = last.mul(&poly("2 x"), budget)? - before;
        Ok([last, next])
    })?;
    let solid_meet = [&solids[1], &solids[2]].map(|q| solids[0].resultant(q, Var(3), budget));
    Ok(vec![
        ("resultant", "2 variables, degree 4", pair(&curves4)),
        ("resultant", "2 variables, degree 12", pair(&curves12)),
        ("resultant", "2 variables, degree 6, 200 bits", pair(&wide)),
        ("resultant", "3 variables, degree 2", pair(&surfaces2)),
        ("resultant", "3 variables, degree 5", pair(&surfaces5)),
        ("resultant", "4 variables, degree 3", pair(&solids)),
        ("resultant", "6 variables, sparse", pair(&sparse)),
        ("gcd", "coprime resultants, degrees 64 and 144", vec![meet8.clone(), meet12.clone()]),
        ("gcd", "iterated resultants, degree 16", vec![left2.clone(), right2]),
        ("gcd", "iterated resultants, degree 81", vec![left3.clone(), right3]),
        ("gcd", "coprime resultants, 3 variables", solid_meet.into_iter().collect::<Limited<_>>()?),
        ("gcd", "2 variables, degree 16", sharing(&curves8)?),
        ("gcd", "3 variables, degree 10", sharing(&surfaces5)?),
        ("gcd", "6 variables, sparse", sharing(&sparse)?),
        ("factor", "resultant, degree 16", vec![meet4.clone()]),
        ("factor", "resultant, degree 144", vec![meet12.clone()]),
        ("factor", "iterated resultant, degree 16", vec![left2]),
        ("factor", "iterated resultant, degree 81", vec![left3]),
        ("factor", "discriminant of a resultant, degree 12", vec![fold2]),
        ("factor", "discriminant of a resultant, degree 72", vec![fold3.clone()]),
        ("squarefree", "2 variables, degree 24", powers(&curves8)?),
        ("squarefree", "3 variables, degree 9", powers(&surfaces3)?),
        ("roots", "resultant, degree 16", vec![meet4]),
        ("roots", "resultant, degree 144", vec![meet12]),
        ("roots", "discriminant of a resultant, degree 72", vec![fold3]),
        ("roots", "Chebyshev, degree 80", chebyshev[1..].to_vec()),
        ("roots", "Mignotte, degree 64", vec![poly("x^64 - 20000 x^2 + 400 x - 2")]),
    ])
}

/// The number of terms, factors or real roots in the result.
fn run(operation: &str, inputs: &[Poly], budget: &Budget) -> Limited<usize> {
    let p = &inputs[0];
    Ok(match operation {
        "resultant" => {
            let highest = p.variables().pop().expect("a variable");
            p.resultant(&inputs[1], highest, budget)?.terms().len()
        }
        "gcd" => p.gcd(&inputs[1], budget)?.terms().len(),
        "factor" => {
            let parts = p.to_univariate().squarefree_factors(budget)?;
            let counts = parts.iter().map(|part| Ok(part.0.irreducible_factors(budget)?.len()));
            counts.sum::<Limited<_>>()?
        }
        "squarefree" => p.factor(budget)?.factors.len(),
        _ => real_roots(&p.to_univariate(), budget)?.len(),
    })
}

fn main() {
    let filter = std::env::args().skip(1).find(|a| !a.starts_with('-')).unwrap_or_default();
    let budget = &Budget::unlimited();
    for (operation, name, inputs) in cases(budget).expect("no limit") {
        if !format!("{operation} {name}").contains(&filter) {
            continue;
        }
        let (start, mut least, mut runs, mut summary) = (Instant::now(), Duration::MAX, 0, 0);
        while runs < 5 || start.elapsed() < Duration::from_millis(300) {
            let before = Instant::now();
            summary = run(operation, black_box(&inputs), budget).expect("no limit");
            (least, runs) = (least.min(before.elapsed()), runs + 1);
        }
        let vars = inputs.iter().flat_map(Poly::variables).max().unwrap_or(X).0;
        let terms = |poly: &Poly| {
            let exponents = |m: &Monomial| Vec::from_iter((0..=vars).map(|v| m.degree(Var(v))));
            Vec::from_iter(poly.terms().iter().map(|(m, c)| json!([exponents(m), c.to_string()])))
        };
        let line = json!({
            "version": 1,
            "operation": operation,
            "name": name,
            "seconds": least.as_secs_f64(),
            "summary": summary,
            "inputs": Vec::from_iter(inputs.iter().map(terms)),
        });
        println!("{line}");
    }
}
