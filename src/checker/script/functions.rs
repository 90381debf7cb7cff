//! The functions of the Core, Ints and Reals theories, and the extensions in `docs/smtlib.md`.
//!
//! A certificate must arrive at the very same literals, so `docs/certificates.md` lists these
//! translations.

use std::rc::Rc;

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::sexpr::Expr;
use super::value::number;
use super::{Context, Sort, Value};
use crate::checker::algebra::{Poly, Sign, power};
use crate::checker::fault::{Checked, Meter, invalid, require, within_limit};
use crate::checker::logic::Lit;
use crate::checker::rules::definition::{Domain, Function, Kind, Real, Term};
use crate::checker::rules::quantifier::Image;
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

impl Context<'_> {
    pub(super) fn apply(&mut self, head: &Expr, args: Vec<Value>) -> Checked<Value> {
        if let (Some(word), []) = (head.word(), &args[..])
            && let Some(value) = numeral(word, self.meter)?
        {
            let sort = if word.contains(['.', 'e', 'E']) { Sort::Real } else { Sort::Int };
            return Ok(Value::Number(sort, number(value)));
        }
        if let Ok(indexed) = head.list() {
            return self.indexed(&indexed, &args).map(Value::Bool);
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
            ("iff", [Value::Number(..) | Value::Record(..), ..]) => {
                return invalid("a formula is expected");
            }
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
            ("ite", [condition, then, otherwise]) => {
                let (condition, sort) = (condition.as_bool()?, then.common_sort(otherwise)?);
                let pairs = then.leaves().iter().zip(otherwise.leaves());
                let leaves =
                    pairs.map(|(then, otherwise)| self.leaf_choice(condition, then, otherwise));
                return Ok(Value::from_leaves(sort, &leaves.collect::<Checked<Vec<_>>>()?));
            }
            _ => return self.arithmetic(name, args),
        }))
    }

    fn leaf_choice(&mut self, condition: Lit, then: &Value, otherwise: &Value) -> Checked<Value> {
        self.meter.spend(100)?;
        Ok(match (then, otherwise) {
            (Value::Number(_, a), Value::Number(_, b)) => {
                Value::Number(then.common_sort(otherwise)?, self.choice(condition, a, b)?)
            }
            _ => {
                Value::Bool(self.definitions.ite(condition, then.as_bool()?, otherwise.as_bool()?))
            }
        })
    }

    pub(super) fn relate(&mut self, name: &str, a: &Value, b: &Value) -> Checked<Lit> {
        a.common_sort(b)?;
        let (a, b) = match (name, a, b) {
            ("=" | "iff", &Value::Bool(a), &Value::Bool(b)) => {
                return self.meter.spend(100).map(|()| self.definitions.ite(a, b, !b));
            }
            ("=", Value::Record(_, a), Value::Record(_, b)) => {
                let pairs = a.iter().zip(b.iter()).map(|(a, b)| self.relate("=", a, b));
                let pairs = pairs.collect::<Checked<Vec<_>>>()?;
                return Ok(self.definitions.and(pairs));
            }
            ("=", Value::Number(_, a), Value::Number(_, b)) => (a, b),
            _ => (a.as_real()?, b.as_real()?),
        };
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

    /// A value of a sort with these leaves, from the variables that [`Sort::domains`] lists.
    pub(super) fn assemble(
        &mut self,
        sort: Sort,
        leaves: &[Sort],
        mut variable: impl FnMut(&mut Self, Option<Domain>) -> Checked<Image>,
    ) -> Checked<Value> {
        let mut values = Vec::new();
        for &leaf in leaves {
            let parts = leaf.domains().into_iter().map(|domain| variable(self, domain));
            let parts = parts.collect::<Checked<Vec<_>>>()?;
            self.meter.spend(100 * parts.len())?;
            let mut term = number(parts.len());
            for (index, part) in parts.iter().enumerate().rev() {
                term = match *part {
                    Image::Real(ref term) => term.clone().into(),
                    Image::Boolean(_) if leaf == Sort::Bool => break,
                    Image::Boolean(is_this) => self.choice(is_this, &number(index), &term)?,
                };
            }
            values.push(match (leaf, &parts[..]) {
                (Sort::Bool, &[Image::Boolean(lit)]) => Value::Bool(lit),
                _ => Value::Number(leaf, term),
            });
        }
        Ok(Value::from_leaves(sort, &values))
    }

    /// The value of a declared function. A Boolean argument is 1 or 0, and a Boolean result says
    /// that a real one is positive.
    pub(super) fn application(
        &mut self,
        (sort, leaves): (Sort, &[Sort]),
        functions: &[Function],
        args: &[Value],
    ) -> Checked<Value> {
        let arguments = args.iter().flat_map(Value::leaves).map(|leaf| match leaf {
            Value::Number(_, term) => Ok(Term::clone(term)),
            _ => self.choice(leaf.as_bool()?, &number(1), &number(0)).map(Rc::unwrap_or_clone),
        });
        let (arguments, mut functions) =
            (arguments.collect::<Checked<Vec<_>>>()?, functions.iter());
        self.assemble(sort, leaves, |cx, domain| {
            cx.meter.spend(arguments.iter().map(|term| 10 * term.poly().words()).sum())?;
            let function = *functions.next().expect("one for each variable");
            let term = cx.definitions.term(Real::Apply(function, arguments.clone()), cx.meter)?;
            Ok(match domain {
                Some(_) => Image::Real(term),
                None => {
                    Image::Boolean(cx.definitions.logic.has_sign(term.into_poly(), Sign::Greater))
                }
            })
        })
    }

    pub(super) fn arithmetic(&mut self, name: &str, mut args: Vec<Value>) -> Checked<Value> {
        let is_int = |arg: &Value| arg.sort() == Sort::Int;
        let has_int_result = match (name, &args[..]) {
            ("+" | "-" | "*" | "min" | "max", _) => args.iter().all(is_int),
            ("^" | "pow", [base, n]) => {
                is_int(base) && n.as_integer().is_ok_and(|n| n >= IBig::ZERO)
            }
            _ => ["to_int", "div", "mod"].contains(&name),
        };
        if name == "div" || name == "mod" {
            args = args.iter().map(|arg| arg.coerced(Sort::Int)).collect::<Checked<_>>()?;
        }
        Ok(Value::Number(
            if has_int_result { Sort::Int } else { Sort::Real },
            self.real(name, args)?,
        ))
    }

    fn real(&mut self, name: &str, args: Vec<Value>) -> Checked<Rc<Term>> {
        let term = |arg: &Value| arg.as_real().map(|term| Term::clone(term));
        if let (Some(kind), [argument]) = (Kind::named(name), &args[..]) {
            return self.define(Real::Elementary(kind, term(argument)?));
        }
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
            ("min" | "max", [a, rest @ ..]) => {
                rest.iter().try_fold(a.as_real()?.clone(), |best, next| {
                    let relation = if name == "min" { "<=" } else { ">=" };
                    let stays = self.relate(relation, &Value::real(best.clone()), next)?;
                    self.choice(stays, &best, next.as_real()?)
                })
            }
            ("^" | "pow", [base, exponent]) => match exponent.as_real()?.as_number() {
                Some(exponent) => self.power(base.as_real()?.clone(), exponent),
                None => {
                    let logarithm = self.define(Real::Elementary(Kind::Log, term(base)?))?;
                    let product = self.product(exponent.as_real()?.clone(), logarithm)?;
                    let power = self.define(Real::Elementary(Kind::Exp, Term::clone(&product)))?;
                    let otherwise = self.define(Real::Power(term(base)?, term(exponent)?))?;
                    let is_positive = self.relate(">", base, &Value::real(number(0)))?;
                    self.choice(is_positive, &power, &otherwise)
                }
            },
            ("sqrt", [a]) => self.define(Real::Radical(2, term(a)?)),
            ("to_real", [a]) => a.as_real().cloned(),
            ("to_int", [a]) => self.define(Real::Floor(term(a)?)),
            ("div", [a, rest @ ..]) if !rest.is_empty() => {
                rest.iter().try_fold(a.as_real()?.clone(), |a, b| {
                    self.define(Real::Div(Term::clone(&a), term(b)?))
                })
            }
            ("mod", [a, b]) => self.define(Real::Mod(term(a)?, term(b)?)),
            ("real.pi", []) => self.define(Real::Pi),
            _ => invalid(format!("'{name:.40}' is not understood with these arguments")),
        }
    }

    pub fn define(&mut self, meaning: Real) -> Checked<Rc<Term>> {
        self.definitions.term(meaning, self.meter).map(Rc::new)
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
        self.define(Real::Quotient(Rc::unwrap_or_clone(a), Rc::unwrap_or_clone(b)))
    }

    pub(super) fn choice(
        &mut self,
        condition: Lit,
        then: &Rc<Term>,
        otherwise: &Rc<Term>,
    ) -> Checked<Rc<Term>> {
        self.define(Real::Ite(condition, Term::clone(then), Term::clone(otherwise)))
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

    /// `divisible`, or a pseudo-Boolean constraint such as `((_ pble 4 3 2) a b)`: a bound, then the
    /// weights.
    fn indexed(&mut self, indexed: &[Expr], args: &[Value]) -> Checked<Lit> {
        let words = Vec::from_iter(indexed.iter().map(|item| item.word().unwrap_or_default()));
        let (relation, bound, weights) = match words[..] {
            ["_", "divisible", divisor] if args.len() == 1 => {
                let divisor = words::number::<IBig>(divisor)?;
                require(divisor > IBig::ZERO, "'divisible' takes a positive numeral")?;
                let rest =
                    self.arithmetic("mod", vec![args[0].clone(), Value::real(number(divisor))])?;
                return self.relate("=", &rest, &Value::real(number(0)));
            }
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
        let sum = Value::real(self.sum(summands)?);
        self.relate(relation, &sum, &Value::real(index(bound)?))
    }
}
