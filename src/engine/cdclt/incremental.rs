//! The modules on a problem that grows. Clauses, lemmas and each module's state, such as the simplex's
//! tableau, stay from one question to the next.

use super::bridge::Bridge;
use super::online::Online;
use crate::budget::{Budget, Limited};
use crate::engine::incremental::Intake;
use crate::engine::{Exchange, Incremental, Outcome};
use crate::formula::{Lit, Problem};
use crate::settings::ModuleKind;
use crate::theory::Context;

/// It runs on our own SAT core, since varisat keeps nothing from one slice to the next.
pub struct IncrementalModules {
    bridge: Bridge,
    online: Online,
    intake: Intake,
}

impl IncrementalModules {
    pub fn new(chain: &[ModuleKind]) -> IncrementalModules {
        let bridge = Bridge::new(Problem::default(), chain, Exchange::default());
        IncrementalModules { bridge, online: Online::default(), intake: Intake::default() }
    }

    fn literals(&mut self, lits: &[Lit], problem: &Problem) -> Vec<Lit> {
        let (atoms, core) = (&mut self.bridge.problem.atoms, &mut self.online.core);
        let mut make = |var| match problem.atoms.atom(var) {
            Some(constraint) => atoms.literal(constraint.clone()),
            None => {
                let own = atoms.fresh();
                core.alias(own, var);
                own.lit(true)
            }
        };
        lits.iter().map(|&lit| self.intake.literal(lit, &mut make)).collect()
    }
}

impl Incremental for IncrementalModules {
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.bridge.problem.atoms.count() == 0 {
            self.online.core.trace_into(problem.proof.clone());
        }
        self.bridge.problem.reals = problem.reals;
        self.bridge.problem.integers = problem.integers.clone();
        for index in self.intake.news(problem) {
            let clause = self.literals(&problem.clauses[index], problem);
            self.bridge.problem.clauses.push(clause);
        }
        let assumptions = self.literals(&problem.assumptions, problem);
        let outcome = self.online.run(&mut self.bridge, &assumptions, cx, budget);
        // No other engine listens.
        self.bridge.learned.clear();
        self.bridge.chain.report(&mut cx.stats);
        Ok(self.intake.translate(outcome?, &assumptions, problem))
    }
}
