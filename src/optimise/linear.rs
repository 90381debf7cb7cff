//! Sparse Gaussian elimination, exactly. The shortest equation goes first (Markowitz).

use crate::budget::{Budget, Limited};
use crate::number::Rational;
use crate::poly::{Poly, Var};

/// Equations, of which the linear ones have been solved.
pub struct Triangular {
    /// Each variable with an equation that is linear, and has no variable that was solved earlier.
    pub solved: Vec<(Var, Poly)>,
    /// They have no solved variable, and none is linear.
    pub rest: Vec<Poly>,
}

impl Triangular {
    /// An equation is solved for its largest term, given the binary logarithm of each variable's
    /// size. `None` if the equations turn out to contradict each other.
    pub fn new(
        mut rest: Vec<Poly>,
        size: impl Fn(Var) -> f64,
        budget: &Budget,
    ) -> Limited<Option<Triangular>> {
        let mut solved = Vec::new();
        loop {
            budget.spend(rest.iter().map(|poly| poly.terms().len()).sum())?;
            let linear = (0..rest.len()).filter(|&index| rest[index].total_degree() <= 1);
            let Some(index) = linear.min_by_key(|&index| rest[index].terms().len()) else {
                return Ok(Some(Triangular { solved, rest }));
            };
            let equation = rest.swap_remove(index);
            let terms = equation.terms().iter().filter(|term| !term.0.is_one());
            let terms = terms.map(|(monomial, c)| (monomial.powers()[0].0, c));
            let weighed = terms.map(|(var, c)| (c.bits() as f64 + size(var), var, c));
            let Some((_, var, pivot)) = weighed.max_by(|a, b| a.0.total_cmp(&b.0)) else {
                match equation.is_zero() {
                    true => continue,
                    false => return Ok(None),
                }
            };
            let (numerator, denominator) =
                (-equation.coefficient(var, 0), Poly::constant(pivot.clone()));
            for other in rest.iter_mut().filter(|other| other.contains(var)) {
                *other =
                    other.substitute_fraction(var, &numerator, &denominator, budget)?.primitive();
                budget.spend(other.terms().len() * (10 + other.coefficient_bits() / 16))?;
            }
            solved.push((var, equation));
        }
    }

    /// Gives the solved variables their values, from those of the others.
    pub fn substitute_back(&self, values: &mut [Rational], budget: &Budget) -> Limited<()> {
        self.solved
            .iter()
            .rev()
            .try_for_each(|(var, equation)| solve_for(*var, equation, values, budget))
    }
}

/// For an equation in which the variable has degree 1 and a constant coefficient.
pub fn solve_for(
    var: Var,
    equation: &Poly,
    values: &mut [Rational],
    budget: &Budget,
) -> Limited<()> {
    let rest = equation.coefficient(var, 0).evaluate(|other| &values[other.index()], budget)?;
    values[var.index()] = -rest / Rational::from(equation.coefficient(var, 1).constant_term());
    Ok(())
}
