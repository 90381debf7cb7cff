//! The one branch of the Sturm tree that a sample selects.
//!
//! With parameters, a Sturm sequence branches on the sign of each leading coefficient. The sample
//! gives these signs. Wherever they are the same, so is every Tarski query on the whole line.

use std::collections::BTreeSet;

use super::Domain;
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample};

/// Its polynomials have leading coefficients that the assumptions keep from zero.
pub struct Branch<'a> {
    var: Var,
    sample: &'a Sample,
    budget: &'a Budget,
    /// All true at the sample.
    pub assumptions: BTreeSet<Constraint>,
}

impl<'a> Branch<'a> {
    pub fn new(var: Var, sample: &'a Sample, budget: &'a Budget) -> Branch<'a> {
        Branch { var, sample, budget, assumptions: BTreeSet::new() }
    }

    fn assume_sign(&mut self, coefficient: Poly) -> Limited<Sign> {
        self.budget.spend(20 + 8 * coefficient.terms().len())?;
        let sign = self.sample.sign(&coefficient, self.budget)?;
        self.assumptions.extend(Constraint::new(coefficient, Relation::of_sign(sign)).satisfied());
        Ok(sign)
    }

    /// A positive multiple of `poly` on this branch, without vanishing leading terms or a content.
    pub fn enter(&mut self, mut poly: Poly) -> Limited<Poly> {
        while !poly.is_zero() {
            let content = poly.content(self.var, self.budget)?;
            poly = poly.div(&content, self.budget)?.primitive();
            match self.assume_sign(content)? {
                Sign::Zero => return Ok(Poly::zero()),
                Sign::Negative => poly = -poly,
                Sign::Positive => {}
            }
            if !self.assume_sign(poly.leading_coefficient(self.var))?.is_zero() {
                break;
            }
            poly = poly.reductum(self.var);
        }
        Ok(poly)
    }

    /// The assumptions fix it, because each leading coefficient is a product of those seen.
    fn leading_sign(&self, poly: &Poly) -> Limited<Sign> {
        self.sample.sign(&poly.leading_coefficient(self.var), self.budget)
    }
}

impl Domain for Branch<'_> {
    type Poly = Poly;

    fn one(&self) -> Poly {
        Poly::one()
    }

    fn is_zero(&self, p: &Poly) -> bool {
        p.is_zero()
    }

    fn is_constant(&self, p: &Poly) -> bool {
        !p.contains(self.var)
    }

    fn negated(&self, p: Poly) -> Poly {
        -p
    }

    fn derivative(&self, p: &Poly) -> Poly {
        p.derivative(self.var)
    }

    fn product(&self, p: &Poly, q: &Poly) -> Limited<Poly> {
        p.mul(q, self.budget)
    }

    fn remainder(&mut self, p: &Poly, divisor: &Poly) -> Limited<Poly> {
        let Some(gap) = p.degree(self.var).checked_sub(divisor.degree(self.var)) else {
            return Ok(p.clone());
        };
        let remainder = p.pseudo_remainder(divisor, self.var, self.budget)?;
        let flipped = self.leading_sign(divisor)?.pow(gap + 1) == Sign::Negative;
        self.enter(if flipped { -remainder } else { remainder })
    }

    fn sign_near(&mut self, p: &Poly, end: Sign) -> Limited<Sign> {
        Ok(self.leading_sign(p)? * end.pow(p.degree(self.var)))
    }
}
