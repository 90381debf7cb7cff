//! Fractions from their images modulo primes: Chinese remainders, and Wang's reconstruction (1981).

use super::field::Field;
use crate::budget::{Budget, Limited};
use crate::number::Integer;

/// A fraction is believed if it is shorter than the modulus by this number of bits.
const MARGIN: usize = 24;

/// A list of fractions, as far as it is known.
pub struct Lifting {
    residues: Vec<Integer>,
    modulus: Integer,
    primes: usize,
}

impl Lifting {
    pub fn new(field: Field, images: &[u64]) -> Lifting {
        let residues = vec![Integer::ZERO; images.len()];
        let mut lifting = Lifting { residues, modulus: Integer::ONE, primes: 0 };
        lifting.add(field, images);
        lifting
    }

    pub fn len(&self) -> usize {
        self.residues.len()
    }

    pub fn add(&mut self, field: Field, images: &[u64]) {
        debug_assert_eq!(images.len(), self.len());
        field.combine(&mut self.residues, &mut self.modulus, images);
        self.primes += 1;
    }

    /// The fractions times their positive common denominator, if all seem to be found. This is a
    /// guess that the caller must check. With many primes it is made only now and then.
    pub fn numerators(&self, budget: &Budget) -> Limited<Option<Vec<Integer>>> {
        let (modulus, words) = (&self.modulus, self.modulus.words());
        budget.spend(self.len() * (4 + words))?;
        if !self.primes.is_multiple_of((self.primes / 16).next_power_of_two()) {
            return Ok(None);
        }
        let times = |residue: &Integer, factor: &Integer| {
            budget.spend(10 + 3 * Integer::product_ticks(words, factor.words()))?;
            Ok((residue * factor).symmetric_residue(modulus))
        };
        let is_short = |a: &Integer, b: &Integer| a.bits() + b.bits() + MARGIN < modulus.bits();
        let mut denominator = Integer::ONE;
        for residue in &self.residues {
            // Euclid's algorithm keeps `rest ≡ factor·denominator·residue`.
            let (mut before, mut rest) = (modulus.clone(), times(residue, &denominator)?);
            let (mut factor_before, mut factor) = (Integer::ZERO, Integer::ONE);
            while !is_short(&rest, &factor) {
                budget.spend(20 + words)?;
                if rest.is_zero() {
                    return Ok(None);
                }
                if let Some([a, b, c, d]) = lehmer(&before, &rest) {
                    budget.spend(60 + words)?;
                    (before, rest) = (&a * &before + &b * &rest, &c * &before + &d * &rest);
                    (factor_before, factor) =
                        (a * &factor_before + b * &factor, c * &factor_before + d * &factor);
                    continue;
                }
                let (quotient, remainder) = before.div_rem(&rest);
                factor_before.sub_product(&quotient, &factor);
                (before, rest, factor_before, factor) = (rest, remainder, factor, factor_before);
            }
            denominator *= &factor.abs();
            if !is_short(&denominator, &denominator) {
                return Ok(None);
            }
        }
        let all: Vec<_> =
            self.residues.iter().map(|r| times(r, &denominator)).collect::<Limited<_>>()?;
        Ok(all.iter().all(|numerator| is_short(numerator, &Integer::ONE)).then_some(all))
    }
}

/// The matrix of the steps of Euclid's algorithm that the leading words of two long numbers show
/// (Lehmer, 1938). It stops before a large quotient, and leaves both numbers positive.
fn lehmer(first: &Integer, second: &Integer) -> Option<[Integer; 4]> {
    let shift = first.bits().checked_sub(62).filter(|_| second.is_positive() && first > second)?;
    let [mut x, mut y] = [first, second].map(|n| (n >> shift).to_i64().expect("62 bits"));
    let mut matrix = [1, 0, 0, 1];
    while y > 1 << 33 && x % y > 1 << 33 && x / y < 1 << (MARGIN / 2) {
        let (quotient, [a, b, c, d]) = (x / y, matrix);
        (x, y, matrix) = (y, x % y, [c, d, a - quotient * c, b - quotient * d]);
    }
    (matrix[1] != 0).then(|| matrix.map(Integer::from))
}

/// Takes images until `check` accepts their lift. An unlucky prime gives none, or too few.
pub fn lift<T>(
    images: impl Fn(Field) -> Limited<Option<Vec<u64>>>,
    check: impl Fn(Vec<Integer>) -> Limited<Option<T>>,
    budget: &Budget,
) -> Limited<T> {
    let mut known = None::<Lifting>;
    for field in Field::large() {
        let Some(images) = images(field)? else { continue };
        let lifting = match &mut known {
            Some(lifting) if lifting.len() > images.len() => continue,
            Some(lifting) if lifting.len() == images.len() => {
                lifting.add(field, &images);
                lifting
            }
            shorter => shorter.insert(Lifting::new(field, &images)),
        };
        if let Some(found) = lifting.numerators(budget)?.map(&check).transpose()?.flatten() {
            return Ok(found);
        }
    }
    unreachable!("the primes do not run out")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Rational;
    use crate::poly::testing::{for_seeds, random_integer};

    #[test]
    fn planted_fractions_come_back() {
        for_seeds(100, |rng, budget| {
            let bits = [rng.usize(0..300), rng.usize(0..100)];
            let mut planted = vec![Rational::ONE];
            planted.extend((0..4).map(|_| {
                Rational::new(random_integer(rng, bits[0]), random_integer(rng, bits[1]))
            }));
            let images = |field: Field| {
                let part = |n| field.of_integer(n);
                let image = |r| {
                    let (n, d) = (Rational::numerator(r), Rational::denominator(r));
                    field.mul(part(n), field.invert(part(d)))
                };
                Vec::from_iter(planted.iter().map(image))
            };
            let mut lifting = Lifting::new(Field::LARGE, &images(Field::LARGE));
            let found = Field::large().skip(1).find_map(|field| {
                lifting.add(field, &images(field));
                lifting.numerators(budget).unwrap()
            });
            let found = found.unwrap();
            assert!(found.iter().map(|n| Rational::new(n.clone(), found[0].clone())).eq(planted));
            Ok(())
        });
    }
}
