//! The roots of a polynomial on the line over a sample.

use super::element::CommonField;
use super::{Algebraic, Sample, real_roots};
use crate::budget::{Budget, Limited};
use crate::number::Sign;
use crate::poly::{Poly, UPoly, Var};

/// Intervals soon show that a value is not zero. Beyond this, subresultants prove a zero faster.
const ZERO_TEST_TICKS: u64 = 50_000;

impl Sample {
    /// The distinct real roots in `var`, ascending, or `None` if `poly` vanishes on the whole line.
    /// A value that `var` itself has is ignored; any other variable without one counts as 0.
    pub fn roots(&self, poly: &Poly, var: Var, budget: &Budget) -> Limited<Option<Vec<Algebraic>>> {
        if let Some(line) = self.rational_line(poly, var, budget)? {
            return if line.is_zero() { Ok(None) } else { real_roots(&line, budget).map(Some) };
        }
        let rational = |v: Var| if v == var { None } else { self.value(v).as_rational() };
        let rest = poly.substitute_values(rational, budget)?;
        if rest.degree(var) == 1 {
            let others = Vec::from_iter(rest.variables().into_iter().filter(|&v| v != var));
            let [constant, slope] = [0, 1].map(|i| rest.coefficient(var, i));
            if let Some(field) = CommonField::of(self, &others, budget)?
                && !self.sign(&slope, budget)?.is_zero()
            {
                return Ok(Some(vec![field.quotient(&-constant, &slope, budget)?]));
            }
        }
        if let Some(roots) = self.binomial_roots(&rest, var, budget)? {
            return Ok(Some(roots));
        }
        let reduced = self.reduce(rest, Some(var), budget)?;
        let mut coefficients = reduced.coefficients(var);
        for coefficient in &mut coefficients {
            if self.sign(coefficient, budget)?.is_zero() {
                *coefficient = Poly::zero();
            }
        }
        let line = Poly::from_coefficients(var, &coefficients);
        if !line.contains(var) {
            return Ok((!line.is_zero()).then(Vec::new));
        }
        let candidates = real_roots(&self.norm(&line, var, budget)?.to_univariate(), budget)?;
        if line.variables() == [var] {
            return Ok(Some(candidates));
        }
        self.true_roots(&line, var, candidates, budget).map(Some)
    }

    /// A positive multiple of `poly` on the line, if its other variables are all rational.
    pub fn rational_line(&self, poly: &Poly, var: Var, budget: &Budget) -> Limited<Option<UPoly>> {
        let rational = |v: Var| if v == var { None } else { self.value(v).as_rational() };
        let mut powers = poly.terms().iter().flat_map(|term| term.0.powers());
        let possible = powers.all(|&(v, _)| v == var || rational(v).is_some());
        possible.then(|| poly.specialize(rational, budget)).transpose()
    }

    /// The signs of `poly` below, between and above ascending points that include its roots.
    pub(super) fn signs_between(
        &self,
        poly: &Poly,
        var: Var,
        points: &[Algebraic],
        budget: &Budget,
    ) -> Limited<Vec<Sign>> {
        let between = Algebraic::separators(points, budget)?;
        between.into_iter().map(|x| self.sign_at(poly, var, x.into(), budget)).collect()
    }

    /// The sign of `poly` with this value for `var`.
    fn sign_at(&self, poly: &Poly, var: Var, value: Algebraic, budget: &Budget) -> Limited<Sign> {
        let (vars, mut point) = (poly.variables(), Sample::default());
        for (i, &other) in vars.iter().enumerate() {
            point.set(Var::new(i), if other == var { &value } else { self.value(other) }.clone());
        }
        budget.spend(10 * poly.terms().len())?;
        point.sign(&poly.rename(|old| Var::new(vars.partition_point(|&v| v < old))), budget)
    }

    /// The value of `numerator/denominator`, where the denominator does not vanish.
    pub fn quotient(
        &self,
        numerator: &Poly,
        denominator: &Poly,
        budget: &Budget,
    ) -> Limited<Algebraic> {
        let highest = [numerator, denominator].iter().filter_map(|p| p.variables().pop()).max();
        let fresh = Var(highest.map_or(0, |var| var.0 + 1));
        let equation = Poly::var(fresh).mul(denominator, budget)? - numerator;
        let root = self.roots(&equation, fresh, budget)?.and_then(|mut roots| roots.pop());
        root.expect("a nonzero denominator").simplified(budget)
    }

    /// A nonzero polynomial in `var` alone that has all the roots of `line`: its product over the
    /// conjugates of the coordinates.
    fn norm(&self, line: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let others: Vec<_> = line.variables().into_iter().filter(|&other| other != var).collect();
        let eliminate = |mut poly: Poly| {
            for &other in &others {
                if poly.contains(other) {
                    let minimal = self.value(other).minimal_polynomial(budget)?;
                    poly = poly
                        .resultant(&Poly::from_univariate(other, &minimal), other, budget)?
                        .primitive();
                }
            }
            Ok(poly)
        };
        let norm = eliminate(line.clone())?;
        if !norm.is_zero() {
            return Ok(norm);
        }
        // `line` vanishes at some conjugates. The lowest coefficient in `t` of the product of
        // `line + t` is the product over the others.
        let t = Var(others.iter().fold(var.0, |highest, other| highest.max(other.0)) + 1);
        let coefficients = eliminate(line + Poly::var(t))?.coefficients(t);
        Ok(coefficients.into_iter().find(|c| !c.is_zero()).expect("the product is not zero"))
    }

    /// Drops the candidates that belong to conjugates only.
    fn true_roots(
        &self,
        line: &Poly,
        var: Var,
        candidates: Vec<Algebraic>,
        budget: &Budget,
    ) -> Limited<Vec<Algebraic>> {
        let signs = self.signs_between(line, var, &candidates, budget)?;
        let changes = super::sign_changes(signs.iter().copied());
        // A root with no change of sign is multiple, and the degree may leave no room for one.
        let touching = changes + 2 <= line.degree(var) as usize;
        let mut is_root: Vec<_> = signs.windows(2).map(|pair| pair[0] != pair[1]).collect();
        for at in (0..candidates.len()).filter(|_| touching) {
            if is_root[at] {
                continue;
            }
            let test = || self.sign_at(line, var, candidates[at].clone(), budget);
            if let Some(sign) = budget.attempt(ZERO_TEST_TICKS, test)? {
                is_root[at] = sign.is_zero();
                continue;
            }
            // At a root of even multiplicity, the gcd with the derivative changes its sign.
            let signs = self.signs_between(
                &self.repeated_part(line, var, budget)?,
                var,
                &candidates,
                budget,
            )?;
            is_root.iter_mut().zip(signs.windows(2)).for_each(|(is, s)| *is |= s[0] != s[1]);
            break;
        }
        Ok(candidates
            .into_iter()
            .zip(is_root)
            .filter_map(|(root, is)| is.then_some(root))
            .collect())
    }

    /// On the line, the gcd of `line` and its derivative: the first subresultant that keeps its
    /// degree. That of `line` must be at least 2 here.
    fn repeated_part(&self, line: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let derivative = line.derivative(var);
        for (j, subresultant) in
            line.subresultants(&derivative, var, budget)?.into_iter().enumerate()
        {
            if !self.sign(&subresultant.coefficient(var, j as u32), budget)?.is_zero() {
                return Ok(subresultant);
            }
        }
        Ok(derivative)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Rational;
    use crate::poly::testing::poly;
    use crate::real::sample::tests::largest_roots;

    fn roots_over(point: &[&str], text: &str) -> Option<Vec<f64>> {
        let budget = Budget::unlimited();
        let roots = largest_roots(point).roots(&poly(text), Var(2), &budget).unwrap()?;
        Some(roots.iter().map(|root| (root.to_f64(&budget).unwrap() * 1e3).round() / 1e3).collect())
    }

    #[test]
    fn roots_of_conjugates_are_left_out() {
        let point = ["x^2 - 2", "x^2 - 3"];
        assert_eq!(roots_over(&point, "z - x - y"), Some(vec![3.146]));
        assert_eq!(roots_over(&point, "z^2 - 2 x y z + 6"), Some(vec![2.449]));
        assert_eq!(roots_over(&point, "z^2 + x"), Some(vec![]));
    }

    #[test]
    fn vanishing_here_is_told_from_vanishing_at_a_conjugate() {
        let point = ["x^2 - 2", "x^2 - 2"];
        assert_eq!(roots_over(&point, "x z - y z + x - y"), None);
        assert_eq!(roots_over(&point, "x z + y z + x + y"), Some(vec![-1.0]));
        assert_eq!(roots_over(&point, "x z^2 - y z^2 + z - 5"), Some(vec![5.0]));
    }

    #[test]
    fn a_double_root_is_found_over_a_coordinate_of_high_degree() {
        // (z² − x⁹)², since x¹⁸ = x² + x.
        let roots = roots_over(&["x^17 - x - 1"], "z^4 - 2 x^9 z^2 + x^2 + x");
        assert_eq!(roots, Some(vec![-1.208, 1.208]));
    }

    #[test]
    fn a_quotient_of_irrationals_can_be_rational() -> Limited<()> {
        let value = largest_roots(&["x^2 - 2", "x^2 - 8"]).quotient(
            &poly("x"),
            &poly("y"),
            &Budget::unlimited(),
        )?;
        assert_eq!(value.as_rational(), Some(&Rational::new(1, 2)));
        Ok(())
    }
}
