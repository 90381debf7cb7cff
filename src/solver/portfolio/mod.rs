//! The portfolio: engines get slices of work in turn, until one has the answer (Gomes and Selman,
//! "Algorithm portfolios").
//!
//! Every search runs in this loop: a first check and a later one, a round of refinement, a cube,
//! and each thread's share of the rows.

mod cubes;
mod features;
mod parts;
mod pipeline;
mod row;
mod rows;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

pub use pipeline::solve;
pub use row::Input;
pub use rows::row_names;

use crate::budget::{Budget, Halt, Limited, resident_bytes};
use crate::engine::Outcome;
use crate::formula::{Model, Problem};
use crate::settings::{EngineKind, Settings};
use crate::sort::StableSort;
use crate::theory::Context;
use row::{Entry, Instance, Method};

/// The first round's ticks for one share: a constant, and more for each term and literal.
const FIRST_UNIT: (u64, u64) = (15_000, 15);
/// The same for a later check, which is often answered at once. This unit doubles each round.
const LATER_UNIT: u64 = 200;
/// The other grows by half. Neither grows by more than this, so that long runs stay fair.
const MAX_GROWTH: u64 = 300_000;
/// An engine's first step costs more than a shorter slice, so it saves up for this one.
const LEAST_SLICE: u64 = 1_200;
/// The row with the best record gets this many more shares.
const MERIT: f64 = 23.0;
/// By this factor an answer counts less after each later one.
const DECAY: f64 = 0.97;
/// Above this many resident bytes for each job, the engine that has grown most starts over.
const MEMORY_MARK: u64 = 2 << 30;

struct Runner {
    entry: Entry,
    /// Built when it is first needed, so an easy problem pays for one engine only.
    instance: Option<Instance>,
    /// Whether it has given up on the problem as it stands.
    is_retired: bool,
    /// The ticks that it may still spend in this round.
    credit: u64,
    /// The ticks that it has spent on this check.
    ticks: u64,
    /// The same for the recent checks that it answered. Shares in proportion to the square roots
    /// of these would have given the least time in all.
    record: f64,
    /// By how many bytes the process has grown during its slices.
    growth: u64,
}

impl Runner {
    fn new(entry: Entry, record: f64) -> Runner {
        Runner { entry, instance: None, is_retired: false, credit: 0, ticks: 0, record, growth: 0 }
    }
}

/// Rows that have had no slice yet. Portfolios on several threads may claim from one queue.
type Queue = Arc<Mutex<VecDeque<Entry>>>;

#[derive(Default)]
pub struct Portfolio {
    runners: Vec<Runner>,
    unclaimed: Queue,
    /// The index of the runner whose turn it is.
    turn: usize,
    /// This round's ticks for one share. It grows, since an interrupted step may start over.
    unit: u64,
    is_for_later_checks: bool,
    /// The most resident bytes seen so far.
    resident: u64,
    /// If the last call gave an answer: the budget's count of ticks at that time.
    answered_at: Option<u64>,
}

impl Portfolio {
    /// The rows that suit the input and the flags. There may be none.
    pub fn of(input: Input, settings: &Settings) -> Portfolio {
        let size = if let Input::Refined(problem) = input { problem.size() } else { 0 };
        Portfolio::new(queue(rows::select(input, settings)), size)
    }

    fn new(unclaimed: Queue, size: usize) -> Portfolio {
        let unit = FIRST_UNIT.0 + FIRST_UNIT.1 * size as u64;
        Portfolio { unclaimed, unit, ..Portfolio::default() }
    }

    /// The rows that stay from check to check. They inherit the records of `old`, which was for
    /// another encoding, and the engines that have something to keep.
    pub fn for_later_checks(mut old: Portfolio, settings: &Settings) -> Portfolio {
        let mut runners = Vec::new();
        for row in rows::allowed(settings) {
            let Method::Incremental { record: Some(record), build, .. } = row.method else {
                continue;
            };
            let Some(mut engine) = build(settings) else { continue };
            let mut runner = Runner::new(Entry { row, share: 1 }, record);
            if let Some(own) = old.runners.iter_mut().find(|own| std::ptr::eq(own.entry.row, row)) {
                runner.record = own.record;
                if let Some(Instance::Incremental(mut kept)) = own.instance.take()
                    && kept.forget_problem()
                {
                    engine = kept;
                }
            }
            runners.push(Runner { instance: Some(Instance::Incremental(engine)), ..runner });
        }
        Portfolio { runners, is_for_later_checks: true, ..Portfolio::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.runners.is_empty() && lock(&self.unclaimed).is_empty()
    }

    /// Updates the records, and starts again with short slices, the best record first.
    pub fn begin_check(&mut self) {
        let winner = self.answered_at.take().map(|_| self.turn);
        for (at, runner) in self.runners.iter_mut().enumerate() {
            if let Some(winner) = winner {
                let earned = if at == winner { runner.ticks as f64 } else { 0.0 };
                runner.record = DECAY * runner.record + earned;
            }
            (runner.is_retired, runner.credit, runner.ticks) = (false, 0, 0);
        }
        self.runners.stable_sort_by(|a, b| b.record.total_cmp(&a.record));
        self.begin_round(LATER_UNIT);
    }

    /// Lets the incremental engines go on from a model that none of them has found.
    pub fn move_to(&mut self, model: &Model) {
        self.runners
            .iter_mut()
            .flat_map(|runner| &mut runner.instance)
            .for_each(|i| i.move_to(model));
    }

    /// Goes on until an engine has an answer, all have given up, or the budget ends.
    pub fn decide(&mut self, input: Input, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.run(input, u64::MAX, cx, budget)?.ok_or(Halt::Exhausted)
    }

    /// `None` once slices of at least `ticks` in all have brought no outcome.
    ///
    /// A call after a model means that lemmas now exclude it. The rounds then go on where they
    /// were, so an engine whose models come fast and are all spurious starves no other.
    fn run(
        &mut self,
        input: Input,
        ticks: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        if let Some(then) = self.answered_at.take() {
            let credit = &mut self.runners[self.turn].credit;
            *credit = credit.saturating_sub(LEAST_SLICE + budget.spent().saturating_sub(then));
            self.runners.iter_mut().for_each(|runner| runner.is_retired = false);
        }
        let end = budget.spent().saturating_add(ticks);
        while budget.spent() < end {
            if !self.find_turn() {
                return Ok(Some(Outcome::GaveUp));
            }
            let Runner { entry: Entry { row, .. }, instance, credit, ticks, is_retired, .. } =
                &mut self.runners[self.turn];
            let (start, before) = (Instant::now(), budget.spent());
            let mut result = row.run(instance, input, *credit, cx, budget);
            // Under `--engine`, the refinement loop branches on such a model. Here other rows do better.
            if let Ok(Outcome::Sat(model)) = &result
                && cx.settings.engine == EngineKind::Auto
                && input.is_fractional(model, &Budget::unlimited())?
            {
                result = Ok(Outcome::GaveUp);
            }
            let spent = budget.spent() - before;
            (*credit, *ticks) = (credit.saturating_sub(spent), *ticks + spent);
            row.count(start.elapsed(), spent, &mut cx.stats);
            match result {
                Ok(Outcome::GaveUp) if matches!(instance, Some(Instance::Incremental(_))) => {
                    *is_retired = true
                }
                Ok(Outcome::GaveUp) | Err(Halt::TooLarge | Halt::GaveUp) => {
                    (*instance, *is_retired) = (None, true)
                }
                Ok(answer) => {
                    row.note_answer(&mut cx.stats);
                    let own = instance.take();
                    if let Outcome::Sat(model) = &answer {
                        self.move_to(model);
                    }
                    self.runners[self.turn].instance = own;
                    self.answered_at = Some(budget.spent());
                    return Ok(Some(answer));
                }
                Err(Halt::Exhausted) => {
                    budget.poll()?;
                    *credit = 0;
                    self.bound_memory(cx);
                }
            }
        }
        Ok(None)
    }

    /// Moves on to a runner with credit, unless all have retired. Whoever has given each of its
    /// rows a slice claims the next, so threads share out the rows by the time that they take.
    fn find_turn(&mut self) -> bool {
        loop {
            if let Some(runner) = self.runners.get(self.turn) {
                if !runner.is_retired && runner.credit >= LEAST_SLICE {
                    return true;
                }
                self.turn += 1;
            } else if let Some(entry) = { lock(&self.unclaimed).pop_front() } {
                let credit = self.unit.saturating_mul(entry.share);
                self.runners.push(Runner { credit, ..Runner::new(entry, 0.0) });
            } else if self.runners.iter().all(|runner| runner.is_retired) {
                return false;
            } else {
                let growth = if self.is_for_later_checks { self.unit } else { self.unit / 2 };
                self.begin_round(self.unit + growth.min(MAX_GROWTH));
            }
        }
    }

    fn begin_round(&mut self, unit: u64) {
        (self.turn, self.unit) = (0, unit);
        let best = self.runners.iter().fold(1.0, |best, runner| runner.record.max(best));
        for runner in self.runners.iter_mut().filter(|runner| !runner.is_retired) {
            let progress = runner.instance.as_ref().map_or(1.0, Instance::progress);
            let share =
                progress * runner.entry.share as f64 + MERIT * (runner.record / best).sqrt();
            runner.credit = runner.credit.min(LEAST_SLICE) + (unit as f64 * share) as u64;
        }
    }

    /// MCSAT and the SAT core forget clauses and atoms by themselves, but a decomposition or a
    /// linearisation only grows. Freed memory is reused before the process grows again.
    fn bound_memory(&mut self, cx: &mut Context) {
        let running = self.runners.iter().filter(|runner| !runner.is_retired);
        let is_due = self.unit > MAX_GROWTH && running.count() > 1;
        let Some(resident) = is_due.then(resident_bytes).flatten() else { return };
        let growth = resident.saturating_sub(self.resident);
        self.resident = resident.max(self.resident);
        self.runners[self.turn].growth += growth;
        if growth > 0 && resident > MEMORY_MARK * cx.settings.jobs as u64 {
            let built = self.runners.iter_mut().filter(|runner| runner.instance.is_some());
            let Some(runner) = built.max_by_key(|runner| runner.growth) else { return };
            (runner.instance, runner.growth) = (None, 0);
            cx.stats.add(format!("engine.{}.dropped", runner.entry.row.name), 1);
            if runner.entry.row.uses_store {
                cx.empty_store();
            }
        }
    }
}

fn queue(entries: impl IntoIterator<Item = Entry>) -> Queue {
    Arc::new(Mutex::new(entries.into_iter().collect()))
}

/// A thread that panics ends the whole check, so nothing reads what it has left half done.
fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A model in which no variable has a value yet.
fn blank_model(problem: &Problem) -> Model {
    Model { booleans: vec![false; problem.atoms.count()], ..Model::default() }
}
