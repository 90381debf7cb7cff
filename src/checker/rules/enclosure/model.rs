//! Taylor models (Makino and Berz, "Taylor models and other validated functional inclusion
//! methods", 2003): a polynomial on the cube [−1, 1]ⁿ, and a bound on its distance from a function.
//!
//! All numbers are integer multiples of one unit, a power of 1/2. What an operation rounds away,
//! and each term above the order, is added to the bound.

use std::collections::HashMap;

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::checker::algebra::{Sign, Signs};
use crate::checker::fault::{Checked, Meter, within_limit};

const MAX_MONOMIALS: usize = 2_000;
const MAX_ORDER: usize = 200;
const MAX_BITS: usize = 1 << 22;

/// Coefficients and the error count units. Missing coefficients are zero.
#[derive(Clone)]
pub struct Model {
    coefficients: Vec<IBig>,
    error: IBig,
}

/// The monomials up to an order, by ascending degree: first 1, and then each axis.
pub struct Space<'a> {
    pub order: usize,
    /// The unit is 2 to the minus this.
    pub bits: usize,
    is_square: Vec<bool>,
    /// For each monomial, its products with the first monomials, as far as they keep to the order.
    products: Vec<Vec<usize>>,
    meter: &'a Meter<'a>,
}

impl<'a> Space<'a> {
    pub fn new(axes: usize, order: usize, bits: usize, meter: &'a Meter<'a>) -> Checked<Self> {
        within_limit((1..=MAX_ORDER).contains(&order), "the order is 0 or too high")?;
        // A monomial is the ascending list of its factors.
        let (mut all, mut next) = (vec![Vec::<usize>::new()], 0);
        while let Some(shorter) = all.get(next).filter(|factors| factors.len() < order).cloned() {
            let first = shorter.last().copied().unwrap_or(0);
            all.extend((first..axes).map(|axis| [&shorter[..], &[axis]].concat()));
            within_limit(all.len() <= MAX_MONOMIALS, "a Taylor model has too many terms")?;
            next += 1;
        }
        let places = HashMap::<_, _>::from_iter(all.iter().zip(0..));
        let product = |a: &[usize], b: &[usize]| {
            let mut factors = [a, b].concat();
            factors.sort_unstable();
            places.get(&factors).copied()
        };
        let products = all.iter().map(|a| all.iter().map_while(|b| product(a, b)).collect());
        let is_square = all.iter().map(|a| a.chunks(2).all(|two| two.get(1) == Some(&two[0])));
        Ok(Space {
            order,
            bits,
            is_square: is_square.collect(),
            products: products.collect(),
            meter,
        })
    }

    fn value(&self, units: IBig) -> RBig {
        RBig::from_parts_signed(units, IBig::ONE << self.bits)
    }

    fn units(&self, value: &RBig) -> RBig {
        value * RBig::from(IBig::ONE << self.bits)
    }

    pub fn constant(&self, value: &RBig) -> Model {
        let units = self.units(value);
        Model { coefficients: vec![units.floor()], error: u8::from(!units.is_int()).into() }
    }

    /// The coordinate that goes from `low` to `high` along an axis.
    pub fn coordinate(&self, axis: usize, low: &RBig, high: &RBig) -> Model {
        let mut model = self.constant(&((low + high) / RBig::from(2)));
        let mut slope = self.constant(&((high - low) / RBig::from(2)));
        model.coefficients.resize(axis + 1, IBig::ZERO);
        model.coefficients.append(&mut slope.coefficients);
        model.error += slope.error;
        model
    }

    pub fn widened(&self, mut model: Model, radius: &RBig) -> Model {
        model.error += self.units(radius).ceil().abs();
        model
    }

    /// Some value between two numbers.
    pub fn between(&self, low: &RBig, high: &RBig) -> Model {
        self.widened(
            self.constant(&((low + high) / RBig::from(2))),
            &((high - low).abs() / RBig::from(2)),
        )
    }

    /// The constant term, and the rest.
    pub fn split(&self, mut model: Model) -> (RBig, Model) {
        (self.value(std::mem::take(&mut model.coefficients[0])), model)
    }

    /// A lower and an upper bound. A square is between 0 and 1, and another monomial between ±1.
    pub fn range(&self, model: &Model) -> [RBig; 2] {
        let constant = &model.coefficients[0];
        let (mut low, mut high) = (constant - &model.error, constant + &model.error);
        for (coefficient, &is_square) in model.coefficients.iter().zip(&self.is_square).skip(1) {
            let other_end = if is_square { IBig::ZERO } else { -coefficient };
            low += coefficient.min(&other_end);
            high += coefficient.max(&other_end);
        }
        [low, high].map(|units| self.value(units))
    }

    /// A bound on the absolute value.
    pub fn magnitude(&self, model: &Model) -> RBig {
        let [low, high] = self.range(model);
        high.max(-low)
    }

    pub fn signs(&self, model: &Model) -> Signs {
        let [low, high] = self.range(model).map(|end| end.cmp(&RBig::ZERO));
        Signs::such_that(|sign: Sign| low <= sign && sign <= high)
    }

    /// `sum + factor·other`
    pub fn plus(&self, mut sum: Model, factor: &IBig, other: &Model) -> Model {
        sum.coefficients.resize(sum.coefficients.len().max(other.coefficients.len()), IBig::ZERO);
        for (total, coefficient) in sum.coefficients.iter_mut().zip(&other.coefficients) {
            *total += factor * coefficient;
        }
        sum.error += factor.clone().abs() * &other.error;
        sum
    }

    pub fn shifted(&self, model: Model, offset: &RBig) -> Model {
        self.plus(model, &IBig::ONE, &self.constant(offset))
    }

    pub fn scaled(&self, model: &Model, factor: &RBig) -> Model {
        let scale = |units: &IBig| units * factor.numerator() / factor.denominator().as_ibig();
        let rounding = if factor.is_int() { 0 } else { model.coefficients.len() + 1 };
        Model {
            coefficients: model.coefficients.iter().map(scale).collect(),
            error: scale(&model.error).abs() + rounding,
        }
    }

    pub fn product(&self, a: &Model, b: &Model) -> Checked<Model> {
        // By index: the sum of the absolute values of b's coefficients from there on.
        let mut tails = vec![IBig::ZERO; b.coefficients.len() + 1];
        for (index, coefficient) in b.coefficients.iter().enumerate().rev() {
            tails[index] = &tails[index + 1] + coefficient.clone().abs();
        }
        let mut error = &a.error * (&tails[0] + &b.error);
        let mut sums = vec![IBig::ZERO];
        for (left, places) in a.coefficients.iter().zip(&self.products).filter(|a| !a.0.is_zero()) {
            let words = 1 + left.as_sign_words().1.len();
            within_limit(64 * words <= MAX_BITS, "a Taylor model has too large a number")?;
            self.meter.spend(places.len() * words * words)?;
            for (right, &place) in b.coefficients.iter().zip(places).filter(|b| !b.0.is_zero()) {
                sums.resize(sums.len().max(place + 1), IBig::ZERO);
                sums[place] += left * right;
            }
            let dropped = &tails[places.len().min(b.coefficients.len())];
            error += left.clone().abs() * (dropped + &b.error);
        }
        within_limit(64 * error.as_sign_words().1.len() <= MAX_BITS, "an error is too large")?;
        let rounded = sums.iter().chain([&error]).filter(|sum| !sum.is_zero()).count();
        let coefficients = sums.into_iter().map(|sum| sum >> self.bits).collect();
        Ok(Model { coefficients, error: (error >> self.bits) + rounded })
    }
}
