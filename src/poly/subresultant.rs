//! Pseudo-remainders and the subresultant chain, by Ducos' algorithm (2000).

use super::{Poly, Var};
use crate::budget::{Budget, Limited};

/// A polynomial in its main variable: coefficients from the constant term up, no leading zero.
type Dense = Vec<Poly>;

fn trimmed(mut dense: Dense) -> Dense {
    while dense.last().is_some_and(Poly::is_zero) {
        dense.pop();
    }
    dense
}

/// `lc(b)^(deg a − deg b + 1)·a mod b`
fn pseudo_remainder(mut a: Dense, b: &[Poly], budget: &Budget) -> Limited<Dense> {
    let (leading, lower) = b.split_last().expect("a nonzero divisor");
    while let Some(top) = (a.len() > lower.len()).then(|| a.pop()).flatten() {
        let shift = a.len() - lower.len();
        for (i, c) in a.iter_mut().enumerate() {
            *c = c.mul(leading, budget)?;
            if i >= shift {
                *c = &*c - top.mul(&lower[i - shift], budget)?;
            }
        }
    }
    Ok(trimmed(a))
}

/// Ducos' step: from `a ~ S_d`, `b = S_{d−1}` of degree `e`, `c = S_e` and `s = psc_d`, the
/// subresultant `S_{e−1}`, with no intermediate result much larger than it.
fn next(a: &[Poly], b: &[Poly], c: &[Poly], s: &Poly, budget: &Budget) -> Limited<Dense> {
    let (d, e) = (a.len() - 1, b.len() - 1);
    let mut h: Dense = c[..e].iter().map(|c| -c).collect();
    let mut sum = a[..e].iter().map(|a| a.mul(&c[e], budget)).collect::<Limited<Dense>>()?;
    let mut top = Poly::zero();
    for (j, coefficient) in a.iter().enumerate().take(d).skip(e) {
        for i in 0..e {
            if j > e {
                h[i] = &h[i] - top.mul(&b[i], budget)?.div(&b[e], budget)?;
            }
            sum[i] = &sum[i] + coefficient.mul(&h[i], budget)?;
        }
        h.insert(0, Poly::zero());
        top = h.remove(e);
    }
    let coefficient = |i: usize| {
        let inner = &h[i] + sum[i].div(&a[d], budget)?;
        let value = (inner.mul(&b[e], budget)? - top.mul(&b[i], budget)?).div(s, budget)?;
        Ok(if (d - e).is_multiple_of(2) { -value } else { value })
    };
    (0..e).map(coefficient).collect::<Limited<_>>().map(trimmed)
}

/// The subresultants `S_0, …, S_{q−1}`, where `q ≥ 1` is the smaller degree.
pub(super) fn chain(p: &Poly, q: &Poly, var: Var, budget: &Budget) -> Limited<Vec<Dense>> {
    let (first, mut a) = (p.coefficients(var), q.coefficients(var));
    let (m, n) = (first.len() - 1, a.len() - 1);
    if m < n {
        let swapped = chain(q, p, var, budget)?.into_iter().enumerate();
        let signed = |j: usize, c: Poly| if (m - j) * (n - j) % 2 == 1 { -c } else { c };
        return Ok(swapped.map(|(j, s)| s.into_iter().map(|c| signed(j, c)).collect()).collect());
    }
    let mut chain = vec![Dense::new(); n];
    let mut s = a[n].pow((m - n) as u32, budget)?;
    let mut b = pseudo_remainder(first, &a.iter().map(|c| -c).collect::<Dense>(), budget)?;
    while !b.is_empty() {
        let (d, e) = (a.len() - 1, b.len() - 1);
        let mut c = b.clone();
        // Lazard: S_e = (lc(b)/s)^(d−e−1)·b, and every partial product is a polynomial.
        for _ in 1..d - e {
            c = c.iter().map(|c| c.mul(&b[e], budget)?.div(&s, budget)).collect::<Limited<_>>()?;
        }
        let following = if e > 0 { next(&a, &b, &c, &s, budget)? } else { Dense::new() };
        s = c[e].clone();
        chain[d - 1] = b;
        chain[e] = c.clone();
        (a, b) = (c, following);
    }
    Ok(chain)
}

impl Poly {
    /// `lc(divisor)ᵏ·self mod divisor` in `var`, where `k = max(0, deg self − deg divisor + 1)`.
    pub fn pseudo_remainder(&self, divisor: &Poly, var: Var, budget: &Budget) -> Limited<Poly> {
        let rest = pseudo_remainder(self.coefficients(var), &divisor.coefficients(var), budget)?;
        Ok(Poly::from_coefficients(var, &rest))
    }

    /// The subresultants `S_0, S_1, …` below the smaller degree in `var`, which must be positive.
    pub fn subresultants(&self, other: &Poly, var: Var, budget: &Budget) -> Limited<Vec<Poly>> {
        let chain = chain(self, other, var, budget)?;
        Ok(chain.iter().map(|dense| Poly::from_coefficients(var, dense)).collect())
    }

    /// The principal subresultant coefficients `psc_0, psc_1, …` below the smaller degree in `var`.
    /// `psc_j` is the determinant of the rows of `self`, then those of `other`, in Sylvester's order.
    pub fn principal_subresultants(
        &self,
        other: &Poly,
        var: Var,
        budget: &Budget,
    ) -> Limited<Vec<Poly>> {
        if !self.contains(var) || !other.contains(var) {
            return Ok(Vec::new());
        }
        let chain = chain(self, other, var, budget)?.into_iter().enumerate();
        Ok(chain.map(|(j, dense)| dense.into_iter().nth(j).unwrap_or_default()).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};

    fn determinant(rows: &[Vec<Poly>], budget: &Budget) -> Limited<Poly> {
        let mut sum = if rows.is_empty() { Poly::one() } else { Poly::zero() };
        for (i, row) in rows.iter().enumerate().filter(|(_, row)| !row[0].is_zero()) {
            let mut minor: Vec<_> = rows.iter().map(|row| row[1..].to_vec()).collect();
            minor.remove(i);
            let term = row[0].mul(&determinant(&minor, budget)?, budget)?;
            sum = if i % 2 == 0 { sum + term } else { sum - term };
        }
        Ok(sum)
    }

    #[test]
    fn principal_coefficients_are_the_determinants_that_define_them() {
        for_seeds(400, |rng, budget| {
            let [p, q] = [(); 2].map(|()| random_poly(rng, 2, 7, 5, 3));
            let (a, b) = (p.coefficients(Var(0)), q.coefficients(Var(0)));
            for (j, found) in p.principal_subresultants(&q, Var(0), budget)?.iter().enumerate() {
                let counts = [(&a, b.len() - 1 - j), (&b, a.len() - 1 - j)];
                let size = counts[0].1 + counts[1].1;
                let row = |of: &Dense, shift: usize| {
                    let shifted =
                        std::iter::repeat_n(Poly::zero(), shift).chain(of.iter().rev().cloned());
                    shifted.chain(std::iter::repeat(Poly::zero())).take(size).collect()
                };
                let rows: Vec<_> =
                    counts.iter().flat_map(|&(of, n)| (0..n).map(move |i| row(of, i))).collect();
                assert_eq!(*found, determinant(&rows, budget)?);
            }
            Ok(())
        });
    }
}
