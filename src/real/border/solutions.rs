//! The real solutions of a system at some values of its parameters, by lifting through its triangular
//! forms. The values may be irrational, and may lie on the border.
//!
//! An unknown that is linear in its chain gets no value. Pseudo-division takes it out of whatever is
//! asked about it, so the algebraic numbers stay few.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Border, Branch};
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::{Constraint, Sample};

/// What it has worked out lasts over an `Err`.
pub struct ParametricSystem {
    constraints: Vec<Constraint>,
    unknowns: Vec<Var>,
    positive: BTreeSet<Var>,
    /// The first is the whole system.
    strata: Vec<Stratum>,
}

/// A branch that matters only where a polynomial in the parameters vanishes.
struct Stratum {
    equation: Poly,
    branch: Branch,
    /// Once they are needed: its triangular forms, and the indices of the strata that those leave out.
    parts: Option<(Vec<Rc<Chain>>, Vec<usize>)>,
}

struct Chain {
    branch: Branch,
    /// By polynomial: its remainder, and leading coefficients by which that has the opposite sign.
    remainders: RefCell<FxHashMap<Poly, Rc<[Poly]>>>,
}

impl Chain {
    /// Polynomials with no linear unknown, whose product has the sign of this one. The first has its zeros.
    fn reduced(&self, poly: &Poly, budget: &Budget) -> Limited<Rc<[Poly]>> {
        budget.spend(20 + 10 * poly.terms().len())?;
        if let Some(known) = self.remainders.borrow().get(poly) {
            return Ok(known.clone());
        }
        let mut all = vec![poly.clone()];
        for (var, link) in self.branch.chain.iter().filter(|link| link.1.degree(link.0) == 1) {
            let mut is_odd = false;
            for poly in &mut all {
                is_odd ^= poly.degree(*var) % 2 == 1;
                *poly = poly.pseudo_remainder(link, *var, budget)?;
            }
            all.extend(is_odd.then(|| link.leading_coefficient(*var)));
        }
        let all = Rc::<[Poly]>::from(all);
        self.remainders.borrow_mut().insert(poly.clone(), all.clone());
        Ok(all)
    }
}

#[derive(Clone)]
pub struct Solution {
    chain: Rc<Chain>,
    /// For the parameters, and for the unknowns that are not linear.
    values: Sample,
}

impl Solution {
    /// The sign of a polynomial at solutions of systems that share only the values of the parameters.
    pub fn sign(solutions: &[&Solution], poly: &Poly, budget: &Budget) -> Limited<Sign> {
        let (mut factors, mut values) = (vec![poly.clone()], Sample::default());
        for solution in solutions {
            for factor in std::mem::take(&mut factors) {
                factors.extend(solution.chain.reduced(&factor, budget)?.iter().cloned());
            }
            solution.values.iter().for_each(|(var, value)| values.set(var, value.clone()));
        }
        // With one name for equal values, the same solution of two systems needs no proof of a zero.
        let mut names = FxHashMap::default();
        for (var, value) in values.iter().filter(|_| solutions.len() > 1) {
            for (earlier, other) in values.iter().take_while(|entry| entry.0 < var) {
                if !names.contains_key(&var) && value.compare(other, budget)?.is_eq() {
                    names.insert(var, earlier);
                }
            }
        }
        factors.into_iter().try_fold(Sign::Positive, |sign, mut factor| {
            for (&var, &name) in &names {
                factor = factor.substitute(var, &Poly::var(name), budget)?;
            }
            Ok(sign * values.sign(&factor, budget)?)
        })
    }
}

impl ParametricSystem {
    pub fn new(constraints: &[Constraint], unknowns: &[Var], budget: &Budget) -> Limited<Self> {
        let (border, branch) = Border::new(constraints, unknowns, budget)?;
        let strata = vec![Stratum { equation: Poly::zero(), branch, parts: None }];
        let mut constraints = constraints.to_vec();
        constraints.retain(|constraint| constraint.relation != Relation::Eq);
        let (unknowns, positive) = (unknowns.to_vec(), border.positive);
        Ok(ParametricSystem { constraints, unknowns, positive, strata })
    }

    /// Each at least once. `None` if they may be infinitely many.
    pub fn solutions(&mut self, at: &Sample, budget: &Budget) -> Limited<Option<Vec<Solution>>> {
        let (mut pending, mut all) = (vec![0], Vec::new());
        while let Some(index) = pending.pop() {
            if !at.sign(&self.strata[index].equation, budget)?.is_zero() {
                continue;
            }
            let (chains, left_out) = self.parts(index, budget)?;
            pending.extend(left_out);
            for chain in chains {
                let Some(found) = self.lift(chain, at, budget)? else { return Ok(None) };
                all.extend(found);
            }
        }
        Ok(Some(all))
    }

    fn parts(&mut self, index: usize, budget: &Budget) -> Limited<(Vec<Rc<Chain>>, Vec<usize>)> {
        if let Some(parts) = &self.strata[index].parts {
            return Ok(parts.clone());
        }
        let (unknowns, positive) = (&self.unknowns, self.positive.clone());
        let (found, left_out) = (BTreeSet::new(), Some(Vec::new()));
        let mut border = Border { unknowns, positive, found, left_out, budget };
        let (mut pending, mut chains) = (vec![self.strata[index].branch.clone()], Vec::new());
        while let Some(branch) = pending.pop() {
            let chain = |branch| Rc::new(Chain { branch, remainders: RefCell::default() });
            chains.extend(border.advance(branch, &mut pending)?.map(chain));
        }
        let (first, left_out) = (self.strata.len(), border.left_out.into_iter().flatten());
        self.strata.extend(left_out.map(|(equation, branch)| Stratum {
            equation,
            branch,
            parts: None,
        }));
        let parts = (chains, Vec::from_iter(first..self.strata.len()));
        Ok(self.strata[index].parts.insert(parts).clone())
    }

    fn lift(
        &self,
        chain: Rc<Chain>,
        at: &Sample,
        budget: &Budget,
    ) -> Limited<Option<Vec<Solution>>> {
        let Branch { chain: links, nonzero, .. } = &chain.branch;
        let mut open = self.constraints.clone();
        let unequal = |poly: Poly| Constraint { poly: poly.into(), relation: Relation::Ne };
        open.extend(nonzero.iter().cloned().map(unequal));
        let mut missing = BTreeSet::from_iter(self.unknowns.iter().copied());
        let mut all = vec![Solution { chain: chain.clone(), values: at.clone() }];
        // Each constraint is tested as soon as its unknowns have their values.
        for link in links.iter().rev().map(Some).chain([None]) {
            open.extend(link.map(|(var, poly)| unequal(poly.leading_coefficient(*var))));
            let is_ready = |c: &mut Constraint| missing.iter().all(|&var| !c.poly.contains(var));
            for Constraint { poly, relation } in open.extract_if(.., is_ready) {
                for solution in std::mem::take(&mut all) {
                    if relation.holds(Solution::sign(&[&solution], &poly, budget)?) {
                        all.push(solution);
                    }
                }
            }
            let Some((var, poly)) = link.filter(|_| !all.is_empty()) else { break };
            missing.remove(var);
            if missing.iter().any(|&other| poly.contains(other)) {
                return Ok(None);
            } else if poly.degree(*var) == 1 {
                continue;
            }
            let line = chain.reduced(poly, budget)?;
            for solution in std::mem::take(&mut all) {
                let roots = solution.values.roots(&line[0], *var, budget)?;
                for root in roots.expect("its leading coefficient is not zero") {
                    all.push(solution.clone());
                    all.last_mut().expect("just pushed").values.set(*var, root);
                }
            }
        }
        Ok((all.is_empty() || missing.is_empty()).then_some(all))
    }
}
