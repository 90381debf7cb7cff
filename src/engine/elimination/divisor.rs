//! Which equation to divide by, for which variable, and what is known of its leading coefficient.

use super::Elimination;
use crate::budget::{Budget, Limited};
use crate::formula::Lit;
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;
use crate::real::contract::Ranges;

/// Which variables may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Those without any bound, as the names of quotients are.
    Quotients,
    /// Those that lack a bound.
    Unbounded,
    /// All. Powers of algebraic numbers are lowered too.
    All,
}

/// An equation that holds wherever its leading coefficient in `var` is not zero.
pub struct Divisor {
    /// The equation alone, or with the literal `leading = 0`.
    pub clause: Vec<Lit>,
    pub equation: Constraint,
    pub var: Var,
    pub leading: Poly,
}

impl Elimination {
    /// Linear equations come first, then those in few variables. Any other needs a constant leading
    /// coefficient, and serves for one variable only, so that the rewriting ends.
    pub(super) fn best_divisor(
        &self,
        scope: Scope,
        ranges: &Ranges,
        budget: &Budget,
    ) -> Limited<Option<Divisor>> {
        let mut best = None;
        for clause in self.problem.clauses.iter().filter(|clause| clause.len() <= 2) {
            let equation = |&lit: &Lit| {
                self.problem.atoms.constraint(lit).filter(|c| c.relation == Relation::Eq)
            };
            let Some(equations) = clause.iter().map(equation).collect::<Option<Vec<_>>>() else {
                continue;
            };
            for (at, equation) in equations.iter().enumerate() {
                let degrees = equation.poly.degrees();
                for &(var, degree) in &degrees {
                    budget.spend(10 + 5 * equation.poly.terms().len())?;
                    let (range, leading) =
                        (ranges.get(var), equation.poly.leading_coefficient(var));
                    let ends = usize::from(range.low.is_some()) + usize::from(range.high.is_some());
                    let is_wanted = match (degree, scope) {
                        (1, Scope::Quotients) => ends == 0,
                        (1, Scope::Unbounded) => ends < 2,
                        (1, Scope::All) => true,
                        (_, Scope::All) => {
                            let is_next = |y: Var| (y == var) != self.lowered.contains(&y);
                            leading.is_constant() && degrees.iter().all(|other| is_next(other.0))
                        }
                        _ => false,
                    };
                    // The other literal of a quotient's clause says that its denominator is zero.
                    let is_escape =
                        |other: &Constraint| other.poly.variables() == leading.variables();
                    if !is_wanted
                        || !equations.get(1 - at).is_none_or(is_escape)
                        || self.tried.contains(&(equation.clone(), var))
                    {
                        continue;
                    }
                    // A quotient has no bounds, and is the natural one to go.
                    let sizes = [&leading, &equation.poly].map(|poly| poly.terms().len());
                    let cost = (degrees.len() > 1, degree, ends, leading.total_degree(), sizes);
                    if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                        let (clause, equation) = (clause.clone(), equation.clone());
                        best = Some((cost, Divisor { clause, equation, var, leading }));
                    }
                }
            }
        }
        Ok(best.map(|(_, divisor)| divisor))
    }

    /// The strongest of `>`, `<` and `≠` that can be shown between a polynomial and 0. Unless it is
    /// constant, that is then a unit of the proof.
    pub(super) fn known_relation(
        &self,
        poly: &Poly,
        ranges: &Ranges,
        budget: &Budget,
    ) -> Limited<Option<Relation>> {
        let claims = [Relation::Gt, Relation::Lt, Relation::Ne]
            .map(|relation| (relation, Constraint::new(poly.clone(), relation)));
        for may_search in [false, true] {
            for (relation, claim) in &claims {
                let holds = match claim {
                    Decided::Always => true,
                    Decided::Never => false,
                    Decided::When(claim) if may_search => self.proves(claim, budget)?,
                    Decided::When(claim) => self.encloses(ranges, claim, budget)?,
                };
                if holds {
                    return Ok(Some(*relation));
                }
            }
        }
        Ok(None)
    }
}
