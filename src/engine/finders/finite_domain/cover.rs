//! A set of variables whose values make every product linear.

use std::collections::{BTreeMap, BTreeSet};

use crate::formula::Problem;
use crate::poly::{Monomial, Var};
use crate::sort::StableSort;

/// The distinct monomials of degree 2 or more.
pub fn products(problem: &Problem) -> BTreeSet<&Monomial> {
    let monomials = problem
        .used_atoms()
        .into_iter()
        .flat_map(|(_, atom)| atom.poly.terms())
        .map(|term| &term.0);
    monomials.filter(|monomial| monomial.total_degree() > 1).collect()
}

/// Spares variables greedily, those with the least `(is_preferred, occurrences)` first. A variable
/// can be spared if it is no power and shares no product with one that is.
pub fn cover(products: &BTreeSet<&Monomial>, is_preferred: impl Fn(Var) -> bool) -> BTreeSet<Var> {
    let (mut occurrences, mut cover) = (BTreeMap::<Var, Vec<&Monomial>>::new(), BTreeSet::new());
    for &product in products {
        for &(var, exponent) in product.powers() {
            occurrences.entry(var).or_default().push(product);
            cover.extend((exponent > 1).then_some(var));
        }
    }
    let mut order: Vec<_> = occurrences.into_iter().collect();
    order.stable_sort_by_cached_key(|(var, own)| (is_preferred(*var), own.len()));
    for (var, own) in order {
        if !cover.contains(&var) {
            cover.extend(
                own.iter()
                    .flat_map(|product| product.powers())
                    .map(|power| power.0)
                    .filter(|&other| other != var),
            );
        }
    }
    cover
}
