//! The conditions of a root classification as SMT-LIB terms. `names` are by variable.

use super::print::{comparison, joined, symbol};
use crate::analysis::classify::{Class, Classification, Link};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::Poly;

fn atom(poly: &Poly, relation: Relation, names: &[String]) -> String {
    comparison(poly, relation, |var| symbol(&names[var.index()]))
}

pub fn initial(found: &Classification, names: &[String]) -> String {
    let atoms = found.tree.initial_conditions().iter().map(|poly| atom(poly, Relation::Ne, names));
    joined("and", atoms.collect(), "true")
}

pub fn of_class(
    found: &Classification,
    class: &Class,
    names: &[String],
    budget: &Budget,
) -> Limited<String> {
    let link = |link: &Link| {
        let mut cases = Vec::new();
        for case in found.cases(link) {
            budget.spend(case.iter().map(|(poly, _)| 100 * poly.terms().len()).sum())?;
            let atoms = case.into_iter().map(|(poly, relation)| atom(poly, relation, names));
            cases.push(joined("and", atoms.collect(), "true"));
        }
        Ok(joined("or", cases, "false"))
    };
    let chain = |chain: &Vec<Link>| {
        Ok(joined("and", chain.iter().map(link).collect::<Limited<_>>()?, "true"))
    };
    Ok(joined("or", class.chains.iter().map(chain).collect::<Limited<_>>()?, "false"))
}
