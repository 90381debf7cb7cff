//! The cheap steps: rewrites to an equivalent formula with fewer quantified variables.
//!
//! Each subformula is simplified under the atoms around it (Dolzmann and Sturm, "Simplification of
//! quantifier-free formulae over ordered fields"). Each block of quantifiers is pushed inwards, and
//! loses the variables to which one of the [steps](step) applies.

mod atom;
mod block;
mod facts;
mod methods;
mod step;

use super::formula::{Formula, Formulas, View};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::PolyStore;
use crate::sort::StableSort;
use facts::Facts;

/// What lies deeper than this stays as it is.
const MAX_DEPTH: usize = 120;
/// Eliminating an outer variable may open the way for an inner one, so there are several passes.
const PASSES: usize = 3;
/// How often the parts of a conjunction are simplified by each other.
const ROUNDS: usize = 4;

/// How far the rewrites go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// No quantifier is eliminated.
    Simplify,
    /// Only the steps that leave the formula about as large as it was.
    Gentle,
    /// Those, and the clearing of divisors, which only pays where the input has quotients.
    Clearing,
    /// Every step that applies. It may remove all quantifiers, or raise the degrees for nothing.
    Thorough,
}

struct Rewriter<'a> {
    formulas: &'a mut Formulas,
    store: &'a mut PolyStore,
    facts: Facts,
    effort: Effort,
    depth: usize,
    /// The count of ticks at which the rest is left as it is.
    end: u64,
    budget: &'a Budget,
}

/// An equivalent formula, as far rewritten as about `ticks` allow.
pub fn rewrite(
    formulas: &mut Formulas,
    mut formula: Formula,
    effort: Effort,
    ticks: u64,
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Formula> {
    store.factor_fully();
    let (facts, end) = (Facts::default(), budget.spent().saturating_add(ticks));
    let mut rewriter = Rewriter { formulas, store, facts, effort, depth: 0, end, budget };
    formula = rewriter.simplify(formula)?;
    for _ in 0..PASSES {
        let before = rewriter.formulas.bound_variables(formula);
        formula = rewriter.rewrite(formula)?;
        if rewriter.formulas.bound_variables(formula) >= before {
            break;
        }
    }
    rewriter.simplify(formula)
}

impl Rewriter<'_> {
    /// Runs an optional job in the ticks that are left, and forgets what it has assumed.
    fn attempt<T>(&mut self, job: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<Option<T>> {
        let (budget, mark) = (self.budget, self.facts.mark());
        let left = self.end.saturating_sub(budget.spent());
        if left == 0 {
            return Ok(None);
        }
        let result = budget.attempt(left, || job(self));
        self.facts.forget(mark);
        result
    }

    /// Runs a job one level deeper, unless it is too deep or too late. It then forgets what the job
    /// has assumed.
    fn descend(
        &mut self,
        job: impl FnOnce(&mut Self) -> Limited<Formula>,
    ) -> Limited<Option<Formula>> {
        if self.depth == MAX_DEPTH || self.budget.spent() >= self.end {
            return Ok(None);
        }
        let mark = self.facts.mark();
        self.depth += 1;
        let result = job(self);
        self.depth -= 1;
        self.facts.forget(mark);
        result.map(Some)
    }

    /// Equivalent where the facts hold, with the same quantifiers.
    fn simplify(&mut self, formula: Formula) -> Limited<Formula> {
        let effort = std::mem::replace(&mut self.effort, Effort::Simplify);
        let result = self.rewrite(formula);
        self.effort = effort;
        result
    }

    /// Equivalent where the facts hold.
    fn rewrite(&mut self, formula: Formula) -> Limited<Formula> {
        let rewritten = self.descend(|this| match this.formulas.view(formula) {
            View::Atom(atom) => Ok(this.attempt(|this| this.atom(&atom))?.unwrap_or(formula)),
            View::And(_) => this.conjunction(formula),
            View::Or(_) => Ok(!this.conjunction(!formula)?),
            View::Exists(vars, body) => this.exists(vars, body),
            View::Forall(vars, body) => Ok(!this.exists(vars, !body)?),
        })?;
        Ok(rewritten.unwrap_or(formula))
    }

    /// Rewrites each part under the atoms before it. Equations go first, and the other atoms take
    /// turns in both directions.
    fn conjunction(&mut self, mut formula: Formula) -> Limited<Formula> {
        let (mark, mut settled) = (self.facts.mark(), Vec::new());
        for round in 0..ROUNDS {
            let mut parts = self.formulas.conjuncts(formula);
            self.budget.spend(50 + 30 * parts.len())?;
            if round % 2 == 1 {
                parts.reverse();
            }
            parts.stable_sort_by_cached_key(|&part| match self.formulas.as_atom(part) {
                Some(atom) => {
                    let is_bound = atom.as_bound().is_some();
                    (0, !is_bound, atom.relation != Relation::Eq)
                }
                None => (1, false, false),
            });
            let mut atoms = Vec::new();
            for part in &mut parts {
                *part = match self.formulas.as_atom(*part) {
                    // Only new atoms can make a second visit worth its time.
                    None if settled.contains(part) => *part,
                    _ if round == 0 => self.rewrite(*part)?,
                    _ => self.simplify(*part)?,
                };
                if *part == Formula::FALSE {
                    return Ok(Formula::FALSE);
                }
                for inner in self.formulas.conjuncts(*part) {
                    if let Some(atom) = self.formulas.as_atom(inner) {
                        self.facts.assume(&atom);
                        atoms.push(inner);
                    }
                }
            }
            self.facts.forget(mark);
            let before = self.formulas.conjuncts(formula);
            let has_news = atoms.iter().any(|atom| before.binary_search(atom).is_err());
            settled = if has_news { Vec::new() } else { parts.clone() };
            formula = self.formulas.and(parts);
            if !has_news && (round > 0 || atoms.len() < 2) {
                break;
            }
        }
        Ok(formula)
    }
}
