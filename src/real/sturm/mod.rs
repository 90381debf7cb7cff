//! Sturm sequences and Tarski queries: counting roots by signs, with no root ever isolated (Basu,
//! Pollack and Roy, "Algorithms in Real Algebraic Geometry", chapters 2 and 10).
//!
//! The algorithms are written once over a [`Domain`]: an interval with numeric coefficients, or
//! one branch of the Sturm tree with polynomial ones.

mod branch;
mod conjunction;
mod determination;
mod interval;
#[cfg(test)]
mod tests;

pub use branch::Branch;
pub use conjunction::failures;
pub use interval::OpenInterval;

use super::sign_changes;
use crate::budget::Limited;
use crate::number::Sign;

/// Polynomials in one variable on an open interval. Each counts only up to a positive factor.
pub trait Domain {
    type Poly: Clone;

    fn one(&self) -> Self::Poly;
    fn is_zero(&self, p: &Self::Poly) -> bool;
    fn is_constant(&self, p: &Self::Poly) -> bool;
    fn negated(&self, p: Self::Poly) -> Self::Poly;
    fn derivative(&self, p: &Self::Poly) -> Self::Poly;
    fn product(&self, p: &Self::Poly, q: &Self::Poly) -> Limited<Self::Poly>;
    /// For a nonzero divisor.
    fn remainder(&mut self, p: &Self::Poly, divisor: &Self::Poly) -> Limited<Self::Poly>;
    /// The sign just inside the lower (`Negative`) or the upper end.
    fn sign_near(&mut self, p: &Self::Poly, end: Sign) -> Limited<Sign>;
}

/// `f`, `g`, and then the negated remainders, as long as they are not zero.
fn sturm_sequence<D: Domain>(domain: &mut D, f: D::Poly, g: D::Poly) -> Limited<Vec<D::Poly>> {
    let (mut sequence, mut next) = (vec![f], g);
    while !domain.is_zero(&next) {
        let remainder = domain.remainder(&sequence[sequence.len() - 1], &next)?;
        sequence.push(std::mem::replace(&mut next, domain.negated(remainder)));
    }
    Ok(sequence)
}

/// The sum of the signs of `g` at the distinct roots of a nonzero `f` in the interval.
fn tarski_query<D: Domain>(domain: &mut D, g: &D::Poly, f: &D::Poly) -> Limited<i64> {
    // The sequence gives the Cauchy index of `f'g/f`, to which a polynomial part adds nothing.
    let numerator = domain.product(&domain.derivative(f), g)?;
    let numerator = domain.remainder(&numerator, f)?;
    let sequence = sturm_sequence(domain, f.clone(), numerator)?;
    let mut changes = |end: Sign| {
        let signs = sequence.iter().map(|p| domain.sign_near(p, end));
        Ok(sign_changes(signs.collect::<Limited<Vec<_>>>()?) as i64)
    };
    Ok(changes(Sign::Negative)? - changes(Sign::Positive)?)
}
