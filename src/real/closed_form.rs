//! Algebraic numbers in radicals, where that is short: `(1 + sqrt(5))/2`, `1 - 2^(1/3)`.

use super::Algebraic;
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational, Sign};
use crate::poly::{Poly, Var};

/// The most characters of a closed form.
const MAX_LENGTH: usize = 72;
/// Square factors are taken out of a radicand up to the square of this.
const MAX_FACTOR: u32 = 1000;

/// The number as a typed term, if after a rational shift one of its powers is rational or quadratic.
pub fn closed_form(value: &Algebraic, budget: &Budget) -> Limited<Option<String>> {
    let minimal = value.minimal_polynomial(budget)?;
    let (x, degree) = (Var(0), minimal.degree());
    if minimal.coefficient_bits() > 4 * MAX_LENGTH * degree.min(8) {
        return Ok(None);
    }
    let mean = Rational::new(
        -&minimal.coefficients()[degree - 1],
        minimal.leading() * Integer::from(degree),
    );
    let shift = if degree > 2 { mean } else { Rational::ZERO };
    let below = Poly::constant(shift.denominator().clone());
    let above = Poly::var(x).scale(shift.denominator()) + Poly::constant(shift.numerator().clone());
    let shifted =
        Poly::from_univariate(x, &minimal).substitute_fraction(x, &above, &below, budget)?;
    let mut point = super::Sample::default();
    point.set(x, value.clone());
    // A positive multiple of the value less the shift.
    let offset =
        Poly::var(x).scale(shift.denominator()) - Poly::constant(shift.numerator().clone());
    let shifted = shifted.normalized();
    let exponents = Vec::from_iter(shifted.terms().iter().map(|term| term.0.degree(x) as usize));
    let coefficient = |at: usize| &shifted.terms()[at].1;
    let (index, power) = match exponents[..] {
        [1] => return Ok(Some("0".into())),
        [2, ..] => {
            let [a, b, c] = [2, 1, 0].map(|n| shifted.coefficient(x, n).constant_term());
            let side = point.sign(&shifted.derivative(x), budget)?;
            (1, quadratic(&a, &b, &c, side))
        }
        [n, 0] => (n, Rational::new(-coefficient(1), coefficient(0).clone()).to_string()),
        [n, half, 0] if n == 2 * half => {
            let [a, b, c] = [0, 1, 2].map(coefficient);
            let scaled = Poly::constant(b * shift.denominator().pow(half as u32));
            let side = point
                .sign(&(offset.pow(half as u32, budget)?.scale(&(a << 1)) + scaled), budget)?;
            // An odd root is written as that of a positive number.
            match half % 2 == 1 && point.sign(&offset, budget)? == Sign::Negative {
                true => (half, quadratic(a, &-b, c, -side)),
                false => (half, quadratic(a, b, c, side)),
            }
        }
        _ => return Ok(None),
    };
    let magnitude = if exponents.len() == 2 { power.trim_start_matches('-') } else { &power };
    let radical = match index {
        1 => return Ok((power.len() <= MAX_LENGTH).then_some(power)),
        2 => format!("sqrt({magnitude})"),
        _ if magnitude.bytes().all(|c| c.is_ascii_digit()) => format!("{magnitude}^(1/{index})"),
        _ => format!("({magnitude})^(1/{index})"),
    };
    let text = sum(&shift, point.sign(&offset, budget)?, &radical);
    Ok((text.len() <= MAX_LENGTH).then_some(text))
}

fn sum(constant: &Rational, sign: Sign, term: &str) -> String {
    match (constant.is_zero(), sign == Sign::Negative) {
        (true, false) => term.into(),
        (true, true) => format!("-{term}"),
        (false, false) => format!("{constant} + {term}"),
        (false, true) => format!("{constant} - {term}"),
    }
}

/// The root of `ax² + bx + c` on this side of the vertex, for a positive `a`.
fn quadratic(a: &Integer, b: &Integer, c: &Integer, side: Sign) -> String {
    let (mut radicand, mut factor) = (b * b - (&(a * c) << 2), Integer::ONE);
    for candidate in (2..=MAX_FACTOR).map(Integer::from) {
        while let Some(rest) = radicand.exact_div(&candidate.pow(2)) {
            (radicand, factor) = (rest, factor * &candidate);
        }
    }
    let common = factor.gcd(b).gcd(&(a << 1));
    let [constant, factor, divisor] = [-b, factor, a << 1].map(|n| n / &common);
    let times = if factor.is_one() { String::new() } else { format!("{factor}*") };
    let above = sum(&constant.into(), side, &format!("{times}sqrt({radicand})"));
    match (divisor.is_one(), b.is_zero()) {
        (true, _) => above,
        (false, true) => format!("{above}/{divisor}"),
        (false, false) => format!("({above})/{divisor}"),
    }
}
