//! The irreducible factors of a multivariate polynomial over ℤ.
//!
//! Numbers are put for all variables but one. Each way to split that image in two is lifted back,
//! one total degree at a time (Wang's multivariate Hensel lifting). Both halves are given the
//! whole leading coefficient, so a true split stays in ℤ, and a false one soon fails to.

use super::{Factorization, Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};

/// The number of images that are compared. By Hilbert's theorem, few split further than their polynomial.
const IMAGES: usize = 3;
/// The most ticks spent on one squarefree factor. Beyond that it is left as it is.
const TICKS: u64 = 50_000_000;

/// A squarefree image with the polynomial's degree.
struct Image {
    point: Vec<(Var, Rational)>,
    factors: Vec<Poly>,
}

impl Poly {
    /// As [`Self::factor`], with irreducible factors where that is affordable.
    pub fn factor_fully(&self, budget: &Budget) -> Limited<Factorization> {
        let Factorization { sign, factors: mut pending } = self.factor(budget)?;
        let mut factors = Vec::new();
        while let Some((poly, power)) = pending.pop() {
            match budget.attempt(TICKS, || proper_divisor(&poly, budget))?.flatten() {
                Some(part) => pending.extend([(poly.div(&part, budget)?, power), (part, power)]),
                None => factors.push((poly, power)),
            }
        }
        Ok(Factorization { sign, factors })
    }
}

/// For a squarefree polynomial that is primitive in each variable. The divisor is normalized.
fn proper_divisor(poly: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
    let degrees = poly.degrees();
    let &(main, degree) = degrees.iter().min_by_key(|entry| entry.1).expect("not a constant");
    if degrees.len() == 1 || degree == 1 {
        return Ok(None);
    }
    let Image { point, factors } = best_image(poly, main, budget)?;
    if factors.len() == 1 {
        return Ok(None);
    }
    let moved = shifted(poly, &point, 1, budget)?;
    // The last factor always goes to the other half.
    let mut subset = vec![false; factors.len() - 1];
    while let Some(carry) = subset.iter().position(|&is_in| !is_in) {
        subset[..carry].fill(false);
        subset[carry] = true;
        let mut halves = [Poly::one(), Poly::one()];
        for (at, factor) in factors.iter().enumerate() {
            let half = &mut halves[usize::from(subset.get(at) != Some(&true))];
            *half = half.mul(factor, budget)?;
        }
        if let Some(multiple) = lift(&moved, main, halves, budget)? {
            let part = multiple.div(&multiple.content(main, budget)?, budget)?;
            return Ok(Some(shifted(&part, &point, -1, budget)?.normalized()));
        }
    }
    Ok(None)
}

/// Small coordinates come first, since moving the origin there keeps the polynomial sparse.
fn best_image(poly: &Poly, main: Var, budget: &Budget) -> Limited<Image> {
    let (mut rng, mut images) = (fastrand::Rng::with_seed(0), Vec::<Image>::new());
    for reach in 2.. {
        let others = poly.variables().into_iter().filter(|&var| var != main);
        let point =
            Vec::from_iter(others.map(|var| (var, Rational::from(rng.i32(-reach..=reach)))));
        let value = |var| point.iter().find(|entry| entry.0 == var).map(|entry| &entry.1);
        let line = poly.specialize(value, budget)?;
        if line.degree() != poly.degree(main) as usize {
            continue;
        }
        if let [(part, 1)] = &line.squarefree_factors(budget)?[..] {
            let factors = part.irreducible_factors(budget)?;
            let factors = Vec::from_iter(factors.iter().map(|f| Poly::from_univariate(main, f)));
            let is_enough = factors.len() == 1 || images.len() + 1 == IMAGES;
            images.push(Image { point, factors });
            if is_enough {
                break;
            }
        }
    }
    Ok(images.into_iter().min_by_key(|image| image.factors.len()).expect("an image"))
}

/// With `var + direction·value` for each variable of the point.
fn shifted(
    poly: &Poly,
    point: &[(Var, Rational)],
    direction: i32,
    budget: &Budget,
) -> Limited<Poly> {
    point.iter().try_fold(poly.clone(), |poly, (var, value)| {
        let offset = Poly::constant(value.numerator() * Integer::from(direction));
        poly.substitute(*var, &(Poly::var(*var) + offset), budget)
    })
}

/// A multiple of the divisor that becomes the first half where all other variables are 0.
fn lift(poly: &Poly, main: Var, halves: [Poly; 2], budget: &Budget) -> Limited<Option<Poly>> {
    let leading = poly.leading_coefficient(main);
    let target = poly.mul(&leading, budget)?;
    let (mut images, mut lifted) = (Vec::new(), Vec::new());
    for half in halves {
        let own = half.leading_coefficient(main);
        let image = half.scale(&leading.constant_term()).div(&own, budget)?;
        let top = leading.mul_term(&Monomial::power(main, image.degree(main)), &Integer::ONE);
        lifted.push(image.reductum(main) + top);
        images.push(image);
    }
    let (inverse, scale) = inverse(&images[1], &images[0], main, budget)?;
    let order = |monomial: &Monomial| monomial.total_degree() - monomial.degree(main);
    let highest = target.terms().iter().map(|term| order(&term.0)).max().unwrap_or(0);
    let mut error = target - lifted[0].mul(&lifted[1], budget)?;
    while let Some(lowest) = error.terms().iter().map(|term| order(&term.0)).min() {
        if lowest > highest {
            return Ok(None);
        }
        // The corrections solve `first·images[1] + second·images[0] = part`.
        let part = error.terms().iter().filter(|term| order(&term.0) == lowest);
        let part = Poly::from_terms(part.cloned());
        let product = part.mul(&inverse, budget)?;
        let steps = (product.degree(main) + 1).saturating_sub(images[0].degree(main));
        let divisor = Poly::constant(&scale * leading.constant_term().pow(steps));
        let remainder = product.pseudo_remainder(&images[0], main, budget)?;
        let Some(first) = remainder.exact_div(&divisor, budget)? else { return Ok(None) };
        let rest = part - first.mul(&images[1], budget)?;
        let Some(second) = rest.exact_div(&images[0], budget)? else { return Ok(None) };
        lifted[0] = &lifted[0] + &first;
        error = error - first.mul(&lifted[1], budget)? - second.mul(&lifted[0], budget)?;
        lifted[1] = &lifted[1] + second;
    }
    Ok(Some(lifted.swap_remove(0)))
}

/// For coprime polynomials in `var` alone: `t` and a number `r ≠ 0` with `t·poly ≡ r`.
fn inverse(poly: &Poly, modulus: &Poly, var: Var, budget: &Budget) -> Limited<(Poly, Integer)> {
    // Each row is a remainder, and the multiple of `poly` that it is congruent to.
    let (mut upper, mut lower) = ([modulus.clone(), Poly::zero()], [poly.clone(), Poly::one()]);
    while !lower[0].is_constant() {
        while let Some(gap) = upper[0].degree(var).checked_sub(lower[0].degree(var)) {
            let [ours, theirs] = [&upper, &lower].map(|row| row[0].leading_coefficient(var));
            let shift = ours.mul_term(&Monomial::power(var, gap), &Integer::ONE);
            for at in 0..2 {
                upper[at] = upper[at].mul(&theirs, budget)? - lower[at].mul(&shift, budget)?;
            }
        }
        let common = Poly::constant(upper[0].integer_content().gcd(&upper[1].integer_content()));
        upper = [upper[0].div(&common, budget)?, upper[1].div(&common, budget)?];
        std::mem::swap(&mut upper, &mut lower);
    }
    let [remainder, multiple] = lower;
    debug_assert!(!remainder.is_zero(), "the polynomials are coprime");
    Ok((multiple, remainder.constant_term()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly, random_poly};

    #[test]
    fn the_factors_of_a_product_are_those_of_its_parts() {
        for_seeds(200, |rng, budget| {
            let (mut product, mut expected, vars) = (Poly::one(), Vec::new(), rng.u32(2..5));
            for _ in 0..rng.u32(2..4) {
                let part = random_poly(rng, vars, 3, 5, 3);
                product = product.mul(&part, budget)?;
                for (factor, power) in part.factor_fully(budget)?.factors {
                    expected.extend(vec![factor; power as usize]);
                }
            }
            let factors = product.factor_fully(budget)?.factors.into_iter();
            let mut found = Vec::from_iter(factors.flat_map(|(f, power)| vec![f; power as usize]));
            found.sort();
            expected.sort();
            assert!(product.is_zero() || found == expected, "{found:?} are not {expected:?}");
            Ok(())
        });
    }

    #[test]
    fn known_factorisations() {
        let count = |text| poly(text).factor_fully(&Budget::unlimited()).unwrap().factors.len();
        assert_eq!(count("x^3 + y^3 + z^3 - 3 x y z"), 2);
        assert_eq!(count("x^12 - y^12"), 6);
        assert_eq!(count("x^4 + 4 y^4"), 2);
        assert_eq!(count("x^4 + y^4"), 1);
        assert_eq!(count("x^3 + y^3 + z^3"), 1);
    }
}
