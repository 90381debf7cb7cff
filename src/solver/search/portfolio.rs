//! Hands growing slices of work to the engines of a schedule, in turn.

use std::sync::Arc;
use std::time::Instant;

use super::schedule::Row;
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::Problem;
use crate::theory::Context;

/// The first round's ticks for one share: so many, and so many more for each term and literal.
const FIRST_SLICE: (u64, u64) = (15_000, 15);

struct Runner {
    row: Row,
    share: u64,
    /// Built when its first slice comes, so an easy problem pays for one engine only.
    engine: Option<Box<dyn Engine>>,
}

pub struct Portfolio {
    pub problem: Arc<Problem>,
    pub exchange: Exchange,
    runners: Vec<Runner>,
    turn: usize,
    /// This round's ticks for one share. It grows, since an interrupted step may start over.
    unit: u64,
}

impl Portfolio {
    pub fn new(problem: Arc<Problem>, rows: Vec<(Row, u64)>, exchange: Exchange) -> Portfolio {
        let runners =
            rows.into_iter().map(|(row, share)| Runner { row, share, engine: None }).collect();
        Portfolio {
            unit: FIRST_SLICE.0 + FIRST_SLICE.1 * problem.size() as u64,
            problem,
            exchange,
            runners,
            turn: 0,
        }
    }

    /// The rows that have not given up, each with its share.
    pub fn rows(&self) -> Vec<(Row, u64)> {
        self.runners.iter().map(|runner| (runner.row, runner.share)).collect()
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
                (self.turn, self.unit) = (0, self.unit.saturating_add(self.unit / 2));
            }
            let Runner { row, share, engine } = &mut self.runners[self.turn];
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
                    cx.stats.set_text("answered-by", row.name);
                    return Ok(Some(outcome));
                }
                None => self.turn += 1,
            }
        }
        Ok(None)
    }
}
