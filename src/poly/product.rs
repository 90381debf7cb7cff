//! Products and exact quotients of sparse polynomials.
//!
//! Where the exponents fit, each monomial is packed into one integer, so that multiplying two
//! monomials is an addition and comparing them is one comparison (Monagan and Pearce, 2007).

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Below this number of pairs of terms, packing costs more than it saves.
const FEW_PAIRS: usize = 24;

/// A monomial in some encoding. Its order is the order of monomials.
trait Encoding {
    type Key: Clone + Ord + Hash;
    /// The ticks that one operation on keys costs.
    const TICKS: usize;
    fn encode(&self, monomial: &Monomial) -> Self::Key;
    fn decode(&self, key: Self::Key) -> Monomial;
    fn mul(&self, a: &Self::Key, b: &Self::Key) -> Self::Key;
    fn div(&self, a: &Self::Key, b: &Self::Key) -> Option<Self::Key>;
}

struct Unpacked;

impl Encoding for Unpacked {
    type Key = Monomial;
    const TICKS: usize = 8;
    fn encode(&self, monomial: &Monomial) -> Monomial {
        monomial.clone()
    }
    fn decode(&self, key: Monomial) -> Monomial {
        key
    }
    fn mul(&self, a: &Monomial, b: &Monomial) -> Monomial {
        a.mul(b)
    }
    fn div(&self, a: &Monomial, b: &Monomial) -> Option<Monomial> {
        a.exact_div(b)
    }
}

/// The degrees of the product, in ascending order of variables.
fn summed_degrees(a: &Poly, b: &Poly) -> Vec<(Var, u32)> {
    let mut degrees = a.degrees();
    degrees.extend(b.degrees());
    degrees.sort_unstable();
    degrees.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    degrees
}

/// A bit field for each variable, topped by a guard bit that shows a borrow.
struct Packed {
    /// Variable, shift and mask, in ascending order of variables.
    fields: Vec<(Var, u32, u32)>,
    guards: u128,
}

impl Packed {
    /// Leaves room for exponents up to the sum of the two polynomials' degrees.
    fn fitting(a: &Poly, b: &Poly) -> Option<Packed> {
        if a.terms().len() * b.terms().len() < FEW_PAIRS {
            return None;
        }
        let (mut fields, mut guards, mut shift) = (Vec::new(), 0, 0);
        for (var, degree) in summed_degrees(a, b) {
            let width = degree.ilog2() + 1;
            fields.push((var, shift, u32::MAX >> (32 - width)));
            guards |= 1u128.checked_shl(shift + width)?;
            shift += width + 1;
        }
        Some(Packed { fields, guards })
    }
}

impl Encoding for Packed {
    type Key = u128;
    const TICKS: usize = 1;
    fn encode(&self, monomial: &Monomial) -> u128 {
        let shift = |var| self.fields[self.fields.partition_point(|field| field.0 < var)].1;
        monomial.powers().iter().map(|&(var, n)| u128::from(n) << shift(var)).sum()
    }
    fn decode(&self, key: u128) -> Monomial {
        let fields = self.fields.iter().rev();
        Monomial::from_descending(fields.map(|&(var, at, mask)| (var, (key >> at) as u32 & mask)))
    }
    fn mul(&self, a: &u128, b: &u128) -> u128 {
        a + b
    }
    fn div(&self, a: &u128, b: &u128) -> Option<u128> {
        a.checked_sub(*b).filter(|quotient| (quotient | a) & self.guards == 0)
    }
}

fn encoded<'a, E: Encoding>(code: &E, poly: &'a Poly) -> Vec<(E::Key, &'a Integer)> {
    poly.terms().iter().map(|(monomial, value)| (code.encode(monomial), value)).collect()
}

fn multiply<E: Encoding>(code: &E, a: &Poly, b: &Poly, budget: &Budget) -> Limited<Poly> {
    let (right, words) = (encoded(code, b), b.coefficient_bits() / 64 + 1);
    let mut sums: FxHashMap<E::Key, Integer> = FxHashMap::default();
    sums.reserve(2 * (a.terms().len() + right.len()));
    for (key, factor) in encoded(code, a) {
        budget.spend(right.len() * (E::TICKS + Integer::product_ticks(factor.words(), words)))?;
        for (other, value) in &right {
            sums.entry(code.mul(&key, other)).or_default().add_product(factor, value);
        }
    }
    budget.spend(8 * sums.len())?;
    let mut terms: Vec<_> = sums.into_iter().filter(|term| !term.1.is_zero()).collect();
    terms.sort_unstable_by(|x, y| y.0.cmp(&x.0));
    Ok(Poly::from_sorted(terms.into_iter().map(|(key, sum)| (code.decode(key), sum)).collect()))
}

/// The usual product: the coefficients are words, their sums fit in `i128`, and the result is dense
/// enough for an array with a place for each monomial up to its degrees.
fn multiply_in_array(a: &Poly, b: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
    /// The most places, and the most for each pair of terms.
    const PLACES: usize = 1 << 18;
    const SPARSITY: usize = 8;
    let (pairs, bits) = (a.terms().len() * b.terms().len(), [a, b].map(Poly::coefficient_bits));
    if pairs < FEW_PAIRS
        || bits[0].max(bits[1]) > 63
        || bits[0] + bits[1] + pairs.ilog2() as usize > 126
    {
        return Ok(None);
    }
    let (mut strides, mut places) = (Vec::new(), 1usize);
    for (var, degree) in summed_degrees(a, b) {
        strides.push((var, places));
        places = places.saturating_mul(degree as usize + 1);
    }
    if places > PLACES.min(SPARSITY * pairs) {
        return Ok(None);
    }
    let placed = |(monomial, value): &(Monomial, Integer)| {
        let stride = |var| strides[strides.partition_point(|entry| entry.0 < var)].1;
        let place =
            monomial.powers().iter().map(|&(var, n)| n as usize * stride(var)).sum::<usize>();
        (place, value.to_i64().expect("at most 63 bits"))
    };
    let (right, mut sums) = (Vec::from_iter(b.terms().iter().map(placed)), vec![0i128; places]);
    for (place, factor) in a.terms().iter().map(placed) {
        budget.spend(2 + right.len() / 8)?;
        for &(other, value) in &right {
            sums[place + other] += i128::from(factor) * i128::from(value);
        }
    }
    let term = |(mut place, sum): (usize, i128)| {
        let powers = strides.iter().rev().map(|&(var, stride)| {
            let exponent = place / stride;
            place %= stride;
            (var, exponent as u32)
        });
        (Monomial::from_descending(powers), sum.into())
    };
    let terms: Vec<_> =
        sums.into_iter().enumerate().rev().filter(|sum| sum.1 != 0).map(term).collect();
    budget.spend(20 + places / 16 + 2 * (right.len() + terms.len()))?;
    Ok(Some(Poly::from_sorted(terms)))
}

fn divide<E: Encoding>(code: &E, a: &Poly, b: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
    let (divisor, words) = (encoded(code, b), b.coefficient_bits() / 64 + 1);
    let mut rest: FxHashMap<_, _> =
        encoded(code, a).into_iter().map(|(key, value)| (key, value.clone())).collect();
    budget.spend(8 * rest.len())?;
    let mut pending: BinaryHeap<_> = rest.keys().cloned().collect();
    let mut quotient = Vec::new();
    while let Some(top) = pending.pop() {
        let Some(value) = rest.remove(&top).filter(|value| !value.is_zero()) else { continue };
        let Some((key, factor)) = code.div(&top, &divisor[0].0).zip(value.exact_div(divisor[0].1))
        else {
            return Ok(None);
        };
        budget.spend(divisor.len() * (E::TICKS + Integer::product_ticks(factor.words(), words)))?;
        for (other, value) in &divisor[1..] {
            match rest.entry(code.mul(&key, other)) {
                Entry::Occupied(entry) => entry.into_mut().sub_product(&factor, value),
                Entry::Vacant(entry) => {
                    pending.push(entry.key().clone());
                    entry.insert(-(&factor * *value));
                }
            }
        }
        quotient.push((code.decode(key), factor));
    }
    Ok(Some(Poly::from_sorted(quotient)))
}

impl Poly {
    pub fn mul(&self, other: &Poly, budget: &Budget) -> Limited<Poly> {
        match (self.terms(), other.terms()) {
            ([], _) | (_, []) => Ok(Poly::zero()),
            ([(monomial, factor)], _) => {
                let ticks = Integer::product_ticks(factor.words(), other.terms()[0].1.words());
                budget.spend(3 + (2 + ticks) * other.terms().len())?;
                Ok(other.mul_term(monomial, factor))
            }
            (_, [_]) => other.mul(self, budget),
            _ => match multiply_in_array(self, other, budget)? {
                Some(product) => Ok(product),
                None => match Packed::fitting(self, other) {
                    Some(packed) => multiply(&packed, self, other, budget),
                    None => multiply(&Unpacked, self, other, budget),
                },
            },
        }
    }

    pub fn pow(&self, exponent: u32, budget: &Budget) -> Limited<Poly> {
        let Some(top) = exponent.checked_ilog2() else { return Ok(Poly::one()) };
        let mut power = self.clone();
        for bit in (0..top).rev() {
            power = power.mul(&power, budget)?;
            if exponent >> bit & 1 == 1 {
                power = power.mul(self, budget)?;
            }
        }
        Ok(power)
    }

    /// The quotient over ℤ, if `divisor` is nonzero and nothing remains.
    pub fn exact_div(&self, divisor: &Poly, budget: &Budget) -> Limited<Option<Poly>> {
        match (self.terms().last(), divisor.terms()) {
            (_, []) => Ok(None),
            (None, _) => Ok(Some(Poly::zero())),
            (Some(last), [(monomial, factor)]) => {
                let ticks = 3 + Integer::product_ticks(factor.words(), last.1.words());
                budget.spend(ticks * self.terms().len())?;
                let divided =
                    |(m, c): &(Monomial, Integer)| m.exact_div(monomial).zip(c.exact_div(factor));
                Ok(self.terms().iter().map(divided).collect::<Option<_>>().map(Poly::from_sorted))
            }
            (Some((m, c)), [.., (n, d)]) if m.exact_div(n).and(c.exact_div(d)).is_none() => {
                Ok(None)
            }
            _ => match Packed::fitting(self, divisor) {
                Some(packed) => divide(&packed, self, divisor, budget),
                None => divide(&Unpacked, self, divisor, budget),
            },
        }
    }

    /// The quotient by a polynomial that is known to divide `self`.
    pub fn div(&self, divisor: &Poly, budget: &Budget) -> Limited<Poly> {
        Ok(self.exact_div(divisor, budget)?.expect("the division is exact"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Rational;
    use crate::poly::testing::{for_seeds, random_poly};

    #[test]
    fn products_evaluate_to_products_and_divide_back() {
        for_seeds(200, |rng, budget| {
            let vars = if rng.bool() { 3 } else { 90 };
            let bits = [3, 58, 62, 70][rng.usize(0..4)];
            let [a, b] = [(); 2].map(|()| random_poly(rng, vars, 4, 25, bits));
            let product = a.mul(&b, budget)?;
            let point: Vec<_> = (0..vars).map(|_| Rational::from(rng.i32(-9..9))).collect();
            let at = |p: &Poly| p.evaluate(|var| &point[var.index()], budget);
            assert_eq!(at(&product)?, at(&a)? * at(&b)?);
            if !b.is_constant() {
                assert_eq!(product.exact_div(&b, budget)?, Some(a));
                let spoiled = product + Poly::one();
                assert_eq!(spoiled.exact_div(&b, budget)?, None);
            }
            Ok(())
        });
    }
}
