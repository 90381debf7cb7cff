//! MCSAT on a growing problem. Learned clauses, values, activities and the feasible sets of level 0
//! all stay from one question to the next.

use super::Search;
use crate::budget::{Budget, Limited};
use crate::engine::incremental::Intake;
use crate::engine::mcsat::Strategy;
use crate::engine::mcsat::hooks::Hooks;
use crate::engine::{Incremental, Outcome};
use crate::formula::{BoolVar, Lit, Model, Problem};
use crate::sat::{Answer, Core};
use crate::theory::Context;

/// As for [`Mcsat`](crate::engine::mcsat::Mcsat): so many ticks, and so many more for each clause.
const PATIENCE: (u64, u64) = (500_000, 1_000);

pub struct IncrementalMcsat {
    core: Core,
    search: Search,
    intake: Intake,
    patience: u64,
}

impl IncrementalMcsat {
    pub fn new(strategy: Strategy) -> IncrementalMcsat {
        let (core, search) = Search::new(&Problem::default(), strategy, &Budget::unlimited())
            .expect("the budget has no end");
        IncrementalMcsat { core, search, intake: Intake::default(), patience: PATIENCE.0 }
    }

    fn literals(&mut self, lits: &[Lit], problem: &Problem) -> Vec<Lit> {
        let mut make = |var| self.search.admit(var, problem, &mut self.core);
        lits.iter().map(|&lit| self.intake.literal(lit, &mut make)).collect()
    }

    fn catch_up(&mut self, problem: &Problem, cx: &mut Context) {
        let news = self.intake.news(problem);
        if news.is_empty() {
            return;
        }
        self.core.backtrack(0, &mut Hooks { search: &mut self.search, cx });
        self.search.grow(problem.reals);
        self.patience = PATIENCE.0 + PATIENCE.1 * problem.clauses.len() as u64;
        for place in news {
            let clause = self.literals(&problem.clauses[place], problem);
            // An atom gets its value from the reals in the end. Deciding it sooner is of use only
            // where there is a choice, and would otherwise bring back what has been popped.
            let atoms = clause.iter().filter(|lit| self.search.atoms.atom(lit.var()).is_some());
            if self.search.order.is_dynamic() && atoms.clone().count() > 1 {
                atoms.for_each(|lit| self.core.set_decidable(lit.var(), true));
            }
            self.core.add_clause(clause);
        }
    }
}

impl Incremental for IncrementalMcsat {
    fn run(&mut self, problem: &Problem, cx: &mut Context, budget: &Budget) -> Limited<Outcome> {
        self.catch_up(problem, cx);
        let assumptions = self.literals(&problem.assumptions, problem);
        let IncrementalMcsat { core, search, intake, patience } = self;
        let answer = Hooks { search, cx }.solve(core, &assumptions, patience, budget);
        // No other engine listens.
        search.outgoing.clear();
        let outcome = match answer? {
            Answer::Sat => {
                Outcome::Sat(Model { reals: search.sample().clone(), booleans: core.model() })
            }
            Answer::Unsat(failed) => Outcome::Unsat(failed),
            Answer::GaveUp => Outcome::GaveUp,
        };
        Ok(intake.translate(outcome, &assumptions, problem))
    }
}

impl Search {
    fn grow(&mut self, reals: usize) {
        self.atoms.occurrences.resize_with(reals, Vec::new);
        self.values.grow(reals);
        self.feasible.grow(reals);
    }

    /// The literal for a variable of the problem. An atom must come at level 0.
    fn admit(&mut self, var: BoolVar, problem: &Problem, core: &mut Core) -> Lit {
        let lit = match problem.atoms.atom(var) {
            Some(constraint) => {
                debug_assert!(core.level() == 0 && self.values.committed().is_empty());
                for real in constraint.poly.variables() {
                    self.order.admit(real, core, &mut self.atoms);
                }
                self.literal(&constraint.clone().into(), core)
            }
            None => core.new_var().lit(true),
        };
        self.is_input.resize(core.vars(), false);
        self.is_input[lit.var().index()] = true;
        lit
    }
}
