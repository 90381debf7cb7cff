//! Numerals as people write them: `3`, `-0.5`, `1.`, `.5`, `1e-3`.

use super::{Integer, Rational};

/// The most digits in a numeral, and the largest power of ten.
const MAX_DIGITS: usize = 100_000;

/// `None` if the text is no numeral, and `Err` with the reason if it is too large.
pub fn parse_decimal(text: &str) -> Option<Result<Rational, String>> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix(['-', '−']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let magnitude = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    if whole.len() + fraction.len() == 0
        || magnitude.is_empty()
        || ![whole, fraction, magnitude].into_iter().all(is_digits)
    {
        return None;
    }
    let exponent = exponent.parse::<i64>().ok().filter(|e| e.unsigned_abs() <= MAX_DIGITS as u64);
    let Some(exponent) = exponent.filter(|_| whole.len() + fraction.len() <= MAX_DIGITS) else {
        return Some(Err(format!("a numeral of more than {MAX_DIGITS} digits is not supported")));
    };
    let digits: Integer =
        if fraction.is_empty() { whole.parse() } else { [whole, fraction].concat().parse() }
            .ok()?;
    let digits = if unsigned.len() < text.len() { -digits } else { digits };
    let shift = exponent - fraction.len() as i64;
    let power = Integer::from(10).pow(shift.unsigned_abs() as u32);
    Some(Ok(if shift < 0 { Rational::new(digits, power) } else { (digits * power).into() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forms() {
        for (text, n, d) in [
            ("007", 7, 1),
            ("-0.5", -1, 2),
            ("1.", 1, 1),
            (".25", 1, 4),
            ("1e-3", 1, 1000),
            ("1.5E+2", 150, 1),
        ] {
            assert_eq!(parse_decimal(text), Some(Ok(Rational::new(n, d))));
        }
        for text in ["-", ".", "e5", "1e", "1.2.3", "1x", "--1"] {
            assert_eq!(parse_decimal(text), None);
        }
        assert!(parse_decimal("1e999999999999999999999").unwrap().is_err());
    }
}
