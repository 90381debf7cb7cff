//! Variables and their power products.

use std::cmp::Ordering;
use std::fmt;

use smallvec::SmallVec;

/// A real variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

impl Var {
    #[inline]
    pub fn new(index: usize) -> Var {
        Var(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

/// Variables in descending order, each with a positive exponent. The derived order is therefore
/// lexicographic, with the highest variable most significant.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[(Var, u32); 3]>);

impl Clone for Monomial {
    #[inline]
    fn clone(&self) -> Monomial {
        Monomial(SmallVec::from_slice(&self.0))
    }
}

impl Monomial {
    pub fn one() -> Monomial {
        Monomial::default()
    }

    pub fn power(var: Var, exponent: u32) -> Monomial {
        Self::from_descending([(var, exponent)])
    }

    /// From distinct variables in descending order. Zero exponents are left out.
    #[inline]
    pub fn from_descending(powers: impl IntoIterator<Item = (Var, u32)>) -> Monomial {
        let powers: SmallVec<_> = powers.into_iter().filter(|power| power.1 > 0).collect();
        debug_assert!(powers.is_sorted_by(|a: &(Var, u32), b| a.0 > b.0));
        Monomial(powers)
    }

    #[inline]
    pub fn powers(&self) -> &[(Var, u32)] {
        &self.0
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn degree(&self, var: Var) -> u32 {
        self.0.iter().find(|power| power.0 == var).map_or(0, |power| power.1)
    }

    #[inline]
    pub fn total_degree(&self) -> u32 {
        self.0.iter().map(|power| power.1).sum()
    }

    pub fn without(&self, var: Var) -> Monomial {
        Monomial(self.0.iter().copied().filter(|power| power.0 != var).collect())
    }

    pub fn mul(&self, other: &Monomial) -> Monomial {
        let (mut left, mut right) = (self.powers(), other.powers());
        let mut product = SmallVec::new();
        while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
            let ordering = a.0.cmp(&b.0);
            product.push(if ordering == Ordering::Equal { (a.0, a.1 + b.1) } else { a.max(b) });
            left = &left[usize::from(ordering.is_ge())..];
            right = &right[usize::from(ordering.is_le())..];
        }
        product.extend_from_slice(left);
        product.extend_from_slice(right);
        Monomial(product)
    }

    pub fn exact_div(&self, divisor: &Monomial) -> Option<Monomial> {
        let divides = divisor.0.iter().all(|&(var, exponent)| self.degree(var) >= exponent);
        let rest = self.0.iter().map(|&(var, exponent)| (var, exponent - divisor.degree(var)));
        divides.then(|| Self::from_descending(rest))
    }

    pub fn gcd(&self, other: &Monomial) -> Monomial {
        Self::from_descending(self.0.iter().map(|&(var, n)| (var, n.min(other.degree(var)))))
    }
}
