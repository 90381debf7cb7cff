//! The conditions of a classification as SMT-LIB terms. `names` are by variable.

use std::collections::{BTreeMap, BTreeSet};

use super::Notation;
use super::print::{compared, comparison, joined, polynomial, real, symbol};
use crate::analysis::classify::{Class, Classification, Link};
use crate::analysis::parametric::Atom;
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Factorization, Poly};

/// A condition that would be longer names its discriminants with `let`.
const MAX_REPEATED_BYTES: usize = 1 << 18;

fn atom(poly: &Poly, relation: Relation, names: &[String]) -> String {
    comparison(poly, relation, |var| symbol(&names[var.index()]))
}

/// A disjunction of conjunctions.
pub fn of_cases(cases: &[Vec<Atom>], names: &[String], budget: &Budget) -> Limited<String> {
    let text = |one: &Atom| match one {
        Atom::Sign(constraint) => Ok(atom(&constraint.poly, constraint.relation, names)),
        Atom::Bound(var, relation, value) => {
            let (name, value) =
                (symbol(&names[var.index()]), real(value, Notation::RootObj, budget)?);
            Ok(compared(&format!("(- {name} {value})"), *relation))
        }
    };
    let case = |case: &Vec<Atom>| {
        Ok(joined("and", case.iter().map(text).collect::<Limited<_>>()?, "true"))
    };
    Ok(joined("or", cases.iter().map(case).collect::<Limited<_>>()?, "false"))
}

pub fn initial(found: &Classification, names: &[String]) -> String {
    let atoms = found.tree.initial_conditions().iter().map(|poly| atom(poly, Relation::Ne, names));
    joined("and", atoms.collect(), "true")
}

/// A product of the factors, as multiplying them out may take far longer than all the rest.
fn discriminant(product: Factorization<&Poly>, names: &[String]) -> String {
    let sign = (product.sign == Sign::Negative).then(|| "(- 1)".to_string());
    let powers = product.factors.iter().flat_map(|&(factor, exponent)| {
        vec![polynomial(factor.terms(), |var| symbol(&names[var.index()])); exponent as usize]
    });
    joined("*", sign.into_iter().chain(powers).collect(), "1")
}

pub fn of_class(
    found: &Classification,
    class: &Class,
    names: &[String],
    budget: &Budget,
) -> Limited<String> {
    let links = || class.chains.iter().flatten();
    let mut texts = BTreeMap::new();
    for node in BTreeSet::from_iter(links().map(|link| link.node)) {
        for (at, product) in found.tree.factored(node).enumerate() {
            budget.spend(product.factors.iter().map(|f| 100 * f.0.terms().len()).sum())?;
            texts.insert((node, at), discriminant(product, names));
        }
    }
    let uses = links()
        .flat_map(|link| found.cases(link).into_iter().flatten().map(|(at, _)| (link.node, at)));
    let (uses, mut bindings) = (Vec::from_iter(uses), Vec::new());
    if uses.iter().map(|key| texts[key].len()).sum::<usize>() > MAX_REPEATED_BYTES {
        for key @ (node, at) in BTreeSet::from_iter(uses) {
            // No parameter has a `!` in its name.
            let name = format!("P{node}!D{}", at + 1);
            bindings.extend(texts.insert(key, name.clone()).map(|text| format!("({name} {text})")));
        }
    }
    let link = |link: &Link| {
        let mut cases = Vec::new();
        for case in found.cases(link) {
            budget.spend(30 * case.len())?;
            let atoms =
                case.iter().map(|&(at, relation)| compared(&texts[&(link.node, at)], relation));
            cases.push(joined("and", atoms.collect(), "true"));
        }
        Ok(joined("or", cases, "false"))
    };
    let chain = |chain: &Vec<Link>| {
        Ok(joined("and", chain.iter().map(link).collect::<Limited<_>>()?, "true"))
    };
    let body = joined("or", class.chains.iter().map(chain).collect::<Limited<_>>()?, "false");
    Ok(if bindings.is_empty() { body } else { format!("(let ({}) {body})", bindings.join(" ")) })
}
