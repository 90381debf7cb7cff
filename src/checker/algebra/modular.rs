//! Arithmetic modulo a prime of 62 bits.

use dashu_int::IBig;

use super::{Poly, Var};
use crate::checker::fault::{Checked, Meter, invalid};

#[derive(Clone, Copy)]
pub struct Field(u64);

/// Uniform below 2⁶², from the operating system: neither a seed nor the input has a say in it.
fn draw() -> Checked<u64> {
    getrandom::u64().map(|bits| bits >> 2).or_else(|e| invalid(format!("no randomness: {e}")))
}

impl Field {
    /// For arguments that hold modulo any prime.
    pub const ANY: Field = Field((1 << 61) - 1);

    /// Modulo a prime that is uniform among those between 2⁶¹ and 2⁶².
    pub fn random() -> Checked<Field> {
        loop {
            let field = Field(draw()? | 1 << 61 | 1);
            if field.is_prime() {
                return Ok(field);
            }
        }
    }

    pub fn random_element(self) -> Checked<u64> {
        loop {
            let element = draw()?;
            if element < self.0 {
                return Ok(element);
            }
        }
    }

    /// Miller and Rabin's test, which the first twelve primes make exact below 2⁶⁴ (Jiang and Deng,
    /// "Strong pseudoprimes to the first eight prime bases", 2014).
    fn is_prime(self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let twos = (self.0 - 1).trailing_zeros();
        let passes = |base| {
            let odd_power = self.pow(base, (self.0 - 1) >> twos);
            let squares = std::iter::successors(Some(odd_power), |&x| Some(self.mul(x, x)));
            odd_power == 1 || squares.take(twos as usize).any(|x| x == self.0 - 1)
        };
        BASES.iter().all(|&base| !self.0.is_multiple_of(base)) && BASES.into_iter().all(passes)
    }

    pub fn mul(self, a: u64, b: u64) -> u64 {
        (u128::from(a) * u128::from(b) % u128::from(self.0)) as u64
    }

    pub fn pow(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    fn of(self, value: &IBig) -> u64 {
        let remainder = i64::try_from(value % IBig::from(self.0)).expect("below the prime");
        remainder.rem_euclid(self.0 as i64) as u64
    }

    pub fn evaluate(self, poly: &Poly, value: impl Fn(Var) -> u64) -> u64 {
        poly.terms().fold(0, |sum, (monomial, coefficient)| {
            let powers = monomial.powers().map(|(var, n)| self.pow(value(var), n.into()));
            (sum + powers.fold(self.of(coefficient), |a, b| self.mul(a, b))) % self.0
        })
    }

    /// Subtracts the multiple of `pivot` that makes the first entry of `row` zero. `inverse` is that
    /// of the first entry of `pivot`.
    fn eliminate(self, row: &mut [u64], pivot: &[u64], inverse: u64) {
        let factor = self.0 - self.mul(row[0], inverse);
        row.iter_mut().zip(pivot).for_each(|(a, &b)| *a = (*a + self.mul(factor, b)) % self.0);
    }

    /// By Gauss's elimination.
    pub fn determinant(self, mut rows: Vec<Vec<u64>>, meter: &Meter) -> Checked<u64> {
        let mut product = 1;
        for at in 0..rows.len() {
            let Some(place) = (at..rows.len()).find(|&i| rows[i][at] != 0) else { return Ok(0) };
            rows.swap(at, place);
            let pivot = rows[at].split_off(at);
            product = self.mul(product, if place == at { pivot[0] } else { self.0 - pivot[0] });
            let inverse = self.pow(pivot[0], self.0 - 2);
            for row in rows[at + 1..].iter_mut().filter(|row| row[at] != 0) {
                meter.spend(4 * pivot.len())?;
                self.eliminate(&mut row[at..], &pivot, inverse);
            }
        }
        Ok(product)
    }

    /// True only if two lines with constant coefficients are coprime: a common factor would keep
    /// its degree modulo a prime that divides neither leading coefficient.
    pub fn shows_coprime(self, f: &[Poly], g: &[Poly], meter: &Meter) -> Checked<bool> {
        let image = |line: &[Poly]| {
            let image = line.iter().rev().map(|c| Some(self.of(c.as_constant()?)));
            image.collect::<Option<Vec<_>>>().filter(|image| image.first() > Some(&0))
        };
        let Some((mut f, mut g)) = image(f).zip(image(g)) else { return Ok(false) };
        while !g.is_empty() {
            let inverse = self.pow(g[0], self.0 - 2);
            for at in 0..(f.len() + 1).saturating_sub(g.len()) {
                meter.spend(4 * g.len())?;
                self.eliminate(&mut f[at..], &g, inverse);
            }
            (f, g) = (g, f.into_iter().skip_while(|&c| c == 0).collect());
        }
        Ok(f.len() == 1)
    }
}
