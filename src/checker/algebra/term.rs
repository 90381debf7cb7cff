//! Polynomials with rational coefficients.

use dashu_base::BitTest;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::poly::MAX_BITS;
use super::{Poly, Var};
use crate::checker::fault::{Checked, Meter, within_limit};

/// A polynomial with rational coefficients, in lowest terms over a positive denominator.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term {
    poly: Poly,
    denominator: IBig,
}

impl Term {
    pub fn new(mut poly: Poly, denominator: IBig) -> Term {
        debug_assert!(denominator > IBig::ZERO);
        let common = poly.cancel(&denominator);
        Term { poly, denominator: denominator / common }
    }

    pub fn var(var: Var) -> Term {
        Term::new(Poly::var(var), IBig::ONE)
    }

    pub fn number(value: RBig) -> Term {
        let (numerator, denominator) = value.into_parts();
        Term::new(Poly::constant(numerator), denominator.into())
    }

    /// A positive multiple.
    pub fn poly(&self) -> &Poly {
        &self.poly
    }

    pub fn into_poly(self) -> Poly {
        self.poly
    }

    pub fn denominator(&self) -> &IBig {
        &self.denominator
    }

    pub fn as_number(&self) -> Option<RBig> {
        Some(RBig::from_parts_signed(self.poly.as_constant()?.clone(), self.denominator.clone()))
    }

    /// `self + factor·other`
    pub fn plus(mut self, other: &Term, factor: i32) -> Term {
        let missing = RBig::from_parts_signed(self.denominator.clone(), other.denominator.clone());
        if !missing.denominator().is_one() {
            self.poly = self.poly.scaled(missing.denominator().as_ibig());
        }
        self.poly.add_multiple(&other.poly, &(missing.numerator() * factor));
        Term::new(self.poly, self.denominator * missing.denominator())
    }

    /// Spends what it costs to bring two terms to one denominator, before that is done.
    pub fn afford_sum(&self, other: &Term, meter: &Meter) -> Checked<()> {
        let [m, n] = [self, other].map(|term| term.denominator.bit_len());
        within_limit(m + n <= MAX_BITS, "a number is too large")?;
        let words = self.poly.terms().len() * (n / 64) + other.poly.terms().len() * (m / 64);
        within_limit(words <= MAX_BITS, "a sum is too large")?;
        meter.spend(words + (m / 64) * (n / 64))
    }

    pub fn times(&self, other: &Term, meter: &Meter) -> Checked<Term> {
        let [a, b] = [self, other].map(|term| Poly::constant(term.denominator.clone()));
        let denominator = a.mul(&b, meter)?.as_constant().cloned().expect("a number");
        Ok(Term::new(self.poly.mul(&other.poly, meter)?, denominator))
    }
}
