//! Proves that a step is zero, which no interval can.
//!
//! A step becomes a fraction of polynomials in algebraic numbers and in symbols, which stand for the
//! unknowns, π, radicals and elementary functions. It is zero if its numerator vanishes modulo
//! polynomials that are known to be zero: the model's equations, sin² + cos² − 1 and rⁿ − radicand.

mod functions;

use rustc_hash::FxHashMap;

use super::evaluate::Known;
use super::tape::{Step, Tape};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Integer, Interval, Rational, Sign};
use crate::poly::{Poly, Var};
use crate::real::{Algebraic, Sample};
use crate::term::Op;

/// No product of more pairs of terms is multiplied out, and no higher degree is reached.
const MAX_PAIRS: usize = 20_000;
const MAX_DEGREE: u32 = 400;
/// An equation is solved for a symbol only if it is this small.
const MAX_SOLVED_TERMS: usize = 300;
const MAX_SOLVED_DEGREE: u32 = 8;

/// The denominator is not zero at the model.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Fraction {
    numerator: Poly,
    denominator: Poly,
}

impl From<Poly> for Fraction {
    fn from(numerator: Poly) -> Fraction {
        Fraction { numerator, denominator: Poly::one() }
    }
}

impl Fraction {
    /// With no common integer factor, and a positive leading coefficient below.
    fn new(numerator: Poly, denominator: Poly) -> Fraction {
        if numerator.is_zero() {
            return Poly::zero().into();
        }
        let common = numerator.integer_content().gcd(&denominator.integer_content());
        let common = if denominator.leading_sign() == Sign::Negative { -common } else { common };
        let cancel = |poly: Poly| {
            Poly::from_terms(poly.into_terms().into_iter().map(|(m, c)| (m, c / &common)))
        };
        Fraction { numerator: cancel(numerator), denominator: cancel(denominator) }
    }

    fn number(value: impl Into<Rational>) -> Fraction {
        let value = value.into();
        Fraction::new(
            Poly::constant(value.numerator().clone()),
            Poly::constant(value.denominator().clone()),
        )
    }

    fn negated(&self) -> Fraction {
        Fraction { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }

    /// For a fraction that is not zero at the model.
    fn inverse(&self) -> Fraction {
        Fraction::new(self.denominator.clone(), self.numerator.clone())
    }
}

/// An operation, and its arguments.
type Meaning = (Op, Vec<Fraction>);

pub struct Algebra<'a> {
    tape: &'a Tape,
    bits: usize,
    budget: &'a Budget,
    /// By step, once it has been asked for. `None` if it has no value or is too large.
    fractions: FxHashMap<usize, Option<Fraction>>,
    /// The values of the variables that are algebraic numbers.
    numbers: Sample,
    /// By variable: what it is, unless it is a number, and an enclosure if there is one.
    symbols: Vec<(Option<Meaning>, Option<Interval>)>,
    by_meaning: FxHashMap<Meaning, Var>,
    /// The steps that are zero and have not been read yet.
    supposed: Vec<usize>,
    /// A symbol with the numerator and denominator of its value. None holds an earlier one's symbol.
    solved: Vec<(Var, Poly, Poly)>,
    /// Further polynomials that are zero.
    relations: Vec<Poly>,
}

/// `None` for what is too large.
pub fn unless_too_large<T>(result: Limited<T>) -> Limited<Option<T>> {
    match result {
        Err(Halt::TooLarge) => Ok(None),
        other => other.map(Some),
    }
}

impl<'a> Algebra<'a> {
    pub fn new(tape: &'a Tape, bits: usize, budget: &'a Budget) -> Self {
        let (fractions, numbers, symbols, by_meaning, supposed, solved, relations) =
            Default::default();
        Algebra {
            tape,
            bits,
            budget,
            fractions,
            numbers,
            symbols,
            by_meaning,
            supposed,
            solved,
            relations,
        }
    }

    /// These steps have been evaluated, and are zero.
    pub fn suppose(&mut self, equations: &[usize]) {
        self.supposed.extend(equations);
    }

    pub fn sign(&mut self, step: usize, known: &Known) -> Limited<Option<Sign>> {
        self.read_equations(known)?;
        let Some(Fraction { numerator, denominator }) = self.fraction(step, known)? else {
            return Ok(None);
        };
        if self.is_algebraic(&numerator) && self.is_algebraic(&denominator) {
            let [above, below] =
                [numerator, denominator].map(|poly| self.numbers.sign(&poly, self.budget));
            return Ok(Some(above? * below?));
        }
        Ok(unless_too_large(self.vanishes(&numerator))?
            .filter(|&is_zero| is_zero)
            .map(|_| Sign::Zero))
    }

    pub fn exact(&mut self, step: usize, known: &Known) -> Limited<Option<Algebraic>> {
        if let Some(value) = &known.exact[step] {
            return Ok(Some(value.clone()));
        }
        self.read_equations(known)?;
        let Some(fraction) = self.fraction(step, known)? else { return Ok(None) };
        match self.value(&fraction)? {
            None if known.numbers[step].as_ref().is_some_and(|value| value.sign().is_none()) => {
                Ok(self.sign(step, known)?.filter(|sign| sign.is_zero()).map(|_| Algebraic::ZERO))
            }
            value => Ok(value),
        }
    }

    /// Whether the cosine of a step is zero.
    pub fn is_pole(&mut self, step: usize, known: &Known) -> Limited<bool> {
        let Some(angle) = self.fraction(step, known)? else { return Ok(false) };
        let pair = unless_too_large(self.cos_sin(&angle))?;
        Ok(pair.is_some_and(|[cos, _]| cos.numerator.is_zero()))
    }

    fn is_algebraic(&self, poly: &Poly) -> bool {
        poly.variables().iter().all(|var| self.symbols[var.index()].0.is_none())
    }

    fn value(&self, Fraction { numerator, denominator }: &Fraction) -> Limited<Option<Algebraic>> {
        (self.is_algebraic(numerator) && self.is_algebraic(denominator))
            .then(|| {
                self.numbers.quotient(numerator, denominator, self.budget)?.simplified(self.budget)
            })
            .transpose()
    }

    fn of_value(&mut self, value: &Algebraic) -> Limited<Fraction> {
        let value = value.simplified(self.budget)?;
        if let Some(rational) = value.as_rational() {
            return Ok(Fraction::number(rational.clone()));
        }
        let var = Var::new(self.symbols.len());
        self.symbols.push((None, Some(value.interval(self.bits, self.budget)?)));
        self.numbers.set(var, value);
        Ok(Poly::var(var).into())
    }

    /// Returns whether it is new, too.
    fn symbol(&mut self, op: Op, args: Vec<Fraction>, enclosure: Option<Interval>) -> (Poly, bool) {
        let fresh = Var::new(self.symbols.len());
        let var = *self.by_meaning.entry((op, args)).or_insert_with_key(|meaning| {
            self.symbols.push((Some(meaning.clone()), enclosure));
            fresh
        });
        (Poly::var(var), var == fresh)
    }

    fn times(&self, a: &Poly, b: &Poly) -> Limited<Poly> {
        if a.terms().len() * b.terms().len() > MAX_PAIRS
            || a.total_degree() + b.total_degree() > MAX_DEGREE
            || a.coefficient_bits() + b.coefficient_bits() > 1 << 20
        {
            return Err(Halt::TooLarge);
        }
        a.mul(b, self.budget)
    }

    fn sum(&self, a: &Fraction, b: &Fraction) -> Limited<Fraction> {
        if a.denominator == b.denominator {
            return Ok(Fraction::new(&a.numerator + &b.numerator, a.denominator.clone()));
        }
        let numerator =
            self.times(&a.numerator, &b.denominator)? + self.times(&b.numerator, &a.denominator)?;
        Ok(Fraction::new(numerator, self.times(&a.denominator, &b.denominator)?))
    }

    fn product(&self, a: &Fraction, b: &Fraction) -> Limited<Fraction> {
        Ok(Fraction::new(
            self.times(&a.numerator, &b.numerator)?,
            self.times(&a.denominator, &b.denominator)?,
        ))
    }

    fn power(&self, base: &Fraction, exponent: u32) -> Limited<Fraction> {
        (0..32 - exponent.leading_zeros()).rev().try_fold(Fraction::number(1), |power, bit| {
            let square = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { Ok(square) }
        })
    }

    fn fraction(&mut self, root: usize, known: &Known) -> Limited<Option<Fraction>> {
        let mut pending = vec![root];
        while let Some(&index) = pending.last() {
            let Step { op, args } = &self.tape.steps()[index];
            self.budget.spend(20 + args.len())?;
            let args = match op {
                _ if known.exact[index].is_some() || known.numbers[index].is_none() => &[][..],
                Op::Ite if known.truths[args[0]] == Some(true) => &args[1..2],
                Op::Ite => &args[2..],
                _ => args,
            };
            let before = pending.len();
            pending.extend(args.iter().filter(|arg| !self.fractions.contains_key(arg)));
            if pending.len() > before {
                continue;
            }
            pending.pop();
            if self.fractions.contains_key(&index) {
                continue;
            }
            let args =
                args.iter().map(|arg| self.fractions[arg].clone()).collect::<Option<Vec<_>>>();
            let fraction = match (&known.exact[index], &known.numbers[index], args) {
                (Some(value), ..) => Some(self.of_value(value)?),
                (_, Some(enclosure), Some(args)) => {
                    unless_too_large(self.apply(op, args, enclosure))?
                }
                _ => None,
            };
            self.fractions.insert(index, fraction);
        }
        Ok(self.fractions[&root].clone())
    }

    /// The step has an enclosure, so its arguments are in its domain.
    fn apply(&mut self, op: &Op, args: Vec<Fraction>, enclosure: &Interval) -> Limited<Fraction> {
        match *op {
            Op::Ite => Ok(args[0].clone()),
            Op::Add => args[1..].iter().try_fold(args[0].clone(), |all, arg| self.sum(&all, arg)),
            Op::Mul => {
                args[1..].iter().try_fold(args[0].clone(), |all, arg| self.product(&all, arg))
            }
            Op::Negate => Ok(args[0].negated()),
            Op::Compare(_) => self.sum(&args[0], &args[1].negated()),
            Op::Div => self.product(&args[0], &args[1].inverse()),
            Op::Pow(exponent) => self.power(&args[0], exponent),
            Op::NthRoot(degree) => self.radical(degree, &args[0], Some(enclosure.clone())),
            Op::Elementary(function) => self.elementary(function, &args[0], enclosure),
            Op::Power => self.general_power(args, enclosure),
            _ => Ok(self.symbol(op.clone(), args, Some(enclosure.clone())).0.into()),
        }
    }

    /// Gaussian elimination, as far as the equations are linear in some symbol.
    fn read_equations(&mut self, known: &Known) -> Limited<()> {
        for step in std::mem::take(&mut self.supposed) {
            let Some(Fraction { numerator, .. }) = self.fraction(step, known)? else { continue };
            let Some(equation) = unless_too_large(self.substituted(&numerator))? else { continue };
            let is_small = equation.terms().len() <= MAX_SOLVED_TERMS
                && equation.total_degree() <= MAX_SOLVED_DEGREE;
            let meaning = |var: Var| self.symbols[var.index()].0.as_ref();
            let is_linear = |&(var, degree): &(Var, u32)| {
                degree == 1
                    && meaning(var).is_some()
                    && equation.leading_coefficient(var).is_constant()
            };
            let is_unknown = |var| matches!(meaning(var), Some((Op::Variable(..), _)));
            let candidates = equation.degrees().into_iter().filter(is_linear).map(|entry| entry.0);
            match candidates.max_by_key(|&var| (is_unknown(var), var)).filter(|_| is_small) {
                Some(var) => self.solved.push((
                    var,
                    -equation.reductum(var),
                    equation.leading_coefficient(var),
                )),
                None => self.relations.push(equation),
            }
        }
        Ok(())
    }

    /// A multiple that is not zero, without the solved symbols.
    fn substituted(&self, poly: &Poly) -> Limited<Poly> {
        let mut poly = poly.clone();
        for (var, numerator, denominator) in &self.solved {
            self.budget.spend(poly.terms().len())?;
            let degree = poly.degree(*var);
            if degree > 0 {
                let growth = numerator.terms().len().saturating_pow(degree.min(3));
                if growth.saturating_mul(poly.terms().len()) > 50 * MAX_PAIRS || degree > 12 {
                    return Err(Halt::TooLarge);
                }
                poly = poly
                    .substitute_fraction(*var, numerator, denominator, self.budget)?
                    .primitive();
            }
        }
        Ok(poly)
    }

    fn vanishes(&self, poly: &Poly) -> Limited<bool> {
        let poly = self.substituted(poly)?;
        if poly.is_zero() {
            return Ok(true);
        }
        let mut relations = Vec::new();
        for relation in self.relations.iter().rev() {
            relations
                .extend(unless_too_large(self.substituted(relation))?.filter(|r| !r.is_zero()));
        }
        if self.reduces_to_zero(poly.clone(), &relations)? {
            return Ok(true);
        }
        // ay + b is zero if its product with the conjugate b − ay is, and the conjugate is not.
        for (var, _) in poly.degrees().into_iter().filter(|entry| entry.1 == 1) {
            let conjugate = poly.reductum(var).scale(&Integer::from(2)) - &poly;
            if relations.iter().any(|relation| relation.degree(var) == 2)
                && self
                    .enclosure(&conjugate)
                    .and_then(|value| value.sign())
                    .is_some_and(|sign| !sign.is_zero())
                && self.reduces_to_zero(self.times(&poly, &conjugate)?, &relations)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Divides by each relation that has a constant leading coefficient in some symbol.
    fn reduces_to_zero(&self, mut poly: Poly, relations: &[Poly]) -> Limited<bool> {
        let normalized = poly.clone().normalized();
        if relations.iter().any(|relation| relation.clone().normalized() == normalized) {
            return Ok(true);
        }
        for relation in relations {
            let is_main = |&(var, _): &(Var, u32)| {
                self.symbols[var.index()].0.is_some()
                    && relation.leading_coefficient(var).is_constant()
            };
            if let Some((var, degree)) = relation.degrees().into_iter().filter(is_main).max()
                && (degree..degree + 24).contains(&poly.degree(var))
                && poly.terms().len() * relation.terms().len() <= MAX_PAIRS
            {
                poly = poly.pseudo_remainder(relation, var, self.budget)?;
            }
        }
        // What is left is zero if the algebraic coefficient of each product of symbols is.
        let mut coefficients = vec![poly.clone()];
        for var in poly.variables().into_iter().filter(|var| self.symbols[var.index()].0.is_some())
        {
            let parts = coefficients.iter().flat_map(|part| part.coefficients(var));
            coefficients = parts.filter(|part| !part.is_zero()).collect();
        }
        for coefficient in &coefficients {
            if !self.numbers.sign(coefficient, self.budget)?.is_zero() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn enclosure(&self, poly: &Poly) -> Option<Interval> {
        let mut sum = Interval::of_integer(&Integer::ZERO, self.bits);
        for (monomial, coefficient) in poly.terms() {
            let mut term = Interval::of_integer(coefficient, self.bits);
            for &(var, exponent) in monomial.powers() {
                let value = self.symbols[var.index()].1.as_ref()?;
                term = (0..exponent).fold(term, |term, _| term.mul(value, self.bits));
            }
            sum = sum.add(&term, self.bits);
        }
        Some(sum)
    }
}
