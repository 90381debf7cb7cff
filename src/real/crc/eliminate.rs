//! What a root classification and one sign say about a constraint on an open interval.

use super::{SignSet, Span, Tree};
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::Constraint;

/// The signs of a polynomial that has this class, and this sign near an end.
fn signs_of_class(class: &[u32], near_end: Sign) -> SignSet {
    let signs = SignSet::default().with(near_end);
    let signs = if class.is_empty() { signs } else { signs.with(Sign::Zero) };
    if class.iter().any(|m| m % 2 == 1) { signs.with(-near_end) } else { signs }
}

/// The signs that a nonzero polynomial in `var` alone takes on the interval.
pub fn signs_taken(poly: &Poly, var: Var, span: &Span, budget: &Budget) -> Limited<SignSet> {
    let poly = span.without_end_roots(poly.clone(), var, budget)?;
    let low = span.guard(0, &poly, var, budget)?.leading_sign();
    if low != span.guard(1, &poly, var, budget)?.leading_sign() {
        return Ok(signs_of_class(&[1], low));
    }
    // Even powers with coefficients of one sign leave no root, and that is the usual case.
    let moved = span.transform(&poly, var, budget)?;
    if !span.is_line() && moved.terms().iter().all(|term| term.1.sign() == low) {
        return Ok(signs_of_class(&[], low));
    }
    let mut tree = Tree::new(&poly, var, span, budget)?;
    let leaf = tree.root(budget)?;
    Ok(signs_of_class(&tree.class(&leaf), low))
}

/// The conjunction with more constraints, or `None` if it is plainly false.
fn and(
    case: &[Constraint],
    more: impl IntoIterator<Item = Decided<Constraint>>,
) -> Option<Vec<Constraint>> {
    let mut case = case.to_vec();
    for new in Decided::conjunction(more)? {
        let Some(old) = case.iter_mut().find(|old| old.poly == new.poly) else {
            case.push(new);
            continue;
        };
        match Relation::allowing(|sign| old.relation.holds(sign) && new.relation.holds(sign)) {
            Decided::When(both) => old.relation = both,
            Decided::Never => return None,
            Decided::Always => unreachable!("no relation allows all signs"),
        }
    }
    Some(case)
}

/// Conjunctions on the parameters, one of which holds exactly if `poly relation 0` has a solution
/// for `var` in the interval.
pub fn eliminate(
    poly: &Poly,
    relation: Relation,
    var: Var,
    span: &Span,
    budget: &Budget,
) -> Limited<Vec<Vec<Constraint>>> {
    let strictly = Relation::allowing(|sign| !sign.is_zero() && relation.holds(sign));
    let mut cases = Vec::new();
    let mut pending = vec![(poly.clone(), Vec::new())];
    while let Some((poly, path)) = pending.pop() {
        if !poly.contains(var) {
            cases.extend(and(&path, [Constraint::new(poly, relation)]));
            continue;
        }
        let guards = [span.guard(0, &poly, var, budget)?, span.guard(1, &poly, var, budget)?];
        let guard = |side: usize, relation| Constraint::new(guards[side].clone(), relation);
        for side in 0..2 {
            cases.extend(and(&path, [strictly.and_then(|relation| guard(side, relation))]));
            let first_stays = (side == 1).then(|| guard(0, Relation::Ne));
            if let Some(path) =
                and(&path, first_stays.into_iter().chain([guard(side, Relation::Eq)]))
            {
                pending.push((span.deflate(side, &poly, var, budget)?, path));
            }
        }
        // What remains: the constraint fails near both ends, with these signs.
        let failing = [Sign::Negative, Sign::Positive].into_iter().filter(|&s| !relation.holds(s));
        for sign in failing {
            let ends =
                |high| [guard(0, Relation::of_sign(sign)), guard(1, Relation::of_sign(high))];
            if relation == Relation::Eq {
                cases.extend(and(&path, ends(-sign)));
            }
            if let Some(path) = and(&path, ends(sign)).filter(|_| poly.degree(var) > 1) {
                let wanted = |class: &[u32]| {
                    class.iter().sum::<u32>() % 2 == 0
                        && signs_of_class(class, sign).meets(relation)
                };
                cases.extend(leaves(Tree::new(&poly, var, span, budget)?, &path, wanted, budget)?);
            }
        }
    }
    Ok(cases)
}

/// The conditions of the wanted classes, each joined to `path`.
fn leaves(
    mut tree: Tree,
    path: &[Constraint],
    wanted: impl Fn(&[u32]) -> bool,
    budget: &Budget,
) -> Limited<Vec<Vec<Constraint>>> {
    let (mut cases, mut pending) = (Vec::new(), vec![tree.root(budget)?]);
    while let Some(branch) = pending.pop() {
        let constraints = tree.constraints(&branch);
        budget.spend(constraints.iter().map(|c| 20 + 5 * c.poly.terms().len()).sum())?;
        let Some(case) = and(path, constraints.into_iter().map(Decided::When)) else { continue };
        match tree.split(&branch, budget)? {
            Some(parts) => pending.extend(parts),
            None => cases.extend(wanted(&tree.class(&branch)).then_some(case)),
        }
    }
    Ok(cases)
}
