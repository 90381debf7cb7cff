//! The modular gcd of univariate polynomials (Brown, 1971), and their squarefree factors.

use super::UPoly;
use super::field::Field;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

impl UPoly {
    /// The gcd over ℚ, normalized. The first image settles the usual case of coprime inputs.
    pub fn gcd(&self, other: &UPoly, budget: &Budget) -> Limited<UPoly> {
        if self.is_zero() || other.is_zero() {
            return Ok((self + other).normalized());
        }
        let words = self.leading().words() + other.leading().words();
        let mut leading = None;
        let (mut known, mut modulus) = (Vec::new(), Integer::ONE);
        for field in Field::large() {
            budget.spend((self.degree() + other.degree() + 2) * (2 + words / 8))?;
            let (a, b) = (field.image(self), field.image(other));
            if a.len() <= self.degree() || b.len() <= other.degree() {
                continue;
            }
            let image = field.gcd(a, b, budget)?;
            if image.len() == 1 {
                break;
            }
            // An image's degree is never too low, so the lowest one seen is the best.
            if known.is_empty() || image.len() < known.len() {
                (known, modulus) = (vec![Integer::ZERO; image.len()], Integer::ONE);
            } else if image.len() > known.len() {
                continue;
            }
            let leading = leading.get_or_insert_with(|| self.leading().gcd(other.leading()));
            let image = field.scale(image, field.of_integer(leading));
            field.combine(&mut known, &mut modulus, &image);
            // Residues far below the modulus are most likely the coefficients themselves.
            if known.iter().all(|c| c.bits() + 12 < modulus.bits()) {
                let candidate = UPoly::new(known.clone()).normalized();
                if self.exact_div(&candidate, budget)?.is_some()
                    && other.exact_div(&candidate, budget)?.is_some()
                {
                    return Ok(candidate);
                }
            }
        }
        Ok(UPoly::one())
    }

    /// The normalized polynomial with the same roots, all simple.
    pub fn squarefree_part(&self, budget: &Budget) -> Limited<UPoly> {
        let repeated = self.gcd(&self.derivative(), budget)?;
        let part = if repeated.degree() == 0 { self.clone() } else { self.div(&repeated, budget)? };
        Ok(part.normalized())
    }

    /// Yun's algorithm: coprime squarefree normalized factors, each with its multiplicity.
    pub fn squarefree_factors(&self, budget: &Budget) -> Limited<Vec<(UPoly, u32)>> {
        let mut rest = self.clone().normalized();
        let mut slope = rest.derivative();
        let mut factors = Vec::new();
        let mut multiplicity = 0;
        while rest.degree() > 0 {
            let factor = rest.gcd(&slope, budget)?;
            if factor.degree() > 0 {
                (rest, slope) = (rest.div(&factor, budget)?, slope.div(&factor, budget)?);
                factors.extend((multiplicity > 0).then_some((factor, multiplicity)));
            }
            slope = slope - rest.derivative();
            multiplicity += 1;
        }
        Ok(factors)
    }
}

#[cfg(test)]
mod tests {
    use crate::poly::testing::{for_seeds, random_upoly};

    #[test]
    fn the_gcd_agrees_with_euclid() {
        for_seeds(100, |rng, budget| {
            let bits = rng.usize(1..150);
            let [common, a, b] = [rng.usize(0..4), 3, 5].map(|n| random_upoly(rng, n, bits));
            let (mut a, mut b) = (a.mul(&common, budget)?, b.mul(&common, budget)?);
            let found = a.gcd(&b, budget)?;
            while !b.is_zero() {
                (b, a) = (a.remainder(&b, budget)?, b);
            }
            assert_eq!(found, a.normalized());
            Ok(())
        });
    }
}
