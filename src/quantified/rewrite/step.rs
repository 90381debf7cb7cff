//! Which step to take on a conjunction under existential quantifiers.

use super::{Effort, Rewriter};
use crate::budget::Limited;
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::quantified::formula::{Formula, View};
use crate::sort::StableSort;

/// A step may always lead to this [weight](Rewriter::weight).
const SMALL: usize = 40;
/// No step may lead to more.
const LARGE: usize = 40_000;
/// How many steps of one kind may turn out too large before the next kind is tried.
const TRIES: usize = 4;

/// In the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// A linear equation whose coefficient is a number.
    Solve,
    /// A variable that occurs in disequations only avoids all their roots at once.
    Avoid,
    /// A variable that occurs as `xᵏ` only gives way to that power.
    LowerDegree,
    /// The other atoms are reduced modulo an equation.
    Reduce,
    /// A linear equation, with a second case for when its coefficient vanishes.
    SolveByCases,
    /// A quotient is cleared: one case of a disjunction is a linear equation, and in the others the
    /// divisor vanishes.
    ClearDivisor,
    /// A variable that occurs in one disjunction only is eliminated from each of its cases.
    PushInwards,
    /// The cases of a disjunction that holds an equation are taken one by one.
    Split,
    /// Virtual substitution, for a linear variable.
    Linear,
    /// Virtual substitution of the roots of a quadratic equation.
    SolveQuadratic,
    /// Virtual substitution, for a variable of degree 2.
    Quadratic,
    /// The complete root classification, for one polynomial on an interval.
    Classify,
}

pub(super) struct Step {
    pub kind: Kind,
    pub var: Var,
    /// The conjuncts that mention the variable.
    pub affected: Formula,
    /// The equation or disjunction among them that the step uses, or else all of them.
    pub pivot: Formula,
    /// Orders the steps of one kind.
    cost: usize,
}

impl Rewriter<'_> {
    /// A body that is equivalent under the quantifiers and nearer to losing them, if there is one.
    pub(super) fn step(&mut self, vars: &[Var], body: Formula) -> Limited<Option<Formula>> {
        let steps = self.attempt(|this| this.steps(vars, body))?.unwrap_or_default();
        for same_kind in steps.chunk_by(|a, b| a.kind == b.kind) {
            let tries = if same_kind[0].kind == Kind::Reduce { usize::MAX } else { TRIES };
            for step in same_kind.iter().take(tries) {
                if let Some(Some(next)) = self.attempt(|this| this.take(step, body))? {
                    log::trace!("{:?} on {} of {} variables", step.kind, step.var, vars.len());
                    return Ok(Some(next));
                }
            }
        }
        Ok(None)
    }

    fn take(&mut self, step: &Step, body: Formula) -> Limited<Option<Formula>> {
        let mut rest = self.formulas.conjuncts(body);
        rest.retain(|&part| !self.formulas.mentions(part, step.var));
        let mark = self.facts.mark();
        for atom in rest.iter().filter_map(|&part| self.formulas.as_atom(part)) {
            self.facts.assume(&atom);
        }
        let Some(image) = self.apply(step)? else { return Ok(None) };
        let image = self.simplify(image)?;
        self.facts.forget(mark);
        let (cases, rest) = (self.formulas.disjuncts(image), self.formulas.and(rest));
        let (before, after) = (self.weight(step.affected), self.weight(image));
        let splits = self.formulas.mentions(image, step.var);
        let most = match (self.effort, step.kind) {
            (_, Kind::Reduce) => before - 1,
            (_, Kind::Avoid | Kind::LowerDegree) | (Effort::Thorough, _) => LARGE.max(2 * before),
            (_, Kind::Solve | Kind::SolveByCases) if !splits => SMALL + 2 * before,
            (_, Kind::ClearDivisor) if !splits => SMALL + 8 * before,
            _ if splits => 0,
            _ => SMALL.max(before),
        };
        if after > most || image == step.affected {
            return Ok(None);
        }
        let next = match self.effort {
            Effort::Thorough if step.kind != Kind::PushInwards => {
                let cases = Vec::from_iter(cases.iter().map(|&c| self.formulas.and([c, rest])));
                self.formulas.or(cases)
            }
            _ => self.formulas.and([image, rest]),
        };
        self.simplify(next).map(Some)
    }

    /// Whether this count of copies of a formula could be small enough for a step.
    pub(super) fn may_multiply(&self, copies: usize, formula: Formula) -> bool {
        let most = if self.effort == Effort::Thorough { LARGE / self.weight(formula) } else { 4 };
        copies <= most.max(2)
    }

    /// That of the distinct atoms together.
    pub(super) fn weight(&self, formula: Formula) -> usize {
        self.formulas.constraints(formula).iter().map(|atom| weight(&atom.poly)).sum()
    }

    /// The steps that may apply, the most promising first.
    fn steps(&mut self, vars: &[Var], body: Formula) -> Limited<Vec<Step>> {
        let (conjuncts, mut steps) = (self.formulas.conjuncts(body), Vec::new());
        for &var in vars {
            let mut parts = conjuncts.clone();
            parts.retain(|&part| self.formulas.mentions(part, var));
            let affected = self.formulas.and(parts.iter().copied());
            let mut atoms = self.formulas.constraints(affected);
            self.budget.spend(
                conjuncts.len() + 3 * atoms.iter().map(|atom| weight(&atom.poly)).sum::<usize>(),
            )?;
            atoms.retain(|atom| atom.poly.contains(var));
            let degree = atoms.iter().map(|atom| atom.poly.degree(var)).max().unwrap_or(0);
            // About how many terms a substitution touches.
            let terms = atoms.iter().flat_map(|atom| atom.poly.terms());
            let uses: usize = terms.map(|term| term.0.degree(var).pow(2) as usize).sum();
            let mut propose = |kind, pivot, cost| {
                steps.push(Step { kind, var, affected, pivot, cost });
            };
            for &part in &parts {
                match self.formulas.view(part) {
                    View::Atom(equation) if equation.relation == Relation::Eq => {
                        let leading = equation.poly.leading_coefficient(var);
                        let cost = (weight(&equation.poly) - 2) * uses;
                        match equation.poly.degree(var) {
                            1 if leading.is_constant() => propose(Kind::Solve, part, cost),
                            1 => propose(Kind::SolveByCases, part, cost),
                            2 => propose(Kind::SolveQuadratic, part, cost),
                            _ => {}
                        }
                        if leading.is_constant() && parts.len() > 1 {
                            propose(Kind::Reduce, part, weight(&equation.poly));
                        }
                    }
                    View::Or(cases) if parts.len() == 1 => {
                        propose(Kind::PushInwards, part, cases.len());
                    }
                    View::Or(cases) => {
                        if self.effort == Effort::Clearing && self.is_quotient(&cases, var) {
                            propose(Kind::ClearDivisor, part, cases.len());
                        }
                        let solving = cases.iter().filter(|&&case| self.solves(case, var)).count();
                        if self.effort == Effort::Thorough
                            && solving > 0
                            && cases.len() - solving <= 1
                        {
                            propose(Kind::Split, part, cases.len());
                        }
                    }
                    _ => {}
                }
            }
            if degree > 1 {
                propose(Kind::LowerDegree, affected, 0);
            }
            if self.formulas.is_quantified(affected) {
                continue;
            } else if atoms.iter().all(|atom| atom.relation == Relation::Ne) {
                propose(Kind::Avoid, affected, 0);
            }
            let kind = if degree == 1 { Kind::Linear } else { Kind::Quadratic };
            propose(kind, affected, uses * atoms.len());
            if degree > 2 {
                propose(Kind::Classify, affected, uses);
            }
        }
        steps.stable_sort_by_key(|step| (step.kind, step.cost));
        Ok(steps)
    }

    /// Whether the cases define the variable as a quotient by a polynomial.
    fn is_quotient(&self, cases: &[Formula], var: Var) -> bool {
        let mut defining = cases.iter().filter(|&&case| self.formulas.mentions(case, var));
        let divides = |&case: &Formula| {
            let atoms = self.formulas.constraints(case);
            atoms.iter().any(|atom| {
                atom.poly.contains(var) && !atom.poly.leading_coefficient(var).is_constant()
            })
        };
        defining.clone().any(divides) && defining.all(|&case| self.solves(case, var))
    }

    /// Whether some conjunct is an equation that is linear in the variable.
    fn solves(&self, formula: Formula, var: Var) -> bool {
        let parts = self.formulas.conjuncts(formula).into_iter();
        let mut atoms = parts.filter_map(|part| self.formulas.as_atom(part));
        atoms.any(|atom| atom.relation == Relation::Eq && atom.poly.degree(var) == 1)
    }
}

/// The sum of the degrees of the terms, with 1 more for each.
pub(super) fn weight(poly: &Poly) -> usize {
    poly.terms().iter().map(|term| 1 + term.0.total_degree() as usize).sum()
}
