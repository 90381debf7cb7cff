//! `--jobs`: threads share out the rows of the schedule, and stop together at the first answer.
//!
//! The calling thread goes on with engines that it has started. Threads beyond the rows take turns
//! to run the searching rows with seeds of their own, and to work on [cubes](super::cubes).

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::cubes::Cubes;
use super::portfolio::Portfolio;
use super::schedule::Row;
use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::theory::Context;

type Hand = Vec<(Row, u64)>;

/// `None` once each thread has spent `ticks` with no outcome.
pub fn run(
    portfolio: &mut Portfolio,
    ticks: u64,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Outcome>> {
    let (problem, exchange) = (portfolio.problem.clone(), portfolio.exchange.clone());
    let (rows, settings, remaining) = (portfolio.rows(), cx.settings.clone(), budget.remaining());
    let (hands, cubes) = (deal(&rows, settings.jobs), Cubes::new(problem.clone()));
    let (done, mut limits) = (Arc::new(AtomicBool::new(false)), budget.limits().clone());
    limits.interrupts.push(done.clone());
    let spare = |job: usize, cx: &mut Context, budget: &Budget| {
        cx.settings.seed = settings.seed.wrapping_add(job as u64);
        let seeded = Vec::from_iter(rows.iter().filter(|row| row.0.heeds_seed()).copied());
        let extra = job.saturating_sub(hands.len());
        if extra % 2 == 1 {
            cubes.conquer(&rows, &exchange, ticks, cx, budget)
        } else {
            let hand = Vec::from_iter(seeded.get(extra / 2 % seeded.len().max(1)).copied());
            Portfolio::new(problem.clone(), hand, exchange.clone()).run(ticks, cx, budget)
        }
    };
    let work = |job: usize, own: Option<&mut Portfolio>, cx: &mut Context| {
        let budget = &Budget::new(limits.clone());
        let outcome = budget.slice(remaining, || {
            match own.map_or(Ok(Some(Outcome::GaveUp)), |own| own.run(ticks, cx, budget))? {
                Some(Outcome::GaveUp) => spare(job, cx, budget),
                outcome => Ok(outcome),
            }
        });
        let outcome = outcome.ok().flatten();
        if outcome.as_ref().is_some_and(|outcome| !matches!(outcome, Outcome::GaveUp)) {
            done.store(true, Ordering::Relaxed);
        }
        (outcome, budget.spent())
    };
    let elsewhere = |job: usize| {
        let mut cx = Context { settings: settings.clone(), ..Context::default() };
        let dealt = |hand: &Hand| Portfolio::new(problem.clone(), hand.clone(), exchange.clone());
        let mut own = hands.get(job).map(dealt);
        (work(job, own.as_mut(), &mut cx), cx.stats)
    };
    let results = std::thread::scope(|scope| {
        let (mut threads, mut given_away) = (Vec::new(), Vec::new());
        for job in 1..settings.jobs {
            if let Ok(thread) =
                std::thread::Builder::new().spawn_scoped(scope, move || elsewhere(job))
            {
                threads.push(thread);
                given_away.extend(hands.get(job).into_iter().flatten().map(|row| row.0.name));
            }
        }
        let mut own = portfolio.split_off(|row| !given_away.contains(&row.name));
        let mut results = vec![work(0, Some(&mut own), cx)];
        portfolio.append(own);
        cx.settings.seed = settings.seed;
        for thread in threads {
            let (result, stats) =
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            cx.stats.merge(&stats);
            results.push(result);
        }
        results
    });
    let (mut answer, mut all_gave_up, mut most) = (None, true, 0);
    for (outcome, spent) in results {
        most = spent.max(most);
        match outcome {
            Some(Outcome::GaveUp) => {}
            None => all_gave_up = false,
            decided => answer = decided,
        }
    }
    let may_go_on = budget.spend(most as usize).and_then(|()| budget.poll());
    if answer.is_some() {
        Ok(answer)
    } else {
        may_go_on.map(|()| all_gave_up.then_some(Outcome::GaveUp))
    }
}

/// Gives each row to the thread with the least so far, the largest shares first.
fn deal(rows: &[(Row, u64)], jobs: usize) -> Vec<Hand> {
    let mut hands = vec![Hand::new(); jobs.min(rows.len())];
    let mut places = Vec::from_iter(0..rows.len());
    places.sort_by_key(|&at| std::cmp::Reverse(rows[at].1));
    for at in places {
        hands
            .iter_mut()
            .min_by_key(|hand| hand.iter().map(|row| row.1).sum::<u64>())
            .expect("a thread")
            .push(rows[at]);
    }
    hands
}
