//! Quantifier elimination, by counterexample-guided inductive synthesis (Solar-Lezama and others,
//! "Combinatorial sketching for finite programs").
//!
//! The candidate is a short [decision list](decision_list) that fits the examples. The
//! [verifier](verify) covers it with cells on which the original is true, and its complement with
//! cells on which that is false. A point where this fails is the next example, and the cells bring
//! the polynomials for the next candidate. Each new example has new signs on those, and they are
//! finitely many, so the loop ends.

mod decision_list;
mod examples;
mod quantifier_free;
mod thom;
mod verify;

pub use quantifier_free::{Part, QuantifierFree, compare, sum};

use super::formula::{Formula, Formulas};
use super::rewritings::Rewritings;
use super::satisfy::{holds_at, satisfy};
use super::translate::{Choices, Translation, arena, translate};
use crate::budget::{Budget, Halt, Limited, Stop};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::settings::VarOrder;
use crate::term::{Partial, Sort, Term, Terms};
use crate::theory::Context;
use examples::Examples;
use quantifier_free::{MAX_SIZE, irreducible, size};
use verify::{Verifier, Workspace};

/// Once an exact formula is known, the work that may still go into finding a short one.
const SHORTENING_TICKS: u64 = 120_000_000;
/// The work for making a short one shorter yet.
const POLISHING_TICKS: u64 = 30_000_000;
/// How many decision lists are grown for each candidate, and for each while polishing.
const TRIES: usize = 6;
const POLISHING_TRIES: usize = 100;

/// The result differs with the value of this quotient at a divisor of 0, or of this even root at
/// a negative number.
#[derive(Clone, Copy, Debug)]
pub struct DependsOnChoice {
    pub term: Term,
    pub function: Partial,
}

/// What to eliminate the quantifiers from.
pub struct Task<'a> {
    pub terms: &'a Terms,
    pub conjuncts: &'a [Term],
    /// The result need only be equivalent where these hold.
    pub assumptions: &'a [Term],
    /// Told the number of examples so far.
    pub progress: &'a dyn Fn(usize),
}

/// Also `Err` if the chosen methods cannot do it. The result is always exact.
pub fn eliminate(
    task: &Task,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Result<QuantifierFree, DependsOnChoice>> {
    let (terms, mut formulas) = (task.terms, arena(task.terms));
    let reals = terms.variable_count(Sort::Real);
    let (mut assumption, mut result) = (Formula::TRUE, Formula::TRUE);
    for conjuncts in [task.assumptions, task.conjuncts] {
        let loose = translate(terms, conjuncts, &Choices::All, &mut formulas, budget)?;
        // A Boolean variable is true above 0, so nothing below 0 need be looked at.
        let free = formulas.free(loose.outcomes.holds).iter().filter(|var| var.index() >= reals);
        let free = Vec::from_iter(free.map(|&var| Poly::var(var)));
        let ranges =
            Vec::from_iter(free.into_iter().map(|var| formulas.compare(var, Relation::Ge)));
        assumption = formulas.and(ranges.into_iter().chain([assumption, result]));
        let work = &mut Workspace {
            formulas: &mut formulas,
            examples: &mut Examples::default(),
            cx,
            budget,
            progress: task.progress,
        };
        result = equivalent(loose.outcomes.holds, assumption, work)?;
        let holds = formulas.and([assumption, result]);
        if let Some(culprit) = culprit(terms, conjuncts, &loose, holds, &mut formulas, cx, budget)?
        {
            return Ok(Err(culprit));
        }
    }
    Ok(Ok(QuantifierFree::new(formulas, result, reals)))
}

/// A term to blame, unless the conjuncts hold under every choice wherever they hold under one.
fn culprit(
    terms: &Terms,
    conjuncts: &[Term],
    loose: &Translation,
    holds: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<DependsOnChoice>> {
    let Some(&first) = loose.partial.first() else { return Ok(None) };
    let both = formulas.and([holds, loose.outcomes.fails]);
    let Some(point) = satisfy(formulas, both, cx, budget)? else { return Ok(None) };
    let mut blamed = first;
    for &(term, function) in &loose.partial {
        let outcomes =
            translate(terms, conjuncts, &Choices::Only(term), formulas, budget)?.outcomes;
        let both = formulas.and([outcomes.holds, outcomes.fails]);
        if holds_at(formulas, both, &point, cx, budget)? {
            blamed = (term, function);
            break;
        }
    }
    Ok(Some(DependsOnChoice { term: blamed.0, function: blamed.1 }))
}

/// A short formula with no quantifier that is equivalent where the assumption holds.
fn equivalent(formula: Formula, assumption: Formula, work: &mut Workspace) -> Limited<Formula> {
    if work.formulas.free(formula).is_empty() {
        return Ok(Formula::of(satisfy(work.formulas, formula, work.cx, work.budget)?.is_some()));
    }
    let mut free = [work.formulas.free(formula), work.formulas.free(assumption)].concat();
    free.sort_unstable();
    free.dedup();
    let mut best = None;
    let finished = search(formula, assumption, &free, &mut best, work);
    match (finished, best) {
        (Ok(()), Some(best)) => Ok(best),
        // Only the search for a shorter formula was cut off.
        (Err(_), Some(best)) if work.budget.stopped() != Some(Stop::Interrupt) => Ok(best),
        (Err(halt), _) => Err(halt),
        (Ok(()), None) => Err(Halt::GaveUp),
    }
}

/// Keeps the shortest exact formula so far in `best`.
fn search(
    formula: Formula,
    assumption: Formula,
    free: &[Var],
    best: &mut Option<Formula>,
    work: &mut Workspace,
) -> Limited<()> {
    let Workspace { formulas, examples, cx, budget, progress } = work;
    let (mut rewritings, mut end) = (Rewritings::new(formula, cx), u64::MAX);
    let found = loop {
        let left = end.saturating_sub(budget.spent());
        let round = || {
            rewritings.round(formulas, cx, budget, |rewriting, formulas, cx| {
                let work = &mut Workspace { formulas, examples, cx, budget, progress: *progress };
                if rewriting.state.is_none() {
                    if !work.formulas.is_quantified(rewriting.formula) {
                        keep_shorter(
                            best,
                            irreducible(rewriting.formula, work.formulas, work.cx, budget)?,
                            work.formulas,
                        );
                    }
                    rewriting.state = Some(Verifier::new(
                        rewriting.formula,
                        assumption,
                        free,
                        rewriting.order,
                        work,
                    )?);
                }
                refine(rewriting.state.as_mut().expect("just made"), TRIES, work)
            })
        };
        match budget.attempt(left, round)? {
            Some(Some(found)) => break found,
            Some(None) if best.is_some() => end = end.min(SHORTENING_TICKS + budget.spent()),
            Some(None) => {}
            None => return Ok(()),
        }
    };
    keep_shorter(best, found, formulas);
    if let Some(polished) =
        work.budget.attempt(POLISHING_TICKS, || polish(found, assumption, free, work))?
    {
        keep_shorter(best, polished, work.formulas);
    }
    Ok(())
}

fn keep_shorter(best: &mut Option<Formula>, new: Formula, formulas: &Formulas) {
    if best.map_or(MAX_SIZE, |best| size(formulas, best)) >= size(formulas, new) {
        *best = Some(new);
    }
}

/// Learns candidates until the verifier finds no counterexample.
fn refine(verifier: &mut Verifier, tries: usize, work: &mut Workspace) -> Limited<Formula> {
    loop {
        while let Some(pair) = work.examples.inseparable_pair(work.budget)? {
            verifier.separate(&pair, work)?;
        }
        let candidate = decision_list::learn(work.examples, tries, work.formulas, work.budget)?;
        log::debug!(
            "{} examples and {} polynomials suggest {}",
            work.examples.all().len(),
            work.examples.pool().len(),
            work.formulas.summary(candidate)
        );
        work.cx.stats.add("eliminate.guesses", 1);
        let Some(example) = verifier.counterexample(candidate, work)? else { return Ok(candidate) };
        work.examples.add(example);
        (work.progress)(work.examples.all().len());
    }
}

/// Learns again, with more tries and polynomials, now that verifying is cheap.
fn polish(
    exact: Formula,
    assumption: Formula,
    free: &[Var],
    work: &mut Workspace,
) -> Limited<Formula> {
    let atoms = work.formulas.constraints(exact);
    if atoms.len() < 2 {
        return Ok(exact);
    }
    let mut offers = Vec::from_iter(free.iter().map(|&var| Poly::var(var)));
    for atom in atoms {
        offers.extend(thom::derivatives(&atom.poly, work.budget)?);
    }
    for poly in offers {
        work.examples.offer(poly.into(), &mut work.cx.cells.store, work.budget)?;
    }
    let order = work.cx.settings.var_order.unwrap_or(VarOrder::Brown);
    refine(&mut Verifier::new(exact, assumption, free, order, work)?, POLISHING_TRIES, work)
}
