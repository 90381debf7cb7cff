//! Depth-first search over test candidates and the cases that they leave, with backjumping.
//!
//! Only the constraints in a node's conflict so far contribute candidates. Once all of theirs have
//! failed by these constraints alone, they are infeasible whatever the others say.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::choice;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::vs::{Candidate, Cases, candidates, vanishing};
use crate::real::{Constraint, RealSet, Sample};
use crate::theory::{Backend, Context, Verdict};

#[derive(Clone)]
enum Claim {
    Atom(Constraint),
    /// Two cases or more, or none.
    Cases(Arc<Cases>),
}

struct Fact {
    claim: Claim,
    /// The place of the parent's fact that it comes from. A guard has none.
    source: Option<usize>,
    /// Whether it holds in every branch of the parent.
    is_inherited: bool,
}

enum Branch {
    /// One case of the fact in this place.
    Case(usize, Vec<Constraint>),
    Test(Var, Box<Candidate>),
}

struct Node {
    facts: Vec<Fact>,
    /// The last one is being searched.
    branches: Vec<Branch>,
    /// The variable for which the facts in the conflict still have to give candidates.
    open: Option<Var>,
    asked: BTreeSet<usize>,
    conflict: BTreeSet<usize>,
}

pub struct Search {
    path: Vec<Node>,
    /// The facts of a child that is yet to be looked at.
    entering: Option<Vec<Fact>>,
}

fn fresh(atoms: &[Constraint], source: Option<usize>) -> impl Iterator<Item = Fact> {
    atoms.iter().map(move |atom| Fact {
        claim: Claim::Atom(atom.clone()),
        source,
        is_inherited: false,
    })
}

fn atoms(facts: &[Fact]) -> impl Iterator<Item = (usize, &Constraint)> {
    facts.iter().enumerate().filter_map(|(at, fact)| match &fact.claim {
        Claim::Atom(atom) => Some((at, atom)),
        Claim::Cases(_) => None,
    })
}

impl Search {
    pub fn new(constraints: &[Constraint]) -> Search {
        Search { path: Vec::new(), entering: Some(fresh(constraints, None).collect()) }
    }

    /// After `Err` the next call goes on. After a verdict the search is over.
    pub fn run(
        &mut self,
        rest: &mut dyn Backend,
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Verdict<usize>> {
        loop {
            let (facts, conflict) = if let Some(facts) = &self.entering {
                let conflict = match Node::plan(facts, cx, budget)? {
                    Some(node) => {
                        self.path
                            .push(Node { facts: self.entering.take().unwrap_or_default(), ..node });
                        continue;
                    }
                    None if self.path.is_empty() => return Ok(Verdict::NotMine),
                    None => match hand_on(facts, rest, cx, budget)? {
                        Verdict::Sat(sample) => {
                            return self.extend(sample, budget).map(Verdict::Sat);
                        }
                        Verdict::Infeasible(subset) => subset.into_iter().collect(),
                        _ => return Ok(Verdict::NotMine),
                    },
                };
                (self.entering.take().unwrap_or_default(), conflict)
            } else {
                let node = self.path.last_mut().expect("the search is not over");
                self.entering = node.next_child(cx, budget)?;
                let Some(failed) = self.path.pop_if(|_| self.entering.is_none()) else { continue };
                (failed.facts, failed.conflict)
            };
            match self.path.last_mut() {
                Some(parent) => parent.learn(conflict.iter().map(|&at| &facts[at])),
                None => return Ok(Verdict::Infeasible(conflict.into_iter().collect())),
            }
        }
    }

    /// Gives the eliminated variables values, the last one first. That each candidate on the path
    /// works shows that there is one.
    fn extend(&self, mut sample: Sample, budget: &Budget) -> Limited<Sample> {
        for node in self.path.iter().rev() {
            if let Some(&Branch::Test(var, _)) = node.branches.last() {
                let on_line =
                    atoms(&node.facts).map(|atom| atom.1).filter(|c| c.poly.contains(var));
                let value = RealSet::satisfying(on_line, var, &sample, budget)?.simplest(budget)?;
                sample.set(var, value.expect("the candidate is a solution"));
            }
        }
        Ok(sample)
    }
}

fn hand_on(
    facts: &[Fact],
    rest: &mut dyn Backend,
    cx: &mut Context,
    budget: &Budget,
) -> Limited<Verdict<usize>> {
    if facts.is_empty() {
        return Ok(Verdict::Sat(Sample::default()));
    }
    rest.solve(&Vec::from_iter(atoms(facts).map(|atom| atom.1.clone())), cx, budget)
}

impl Node {
    /// A node for these facts, but without them. `None` if they are atoms with nothing to eliminate.
    fn plan(facts: &[Fact], cx: &mut Context, budget: &Budget) -> Limited<Option<Node>> {
        budget.spend(
            50 + atoms(facts).map(|atom| 15 + 3 * atom.1.poly.terms().len()).sum::<usize>(),
        )?;
        let node = |branches, open, conflict: &[usize]| {
            let (asked, conflict) = (BTreeSet::new(), conflict.iter().copied().collect());
            Ok(Some(Node { facts: Vec::new(), branches, open, asked, conflict }))
        };
        if let Some(pair) = choice::clash(atoms(facts)) {
            return node(Vec::new(), None, &pair);
        }
        let disjunctions = facts.iter().enumerate().filter_map(|(at, fact)| match &fact.claim {
            Claim::Atom(_) => None,
            Claim::Cases(cases) => Some((at, cases)),
        });
        if let Some((at, cases)) = disjunctions.min_by_key(|entry| entry.1.len()) {
            let branches = cases.iter().rev().map(|case| Branch::Case(at, case.clone()));
            return node(branches.collect(), None, &[at]);
        }
        let atoms = Vec::from_iter(atoms(facts).map(|atom| atom.1));
        match choice::variable(&atoms, &mut cx.store, budget)? {
            None => Ok(None),
            Some((var, None)) => {
                node(vec![Branch::Test(var, Box::new(Candidate::MINUS_INFINITY))], Some(var), &[])
            }
            Some((var, Some(at))) => {
                let roots = candidates(atoms[at], var, &mut cx.store, budget)?.into_iter();
                let identically =
                    vanishing(&atoms[at].poly, var).map(|zero| Branch::Case(at, zero));
                let tests = roots.map(|root| Branch::Test(var, Box::new(root)));
                node(identically.into_iter().chain(tests).collect(), None, &[at])
            }
        }
    }

    /// The facts of the next branch, or `None` if all have failed.
    fn next_child(&mut self, cx: &mut Context, budget: &Budget) -> Limited<Option<Vec<Fact>>> {
        while self.branches.is_empty()
            && let Some(var) = self.open
            && let Some(&at) = self.conflict.difference(&self.asked).next()
        {
            if let Claim::Atom(atom) = &self.facts[at].claim {
                let found = candidates(atom, var, &mut cx.store, budget)?.into_iter();
                self.branches.extend(found.map(|candidate| Branch::Test(var, Box::new(candidate))));
            }
            self.asked.insert(at);
        }
        let Some(branch) = self.branches.last() else { return Ok(None) };
        let mut child = Vec::new();
        for (at, Fact { claim, .. }) in self.facts.iter().enumerate() {
            budget.spend(10)?;
            let source = Some(at);
            match (branch, claim) {
                (Branch::Case(split, case), _) if *split == at => child.extend(fresh(case, source)),
                (Branch::Test(var, candidate), Claim::Atom(atom)) if atom.poly.contains(*var) => {
                    let cases = candidate.substitute(atom, *var, budget)?;
                    if let [case] = &cases[..] {
                        child.extend(fresh(case, source));
                        continue;
                    }
                    let is_false = cases.is_empty();
                    let fact =
                        Fact { claim: Claim::Cases(Arc::new(cases)), source, is_inherited: false };
                    if is_false {
                        return Ok(Some(vec![fact]));
                    }
                    child.push(fact);
                }
                _ => child.push(Fact { claim: claim.clone(), source, is_inherited: true }),
            }
        }
        if let Branch::Test(_, candidate) = branch {
            child.extend(fresh(&candidate.guard, None));
        }
        Ok(Some(child))
    }

    /// Takes in the conflict of the last branch. One that every branch has ends them all.
    fn learn<'a>(&mut self, conflict: impl Iterator<Item = &'a Fact> + Clone) {
        self.branches.pop();
        if conflict.clone().all(|fact| fact.is_inherited) {
            (self.branches, self.open, self.conflict) = (Vec::new(), None, BTreeSet::new());
        }
        self.conflict.extend(conflict.filter_map(|fact| fact.source));
    }
}
