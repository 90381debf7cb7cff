//! The premise of a Root witness: conditions that give a quantifier's body, and the lemmas that show
//! it. Each step puts others in the place of a condition, until the rule can choose the variables.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::board::{Block, Board};
use super::{Ranks, denial};
use crate::budget::{Budget, Limited};
use crate::number::Relation;
use crate::poly::{Poly, Var};
use crate::proof::{Literal, Product, Proof, Solved, StepId, Why, Witness};
use crate::real::cell::{self, Condition, Covering};
use crate::real::{Constraint, Sample, lifting_order};
use crate::settings::{Projection, VarOrder};
use crate::sort::StableSort;
use crate::theory::Context;

pub struct Premise<'a> {
    /// All true at the sample.
    pub conditions: Vec<Condition>,
    pub sample: &'a Sample,
    pub budget: &'a Budget,
    /// Each with the gate that says that its variable is not that root, though there is one.
    solved: Vec<(Solved, Literal)>,
    /// Where the conditions hold and those gates do not, they give the body by unit propagation.
    reasons: Vec<StepId>,
    board: &'a Board,
    proof: &'a Proof,
    ranks: &'a Ranks,
    cx: &'a mut Context,
}

pub fn product(coefficient: i32, powers: &[(&Poly, u32)]) -> Product {
    let powers = powers.iter().map(|&(poly, power)| (Arc::new(poly.clone()), power));
    Product { coefficient: coefficient.into(), powers: powers.collect() }
}

impl<'a> Premise<'a> {
    pub fn new(
        sample: &'a Sample,
        reasons: Vec<StepId>,
        board: &'a Board,
        ranks: &'a Ranks,
        cx: &'a mut Context,
        budget: &'a Budget,
    ) -> Self {
        cx.cells.collect();
        let (conditions, solved, proof) = (Vec::new(), Vec::new(), board.tracer().proof);
        Premise { conditions, sample, budget, solved, reasons, board, proof, ranks, cx }
    }

    pub fn add_reasons(&mut self, reasons: impl IntoIterator<Item = StepId>) {
        self.reasons.extend(reasons);
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.conditions.iter().any(|condition| condition.poly.contains(var))
    }

    pub fn take(&mut self, var: Var) -> Vec<Condition> {
        self.conditions.extract_if(.., |condition| condition.poly.contains(var)).collect()
    }

    /// Adds conditions on the factors that imply this one, which holds at the sample.
    pub fn require(&mut self, condition: Condition) -> Limited<()> {
        self.budget.spend(30 + 10 * condition.poly.terms().len() + 2 * self.conditions.len())?;
        let Some(whole) = condition.as_constraint() else {
            self.conditions.extend((!self.conditions.contains(&condition)).then_some(condition));
            return Ok(());
        };
        let store = &mut self.cx.cells.store;
        let factors = whole.clone().by_factors(self.sample, store, self.budget)?;
        if factors != [whole.clone()] {
            self.lemma(&factors, &whole, Why::Valid);
        }
        factors.into_iter().for_each(|factor| self.merge(factor));
        Ok(())
    }

    /// Keeps one condition on the sign of each polynomial.
    fn merge(&mut self, new: Constraint) {
        let is_same = |known: &Condition| known.root.is_none() && known.poly == new.poly;
        let Some(at) = self.conditions.iter().position(is_same) else {
            return self.conditions.push(new.into());
        };
        let relations = [self.conditions[at].relation, new.relation];
        let both = Relation::allowing(|sign| relations.iter().all(|relation| relation.holds(sign)));
        let both = both.expect("the sample's sign meets both, and no relation allows all");
        let with = |relation| Constraint { relation, ..new.clone() };
        for weaker in relations.into_iter().filter(|&relation| relation != both) {
            let sum = [1, -1].map(|sign| product(sign, &[(&new.poly, 1)]));
            self.lemma(&[with(both)], &with(weaker), Why::Identity(sum.into()));
        }
        self.conditions[at].relation = both;
    }

    fn lemma(&mut self, given: &[Constraint], conclusion: &Constraint, why: Why) {
        let denied = given.iter().map(|constraint| !self.proof.constraint(constraint));
        self.reasons.push(self.proof.state(denied.chain([self.proof.constraint(conclusion)]), why));
    }

    fn require_all(&mut self, all: &[(&Poly, Relation)]) -> Limited<Vec<Constraint>> {
        let open = all.iter().filter_map(|&(poly, r)| Constraint::new(poly.clone(), r).satisfied());
        let open = Vec::from_iter(open);
        open.iter().try_for_each(|constraint| self.require(constraint.clone().into()))?;
        Ok(open)
    }

    /// Concludes a constraint by an identity, from some that the reasons give and some new ones.
    pub fn derive(
        &mut self,
        conclusion: &Constraint,
        known: &[&Constraint],
        new: &[(&Poly, Relation)],
        sum: Vec<Product>,
    ) -> Limited<()> {
        let mut given = self.require_all(new)?;
        given.extend(known.iter().copied().cloned());
        self.lemma(&given, conclusion, Why::Identity(sum));
        Ok(())
    }

    /// Requires the remainder by an equation in the place of a constraint: `aᵏ·p = q·e + r`.
    pub fn reduce(
        &mut self,
        constraint: &Constraint,
        equation: &Constraint,
        var: Var,
    ) -> Limited<()> {
        let (budget, p, e) = (self.budget, &*constraint.poly, &*equation.poly);
        let (a, k) = (e.leading_coefficient(var), p.degree(var) + 1 - e.degree(var));
        let r = p.pseudo_remainder(e, var, budget)?;
        let q = (a.pow(k, budget)?.mul(p, budget)? - &r).div(e, budget)?;
        let (sign, relation) = (self.sample.sign(&a, budget)?, constraint.relation);
        debug_assert!(!sign.is_zero());
        let new = match k % 2 == 0 || relation == relation.flipped() {
            true => [(&a, Relation::Ne), (&r, relation)],
            false if Relation::Gt.holds(sign) => [(&a, Relation::Gt), (&r, relation)],
            false => [(&a, Relation::Lt), (&r, relation.flipped())],
        };
        let sum = vec![
            product(1, &[(&a, k), (p, 1)]),
            product(-1, &[(&q, 1), (e, 1)]),
            product(-1, &[(&r, 1)]),
        ];
        self.derive(constraint, &[equation], &new, sum)
    }

    /// Lets the rule solve for a variable. The guards are required, and the reasons give the facts.
    pub fn solve(
        &mut self,
        solved: Solved,
        guards: &[(&Poly, Relation)],
        facts: &[&Constraint],
    ) -> Limited<()> {
        let (guards, proof) = (self.require_all(guards)?, self.proof);
        let facts = Vec::from_iter(facts.iter().map(|fact| proof.constraint(fact)));
        let is_root = self.board.and(facts.clone());
        self.add_reasons(facts.iter().map(|&fact| proof.state([!is_root, fact], Why::Definition)));
        let inputs = guards.iter().map(|guard| proof.constraint(guard)).chain([!is_root]);
        let gate = self.board.and(inputs.clone().collect());
        self.reasons.push(proof.state(inputs.map(|input| !input).chain([gate]), Why::Definition));
        self.solved.push((solved, gate));
        Ok(())
    }

    /// Takes out a variable of which the reasons give these facts, an equation first. It must rank
    /// highest, and the facts must leave it one value.
    pub fn eliminate_defined(&mut self, var: Var, facts: &[Constraint]) -> Limited<()> {
        for condition in self.take(var) {
            let denied = match condition.as_constraint() {
                Some(constraint) if facts.contains(&constraint) => continue,
                Some(constraint) if facts[0].poly.degree(var) == 1 => {
                    self.reduce(&constraint, &facts[0], var)?;
                    continue;
                }
                Some(constraint) => constraint.negated().into(),
                None => condition.clone(),
            };
            let premises = facts.iter().cloned().map(Condition::from).chain([denied]).collect();
            let covering = Covering { var, premises, neighbours: Vec::new() };
            let mut below = self.sample.clone();
            below.unset(var);
            let rank = |var| self.ranks[&var];
            let options = options(&below, &rank);
            let built =
                cell::enclose_recording(&covering, options, &mut self.cx.cells, self.budget)?;
            let given = built.conditions.iter().chain(&covering.premises[..facts.len()]);
            let clause = given.map(|given| denial(given, self.proof));
            let why = Why::Cell(built.record.expect("it was asked for"));
            self.reasons
                .push(self.proof.state(clause.chain([!denial(&condition, self.proof)]), why));
            built.conditions.into_iter().try_for_each(|condition| self.require(condition))?;
        }
        Ok(())
    }

    /// The witness for a block, with these further literals in its premise, and the conditions on the
    /// other variables under which it exists.
    pub fn witness(self, block: &Block, rest: Vec<Literal>) -> Limited<(Witness, Vec<Condition>)> {
        let Premise { conditions, solved, reasons, sample, proof, ranks, cx, budget, .. } = self;
        let (solved, gates): (Vec<_>, Vec<_>) = solved.into_iter().unzip();
        let denied = conditions.iter().map(|condition| denial(condition, proof));
        let clause = denied.chain(gates).chain(rest);
        let premise = proof.resolve(clause, reasons.into_iter().rev().map(Some));

        let is_own = |c: &Condition| block.bound.iter().any(|&var| c.poly.contains(var));
        let (hard, mut cell): (Vec<_>, Vec<_>) = conditions.into_iter().partition(is_own);
        let mut order = block.bound.clone();
        order.stable_sort_by_key(|var| ranks[var]);
        if hard.iter().all(|condition| condition.root.is_none()) {
            order = lifting_order(hard.iter().map(|condition| &*condition.poly), VarOrder::Brown);
            order.retain(|var| block.bound.contains(var));
        }
        let rank = |var| match order.iter().position(|&own| own == var) {
            Some(index) => (ranks.len() + 1 + index) as u32,
            None => ranks[&var],
        };
        let built =
            cell::implicant_recording(&hard, options(sample, &rank), &mut cx.cells, budget)?;
        cell.extend(built.conditions.into_iter().filter(|condition| !is_own(condition)));
        let mut seen = FxHashSet::default();
        cell.retain(|condition| seen.insert(condition.clone()));
        let record = *built.record.expect("it was asked for");
        let confined = record.levels.partition_point(|level| !block.bound.contains(&level.var));
        Ok((Witness { quantifier: block.name, premise, solved, cell: record, confined }, cell))
    }
}

fn options<'a>(sample: &'a Sample, rank: &'a dyn Fn(Var) -> u32) -> cell::Options<'a> {
    cell::Options { sample, rank, projection: Projection::Brown, linear_from_degree: u32::MAX }
}
