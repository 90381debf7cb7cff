//! MCSAT in the variable order whose trial projection stays smallest.
//!
//! Heuristics judge an order by the input's degrees alone. They miss that a resultant factors, or
//! that a bound turns one into a substitution. Projecting shows both (Dolzmann, Seidl and Sturm,
//! "Efficient projection orders for CAD"). A beam search keeps the best few orders at each level.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Mcsat, Strategy};
use crate::budget::{Budget, Limited};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::Problem;
use crate::poly::{PolyId, PolyStore, Var};
use crate::real::lifting_order;
use crate::settings::VarOrder;
use crate::theory::{Attempt, Context};

const BEAM: usize = 3;
/// A projection that takes more work is out of the running.
const PROJECTION_TICKS: u64 = 100_000;

#[derive(Clone)]
struct Trial {
    eliminated: Vec<Var>,
    polys: BTreeSet<PolyId>,
}

#[derive(Default)]
struct Rehearsal {
    store: PolyStore,
    /// The best trials of the last finished level, the very best first.
    beam: Vec<Trial>,
    /// The projections that are still to try: a place in the beam, and a variable.
    pending: Vec<(usize, Var)>,
    /// Those of the next level so far, each with its sum of total degrees.
    found: Vec<(u32, Trial)>,
    attempt: Attempt,
}

enum Stage {
    Rehearsing(Box<Rehearsal>),
    Searching(Box<Mcsat>),
}

pub struct Greedy {
    problem: Arc<Problem>,
    exchange: Exchange,
    stage: Stage,
}

/// The factors of the leading coefficients, discriminants and resultants, as in Brown's operator.
fn projected(trial: &Trial, var: Var, store: &mut PolyStore, budget: &Budget) -> Limited<Trial> {
    let (own, mut results): (Vec<_>, Vec<_>) =
        trial.polys.iter().partition(|&&poly| store.degree(poly, var) > 0);
    for (at, &poly) in own.iter().enumerate() {
        results.push(store.intern(store.get(poly).leading_coefficient(var)));
        if store.degree(poly, var) > 1 {
            results.push(store.discriminant(poly, var, budget)?);
        }
        for &other in &own[..at] {
            budget.spend(20)?;
            results.push(store.resultant(poly, other, var, budget)?);
        }
    }
    let mut polys = BTreeSet::new();
    for result in results {
        if !store.get(result).is_constant() {
            polys.extend(store.factors(result, budget)?.factors.iter().map(|factor| factor.0));
        }
    }
    Ok(Trial { eliminated: [&trial.eliminated[..], &[var]].concat(), polys })
}

impl Rehearsal {
    /// The variables in lifting order.
    fn run(&mut self, problem: &Problem, budget: &Budget) -> Limited<Vec<Var>> {
        let Rehearsal { store, beam, pending, found, attempt } = self;
        let vars = problem.used_reals();
        if beam.is_empty() {
            let polys =
                problem.used_atoms().into_iter().map(|atom| store.intern(atom.1.poly.clone()));
            found.push((0, Trial { eliminated: Vec::new(), polys: polys.collect() }));
        }
        loop {
            while let Some(&(place, var)) = pending.last() {
                let project = || projected(&beam[place], var, store, budget);
                if let Some(trial) = attempt.go_on(PROJECTION_TICKS, budget, project)? {
                    let terms = trial.polys.iter().flat_map(|&poly| store.get(poly).terms());
                    found.push((terms.map(|term| term.0.total_degree()).sum(), trial));
                }
                pending.pop();
            }
            if found.is_empty() {
                break;
            }
            found.sort_by_key(|entry| entry.0);
            found.dedup_by(|a, b| a.1.polys == b.1.polys);
            *beam = found.drain(..).take(BEAM).map(|entry| entry.1).collect();
            for (place, trial) in beam.iter().enumerate() {
                let left = vars.iter().filter(|var| !trial.eliminated.contains(var));
                pending.extend(left.map(|&var| (place, var)));
            }
        }
        let Trial { eliminated, polys } = &beam[0];
        let mut order =
            lifting_order(polys.iter().map(|&poly| &**store.get(poly)), VarOrder::Brown);
        let vanished = vars.into_iter().filter(|v| !order.contains(v) && !eliminated.contains(v));
        order.extend(Vec::from_iter(vanished).iter().chain(eliminated.iter().rev()));
        Ok(order)
    }
}

impl Greedy {
    pub fn new(problem: Arc<Problem>, exchange: Exchange) -> Greedy {
        Greedy { problem, exchange, stage: Stage::Rehearsing(Box::default()) }
    }
}

impl Engine for Greedy {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            match &mut self.stage {
                Stage::Searching(search) => return search.run(cx, budget),
                Stage::Rehearsing(rehearsal) => {
                    let sequence = Some(rehearsal.run(&self.problem, budget)?);
                    log::debug!("trial projections suggest the order {sequence:?}");
                    let strategy = Strategy {
                        order: VarOrder::Declaration,
                        is_order_fixed: true,
                        sequence,
                        ..Strategy::new(&cx.settings, VarOrder::Declaration)
                    };
                    let search = Mcsat::new(self.problem.clone(), strategy, self.exchange.clone());
                    self.stage = Stage::Searching(search.into());
                }
            }
        }
    }
}
