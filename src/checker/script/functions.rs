//! The functions of the Core and Reals theories, and the extensions in `docs/smtlib.md`.
//!
//! A certificate must arrive at the very same literals, so `docs/certificates.md` lists these
//! translations.

use std::rc::Rc;

use dashu_base::{Abs, DivRemEuclid};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::Value;
use super::sexpr::Expr;
use crate::checker::algebra::{Poly, Sign, power};
use crate::checker::fault::{Checked, Fault, Meter, invalid, require};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Definitions, Real, Term};

/// A product of sums with more pairs of terms than this is the product of names for them.
const MAX_PAIRS: usize = 50_000;

pub fn is_standard(name: &str) -> bool {
    "true false not and or xor => = distinct ite + - * / < <= > >="
        .split(' ')
        .any(|own| own == name)
}

/// Whether a name means something only as long as the script has not taken it.
pub fn is_extension(name: &str) -> bool {
    let names = "^ pow sqrt abs min max implies iff to_real to_int is_int div mod root-obj";
    names.split(' ').any(|own| own == name) || numeral(name).is_some()
}

/// Such as `3`, `-0.5`, `1.` and `1e-3`.
fn numeral(text: &str) -> Option<RBig> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole.strip_prefix('-').unwrap_or(whole), fraction].concat();
    digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
    let digits = digits.parse::<IBig>().ok()? * if whole.starts_with('-') { -1 } else { 1 };
    let shift = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
    let scale = power(&10.into(), shift.unsigned_abs()).ok()?;
    Some(if shift < 0 { RBig::from_parts_signed(digits, scale) } else { (digits * scale).into() })
}

fn number(value: impl Into<RBig>) -> Rc<Term> {
    Term::number(value.into()).into()
}

impl Value {
    pub fn as_bool(&self) -> Checked<Lit> {
        if let Value::Bool(lit) = *self { Ok(lit) } else { invalid("a formula is expected") }
    }

    pub fn as_real(&self) -> Checked<&Rc<Term>> {
        if let Value::Real(term) = self { Ok(term) } else { invalid("a real is expected") }
    }

    fn as_number(&self) -> Checked<RBig> {
        self.as_real()?.as_number().map_or_else(|| invalid("a constant is expected"), Ok)
    }

    pub fn as_integer(&self) -> Checked<IBig> {
        let (numerator, denominator) = self.as_number()?.into_parts();
        require(denominator.is_one(), "an integer is expected").map(|()| numerator)
    }
}

pub struct Functions<'a> {
    pub definitions: &'a mut Definitions,
    pub meter: &'a Meter<'a>,
}

impl Functions<'_> {
    pub fn apply(&mut self, head: &Expr, args: Vec<Value>) -> Checked<Value> {
        if let Some(value) = head.word().filter(|_| args.is_empty()).and_then(numeral) {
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
            ("=" | "iff" | "<" | "<=" | ">" | ">=", [_, _, ..]) => {
                let links = args.windows(2).map(|pair| self.relate(name, &pair[0], &pair[1]));
                let links = links.collect::<Checked<Vec<_>>>()?;
                self.definitions.and(links)
            }
            ("distinct", [_, _, ..]) => {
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

    pub fn relate(&mut self, name: &str, a: &Value, b: &Value) -> Checked<Lit> {
        if let ("=" | "iff", &Value::Bool(a), &Value::Bool(b)) = (name, a, b) {
            self.meter.spend(100)?;
            return Ok(self.definitions.ite(a, b, !b));
        }
        let (a, b) = (a.as_real()?, b.as_real()?);
        self.meter.spend(10 * (a.poly().words() + b.poly().words()))?;
        Ok(match name {
            "<" => self.definitions.compare(a, b, Sign::Less),
            "<=" => !self.definitions.compare(a, b, Sign::Greater),
            ">" => self.definitions.compare(a, b, Sign::Greater),
            ">=" => !self.definitions.compare(a, b, Sign::Less),
            _ => self.definitions.compare(a, b, Sign::Equal),
        })
    }

    pub fn real(&mut self, name: &str, args: Vec<Value>) -> Checked<Rc<Term>> {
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
            _ => invalid(format!("'{name}' is not understood with these arguments")),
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

    fn choice(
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
        let small = |n: IBig| {
            u32::try_from(n.abs()).map_err(|_| Fault::Invalid("an exponent is too large".into()))
        };
        let (p, q) =
            (small(exponent.numerator().clone())?, small(exponent.denominator().clone().into())?);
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
        let index = |word| {
            numeral(word).map_or_else(|| invalid("an index is no number"), |n| Ok(number(n)))
        };
        let mut summands = Vec::new();
        for (arg, weight) in args.iter().zip(weights) {
            summands.push((self.choice(arg.as_bool()?, &index(weight)?, &number(0))?, 1));
        }
        let sum = Value::Real(self.sum(summands)?);
        self.relate(relation, &sum, &Value::Real(index(bound)?))
    }
}
