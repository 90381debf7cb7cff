//! The case distinction that ends in root classes.
//!
//! The paper tries all 3ⁿ sign lists. Here a branch fixes the sign of one factor of a discriminant
//! at a time, so lists that disagree about a shared factor never arise, and a caller that knows a
//! branch to be empty drops all that lies below it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Span;
use super::sequence::Sequence;
use super::sign_list::{Count, count_roots};
use crate::budget::{Budget, Limited};
use crate::number::{Relation, Sign};
use crate::poly::{Factorization, Poly, Var};
use crate::real::{Constraint, Sample};

/// A sign times powers of the tree's factors.
struct Product(Sign, Vec<(usize, u32)>);

/// The transformed polynomial, or a repeated part of another node.
pub struct Node {
    pub sequence: Sequence,
    pub parent: Option<usize>,
    products: Vec<Product>,
}

pub struct Tree {
    var: Var,
    /// Whether roots come in pairs ±r, as they do after the change of variable.
    paired: bool,
    /// Normalized. The first `assumed` ones are the initial conditions: they must not vanish.
    factors: Vec<Poly>,
    assumed: usize,
    pub nodes: Vec<Node>,
    /// By parent and its number of distinct complex roots.
    children: FxHashMap<(usize, usize), usize>,
}

#[derive(Clone, Default)]
pub struct Branch {
    /// By factor.
    signs: Vec<Option<Sign>>,
    /// Nodes, each the repeated part of the one before, with their sign lists so far.
    pub lists: Vec<(usize, Vec<Sign>)>,
    /// Of the finished lists.
    counts: Vec<Count>,
    /// The factor whose sign is needed next; none at a leaf.
    next: Option<usize>,
    /// The factor whose sign sets it apart from its siblings; none at the root.
    last: Option<usize>,
}

impl Tree {
    /// `poly` must not be zero.
    pub fn new(poly: &Poly, var: Var, span: &Span, budget: &Budget) -> Limited<Tree> {
        let poly = span.without_end_roots(poly.clone(), var, budget)?;
        let mut tree = Tree {
            var,
            paired: !span.is_line(),
            factors: Vec::new(),
            assumed: 0,
            nodes: Vec::new(),
            children: FxHashMap::default(),
        };
        for side in 0..2 {
            tree.product(&[span.guard(side, &poly, var, budget)?], budget)?;
        }
        tree.assumed = tree.factors.len();
        tree.add_node(span.transform(&poly, var, budget)?, None, budget)?;
        Ok(tree)
    }

    /// The classification holds where none of these vanishes.
    pub fn initial_conditions(&self) -> &[Poly] {
        &self.factors[..self.assumed]
    }

    /// A node's discriminants, in the factors that are known.
    pub fn factored(&self, node: usize) -> impl Iterator<Item = Factorization<&Poly>> {
        self.nodes[node].products.iter().map(|Product(sign, powers)| Factorization {
            sign: *sign,
            factors: powers
                .iter()
                .map(|&(factor, exponent)| (&self.factors[factor], exponent))
                .collect(),
        })
    }

    pub fn root(&mut self, budget: &Budget) -> Limited<Branch> {
        let start = Branch { lists: vec![(0, Vec::new())], ..Branch::default() };
        Ok(self.advance(start, budget)?.expect("signs that hold for all parameters are possible"))
    }

    /// The branches that together cover this one, or `None` at a leaf.
    pub fn split(&mut self, branch: &Branch, budget: &Budget) -> Limited<Option<Vec<Branch>>> {
        let Some(factor) = branch.next else { return Ok(None) };
        let mut parts = Vec::new();
        for sign in Sign::ALL {
            if !sign.is_zero() || factor >= self.assumed {
                let mut part = branch.clone();
                part.signs.resize(self.factors.len(), None);
                (part.signs[factor], part.last) = (Some(sign), Some(factor));
                parts.extend(self.advance(part, budget)?);
            }
        }
        Ok(Some(parts))
    }

    /// What the branch says about the parameters.
    pub fn constraints(&self, branch: &Branch) -> Vec<Constraint> {
        let signs = self.factors.iter().zip(&branch.signs);
        signs
            .filter_map(|(f, sign)| Some(Constraint::new(f.clone(), Relation::of_sign((*sign)?))))
            .map(|constraint| constraint.expect("a factor is not constant"))
            .collect()
    }

    /// Whether a point of the branch's parent lies in the branch.
    pub fn last_step_holds(
        &self,
        branch: &Branch,
        point: &Sample,
        budget: &Budget,
    ) -> Limited<bool> {
        let Some(factor) = branch.last else { return Ok(true) };
        Ok(branch.signs[factor] == Some(point.sign(&self.factors[factor], budget)?))
    }

    /// The multiplicities of the roots on the interval, ascending, at a leaf.
    pub fn class(&self, leaf: &Branch) -> Vec<u32> {
        let at_least =
            |i: usize| leaf.counts.get(i).map_or(0, |c| c.real as usize >> u8::from(self.paired));
        let exactly = |i: usize| std::iter::repeat_n(i as u32 + 1, at_least(i) - at_least(i + 1));
        (0..leaf.counts.len()).flat_map(exactly).collect()
    }

    /// Fills in signs until one is unknown. `None` if no polynomial has these sign lists.
    fn advance(&mut self, mut branch: Branch, budget: &Budget) -> Limited<Option<Branch>> {
        loop {
            budget.spend(20 + branch.signs.len())?;
            let known = |factor: usize| branch.signs.get(factor).copied().flatten();
            branch.next = (0..self.assumed).find(|&factor| known(factor).is_none());
            let (node, list) = branch.lists.last_mut().expect("the root has a list");
            for Product(sign, powers) in &self.nodes[*node].products[list.len()..] {
                if powers.iter().any(|&(factor, _)| known(factor) == Some(Sign::Zero)) {
                    list.push(Sign::Zero);
                } else if let Some(&(factor, _)) = powers.iter().find(|p| known(p.0).is_none()) {
                    branch.next = branch.next.or(Some(factor));
                    break;
                } else {
                    let signs = powers.iter().filter_map(|&(f, e)| Some(known(f)?.pow(e)));
                    list.push(signs.fold(*sign, |all, one| all * one));
                }
            }
            let Some(count) = count_roots(list) else { return Ok(None) };
            if branch.next.is_some() {
                return Ok(Some(branch));
            }
            if !self.is_possible(count, list.len(), branch.counts.last()) {
                return Ok(None);
            }
            branch.counts.push(count);
            if count.real == 0 || count.complex == list.len() {
                return Ok(Some(branch));
            }
            let child = self.child(*node, count.complex, budget)?;
            branch.lists.push((child, Vec::new()));
        }
    }

    /// An odd degree has a real root, and the roots of a repeated part are among those of its parent.
    fn is_possible(&self, count: Count, degree: usize, parent: Option<&Count>) -> bool {
        let nonreal = |count: &Count| count.complex as isize - count.real;
        count.real >= (degree % 2) as isize
            && (!self.paired || (count.real % 2 == 0 && count.complex.is_multiple_of(2)))
            && parent.is_none_or(|p| count.real <= p.real && nonreal(&count) <= nonreal(p))
    }

    fn child(&mut self, node: usize, distinct: usize, budget: &Budget) -> Limited<usize> {
        if !self.children.contains_key(&(node, distinct)) {
            let part = self.nodes[node].sequence.repeated_part(distinct, self.var, budget)?;
            self.add_node(part, Some(node), budget)?;
            self.children.insert((node, distinct), self.nodes.len() - 1);
        }
        Ok(self.children[&(node, distinct)])
    }

    fn add_node(&mut self, poly: Poly, parent: Option<usize>, budget: &Budget) -> Limited<()> {
        let build = if self.paired { Sequence::of_even } else { Sequence::new };
        let sequence = build(poly, self.var, budget)?;
        let products = sequence.discriminants.iter().map(|d| self.product(d, budget));
        let products = products.collect::<Limited<_>>()?;
        self.nodes.push(Node { sequence, parent, products });
        Ok(())
    }

    fn product(&mut self, parts: &[Poly], budget: &Budget) -> Limited<Product> {
        if parts.iter().any(Poly::is_zero) {
            return Ok(Product(Sign::Zero, Vec::new()));
        }
        let (mut sign, mut powers) = (Sign::Positive, BTreeMap::new());
        for part in parts {
            let Product(own_sign, own) = self.factorise(part.clone(), budget)?;
            sign = sign * own_sign;
            own.into_iter().for_each(|(factor, n)| *powers.entry(factor).or_default() += n);
        }
        Ok(Product(sign, powers.into_iter().collect()))
    }

    /// Neighbouring discriminants share large factors, which division finds at little cost.
    fn factorise(&mut self, mut poly: Poly, budget: &Budget) -> Limited<Product> {
        let mut powers = Vec::new();
        for (index, factor) in self.factors.iter().enumerate() {
            let mut exponent = 0;
            while !poly.is_constant()
                && let Some(quotient) = poly.exact_div(factor, budget)?
            {
                (poly, exponent) = (quotient, exponent + 1);
            }
            powers.extend((exponent > 0).then_some((index, exponent)));
        }
        if poly.is_constant() {
            return Ok(Product(poly.leading_sign(), powers));
        }
        let rest = poly.factor(budget)?;
        for (factor, exponent) in rest.factors {
            powers.push((self.factors.len(), exponent));
            self.factors.push(factor);
        }
        Ok(Product(rest.sign, powers))
    }
}
