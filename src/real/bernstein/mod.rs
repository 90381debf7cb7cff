//! The real solutions of a zero-dimensional system, after Wu and Zhang (2011).
//!
//! The system is put in triangular form. Over each box found so far, the equations of the next level
//! are interval polynomials, and subdivision in Bernstein form finds their interval zeros.
//!
//! The paper stops at a tolerance, where a box may hold any number of solutions. Here an interval
//! zero picks among the exact values that its variable can have. No solution is ever lost, so
//! once as many points are left as there are real solutions, each of them is one.

mod polynomial;
mod simplex;
mod tensor;
mod triangular;

pub use polynomial::IntervalPolynomial;
pub use simplex::Simplex;
pub use tensor::Tensor;
use triangular::Triangular;

use super::{Algebraic, Sample, real_roots};
use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Interval};
use crate::poly::{Poly, Var};

/// The real solutions in the variables `0..vars`, in lexicographic order. `None` if the complex
/// ones are infinitely many.
pub fn solutions(system: &[Poly], vars: usize, budget: &Budget) -> Limited<Option<Vec<Sample>>> {
    let Some(form) = Triangular::new(system, vars, budget)? else { return Ok(None) };
    if form.real_solutions == 0 {
        return Ok(Some(Vec::new()));
    }
    let values = form.eliminants.iter().map(|eliminant| real_roots(eliminant, budget));
    let values: Vec<_> = values.collect::<Limited<_>>()?;
    let mut depth = 16;
    loop {
        match sweep(&form, &values, depth, budget)? {
            Some(points) if points.len() == form.real_solutions => return Ok(Some(points)),
            _ => depth *= 2,
        }
    }
}

/// The points that subdivision to this depth cannot rule out, or `None` if they are far too many.
fn sweep(
    form: &Triangular,
    values: &[Vec<Algebraic>],
    depth: usize,
    budget: &Budget,
) -> Limited<Option<Vec<Sample>>> {
    let mut points = vec![Sample::default()];
    for (level, (equations, values)) in form.levels.iter().zip(values).enumerate() {
        let (var, mut longer) = (Var::new(level), Vec::new());
        for point in points {
            let mut left: Vec<_> = values.iter().collect();
            // The one equation of the first level is the eliminant itself.
            for equation in equations.iter().filter(|_| level > 0) {
                left = near_zeros(left, equation, var, &point, depth, budget)?;
            }
            for value in left {
                longer.push(point.clone());
                longer.last_mut().expect("just pushed").set(var, value.clone());
            }
            if longer.len() > form.complex_solutions {
                return Ok(None);
            }
        }
        points = longer;
    }
    Ok(Some(points))
}

/// Those of the ascending values that meet an interval zero of the equation over the point.
fn near_zeros<'a>(
    values: Vec<&'a Algebraic>,
    equation: &Poly,
    var: Var,
    point: &Sample,
    depth: usize,
    budget: &Budget,
) -> Limited<Vec<&'a Algebraic>> {
    let precision = 4 * depth;
    let enclosures = values.iter().map(|value| value.interval(depth, budget));
    let enclosures: Vec<_> = enclosures.collect::<Limited<_>>()?;
    let Some((first, last)) = enclosures.first().zip(enclosures.last()) else { return Ok(values) };
    let margin = Dyadic::power_of_two(0);
    let range = Interval { low: &first.low - &margin, high: &last.high + &margin };
    let powers =
        equation.coefficients(var).into_iter().map(|c| point.enclose(&c, precision, budget));
    let powers: Vec<_> = powers.collect::<Limited<_>>()?;
    let zeros = IntervalPolynomial::new(&powers, range, precision, budget)?.zeros(depth, budget)?;
    let meets = |own: &Interval| zeros.iter().any(|z| z.low <= own.high && own.low <= z.high);
    Ok(values
        .into_iter()
        .zip(&enclosures)
        .filter(|pair| meets(pair.1))
        .map(|pair| pair.0)
        .collect())
}
