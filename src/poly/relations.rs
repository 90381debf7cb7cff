//! Lexicographic bases of a zero-dimensional ideal, by linear algebra on normal forms.
//!
//! Faugère, Gianni, Lazard and Mora: go up through the monomials, and each one whose normal form
//! depends on those before it gives a member of the basis.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::groebner::{cofactors, combination_ticks};
use super::{Ideal, Monomial, Poly, UPoly, Var};
use crate::budget::{Budget, Limited};
use crate::number::Rational;

/// What holds among some polynomials modulo an ideal. Variable `i` stands for the `i`-th of them.
pub struct Relations {
    /// The reduced lexicographic Gröbner basis, ascending. The first has the lowest variable only.
    pub basis: Vec<Poly>,
    /// The number of common complex zeros, with multiplicities.
    pub zeros: usize,
}

/// A combination of monomials, and its normal form.
struct Row {
    source: Poly,
    normal: Poly,
}

impl Row {
    /// Cancels the leading term of the normal form.
    fn minus(self, pivot: &Row, budget: &Budget) -> Limited<Row> {
        let (s, t) = cofactors(&self.normal.terms()[0].1, &pivot.normal.terms()[0].1);
        budget.spend(
            4 * (combination_ticks(&self.source, &s) + combination_ticks(&self.normal, &s)),
        )?;
        let source = self.source.scale(&s) - pivot.source.scale(&t);
        let normal = self.normal.scale(&s) - pivot.normal.scale(&t);
        let content = Poly::constant(source.integer_content().gcd(&normal.integer_content()));
        Ok(Row { source: source.div(&content, budget)?, normal: normal.div(&content, budget)? })
    }
}

impl Ideal {
    /// The minimal polynomial of a polynomial modulo the ideal, which must be zero-dimensional.
    pub fn eliminant(&self, poly: &Poly, budget: &Budget) -> Limited<UPoly> {
        Ok(self.relations(std::slice::from_ref(poly), budget)?.basis[0].to_univariate())
    }

    /// The radical of this ideal, which must be zero-dimensional, and the eliminant of each variable
    /// modulo that. An ideal with a squarefree polynomial in each variable is radical (Seidenberg).
    pub fn radical(mut self, budget: &Budget) -> Limited<(Ideal, Vec<UPoly>)> {
        let mut eliminants = Vec::new();
        for var in (0..self.vars()).map(Var::new) {
            let full = self.eliminant(&Poly::var(var), budget)?;
            let simple = full.squarefree_part(budget)?;
            if simple.degree() < full.degree() {
                self = self.with(&[Poly::from_univariate(var, &simple)], budget)?;
            }
            eliminants.push(simple);
        }
        Ok((self, eliminants))
    }

    /// The ideal must be zero-dimensional.
    pub fn relations(&self, among: &[Poly], budget: &Budget) -> Limited<Relations> {
        let among: Vec<_> = among.iter().map(|poly| self.grade(poly)).collect();
        let (mut basis, mut rows) = (Vec::<Poly>::new(), FxHashMap::<Monomial, Row>::default());
        // Monomials to come, each with a polynomial that is congruent to a multiple of it.
        let mut pending = BTreeMap::from([(Monomial::one(), (Poly::one(), Rational::ONE))]);
        while let Some((monomial, (value, multiple))) = pending.pop_first() {
            if basis.iter().any(|known| monomial.exact_div(&known.terms()[0].0).is_some()) {
                continue;
            }
            let (normal, factor) = self.reduce(value, budget)?;
            let multiple = multiple * factor;
            let mut row = Row {
                source: Poly::term(monomial.clone(), multiple.numerator().clone()),
                normal: normal.scale(multiple.denominator()),
            };
            while let Some(pivot) = row.normal.terms().first().and_then(|lead| rows.get(&lead.0)) {
                row = row.minus(pivot, budget)?;
            }
            let Some((lead, _)) = row.normal.terms().first() else {
                basis.push(row.source.normalized());
                continue;
            };
            rows.insert(lead.clone(), row);
            for (i, poly) in among.iter().enumerate() {
                let next = monomial.mul(&Monomial::power(Var::new(i), 1));
                pending.insert(next, (normal.mul(poly, budget)?, multiple.clone()));
            }
        }
        Ok(Relations { basis, zeros: rows.len() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::poly;

    #[test]
    fn the_triangular_form_in_wu_and_zhang() {
        let budget = &Budget::unlimited();
        let system = ["8 x^3 + 8 x y^2 - 8 y^3 + 24 y^2 - 5", "3 y^2 - x"].map(poly);
        let ideal = Ideal::new(&system, 2, budget).unwrap();
        let found = ideal.relations(&[poly("y"), poly("x")], budget).unwrap();
        let expected = ["216 x^6 + 24 x^4 - 8 x^3 + 24 x^2 - 5", "y - 3 x^2"].map(poly);
        assert_eq!((found.basis, found.zeros), (expected.to_vec(), 6));
    }
}
