//! Sign determination, with the reduction of Ben-Or, Kozen and Reif.
//!
//! Tarski queries of products are linear in the numbers of roots with each sign condition. Of the
//! `3ᵏ` conditions only those that some root has are kept, and as many products as separate them.

use super::{Domain, tarski_query};
use crate::budget::{Budget, Limited};
use crate::number::{Rational, Sign};

/// The signs that polynomials, added one by one, take together at the roots of `f`.
pub struct SignDetermination<P> {
    f: P,
    /// Each condition that occurs, with its number of roots.
    pub conditions: Vec<(Vec<Sign>, i64)>,
    /// Products of the polynomials modulo `f`, each with its sign under every condition. These
    /// signs make an invertible matrix.
    products: Vec<(P, Vec<Sign>)>,
}

impl<P: Clone> SignDetermination<P> {
    /// For a nonzero `f`.
    pub fn new(domain: &mut impl Domain<Poly = P>, f: P) -> Limited<Self> {
        let (conditions, products) = match tarski_query(domain, &domain.one(), &f)? {
            0 => (Vec::new(), Vec::new()),
            roots => (vec![(Vec::new(), roots)], vec![(domain.one(), vec![Sign::Positive])]),
        };
        Ok(SignDetermination { f, conditions, products })
    }

    pub fn add(
        &mut self,
        domain: &mut impl Domain<Poly = P>,
        g: &P,
        budget: &Budget,
    ) -> Limited<()> {
        let (mut system, mut multiples) = (Vec::new(), Vec::new());
        for (product, signs) in &self.products {
            let once = domain.remainder(&domain.product(product, g)?, &self.f)?;
            let twice = domain.remainder(&domain.product(&once, g)?, &self.f)?;
            let queries =
                [tarski_query(domain, &once, &self.f)?, tarski_query(domain, &twice, &self.f)?];
            system
                .push(signs.iter().map(|&s| s as i64).chain(queries).map(Rational::from).collect());
            multiples.push([product.clone(), once, twice]);
        }
        reduce(&mut system, budget)?;

        // Each old condition's row now ends in its `positive − negative` and `positive + negative`.
        let (mut conditions, mut origins) = (Vec::new(), Vec::new());
        for (at, ((signs, roots), row)) in self.conditions.iter().zip(&system).enumerate() {
            let [difference, sum] =
                [2, 1].map(|back| row[row.len() - back].floor().to_i64().expect("a count"));
            let counts = [(sum - difference) / 2, roots - sum, (sum + difference) / 2];
            for (sign, count) in Sign::ALL.into_iter().zip(counts).filter(|entry| entry.1 > 0) {
                conditions.push(([&signs[..], &[sign]].concat(), count));
                origins.push((at, sign));
            }
        }

        // Of the products times 1, g and g², keep the first that are independent.
        let mut offered = Vec::new();
        for power in 0..3 {
            for ((_, old), multiple) in self.products.iter().zip(&multiples) {
                let signs = origins.iter().map(|&(at, sign)| old[at] * sign.pow(power as u32));
                offered.push((&multiple[power], signs.collect::<Vec<_>>()));
            }
        }
        let column = |at: usize| offered.iter().map(|o| Rational::from(o.1[at] as i64)).collect();
        let kept = reduce(&mut Vec::from_iter((0..origins.len()).map(column)), budget)?;
        self.products =
            kept.iter().map(|&at| (offered[at].0.clone(), offered[at].1.clone())).collect();
        self.conditions = conditions;
        Ok(())
    }
}

/// Gauss–Jordan elimination of independent rows. Returns the columns of the pivots.
fn reduce(rows: &mut [Vec<Rational>], budget: &Budget) -> Limited<Vec<usize>> {
    let mut pivots = Vec::new();
    for column in 0..rows.first().map_or(0, Vec::len) {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&at| !rows[at][column].is_zero()) else {
            continue;
        };
        rows.swap(rank, found);
        let pivot: Vec<_> = rows[rank].iter().map(|entry| entry / &rows[rank][column]).collect();
        for row in rows.iter_mut() {
            budget.spend(5 * row.len())?;
            let factor = row[column].clone();
            row.iter_mut().zip(&pivot).for_each(|(entry, p)| *entry -= &(p * &factor));
        }
        rows[rank] = pivot;
        pivots.push(column);
    }
    Ok(pivots)
}
