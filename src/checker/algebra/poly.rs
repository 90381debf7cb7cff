//! Polynomials over the integers, as maps from monomials to coefficients.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_base::{BitTest, Gcd};
use dashu_int::IBig;
use smallvec::SmallVec;

use super::Sign;
use crate::checker::fault::{Checked, Meter, invalid, within_limit};

/// No step may make a degree or a number larger than these, so that none takes long to stop.
const MAX_DEGREE: u32 = 1 << 16;
pub const MAX_BITS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// Variables in descending order, with positive exponents. The derived order is the
/// lexicographic one, so the leading term of a product is the product of the leading terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(Var, u32); 2]>);

impl Monomial {
    pub fn new(powers: impl IntoIterator<Item = (Var, u32)>) -> Checked<Monomial> {
        let mut powers: SmallVec<[(Var, u32); 2]> =
            powers.into_iter().filter(|power| power.1 > 0).collect();
        powers.sort_unstable_by_key(|power| Reverse(power.0));
        powers.dedup_by(|next, kept| {
            kept.1 = kept.1.saturating_add(if next.0 == kept.0 { next.1 } else { 0 });
            next.0 == kept.0
        });
        within_limit(powers.iter().all(|power| power.1 <= MAX_DEGREE), "a degree is too large")?;
        Ok(Monomial(powers))
    }

    pub fn powers(&self) -> impl Iterator<Item = (Var, u32)> {
        self.0.iter().copied()
    }

    fn degree(&self, var: Var) -> u32 {
        self.powers().find(|power| power.0 == var).map_or(0, |power| power.1)
    }

    /// Lowers the exponent of each variable by the given amount.
    fn lowered(&self, by: impl Fn(Var) -> u32) -> Monomial {
        let powers = self.powers().map(|(var, exponent)| (var, exponent - by(var)));
        Monomial(powers.filter(|power| power.1 > 0).collect())
    }
}

/// The power of a number, unless that is too large.
pub fn power(base: &IBig, exponent: u32, meter: &Meter) -> Checked<IBig> {
    let bits = base.bit_len() * exponent as usize;
    within_limit(bits <= MAX_BITS, "a number is too large")?;
    meter.spend((bits / 64).pow(2))?;
    Ok(base.pow(exponent as usize))
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Poly(BTreeMap<Monomial, IBig>);

impl Poly {
    pub fn constant(value: impl Into<IBig>) -> Poly {
        let mut poly = Poly::default();
        poly.add_term(Monomial::default(), value.into());
        poly
    }

    pub fn var(var: Var) -> Poly {
        Poly([(Monomial([(var, 1)][..].into()), IBig::ONE)].into())
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &IBig)> {
        self.0.iter()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        static ZERO: IBig = IBig::ZERO;
        self.0
            .last_key_value()
            .map_or(Some(&ZERO), |(top, value)| top.0.is_empty().then_some(value))
    }

    pub fn leading_sign(&self) -> Sign {
        self.0.last_key_value().map_or(Sign::Equal, |(_, value)| value.cmp(&IBig::ZERO))
    }

    /// Each variable with its degree.
    pub fn degrees(&self) -> BTreeMap<Var, u32> {
        let mut degrees = BTreeMap::new();
        for (var, exponent) in self.0.keys().flat_map(Monomial::powers) {
            let degree = degrees.entry(var).or_insert(0);
            *degree = exponent.max(*degree);
        }
        degrees
    }

    pub fn degree(&self, var: Var) -> u32 {
        self.0.keys().map(|monomial| monomial.degree(var)).max().unwrap_or(0)
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.values().map(IBig::bit_len).max().unwrap_or(0)
    }

    /// About how many machine words it takes.
    pub fn words(&self) -> usize {
        self.0.values().map(|value| 8 + value.bit_len() / 64).sum()
    }

    pub fn add_term(&mut self, monomial: Monomial, value: IBig) {
        match self.0.entry(monomial) {
            Entry::Vacant(_) if value.is_zero() => {}
            Entry::Vacant(entry) => _ = entry.insert(value),
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += value;
                if entry.get().is_zero() {
                    entry.remove();
                }
            }
        }
    }

    pub fn add_multiple(&mut self, other: &Poly, factor: &IBig) {
        other.terms().for_each(|(monomial, value)| self.add_term(monomial.clone(), value * factor));
    }

    pub fn scaled(&self, factor: &IBig) -> Poly {
        let mut multiple = Poly::default();
        multiple.add_multiple(self, factor);
        multiple
    }

    pub fn mul(&self, other: &Poly, meter: &Meter) -> Checked<Poly> {
        within_limit(self.bits() + other.bits() <= MAX_BITS, "a number is too large")?;
        let mut product = Poly::default();
        for (left, a) in self.terms() {
            for (right, b) in other.terms() {
                meter.spend(20 + (a.bit_len() / 64 + 1) * (b.bit_len() / 64 + 1))?;
                product.add_term(Monomial::new(left.powers().chain(right.powers()))?, a * b);
            }
        }
        Ok(product)
    }

    pub fn pow(&self, exponent: u32, meter: &Meter) -> Checked<Poly> {
        (0..u32::BITS - exponent.leading_zeros()).rev().try_fold(Poly::constant(1), |power, bit| {
            let square = power.mul(&power, meter)?;
            if exponent >> bit & 1 == 1 { square.mul(self, meter) } else { Ok(square) }
        })
    }

    /// Long division, which must leave no remainder.
    pub fn div(mut self, divisor: &Poly, meter: &Meter) -> Checked<Poly> {
        let mut quotient = Poly::default();
        while let Some((top, value)) = self.0.last_key_value() {
            let step = match divisor.0.last_key_value() {
                Some((lead, by))
                    if lead.powers().all(|(var, exponent)| exponent <= top.degree(var))
                        && (value % by).is_zero() =>
                {
                    Poly([(top.lowered(|var| lead.degree(var)), value / by)].into())
                }
                _ => return invalid("a division is not exact"),
            };
            self.add_multiple(&step.mul(divisor, meter)?, &IBig::NEG_ONE);
            quotient.add_multiple(&step, &IBig::ONE);
        }
        Ok(quotient)
    }

    /// Divides by the gcd of the coefficients and `number`, and returns that gcd.
    pub fn cancel(&mut self, number: &IBig) -> IBig {
        let mut common = number.clone();
        for value in self.0.values() {
            if common.is_one() {
                return common;
            }
            common = common.gcd(value).into();
        }
        self.0.values_mut().for_each(|value| *value /= &common);
        common
    }

    /// The multiple with coprime coefficients whose leading one is positive.
    pub fn normalized(mut self) -> Poly {
        self.cancel(&IBig::ZERO);
        if self.leading_sign().is_lt() { self.scaled(&IBig::NEG_ONE) } else { self }
    }

    /// The coefficients of the powers of `var`, from the constant one up to the leading one.
    pub fn coefficients(&self, var: Var) -> Vec<Poly> {
        let mut all = Vec::new();
        for (monomial, value) in self.terms() {
            let degree = monomial.degree(var);
            all.resize(all.len().max(degree as usize + 1), Poly::default());
            let rest = monomial.lowered(|other| if other == var { degree } else { 0 });
            all[degree as usize].add_term(rest, value.clone());
        }
        all
    }

    pub fn from_coefficients(var: Var, coefficients: &[Poly]) -> Checked<Poly> {
        let mut poly = Poly::default();
        for (coefficient, degree) in coefficients.iter().zip(0..) {
            for (monomial, value) in coefficient.terms() {
                let monomial = Monomial::new(monomial.powers().chain([(var, degree)]))?;
                poly.add_term(monomial, value.clone());
            }
        }
        Ok(poly)
    }

    pub fn derivative(&self, var: Var) -> Poly {
        let mut derivative = Poly::default();
        for (monomial, value) in self.terms().filter(|term| term.0.degree(var) > 0) {
            let lower = monomial.lowered(|other| u32::from(other == var));
            derivative.add_term(lower, value * monomial.degree(var));
        }
        derivative
    }
}
