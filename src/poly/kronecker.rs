//! Products and exact quotients of long univariate polynomials, by Kronecker's substitution: at a
//! large power of two they are integers, whose arithmetic takes nearly linear time.

use super::UPoly;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Shorter polynomials are multiplied term by term.
const MIN_TERMS: usize = 10;

/// Pays for a product of polynomials with these lengths and digits of `words` words, if that is
/// less than the ticks of working term by term.
fn pays(lengths: [usize; 2], words: usize, termwise: usize, budget: &Budget) -> Limited<bool> {
    let [left, right] = lengths.map(|length| length * words);
    let product = Integer::product_ticks(left, right).min(4 * (left + right));
    let ticks = 40 + 8 * (lengths[0] + lengths[1]) + product;
    if ticks < termwise {
        budget.afford(64 * (left + right))?;
        budget.spend(ticks)?;
    }
    Ok(ticks < termwise)
}

impl UPoly {
    fn term_count(&self) -> usize {
        self.coefficients().iter().filter(|c| !c.is_zero()).count()
    }

    /// `None` if working term by term is cheaper.
    pub(super) fn kronecker_product(
        &self,
        other: &UPoly,
        budget: &Budget,
    ) -> Limited<Option<UPoly>> {
        let lengths = [self, other].map(|poly| poly.coefficients().len());
        let shorter = lengths[0].min(lengths[1]);
        if shorter < MIN_TERMS {
            return Ok(None);
        }
        let bits = [self, other].map(UPoly::coefficient_bits);
        let words = (bits[0] + bits[1] + shorter.ilog2() as usize + 2).div_ceil(64);
        let each = Integer::product_ticks(bits[0] / 64 + words.min(2), bits[1] / 64 + 1);
        let termwise = self.term_count() * other.term_count() * each;
        Ok(pays(lengths, words, termwise, budget)?.then(|| {
            let [a, b] = [self, other].map(|poly| Integer::pack(poly.coefficients(), words));
            UPoly::new((a * b).unpack(words))
        }))
    }

    /// The result of [`UPoly::exact_div`], or `None` if that must work term by term.
    pub(super) fn kronecker_quotient(
        &self,
        divisor: &UPoly,
        budget: &Budget,
    ) -> Limited<Option<Option<UPoly>>> {
        let lengths = [self.degree().saturating_sub(divisor.degree()) + 1, divisor.degree() + 1];
        if lengths[0].min(lengths[1]) < 2 * MIN_TERMS {
            return Ok(None);
        } else if self.leading().exact_div(divisor.leading()).is_none() {
            return Ok(Some(None));
        }
        let [own, bits] = [self, divisor].map(UPoly::coefficient_bits);
        let words = (own.max(bits) + own / 16 + self.degree()) / 64 + 2;
        let each = Integer::product_ticks(own.saturating_sub(bits) / 64 + 1, bits / 64 + 1);
        let termwise = lengths[0] * divisor.term_count() * each;
        // A division takes as long as several products.
        if !pays(lengths, 4 * words, termwise, budget)? {
            return Ok(None);
        }
        let [a, b] = [self, divisor].map(|poly| Integer::pack(poly.coefficients(), words));
        let Some(quotient) = a.exact_div(&b) else { return Ok(Some(None)) };
        // The product of the polynomials is that of the integers if none of its digits overflows.
        let quotient = UPoly::new(quotient.unpack(words));
        let largest = quotient.coefficient_bits() + bits + lengths[1].ilog2() as usize + 2;
        Ok((largest <= 64 * words).then_some(Some(quotient)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_upoly};
    use crate::poly::{Poly, Var};

    #[test]
    fn products_agree_with_sparse_ones_and_divide_back() {
        let mut counts = [0, 0];
        for_seeds(30, |rng, budget| {
            let bits = [1, 31, 63, 64, 128, 900][rng.usize(..6)];
            let [a, b] = [rng.usize(20..90), 150].map(|degree| random_upoly(rng, degree, bits));
            let [p, q] = [&a, &b].map(|poly| Poly::from_univariate(Var(0), poly));
            let product = p.mul(&q, budget)?.to_univariate();
            if let Some(found) = a.kronecker_product(&b, budget)? {
                assert_eq!(found, product);
                counts[0] += 1;
            }
            if let Some(found) = product.kronecker_quotient(&b, budget)? {
                assert_eq!(found, Some(a));
                counts[1] += 1;
            }
            assert_eq!((product + UPoly::one()).exact_div(&b, budget)?, None);
            Ok(())
        });
        assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
    }
}
