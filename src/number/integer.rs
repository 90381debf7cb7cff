//! Integers of any size that cost a machine instruction while they are small.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Rem, Shl, Shr, Sub, SubAssign};
use std::str::FromStr;

use dashu_base::{DivRem, Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig, Word};

use super::{Sign, forward_operator};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Repr);

/// `Big` never holds a value that fits `Small`, so equal numbers have equal representations.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64),
    Big(IBig),
}
use Repr::{Big, Small};

impl Integer {
    pub const ZERO: Integer = Integer(Small(0));
    pub const ONE: Integer = Integer(Small(1));

    #[inline]
    fn from_big(value: IBig) -> Integer {
        let words = value.as_sign_words().1;
        if words.len() > 64 / Word::BITS as usize {
            return Integer(Big(value));
        }
        Integer(i64::try_from(&value).map_or(Big(value), Small))
    }

    #[inline]
    fn big(&self) -> Cow<'_, IBig> {
        match &self.0 {
            Small(value) => Cow::Owned(IBig::from(*value)),
            Big(value) => Cow::Borrowed(value),
        }
    }

    #[inline]
    fn take_big(&mut self) -> IBig {
        match std::mem::take(self).0 {
            Small(value) => IBig::from(value),
            Big(value) => value,
        }
    }

    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(value) => Some(value),
            Big(_) => None,
        }
    }

    /// The nearest `f64`, infinite past its range.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        match &self.0 {
            Small(value) => *value as f64,
            Big(value) => value.to_f64().value(),
        }
    }

    #[inline]
    pub fn sign(&self) -> Sign {
        match &self.0 {
            Small(value) => value.cmp(&0).into(),
            Big(value) if value.sign() == dashu_base::Sign::Negative => Sign::Negative,
            Big(_) => Sign::Positive,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1))
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign() == Sign::Negative
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.sign() == Sign::Positive
    }

    pub fn abs(&self) -> Integer {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The least `n` with `|self| < 2ⁿ`.
    #[inline]
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(value) => 64 - value.unsigned_abs().leading_zeros() as usize,
            Big(value) => {
                let words = value.as_sign_words().1;
                let unused = words.last().map_or(0, |top| top.leading_zeros());
                words.len() * Word::BITS as usize - unused as usize
            }
        }
    }

    /// The size in 64-bit words, at least 1.
    #[inline]
    pub fn words(&self) -> usize {
        self.bits() / 64 + 1
    }

    /// The ticks that one multiplication of numbers of these lengths costs.
    #[inline]
    pub fn product_ticks(left_words: usize, right_words: usize) -> usize {
        match left_words.saturating_mul(right_words) {
            0 | 1 => 1,
            area => 3 + area / 12,
        }
    }

    /// Writes the digits in base `2^bits` from the lowest up, each with the number's sign. They
    /// must fit, and `bits` must be below 64.
    pub(super) fn write_digits(&self, bits: usize, digits: &mut [i64]) {
        let (big, sign) = (self.big(), if self.is_negative() { -1 } else { 1 });
        let (mut words, mut buffer, mut held) = (big.as_sign_words().1.iter(), 0u128, 0);
        for digit in digits {
            while held < bits {
                buffer |= u128::from(words.next().copied().unwrap_or(0)) << held;
                held += Word::BITS as usize;
            }
            *digit = sign * (buffer as i64 & ((1 << bits) - 1));
            (buffer, held) = (buffer >> bits, held - bits);
        }
    }

    /// The sum of `digits[i]·2^(64·words·i)`, for digits of any sign that have at most `words` words.
    pub fn pack(digits: &[Integer], words: usize) -> Integer {
        let stride = words * 64 / Word::BITS as usize;
        let mut parts = [(); 2].map(|()| vec![0; stride * digits.len()]);
        for (i, digit) in digits.iter().enumerate() {
            let (big, part) = (digit.big(), &mut parts[usize::from(digit.is_negative())]);
            let source = big.as_sign_words().1;
            part[i * stride..][..stride][..source.len()].copy_from_slice(source);
        }
        let [positive, negative] = parts.map(|part| IBig::from(UBig::from_words(&part)));
        Self::from_big(positive - negative)
    }

    /// The digits for [`Self::pack`] that are at most half of its base in magnitude.
    pub fn unpack(&self, words: usize) -> Vec<Integer> {
        let (big, base, mut borrows) = (self.big(), &Integer::ONE << (64 * words), false);
        let chunks = big.as_sign_words().1.chunks(words * 64 / Word::BITS as usize);
        let digits = chunks.chain([&[][..]]).map(|chunk| {
            let mut digit = Self::from_big(UBig::from_words(chunk).into());
            digit += &u32::from(borrows).into();
            borrows = digit.bits() >= 64 * words;
            if borrows {
                digit -= &base;
            }
            if self.is_negative() { -digit } else { digit }
        });
        digits.collect()
    }

    /// The exponent of 2 in `self`; 0 for zero.
    pub fn trailing_zeros(&self) -> usize {
        match &self.0 {
            Small(0) => 0,
            Small(value) => value.trailing_zeros() as usize,
            Big(value) => value.trailing_zeros().unwrap_or(0),
        }
    }

    pub fn pow(&self, exponent: u32) -> Integer {
        match self.to_i64().and_then(|value| value.checked_pow(exponent)) {
            Some(power) => power.into(),
            None => Self::from_big(self.big().pow(exponent as usize)),
        }
    }

    /// The non-negative greatest common divisor.
    #[inline]
    pub fn gcd(&self, other: &Integer) -> Integer {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => word_gcd(a.unsigned_abs(), b.unsigned_abs()).into(),
            (Small(0), _) => other.abs(),
            (_, Small(0)) => self.abs(),
            (Small(a), _) => word_gcd(a.unsigned_abs(), other.residue(a.unsigned_abs())).into(),
            (_, Small(b)) => word_gcd(b.unsigned_abs(), self.residue(b.unsigned_abs())).into(),
            (Big(a), Big(b)) => Self::from_big(a.gcd(b).into()),
        }
    }

    /// The non-negative least common multiple of two nonzero numbers.
    pub fn lcm(&self, other: &Integer) -> Integer {
        (self / self.gcd(other) * other).abs()
    }

    /// The quotient rounded towards zero, and its remainder.
    pub fn div_rem(&self, divisor: &Integer) -> (Integer, Integer) {
        if let (Small(_), Small(_)) = (&self.0, &divisor.0) {
            return (self / divisor, self % divisor);
        }
        let (quotient, remainder) = (&*self.big()).div_rem(&*divisor.big());
        (Self::from_big(quotient), Self::from_big(remainder))
    }

    /// The quotient, if nothing remains.
    pub fn exact_div(&self, divisor: &Integer) -> Option<Integer> {
        let (quotient, remainder) = self.div_rem(divisor);
        remainder.is_zero().then_some(quotient)
    }

    pub fn div_floor(&self, divisor: &Integer) -> Integer {
        let (quotient, remainder) = self.div_rem(divisor);
        let rounded_up = remainder.sign() * divisor.sign() == Sign::Negative;
        if rounded_up { quotient - Integer::ONE } else { quotient }
    }

    /// The representative in `0..modulus`.
    pub fn residue(&self, modulus: u64) -> u64 {
        let magnitude = match &self.0 {
            Small(value) => value.unsigned_abs() % modulus,
            Big(value) => value.unsigned_abs() % modulus,
        };
        if self.is_negative() && magnitude != 0 { modulus - magnitude } else { magnitude }
    }

    /// The words of the magnitude from the lowest up, if there are more than two.
    #[allow(clippy::useless_conversion, reason = "a word has 32 bits on some machines")]
    pub fn long_words(&self) -> Option<impl ExactSizeIterator<Item = u64>> {
        let Big(value) = &self.0 else { return None };
        let words = value.as_sign_words().1;
        (words.len() > 2).then(|| words.iter().map(|&word| u64::from(word)))
    }

    /// The base of those words, modulo a number.
    pub fn word_base(modulus: u64) -> u64 {
        (u64::MAX >> (64 - Word::BITS)) % modulus + 1
    }

    /// The representative in `(−modulus/2, modulus/2]`, for a positive modulus.
    pub fn symmetric_residue(&self, modulus: &Integer) -> Integer {
        let mut rest = self % modulus;
        if rest.is_negative() {
            rest += modulus;
        }
        if rest > modulus >> 1 { rest - modulus } else { rest }
    }

    /// The floor of the square root of `|self|`.
    pub fn sqrt_floor(&self) -> Integer {
        match &self.0 {
            Small(value) => value.unsigned_abs().isqrt().into(),
            Big(value) => Self::from_big(value.unsigned_abs().sqrt().into()),
        }
    }

    /// The non-negative square root, if `self` is a square.
    pub fn exact_sqrt(&self) -> Option<Integer> {
        Some(self.sqrt_floor()).filter(|root| root * root == *self)
    }

    /// The non-negative root of this degree, if `|self|` is such a power.
    pub fn exact_root(&self, degree: u32) -> Option<Integer> {
        let root = Self::from_big((&*self.big()).unsigned_abs().nth_root(degree as usize).into());
        (root.pow(degree) == self.abs()).then_some(root)
    }

    /// `self += a·b`
    #[inline]
    pub fn add_product(&mut self, a: &Integer, b: &Integer) {
        *self += &(a * b);
    }

    /// `self −= a·b`
    #[inline]
    pub fn sub_product(&mut self, a: &Integer, b: &Integer) {
        *self -= &(a * b);
    }
}

/// Stein's algorithm, after one division that evens out the sizes.
#[inline]
fn word_gcd(a: u64, b: u64) -> u64 {
    let (mut a, b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    let mut b = b % a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident) => {
        impl $trait<&Integer> for &Integer {
            type Output = Integer;
            #[inline]
            fn $method(self, other: &Integer) -> Integer {
                #[inline(never)]
                fn large(a: &Integer, b: &Integer) -> Integer {
                    Integer::from_big($trait::$method(&*a.big(), &*b.big()))
                }
                if let (Small(a), Small(b)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return Integer(Small(result));
                }
                large(self, other)
            }
        }
        forward_operator!(Integer, $trait, $method);
    };
}
operator!(Add, add, checked_add);
operator!(Sub, sub, checked_sub);
operator!(Mul, mul, checked_mul);
operator!(Div, div, checked_div);
operator!(Rem, rem, checked_rem);

/// The in-place forms reuse the buffer of a large left operand.
macro_rules! assign_operator {
    ($trait:ident, $method:ident, $operator:tt, $checked:ident) => {
        impl $trait<&Integer> for Integer {
            #[inline]
            fn $method(&mut self, other: &Integer) {
                #[inline(never)]
                fn large(a: &mut Integer, b: &Integer) {
                    *a = Integer::from_big(a.take_big() $operator &*b.big());
                }
                if let (Small(a), Small(b)) = (&mut self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    *a = result;
                } else {
                    large(self, other);
                }
            }
        }
    };
}
assign_operator!(AddAssign, add_assign, +, checked_add);
assign_operator!(SubAssign, sub_assign, -, checked_sub);
assign_operator!(MulAssign, mul_assign, *, checked_mul);

impl Neg for Integer {
    type Output = Integer;
    #[inline]
    fn neg(mut self) -> Integer {
        match self.to_i64().and_then(i64::checked_neg) {
            Some(value) => Integer(Small(value)),
            None => Self::from_big(-self.take_big()),
        }
    }
}

impl Neg for &Integer {
    type Output = Integer;
    #[inline]
    fn neg(self) -> Integer {
        -self.clone()
    }
}

impl Shl<usize> for &Integer {
    type Output = Integer;
    #[inline]
    fn shl(self, bits: usize) -> Integer {
        match self.0 {
            Small(value) if self.bits() + bits < 64 => Integer(Small(value << bits)),
            _ => Integer::from_big(&*self.big() << bits),
        }
    }
}

/// Rounds towards −∞.
impl Shr<usize> for &Integer {
    type Output = Integer;
    #[inline]
    fn shr(self, bits: usize) -> Integer {
        match &self.0 {
            Small(value) => Integer(Small(value >> bits.min(63))),
            Big(value) => {
                let magnitude = Integer::from_big((value.unsigned_abs() >> bits).into());
                match self.is_negative() {
                    false => magnitude,
                    true if self.trailing_zeros() >= bits => -magnitude,
                    true => -magnitude - Integer::ONE,
                }
            }
        }
    }
}

impl Ord for Integer {
    #[inline]
    fn cmp(&self, other: &Integer) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a), Small(b)) => a.cmp(b),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Integer {
    #[inline]
    fn partial_cmp(&self, other: &Integer) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Integer {
    #[inline]
    fn default() -> Integer {
        Integer::ZERO
    }
}

macro_rules! from_primitive {
    ($($type:ty),*) => {$(
        impl From<$type> for Integer {
            #[inline]
            fn from(value: $type) -> Integer {
                Integer(i64::try_from(value).map_or_else(|_| Big(IBig::from(value)), Small))
            }
        }
    )*};
}
from_primitive!(i32, u32, i64, u64, usize, i128);

impl From<&num_bigint::BigInt> for Integer {
    fn from(value: &num_bigint::BigInt) -> Integer {
        let (sign, bytes) = value.to_bytes_le();
        let magnitude = Self::from_big(UBig::from_le_bytes(&bytes).into());
        if sign == num_bigint::Sign::Minus { -magnitude } else { magnitude }
    }
}

impl From<&Integer> for num_bigint::BigInt {
    fn from(value: &Integer) -> Self {
        let bytes = (&*value.big()).unsigned_abs().to_le_bytes();
        let magnitude = Self::from_bytes_le(num_bigint::Sign::Plus, &bytes);
        if value.is_negative() { -magnitude } else { magnitude }
    }
}

impl FromStr for Integer {
    type Err = dashu_base::ParseError;
    fn from_str(text: &str) -> Result<Integer, Self::Err> {
        text.parse().map(Self::from_big)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.big(), f)
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;

    use super::*;

    /// Values on both sides of each change of representation.
    fn edges() -> Vec<BigInt> {
        let powers = [0, 1, 31, 62, 63, 64, 127, 128, 200].map(|bits| BigInt::from(1) << bits);
        let near = powers.iter().flat_map(|power: &BigInt| [power - 1, power.clone(), power + 1]);
        near.flat_map(|value| [-&value, value]).collect()
    }

    #[test]
    fn a_gcd_may_meet_a_long_quotient_after_its_first_step() {
        let (small, quotient) = (Integer::from(3).pow(9000), Integer::from(5).pow(9000));
        let large = &small * &quotient;
        assert_eq!((&large + &small).gcd(&large), small);
    }

    #[test]
    fn arithmetic_agrees_with_num_bigint() {
        for x in edges() {
            let a = Integer::from(&x);
            assert_eq!(BigInt::from(&a), x);
            assert_eq!(a.bits() as u64, x.bits());
            assert_eq!(-&a, Integer::from(&-&x));
            assert_eq!((&a * &a).exact_sqrt(), Some(a.abs()));
            for shift in [0, 1, 63, 64, 130, 300] {
                assert_eq!(&a << shift, Integer::from(&(&x << shift)));
                assert_eq!(&a >> shift, Integer::from(&(&x >> shift)));
            }
            for y in edges() {
                let b = Integer::from(&y);
                assert_eq!(a.cmp(&b), x.cmp(&y));
                assert_eq!(&a + &b, Integer::from(&(&x + &y)));
                let mut sum = a.clone();
                sum.sub_product(&a, &b);
                assert_eq!(sum, Integer::from(&(&x - &x * &y)));
                if !b.is_zero() {
                    let expected = (Integer::from(&(&x / &y)), Integer::from(&(&x % &y)));
                    assert_eq!(a.div_rem(&b), expected);
                    let reduced = num_rational::BigRational::new(x.clone(), y);
                    assert_eq!(b.abs() / a.gcd(&b), Integer::from(reduced.denom()));
                    assert_eq!(a.div_floor(&b), Integer::from(&reduced.floor().to_integer()));
                }
            }
        }
    }
}
