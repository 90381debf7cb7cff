//! The part of the solver that stays from check to check.
//!
//! A first check goes straight to preprocessing and its rows. From the second on, what is new
//! is added to one encoding, and the engines that have worked on it go first. Nothing here
//! is preprocessed, so nothing has to be undone. If they take longer than a fresh start would, the
//! check starts afresh, and they get less the next time.

mod stack;

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::portfolio::Portfolio;
use super::refinement::{Found, refine};
use crate::budget::{Budget, Limited};
use crate::extension::IncrementalEncoding;
use crate::term::{Assignment, Identity, Term, Terms};
use crate::theory::Context;
use stack::{Stack, Standing};

/// The work that the engines get in any case.
const LEAST_TICKS: u64 = 200_000;
/// On top of that they get a fresh start's work, times 2, 1, ½ and so on by their failures.
const MOST_FAILURES: u32 = 4;
/// The encoding is made anew when it has this many more popped assertions than standing ones.
const GARBAGE: usize = 200;

#[derive(Default)]
pub struct Incremental {
    stack: Stack,
    /// `None` exactly if no assertion of the stack is encoded.
    state: Option<State>,
    /// That of the last state. It is never locked: the mutex lets a solver be shared between
    /// threads, though an engine cannot be.
    portfolio: Mutex<Option<Portfolio>>,
    /// The work of the recent checks that started afresh.
    effort: u64,
    /// How often the engines have failed of late, less their answers.
    failures: u32,
    /// If the engines have refuted the current assertions: some that cannot all hold.
    core: Option<Vec<Identity>>,
}

#[derive(Default)]
struct State {
    encoding: IncrementalEncoding,
    /// How many assertions have been popped from the encoding.
    popped: usize,
}

impl Incremental {
    /// Takes note of a check's assertions, and returns those that the last one did not have.
    pub fn follow(&mut self, terms: &Terms, assertions: &[Term]) -> Vec<Term> {
        let change = self.stack.follow(terms, assertions);
        self.core = None;
        if let Some(state) = &mut self.state {
            state.popped += change.popped.len();
            change.popped.iter().for_each(|gone| state.encoding.add_clause(vec![!gone.lit]));
            if change.has_lost_a_fact || state.popped > GARBAGE + assertions.len() {
                self.forget();
            }
        }
        change.added
    }

    fn forget(&mut self) {
        self.state = None;
        self.stack.forget_encoding();
    }

    fn portfolio(&mut self) -> &mut Option<Portfolio> {
        self.portfolio.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets the engines try the current assertions. `last` is where a search may start.
    pub fn ask(
        &mut self,
        terms: &Terms,
        last: Option<&Assignment>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Found> {
        if !self.stack.has_old_assertions() {
            self.forget();
            return Ok(Found::Nothing);
        }
        if let Err(interrupted) = self.encode(terms, last, cx, budget) {
            self.forget();
            return Err(interrupted);
        }
        let allowance = LEAST_TICKS + (self.effort.saturating_mul(2) >> self.failures);
        let reply =
            budget.attempt(allowance, || self.search(cx, budget))?.unwrap_or(Found::Nothing);
        self.failures = match reply {
            Found::Nothing => MOST_FAILURES.min(self.failures + 1),
            Found::Model(_) | Found::Refutation(_) => self.failures.saturating_sub(1),
        };
        cx.stats.add("check.live", u64::from(!matches!(reply, Found::Nothing)));
        Ok(reply)
    }

    /// Brings the encoding up to date with the stack.
    fn encode(
        &mut self,
        terms: &Terms,
        last: Option<&Assignment>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<()> {
        let (hard, soft) = self.stack.unencoded();
        let is_new = self.state.is_none();
        if is_new {
            cx.stats.add("check.live-encodings", 1);
            let old = self.portfolio().take().unwrap_or_default();
            *self.portfolio() = Some(Portfolio::for_later_checks(old, &cx.settings));
        }
        let State { encoding, popped } = self.state.take().unwrap_or_default();
        let (mut encoding, selectors) = encoding.extended(terms, &hard, &soft, budget)?;
        for hardened in self.stack.note_encoding(selectors) {
            encoding.add_clause(vec![hardened.lit]);
        }
        encoding.assume(self.stack.selectors().map(|selector| selector.lit).collect());
        self.state = Some(State { encoding, popped });
        last.filter(|_| is_new).into_iter().for_each(|last| self.note_model(last));
        Ok(())
    }

    fn search(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Found> {
        let encoding = &mut self.state.as_mut().expect("it has been encoded").encoding;
        let portfolio = self.portfolio.get_mut().unwrap_or_else(PoisonError::into_inner);
        portfolio.iter_mut().for_each(Portfolio::begin_check);
        let found = refine(None, portfolio, encoding, cx, budget)?;
        if let Found::Refutation(indices) = &found {
            let assumptions = &encoding.problem().assumptions;
            let failed = FxHashSet::from_iter(indices.iter().map(|&index| assumptions[index]));
            let needed = self.stack.standings().filter(|entry| match entry.1 {
                Standing::Selected(selector) => failed.contains(&selector.lit),
                Standing::Fact | Standing::Unencoded => true,
            });
            self.core = Some(needed.map(|entry| entry.0).collect());
        }
        Ok(found)
    }

    /// Whether a model of the encoding may be spurious.
    pub fn is_relaxed(&self) -> bool {
        self.state.as_ref().is_some_and(|state| state.encoding.is_relaxed())
    }

    /// About how much work a fresh start takes.
    pub fn effort(&self) -> u64 {
        self.effort
    }

    /// A fresh start has taken these ticks. An easy one makes the hard ones forgotten but slowly.
    pub fn note_effort(&mut self, ticks: u64) {
        self.effort = ticks.max(self.effort - self.effort / 4);
    }

    /// A fresh start has found this model.
    pub fn note_model(&mut self, model: &Assignment) {
        if let Some(model) = self.state.as_ref().map(|state| state.encoding.model(model)) {
            self.portfolio().iter_mut().for_each(|portfolio| portfolio.move_to(&model));
        }
    }

    /// A fresh start has refuted the current assertions. Where a property is checked at each depth
    /// of an unrolling, that it holds at this one is often all that the next one needs.
    pub fn note_refutation(&mut self) {
        if let Some(State { encoding, .. }) = &mut self.state {
            debug_assert!(self.stack.standings().all(|e| !matches!(e.1, Standing::Unencoded)));
            encoding.add_clause(self.stack.selectors().map(|selector| !selector.cause).collect());
        }
    }

    /// If the last refutation has needed only some of these terms: their indices among the soft ones.
    pub fn core(&self, terms: &Terms, hard: &[Term], soft: &[Term]) -> Option<Vec<usize>> {
        let mut needed = FxHashSet::from_iter(self.core.as_ref()?);
        hard.iter().for_each(|&term| _ = needed.remove(&terms.identity(term)));
        let indices = (0..soft.len()).filter(|&at| needed.remove(&terms.identity(soft[at])));
        Some(indices.collect()).filter(|_| needed.is_empty())
    }
}
