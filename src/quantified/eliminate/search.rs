//! The search for a short equivalent formula. The rewritings of the whole take turns with its
//! [pieces](super::faces), which are eliminated one by one, each where the earlier ones hold, and with
//! the method for [systems of equations](super::parametric).

use super::examples::Examples;
use super::generic::Exclusions;
use super::parametric::{Parametric, Shape};
use super::quantifier_free::{MAX_SIZE, irreducible, size};
use super::verify::{Verifier, Workspace};
use super::{decision_list, faces, thom};
use crate::budget::{Halt, Limited, Stop};
use crate::poly::{Poly, Var};
use crate::quantified::clauses::model;
use crate::quantified::formula::{Formula, Formulas};
use crate::quantified::rewritings::Rewritings;
use crate::quantified::satisfy::satisfy;
use crate::settings::VarOrder;
use crate::theory::Context;

/// Once an exact formula is known, the work that may still go into finding a short one.
const SHORTENING_TICKS: u64 = 120_000_000;
/// The same, once the pieces have given a formula, and for one piece.
const AFTER_PIECES_TICKS: u64 = 30_000_000;
const PIECE_TICKS: u64 = 4_000_000;
/// The work for making a short one shorter yet.
const POLISHING_TICKS: u64 = 30_000_000;
/// How many decision lists are grown for each candidate, and for each while polishing.
const TRIES: usize = 6;
const POLISHING_TRIES: usize = 100;

/// A short formula with no quantifier that is equivalent where the assumption holds.
pub fn equivalent(formula: Formula, assumption: Formula, work: &mut Workspace) -> Limited<Formula> {
    if work.formulas.free(formula).is_empty() {
        return Ok(Formula::of(satisfy(work.formulas, formula, work.cx, work.budget)?.is_some()));
    }
    let mut search = Search::new(formula, assumption, SHORTENING_TICKS, work.formulas, work.cx);
    match (search.run(work), search.best) {
        (Ok(()), Some(best)) => Ok(best),
        // Only the search for a shorter formula was cut off.
        (Err(_), Some(best)) if work.budget.stopped() != Some(Stop::Interrupt) => Ok(best),
        (Err(halt), _) => Err(halt),
        (Ok(()), None) => Err(Halt::GaveUp),
    }
}

struct Search {
    formula: Formula,
    assumption: Formula,
    /// The free variables of both.
    free: Vec<Var>,
    rewritings: Rewritings<Verifier>,
    /// The shortest exact formula so far.
    best: Option<Formula>,
    /// The ticks that are left for a shorter one, once there is one.
    patience: u64,
}

impl Search {
    fn new(
        formula: Formula,
        assumption: Formula,
        patience: u64,
        formulas: &Formulas,
        cx: &Context,
    ) -> Search {
        let mut free = [formulas.free(formula), formulas.free(assumption)].concat();
        free.sort_unstable();
        free.dedup();
        let rewritings = Rewritings::new(formula, cx);
        Search { formula, assumption, free, rewritings, best: None, patience }
    }

    fn run(&mut self, work: &mut Workspace) -> Limited<()> {
        let (budget, mut pieces) = (work.budget, None);
        let mut system = None;
        for round in 0.. {
            if let Some(found) = self.round(work)? {
                return self.polish(found, work);
            } else if self.patience == 0 {
                break;
            } else if round == 0 && work.cx.settings.preprocess {
                pieces = budget
                    .attempt(PIECE_TICKS, || Pieces::new(self.formula, self.assumption, work))?
                    .flatten();
                system = budget.attempt(PIECE_TICKS, || System::new(self.formula, work))?.flatten();
            }
            if let Some(open) = system.as_mut().filter(|_| self.best.is_none()) {
                let ticks = self.rewritings.allowance();
                match budget.slice(ticks, || open.run(self, work)) {
                    Ok(found) => return self.polish(found, work),
                    Err(Halt::Exhausted) => budget.poll()?,
                    Err(Halt::TooLarge | Halt::GaveUp) => system = None,
                }
            }
            let Some(open) = &mut pieces else { continue };
            let ticks = self.rewritings.allowance();
            let found = match budget.attempt(ticks, || open.run(work))? {
                None => budget.attempt(ticks, || open.conclude(self.formula, work))?.flatten(),
                found => found,
            };
            if let Some(found) = found {
                log::debug!("the pieces give {}", work.formulas.summary(found));
                self.polish(found, work)?;
                (pieces, self.patience) = (None, self.patience.min(AFTER_PIECES_TICKS));
            }
        }
        Ok(())
    }

    /// Gives each rewriting one allowance. Returns a candidate that has been verified.
    fn round(&mut self, work: &mut Workspace) -> Limited<Option<Formula>> {
        let Workspace { formulas, examples, exclusions, cx, budget, progress } = work;
        let Search { assumption, free, rewritings, best, patience, .. } = self;
        let (start, is_shortening) = (budget.spent(), best.is_some());
        let round = || {
            rewritings.round(formulas, cx, budget, |rewriting, formulas, cx| {
                let (formula, order, progress) = (rewriting.formula, rewriting.order, *progress);
                let work = &mut Workspace { formulas, examples, exclusions, cx, budget, progress };
                if rewriting.state.is_none() {
                    if !work.formulas.is_quantified(formula) {
                        let factored = irreducible(formula, work.formulas, work.cx, budget)?;
                        keep_shorter(best, factored, work.formulas);
                    }
                    rewriting.state = Some(Verifier::new(formula, *assumption, free, order, work)?);
                }
                refine(rewriting.state.as_mut().expect("just made"), TRIES, work)
            })
        };
        let found = budget.attempt(if is_shortening { *patience } else { u64::MAX }, round)?;
        match found {
            None => *patience = 0,
            Some(_) if is_shortening => *patience = patience.saturating_sub(budget.spent() - start),
            Some(_) => {}
        }
        Ok(found.flatten())
    }

    /// Keeps an exact formula, or a shorter one.
    fn polish(&mut self, exact: Formula, work: &mut Workspace) -> Limited<()> {
        keep_shorter(&mut self.best, exact, work.formulas);
        let budget = work.budget;
        let job = || polish(exact, self.assumption, &self.free, work);
        if let Some(polished) = budget.attempt(POLISHING_TICKS, job)? {
            keep_shorter(&mut self.best, polished, work.formulas);
        }
        Ok(())
    }
}

/// The formula as a system of equations, and its verifier once the border is known.
struct System {
    shape: Shape,
    verifier: Option<Verifier>,
}

impl System {
    /// With several free variables, the border is as hard as the whole, unless it may be left out.
    fn new(formula: Formula, work: &mut Workspace) -> Limited<Option<System>> {
        if work.formulas.free(formula).len() > 1 && !work.exclusions.are_allowed() {
            return Ok(None);
        }
        let shape = Shape::new(formula, work.formulas, work.budget)?;
        Ok(shape.map(|shape| System { shape, verifier: None }))
    }

    fn run(&mut self, search: &Search, work: &mut Workspace) -> Limited<Formula> {
        if self.verifier.is_none() {
            let system = Parametric::new(&self.shape, work.formulas, work.budget)?;
            let order = work.cx.settings.var_order.unwrap_or(VarOrder::Brown);
            let verifier =
                Verifier::new(search.formula, search.assumption, &search.free, order, work)?;
            self.verifier = Some(verifier.with_system(system));
        }
        refine(self.verifier.as_mut().expect("just made"), TRIES, work)
    }
}

/// A conjunction, or the negation of one, whose parts are eliminated in turn.
struct Pieces {
    /// Whether the formula is the conjunction itself.
    sign: bool,
    assumption: Formula,
    /// The conjunction of the results so far.
    done: Formula,
    /// The instances at the vertices, once `done` implies them. They shorten refutations.
    vertices: Formula,
    /// The next one is the last.
    pending: Vec<Formula>,
    /// For the next one, once it has turned out not to be redundant.
    search: Option<(Search, Examples)>,
}

impl Pieces {
    fn new(formula: Formula, assumption: Formula, work: &mut Workspace) -> Limited<Option<Pieces>> {
        for sign in [true, false] {
            if let Some(mut pending) =
                faces::pieces(formula.with_truth(sign), work.formulas, work.budget)?
            {
                pending.reverse();
                return Ok(Some(Pieces {
                    sign,
                    assumption,
                    done: Formula::TRUE,
                    vertices: Formula::TRUE,
                    pending,
                    search: None,
                }));
            }
        }
        Ok(None)
    }

    fn run(&mut self, work: &mut Workspace) -> Limited<Formula> {
        let (formulas, cx, budget) = (&mut *work.formulas, &mut *work.cx, work.budget);
        while let Some(&piece) = self.pending.last() {
            let context = formulas.and([self.assumption, self.done]);
            let exception = formulas.and([context, !piece]);
            if self.search.is_none() && satisfy(formulas, exception, cx, budget)?.is_none() {
                self.pending.pop();
                continue;
            }
            let (exclusions, progress) = (&mut Exclusions::default(), &|_| {});
            let begun = || Search::new(piece, context, PIECE_TICKS, formulas, cx);
            let (search, examples) =
                self.search.get_or_insert_with(|| (begun(), Examples::default()));
            let work = &mut Workspace { formulas, examples, exclusions, cx, budget, progress };
            while search.patience > 0 {
                if let Some(found) = search.round(work)? {
                    keep_shorter(&mut search.best, found, work.formulas);
                    break;
                }
            }
            let found = search.best.ok_or(Halt::GaveUp)?;
            log::debug!("a piece gives {}", formulas.summary(found));
            (self.done, self.search) = (formulas.and([self.done, found]), None);
            if !formulas.is_quantified(piece) {
                self.vertices = piece;
            }
            self.pending.pop();
        }
        Ok(self.done.with_truth(self.sign))
    }

    /// The result, if all pending pieces are redundant. One search on the whole box is often
    /// easier than those with the equations of the critical points.
    fn conclude(&self, formula: Formula, work: &mut Workspace) -> Limited<Option<Formula>> {
        let exception = work.formulas.and([
            self.assumption,
            self.done,
            self.vertices,
            formula.with_truth(!self.sign),
        ]);
        if !work.formulas.is_existential(exception) {
            return Ok(None);
        }
        let exception = work.formulas.skolemized(exception, work.budget)?;
        let point = model(work.formulas, exception, work.cx, work.budget)?;
        Ok(point.is_none().then_some(self.done.with_truth(self.sign)))
    }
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
