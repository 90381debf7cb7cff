//! A polynomial compared with zero.

use std::fmt;
use std::sync::Arc;

use super::{Algebraic, Sample, real_roots};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational, Relation, Sign};
use crate::poly::{Poly, Var};

/// `poly relation 0`. The polynomial is normalized and not constant.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub poly: Arc<Poly>,
    pub relation: Relation,
}

impl Constraint {
    /// The normal form, or the truth value if `poly` is constant.
    pub fn new(poly: Poly, relation: Relation) -> Decided<Constraint> {
        let sign = poly.leading_sign();
        if poly.is_constant() {
            return Decided::of(relation.holds(sign));
        }
        let relation = if sign == Sign::Negative { relation.flipped() } else { relation };
        Decided::When(Constraint { poly: Arc::new(poly.normalized()), relation })
    }

    /// `var relation value`
    pub fn bound(var: Var, relation: Relation, value: &Rational) -> Constraint {
        let poly =
            Poly::var(var).scale(value.denominator()) - Poly::constant(value.numerator().clone());
        Constraint { poly: Arc::new(poly), relation }
    }

    /// Constraints that hold just where the variable has this value.
    pub fn pinning(var: Var, value: &Algebraic, budget: &Budget) -> Limited<Vec<Constraint>> {
        let (minimal, index) = (value.minimal_polynomial(budget)?, value.root_index(budget)?);
        let equation = Constraint::new(Poly::from_univariate(var, &minimal), Relation::Eq);
        let mut all = vec![equation.expect("it has a root")];
        if minimal.degree() > 1 {
            let between = Algebraic::separators(&real_roots(&minimal, budget)?, budget)?;
            all.push(Constraint::bound(var, Relation::Gt, &between[index]));
            all.push(Constraint::bound(var, Relation::Lt, &between[index + 1]));
        }
        Ok(all)
    }

    /// The variable and the value, if this says `var relation value`.
    pub fn as_bound(&self) -> Option<(Var, Rational)> {
        let ((monomial, coefficient), rest) = self.poly.terms().split_first()?;
        let &[(var, 1)] = monomial.powers() else { return None };
        let is_bound = rest.first().is_none_or(|term| term.0.is_one());
        is_bound.then(|| (var, Rational::new(-self.poly.constant_term(), coefficient.clone())))
    }

    pub fn negated(&self) -> Constraint {
        Constraint { poly: self.poly.clone(), relation: self.relation.negated() }
    }

    pub fn holds_at(&self, sample: &Sample, budget: &Budget) -> Limited<bool> {
        Ok(self.relation.holds(sample.sign(&self.poly, budget)?))
    }
}

impl Decided<Constraint> {
    pub fn negated(&self) -> Decided<Constraint> {
        match self {
            Decided::Always => Decided::Never,
            Decided::Never => Decided::Always,
            Decided::When(constraint) => Decided::When(constraint.negated()),
        }
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {} 0", self.poly, self.relation)
    }
}
