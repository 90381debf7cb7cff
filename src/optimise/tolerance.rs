//! How wide a gap may be left between the proved bound and the best model.

use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};
use crate::real::Algebraic;

/// The default asks for the exact optimum.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tolerance {
    /// A share of the larger end's size.
    pub relative: Option<Rational>,
    pub absolute: Option<Rational>,
}

/// The greatest power of ten that is at most a fiftieth of a positive width.
fn grid(width: &Rational) -> Rational {
    let (limit, ten) = (width * &Rational::new(1, 50), Rational::from(10));
    let digits =
        (limit.numerator().bits() as f64 - limit.denominator().bits() as f64) * 2f64.log10();
    let power = ten.pow(digits.abs().ceil() as u32);
    let mut grid = if digits < 0.0 { power.reciprocal() * ten.pow(2) } else { &power * &ten };
    while grid > limit {
        grid = &grid / &ten;
    }
    grid
}

fn rounded_down(value: &Rational, grid: &Rational) -> Rational {
    &Rational::from((value / grid).floor()) * grid
}

impl Tolerance {
    /// A number that is not negative, such as `0.01`, `1e-4` or `1/100`.
    pub fn read(text: &str) -> Result<Rational, String> {
        let decimal = |text: &str| {
            let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
            let digits = [whole, fraction].concat();
            let is_number =
                (1..=1000).contains(&digits.len()) && digits.bytes().all(|b| b.is_ascii_digit());
            let shift =
                exponent.parse::<i16>().ok().filter(|e| is_number && e.unsigned_abs() <= 1000)?;
            let (ten, shift) = (Rational::from(10), i32::from(shift) - fraction.len() as i32);
            let value = digits
                .bytes()
                .fold(Rational::ZERO, |all, b| &all * &ten + Rational::from(i32::from(b - b'0')));
            let power = ten.pow(shift.unsigned_abs());
            Some(if shift < 0 { value / power } else { value * power })
        };
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        match (decimal(numerator), decimal(denominator)) {
            (Some(numerator), Some(denominator)) if !denominator.is_zero() => {
                Ok(numerator / denominator)
            }
            _ => Err("a number that is not negative, such as 0.01 or 1e-4".into()),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.width(&Rational::ONE).is_zero()
    }

    /// What it allows if the larger end has this size.
    pub(super) fn width(&self, end: &Rational) -> Rational {
        let relative = self.relative.as_ref().map(|share| share * &end.abs());
        relative.into_iter().chain(self.absolute.clone()).max().unwrap_or(Rational::ZERO)
    }

    /// Rationals around a number, much closer than the gap.
    fn bounds(&self, value: &Algebraic, budget: &Budget) -> Limited<[Rational; 2]> {
        let bits = self.relative.iter().chain(&self.absolute).map(Rational::bits).sum::<usize>();
        value.bounds(128 + bits, budget)
    }

    /// A short number such that a floor there is near enough to this value, unless only the value is.
    pub(super) fn target(&self, value: &Algebraic, budget: &Budget) -> Limited<Option<Rational>> {
        if self.is_exact() {
            return Ok(None);
        }
        let [_, high] = self.bounds(value, budget)?;
        let width = self.width(&high);
        let lowered = || rounded_down(&(&high - &(&width * &Rational::new(9, 10))), &grid(&width));
        Ok((width.sign() == Sign::Positive).then(lowered))
    }

    /// Short decimals around a floor and a value, if those are near enough.
    pub(super) fn enclose(
        &self,
        floor: &Algebraic,
        value: &Algebraic,
        budget: &Budget,
    ) -> Limited<Option<[Rational; 2]>> {
        if self.is_exact() {
            return Ok(None);
        }
        let ([low, _], [_, high]) = (self.bounds(floor, budget)?, self.bounds(value, budget)?);
        let width = |low: &Rational, high: &Rational| self.width(low).max(self.width(high));
        if low >= high || &high - &low > width(&low, &high) {
            return Ok(None);
        }
        let grid = grid(&width(&low, &high).min(&(&high - &low) * &Rational::from(1000)));
        let (low, high) = (rounded_down(&low, &grid), -rounded_down(&-high, &grid));
        Ok((&high - &low <= width(&low, &high)).then_some([low, high]))
    }
}
