//! The test candidates of a constraint.

use std::sync::Arc;

use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, PolyStore, Var};
use crate::real::Constraint;

/// `(rational + irrational·√radicand)/denominator`
#[derive(Clone, Debug, PartialEq)]
pub struct RootExpression {
    pub rational: Poly,
    pub irrational: Poly,
    pub radicand: Poly,
    pub denominator: Poly,
    /// Whether the guard makes the denominator positive, and not just nonzero.
    pub is_oriented: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    MinusInfinity,
    At(RootExpression),
    /// The root plus an infinitesimal.
    JustAbove(RootExpression),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    /// The conditions on the other variables under which it exists.
    pub guard: Vec<Constraint>,
    pub(super) place: Place,
}

impl Candidate {
    pub const MINUS_INFINITY: Candidate =
        Candidate { guard: Vec::new(), place: Place::MinusInfinity };
}

/// Whether no factor has a degree above 2 in `var`.
pub fn is_within_reach(
    poly: &Arc<Poly>,
    var: Var,
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<bool> {
    budget.spend(2 * poly.terms().len())?;
    if poly.degree(var) <= 2 {
        return Ok(true);
    }
    let id = store.intern(poly.clone());
    Ok(store.factors(id, budget)?.factors.iter().all(|f| store.degree(f.0, var) <= 2))
}

/// All lower ends of the intervals on which a constraint [within reach](is_within_reach) holds.
pub fn candidates(
    constraint: &Constraint,
    var: Var,
    store: &mut PolyStore,
    budget: &Budget,
) -> Limited<Vec<Candidate>> {
    let Constraint { poly, relation } = constraint;
    let mut factors = vec![poly.clone()];
    if poly.degree(var) > 1 {
        let id = store.intern(poly.clone());
        factors =
            store.factors(id, budget)?.factors.iter().map(|f| store.get(f.0).clone()).collect();
    }
    // At a lower end of `p > 0` the polynomial rises, and at one of `p < 0` it falls.
    let slope = match relation {
        _ if factors != [poly.clone()] => None,
        Relation::Gt | Relation::Ge => Some(Sign::Positive),
        Relation::Lt | Relation::Le => Some(Sign::Negative),
        Relation::Eq | Relation::Ne => None,
    };
    let mut found = Vec::new();
    for factor in factors.iter().filter(|factor| factor.contains(var)) {
        budget.spend(50 + 20 * factor.terms().len())?;
        for (conditions, root) in roots(factor, var, slope, budget)? {
            let guard = conditions.into_iter().map(|(poly, r)| Constraint::new(poly, r));

            let place = if relation.is_strict() { Place::JustAbove(root) } else { Place::At(root) };
            found.extend(Decided::conjunction(guard).map(|guard| Candidate { guard, place }));
        }
    }
    Ok(found)
}

type Guarded = (Vec<(Poly, Relation)>, RootExpression);

/// The roots of a linear or quadratic polynomial, without those where it slopes the other way.
fn roots(poly: &Poly, var: Var, slope: Option<Sign>, budget: &Budget) -> Limited<Vec<Guarded>> {
    let [c, b, a] = [0, 1, 2].map(|exponent| poly.coefficient(var, exponent));
    let constant_sign = |poly: &Poly| poly.is_constant().then(|| poly.leading_sign());
    let expression = |parts: [Poly; 3], radicand: Poly, sign: Option<Sign>| {
        let flip = sign == Some(Sign::Negative);
        let [rational, irrational, denominator] = parts.map(|part| if flip { -part } else { part });
        RootExpression { rational, irrational, radicand, denominator, is_oriented: sign.is_some() }
    };
    let mut roots = vec![(
        vec![(a.clone(), Relation::Eq), (b.clone(), slope.map_or(Relation::Ne, Relation::of_sign))],
        expression([-c, Poly::zero(), b.clone()], Poly::zero(), slope.or(constant_sign(&b))),
    )];
    if !a.is_zero() {
        let discriminant = poly.discriminant(var, budget)?;
        // The derivative at `(−b ± √D)/2a` is `±√D`.
        for side in [Sign::Negative, Sign::Positive].into_iter().filter(|&s| slope != Some(-s)) {
            let parts = [-&b, Poly::constant(side as i32), a.scale(&2.into())];
            roots.push((
                vec![(a.clone(), Relation::Ne), (discriminant.clone(), Relation::Ge)],
                expression(parts, discriminant.clone(), constant_sign(&a)),
            ));
        }
    }
    Ok(roots)
}
