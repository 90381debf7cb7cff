//! Prime fields of word size, and dense polynomials over them.
//!
//! Elements are `u64` in Montgomery form. A polynomial is a vector of them from the constant term
//! up, with no leading zero.

use super::UPoly;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Field operations in one tick.
pub const STEPS_PER_TICK: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub prime: u64,
    /// `prime⁻¹ mod 2⁶⁴`
    inverse: u64,
    pub one: u64,
    /// `2¹²⁸ mod prime`
    square: u64,
}

const LARGE_FIELDS: [Field; 48] = {
    let mut fields = [Field::below(1 << 62); 48];
    let mut i = 1;
    while i < fields.len() {
        fields[i] = Field::below(fields[i - 1].prime);
        i += 1;
    }
    fields
};

impl Field {
    pub const LARGE: Field = LARGE_FIELDS[0];

    /// For an odd modulus below 2⁶².
    const fn new(prime: u64) -> Field {
        let mut inverse = prime;
        while prime.wrapping_mul(inverse) != 1 {
            inverse = inverse.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(inverse)));
        }
        let one = prime.wrapping_neg() % prime;
        Field { prime, inverse, one, square: (one as u128 * one as u128 % prime as u128) as u64 }
    }

    const fn below(bound: u64) -> Field {
        let mut field = Field::new((bound - 2) | 1);
        while !field.is_prime() {
            field = Field::new(field.prime - 2);
        }
        field
    }

    /// The fields of the primes below 2⁶², descending.
    pub fn large() -> impl Iterator<Item = Field> {
        let mut last = Self::LARGE;
        (0..).map(move |i| {
            last = LARGE_FIELDS.get(i).copied().unwrap_or_else(|| Field::below(last.prime));
            last
        })
    }

    /// The field after this one among the large ones.
    pub fn next_large(&self) -> Field {
        let listed = LARGE_FIELDS.iter().find(|field| field.prime < self.prime);
        listed.copied().unwrap_or_else(|| Field::below(self.prime))
    }

    /// The fields of the primes from 41 up.
    pub fn small() -> impl Iterator<Item = Field> {
        (41..).step_by(2).map(Field::new).filter(Field::is_prime)
    }

    /// Miller–Rabin with the twelve bases that decide every 64-bit number above 37.
    const fn is_prime(&self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let twos = (self.prime - 1).trailing_zeros();
        let mut i = 0;
        while i < BASES.len() {
            let mut power = self.pow(self.element(BASES[i]), self.prime >> twos);
            let mut squarings = 0;
            while power != self.prime - self.one && (squarings > 0 || power != self.one) {
                squarings += 1;
                if squarings == twos {
                    return false;
                }
                power = self.mul(power, power);
            }
            i += 1;
        }
        true
    }

    /// `wide·2⁻⁶⁴`, for `wide < prime·2⁶⁴`.
    #[inline]
    const fn reduce(&self, wide: u128) -> u64 {
        let multiple = (wide as u64).wrapping_mul(self.inverse) as u128 * self.prime as u128;
        self.sub((wide >> 64) as u64, (multiple >> 64) as u64)
    }

    #[inline]
    pub const fn element(&self, value: u64) -> u64 {
        self.mul(value, self.square)
    }

    pub fn of_integer(&self, value: &Integer) -> u64 {
        self.element(value.residue(self.prime))
    }

    /// The representative in `0..prime`.
    pub fn value(&self, element: u64) -> u64 {
        self.reduce(element.into())
    }

    #[inline]
    pub const fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.prime - b)
    }

    #[inline]
    pub const fn sub(&self, a: u64, b: u64) -> u64 {
        let difference = a.wrapping_sub(b);
        difference.wrapping_add(self.prime & (difference.cast_signed() >> 63).cast_unsigned())
    }

    #[inline]
    pub const fn mul(&self, a: u64, b: u64) -> u64 {
        self.reduce(a as u128 * b as u128)
    }

    /// `a·b + c·d + e·f` with one reduction.
    #[inline]
    pub fn mul3(&self, pairs: [(u64, u64); 3]) -> u64 {
        self.reduce(pairs.iter().map(|&(a, b)| u128::from(a) * u128::from(b)).sum())
    }

    pub const fn pow(&self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = self.one;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    pub fn invert(&self, element: u64) -> u64 {
        if element == self.one { element } else { self.pow(element, self.prime - 2) }
    }

    /// Inverts nonzero elements at the price of one inversion (Montgomery's trick).
    pub fn invert_all(&self, elements: &mut [u64]) {
        let mut product = self.one;
        let mut before = Vec::with_capacity(elements.len());
        for &element in elements.iter() {
            before.push(product);
            product = self.mul(product, element);
        }
        let mut inverse = self.invert(product);
        for (element, before) in elements.iter_mut().zip(before).rev() {
            (*element, inverse) = (self.mul(inverse, before), self.mul(inverse, *element));
        }
    }

    /// `target += factor·source`
    #[inline]
    pub fn add_multiple(&self, target: &mut [u64], factor: u64, source: &[u64]) {
        target.iter_mut().zip(source).for_each(|(t, &s)| *t = self.add(*t, self.mul(factor, s)));
    }

    pub fn image(&self, poly: &UPoly) -> Vec<u64> {
        trimmed(poly.coefficients().iter().map(|c| self.of_integer(c)).collect())
    }

    /// The polynomial with the representatives in `0..prime`.
    pub fn lift(&self, poly: &[u64]) -> UPoly {
        UPoly::new(poly.iter().map(|&c| self.value(c).into()).collect())
    }

    pub fn scale(&self, mut poly: Vec<u64>, factor: u64) -> Vec<u64> {
        poly.iter_mut().for_each(|c| *c = self.mul(*c, factor));
        poly
    }

    pub fn derivative(&self, poly: &[u64]) -> Vec<u64> {
        trimmed(poly.iter().zip(0..).skip(1).map(|(&c, i)| self.mul(c, self.element(i))).collect())
    }

    pub fn monic(&self, poly: Vec<u64>) -> Vec<u64> {
        let inverse = poly.last().map_or(0, |&leading| self.invert(leading));
        self.scale(poly, inverse)
    }

    pub fn poly_sub(&self, mut a: Vec<u64>, b: &[u64]) -> Vec<u64> {
        a.resize(a.len().max(b.len()), 0);
        a.iter_mut().zip(b).for_each(|(a, &b)| *a = self.sub(*a, b));
        trimmed(a)
    }

    pub fn poly_mul(&self, a: &[u64], b: &[u64]) -> Vec<u64> {
        let mut product = vec![0; a.len() + b.len()];
        for (i, &c) in a.iter().enumerate().filter(|term| *term.1 != 0) {
            self.add_multiple(&mut product[i..], c, b);
        }
        trimmed(product)
    }

    /// Quotient and remainder by a nonzero polynomial.
    pub fn div_rem(&self, mut rest: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let degree = divisor.len() - 1;
        let inverse = self.invert(divisor[degree]);
        for top in (degree..rest.len()).rev() {
            let factor = self.mul(rest[top], inverse);
            if factor != 0 {
                self.add_multiple(&mut rest[top - degree..top], self.sub(0, factor), divisor);
            }
            rest[top] = factor;
        }
        (rest.split_off(degree.min(rest.len())), trimmed(rest))
    }

    /// Replaces `a` by `lc(b)ᵏ·a mod b`, with no inversion, and returns `k`.
    pub fn pseudo_reduce(&self, a: &mut Vec<u64>, b: &[u64]) -> u64 {
        let degree = b.len() - 1;
        let (leading, mut steps) = (b[degree], 0);
        if degree > 0 && a.len() == degree + 2 {
            // The usual step of Euclid's algorithm has a linear quotient: one pass does it.
            let high = self.sub(0, self.mul(leading, a[degree + 1]));
            let low =
                self.sub(self.mul(a[degree + 1], b[degree - 1]), self.mul(leading, a[degree]));
            let (scale, mut previous) = (self.mul(leading, leading), 0);
            a.truncate(degree);
            for (c, &d) in a.iter_mut().zip(b) {
                *c = self.mul3([(scale, *c), (low, d), (high, previous)]);
                previous = d;
            }
            steps = 2;
        }
        while a.len() > degree {
            let factor = self.sub(0, a.pop().unwrap_or(0));
            let shift = a.len() - degree;
            a.iter_mut().for_each(|c| *c = self.mul(*c, leading));
            self.add_multiple(&mut a[shift..], factor, b);
            steps += 1;
        }
        *a = trimmed(std::mem::take(a));
        steps
    }

    /// The monic gcd.
    pub fn gcd(&self, mut a: Vec<u64>, mut b: Vec<u64>, budget: &Budget) -> Limited<Vec<u64>> {
        while b.len() > 1 {
            budget.spend(2 + a.len() * a.len().abs_diff(b.len()).max(2) / STEPS_PER_TICK)?;
            self.pseudo_reduce(&mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        Ok(if b.is_empty() { self.monic(a) } else { vec![self.one] })
    }

    /// The `s` of lowest degree with `s·a ≡ 1 (mod modulus)`, for coprime polynomials.
    pub fn poly_invert(&self, a: &[u64], modulus: &[u64]) -> Vec<u64> {
        let (mut r0, mut r1) = (modulus.to_vec(), self.div_rem(a.to_vec(), modulus).1);
        let (mut s0, mut s1) = (vec![], vec![self.one]);
        while r1.len() > 1 {
            let (quotient, rest) = self.div_rem(r0, &r1);
            let next = self.poly_sub(s0, &self.poly_mul(&quotient, &s1));
            (r0, r1, s0, s1) = (r1, rest, s1, next);
        }
        self.scale(s1, self.invert(r1[0]))
    }

    /// Extends symmetric residues modulo `modulus` by their images here (Garner's step).
    /// Returns whether any changed.
    pub fn combine(&self, known: &mut [Integer], modulus: &mut Integer, images: &[u64]) -> bool {
        let inverse = self.invert(self.of_integer(modulus));
        let mut changed = false;
        for (value, &image) in known.iter_mut().zip(images) {
            let digit = self.value(self.mul(self.sub(image, self.of_integer(value)), inverse));
            if digit != 0 {
                let wrap = if digit > self.prime / 2 { self.prime } else { 0 };
                value.add_product(modulus, &(digit as i64 - wrap as i64).into());
                changed = true;
            }
        }
        *modulus *= &self.prime.into();
        changed
    }
}

pub fn trimmed(mut poly: Vec<u64>) -> Vec<u64> {
    while poly.last() == Some(&0) {
        poly.pop();
    }
    poly
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_moduli_are_the_known_primes() {
        let by_trial = (41..2000).filter(|n| (2..*n).all(|d| n % d != 0));
        assert!(by_trial.eq(Field::small().map(|f| f.prime).take_while(|&p| p < 2000)));
        let gaps: Vec<_> = Field::large().take(5).map(|f| (1 << 62) - f.prime).collect();
        assert_eq!(gaps, [57, 87, 117, 143, 153]);
    }
}
