//! A classification for people, in the paper's notation.

use std::collections::BTreeMap;

use crate::analysis::classify::{Classification, Task};
use crate::budget::{Budget, Limited};
use crate::cli::job::approximately;
use crate::number::{Integer, Sign};
use crate::poly::{Factorization, Monomial, Poly, Var};
use crate::sort::StableSort;

fn list<T: ToString>(items: &[T], separator: &str) -> String {
    format!("[{}]", Vec::from_iter(items.iter().map(T::to_string)).join(separator))
}

/// Parameters first within a term, in the order of their names: `a*b*x^2`.
fn infix(poly: &Poly, var: Var, names: &[String]) -> String {
    let term = |(monomial, coefficient): &(Monomial, Integer)| {
        let place = |v: Var| if v == var { var } else { Var(var.0 - 1 - v.0) };
        let term = Poly::term(monomial.clone(), coefficient.clone()).rename(place);
        term.to_infix(|v| {
            crate::typed::spell(&names[place(v).index()], |word| names.iter().any(|n| n == word))
        })
    };
    let terms = Vec::from_iter(poly.terms().iter().map(term));
    if terms.is_empty() { "0".into() } else { terms.join(" + ").replace("+ -", "- ") }
}

pub fn report(
    task: &Task,
    found: &Classification,
    names: &[String],
    budget: &Budget,
) -> Limited<String> {
    let show = |poly: &Poly| infix(poly, task.var, names);
    let [low, high] = [(0, "-inf"), (1, "inf")].map(|(side, infinite)| {
        task.span.0[side].as_ref().map_or(infinite.into(), ToString::to_string)
    });
    let variable = &names[task.var.index()];
    let mut lines = vec![format!("Roots of {} for {variable} in ({low}, {high})", show(task.poly))];
    let assumed = Vec::from_iter(found.tree.initial_conditions().iter().map(|c| show(c) + " != 0"));
    lines.push(format!(
        "Initial conditions: {}",
        if assumed.is_empty() { "none".into() } else { assumed.join(", ") }
    ));

    if found.open_cases > 0 {
        lines.push(format!(
            "Cases that are listed though they may be empty: {}. The conditions are exact either way",
            found.open_cases
        ));
    }

    // A polynomial is named by its degree, after those of which it is a repeated part.
    let mut labels = Vec::<String>::new();
    for node in &found.tree.nodes {
        let start = node.parent.map_or("P".into(), |parent| format!("{}.", labels[parent]));
        labels.push(format!("{start}{}", node.sequence.discriminants.len()));
    }
    let mut used = BTreeMap::new();
    for class in &found.classes {
        lines.push(format!("\n{} if and only if", list(&class.multiplicities, ",")));
        for (i, chain) in class.chains.iter().enumerate() {
            for (j, link) in chain.iter().enumerate() {
                let word = if j > 0 {
                    "and"
                } else if i > 0 {
                    "or"
                } else {
                    ""
                };
                let label = &labels[link.node];
                let head = format!(
                    "  {word:>3} {label} has {} ",
                    if link.lists.len() > 1 { "one of" } else { "signs" }
                );
                let lists = Vec::from_iter(link.lists.iter().map(|signs| list(signs, ", ")));
                lines.push(head.clone() + &lists.join(&format!("\n{}", " ".repeat(head.len()))));
                used.insert(link.node, label);
            }
        }
        let mut values = Vec::new();
        for (var, value) in class.witness.iter().flat_map(|point| point.iter()) {
            values.insert(0, format!("{} = {}", names[var.index()], approximately(value, budget)?));
        }
        lines.extend((!values.is_empty()).then(|| format!("  witness: {}", values.join(", "))));
    }
    for (node, label) in used {
        let sequence = &found.tree.nodes[node].sequence;
        lines.push(format!("\n{label} = {}\nwith the discriminant sequence", show(&sequence.poly)));
        for (product, k) in found.tree.factored(node).zip(1..) {
            lines.push(format!("  D{k} = {}", factored(product, show)));
        }
    }
    Ok(lines.join("\n"))
}

fn factored(
    Factorization { sign, mut factors }: Factorization<&Poly>,
    show: impl Fn(&Poly) -> String,
) -> String {
    match (sign, &factors[..]) {
        (Sign::Zero, _) => return "0".into(),
        (Sign::Positive, [(only, 1)]) => return show(only),
        _ => factors.stable_sort_by_cached_key(|(factor, _)| (factor.terms().len(), show(factor))),
    }
    let power = |&(factor, exponent): &(&Poly, u32)| {
        let base =
            if factor.terms().len() > 1 { format!("({})", show(factor)) } else { show(factor) };
        if exponent > 1 { format!("{base}^{exponent}") } else { base }
    };
    let product = if factors.is_empty() {
        "1".into()
    } else {
        Vec::from_iter(factors.iter().map(power)).join("*")
    };
    format!("{}{product}", if sign == Sign::Negative { "-" } else { "" })
}
