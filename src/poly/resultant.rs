//! Resultants and discriminants, by the method that suits the input.

use super::modular_resultant::Plan;
use super::subresultant::chain;
use super::{Poly, Var};
use crate::budget::{Budget, Limited};

impl Poly {
    pub fn resultant(&self, other: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let (m, n) = (self.degree(var), other.degree(var));
        let at_root = |poly: &Poly, linear: &Poly| {
            let [constant, leading] = [0, 1].map(|i| linear.coefficient(var, i));
            poly.substitute_fraction(var, &-constant, &leading, budget)
        };
        match (m, n) {
            (0, _) => return self.pow(n, budget),
            (_, 0) => return other.pow(m, budget),
            (1, _) => return at_root(other, self),
            (_, 1) => return at_root(self, other).map(|r| if m % 2 == 1 { -r } else { r }),
            _ => {}
        }
        let sparse =
            || Ok(chain(self, other, var, budget)?.swap_remove(0).pop().unwrap_or_default());
        let Some(plan) = Plan::new(self, other, var) else { return sparse() };
        // Interpolation has a known price. How sparse the chain stays shows only by trying it.
        let trial = if plan.dimensions() <= 1 && m.min(n) > 2 { 0 } else { plan.ticks() / 2 };
        budget.attempt(trial, sparse)?.map_or_else(|| plan.run(budget), Ok)
    }

    /// For a positive degree in `var`.
    pub fn discriminant(&self, var: Var, budget: &Budget) -> Limited<Poly> {
        match &self.coefficients(var)[..] {
            [] | [_] | [_, _] => Ok(Poly::one()),
            [c, b, a] => Ok(b.mul(b, budget)? - a.mul(c, budget)?.scale(&4.into())),
            [lower @ .., leading] => {
                let resultant = self.resultant(&self.derivative(var), var, budget)?;
                let quotient = resultant.div(leading, budget)?;
                Ok(if lower.len() % 4 >= 2 { -quotient } else { quotient })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly, random_poly};

    #[test]
    fn the_resultant_is_multiplicative() {
        for_seeds(300, |rng, budget| {
            let [p, q, r] = [(); 3].map(|()| random_poly(rng, 3, 3, 5, 8));
            let with_r = |p: &Poly| p.resultant(&r, Var(1), budget);
            if r.contains(Var(1)) && !p.is_zero() && !q.is_zero() {
                assert_eq!(with_r(&p.mul(&q, budget)?)?, with_r(&p)?.mul(&with_r(&q)?, budget)?);
            }
            Ok(())
        });
    }

    #[test]
    fn discriminants_of_trinomials() {
        let of = |text| poly(text).discriminant(Var(0), &Budget::unlimited()).unwrap();
        assert_eq!(of("x^3 + a x + b"), poly("-4 a^3 - 27 b^2"));
        assert_eq!(of("x^4 + a x + b"), poly("256 b^3 - 27 a^4"));
    }
}
