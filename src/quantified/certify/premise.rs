//! The premise of a Root witness: conditions that give a quantifier's body, in a form whose cell is
//! large.
//!
//! It is model-based projection as in the [game](crate::quantified::game), with a lemma for each
//! step. A variable that is linear gets an equation, and pseudo-division by that takes it out of all
//! other conditions. What then speaks of outer variables alone stays as it is. Only the equations
//! and the conditions of higher degree need a cylindrical cell.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Ranks, denial};
use crate::budget::{Budget, Limited};
use crate::number::{Integer, Relation};
use crate::poly::{Monomial, Poly, Var};
use crate::proof::{Literal, Product, Proof, StepId, Why};
use crate::real::cell::{self, Condition, Covering, Record};
use crate::real::{Algebraic, Constraint, Sample, lifting_order};
use crate::settings::{Projection, VarOrder};
use crate::sort::StableSort;
use crate::theory::Context;

pub struct Premise<'a> {
    /// All true at the sample.
    conditions: Vec<Condition>,
    /// Each gives its variable by those of the later ones and of the conditions.
    equations: Vec<(Var, Constraint)>,
    /// From the conditions and the equations, they give the body by unit propagation.
    reasons: Vec<StepId>,
    sample: Sample,
    /// Whether some equation has moved its variable, which leaves the earlier ones behind.
    has_moved: bool,
    proof: &'a Proof,
    ranks: &'a Ranks,
    cx: &'a mut Context,
    budget: &'a Budget,
}

/// In the order of preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// A linear equation gives the variable.
    Solve,
    /// It is linear in all conditions.
    Linear,
    /// One equation gives way to its remainder by another.
    Divide,
}

fn product(coefficient: i32, powers: &[(&Poly, u32)]) -> Product {
    let powers = powers.iter().map(|&(poly, power)| (Arc::new(poly.clone()), power));
    Product { coefficient: coefficient.into(), powers: powers.collect() }
}

impl<'a> Premise<'a> {
    pub fn new(
        sample: Sample,
        reasons: Vec<StepId>,
        proof: &'a Proof,
        ranks: &'a Ranks,
        cx: &'a mut Context,
        budget: &'a Budget,
    ) -> Self {
        cx.cells.collect();
        let (conditions, equations, has_moved) = Default::default();
        Premise { conditions, equations, reasons, sample, has_moved, proof, ranks, cx, budget }
    }

    pub fn add_reasons(&mut self, reasons: impl IntoIterator<Item = StepId>) {
        self.reasons.extend(reasons);
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.conditions.iter().any(|condition| condition.poly.contains(var))
    }

    /// Adds conditions on the factors that imply this one, which holds at the sample.
    pub fn require(&mut self, condition: Condition) -> Limited<()> {
        self.budget.spend(30 + 10 * condition.poly.terms().len() + 2 * self.conditions.len())?;
        let mut parts = vec![condition.clone()];
        if let Some(whole) = condition.as_constraint() {
            let store = &mut self.cx.cells.store;
            let factors = whole.clone().by_factors(&self.sample, store, self.budget)?;
            if factors != [whole.clone()] {
                self.lemma(&factors, &whole, Why::Valid);
                parts = factors.into_iter().map(Condition::from).collect();
            }
        }
        parts.retain(|part| !self.conditions.contains(part));
        self.conditions.extend(parts);
        Ok(())
    }

    fn lemma(&mut self, given: &[Constraint], conclusion: &Constraint, why: Why) {
        let denied = given.iter().map(|constraint| !self.proof.constraint(constraint));
        self.reasons.push(self.proof.state(denied.chain([self.proof.constraint(conclusion)]), why));
    }

    /// Concludes a constraint by an identity, from an equation that is at hand and new constraints.
    fn derive(
        &mut self,
        conclusion: &Constraint,
        equation: Option<&Constraint>,
        new: [(Poly, Relation); 2],
        sum: Vec<Product>,
    ) -> Limited<()> {
        let new = new.into_iter().filter_map(|(poly, r)| Constraint::new(poly, r).satisfied());
        let new = Vec::from_iter(new);
        let given = Vec::from_iter(new.iter().chain(equation).cloned());
        self.lemma(&given, conclusion, Why::Identity(sum));
        new.into_iter().try_for_each(|constraint| self.require(constraint.into()))
    }

    /// Requires the remainder by an equation in the place of a constraint: `aᵏ·p = q·e + r`.
    fn reduce(&mut self, constraint: &Constraint, equation: &Constraint, var: Var) -> Limited<()> {
        let (budget, p, e) = (self.budget, &*constraint.poly, &*equation.poly);
        let (a, k) = (e.leading_coefficient(var), p.degree(var) + 1 - e.degree(var));
        let r = p.pseudo_remainder(e, var, budget)?;
        let q = (a.pow(k, budget)?.mul(p, budget)? - &r).div(e, budget)?;
        let (sign, relation) = (self.sample.sign(&a, budget)?, constraint.relation);
        debug_assert!(!sign.is_zero());
        let relations = match k % 2 == 0 || relation == relation.flipped() {
            true => [Relation::Ne, relation],
            false if Relation::Gt.holds(sign) => [Relation::Gt, relation],
            false => [Relation::Lt, relation.flipped()],
        };
        let sum = vec![
            product(1, &[(&a, k), (p, 1)]),
            product(-1, &[(&q, 1), (e, 1)]),
            product(-1, &[(&r, 1)]),
        ];
        self.derive(constraint, Some(equation), [(a, relations[0]), (r, relations[1])], sum)
    }

    fn take(&mut self, var: Var) -> Vec<Condition> {
        self.conditions.extract_if(.., |condition| condition.poly.contains(var)).collect()
    }

    /// Takes out a variable of which the reasons give these facts, an equation first. It must rank
    /// highest, and the facts must leave it one value.
    pub fn eliminate_defined(&mut self, var: Var, facts: &[Constraint]) -> Limited<()> {
        for condition in self.take(var) {
            let denied = match condition.as_constraint() {
                Some(constraint) if facts.contains(&constraint) => continue,
                Some(constraint) if facts[0].poly.degree(var) == 1 => {
                    self.reduce(&constraint, &facts[0], var)?;
                    continue;
                }
                Some(constraint) => constraint.negated().into(),
                None => condition.clone(),
            };
            let premises = facts.iter().cloned().map(Condition::from).chain([denied]).collect();
            let covering = Covering { var, premises, neighbours: Vec::new() };
            let mut below = self.sample.clone();
            below.unset(var);
            let rank = |var| self.ranks[&var];
            let options = options(&below, &rank);
            let built =
                cell::enclose_recording(&covering, options, &mut self.cx.cells, self.budget)?;
            let given = built.conditions.iter().chain(&covering.premises[..facts.len()]);
            let clause = given.map(|given| denial(given, self.proof));
            let why = Why::Cell(built.record.expect("it was asked for"));
            self.reasons
                .push(self.proof.state(clause.chain([!denial(&condition, self.proof)]), why));
            built.conditions.into_iter().try_for_each(|condition| self.require(condition))?;
        }
        Ok(())
    }

    /// The best method for a variable, and about what it costs.
    fn plan(&self, var: Var) -> Option<(Method, usize)> {
        let affected = Vec::from_iter(self.conditions.iter().filter(|c| c.poly.contains(var)));
        let degree = |c: &Condition| c.poly.degree(var);
        let size = |c: &Condition| c.poly.terms().len() * c.poly.total_degree() as usize;
        let highest = affected.iter().map(|c| degree(c)).max()?;
        let equations = Vec::from_iter(affected.iter().filter(|c| c.relation == Relation::Eq));
        let simplest = equations.iter().map(|c| (degree(c), size(c))).min();
        let method = match simplest {
            _ if affected.iter().any(|c| c.root.is_some()) => return None,
            Some((1, _)) => Method::Solve,
            None if highest == 1 => Method::Linear,
            _ if equations.len() > 1 => Method::Divide,
            _ => return None,
        };
        let touched: usize = affected.iter().map(|c| size(c) * degree(c).pow(2) as usize).sum();
        let (lowest, own) = simplest.unwrap_or((0, 1));
        Some((method, (touched - own * lowest.pow(2) as usize) * own))
    }

    /// Eliminates those of the variables to which a method applies.
    fn eliminate(&mut self, vars: &[Var]) -> Limited<()> {
        loop {
            let size: usize = self.conditions.iter().map(|c| c.poly.terms().len()).sum();
            self.budget.spend(3 * size * vars.len())?;
            let plans = vars.iter().filter_map(|&var| Some((self.plan(var)?, var)));
            let Some(((method, _), var)) = plans.min() else { return Ok(()) };
            let mut affected =
                Vec::from_iter(self.take(var).iter().filter_map(|c| c.as_constraint()));
            affected.stable_sort_by_cached_key(|Constraint { poly, relation }| {
                let leading = poly.leading_coefficient(var).total_degree();
                (*relation != Relation::Eq, poly.degree(var), leading, poly.terms().len())
            });
            let equation = match method {
                Method::Linear => self.test_point(&affected, var)?,
                Method::Solve | Method::Divide => affected.remove(0),
            };
            let leading = equation.poly.leading_coefficient(var);
            if self.sample.sign(&leading, self.budget)?.is_zero() {
                let power = Monomial::power(var, equation.poly.degree(var));
                let (power, rest) = (Poly::term(power, Integer::ONE), equation.poly.reductum(var));
                let sum = vec![
                    product(1, &[(&leading, 1), (&power, 1)]),
                    product(1, &[(&rest, 1)]),
                    product(-1, &[(&equation.poly, 1)]),
                ];
                self.derive(&equation, None, [(leading, Relation::Eq), (rest, Relation::Eq)], sum)?;
            } else if method == Method::Divide {
                self.reduce(&affected.remove(0), &equation, var)?;
                affected.push(equation);
            } else {
                for constraint in affected.drain(..).filter(|constraint| *constraint != equation) {
                    self.reduce(&constraint, &equation, var)?;
                }
                let is_regular = Constraint::new(leading, Relation::Ne).satisfied();
                is_regular
                    .into_iter()
                    .try_for_each(|constraint| self.require(constraint.into()))?;
                self.equations.push((var, equation));
            }
            affected.into_iter().try_for_each(|constraint| self.require(constraint.into()))?;
        }
    }

    /// An equation at whose root the linear constraints hold, to which the variable is moved: a bound
    /// next to its value, the middle of two, or one beyond the only one (Ferrante and Rackoff).
    fn test_point(&mut self, constraints: &[Constraint], var: Var) -> Limited<Constraint> {
        let (budget, value) = (self.budget, self.sample.get(var).expect("it is chosen").clone());
        let mut nearest: [Option<(Algebraic, &Constraint)>; 2] = [None, None];
        for constraint in constraints {
            for root in self.sample.roots(&constraint.poly, var, budget)?.into_iter().flatten() {
                let side = root.compare(&value, budget)?;
                if side.is_eq() {
                    return Ok(Constraint { relation: Relation::Eq, ..constraint.clone() });
                }
                let known = &mut nearest[usize::from(side.is_gt())];
                let order =
                    known.as_ref().map_or(Ok(side), |known| known.0.compare(&root, budget))?;
                if order == side || (order.is_eq() && constraint.relation.is_strict()) {
                    *known = Some((root, constraint));
                }
            }
        }
        let [lower, upper] = nearest.map(|bound| bound.map(|bound| bound.1));
        let slope = |bound: &Constraint| bound.poly.leading_coefficient(var);
        let poly = match (
            [lower, upper].into_iter().flatten().find(|b| !b.relation.is_strict()),
            lower,
            upper,
        ) {
            (Some(weak), ..) => Poly::clone(&weak.poly),
            (_, Some(lower), Some(upper)) => {
                lower.poly.mul(&slope(upper), budget)? + upper.poly.mul(&slope(lower), budget)?
            }
            (_, Some(lower), None) => Poly::clone(&lower.poly) - slope(lower),
            (_, None, Some(upper)) => Poly::clone(&upper.poly) + slope(upper),
            (_, None, None) => Poly::var(var),
        };
        let equation = Constraint::new(poly, Relation::Eq).expect("it has the variable");
        self.solve(var, &equation)?;
        self.has_moved = true;
        Ok(equation)
    }

    fn solve(&mut self, var: Var, equation: &Constraint) -> Limited<()> {
        let roots = self.sample.roots(&equation.poly, var, self.budget)?;
        self.sample.set(var, roots.and_then(|mut all| all.pop()).expect("its slope is not zero"));
        Ok(())
    }

    /// The step of the premise, which has these further literals. With it come conditions on the
    /// other variables under which `vars` can meet its own, and the cell that shows it.
    pub fn project(
        mut self,
        vars: &[Var],
        rest: Vec<Literal>,
    ) -> Limited<(StepId, Vec<Condition>, Record)> {
        self.eliminate(vars)?;
        let equations = std::mem::take(&mut self.equations);
        for (var, equation) in equations.iter().rev() {
            if self.has_moved {
                self.solve(*var, equation)?;
            }
        }
        let Premise { mut conditions, reasons, sample, proof, ranks, cx, budget, .. } = self;
        conditions.extend(equations.iter().map(|entry| entry.1.clone().into()));
        let denied = conditions.iter().map(|condition| denial(condition, proof));
        let step = proof.resolve(denied.chain(rest), reasons.into_iter().rev().map(Some));

        let is_own = |condition: &Condition| vars.iter().any(|&var| condition.poly.contains(var));
        let (hard, mut cell): (Vec<_>, Vec<_>) = conditions.into_iter().partition(is_own);
        let mut order = vars.to_vec();
        order.stable_sort_by_key(|var| ranks[var]);
        if hard.iter().all(|condition| condition.root.is_none()) {
            order = lifting_order(hard.iter().map(|condition| &*condition.poly), VarOrder::Brown);
        }
        order.retain(|var| vars.contains(var) && equations.iter().all(|entry| entry.0 != *var));
        order.extend(equations.iter().rev().map(|entry| entry.0));
        let rank = |var| match order.iter().position(|&own| own == var) {
            Some(index) => (ranks.len() + 1 + index) as u32,
            None => ranks[&var],
        };
        let built =
            cell::implicant_recording(&hard, options(&sample, &rank), &mut cx.cells, budget)?;
        cell.extend(built.conditions.into_iter().filter(|condition| !is_own(condition)));
        let mut seen = FxHashSet::default();
        cell.retain(|condition| seen.insert(condition.clone()));
        Ok((step, cell, *built.record.expect("it was asked for")))
    }
}

fn options<'a>(sample: &'a Sample, rank: &'a dyn Fn(Var) -> u32) -> cell::Options<'a> {
    cell::Options { sample, rank, projection: Projection::Brown, linear_from_degree: u32::MAX }
}
