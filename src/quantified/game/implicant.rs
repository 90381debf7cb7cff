//! Eliminating variables from constraints that hold at a sample, without building a cell
//! (Komuravelli, Gurfinkel and Chaki, "SMT-based model checking for recursive programs").
//!
//! The sample picks the one case of each method that applies to it. What remains holds at the
//! sample, and wherever it holds, the eliminated variables have values that meet the constraints.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, PolyStore, Var};
use crate::real::vs::{self, Candidate};
use crate::real::{Constraint, Sample};
use crate::sort::StableSort;

/// From this count of outer variables on, a cell's projections through them cost more than the extra
/// polynomials that the roots of a quadratic bring.
pub const MANY_OUTER: usize = 4;

/// Constraints on factors, all true at the sample.
pub struct Implicant<'a> {
    constraints: BTreeMap<Arc<Poly>, Relation>,
    sample: &'a Sample,
    store: &'a mut PolyStore,
    budget: &'a Budget,
}

/// In the order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Method {
    /// Only disequations have the variable.
    Avoid,
    /// A linear equation gives it.
    Solve,
    /// It is linear in all constraints.
    Linear,
    /// Two equations give way to their common divisor.
    Divisor,
    Quadratic,
}

impl<'a> Implicant<'a> {
    pub fn new(sample: &'a Sample, store: &'a mut PolyStore, budget: &'a Budget) -> Self {
        Implicant { constraints: BTreeMap::new(), sample, store, budget }
    }

    pub fn into_constraints(self) -> Vec<Constraint> {
        self.constraints.into_iter().map(|(poly, relation)| Constraint { poly, relation }).collect()
    }

    /// Adds constraints on the factors that imply this one, which holds at the sample.
    pub fn require(&mut self, constraint: Constraint) -> Limited<()> {
        self.budget.spend(30 + 10 * constraint.poly.terms().len())?;
        for part in constraint.by_factors(self.sample, self.store, self.budget)? {
            let known = self.constraints.entry(part.poly).or_insert(part.relation);
            let both = Relation::allowing(|sign| known.holds(sign) && part.relation.holds(sign));
            *known = both.expect("the sample's sign meets both, and no relation allows all");
        }
        Ok(())
    }

    /// Requires the sign that a polynomial has at the sample, or only whether it is zero.
    fn keep_zero_or_not(&mut self, poly: Poly) -> Limited<Sign> {
        let sign = self.sample.sign(&poly, self.budget)?;
        let relation = if sign.is_zero() { Relation::Eq } else { Relation::Ne };
        self.require_decided(Constraint::new(poly, relation)).map(|()| sign)
    }

    fn require_decided(&mut self, constraint: Decided<Constraint>) -> Limited<()> {
        constraint.satisfied().map_or(Ok(()), |constraint| self.require(constraint))
    }

    /// Eliminates those of the variables to which a method applies.
    pub fn eliminate(&mut self, vars: &[Var], outer: usize) -> Limited<()> {
        loop {
            let size: usize = self.constraints.keys().map(|poly| poly.terms().len()).sum();
            self.budget.spend(3 * size * vars.len())?;
            let plans = vars.iter().filter_map(|&var| Some((self.plan(var, outer)?, var)));
            let Some(((method, _), var)) = plans.min() else { return Ok(()) };
            let mut affected = self.on(var);
            affected.iter().for_each(|constraint| _ = self.constraints.remove(&constraint.poly));
            affected.stable_sort_by_cached_key(|Constraint { poly, relation }| {
                let leading = poly.leading_coefficient(var);
                (
                    *relation != Relation::Eq,
                    poly.degree(var),
                    leading.total_degree(),
                    poly.terms().len(),
                )
            });
            // The first equation, or the first two, must have the degrees that they seem to have.
            let used = if method == Method::Divisor { 2 } else { 1 };
            let mut degenerate = None;
            for (at, equation) in affected.iter().enumerate().take(used) {
                if equation.relation == Relation::Eq
                    && self.keep_zero_or_not(equation.poly.leading_coefficient(var))?.is_zero()
                {
                    degenerate = Some(at);
                }
            }
            if let Some(at) = degenerate {
                let reductum = affected.remove(at).poly.reductum(var);
                self.require_decided(Constraint::new(reductum, Relation::Eq))?;
            } else if method == Method::Divisor {
                let pair = Vec::from_iter(affected.drain(..2));
                self.common_divisor(&pair[0].poly, &pair[1].poly, var)?;
            } else {
                affected = self.substitute(&affected, var)?;
            }
            affected.into_iter().try_for_each(|constraint| self.require(constraint))?;
        }
    }

    fn on(&self, var: Var) -> Vec<Constraint> {
        let affected = self.constraints.iter().filter(|entry| entry.0.contains(var));
        affected.map(|(poly, &relation)| Constraint { poly: poly.clone(), relation }).collect()
    }

    /// The best method for a variable, and about what it costs.
    fn plan(&self, var: Var, outer: usize) -> Option<(Method, usize)> {
        let affected = self.on(var);
        let degree = |constraint: &&Constraint| constraint.poly.degree(var);
        let size = |c: &Constraint| c.poly.terms().len() * c.poly.total_degree() as usize;
        let highest = affected.iter().map(|c| degree(&c)).max()?;
        let equations = Vec::from_iter(affected.iter().filter(|c| c.relation == Relation::Eq));
        let simplest = equations.iter().min_by_key(|c| (degree(c), size(c)));
        let lowest = simplest.map_or(highest, degree);
        let method = match lowest {
            _ if affected.iter().all(|c| c.relation == Relation::Ne) => Method::Avoid,
            1 if simplest.is_some() => Method::Solve,
            1 => Method::Linear,
            _ if equations.len() > 1 => Method::Divisor,
            2 if outer >= MANY_OUTER => Method::Quadratic,
            _ => return None,
        };
        let touched: usize = affected.iter().map(|c| size(c) * degree(&c).pow(2) as usize).sum();
        let own = simplest.map_or(0, |c| size(c) * lowest.pow(2) as usize);
        Some((method, (touched - own) * simplest.map_or(1, |c| size(c))))
    }

    /// Two polynomials that keep their degrees, `p`'s no higher than `q`'s, have the common roots of
    /// their first subresultant that keeps its own, or else those of `p`.
    fn common_divisor(&mut self, p: &Poly, q: &Poly, var: Var) -> Limited<()> {
        let mut divisor = p.clone();
        for (j, subresultant) in (0..).zip(q.subresultants(p, var, self.budget)?) {
            if !self.keep_zero_or_not(subresultant.coefficient(var, j))?.is_zero() {
                divisor = subresultant;
                break;
            }
        }
        self.require_decided(Constraint::new(divisor, Relation::Eq))
    }

    /// The constraints at a test candidate that meets them all over the sample.
    fn substitute(&mut self, affected: &[Constraint], var: Var) -> Limited<Vec<Constraint>> {
        let has_equation = affected[0].relation == Relation::Eq;
        let (sources, targets) = match has_equation {
            true => affected.split_at(1),
            false => (affected, affected),
        };
        if !has_equation && let Some(images) = self.at(&Candidate::MINUS_INFINITY, targets, var)? {
            return Ok(images);
        }
        if !has_equation && let Some(images) = self.at_infinity(targets, var)? {
            return Ok(images);
        }
        for source in self.nearest_first(sources, var)? {
            for candidate in vs::candidates(source, var, self.store, self.budget)? {
                if let Some(images) = self.at(&candidate, targets, var)? {
                    return Ok(images);
                }
            }
        }
        unreachable!("constraints that have a solution have a test candidate among them")
    }

    /// The same for +∞, which needs no comparison of the lower bounds with each other.
    fn at_infinity(&self, targets: &[Constraint], var: Var) -> Limited<Option<Vec<Constraint>>> {
        let mut mirrored = Vec::new();
        for Constraint { poly, relation } in targets {
            let poly = poly.substitute(var, &-Poly::var(var), self.budget)?;
            mirrored.push(Constraint::new(poly, *relation).expect("it has the variable"));
        }
        self.at(&Candidate::MINUS_INFINITY, &mirrored, var)
    }

    /// The candidate that serves is most likely the last root below the variable's own value.
    fn nearest_first<'c>(&self, all: &'c [Constraint], var: Var) -> Limited<Vec<&'c Constraint>> {
        if let [only] = all {
            return Ok(vec![only]);
        }
        let (value, mut keyed) = (self.sample.get(var).expect("a value"), Vec::new());
        for constraint in all {
            let roots = self.sample.roots(&constraint.poly, var, self.budget)?.unwrap_or_default();
            let below = value.search(&roots, self.budget)?.map_or_else(|at| at, |at| at + 1);
            let last = roots[..below].last().map(|root| root.to_f64(self.budget)).transpose()?;
            keyed.push((last.unwrap_or(f64::NEG_INFINITY), constraint));
        }
        keyed.stable_sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(keyed.into_iter().map(|entry| entry.1).collect())
    }

    /// The guard and a true case of each constraint, unless the candidate fails over the sample.
    fn at(
        &self,
        candidate: &Candidate,
        targets: &[Constraint],
        var: Var,
    ) -> Limited<Option<Vec<Constraint>>> {
        let mut images = candidate.guard.clone();
        if !self.all_hold(&images)? {
            return Ok(None);
        }
        'targets: for target in targets {
            for case in candidate.substitute(target, var, self.budget)? {
                if self.all_hold(&case)? {
                    images.extend(case);
                    continue 'targets;
                }
            }
            return Ok(None);
        }
        Ok(Some(images))
    }

    fn all_hold(&self, constraints: &[Constraint]) -> Limited<bool> {
        for constraint in constraints {
            if !constraint.holds_at(self.sample, self.budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
