//! A point with algebraic coordinates, and the exact sign of a polynomial there.
//!
//! Intervals find a sign that is not zero. Zero is found by a gcd, which asks for signs with one
//! coordinate fewer. No polynomial is assumed to be irreducible.

use std::cell::RefCell;
use std::rc::Rc;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::{Field, Monomial, Poly, Sign, Var, line, power};
use crate::checker::fault::{Checked, Meter, invalid, within_limit};

/// The most irrational coordinates in one polynomial, and so the deepest recursion.
const MAX_IRRATIONALS: usize = 64;

/// A real number: `low = high`, or else the only root of `line` in the closed interval, which is
/// simple and at neither end. The ends of a proper interval have powers of two as denominators.
pub struct Root {
    pub(super) line: Rc<[Poly]>,
    pub(super) sign_above: Sign,
    pub(super) ends: RefCell<[RBig; 2]>,
}

impl Root {
    pub fn rational(value: RBig) -> Root {
        Root { line: Rc::new([]), sign_above: Sign::Equal, ends: [value.clone(), value].into() }
    }

    pub(super) fn ends(&self) -> [RBig; 2] {
        self.ends.borrow().clone()
    }

    pub(super) fn exact(&self) -> Option<RBig> {
        let [low, high] = &*self.ends.borrow();
        (low == high).then(|| low.clone())
    }

    /// An `n` with a width between `2ⁿ⁻¹` and `2ⁿ⁺¹`, or the least `n` for a width of 0.
    pub(super) fn width_bits(&self) -> isize {
        let [low, high] = &*self.ends.borrow();
        let width = high - low;
        let bits = width.numerator().bit_len() as isize - width.denominator().bit_len() as isize;
        if width.is_zero() { isize::MIN } else { bits }
    }
}

pub struct Point<'a> {
    coordinates: FxHashMap<Var, Rc<Root>>,
    pub(super) meter: &'a Meter<'a>,
}

impl<'a> Point<'a> {
    pub fn new(meter: &'a Meter<'a>) -> Self {
        Point { coordinates: FxHashMap::default(), meter }
    }

    pub fn set(&mut self, var: Var, value: Rc<Root>) {
        debug_assert!(value.line.iter().all(|coefficient| coefficient.as_constant().is_some()));
        self.coordinates.insert(var, value);
    }

    /// A positive multiple of `poly`, with the rational coordinates put in for all but `kept`.
    pub(super) fn substituted(&self, poly: &Poly, kept: Option<Var>) -> Checked<Poly> {
        let mut rationals = Vec::new();
        for (var, degree) in poly.degrees().into_iter().filter(|entry| Some(entry.0) != kept) {
            let Some(root) = self.coordinates.get(&var) else {
                return invalid("a polynomial has a variable that the sample lacks");
            };
            rationals.extend(root.exact().map(|value| (var, degree, value)));
        }
        let mut result = Poly::default();
        for (monomial, value) in poly.terms() {
            let (mut value, mut powers) = (value.clone(), Vec::from_iter(monomial.powers()));
            for (var, degree, rational) in &rationals {
                let own = powers.iter_mut().find(|power| power.0 == *var);
                let exponent = own.map_or(0, |power| std::mem::take(&mut power.1));
                value *= power(rational.numerator(), exponent, self.meter)?
                    * power(rational.denominator().as_ibig(), degree - exponent, self.meter)?;
                self.meter.spend(10 + value.bit_len() / 8)?;
            }
            result.add_term(Monomial::new(powers)?, value);
        }
        Ok(result)
    }

    /// The line of `var` over the point, up to a positive factor. Its leading coefficient does not
    /// vanish, so it is empty if `poly` vanishes on the whole line.
    pub(super) fn line(&self, poly: &Poly, var: Var) -> Checked<Vec<Poly>> {
        let mut poly = self.substituted(poly, Some(var))?;
        for (other, degree) in poly.degrees().into_iter().filter(|entry| entry.0 != var) {
            let modulus = &self.coordinates[&other].line;
            if degree as usize + 1 >= modulus.len() {
                let modulus = Poly::from_coefficients(other, modulus)?.normalized();
                let [f, g] = [&poly, &modulus].map(|poly| poly.coefficients(other));
                poly = Poly::from_coefficients(other, &line::pseudo_divide(&f, &g, self.meter)?.1)?;
            }
        }
        poly.cancel(&IBig::ZERO);
        let mut line = poly.coefficients(var);
        while let Some(top) = line.last()
            && self.sign(top)?.is_eq()
        {
            line.pop();
        }
        Ok(line)
    }

    pub fn sign(&self, poly: &Poly) -> Checked<Sign> {
        if poly.as_constant().is_some() {
            return Ok(poly.leading_sign());
        }
        let poly = self.substituted(poly, None)?;
        let degrees = poly.degrees();
        within_limit(degrees.len() <= MAX_IRRATIONALS, "too many coordinates are irrational")?;
        let simplest = degrees.keys().min_by_key(|var| self.coordinates[var].line.len());
        let Some(&var) = simplest else { return Ok(poly.leading_sign()) };
        let mut bits = 64;
        loop {
            let [low, high] = self.enclose(&poly, bits)?;
            if low > IBig::ZERO || high < IBig::ZERO {
                return Ok(low.cmp(&IBig::ZERO));
            }
            if bits == 256 && self.is_root(&self.coordinates[&var], &self.line(&poly, var)?)? {
                return Ok(Sign::Equal);
            }
            bits *= 2;
        }
    }

    pub(super) fn sign_at(&self, line: &[Poly], x: &RBig) -> Checked<Sign> {
        self.sign(&line::value(line, x.numerator(), x.denominator().as_ibig(), self.meter)?)
    }

    /// Bounds on `2^bits` times the value of `poly`.
    fn enclose(&self, poly: &Poly, bits: usize) -> Checked<[IBig; 2]> {
        let mul = |[a, b]: &[IBig; 2], [c, d]: &[IBig; 2]| {
            self.meter.spend(40 + (a.bit_len() / 64 + 1) * (c.bit_len() / 16 + 1))?;
            let mut products = [a * c, a * d, b * c, b * d];
            products.sort();
            Ok([&products[0] >> bits, (&products[3] >> bits) + 1])
        };
        let (one, mut powers) = (IBig::ONE << bits, FxHashMap::default());
        for (var, degree) in poly.degrees() {
            self.narrow(&self.coordinates[&var], bits)?;
            let [low, high] = self.coordinates[&var].ends().map(|end| (end * &one).floor());
            let mut table = vec![[low, high + 1]];
            for at in 1..degree as usize {
                table.push(mul(&table[at - 1], &table[0])?);
            }
            powers.insert(var, table);
        }
        let mut sum = [IBig::ZERO; 2];
        for (monomial, value) in poly.terms() {
            let mut term = [value << bits, value << bits];
            for (var, exponent) in monomial.powers() {
                term = mul(&term, &powers[&var][exponent as usize - 1])?;
            }
            sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += term);
        }
        Ok(sum)
    }

    /// Narrows a coordinate to about `2^−bits`. The secant only suggests where to cut, on a grid
    /// that gets finer while it is right (Abbott, "Quadratic interval refinement for real roots").
    fn narrow(&self, root: &Root, bits: usize) -> Checked<()> {
        let mut grid = 1;
        while let before = root.width_bits()
            && before > -(bits as isize)
        {
            let [low, high] = root.ends();
            let scale = low.denominator().max(high.denominator()).as_ibig();
            let value = |end: &RBig| {
                let value = line::value(&root.line, &(end * scale).floor(), scale, self.meter)?;
                Ok(value.as_constant().cloned().expect("the line of a coordinate"))
            };
            let (left, right) = (value(&low)?, value(&high)?);
            let step = (&high - &low) / (UBig::ONE << grid);
            let guess = &low + &step * ((&left << grid) / (&left - right));
            self.cut(root, &guess)?;
            self.cut(root, &(guess + step))?;
            let was_right = root.width_bits() <= before - grid as isize;
            grid = if was_right { bits.min(2 * grid) } else { grid.div_ceil(2) };
        }
        Ok(())
    }

    /// How a root compares with a rational.
    pub(super) fn side(&self, root: &Root, x: &RBig) -> Checked<Sign> {
        let [low, high] = root.ends();
        Ok(if low == high {
            low.cmp(x)
        } else if *x <= low || *x >= high {
            if *x <= low { Sign::Greater } else { Sign::Less }
        } else {
            match self.sign_at(&root.line, x)? {
                Sign::Equal => Sign::Equal,
                sign if sign == root.sign_above => Sign::Less,
                _ => Sign::Greater,
            }
        })
    }

    /// Keeps the part of the interval on the root's side of `x`.
    pub(super) fn cut(&self, root: &Root, x: &RBig) -> Checked<()> {
        let (side, [low, high]) = (self.side(root, x)?, root.ends());
        let low = if side.is_ge() { low.max(x.clone()) } else { low };
        let high = if side.is_le() { high.min(x.clone()) } else { high };
        root.ends.replace([low, high]);
        Ok(())
    }

    /// A divisor of the root's own line has that root exactly if it changes its sign around it.
    pub(super) fn is_root(&self, root: &Root, line: &[Poly]) -> Checked<bool> {
        let [low, high] = root.ends();
        if low == high || line.is_empty() {
            return Ok(self.sign_at(line, &low)?.is_eq());
        }
        let common = self.gcd(&root.line, line)?;
        Ok(self.sign_at(&common, &low)? != self.sign_at(&common, &high)?)
    }

    /// For lines whose leading coefficients do not vanish at the point, the gcd there is the last
    /// subresultant whose own does not (Basu, Pollack and Roy, "Algorithms in real algebraic
    /// geometry", chapter 8).
    pub(super) fn gcd(&self, f: &[Poly], g: &[Poly]) -> Checked<Vec<Poly>> {
        if Field::ANY.shows_coprime(f, g, self.meter)? {
            return Ok(vec![Poly::constant(1)]);
        }
        let (f, g) = if f.len() >= g.len() { (f, g) } else { (g, f) };
        let mut chain = line::subresultants(f, g, self.meter)?;
        loop {
            let last = chain.pop().expect("the first does not vanish");
            if chain.is_empty() || self.sign(&last[last.len() - 1])?.is_ne() {
                return Ok(last);
            }
        }
    }
}
