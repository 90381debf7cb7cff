//! **Root witness.** An `exists` holds wherever its variables can be given values that make its
//! body true. Those values need not be terms: they are roots of polynomials, or lie between two.
//!
//! An earlier clause says that the body holds under some conditions. The hypotheses confine the
//! other variables to a cell. Its further levels are for the quantifier's variables: their bounds
//! exist and keep their order, so above each point of the lower cell there is one of the whole
//! cell. The conditions hold at the sample and are invariant, so they hold there too.

use super::{Context, Level, Region, Theorems};
use crate::checker::algebra::{Sign, Var};
use crate::checker::fault::{Checked, invalid, require};
use crate::checker::logic::{Comparison, Hypothesis};
use crate::checker::rules::factors::{Factors, Subject};

/// The hypotheses must speak of no variable that depends on the `chosen` ones.
pub fn check(
    theorems: Theorems,
    [confined, chosen]: [&[Level]; 2],
    conditions: &[Hypothesis],
    cx: Context,
) -> Checked<()> {
    let mut region = Region::new(theorems, cx);
    region.add_levels(confined, true)?;
    region.add_levels(chosen, false)?;
    let order = Vec::from_iter(confined.iter().chain(chosen).map(|level| level.var));
    for &condition in conditions {
        let outcome = region.invariant_outcome(condition.atom, &order)?;
        require(condition.holds(outcome), "a condition is false at the sample")?;
    }
    Ok(())
}

impl Region<'_> {
    /// How the comparison comes out throughout the cell, whose variables have this order.
    fn invariant_outcome(&mut self, atom: Comparison, order: &[Var]) -> Checked<Option<Sign>> {
        let poly = &self.cx.logic[atom.poly];
        let has_levels = poly.degrees().keys().all(|var| order.contains(var));
        require(has_levels, "a condition has a variable with no level")?;
        let Some(root) = atom.root else {
            require(self.stays_zero(poly).is_some(), "a condition may change over the cell")?;
            return self.sample.sign(poly).map(Some);
        };
        // On the cell below, the factors' roots keep their order. The cell is connected, and no
        // factor changes its sign on it, so it keeps its place among them.
        let last = order.iter().rfind(|&&var| poly.degree(var) > 0);
        require(last == Some(&root.var), "a root is not in its polynomial's last variable")?;
        let Some(Factors::Product(powers)) = self.cx.claims.get(Subject::Poly(atom.poly)) else {
            return invalid("a condition's polynomial is claimed to be zero");
        };
        for &(factor, _) in &powers {
            let mut is_steady = self.stays_zero(&self.cx.logic[factor]).is_some();
            if self.cx.logic[factor].degree(root.var) > 0 {
                is_steady &= self.is_delineable(factor, root.var)?;
                for &(other, _) in &powers {
                    is_steady &= self.cx.logic[other].degree(root.var) == 0
                        || self.keep_order(factor, other, root.var)?;
                }
            }
            require(is_steady, "a root of a condition is not shown to keep its index")?;
        }
        let stack = self.stack(atom.poly, root.var)?;
        let region = self.sample.region(&self.values[&root.var], &stack.roots)?;
        Ok((root.index < stack.roots.len()).then(|| region.cmp(&(2 * root.index + 1))))
    }
}
