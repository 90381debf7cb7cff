//! E-matching: values for a quantifier's variables that make its triggers equal to ground terms
//! (Detlefs, Nelson and Saxe, "Simplify: a theorem prover for program checking").
//!
//! Two terms count as equal if their fingerprints are, or their values in the candidate model. An
//! argument that is linear in its one open variable is solved for that.

use rustc_hash::FxHashMap;

use super::ground::Quantifier;
use super::index::Index;
use super::model::Candidate;
use crate::budget::{Budget, Limited};
use crate::sort::StableSort;
use crate::term::{Op, Sort, Term, Terms};

/// A deeper term is no trigger, which bounds the recursion here.
const MAX_DEPTH: u32 = 8;
const MAX_TRIGGERS: usize = 6;

/// A set of a quantifier's variables. The highest bit is for all others that are bound.
type Variables = u64;
const FOREIGN: Variables = 1 << 63;

/// Values for some of the variables.
#[derive(Clone)]
pub struct Binding {
    pub values: Vec<Option<Term>>,
    /// The latest generation among the terms that it rests on.
    pub generation: u32,
    /// For equalities that only the model has, and for terms that are new.
    pub penalty: u32,
}

impl Binding {
    fn bound(&self) -> Variables {
        self.values.iter().rev().fold(0, |set, value| set << 1 | Variables::from(value.is_some()))
    }
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub variables: Variables,
    depth: u32,
}

/// That of each subterm of the body and of the patterns, in an order with arguments first.
pub fn shapes(terms: &Terms, quantifier: Term) -> (Vec<Term>, FxHashMap<Term, Shape>) {
    let args = &terms.node(quantifier).args;
    let roots =
        Vec::from_iter(terms.patterns(quantifier).iter().flatten().chain(&args[..1]).copied());
    let order = terms.subterms(&roots).order;
    let inner = order.iter().map(|&term| terms.node(term)).filter(|node| node.op == Op::Exists);
    let inner = inner.flat_map(|node| &node.args[1..]).map(|&var| (var, FOREIGN));
    let own = args[1..].iter().zip(0..).map(|(&var, at)| (var, 1 << at.min(63)));
    let leaves = inner.chain(own).map(|(var, variables)| (var, Shape { variables, depth: 0 }));
    let mut shapes = FxHashMap::from_iter(leaves);
    for &term in &order {
        let shape = terms.node(term).args.iter().fold(Shape::default(), |all, arg| Shape {
            variables: all.variables | shapes[arg].variables,
            depth: all.depth.max(if shapes[arg].variables == 0 {
                0
            } else {
                shapes[arg].depth + 1
            }),
        });
        shapes.entry(term).or_insert(shape);
    }
    (order, shapes)
}

struct Matcher<'a> {
    terms: &'a mut Terms,
    index: &'a mut Index,
    candidate: Option<&'a Candidate>,
    variables: Vec<Term>,
    shapes: FxHashMap<Term, Shape>,
    budget: &'a Budget,
}

/// Up to `limit` bindings for each trigger, the earliest generations first. A variable that is in no
/// application stays open.
pub fn matches(
    terms: &mut Terms,
    index: &mut Index,
    quantifier: &Quantifier,
    candidate: Option<&Candidate>,
    limit: usize,
    budget: &Budget,
) -> Limited<Vec<Binding>> {
    let (order, shapes) = shapes(terms, quantifier.term);
    budget.spend(20 * order.len())?;
    let variables = terms.node(quantifier.term).args[1..].to_vec();
    let values = vec![None; variables.len()];
    let mut matcher = Matcher { terms, index, candidate, variables, shapes, budget };
    let mut found = Vec::new();
    for trigger in matcher.triggers(quantifier.term, order) {
        let penalty = trigger.len() as u32 - 1;
        let mut bindings =
            vec![Binding { values: values.clone(), generation: quantifier.generation, penalty }];
        for pattern in trigger {
            let mut next = Vec::new();
            for binding in bindings {
                if next.len() < 4 * limit {
                    next.extend(matcher.applications(pattern, None, binding)?);
                }
            }
            next.stable_sort_by_key(|binding| binding.generation + binding.penalty);
            next.truncate(limit);
            bindings = next;
        }
        found.extend(bindings);
    }
    Ok(found)
}

impl Matcher<'_> {
    /// The script's patterns. Without any, each application starts a trigger, to which the smallest
    /// others are added until it has all the variables that it can.
    fn triggers(&self, quantifier: Term, mut patterns: Vec<Term>) -> Vec<Vec<Term>> {
        let is_pattern = |term: &Term| {
            let Shape { variables, depth } = self.shapes[term];
            let is_open = variables != 0 && variables & FOREIGN == 0;
            is_open && depth <= MAX_DEPTH && matches!(self.terms.node(*term).op, Op::Apply(_))
        };
        let mut triggers = self.terms.patterns(quantifier).to_vec();
        triggers.retain(|trigger| !trigger.is_empty() && trigger.iter().all(is_pattern));
        if !triggers.is_empty() {
            return triggers;
        }
        patterns.retain(is_pattern);
        patterns.stable_sort_by_key(|pattern| self.shapes[pattern].depth);
        let mut starts = patterns.clone();
        starts.stable_sort_by_key(|start| self.shapes[start].variables.count_zeros());
        for start in starts.into_iter().take(4 * MAX_TRIGGERS) {
            let (mut trigger, mut covered) = (vec![start], self.shapes[&start].variables);
            for &other in &patterns {
                let more = covered | self.shapes[&other].variables;
                trigger.extend((std::mem::replace(&mut covered, more) != more).then_some(other));
            }
            // A plain pattern binds a variable, so that a later one can be solved for another.
            trigger.stable_sort_by_key(|&pattern| (self.shapes[&pattern].depth, pattern));
            if !triggers.contains(&trigger) && triggers.len() < MAX_TRIGGERS {
                triggers.push(trigger);
            }
        }
        triggers
    }

    /// Matches a pattern with each ground application of its function, or with those that equal a term.
    fn applications(
        &mut self,
        pattern: Term,
        equal_to: Option<Term>,
        binding: Binding,
    ) -> Limited<Vec<Binding>> {
        let Op::Apply(function) = self.terms.node(pattern).op else { unreachable!("a pattern") };
        let mut found = Vec::new();
        for entry in self.index.applications(function).to_vec() {
            self.budget.spend(10)?;
            let Some(penalty) = equal_to.map_or(Some(0), |term| self.distance(entry.term, term))
            else {
                continue;
            };
            let (generation, penalty) =
                (binding.generation.max(entry.generation), binding.penalty + penalty);
            let binding = Binding { values: binding.values.clone(), generation, penalty };
            found.extend(self.arguments(pattern, entry.term, binding)?);
        }
        Ok(found)
    }

    fn arguments(
        &mut self,
        pattern: Term,
        ground: Term,
        binding: Binding,
    ) -> Limited<Vec<Binding>> {
        let [patterns, grounds] = [pattern, ground].map(|term| self.terms.node(term).args.clone());
        let mut pairs = Vec::from_iter(patterns.into_iter().zip(grounds));
        pairs.stable_sort_by_key(|pair| self.shapes[&pair.0].depth);
        self.pairs(&pairs, binding)
    }

    fn pairs(&mut self, pairs: &[(Term, Term)], binding: Binding) -> Limited<Vec<Binding>> {
        let mut bindings = vec![binding];
        for &(pattern, ground) in pairs {
            for binding in std::mem::take(&mut bindings) {
                bindings.extend(self.extend(pattern, ground, binding)?);
            }
        }
        Ok(bindings)
    }

    /// The penalty for taking two ground terms for equal, unless they are not.
    fn distance(&mut self, a: Term, b: Term) -> Option<u32> {
        let [a, b] = [a, b].map(|term| self.index.fingerprint(self.terms, term));
        if a == b { Some(0) } else { self.candidate?.are_equal(a, b).then_some(1) }
    }

    fn image(&mut self, pattern: Term, binding: &Binding) -> Term {
        if self.shapes[&pattern].variables == 0 {
            return pattern;
        }
        let pairs = self.variables.iter().zip(&binding.values);
        self.terms.substitute(pattern, pairs.filter_map(|(&var, value)| Some((var, (*value)?))))
    }

    fn extend(
        &mut self,
        pattern: Term,
        ground: Term,
        mut binding: Binding,
    ) -> Limited<Vec<Binding>> {
        self.budget.spend(40)?;
        let unbound = !binding.bound();
        let is_open = |term: &Term| self.shapes[term].variables & unbound != 0;
        let node = self.terms.node(pattern).clone();
        let (open, closed): (Vec<Term>, Vec<Term>) = node.args.iter().copied().partition(is_open);
        if !is_open(&pattern) {
            let image = self.image(pattern, &binding);
            let Some(penalty) = self.distance(image, ground) else { return Ok(Vec::new()) };
            binding.penalty += penalty;
            return Ok(vec![binding]);
        }
        let mut closed = Vec::from_iter(closed.into_iter().map(|arg| self.image(arg, &binding)));
        let terms = &mut *self.terms;
        let solved = match (&node.op, &open[..]) {
            (&Op::Variable(sort, _), _) => {
                let at = self.shapes[&pattern].variables.trailing_zeros() as usize;
                binding.values[at] = as_value(terms, ground, sort);
                return Ok(Vec::from_iter(
                    (sort == Sort::Bool || binding.values[at].is_some()).then_some(binding),
                ));
            }
            (Op::Apply(_), _) => return self.applications(pattern, Some(ground), binding),
            (Op::ToReal, _) if terms.node(ground).op == Op::ToReal => terms.node(ground).args[0],
            (Op::ToReal, _) => ground,
            (Op::Negate, _) => terms.apply(Op::Negate, &[ground]),
            (Op::Add, [_]) => {
                closed
                    .iter_mut()
                    .for_each(|summand| *summand = terms.apply(Op::Negate, &[*summand]));
                terms.apply(Op::Add, &[&[ground], &closed[..]].concat())
            }
            (Op::Mul, [_])
                if terms.sort(open[0]) == Sort::Real
                    && closed
                        .iter()
                        .all(|&factor| terms.as_number(factor).is_some_and(|n| !n.is_zero())) =>
            {
                closed.iter().fold(ground, |rest, &factor| terms.apply(Op::Div, &[rest, factor]))
            }
            _ => return self.literally(pattern, ground, binding),
        };
        binding.penalty += u32::from(node.op != Op::ToReal);
        self.extend(open[0], solved, binding)
    }

    /// Argument by argument. The last operand of a sum or product takes all that are left.
    fn literally(
        &mut self,
        pattern: Term,
        ground: Term,
        binding: Binding,
    ) -> Limited<Vec<Binding>> {
        let [pattern, mut ground] = [pattern, ground].map(|term| self.terms.node(term).clone());
        if pattern.op == ground.op
            && matches!(pattern.op, Op::Add | Op::Mul)
            && pattern.args.len() < ground.args.len()
        {
            let rest = Vec::from_iter(ground.args.drain(pattern.args.len() - 1..));
            ground.args.push(self.terms.apply(pattern.op.clone(), &rest));
        }
        if pattern.op != ground.op || pattern.args.len() != ground.args.len() {
            return Ok(Vec::new());
        }
        self.pairs(&Vec::from_iter(pattern.args.into_iter().zip(ground.args)), binding)
    }
}

/// The term as the value of a variable of this sort, if it can be one. A Boolean is left to be enumerated.
pub fn as_value(terms: &mut Terms, term: Term, sort: Sort) -> Option<Term> {
    match (terms.sort(term), sort) {
        (_, Sort::Bool) => None,
        (Sort::Int, Sort::Real) => Some(term),
        (Sort::Real, Sort::Int) => {
            let value = terms.as_number(term).filter(|value| value.is_integer())?.floor();
            Some(terms.integer(value))
        }
        (own, _) => (own == sort).then_some(term),
    }
}
