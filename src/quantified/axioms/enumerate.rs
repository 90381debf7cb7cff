//! Enumerative instantiation: the variables that no trigger has bound take the known terms in turn
//! (Reynolds, Barbosa and Fontaine, "Revisiting enumerative instantiation").

use rustc_hash::FxHashSet;

use super::ground::Quantifier;
use super::index::Index;
use super::matching::{Binding, as_value, shapes};
use crate::budget::{Budget, Limited};
use crate::sort::StableSort;
use crate::term::{Op, Sort, Term, Terms};

/// What it costs to do without a trigger.
const UNMATCHED: u32 = 2;
/// The same for an axiom that comes with patterns, or whose functions occur nowhere else.
const UNCALLED_FOR: u32 = 8;

/// Terms with their costs, the cheapest first.
type Domain = Vec<(Term, u32)>;

/// Values for all variables, with their cost: the matches, and about `limit` tuples besides.
pub fn complete(
    terms: &mut Terms,
    index: &mut Index,
    quantifier: &Quantifier,
    mut bindings: Vec<Binding>,
    limit: usize,
    budget: &Budget,
) -> Limited<Vec<(Vec<Term>, u32)>> {
    let variables = terms.node(quantifier.term).args[1..].to_vec();
    let (order, shapes) = shapes(terms, quantifier.term);
    let functions = order.iter().filter_map(|&term| match terms.node(term).op {
        Op::Apply(function) => Some(function),
        _ => None,
    });
    let unused = Vec::from_iter(functions.map(|function| index.applications(function).is_empty()));
    let is_idle = !unused.is_empty() && unused.iter().all(|&is_unused| is_unused);
    let penalty = if is_idle || !terms.patterns(quantifier.term).is_empty() {
        UNCALLED_FOR
    } else {
        UNMATCHED
    };
    bindings.push(Binding {
        values: vec![None; variables.len()],
        generation: quantifier.generation,
        penalty,
    });
    let mut domains = Vec::new();
    for &variable in &variables {
        budget.spend(20 * (index.entries().len() + order.len()))?;
        let bounds = order.iter().filter_map(|&term| {
            match (&terms.node(term).op, &terms.node(term).args[..]) {
                (Op::Compare(_), &[a, b]) if a == variable => Some(b),
                (Op::Compare(_), &[a, b]) if b == variable => Some(a),
                _ => None,
            }
        });
        let bounds = bounds.filter(|bound| shapes[bound].variables == 0).collect();
        domains.push(domain(terms, index, variable, bounds));
    }
    let (mut found, count) = (Vec::new(), bindings.len());
    for (at, Binding { values, generation, penalty }) in bindings.into_iter().enumerate() {
        let share = if at + 1 == count { limit } else { 4 + limit / count };
        let mut tuples = vec![(Vec::new(), 0)];
        for (value, domain) in values.into_iter().zip(&domains) {
            let matched = value.map(|value| [(value, 0)]);
            let options = matched.as_ref().map_or(&domain[..], |only| only);
            // The n-th cheapest tuple can be among the cheapest only with the first `share / n` options.
            let longer = tuples.iter().zip(1..).flat_map(|((start, cost), rank)| {
                let options = options.iter().take(share.div_ceil(rank));
                options.map(move |&(term, more)| ([start, &[term][..]].concat(), cost + more))
            });
            tuples = longer.collect();
            budget.spend(15 * tuples.len())?;
            tuples.stable_sort_by_key(|tuple| tuple.1);
            tuples.truncate(share);
        }
        found.extend(
            tuples.into_iter().map(|(values, cost)| (values, 1 + generation + penalty + cost)),
        );
    }
    Ok(found)
}

/// `bounds` are the ground terms that the variable is compared with.
fn domain(terms: &mut Terms, index: &mut Index, variable: Term, bounds: Vec<Term>) -> Domain {
    let sort = terms.sort(variable);
    let mut options = Vec::from_iter(index.entries().iter().map(|entry| {
        let is_constant = terms.node(entry.term).args.is_empty();
        (entry.term, entry.generation + u32::from(!is_constant && !index.is_argument(entry)))
    }));
    match sort {
        Sort::Bool => {
            return [true, false].map(|truth| (terms.apply(Op::Truth(truth), &[]), 0)).into();
        }
        // No sort is empty, and the variable itself is as good a name for an element as any.
        Sort::Declared(_) => options.push((variable, 3)),
        Sort::Real | Sort::Int => {
            let [zero, one, minus_one] = [0, 1, -1].map(|value| terms.integer(value));
            let is_given = |option: &&(Term, u32)| {
                option.1 == 0 && matches!(terms.sort(option.0), Sort::Real | Sort::Int)
            };
            let given = Vec::from_iter(options.iter().filter(is_given).map(|option| option.0));
            options.extend([(zero, 0), (one, 1), (minus_one, 2)]);
            options.extend(given.into_iter().map(|term| (terms.apply(Op::Negate, &[term]), 2)));
            for bound in bounds {
                options.push((bound, 0));
                options
                    .extend([one, minus_one].map(|step| (terms.apply(Op::Add, &[bound, step]), 1)));
            }
        }
    }
    options.stable_sort_by_key(|option| option.1);
    let mut seen = FxHashSet::default();
    let options = options.into_iter().filter_map(|(term, cost)| {
        let value = as_value(terms, term, sort)?;
        seen.insert(index.fingerprint(terms, value)).then_some((value, cost))
    });
    options.collect()
}
