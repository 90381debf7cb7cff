//! The linear search for a direction `n` such that the point `±tⁿ` is a model for large `t`.
//!
//! There a monomial `xᵉ` has the size `t^(n·e)`. A literal holds if some threshold lies below the
//! exponent of one of its terms with the right sign, and above those of all with the wrong sign.
//! The latter join a few at a time when they are violated, so 100,000 terms make a small linear program.

use crate::budget::{Budget, Limited};
use crate::engine::cdclt::Modules;
use crate::engine::{Engine, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;
use crate::theory::Context;

/// The most violated terms of one polynomial that join in one step.
const CUTS: usize = 8;
/// The most bits of a coordinate.
const MAX_BITS: f64 = 20_000.0;

struct Goal {
    /// Says that the literal is made true.
    selector: Lit,
    threshold: Var,
    /// The terms with the wrong sign that the linear problem does not know yet.
    opposed: Vec<Monomial>,
}

pub struct Direction {
    problem: Problem,
    negative: Vec<bool>,
    /// Its variables are the problem's, now for their exponents, and then the thresholds.
    linear: Modules,
    goals: Vec<Goal>,
    /// The last assumption bounds each exponent by this. A short direction gives a short model,
    /// which matters when its exact check has 100,000 terms to add up.
    length: i32,
}

/// `n·e − threshold`
fn height(monomial: &Monomial, threshold: Var) -> Poly {
    Poly::from_terms(monomial.powers().iter().map(|&(var, n)| (Monomial::power(var, 1), n.into())))
        - Poly::var(threshold)
}

fn exponent(monomial: &Monomial, direction: &[f64]) -> f64 {
    monomial.powers().iter().map(|&(var, n)| f64::from(n) * direction[var.index()]).sum()
}

/// The sign of a term in the orthant where these variables are negative.
fn sign((monomial, coefficient): &(Monomial, Integer), negative: &[bool]) -> Sign {
    let flips = monomial.powers().iter().filter(|&&(var, n)| negative[var.index()] && n % 2 == 1);
    flips.fold(coefficient.sign(), |sign, _| -sign)
}

/// Only vertices of the Newton polytope can dominate, and the terms far from its centre are the
/// likely ones. Each candidate costs passes over all terms, so a long polynomial gets fewer.
fn keep_outermost(candidates: &mut Vec<&(Monomial, Integer)>, poly: &Poly, reals: usize) {
    let count = (2_000_000 / poly.terms().len()).clamp(10, 500);
    if candidates.len() > count {
        let mut centre = vec![0.0; reals];
        for &(var, n) in poly.terms().iter().flat_map(|term| term.0.powers()) {
            centre[var.index()] += f64::from(n) / poly.terms().len() as f64;
        }
        let distance = |monomial: &Monomial| {
            monomial.powers().iter().map(|&(_, n)| f64::from(n).powi(2)).sum::<f64>()
                - 2.0 * exponent(monomial, &centre)
        };
        candidates.stable_sort_by_cached_key(|term| (-16.0 * distance(&term.0)) as i64);
        candidates.truncate(count);
    }
}

impl Direction {
    pub fn new(problem: Problem, negative: Vec<bool>) -> Direction {
        let (mut linear, mut goals) = (
            Problem {
                reals: problem.reals,
                assumptions: problem.assumptions.clone(),
                ..Problem::default()
            },
            Vec::new(),
        );
        (0..problem.atoms.count()).for_each(|_| _ = linear.atoms.fresh());
        linear.clauses = problem.clauses.clone();
        for (selector, Constraint { poly, relation }) in problem.used_literals() {
            let relation = if relation == Relation::Ne { Relation::Gt } else { relation };
            let is_right = |term: &&_| relation.holds(sign(term, &negative));
            let (mut right, opposed): (Vec<_>, Vec<_>) = poly.terms().iter().partition(is_right);
            keep_outermost(&mut right, &poly, problem.reals);
            let threshold = linear.fresh_real();
            let above = right.iter().map(|term| {
                Constraint::new(height(&term.0, threshold) - Poly::one(), Relation::Ge)
                    .expect("it has the threshold")
            });
            let clause = above
                .map(|constraint| linear.atoms.literal(constraint))
                .chain([!selector])
                .collect();
            linear.clauses.push(clause);
            goals.push(Goal {
                selector,
                threshold,
                opposed: opposed.into_iter().map(|term| term.0.clone()).collect(),
            });
        }
        let mut direction =
            Direction { problem, negative, linear: Modules::linear(linear), goals, length: 1 };
        direction.lengthen();
        direction
    }

    fn lengthen(&mut self) {
        self.length *= 4;
        let linear = self.linear.problem();
        let assumption = linear.atoms.fresh().lit(true);
        for var in self.problem.used_reals() {
            for (relation, end) in [(Relation::Le, self.length), (Relation::Ge, -self.length)] {
                let bound = linear.atoms.literal(Constraint::bound(var, relation, &end.into()));
                linear.clauses.push(vec![!assumption, bound]);
            }
        }
        self.linear.assumptions = [&self.problem.assumptions[..], &[assumption]].concat();
    }

    /// An exactly checked model, or `None` if there is no direction.
    pub fn find(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Model>> {
        loop {
            let solution = match self.linear.run(cx, budget)? {
                Outcome::Sat(solution) => solution,
                Outcome::Unsat(failed)
                    if !failed.is_empty() && f64::from(self.length) < MAX_BITS =>
                {
                    self.lengthen();
                    continue;
                }
                _ => return Ok(None),
            };
            let linear = self.linear.problem();
            let values: Vec<_> = (0..linear.reals)
                .map(|var| solution.reals.rational(Var::new(var)).map_or(0.0, Rational::to_f64))
                .collect();
            let (known, mut ticks) = (linear.clauses.len(), 0);
            for goal in self
                .goals
                .iter_mut()
                .filter(|goal| solution.boolean(goal.selector.var()) == goal.selector.is_positive())
            {
                ticks += 3 * goal.opposed.len();
                let heights = goal
                    .opposed
                    .iter()
                    .map(|monomial| exponent(monomial, &values) - values[goal.threshold.index()]);
                let mut violated: Vec<_> =
                    heights.enumerate().filter(|pair| pair.1 > 1e-6).collect();
                if violated.len() > CUTS {
                    violated.select_nth_unstable_by(CUTS, |a, b| b.1.total_cmp(&a.1));
                    violated.truncate(CUTS);
                    violated.stable_sort_by_key(|pair| pair.0);
                }
                for (at, _) in violated.into_iter().rev() {
                    let below = Constraint::new(
                        height(&goal.opposed.swap_remove(at), goal.threshold),
                        Relation::Le,
                    );
                    let lit = linear.atoms.literal(below.expect("it has the threshold"));
                    linear.clauses.push(vec![!goal.selector, lit]);
                }
            }
            if linear.clauses.len() == known {
                return self.point(&values[..self.problem.reals], solution.booleans, budget);
            }
            budget.spend(ticks)?;
        }
    }

    /// Goes out along the direction until floats, on a logarithmic scale, suggest a model.
    fn point(
        &self,
        direction: &[f64],
        booleans: Vec<bool>,
        budget: &Budget,
    ) -> Limited<Option<Model>> {
        let mut model = Model { reals: Sample::default(), booleans };
        let vars = self.problem.used_reals();
        let longest = vars.iter().fold(1.0, |all: f64, var| all.max(direction[var.index()].abs()));
        let mut chosen = self.problem.used_literals();
        chosen.retain(|(lit, _)| model.boolean(lit.var()) == lit.is_positive());
        for reach in std::iter::successors(Some(1.0), |reach| Some(1.5 * reach))
            .take_while(|&reach| reach < MAX_BITS)
        {
            let bits: Vec<_> = direction.iter().map(|n| (reach * n / longest).round()).collect();
            budget.spend(
                chosen.iter().map(|(_, constraint)| 8 * constraint.poly.terms().len()).sum(),
            )?;
            if chosen.iter().all(|(_, constraint)| self.seems_to_hold(constraint, &bits)) {
                for &var in &vars {
                    let sign = Integer::from(if self.negative[var.index()] { -1 } else { 1 });
                    let power = Rational::from(&sign << bits[var.index()].abs() as usize);
                    model
                        .reals
                        .set(var, if bits[var.index()] < 0.0 { power.reciprocal() } else { power });
                }
                if self.problem.is_satisfied_by(&model, budget)? {
                    return Ok(Some(model));
                }
            }
        }
        Ok(None)
    }

    fn seems_to_hold(&self, Constraint { poly, relation }: &Constraint, bits: &[f64]) -> bool {
        let size = |(monomial, coefficient): &(Monomial, Integer)| {
            coefficient.to_f64().abs().log2().min(coefficient.bits() as f64)
                + exponent(monomial, bits)
        };
        let largest = poly.terms().iter().map(size).fold(f64::MIN, f64::max);
        let sum: f64 = poly
            .terms()
            .iter()
            .map(|term| f64::from(sign(term, &self.negative) as i8) * (size(term) - largest).exp2())
            .sum();
        sum.partial_cmp(&0.0).is_some_and(|ordering| relation.holds(ordering.into()))
    }
}
