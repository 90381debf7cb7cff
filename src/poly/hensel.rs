//! Quadratic Hensel lifting of a factorisation modulo a prime to a power of it (Zassenhaus, 1969).

use super::UPoly;
use super::field::Field;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

pub fn reduced(poly: &UPoly, modulus: &Integer) -> UPoly {
    UPoly::new(poly.coefficients().iter().map(|c| c.symmetric_residue(modulus)).collect())
}

/// Quotient and remainder by a monic polynomial, modulo `modulus`.
fn div_rem(a: &UPoly, monic: &UPoly, modulus: &Integer, budget: &Budget) -> Limited<[UPoly; 2]> {
    let (mut rest, degree) = (a.coefficients().to_vec(), monic.degree());
    for top in (degree..rest.len()).rev() {
        budget.spend((4 + degree) * Integer::product_ticks(modulus.words(), modulus.words()))?;
        let factor = rest[top].symmetric_residue(modulus);
        let below = rest[top - degree..top].iter_mut();
        below.zip(monic.coefficients()).for_each(|(c, d)| c.sub_product(&factor, d));
        rest[top] = factor;
    }
    let quotient = UPoly::new(rest.split_off(degree.min(rest.len())));
    Ok([quotient, reduced(&UPoly::new(rest), modulus)])
}

/// The monic factor of `f` modulo `primeᵉ` whose image is the monic `image`.
///
/// Newton's iteration on `g` alone: with `f = q·g + r` and `s·q ≡ 1 (mod g)`, the next `g` is
/// `g + (s·r mod g)`. Lifting each factor on its own never needs the largest one.
pub fn lift(
    f: &UPoly,
    field: Field,
    image: &[u64],
    exponent: u32,
    budget: &Budget,
) -> Limited<UPoly> {
    let cofactor = field.div_rem(field.image(f), image).0;
    let (mut g, mut s) = (
        field.lift(image),
        field.lift(&field.poly_invert(&cofactor, image).expect("the factors are coprime")),
    );
    let prime = Integer::from(field.prime);
    let mut modulus = prime.clone();
    for halvings in (0..exponent.next_power_of_two().ilog2()).rev() {
        let next = prime.pow(exponent.div_ceil(1 << halvings));
        let [quotient, rest] = div_rem(f, &g, &next, budget)?;
        let residue = |a: &UPoly| div_rem(a, &g, &modulus, budget).map(|[_, rest]| rest);
        let product = residue(&s.mul(&residue(&quotient)?, budget)?)?;
        s = residue(&s.mul(&(UPoly::one() + UPoly::one() - product), budget)?)?;
        let error = UPoly::new(rest.coefficients().iter().map(|c| c / &modulus).collect());
        g = &g + residue(&s.mul(&error, budget)?)?.scale(&modulus);
        modulus = next;
    }
    Ok(g)
}
