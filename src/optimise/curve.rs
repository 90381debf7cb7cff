//! A curve through a model, along which the objective may have a limit (the curve selection lemma).
//!
//! A coordinate that is very near to a simple number moves towards it, and a huge one away from 0,
//! all with one parameter. Few variables are left, so cells are cheap, and what the objective reaches
//! on the curve it reaches in the whole problem. Integers keep their values.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Limited};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::term::{Assignment, Op, Sort, Term, Terms};

/// A distance below the inverse of this counts as small, and a size beyond it as huge.
const EXTREME: i32 = 10_000;

/// The constraints and then the objective on the curve. `None` if that changes nothing.
pub fn restricted(
    conjuncts: &[Term],
    model: &Assignment,
    terms: &mut Terms,
    budget: &Budget,
) -> Limited<Option<Vec<Term>>> {
    let parts = terms.subterms(conjuncts).order;
    budget.spend(20 * parts.len())?;
    // A variable that an equation or a quantifier gives must stay free.
    let nodes = parts.iter().map(|&part| terms.node(part));
    let giving = nodes.filter(|node| matches!(node.op, Op::Compare(Relation::Eq) | Op::Exists));
    let given = FxHashSet::from_iter(giving.flat_map(|node| node.args.iter().copied()));
    let is_quantified = parts.iter().any(|&part| terms.node(part).op == Op::Exists);
    let (parameter, mut images) = (terms.variable(Sort::Real), Vec::new());
    for &part in parts.iter().filter(|_| !is_quantified) {
        let Op::Variable(sort @ (Sort::Real | Sort::Int), index) = terms.node(part).op else {
            continue;
        };
        let Some(value) =
            model.reals.get(Var(index)).map_or(Some(&Rational::ZERO), |own| own.as_rational())
        else {
            continue;
        };
        let radius = Rational::new(1, EXTREME);
        let limit = Rational::simplest_between(Some(&(value - &radius)), Some(&(value + &radius)));
        let (op, offset, factor) = match sort {
            Sort::Int => (Op::Mul, value.clone(), Rational::ZERO),
            _ if given.contains(&part) => continue,
            _ if value.abs() > EXTREME.into() => (Op::Div, Rational::ZERO, value.clone()),
            _ if limit != *value && limit.denominator().bits() <= 4 => {
                (Op::Mul, limit.clone(), value - &limit)
            }
            _ => continue,
        };
        let image = match factor.is_zero() {
            true => terms.integer(offset.floor()),
            false => {
                let [offset, factor] = [offset, factor].map(|number| terms.number(number));
                let moving = terms.apply(op, &[factor, parameter]);
                terms.apply(Op::Add, &[offset, moving])
            }
        };
        images.push((part, image));
    }
    let zero = terms.number(0);
    let mut all = vec![terms.apply(Op::Compare(Relation::Gt), &[parameter, zero])];
    for &conjunct in conjuncts.iter().filter(|_| !images.is_empty()) {
        budget.spend(10 * images.len())?;
        all.push(terms.substitute(conjunct, images.iter().copied()));
    }
    Ok((!images.is_empty() && terms.theory(&all).is_none()).then_some(all))
}
