//! Quantifiers over integers, functions or declared sorts, by instantiation.
//!
//! Each quantifier is a Boolean variable of a [ground problem](ground). While that has a model,
//! instances are added: those that [match](matching) its terms, those at the [terms that are
//! known](enumerate), and those at which the [model](model) fails. If there is none of the last
//! kind, the model is one of the assertions.

mod enumerate;
mod ground;
mod index;
mod interpret;
mod matching;
mod model;

use fastrand::Rng;

pub use interpret::truth;

use super::decide::{confirm, needs_a_universal, refutes};
use crate::budget::{Budget, Halt, Limited};
use crate::solver::{Answer, Solver};
use crate::sort::StableSort;
use crate::term::{Assignment, Instance, Term, Terms, Unspecified, Value};
use crate::theory::Context;
use ground::Ground;
use index::Index;
use model::Candidate;

/// The ticks of the first check of the ground problem. They double whenever one runs out.
const FIRST_TICKS: u64 = 3_000_000;
/// The count of instances in the first round. Each round has a quarter more.
const FIRST_QUOTA: usize = 12;
/// A round tries this many defaults for the functions of a model.
const DEFAULTS: usize = 6;
/// The search gives up after this many rounds in a row with no new instance.
const IDLE_ROUNDS: u32 = 6;

pub enum Verdict {
    Model(Assignment, Unspecified),
    /// These refute the assertions. One of a quantifier inside another instance comes after that.
    Instances(Vec<Instance>),
    /// The assertions that speak of the reals alone have no model.
    RealRefutation,
}

/// Values for the variables of a quantifier, and how far-fetched they are. The cheapest go first,
/// and an instance's terms cost more than its values. That is what bounds a matching loop.
struct Proposal {
    quantifier: usize,
    values: Vec<Term>,
    cost: u32,
}

struct Search<'a> {
    terms: &'a mut Terms,
    ground: Ground,
    index: Index,
    /// It keeps its engines from round to round.
    solver: Solver,
    rng: Rng,
    /// The count of searches for a counterexample that this one is nested in.
    depth: usize,
    budget: &'a Budget,
}

/// `depth` is 0, but in the check of a model.
pub fn decide(
    terms: &mut Terms,
    assertions: &[Term],
    depth: usize,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Verdict> {
    let mut search = Search {
        ground: Ground::new(terms, assertions),
        terms,
        index: Index::default(),
        solver: Solver::new(cx.settings.clone()),
        rng: Rng::with_seed(cx.settings.seed),
        depth,
        budget,
    };
    let verdict = search.run(assertions, cx);
    cx.stats.add("axioms.instances", search.ground.instances().len() as u64);
    verdict
}

impl Search<'_> {
    fn run(&mut self, assertions: &[Term], cx: &mut Context) -> Limited<Verdict> {
        let budget = self.budget;
        // What speaks of the reals alone has a complete method.
        let mut real = assertions.to_vec();
        real.retain(|&assertion| self.terms.theory(&[assertion]).is_none());
        let mut may_refute = needs_a_universal(self.terms, &real);
        let (mut ticks, mut quota, mut idle) = (FIRST_TICKS, FIRST_QUOTA, 0);
        loop {
            cx.stats.add("axioms.rounds", 1);
            self.ground.take_news().into_iter().for_each(|(formula, generation)| {
                self.index.insert(self.terms, formula, generation);
            });
            let check = || self.solver.check(self.terms, self.ground.formulas(), budget);
            let (spent, answer) = (budget.spent(), budget.slice(ticks, check));
            let model = match answer {
                Answer::Unsat => return Ok(Verdict::Instances(self.ground.instances().to_vec())),
                Answer::Sat => self.solver.model().cloned(),
                Answer::Unknown(_) => None,
            };
            budget.poll()?;
            let mut is_cut_short = model.is_none() && budget.spent() - spent >= ticks;
            if may_refute {
                match budget.attempt(ticks, || refutes(self.terms, &real, cx, budget))? {
                    Some(true) => return Ok(Verdict::RealRefutation),
                    Some(false) => may_refute = false,
                    None => is_cut_short = true,
                }
            }
            let mut proposals = Vec::new();
            let evaluate =
                |model| Candidate::new(self.terms, &model, &self.ground, &self.index, budget);
            let mut candidate =
                budget.attempt(ticks, || model.map(evaluate).transpose())?.flatten();
            if let Some(candidate) = &mut candidate {
                let check = || self.check(candidate, assertions, &mut proposals, cx);
                match budget.attempt(ticks, check)? {
                    Some(Some(verdict)) => return Ok(verdict),
                    Some(None) => {}
                    None => is_cut_short = true,
                }
            }
            // A ground problem that is too hard already is not made much larger.
            let count = if answer == Answer::Sat { quota } else { quota / 4 };
            let added = self.instantiate(proposals, candidate.as_ref(), count)?;
            idle = if added > 0 { 0 } else { idle + 1 };
            if idle == IDLE_ROUNDS {
                return Err(Halt::GaveUp);
            }
            quota += if answer == Answer::Sat { quota / 4 } else { 0 };
            ticks = ticks.saturating_mul(if is_cut_short { 2 } else { 1 });
        }
    }

    /// Model-based instantiation (Ge and de Moura, "Complete instantiation for quantified formulas
    /// in SMT"): the verdict if the candidate is a model, and otherwise proposes where it fails.
    fn check(
        &mut self,
        candidate: &mut Candidate,
        assertions: &[Term],
        proposals: &mut Vec<Proposal>,
        cx: &mut Context,
    ) -> Limited<Option<Verdict>> {
        let mut open = candidate.universals().to_vec();
        self.rng.shuffle(&mut open);
        for attempt in 0..DEFAULTS {
            let mut failing = None;
            for (at, &quantifier) in open.iter().enumerate() {
                let term = self.ground.quantifiers()[quantifier].term;
                let found =
                    candidate.counterexample(self.terms, term, self.depth, cx, self.budget)?;
                if let Some(values) = found {
                    proposals.extend((attempt == 0).then_some(Proposal {
                        quantifier,
                        values,
                        cost: 3,
                    }));
                    failing = Some((at, term));
                    break;
                }
            }
            let Some((at, term)) = failing else {
                let model = candidate.model().clone();
                let confirmed = confirm(self.terms, assertions, &model, cx, self.budget)?;
                return Ok(confirmed.map(|unspecified| Verdict::Model(model, unspecified)));
            };
            open.swap(0, at);
            if !candidate.vary_defaults(self.terms, term, &mut self.rng, self.budget)? {
                break;
            }
        }
        Ok(None)
    }

    /// Adds up to `quota` new instances, and returns their count.
    fn instantiate(
        &mut self,
        mut proposals: Vec<Proposal>,
        candidate: Option<&Candidate>,
        quota: usize,
    ) -> Limited<usize> {
        let Search { terms, ground, index, budget, .. } = self;
        let all = Vec::from_iter(ground.universals());
        for &quantifier in candidate.map_or(&all[..], Candidate::universals) {
            let of = &ground.quantifiers()[quantifier];
            // More are wanted than before, since those that were made come up again.
            let wanted = 2 * quota + 2 * of.instance_count();
            let found = matching::matches(terms, index, of, candidate, 4 * wanted, budget)?;
            let found = enumerate::complete(terms, index, of, found, wanted, budget)?;
            proposals.extend(found.into_iter().map(|(values, cost)| Proposal {
                quantifier,
                values,
                cost,
            }));
        }
        proposals.stable_sort_by_key(|proposal| proposal.cost);
        // Among the cheapest, an instance that the candidate breaks goes first.
        let (mut added, mut kept) = (0, Vec::new());
        for Proposal { quantifier, values, cost } in proposals {
            budget.spend(30 * values.len())?;
            let key = Vec::from_iter(values.iter().map(|&value| index.fingerprint(terms, value)));
            if added == quota || added + kept.len() == 2 * quota {
                break;
            } else if ground.has_instance(quantifier, &key) {
                continue;
            }
            let instance = terms.instance(ground.quantifiers()[quantifier].term, &values);
            let value = |model: &Assignment| model.values(terms, &[instance.body], budget);
            let value = budget
                .attempt(100_000, || candidate.map(Candidate::model).map(value).transpose())?;
            if matches!(value.flatten().as_deref(), Some([Value::Bool(true)])) {
                added += usize::from(ground.add(terms, quantifier, key, instance, cost));
            } else {
                kept.push((quantifier, key, instance, cost));
            }
        }
        for (quantifier, key, instance, cost) in kept.into_iter().take(quota - added) {
            added += usize::from(ground.add(terms, quantifier, key, instance, cost));
        }
        Ok(added)
    }
}
