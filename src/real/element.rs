//! Irrational numbers that are known as fractions in one root θ, and points that consist of them.
//!
//! The value of a polynomial at such a point has at most the degree of θ, not the product of the
//! coordinates' degrees. That makes the proof of a zero short, and a quotient needs no resultant.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Algebraic, Sample, real_roots};
use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, FloatInterval, Integer, Interval};
use crate::poly::{FieldPoint, Fraction, Poly, Representation, UPoly, Var, homogenised};

/// An irrational member of ℚ(θ).
pub(super) struct Element {
    /// θ, as a root in an isolating interval.
    pub generator: Algebraic,
    /// The minimal polynomial of θ.
    modulus: Arc<UPoly>,
    pub fraction: Fraction,
    /// The narrowest enclosure so far.
    known: Mutex<Option<Interval>>,
    /// The same number as a root of its own minimal polynomial, which few uses need.
    root: OnceLock<Algebraic>,
}

fn enclose(poly: &UPoly, x: &Interval, precision: usize, budget: &Budget) -> Limited<Interval> {
    let step = 30 + 3 * Integer::product_ticks(precision / 64, precision / 64);
    budget.spend(step * poly.coefficients().len())?;
    let horner = |sum: Interval, c| {
        sum.mul(x, precision).add(&Interval::of_integer(c, precision), precision)
    };
    Ok(poly.coefficients().iter().rev().fold(Interval::point(Dyadic::ZERO), horner))
}

impl Element {
    /// The value of a fraction in an irrational root.
    fn value(generator: &Algebraic, fraction: Fraction, budget: &Budget) -> Limited<Algebraic> {
        let modulus = generator.minimal_polynomial(budget)?;
        if let Some(rational) = fraction.as_rational(&modulus) {
            return Ok(rational.into());
        }
        let (generator, known, root) = (generator.clone(), Mutex::default(), OnceLock::new());
        let element = Element { generator, modulus, fraction, known, root };
        element.interval(53, budget)?;
        Ok(Algebraic::of_element(element))
    }

    fn known(&self) -> Option<Interval> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn enclosure(&self) -> FloatInterval {
        self.known().as_ref().map_or(FloatInterval::ALL, Into::into)
    }

    /// An enclosure to `bits` bits, both absolute and relative.
    pub fn interval(&self, bits: usize, budget: &Budget) -> Limited<Interval> {
        let is_enough = |interval: &Interval| interval.accuracy() >= bits as i64;
        if let Some(interval) = self.known().filter(is_enough) {
            return Ok(interval);
        }
        let (denominator, mut precision) = (self.fraction.denominator(&self.modulus), bits + 64);
        loop {
            let x = self.generator.interval(precision, budget)?.rounded(precision);
            let above = enclose(&self.fraction.numerator, &x, precision, budget)?;
            let inverse = enclose(&denominator, &x, precision, budget)?.reciprocal(precision);
            if let Some(value) = inverse.map(|i| above.mul(&i, precision)).filter(is_enough) {
                *self.known.lock().unwrap_or_else(PoisonError::into_inner) = Some(value.clone());
                return Ok(value);
            }
            precision *= 2;
        }
    }

    pub fn root(&self, budget: &Budget) -> Limited<&Algebraic> {
        if let Some(root) = self.root.get() {
            return Ok(root);
        }
        let minimal = self.fraction.minimal_polynomial(&self.modulus, budget)?;
        let (conjugates, mut bits) = (real_roots(&minimal, budget)?, 53);
        loop {
            let (interval, mut inside) = (self.interval(bits, budget)?, 0);
            let [low, high] = [&interval.low, &interval.high].map(Dyadic::to_rational);
            for conjugate in &conjugates {
                inside += usize::from(
                    conjugate.compare_rational(&low, budget)?.is_gt()
                        && conjugate.compare_rational(&high, budget)?.is_lt(),
                );
            }
            debug_assert!(inside > 0);
            if inside == 1 {
                let root = Algebraic::isolated(Arc::new(minimal), interval, true);
                return Ok(self.root.get_or_init(|| root));
            }
            bits *= 2;
        }
    }
}

/// Some coordinates of a point, as fractions in one root with one denominator.
pub(super) struct CommonField {
    generator: Algebraic,
    modulus: Arc<UPoly>,
    numerators: Vec<(Var, UPoly)>,
    denominator: UPoly,
}

impl CommonField {
    /// `None` unless there are variables, and their values are known to come from one root.
    pub fn of(point: &Sample, vars: &[Var], budget: &Budget) -> Limited<Option<CommonField>> {
        let values = || vars.iter().map(|&var| point.value(var));
        let Some(generator) = values().find_map(|value| Some(&value.as_element()?.generator))
        else {
            return Ok(None);
        };
        let modulus = generator.minimal_polynomial(budget)?;
        let fractions = values().map(|value| match value.as_element() {
            Some(other) => other.generator.is_same(generator).then(|| other.fraction.clone()),
            None => value.is_same(generator).then(|| Fraction::generator(&modulus)),
        });
        let Some(fractions) = fractions.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let scale = fractions.iter().fold(Integer::ONE, |all, one| all.lcm(&one.scale));
        let numerators = fractions.iter().map(|one| one.numerator.scale(&(&scale / &one.scale)));
        Ok(Some(CommonField {
            generator: generator.clone(),
            numerators: vars.iter().copied().zip(numerators).collect(),
            denominator: modulus.derivative().scale(&scale),
            modulus,
        }))
    }

    fn numerator(&self, var: Var) -> &UPoly {
        &self.numerators.iter().find(|entry| entry.0 == var).expect("a coordinate").1
    }

    /// Whether the polynomials are all zero at the point.
    pub fn is_zero_of(&self, polys: &[Poly], budget: &Budget) -> Limited<bool> {
        // Over a binomial, high powers of radicals stay single terms, so they are multiplied out.
        if self.modulus.coefficients().iter().filter(|c| !c.is_zero()).count() == 2 {
            for poly in polys {
                let (numerator, degree) = (|var| self.numerator(var), poly.total_degree());
                let value = homogenised(poly, numerator, &self.denominator, degree, budget)?;
                if value.exact_div(&self.modulus, budget)?.is_none() {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let numerators = self.numerators.iter().map(|(var, poly)| (*var, poly)).collect();
        FieldPoint { modulus: &self.modulus, numerators, denominator: &self.denominator }
            .is_zero_of(polys, budget)
    }

    /// The value of `dividend/divisor`, where the divisor does not vanish.
    pub fn quotient(&self, dividend: &Poly, divisor: &Poly, budget: &Budget) -> Limited<Algebraic> {
        let degree = dividend.total_degree().max(divisor.total_degree());
        let [above, below] = [dividend, divisor]
            .map(|p| homogenised(p, |var| self.numerator(var), &self.denominator, degree, budget));
        let fraction = Fraction::quotient(&above?, &below?, &self.modulus, budget)?;
        Element::value(&self.generator, fraction, budget)
    }
}

/// The real points of a representation.
pub fn real_points(found: &Representation, budget: &Budget) -> Limited<Vec<Sample>> {
    let (slope, mut points) = (found.modulus.derivative(), Vec::new());
    for factor in &found.factors {
        let (roots, factor) = (real_roots(factor, budget)?, Arc::new(factor.clone()));
        let mut fractions = Vec::new();
        for numerator in found.numerators.iter().filter(|_| !roots.is_empty()) {
            fractions.push(match factor.degree() == found.modulus.degree() {
                true => {
                    let words = found.modulus.leading().words();
                    budget.spend((20 + factor.degree()) * Integer::product_ticks(words, 8))?;
                    Fraction::over_multiple(numerator, &found.modulus, &factor)
                }
                false => Fraction::quotient(numerator, &slope, &factor, budget)?,
            });
        }
        for root in roots {
            let generator = match root.as_rational() {
                Some(_) => root,
                None => Algebraic::isolated(factor.clone(), root.interval(0, budget)?, true),
            };
            let mut point = Sample::default();
            for (var, fraction) in fractions.iter().enumerate() {
                point.set(Var::new(var), Element::value(&generator, fraction.clone(), budget)?);
            }
            points.push(point);
        }
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::Representer;
    use crate::poly::testing::{for_seeds, random_poly};

    /// The same point with each coordinate as a root of its own is the reference.
    #[test]
    fn signs_and_quotients_agree_with_those_of_separate_roots() {
        let mut irrational = 0;
        for_seeds(150, |rng, budget| {
            let system = [(); 2].map(|()| random_poly(rng, 2, 2, 6, 3));
            let Some(found) = Representer::new(system.to_vec(), 2).run(budget)? else {
                return Ok(());
            };
            for point in real_points(&found, budget)? {
                let mut separate = point.clone();
                for (var, value) in point.iter() {
                    if let Some(element) = value.as_element() {
                        separate.set(var, element.root(budget)?.clone());
                        assert!(separate.value(var).compare(value, budget)?.is_eq());
                        irrational += 1;
                    }
                }
                let [p, q] = [(); 2].map(|()| random_poly(rng, 2, 3, 4, 3));
                let zero = system[0].mul(&p, budget)? + &system[1];
                assert!(separate.sign(&zero, budget)?.is_zero());
                for poly in [zero.scale(&Integer::from(10).pow(40)) + &q, zero] {
                    assert_eq!(point.sign(&poly, budget)?, separate.sign(&poly, budget)?);
                }
                if !separate.sign(&q, budget)?.is_zero() {
                    let [a, b] = [&point, &separate].map(|at| at.quotient(&p, &q, budget));
                    assert!(a?.compare(&b?, budget)?.is_eq());
                }
            }
            Ok(())
        });
        assert!(irrational > 50);
    }
}
