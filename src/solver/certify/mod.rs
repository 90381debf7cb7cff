//! After an `unsat`: derives the lemmas that have no rule yet, and has the checker verify the result.

mod identities;
mod instances;
mod signs;
mod whole;

use std::sync::Arc;

pub use instances::first_variable;

use super::Solver;
use crate::budget::{Budget, Limited};
use crate::checker::{Checker, Fault};
use crate::engine::branch::{Cuboid, Signs};
use crate::engine::mcsat::{Mcsat, Strategy};
use crate::engine::{Engine, Exchange, Outcome};
use crate::formula::Problem;
use crate::number::Decided;
use crate::poly::Var;
use crate::proof::{Certificate, Gap, Proof};
use crate::real::Constraint;
use crate::real::contract::{Propagation, Ranges};
use crate::settings::{ExplanationKind, Settings, VarOrder};
use crate::theory::Context;

/// The ticks of the first turn of each search that derives a lemma again.
const FIRST_TURN: u64 = 1_000_000;

impl Solver {
    /// For the log of a check that answered `unsat`.
    pub fn certificate(&mut self, proof: Proof, budget: &Budget) -> Result<Certificate, Gap> {
        let cx = &mut self.cx;
        proof.certificate(&mut |proof, units, var| refute(proof, units, var, cx, budget), budget)
    }
}

/// Logs the empty clause from some units, by the cheapest method that works.
fn refute(
    proof: &Proof,
    units: &[Constraint],
    var: Option<Var>,
    cx: &mut Context,
    budget: &Budget,
) -> Result<(), Gap> {
    let method = if identities::refute(proof, units, var, budget)? {
        "identity"
    } else if let Some(result) =
        whole::by_rounding(proof, units, |proof, units| refute(proof, units, var, cx, budget))
    {
        return result;
    } else if by_intervals(proof, units, budget)? {
        "intervals"
    } else if by_search(proof, units, var.is_none(), cx, budget)? {
        "search"
    } else {
        log::error!("a lemma is false, since {units:?} has a model; please report this input");
        return Err(Gap::Underived);
    };
    cx.stats.add(format!("proof.derived-by.{method}"), 1);
    Ok(())
}

fn by_intervals(proof: &Proof, units: &[Constraint], budget: &Budget) -> Limited<bool> {
    let mut history = Vec::new();
    let failed = Propagation::new(units).run(&mut Ranges::default(), &mut history, budget)?;
    let Some(failed) = failed else { return Ok(false) };
    let places = history.iter().map(|entry| entry.0).chain([failed]);
    Ok(proof.contract(places.map(|place| &units[place]), budget)?.is_none())
}

/// MCSAT's own lemmas are cells, eliminations and comparisons of one polynomial with numbers. An
/// identity derives the last kind, and an elimination is derived by cells alone, so this ends.
fn by_search(
    proof: &Proof,
    units: &[Constraint],
    may_eliminate: bool,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    log::debug!("deriving the conflict of {units:?} again");
    let last = units.iter().filter_map(|unit| unit.poly.variables().pop()).max();
    let reals = last.map_or(0, |var| var.index() + 1);
    let mut problem = Problem { reals, proof: Some(proof.clone()), ..Problem::default() };
    units.iter().for_each(|unit| problem.add_clause([Decided::When(unit.clone())]));
    let explanations = (!may_eliminate).then(|| vec![ExplanationKind::Cell]);
    let strategy =
        Strategy::new(&Settings { explanations, ..Settings::default() }, VarOrder::Activity);
    let problem = Arc::new(problem);
    let mut search = Mcsat::new(problem.clone(), strategy, Exchange::default());
    // A module may have refuted by intervals what takes cells very long.
    let mut boxes = may_eliminate.then(|| Signs::<Cuboid>::new(problem));
    let mut ticks = FIRST_TURN;
    loop {
        if let Some(outcome) = budget.attempt(ticks, || search.run(cx, budget))? {
            return Ok(matches!(outcome, Outcome::Unsat(_)));
        }
        if let Some(engine) = &mut boxes {
            match budget.attempt(ticks, || engine.run(cx, budget))? {
                Some(Outcome::GaveUp) => boxes = None,
                Some(outcome) => return Ok(matches!(outcome, Outcome::Unsat(_))),
                None => {}
            }
        }
        ticks = ticks.saturating_mul(2);
    }
}

/// The checker, for a script that is still being read.
#[derive(Default)]
pub struct IncrementalChecker(Checker);

impl IncrementalChecker {
    pub fn append(&mut self, script: &[u8]) {
        self.0.append(script);
    }

    /// The inner error says why the certificate is invalid.
    pub fn check(&mut self, certificate: &[u8], budget: &Budget) -> Limited<Result<(), String>> {
        match self.0.check(certificate, &|| budget.is_gone()) {
            Ok(_) => Ok(Ok(())),
            Err(Fault::Invalid(reason) | Fault::Limit(reason)) => Ok(Err(reason)),
            Err(Fault::Stopped) => Err(crate::budget::Halt::Exhausted),
        }
    }
}
