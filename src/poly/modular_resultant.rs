//! Resultants by evaluation and interpolation modulo primes (Collins, 1971), for dense inputs.

use super::field::{Field, STEPS_PER_TICK, trimmed};
use super::{Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::Integer;
use crate::sort::StableSort;

/// The largest dense result that is attempted, in words.
const MAX_WORDS: usize = 1 << 24;

/// A variable other than the eliminated one.
struct Axis {
    var: Var,
    /// One more than its degree in each input.
    sizes: [usize; 2],
    /// One more than a bound on its degree in the result.
    points: usize,
}

/// The shape of the computation. Arrays are dense, with the first axis outermost.
pub struct Plan<'a> {
    inputs: [&'a Poly; 2],
    var: Var,
    degrees: [usize; 2],
    axes: Vec<Axis>,
    primes: usize,
}

impl<'a> Plan<'a> {
    /// `None` if the dense result would be too large. Both degrees in `var` must be positive.
    pub fn new(p: &'a Poly, q: &'a Poly, var: Var) -> Option<Plan<'a>> {
        let inputs = [p, q];
        let degrees @ [m, n] = inputs.map(|poly| poly.degree(var) as usize);
        let mut vars = [p.variables(), q.variables()].concat();
        vars.stable_sort_by(|a, b| b.cmp(a));
        vars.dedup();
        let axes = vars.into_iter().filter(|&other| other != var).map(|other| {
            let [a, b] = inputs.map(|poly| poly.degree(other) as usize);
            let joint = |poly: &Poly| {
                poly.terms().iter().map(|t| t.0.degree(var) + t.0.degree(other)).max()
            };
            let [c, d] = inputs.map(|poly| joint(poly).unwrap_or(0) as usize);
            let bound = (n * a + m * b).min(n * c + m * d - m * n);
            Axis { var: other, sizes: [a + 1, b + 1], points: bound + 1 }
        });
        // Hadamard's bound for matrices of polynomials (Goldstein and Graham).
        let [p_bits, q_bits] = inputs.map(|poly| {
            let norms = poly.coefficients(var).into_iter().map(|c| c.norm());
            norms.fold(Integer::ZERO, |sum, norm| sum + &norm * &norm).bits()
        });
        let primes = ((n * p_bits + m * q_bits) / 2 + 3).div_ceil(61);
        let plan = Plan { inputs, var, degrees, axes: axes.collect(), primes };
        let words = plan.axes.iter().try_fold(primes, |all, axis| all.checked_mul(axis.points))?;
        (words <= MAX_WORDS).then_some(plan)
    }

    pub fn dimensions(&self) -> usize {
        self.axes.len()
    }

    fn size(&self) -> usize {
        self.axes.iter().map(|axis| axis.points).product()
    }

    /// An estimate of the ticks that [`Plan::run`] spends.
    pub fn ticks(&self) -> u64 {
        let [m, n] = self.degrees;
        let steps = 180 + 2 * m * n + self.axes.iter().map(|axis| axis.points).sum::<usize>();
        (self.primes * (100 + self.size() * steps / STEPS_PER_TICK)) as u64
    }

    pub fn run(&self, budget: &Budget) -> Limited<Poly> {
        let (mut known, mut modulus) = (vec![Integer::ZERO; self.size()], Integer::ONE);
        for field in Field::large().take(self.primes) {
            budget.spend(100 + known.len() * (1 + modulus.words() / 4))?;
            let images = [0, 1].map(|side| self.dense_image(field, side));
            let longest = self.axes.iter().map(|axis| axis.points as u64).max().unwrap_or(0);
            let mut reciprocals: Vec<_> = (1..longest).map(|k| field.element(k)).collect();
            field.invert_all(&mut reciprocals);
            let image = Image { field, reciprocals, budget }.resultant(&self.axes, images)?;
            field.combine(&mut known, &mut modulus, &image);
        }
        let terms = known.into_iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        Ok(Poly::from_sorted(terms.map(|(index, c)| (self.monomial_at(index), c)).collect()))
    }

    fn monomial_at(&self, index: usize) -> Monomial {
        let mut stride = self.size();
        Monomial::from_descending(self.axes.iter().map(|axis| {
            stride /= axis.points;
            (axis.var, (index / stride % axis.points) as u32)
        }))
    }

    fn dense_image(&self, field: Field, side: usize) -> Vec<u64> {
        let shape = || {
            let outer = self.axes.iter().map(|axis| (axis.var, axis.sizes[side]));
            outer.chain([(self.var, self.degrees[side] + 1)])
        };
        let mut image = vec![0; shape().map(|(_, size)| size).product()];
        for (monomial, c) in self.inputs[side].terms() {
            let index =
                shape().fold(0, |at, (var, size)| at * size + monomial.degree(var) as usize);
            image[index] = field.of_integer(c);
        }
        image
    }
}

/// The computation modulo one prime.
struct Image<'a> {
    field: Field,
    /// `1/1, 1/2, 1/3, …`
    reciprocals: Vec<u64>,
    budget: &'a Budget,
}

impl Image<'_> {
    fn resultant(&self, axes: &[Axis], inputs: [Vec<u64>; 2]) -> Limited<Vec<u64>> {
        let field = self.field;
        let Some((axis, inner)) = axes.split_first() else {
            let (numerator, denominator) = self.univariate(inputs)?;
            return Ok(vec![field.mul(numerator, field.invert(denominator))]);
        };
        let (mut values, mut denominators) = (Vec::new(), Vec::new());
        for point in 0..axis.points {
            self.budget.spend(3 + (inputs[0].len() + inputs[1].len()) / STEPS_PER_TICK)?;
            let at = [0, 1].map(|side| self.evaluate(&inputs[side], axis.sizes[side], point));
            if inner.is_empty() {
                let (numerator, denominator) = self.univariate(at)?;
                values.push(numerator);
                denominators.push(denominator);
            } else {
                values.extend(self.resultant(inner, at)?);
            }
        }
        field.invert_all(&mut denominators);
        values.iter_mut().zip(denominators).for_each(|(value, d)| *value = field.mul(*value, d));
        self.interpolate(&mut values, axis.points)?;
        Ok(values)
    }

    fn evaluate(&self, array: &[u64], size: usize, point: usize) -> Vec<u64> {
        let (field, point) = (self.field, self.field.element(point as u64));
        let mut rows = array.rchunks_exact(array.len() / size);
        let mut value = rows.next().unwrap_or_default().to_vec();
        for row in rows {
            value.iter_mut().zip(row).for_each(|(v, &c)| *v = field.add(field.mul(*v, point), c));
        }
        value
    }

    /// Turns rows of values at `0, 1, 2, …` into rows of coefficients, by Newton's differences.
    fn interpolate(&self, array: &mut [u64], points: usize) -> Limited<()> {
        let (field, width) = (self.field, array.len() / points);
        let mut scale = field.one;
        for k in 1..points {
            self.budget.spend(1 + 2 * (points - k) * width / STEPS_PER_TICK)?;
            for i in (k * width..array.len()).rev() {
                array[i] = field.sub(array[i], array[i - width]);
            }
        }
        for (row, &reciprocal) in array.chunks_exact_mut(width).skip(1).zip(&self.reciprocals) {
            scale = field.mul(scale, reciprocal);
            row.iter_mut().for_each(|c| *c = field.mul(*c, scale));
        }
        for k in (1..points.saturating_sub(1)).rev() {
            let node = field.element(k as u64);
            for i in k * width..array.len() - width {
                array[i] = field.sub(array[i], field.mul(node, array[i + width]));
            }
        }
        Ok(())
    }

    /// Sylvester's determinant as a fraction, also where leading coefficients vanish.
    fn univariate(&self, [a, b]: [Vec<u64>; 2]) -> Limited<(u64, u64)> {
        let field = self.field;
        self.budget.spend(4 + 2 * a.len() * b.len() / STEPS_PER_TICK)?;
        let (mut m, mut n) = (a.len() as u64 - 1, b.len() as u64 - 1);
        let (mut a, mut b) = (trimmed(a), trimmed(b));
        let (mut numerator, mut denominator, mut negate) = (field.one, field.one, false);
        if b.len() as u64 <= n {
            (a, b, m, n, negate) = (b, a, n, m, m * n % 2 == 1);
        }
        if b.len() as u64 <= n {
            return Ok((0, field.one));
        }
        // Invariant: `b` has degree `n`, and `a` at most `m`.
        while n > 0 {
            let leading = b[n as usize];
            let steps = field.pseudo_reduce(&mut a, &b);
            let Some(degree) = (a.len() as u64).checked_sub(1) else { return Ok((0, field.one)) };
            numerator = field.mul(numerator, field.pow(leading, m - degree));
            denominator = field.mul(denominator, field.pow(leading, steps * n));
            negate ^= m * n % 2 == 1;
            (a, b, m, n) = (b, a, n, degree);
        }
        numerator = field.mul(numerator, field.pow(b[0], m));
        Ok((if negate { field.sub(0, numerator) } else { numerator }, denominator))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_poly};

    #[test]
    fn interpolation_agrees_with_the_subresultant_chain() {
        for_seeds(400, |rng, budget| {
            let (vars, bits) = (rng.u32(1..4), [1, 70][rng.usize(..2)]);
            let [p, q] = [(); 2].map(|()| random_poly(rng, vars, 6, 7, bits));
            let var = Var(rng.u32(..vars));
            if let Some(expected) = p.principal_subresultants(&q, var, budget)?.first() {
                assert_eq!(Plan::new(&p, &q, var).unwrap().run(budget)?, *expected);
            }
            Ok(())
        });
    }
}
