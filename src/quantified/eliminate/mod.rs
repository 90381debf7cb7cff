//! Quantifier elimination, by counterexample-guided inductive synthesis (Solar-Lezama and others,
//! "Combinatorial sketching for finite programs").
//!
//! The candidate is a short [decision list](decision_list) that fits the examples. The
//! [verifier](verify) covers it with cells on which the original is true, and its complement with
//! cells on which that is false. A point where this fails is the next example, and the cells bring
//! the polynomials for the next candidate. Each new example has new signs on those, and they are
//! finitely many, so the loop ends.

mod decision_list;
mod divisors;
mod examples;
mod faces;
mod generic;
mod parametric;
mod paving;
mod quantifier_free;
mod search;
#[cfg(test)]
mod tests;
mod thom;
mod verify;

use std::rc::Rc;

pub use examples::Progress;
pub use paving::{Tile, pave};
pub use quantifier_free::{Part, QuantifierFree};

use super::formula::{Formula, Formulas};
use super::satisfy::{holds_at, satisfy};
use super::translate::{Choices, Translation, arena, translate};
use crate::budget::{Budget, Halt, Limited, Stop};
use crate::number::Relation;
use crate::poly::Poly;
use crate::real::{Constraint, Sample};
use crate::term::{Partial, Sort, Term, Terms};
use crate::theory::Context;
use examples::Examples;
use generic::Exclusions;
use verify::Workspace;

/// The most conjunctions that get a sample each.
const MAX_REGIONS: usize = 64;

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

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// The result may be wrong on a set of measure zero.
    pub generic: bool,
    pub samples: bool,
}

pub struct Elimination {
    pub formula: QuantifierFree,
    /// The disequations under which a generic result is right.
    pub assumed: QuantifierFree,
    /// Formulas whose disjunction is the result, each with a point that meets the assumptions too.
    pub regions: Vec<(QuantifierFree, Sample)>,
}

/// Also `Err` if the chosen methods cannot do it. The result is always exact.
pub fn eliminate(
    task: &Task,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Result<QuantifierFree, DependsOnChoice>> {
    let found = eliminate_with(task, Options::default(), &mut Progress::default(), cx, budget)?;
    Ok(found.map(|elimination| elimination.formula))
}

/// The same with options. After `Err`, `reached` tells how far it got.
pub fn eliminate_with(
    task: &Task,
    options: Options,
    reached: &mut Progress,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Result<Elimination, DependsOnChoice>> {
    let (terms, mut arena) = (task.terms, arena(task.terms));
    let (formulas, reals) = (&mut arena, terms.variable_count(Sort::Real));
    let (mut assumption, mut result, mut assumed) = (Formula::TRUE, Formula::TRUE, Formula::TRUE);
    for (conjuncts, is_goal) in [(task.assumptions, false), (task.conjuncts, true)] {
        let loose = translate(terms, conjuncts, &Choices::All, formulas, budget)?;
        let mut formula = loose.outcomes.holds;
        // A Boolean variable is true above 0, so nothing below 0 need be looked at.
        let free = formulas.free(formula).iter().filter(|var| var.index() >= reals);
        let free = Vec::from_iter(free.map(|&var| Poly::var(var)));
        let ranges =
            Vec::from_iter(free.into_iter().map(|var| formulas.compare(var, Relation::Ge)));
        assumption = formulas.and(ranges.into_iter().chain([assumption, result]));
        if !loose.partial.is_empty() && cx.settings.preprocess {
            formula = divisors::cleared(formula, assumption, formulas, cx, budget)?;
        }
        let exclusions = &mut Exclusions::among(if is_goal && options.generic { reals } else { 0 });
        let (examples, progress) = (&mut Examples::default(), task.progress);
        let work = &mut Workspace { formulas, examples, exclusions, cx, budget, progress };
        let found = search::equivalent(formula, assumption, work);
        if is_goal {
            *reached = examples.progress();
        }
        result = found?;
        // The result is right with all exclusions, so a limit only ends their pruning.
        if let Err(halt) = exclusions.prune([formula, result], assumption, formulas, cx, budget)
            && budget.stopped() == Some(Stop::Interrupt)
        {
            return Err(halt);
        }
        assumed = exclusions.domain(Formula::TRUE, formulas);
        let holds = formulas.and([assumption, assumed, result]);
        if let Some(culprit) = culprit(terms, conjuncts, &loose, holds, formulas, cx, budget)? {
            return Ok(Err(culprit));
        }
    }
    let domain = formulas.and([assumption, assumed]);
    let regions =
        if options.samples { regions(result, domain, formulas, cx, budget)? } else { Vec::new() };
    let arena = Rc::new(arena);
    let shown = |root| QuantifierFree::new(arena.clone(), root, reals);
    let regions = regions.into_iter().map(|(region, point)| (shown(region), point)).collect();
    Ok(Ok(Elimination { formula: shown(result), assumed: shown(assumed), regions }))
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

/// A point of each conjunction in the formula's disjunctive normal form, or else of each case.
fn regions(
    formula: Formula,
    domain: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Vec<(Formula, Sample)>> {
    let cases = match formulas.normal_form(formula, MAX_REGIONS, budget) {
        Err(Halt::TooLarge) => formulas.disjuncts(formula),
        cases => cases?.into_iter().map(|case| formulas.all(case)).collect(),
    };
    let mut regions = Vec::new();
    for case in cases {
        let region = formulas.and([case, domain]);
        let weak = formulas.constraints(region).into_iter();
        let weak = weak.filter(|atom| matches!(atom.relation, Relation::Le | Relation::Ge));
        let off_boundary =
            formulas.all(weak.map(|atom| Constraint { relation: Relation::Ne, ..atom }));
        let interior = formulas.and([region, off_boundary]);
        let point = match satisfy(formulas, interior, cx, budget)? {
            None => satisfy(formulas, region, cx, budget)?,
            found => found,
        };
        regions.extend(point.map(|point| (case, point)));
    }
    Ok(regions)
}
