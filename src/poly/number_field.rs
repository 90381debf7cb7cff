//! Arithmetic in ℚ(θ), for a root θ of an irreducible polynomial `f`.
//!
//! An element is kept as `p(θ) / (s·f′(θ))`. Over that denominator, its coefficients are about as
//! long as those of its minimal polynomial. As a polynomial in θ they would be `deg f` times as long.

use super::echelon::Echelon;
use super::field::{Field, STEPS_PER_TICK};
use super::reconstruct::lift;
use super::{Monomial, Poly, UPoly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};

/// `numerator(θ) / (scale·f′(θ))`, with a positive scale.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub numerator: UPoly,
    pub scale: Integer,
}

impl Fraction {
    /// θ itself.
    pub fn generator(modulus: &UPoly) -> Fraction {
        let terms = modulus.coefficients().iter().enumerate();
        let lowered = terms.map(|(i, c)| c * (Integer::from(i) - Integer::from(modulus.degree())));
        Fraction { numerator: UPoly::new(lowered.collect()), scale: Integer::ONE }
    }

    /// `numerator(θ) / multiple′(θ)`, for an integer multiple of the modulus and a numerator of lower
    /// degree.
    pub fn over_multiple(numerator: &UPoly, multiple: &UPoly, modulus: &UPoly) -> Fraction {
        let scale = multiple.leading() / modulus.leading();
        let common = numerator.coefficients().iter().fold(scale.abs(), |all, c| all.gcd(c));
        let common = if scale.is_negative() { -common } else { common };
        let numerator = UPoly::new(numerator.coefficients().iter().map(|c| c / &common).collect());
        Fraction { numerator, scale: scale / common }
    }

    /// `dividend(θ) / divisor(θ)`, where the divisor is not zero and the modulus is primitive.
    pub fn quotient(
        dividend: &UPoly,
        divisor: &UPoly,
        modulus: &UPoly,
        budget: &Budget,
    ) -> Limited<Fraction> {
        let target = dividend.mul(&modulus.derivative(), budget)?;
        let images = |field: Field| {
            let images = image(&target, divisor, modulus, field, budget)?;
            Ok(images.map(|mut images| {
                images.resize(modulus.degree(), 0);
                images.push(field.one);
                images
            }))
        };
        let check = |mut numerators: Vec<Integer>| {
            let scale = numerators.pop().expect("the image of 1");
            let numerator = UPoly::new(numerators);
            let error = numerator.mul(divisor, budget)? - target.scale(&scale);
            Ok(error.exact_div(modulus, budget)?.map(|_| Fraction { numerator, scale }))
        };
        lift(images, check, budget)
    }

    /// `self·factor + constant`
    fn mul_add(
        &self,
        factor: &Fraction,
        constant: &Integer,
        modulus: &UPoly,
        budget: &Budget,
    ) -> Limited<Fraction> {
        let below = self.denominator(modulus).mul(&factor.denominator(modulus), budget)?;
        let above = self.numerator.mul(&factor.numerator, budget)? + below.scale(constant);
        Fraction::quotient(&above, &below, modulus, budget)
    }

    /// For a positive exponent.
    fn pow(&self, exponent: usize, modulus: &UPoly, budget: &Budget) -> Limited<Fraction> {
        let mut power = self.clone();
        for bit in (0..exponent.ilog2()).rev() {
            power = power.mul_add(&power, &Integer::ZERO, modulus, budget)?;
            if exponent >> bit & 1 == 1 {
                power = power.mul_add(self, &Integer::ZERO, modulus, budget)?;
            }
        }
        Ok(power)
    }

    pub fn denominator(&self, modulus: &UPoly) -> UPoly {
        modulus.derivative().scale(&self.scale)
    }

    /// The value, if it is rational. Both parts have lower degrees than `f`, so they are then
    /// proportional.
    pub fn as_rational(&self, modulus: &UPoly) -> Option<Rational> {
        let (above, below) = (&self.numerator, self.denominator(modulus));
        debug_assert!(above.degree() <= below.degree());
        (above.scale(below.leading()) == below.scale(above.leading()))
            .then(|| Rational::new(above.leading().clone(), below.leading().clone()))
    }

    pub fn equals(&self, other: &Fraction) -> bool {
        self.numerator.scale(&other.scale) == other.numerator.scale(&self.scale)
    }

    /// Normalized. Modulo a prime it is the first dependency among the powers, whose degree is
    /// never higher than over ℚ. So a lift that has this number as a root is the minimal one.
    pub fn minimal_polynomial(&self, modulus: &UPoly, budget: &Budget) -> Limited<UPoly> {
        if self.equals(&Fraction::generator(modulus)) {
            return Ok(modulus.clone());
        }
        let denominator = self.denominator(modulus);
        let images = |field: Field| {
            let Some(value) = image(&self.numerator, &denominator, modulus, field, budget)? else {
                return Ok(None);
            };
            let (f, mut power) = (field.monic(field.image(modulus)), vec![field.one]);
            let mut echelon = Echelon::new(field, modulus.degree());
            loop {
                if let Some(dependency) = echelon.push(&power, budget)? {
                    return Ok(Some(dependency));
                }
                budget.spend(10 + 2 * f.len().pow(2) / STEPS_PER_TICK)?;
                power = field.div_rem(field.poly_mul(&power, &value), &f).1;
            }
        };
        let check = |coefficients: Vec<Integer>| {
            // Horner's scheme, whose partial sums are no longer than the polynomial itself.
            let mut sum = Fraction { numerator: UPoly::default(), scale: Integer::ONE };
            let mut done = coefficients.len();
            for (i, c) in
                coefficients.iter().enumerate().rev().filter(|t| t.0 == 0 || !t.1.is_zero())
            {
                let power = self.pow(std::mem::replace(&mut done, i) - i, modulus, budget)?;
                sum = sum.mul_add(&power, c, modulus, budget)?;
            }
            Ok(sum.numerator.is_zero().then(|| UPoly::new(coefficients).normalized()))
        };
        lift(images, check, budget)
    }
}

/// `dividend/divisor` modulo the modulus and a prime, unless the prime is unlucky.
fn image(
    dividend: &UPoly,
    divisor: &UPoly,
    modulus: &UPoly,
    field: Field,
    budget: &Budget,
) -> Limited<Option<Vec<u64>>> {
    let length = dividend.degree() + divisor.degree() + 2 * modulus.degree();
    budget.spend(100 + length * (4 + dividend.leading().words() + modulus.degree() / 4))?;
    let f = field.monic(field.image(modulus));
    if f.len() <= modulus.degree() {
        return Ok(None);
    }
    let [above, below] = [dividend, divisor].map(|poly| field.div_rem(field.image(poly), &f).1);
    let inverse = field.poly_invert(&below, &f);
    Ok(inverse.map(|inverse| field.div_rem(field.poly_mul(&above, &inverse), &f).1))
}

/// `denominator^degree` times the value of `poly` at the quotients `numerator(var)/denominator`.
/// The degree is at least that of `poly`.
///
/// Nothing is reduced on the way: a remainder by a modulus that is not monic is no shorter.
pub fn homogenised<'a>(
    poly: &Poly,
    numerator: impl Fn(Var) -> &'a UPoly,
    denominator: &UPoly,
    degree: u32,
    budget: &Budget,
) -> Limited<UPoly> {
    let lowest = poly.terms().iter().map(|term| term.0.total_degree()).min().unwrap_or(degree);
    let mut powers = vec![UPoly::one()];
    for i in 0..(degree - lowest) as usize {
        powers.push(powers[i].mul(denominator, budget)?);
    }
    let mut terms = Vec::<(Monomial, UPoly)>::new();
    for (monomial, c) in poly.terms() {
        let power = &powers[(degree - monomial.total_degree()) as usize];
        budget
            .spend(power.degree() * Integer::product_ticks(power.leading().words(), c.words()))?;
        terms.push((monomial.clone(), power.scale(c)));
    }
    // Horner's scheme in the lowest variable. Terms that differ only there are neighbours.
    for var in poly.variables() {
        let mut rest = Vec::new();
        for run in terms.chunk_by(|a, b| a.0.without(var) == b.0.without(var)) {
            let mut sum = UPoly::default();
            for (at, (monomial, value)) in run.iter().enumerate() {
                sum = sum + value;
                for _ in run.get(at + 1).map_or(0, |next| next.0.degree(var))..monomial.degree(var)
                {
                    sum = sum.mul(numerator(var), budget)?;
                }
            }
            rest.push((run[0].0.without(var), sum));
        }
        terms = rest;
    }
    Ok(terms.pop().map(|term| term.1).unwrap_or_default())
}
