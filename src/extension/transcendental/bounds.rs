//! Polynomial bounds that exclude a wrong value of exp, sin, cos, arctan or π.
//!
//! Near 0 they are Maclaurin polynomials, which hold on a whole half-line and touch the function.
//! Elsewhere they are Taylor polynomials on an interval around the argument, and for the increasing
//! functions also constants and tangents.

use super::{Transcendentals, Value, compare, lemma, number, plus, times};
use crate::budget::{Budget, Limited};
use crate::extension::Lemma;
use crate::lower::Scaled;
use crate::number::{Dyadic, Elementary, Integer, Interval, Rational, Relation, Sign, pi};
use crate::poly::Var;
use crate::proof::Enclosure;
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;

/// The precision of the first bounds on a constant, and the highest at which an error is sought.
pub const FIRST_BITS: i64 = 24;
const MAX_BITS: usize = 1 << 12;
/// A value is left alone while another is further off by this many bits.
const NEGLIGIBLE_BITS: i64 = 12;
const MAX_MACLAURIN_DEGREE: usize = 24;
const MAX_TAYLOR_DEGREE: usize = 6;
/// A power of the argument has at most about this many terms, and this degree.
const MAX_POWER_TERMS: usize = 40;
const MAX_POWER_DEGREE: usize = 30;
/// exp is evaluated no further from 0 than 2 to this power.
const MAX_EXPONENT_BITS: i64 = 10;

/// How a model's value differs from the function of the model's argument.
struct Error {
    argument: Interval,
    value: Interval,
    /// Whether the model's value is above or below.
    side: Sign,
    /// The difference is at least 2 to this power.
    size: i64,
}

impl Error {
    fn of(argument: Interval, value: Interval, truth: &Interval) -> Option<Error> {
        let (above, below) = (&value.low - &truth.high, &truth.low - &value.high);
        let (side, gap) =
            if above > below { (Sign::Positive, above) } else { (Sign::Negative, below) };
        let size = gap.magnitude() - 1;
        (gap > argument.width().scaled(8)).then_some(Error { argument, value, side, size })
    }

    /// In bits, relative to a large value.
    fn weight(&self) -> i64 {
        self.size - self.value.magnitude().magnitude().max(0)
    }
}

pub fn enclose(term: &Scaled, sample: &Sample, bits: usize, budget: &Budget) -> Limited<Interval> {
    let scale = Interval::of_rational(&Rational::new(1, term.denominator.clone()), bits);
    Ok(sample.enclose(&term.poly, bits, budget)?.mul(&scale, bits))
}

fn power_of_two(exponent: i64) -> Rational {
    Dyadic::power_of_two(exponent).to_rational()
}

/// Down to a multiple of `2^exponent`.
fn rounded(value: &Rational, exponent: i64) -> Rational {
    Rational::from((value * power_of_two(-exponent)).floor()) * power_of_two(exponent)
}

fn polynomial(coefficients: &[Rational], x: &Scaled, budget: &Budget) -> Limited<Scaled> {
    let step = |sum, c: &Rational| Ok(plus(&times(&sum, x, budget)?, 1, &number(c.clone())));
    coefficients.iter().rev().try_fold(number(0), step)
}

/// The two lemmas of a Taylor polynomial: the upper bound, and the lower.
fn within(
    value: Var,
    argument: &Scaled,
    [centre, radius, error]: [Rational; 3],
    coefficients: Vec<Rational>,
    budget: &Budget,
) -> Limited<Vec<Lemma>> {
    let distance = plus(argument, -1, &number(centre.clone()));
    let gap = plus(&Scaled::var(value), -1, &polynomial(&coefficients, &distance, budget)?);
    let left = compare(&distance, Relation::Lt, &number(-&radius));
    let right = compare(&distance, Relation::Gt, &number(radius.clone()));
    let bounds = [
        compare(&gap, Relation::Le, &number(error.clone())),
        compare(&gap, Relation::Ge, &number(-&error)),
    ];
    let fact = Enclosure::Taylor { value, centre, radius, error, coefficients };
    Ok(bounds.map(|bound| lemma([left.clone(), right.clone(), bound], fact.clone())).into())
}

/// Bounds that are `2^−bits` from a constant, which is enclosed far better than that.
fn pinned(
    value: Var,
    argument: Rational,
    truth: &Interval,
    bits: i64,
    budget: &Budget,
) -> Limited<Vec<Lemma>> {
    let (term, estimate) = (number(argument.clone()), rounded(&truth.low.to_rational(), -bits - 1));
    within(value, &term, [argument, Rational::ZERO, power_of_two(-bits)], vec![estimate], budget)
}

pub fn of_pi(value: Var, bits: i64, budget: &Budget) -> Limited<Vec<Lemma>> {
    pinned(value, Rational::ZERO, &pi(bits as usize + 8, budget)?, bits, budget)
}

impl Transcendentals {
    /// Lemmas against the values that are furthest off.
    pub(super) fn bounds(&mut self, sample: &Sample, budget: &Budget) -> Limited<Vec<Lemma>> {
        for bits in (6..=MAX_BITS.ilog2()).step_by(2).map(|power| 1 << power) {
            let (mut errors, mut lemmas) = (Vec::new(), Vec::new());
            for (index, value) in
                self.values.iter().enumerate().filter(|entry| entry.1.has_bounds())
            {
                errors.extend(value.error(sample, bits, budget)?.map(|error| (Some(index), error)));
            }
            if let Some(var) = self.pi {
                let (nothing, value) = (
                    Interval::point(Dyadic::ZERO),
                    enclose(&Scaled::var(var), sample, bits, budget)?,
                );
                errors.extend(
                    Error::of(nothing, value, &pi(bits, budget)?).map(|error| (None, error)),
                );
            }
            errors.stable_sort_by_key(|entry| -entry.1.weight());
            let mut floor = i64::MIN;
            for (index, error) in errors {
                match (index, self.pi) {
                    _ if error.weight() < floor => break,
                    (Some(index), _) => {
                        lemmas.extend(self.values[index].against(&error, sample, budget)?);
                        self.values[index].refinements += 1;
                    }
                    (None, var) => lemmas.extend(of_pi(
                        var.expect("it has an error"),
                        16 - error.size,
                        budget,
                    )?),
                }
                if !lemmas.is_empty() {
                    floor = floor.max(error.weight() - NEGLIGIBLE_BITS);
                }
            }
            if !lemmas.is_empty() {
                return Ok(lemmas);
            }
        }
        Ok(Vec::new())
    }
}

impl Value {
    fn has_bounds(&self) -> bool {
        matches!(
            self.function,
            Elementary::Exp | Elementary::Sin | Elementary::Cos | Elementary::Arctan
        )
    }

    /// Whether the function's values around an argument can be written down.
    fn is_in_reach(&self, argument: &Interval) -> bool {
        let limit =
            if self.function == Elementary::Exp { MAX_EXPONENT_BITS } else { MAX_BITS as i64 };
        argument.magnitude() <= Dyadic::power_of_two(limit)
    }

    /// The function at a point within reach, to about `2^−bits`.
    fn at(
        &self,
        function: Elementary,
        point: &Rational,
        bits: i64,
        budget: &Budget,
    ) -> Limited<Interval> {
        let size = if function == Elementary::Exp {
            2.0 * point.to_f64().max(0.0)
        } else {
            point.floor().bits() as f64
        };
        let precision = bits.max(0) as usize + size as usize + 32;
        let value =
            function.enclose_to(&Interval::of_rational(point, precision), precision, budget)?;
        Ok(value.expect("the function is total"))
    }

    /// Those of a constant.
    pub(super) fn first_bounds(&self, budget: &Budget) -> Limited<Vec<Lemma>> {
        match self.argument.as_constant().filter(|_| self.has_bounds()) {
            Some(point) if point.is_zero() => self.maclaurin(self.first_degree(), None, budget),
            Some(point) if self.is_in_reach(&Interval::of_rational(&point, 32)) => {
                let truth = self.at(self.function, &point, FIRST_BITS, budget)?;
                pinned(self.value, point, &truth, FIRST_BITS, budget)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// An argument of exp that is out of reach counts as the nearest within reach, where the value
    /// is wrong in the same way there.
    fn error(&self, sample: &Sample, bits: usize, budget: &Budget) -> Limited<Option<Error>> {
        let mut argument = enclose(&self.argument, sample, bits, budget)?;
        let mut side = None;
        if !self.is_in_reach(&argument) {
            let (Elementary::Exp, Some(sign)) = (self.function, argument.sign()) else {
                return Ok(None);
            };
            let end = Interval::point(Dyadic::power_of_two(MAX_EXPONENT_BITS));
            (argument, side) = if sign == Sign::Positive {
                (end, Some(Sign::Negative))
            } else {
                (end.negated(), Some(Sign::Positive))
            };
        }
        let truth =
            self.function.enclose_to(&argument, bits, budget)?.expect("the function is total");
        let value = enclose(&Scaled::var(self.value), sample, bits, budget)?;
        Ok(Error::of(argument, value, &truth)
            .filter(|error| side.is_none_or(|side| side == error.side)))
    }

    /// The highest power of the argument that is small enough.
    fn highest_power(&self) -> usize {
        let (terms, degree) =
            (self.argument.poly.terms().len(), self.argument.poly.total_degree() as usize);
        let (mut power, mut count) = (1, terms);
        while (power + 1) * degree.max(1) <= MAX_POWER_DEGREE {
            count = count * (terms + power) / (power + 1);
            if count > MAX_POWER_TERMS {
                break;
            }
            power += 1;
        }
        power
    }

    fn against(&self, error: &Error, sample: &Sample, budget: &Budget) -> Limited<Vec<Lemma>> {
        if let Some(point) = self
            .argument
            .as_constant()
            .filter(|point| self.is_in_reach(&Interval::of_rational(point, 32)))
        {
            let bits = 16 - error.size;
            return pinned(
                self.value,
                point.clone(),
                &self.at(self.function, &point, bits, budget)?,
                bits,
                budget,
            );
        }
        let reach = if self.function == Elementary::Arctan { 0.6 } else { 2.0 };
        let is_near_zero = error.argument.magnitude().to_f64() <= reach;
        let last = if is_near_zero { MAX_MACLAURIN_DEGREE } else { (4 + self.refinements).min(12) };
        let mut lemmas = Vec::new();
        let step = if self.function == Elementary::Exp { 1 } else { 2 };
        for degree in (self.first_degree()..=last.min(self.highest_power() + step)).step_by(step) {
            lemmas = self.maclaurin(degree, Some(sample), budget)?;
            if !lemmas.is_empty() {
                break;
            }
        }
        if is_near_zero && !lemmas.is_empty() {
            return Ok(lemmas);
        }
        let mut local = self.beyond(error, budget)?;
        if self.function != Elementary::Exp || error.side == Sign::Positive {
            local.extend(self.taylor(error, budget)?);
        }
        for lemma in local {
            if lemma.excludes(sample, budget)? {
                lemmas.push(lemma);
            }
        }
        Ok(lemmas)
    }

    fn first_degree(&self) -> usize {
        match self.function {
            Elementary::Sin => 3,
            Elementary::Cos => 4,
            _ => 1,
        }
    }

    /// What follows from the sign of the remainder, if the series ends before this degree. With a
    /// sample, those lemmas that exclude it.
    fn maclaurin(
        &self,
        degree: usize,
        sample: Option<&Sample>,
        budget: &Budget,
    ) -> Limited<Vec<Lemma>> {
        let (a, v) = (&self.argument, Scaled::var(self.value));
        let at_zero = |function| {
            Ok(Rational::from(i32::from(matches!(function, Elementary::Exp | Elementary::Cos))))
        };
        let mut kept = self.coefficients(&Rational::ZERO, degree, at_zero)?;
        let omitted = kept.pop().expect("there is one for the degree").sign();
        let mut cases = vec![(a.clone(), plus(&v, -1, &polynomial(&kept, a, budget)?))];
        if self.function == Elementary::Exp && degree > 1 {
            // The bounds on exp(−a) give the Padé bounds on exp a whose numerator is 1.
            let opposite = plus(&number(0), -1, a);
            let product = polynomial(&kept, &opposite, budget)?.times(self.value);
            cases.push((opposite, plus(&number(1), -1, &product)));
        }
        let mut lemmas = Vec::new();
        for (argument, remainder) in cases {
            let of_side = |side: Sign| {
                let elsewhere =
                    Constraint::new(argument.poly.clone(), Relation::of_sign(side).negated());
                let has_sign = Constraint::new(
                    remainder.poly.clone(),
                    Relation::of_sign(omitted * side.pow(degree as u32)),
                );
                lemma([elsewhere, has_sign], Enclosure::Maclaurin { value: self.value, degree })
            };
            let all = Sign::ALL.map(of_side);
            let mut is_wanted = sample.is_none();
            for lemma in &all {
                is_wanted =
                    is_wanted || lemma.excludes(sample.expect("or it is wanted"), budget)?;
            }
            if is_wanted {
                lemmas.extend(all);
                break;
            }
        }
        Ok(lemmas)
    }

    /// Taylor's coefficients up to a degree, from the values of functions at the centre.
    fn coefficients(
        &self,
        centre: &Rational,
        degree: usize,
        at: impl Fn(Elementary) -> Limited<Rational>,
    ) -> Limited<Vec<Rational>> {
        let mut all = vec![at(self.function)?];
        if self.function == Elementary::Arctan {
            // Those of the derivative follow from its product with 1 + x² being 1.
            let scale = (Rational::ONE + centre * centre).reciprocal();
            let (mut before, mut current) = (Rational::ZERO, scale.clone());
            for k in 1..=degree {
                all.push(&current * Rational::new(1, k));
                let next = -(Rational::from(2) * centre * &current + before) * &scale;
                before = std::mem::replace(&mut current, next);
            }
            return Ok(all);
        }
        let (slope, sign) = match self.function {
            Elementary::Sin => (at(Elementary::Cos)?, -1),
            Elementary::Cos => (-at(Elementary::Sin)?, -1),
            _ => (all[0].clone(), 1),
        };
        all.push(slope);
        (2..=degree).for_each(|k| all.push(&all[k - 2] * Rational::new(sign, k * (k - 1))));
        all.truncate(degree + 1);
        Ok(all)
    }

    /// For exp and arctan, the bound at the simplest point that still shows the error.
    fn beyond(&self, error: &Error, budget: &Budget) -> Limited<Vec<Lemma>> {
        use Relation::{Ge, Gt, Le, Lt};
        let (a, v, is_above) =
            (&self.argument, &Scaled::var(self.value), error.side == Sign::Positive);
        // Neither function changes faster than its value, or than 1.
        let steepness = match self.function {
            Elementary::Exp => (1.45 * error.argument.high.to_f64()).ceil() as i64 + 2,
            Elementary::Arctan => -2 * (error.argument.magnitude().magnitude() - 2).max(0),
            _ => return Ok(Vec::new()),
        };
        let largest =
            if self.function == Elementary::Exp { 0 } else { (-steepness / 2 - 1).max(0) };
        let (grid, unit) = ((error.size - steepness - 2).min(largest), error.size - 3);
        let point = match is_above {
            true => -rounded(&-error.argument.high.to_rational(), grid),
            false => rounded(&error.argument.low.to_rational(), grid),
        };
        let truth = self.at(self.function, &point, 8 - unit, budget)?;
        let unit = unit.min(truth.magnitude().magnitude() - 6);
        let bound = match is_above {
            true => rounded(&truth.high.to_rational(), unit) + power_of_two(unit + 1),
            false => rounded(&truth.low.to_rational(), unit) - power_of_two(unit),
        };
        let (c, r) = (&number(point.clone()), &number(bound.clone()));
        let clause = match is_above {
            true => vec![compare(a, Gt, c), compare(v, Le, r)],
            false if self.function == Elementary::Exp => {
                debug_assert_eq!(bound.sign(), Sign::Positive);
                vec![compare(v, Ge, &plus(r, bound.clone(), &plus(a, -1, c)))]
            }
            false => vec![compare(a, Lt, c), compare(v, Ge, r)],
        };
        Ok(vec![lemma(clause, Enclosure::Beyond { value: self.value, point, bound })])
    }

    /// On the widest interval where the remainder is well below the error. The degree rises with
    /// the number of refinements.
    fn taylor(&self, error: &Error, budget: &Budget) -> Limited<Vec<Lemma>> {
        let degree = (1 + self.refinements / 3).min(MAX_TAYLOR_DEGREE).min(self.highest_power());
        let factorial =
            (1..=degree + 1).fold(Integer::ONE, |product, k| product * Integer::from(k));
        // The next coefficient is below 2 to this power, and the tail below three times its term.
        let (next, widest) = match self.function {
            Elementary::Arctan => (0, -2),
            Elementary::Exp => (
                (1.45 * error.argument.high.to_f64().max(-40.0)).ceil() as i64 + 3
                    - factorial.bits() as i64,
                0,
            ),
            _ => (1 - factorial.bits() as i64, 0),
        };
        let allowed = (error.size - 1).min(next + 3);
        let radius = (allowed - 3 - next).div_euclid(degree as i64 + 1).min(widest);
        let centre =
            rounded(&(error.argument.low.to_rational() + power_of_two(radius - 2)), radius - 1);
        let at = |function| Ok(self.at(function, &centre, 8 - allowed, budget)?.low.to_rational());
        let exact = self.coefficients(&centre, degree, at)?;
        let coefficients =
            exact.iter().zip(0..).map(|(c, k)| rounded(c, allowed - 5 - k * radius)).collect();
        within(
            self.value,
            &self.argument,
            [centre, power_of_two(radius), power_of_two(allowed)],
            coefficients,
            budget,
        )
    }
}
