//! Abstraction refinement (Clarke and others, "Counterexample-guided abstraction refinement").
//!
//! The clauses leave what is no polynomial freer than it is. So the encoding is shown each model,
//! and either accepts it or adds lemmas that exclude it. The engines take those in as they run.

use super::portfolio::{self, Input, Portfolio};
use crate::budget::{Budget, Limited};
use crate::engine::Outcome;
use crate::extension::{Encoding, IncrementalEncoding};
use crate::formula::{Model, Problem};
use crate::term::Assignment;
use crate::theory::Context;

pub enum Found {
    /// It is yet to be checked against the assertions.
    Model(Assignment),
    /// The indices of the assumptions that it needs.
    Refutation(Vec<usize>),
    Nothing,
}

pub trait Abstraction {
    fn problem(&self) -> &Problem;
    /// The model as values for the terms, or `None` after lemmas have been added that exclude it.
    fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>>;
}

impl Abstraction for Encoding {
    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        Encoding::assignment(self, model, budget)
    }
}

impl Abstraction for IncrementalEncoding {
    fn problem(&self) -> &Problem {
        IncrementalEncoding::problem(self)
    }

    fn assignment(&mut self, model: Model, budget: &Budget) -> Limited<Option<Assignment>> {
        IncrementalEncoding::assignment(self, model, budget)
    }
}

/// Decides an encoding that no engine has seen. Most need no lemma, so the first round is on the
/// preprocessed clauses, and the incremental engines are built only if its model is rejected.
pub fn search(encoding: &mut Encoding, cx: &mut Context, budget: &Budget) -> Limited<Found> {
    let input = Input::Clauses(&encoding.problem);
    let mut outcome = Portfolio::of(input, &cx.settings).decide(input, cx, budget)?;
    if let Outcome::GaveUp = outcome {
        // A copy of a large problem would double the memory that it takes.
        let problem = if encoding.may_grow() {
            encoding.problem.clone()
        } else {
            let assumptions = encoding.problem.assumptions.clone();
            std::mem::replace(&mut encoding.problem, Problem { assumptions, ..Problem::default() })
        };
        outcome = portfolio::solve(problem, cx, budget)?;
    }
    refine(Some(outcome), &mut None, encoding, cx, budget)
}

/// Solves and refines in turn, starting from the `first` outcome if there is one.
pub fn refine(
    mut first: Option<Outcome>,
    portfolio: &mut Option<Portfolio>,
    encoding: &mut dyn Abstraction,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Found> {
    loop {
        let input = Input::Refined(encoding.problem());
        let solve = || {
            let portfolio = portfolio.get_or_insert_with(|| Portfolio::of(input, &cx.settings));
            portfolio.decide(input, cx, budget)
        };
        match first.take().map_or_else(solve, Ok)? {
            Outcome::Sat(model) => match encoding.assignment(model, budget)? {
                Some(assignment) => return Ok(Found::Model(assignment)),
                None => cx.stats.add("check.refinements", 1),
            },
            Outcome::Unsat(mut failed) => {
                failed.sort_unstable();
                let assumptions = encoding.problem().assumptions.iter().enumerate();
                let needed = assumptions.filter(|(_, lit)| failed.binary_search(lit).is_ok());
                return Ok(Found::Refutation(needed.map(|(index, _)| index).collect()));
            }
            Outcome::GaveUp => return Ok(Found::Nothing),
        }
    }
}
