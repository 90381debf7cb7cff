//! Hands growing slices of work to the engines of a schedule, in turn.

use std::sync::Arc;
use std::time::Instant;

use super::rows::Row;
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
    problem: Arc<Problem>,
    exchange: Exchange,
    runners: Vec<Runner>,
    turn: usize,
    /// This round's ticks for one share. It grows, since an interrupted step may start over.
    unit: u64,
    /// The most resident bytes seen so far.
    resident: u64,
}

impl Portfolio {
    pub fn new(problem: Arc<Problem>, rows: Vec<(Row, u64)>, exchange: Exchange) -> Portfolio {
        let mut portfolio = Portfolio {
            unit: FIRST_SLICE.0 + FIRST_SLICE.1 * problem.size() as u64,
            problem,
            exchange,
            runners: Vec::new(),
            turn: 0,
            resident: 0,
        };
        rows.into_iter().for_each(|row| portfolio.push(row));
        portfolio
    }

    /// Whether each row has had its slice of this round.
    pub fn has_ended_round(&self) -> bool {
        self.turn >= self.runners.len()
    }

    /// The row joins the present round.
    pub fn push(&mut self, (row, share): (Row, u64)) {
        self.runners.push(Runner { row, share, engine: None, growth: 0 });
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
            } else if self.has_ended_round() {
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
