//! The independent parts of a problem, on one thread or several.
//!
//! The parts take turns, since one that is hard must not hide one that is unsat. Each thread has a
//! portfolio for each part, which claims rows from the part's queue. An engine stays with the
//! context that built it. Under `--jobs`, a thread that is left with no rows runs a second copy of
//! one with a seed of its own, or works on [cubes](super::cubes).

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use super::cubes::Cubes;
use super::row::Entry;
use super::{Input, Portfolio, Queue, blank_model, lock, queue, rows};
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Exchange, Outcome, Shared};
use crate::formula::{Lit, Model, Problem, Renumbering};
use crate::theory::Context;

/// The ticks of a part's first turn. They double with each turn.
const FIRST_TURN: u64 = 1_000_000;
/// On a small problem the other threads start after these ticks, so an easy one pays nothing.
const SOLO_TICKS: u64 = 100_000;
/// From this count of terms and literals on, one engine takes longer to build than a thread.
const LARGE: usize = 2_000;

/// What the threads share of one part.
pub struct Part {
    problem: Arc<Problem>,
    /// From its Boolean variables to those of the whole.
    numbers: Renumbering,
    size: usize,
    entries: Vec<Entry>,
    unclaimed: Queue,
    /// It starts with the lemmas of earlier checks.
    pub exchange: Exchange,
    /// How many threads have been left with no row.
    spares: AtomicUsize,
    cubes: Cubes,
    /// Raised once it needs no more work.
    is_closed: Arc<AtomicBool>,
}

/// What the threads share.
struct Board {
    parts: Vec<Part>,
    /// The values of the parts that have a model, until one is refuted, and the last row to answer.
    found: Mutex<(Outcome, String)>,
    seed: u64,
}

enum Work {
    Claimed(Portfolio),
    Seeded(Portfolio),
    Cubes,
}

/// One thread's work on one part.
struct Task {
    part: usize,
    job: usize,
    work: Work,
    /// The ticks of its next turn.
    allowance: u64,
}

pub struct Parts {
    board: Board,
    /// Those of the caller's thread.
    tasks: VecDeque<Task>,
    /// What the other threads keep between two calls.
    others: Vec<(VecDeque<Task>, Context)>,
    /// The ticks that the caller's thread has yet to spend alone.
    pub solo: u64,
}

impl Parts {
    /// There is at least one problem, and all have the same atoms.
    pub fn new(mut problems: Vec<Problem>, cx: &mut Context) -> Parts {
        cx.stats.set_text("answered-by", "preprocess");
        if problems.iter().any(|part| part.clauses.iter().any(Vec::is_empty)) {
            return Parts::decided(Outcome::Unsat(Vec::new()), cx);
        }
        let mut all = Parts::decided(Outcome::Sat(blank_model(&problems[0])), cx);
        problems.retain(|part| !part.clauses.is_empty() || !part.assumptions.is_empty());
        all.board.parts.extend(problems.into_iter().map(|problem| Part::new(problem, cx)));
        if cx.settings.jobs == 1 {
            all.solo = u64::MAX;
        } else if all.board.parts.iter().map(|part| part.size).sum::<usize>() < LARGE {
            all.solo = SOLO_TICKS;
        }
        Parts { tasks: all.board.tasks(0), ..all }
    }

    /// No parts, and the outcome of whoever the statistics say has answered.
    pub fn decided(outcome: Outcome, cx: &Context) -> Parts {
        let found = Mutex::new((outcome, answered_by(cx)));
        let board = Board { parts: Vec::new(), found, seed: cx.settings.seed };
        Parts { board, tasks: VecDeque::new(), others: Vec::new(), solo: 0 }
    }

    fn work(&mut self, cx: &mut Context, budget: &Budget) -> Limited<()> {
        let Parts { board, tasks, others, solo } = self;
        if *solo > 0 {
            let spent = budget.spent();
            let ended = budget.attempt(*solo, || board.work(tasks, cx, budget));
            *solo = solo.saturating_sub(budget.spent() - spent);
            if ended?.is_some() || board.is_decided() {
                return Ok(());
            }
        }
        for job in 1 + others.len()..cx.settings.jobs {
            let own = Context { settings: cx.settings.clone(), ..Context::default() };
            others.push((board.tasks(job), own));
        }
        // Returns the budget that it was given. If the search is over, each thread frees its own.
        let work = |tasks: &mut VecDeque<Task>, cx: &mut Context, fork: Budget| {
            if board.work(tasks, cx, &fork).is_ok() || fork.stopped().is_some() {
                tasks.clear();
            }
            fork
        };
        let forks = std::thread::scope(|scope| {
            let threads = Vec::from_iter(others.iter_mut().flat_map(|(tasks, cx)| {
                let fork = budget.fork(None);
                std::thread::Builder::new().spawn_scoped(scope, move || work(tasks, cx, fork))
            }));
            let own = work(tasks, cx, budget.fork(None));
            let joined = threads.into_iter().map(|thread| thread.join());
            let forks = joined.map(|fork| fork.unwrap_or_else(|p| std::panic::resume_unwind(p)));
            Vec::from_iter(forks.chain([own]))
        });
        others.iter_mut().for_each(|other| cx.stats.merge(&std::mem::take(&mut other.1.stats)));
        budget.charge(forks.iter().map(Budget::spent).max().unwrap_or(0));
        forks.iter().try_for_each(|fork| budget.follow(fork))
    }
}

impl Engine for Parts {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        let worked = if self.board.is_decided() { Ok(()) } else { self.work(cx, budget) };
        cx.settings.seed = self.board.seed;
        if !self.board.is_decided() {
            cx.stats.set_text("answered-by", "none");
            return worked.map(|()| Outcome::GaveUp);
        }
        self.tasks.clear();
        let (outcome, row) = lock(&self.board.found).clone();
        cx.stats.set_text("answered-by", row);
        Ok(outcome)
    }
}

fn answered_by(cx: &Context) -> String {
    cx.stats.text("answered-by").unwrap_or_default().into()
}

impl Board {
    fn is_decided(&self) -> bool {
        self.parts.iter().all(Part::is_closed)
    }

    /// Every second thread starts with the largest part.
    fn tasks(&self, job: usize) -> VecDeque<Task> {
        let mut tasks = Vec::from_iter(self.parts.iter().enumerate().map(|(at, part)| {
            let work = Work::Claimed(Portfolio::new(part.unclaimed.clone(), part.size));
            Task { part: at, job, work, allowance: FIRST_TURN }
        }));
        if job % 2 == 1 {
            tasks.reverse();
        }
        tasks.into()
    }

    /// Gives the tasks their turns until none is left. Spare work waits until there is no other.
    /// After an interruption it can go on.
    fn work(&self, tasks: &mut VecDeque<Task>, cx: &mut Context, budget: &Budget) -> Limited<()> {
        let has_rows = |task: &Task| matches!(task.work, Work::Claimed(_));
        while let Some(mut task) = tasks.remove(tasks.iter().position(has_rows).unwrap_or(0)) {
            let part = &self.parts[task.part];
            if part.is_closed() {
                continue;
            }
            let fork = (cx.settings.jobs > 1).then(|| budget.fork(Some(&part.is_closed)));
            match task.take_turn(part, self.seed, cx, fork.as_ref().unwrap_or(budget)) {
                Err(_) => tasks.push_front(task),
                Ok(None) => tasks.push_back(task),
                Ok(Some(Outcome::GaveUp)) if has_rows(&task) && cx.settings.jobs > 1 => {
                    tasks.push_back(Task { work: part.spare_work(), ..task });
                }
                Ok(Some(Outcome::GaveUp)) => {}
                Ok(Some(answer)) => self.note(part, answer, cx),
            }
            budget.charge(fork.as_ref().map_or(0, Budget::spent));
            fork.map_or_else(|| budget.spend(0), |fork| budget.follow(&fork))?;
        }
        Ok(())
    }

    /// A model closes its part, and a refutation all.
    fn note(&self, part: &Part, answer: Outcome, cx: &Context) {
        let (outcome, row) = &mut *lock(&self.found);
        if part.is_closed() {
            return;
        }
        *row = answered_by(cx);
        if let (Outcome::Sat(model), Outcome::Sat(found)) = (&mut *outcome, &answer) {
            adopt(model, found, &part.problem, |lit| part.numbers.old(lit));
            part.close();
        } else {
            debug_assert!(matches!((&outcome, &answer), (Outcome::Sat(_), Outcome::Unsat(_))));
            *outcome = answer;
            if let Outcome::Unsat(core) = outcome {
                core.iter_mut().for_each(|lit| *lit = part.numbers.old(*lit));
            }
            self.parts.iter().for_each(Part::close);
        }
    }
}

impl Part {
    pub fn new(mut problem: Problem, cx: &mut Context) -> Part {
        let numbers = problem.compact();
        let shared = |lemma: &Vec<_>| lemma.iter().cloned().map(Shared::Constraint).collect();
        let mut lemmas = Vec::from_iter(cx.lemmas.about(&problem).map(shared));
        cx.stats.add("check.lemmas-reused", lemmas.len() as u64);
        let (problem, exchange) = (Arc::new(problem), Exchange::default());
        exchange.clone().trade(&mut lemmas);
        let entries = rows::select(Input::Part(&problem, &exchange), &cx.settings);
        log::info!(
            "{} clauses in {} reals go to {}",
            problem.clauses.len(),
            problem.used_reals().len(),
            Vec::from_iter(entries.iter().map(|entry| entry.row.name)).join(", ")
        );
        Part {
            size: problem.size(),
            unclaimed: queue(entries.clone()),
            cubes: Cubes::new(problem.clone()),
            spares: 0.into(),
            is_closed: Arc::default(),
            problem,
            numbers,
            entries,
            exchange,
        }
    }

    fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
    }

    /// The first to ask gets no cubes, since it may still be alone.
    fn spare_work(&self) -> Work {
        let extra = self.spares.fetch_add(1, Ordering::Relaxed);
        if extra % 2 == 1 {
            return Work::Cubes;
        }
        let seeded = self.entries.iter().filter(|entry| entry.row.heeds_seed);
        Work::Seeded(Portfolio::new(queue(seeded.cycle().nth(extra / 2).copied()), self.size))
    }
}

impl Task {
    fn take_turn(
        &mut self,
        part: &Part,
        seed: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        // The rows themselves use the given seed and the next.
        cx.settings.seed = match self.work {
            Work::Claimed(_) => seed,
            Work::Seeded(_) | Work::Cubes => seed.wrapping_add(2 + self.job as u64),
        };
        let Part { problem, exchange, entries, cubes, .. } = part;
        let outcome = match &mut self.work {
            Work::Claimed(portfolio) | Work::Seeded(portfolio) => {
                portfolio.run(Input::Part(problem, exchange), self.allowance, cx, budget)?
            }
            Work::Cubes => cubes.conquer(entries, exchange, self.allowance, cx, budget)?,
        };
        self.allowance = self.allowance.saturating_mul(2);
        Ok(outcome)
    }
}

/// Takes the values of a part's own variables, and none that an engine made up.
pub fn adopt(model: &mut Model, found: &Model, part: &Problem, in_whole: impl Fn(Lit) -> Lit) {
    for var in part.used_reals() {
        found.reals.get(var).into_iter().for_each(|value| model.reals.set(var, value.clone()));
    }
    for &lit in part.clauses.iter().flatten().chain(&part.assumptions) {
        model.booleans[in_whole(lit).var().index()] = found.boolean(lit.var());
    }
}
