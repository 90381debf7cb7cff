//! A row of integers, laid out for Pascal's triangle of sums.
//!
//! All entries have the same number of digits, and each digit has spare bits. Adding each entry's
//! neighbour to it is then one loop over one array, with no carries, which the compiler vectorises.

use super::{Integer, Sign};
use crate::budget::{Budget, Limited};

const DIGIT_BITS: usize = 48;
/// The rounds of sums that the spare bits allow between two carries.
const ROUNDS: usize = 62 - DIGIT_BITS;

/// The digits are balanced, so an entry has the sign of its highest nonzero digit.
#[derive(Default)]
pub struct Row {
    /// Entry after entry, each from its lowest digit up.
    digits: Vec<i64>,
    /// Leaves room for a triangle, which adds one bit for each entry.
    width: usize,
}

/// The balanced digit that is congruent to the value.
fn low_digit(value: i64) -> i64 {
    value << (64 - DIGIT_BITS) >> (64 - DIGIT_BITS)
}

fn balance(entry: &mut [i64]) {
    let mut carry = 0;
    for digit in entry {
        let sum = *digit + carry;
        *digit = low_digit(sum);
        carry = (sum + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS;
    }
}

/// Writes `source·2^shift` over zeros, as balanced digits. It must fit.
fn write_shifted(target: &mut [i64], source: &[i64], shift: usize) {
    let (target, bits) = (&mut target[shift / DIGIT_BITS..], shift % DIGIT_BITS);
    // Each digit splits into a low part that stays, and a high part for the next place.
    let mut high = 0;
    for (place, &digit) in target.iter_mut().zip(source.iter().chain(&[0])) {
        *place = ((digit << bits) & ((1 << DIGIT_BITS) - 1)) + high;
        high = digit >> (DIGIT_BITS - bits);
    }
    balance(target);
}

fn width_for(bits: usize, entries: usize) -> usize {
    (bits + entries + 2).div_ceil(DIGIT_BITS)
}

impl Row {
    pub fn new(entries: &[Integer]) -> Row {
        let width = width_for(entries.iter().map(Integer::bits).max().unwrap_or(0), entries.len());
        let mut digits = vec![0; entries.len() * width];
        for (entry, target) in entries.iter().zip(digits.chunks_exact_mut(width)) {
            entry.write_digits(DIGIT_BITS, target);
            balance(target);
        }
        Row { digits, width }
    }

    fn entries(&self) -> impl Iterator<Item = &[i64]> {
        self.digits.chunks_exact(self.width.max(1))
    }

    pub fn signs(&self) -> impl Iterator<Item = Sign> {
        let top = |entry: &[i64]| entry.iter().rfind(|&&digit| digit != 0).copied().unwrap_or(0);
        self.entries().map(move |entry| top(entry).cmp(&0).into())
    }

    /// A bound on the size of the entries.
    fn bits(&self) -> usize {
        let bits = |entry: &[i64]| {
            let top = entry.iter().rposition(|&digit| digit != 0)?;
            Some(top * DIGIT_BITS + entry[top].unsigned_abs().ilog2() as usize + 2)
        };
        self.entries().filter_map(bits).max().unwrap_or(0)
    }

    /// Sums neighbours round after round, until one entry is left. Returns the triangle's left
    /// edge downwards and its right edge upwards. If `averaged`, each round also halves, and the
    /// edges are scaled by one power of two to stay whole: that is de Casteljau's algorithm.
    pub fn triangle(mut self, averaged: bool, budget: &Budget) -> Limited<[Row; 2]> {
        let (width, count) = (self.width, self.digits.len() / self.width);
        let wider = width_for(self.bits() + count, count);
        let [mut left, mut right] = [(); 2].map(|()| vec![0; count * wider]);
        let shift = |last: usize| if averaged { last } else { 0 };
        for ((last, round), target) in
            (0..count).rev().zip(1usize..).zip(left.chunks_exact_mut(wider))
        {
            budget.spend(2 + wider / 2 + last * width / 20)?;
            write_shifted(target, &self.digits[..width], shift(last));
            let live = &mut self.digits[..(last + 1) * width];
            let cells = std::cell::Cell::from_mut(live).as_slice_of_cells();
            cells
                .iter()
                .zip(&cells[width..])
                .for_each(|(a, b)| a.set(a.get().wrapping_add(b.get())));
            if round.is_multiple_of(ROUNDS) {
                live.chunks_exact_mut(width).for_each(balance);
            }
        }
        for ((last, entry), target) in self.entries().enumerate().zip(right.chunks_exact_mut(wider))
        {
            write_shifted(target, entry, shift(last));
        }
        Ok([left, right].map(|digits| Row { digits, width: wider }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{for_seeds, random_integer};

    #[test]
    fn triangles_agree_with_plain_integers() {
        for_seeds(200, |rng, budget| {
            let (bits, same_sign) = (rng.usize(0..200), rng.bool());
            let entry =
                |_| if same_sign { &Integer::ONE << bits } else { random_integer(rng, bits) };
            let mut plain: Vec<_> = (0..1 + bits * 7 % 60).map(entry).collect();
            let mut row = Row::new(&plain);
            for _ in 0..4 {
                let (averaged, side) = (rng.bool(), rng.usize(0..2));
                let mut edges = [Vec::new(), Vec::new()];
                while let Some(last) = plain.len().checked_sub(1) {
                    let shift = if averaged { last } else { 0 };
                    edges[0].push(&plain[0] << shift);
                    edges[1].insert(0, &plain[last] << shift);
                    plain = plain.windows(2).map(|pair| &pair[0] + &pair[1]).collect();
                }
                plain = std::mem::take(&mut edges[side]);
                row = std::mem::take(&mut row.triangle(averaged, budget)?[side]);
                let value = |entry: &[i64]| {
                    entry
                        .iter()
                        .rfold(Integer::ZERO, |sum, &d| (&sum << DIGIT_BITS) + Integer::from(d))
                };
                assert_eq!(Vec::from_iter(row.entries().map(value)), plain);
                assert!(row.signs().eq(plain.iter().map(Integer::sign)));
            }
            Ok(())
        });
    }
}
