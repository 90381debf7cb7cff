//! Soft constraints, by cores: MaxRes (Narodytska and Bacchus, "Maximum satisfiability using
//! core-guided MaxSAT resolution"), with disjoint cores first and the heavy weights first.
//!
//! The objective always equals the floor plus the weights of the soft formulas that fail.

use super::probe::{Prober, Witness};
use crate::budget::{Halt, Limited};
use crate::number::{Rational, Sign};
use crate::quantified::needs_a_universal;
use crate::solver::Answer;
use crate::term::{Op, Term, Terms};

pub struct Cores {
    constraints: Vec<Term>,
    /// Each with a positive weight.
    soft: Vec<(Term, Rational)>,
    /// What the cores since the last model have added. They wait, so that the next core is disjoint.
    waiting: Vec<(Term, Rational)>,
    /// Lighter formulas wait too.
    threshold: Rational,
    floor: Rational,
}

impl Cores {
    /// `None` unless the objective is a linear combination of choices between two numbers.
    pub fn new(constraints: &[Term], objective: Term, terms: &mut Terms) -> Option<Cores> {
        let (mut soft, mut floor, mut pending) =
            (Vec::new(), Rational::ZERO, vec![(objective, Rational::ONE)]);
        // A shared sum may occur exponentially often.
        let mut visits = 0..2 * terms.subterms(&[objective]).order.len() + 100_000;
        while let Some((term, factor)) = pending.pop() {
            visits.next()?;
            let (node, number) = (terms.node(term), |term: Term| terms.as_number(term).cloned());
            match (&node.op, &node.args[..]) {
                _ if number(term).is_some() => floor += &(factor * number(term)?),
                (Op::Add | Op::ToReal, parts) => {
                    pending.extend(parts.iter().map(|&part| (part, factor.clone())))
                }
                (Op::Negate, &[part]) => pending.push((part, -factor)),
                (Op::Mul, &[a, b]) => {
                    let (part, scale) =
                        number(a).map(|scale| (b, scale)).or(number(b).map(|scale| (a, scale)))?;
                    pending.push((part, factor * scale));
                }
                (Op::Ite, &[formula, then, otherwise]) => {
                    let [then, otherwise] =
                        [number(then)?, number(otherwise)?].map(|value| &value * &factor);
                    let weight = &otherwise - &then;
                    floor += &then.min(otherwise);
                    match weight.sign() {
                        Sign::Positive => soft.push((formula, weight)),
                        Sign::Negative => soft.push((terms.apply(Op::Not, &[formula]), -weight)),
                        Sign::Zero => {}
                    }
                }
                _ => return None,
            }
        }
        let threshold = soft.iter().map(|own| own.1.clone()).max()? * Rational::new(1, 2);
        let all = Vec::from_iter(constraints.iter().copied().chain(soft.iter().map(|own| own.0)));
        let (constraints, waiting) = (constraints.to_vec(), Vec::new());
        (!needs_a_universal(terms, &all)).then_some(Cores {
            constraints,
            soft,
            waiting,
            threshold,
            floor,
        })
    }

    /// No model is below it.
    pub fn floor(&self) -> &Rational {
        &self.floor
    }

    /// Raises the floor by one core, or finds a model. The last one has the floor's value.
    pub fn step(&mut self, prober: &mut Prober) -> Limited<Option<Witness>> {
        let Prober { solver, terms, budget } = prober;
        let asked = Vec::from_iter(
            (0..self.soft.len()).filter(|&index| self.soft[index].1 >= self.threshold),
        );
        let formulas = Vec::from_iter(asked.iter().map(|&index| self.soft[index].0));
        match solver.check(terms, &[&self.constraints[..], &formulas].concat(), budget) {
            Answer::Unknown(_) => budget.poll().and(Err(Halt::GaveUp)),
            Answer::Sat => {
                if self.waiting.is_empty() {
                    let lighter = self
                        .soft
                        .iter()
                        .map(|own| &own.1)
                        .filter(|&weight| *weight < self.threshold);
                    self.threshold = lighter
                        .max()
                        .map_or(Rational::ZERO, |weight| weight * &Rational::new(1, 2));
                }
                self.soft.append(&mut self.waiting);
                Ok(Some(Witness::of(solver)))
            }
            Answer::Unsat => {
                let core = solver.core(terms, &self.constraints, &formulas, false, budget);
                // A core that was cut short is sound, but needlessly large.
                budget.poll()?;
                solver.stats().add("optimise.cores", 1);
                self.relax(&Vec::from_iter(core.into_iter().map(|at| asked[at])), terms);
                Ok(None)
            }
        }
    }

    /// Some formula of a core fails. Each failure after the first makes one new formula fail.
    fn relax(&mut self, core: &[usize], terms: &mut Terms) {
        let weight = core.iter().map(|&index| self.soft[index].1.clone()).min();
        let weight = weight.expect("the constraints have a model");
        let mut earlier = self.soft[core[0]].0;
        for &index in &core[1..] {
            let formula = self.soft[index].0;
            self.waiting.push((terms.apply(Op::Or, &[formula, earlier]), weight.clone()));
            earlier = terms.apply(Op::And, &[formula, earlier]);
        }
        core.iter().for_each(|&index| self.soft[index].1 -= &weight);
        self.soft.retain(|own| !own.1.is_zero());
        self.floor += &weight;
    }
}
