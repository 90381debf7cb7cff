//! What a constraint says at a test candidate, in polynomials of the other variables.

use super::candidate::{Candidate, Place, RootExpression};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation};
use crate::poly::{Poly, Var};
use crate::real::Constraint;

/// A disjunction of conjunctions.
pub type Cases = Vec<Vec<Constraint>>;

/// `a + b·√radicand`
struct Surd<'a> {
    a: Poly,
    b: Poly,
    radicand: &'a Poly,
}

/// `None` if the conjunction is plainly false.
fn conjunction(conditions: impl IntoIterator<Item = (Poly, Relation)>) -> Option<Vec<Constraint>> {
    Decided::conjunction(conditions.into_iter().map(|(poly, r)| Constraint::new(poly, r)))
}

/// The conditions under which `poly` is zero for every value of `var`, unless it never is.
pub fn vanishing(poly: &Poly, var: Var) -> Option<Vec<Constraint>> {
    conjunction(poly.coefficients(var).into_iter().map(|c| (c, Relation::Eq)))
}

impl Surd<'_> {
    fn compared(&self, relation: Relation, budget: &Budget) -> Limited<Cases> {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        let Surd { a, b, radicand } = self;
        budget.spend(40 + 30 * (a.terms().len() + b.terms().len()))?;
        if b.is_zero() {
            return Ok(conjunction([(a.clone(), relation)]).into_iter().collect());
        }
        let norm = &(a.mul(a, budget)? - b.mul(b, budget)?.mul(radicand, budget)?);
        let product =
            &if relation == Eq || relation == Ne { a.mul(b, budget)? } else { Poly::zero() };
        let cases: &[&[(&Poly, Relation)]] = match relation {
            Eq => &[&[(product, Le), (norm, Eq)]],
            Ne => &[&[(norm, Ne)], &[(product, Gt)]],
            Lt => &[&[(a, Lt), (b, Le)], &[(a, Lt), (norm, Gt)], &[(b, Lt), (norm, Lt)]],
            Gt => &[&[(a, Gt), (b, Ge)], &[(a, Gt), (norm, Gt)], &[(b, Gt), (norm, Lt)]],
            Le => &[&[(a, Le), (norm, Ge)], &[(b, Le), (norm, Le)]],
            Ge => &[&[(a, Ge), (norm, Ge)], &[(b, Ge), (norm, Le)]],
        };
        let owned =
            |case: &&[(&Poly, Relation)]| conjunction(case.iter().map(|c| (c.0.clone(), c.1)));
        Ok(cases.iter().filter_map(owned).collect())
    }
}

impl RootExpression {
    /// A positive multiple of the value of `poly`, by Horner's rule.
    fn value(&self, poly: &Poly, var: Var, budget: &Budget) -> Limited<Surd<'_>> {
        let RootExpression { rational, irrational, radicand, denominator, is_oriented } = self;
        let mut coefficients = poly.coefficients(var);
        let (mut a, mut b) = (coefficients.pop().unwrap_or_default(), Poly::zero());
        let (mut power, square) = (Poly::one(), irrational.mul(radicand, budget)?);
        for coefficient in coefficients.iter().rev() {
            power = power.mul(denominator, budget)?;
            (a, b) = (
                a.mul(rational, budget)?
                    + b.mul(&square, budget)?
                    + coefficient.mul(&power, budget)?,
                a.mul(irrational, budget)? + b.mul(rational, budget)?,
            );
        }
        if coefficients.len() % 2 == 1 && !is_oriented {
            (a, b) = (a.mul(denominator, budget)?, b.mul(denominator, budget)?);
        }
        Ok(Surd { a, b, radicand })
    }
}

impl Candidate {
    /// Equivalent to the constraint at this value of `var`, wherever the guard holds. The
    /// constraint may have any degree.
    pub fn substitute(&self, constraint: &Constraint, var: Var, budget: &Budget) -> Limited<Cases> {
        let Constraint { poly, relation } = constraint;
        budget.spend(40 + 20 * poly.terms().len())?;
        let zero = Poly::zero();
        // The sign is that of the first of these that is not zero.
        let mut leading = Vec::new();
        match &self.place {
            Place::At(root) => leading.push(root.value(poly, var, budget)?),
            Place::JustAbove(root) if relation.flipped() != *relation => {
                let mut derivative = Poly::clone(poly);
                while !derivative.is_zero() {
                    leading.push(root.value(&derivative, var, budget)?);
                    derivative = derivative.derivative(var);
                }
            }
            // Just above a root, as far out, a polynomial is zero only if it is zero everywhere.
            _ => leading.extend(poly.coefficients(var).into_iter().enumerate().rev().map(
                |(i, c)| Surd {
                    a: if i % 2 == 1 { -c } else { c },
                    b: Poly::zero(),
                    radicand: &zero,
                },
            )),
        }
        let cases = by_first_nonzero(&leading, *relation, budget)?;
        Ok(if cases.iter().any(Vec::is_empty) { vec![Vec::new()] } else { cases })
    }
}

fn by_first_nonzero(values: &[Surd], relation: Relation, budget: &Budget) -> Limited<Cases> {
    let strict = match Relation::allowing(|sign| !sign.is_zero() && relation.holds(sign)) {
        Decided::When(strict) => Some(strict),
        Decided::Never => None,
        Decided::Always => unreachable!("zero is left out"),
    };
    let (mut cases, mut zeros) = (Cases::new(), Vec::new());
    for (at, value) in values.iter().enumerate() {
        let is_last = at + 1 == values.len();
        if let Some(decisive) = if is_last { Some(relation) } else { strict } {
            budget.spend(3 * zeros.len())?;
            let found = value.compared(decisive, budget)?;
            cases.extend(found.into_iter().map(|case| [zeros.clone(), case].concat()));
        }
        match (!is_last).then(|| value.compared(Relation::Eq, budget)).transpose()?.as_deref() {
            Some([zero]) => zeros.extend_from_slice(zero),
            _ => break,
        }
    }
    Ok(cases)
}
