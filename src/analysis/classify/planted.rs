//! Parameters at which the polynomial has chosen roots. Most cases get their witnesses from these,
//! with no search.

use fastrand::Rng;

use super::Task;
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Poly, UPoly, Var};
use crate::real::Sample;

/// Points for a polynomial that is linear in its parameters, or in some of them.
pub fn points(task: &Task, count: usize, budget: &Budget) -> Limited<Vec<Sample>> {
    let (mut rng, mut found) = (Rng::with_seed(0), Vec::new());
    let mut parameters = task.poly.variables();
    parameters.retain(|&var| var != task.var);
    for _ in 0..count {
        let room = parameters.len().min(task.poly.degree(task.var) as usize);
        let degree = if rng.bool() { room } else { rng.usize(0..=room) };
        let divisor = Poly::from_univariate(task.var, &divisor(task, degree, &mut rng, budget)?);
        let equations = task.poly.pseudo_remainder(&divisor, task.var, budget)?;
        rng.shuffle(&mut parameters);
        found.extend(solution(equations.coefficients(task.var), &parameters, &mut rng, budget)?);
    }
    Ok(found)
}

/// A short number, on the interval more often than not.
fn number(task: &Task, rng: &mut Rng) -> Rational {
    let parts = rng.i32(2..=8);
    let share = Rational::new(if rng.bool() { rng.i32(1..parts) } else { rng.i32(-8..=12) }, parts);
    match &task.span.0 {
        [Some(low), Some(high)] => low + (high - low) * share,
        [Some(low), None] => low + share * Rational::from(parts),
        [None, Some(high)] => high - share * Rational::from(parts),
        [None, None] => rng.i32(-4..=4).into(),
    }
}

/// A product of real roots and conjugate pairs, often repeated.
fn divisor(task: &Task, degree: usize, rng: &mut Rng, budget: &Budget) -> Limited<UPoly> {
    let mut product = UPoly::one();
    while product.degree() < degree {
        let mut factor = UPoly::with_root(&number(task, rng));
        if product.degree() + 2 <= degree && rng.usize(..3) == 0 {
            let height = Rational::new(rng.i32(1..9), rng.i32(1..9)).pow(rng.u32(1..=2));
            factor = factor.mul(&factor, budget)?.scale(height.denominator())
                + UPoly::one().scale(height.numerator());
        }
        let most = (degree - product.degree()) / factor.degree();
        for _ in 0..if rng.bool() { 1 } else { rng.usize(1..=most) } {
            product = product.mul(&factor, budget)?;
        }
    }
    Ok(product)
}

/// Each parameter in turn is solved for, where an equation has it with a constant coefficient,
/// and otherwise gets a small number.
fn solution(
    mut equations: Vec<Poly>,
    parameters: &[Var],
    rng: &mut Rng,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    let mut definitions = Vec::new();
    for &var in parameters {
        let is_definition = |p: &&Poly| p.degree(var) == 1 && p.coefficient(var, 1).is_constant();
        let (above, below) = match equations.iter().find(is_definition) {
            Some(poly) => (-poly.coefficient(var, 0), poly.coefficient(var, 1)),
            None => (Poly::constant(Integer::from(rng.i32(-4..=4))), Poly::one()),
        };
        for equation in &mut equations {
            budget.spend(50)?;
            *equation = equation.substitute_fraction(var, &above, &below, budget)?.primitive();
        }
        definitions.push((var, above, Rational::from(below.constant_term())));
    }
    let mut point = Sample::default();
    for (var, above, below) in definitions.into_iter().rev() {
        let value = above.evaluate(|var| point.rational(var).expect("a later one"), budget)?;
        point.set(var, value / below);
    }
    Ok(equations.iter().all(Poly::is_zero).then_some(point))
}
