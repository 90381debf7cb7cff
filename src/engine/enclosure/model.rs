//! Taylor models in floating point (Makino and Berz, "Taylor models and other validated functional
//! inclusion methods", 2003): a polynomial on the cube [−1, 1]ⁿ, and a bound on its distance from a
//! function. The bound covers the terms above the order, and all rounding.
//!
//! A function of a model is formed as in `checker/rules/enclosure/series.rs`, so that the checker
//! arrives at the same enclosure, or a narrower one.

use rustc_hash::FxHashMap;

use crate::number::{Elementary, FloatInterval};

/// The order is the highest that gives at most this many monomials.
const MAX_MONOMIALS: usize = 220;
const MAX_ORDER: usize = 10;
/// A series is summed only if each term of its tail is at most this share of the one before.
const MAX_RATIO: f64 = 0.529;
/// More than any underflow loses.
const TINY: f64 = 1e-290;
const ONE: FloatInterval = FloatInterval::ONE;

/// Missing coefficients are zero. After an overflow the error is not finite.
#[derive(Clone, Debug)]
pub struct Model {
    coefficients: Vec<f64>,
    error: f64,
    /// The sum of the absolute values of the coefficients, as rounded.
    norm: f64,
}

/// A bound on the relative error of this many rounded operations, with room to spare.
fn rounding(operations: usize) -> f64 {
    (operations + 4) as f64 * f64::EPSILON
}

fn point(value: f64) -> FloatInterval {
    FloatInterval::point(value)
}

impl Model {
    /// The error has been computed in at most this many operations.
    fn new(coefficients: Vec<f64>, error: f64, operations: usize) -> Model {
        let norm = coefficients.iter().map(|c| c.abs()).sum::<f64>();
        let error = error * (1.0 + rounding(operations + coefficients.len())) + TINY;
        Model { coefficients, error: if norm.is_finite() { error } else { f64::INFINITY }, norm }
    }

    pub fn constant(value: FloatInterval) -> Model {
        let middle = value.midpoint();
        Model::new(vec![middle], (value.high - middle).max(middle - value.low), 1)
    }

    /// The coordinate that goes from one number to another along an axis.
    pub fn coordinate(axis: usize, low: FloatInterval, high: FloatInterval) -> Model {
        let [middle, radius] =
            [low + high, high - low].map(|twice| Model::constant(twice * point(0.5)));
        let mut coefficients = vec![0.0; axis + 2];
        (coefficients[0], coefficients[axis + 1]) = (middle.centre(), radius.centre());
        Model::new(coefficients, middle.error + radius.error, 1)
    }

    /// The polynomial's value at the centre of the cube.
    pub fn centre(&self) -> f64 {
        self.coefficients[0]
    }

    pub fn slope(&self, axis: usize) -> f64 {
        self.coefficients.get(axis + 1).copied().unwrap_or(0.0)
    }

    pub fn error(&self) -> f64 {
        self.error
    }

    /// The sum of the multiples, of which there are `count`.
    pub fn combination<'a>(terms: impl IntoIterator<Item = (FloatInterval, &'a Model)>) -> Model {
        let (mut sums, mut error, mut size, mut count) = (vec![0.0], 0.0, 0.0, 0);
        for (factor, model) in terms {
            let middle = factor.midpoint();
            sums.resize(sums.len().max(model.coefficients.len()), 0.0);
            sums.iter_mut().zip(&model.coefficients).for_each(|(sum, c)| *sum += middle * c);
            error += factor.magnitude() * model.error + factor.width() * model.norm;
            size += middle.abs() * model.norm;
            count += 1;
        }
        Model::new(sums, error + size * rounding(count), 4 * count)
    }

    fn scaled(&self, factor: FloatInterval) -> Model {
        Model::combination([(factor, self)])
    }

    fn shifted(&self, offset: FloatInterval) -> Model {
        Model::combination([(ONE, self), (ONE, &Model::constant(offset))])
    }

    /// The constant term, and the rest.
    fn split(&self) -> (FloatInterval, Model) {
        let mut rest = self.coefficients.clone();
        (point(std::mem::take(&mut rest[0])), Model::new(rest, self.error, 0))
    }
}

#[derive(Clone, Copy)]
enum Series {
    Exp,
    Sin,
    Cos,
    Arctan,
    /// log(1 + x)
    Log,
    /// (1 + x) to the power 1/n, where n is −1 or positive.
    Binomial(f64),
}

impl Series {
    /// For each power of x, the coefficient and a bound on its absolute value.
    fn coefficients(self) -> impl Iterator<Item = (FloatInterval, f64)> {
        (0u32..).scan(ONE, move |running, k| {
            let (count, inverse) = (f64::from(k), point(k.into()).reciprocal());
            *running = match self {
                _ if k == 0 => ONE,
                Series::Exp | Series::Sin | Series::Cos => *running * inverse,
                Series::Arctan | Series::Log => inverse,
                Series::Binomial(n) => {
                    *running * (point(n).reciprocal() - point(count - 1.0)) * inverse
                }
            };
            let sign = match self {
                Series::Exp | Series::Binomial(_) => 1.0,
                Series::Sin | Series::Arctan => [0.0, 1.0, 0.0, -1.0][k as usize % 4],
                Series::Cos => [1.0, 0.0, -1.0, 0.0][k as usize % 4],
                Series::Log if k == 0 => 0.0,
                Series::Log => [-1.0, 1.0][k as usize % 2],
            };
            Some((*running * point(sign), running.magnitude()))
        })
    }
}

/// The monomials up to an order, by ascending degree: first 1, and then each axis.
pub struct Space {
    order: usize,
    /// Each is the ascending list of its factors.
    monomials: Vec<Vec<usize>>,
    is_square: Vec<bool>,
    /// For each monomial, its products with the first monomials, as far as they keep to the order.
    products: Vec<Vec<usize>>,
}

impl Space {
    pub fn new(axes: usize) -> Space {
        let (mut order, mut count) = (1, axes + 1);
        while order < MAX_ORDER && count * (axes + order + 1) / (order + 1) <= MAX_MONOMIALS {
            (count, order) = (count * (axes + order + 1) / (order + 1), order + 1);
        }
        let (mut monomials, mut next) = (vec![Vec::<usize>::new()], 0);
        while let Some(shorter) =
            monomials.get(next).filter(|factors| factors.len() < order).cloned()
        {
            let first = shorter.last().copied().unwrap_or(0);
            monomials.extend((first..axes).map(|axis| [&shorter[..], &[axis]].concat()));
            next += 1;
        }
        let indices = FxHashMap::from_iter(monomials.iter().zip(0..));
        let product = |a: &[usize], b: &[usize]| {
            let mut factors = [a, b].concat();
            factors.sort_unstable();
            indices.get(&factors).copied()
        };
        let row = |a: &Vec<usize>| monomials.iter().map_while(|b| product(a, b)).collect();
        let products = monomials.iter().map(row).collect();
        let is_square = |a: &Vec<usize>| a.chunks(2).all(|two| two.get(1) == Some(&two[0]));
        Space { order, is_square: monomials.iter().map(is_square).collect(), monomials, products }
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// About those of a product.
    pub fn ticks(&self) -> usize {
        10 + self.monomials.len() / 2
    }

    /// A square is between 0 and 1, and another monomial between ±1.
    pub fn range(&self, model: &Model) -> FloatInterval {
        if !model.error.is_finite() {
            return FloatInterval::ALL;
        }
        let (mut below, mut above) = (model.error, model.error);
        for (&c, &is_square) in model.coefficients.iter().zip(&self.is_square).skip(1) {
            below += if is_square { (-c).max(0.0) } else { c.abs() };
            above += if is_square { c.max(0.0) } else { c.abs() };
        }
        let slack = 1.0 + rounding(model.coefficients.len());
        point(model.centre()) + FloatInterval { low: -below * slack, high: above * slack }
    }

    /// By axis: how much the terms above the first degree change along it.
    pub fn curvatures(&self, model: &Model, axes: usize) -> Vec<f64> {
        let mut curvatures = vec![0.0; axes];
        for (c, factors) in model.coefficients.iter().zip(&self.monomials).skip(axes + 1) {
            factors.iter().for_each(|&axis| curvatures[axis] += c.abs());
        }
        curvatures
    }

    /// It is quickest if the first factor is the sparser.
    pub fn product(&self, a: &Model, b: &Model) -> Model {
        let (left, right) = (&a.coefficients, &b.coefficients);
        let length = if left.len() == 1 || right.len() == 1 {
            left.len().max(right.len())
        } else {
            self.monomials.len()
        };
        let (mut sums, mut error) =
            (vec![0.0; length], a.error * (b.norm + b.error) + a.norm * b.error);
        let (mut kept, mut dropped) = (right.len(), 0.0);
        for (&c, indices) in left.iter().zip(&self.products).filter(|entry| *entry.0 != 0.0) {
            while kept > indices.len() {
                kept -= 1;
                dropped += right[kept].abs();
            }
            right.iter().zip(indices).for_each(|(other, &index)| sums[index] += c * other);
            error += c.abs() * dropped;
        }
        Model::new(sums, error + a.norm * b.norm * rounding(left.len()), 3 * length)
    }

    /// The terms up to the order, and a bound on the others. `None` if they shrink too slowly.
    fn sum(&self, series: Series, x: &Model) -> Option<Model> {
        let size = point(Some(self.range(x).magnitude()).filter(|size| size.is_finite())?);
        let ratio = match series {
            Series::Exp | Series::Sin | Series::Cos => {
                size * point((self.order + 2) as f64).reciprocal()
            }
            Series::Arctan | Series::Log | Series::Binomial(_) => size,
        };
        (ratio.high <= MAX_RATIO).then_some(())?;
        let mut terms = Vec::from_iter(series.coefficients().take(self.order + 2));
        let tail = (point(terms.pop()?.1) * size * (ONE - ratio).reciprocal()).high;
        let innermost = Model::constant(terms.pop()?.0 + FloatInterval { low: -tail, high: tail });
        Some(terms.iter().rev().fold(innermost, |sum, term| self.product(x, &sum).shifted(term.0)))
    }

    /// With `x = c·(1 + u)`: c, and a series in u.
    fn relative(&self, series: Series, x: &Model) -> Option<(FloatInterval, Model)> {
        let (centre, rest) = x.split();
        Some((centre, self.sum(series, &rest.scaled(centre.reciprocal()))?))
    }

    /// `None`, here and below, unless the argument is seen to stay in the domain.
    pub fn quotient(&self, a: &Model, b: &Model) -> Option<Model> {
        let range = Some(self.range(b)).filter(|range| range.low > 0.0 || range.high < 0.0)?;
        let reciprocal = match self.relative(Series::Binomial(-1.0), b) {
            Some((centre, sum)) => sum.scaled(centre.reciprocal()),
            None => Model::constant(range.reciprocal()),
        };
        Some(self.product(a, &reciprocal))
    }

    pub fn root(&self, degree: u32, x: &Model) -> Option<Model> {
        let range = Some(self.range(x)).filter(|range| degree % 2 == 1 || range.low >= 0.0)?;
        Some(match self.relative(Series::Binomial(degree.into()), x) {
            Some((centre, sum)) => sum.scaled(centre.root(degree)),
            None => Model::constant(range.root(degree)),
        })
    }

    fn cos_sin(&self, x: &Model) -> [Model; 2] {
        let (centre, rest) = x.split();
        let Some((cos, sin)) = self.sum(Series::Cos, &rest).zip(self.sum(Series::Sin, &rest))
        else {
            return [(); 2].map(|()| Model::constant(FloatInterval { low: -1.0, high: 1.0 }));
        };
        let [c, s] = [Elementary::Cos, Elementary::Sin].map(|function| function.enclose(centre));
        [Model::combination([(c, &cos), (-s, &sin)]), Model::combination([(s, &cos), (c, &sin)])]
    }

    pub fn apply(&self, function: Elementary, x: &Model) -> Option<Model> {
        let range = Some(self.range(x)).filter(|range| range.width().is_finite())?;
        let (centre, rest) = x.split();
        let by_series = match function {
            Elementary::Exp => {
                self.sum(Series::Exp, &rest).map(|sum| sum.scaled(function.enclose(centre)))
            }
            Elementary::Log if range.low <= 0.0 => return None,
            Elementary::Log => {
                self.relative(Series::Log, x).map(|(_, sum)| sum.shifted(function.enclose(centre)))
            }
            Elementary::Cos | Elementary::Sin | Elementary::Tan => {
                let [cos, sin] = self.cos_sin(x);
                return match function {
                    Elementary::Tan => self.quotient(&sin, &cos),
                    _ => Some(if function == Elementary::Cos { cos } else { sin }),
                };
            }
            Elementary::Arcsin | Elementary::Arccos => {
                let cosine = self.root(2, &self.product(x, x).scaled(-ONE).shifted(ONE))?;
                let half =
                    self.apply(Elementary::Arctan, &self.quotient(x, &cosine.shifted(ONE))?)?;
                return Some(match function {
                    Elementary::Arcsin => half.scaled(point(2.0)),
                    _ => half.scaled(point(-2.0)).shifted(FloatInterval::PI * point(0.5)),
                });
            }
            Elementary::Arctan => {
                let divisor = Some(x.scaled(centre).shifted(ONE))
                    .filter(|divisor| self.range(divisor).low > 0.0);
                let tangent = divisor.and_then(|divisor| self.quotient(&rest, &divisor));
                tangent
                    .and_then(|t| self.sum(Series::Arctan, &t))
                    .map(|sum| sum.shifted(function.enclose(centre)))
            }
        };
        Some(by_series.unwrap_or_else(|| Model::constant(function.enclose(range))))
    }

    /// The values at a point of the cube.
    #[cfg(test)]
    pub fn at(&self, model: &Model, coordinates: &[f64]) -> FloatInterval {
        let term = |(&c, factors): (&f64, &Vec<usize>)| {
            factors.iter().fold(point(c), |all, &axis| all * point(coordinates[axis]))
        };
        let error = FloatInterval { low: -model.error, high: model.error };
        model.coefficients.iter().zip(&self.monomials).map(term).fold(error, |sum, term| sum + term)
    }
}
