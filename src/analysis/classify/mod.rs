//! The complete root classification, pruned by the solver to what parameters realise.

#[cfg(test)]
mod tests;
mod witness;

use std::collections::{BTreeMap, BTreeSet};

use witness::Witness;

use super::query::find_point;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::crc::{Branch, SignSet, Span, Tree, condense};
use crate::real::{Constraint, Sample};
use crate::theory::Context;

pub struct Classification {
    /// Its nodes are the polynomials that conditions refer to.
    pub tree: Tree,
    /// By number of roots, then by multiplicities.
    pub classes: Vec<Class>,
}

pub struct Class {
    /// Ascending.
    pub multiplicities: Vec<u32>,
    /// Under the initial conditions, the polynomial is in this class exactly if one chain holds.
    pub chains: Vec<Vec<Link>>,
    /// Parameters with this class. Only pruning finds them.
    pub witness: Option<Sample>,
}

/// Says that a node of the tree has one of these sign lists.
pub struct Link {
    pub node: usize,
    pub lists: Vec<Vec<SignSet>>,
}

/// The leaves of one class.
#[derive(Default)]
struct Leaves {
    /// By last node: each node on the way there, with its sign lists.
    chains: BTreeMap<usize, BTreeMap<usize, BTreeSet<Vec<Sign>>>>,
    witness: Option<Witness>,
}

pub struct Task<'a> {
    /// Not zero.
    pub poly: &'a Poly,
    pub var: Var,
    pub span: &'a Span,
    pub prune: bool,
    /// Told the share of the tree that is done, from 0 to 1.
    pub progress: &'a dyn Fn(f64),
}

pub fn classify(task: &Task, budget: &Budget) -> Limited<Classification> {
    let cx = &mut Context::default();
    let mut tree = Tree::new(task.poly, task.var, task.span, budget)?;
    let mut found = BTreeMap::<_, Leaves>::new();
    // Each branch with a point of its parent, and its share of the tree.
    let mut pending = vec![(tree.root(budget)?, Sample::default(), 1.0)];
    let mut done = 0.0;
    while let Some((branch, mut point, share)) = pending.pop() {
        (task.progress)(done);
        if task.prune {
            let Some(inside) = realise(&tree.constraints(&branch), point, cx, budget)? else {
                done += share;
                continue;
            };
            point = inside;
        }
        let parts = tree.split(&branch, budget)?;
        if parts.is_none() {
            let class = tree.class(&branch);
            let leaves = found.entry((class.len(), class)).or_default();
            leaves.add(&branch);
            if task.prune {
                let witness = Witness::new(point.clone(), tree.constraints(&branch), budget)?;
                leaves.witness = Some(witness.or_simpler(leaves.witness.take()));
            }
        }
        let parts = parts.unwrap_or_default();
        done += if parts.is_empty() { share } else { 0.0 };
        let share = share / parts.len() as f64;
        pending.extend(parts.into_iter().map(|part| (part, point.clone(), share)));
    }
    let mut classes = Vec::new();
    for ((_, multiplicities), leaves) in found {
        let mut chains = Vec::new();
        for chain in leaves.chains.values() {
            let link = |(&node, lists)| Ok(Link { node, lists: condense(lists, budget)? });
            chains.push(chain.iter().map(link).collect::<Limited<_>>()?);
        }
        let witness = leaves.witness.map(|w| w.made_rational(task, &multiplicities, cx, budget));
        classes.push(Class { multiplicities, chains, witness: witness.transpose()? });
    }
    Ok(Classification { tree, classes })
}

/// A point that meets the constraints: the guess, if it does.
fn realise(
    constraints: &[Constraint],
    guess: Sample,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Option<Sample>> {
    for constraint in constraints {
        if !constraint.holds_at(&guess, budget)? {
            return find_point(
                constraints.iter().map(|c| vec![Decided::When(c.clone())]),
                cx,
                budget,
            );
        }
    }
    Ok(Some(guess))
}

impl Leaves {
    /// All lists of one link give the same counts of roots, so any choice of one list for each
    /// link of a chain gives the class.
    fn add(&mut self, leaf: &Branch) {
        let chain = self.chains.entry(leaf.lists[leaf.lists.len() - 1].0).or_default();
        for (node, list) in &leaf.lists {
            chain.entry(*node).or_default().insert(list.clone());
        }
    }
}

impl Classification {
    /// A link as a disjunction of conjunctions, without what holds for all parameters.
    pub fn cases(&self, link: &Link) -> Vec<Vec<(&Poly, Relation)>> {
        let discriminants = &self.tree.nodes[link.node].sequence.discriminants;
        let case = |list: &Vec<SignSet>| {
            let entries = discriminants.iter().zip(list).filter(|(d, _)| !d.is_constant());
            entries.filter_map(|(d, signs)| Some((d, signs.relation().satisfied()?))).collect()
        };
        link.lists.iter().map(case).collect()
    }
}
