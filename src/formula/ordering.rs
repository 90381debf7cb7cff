//! The clauses that order comparisons of one polynomial with different numbers.

use rustc_hash::FxHashMap;

use super::{Lit, Problem};
use crate::number::{Integer, Rational, Relation};
use crate::sort::StableSort;

impl Problem {
    /// Valid clauses, linear in number, by which unit propagation alone knows that `p < 1`
    /// implies `p < 2` and excludes `p = 1`.
    pub fn ordering_clauses(&self) -> Vec<Vec<Lit>> {
        let mut families: FxHashMap<_, Vec<(Rational, Relation, Lit)>> = FxHashMap::default();
        for (var, atom) in self.used_atoms() {
            let terms = atom.poly.terms().iter().filter(|term| !term.0.is_one());
            let content = terms.clone().fold(Integer::ZERO, |all, term| all.gcd(&term.1));
            let form: Vec<_> =
                terms.map(|(monomial, coefficient)| (monomial, coefficient / &content)).collect();
            let value = Rational::new(-atom.poly.constant_term(), content);
            families.entry(form).or_default().push((value, atom.relation, var.lit(true)));
        }
        let mut families: Vec<_> =
            families.into_values().filter(|family| family.len() > 1).collect();
        families.stable_sort_by_key(|family| family[0].2);
        let mut clauses = Vec::new();
        for mut family in families {
            family.sort_unstable();
            // The last literal that says "at most so much", and the equations since then.
            let (mut below, mut points) = (None::<Lit>, Vec::<Lit>::new());
            for (at, (value, relation, lit)) in family.iter().enumerate() {
                let this = if *relation == Relation::Gt { !*lit } else { *lit };
                if *relation == Relation::Eq {
                    clauses.extend(
                        below
                            .iter()
                            .chain(points.iter().rev().take(8))
                            .map(|&other| vec![!other, !this]),
                    );
                    points.push(this);
                    continue;
                }
                clauses.extend(below.iter().chain(&points).map(|&other| vec![!other, this]));
                if at >= 2 && family[at - 2].0 == *value {
                    clauses.push(family[at - 2..=at].iter().map(|member| member.2).collect());
                }
                (below, points) = (Some(this), Vec::new());
            }
        }
        clauses
    }
}
