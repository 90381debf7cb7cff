//! Refutes equations and disequations by Hilbert's Nullstellensatz, as theorems of geometry ask.
//!
//! First, as in Wu's method (1978), each variable goes that a linear equation defines with a leading
//! coefficient that is known not to vanish. Cramer's rule makes such equations of pairs. Then a
//! Gröbner basis of the rest grows until it reduces a product of the disequations to 0. Each new
//! constraint follows from an identity, whose cofactors are its certificate.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::engine::elimination::Elimination;
use crate::engine::{Engine, Outcome};
use crate::formula::Problem;
use crate::number::{Decided, Integer, Relation, Sign};
use crate::poly::{Combination, Ideal, Poly, Var};
use crate::proof::{Product, Why};
use crate::real::Constraint;
use crate::sort::StableSort;
use crate::theory::Context;

/// The most work of one substitution, and of all that follows the substitutions.
const STEP_TICKS: u64 = 10_000_000;
const BASIS_TICKS: u64 = 100_000_000;
/// The highest power of the product of the disequations that is tried.
const MAX_POWER: usize = 3;

/// What is known. Each constraint is a unit of the proof.
#[derive(Clone, Default)]
struct Facts {
    equations: Vec<Constraint>,
    /// Strict inequalities and disequations.
    nonzero: Vec<Constraint>,
    is_refuted: bool,
}

/// A Gröbner basis of the equations that are left.
struct Membership {
    /// The ideal numbers them from 0.
    vars: Vec<Var>,
    ideal: Ideal,
    spent: u64,
    /// When the product is next reduced.
    due: u64,
}

pub struct Nullstellensatz {
    /// It only keeps the problem and the log.
    log: Elimination,
    facts: Facts,
    membership: Option<Membership>,
}

fn product(coefficient: impl Into<Integer>, powers: &[(&Poly, u32)]) -> Product {
    let powers = powers.iter().map(|&(poly, n)| (Arc::new(poly.clone()), n));
    Product { coefficient: coefficient.into(), powers: powers.collect() }
}

impl Nullstellensatz {
    pub fn new(problem: Arc<Problem>) -> Nullstellensatz {
        let (log, mut facts) = (Elimination::new(problem), Facts::default());
        for (_, unit) in log.problem().units() {
            if unit.relation == Relation::Eq {
                facts.equations.push(unit);
            } else if !unit.relation.holds(Sign::Zero) {
                facts.nonzero.push(unit);
            }
        }
        Nullstellensatz { log, facts, membership: None }
    }

    /// Logs `poly relation 0`, where `poly` is a sum of products whose signs the premises give.
    fn infer(
        &self,
        poly: Poly,
        relation: Relation,
        premises: &[Constraint],
        sum: impl FnOnce() -> Limited<Vec<Product>>,
    ) -> Limited<Decided<Constraint>> {
        self.conclude(Constraint::new(poly.clone(), relation), premises, || {
            let last = (!poly.is_zero()).then(|| product(-1, &[(&poly, 1)]));
            Ok(sum()?.into_iter().chain(last).collect())
        })
    }

    /// Logs a conclusion that an identity gives.
    fn conclude(
        &self,
        conclusion: Decided<Constraint>,
        premises: &[Constraint],
        identity: impl FnOnce() -> Limited<Vec<Product>>,
    ) -> Limited<Decided<Constraint>> {
        if let Some(proof) = &self.log.problem().proof {
            let clause = match &conclusion {
                Decided::Never => Vec::new(),
                Decided::When(new) if !premises.contains(new) => vec![proof.constraint(new)],
                _ => return Ok(conclusion),
            };
            proof.infer(&clause, premises, Why::Identity(identity()?));
        }
        Ok(conclusion)
    }

    /// The disequation `poly ≠ 0`, if `poly` is a product of those that are known.
    fn as_nonzero(&self, poly: &Poly, budget: &Budget) -> Limited<Option<Decided<Constraint>>> {
        let (rest, factors) = self.facts.cancel(poly, budget)?;
        if !rest.is_constant() || rest.is_zero() {
            return Ok(None);
        }
        let powers = Vec::from_iter(factors.iter().map(|factor| (&*factor.poly, 1)));
        let sum = || Ok(vec![product(rest.constant_term(), &powers)]);
        self.infer(poly.clone(), Relation::Ne, &factors, sum).map(Some)
    }

    /// An equation that is linear in a variable with a leading coefficient that does not vanish, and
    /// the one for the second variable if Cramer's rule made it.
    fn definition(&self, budget: &Budget) -> Limited<Option<(Var, Vec<Constraint>)>> {
        let mut linear = Vec::new();
        for equation in &self.facts.equations {
            for (var, _) in equation.poly.degrees().into_iter().filter(|pair| pair.1 == 1) {
                budget.spend(10 + 5 * equation.poly.terms().len())?;
                linear.push((equation, var, equation.poly.leading_coefficient(var)));
            }
        }
        linear.stable_sort_by_key(|(equation, _, slope)| {
            (slope.total_degree(), equation.poly.terms().len())
        });
        for (equation, var, slope) in &linear {
            if self.as_nonzero(slope, budget)?.is_some() {
                return Ok(Some((*var, vec![Constraint::clone(equation)])));
            }
        }
        for (p, x, px) in &linear {
            for (q, _, qx) in linear.iter().filter(|(q, var, _)| var == x && q < p) {
                for (_, y, py) in linear.iter().filter(|(same, y, _)| same == p && y < x) {
                    budget.spend(20 + linear.len())?;
                    if q.poly.degree(*y) != 1 || px.contains(*y) || qx.contains(*y) {
                        continue;
                    }
                    let qy = q.poly.leading_coefficient(*y);
                    let determinant = px.mul(&qy, budget)? - py.mul(qx, budget)?;
                    if self.as_nonzero(&determinant, budget)?.is_none() {
                        continue;
                    }
                    let mut solved = Vec::new();
                    for [a, b] in [[&qy, py], [qx, px]] {
                        let poly = a.mul(&p.poly, budget)? - b.mul(&q.poly, budget)?;
                        let sum = [(1, a, p), (-1, b, q)]
                            .map(|(sign, factor, e)| product(sign, &[(factor, 1), (&e.poly, 1)]));
                        let premises = [*p, *q].map(Constraint::clone);
                        let equation =
                            self.infer(poly, Relation::Eq, &premises, || Ok(sum.into()))?;
                        solved.push(equation.expect("the determinant is its leading coefficient"));
                    }
                    return Ok(Some((*x, solved)));
                }
            }
        }
        Ok(None)
    }

    /// The facts with one variable less, if one has a definition.
    fn eliminated(&self, budget: &Budget) -> Limited<Option<Facts>> {
        let Some((var, solved)) = self.definition(budget)? else { return Ok(None) };
        let (definition, mut facts) = (&solved[0], Facts::default());
        let [constant, slope] = [0, 1].map(|n| definition.poly.coefficient(var, n));
        let Some(guard) = self.as_nonzero(&slope, budget)? else { return Ok(None) };
        let mut premises = vec![definition.clone()];
        premises.extend(guard.satisfied());
        for fact in self.facts.nonzero.iter().chain(&self.facts.equations).chain(&solved[1..]) {
            let degree = fact.poly.degree(var);
            let relation = if fact.relation == Relation::Eq { Relation::Eq } else { Relation::Ne };
            let image = if degree == 0 {
                Decided::When(fact.clone())
            } else {
                let rest = fact.poly.substitute_fraction(var, &-&constant, &slope, budget)?;
                let premises = [&premises[..], std::slice::from_ref(fact)].concat();
                self.infer(rest.clone(), relation, &premises, || {
                    let multiple = slope.pow(degree, budget)?.mul(&fact.poly, budget)?;
                    let quotient = (multiple - rest).div(&definition.poly, budget)?;
                    Ok(vec![
                        product(1, &[(&slope, degree), (&fact.poly, 1)]),
                        product(-1, &[(&quotient, 1), (&definition.poly, 1)]),
                    ])
                })?
            };
            match image {
                Decided::Always => {}
                Decided::Never => return Ok(Some(Facts { is_refuted: true, ..facts })),
                Decided::When(image) => self.add(&mut facts, image, budget)?,
            }
            if facts.is_refuted {
                break;
            }
        }
        Ok(Some(facts))
    }

    /// Adds a fact, without the factors that are known not to vanish.
    fn add(&self, facts: &mut Facts, fact: Constraint, budget: &Budget) -> Limited<()> {
        let (rest, mut premises) = facts.cancel(&fact.poly, budget)?;
        let is_equation = fact.relation == Relation::Eq;
        let relation = if is_equation { Relation::Eq } else { Relation::Ne };
        let shorter = match premises.is_empty() {
            true => Decided::When(fact),
            false => {
                let mut powers = Vec::from_iter(premises.iter().map(|factor| (&*factor.poly, 1)));
                powers.push((&rest, 1));
                let sum = vec![product(1, &powers), product(-1, &[(&fact.poly, 1)])];
                premises.push(fact);
                self.conclude(Constraint::new(rest, relation), &premises, || Ok(sum))?
            }
        };
        match shorter {
            Decided::Always => {}
            Decided::Never => facts.is_refuted = true,
            Decided::When(shorter) if is_equation => facts.equations.push(shorter),
            Decided::When(shorter) => facts.nonzero.push(shorter),
        }
        Ok(())
    }

    /// Whether the basis so far reduces a product of the disequations to 0, which is then logged.
    fn reduces_product(&self, basis: &Membership, budget: &Budget) -> Limited<bool> {
        let Membership { vars, ideal, .. } = basis;
        // The longest is most often the goal, and the others keep a figure from degenerating.
        let mut factors = Vec::from_iter(&self.facts.nonzero);
        factors.stable_sort_by_key(|factor| std::cmp::Reverse(factor.poly.terms().len()));
        let alone = factors.iter().map(|&factor| vec![factor]);
        for factors in [Vec::new()].into_iter().chain(alone).chain([factors.repeat(MAX_POWER)]) {
            let mut rest = ideal.normal_form(&Poly::one(), budget)?;
            for (count, factor) in factors.iter().map(Some).chain([None]).enumerate() {
                if rest.is_zero() {
                    return self.log_product(basis, &factors[..count], budget).map(|()| true);
                } else if let Some(factor) = factor {
                    let product = rest.mul(&numbered(&factor.poly, vars), budget)?;
                    rest = ideal.normal_form(&product, budget)?;
                }
            }
        }
        Ok(false)
    }

    /// Logs the refutation by a product that reduces to 0.
    fn log_product(
        &self,
        Membership { vars, ideal, .. }: &Membership,
        factors: &[&Constraint],
        budget: &Budget,
    ) -> Limited<()> {
        if self.log.problem().proof.is_none() {
            return Ok(());
        }
        let named = |poly: &Poly| poly.rename(|var| vars[var.index()]);
        // Each remainder, with the two polynomials that do not vanish and whose product it comes from.
        let mut steps = vec![(ideal.divide(&Poly::one(), budget)?, [Poly::one(), Poly::one()])];
        for factor in factors {
            let before = &steps[steps.len() - 1].0.result;
            let division =
                ideal.divide(&before.mul(&numbered(&factor.poly, vars), budget)?, budget)?;
            steps.push((division, [named(before), Poly::clone(&factor.poly)]));
        }
        let used = steps.iter().flat_map(|step| &step.0.cofactors).map(|pair| pair.0.clone());
        let members = ideal.derivations(used.collect(), budget)?;
        let members = members.iter().map(|member| (member, &[][..], Relation::Eq));
        let steps = steps.iter().map(|(division, pair)| (division, &pair[..], Relation::Ne));
        for (Combination { result, scale, cofactors }, pair, relation) in members.chain(steps) {
            let (mut premises, mut sum) = (Vec::new(), Vec::new());
            if let [before, factor] = pair {
                sum.push(product(scale.clone(), &[(before, 1), (factor, 1)]));
                premises.extend(Constraint::new(before.clone(), Relation::Ne).satisfied());
                premises.extend(factors.iter().find(|c| *c.poly == *factor).map(|&c| c.clone()));
            }
            for (member, cofactor) in cofactors {
                sum.push(product(1, &[(&named(cofactor), 1), (&named(member), 1)]));
                premises.extend(Constraint::new(named(member), Relation::Eq).satisfied());
            }
            if self.infer(named(result), relation, &premises, || Ok(sum))? == Decided::Never {
                break;
            }
        }
        Ok(())
    }

    /// Whether the equations that are left refute the disequations.
    fn search(&self, basis: &mut Membership, budget: &Budget) -> Limited<bool> {
        loop {
            let before = budget.spent();
            let is_complete = basis.ideal.is_complete();
            let step = budget.attempt(BASIS_TICKS.saturating_sub(basis.spent), || {
                if !is_complete && basis.spent < basis.due {
                    return basis.ideal.step(budget).map(|()| None);
                }
                let ticks = if is_complete { BASIS_TICKS } else { basis.due };
                let is_refuted = budget.attempt(ticks, || self.reduces_product(basis, budget))?;
                basis.due *= 4;
                Ok((is_complete || is_refuted == Some(true)).then_some(is_refuted == Some(true)))
            });
            basis.spent += budget.spent() - before;
            match step? {
                None => return Ok(false),
                Some(Some(is_refuted)) => return Ok(is_refuted),
                Some(None) => {}
            }
        }
    }
}

/// With each variable replaced by its index.
fn numbered(poly: &Poly, vars: &[Var]) -> Poly {
    poly.rename(|var| Var::new(vars.partition_point(|&other| other < var)))
}

impl Facts {
    /// What is left of a polynomial without its factors that do not vanish, and those.
    fn cancel(&self, poly: &Poly, budget: &Budget) -> Limited<(Poly, Vec<Constraint>)> {
        let (mut rest, mut factors) = (poly.clone(), Vec::new());
        for factor in &self.nonzero {
            budget.spend(10 + rest.terms().len() + factor.poly.terms().len())?;
            while rest.total_degree() >= factor.poly.total_degree()
                && let Some(quotient) = rest.exact_div(&factor.poly, budget)?
            {
                rest = quotient;
                factors.push(factor.clone());
            }
        }
        Ok((rest, factors))
    }
}

impl Engine for Nullstellensatz {
    fn run(&mut self, _: &mut Context, budget: &Budget) -> Limited<Outcome> {
        while self.membership.is_none() && !self.facts.is_refuted {
            if let Some(Some(facts)) = budget.attempt(STEP_TICKS, || self.eliminated(budget))? {
                self.facts = facts;
                continue;
            }
            let Facts { equations, nonzero, .. } = &self.facts;
            let vars = equations.iter().chain(nonzero).flat_map(|fact| fact.poly.variables());
            let vars = Vec::from_iter(std::collections::BTreeSet::from_iter(vars));
            if equations.is_empty() {
                return Ok(Outcome::GaveUp);
            }
            let generators = Vec::from_iter(equations.iter().map(|e| numbered(&e.poly, &vars)));
            let ideal = Ideal::generated_by(&generators, vars.len());
            self.membership = Some(Membership { vars, ideal, spent: 0, due: 100_000 });
        }
        if let Some(mut basis) = self.membership.take() {
            let is_refuted = self.search(&mut basis, budget);
            self.membership = Some(basis);
            self.facts.is_refuted = is_refuted?;
        }
        Ok(if self.facts.is_refuted { self.log.unsat() } else { Outcome::GaveUp })
    }
}
