//! Open intervals, and the change of variable that spreads one over the whole line.

use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::{Monomial, Poly, UPoly, Var};

/// An open interval that is not empty. `None` is an infinite end.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span(pub [Option<Rational>; 2]);

impl Span {
    pub fn is_line(&self) -> bool {
        self.0 == [None, None]
    }

    /// A polynomial in the parameters. Unless it vanishes, `poly` has its sign near the lower (0)
    /// or upper (1) end.
    pub fn guard(&self, side: usize, poly: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        Ok(match &self.0[side] {
            Some(end) => poly.substitute_values(|v| (v == var).then_some(end), budget)?,
            None if side == 0 && poly.degree(var) % 2 == 1 => -poly.leading_coefficient(var),
            None => poly.leading_coefficient(var),
        })
    }

    /// A polynomial of lower degree. Where that side's guard vanishes, it has the signs and
    /// multiplicities of `poly` on the interval.
    pub fn deflate(&self, side: usize, poly: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let Some(end) = &self.0[side] else { return Ok(poly.reductum(var)) };
        let mut rest = poly.coefficients(var);
        let scale = end.denominator().pow(poly.degree(var));
        // Horner's scheme, on a multiple for which it stays in ℤ.
        let divisor = Poly::constant(end.denominator().clone());
        let mut carry = Poly::zero();
        for coefficient in rest.iter_mut().skip(1).rev() {
            *coefficient = coefficient.scale(&scale) + carry;
            carry = coefficient.scale(end.numerator()).div(&divisor, budget)?;
        }
        let quotient = Poly::from_coefficients(var, &rest[1..]).primitive();
        Ok(if side == 0 { quotient } else { -quotient })
    }

    /// Divides out the roots that `poly` has at an end for all values of the parameters.
    pub fn without_end_roots(&self, mut poly: Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        for side in 0..2 {
            while poly.contains(var) && self.guard(side, &poly, var, budget)?.is_zero() {
                poly = self.deflate(side, &poly, var, budget)?;
            }
        }
        Ok(poly)
    }

    /// A polynomial with two real roots for each root of `poly` on the interval, of the same
    /// multiplicity, as long as no guard vanishes. On the whole line, `poly` itself.
    pub fn transform(&self, poly: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let square = Poly::term(Monomial::power(var, 2), 1.into());
        // `var := (constant + slope·var²) / (1 + bend·var²)`
        let (constant, slope, bend) = match self.0.clone() {
            [None, None] => return Ok(poly.clone()),
            [Some(low), None] => (low, Rational::ONE, 0),
            [None, Some(high)] => (high, -Rational::ONE, 0),
            [Some(low), Some(high)] => (high, low, 1),
        };
        let common = Rational::from(constant.denominator().lcm(slope.denominator()));
        let [numerator, denominator] =
            [[constant, slope], [Rational::ONE, bend.into()]].map(|pair| {
                let integers = pair.iter().map(|c| (c * &common).numerator().clone());
                Poly::from_univariate(var, &UPoly::new(integers.collect()))
            });
        let moved = poly.substitute_fraction(var, &numerator, &denominator, budget)?;
        moved.primitive().substitute(var, &square, budget)
    }
}
