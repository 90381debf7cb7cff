//! MCSAT on a problem that grows. Learned clauses, values, activities and the feasible sets of
//! level 0 all stay from one question to the next.

use super::Strategy;
use super::driver::{Driver, PATIENCE};
use crate::budget::{Budget, Limited};
use crate::engine::incremental::Intake;
use crate::engine::{Incremental, Outcome};
use crate::formula::{Lit, Problem};
use crate::theory::Context;

/// About how many terms and literals a clause has. Counting them would take time at each call.
const CLAUSE_SIZE: u64 = 5;

pub struct IncrementalMcsat {
    driver: Driver,
    intake: Intake,
}

impl IncrementalMcsat {
    pub fn new(strategy: Strategy) -> IncrementalMcsat {
        let driver = Driver::new(&Problem::default(), strategy, &Budget::unlimited());
        IncrementalMcsat {
            driver: driver.expect("the budget has no end"),
            intake: Intake::default(),
        }
    }

    fn literals(&mut self, lits: &[Lit], problem: &Problem) -> Vec<Lit> {
        let Driver { core, search, .. } = &mut self.driver;
        let mut make = |var| search.admit(var, problem, core);
        lits.iter().map(|&lit| self.intake.literal(lit, &mut make)).collect()
    }
}

impl Incremental for IncrementalMcsat {
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        if self.driver.core.vars() == 0 {
            self.driver.core.trace_into(problem.proof.clone());
        }
        let news = self.intake.news(problem);
        if !news.is_empty() {
            self.driver.restart(cx);
            self.driver.search.grow(problem);
            self.driver.patience =
                PATIENCE.0 + PATIENCE.1 * CLAUSE_SIZE * problem.clauses.len() as u64;
        }
        for index in news {
            let clause = self.literals(&problem.clauses[index], problem);
            self.driver.search.add_clause(clause, &mut self.driver.core);
        }
        let assumptions = self.literals(&problem.assumptions, problem);
        let outcome = self.driver.solve(&assumptions, None, None, cx, budget)?;
        Ok(self.intake.translate(outcome, &assumptions, problem))
    }
}
