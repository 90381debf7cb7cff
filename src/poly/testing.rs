//! Seeded random polynomials, and a terse notation for fixed ones, for the tests of every layer.

use fastrand::Rng;

use super::{Monomial, Poly, UPoly, Var};
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Runs a property once for each seed. A failure prints its seed.
///
/// `REALSAT_SEEDS=FIRST..END` gives other seeds, for a long hunt or to repeat one case.
pub fn for_seeds(count: u64, mut property: impl FnMut(&mut Rng, &Budget) -> Limited<()>) {
    struct Case(u64);
    impl Drop for Case {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("failed with seed {}", self.0);
            }
        }
    }
    let chosen = std::env::var("REALSAT_SEEDS").ok().map(|text| {
        let ends = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
        ends.expect("REALSAT_SEEDS has the form FIRST..END")
    });
    for seed in chosen.clone().unwrap_or(0..count) {
        if chosen.is_some() && seed.is_multiple_of(1000) {
            println!("{} is at seed {seed}", std::thread::current().name().unwrap_or("a test"));
        }
        let _case = Case(seed);
        property(&mut Rng::with_seed(seed), &Budget::unlimited()).expect("the budget is unlimited");
    }
}

/// A nonzero integer of magnitude at most `2^bits`.
pub fn random_integer(rng: &mut Rng, bits: usize) -> Integer {
    let magnitude = (0..bits).fold(Integer::ZERO, |n, _| (&n << 1) + Integer::from(rng.u32(0..2)));
    if rng.bool() { magnitude + Integer::ONE } else { -magnitude - Integer::ONE }
}

/// At most `terms` terms of total degree at most `degree` in the variables `0..vars`.
pub fn random_poly(rng: &mut Rng, vars: u32, degree: u32, terms: usize, bits: usize) -> Poly {
    Poly::from_terms((0..rng.usize(1..=terms)).map(|_| {
        let factors = (0..rng.u32(0..=degree)).map(|_| Monomial::power(Var(rng.u32(0..vars)), 1));
        (factors.fold(Monomial::one(), |all, one| all.mul(&one)), random_integer(rng, bits))
    }))
}

/// A dense polynomial of exactly this degree.
pub fn random_upoly(rng: &mut Rng, degree: usize, bits: usize) -> UPoly {
    UPoly::new((0..=degree).map(|_| random_integer(rng, bits)).collect())
}

/// Reads a polynomial over ℤ such as `3 x^2 (y - z) + 1`. The variables are `x y z w u v a b c d`,
/// numbered from 0.
pub fn poly(text: &str) -> Poly {
    let names = Vec::from_iter("xyzwuvabcd".chars().map(String::from));
    crate::typed::read_polynomial_in(text, &names).unwrap()
}
