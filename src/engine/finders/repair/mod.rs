//! Mends the last model where new clauses have broken it: a large-neighbourhood search (Shaw).
//!
//! The variables around the false clauses are set free, all others keep their values, and MCSAT
//! gets that small problem. If it finds no model, the neighbourhood doubles. So the work
//! depends on how far the change reaches, and not on the size of the problem.

mod neighbourhood;
mod point;

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Incremental, Outcome};
use crate::formula::{Model, Problem};
use crate::settings::VarOrder;
use crate::theory::Context;
use neighbourhood::Neighbourhood;
use point::Point;

/// The most work for one neighbourhood, for each term and literal of its problem.
const TICKS_PER_TERM: u64 = 1_000;

#[derive(Default)]
pub struct Repair {
    point: Point,
    /// `None` whenever the point or the problem has changed.
    attempt: Option<Attempt>,
}

struct Attempt {
    neighbourhood: Neighbourhood,
    /// `None` if the neighbourhood is yet to be searched.
    search: Option<Search>,
}

struct Search {
    engine: Mcsat,
    /// What is left of its allowance.
    ticks: u64,
}

impl Incremental for Repair {
    /// Goes on from a model that was found elsewhere. It need not be one any more.
    fn move_to(&mut self, model: &Model) {
        self.point.move_to(model);
        self.attempt = None;
    }

    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.point.catch_up(problem) {
            self.attempt = None;
        }
        if !problem.assumptions.iter().all(|&lit| self.point.pinned(lit) == Some(true)) {
            // A unit contradicts it.
            return Ok(Outcome::GaveUp);
        }
        loop {
            let Some(Attempt { neighbourhood, search }) = &mut self.attempt else {
                let broken = self.point.false_clauses(problem, budget)?.to_vec();
                if broken.is_empty() {
                    return Ok(Outcome::Sat(self.point.model().clone()));
                }
                let neighbourhood = Neighbourhood::of(&broken, &self.point, problem);
                self.attempt = Some(Attempt { neighbourhood, search: None });
                continue;
            };
            if search.is_none() {
                *search = Search::of(neighbourhood, &self.point, problem, cx, budget)?;
                cx.stats.add("repair.neighbourhoods", 1);
            }
            if let Some(Search { engine, ticks }) = search {
                // The neighbourhood numbers its variables anew.
                let (spent, conflicts) = (budget.spent(), cx.conflicts.take());
                let outcome = budget.attempt(*ticks, || engine.run(cx, budget));
                cx.conflicts = conflicts;
                *ticks = ticks.saturating_sub(budget.spent() - spent);
                if let Some(Outcome::Sat(found)) = outcome? {
                    neighbourhood.put_back(&found, &mut self.point);
                    self.attempt = None;
                    continue;
                }
            }
            *search = None;
            if !neighbourhood.double(&self.point, problem) {
                self.attempt = None;
                return Ok(Outcome::GaveUp);
            }
        }
    }
}

impl Search {
    /// `None` if the fixed values alone make a clause false.
    fn of(
        neighbourhood: &Neighbourhood,
        point: &Point,
        problem: &Problem,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Search>> {
        let (part, start) = neighbourhood.cut_out(point, problem, budget)?;
        if part.clauses.iter().any(Vec::is_empty) {
            return Ok(None);
        }
        let ticks = TICKS_PER_TERM * part.size() as u64;
        cx.hint = Some(start.reals);
        let strategy = Strategy::new(&cx.settings, VarOrder::Activity);
        let engine = Mcsat::new(Arc::new(part), strategy, Exchange::default());
        Ok(Some(Search { engine, ticks }))
    }
}
