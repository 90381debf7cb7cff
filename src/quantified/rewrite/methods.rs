//! What each step makes of the conjuncts that mention its variable. Virtual substitution follows
//! Weispfenning, "Quantifier elimination for real algebra: the quadratic case and beyond".

use super::step::{Kind, Step, weight};
use super::{Effort, Rewriter};
use crate::budget::Limited;
use crate::number::{Rational, Relation, Sign};
use crate::poly::{Monomial, Poly, Var};
use crate::quantified::formula::Formula;
use crate::real::Constraint;
use crate::real::crc::{self, Span};
use crate::real::vs::{self, Candidate};
use crate::sort::StableSort;

/// Beyond this degree the root classification has too many cases to be of use.
const MAX_CLASSIFIED_DEGREE: u32 = 6;

impl Rewriter<'_> {
    /// A formula that holds for some value of the variable exactly if the affected conjuncts do.
    pub(super) fn apply(&mut self, step: &Step) -> Limited<Option<Formula>> {
        let &Step { kind, var, affected, pivot, .. } = step;
        match kind {
            Kind::Solve | Kind::SolveByCases | Kind::SolveQuadratic => {
                self.solve(var, affected, pivot).map(Some)
            }
            Kind::Avoid => self.substitute(affected, var, &Candidate::MINUS_INFINITY).map(Some),
            Kind::LowerDegree => self.lower_degree(var, affected),
            Kind::Reduce => self.reduce(var, affected, pivot).map(Some),
            Kind::PushInwards => {
                let pushed = self.each_case(&[var], self.formulas.disjuncts(pivot))?;
                let is_gone =
                    self.formulas.bound_variables(pushed) <= self.formulas.bound_variables(pivot);
                Ok(is_gone.then_some(pushed))
            }
            Kind::ClearDivisor => {
                let mut choices = self.formulas.disjuncts(pivot);
                // The equation comes last, where its coefficient is known not to vanish.
                choices.stable_sort_by_key(|&choice| self.formulas.mentions(choice, var));
                let cases = self.split(affected, pivot, choices);
                let cases = self.simplify(cases)?;
                // Only the quotient is eliminated, and its dividend's size is no reason to stop.
                let effort = std::mem::replace(&mut self.effort, Effort::Thorough);
                let cleared = self.each_case(&[var], self.formulas.disjuncts(cases));
                self.effort = effort;
                let (cleared, bound) = (cleared?, |part| self.formulas.bound_variables(part));
                Ok((bound(cleared) <= bound(affected)).then_some(cleared))
            }
            Kind::Split => Ok(Some(self.split(affected, pivot, self.formulas.disjuncts(pivot)))),
            Kind::Linear | Kind::Quadratic => self.substitute_all(var, affected),
            Kind::Classify => self.classify(var, affected),
        }
    }

    /// The conjuncts of `formula` but one.
    fn without(&mut self, formula: Formula, left_out: Formula) -> Formula {
        let parts = self.formulas.conjuncts(formula);
        self.formulas.and(parts.into_iter().filter(|&part| part != left_out))
    }

    /// The formula at a test candidate that exists.
    fn substitute(&mut self, formula: Formula, var: Var, at: &Candidate) -> Limited<Formula> {
        let (budget, guard) = (self.budget, self.formulas.all(at.guard.iter().cloned()));
        if self.simplify(guard)? == Formula::FALSE {
            return Ok(Formula::FALSE);
        }
        let image = self.formulas.replace(formula, &[var], budget, |formulas, atom| {
            Ok(formulas.any(at.substitute(&atom, var, budget)?))
        })?;
        Ok(self.formulas.and([guard, image]))
    }

    /// The variable is a root of the equation, unless that vanishes for all its values.
    fn solve(&mut self, var: Var, affected: Formula, pivot: Formula) -> Limited<Formula> {
        let equation = self.formulas.as_atom(pivot).expect("an equation");
        let (others, mut cases) = (self.without(affected, pivot), Vec::new());
        for root in vs::candidates(&equation, var, self.store, self.budget)? {
            cases.push(self.substitute(others, var, &root)?);
        }
        if let Some(vanishing) = vs::vanishing(&equation.poly, var) {
            let vanishing = self.formulas.all(vanishing);
            cases.push(self.formulas.and([vanishing, others]));
        }
        Ok(self.formulas.or(cases))
    }

    /// Virtual substitution of all lower ends, or of all upper ends if they are fewer.
    fn substitute_all(&mut self, var: Var, affected: Formula) -> Limited<Option<Formula>> {
        let (budget, opposite) = (self.budget, -Poly::var(var));
        let Some(lower) = self.candidates(var, affected)? else { return Ok(None) };
        let mirrored = self.formulas.replace(affected, &[var], budget, |formulas, atom| {
            Ok(formulas.compare(atom.poly.substitute(var, &opposite, budget)?, atom.relation))
        })?;
        let (formula, candidates) = match self.candidates(var, mirrored)? {
            Some(upper) if upper.len() < lower.len() => (mirrored, upper),
            _ => (affected, lower),
        };
        if !self.may_multiply(candidates.len(), formula) {
            return Ok(None);
        }
        let mut cases = Vec::new();
        for candidate in &candidates {
            cases.push(self.substitute(formula, var, candidate)?);
        }
        Ok(Some(self.formulas.or(cases)))
    }

    /// `None` if some factor has a degree above 2.
    fn candidates(&mut self, var: Var, formula: Formula) -> Limited<Option<Vec<Candidate>>> {
        let mut found = vec![Candidate::MINUS_INFINITY];
        for atom in self.formulas.constraints(formula).iter().filter(|a| a.poly.contains(var)) {
            if !vs::is_within_reach(&atom.poly, var, self.store, self.budget)? {
                return Ok(None);
            }
            for candidate in vs::candidates(atom, var, self.store, self.budget)? {
                self.budget.spend(found.len())?;
                if !found.contains(&candidate) {
                    found.push(candidate);
                }
            }
        }
        Ok(Some(found))
    }

    /// Each case of the disjunction, with the atoms among the earlier cases false.
    fn split(&mut self, affected: Formula, pivot: Formula, mut choices: Vec<Formula>) -> Formula {
        let (mut known, mut cases) = (self.without(affected, pivot), Vec::new());
        // The negation of a disequation is an equation, which the later cases can use.
        choices.stable_sort_by_key(|&choice| {
            self.formulas.as_atom(choice).is_none_or(|atom| atom.relation != Relation::Ne)
        });
        for choice in choices {
            cases.push(self.formulas.and([known, choice]));
            if self.formulas.as_atom(choice).is_some() {
                known = self.formulas.and([known, !choice]);
            }
        }
        self.formulas.or(cases)
    }

    /// Puts the remainder by an equation for each polynomial that this makes lighter.
    fn reduce(&mut self, var: Var, affected: Formula, pivot: Formula) -> Limited<Formula> {
        let (budget, equation) = (self.budget, self.formulas.as_atom(pivot).expect("an atom").poly);
        let leading = equation.leading_coefficient(var);
        debug_assert!(leading.is_constant());
        // With a positive leading coefficient, a pseudo-remainder has the sign of the dividend.
        let divisor = equation.scale(&(leading.leading_sign() as i32).into());
        let others = self.without(affected, pivot);
        let others = self.formulas.replace(others, &[var], budget, |formulas, atom| {
            let remainder = atom.poly.pseudo_remainder(&divisor, var, budget)?;
            let is_lighter = weight(&remainder) < weight(&atom.poly);
            Ok(match is_lighter {
                true => formulas.compare(remainder, atom.relation),
                false => formulas.atom(atom),
            })
        })?;
        Ok(self.formulas.and([pivot, others]))
    }

    /// Lets the variable stand for its `k`-th power, where nothing else matters but its sign.
    fn lower_degree(&mut self, var: Var, affected: Formula) -> Limited<Option<Formula>> {
        let is_sign = |atom: &Constraint| *atom.poly == Poly::var(var);
        let parts = self.formulas.conjuncts(affected);
        let sign =
            parts.iter().find(|&&part| self.formulas.as_atom(part).is_some_and(|a| is_sign(&a)));
        let sign = sign.copied().unwrap_or(Formula::TRUE);
        let others = self.without(affected, sign);
        let atoms = self.formulas.constraints(others);
        let exponents = atoms.iter().flat_map(|a| a.poly.terms()).map(|term| term.0.degree(var));
        let exponents = Vec::from_iter(exponents.filter(|&exponent| exponent > 0));
        let least = exponents.iter().copied().min().unwrap_or(0);
        let Some(k) = (2..=least).rev().find(|k| exponents.iter().all(|n| n % k == 0)) else {
            return Ok(None);
        };
        let lowered = self.formulas.replace(others, &[var], self.budget, |formulas, atom| {
            let terms = atom.poly.terms().iter().map(|(monomial, coefficient)| {
                let power = Monomial::power(var, monomial.degree(var) / k);
                (monomial.without(var).mul(&power), coefficient.clone())
            });
            Ok(formulas.compare(Poly::from_terms(terms), atom.relation))
        })?;
        let allowed = self.formulas.as_atom(sign).map(|atom| atom.relation);
        let is_allowed = |sign: Sign| allowed.is_none_or(|relation| relation.holds(sign));
        let range = Relation::allowing(|power| {
            Sign::ALL.into_iter().any(|sign| is_allowed(sign) && sign.pow(k) == power)
        });
        let range = self.formulas.decided(range.and_then(|r| Constraint::new(Poly::var(var), r)));
        Ok(Some(self.formulas.and([lowered, range])))
    }

    /// Applies to one constraint, and at most one rational bound on each side.
    fn classify(&mut self, var: Var, affected: Formula) -> Limited<Option<Formula>> {
        let (mut ends, mut constraints) = ([None::<Rational>, None], Vec::new());
        for part in self.formulas.conjuncts(affected) {
            let Some(atom) = self.formulas.as_atom(part) else { return Ok(None) };
            let side = usize::from(atom.relation.holds(Sign::Negative));
            match atom.as_bound() {
                Some((_, end))
                    if atom.relation != atom.relation.flipped() && ends[side].is_none() =>
                {
                    ends[side] = Some(end);
                }
                _ => constraints.push(atom),
            }
        }
        let [Constraint { poly, relation }] = &constraints[..] else { return Ok(None) };
        if poly.degree(var) > MAX_CLASSIFIED_DEGREE
            || matches!(&ends, [Some(low), Some(high)] if low >= high)
        {
            return Ok(None);
        }
        let mut cases = Vec::new();
        for end in ends.iter().flatten() {
            let at_end = self.formulas.atom(Constraint::bound(var, Relation::Eq, end));
            cases.push(self.solve(var, affected, at_end)?);
        }
        let inside = crc::eliminate(poly, *relation, var, &Span(ends), self.budget)?;
        cases.push(self.formulas.any(inside));
        Ok(Some(self.formulas.or(cases)))
    }
}
