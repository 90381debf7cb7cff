//! Decides assertions: encodes them, searches, and checks a model before it answers `sat`.

mod certify;
mod cores;
mod diagnosis;
mod incremental;
mod portfolio;
mod refinement;
mod transcendental;

use std::time::Instant;

pub use certify::{IncrementalChecker, first_variable};
pub use diagnosis::{PREFIX as DIAGNOSIS, Question};
pub use portfolio::{row_names, solve};
pub use transcendental::NearMiss;

use crate::budget::{Budget, Halt, Limited, Stop};
use crate::engine::Outcome;
use crate::extension::Encoding;
use crate::proof::Proof;
use crate::settings::Settings;
use crate::stats::Stats;
use crate::term::{Assignment, Partial, Term, Terms, Unspecified};
use crate::theory::Context;
use incremental::Incremental;
use portfolio::{Input, Portfolio};
use refinement::Found;

/// The work allowed for a model within the domains of all functions, on top of a multiple of the
/// check's own.
const DOMAIN_TICKS: u64 = 20_000_000;

/// The work of the search that goes before the rows for assertions, if any suits them.
const SHORT_SEARCH_TICKS: u64 = 5_000_000;

/// The answer to a check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    /// There is a model, and it has been checked exactly.
    Sat,
    /// There is no model.
    Unsat,
    /// The check ended with no answer.
    Unknown(Reason),
}

/// Why a check ended with no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    Memory,
    /// The check was interrupted.
    Interrupted,
    /// The chosen methods cannot decide the assertions, or a term or number is too large.
    Incomplete,
}

impl Reason {
    /// The word that `(get-info :reason-unknown)` gives.
    pub fn name(self) -> &'static str {
        match self {
            Reason::Timeout => "timeout",
            Reason::Memory => "memout",
            Reason::Interrupted => "interrupted",
            Reason::Incomplete => "incomplete",
        }
    }

    pub(crate) fn of(budget: &Budget) -> Reason {
        budget.stopped().map_or(Reason::Incomplete, Reason::of_stop)
    }

    pub(crate) fn of_stop(stop: Stop) -> Reason {
        match stop {
            Stop::Timeout => Reason::Timeout,
            Stop::Memory => Reason::Memory,
            Stop::Interrupt => Reason::Interrupted,
        }
    }
}

/// Each check is given all its assertions, so there is no `push` or `pop` here. The solver sees by
/// itself what has changed, and tries three things in turn: the last model, the incremental
/// engines of earlier checks, and a fresh start.
pub struct Solver {
    /// Cached projections, and lemmas that hold for all reals.
    cx: Context,
    incremental: Incremental,
    model: Option<Assignment>,
    unspecified: Unspecified,
    near_miss: Option<NearMiss>,
    /// The work of the last check.
    ticks: u64,
}

impl Solver {
    pub fn new(settings: Settings) -> Solver {
        Solver {
            cx: Context { settings, ..Context::default() },
            incremental: Incremental::default(),
            model: None,
            unspecified: Unspecified::new(),
            near_miss: None,
            ticks: 0,
        }
    }

    pub fn settings(&mut self) -> &mut Settings {
        &mut self.cx.settings
    }

    pub fn stats(&mut self) -> &mut Stats {
        &mut self.cx.stats
    }

    /// The model of the last check that answered `sat`.
    pub fn model(&self) -> Option<&Assignment> {
        self.model.as_ref()
    }

    /// The functions that the model has to choose a value for, in that check's assertions.
    pub fn unspecified(&self) -> &Unspecified {
        &self.unspecified
    }

    /// If the last check had no answer: a point that nearly is a model, if it has met one.
    pub fn near_miss(&self) -> Option<&NearMiss> {
        self.near_miss.as_ref()
    }

    pub fn check(&mut self, terms: &Terms, assertions: &[Term], budget: &Budget) -> Answer {
        self.check_into(None, terms, assertions, budget)
    }

    /// The same. If the answer is `unsat`, the proof has what [`Self::certificate`] needs.
    pub fn check_into(
        &mut self,
        proof: Option<&Proof>,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Answer {
        let (start, spent) = (Instant::now(), budget.spent());
        let answer = self
            .decide(proof, terms, assertions, budget)
            .unwrap_or_else(|_| Answer::Unknown(Reason::of(budget)));
        if answer == Answer::Sat {
            let ticks = DOMAIN_TICKS + 4 * (budget.spent() - spent);
            // Where a division by zero is needed, the roots may still all be real.
            for functions in [|_| true, |function| function != Partial::Division] {
                // However this ends, there is a model.
                _ = budget
                    .slice(ticks, || self.prefer_domains(functions, terms, assertions, budget));
            }
        }
        self.count_check(start, budget.spent() - spent);
        answer
    }

    /// What a layer above needs to ask questions of its own.
    pub fn context(&mut self) -> &mut Context {
        &mut self.cx
    }

    pub fn model_and_context(&mut self) -> Option<(&Assignment, &mut Context)> {
        self.model.as_ref().zip(Some(&mut self.cx))
    }

    /// Goes back to a model that has been checked against the caller's assertions.
    pub fn adopt(&mut self, model: Assignment, unspecified: Unspecified) {
        (self.model, self.unspecified) = (Some(model), unspecified);
    }

    /// Checks a model against the assertions, and keeps it if they hold.
    fn adopt_if_valid(
        &mut self,
        model: Assignment,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(unspecified) = model.check(terms, assertions, budget)? else { return Ok(false) };
        self.adopt(model, unspecified);
        Ok(true)
    }

    /// A check by a layer above, whose `method` gives a model that it has checked, or `None`.
    pub fn check_by(
        &mut self,
        budget: &Budget,
        method: impl FnOnce(&mut Context) -> Limited<Option<(Assignment, Unspecified)>>,
    ) -> Answer {
        let (start, spent) = (Instant::now(), budget.spent());
        self.cx.conflicts = None;
        let answer = match method(&mut self.cx) {
            Ok(Some((model, unspecified))) => {
                self.adopt(model, unspecified);
                Answer::Sat
            }
            Ok(None) => Answer::Unsat,
            Err(_) => Answer::Unknown(Reason::of(budget)),
        };
        self.cx.stats.set_text("answered-by", "quantified");
        self.count_check(start, budget.spent() - spent);
        answer
    }

    fn count_check(&mut self, start: Instant, ticks: u64) {
        self.ticks = ticks;
        self.cx.stats.remove_all(DIAGNOSIS);
        self.cx.stats.add("check.calls", 1);
        self.cx.stats.add("check.ticks", ticks);
        self.cx.stats.add_time("check.time", start.elapsed());
    }

    fn decide(
        &mut self,
        proof: Option<&Proof>,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        self.cx.conflicts = None;
        self.near_miss = None;
        if transcendental::applies(terms, assertions) {
            return self.decide_transcendental(proof, terms, assertions, budget);
        }
        // A polynomial problem has an exact model.
        self.model.take_if(|model| model.enclosed.is_some());
        let added = self.incremental.follow(terms, assertions);
        if self.reuse_model(terms, &added, assertions, budget)? {
            return Ok(Answer::Sat);
        }
        let is_refuted =
            match self.incremental.ask(terms, self.model.as_ref(), &mut self.cx, budget)? {
                Found::Model(model) => {
                    if self.adopt_if_valid(model, terms, assertions, budget)? {
                        return Ok(Answer::Sat);
                    }
                    debug_assert!(
                        self.incremental.is_relaxed(),
                        "an incremental engine's model fails the assertions"
                    );
                    false
                }
                // Their encoding is in no proof, so a certificate takes a search of its own.
                Found::Refutation(_) if proof.is_none() => return Ok(Answer::Unsat),
                Found::Refutation(_) => true,
                Found::Nothing => false,
            };
        let spent = budget.spent();
        let answer = self.decide_afresh(proof, terms, assertions, budget);
        debug_assert!(
            !is_refuted || answer != Ok(Answer::Sat),
            "an incremental engine refuted a model"
        );
        self.incremental.note_effort(budget.spent() - spent);
        match (answer, &self.model) {
            (Ok(Answer::Sat), Some(model)) => self.incremental.note_model(model),
            (Ok(Answer::Unsat), _) if !is_refuted => self.incremental.note_refutation(),
            _ => {}
        }
        answer
    }

    fn decide_transcendental(
        &mut self,
        proof: Option<&Proof>,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let Solver { near_miss, cx, .. } = self;
        let model = transcendental::decide(proof, terms, assertions, near_miss, cx, budget)?;
        self.near_miss = None;
        let Some(model) = model else { return Ok(Answer::Unsat) };
        self.adopt_if_valid(model, terms, assertions, budget)?
            .then_some(Answer::Sat)
            .ok_or(Halt::GaveUp)
    }

    /// Whether the last model will do. If it will not, that is likely to show in the added assertions.
    fn reuse_model(
        &mut self,
        terms: &Terms,
        added: &[Term],
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(model) = &self.model else { return Ok(false) };
        let check = || match model.check(terms, added, budget)? {
            Some(_) if added.len() < assertions.len() => model.check(terms, assertions, budget),
            verdict => Ok(verdict),
        };
        let Some(Some(unspecified)) = budget.attempt(100_000 + self.effort() / 8, check)? else {
            return Ok(false);
        };
        self.cx.stats.add("check.models-reused", 1);
        self.unspecified = unspecified;
        Ok(true)
    }

    /// About how much work a check of the last assertions takes if it starts from nothing.
    fn effort(&self) -> u64 {
        self.ticks.max(self.incremental.effort())
    }

    /// Where some row works on the assertions themselves, it runs after a first short search.
    fn decide_afresh(
        &mut self,
        proof: Option<&Proof>,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let input = Input::Assertions(terms, assertions);
        let mut finders = Portfolio::of(input, &self.cx.settings);
        if !finders.is_empty() {
            // A proof names the fresh variables of one encoding only, so this search logs nothing.
            let search = || self.decide_by_search(None, terms, assertions, budget);
            match budget.attempt(SHORT_SEARCH_TICKS, search)? {
                Some(Answer::Unsat) if proof.is_some() => {}
                Some(answer @ (Answer::Sat | Answer::Unsat)) => return Ok(answer),
                Some(Answer::Unknown(_)) | None => {
                    if let Outcome::Sat(found) = finders.decide(input, &mut self.cx, budget)?
                        && let model = (Assignment { reals: found.reals, ..Assignment::default() })
                        && self.adopt_if_valid(model, terms, assertions, budget)?
                    {
                        return Ok(Answer::Sat);
                    }
                }
            }
        }
        self.decide_by_search(proof, terms, assertions, budget)
    }

    fn decide_by_search(
        &mut self,
        proof: Option<&Proof>,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<Answer> {
        let start = Instant::now();
        let mut encoding = Encoding::traced(terms, assertions, proof, budget)?;
        self.cx.stats.add_time("encode.time", start.elapsed());
        log::info!("the assertions make {} clauses", encoding.problem.clauses.len());
        self.cx.conflicts = Some(Default::default());
        self.cx.stats.max("encode.clauses", encoding.problem.clauses.len() as u64);
        let model = match refinement::search(&mut encoding, &mut self.cx, budget)? {
            Found::Model(model) => model,
            Found::Refutation(_) => return Ok(Answer::Unsat),
            Found::Nothing => return Ok(Answer::Unknown(Reason::Incomplete)),
        };
        if self.adopt_if_valid(model, terms, assertions, budget)? {
            return Ok(Answer::Sat);
        }
        if !encoding.relaxed {
            debug_assert!(false, "an engine's model fails the assertions");
            log::error!("an engine's model fails the assertions; please report this input");
        }
        Ok(Answer::Unknown(Reason::Incomplete))
    }

    /// Looks once more, for a model that uses these functions within their domains only. Whoever
    /// writes `√x = 7` expects 49, and whoever writes `1/x = 4` does not expect 0.
    fn prefer_domains(
        &mut self,
        functions: fn(Partial) -> bool,
        terms: &Terms,
        assertions: &[Term],
        budget: &Budget,
    ) -> Limited<()> {
        if !self.unspecified.iter().any(|&function| functions(function)) {
            return Ok(());
        }
        let mut encoding = Encoding::within_domains(terms, assertions, functions, budget)?;
        if let Found::Model(model) = refinement::search(&mut encoding, &mut self.cx, budget)? {
            self.adopt_if_valid(model, terms, assertions, budget)?;
        }
        Ok(())
    }
}
