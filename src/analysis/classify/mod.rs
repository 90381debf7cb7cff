//! The complete root classification, pruned by the solver to what parameters realise.

mod planted;
mod prune;
#[cfg(test)]
mod tests;
mod witness;

use std::collections::{BTreeMap, BTreeSet};

use prune::{Leaf, Pruner};
use witness::Witness;

use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Poly, Var};
use crate::real::Sample;
use crate::real::crc::{Branch, SignSet, Span, Tree, condense};

pub struct Classification {
    /// Its nodes are the polynomials that conditions refer to.
    pub tree: Tree,
    /// By number of roots, then by multiplicities.
    pub classes: Vec<Class>,
    /// The chains of sign lists that pruning has neither realised nor refuted. They stay in the conditions.
    pub open_cases: usize,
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
    let mut tree = Tree::new(task.poly, task.var, task.span, budget)?;
    let (mut pruner, mut found) = (Pruner::new(task), BTreeMap::<_, Leaves>::new());
    let mut open = BTreeSet::new();
    for Leaf { branch, points } in pruner.leaves(&mut tree, budget)? {
        let class = tree.class(&branch);
        let leaves = found.entry((class.len(), class)).or_default();
        leaves.add(&branch);
        open.extend((task.prune && points.is_empty()).then(|| branch.lists.clone()));
        let constraints = if points.is_empty() { Vec::new() } else { tree.constraints(&branch) };
        for point in points {
            let witness = Witness::new(point, constraints.clone(), budget)?;
            leaves.witness = Some(witness.or_simpler(leaves.witness.take()));
        }
    }
    let cx = &mut pruner.cx;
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
    Ok(Classification { tree, classes, open_cases: open.len() })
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
    /// A link as a disjunction of conjunctions, without what holds for all parameters. An entry is
    /// the place of a discriminant, and how it compares with zero.
    pub fn cases(&self, link: &Link) -> Vec<Vec<(usize, Relation)>> {
        let varies = Vec::from_iter(self.tree.factored(link.node).map(|d| !d.factors.is_empty()));
        let case = |list: &Vec<SignSet>| {
            let entries = list.iter().enumerate().filter(|&(at, _)| varies[at]);
            entries.filter_map(|(at, signs)| Some((at, signs.relation().satisfied()?))).collect()
        };
        link.lists.iter().map(case).collect()
    }
}
