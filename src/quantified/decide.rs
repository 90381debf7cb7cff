//! Deciding assertions that need a universal quantifier, their cores, and the values of terms.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry::Vacant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::axioms::{self, Verdict};
use super::formula::Formulas;
use super::satisfy::{holds_at, satisfy};
use super::translate::{Choices, Entry, arena, translate};
use crate::budget::{Budget, Halt, Limited};
use crate::number::Rational;
use crate::poly::Var;
use crate::proof::Proof;
use crate::real::{Algebraic, Sample};
use crate::solver::{Answer, Solver};
use crate::term::{Assignment, Op, Partial, Sort, Term, Terms, Unspecified, Value};
use crate::theory::Context;

/// The work allowed for one attempt to leave a term out of a core.
const CORE_TICKS: u64 = 30_000_000;

/// Whether the assertions are more than existential by polarity.
pub fn needs_a_universal(terms: &Terms, assertions: &[Term]) -> bool {
    terms.has_quantifier() && assertions.iter().any(|&term| terms.needs_a_universal(term, true))
}

/// As [`Solver::check_into`], to which it leaves all that needs no universal quantifier. Only then
/// is the proof written.
pub fn check(
    solver: &mut Solver,
    proof: Option<&Proof>,
    terms: &mut Terms,
    assertions: &[Term],
    budget: &Budget,
) -> Answer {
    if !needs_a_universal(terms, assertions) {
        return solver.check_into(proof, terms, assertions, budget);
    } else if terms.theory(assertions).is_none() {
        return solver.check_by(budget, |cx| decide(terms, assertions, cx, budget));
    }
    let mut instances = None;
    let answer = solver.check_by(budget, |cx| {
        Ok(match axioms::decide(terms, assertions, 0, cx, budget)? {
            Verdict::Model(model, unspecified) => Some((model, unspecified)),
            Verdict::Instances(needed) => {
                instances = Some(needed);
                None
            }
            Verdict::RealRefutation => None,
        })
    });
    if let Some((proof, instances)) = proof.zip(instances) {
        // However this ends, the answer stands. The log tells whether it has a certificate.
        solver.refute_instances(proof, terms, assertions, &instances, budget);
    }
    answer
}

/// Whether there is no model under any choice, for assertions over the reals.
pub(super) fn refutes(
    terms: &Terms,
    assertions: &[Term],
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    let formulas = &mut arena(terms);
    let loose = translate(terms, assertions, &Choices::All, formulas, budget)?;
    Ok(satisfy(formulas, loose.outcomes.holds, cx, budget)?.is_none())
}

/// As [`Solver::core`]. With a universal quantifier, the soft terms are left out one by one.
pub fn core(
    solver: &mut Solver,
    terms: &mut Terms,
    hard: &[Term],
    soft: &[Term],
    thorough: bool,
    budget: &Budget,
) -> Vec<usize> {
    if !needs_a_universal(terms, &[hard, soft].concat()) {
        return solver.core(terms, hard, soft, thorough, budget);
    }
    let mut core = Vec::from_iter(0..soft.len());
    let ticks = if thorough { u64::MAX } else { CORE_TICKS };
    for at in (0..soft.len()).rev() {
        let left_out = core.remove(at);
        let rest = Vec::from_iter(core.iter().map(|&at| soft[at]).chain(hard.iter().copied()));
        let (cx, mark) = (solver.context(), terms.mark());
        let is_refuted = match terms.theory(&rest) {
            None => budget.slice(ticks, || refutes(terms, &rest, cx, budget)),
            // Instantiation need not end where there is a model, so even a thorough core limits it.
            Some(_) => budget
                .slice(CORE_TICKS, || axioms::decide(terms, &rest, 0, cx, budget))
                .map(|verdict| !matches!(verdict, Verdict::Model(..))),
        };
        terms.forget_since(mark);
        if is_refuted != Ok(true) {
            core.insert(at, left_out);
        }
    }
    core
}

/// A model, with the functions that it chooses, or `None`. Also `Err` if neither can be shown.
///
/// `unsat` holds for every choice of `t/0` and of even roots of negative numbers, and `sat` comes
/// with one. The choices tried are 0 everywhere but at a few arguments.
fn decide(
    terms: &mut Terms,
    given: &[Term],
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<(Assignment, Unspecified)>> {
    // Choices are exact only at arguments with no bound variable, so as few as can be stay bound.
    let is_partial = |&term: &Term| match terms.node(term) {
        node if node.op == Op::Div => terms.as_number(node.args[1]).is_none_or(Rational::is_zero),
        node => matches!(node.op, Op::NthRoot(_)),
    };
    let assertions = &match terms.subterms(given).order.iter().any(is_partial) {
        true => given.iter().map(|&assertion| terms.skolemize(assertion)).collect(),
        false => given.to_vec(),
    };
    let formulas = &mut arena(terms);
    let loose = translate(terms, assertions, &Choices::All, formulas, budget)?;
    let Some(values) = satisfy(formulas, loose.outcomes.holds, cx, budget)? else {
        return Ok(None);
    };
    let mut counts = BTreeMap::<Partial, usize>::new();
    loose.partial.iter().for_each(|entry| *counts.entry(entry.1).or_default() += 1);
    let model = match counts.is_empty() {
        true => assignment(terms, &values, &[], budget)?,
        false => {
            with_choices(terms, assertions, &counts, formulas, cx, budget)?.ok_or(Halt::GaveUp)?
        }
    };
    if confirm(terms, given, &model, cx, budget)?.is_none() {
        debug_assert!(false, "the game's model fails the assertions");
        log::error!("the game's model fails the assertions; please report this input");
        return Err(Halt::GaveUp);
    }
    Ok(Some((model, counts.into_keys().collect())))
}

/// Tries ever longer tables, up to one entry for each quotient or root.
fn with_choices(
    terms: &Terms,
    assertions: &[Term],
    counts: &BTreeMap<Partial, usize>,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Assignment>> {
    let mut length = 0;
    loop {
        let functions =
            counts.iter().flat_map(|(&f, &count)| std::iter::repeat_n(f, count.min(length)));
        let entries = Vec::from_iter(functions.map(|function| entry(function, formulas)));
        let exact =
            translate(terms, assertions, &Choices::Table(entries.clone()), formulas, budget)?;
        if let Some(values) = satisfy(formulas, exact.outcomes.holds, cx, budget)? {
            return assignment(terms, &values, &entries, budget).map(Some);
        } else if counts.values().all(|&count| count <= length) {
            return Ok(None);
        }
        length = 1.max(2 * length);
    }
}

fn entry(function: Partial, formulas: &mut Formulas) -> Entry {
    Entry { function, argument: formulas.fresh(), value: formulas.fresh() }
}

/// The values of a translation's variables, as those of the terms'.
fn assignment(
    terms: &Terms,
    values: &Sample,
    entries: &[Entry],
    budget: &Budget,
) -> Limited<Assignment> {
    let (reals, mut model) = (terms.variable_count(Sort::Real), Assignment::default());
    let value = |var: Var| values.get(var).unwrap_or(&Algebraic::ZERO).simplified(budget);
    for (var, _) in values.iter().filter(|entry| entry.0.index() < reals) {
        model.reals.set(var, value(var)?);
    }
    for index in 0..terms.variable_count(Sort::Bool) {
        model
            .booleans
            .push(value(Var::new(reals + index))?.compare(&Algebraic::ZERO, budget)?.is_gt());
    }
    for entry in entries {
        let table = model.tables.entry(entry.function).or_default();
        table.insert(vec![value(entry.argument)?], value(entry.value)?, budget)?;
    }
    Ok(model)
}

/// As [`Assignment::check`], for assertions that may have quantifiers.
pub fn confirm(
    terms: &mut Terms,
    assertions: &[Term],
    model: &Assignment,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Unspecified>> {
    let settled = without_quantifiers(terms, assertions, model, cx, budget)?;
    model.check(terms, &settled, budget)
}

/// As [`Assignment::values`], for terms that may have quantifiers.
pub fn values(
    terms: &mut Terms,
    roots: &[Term],
    model: &Assignment,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Vec<Value>> {
    let settled = without_quantifiers(terms, roots, model, cx, budget)?;
    model.values(terms, &settled, budget)
}

/// The terms with `true` or `false` for each quantified subterm, as the model makes it.
fn without_quantifiers(
    terms: &mut Terms,
    roots: &[Term],
    model: &Assignment,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Vec<Term>> {
    if !terms.has_quantifier() {
        return Ok(roots.to_vec());
    }
    let formulas = &mut arena(terms);
    let (values, choices) = sample(terms, model, formulas);
    let (mut truths, mut images) = (FxHashMap::default(), Vec::new());
    for &root in roots {
        let (mut pending, mut seen, mut settled) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(part) = pending.pop() {
            if terms.node(part).op != Op::Exists {
                pending.extend(terms.node(part).args.iter().filter(|&&arg| seen.insert(arg)));
                continue;
            }
            if let Vacant(unknown) = truths.entry(part) {
                unknown.insert(if terms.theory(&[part]).is_some() {
                    axioms::truth(terms, part, model, cx, budget)?
                } else {
                    let exact = translate(terms, &[part], &choices, formulas, budget)?;
                    holds_at(formulas, exact.outcomes.holds, &values, cx, budget)?
                });
            }
            settled.push((part, terms.apply(Op::Truth(truths[&part]), &[])));
        }
        images.push(if settled.is_empty() { root } else { terms.substitute(root, settled) });
    }
    Ok(images)
}

/// The inverse of [`assignment`].
fn sample(terms: &Terms, model: &Assignment, formulas: &mut Formulas) -> (Sample, Choices) {
    let (mut values, mut entries) = (Sample::default(), Vec::new());
    let reals = terms.variable_count(Sort::Real);
    for (var, value) in model.reals.iter().filter(|entry| entry.0.index() < reals) {
        values.set(var, value.clone());
    }
    for (index, &truth) in model.booleans.iter().take(terms.variable_count(Sort::Bool)).enumerate()
    {
        values.set(Var::new(reals + index), Rational::from(i32::from(truth)));
    }
    for &function in model.tables.keys() {
        for (argument, value) in model.choices(function) {
            let entry = entry(function, formulas);
            values.set(entry.argument, argument);
            values.set(entry.value, value);
            entries.push(entry);
        }
    }
    (values, Choices::Table(entries))
}
