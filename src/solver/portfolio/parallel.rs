//! `--jobs`: threads share out the rows of each part, and leave a part at its first answer.
//!
//! A thread that has given each of its rows a slice claims the next one, so the rows are shared out
//! by the time that they take. An engine stays on the thread that built it. A thread with no rows
//! runs a searching row with a seed of its own, or works on [cubes](super::cubes).

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::cubes::Cubes;
use super::parts::{FIRST_TURN, Part, adopt};
use super::slices::Portfolio;
use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::formula::Model;
use crate::theory::Context;

/// On a small problem the other threads start after so much work, so an easy one pays nothing.
const SOLO_TICKS: u64 = 100_000;
/// From so many terms and literals on, building one engine takes longer than starting a thread.
const LARGE: usize = 2_000;

/// What the threads share of one part.
struct Front {
    part: Part,
    /// How often a row has been asked for.
    claims: AtomicUsize,
    /// How many threads have been left with no row.
    spares: AtomicUsize,
    cubes: Cubes,
    /// Raised once it needs no more work.
    is_closed: Arc<AtomicBool>,
}

/// What the threads have found so far.
struct Tally {
    /// The values of the parts that have a model, until one is refuted.
    outcome: Outcome,
    answered_by: Option<String>,
}

struct Board {
    fronts: Vec<Front>,
    tally: Mutex<Tally>,
    seed: u64,
}

enum Work {
    Claimed(Portfolio),
    Seeded(Portfolio),
    Cubes,
}

/// One thread's work on one part.
struct Task<'a> {
    front: &'a Front,
    job: usize,
    work: Work,
    /// The ticks of its next turn.
    allowance: u64,
}

/// Solves the parts on all threads. A model is `model` with their values.
pub fn run(parts: Vec<Part>, model: Model, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
    let is_large = parts.iter().map(|part| part.problem.size()).sum::<usize>() >= LARGE;
    run_after(if is_large { 0 } else { SOLO_TICKS }, parts, model, cx, budget)
}

/// The other threads start once this one has worked alone for so many ticks.
pub fn run_after(
    solo: u64,
    parts: Vec<Part>,
    model: Model,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Outcome> {
    let board = Board {
        fronts: parts.into_iter().map(Front::new).collect(),
        tally: Mutex::new(Tally { outcome: Outcome::Sat(model), answered_by: None }),
        seed: cx.settings.seed,
    };
    let (mut tasks, own) = (board.tasks(0), budget.fork(None));
    if solo > 0 {
        _ = own.slice(solo, || board.work(&mut tasks, cx, &own));
    }
    let mut forks = Vec::new();
    if board.is_decided() {
        drop(tasks);
    } else {
        forks = board.work_together(tasks, cx, &own);
    }
    forks.push(own);
    cx.settings.seed = board.seed;
    budget.charge(forks.iter().map(Budget::spent).max().unwrap_or(0));
    if !board.is_decided() {
        forks.iter().try_for_each(|fork| budget.follow(fork))?;
        return Ok(Outcome::GaveUp);
    }
    let tally = board.tally.into_inner().unwrap_or_else(PoisonError::into_inner);
    tally.answered_by.into_iter().for_each(|row| cx.stats.set_text("answered-by", row));
    Ok(tally.outcome)
}

impl Board {
    fn is_decided(&self) -> bool {
        self.fronts.iter().all(Front::is_closed)
    }

    /// Every second thread starts with the largest part.
    fn tasks(&self, job: usize) -> VecDeque<Task<'_>> {
        let mut tasks = Vec::from_iter(self.fronts.iter().map(|front| Task {
            front,
            job,
            work: Work::Claimed(front.part.portfolio(Vec::new())),
            allowance: FIRST_TURN,
        }));
        if job % 2 == 1 {
            tasks.reverse();
        }
        tasks.into()
    }

    /// Returns the budgets of the other threads.
    fn work_together(
        &self,
        mut tasks: VecDeque<Task>,
        cx: &mut Context,
        budget: &Budget,
    ) -> Vec<Budget> {
        std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for job in 1..cx.settings.jobs {
                let (settings, fork) = (cx.settings.clone(), budget.fork(None));
                let work = move || {
                    let mut cx = Context { settings, ..Context::default() };
                    _ = self.work(&mut self.tasks(job), &mut cx, &fork);
                    (fork, cx.stats)
                };
                threads.extend(std::thread::Builder::new().spawn_scoped(scope, work));
            }
            _ = self.work(&mut tasks, cx, budget);
            drop(tasks);
            Vec::from_iter(threads.into_iter().map(|thread| {
                let (fork, stats) = thread.join().unwrap_or_else(|p| std::panic::resume_unwind(p));
                cx.stats.merge(&stats);
                fork
            }))
        })
    }

    /// Gives the tasks their turns until none is left. Spare work waits until there is no other.
    /// After an interruption it can go on.
    fn work(&self, tasks: &mut VecDeque<Task>, cx: &mut Context, budget: &Budget) -> Limited<()> {
        let has_rows = |task: &Task| matches!(task.work, Work::Claimed(_));
        while let Some(mut task) = tasks.remove(tasks.iter().position(has_rows).unwrap_or(0)) {
            if task.front.is_closed() {
                continue;
            }
            let fork = budget.fork(Some(&task.front.is_closed));
            match task.take_turn(self.seed, cx, &fork) {
                Err(_) => tasks.push_front(task),
                Ok(None) => tasks.push_back(task),
                Ok(Some(Outcome::GaveUp)) if has_rows(&task) => {
                    tasks.push_back(Task { work: task.front.spare_work(), ..task });
                }
                Ok(Some(Outcome::GaveUp)) => {}
                Ok(Some(answer)) => self.note(task.front, answer, cx),
            }
            budget.charge(fork.spent());
            budget.follow(&fork)?;
        }
        Ok(())
    }

    /// A model closes its part, and a refutation all.
    fn note(&self, front: &Front, answer: Outcome, cx: &Context) {
        let mut tally = self.tally.lock().unwrap_or_else(PoisonError::into_inner);
        if front.is_closed() {
            return;
        }
        tally.answered_by = cx.stats.text("answered-by").map(String::from);
        match (&mut tally.outcome, answer) {
            (Outcome::Sat(model), Outcome::Sat(found)) => {
                adopt(model, &found, &front.part.problem);
                front.close();
            }
            (outcome, refutation) => {
                debug_assert!(matches!(
                    (&outcome, &refutation),
                    (Outcome::Sat(_), Outcome::Unsat(_))
                ));
                *outcome = refutation;
                self.fronts.iter().for_each(Front::close);
            }
        }
    }
}

impl Front {
    fn new(part: Part) -> Front {
        let cubes = Cubes::new(part.problem.clone());
        Front { part, claims: 0.into(), spares: 0.into(), cubes, is_closed: Arc::default() }
    }

    fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }

    /// As [`Portfolio::run`], but it claims a row whenever it can. It gives up once none is left.
    fn run_rows(
        &self,
        own: &mut Portfolio,
        ticks: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        let end = budget.spent().saturating_add(ticks);
        while budget.spent() < end {
            let claim = || self.part.rows.get(self.claims.fetch_add(1, Ordering::Relaxed));
            if let Some(&row) = own.has_ended_round().then(claim).flatten() {
                own.push(row);
            }
            match own.run(1, cx, budget)? {
                Some(Outcome::GaveUp) if self.has_unclaimed_rows() => {}
                None => {}
                outcome => return Ok(outcome),
            }
        }
        Ok(None)
    }

    fn has_unclaimed_rows(&self) -> bool {
        self.claims.load(Ordering::Relaxed) < self.part.rows.len()
    }

    /// The first to ask gets no cubes: it may still be alone, and have its turn cut short.
    fn spare_work(&self) -> Work {
        let extra = self.spares.fetch_add(1, Ordering::Relaxed);
        if extra % 2 == 1 {
            return Work::Cubes;
        }
        let seeded = self.part.rows.iter().filter(|row| row.0.heeds_seed());
        Work::Seeded(self.part.portfolio(Vec::from_iter(seeded.cycle().nth(extra / 2).copied())))
    }
}

impl Task<'_> {
    fn take_turn(
        &mut self,
        seed: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        // The schedule itself uses the given seed and the next.
        cx.settings.seed = match self.work {
            Work::Claimed(_) => seed,
            Work::Seeded(_) | Work::Cubes => seed.wrapping_add(2 + self.job as u64),
        };
        let Front { part, cubes, .. } = self.front;
        let outcome = match &mut self.work {
            Work::Claimed(rows) => self.front.run_rows(rows, self.allowance, cx, budget)?,
            Work::Seeded(rows) => rows.run(self.allowance, cx, budget)?,
            Work::Cubes => cubes.conquer(&part.rows, &part.exchange, self.allowance, cx, budget)?,
        };
        self.allowance = self.allowance.saturating_mul(2);
        Ok(outcome)
    }
}
