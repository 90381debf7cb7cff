//! A model that is easy to check by hand.

use rustc_hash::FxHashSet;

use crate::budget::{Budget, Halt, Limited};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::quantified;
use crate::real::closed_form;
use crate::solver::{Answer, Solver};
use crate::term::{Assignment, Estimate, Op, Sort, Term, Terms};

/// Numerators and denominators, the simplest first.
#[rustfmt::skip]
const SIMPLE: [(i64, i64); 19] = [
    (0, 1), (1, 1), (-1, 1), (2, 1), (-2, 1), (3, 1), (-3, 1), (1, 2), (-1, 2), (4, 1), (-4, 1), (5, 1),
    (-5, 1), (3, 2), (-3, 2), (1, 3), (-1, 3), (2, 3), (1, 4),
];
const MAX_POINTS: usize = 20_000;
/// The work for all points of the grid, for all checks after that, and for one of those.
const GRID_TICKS: u64 = 10_000_000;
const FIXING_TICKS: u64 = 50_000_000;
const CHECK_TICKS: u64 = 3_000_000;
const DIGITS: usize = 10;

pub struct Coordinate {
    pub variable: Term,
    /// A constant. There is none if the value is only enclosed.
    pub exact: Option<Term>,
    /// For a number that is not rational.
    pub decimal: Option<String>,
    /// For such a number that is short in radicals.
    pub closed_form: Option<String>,
}

/// For assertions of which the solver has just found a model.
pub fn simplest(
    assertions: &[Term],
    is_typed: bool,
    solver: &mut Solver,
    terms: &mut Terms,
    budget: &Budget,
) -> Limited<Vec<Coordinate>> {
    let mut variables = terms.subterms(assertions).order;
    let quantifiers = variables.iter().map(|&term| terms.node(term)).filter(|n| n.op == Op::Exists);
    let bound = FxHashSet::from_iter(quantifiers.flat_map(|node| node.args[1..].to_vec()));
    variables.retain(|t| matches!(terms.node(*t).op, Op::Variable(..)) && !bound.contains(t));
    variables.sort_unstable();
    let mut model = solver.model().expect("the answer was sat").clone();
    let grid = || on_the_grid(assertions, &variables, is_typed, terms, budget);
    match budget.slice(GRID_TICKS, || if bound.is_empty() { grid() } else { Err(Halt::GaveUp) }) {
        Ok(simple) => model = simple,
        Err(_) => {
            _ = budget.slice(FIXING_TICKS, || {
                fix(assertions, &variables, &mut model, solver, terms, budget)
            })
        }
    }
    // The answer is known, so a limit that has just been reached must not lose it.
    let budget = &Budget::unlimited();
    variables.into_iter().map(|variable| coordinate(variable, &model, terms, budget)).collect()
}

fn coordinate(
    variable: Term,
    model: &Assignment,
    terms: &mut Terms,
    budget: &Budget,
) -> Limited<Coordinate> {
    let estimate = model.estimate(terms, variable, 64, budget)?;
    let closed_form = match &estimate {
        Estimate::Exact(value) => budget.attempt(CHECK_TICKS, || closed_form(value, budget))?,
        _ => None,
    };
    let exact = match estimate {
        Estimate::Bool(truth) => Some(terms.apply(Op::Truth(truth), &[])),
        Estimate::Exact(value) => Some(match value.simplified(budget)?.as_rational() {
            Some(value) => terms.number(value.clone()),
            None => terms
                .apply(Op::Root(value.minimal_polynomial(budget)?, value.root_index(budget)?), &[]),
        }),
        Estimate::Between(_) => None,
    };
    let is_irrational = exact.is_none_or(|term| matches!(terms.node(term).op, Op::Root(..)));
    let decimal =
        is_irrational.then(|| model.decimal(terms, variable, DIGITS, budget)).transpose()?;
    Ok(Coordinate {
        variable,
        exact,
        decimal,
        closed_form: closed_form.flatten().filter(|_| is_irrational),
    })
}

/// Evaluates at simple numbers, by the sum of their indices.
fn on_the_grid(
    assertions: &[Term],
    variables: &[Term],
    is_typed: bool,
    terms: &Terms,
    budget: &Budget,
) -> Limited<Assignment> {
    let mut indices = vec![0; variables.len()];
    let booleans = vec![false; terms.variable_count(Sort::Bool)];
    for _ in 0..MAX_POINTS {
        let (mut model, mut fits) =
            (Assignment { booleans: booleans.clone(), ..Default::default() }, true);
        for (&variable, &index) in variables.iter().zip(&indices) {
            match (&terms.node(variable).op, SIMPLE.get(index)) {
                (&Op::Variable(Sort::Bool, number), _) if index < 2 => {
                    model.booleans[number as usize] = index == 1
                }
                (&Op::Variable(sort, number), Some(&(n, d)))
                    if sort == Sort::Real || (sort == Sort::Int && d == 1) =>
                {
                    model.reals.set(Var(number), Rational::new(n, d));
                }
                _ => fits = false,
            }
        }
        if fits
            && model
                .check(terms, assertions, budget)?
                .is_some_and(|read| is_typed || read.is_empty())
        {
            return Ok(model);
        }
        // The next composition of the same sum, or the first of the next.
        let first = indices
            .iter()
            .position(|&index| index > 0)
            .unwrap_or(variables.len().saturating_sub(1));
        let moved = indices.get_mut(first).map(std::mem::take).ok_or(Halt::GaveUp)?;
        match indices.get_mut(first + 1) {
            Some(next) => (*next, indices[0]) = (*next + 1, moved - 1),
            None => indices[0] = moved + 1,
        }
    }
    Err(Halt::GaveUp)
}

/// Gives each number in turn the simplest value with which the solver still finds a model.
fn fix(
    assertions: &[Term],
    variables: &[Term],
    model: &mut Assignment,
    solver: &mut Solver,
    terms: &mut Terms,
    budget: &Budget,
) -> Limited<()> {
    let mut assertions = assertions.to_vec();
    for &variable in variables {
        let Op::Variable(Sort::Real | Sort::Int, number) = terms.node(variable).op else {
            continue;
        };
        let current = model.reals.get(Var(number)).map_or(Ok(0.0), |value| value.to_f64(budget))?;
        let near = [0.6, 0.06, 6e-3, 6e-4, 6e-6].into_iter().filter_map(|distance| {
            let [low, high] = [current - distance, current + distance].map(Rational::from_f64);
            let (low, high) = low.zip(high).filter(|(low, high)| low < high)?;
            Some(Rational::simplest_between(Some(&low), Some(&high)))
        });
        for value in SIMPLE[..5].iter().map(|&(n, d)| Rational::new(n, d)).chain(near) {
            let sides = [variable, terms.number(value)];
            assertions.push(terms.apply(Op::Compare(Relation::Eq), &sides));
            let check = || quantified::check(solver, None, terms, &assertions, budget);
            if budget.slice(CHECK_TICKS, check) == Answer::Sat {
                *model = solver.model().expect("the answer was sat").clone();
                break;
            }
            assertions.pop();
            budget.poll()?;
        }
    }
    Ok(())
}
