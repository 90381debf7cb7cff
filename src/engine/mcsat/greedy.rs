//! MCSAT in the greedy projection order, which keeps the sum of total degrees smallest.
//!
//! Other heuristics rate an order by the input's degrees alone. They miss that a resultant factors, or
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
use crate::sort::StableSort;
use crate::theory::{Attempt, Context};

const BEAM: usize = 3;
/// A projection that takes more work is out of the running.
const PROJECTION_TICKS: u64 = 100_000;

#[derive(Clone)]
struct Projected {
    eliminated: Vec<Var>,
    polys: BTreeSet<PolyId>,
}

#[derive(Default)]
struct BeamSearch {
    store: PolyStore,
    /// The best projections of the last finished level, the very best first.
    beam: Vec<Projected>,
    /// The projections that are still to try: an index into the beam, and a variable.
    pending: Vec<(usize, Var)>,
    /// Those of the next level so far, each with its sum of total degrees.
    found: Vec<(u32, Projected)>,
    attempt: Attempt,
}

enum Stage {
    Ordering(Box<BeamSearch>),
    Searching(Box<Mcsat>),
}

pub struct Greedy {
    problem: Arc<Problem>,
    exchange: Exchange,
    stage: Stage,
}

/// The factors of the leading coefficients, discriminants and resultants, as in Brown's operator.
fn projected(
    level: &Projected,
    var: Var,
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Projected> {
    let (own, mut results): (Vec<_>, Vec<_>) =
        level.polys.iter().partition(|&&poly| store.degree(poly, var) > 0);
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
    Ok(Projected { eliminated: [&level.eliminated[..], &[var]].concat(), polys })
}

impl BeamSearch {
    /// The variables in lifting order.
    fn run(&mut self, problem: &Problem, budget: &Budget) -> Limited<Vec<Var>> {
        let BeamSearch { store, beam, pending, found, attempt } = self;
        let vars = problem.used_reals();
        if beam.is_empty() {
            let polys =
                problem.used_atoms().into_iter().map(|atom| store.intern(atom.1.poly.clone()));
            found.push((0, Projected { eliminated: Vec::new(), polys: polys.collect() }));
        }
        loop {
            while let Some(&(index, var)) = pending.last() {
                let project = || projected(&beam[index], var, store, budget);
                if let Some(level) = attempt.go_on(PROJECTION_TICKS, budget, project)? {
                    let terms = level.polys.iter().flat_map(|&poly| store.get(poly).terms());
                    found.push((terms.map(|term| term.0.total_degree()).sum(), level));
                }
                pending.pop();
            }
            if found.is_empty() {
                break;
            }
            found.stable_sort_by_key(|entry| entry.0);
            found.dedup_by(|a, b| a.1.polys == b.1.polys);
            *beam = found.drain(..).take(BEAM).map(|entry| entry.1).collect();
            for (index, level) in beam.iter().enumerate() {
                let left = vars.iter().filter(|var| !level.eliminated.contains(var));
                pending.extend(left.map(|&var| (index, var)));
            }
        }
        let Projected { eliminated, polys } = &beam[0];
        let mut order =
            lifting_order(polys.iter().map(|&poly| &**store.get(poly)), VarOrder::Brown);
        let vanished = vars.into_iter().filter(|v| !order.contains(v) && !eliminated.contains(v));
        order.extend(Vec::from_iter(vanished).iter().chain(eliminated.iter().rev()));
        Ok(order)
    }
}

impl Greedy {
    pub fn new(problem: Arc<Problem>, exchange: Exchange) -> Greedy {
        Greedy { problem, exchange, stage: Stage::Ordering(Box::default()) }
    }
}

impl Engine for Greedy {
    fn run(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        loop {
            match &mut self.stage {
                Stage::Searching(search) => return search.run(cx, budget),
                Stage::Ordering(beam) => {
                    let sequence = Some(beam.run(&self.problem, budget)?);
                    log::debug!("the greedy projection order is {sequence:?}");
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
