//! The inequalities `… ≤ 0` of the linear relaxation, and their sums.
//!
//! Nearly all are minus a product of two linear factors that are not negative, with a column for
//! each monomial: McCormick's planes and secants have two bounds, a reformulation–linearisation cut
//! has a bound and a row, and a tangent has one factor twice. Coefficients are intervals, so a sum
//! holds whatever its multipliers are (Neumaier and Shcherbina).

use std::rc::Rc;

use smallvec::smallvec;

use super::domain::{Bound, Domain, FactId};
use super::program::{Linear, Program};
use crate::budget::{Budget, Limited};
use crate::lower::Scaled;
use crate::number::{Elementary, FloatInterval, Integer, Rational, Sign};
use crate::optimise::linear::Triangular;
use crate::poly::{Monomial, Poly, Var};
use crate::sort::StableSort;

/// The range of a function's argument is enclosed in this count of pieces.
const PIECES: usize = 8;

/// A linear polynomial.
#[derive(Clone, Copy)]
pub enum Factor {
    /// The distance to a bound.
    Bound(Bound, Option<FactId>),
    /// A row, or minus it, whichever is not negative.
    Row { index: usize, is_negated: bool, fact: Option<FactId> },
    /// `x + slope·y + offset`, of either sign.
    Any { x: usize, y: usize, slope: f64, offset: f64 },
}

#[derive(Clone, Copy)]
pub enum Origin {
    Single(Factor),
    /// With the term that it approximates, if that is one.
    Product([Factor; 2], Option<usize>),
    /// A line above or below the graph of this term.
    Line(usize),
    /// An artificial bound, which does not hold.
    Artificial,
}

pub struct Cut {
    pub linear: Linear,
    pub origin: Origin,
}

/// Positive multiples of cuts.
pub enum Combination {
    Floats(Vec<(Rc<Cut>, f64)>),
    Exact(Vec<(Rc<Cut>, Rational)>),
}

pub fn exact(value: f64) -> Rational {
    Rational::from_f64(value).expect("a cut has finite numbers")
}

impl Factor {
    pub fn fact(&self) -> Option<FactId> {
        match *self {
            Factor::Bound(_, fact) | Factor::Row { fact, .. } => fact,
            Factor::Any { .. } => None,
        }
    }

    pub fn of_end(domain: &Domain, column: usize, is_upper: bool) -> Factor {
        Factor::Bound(domain.end(column, is_upper), domain.fact_of_end(column, is_upper))
    }

    fn enclosure(&self, program: &Program) -> Linear {
        let (linear, is_negated) = match *self {
            Factor::Bound(Bound { column, is_upper, value }, _) => {
                let stated = program.stated(column, is_upper, value);
                let end = stated.map_or(FloatInterval::point(value), |stated| stated.enclosure);
                (
                    Linear { terms: smallvec![(column, FloatInterval::ONE)], constant: -end },
                    is_upper,
                )
            }
            Factor::Row { index, is_negated, .. } => {
                (program.rows[index].linear.clone(), is_negated)
            }
            Factor::Any { x, y, slope, offset } => {
                let mut terms =
                    smallvec![(x, FloatInterval::ONE), (y, FloatInterval::point(slope))];
                terms.truncate(if slope == 0.0 { 1 } else { 2 });
                (Linear { terms, constant: FloatInterval::point(offset) }, false)
            }
        };
        if is_negated { linear.negated() } else { linear }
    }

    pub fn exact(&self, program: &Program) -> Scaled {
        let (form, is_negated) = match *self {
            Factor::Bound(Bound { column, is_upper, value }, _) => {
                let end = program.exact_end(column, is_upper, value).expect("it is finite");
                (Scaled::column(column).plus(&(-1).into(), &Scaled::constant(&end)), is_upper)
            }
            Factor::Row { index, is_negated, .. } => {
                (program.rows[index].exact.clone(), is_negated)
            }
            Factor::Any { x, y, slope, offset } => {
                let form = Scaled::column(x).plus(&exact(slope), &Scaled::column(y));
                (form.plus(&Rational::ONE, &Scaled::constant(&exact(offset))), false)
            }
        };
        if is_negated { Scaled { poly: -&form.poly, ..form } } else { form }
    }
}

impl Cut {
    pub fn single(factor: Factor, program: &Program) -> Cut {
        Cut { linear: factor.enclosure(program).negated(), origin: Origin::Single(factor) }
    }

    /// Each monomial of the product must have a column.
    pub fn product(factors: [Factor; 2], term: Option<usize>, program: &Program) -> Cut {
        let [a, b] = factors.map(|factor| factor.enclosure(program));
        let mut linear = Linear { terms: smallvec![], constant: -(a.constant * b.constant) };
        let mut subtract = |column: usize, c: FloatInterval| {
            match linear.terms.iter_mut().find(|term| term.0 == column) {
                Some(term) => term.1 = term.1 - c,
                None => linear.terms.extend((c != FloatInterval::ZERO).then_some((column, -c))),
            };
        };
        for &(x, c) in &a.terms {
            subtract(x, c * b.constant);
            for &(y, d) in &b.terms {
                subtract(program.product(x, y).expect("it has a column"), c * d);
            }
        }
        b.terms.iter().for_each(|&(y, d)| subtract(y, d * a.constant));
        Cut { linear, origin: Origin::Product(factors, term) }
    }

    /// The line of this slope below the graph of a term `value = kind(argument)` on the range, or
    /// above it. It is closest if the graph touches it at `touch`.
    pub fn line(
        (term, kind): (usize, Elementary),
        [value, argument]: [usize; 2],
        range: FloatInterval,
        [slope, touch]: [f64; 2],
        is_above: bool,
    ) -> Option<Cut> {
        let sign = FloatInterval::point(if is_above { -1.0 } else { 1.0 });
        let m = FloatInterval::point(slope);
        let height =
            |x: f64| sign * (kind.enclose(FloatInterval::point(x)) - m * FloatInterval::point(x));
        let mut knots = vec![range.low, touch.clamp(range.low, range.high), range.high];
        if ![Elementary::Exp, Elementary::Log].contains(&kind) && range.width().is_finite() {
            let knot = |index| range.low + range.width() * index as f64 / PIECES as f64;
            knots.extend((1..PIECES).map(knot).filter(|knot| *knot < range.high));
            knots.stable_sort_by(f64::total_cmp);
        }
        // Exp and log are convex or concave throughout, so on this side the ends are the lowest.
        let is_secant = kind == if is_above { Elementary::Exp } else { Elementary::Log };
        let lowest = |ends: &[f64]| {
            let piece = FloatInterval { low: ends[0], high: ends[1] };
            if is_secant && piece.width().is_finite() {
                return height(piece.low).low.min(height(piece.high).low);
            }
            // The mean value form, from either end.
            let slopes = sign * (kind.slope(piece) - m);
            let from =
                |&end: &f64| (height(end) + slopes * (piece - FloatInterval::point(end))).low;
            ends.iter().filter(|end| end.is_finite()).map(from).fold(f64::NEG_INFINITY, f64::max)
        };
        let least = knots.windows(2).map(lowest).fold(f64::INFINITY, f64::min);
        let terms = smallvec![(value, -sign), (argument, if is_above { -m } else { m })];
        let linear = Linear { terms, constant: FloatInterval::point(least) };
        (least.is_finite() && slope.is_finite())
            .then_some(Cut { linear, origin: Origin::Line(term) })
    }

    /// None if it has no exact form.
    pub fn factors(&self) -> &[Factor] {
        match &self.origin {
            Origin::Single(factor) => std::slice::from_ref(factor),
            Origin::Product(factors, _) => factors,
            Origin::Line(_) | Origin::Artificial => &[],
        }
    }

    /// Minus the product of its factors, before the monomials get their columns.
    pub fn expanded(&self, program: &Program, budget: &Budget) -> Limited<Scaled> {
        self.factors().iter().try_fold(Scaled::from(-Poly::one()), |all, factor| {
            let Scaled { poly, denominator } = factor.exact(program);
            Ok(Scaled {
                poly: all.poly.mul(&poly, budget)?,
                denominator: denominator * &all.denominator,
            })
        })
    }

    pub fn exact(&self, program: &Program, budget: &Budget) -> Limited<Scaled> {
        if self.factors().is_empty() {
            let terms = self.linear.terms.iter();
            let start = Scaled::constant(&exact(self.linear.constant.low));
            return Ok(
                terms.fold(start, |all, &(at, c)| all.plus(&exact(c.low), &Scaled::column(at)))
            );
        }
        let Scaled { poly, denominator } = self.expanded(program, budget)?;
        let terms = poly.into_terms().into_iter().map(|(monomial, c)| {
            let column = column_of_product(program, &monomial);
            (column.map_or(monomial, |column| Monomial::power(Var::new(column), 1)), c)
        });
        Ok(Scaled { poly: Poly::from_terms(terms), denominator })
    }
}

/// For a monomial of degree 2.
pub fn column_of_product(program: &Program, monomial: &Monomial) -> Option<usize> {
    match *monomial.powers() {
        [(x, 2)] => program.product(x.index(), x.index()),
        [(x, 1), (y, 1)] => program.product(x.index(), y.index()),
        _ => None,
    }
}

/// A sum of multiples of cuts.
pub struct Aggregate {
    pub linear: Linear,
    /// By column: the sum of the sizes of what was added to its coefficient.
    sizes: Vec<f64>,
    pub multiples: Vec<(Rc<Cut>, f64)>,
}

impl Aggregate {
    /// It leaves out the bounds, whose part the ranges play, and negligible multiples.
    pub fn new(mut multiples: Vec<(Rc<Cut>, f64)>, columns: usize) -> Aggregate {
        multiples.retain(|(cut, factor)| {
            let is_bound =
                matches!(cut.origin, Origin::Single(Factor::Bound(..)) | Origin::Artificial);
            !is_bound && *factor > 0.0 && factor.is_finite()
        });
        let (mut sum, mut sizes) = (vec![FloatInterval::ZERO; columns], vec![0.0; columns]);
        let mut constant = FloatInterval::ZERO;
        for (cut, factor) in &multiples {
            constant = constant + FloatInterval::point(*factor) * cut.linear.constant;
            for &(column, c) in &cut.linear.terms {
                sum[column] = sum[column] + FloatInterval::point(*factor) * c;
                sizes[column] += factor * c.magnitude();
            }
        }
        let terms = sum.into_iter().enumerate().filter(|term| term.1 != FloatInterval::ZERO);
        Aggregate { linear: Linear { terms: terms.collect(), constant }, sizes, multiples }
    }

    /// The columns whose coefficients are but rounding errors.
    pub fn cancelled(&self) -> impl Iterator<Item = usize> {
        let terms = self.linear.terms.iter();
        terms.filter(|&&(column, c)| c.magnitude() < 1e-7 * self.sizes[column]).map(|term| term.0)
    }

    /// Nearly the same multiples, with which these columns cancel exactly, and their sum.
    pub fn exactly(
        &self,
        cancelled: &[usize],
        program: &Program,
        budget: &Budget,
    ) -> Limited<Option<(Combination, Scaled)>> {
        let forms = self.multiples.iter().map(|multiple| multiple.0.exact(program, budget));
        let forms = forms.collect::<Limited<Vec<_>>>()?;
        // The unknowns are the factors of the numerators.
        let guess = |(form, multiple): (&Scaled, &(_, f64))| {
            exact(multiple.1) / Rational::from(form.denominator.clone())
        };
        let mut values = Vec::from_iter(forms.iter().zip(&self.multiples).map(guess));
        let mut equations = vec![Vec::new(); program.columns.len()];
        for (index, form) in forms.iter().enumerate() {
            budget.spend(100 + 20 * form.poly.terms().len())?;
            for (monomial, c) in form.poly.terms().iter().filter(|term| !term.0.is_one()) {
                let unknown = Monomial::power(Var::new(index), 1);
                equations[monomial.powers()[0].0.index()].push((unknown, c.clone()));
            }
        }
        let equation = |&column: &usize| Poly::from_terms(std::mem::take(&mut equations[column]));
        let size = |var: Var| {
            let value = &values[var.index()];
            value.numerator().bits() as f64 - value.denominator().bits() as f64
        };
        let Some(system) = Triangular::new(cancelled.iter().map(equation).collect(), size, budget)?
        else {
            return Ok(None);
        };
        system.substitute_back(&mut values, budget)?;
        let (mut multiples, mut sum) = (Vec::new(), Scaled::from(Poly::zero()));
        for ((form, value), (cut, _)) in forms.iter().zip(values).zip(&self.multiples) {
            let factor = value * Rational::from(form.denominator.clone());
            match factor.sign() {
                Sign::Negative => return Ok(None),
                Sign::Zero => continue,
                Sign::Positive => sum = sum.plus(&factor, form),
            }
            let limbs = 1 + sum.denominator.bits() / 64;
            budget.spend(sum.poly.terms().len() * (10 + Integer::product_ticks(limbs, limbs)))?;
            multiples.push((cut.clone(), factor));
        }
        Ok(Some((Combination::Exact(multiples), sum)))
    }
}

impl Combination {
    pub fn cuts(&self) -> Vec<&Cut> {
        match self {
            Combination::Floats(all) => all.iter().map(|multiple| &*multiple.0).collect(),
            Combination::Exact(all) => all.iter().map(|multiple| &*multiple.0).collect(),
        }
    }

    pub fn factor(&self, index: usize) -> Rational {
        match self {
            Combination::Floats(all) => exact(all[index].1),
            Combination::Exact(all) => all[index].1.clone(),
        }
    }
}
