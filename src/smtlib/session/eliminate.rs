//! The responses to `(apply qe)` and `(get-qe F)`.

use super::{Response, Session};
use crate::quantified::{Task, eliminate};
use crate::smtlib::elimination::{self, Names};
use crate::smtlib::read::{Frame, Kind, TokenId};
use crate::solver::Reason;
use crate::term::Term;

/// Z3's names for elimination.
const ELIMINATING: [&str; 4] = ["qe", "qe2", "qe_rec", "qe-rec"];
/// The tactics and combinators that may go with one, since its result has nothing left for them.
const HARMLESS: [&str; 10] = [
    "then",
    "and-then",
    "using-params",
    "with",
    "!",
    "simplify",
    "ctx-simplify",
    "ctx-solver-simplify",
    "propagate-values",
    "qe-light",
];

impl Session<'_> {
    /// The assertions stay as they are.
    pub(super) fn apply(&mut self, frame: &Frame) -> Result<Response, String> {
        let kind = |at| frame.kind(TokenId(at));
        let is_tactic = |&at: &usize| kind(at) == Kind::Symbol && kind(at - 1) != Kind::Keyword;
        let tactics = (2..frame.len()).filter(is_tactic).map(|at| frame.text(TokenId(at)));
        let others = Vec::from_iter(tactics.filter(|tactic| !HARMLESS.contains(tactic)));
        if others.is_empty() || others.iter().any(|tactic| !ELIMINATING.contains(tactic)) {
            return Ok(Response::Unsupported);
        } else if self.script.is_incomplete() {
            return Err("there is no result, since an assertion was refused".into());
        }
        let formula = self.eliminated(&self.script.asserted())?;
        // Z3's clients read this by lines. Z3 would leave out a formula that is `true`.
        let end = if formula == "true" { ")" } else { "\n  :precision precise :depth 1)\n" };
        Ok(Response::Text(format!("(goals\n(goal\n  {formula}{end})")))
    }

    pub(super) fn eliminated(&mut self, conjuncts: &[Term]) -> Result<String, String> {
        elimination::expect_reals(&self.script.terms, conjuncts)?;
        self.solver.settings().seed = self.options.seed;
        self.limited(|this, budget| {
            let (terms, names) = (&this.script.terms, Names::new(&this.script));
            let task = Task { terms, conjuncts, assumptions: &[], progress: &|_| {} };
            match eliminate(&task, this.solver.context(), budget) {
                Ok(Ok(result)) => {
                    let result = elimination::formula(&result, &names);
                    this.deliver_elimination(conjuncts, &result, budget);
                    Ok(result)
                }
                Ok(Err(cause)) => {
                    Err(elimination::refusal(terms, cause, &|sort, at| names.of(sort, at)))
                }
                Err(_) => Err(format!(
                    "the elimination was stopped with no result: {}",
                    Reason::of(budget).name()
                )),
            }
        })
    }
}
