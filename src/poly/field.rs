//! Prime fields of word size, and dense polynomials over them.
//!
//! Elements are `u64` in Montgomery form. A polynomial is a vector of them from the constant term
//! up, with no leading zero.

use super::UPoly;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Field operations in one tick.
pub const STEPS_PER_TICK: usize = 8;
/// Products in one tick, where they are summed without reduction.
pub const PRODUCTS_PER_TICK: usize = 14;
/// The number of products in a [medium](Field::medium) field whose sum fits in 128 bits.
pub const MAX_SUMMANDS: usize = 1 << 18;

/// From this length, each coefficient of a result is summed before it is reduced.
const LONG: usize = 8;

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

    /// The field of the largest prime below 2⁵⁵, which leaves room for long sums of products.
    pub const fn medium() -> Field {
        const { Field::below(1 << 55) }
    }

    /// The field of the next smaller prime.
    pub fn next(&self) -> Field {
        Field::below(self.prime)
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

    /// The element that a sum of products of elements stands for.
    #[inline]
    pub fn reduce_sum(&self, sum: u128) -> u64 {
        let high = (sum >> 64) as u64;
        let high = if high < self.prime { high } else { high % self.prime };
        self.reduce(u128::from(high) << 64 | u128::from(sum as u64))
    }

    /// The sum of products, with one reduction.
    #[inline]
    pub fn dot(&self, pairs: impl Iterator<Item = (u64, u64)>) -> u64 {
        let (mut sum, mut carries) = (0u128, 0u64);
        for (a, b) in pairs {
            let overflows;
            (sum, overflows) = sum.overflowing_add(u128::from(a) * u128::from(b));
            carries += u64::from(overflows);
        }
        self.add(self.reduce_sum(sum), self.element(carries))
    }

    #[inline]
    pub const fn element(&self, value: u64) -> u64 {
        self.mul(value, self.square)
    }

    pub fn of_integer(&self, value: &Integer) -> u64 {
        self.element(value.residue(self.prime))
    }

    /// The same for many. Long ones take one product a word, with a table of the words' weights.
    fn of_integers(&self, values: &[Integer]) -> Vec<u64> {
        let (base, mut weights) = (self.element(Integer::word_base(self.prime)), Vec::new());
        let image = |value: &Integer| {
            let Some(words) = value.long_words() else { return self.of_integer(value) };
            while weights.len() < words.len() {
                weights.push(weights.last().map_or(self.square, |&last| self.mul(last, base)));
            }
            let magnitude = self.dot(words.zip(weights.iter().copied()));
            if value.is_negative() { self.sub(0, magnitude) } else { magnitude }
        };
        values.iter().map(image).collect()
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
        trimmed(self.of_integers(poly.coefficients()))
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
        if a.len().min(b.len()) >= LONG && is_dense(a) {
            let coefficient = |k: usize| {
                let first = (k + 1).saturating_sub(b.len());
                self.convolution(&a[first..], &b[..=k - first])
            };
            return trimmed((0..a.len() + b.len() - 1).map(coefficient).collect());
        }
        let mut product = vec![0; a.len() + b.len()];
        for (i, &c) in a.iter().enumerate().filter(|term| *term.1 != 0) {
            self.add_multiple(&mut product[i..], c, b);
        }
        trimmed(product)
    }

    /// The products of `a` from its start with `b` from its end.
    #[inline]
    fn convolution(&self, a: &[u64], b: &[u64]) -> u64 {
        self.dot(a.iter().zip(b.iter().rev()).map(|(&a, &b)| (a, b)))
    }

    /// Quotient and remainder by a nonzero polynomial.
    pub fn div_rem(&self, mut rest: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
        let degree = divisor.len() - 1;
        let inverse = self.invert(divisor[degree]);
        if degree >= LONG && rest.len() >= degree + LONG && is_dense(&rest) {
            // Each coefficient in one go, from those of the quotient, which lie above it.
            for at in (0..rest.len()).rev() {
                let first = degree.max(at + 1);
                let taken = self.convolution(&rest[first..], &divisor[..=at + degree - first]);
                rest[at] = self.sub(rest[at], taken);
                if at >= degree {
                    rest[at] = self.mul(rest[at], inverse);
                }
            }
            return (rest.split_off(degree), trimmed(rest));
        }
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

    /// The `s` of lowest degree with `s·a ≡ 1 (mod modulus)`, if the polynomials are coprime.
    pub fn poly_invert(&self, a: &[u64], modulus: &[u64]) -> Option<Vec<u64>> {
        let (mut r0, mut r1) = (modulus.to_vec(), self.div_rem(a.to_vec(), modulus).1);
        let (mut s0, mut s1) = (vec![], vec![self.one]);
        while r1.len() > 1 {
            let (quotient, rest) = self.div_rem(r0, &r1);
            let next = self.poly_sub(s0, &self.poly_mul(&quotient, &s1));
            (r0, r1, s0, s1) = (r1, rest, s1, next);
        }
        Some(self.scale(s1, self.invert(*r1.first()?)))
    }

    /// Extends symmetric residues modulo `modulus` by their images here (Garner's step).
    /// Returns whether any changed.
    pub fn combine(&self, known: &mut [Integer], modulus: &mut Integer, images: &[u64]) -> bool {
        let inverse = self.invert(self.of_integer(modulus));
        let mut changed = false;
        let residues = self.of_integers(known);
        for ((value, &image), residue) in known.iter_mut().zip(images).zip(residues) {
            let digit = self.value(self.mul(self.sub(image, residue), inverse));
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

fn is_dense(poly: &[u64]) -> bool {
    3 * poly.iter().filter(|&&c| c != 0).count() > poly.len()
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
