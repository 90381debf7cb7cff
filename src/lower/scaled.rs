//! Polynomials with rational coefficients, over one denominator.

use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::Fraction;
use crate::real::{Algebraic, Sample};

/// `poly/denominator`, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scaled {
    pub poly: Poly,
    pub denominator: Integer,
}

impl From<Poly> for Scaled {
    fn from(poly: Poly) -> Scaled {
        Scaled { poly, denominator: Integer::ONE }
    }
}

impl Scaled {
    pub fn var(var: Var) -> Scaled {
        Poly::var(var).into()
    }

    pub fn constant(value: &Rational) -> Scaled {
        Scaled {
            poly: Poly::constant(value.numerator().clone()),
            denominator: value.denominator().clone(),
        }
    }

    pub fn as_constant(&self) -> Option<Rational> {
        let value = || Rational::new(self.poly.constant_term(), self.denominator.clone());
        self.poly.is_constant().then(value)
    }

    pub fn times(&self, var: Var) -> Scaled {
        let poly = self.poly.mul_term(&Monomial::power(var, 1), &Integer::ONE);
        Scaled { poly, denominator: self.denominator.clone() }
    }

    pub fn minus(&self, other: &Scaled) -> Scaled {
        let poly = self.poly.scale(&other.denominator) - other.poly.scale(&self.denominator);
        Scaled { poly, denominator: &self.denominator * &other.denominator }.cancelled()
    }

    /// A positive multiple of `self − other`.
    pub fn difference(&self, other: &Scaled) -> Poly {
        if self.denominator == other.denominator {
            return &self.poly - &other.poly;
        }
        self.poly.scale(&other.denominator) - other.poly.scale(&self.denominator)
    }

    pub fn value_at(&self, sample: &Sample, budget: &Budget) -> Limited<Algebraic> {
        sample.quotient(&self.poly, &Poly::constant(self.denominator.clone()), budget)
    }

    pub fn fraction(&self) -> Fraction {
        Fraction { poly: self.poly.clone().into(), denominator: self.denominator.clone() }
    }

    pub fn bits(&self) -> usize {
        self.poly.coefficient_bits().max(self.denominator.bits())
    }

    /// Its terms, with long numbers counted as several.
    pub(super) fn size(&self) -> usize {
        self.poly.terms().len() * (1 + self.bits() / 512)
    }

    pub fn cancelled(self) -> Scaled {
        let mut common = self.denominator.clone();
        for (_, coefficient) in self.poly.terms() {
            if common.is_one() {
                return self;
            }
            common = common.gcd(coefficient);
        }
        let terms = self.poly.into_terms().into_iter().map(|(monomial, c)| (monomial, c / &common));
        Scaled { poly: Poly::from_terms(terms), denominator: self.denominator / common }
    }
}
