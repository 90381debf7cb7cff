//! An operator's rules for the one cell around a sample.

use super::{Elimination, Operator, Scope, operator};
use crate::budget::{Budget, Limited};
use crate::poly::{Poly, PolyId, PolyStore, Var};
use crate::real::Sample;
use crate::settings::Projection;

/// What must stay the same for a polynomial throughout the cell. Order implies sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Invariant {
    Sign,
    /// The order of vanishing, which McCallum's theorem needs of discriminants and resultants.
    Order,
}

impl Invariant {
    /// What an operator asks of discriminants and resultants.
    pub fn of_resultants(projection: Projection) -> Invariant {
        if operator(projection).needs_basis() { Invariant::Order } else { Invariant::Sign }
    }
}

/// Where a polynomial of a projection comes from.
#[derive(Clone, Copy)]
pub enum Subject<P> {
    /// It is written out, as a coefficient is.
    Poly(P),
    Discriminant(P, Var),
    /// A principal subresultant coefficient. Index 0 is the resultant.
    Subresultant {
        pair: [P; 2],
        var: Var,
        index: u32,
    },
}

impl<P> Subject<P> {
    pub fn map<Q>(self, change: impl Fn(P) -> Q) -> Subject<Q> {
        match self {
            Subject::Poly(poly) => Subject::Poly(change(poly)),
            Subject::Discriminant(poly, var) => Subject::Discriminant(change(poly), var),
            Subject::Subresultant { pair, var, index } => {
                Subject::Subresultant { pair: pair.map(change), var, index }
            }
        }
    }
}

/// What a rule asks of the cell below.
#[derive(Clone, Copy, Debug)]
pub struct Obligation {
    pub poly: PolyId,
    pub invariant: Invariant,
}

/// The elimination of one variable around a sample. Its polynomials must be squarefree, have the
/// variable, and not vanish on the sample's whole line.
pub struct Local<'a> {
    operator: &'static dyn Operator,
    of: Elimination<'a>,
}

impl<'a> Local<'a> {
    pub fn new(
        projection: Projection,
        var: Var,
        sample: &'a Sample,
        store: &'a mut PolyStore,
        budget: &'a Budget,
    ) -> Local<'a> {
        let of = Elimination { var, scope: Scope::SingleCell(sample), store, budget, noted: None };
        Local { operator: operator(projection), of }
    }

    /// Adds to a list where each obligation comes from.
    pub fn noting(mut self, noted: Option<&'a mut Vec<(Subject<PolyId>, PolyId)>>) -> Local<'a> {
        self.of.noted = noted;
        self
    }

    /// What makes the roots of `p` continuous functions on the cell, constant in number.
    pub fn delineation(mut self, p: PolyId) -> Limited<Vec<Obligation>> {
        debug_assert!(self.of.store.degree(p, self.of.var) > 0);
        let mut signs = self.operator.points(p, &mut self.of)?;
        signs.extend(self.operator.coefficients(p, &mut self.of)?);
        let single = self.operator.single(p, &mut self.of)?;
        let single = self.for_roots(single).expect("a squarefree polynomial has a discriminant");
        let signs = signs.into_iter().map(|poly| Obligation { poly, invariant: Invariant::Sign });
        Ok(signs.chain(single).collect())
    }

    /// What keeps the sign of `q` on each root of the delineated `p`. `None` if the two have a
    /// common factor, and the operator needs them coprime.
    pub fn separation(mut self, p: PolyId, q: PolyId) -> Limited<Option<Vec<Obligation>>> {
        debug_assert!([p, q].iter().all(|&poly| self.of.store.degree(poly, self.of.var) > 0));
        let pair = self.operator.pair(p, q, &mut self.of)?;
        Ok(self.for_roots(pair))
    }

    /// The results of `single` or `pair`. `None` if one shows that there was no squarefree basis.
    fn for_roots(&self, found: Vec<PolyId>) -> Option<Vec<Obligation>> {
        let invariant = match self.operator.needs_basis() {
            true if found.iter().any(|&poly| self.of.store.get(poly).is_zero()) => return None,
            true => Invariant::Order,
            false => Invariant::Sign,
        };
        Some(found.into_iter().map(|poly| Obligation { poly, invariant }).collect())
    }
}

/// The polynomial without the leading terms in `var` that vanish at the sample.
pub fn reductum_at(poly: &Poly, var: Var, sample: &Sample, budget: &Budget) -> Limited<Poly> {
    let mut reductum = poly.clone();
    while !reductum.is_zero() && sample.sign(&reductum.leading_coefficient(var), budget)?.is_zero()
    {
        reductum = reductum.reductum(var);
    }
    Ok(reductum)
}
