//! Cube and conquer (Heule and others) for spare threads: a cube that resists is halved.
//!
//! What an engine learns under a cube rests on it, so those engines only read the exchange.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::row::Entry;
use super::{Input, Portfolio, lock, queue};
use crate::budget::{Budget, Limited};
use crate::engine::{Exchange, Outcome};
use crate::formula::{BoolVar, Lit, Problem};
use crate::number::{Rational, Relation};
use crate::poly::Var;
use crate::proof::{Literal, Proof};
use crate::real::Constraint;
use crate::settings::EngineKind;
use crate::sort::StableSort;
use crate::theory::Context;

/// The work on the whole before it is halved. Each halving adds half as much again.
const FIRST_TICKS: u64 = 2_000_000;

struct Cube {
    problem: Arc<Problem>,
    depth: u32,
    /// The index of its parent among the forks. The whole has none.
    parent: Option<usize>,
}

/// A cube that has been halved.
struct Fork {
    unrefuted: usize,
    parent: Option<usize>,
    /// Its proof, and the literal whose signs make the halves.
    proof: Option<(Proof, Literal)>,
}

#[derive(Default)]
struct State {
    waiting: VecDeque<Cube>,
    running: usize,
    forks: Vec<Fork>,
    /// The assumptions that the refutations so far have needed.
    needed: Vec<Lit>,
}

pub struct Cubes(Mutex<State>);

impl State {
    /// Notes a refuted cube. Returns whether that refutes the whole.
    fn close(&mut self, mut parent: Option<usize>) -> bool {
        while let Some(place) = parent {
            let fork = &mut self.forks[place];
            fork.unrefuted -= 1;
            if fork.unrefuted > 0 {
                return false;
            }
            fork.proof.iter().for_each(|(proof, split)| proof.join(*split));
            parent = fork.parent;
        }
        true
    }

    fn fork(&mut self, cube: &Cube, halves: [Problem; 2]) {
        let split = |half: &Problem| Some(half.tracer()?.literal(half.clauses.last()?[0]));
        let proof = cube.problem.proof.clone().zip(split(&halves[0]));
        let (depth, parent) = (cube.depth + 1, Some(self.forks.len()));
        self.forks.push(Fork { unrefuted: 2, parent: cube.parent, proof });
        self.waiting.extend(halves.map(|half| Cube { problem: half.into(), depth, parent }));
    }
}

impl Cubes {
    pub fn new(problem: Arc<Problem>) -> Cubes {
        let waiting = [Cube { problem, depth: 0, parent: None }].into();
        Cubes(Mutex::new(State { waiting, ..State::default() }))
    }

    /// Solves cubes until one has a model, until all are refuted, or for about `ticks`.
    pub fn conquer(
        &self,
        entries: &[Entry],
        exchange: &Exchange,
        ticks: u64,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Option<Outcome>> {
        let mut entries = entries.to_vec();
        if cx.settings.engine == EngineKind::Auto {
            entries.retain(|entry| entry.row.kind == EngineKind::Mcsat);
        }
        let end = budget.spent().saturating_add(ticks);
        while budget.spent() < end {
            let mut state = lock(&self.0);
            let Some(cube) = state.waiting.pop_front() else {
                if state.running == 0 {
                    return Ok(Some(Outcome::GaveUp));
                }
                drop(state);
                std::thread::sleep(Duration::from_millis(1));
                budget.spend(100_000)?;
                continue;
            };
            state.running += 1;
            drop(state);
            cx.stats.add("parallel.cubes", 1);
            let allowance = (FIRST_TICKS as f64 * 1.5f64.powi(cube.depth as i32)) as u64;
            let mut portfolio = Portfolio::new(queue(entries.clone()), cube.problem.size());
            let input = Input::Part(&cube.problem, &exchange.snapshot());
            let outcome = portfolio.run(input, allowance, cx, budget);
            let halves = matches!(outcome, Ok(None)).then(|| halves(&cube.problem, cube.depth));
            let mut state = lock(&self.0);
            state.running -= 1;
            let outcome = match outcome {
                Ok(outcome) => outcome,
                Err(halt) => {
                    state.waiting.push_front(cube);
                    return Err(halt);
                }
            };
            match outcome {
                Some(Outcome::Unsat(needed)) => {
                    state.needed.extend(needed);
                    if state.close(cube.parent) {
                        return Ok(Some(Outcome::Unsat(std::mem::take(&mut state.needed))));
                    }
                }
                Some(Outcome::GaveUp) => {}
                Some(model) => return Ok(Some(model)),
                None => match halves.flatten() {
                    Some(halves) => state.fork(&cube, halves),
                    None => state.waiting.push_back(Cube { depth: cube.depth + 1, ..cube }),
                },
            }
        }
        Ok(None)
    }
}

/// By the most frequent Boolean variable of the open clauses, or at odd depths by a real one.
pub(super) fn halves(problem: &Problem, depth: u32) -> Option<[Problem; 2]> {
    let (mut booleans, mut reals) = (vec![0; problem.atoms.count()], vec![0; problem.reals]);
    let units = problem.clauses.iter().filter(|clause| clause.len() == 1).map(|clause| clause[0]);
    let units = rustc_hash::FxHashSet::from_iter(units);
    let open =
        problem.clauses.iter().filter(|clause| !clause.iter().any(|lit| units.contains(lit)));
    for lit in open.flatten().filter(|&&lit| !units.contains(&!lit)) {
        booleans[lit.var().index()] += 1;
    }
    let degrees = problem.used_atoms().into_iter().flat_map(|(_, atom)| atom.poly.degrees());
    degrees.for_each(|(var, degree)| reals[var.index()] += degree);
    let (mut whole, bounds) = (problem.clone(), problem.stated_bounds().unwrap_or_default());
    let mut reals = Vec::from_iter((0..reals.len()).map(|at| (reals[at], Var::new(at))));
    reals.retain(|&(count, var)| count > 0 && bounds.get(var).as_point().is_none());
    reals.stable_sort_by_key(|entry| std::cmp::Reverse(entry.0));
    let boolean = (0..booleans.len()).filter(|&at| booleans[at] > 0).max_by_key(|&at| booleans[at]);
    let lit = match boolean.filter(|_| depth.is_multiple_of(2) || reals.is_empty()) {
        Some(var) => BoolVar::new(var).lit(true),
        None => {
            let var = reals.get(depth as usize / 2 % reals.len().max(1))?.1;
            let [low, high] = [&bounds.get(var).low, &bounds.get(var).high]
                .map(|end| end.as_ref().map(|end| &end.value));
            let middle = Rational::simplest_between(low, high);
            whole.atoms.literal(Constraint::bound(var, Relation::Lt, &middle))
        }
    };
    Some([lit, !lit].map(|side| {
        let mut half = whole.clone();
        half.proof = whole.tracer().map(|tracer| tracer.proof.assuming([tracer.literal(side)]));
        half.clauses.push(vec![side]);
        half
    }))
}
