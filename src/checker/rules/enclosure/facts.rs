//! Clauses about applications of the elementary functions, which the checker writes by itself.

use dashu_base::{Abs, BitTest};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::model::Space;
use super::series::Series;
use crate::checker::algebra::{Sign, Var};
use crate::checker::fault::{Checked, Meter, invalid, require, within_limit};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Definitions, Kind, Real, Term};

/// The most terms of a series, and the largest multiple in a sum of angles or exponents.
const MAX_COUNT: usize = 400;

pub type Clauses = Vec<Vec<Lit>>;

pub struct Facts<'a> {
    pub definitions: &'a mut Definitions,
    pub meter: &'a Meter<'a>,
}

fn number(value: impl Into<RBig>) -> Term {
    Term::number(value.into())
}

impl Facts<'_> {
    fn application(&self, var: Var) -> Checked<(Kind, Term)> {
        match self.definitions.meaning(var) {
            Some(Real::Elementary(kind, argument)) => Ok((*kind, argument.clone())),
            _ => invalid("the variable is no value of an elementary function"),
        }
    }

    fn apply(&mut self, kind: Kind, argument: &Term) -> Checked<Term> {
        self.definitions.real(Real::Elementary(kind, argument.clone()), self.meter).map(Term::var)
    }

    /// `count·π/2`
    fn quarter_turns(&mut self, count: impl Into<IBig>) -> Checked<Term> {
        let pi = Term::var(self.definitions.real(Real::Pi, self.meter)?);
        pi.times(&number(RBig::from_parts_signed(count.into(), 2.into())), self.meter)
    }

    fn less(&mut self, a: &Term, b: &Term) -> Lit {
        self.definitions.compare(a, b, Sign::Less)
    }

    fn equal(&mut self, a: &Term, b: &Term) -> Lit {
        self.definitions.compare(a, b, Sign::Equal)
    }

    fn polynomial(&self, coefficients: &[RBig], x: &Term) -> Checked<Term> {
        let step = |sum: Term, c: &RBig| Ok(sum.times(x, self.meter)?.plus(&number(c.clone()), 1));
        coefficients.iter().rev().try_fold(number(0), step)
    }

    /// Where a function's values lie, and how it is given by exp, sin and cos.
    pub fn range(&mut self, var: Var) -> Checked<Clauses> {
        let ((kind, a), v) = (self.application(var)?, Term::var(var));
        let [minus_one, zero, one] = [-1, 0, 1].map(number);
        Ok(match kind {
            Kind::Exp => vec![vec![self.less(&zero, &v)]],
            Kind::Sin | Kind::Cos => {
                vec![vec![!self.less(&v, &minus_one)], vec![!self.less(&one, &v)]]
            }
            Kind::Log => {
                let exp = self.apply(Kind::Exp, &v)?;
                vec![vec![!self.less(&zero, &a), self.equal(&exp, &a)]]
            }
            Kind::Tan => {
                let (cos, sin) = (self.apply(Kind::Cos, &a)?, self.apply(Kind::Sin, &a)?);
                vec![vec![self.equal(&cos, &zero), self.equal(&v.times(&cos, self.meter)?, &sin)]]
            }
            Kind::Arctan => {
                let (cos, sin) = (self.apply(Kind::Cos, &v)?, self.apply(Kind::Sin, &v)?);
                let (low, high) = (self.quarter_turns(-1)?, self.quarter_turns(1)?);
                let is_tangent = self.equal(&a.times(&cos, self.meter)?, &sin);
                let all =
                    [self.less(&low, &v), self.less(&v, &high), self.less(&zero, &cos), is_tangent];
                all.map(|lit| vec![lit]).into()
            }
            Kind::Arcsin | Kind::Arccos => {
                let (inverse, first) =
                    if kind == Kind::Arcsin { (Kind::Sin, -1) } else { (Kind::Cos, 0) };
                let (low, high) = (self.quarter_turns(first)?, self.quarter_turns(first + 2)?);
                let (back, outside) =
                    (self.apply(inverse, &v)?, [self.less(&a, &minus_one), self.less(&one, &a)]);
                let all = [!self.less(&v, &low), !self.less(&high, &v), self.equal(&back, &a)];
                all.map(|lit| vec![outside[0], outside[1], lit]).into()
            }
        })
    }

    /// exp and arctan increase, and so does sin from −π/2 to π/2. From 0 to π, cos decreases.
    pub fn monotone(&mut self, first: Var, second: Var) -> Checked<Clauses> {
        let ((kind, a), (other, b)) = (self.application(first)?, self.application(second)?);
        require(kind == other, "the variables are values of different functions")?;
        let [u, v] =
            if kind == Kind::Cos { [second, first] } else { [first, second] }.map(Term::var);
        let mut clause = vec![!self.less(&a, &b), self.less(&u, &v)];
        match kind {
            Kind::Exp | Kind::Arctan => {}
            Kind::Sin | Kind::Cos => {
                let start = if kind == Kind::Sin { -1 } else { 0 };
                let (low, high) = (self.quarter_turns(start)?, self.quarter_turns(start + 2)?);
                clause.extend([self.less(&a, &low), self.less(&high, &b)]);
            }
            _ => return invalid("this function is not among the monotone ones"),
        }
        Ok(vec![clause])
    }

    /// De Moivre's formula: the cosine and sine of `quarters·π/2 + Σ n·a`, from those of each a.
    pub fn angles(&mut self, quarters: IBig, parts: &[(i32, Term)]) -> Checked<Clauses> {
        let place = usize::try_from(&quarters & IBig::from(3)).expect("it is below 4");
        let [mut cos, mut sin] = [[1, 0], [0, 1], [-1, 0], [0, -1]][place].map(number);
        let mut sum = if quarters.is_zero() { number(0) } else { self.quarter_turns(quarters)? };
        for &(multiple, ref angle) in parts {
            within_limit(multiple.unsigned_abs() as usize <= MAX_COUNT, "a multiple is too large")?;
            sum = sum.plus(angle, multiple);
            let (c, s) = (self.apply(Kind::Cos, angle)?, self.apply(Kind::Sin, angle)?);
            for _ in 0..multiple.abs() {
                (cos, sin) = (
                    cos.times(&c, self.meter)?
                        .plus(&sin.times(&s, self.meter)?, -multiple.signum()),
                    sin.times(&c, self.meter)?.plus(&cos.times(&s, self.meter)?, multiple.signum()),
                );
            }
        }
        let [c, s] = match sum.poly().is_zero() {
            true => [1, 0].map(number),
            false => [self.apply(Kind::Cos, &sum)?, self.apply(Kind::Sin, &sum)?],
        };
        Ok(vec![vec![self.equal(&c, &cos)], vec![self.equal(&s, &sin)]])
    }

    /// The exponential of `Σ n·a` is the product of the powers of those of each a.
    pub fn powers(&mut self, parts: &[(i32, Term)]) -> Checked<Clauses> {
        let (mut sum, mut sides) = (number(0), [1, 1].map(number));
        for &(multiple, ref exponent) in parts {
            within_limit(multiple.unsigned_abs() as usize <= MAX_COUNT, "a multiple is too large")?;
            sum = sum.plus(exponent, multiple);
            let (factor, side) = (self.apply(Kind::Exp, exponent)?, usize::from(multiple < 0));
            for _ in 0..multiple.abs() {
                sides[side] = sides[side].times(&factor, self.meter)?;
            }
        }
        let whole = if sum.poly().is_zero() { number(1) } else { self.apply(Kind::Exp, &sum)? };
        Ok(vec![vec![self.equal(&sides[0], &whole.times(&sides[1], self.meter)?)]])
    }

    /// Cut off before a term, the series of these functions leave a remainder of that term's sign.
    pub fn maclaurin(&mut self, var: Var, degree: usize) -> Checked<Clauses> {
        let ((kind, a), v) = (self.application(var)?, Term::var(var));
        let (series, least) = match kind {
            Kind::Exp => (Series::Exp, 1),
            Kind::Sin => (Series::Sin, 3),
            Kind::Cos => (Series::Cos, 4),
            Kind::Arctan => (Series::Arctan, 1),
            _ => return invalid("this function has no such series"),
        };
        within_limit(degree <= MAX_COUNT, "the degree is too high")?;
        let mut kept = Vec::from_iter(series.coefficients().take(degree + 1).map(|term| term.0));
        let omitted = kept.pop().expect("one more was taken").cmp(&RBig::ZERO);
        require(degree >= least && omitted.is_ne(), "the series cannot be cut off there")?;
        let on_the_left = if degree % 2 == 1 { omitted.reverse() } else { omitted };
        let remainder = v.clone().plus(&self.polynomial(&kept, &a)?, -1);
        let mut cases = vec![(a.clone(), remainder)];
        if kind == Kind::Exp {
            // The same for exp(−a), multiplied by exp a.
            let opposite = number(0).plus(&a, -1);
            let product = v.times(&self.polynomial(&kept, &opposite)?, self.meter)?;
            cases.push((opposite, number(1).plus(&product, -1)));
        }
        let signs =
            [(Sign::Less, on_the_left), (Sign::Equal, Sign::Equal), (Sign::Greater, omitted)];
        let mut has_sign =
            |term: &Term, sign| self.definitions.logic.has_sign(term.poly().clone(), sign);
        let clauses = cases.iter().flat_map(|(argument, remainder)| {
            signs.map(|(side, sign)| vec![!has_sign(argument, side), has_sign(remainder, sign)])
        });
        Ok(clauses.collect())
    }

    /// One axis, and enough bits for claims about these numbers.
    fn line<'a>(&'a self, order: usize, numbers: &[&RBig]) -> Checked<Space<'a>> {
        let bits = numbers.iter().map(|n| n.numerator().bit_len() + n.denominator().bit_len());
        let bits = 96 + 2 * bits.sum::<usize>();
        within_limit(bits <= 1 << 16, "the numbers are too long")?;
        Space::new(1, order, bits, self.meter)
    }

    /// A bound on exp or arctan at a point holds on one side of it. exp is also above its tangents.
    pub fn beyond(&mut self, var: Var, point: RBig, bound: RBig) -> Checked<Clauses> {
        let ((kind, a), v) = (self.application(var)?, Term::var(var));
        require(matches!(kind, Kind::Exp | Kind::Arctan), "this function does not increase")?;
        let space = self.line(1, &[&point, &bound])?;
        let [low, high] = space.range(&space.apply(kind, &space.constant(&point))?);
        let (c, r, mut clauses) = (number(point), number(bound.clone()), Vec::new());
        if bound >= high {
            clauses.push(vec![self.less(&c, &a), !self.less(&r, &v)]);
        }
        if bound <= low {
            clauses.push(vec![self.less(&a, &c), !self.less(&v, &r)]);
            if kind == Kind::Exp && bound >= RBig::ZERO {
                let tangent = r.times(&a.plus(&c, -1).plus(&number(1), 1), self.meter)?;
                clauses.push(vec![!self.less(&v, &tangent)]);
            }
        }
        Ok(clauses)
    }

    /// Within a radius of the centre, the value is within an error of a polynomial in the distance.
    /// For π the argument counts as 0.
    pub fn taylor(
        &mut self,
        var: Var,
        centre: RBig,
        radius: RBig,
        error: RBig,
        coefficients: &[RBig],
    ) -> Checked<Clauses> {
        let space = self.line(2 * coefficients.len() + 8, &[&centre, &error])?;
        let distance = space.coordinate(0, &-&radius, &radius);
        let (value, a) = if self.definitions.meaning(var) == Some(&Real::Pi) {
            (space.pi()?, number(0))
        } else {
            let (kind, a) = self.application(var)?;
            (space.apply(kind, &space.shifted(distance.clone(), &centre))?, a)
        };
        let step = |sum, c| Ok(space.shifted(space.product(&sum, &distance)?, c));
        let estimate = coefficients.iter().rev().try_fold(space.constant(&RBig::ZERO), step)?;
        let found = space.magnitude(&space.plus(value, &IBig::NEG_ONE, &estimate));
        require(found <= error, "the Taylor model does not show this error")?;
        let distance = a.plus(&number(centre), -1);
        let gap = Term::var(var).plus(&self.polynomial(coefficients, &distance)?, -1);
        let mut exceeds = |term: &Term, limit: RBig| {
            [self.less(term, &number(-&limit)), self.less(&number(limit), term)]
        };
        let [left, right] = exceeds(&distance, radius.abs());
        Ok(exceeds(&gap, error).map(|lit| vec![left, right, !lit]).into())
    }
}
