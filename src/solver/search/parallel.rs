//! `--jobs`: threads share out the rows of the schedule, and stop together at the first answer.
//!
//! Threads beyond the rows split the problem into cubes and take those from a queue. What an
//! engine learns under a cube rests on it, so those engines only read the exchange.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use super::portfolio::Portfolio;
use super::schedule::Row;
use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Outcome};
use crate::formula::{Lit, Problem};
use crate::number::Relation;
use crate::proof::{Literal, Proof};
use crate::real::Constraint;
use crate::settings::{EngineKind, Settings};
use crate::theory::Context;

/// The parts that are still open. The problem is their disjunction.
struct Cubes {
    waiting: Vec<Problem>,
    unrefuted: usize,
    /// The assumptions that the refutations so far have needed.
    needed: Vec<Lit>,
    /// The proof of the whole, and the literals whose signs make the cubes.
    proof: Option<(Proof, Vec<Literal>)>,
}

/// `None` once each thread has spent `ticks` with no outcome.
pub fn run(
    portfolio: &Portfolio,
    ticks: u64,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Outcome>> {
    let (problem, exchange, rows, jobs) =
        (&portfolio.problem, &portfolio.exchange, portfolio.rows(), cx.settings.jobs);
    let hands = deal(&rows, jobs);
    let waiting =
        if jobs > hands.len() { split(problem, 4 * (jobs - hands.len())) } else { Vec::new() };
    let splits = |cube: &Problem| {
        let (tracer, units) = (cube.tracer()?, &cube.clauses[problem.clauses.len()..]);
        Some(units.iter().map(|unit| tracer.literal(unit[0])).collect())
    };
    let proof = problem.proof.clone().zip(waiting.first().and_then(splits));
    let cubes = Mutex::new(Cubes { unrefuted: waiting.len(), waiting, needed: Vec::new(), proof });
    let (done, mut limits) = (Arc::new(AtomicBool::new(false)), budget.limits().clone());
    limits.interrupts.push(done.clone());
    let (settings, remaining) = (&cx.settings, budget.remaining());
    let work = |job: usize| {
        let seed =
            if job < hands.len() { settings.seed } else { settings.seed.wrapping_add(job as u64) };
        let mut cx =
            Context { settings: Settings { seed, ..settings.clone() }, ..Context::default() };
        let budget = Budget::new(limits.clone());
        let outcome = budget.slice(remaining, || match hands.get(job) {
            Some(hand) => Portfolio::new(problem.clone(), hand.clone(), exchange.clone())
                .run(ticks, &mut cx, &budget),
            None => conquer(&cubes, &rows, exchange, ticks, &mut cx, &budget),
        });
        let outcome = outcome.ok().flatten();
        if outcome.as_ref().is_some_and(|outcome| !matches!(outcome, Outcome::GaveUp)) {
            done.store(true, Ordering::Relaxed);
        }
        (outcome, cx.stats, budget.spent())
    };
    let results: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = (1..jobs)
            .filter_map(|job| {
                std::thread::Builder::new().spawn_scoped(scope, move || work(job)).ok()
            })
            .collect();
        let join = |thread: std::thread::ScopedJoinHandle<_>| {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        [work(0)].into_iter().chain(threads.into_iter().map(join)).collect()
    });
    let (mut answer, mut all_gave_up, mut most) = (None, true, 0);
    for (outcome, stats, spent) in results {
        cx.stats.merge(&stats);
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
fn deal(rows: &[(Row, u64)], jobs: usize) -> Vec<Vec<(Row, u64)>> {
    let mut hands = vec![Vec::<(Row, u64)>::new(); jobs.min(rows.len())];
    let mut rows = rows.to_vec();
    rows.sort_by_key(|row| std::cmp::Reverse(row.1));
    for row in rows {
        hands
            .iter_mut()
            .min_by_key(|hand| hand.iter().map(|row| row.1).sum::<u64>())
            .expect("a thread")
            .push(row);
    }
    hands
}

/// Solves cubes until one has a model, or until all are refuted, here or on other threads.
fn conquer(
    cubes: &Mutex<Cubes>,
    rows: &[(Row, u64)],
    exchange: &Exchange,
    ticks: u64,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Outcome>> {
    let lock = || cubes.lock().unwrap_or_else(PoisonError::into_inner);
    let mut rows = rows.to_vec();
    if cx.settings.engine == EngineKind::Auto {
        rows.retain(|row| row.0.kind == EngineKind::Mcsat);
    }
    loop {
        let Some(cube) = lock().waiting.pop() else { return Ok(Some(Outcome::GaveUp)) };
        cx.stats.add("parallel.cubes", 1);
        match Portfolio::new(Arc::new(cube), rows.clone(), exchange.snapshot())
            .run(ticks, cx, budget)?
        {
            Some(Outcome::Unsat(needed)) => {
                let mut cubes = lock();
                cubes.needed.extend(needed);
                cubes.unrefuted -= 1;
                if cubes.unrefuted == 0 {
                    cubes.proof.iter().for_each(|(proof, splits)| proof.join(splits));
                    return Ok(Some(Outcome::Unsat(std::mem::take(&mut cubes.needed))));
                }
            }
            Some(Outcome::GaveUp) => {}
            other => return Ok(other),
        }
    }
}

/// About `count` parts, by the most frequent Boolean variables and halves of real ones, in turn.
pub(super) fn split(problem: &Problem, count: usize) -> Vec<Problem> {
    const MAX_DEPTH: u32 = 8;
    let (mut booleans, mut reals) = (vec![0; problem.atoms.count()], vec![0; problem.reals]);
    for lit in problem.clauses.iter().flat_map(|clause| clause.iter().filter(|_| clause.len() > 1))
    {
        booleans[lit.var().index()] += 1;
    }
    problem
        .used_atoms()
        .into_iter()
        .flat_map(|(_, atom)| atom.poly.degrees())
        .for_each(|(var, degree)| reals[var.index()] += degree);
    let ranked = |counts: Vec<u32>| {
        let mut order: Vec<_> = (0..counts.len()).filter(|&at| counts[at] > 0).collect();
        order.sort_by_key(|&at| counts[at]);
        order
    };
    let (mut booleans, mut reals) = (ranked(booleans), ranked(reals));
    let (mut whole, bounds) = (problem.clone(), problem.stated_bounds().unwrap_or_default());
    let mut cubes = vec![Vec::new()];
    for depth in 0..count.next_power_of_two().ilog2().min(MAX_DEPTH) {
        let lit = match booleans.pop_if(|_| depth % 2 == 0 || reals.is_empty()) {
            Some(var) => crate::formula::BoolVar::new(var).lit(true),
            None => {
                let Some(var) = reals.pop().map(crate::poly::Var::new) else { break };
                let middle = bounds.get(var).simplest();
                whole.atoms.literal(Constraint::bound(var, Relation::Lt, &middle))
            }
        };
        cubes = cubes
            .into_iter()
            .flat_map(|cube| [lit, !lit].map(|side| [&cube[..], &[side]].concat()))
            .collect();
    }
    let part = |cube: Vec<Lit>| {
        let mut part = whole.clone();
        part.proof = whole
            .tracer()
            .map(|tracer| tracer.proof.assuming(cube.iter().map(|&lit| tracer.literal(lit))));
        part.clauses.extend(cube.into_iter().map(|lit| vec![lit]));
        part
    };
    cubes.into_iter().map(part).collect()
}
