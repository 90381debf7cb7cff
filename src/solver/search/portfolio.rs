//! Hands growing slices of work to the engines of a schedule, in turn.

use std::sync::Arc;
use std::time::Instant;

use super::schedule::Row;
use crate::budget::{Budget, Limited, resident_bytes};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::Problem;
use crate::theory::Context;

/// The first round's ticks for one share: so many, and so many more for each term and literal.
const FIRST_SLICE: (u64, u64) = (15_000, 15);

/// Slices grow by half each round, but by no more than this, so that long runs stay fair.
const MAX_GROWTH: u64 = 300_000;
/// Above so many resident bytes for each job, the engine that has grown most starts over.
const MEMORY_MARK: u64 = 2 << 30;

struct Runner {
    row: Row,
    share: u64,
    /// Built when its first slice comes, so an easy problem pays for one engine only.
    engine: Option<Box<dyn Engine>>,

    /// By how many bytes the process has grown during its slices.
    growth: u64,
}

pub struct Portfolio {
    pub problem: Arc<Problem>,
    pub exchange: Exchange,
    runners: Vec<Runner>,
    turn: usize,
    /// This round's ticks for one share. It grows, since an interrupted step may start over.
    unit: u64,
    /// The most resident bytes seen so far.
    resident: u64,
}

impl Portfolio {
    pub fn new(problem: Arc<Problem>, rows: Vec<(Row, u64)>, exchange: Exchange) -> Portfolio {
        let runners = rows
            .into_iter()
            .map(|(row, share)| Runner { row, share, engine: None, growth: 0 })
            .collect();
        Portfolio {
            unit: FIRST_SLICE.0 + FIRST_SLICE.1 * problem.size() as u64,
            problem,
            exchange,
            runners,
            turn: 0,
            resident: 0,
        }
    }

    /// The rows that have not given up, each with its share.
    pub fn rows(&self) -> Vec<(Row, u64)> {
        self.runners.iter().map(|runner| (runner.row, runner.share)).collect()
    }

    /// The ticks of one round at the present size of slices.
    pub fn round(&self) -> u64 {
        self.unit * self.runners.iter().map(|runner| runner.share).sum::<u64>()
    }

    /// Takes some rows out, with what their engines have done.
    pub fn split_off(&mut self, is_taken: impl Fn(&Row) -> bool) -> Portfolio {
        let runners = self.runners.extract_if(.., |runner| is_taken(&runner.row)).collect();
        let (problem, exchange) = (self.problem.clone(), self.exchange.clone());
        Portfolio { problem, exchange, runners, turn: 0, ..*self }
    }

    /// Takes back what [`Self::split_off`] gave.
    pub fn append(&mut self, other: Portfolio) {
        self.runners.splice(..0, other.runners);
    }

    /// `None` once slices of at least `ticks` in all have brought no outcome.
    pub fn run(
        &mut self,
        ticks: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        let end = budget.spent().saturating_add(ticks);
        while budget.spent() < end {
            if self.runners.is_empty() {
                return Ok(Some(Outcome::GaveUp));
            } else if self.turn >= self.runners.len() {
                (self.turn, self.unit) = (0, self.unit + MAX_GROWTH.min(self.unit / 2));
            }
            let Runner { row, share, engine, .. } = &mut self.runners[self.turn];

            let (start, spent) = (Instant::now(), budget.spent());
            let engine = engine.get_or_insert_with(|| {
                (row.build)(self.problem.clone(), &cx.settings, self.exchange.clone())
            });
            let outcome =
                budget.attempt(self.unit.saturating_mul(*share), || engine.run(cx, budget));
            cx.stats.add_time(format!("engine.{}.time", row.name), start.elapsed());
            cx.stats.add(format!("engine.{}.ticks", row.name), budget.spent() - spent);
            log::debug!("{} ran for {:?}", row.name, start.elapsed());
            match outcome? {
                Some(Outcome::GaveUp) => drop(self.runners.remove(self.turn)),
                Some(outcome) => {
                    log::info!("{} has the answer", row.name);
                    cx.stats.set_text("answered-by", row.name);
                    return Ok(Some(outcome));
                }
                None => {
                    self.bound_memory(cx);
                    self.turn += 1;
                }
            }
        }
        Ok(None)
    }

    /// MCSAT and the SAT core forget clauses and atoms by themselves, but a decomposition or a
    /// linearisation only grows. Freed memory is reused before the process grows again.
    fn bound_memory(&mut self, cx: &mut Context) {
        let Some(resident) =
            (self.unit > MAX_GROWTH && self.runners.len() > 1).then(resident_bytes).flatten()
        else {
            return;
        };
        let growth = resident.saturating_sub(self.resident);
        self.resident = resident.max(self.resident);
        self.runners[self.turn].growth += growth;
        if growth > 0 && resident > MEMORY_MARK * cx.settings.jobs as u64 {
            let runner =
                self.runners.iter_mut().max_by_key(|runner| runner.growth).expect("several");
            (runner.engine, runner.growth) = (None, 0);
            cx.stats.add(format!("engine.{}.dropped", runner.row.name), 1);
            if runner.row.uses_store() {
                cx.empty_store();
            }
        }
    }
}
