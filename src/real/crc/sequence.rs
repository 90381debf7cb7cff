//! The discriminant sequence of a polynomial, and its repeated parts.

use crate::budget::{Budget, Limited};
use crate::poly::{Poly, Var};

pub struct Sequence {
    pub poly: Poly,
    /// `D₁, …, Dₙ`: the even principal minors of the discrimination matrix, each divided by the
    /// square of the leading coefficient and by a positive constant.
    pub discriminants: Vec<Poly>,
    /// Of `poly` and its derivative, from index 0 to the derivative itself.
    subresultants: Vec<Poly>,
}

impl Sequence {
    pub fn new(poly: Poly, var: Var, budget: &Budget) -> Limited<Sequence> {
        let (degree, derivative) = (poly.degree(var), poly.derivative(var));
        let mut subresultants =
            if degree > 1 { poly.subresultants(&derivative, var, budget)? } else { Vec::new() };
        subresultants.push(derivative);
        let leading = poly.leading_coefficient(var);
        // The minor of order 2k has the rows of the subresultant of index n − k, interleaved.
        let discriminant = |k: u32| {
            let principal = subresultants[(degree - k) as usize].coefficient(var, degree - k);
            let value = principal.div(&leading, budget)?.primitive();
            Ok(if k % 4 >= 2 { -value } else { value })
        };
        let discriminants = (1..=degree).map(discriminant).collect::<Limited<_>>()?;
        Ok(Sequence { poly, discriminants, subresultants })
    }

    /// The gcd of the polynomial and its derivative, wherever it has so many distinct complex roots.
    pub fn repeated_part(&self, distinct: usize, var: Var, budget: &Budget) -> Limited<Poly> {
        let part = &self.subresultants[self.discriminants.len() - distinct];
        Ok(part.div(&part.content(var, budget)?, budget)?.primitive())
    }
}
