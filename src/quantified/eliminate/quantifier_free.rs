//! The result of an elimination: a formula over comparisons of irreducible polynomials.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limited};
use crate::number::{Integer, Relation, Sign};
use crate::poly::{Monomial, Poly};
use crate::quantified::formula::{Formula, Formulas, View};
use crate::sort::StableSort;
use crate::term::{Op, Sort, Term, Terms};
use crate::theory::Context;

/// A formula with more atoms than this, written out, is no result.
pub const MAX_SIZE: (usize, usize) = (200_000, 0);

/// A formula with no quantifier, over the variables of some terms.
pub struct QuantifierFree {
    formulas: Rc<Formulas>,
    root: Formula,
    /// The variables from this one on stand for the Boolean ones.
    reals: usize,
}

/// The top of a quantifier-free formula, with what has been made of its parts.
pub enum Part<T> {
    Truth(bool),
    /// A Boolean variable by its number, and the value that it must have.
    Boolean(u32, bool),
    /// A sum compared with 0. The terms are in the order in which people write them, by descending
    /// degree, and the first is positive.
    Compare(Vec<(Monomial, Integer)>, Relation),
    And(Vec<T>),
    Or(Vec<T>),
}

impl QuantifierFree {
    pub(super) fn new(formulas: Rc<Formulas>, root: Formula, reals: usize) -> QuantifierFree {
        debug_assert!(!formulas.is_quantified(root));
        QuantifierFree { formulas, root, reals }
    }

    /// Written out, with no sharing.
    pub fn atoms(&self) -> usize {
        size(&self.formulas, self.root).0
    }

    /// Builds something from the bottom up. Short parts come before long ones.
    pub fn fold<T: Clone>(&self, mut build: impl FnMut(Part<T>) -> T) -> T {
        let (sizes, mut built) = (sizes(&self.formulas, self.root), FxHashMap::<_, T>::default());
        for formula in self.formulas.subformulas(self.root) {
            let sorted = |mut parts: Vec<Formula>| {
                parts.stable_sort_by_key(|part| (sizes[part], self.formulas.free(*part)));
                parts.iter().map(|part| built[part].clone()).collect()
            };
            let part = match self.formulas.view(formula) {
                View::Atom(atom) => self.atom(&atom.poly, atom.relation),
                View::And(parts) if parts.is_empty() => Part::Truth(true),
                View::Or(parts) if parts.is_empty() => Part::Truth(false),
                View::And(parts) => Part::And(sorted(parts)),
                View::Or(parts) => Part::Or(sorted(parts)),
                View::Exists(..) | View::Forall(..) => unreachable!("there is no quantifier"),
            };
            built.insert(formula, build(part));
        }
        built.remove(&self.root).expect("the root is a subformula")
    }

    /// The same formula among the terms that it came from.
    pub fn to_term(&self, terms: &mut Terms) -> Term {
        self.fold(|part| match part {
            Part::Truth(truth) => terms.apply(Op::Truth(truth), &[]),
            Part::Boolean(index, truth) => {
                let variable = terms.apply(Op::Variable(Sort::Bool, index), &[]);
                if truth { variable } else { terms.not(variable) }
            }
            Part::Compare(sum, relation) => compare(terms, &sum, relation),
            Part::And(parts) => terms.apply(Op::And, &parts),
            Part::Or(parts) => terms.apply(Op::Or, &parts),
        })
    }

    /// As a person would write it, such as `a != 0 and (b > 0 or b^2 - 4*a*c >= 0)`.
    pub fn to_infix(&self, name: impl Fn(Sort, u32) -> String) -> String {
        // Each text comes with whether it needs brackets inside another.
        let joined = |parts: Vec<(String, bool)>, joint| {
            let texts = parts
                .into_iter()
                .map(|(text, is_open)| if is_open { format!("({text})") } else { text });
            (Vec::from_iter(texts).join(joint), true)
        };
        let (text, _) = self.fold(|part| match part {
            Part::Truth(truth) => (truth.to_string(), false),
            Part::Boolean(index, true) => (name(Sort::Bool, index), false),
            Part::Boolean(index, false) => (format!("not {}", name(Sort::Bool, index)), false),
            Part::Compare(sum, relation) => {
                let terms = sum.into_iter().map(|(monomial, coefficient)| {
                    let term = Poly::term(monomial, coefficient.abs());
                    let sign = if coefficient.is_negative() { " - " } else { " + " };
                    sign.to_string() + &term.to_infix(|var| name(Sort::Real, var.0))
                });
                (format!("{} {relation} 0", &String::from_iter(terms)[3..]), false)
            }
            Part::And(parts) => joined(parts, " and "),
            Part::Or(parts) => joined(parts, " or "),
        });
        text
    }

    fn atom<T>(&self, poly: &Poly, relation: Relation) -> Part<T> {
        let var = *poly.variables().last().expect("not a constant");
        if let Some(index) = var.index().checked_sub(self.reals) {
            assert_eq!(*poly, Poly::var(var), "a Boolean variable is in no other polynomial");
            return match [Sign::Zero, Sign::Positive].map(|sign| relation.holds(sign)) {
                [if_false, if_true] if if_false == if_true => Part::Truth(if_true),
                [_, if_true] => Part::Boolean(index as u32, if_true),
            };
        }
        let mut terms = poly.terms().to_vec();
        terms.stable_sort_by_cached_key(|(monomial, _)| {
            let powers = monomial.powers().iter().rev().map(|&(var, n)| (var, Reverse(n)));
            (Reverse(monomial.total_degree()), Vec::from_iter(powers))
        });
        if !terms[0].1.is_negative() {
            return Part::Compare(terms, relation);
        }
        Part::Compare(terms.into_iter().map(|(m, c)| (m, -c)).collect(), relation.flipped())
    }
}

/// A sum over the real variables of the terms.
fn sum(terms: &mut Terms, summands: &[(Monomial, Integer)]) -> Term {
    let mut products = Vec::new();
    for (monomial, coefficient) in summands {
        let is_shown = !coefficient.is_one() || monomial.is_one();
        let mut factors = Vec::from_iter(is_shown.then(|| terms.number(coefficient.clone())));
        for &(var, exponent) in monomial.powers().iter().rev() {
            let base = terms.apply(Op::Variable(Sort::Real, var.0), &[]);
            factors.push(if exponent > 1 { terms.apply(Op::Pow(exponent), &[base]) } else { base });
        }
        products.push(terms.apply(Op::Mul, &factors));
    }
    if products.is_empty() { terms.number(0) } else { terms.apply(Op::Add, &products) }
}

/// That sum compared with 0.
fn compare(terms: &mut Terms, summands: &[(Monomial, Integer)], relation: Relation) -> Term {
    let sides = [sum(terms, summands), terms.number(0)];
    if relation == Relation::Ne {
        let equation = terms.apply(Op::Compare(Relation::Eq), &sides);
        return terms.not(equation);
    }
    terms.apply(Op::Compare(relation), &sides)
}

/// The atoms of a formula as it is written out, and their terms.
pub fn size(formulas: &Formulas, root: Formula) -> (usize, usize) {
    sizes(formulas, root)[&root]
}

fn sizes(formulas: &Formulas, root: Formula) -> FxHashMap<Formula, (usize, usize)> {
    let mut sizes = FxHashMap::<_, (usize, usize)>::default();
    for formula in formulas.subformulas(root) {
        let size = match formulas.view(formula) {
            View::Atom(atom) => (1, atom.poly.terms().len()),
            View::And(parts) | View::Or(parts) => {
                parts.iter().fold((0usize, 0usize), |sum, part| {
                    (sum.0.saturating_add(sizes[part].0), sum.1.saturating_add(sizes[part].1))
                })
            }
            View::Exists(_, body) | View::Forall(_, body) => sizes[&body],
        };
        sizes.insert(formula, size);
    }
    sizes
}

/// The formula with each product compared by the signs of its factors.
pub fn irreducible(
    formula: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Formula> {
    let (free, store) = (formulas.free(formula).to_vec(), &mut cx.cells.store);
    formulas.replace(formula, &free, budget, |formulas, atom| {
        let id = store.intern(atom.poly);
        // The sides of 0 on which the product of the odd powers lies, and the zeros of the others.
        let (mut negative, mut positive, mut zeros) = (Formula::FALSE, Formula::TRUE, Vec::new());
        let is_weak = !atom.relation.is_strict();
        for &(factor, power) in &store.factors(id, budget)?.factors {
            let mut compare = |relation| formulas.compare(Poly::clone(store.get(factor)), relation);
            if power % 2 == 0 || atom.relation == atom.relation.flipped() {
                zeros.push(compare(Relation::Eq));
                continue;
            }
            let signs =
                if is_weak { [Relation::Le, Relation::Ge] } else { [Relation::Lt, Relation::Gt] };
            let [below, above] = signs.map(compare);
            [negative, positive] =
                [[negative, positive], [positive, negative]].map(|[same, other]| {
                    let cases = [formulas.and([same, above]), formulas.and([other, below])];
                    formulas.or(cases)
                });
        }
        let sides = [(Sign::Negative, negative), (Sign::Positive, positive)];
        let signed =
            formulas.or(sides.iter().filter(|side| atom.relation.holds(side.0)).map(|side| side.1));
        let zero = formulas.or(zeros);
        Ok(if is_weak { formulas.or([signed, zero]) } else { formulas.and([signed, !zero]) })
    })
}
