//! The functions of the Core and Reals theories, and the extensions in `docs/smtlib.md`.
//!
//! A certificate must arrive at the very same literals, so `docs/certificates.md` lists these
//! translations.

use std::rc::Rc;

use dashu_base::{Abs, DivRemEuclid};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::sexpr::Expr;
use super::{Context, Sort, Value};
use crate::checker::algebra::{Poly, Sign, power};
use crate::checker::fault::{Checked, Meter, invalid, require, within_limit};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Definitions, Real, Term};
use crate::checker::words;

/// A product of sums with more pairs of terms than this is the product of names for them.
const MAX_PAIRS: usize = 50_000;
/// The solver's limits on a numeral, an exponent and the arguments of `distinct`.
const MAX_DIGITS: usize = 100_000;
const MAX_EXPONENT: u32 = 10_000;
const MAX_DISTINCT: usize = 1_000;

pub fn is_standard(name: &str) -> bool {
    "true false not and or xor => = distinct ite + - * / < <= > >="
        .split(' ')
        .any(|own| own == name)
}

/// Such as `3`, `-0.5`, `1.` and `1e-3`.
fn numeral(text: &str, meter: &Meter) -> Checked<Option<RBig>> {
    let unsigned = text.strip_prefix(['-', '−']).unwrap_or(text);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(&digits) || !is_digits(exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        return Ok(None);
    }
    let exponent = exponent.parse::<isize>().unwrap_or(isize::MAX);
    within_limit(digits.len().max(exponent.unsigned_abs()) <= MAX_DIGITS, "a numeral is too long")?;
    meter.spend(20 * digits.len())?;
    let digits = words::number::<IBig>(&digits)? * if unsigned == text { 1 } else { -1 };
    let shift = exponent - fraction.len() as isize;
    let scale = power(&10.into(), shift.unsigned_abs() as u32, meter)?;
    Ok(Some(if shift < 0 {
        RBig::from_parts_signed(digits, scale)
    } else {
        (digits * scale).into()
    }))
}

pub fn number(value: impl Into<RBig>) -> Rc<Term> {
    Term::number(value.into()).into()
}

impl Expr {
    /// Whether it may be a part of the polynomial of a `root-obj`.
    pub fn is_notation(&self) -> bool {
        let is_plain = |word: &str| {
            word.trim_start_matches(['-', '−', '.']).starts_with(|c: char| c.is_ascii_digit())
                || ["+", "-", "*", "/", "^", "x"].contains(&word)
        };
        self.text().is_none_or(is_plain)
    }
}

impl Value {
    pub fn as_bool(&self) -> Checked<Lit> {
        if let Value::Bool(lit) = *self { Ok(lit) } else { invalid("a formula is expected") }
    }

    pub fn as_real(&self) -> Checked<&Rc<Term>> {
        if let Value::Real(term) = self { Ok(term) } else { invalid("a real is expected") }
    }

    pub fn expect(&self, sort: Sort, definitions: &Definitions) -> Checked<()> {
        match (self, sort) {
            (Value::Bool(_), Sort::Bool) | (Value::Real(_), Sort::Real) => Ok(()),
            (Value::Real(term), Sort::Int) if definitions.is_whole(term) => Ok(()),
            _ => invalid(format!("a term of sort {sort:?} is expected")),
        }
    }

    pub fn as_number(&self) -> Checked<RBig> {
        self.as_real()?.as_number().map_or_else(|| invalid("a constant is expected"), Ok)
    }

    pub fn as_integer(&self) -> Checked<IBig> {
        let (numerator, denominator) = self.as_number()?.into_parts();
        require(denominator.is_one(), "an integer is expected").map(|()| numerator)
    }
}

impl Context<'_> {
    pub(super) fn apply(&mut self, head: &Expr, args: Vec<Value>) -> Checked<Value> {
        if let (Some(word), []) = (head.word(), &args[..])
            && let Some(value) = numeral(word, self.meter)?
        {
            return Ok(Value::Real(number(value)));
        }
        if let Ok(indexed) = head.list() {
            return self.count(&indexed, &args).map(Value::Bool);
        }
        let name = head.symbol()?;
        let lits = || args.iter().map(Value::as_bool).collect::<Checked<Vec<_>>>();
        Ok(Value::Bool(match (name, &args[..]) {
            ("true" | "false", []) => Lit::of(name == "true"),
            ("not", [a]) => !a.as_bool()?,
            ("and", _) => self.definitions.and(lits()?),
            ("or", _) => !self.definitions.and(lits()?.into_iter().map(|lit| !lit)),
            ("=>" | "implies", [premises @ .., _, last]) => {
                let premises = lits()?.into_iter().take(premises.len() + 1);
                !self.definitions.and(premises.chain([!last.as_bool()?]))
            }
            ("xor", [first, rest @ ..]) => {
                rest.iter().try_fold(first.as_bool()?, |all, next| {
                    self.relate("=", &Value::Bool(all), next).map(|same| !same)
                })?
            }
            ("iff", [Value::Real(_), ..]) => return invalid("a formula is expected"),
            ("=" | "iff" | "<" | "<=" | ">" | ">=", [_, _, ..]) => {
                let links = args.windows(2).map(|pair| self.relate(name, &pair[0], &pair[1]));
                let links = links.collect::<Checked<Vec<_>>>()?;
                self.definitions.and(links)
            }
            ("distinct", [_, _, ..]) => {
                within_limit(args.len() <= MAX_DISTINCT, "'distinct' has too many arguments")?;
                let pairs = (0..args.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
                let pairs =
                    pairs.map(|(i, j)| self.relate("=", &args[i], &args[j]).map(|same| !same));
                let pairs = pairs.collect::<Checked<Vec<_>>>()?;
                self.definitions.and(pairs)
            }
            ("ite", [c, Value::Bool(t), Value::Bool(e)]) => {
                self.definitions.ite(c.as_bool()?, *t, *e)
            }
            ("is_int", [a]) => Lit::of(a.as_number()?.is_int()),
            _ => return self.real(name, args).map(Value::Real),
        }))
    }

    pub(super) fn relate(&mut self, name: &str, a: &Value, b: &Value) -> Checked<Lit> {
        if let ("=" | "iff", &Value::Bool(a), &Value::Bool(b)) = (name, a, b) {
            self.meter.spend(100)?;
            return Ok(self.definitions.ite(a, b, !b));
        }
        let (a, b) = (a.as_real()?, b.as_real()?);
        self.meter.spend(10 * (a.poly().words() + b.poly().words()))?;
        a.afford_sum(b, self.meter)?;
        Ok(match name {
            "<" => self.definitions.compare(a, b, Sign::Less),
            "<=" => !self.definitions.compare(a, b, Sign::Greater),
            ">" => self.definitions.compare(a, b, Sign::Greater),
            ">=" => !self.definitions.compare(a, b, Sign::Less),
            _ => self.definitions.compare(a, b, Sign::Equal),
        })
    }

    pub(super) fn real(&mut self, name: &str, args: Vec<Value>) -> Checked<Rc<Term>> {
        let reals = |args: &[Value]| {
            args.iter().map(|arg| arg.as_real().cloned()).collect::<Checked<Vec<_>>>()
        };
        let negated = |term: &Term| Rc::new(Term::number(RBig::ZERO).plus(term, -1));
        match (name, &args[..]) {
            ("-", [a]) => Ok(negated(a.as_real()?)),
            ("+" | "-", [_, ..]) => {
                let signs = (0..).map(|at| if name == "-" && at > 0 { -1 } else { 1 });
                let summands = reals(&args)?.into_iter().zip(signs).collect();
                drop(args);
                self.sum(summands)
            }
            ("*", [a, rest @ ..]) => {
                reals(rest)?.into_iter().try_fold(a.as_real()?.clone(), |a, b| self.product(a, b))
            }
            ("/", [a, rest @ ..]) if !rest.is_empty() => {
                reals(rest)?.into_iter().try_fold(a.as_real()?.clone(), |a, b| self.quotient(a, b))
            }
            ("ite", [c, t, e]) => self.choice(c.as_bool()?, t.as_real()?, e.as_real()?),
            ("abs", [a]) => {
                let stays = self.relate(">=", a, &Value::Real(number(0)))?;
                self.choice(stays, a.as_real()?, &negated(a.as_real()?))
            }
            ("min" | "max", [a, rest @ ..]) => {
                rest.iter().try_fold(a.as_real()?.clone(), |best, next| {
                    let relation = if name == "min" { "<=" } else { ">=" };
                    let stays = self.relate(relation, &Value::Real(best.clone()), next)?;
                    self.choice(stays, &best, next.as_real()?)
                })
            }
            ("^" | "pow", [a, exponent]) => self.power(a.as_real()?.clone(), exponent.as_number()?),
            ("sqrt", [a]) => self.define(Real::Radical(2, Term::clone(a.as_real()?))),
            ("to_real", [a]) => a.as_real().cloned(),
            ("to_int", [a]) => Ok(number(a.as_number()?.floor())),
            ("div" | "mod", [a, b]) if !b.as_integer()?.is_zero() => {
                let (quotient, remainder) = a.as_integer()?.div_rem_euclid(b.as_integer()?);
                Ok(if name == "div" { number(quotient) } else { number(remainder) })
            }
            _ => invalid(format!("'{name:.40}' is not understood with these arguments")),
        }
    }

    pub fn define(&mut self, meaning: Real) -> Checked<Rc<Term>> {
        Ok(Term::var(self.definitions.real(meaning, self.meter)?).into())
    }

    /// Adds to the longest summand in place, so that a chain of sums takes little time.
    fn sum(&mut self, mut summands: Vec<(Rc<Term>, i32)>) -> Checked<Rc<Term>> {
        summands.sort_by_key(|(term, sign)| (*sign, term.poly().terms().len()));
        let mut sum = Rc::unwrap_or_clone(summands.pop().map_or(number(0), |longest| longest.0));
        for (term, sign) in summands {
            self.meter.spend(10 * term.poly().words() + sum.poly().terms().len())?;
            sum.afford_sum(&term, self.meter)?;
            sum = sum.plus(&term, sign);
        }
        Ok(sum.into())
    }

    fn product(&mut self, mut a: Rc<Term>, mut b: Rc<Term>) -> Checked<Rc<Term>> {
        let [m, n] = [&a, &b].map(|factor| factor.poly().terms().len());
        if m.min(n) > 1 && m.saturating_mul(n) > MAX_PAIRS {
            a = self.define(Real::Name(Term::clone(&a)))?;
            b = self.define(Real::Name(Term::clone(&b)))?;
        }
        Ok(a.times(&b, self.meter)?.into())
    }

    fn quotient(&mut self, a: Rc<Term>, b: Rc<Term>) -> Checked<Rc<Term>> {
        match b.as_number().filter(|divisor| !divisor.is_zero()) {
            Some(divisor) => self.product(a, number(RBig::ONE / divisor)),
            None => self.define(Real::Quotient(Term::clone(&a), Term::clone(&b))),
        }
    }

    pub(super) fn choice(
        &mut self,
        condition: Lit,
        then: &Rc<Term>,
        otherwise: &Rc<Term>,
    ) -> Checked<Rc<Term>> {
        match condition {
            Lit::TRUE => Ok(then.clone()),
            Lit::FALSE => Ok(otherwise.clone()),
            _ => self.define(Real::Ite(condition, Term::clone(then), Term::clone(otherwise))),
        }
    }

    /// `t^(p/q)` is the root of degree `q` to the power `p`, by repeated squaring.
    fn power(&mut self, mut base: Rc<Term>, exponent: RBig) -> Checked<Rc<Term>> {
        let [p, q] = [exponent.numerator().abs(), exponent.denominator().clone().into()]
            .map(|n| u32::try_from(n).unwrap_or(u32::MAX));
        within_limit(p.max(q) <= MAX_EXPONENT, "an exponent is too large")?;
        if q > 1 {
            base = self.define(Real::Radical(q, Term::clone(&base)))?;
        }
        let mut power = Rc::new(Term::new(Poly::constant(1), IBig::ONE));
        for bit in (0..u32::BITS - p.leading_zeros()).rev() {
            power = self.product(power.clone(), power)?;
            if p >> bit & 1 == 1 {
                power = self.product(power, base.clone())?;
            }
        }
        if exponent < RBig::ZERO { self.quotient(number(1), power) } else { Ok(power) }
    }

    /// A pseudo-Boolean constraint such as `((_ pble 4 3 2) a b)`: a bound, then the weights.
    fn count(&mut self, indexed: &[Expr], args: &[Value]) -> Checked<Lit> {
        let words = Vec::from_iter(indexed.iter().map(|item| item.word().unwrap_or_default()));
        let (relation, bound, weights) = match words[..] {
            ["_", "at-most", bound] => ("<=", bound, vec!["1"; args.len()]),
            ["_", "at-least", bound] => (">=", bound, vec!["1"; args.len()]),
            ["_", "pble", bound, ref weights @ ..] => ("<=", bound, weights.to_vec()),
            ["_", "pbge", bound, ref weights @ ..] => (">=", bound, weights.to_vec()),
            ["_", "pbeq", bound, ref weights @ ..] => ("=", bound, weights.to_vec()),
            _ => return invalid("an indexed function is not understood"),
        };
        require(weights.len() == args.len(), "each argument needs one weight")?;
        let meter = self.meter;
        let index = |word| {
            numeral(word, meter)?
                .map_or_else(|| invalid("an index is no number"), |n| Ok(number(n)))
        };
        let mut summands = Vec::new();
        for (arg, weight) in args.iter().zip(weights) {
            summands.push((self.choice(arg.as_bool()?, &index(weight)?, &number(0))?, 1));
        }
        let sum = Value::Real(self.sum(summands)?);
        self.relate(relation, &sum, &Value::Real(index(bound)?))
    }
}
