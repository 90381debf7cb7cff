//! The border polynomials of a system with parameters (Yang and Xia, "Real solution classification for
//! parametric semi-algebraic systems", 2005). Off their zeros, the number of real solutions is locally
//! constant.
//!
//! Pseudo-division splits the system into disjoint triangular ones (Wang, "Elimination Methods",
//! 2001). One that needs an equation among the parameters lies over the border. In each other, the
//! solutions are continuous sheets on which all side conditions keep their signs, as long as the
//! leading coefficients, and the degrees of some gcds, stay as they are. Principal subresultant
//! coefficients take that down, level by level, to the parameters.

mod solutions;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub use solutions::{ParametricSystem, Solution};

use super::Constraint;
use crate::budget::{Budget, Halt, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};

/// The most work for telling whether a squarefree factor splits further.
const FACTOR_TICKS: u64 = 3_000_000;
/// The most unknowns. The projection recurses on them.
const MAX_UNKNOWNS: usize = 200;

/// A system on its way to triangular form.
#[derive(Clone, Default)]
struct Branch {
    /// Those that are still to be factored.
    fresh: Vec<Poly>,
    equations: Vec<Poly>,
    /// Factors that vanish at none of its solutions.
    nonzero: BTreeSet<Poly>,
    /// Each holds none of the unknowns before it, and its leading coefficient does not vanish.
    chain: Vec<(Var, Poly)>,
    /// The unknown that is being eliminated.
    current: Option<Var>,
}

struct Border<'a> {
    unknowns: &'a [Var],
    /// The variables that the system says are positive.
    positive: BTreeSet<Var>,
    found: BTreeSet<Poly>,
    /// If they are wanted: the branches over the border, each with its equation among the parameters.
    left_out: Option<Vec<(Poly, Branch)>>,
    budget: &'a Budget,
}

/// Squarefree polynomials in the variables that are not unknowns. `None` if the complex solutions are
/// infinitely many for most values of those.
pub fn border_polynomials(
    constraints: &[Constraint],
    unknowns: &[Var],
    budget: &Budget,
) -> Limited<Option<Vec<Poly>>> {
    let (mut border, root) = Border::new(constraints, unknowns, budget)?;
    let mut sides = BTreeSet::new();
    for Constraint { poly, relation } in constraints {
        if matches!(relation, Relation::Le | Relation::Ge) {
            sides.extend(border.factors(poly)?);
        }
    }
    let mut pending = vec![root];
    while let Some(branch) = pending.pop() {
        let Some(Branch { chain, nonzero, .. }) = border.advance(branch, &mut pending)? else {
            continue;
        };
        if chain.len() < unknowns.len() {
            return Ok(None);
        }
        let known = &mut FxHashMap::default();
        for (level, (var, poly)) in chain.iter().enumerate() {
            border.keep_gcd(poly, &poly.derivative(*var), *var, &chain[level + 1..], known)?;
        }
        for poly in nonzero.iter().chain(&sides) {
            border.keep_zeros(poly, &chain, known)?;
        }
    }
    Ok(Some(border.found.into_iter().collect()))
}

impl<'a> Border<'a> {
    /// With the branch of the whole system.
    fn new(
        constraints: &[Constraint],
        unknowns: &'a [Var],
        budget: &'a Budget,
    ) -> Limited<(Self, Branch)> {
        if unknowns.len() > MAX_UNKNOWNS {
            return Err(Halt::TooLarge);
        }
        let positive = constraints.iter().filter(|c| c.relation == Relation::Gt);
        let positive = positive.filter_map(Constraint::as_bound).filter(|bound| bound.1.is_zero());
        let positive = positive.map(|bound| bound.0).collect();
        let border = Border { unknowns, positive, found: BTreeSet::new(), left_out: None, budget };
        let mut root = Branch::default();
        for Constraint { poly, relation } in constraints {
            match relation {
                Relation::Eq => root.fresh.push(Poly::clone(poly)),
                _ if relation.holds(Sign::Zero) => {}
                _ => root.nonzero.extend(border.factors(poly)?),
            }
        }
        Ok((border, root))
    }

    /// For a branch that has solutions only where a polynomial in the parameters vanishes.
    fn leave_out(&mut self, equation: Poly, branch: &Branch) {
        self.left_out.iter_mut().for_each(|all| all.push((equation.clone(), branch.clone())));
        self.found.insert(equation);
    }

    /// Without those whose terms are all positive.
    fn factors(&self, poly: &Poly) -> Limited<Vec<Poly>> {
        let is_positive = |poly: &Poly| {
            poly.terms().len() > 1
                && poly.terms().iter().all(|term| term.1.is_positive())
                && poly.variables().iter().all(|var| self.positive.contains(var))
        };
        let mut all = Vec::new();
        for (factor, _) in poly.factor(self.budget)?.factors {
            match self.budget.attempt(FACTOR_TICKS, || factor.factor_fully(self.budget))? {
                Some(full) => all.extend(full.factors.into_iter().map(|pair| pair.0)),
                None => all.push(factor),
            }
        }
        all.retain(|factor| !is_positive(factor));
        Ok(all)
    }

    fn has_unknown(&self, poly: &Poly) -> bool {
        self.unknowns.iter().any(|&var| poly.contains(var))
    }

    /// The factors of a nonzero polynomial that may vanish in the branch.
    fn open_factors(&self, poly: &Poly, branch: &Branch) -> Limited<Vec<Poly>> {
        let mut factors = self.factors(poly)?;
        factors.retain(|factor| !branch.nonzero.contains(factor));
        Ok(factors)
    }

    /// Assumes that some factors do not vanish, and leaves a branch for each case in which one does.
    fn split(
        &mut self,
        factors: Vec<Poly>,
        branch: &mut Branch,
        pending: &mut Vec<Branch>,
        zero: &Branch,
    ) {
        let mut zero = zero.clone();
        for factor in factors {
            if self.has_unknown(&factor) {
                let mut case = zero.clone();
                case.equations.push(factor.clone());
                pending.push(case);
            } else {
                self.leave_out(factor.clone(), &zero);
            }
            zero.nonzero.insert(factor.clone());
            branch.nonzero.insert(factor);
        }
    }

    /// The triangular form of one case of the branch, unless that has no solutions off the border. The
    /// other cases are left pending.
    fn advance(
        &mut self,
        mut branch: Branch,
        pending: &mut Vec<Branch>,
    ) -> Limited<Option<Branch>> {
        let budget = self.budget;
        loop {
            budget.spend(100 + branch.nonzero.iter().map(|p| p.terms().len()).sum::<usize>())?;
            while let Some(poly) = branch.fresh.pop() {
                if poly.is_zero() {
                    continue;
                }
                let (mut factors, parametric): (Vec<_>, Vec<_>) = self
                    .open_factors(&poly, &branch)?
                    .into_iter()
                    .partition(|f| self.has_unknown(f));
                parametric.into_iter().for_each(|factor| self.leave_out(factor, &branch));
                let Some(last) = factors.pop() else { return Ok(None) };
                let zero = branch.clone();
                self.split(factors, &mut branch, pending, &zero);
                branch.equations.push(last);
            }
            if branch.equations.iter().any(|poly| branch.nonzero.contains(poly)) {
                return Ok(None);
            }
            let Some((at, var)) = self.pivot(&branch) else { return Ok(Some(branch)) };
            branch.current = Some(var);
            let pivot = branch.equations.swap_remove(at);
            let factors = self.open_factors(&pivot.leading_coefficient(var), &branch)?;
            let mut zero = branch.clone();
            zero.fresh.push(pivot.reductum(var));
            self.split(factors, &mut branch, pending, &zero);
            let others = Vec::from_iter(branch.equations.extract_if(.., |p| p.contains(var)));
            for other in &others {
                branch.fresh.push(other.pseudo_remainder(&pivot, var, budget)?);
            }
            if branch.fresh.iter().any(|poly| poly.contains(var)) {
                branch.equations.push(pivot);
                continue;
            }
            // What does not vanish on its roots is known not to vanish below.
            for poly in Vec::from_iter(branch.nonzero.iter().filter(|p| p.contains(var)).cloned()) {
                if poly.degree(var) >= pivot.degree(var) {
                    let rest = poly.pseudo_remainder(&pivot, var, budget)?;
                    if rest.is_zero() {
                        return Ok(None);
                    } else if !rest.contains(var) {
                        branch.nonzero.remove(&poly);
                        branch.nonzero.extend(self.factors(&rest)?);
                    }
                }
            }
            branch.chain.push((var, pivot));
        }
    }

    /// The index of the equation to divide by, and its unknown. That stays until it is eliminated.
    fn pivot(&self, branch: &Branch) -> Option<(usize, Var)> {
        let occurs = |var: &Var| branch.equations.iter().any(|poly| poly.contains(*var));
        let current = branch.current.filter(occurs);
        let candidates = branch.equations.iter().enumerate().flat_map(|(at, poly)| {
            let degrees = poly.degrees().into_iter();
            let open = degrees
                .filter(|pair| current.map_or(self.unknowns.contains(&pair.0), |v| v == pair.0));
            open.map(move |(var, degree)| {
                let leading = poly.leading_coefficient(var);
                let sizes = [leading.terms().len(), poly.terms().len()];
                ((degree, leading.total_degree(), sizes), at, var)
            })
        });
        candidates.min().map(|(_, at, var)| (at, var))
    }

    /// Makes the polynomial vanish on all of a sheet of the chain or nowhere on it. Returns whether it
    /// is known to vanish on none.
    fn keep_zeros(
        &mut self,
        poly: &Poly,
        chain: &[(Var, Poly)],
        known: &mut FxHashMap<Poly, bool>,
    ) -> Limited<bool> {
        if poly.is_zero() {
            return Ok(false);
        }
        let mut is_nonzero = true;
        for factor in self.factors(poly)? {
            if !known.contains_key(&factor) {
                let holds = match chain.iter().position(|link| factor.contains(link.0)) {
                    Some(at) => {
                        self.keep_gcd(&chain[at].1, &factor, chain[at].0, &chain[at + 1..], known)?
                    }
                    None => {
                        self.found.insert(factor.clone());
                        true
                    }
                };
                known.insert(factor.clone(), holds);
            }
            is_nonzero &= known[&factor];
        }
        Ok(is_nonzero)
    }

    /// Keeps the degree of the gcd of a chain's polynomial and another over each sheet of the chain
    /// below. Returns whether that degree is known to be 0.
    fn keep_gcd(
        &mut self,
        poly: &Poly,
        other: &Poly,
        var: Var,
        below: &[(Var, Poly)],
        known: &mut FxHashMap<Poly, bool>,
    ) -> Limited<bool> {
        let budget = self.budget;
        let rest = match other.degree(var) >= poly.degree(var) {
            true => other.pseudo_remainder(poly, var, budget)?,
            false => other.clone(),
        };
        if !rest.contains(var) {
            return self.keep_zeros(&rest, below, known);
        } else if self.keep_zeros(&poly.resultant(&rest, var, budget)?, below, known)? {
            return Ok(true);
        }
        // The gcd has the degree of the first principal subresultant coefficient that is not zero. If
        // there is none, it is the remainder, or that vanishes altogether.
        let principal = poly.principal_subresultants(&rest, var, budget)?;
        for coefficient in principal.iter().chain([&rest.leading_coefficient(var)]) {
            if self.keep_zeros(coefficient, below, known)? {
                break;
            }
        }
        Ok(false)
    }
}
