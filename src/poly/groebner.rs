//! Gröbner bases over ℚ in the graded reverse lexicographic order, by Buchberger's algorithm (1965).
//!
//! A [`Poly`] is ordered lexicographically. Storing the partial sums of a monomial's exponents turns
//! that order into the graded reverse one, and products stay products.

use std::collections::BTreeSet;

use super::{Monomial, Poly, Var};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Rational};
use crate::sort::StableSort;

pub struct Ideal {
    vars: usize,
    basis: Vec<Member>,
    /// The graded generators that are not in the basis yet. The last comes first.
    waiting: Vec<Poly>,
    /// Pairs of members by their least common multiple, and those that are done.
    pairs: BTreeSet<(Monomial, usize, usize)>,
    done: BTreeSet<(usize, usize)>,
}

struct Member {
    /// Graded.
    poly: Poly,
    /// The exponents of its leading monomial.
    head: Vec<u32>,
    origin: Origin,
}

/// What a member is the remainder of.
enum Origin {
    Generator(Poly),
    Pair(usize, usize),
}

/// `result = scale·dividend + Σ cofactor·poly`, for polynomials of the ideal.
pub struct Combination {
    pub result: Poly,
    pub scale: Integer,
    /// Each polynomial with its cofactor.
    pub cofactors: Vec<(Poly, Poly)>,
}

/// A term of a quotient in a division, and the index of the member that it multiplies.
type Step = (usize, Monomial, Rational);

fn graded(exponents: impl IntoIterator<Item = u32>) -> Monomial {
    let mut sum = 0;
    let sums = exponents.into_iter().enumerate().map(|(i, exponent)| {
        sum += exponent;
        (Var::new(i), sum)
    });
    Monomial::from_descending(sums.collect::<Vec<_>>().into_iter().rev())
}

fn lcm(a: &[u32], b: &[u32]) -> Monomial {
    graded(a.iter().zip(b).map(|(a, b)| *a.max(b)))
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
        Ideal::generated_by(&[], vars).with(generators, budget)
    }

    /// The same, with a basis that is still to be made, by [`Self::step`].
    pub fn generated_by(generators: &[Poly], vars: usize) -> Ideal {
        let (basis, waiting, pairs, done) = Default::default();
        let mut ideal = Ideal { vars, basis, waiting, pairs, done };
        ideal.enqueue(generators);
        ideal
    }

    /// The ideal with more generators.
    pub fn with(mut self, generators: &[Poly], budget: &Budget) -> Limited<Ideal> {
        self.enqueue(generators);
        while !self.is_complete() {
            self.step(budget)?;
        }
        Ok(self)
    }

    fn enqueue(&mut self, generators: &[Poly]) {
        self.waiting.extend(Vec::from_iter(generators.iter().map(|poly| self.grade(poly))));
        self.waiting.stable_sort_by(|a, b| b.cmp(a));
    }

    /// Whether the basis is a Gröbner basis.
    pub fn is_complete(&self) -> bool {
        self.waiting.is_empty() && self.pairs.is_empty()
    }

    /// Reduces one generator or S-polynomial. It changes nothing if it is interrupted.
    pub fn step(&mut self, budget: &Budget) -> Limited<()> {
        if let Some(generator) = self.waiting.last() {
            let poly = self.reduce(generator.clone(), budget)?.0;
            let origin = Origin::Generator(self.waiting.pop().expect("the last"));
            self.insert(poly, origin);
        } else if let Some(&(ref multiple, i, j)) = self.pairs.first() {
            budget.spend(10 * self.basis.len())?;
            let (exponents, [p, q]) = (self.exponents(multiple), [i, j].map(|at| &self.basis[at]));
            let is_coprime = p.head.iter().zip(&q.head).all(|(a, b)| *a.min(b) == 0);
            let is_chained = self.basis.iter().enumerate().any(|(k, member)| {
                divides(&member.head, &exponents)
                    && [i, j].iter().all(|&e| self.done.contains(&(e.min(k), e.max(k))))
            });
            let mut poly = Poly::zero();
            if !is_coprime && !is_chained {
                poly = self.reduce(self.s_polynomial(i, j).0, budget)?.0;
            }
            self.pairs.pop_first();
            self.done.insert((i, j));
            self.insert(poly, Origin::Pair(i, j));
        }
        Ok(())
    }

    fn insert(&mut self, poly: Poly, origin: Origin) {
        let Some((lead, _)) = poly.terms().first() else { return };
        let head = self.exponents(lead);
        for (i, other) in self.basis.iter().enumerate() {
            self.pairs.insert((lcm(&head, &other.head), i, self.basis.len()));
        }
        self.basis.push(Member { poly, head, origin });
    }

    /// With the terms that multiply the two members.
    fn s_polynomial(&self, i: usize, j: usize) -> (Poly, [Step; 2]) {
        let [p, q] = [&self.basis[i], &self.basis[j]];
        let (multiple, (s, t)) =
            (lcm(&p.head, &q.head), cofactors(&p.poly.terms()[0].1, &q.poly.terms()[0].1));
        let [m, n] = [p, q].map(|member| shift(&member.poly, &multiple));
        (p.poly.mul_term(&m, &s) - q.poly.mul_term(&n, &t), [(i, m, s.into()), (j, n, (-t).into())])
    }

    /// A multiple of the remainder by the basis so far.
    pub fn normal_form(&self, poly: &Poly, budget: &Budget) -> Limited<Poly> {
        Ok(self.ungrade(&self.reduce(self.grade(poly), budget)?.0))
    }

    /// The same, with the cofactors that lead to it.
    pub fn divide(&self, poly: &Poly, budget: &Budget) -> Limited<Combination> {
        self.combination(self.grade(poly), self.basis.len(), Vec::new(), budget)
    }

    /// How some members and all that they rest on follow from the generators, the earliest first.
    /// Each result is a multiple of a member, and there is no dividend.
    pub fn derivations(
        &self,
        mut wanted: BTreeSet<Poly>,
        budget: &Budget,
    ) -> Limited<Vec<Combination>> {
        let mut all = Vec::new();
        for (index, member) in self.basis.iter().enumerate().rev() {
            if !wanted.contains(&self.ungrade(&member.poly)) {
                continue;
            }
            let (dividend, steps) = match member.origin {
                Origin::Generator(ref generator) => (generator.clone(), Vec::new()),
                Origin::Pair(i, j) => {
                    let (poly, steps) = self.s_polynomial(i, j);
                    (poly, steps.into())
                }
            };
            let mut found = self.combination(dividend, index, steps, budget)?;
            wanted.extend(found.cofactors.iter().map(|pair| pair.0.clone()));
            let scale = Poly::constant(std::mem::take(&mut found.scale));
            if let Origin::Generator(generator) = &member.origin {
                found.cofactors.push((self.ungrade(generator), scale));
            }
            all.push(found);
        }
        all.reverse();
        Ok(all)
    }

    /// Divides a graded polynomial by the first `count` members, and adds the steps to those given.
    fn combination(
        &self,
        poly: Poly,
        count: usize,
        mut steps: Vec<Step>,
        budget: &Budget,
    ) -> Limited<Combination> {
        let (rest, multiple) = self.reduce_by(poly, count, Some(&mut steps), budget)?;
        budget.spend(steps.iter().map(|step| 50 + step.2.bits()).sum())?;
        let denominators = steps.iter().map(|step| step.2.denominator());
        let scale = denominators.fold(multiple.numerator().abs(), |all, one| all.lcm(one));
        let times = |factor: &Rational| &scale / factor.denominator() * factor.numerator();
        steps.stable_sort_by_key(|step| step.0);
        let cofactors = steps.chunk_by(|a, b| a.0 == b.0).map(|run| {
            let cofactor = Poly::from_terms(run.iter().map(|(_, m, c)| (m.clone(), times(c))));
            (self.ungrade(&self.basis[run[0].0].poly), self.ungrade(&cofactor))
        });
        let result = self.ungrade(&rest).scale(&times(&multiple.reciprocal()));
        Ok(Combination { result, cofactors: cofactors.collect(), scale })
    }

    pub fn vars(&self) -> usize {
        self.vars
    }

    /// The exponents of the leading monomials of a Gröbner basis.
    pub(super) fn heads(&self) -> impl Iterator<Item = &[u32]> {
        self.basis.iter().map(|member| &member.head[..])
    }

    /// Whether the complex zeros are finitely many, or none.
    pub fn is_zero_dimensional(&self) -> bool {
        let is_power = |head: &[u32], var: usize| head[var] == head.iter().sum::<u32>();
        (0..self.vars).all(|var| self.heads().any(|head| is_power(head, var)))
    }

    pub(super) fn grade(&self, poly: &Poly) -> Poly {
        let exponents = |m: &Monomial| graded((0..self.vars).map(|i| m.degree(Var::new(i))));
        Poly::from_terms(poly.terms().iter().map(|(m, c)| (exponents(m), c.clone())))
    }

    fn ungrade(&self, poly: &Poly) -> Poly {
        let monomial = |graded: &Monomial| {
            let powers = self.exponents(graded).into_iter().enumerate().rev();
            Monomial::from_descending(powers.map(|(var, n)| (Var::new(var), n)))
        };
        Poly::from_terms(poly.terms().iter().map(|(m, c)| (monomial(m), c.clone())))
    }

    fn exponents(&self, graded: &Monomial) -> Vec<u32> {
        let mut before = 0;
        let sums = (0..self.vars).map(|i| graded.degree(Var::new(i)));
        sums.map(|sum| sum - std::mem::replace(&mut before, sum)).collect()
    }

    /// The primitive normal form of a graded polynomial, and what multiple of it that is.
    pub(super) fn reduce(&self, poly: Poly, budget: &Budget) -> Limited<(Poly, Rational)> {
        self.reduce_by(poly, self.basis.len(), None, budget)
    }

    /// By the first `count` members. The steps that it notes, added to `poly`, give the remainder.
    fn reduce_by(
        &self,
        mut poly: Poly,
        count: usize,
        mut steps: Option<&mut Vec<Step>>,
        budget: &Budget,
    ) -> Limited<(Poly, Rational)> {
        /// Steps between two removals of the content.
        const PERIOD: usize = 8;
        let shrink = |poly: Poly, scale: Integer, multiple: Rational| {
            let content = if poly.is_zero() { Integer::ONE } else { poly.integer_content() };
            (poly.primitive(), multiple * Rational::new(scale, content))
        };
        let (mut at, mut taken, mut scale, mut multiple) = (0, 0usize, Integer::ONE, Rational::ONE);
        while let Some((monomial, coefficient)) = poly.terms().get(at) {
            budget.spend(5 + count)?;
            let exponents = self.exponents(monomial);
            let divisors = (0..count).filter(|&i| divides(&self.basis[i].head, &exponents));
            let Some(index) = divisors.min_by_key(|&i| self.basis[i].poly.terms()[0].1.words())
            else {
                at += 1;
                continue;
            };
            let divisor = &self.basis[index].poly;
            let ((s, t), shift) =
                (cofactors(coefficient, &divisor.terms()[0].1), shift(divisor, monomial));
            budget.spend(combination_ticks(&poly, &s) + combination_ticks(divisor, &t))?;
            poly = poly.scale(&s) - divisor.mul_term(&shift, &t);
            (scale, taken) = (scale * s, taken + 1);
            if let Some(steps) = &mut steps {
                steps.push((index, shift, Rational::new(-t, scale.clone()) / &multiple));
            }
            if taken.is_multiple_of(PERIOD) {
                (poly, multiple) =
                    shrink(poly, std::mem::replace(&mut scale, Integer::ONE), multiple);
            }
        }
        Ok(shrink(poly, scale, multiple))
    }
}

/// The monomial that gives a polynomial this leading one.
fn shift(poly: &Poly, lead: &Monomial) -> Monomial {
    lead.exact_div(&poly.terms()[0].0).expect("a multiple")
}
