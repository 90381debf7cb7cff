//! Quantifier elimination, by guessing a short formula and having it refuted.
//!
//! The shortest formula that [fits the examples](guess) goes to a [judge](judge), who covers it
//! with cells on which the original is true, and its complement with cells on which that is false.
//! A point where this fails is the next example, and the cells bring the polynomials to guess with.
//! Each new example has new signs on those, and they are finitely many, so the guesses end.

mod examples;
mod guess;
mod judge;
mod plain;
mod separate;

pub use plain::{Part, Plain, compare, sum};

use super::formula::{Formula, Formulas};
use super::satisfy::satisfy;
use super::translate::{Choices, Translation, arena, translate};
use super::variants::Variants;
use crate::budget::{Budget, Halt, Limited, Stop};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::settings::VarOrder;
use crate::term::{Partial, Sort, Term, Terms};
use crate::theory::Context;
use examples::Examples;
use judge::{Bench, Judge};

/// Once an exact formula is known, the work that may still go into finding a short one.
const SHORTENING_TICKS: u64 = 120_000_000;
/// The work for making a short one shorter yet.
const POLISHING_TICKS: u64 = 30_000_000;
/// How many decision lists are grown for each guess, and for each while polishing.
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
) -> Limited<Result<Plain, DependsOnChoice>> {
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
        let bench = &mut Bench {
            formulas: &mut formulas,
            examples: &mut Examples::default(),
            cx,
            budget,
            progress: task.progress,
        };
        result = equivalent(loose.outcomes.holds, assumption, bench)?;
        let holds = formulas.and([assumption, result]);
        if let Some(culprit) = culprit(terms, conjuncts, &loose, holds, &mut formulas, cx, budget)?
        {
            return Ok(Err(culprit));
        }
    }
    Ok(Ok(Plain::new(formulas, result, reals)))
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
        if super::satisfy::holds_at(formulas, both, &point, cx, budget)? {
            blamed = (term, function);
            break;
        }
    }
    Ok(Some(DependsOnChoice { term: blamed.0, function: blamed.1 }))
}

/// A short formula with no quantifier that is equivalent where the assumption holds.
fn equivalent(formula: Formula, assumption: Formula, bench: &mut Bench) -> Limited<Formula> {
    if bench.formulas.free(formula).is_empty() {
        return Ok(Formula::of(
            satisfy(bench.formulas, formula, bench.cx, bench.budget)?.is_some(),
        ));
    }
    let mut free = [bench.formulas.free(formula), bench.formulas.free(assumption)].concat();
    free.sort_unstable();
    free.dedup();
    let mut best = None;
    let finished = search(formula, assumption, &free, &mut best, bench);
    match (finished, best) {
        (Ok(()), Some(best)) => Ok(best),
        // Only the search for a shorter formula was cut off.
        (Err(_), Some(best)) if bench.budget.stopped() != Some(Stop::Interrupt) => Ok(best),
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
    bench: &mut Bench,
) -> Limited<()> {
    let Bench { formulas, examples, cx, budget, progress } = bench;
    let (mut variants, mut end) = (Variants::new(formula, cx), u64::MAX);
    let found = loop {
        let left = end.saturating_sub(budget.spent());
        let round = || {
            variants.round(formulas, cx, budget, |variant, formulas, cx| {
                let bench = &mut Bench { formulas, examples, cx, budget, progress: *progress };
                if variant.state.is_none() {
                    if !bench.formulas.is_quantified(variant.formula) {
                        keep_shorter(
                            best,
                            plain::irreducible(variant.formula, bench)?,
                            bench.formulas,
                        );
                    }
                    variant.state =
                        Some(Judge::new(variant.formula, assumption, free, variant.order, bench)?);
                }
                refine(variant.state.as_mut().expect("just made"), TRIES, bench)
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
        bench.budget.attempt(POLISHING_TICKS, || polish(found, assumption, free, bench))?
    {
        keep_shorter(best, polished, bench.formulas);
    }
    Ok(())
}

fn keep_shorter(best: &mut Option<Formula>, new: Formula, formulas: &Formulas) {
    let size = plain::size(formulas, new);
    if best.map_or(plain::MAX_SIZE, |best| plain::size(formulas, best)) >= size {
        *best = Some(new);
    }
}

/// Guesses until the judge has no objection.
fn refine(judge: &mut Judge, tries: usize, bench: &mut Bench) -> Limited<Formula> {
    loop {
        while let Some(pair) = bench.examples.clash(bench.budget)? {
            judge.separate(&pair, bench)?;
        }
        let guess = guess::guess(bench.examples, tries, bench.formulas, bench.budget)?;
        log::debug!(
            "{} examples and {} polynomials suggest {}",
            bench.examples.all().len(),
            bench.examples.pool().len(),
            bench.formulas.summary(guess)
        );
        bench.cx.stats.add("eliminate.guesses", 1);
        let Some(example) = judge.counterexample(guess, bench)? else { return Ok(guess) };
        bench.examples.add(example);
        (bench.progress)(bench.examples.all().len());
    }
}

/// Guesses again, harder and with more polynomials, now that a judge's work is light.
fn polish(
    exact: Formula,
    assumption: Formula,
    free: &[Var],
    bench: &mut Bench,
) -> Limited<Formula> {
    let atoms = bench.formulas.constraints(exact);
    if atoms.len() < 2 {
        return Ok(exact);
    }
    let mut offers = Vec::from_iter(free.iter().map(|&var| Poly::var(var)));
    for atom in atoms {
        offers.extend(separate::companions(&atom.poly, bench.budget)?);
    }
    for poly in offers {
        bench.examples.offer(poly.into(), &mut bench.cx.cells.store, bench.budget)?;
    }
    let order = bench.cx.settings.var_order.unwrap_or(VarOrder::Brown);
    refine(&mut Judge::new(exact, assumption, free, order, bench)?, POLISHING_TRIES, bench)
}
