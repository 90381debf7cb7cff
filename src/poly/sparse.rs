//! Sparse multivariate polynomials over ℤ: the representation and its linear-time operations.
//!
//! No variable is special. An operation that needs a main variable takes it as an argument, so a
//! polynomial and what is cached about it outlive any change of variable order.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg, Sub};

use super::{Monomial, UPoly, Var};
use crate::number::{Integer, Sign, forward_operator};

/// Terms with nonzero coefficients, in descending order of their monomials.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Poly {
    terms: Vec<(Monomial, Integer)>,
}

impl Poly {
    pub fn zero() -> Poly {
        Poly::default()
    }

    pub fn one() -> Poly {
        Poly::constant(1)
    }

    pub fn constant(value: impl Into<Integer>) -> Poly {
        Poly::term(Monomial::one(), value.into())
    }

    pub fn var(var: Var) -> Poly {
        Poly::term(Monomial::power(var, 1), Integer::ONE)
    }

    pub fn term(monomial: Monomial, coefficient: Integer) -> Poly {
        Poly { terms: if coefficient.is_zero() { vec![] } else { vec![(monomial, coefficient)] } }
    }

    /// The sum of terms in any order.
    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Integer)>) -> Poly {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Poly { terms }
    }

    pub(super) fn from_sorted(terms: Vec<(Monomial, Integer)>) -> Poly {
        debug_assert!(terms.is_sorted_by(|a, b| a.0 > b.0));
        debug_assert!(terms.iter().all(|term| !term.1.is_zero()));
        Poly { terms }
    }

    /// `Σ coefficients[i]·varⁱ`
    pub fn from_coefficients(var: Var, coefficients: &[Poly]) -> Poly {
        Poly::from_terms(coefficients.iter().enumerate().rev().flat_map(|(i, coefficient)| {
            let power = Monomial::power(var, i as u32);
            coefficient.terms.iter().map(move |(m, c)| (m.mul(&power), c.clone()))
        }))
    }

    pub fn from_univariate(var: Var, poly: &UPoly) -> Poly {
        let present = poly.coefficients().iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Poly { terms: present.map(|(i, c)| (Monomial::power(var, i as u32), c.clone())).collect() }
    }

    /// The dense form of a polynomial in at most one variable.
    pub fn to_univariate(&self) -> UPoly {
        debug_assert!(self.variables().len() <= 1);
        let mut coefficients = vec![Integer::ZERO; self.total_degree() as usize + 1];
        for (monomial, coefficient) in &self.terms {
            coefficients[monomial.total_degree() as usize] = coefficient.clone();
        }
        UPoly::new(coefficients)
    }

    #[inline]
    pub fn terms(&self) -> &[(Monomial, Integer)] {
        &self.terms
    }

    pub fn into_terms(self) -> Vec<(Monomial, Integer)> {
        self.terms
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.first().is_none_or(|term| term.0.is_one())
    }

    pub fn is_linear(&self) -> bool {
        self.terms.iter().all(|term| term.0.total_degree() <= 1)
    }

    pub fn constant_term(&self) -> Integer {
        self.terms.last().filter(|term| term.0.is_one()).map_or(Integer::ZERO, |t| t.1.clone())
    }

    /// The sign of the first term's coefficient: for a constant, its sign.
    pub fn leading_sign(&self) -> Sign {
        self.terms.first().map_or(Sign::Zero, |term| term.1.sign())
    }

    /// The variables that occur, in ascending order.
    pub fn variables(&self) -> Vec<Var> {
        self.degrees().into_iter().map(|(var, _)| var).collect()
    }

    /// Each variable that occurs with its degree, in ascending order of variables.
    pub fn degrees(&self) -> Vec<(Var, u32)> {
        let mut degrees: Vec<(Var, u32)> = Vec::new();
        // Descending, so that the variables of a long linear sum are appended.
        for &(var, exponent) in self.terms.iter().flat_map(|term| term.0.powers()) {
            match degrees.binary_search_by(|entry| var.cmp(&entry.0)) {
                Ok(at) => degrees[at].1 = degrees[at].1.max(exponent),
                Err(at) => degrees.insert(at, (var, exponent)),
            }
        }
        degrees.reverse();
        degrees
    }

    pub fn contains(&self, var: Var) -> bool {
        self.terms.iter().any(|term| term.0.degree(var) > 0)
    }

    pub fn degree(&self, var: Var) -> u32 {
        self.terms.iter().map(|term| term.0.degree(var)).max().unwrap_or(0)
    }

    pub fn total_degree(&self) -> u32 {
        self.terms.iter().map(|term| term.0.total_degree()).max().unwrap_or(0)
    }

    /// The size of the largest coefficient.
    pub fn coefficient_bits(&self) -> usize {
        self.terms.iter().map(|term| term.1.bits()).max().unwrap_or(0)
    }

    /// The sum of the coefficients' magnitudes.
    pub fn norm(&self) -> Integer {
        self.terms.iter().fold(Integer::ZERO, |sum, term| sum + term.1.abs())
    }

    /// The coefficients of `var⁰, var¹, …` up to the degree.
    pub fn coefficients(&self, var: Var) -> Vec<Poly> {
        let mut coefficients = vec![Poly::zero(); self.degree(var) as usize + 1];
        for (monomial, coefficient) in &self.terms {
            let terms = &mut coefficients[monomial.degree(var) as usize].terms;
            terms.push((monomial.without(var), coefficient.clone()));
        }
        coefficients
    }

    pub fn coefficient(&self, var: Var, exponent: u32) -> Poly {
        let matching = self.terms.iter().filter(|term| term.0.degree(var) == exponent);
        Poly { terms: matching.map(|(m, c)| (m.without(var), c.clone())).collect() }
    }

    pub fn leading_coefficient(&self, var: Var) -> Poly {
        self.coefficient(var, self.degree(var))
    }

    /// The polynomial without its highest power of `var`.
    pub fn reductum(&self, var: Var) -> Poly {
        let degree = self.degree(var);
        Poly { terms: self.terms.iter().filter(|t| t.0.degree(var) < degree).cloned().collect() }
    }

    pub fn derivative(&self, var: Var) -> Poly {
        let once = Monomial::power(var, 1);
        let terms = self.terms.iter().filter_map(|(monomial, coefficient)| {
            Some((monomial.exact_div(&once)?, coefficient * Integer::from(monomial.degree(var))))
        });
        Poly { terms: terms.collect() }
    }

    pub fn scale(&self, factor: &Integer) -> Poly {
        self.mul_term(&Monomial::one(), factor)
    }

    pub fn mul_term(&self, monomial: &Monomial, factor: &Integer) -> Poly {
        if factor.is_zero() {
            return Poly::zero();
        }
        Poly { terms: self.terms.iter().map(|(m, c)| (m.mul(monomial), c * factor)).collect() }
    }

    /// The non-negative gcd of the coefficients.
    pub fn integer_content(&self) -> Integer {
        super::dense::content(self.terms.iter().rev().map(|term| &term.1))
    }

    /// Divided by the integer content. The sign at every point stays.
    pub fn primitive(mut self) -> Poly {
        let content = self.integer_content();
        if !content.is_one() {
            self.terms.iter_mut().for_each(|term| term.1 = &term.1 / &content);
        }
        self
    }

    /// The one multiple with coprime coefficients and a positive first term.
    pub fn normalized(self) -> Poly {
        if self.leading_sign() == Sign::Negative { -self.primitive() } else { self.primitive() }
    }

    /// Replaces each variable by another. Two may become one.
    pub fn rename(&self, new_name: impl Fn(Var) -> Var) -> Poly {
        Poly::from_terms(self.terms.iter().map(|(monomial, coefficient)| {
            let powers = monomial.powers().iter().map(|&(v, n)| Monomial::power(new_name(v), n));
            (powers.fold(Monomial::one(), |all, power| all.mul(&power)), coefficient.clone())
        }))
    }

    fn merge(&self, other: &Poly, signed: impl Fn(&Integer) -> Integer) -> Poly {
        let (mut left, mut right) = (self.terms(), other.terms());
        let mut terms = Vec::with_capacity(left.len() + right.len());
        while let (Some(a), Some(b)) = (left.first(), right.first()) {
            let ordering = a.0.cmp(&b.0);
            let term = match ordering {
                Ordering::Greater => a.clone(),
                Ordering::Less => (b.0.clone(), signed(&b.1)),
                Ordering::Equal => (a.0.clone(), &a.1 + signed(&b.1)),
            };
            if !term.1.is_zero() {
                terms.push(term);
            }
            left = &left[usize::from(ordering.is_ge())..];
            right = &right[usize::from(ordering.is_le())..];
        }
        terms.extend_from_slice(left);
        terms.extend(right.iter().map(|(m, c)| (m.clone(), signed(c))));
        Poly { terms }
    }
}

impl Add<&Poly> for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        self.merge(other, Integer::clone)
    }
}

impl Sub<&Poly> for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        self.merge(other, |coefficient| -coefficient)
    }
}

forward_operator!(Poly, Add, add);
forward_operator!(Poly, Sub, sub);

impl Neg for Poly {
    type Output = Poly;
    fn neg(mut self) -> Poly {
        self.terms.iter_mut().for_each(|term| term.1 = -std::mem::take(&mut term.1));
        self
    }
}

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        -self.clone()
    }
}

impl Poly {
    /// Infix text, such as `2*x^2*y - 1`.
    pub fn to_infix(&self, name: impl Fn(Var) -> String) -> String {
        let mut text = String::new();
        for (monomial, coefficient) in &self.terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let number = Some(coefficient.abs()).filter(|c| !c.is_one() || monomial.is_one());
            let powers = monomial.powers().iter().rev().map(|&(var, exponent)| match exponent {
                1 => name(var),
                _ => format!("{}^{exponent}", name(var)),
            });
            let factors: Vec<_> = number.iter().map(Integer::to_string).chain(powers).collect();
            text += &factors.join("*");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_infix(|var| var.to_string()))
    }
}
