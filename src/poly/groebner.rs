//! Gröbner bases over ℚ in the graded reverse lexicographic order, by Buchberger's algorithm (1965).
//!
//! A [`Poly`] is ordered lexicographically. Storing the partial sums of a monomial's exponents turns
//! that order into the graded reverse one, and products stay products.

use std::collections::BTreeSet;

use super::{Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};

pub struct Ideal {
    vars: usize,
    /// Graded polynomials, each with the exponents of its leading monomial.
    basis: Vec<(Poly, Vec<u32>)>,
}

fn graded(exponents: impl IntoIterator<Item = u32>) -> Monomial {
    let mut sum = 0;
    let sums = exponents.into_iter().enumerate().map(|(i, exponent)| {
        sum += exponent;
        (Var::new(i), sum)
    });
    Monomial::from_descending(sums.collect::<Vec<_>>().into_iter().rev())
}

fn divides(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// Coprime `(s, t)` with `s·a = t·b`.
pub(super) fn cofactors(a: &Integer, b: &Integer) -> (Integer, Integer) {
    let common = a.gcd(b);
    (b / &common, a / &common)
}

/// The ticks that scaling a polynomial and adding a multiple of another cost.
pub(super) fn combination_ticks(poly: &Poly, factor: &Integer) -> usize {
    let words = poly.terms().first().map_or(1, |term| term.1.words());
    poly.terms().len() * (8 + 2 * Integer::product_ticks(words, factor.words()))
}

impl Ideal {
    /// The ideal of polynomials in the variables `0..vars`.
    pub fn new(generators: &[Poly], vars: usize, budget: &Budget) -> Limited<Ideal> {
        let mut ideal = Ideal { vars, basis: Vec::new() };
        // Pairs by their least common multiple, and those that are done.
        let (mut pairs, mut done) = (BTreeSet::new(), BTreeSet::new());
        let mut fresh: Vec<_> = generators.iter().map(|poly| ideal.grade(poly)).collect();
        fresh.sort_by(|a, b| b.cmp(a));
        loop {
            while let Some(poly) = fresh.pop() {
                let poly = ideal.reduce(poly, budget)?.0;
                let Some((lead, _)) = poly.terms().first() else { continue };
                let head = ideal.exponents(lead);
                for (i, (_, other)) in ideal.basis.iter().enumerate() {
                    let multiple = graded(head.iter().zip(other).map(|(a, b)| *a.max(b)));
                    pairs.insert((multiple, i, ideal.basis.len()));
                }
                ideal.basis.push((poly, head));
            }
            let Some((multiple, i, j)) = pairs.pop_first() else { return Ok(ideal) };
            budget.spend(10 * ideal.basis.len())?;
            let [(p, p_head), (q, q_head)] = [&ideal.basis[i], &ideal.basis[j]];
            let exponents = ideal.exponents(&multiple);
            let is_coprime = p_head.iter().zip(q_head).all(|(a, b)| *a.min(b) == 0);
            let is_chained = ideal.basis.iter().enumerate().any(|(k, (_, head))| {
                divides(head, &exponents)
                    && [i, j].iter().all(|&e| done.contains(&(e.min(k), e.max(k))))
            });
            done.insert((i, j));
            if !is_coprime && !is_chained {
                let (s, t) = cofactors(&p.terms()[0].1, &q.terms()[0].1);
                fresh.push(lifted(p, &multiple, &s) - lifted(q, &multiple, &t));
            }
        }
    }

    pub fn vars(&self) -> usize {
        self.vars
    }

    /// The exponents of the leading monomials of a Gröbner basis.
    pub(super) fn heads(&self) -> impl Iterator<Item = &[u32]> {
        self.basis.iter().map(|member| &member.1[..])
    }

    /// Whether the complex zeros are finitely many, or none.
    pub fn is_zero_dimensional(&self) -> bool {
        let is_power = |head: &[u32], var: usize| head[var] == head.iter().sum::<u32>();
        (0..self.vars).all(|var| self.basis.iter().any(|(_, head)| is_power(head, var)))
    }

    pub(super) fn grade(&self, poly: &Poly) -> Poly {
        let exponents = |m: &Monomial| graded((0..self.vars).map(|i| m.degree(Var::new(i))));
        Poly::from_terms(poly.terms().iter().map(|(m, c)| (exponents(m), c.clone())))
    }

    fn exponents(&self, graded: &Monomial) -> Vec<u32> {
        let mut before = 0;
        let sums = (0..self.vars).map(|i| graded.degree(Var::new(i)));
        sums.map(|sum| sum - std::mem::replace(&mut before, sum)).collect()
    }

    /// The primitive normal form of a graded polynomial, and what multiple of it that is.
    pub(super) fn reduce(&self, mut poly: Poly, budget: &Budget) -> Limited<(Poly, Rational)> {
        /// Steps between two removals of the content.
        const PERIOD: usize = 8;
        let (mut at, mut steps, mut multiple) = (0, 0usize, Rational::ONE);
        let mut shrink = |poly: Poly, scale: Integer| {
            if !poly.is_zero() {
                multiple = &multiple * Rational::new(scale, poly.integer_content());
            }
            poly.primitive()
        };
        let mut scale = Integer::ONE;
        while let Some((monomial, coefficient)) = poly.terms().get(at) {
            budget.spend(5 + self.basis.len())?;
            let exponents = self.exponents(monomial);
            let divisors = self.basis.iter().filter(|(_, head)| divides(head, &exponents));
            let Some((divisor, _)) = divisors.min_by_key(|(p, _)| p.terms()[0].1.words()) else {
                at += 1;
                continue;
            };
            let (s, t) = cofactors(coefficient, &divisor.terms()[0].1);
            budget.spend(combination_ticks(&poly, &s) + combination_ticks(divisor, &t))?;
            poly = poly.scale(&s) - lifted(divisor, monomial, &t);
            (scale, steps) = (scale * s, steps + 1);
            if steps.is_multiple_of(PERIOD) {
                poly = shrink(poly, std::mem::replace(&mut scale, Integer::ONE));
            }
        }
        Ok((shrink(poly, scale), multiple))
    }
}

/// `factor·poly`, times the monomial that gives it this leading one.
fn lifted(poly: &Poly, lead: &Monomial, factor: &Integer) -> Poly {
    poly.mul_term(&lead.exact_div(&poly.terms()[0].0).expect("a multiple"), factor)
}
