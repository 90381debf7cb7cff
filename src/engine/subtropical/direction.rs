//! The linear search for a direction `n` such that the point `±tⁿ` is a model for large `t`.
//!
//! There a monomial `xᵉ` has the size `t^(n·e)`. A literal holds if some threshold lies below the
//! exponent of one of its terms with the right sign, and above those of all with the wrong sign.
//! The latter join one by one when they are violated, so 100,000 terms make a small linear program.

use crate::budget::{Budget, Limited};
use crate::engine::modules::Modules;
use crate::engine::{Engine, Outcome};
use crate::formula::{Lit, Model, Problem};
use crate::number::{Integer, Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::real::{Constraint, Sample};
use crate::theory::Context;

/// The most terms of one polynomial that are tried as the dominating one.
const MAX_CANDIDATES: usize = 500;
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

impl Direction {
    pub fn new(problem: Problem, negative: Vec<bool>, rng: &mut fastrand::Rng) -> Direction {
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
            if right.len() > MAX_CANDIDATES {
                // The highest term in any direction is a vertex of the Newton polytope.
                let direction: Vec<_> = (0..problem.reals).map(|_| rng.f64() - 0.5).collect();
                let mut ranked: Vec<_> =
                    right.into_iter().map(|term| (exponent(&term.0, &direction), term)).collect();
                ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
                right = ranked.into_iter().take(MAX_CANDIDATES).map(|pair| pair.1).collect();
            }
            let threshold = linear.fresh_real();
            let above = right.iter().flat_map(|term| {
                Constraint::new(height(&term.0, threshold) - Poly::one(), Relation::Ge)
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
        Direction { problem, negative, linear: Modules::linear(linear), goals }
    }

    /// An exactly checked model, or `None` if there is no direction.
    pub fn find(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Model>> {
        loop {
            let Outcome::Sat(solution) = self.linear.run(cx, budget)? else { return Ok(None) };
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
                if let Some((at, _)) = heights
                    .enumerate()
                    .filter(|pair| pair.1 > 1e-6)
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                {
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
