//! Real root isolation by Descartes' rule of signs, in the Bernstein basis on dyadic intervals
//! (Collins and Akritas, 1976; Mourrain, Rouillier and Roy, 2005).

use std::sync::Arc;

use super::Algebraic;
use crate::budget::{Budget, Limited};
use crate::number::{Dyadic, Integer, Interval, Rational, Row, Sign};
use crate::poly::UPoly;

/// Roots count as a cluster once this number of halvings in a row has not parted them.
const CLUSTER_HALVINGS: usize = 12;

/// The distinct real roots in ascending order; none for a constant.
pub fn real_roots(poly: &UPoly, budget: &Budget) -> Limited<Vec<Algebraic>> {
    budget.spend(8 * poly.coefficients().len())?;
    match poly.coefficients() {
        [] | [_] => Ok(vec![]),
        [b, a] => Ok(vec![Rational::new(-b, a.clone()).into()]),
        [_, _, _] => Ok(quadratic_roots(poly.clone().normalized())),
        _ => match poly.squarefree_part(budget)? {
            low if low.degree() <= 2 => real_roots(&low, budget),
            squarefree => squarefree_roots(squarefree, budget),
        },
    }
}

/// The number of sign changes in a sequence, zeros left out.
pub fn sign_changes(signs: impl IntoIterator<Item = Sign>) -> usize {
    let mut last = Sign::Zero;
    let nonzero = signs.into_iter().filter(|sign| !sign.is_zero());
    nonzero.filter(|&sign| std::mem::replace(&mut last, sign) == -sign).count()
}

fn quadratic_roots(poly: UPoly) -> Vec<Algebraic> {
    /// Bits of the square root after the binary point.
    const FRACTION: usize = 24;
    let [c, b, a] = poly.coefficients() else { unreachable!("a quadratic") };
    let (discriminant, divisor, centre) = (b * b - (&(a * c) << 2), a << 1, -b);
    if discriminant.is_negative() {
        return vec![];
    }
    let root = (&discriminant << (2 * FRACTION)).sqrt_floor();
    let whole = &root >> FRACTION;
    if &whole * &whole == discriminant {
        let mut roots = vec![&centre - &whole, centre + whole];
        roots.dedup();
        return roots.into_iter().map(|n| Rational::new(n, divisor.clone()).into()).collect();
    }
    let (poly, centre, shift) = (Arc::new(poly), &centre << FRACTION, divisor.bits());
    let below =
        |n: Integer| Dyadic::new((&n << shift).div_floor(&divisor), -((shift + FRACTION) as i64));
    let isolated = |low: Integer| {
        let interval = Interval { high: -below(-&low - Integer::ONE), low: below(low) };
        Algebraic::isolated(poly.clone(), interval, true)
    };
    vec![isolated(&centre - &root - Integer::ONE), isolated(centre + root)]
}

fn squarefree_roots(mut poly: UPoly, budget: &Budget) -> Limited<Vec<Algebraic>> {
    let mut found = Vec::new();
    let through_origin = poly.coefficients()[0].is_zero();
    let rest = UPoly::new(poly.coefficients()[usize::from(through_origin)..].to_vec());
    found.extend(
        positive_roots(&rest.reflected(), budget)?.into_iter().rev().map(Interval::negated),
    );
    found.extend(through_origin.then_some(Interval::point(Dyadic::ZERO)));
    found.extend(positive_roots(&rest, budget)?);
    // The end of one interval may be an exact root. Without those, no end is a root.
    for exact in found.iter().filter(|interval| interval.low == interval.high) {
        poly = poly.div(&UPoly::with_root(&exact.low.to_rational()), budget)?;
    }
    let poly = Arc::new(poly);
    budget.spend(found.len() * poly.evaluation_ticks(16))?;
    let root = |interval: Interval| match interval.low == interval.high {
        true => interval.low.to_rational().into(),
        false => Algebraic::isolated(poly.clone(), interval, false),
    };
    Ok(found.into_iter().map(root).collect())
}

/// An `n` such that every positive root is below `2ⁿ` (Kioustelidis' bound).
fn root_bound(poly: &UPoly) -> i64 {
    let leading = poly.leading();
    let lower = poly.coefficients().iter().rev().zip(0..);
    let opposed = lower.filter(|(c, _)| c.sign() == -leading.sign());
    let radius = opposed.map(|(c, k)| (c.bits() as i64 - leading.bits() as i64 + k).div_euclid(k));
    radius.max().unwrap_or(0) + 1
}

/// Open isolating intervals and exact points, ascending, for a squarefree `poly` with `poly(0) ≠ 0`.
fn positive_roots(poly: &UPoly, budget: &Budget) -> Limited<Vec<Interval>> {
    let bound = root_bound(poly);
    let whole = Interval { low: Dyadic::ZERO, high: Dyadic::power_of_two(bound) };
    let coefficients = match sign_changes(poly.coefficients().iter().map(Integer::sign)) {
        0 => return Ok(vec![]),
        1 => return Ok(vec![whole]),
        _ => bernstein(poly, bound, budget)?,
    };
    // Each piece with the sign changes of the one that it is half of, and for how long they have stayed.
    let (mut pending, mut found) = (vec![(whole, coefficients, 0, 0)], Vec::new());
    while let Some((interval, coefficients, before, stalled)) = pending.pop() {
        let changes = sign_changes(coefficients.signs());
        let stalled = if changes == before { stalled + 1 } else { 0 };
        match changes {
            0 if interval.low != interval.high => {}
            0 | 1 => found.push(interval),
            _ if stalled >= CLUSTER_HALVINGS => {
                let (interval, row) = close_in(poly, interval, coefficients, changes, budget)?;
                pending.push((interval, row, 0, 0));
            }
            _ => {
                let middle = interval.low.midpoint(&interval.high);
                let [left, right] = coefficients.triangle(true, budget)?;
                let is_root = right.signs().next() == Some(Sign::Zero);
                let piece = |low, high, row| (Interval { low, high }, row, changes, stalled);
                pending.push(piece(middle.clone(), interval.high, right));
                pending
                    .extend(is_root.then(|| piece(middle.clone(), middle.clone(), Row::default())));
                pending.push(piece(interval.low, middle, left));
            }
        }
    }
    Ok(found)
}

/// Narrows an interval whose width is a power of two around a cluster of `count` roots, by Newton's
/// step for a root of that multiplicity (Sagraloff). Each success doubles the bits that are gained.
///
/// The sign changes of the parts of an interval, and the roots between them, sum to at most those
/// of the whole. So where one part has them all, there is no root outside it.
fn close_in(
    poly: &UPoly,
    mut interval: Interval,
    mut coefficients: Row,
    count: usize,
    budget: &Budget,
) -> Limited<(Interval, Row)> {
    let (slope, mut gain, mut has_failed) = (poly.derivative(), CLUSTER_HALVINGS as i64, false);
    while gain >= 4 {
        let Interval { low, high } = &interval;
        budget.spend(2 * poly.evaluation_ticks(low.mantissa().bits()))?;
        let unit = interval.width().scaled(-gain);
        let rise = -(poly.value_at_dyadic(low) * Dyadic::from(Integer::from(count)));
        let [rise, run] = [rise, slope.value_at_dyadic(low) * &unit]
            .map(|value| value.round_down(gain as usize + 8));
        if run.sign().is_zero() {
            break;
        }
        // The part is two units wide, around the point of the grid that is nearest to the step.
        let common = -run.exponent();
        let step = rise.scaled(common).to_rational() / run.scaled(common).to_rational();
        let start = low + &unit * Dyadic::from((step - Rational::new(1, 2)).floor());
        let start = start.clamp(low.clone(), high - unit.scaled(1));
        let part = Interval { high: &start + unit.scaled(1), low: start };
        let row = bernstein_on(poly, &part, budget)?;
        if sign_changes(row.signs()) == count {
            (interval, coefficients) = (part, row);
        } else {
            has_failed = true;
        }
        gain = if has_failed { gain / 2 } else { 2 * gain - 4 };
    }
    Ok((interval, coefficients))
}

/// A positive multiple of the Bernstein coefficients on an interval whose width is a power of two.
/// The Taylor shift goes term by term, so a sparse polynomial is cheap.
fn bernstein_on(poly: &UPoly, interval: &Interval, budget: &Budget) -> Limited<Row> {
    let (width, degree) = (interval.width(), poly.degree());
    debug_assert!(width.mantissa().is_one());
    // With x = (start + y)/2^shift, the interval starts at y = 0.
    let shift = (-interval.low.exponent()).max(0);
    let start = interval.low.mantissa() << (interval.low.exponent() + shift) as usize;
    let mut shifted = vec![Integer::ZERO; degree + 1];
    for (i, c) in poly.coefficients().iter().enumerate().filter(|(_, c)| !c.is_zero()) {
        let mut term = c.clone();
        for j in (0..=i).rev() {
            budget.spend(10 + Integer::product_ticks(term.words(), 3 + start.words()))?;
            shifted[j] += &(&term << (shift as usize * (degree - i)));
            term = term * (&start * Integer::from(j)) / Integer::from(i - j + 1);
        }
    }
    bernstein(&UPoly::new(shifted), width.exponent() + shift, budget)
}

/// A positive multiple of the Bernstein coefficients on `[0, 2^bound]`.
fn bernstein(poly: &UPoly, bound: i64, budget: &Budget) -> Limited<Row> {
    let (degree, step) = (poly.degree(), bound.unsigned_abs() as usize);
    // On [0, 1] they are bₖ = Σ C(k, i)·aᵢ/C(n, i), the left edge of a triangle of sums.
    let mut weight = (1..=degree + 1).fold(Integer::ONE, |all, k| all.lcm(&k.into()))
        / Integer::from(degree + 1);
    let mut row = Vec::with_capacity(degree + 1);
    for (i, c) in poly.coefficients().iter().enumerate() {
        budget
            .spend(4 + Integer::product_ticks(c.words(), weight.words()) + step * degree / 256)?;
        row.push(&(c * &weight) << (step * if bound >= 0 { i } else { degree - i }));
        weight = weight * Integer::from(i + 1) / Integer::from((degree - i).max(1));
    }
    let [left, _] = Row::new(&row).triangle(false, budget)?;
    Ok(left)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, poly};

    #[test]
    fn newton_steps_part_mignottes_roots() -> Limited<()> {
        // Two roots are about 10⁻⁶² apart.
        let (poly, budget) = (poly("x^60 - 20402 x^2 + 404 x - 2"), &Budget::unlimited());
        let roots = real_roots(&poly.to_univariate(), budget)?;
        let sides = roots.iter().map(|root| root.compare_rational(&Rational::new(1, 101), budget));
        let below = Vec::from_iter(sides.map(|side| side.unwrap().is_lt()));
        assert_eq!(below, [true, true, false, false]);
        Ok(())
    }

    #[test]
    fn planted_roots_are_found_in_order() {
        for_seeds(300, |rng, budget| {
            let (mut poly, mut planted) = (UPoly::one(), Vec::new());
            let tiny = Rational::new(1, 10).pow(rng.u32(0..30));
            for _ in 0..rng.usize(1..7) {
                let root = Rational::new(rng.i32(-9..9), rng.i32(1..5))
                    + &tiny * Rational::from(rng.i32(0..2));
                poly = poly.mul(&UPoly::with_root(&root), budget)?;
                planted.push(root);
            }
            if rng.bool() {
                poly = poly.mul(&UPoly::new([3, -2, 1].map(Integer::from).to_vec()), budget)?;
            }
            planted.sort();
            planted.dedup();
            let found = real_roots(&poly, budget)?;
            assert_eq!(found.len(), planted.len());
            for (found, planted) in found.iter().zip(planted) {
                assert!(found.compare(&planted.clone().into(), budget)?.is_eq());
                assert_eq!(found.simplified(budget)?.as_rational(), Some(&planted));
            }
            Ok(())
        });
    }
}
