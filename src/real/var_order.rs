//! Static variable orders for projection and lifting (Brown, 2004).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::poly::{Poly, Var};
use crate::settings::VarOrder;
use crate::sort::StableSort;

/// The variables of `polys` in lifting order: the first gets its value first, and the last is
/// eliminated first.
pub fn lifting_order<'a>(polys: impl IntoIterator<Item = &'a Poly>, order: VarOrder) -> Vec<Var> {
    let mut keys: FxHashMap<Var, [u64; 3]> = FxHashMap::default();
    for poly in polys {
        // Per variable: its degree, the total degree of its terms and of its leading
        // coefficient, and the number of its terms.
        let mut local: FxHashMap<Var, ((u32, u32), u32, u64)> = FxHashMap::default();
        for (monomial, _) in poly.terms() {
            let total = monomial.total_degree();
            for &(var, exponent) in monomial.powers() {
                let entry = local.entry(var).or_default();
                *entry =
                    (entry.0.max((exponent, total - exponent)), entry.1.max(total), entry.2 + 1);
            }
        }
        for (var, ((degree, leading), total, terms)) in local {
            let (second, third) = match order {
                VarOrder::Triangular => (leading, degree.into()),
                _ => (total, terms),
            };
            let key = keys.entry(var).or_default();
            *key = [key[0].max(degree.into()), key[1].max(second.into()), key[2] + third];
        }
    }
    let mut vars: Vec<_> = keys.keys().copied().collect();
    match order {
        VarOrder::Declaration => vars.sort_unstable(),
        _ => vars.stable_sort_by_key(|var| (Reverse(keys[var]), *var)),
    }
    vars
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::poly;

    #[test]
    fn each_heuristic_breaks_a_tie_of_degrees_its_own_way() {
        let polys = ["z^3 + x^2 + x w^2", "y^2 w"].map(poly);
        let order = |kind| lifting_order(&polys, kind).iter().map(|var| var.0).collect::<Vec<_>>();
        assert_eq!(order(VarOrder::Brown), [2, 0, 3, 1]);
        assert_eq!(order(VarOrder::Triangular), [2, 3, 1, 0]);
        assert_eq!(order(VarOrder::Declaration), [0, 1, 2, 3]);
    }
}
