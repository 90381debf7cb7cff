//! The signs of divisors. A cleared quotient leaves a disequation and a product for each factor of
//! its divisor. Where the other atoms fix the factor's sign, both can go.

use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::quantified::clauses::model;
use crate::quantified::formula::{Formula, Formulas, View};
use crate::quantified::rewrite::{Effort, rewrite};
use crate::real::Constraint;
use crate::theory::Context;

/// The work for clearing the quotients, and for one question about a sign.
const REWRITING_TICKS: u64 = 4_000_000;
const SIGN_TICKS: u64 = 1_000_000;

/// A formula that is equivalent where the assumption holds.
pub fn cleared(
    formula: Formula,
    assumption: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Formula> {
    let formula =
        rewrite(formulas, formula, Effort::Clearing, REWRITING_TICKS, &mut cx.cells.store, budget)?;
    let (quantified, mut parts): (Vec<_>, Vec<_>) =
        formulas.conjuncts(formula).into_iter().partition(|&part| formulas.is_quantified(part));
    let context = formulas.and(parts.iter().copied().chain([assumption]));
    for part in quantified {
        // A factor with no bound variable has been moved out of the quantifier.
        let sign = formulas.is_existential(part);
        let outer = with_signs(part.with_truth(sign), context, formulas, cx, budget)?;
        let mut conjuncts = formulas.conjuncts(outer);
        for conjunct in &mut conjuncts {
            if let View::Exists(vars, body) = formulas.view(*conjunct) {
                let body = with_signs(body, context, formulas, cx, budget)?;
                *conjunct = formulas.exists(&vars, body);
            }
        }
        parts.push(formulas.and(conjuncts).with_truth(sign));
    }
    Ok(formulas.and(parts))
}

fn with_signs(
    mut body: Formula,
    context: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Formula> {
    let atoms = formulas.conjuncts(body).into_iter().filter_map(|part| formulas.as_atom(part));
    for atom in Vec::from_iter(atoms.filter(|atom| atom.relation == Relation::Ne)) {
        for relation in [Relation::Lt, Relation::Gt] {
            let signed = formulas.atom(Constraint { relation, ..atom.clone() });
            if implies([context, body], signed, formulas, cx, budget)? {
                let both = formulas.and([body, signed]);
                body = rewrite(
                    formulas,
                    both,
                    Effort::Simplify,
                    REWRITING_TICKS,
                    &mut cx.cells.store,
                    budget,
                )?;
                let others = formulas.conjuncts(body).into_iter().filter(|&part| part != signed);
                let others = formulas.and(others);
                if implies([context, others], signed, formulas, cx, budget)? {
                    body = others;
                }
                break;
            }
        }
    }
    Ok(body)
}

/// Whether a short search shows that the atoms among the conjuncts of the premises imply the goal.
fn implies(
    premises: [Formula; 2],
    goal: Formula,
    formulas: &mut Formulas,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<bool> {
    let mut atoms = premises.map(|premise| formulas.conjuncts(premise)).concat();
    atoms.retain(|&part| formulas.as_atom(part).is_some());
    let exception = formulas.and(atoms.into_iter().chain([!goal]));
    Ok(matches!(budget.attempt(SIGN_TICKS, || model(formulas, exception, cx, budget))?, Some(None)))
}
