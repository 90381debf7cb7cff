//! Refutes a case by an identity of squares and hypotheses: a Positivstellensatz certificate, written
//! with the claim on its left.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cases::{Case, Comparison, Origin};
use super::fraction::{Fraction, Leaves, order, power, product, sum};
use crate::budget::{Budget, Halt, Limited};
use crate::engine::sos::{Summand, short_refutation};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::Poly;
use crate::real::Constraint;
use crate::sort::StableSort;
use crate::term::{Op, Term, Terms};

/// An equation between rational functions, which has been multiplied out.
pub struct Identity {
    /// The formulas that make this case.
    pub case: Vec<Term>,
    pub left: Term,
    pub right: Term,
    /// The signs of the factors that are no squares.
    pub facts: Vec<Term>,
    pub conclusion: Conclusion,
}

/// What the right side shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conclusion {
    /// The sides are those of the claim.
    Equal,
    NotNegative,
    Positive,
    /// It is positive, and the left side is 0.
    Impossible,
}

/// A comparison as `term > 0`, `≥ 0` or `= 0`, where `term` is `scale` times the constraint's polynomial.
struct Fact {
    constraint: Constraint,
    scale: Rational,
    /// The positive factors that clear its denominators.
    multiplier: Vec<Term>,
}

/// Gives up if it finds no short identity. A false equation is two cases.
pub fn refute(case: &Case, terms: &mut Terms, budget: &Budget) -> Limited<Vec<Identity>> {
    let sides = Vec::from_iter(case.comparisons.iter().flat_map(|comparison| comparison.sides));
    let (leaves, mut comparisons) = (Leaves::of(terms, &sides), case.comparisons.clone());
    let goal = comparisons.iter().rposition(|comparison| comparison.origin == Origin::Denial);
    let goal = goal.map(|index| comparisons.remove(index));
    for &leaf in &leaves.0 {
        let (Op::NthRoot(degree), origin) = (terms.node(leaf).op.clone(), Origin::Assumption)
        else {
            continue;
        };
        let sides = [power(terms, leaf, degree), terms.node(leaf).args[0]];
        comparisons.push(Comparison { sides, relation: Relation::Eq, origin });
        let sides = [leaf, terms.number(0)];
        comparisons.extend((degree % 2 == 0).then_some(Comparison {
            sides,
            relation: Relation::Ge,
            origin,
        }));
    }
    comparisons.retain(|comparison| comparison.relation != Relation::Ne);
    let mut search = Search { leaves, terms, budget, case: &case.choices };
    let Some(goal) = goal else { return Ok(vec![search.run(&comparisons, None)?]) };
    let [left, right] = goal.sides;
    if !goal.relation.holds(Sign::Zero) && search.is_identity(left, right)? {
        let (case, facts) = (case.choices.clone(), Vec::new());
        return Ok(vec![Identity { case, left, right, facts, conclusion: Conclusion::Equal }]);
    }
    match goal.relation {
        Relation::Eq => Ok(vec![search.indirectly(&comparisons, goal)?]),
        Relation::Ne => [Relation::Lt, Relation::Gt]
            .into_iter()
            .map(|relation| search.either_way(&comparisons, Comparison { relation, ..goal }))
            .collect(),
        _ => Ok(vec![search.either_way(&comparisons, goal)?]),
    }
}

struct Search<'a> {
    leaves: Leaves,
    case: &'a [Term],
    terms: &'a mut Terms,
    budget: &'a Budget,
}

impl Search<'_> {
    fn difference(&mut self, left: Term, right: Term) -> Term {
        let is_zero = |term| self.terms.as_number(term).is_some_and(Rational::is_zero);
        match (is_zero(left), is_zero(right)) {
            (_, true) => left,
            (true, _) => self.terms.apply(Op::Negate, &[right]),
            _ => {
                let negated = self.terms.apply(Op::Negate, &[right]);
                self.terms.apply(Op::Add, &[left, negated])
            }
        }
    }

    fn is_identity(&mut self, left: Term, right: Term) -> Limited<bool> {
        let difference = self.difference(left, right);
        Ok(self.leaves.expand(self.terms, difference, self.budget)?.numerator.is_zero())
    }

    /// The sides, the greater first.
    fn oriented(comparison: &Comparison) -> ([Term; 2], Relation) {
        match (comparison.sides, comparison.relation) {
            ([left, right], Relation::Lt | Relation::Le) => {
                ([right, left], comparison.relation.flipped())
            }
            other => other,
        }
    }

    fn facts(&mut self, comparisons: &[Comparison]) -> Limited<Vec<Fact>> {
        let mut fractions = Vec::<(Fraction, Relation)>::new();
        for ([greater, less], relation) in comparisons.iter().map(Self::oriented) {
            let difference = self.difference(greater, less);
            fractions.push((self.leaves.expand(self.terms, difference, self.budget)?, relation));
        }
        // The denied claim is no reason for a sign, since the identity is read without it.
        let assumed =
            fractions.iter().zip(comparisons).filter(|pair| pair.1.origin != Origin::Denial);
        let signed = assumed
            .map(|pair| pair.0)
            .filter(|(f, r)| f.denominator.is_empty() && *r != Relation::Eq);
        let signed =
            Vec::from_iter(signed.map(|(fraction, _)| fraction.numerator.clone().primitive()));
        let mut facts = Vec::new();
        for (Fraction { scale, mut numerator, denominator }, relation) in fractions {
            let mut multiplier = Vec::new();
            for (mut factor, mut exponent) in denominator {
                if exponent % 2 == 1 && is_plainly_not_negative(&-&factor, &signed) {
                    (factor, numerator) = (-factor, -numerator);
                } else if exponent % 2 == 1 && !is_plainly_not_negative(&factor, &signed) {
                    (numerator, exponent) = (numerator.mul(&factor, self.budget)?, exponent + 1);
                }
                let base = self.leaves.term(&factor, &Rational::ONE, self.terms);
                multiplier.push(power(self.terms, base, exponent));
            }
            let content =
                if numerator.is_zero() { Integer::ONE } else { numerator.integer_content().abs() };
            let constraint = Constraint { poly: Arc::new(numerator.primitive()), relation };
            facts.push(Fact { constraint, scale: scale * Rational::from(content), multiplier });
        }
        Ok(facts)
    }

    fn either_way(&mut self, hypotheses: &[Comparison], goal: Comparison) -> Limited<Identity> {
        match self.run(hypotheses, Some(goal.clone())) {
            Err(Halt::GaveUp) => self.indirectly(hypotheses, goal),
            result => result,
        }
    }

    /// Takes the denial as a hypothesis, and twice, since its square may be the one positive summand.
    fn indirectly(&mut self, hypotheses: &[Comparison], goal: Comparison) -> Limited<Identity> {
        let denial = self.terms.apply(Op::Compare(goal.relation), &goal.sides);
        let copies = vec![goal.clone(); if goal.relation.is_strict() { 2 } else { 1 }];
        let mut identity = self.run(&[hypotheses, &copies].concat(), None)?;
        identity.case.push(denial);
        identity.facts.dedup();
        Ok(identity)
    }

    /// `goal` is the denial of the claim.
    fn run(&mut self, hypotheses: &[Comparison], goal: Option<Comparison>) -> Limited<Identity> {
        let premise = |c: &Comparison| Comparison { origin: Origin::Assumption, ..c.clone() };
        let mut facts =
            self.facts(&Vec::from_iter(hypotheses.iter().map(premise).chain(goal.clone())))?;
        if goal.is_some() && facts.last().is_some_and(|fact| fact.constraint.poly.is_zero()) {
            return self.run(hypotheses, None);
        }
        facts.retain(|fact| !fact.constraint.poly.is_zero());
        let constraints = Vec::from_iter(facts.iter().map(|fact| fact.constraint.clone()));
        let index = goal.as_ref().map(|_| facts.len() - 1);
        let summands = short_refutation(&constraints, index, self.budget)?.ok_or(Halt::GaveUp)?;
        let is_positive = |summand: &Summand| {
            let is_strict =
                summand.factors.iter().all(|&at| constraints[at].relation == Relation::Gt);
            summand.is_square && summand.form.is_constant() && is_strict
        };
        let is_sound = summands.iter().all(|s| !s.is_square || s.weight > Rational::ZERO);
        if !is_sound || !summands.iter().any(is_positive) {
            return Err(Halt::GaveUp);
        }

        let has_goal = |summand: &Summand| index.is_some_and(|at| summand.factors.contains(&at));
        let (mut with_goal, others): (Vec<_>, Vec<_>) = summands.into_iter().partition(has_goal);
        let conclusion = match others.iter().any(is_positive) {
            _ if with_goal.is_empty() => Conclusion::Impossible,
            true => Conclusion::Positive,
            false => Conclusion::NotNegative,
        };
        with_goal.iter_mut().for_each(|summand| summand.factors.retain(|&at| Some(at) != index));
        let mut used =
            Vec::from_iter(with_goal.iter().chain(&others).flat_map(|s| s.factors.clone()));
        let (mut left, mut scale) = (
            self.terms.number(0),
            others.first().map_or(Rational::ONE, |s| s.weight.abs().reciprocal()),
        );
        if let (Some(goal), Some(fact), Some(first)) = (&goal, facts.last(), with_goal.first()) {
            let ([denied, claimed], _) = Self::oriented(goal);
            let mut factors = Vec::new();
            if with_goal.len() > 1 || !first.factors.is_empty() || !first.form.is_constant() {
                factors.push(self.sum(&with_goal, &first.weight.reciprocal(), &constraints));
            }
            factors.extend(&fact.multiplier);
            factors.push(self.difference(claimed, denied));
            (left, scale) = (self.terms.apply(Op::Mul, &factors), &fact.scale / &first.weight);
        }
        let right = self.sum(&others, &scale, &constraints);
        if !self.is_identity(left, right)? {
            return Err(Halt::GaveUp);
        }
        used.sort_unstable();
        used.dedup();
        let fact = |index: usize| {
            let Constraint { poly, relation } = &constraints[index];
            let sides = [self.leaves.term(poly, &Rational::ONE, self.terms), self.terms.number(0)];
            self.terms.apply(Op::Compare(*relation), &sides)
        };
        let facts = used.into_iter().map(fact).collect();
        Ok(Identity { case: self.case.into(), left, right, facts, conclusion })
    }

    /// The multiples of one equation are gathered.
    fn sum(&mut self, summands: &[Summand], scale: &Rational, constraints: &[Constraint]) -> Term {
        let mut sorted = Vec::from_iter(summands);
        sorted.stable_sort_by_cached_key(|summand| {
            let mut monomials =
                Vec::from_iter(summand.form.terms().iter().map(|term| order(&term.0)));
            monomials.stable_sort();
            (!summand.is_square, summand.factors.len(), summand.factors.clone(), monomials)
        });
        let (Search { leaves, terms, .. }, one) = (self, &Rational::ONE);
        let (mut parts, mut multiples) = (Vec::new(), BTreeMap::<usize, Vec<Term>>::new());
        for Summand { weight, factors, form, is_square } in sorted {
            if !is_square {
                multiples.entry(factors[0]).or_default().push(leaves.term(
                    form,
                    &(weight * scale),
                    terms,
                ));
                continue;
            }
            let mut all = Vec::from_iter(
                factors.iter().map(|&at| leaves.term(&constraints[at].poly, one, terms)),
            );
            if let [(monomial, _)] = form.terms() {
                let square = Poly::term(monomial.mul(monomial), Integer::ONE);
                all.extend((!monomial.is_one()).then(|| leaves.term(&square, one, terms)));
            } else {
                let leading =
                    form.terms().iter().min_by_key(|term| order(&term.0)).expect("it is not 0");
                let base = leaves.term(
                    &if leading.1.is_negative() { -form } else { form.clone() },
                    one,
                    terms,
                );
                all.push(power(terms, base, 2));
            }
            parts.push(product(terms, &(weight * scale), &all));
        }
        for (index, multiplier) in multiples {
            let factors =
                [sum(terms, &multiplier), leaves.term(&constraints[index].poly, one, terms)];
            parts.push(match terms.as_number(factors[0]).cloned() {
                Some(weight) => product(terms, &weight, &factors[1..]),
                None => terms.apply(Op::Mul, &factors),
            });
        }
        sum(terms, &parts)
    }
}

/// Whether it is one of the polynomials that are known not to be negative, or has only terms that
/// are not, by the bounds among those.
fn is_plainly_not_negative(poly: &Poly, known: &[Poly]) -> bool {
    let has_bound = |var| {
        let is_bound =
            |p: &Poly| p.is_linear() && p.variables() == [var] && p.terms()[0].1.is_positive();
        known.iter().any(|p| is_bound(p) && !p.constant_term().is_positive())
    };
    known.contains(poly)
        || poly.terms().iter().all(|(monomial, coefficient)| {
            coefficient.is_positive()
                && monomial.powers().iter().all(|&(var, n)| n % 2 == 0 || has_bound(var))
        })
}
