//! Capelli's theorem, which spares a binomial of high degree the general factorisation.

use super::UPoly;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// Whether `value ≥ 1` is a `k`-th power.
fn is_power(value: &Integer, k: usize, budget: &Budget) -> Limited<bool> {
    budget.spend(50 + 20 * Integer::product_ticks(value.words(), value.words()))?;
    Ok(value.exact_root(k as u32).is_some())
}

impl UPoly {
    /// For a normalized polynomial with a constant term. `xⁿ − c` has a factor exactly if `c` is
    /// a `p`-th power for a prime `p` that divides `n`, or if 4 divides `n` and `−4c` is a fourth power.
    pub(super) fn is_irreducible_binomial(&self, budget: &Budget) -> Limited<bool> {
        let [constant, middle @ .., leading] = self.coefficients() else { return Ok(false) };
        if !middle.iter().all(Integer::is_zero) {
            return Ok(false);
        }
        let n = self.degree();
        for p in (2..=n).filter(|&p| n.is_multiple_of(p) && (p % 2 == 1 || constant.is_negative()))
        {
            if is_power(leading, p, budget)? && is_power(&constant.abs(), p, budget)? {
                return Ok(false);
            }
        }
        let may_be_fourth = n.is_multiple_of(4) && constant.is_positive();
        Ok(!(may_be_fourth && is_power(&((constant << 2) * leading.pow(3)), 4, budget)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::{Poly, Var};

    /// A shift of the variable hides the binomial from the short cut.
    #[test]
    fn the_theorem_agrees_with_factoring() -> Limited<()> {
        let (budget, x) = (&Budget::unlimited(), Var(0));
        for (n, leading) in [3, 4, 6, 8].into_iter().flat_map(|n| [1, 4, 27].map(|a| (n, a))) {
            for constant in [-64, -9, -8, -2, -1, 1, 2, 4, 8, 9, 64, 81] {
                let [binomial, shifted] = [Poly::var(x), Poly::var(x) + Poly::one()].map(|base| {
                    let power = base.pow(n, budget).unwrap().scale(&leading.into());
                    (power + Poly::constant(constant)).to_univariate().normalized()
                });
                let is_irreducible = shifted.irreducible_factors(budget)?.len() == 1;
                assert_eq!(
                    binomial.is_irreducible_binomial(budget)?,
                    is_irreducible,
                    "{binomial:?}"
                );
            }
        }
        Ok(())
    }
}
