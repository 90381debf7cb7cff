//! Functions of Taylor models. An addition theorem splits off the value at the constant term, and
//! leaves a Maclaurin series in the rest, whose tail is below a geometric series.

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::model::{Model, Space};
use crate::checker::algebra::Sign;
use crate::checker::fault::{Checked, invalid, require, within_limit};
use crate::checker::rules::definition::Kind;

/// A series is summed only if each term of its tail is at most this share of the one before.
const MAX_RATIO: RBig = RBig::from_parts_const(dashu_base::Sign::Positive, 53, 100);
const HALF: RBig = RBig::from_parts_const(dashu_base::Sign::Positive, 1, 2);

#[derive(Clone, Copy)]
pub enum Series {
    Exp,
    Sin,
    Cos,
    Arctan,
    /// log(1 + x)
    Log,
    /// (1 + x) to the power 1/n, where n is −1 or positive.
    Binomial(i64),
}

impl Series {
    /// For each power of x, the coefficient and a bound on its absolute value.
    pub fn coefficients(self) -> impl Iterator<Item = (RBig, RBig)> {
        (0i64..).scan(RBig::ONE, move |running, k| {
            let fraction = |a: i64, b: i64| RBig::from_parts_signed(a.into(), b.into());
            if k > 0 {
                *running = match self {
                    Series::Exp | Series::Sin | Series::Cos => &*running * fraction(1, k),
                    Series::Arctan | Series::Log => fraction(1, k),
                    Series::Binomial(n) => &*running * fraction(1 - n * (k - 1), n * k),
                };
            }
            let sign = match self {
                Series::Exp | Series::Binomial(_) => 1,
                Series::Sin | Series::Arctan => [0, 1, 0, -1][k as usize % 4],
                Series::Cos => [1, 0, -1, 0][k as usize % 4],
                Series::Log if k == 0 => 0,
                Series::Log => [-1, 1][k as usize % 2],
            };
            Some((&*running * RBig::from(sign), running.clone().abs()))
        })
    }
}

impl Space<'_> {
    /// The first `count` terms, and a bound on the others. `None` if they shrink too slowly.
    fn sum(&self, series: Series, x: &Model, count: usize) -> Checked<Option<Model>> {
        let size = self.magnitude(x);
        let ratio = match series {
            Series::Exp | Series::Sin | Series::Cos => &size / RBig::from(count + 1),
            Series::Arctan | Series::Log | Series::Binomial(_) => size.clone(),
        };
        if ratio > MAX_RATIO {
            return Ok(None);
        }
        // The innermost bracket of Horner's scheme stands for the tail.
        let mut terms = Vec::from_iter(series.coefficients().take(count + 1));
        let (_, first_omitted) = terms.pop().expect("one more was taken");
        let tail = first_omitted * size / (RBig::ONE - ratio);
        let mut sum = self.between(&-&tail, &tail);
        for (index, (coefficient, _)) in terms.iter().enumerate().rev() {
            sum = self.shifted(sum, coefficient);
            if index > 0 {
                sum = self.product(&sum, x)?;
            }
        }
        Ok(Some(sum))
    }

    /// To the full precision, for a constant that is at most about 1/16.
    fn sum_at(&self, series: Series, x: &Model) -> Checked<Model> {
        self.sum(series, x, self.bits / 4 + 2)?.map_or_else(|| invalid("a series diverges"), Ok)
    }

    /// A number divided by a power of two to at most 1/16, and the exponent.
    fn halved(&self, x: &RBig) -> (Model, usize) {
        let count = x.clone().abs().floor().bit_len() + 4;
        (self.constant(&(x / RBig::from(IBig::ONE << count))), count)
    }

    fn exp_at(&self, x: &RBig) -> Checked<Model> {
        within_limit(*x < RBig::from(1 << 20), "an exponential is too large")?;
        let (small, count) = self.halved(x);
        (0..count).try_fold(self.sum_at(Series::Exp, &small)?, |y, _| self.product(&y, &y))
    }

    /// The cosine and the sine of the sum of two angles, from theirs.
    fn rotated(&self, [a, b]: &[Model; 2], [c, d]: &[Model; 2]) -> Checked<[Model; 2]> {
        Ok([
            self.plus(self.product(a, c)?, &IBig::NEG_ONE, &self.product(b, d)?),
            self.plus(self.product(a, d)?, &IBig::ONE, &self.product(b, c)?),
        ])
    }

    fn cos_sin(&self, x: &Model) -> Checked<[Model; 2]> {
        let unknown = || Ok([(); 2].map(|()| self.between(&RBig::NEG_ONE, &RBig::ONE)));
        let (centre, rest) = self.split(x.clone());
        let [cos, sin] = [Series::Cos, Series::Sin].map(|f| self.sum(f, &rest, self.order + 1));
        let (Some(cos), Some(sin)) = (cos?, sin?) else { return unknown() };
        let (small, count) = self.halved(&centre);
        let mut pair = [self.sum_at(Series::Cos, &small)?, self.sum_at(Series::Sin, &small)?];
        for _ in 0..count {
            pair = self.rotated(&pair, &pair)?;
            if self.magnitude(&pair[0]) > RBig::from(2) {
                return unknown();
            }
        }
        self.rotated(&pair, &[cos, sin])
    }

    /// For a monotone function whose series is of no use: all between its values at the ends.
    fn by_ends(&self, x: &Model, at: impl Fn(&RBig) -> Checked<Model>) -> Checked<Model> {
        let [low, high] = self.range(x);
        let ([a, b], [c, d]) = (self.range(&at(&low)?), self.range(&at(&high)?));
        Ok(self.between(&a.min(c), &b.max(d)))
    }

    /// With `x = c·(1 + u)`: c, and a series in u.
    fn relative(&self, series: Series, x: &Model) -> Checked<Option<(RBig, Model)>> {
        let (centre, rest) = self.split(x.clone());
        if centre.is_zero() {
            return Ok(None);
        }
        let sum = self.sum(series, &self.scaled(&rest, &(RBig::ONE / &centre)), self.order + 1)?;
        Ok(sum.map(|sum| (centre, sum)))
    }

    pub fn quotient(&self, a: &Model, b: &Model) -> Checked<Model> {
        require(!self.signs(b).allows(Sign::Equal), "a divisor may be zero")?;
        let reciprocal = match self.relative(Series::Binomial(-1), b)? {
            Some((centre, sum)) => self.scaled(&sum, &(RBig::ONE / centre)),
            None => self.by_ends(b, |end| Ok(self.constant(&(RBig::ONE / end))))?,
        };
        self.product(a, &reciprocal)
    }

    pub fn root(&self, degree: u32, x: &Model) -> Checked<Model> {
        require(
            degree % 2 == 1 || !self.signs(x).allows(Sign::Less),
            "a radicand may be negative",
        )?;
        within_limit(self.bits * degree as usize <= 1 << 22, "a root has too high a degree")?;
        let at = |x: &RBig| {
            let scale = |bits: usize| RBig::from(IBig::ONE << bits);
            let power = (x * scale(self.bits * degree as usize)).abs().floor().unsigned_abs();
            let below = RBig::from(power.nth_root(degree as usize));
            let [low, high] =
                [&below + RBig::ONE, below].map(|end| end * x.signum() / scale(self.bits));
            Ok(self.between(&low, &high))
        };
        match self.relative(Series::Binomial(degree.into()), x)? {
            Some((centre, sum)) => self.product(&at(&centre)?, &sum),
            None => self.by_ends(x, at),
        }
    }

    /// Square roots bring the argument near 1.
    fn log_at(&self, x: &RBig) -> Checked<Model> {
        let count = (x.numerator().bit_len().abs_diff(x.denominator().bit_len()) + 1).ilog2() + 5;
        let root = (0..count).try_fold(self.constant(x), |y, _| self.root(2, &y))?;
        let log = self.sum_at(Series::Log, &self.shifted(root, &RBig::NEG_ONE))?;
        Ok(self.scaled(&log, &RBig::from(IBig::ONE << count as usize)))
    }

    /// `x/(1 + √(1 + sign·x²))`, the tangent of half the arctangent of x, or of half its arcsine.
    fn half_angle(&self, x: &Model, sign: IBig) -> Checked<Model> {
        let square = self.plus(self.constant(&RBig::ONE), &sign, &self.product(x, x)?);
        self.quotient(x, &self.shifted(self.root(2, &square)?, &RBig::ONE))
    }

    fn arctan_at(&self, x: &RBig) -> Checked<Model> {
        let small = (0..5).try_fold(self.constant(x), |y, _| self.half_angle(&y, IBig::ONE))?;
        Ok(self.scaled(&self.sum_at(Series::Arctan, &small)?, &RBig::from(32)))
    }

    /// `arctan x = arctan c + arctan((x − c)/(1 + cx))`, where the divisor is positive.
    fn arctan(&self, x: &Model) -> Checked<Model> {
        let (centre, rest) = self.split(x.clone());
        let divisor = self.shifted(self.scaled(x, &centre), &RBig::ONE);
        if self.range(&divisor)[0] > RBig::ZERO
            && let Some(sum) =
                self.sum(Series::Arctan, &self.quotient(&rest, &divisor)?, self.order + 1)?
        {
            return Ok(self.plus(sum, &IBig::ONE, &self.arctan_at(&centre)?));
        }
        self.by_ends(x, |end| self.arctan_at(end))
    }

    pub fn pi(&self) -> Checked<Model> {
        Ok(self.scaled(&self.arctan_at(&RBig::ONE)?, &RBig::from(4)))
    }

    /// It fails unless the argument is seen to stay in the domain.
    pub fn apply(&self, kind: Kind, x: &Model) -> Checked<Model> {
        match kind {
            Kind::Exp => {
                let (centre, rest) = self.split(x.clone());
                match self.sum(Series::Exp, &rest, self.order + 1)? {
                    Some(sum) => self.product(&self.exp_at(&centre)?, &sum),
                    None => self.by_ends(x, |end| self.exp_at(end)),
                }
            }
            Kind::Log => {
                require(self.range(x)[0] > RBig::ZERO, "a logarithm may not exist")?;
                match self.relative(Series::Log, x)? {
                    Some((centre, sum)) => Ok(self.plus(sum, &IBig::ONE, &self.log_at(&centre)?)),
                    None => self.by_ends(x, |end| self.log_at(end)),
                }
            }
            Kind::Cos => self.cos_sin(x).map(|[cos, _]| cos),
            Kind::Sin => self.cos_sin(x).map(|[_, sin]| sin),
            Kind::Tan => self.cos_sin(x).and_then(|[cos, sin]| self.quotient(&sin, &cos)),
            Kind::Arcsin => {
                Ok(self.scaled(&self.arctan(&self.half_angle(x, IBig::NEG_ONE)?)?, &RBig::from(2)))
            }
            Kind::Arccos => {
                let arcsin = self.apply(Kind::Arcsin, x)?;
                Ok(self.plus(self.scaled(&self.pi()?, &HALF), &IBig::NEG_ONE, &arcsin))
            }
            Kind::Arctan => self.arctan(x),
        }
    }
}
