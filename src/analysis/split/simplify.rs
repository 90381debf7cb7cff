//! Assertions rewritten under known truth values.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Limited};
use crate::term::{Op, Term, Terms};

/// Assertions that mean the same as the given ones together with the facts.
pub fn under(
    terms: &mut Terms,
    assertions: &[Term],
    facts: &[(Term, bool)],
    budget: &Budget,
) -> Limited<Vec<Term>> {
    let (subterms, facts) =
        (terms.subterms(assertions), FxHashMap::from_iter(facts.iter().copied()));
    let (mut images, mut pending) = (Vec::new(), Vec::new());
    for &term in &subterms.order {
        let node = terms.node(term).clone();
        budget.spend(20 + node.args.len())?;
        let args = node.args.iter().map(|&arg| images[subterms.index(arg)]).collect();
        let mut image = folded(terms, node.op, args);
        if let Some(&value) = facts.get(&term) {
            pending.push(if value { image } else { folded(terms, Op::Not, vec![image]) });
            image = terms.apply(Op::Truth(value), &[]);
        }
        images.push(image);
    }
    pending.extend(assertions.iter().map(|&term| images[subterms.index(term)]));
    pending.reverse();
    let (mut seen, mut conjuncts) = (FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        match terms.node(term).op {
            _ if !seen.insert(term) => {}
            Op::Truth(true) => {}
            Op::And => pending.extend(terms.node(term).args.iter().rev()),
            _ => conjuncts.push(term),
        }
    }
    Ok(conjuncts)
}

/// An application, less the arguments that are `true` or `false`.
fn folded(terms: &mut Terms, op: Op, mut args: Vec<Term>) -> Term {
    let truth = |term| if let Op::Truth(value) = terms.node(term).op { Some(value) } else { None };
    let first = args.first().and_then(|&term| truth(term));
    let op = match (op, first) {
        // Every `exists` is positive, so its variables may be free.
        (Op::Exists, _) => return args[0],
        (Op::Ite, Some(value)) => return args[if value { 1 } else { 2 }],
        (Op::Not, Some(value)) => return terms.apply(Op::Truth(!value), &[]),
        (Op::Iff, _) => match (0..2).find_map(|at| Some((truth(args[at])?, args[1 - at]))) {
            Some((true, other)) => return other,
            Some((false, other)) => return folded(terms, Op::Not, vec![other]),
            None => Op::Iff,
        },
        (op @ (Op::And | Op::Or), _) => {
            let neutral = op == Op::And;
            args.retain(|&arg| truth(arg) != Some(neutral));
            if args.is_empty() || args.iter().any(|&arg| truth(arg).is_some()) {
                return terms.apply(Op::Truth(neutral == args.is_empty()), &[]);
            }
            op
        }
        (op, _) => op,
    };
    terms.apply(op, &args)
}
