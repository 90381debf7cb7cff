//! Factors of a squarefree polynomial over a small prime field (Cantor and Zassenhaus, 1981).

use super::field::{Field, STEPS_PER_TICK, trimmed};
use crate::budget::{Budget, Limited};

/// Arithmetic modulo a monic polynomial. The prime is small, so sums of products are reduced late.
pub struct Quotient {
    field: Field,
    modulus: Vec<u64>,
    /// The rows `xⁱᵖ mod modulus`, not in Montgomery form: raising to the power `p` is linear.
    frobenius: Vec<Vec<u32>>,
}

impl Quotient {
    pub fn new(field: Field, modulus: Vec<u64>, budget: &Budget) -> Limited<Quotient> {
        let (degree, prime) = (modulus.len() - 1, field.prime as usize);
        let negated: Vec<_> =
            modulus.iter().map(|&c| field.value(field.sub(0, c)) as u32).collect();
        let mut frobenius = vec![vec![1]];
        for i in 1..degree {
            budget.spend(prime * (1 + degree / (4 * STEPS_PER_TICK)))?;
            let mut row = vec![0; prime];
            row.extend(frobenius[i - 1].iter().map(|&c| u64::from(c)));
            for top in (degree..row.len()).rev() {
                let factor = (row[top] % field.prime) as u32;
                add_multiple(&mut row[top - degree..top], factor, &negated);
            }
            frobenius.push(row.iter().take(degree).map(|c| (c % field.prime) as u32).collect());
        }
        Ok(Quotient { field, modulus, frobenius })
    }

    pub fn field(&self) -> Field {
        self.field
    }

    fn frobenius(&self, poly: &[u64], budget: &Budget) -> Limited<Vec<u64>> {
        budget.spend(1 + poly.len() * self.frobenius.len() / (4 * STEPS_PER_TICK))?;
        let mut sums = vec![0; self.frobenius.len()];
        for (&c, row) in poly.iter().zip(&self.frobenius) {
            add_multiple(&mut sums, self.field.value(c) as u32, row);
        }
        Ok(trimmed(sums.into_iter().map(|sum| self.field.element(sum)).collect()))
    }

    /// For each degree that occurs, the product of the irreducible factors of that degree.
    pub fn distinct_degrees(&self, budget: &Budget) -> Limited<Vec<(usize, Vec<u64>)>> {
        let field = self.field;
        let x = vec![0, field.one];
        let (mut rest, mut power, mut groups) = (self.modulus.clone(), x.clone(), Vec::new());
        let mut degree = 1;
        while 2 * degree < rest.len() {
            power = self.frobenius(&power, budget)?;
            let moved = field.div_rem(field.poly_sub(power.clone(), &x), &rest).1;
            let group = field.gcd(rest.clone(), moved, budget)?;
            if group.len() > 1 {
                rest = field.div_rem(rest, &group).0;
                groups.push((degree, group));
            }
            degree += 1;
        }
        groups.extend((rest.len() > 1).then(|| (rest.len() - 1, rest)));
        Ok(groups)
    }

    /// Splits a product of irreducible factors of one degree.
    ///
    /// The trace of a random element is a constant modulo each factor, and is a square for about
    /// half of them.
    pub fn split(&self, degree: usize, group: Vec<u64>, budget: &Budget) -> Limited<Vec<Vec<u64>>> {
        let field = self.field;
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut pending, mut factors) = (vec![group], Vec::new());
        while let Some(group) = pending.pop() {
            if group.len() == degree + 1 {
                factors.push(group);
                continue;
            }
            let mut term: Vec<_> = (1..group.len()).map(|_| rng.u64(..field.prime)).collect();
            let mut trace = Vec::new();
            for _ in 0..degree {
                term = self.frobenius(&term, budget)?;
                trace = field.poly_sub(trace, &term);
            }
            let mut power = vec![field.one];
            for bit in (1..=field.prime.ilog2()).rev() {
                budget.spend(4 * group.len() * self.modulus.len() / STEPS_PER_TICK)?;
                power = field.poly_mul(&power, &power);
                if field.prime >> bit & 1 == 1 {
                    power = field.poly_mul(&power, &trace);
                }
                power = field.div_rem(power, &group).1;
            }
            let part = field.gcd(group.clone(), field.poly_sub(power, &[field.one]), budget)?;
            let other = field.div_rem(group, &part).0;
            pending.extend([part, other].into_iter().filter(|part| part.len() > 1));
        }
        Ok(factors)
    }
}

fn add_multiple(sums: &mut [u64], factor: u32, row: &[u32]) {
    for (sum, &c) in sums.iter_mut().zip(row) {
        *sum = sum.wrapping_add(u64::from(factor) * u64::from(c));
    }
}
