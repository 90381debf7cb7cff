//! What a model makes of a quantifier.
//!
//! With each function replaced by its table and each constant by its value, a quantifier is a
//! sentence of arithmetic. A declared sort is then the finite set of the values that occur.

use rustc_hash::FxHashMap;

use super::{Verdict, decide};
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Rational, Relation};
use crate::quantified::{check, needs_a_universal};
use crate::real::Algebraic;
use crate::solver::{Answer, Solver};
use crate::term::enclose::is_transcendental;
use crate::term::{Assignment, Op, Partial, Sort, Term, Terms, Value};
use crate::theory::Context;

/// Alternating quantifiers over the integers nest one search in another, up to this depth.
const MAX_DEPTH: usize = 3;

/// Whether an `exists` holds in a model.
pub fn truth(
    terms: &mut Terms,
    quantifier: Term,
    model: &Assignment,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    Ok(witness(terms, quantifier, model, 0, cx, budget)?.is_some())
}

/// Values at which the body of an `exists` holds in a model.
pub fn witness(
    terms: &mut Terms,
    quantifier: Term,
    model: &Assignment,
    depth: usize,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Vec<Value>>> {
    let mark = terms.mark();
    let mut search = || {
        let sentence = interpreted(terms, quantifier, Vec::new(), model, budget)?;
        let args = terms.node(sentence).args.clone();
        let mut solver = Solver::new(cx.settings.clone());
        let found = if terms.theory(&args[..1]).is_some() && needs_a_universal(terms, &args[..1]) {
            if depth == MAX_DEPTH {
                return Err(Halt::GaveUp);
            }
            match decide(terms, &args[..1], depth + 1, cx, budget)? {
                Verdict::Model(model, _) => model,
                Verdict::Instances(_) | Verdict::RealRefutation => return Ok(None),
            }
        } else {
            match check(&mut solver, None, terms, &args[..1], budget) {
                Answer::Sat => solver.model().expect("the answer was sat").clone(),
                Answer::Unsat => return Ok(None),
                Answer::Unknown(_) => return budget.poll().and(Err(Halt::GaveUp)),
            }
        };
        // What is chosen for an elementary function outside its domain may not be the model's choice.
        if is_transcendental(terms, &args[..1]) {
            return Err(Halt::GaveUp);
        }
        found.values(terms, &args[1..], budget).map(Some)
    };
    let values = search();
    terms.forget_since(mark);
    values
}

pub fn constant(
    terms: &mut Terms,
    value: &Algebraic,
    sort: Sort,
    budget: &Budget,
) -> Limited<Term> {
    let value = value.simplified(budget)?;
    Ok(match (sort, value.as_rational()) {
        (Sort::Bool, _) => {
            terms.apply(Op::Truth(value.compare_rational(&Rational::ZERO, budget)?.is_gt()), &[])
        }
        (Sort::Int, _) => terms.integer(value.floor(budget)?.0),
        (_, Some(value)) => terms.number(value.clone()),
        (_, None) => {
            terms.apply(Op::Root(value.minimal_polynomial(budget)?, value.root_index(budget)?), &[])
        }
    })
}

/// The term in pure arithmetic, as the model makes it. The `parameters` get their given images.
pub fn interpreted(
    terms: &mut Terms,
    term: Term,
    parameters: Vec<(Term, Term)>,
    model: &Assignment,
    budget: &Budget,
) -> Limited<Term> {
    let mut images = FxHashMap::from_iter(parameters);
    let order = terms.subterms_within(&[term], budget)?.order;
    // A Skolem constant may be free in one place and bound in another. Binding gives it a new image.
    let free = Vec::from_iter(
        order
            .into_iter()
            .filter(|t| matches!(terms.node(*t).op, Op::Variable(..)) && !images.contains_key(t)),
    );
    for (&variable, value) in free.iter().zip(model.values(terms, &free, budget)?) {
        let image = match value {
            Value::Bool(truth) => terms.apply(Op::Truth(truth), &[]),
            Value::Real(value) => constant(terms, &value, terms.sort(variable), budget)?,
        };
        images.insert(variable, image);
    }
    terms.substitute_by(term, images, |terms, op, args| {
        budget.spend(30)?;
        let (function, side, is_chosen) = match op {
            Op::Apply(function) => {
                return table(
                    terms,
                    model,
                    Partial::Declared(function),
                    args,
                    terms.signature(function).result,
                    budget,
                );
            }
            Op::Exists => return over_numbers(terms, args, model, budget),
            Op::Div => (Partial::Division, 1, Relation::Eq),
            Op::IntDiv => (Partial::IntDiv, 1, Relation::Eq),
            Op::Mod => (Partial::Mod, 1, Relation::Eq),
            Op::NthRoot(degree) if degree % 2 == 0 => (Partial::Root(degree), 0, Relation::Lt),
            _ => return Ok(terms.apply(op, args)),
        };
        let (regular, zero) = (terms.apply(op, args), terms.integer(0));
        if terms.as_number(args[side]).is_some_and(|value| !is_chosen.holds(value.sign())) {
            return Ok(regular);
        }
        let chosen = table(terms, model, function, &args[..1], terms.sort(regular), budget)?;
        let is_chosen = terms.apply(Op::Compare(is_chosen), &[args[side], zero]);
        Ok(terms.apply(Op::Ite, &[is_chosen, chosen, regular]))
    })
}

/// An `exists` with reals in the place of its variables of declared sorts, which range over the elements.
fn over_numbers(
    terms: &mut Terms,
    args: &[Term],
    model: &Assignment,
    budget: &Budget,
) -> Limited<Term> {
    let (mut args, mut renamed, mut parts) = (args.to_vec(), Vec::new(), Vec::new());
    for variable in &mut args[1..] {
        let sort @ Sort::Declared(_) = terms.sort(*variable) else { continue };
        let (number, mut cases) = (terms.variable(Sort::Real), Vec::new());
        for element in model.universe(terms, sort, budget)? {
            let element = constant(terms, &element, sort, budget)?;
            cases.push(terms.apply(Op::Compare(Relation::Eq), &[number, element]));
        }
        parts.push(terms.apply(Op::Or, &cases));
        renamed.push((std::mem::replace(variable, number), number));
    }
    parts.push(if renamed.is_empty() { args[0] } else { terms.substitute(args[0], renamed) });
    args[0] = terms.apply(Op::And, &parts);
    Ok(terms.apply(Op::Exists, &args))
}

/// A function's table at some arguments, as a nest of `ite`.
fn table(
    terms: &mut Terms,
    model: &Assignment,
    function: Partial,
    args: &[Term],
    sort: Sort,
    budget: &Budget,
) -> Limited<Term> {
    let Some(table) = model.tables.get(&function) else {
        return constant(terms, &Algebraic::ZERO, sort, budget);
    };
    let [zero, one] = [0, 1].map(|value| terms.integer(value));
    let as_number = |&arg: &Term| {
        if terms.sort(arg) == Sort::Bool { terms.apply(Op::Ite, &[arg, one, zero]) } else { arg }
    };
    let args = Vec::from_iter(args.iter().map(as_number));
    let (numerator, denominator) = table.default_value();
    let mut summands = vec![zero];
    for (monomial, coefficient) in numerator.terms() {
        let mut factors = vec![terms.integer(coefficient.clone())];
        factors.extend(
            monomial.powers().iter().map(|&(var, n)| terms.apply(Op::Pow(n), &[args[var.index()]])),
        );
        summands.push(terms.apply(Op::Mul, &factors));
    }
    let mut value = terms.apply(Op::Add, &summands);
    if !denominator.is_one() {
        let denominator = terms.integer(denominator.clone());
        value = terms.apply(Op::Div, &[value, denominator]);
    }
    value = match sort {
        Sort::Bool => terms.apply(Op::Compare(Relation::Gt), &[value, zero]),
        Sort::Int if terms.sort(value) != Sort::Int => terms.apply(Op::Floor, &[value]),
        _ => value,
    };
    for (arguments, result) in table.entries() {
        budget.spend(60 * args.len())?;
        let mut equations = Vec::new();
        for (&arg, listed) in args.iter().zip(arguments) {
            let listed = constant(terms, listed, Sort::Real, budget)?;
            equations.push(terms.apply(Op::Compare(Relation::Eq), &[arg, listed]));
        }
        let (is_listed, result) =
            (terms.apply(Op::And, &equations), constant(terms, result, sort, budget)?);
        value = terms.apply(Op::Ite, &[is_listed, result, value]);
    }
    Ok(value)
}
