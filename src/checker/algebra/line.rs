//! A *line* is a polynomial in one variable, as its coefficients from the constant one up. They are
//! polynomials in the coordinates of a point.

use dashu_int::IBig;

use super::Poly;
use crate::checker::fault::{Checked, Meter};

/// The value at `numerator/denominator`, times the denominator to the power of the degree.
pub fn value(line: &[Poly], numerator: &IBig, denominator: &IBig, meter: &Meter) -> Checked<Poly> {
    let (mut sum, mut scale) = (Poly::default(), IBig::ONE);
    for coefficient in line.iter().rev() {
        sum = sum.scaled(numerator);
        sum.add_multiple(coefficient, &scale);
        scale *= denominator;
        meter.spend(4 * sum.words())?;
    }
    Ok(sum)
}

/// `f(x + offset)`, by Horner's scheme.
pub fn shifted(mut line: Vec<Poly>, offset: &IBig, meter: &Meter) -> Checked<Vec<Poly>> {
    for end in 1..line.len() {
        for at in (end..line.len()).rev() {
            let (lower, upper) = line.split_at_mut(at);
            lower[at - 1].add_multiple(&upper[0], offset);
            meter.spend(upper[0].words())?;
        }
    }
    Ok(line)
}

/// Multiplies the coefficient of each `xⁱ` by `2^bits(i)`.
pub fn doubled(line: &[Poly], bits: impl Fn(usize) -> usize, meter: &Meter) -> Checked<Vec<Poly>> {
    let scaled = |(i, coefficient): (usize, &Poly)| {
        meter.spend(coefficient.words() + bits(i) / 64)?;
        Ok(coefficient.scaled(&(IBig::ONE << bits(i))))
    };
    line.iter().enumerate().map(scaled).collect()
}

pub fn derivative(line: &[Poly]) -> Vec<Poly> {
    line.iter().enumerate().skip(1).map(|(i, coefficient)| coefficient.scaled(&i.into())).collect()
}

/// The quotient and remainder of `lc(g)^(deg f − deg g + 1)·f` by `g`, which is not empty.
pub fn pseudo_divide(f: &[Poly], g: &[Poly], meter: &Meter) -> Checked<(Vec<Poly>, Vec<Poly>)> {
    let (leading, lower) = g.split_last().expect("a divisor");
    let (mut quotient, mut rest) = (Vec::new(), f.to_vec());
    for shift in (0..f.len().saturating_sub(lower.len())).rev() {
        let top = rest.pop().expect("one for each step");
        for coefficient in rest.iter_mut().chain(&mut quotient) {
            *coefficient = coefficient.mul(leading, meter)?;
        }
        for (coefficient, of_g) in rest[shift..].iter_mut().zip(lower) {
            coefficient.add_multiple(&top.mul(of_g, meter)?, &IBig::NEG_ONE);
        }
        quotient.push(top);
    }
    while rest.pop_if(|top| top.is_zero()).is_some() {}
    quotient.reverse();
    Ok((quotient, rest))
}

/// `g`, and then the regular subresultants of `f` and `g` by falling degree, each up to its sign
/// (Brown and Traub, "On Euclid's algorithm and the theory of subresultants", 1971).
pub fn subresultants(f: &[Poly], g: &[Poly], meter: &Meter) -> Checked<Vec<Vec<Poly>>> {
    debug_assert!(f.len() >= g.len() && !g.is_empty());
    let (mut f, mut g, mut chain) = (f.to_vec(), g.to_vec(), vec![g.to_vec()]);
    // The leading coefficient of `f`, and its principal subresultant coefficient. Both start as 1.
    let (mut leading, mut principal) = (Poly::constant(1), Poly::constant(1));
    loop {
        let (gap, rest) = ((f.len() - g.len()) as u32, pseudo_divide(&f, &g, meter)?.1);
        if rest.is_empty() {
            return Ok(chain);
        }
        let known_factor = leading.mul(&principal.pow(gap, meter)?, meter)?;
        let next = rest.into_iter().map(|c| c.div(&known_factor, meter)).collect::<Checked<_>>()?;
        (f, g) = (g, next);
        leading = f[f.len() - 1].clone();
        if gap > 0 {
            principal = leading.pow(gap, meter)?.div(&principal.pow(gap - 1, meter)?, meter)?;
        }
        let defect = (f.len() - g.len() - 1) as u32;
        let (up, down) = (g[g.len() - 1].pow(defect, meter)?, principal.pow(defect, meter)?);
        let regular = g.iter().map(|c| c.mul(&up, meter)?.div(&down, meter));
        chain.push(regular.collect::<Checked<_>>()?);
    }
}
