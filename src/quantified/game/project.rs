//! From the conditions that a model meets to a cell of outer values over which they can be met:
//! model-based projection, by [virtual substitution](super::implicant) or else by a single cell.

use super::implicant::Implicant;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::cell::{self, Condition};
use crate::real::{Sample, lifting_order};
use crate::settings::{Projection, VarOrder};
use crate::theory::Context;

/// Conditions on `outer` that hold at the sample. Wherever they hold, some values of `inner` meet
/// the given ones. Each root's variable must be the last of its polynomial in `outer`, then `inner`.
pub fn project(
    conditions: Vec<Condition>,
    sample: &Sample,
    outer: &[Var],
    inner: &[Var],
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Vec<Condition>> {
    cx.cells.collect();
    let is_inner = |condition: &Condition| inner.iter().any(|&var| condition.poly.contains(var));
    let (roots, signs): (Vec<_>, Vec<_>) = conditions.into_iter().partition(|c| c.root.is_some());
    let mut implicant = Implicant::new(sample, &mut cx.cells.store, budget);
    for constraint in signs.iter().filter_map(Condition::as_constraint) {
        implicant.require(constraint)?;
    }
    let is_pinned = |var: Var| roots.iter().any(|root| root.poly.contains(var));
    let loose = Vec::from_iter(inner.iter().copied().filter(|&var| !is_pinned(var)));
    implicant.eliminate(&loose, outer.len())?;
    let signs = implicant.into_constraints().into_iter().map(Condition::from);
    let (hard, mut cell): (Vec<_>, Vec<_>) = signs.chain(roots).partition(is_inner);
    if hard.is_empty() {
        return Ok(cell);
    }
    let mut order = inner.to_vec();
    if hard.iter().all(|condition| condition.root.is_none()) {
        let heuristic = cx.settings.var_order.unwrap_or(VarOrder::Brown);
        order = lifting_order(hard.iter().map(|condition| &*condition.poly), heuristic);
        order.retain(|var| inner.contains(var));
    }
    let mut rank = vec![0; outer.iter().chain(inner).map(|var| var.index() + 1).max().unwrap_or(0)];
    outer.iter().chain(&order).zip(1..).for_each(|(var, place)| rank[var.index()] = place);
    let projection = cx.settings.projection.unwrap_or(Projection::Brown);
    let options = cell::Options {
        sample,
        rank: &|var| rank[var.index()],
        projection,
        linear_from_degree: u32::MAX,
    };
    let levels = cell::implicant(&hard, options, &mut cx.cells, budget)?.conditions;
    cell.extend(levels.into_iter().filter(|condition| !is_inner(condition)));
    Ok(cell)
}
