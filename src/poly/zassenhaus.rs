//! Irreducible factors of univariate polynomials over ℤ: factor modulo a prime, lift, recombine
//! (Zassenhaus, 1969).

use super::UPoly;
use super::field::Field;
use super::hensel::{lift, reduced};
use super::modular_factor::Quotient;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Primes tried for a proof of irreducibility, and for the image with the fewest factors.
const PRIMES: usize = 4;

impl UPoly {
    /// The normalized irreducible factors of a squarefree polynomial.
    pub fn irreducible_factors(&self, budget: &Budget) -> Limited<Vec<UPoly>> {
        let f = self.clone().normalized();
        match f.coefficients() {
            [] | [_] => Ok(vec![]),
            [_, _] => Ok(vec![f]),
            [constant, rest @ ..] if constant.is_zero() => {
                let mut factors = UPoly::new(rest.to_vec()).irreducible_factors(budget)?;
                factors.push(UPoly::new(vec![Integer::ZERO, Integer::ONE]));
                Ok(factors)
            }
            [c, b, a] => {
                let linear = |root: Integer| UPoly::new(vec![b + root, a << 1]).normalized();
                let root = (b * b - (&(a * c) << 2)).exact_sqrt();
                Ok(root.map_or_else(|| vec![f.clone()], |r| vec![linear(-&r), linear(r)]))
            }
            _ if f.is_irreducible_binomial(budget)? => Ok(vec![f]),
            _ => zassenhaus(f, budget),
        }
    }
}

fn zassenhaus(f: UPoly, budget: &Budget) -> Limited<Vec<UPoly>> {
    let degree = f.degree();
    let slope = f.derivative();
    // The degrees that a factor can have, as far as the images tell.
    let mut possible = vec![true; degree + 1];
    let mut images = Vec::new();
    for field in Field::small() {
        budget.spend(4 * degree)?;
        let image = field.image(&f);
        if image.len() <= degree || field.gcd(image.clone(), field.image(&slope), budget)?.len() > 1
        {
            continue;
        }
        let ring = Quotient::new(field, field.monic(image), budget)?;
        let groups = ring.distinct_degrees(budget)?;
        let degrees: Vec<_> = groups
            .iter()
            .flat_map(|(d, group)| std::iter::repeat_n(*d, (group.len() - 1) / d))
            .collect();
        let mut sums = vec![false; degree + 1];
        sums[0] = true;
        for &d in &degrees {
            (d..=degree).rev().for_each(|sum| sums[sum] |= sums[sum - d]);
        }
        possible.iter_mut().zip(sums).for_each(|(possible, here)| *possible &= here);
        if !possible[1..degree].contains(&true) {
            return Ok(vec![f]);
        }
        images.push((degrees.len(), ring, groups));
        if images.len() == PRIMES {
            break;
        }
    }
    let (_, ring, groups) = images.into_iter().min_by_key(|image| image.0).expect("a good prime");
    let mut factors = Vec::new();
    for (d, group) in groups {
        factors.extend(ring.split(d, group, budget)?);
    }
    // One true factor holds the largest image. It is what remains when the others are found.
    factors.pop();
    // Mignotte: a factor, scaled to the leading coefficient of `f`, is below 2ᵈ·‖f‖₂.
    let largest: usize = factors.iter().map(|factor| factor.len() - 1).sum();
    let bits = f.coefficient_bits() + largest + degree.ilog2() as usize + 3;
    let field = ring.field();
    let exponent = (4 * bits as u32).div_ceil(u128::from(field.prime).pow(4).ilog2());
    let lifted = factors.iter().map(|image| lift(&f, field, image, exponent, budget));
    let lifted = lifted.collect::<Limited<_>>()?;
    recombine(f, lifted, &Integer::from(field.prime).pow(exponent), &possible, budget)
}

/// Finds the true factors among the products of lifted ones, by ascending size of the subset.
fn recombine(
    mut f: UPoly,
    mut lifted: Vec<UPoly>,
    modulus: &Integer,
    possible: &[bool],
    budget: &Budget,
) -> Limited<Vec<UPoly>> {
    let mut factors = Vec::new();
    let mut subset = vec![0];
    while subset.len() <= lifted.len() {
        budget.spend(subset.len())?;
        let members = || subset.iter().map(|&i| &lifted[i]);
        if possible[members().map(UPoly::degree).sum::<usize>()]
            && let Some(factor) = candidate(&f, members, modulus, budget)?
            && let Some(cofactor) = f.exact_div(&factor, budget)?
        {
            f = cofactor;
            factors.push(factor);
            subset.iter().rev().for_each(|&i| drop(lifted.remove(i)));
            subset = (0..subset.len()).collect();
        } else {
            advance(&mut subset, lifted.len());
        }
    }
    factors.push(f);
    Ok(factors)
}

/// The product of some lifted factors, unless its constant term already rules it out.
fn candidate<'a, I: Iterator<Item = &'a UPoly>>(
    f: &UPoly,
    members: impl Fn() -> I,
    modulus: &Integer,
    budget: &Budget,
) -> Limited<Option<UPoly>> {
    let mut constant = f.leading().clone();
    for member in members() {
        budget.spend(4 * Integer::product_ticks(modulus.words(), modulus.words()))?;
        constant = (constant * &member.coefficients()[0]).symmetric_residue(modulus);
    }
    if constant.is_zero() || !(f.leading() * &f.coefficients()[0] % constant).is_zero() {
        return Ok(None);
    }
    let mut product = UPoly::new(vec![f.leading().clone()]);
    for member in members() {
        product = reduced(&product.mul(member, budget)?, modulus);
    }
    Ok(Some(product.normalized()))
}

/// The next subset of `0..count` of the same size, or the first of the next size.
fn advance(subset: &mut Vec<usize>, count: usize) {
    let size = subset.len();
    match (0..size).rfind(|&i| subset[i] + size - i < count) {
        Some(at) => {
            let first = subset[at] + 1;
            subset.splice(at.., first..first + size - at);
        }
        None => *subset = (0..=size).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly, random_upoly};

    /// Irreducible by Eisenstein's criterion at 2.
    fn eisenstein(rng: &mut fastrand::Rng) -> UPoly {
        let (degree, bits) = (rng.usize(1..9), rng.usize(1..80));
        let mut c = random_upoly(rng, degree, bits).scale(&2.into()).coefficients().to_vec();
        c[0] = (&c[0] << 1) + Integer::from(2);
        c[degree] += &Integer::ONE;
        UPoly::new(c).normalized()
    }

    #[test]
    fn planted_irreducible_factors_come_back() {
        for_seeds(150, |rng, budget| {
            let mut planted: Vec<_> = (0..rng.usize(1..6)).map(|_| eisenstein(rng)).collect();
            planted.sort();
            planted.dedup();
            let product = planted.iter().try_fold(UPoly::one(), |all, f| all.mul(f, budget))?;
            let mut found = product.irreducible_factors(budget)?;
            found.sort();
            assert_eq!(found, planted);
            Ok(())
        });
    }

    #[test]
    fn polynomials_that_split_modulo_every_prime() {
        let count = |text| {
            poly(text).to_univariate().irreducible_factors(&Budget::unlimited()).unwrap().len()
        };
        assert_eq!(count("x^8 - 40 x^6 + 352 x^4 - 960 x^2 + 576"), 1);
        assert_eq!(count("x^24 - 1"), 8);
    }
}
