//! Terms as rational functions of their leaves, and polynomials as terms again.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::budget::{Budget, Halt, Limited};
use crate::number::{Integer, Rational};
use crate::poly::{Monomial, Poly, Var};
use crate::sort::StableSort;
use crate::term::{Op, Term, Terms};

const MAX_DEGREE: u64 = 200;

/// `scale · numerator / ∏ factor^exponent`
#[derive(Clone)]
pub struct Fraction {
    /// Positive.
    pub scale: Rational,
    pub numerator: Poly,
    pub denominator: BTreeMap<Poly, u32>,
}

/// By variable of the polynomials: a variable, a radical or another term that is no ring operation.
pub struct Leaves(pub Vec<Term>);

fn is_leaf(terms: &Terms, term: Term) -> bool {
    let is_operation = matches!(
        terms.node(term).op,
        Op::Add | Op::Negate | Op::Mul | Op::Div | Op::Pow(_) | Op::ToReal
    );
    !is_operation && terms.as_number(term).is_none()
}

impl Leaves {
    /// Those inside a radical are included.
    pub fn of(terms: &Terms, roots: &[Term]) -> Leaves {
        let mut leaves = terms.subterms(roots).order;
        leaves.retain(|&term| is_leaf(terms, term));
        leaves.sort_unstable();
        Leaves(leaves)
    }

    pub fn expand(&self, terms: &Terms, root: Term, budget: &Budget) -> Limited<Fraction> {
        let subterms = terms.subterms_where(&[root], |term| !is_leaf(terms, term), budget)?;
        let mut values = Vec::<Fraction>::new();
        for &term in &subterms.order {
            let node = terms.node(term);
            let arg = |index: usize| &values[subterms.index(node.args[index])];
            let mut rest = (1..node.args.len()).map(arg);
            values.push(match (&node.op, terms.as_number(term)) {
                (_, Some(value)) => Fraction::number(value),
                (Op::Add, _) => rest.try_fold(arg(0).clone(), |sum, next| sum.add(next, budget))?,
                (Op::Mul, _) => rest.try_fold(arg(0).clone(), |all, next| all.mul(next, budget))?,
                (Op::Negate, _) => Fraction { numerator: -&arg(0).numerator, ..arg(0).clone() },
                (Op::Div, _) => arg(0).mul(&arg(1).reciprocal(budget)?, budget)?,
                (&Op::Pow(exponent), _) => (0..exponent)
                    .try_fold(Fraction::whole(Poly::one()), |all, _| all.mul(arg(0), budget))?,
                (Op::ToReal, _) => arg(0).clone(),
                _ => Fraction::whole(Poly::var(Var::new(
                    self.0.binary_search(&term).expect("a leaf"),
                ))),
            });
        }
        Ok(values.swap_remove(subterms.index(root)))
    }

    /// By degree and then by leaves, as people write it, but with a positive summand first.
    pub fn term(&self, poly: &Poly, scale: &Rational, terms: &mut Terms) -> Term {
        let mut summands = poly.terms().to_vec();
        summands.stable_sort_by_cached_key(|(monomial, _)| order(monomial));
        if let Some(first) = summands.iter().position(|summand| summand.1.is_positive()) {
            summands[..=first].rotate_right(1);
        }
        let summand = |(monomial, coefficient): (Monomial, Integer)| {
            let powers = monomial.powers().iter().rev();
            let factors =
                Vec::from_iter(powers.map(|&(var, n)| power(terms, self.0[var.index()], n)));
            product(terms, &(Rational::from(coefficient) * scale), &factors)
        };
        let summands = Vec::from_iter(summands.into_iter().map(summand));
        sum(terms, &summands)
    }
}

pub fn order(monomial: &Monomial) -> (Reverse<u32>, Vec<(Var, Reverse<u32>)>) {
    let powers = monomial.powers().iter().rev().map(|&(var, n)| (var, Reverse(n)));
    (Reverse(monomial.total_degree()), powers.collect())
}

pub fn power(terms: &mut Terms, base: Term, exponent: u32) -> Term {
    if exponent == 1 { base } else { terms.apply(Op::Pow(exponent), &[base]) }
}

pub fn sum(terms: &mut Terms, summands: &[Term]) -> Term {
    if summands.is_empty() { terms.number(0) } else { terms.apply(Op::Add, summands) }
}

pub fn product(terms: &mut Terms, weight: &Rational, factors: &[Term]) -> Term {
    let is_shown = weight.abs() != Rational::ONE || factors.is_empty();
    let all = Vec::from_iter(
        is_shown.then(|| terms.number(weight.abs())).into_iter().chain(factors.iter().copied()),
    );
    let product = terms.apply(Op::Mul, &all);
    if weight.numerator().is_negative() { terms.apply(Op::Negate, &[product]) } else { product }
}

impl Fraction {
    fn whole(numerator: Poly) -> Fraction {
        Fraction { scale: Rational::ONE, numerator, denominator: BTreeMap::new() }
    }

    fn number(value: &Rational) -> Fraction {
        let scale = Rational::new(Integer::ONE, value.denominator().clone());
        Fraction { scale, ..Fraction::whole(Poly::constant(value.numerator().clone())) }
    }

    fn add(&self, other: &Fraction, budget: &Budget) -> Limited<Fraction> {
        let mut denominator = self.denominator.clone();
        for (factor, &exponent) in &other.denominator {
            let common = denominator.entry(factor.clone()).or_default();
            *common = exponent.max(*common);
        }
        let common = self.scale.denominator().lcm(other.scale.denominator());
        let extended = |own: &Fraction| {
            let start =
                own.numerator.scale(&(own.scale.numerator() * (&common / own.scale.denominator())));
            denominator.iter().try_fold(start, |all, (factor, exponent)| {
                let missing = exponent - own.denominator.get(factor).unwrap_or(&0);
                all.mul(&factor.pow(missing, budget)?, budget)
            })
        };
        let numerator = extended(self)? + extended(other)?;
        Ok(Fraction { scale: Rational::new(Integer::ONE, common), numerator, denominator })
    }

    fn mul(&self, other: &Fraction, budget: &Budget) -> Limited<Fraction> {
        let mut denominator = self.denominator.clone();
        other.denominator.iter().for_each(|(f, n)| *denominator.entry(f.clone()).or_default() += n);
        let (scale, numerator) =
            (&self.scale * &other.scale, self.numerator.mul(&other.numerator, budget)?);
        budget.spend(scale.bits())?;
        let degrees = denominator.values().copied().chain([numerator.total_degree()]);
        if degrees.map(u64::from).sum::<u64>() > MAX_DEGREE {
            return Err(Halt::TooLarge);
        }
        Ok(Fraction { scale, numerator, denominator })
    }

    fn reciprocal(&self, budget: &Budget) -> Limited<Fraction> {
        if self.numerator.is_zero() {
            return Err(Halt::GaveUp);
        }
        let multiplied = |factors: &BTreeMap<Poly, u32>| {
            factors.iter().try_fold(Poly::one(), |all, (f, &n)| all.mul(&f.pow(n, budget)?, budget))
        };
        let denominator = BTreeMap::from_iter(self.numerator.factor(budget)?.factors);
        let content = self.numerator.div(&multiplied(&denominator)?, budget)?.constant_term();
        let constant = Fraction::number(&(Rational::from(content) * &self.scale).reciprocal());
        let numerator = multiplied(&self.denominator)?;
        Fraction { scale: Rational::ONE, numerator, denominator }.mul(&constant, budget)
    }
}
