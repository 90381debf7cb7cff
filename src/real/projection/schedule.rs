//! The steps that a projection still has to take, cheapest first.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Bound::{Excluded, Unbounded};

use rustc_hash::FxHashMap;

use crate::poly::{Poly, PolyId, Var};
use crate::settings::ProjectionOrder;

/// One part of an operator, applied to members of one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step {
    Coefficients(PolyId),
    Single(PolyId),
    /// The first joined its level after the second.
    Pair(PolyId, PolyId),
    Points(PolyId),
}

impl Step {
    /// Its polynomials in ascending order; a single one twice.
    pub fn operands(self) -> [PolyId; 2] {
        match self {
            Step::Coefficients(p) | Step::Single(p) | Step::Points(p) => [p, p],
            Step::Pair(p, q) => [p.min(q), p.max(q)],
        }
    }

    /// The same for a pair in either order.
    pub fn unordered(self) -> Step {
        let [p, q] = self.operands();
        if p == q { self } else { Step::Pair(p, q) }
    }
}

#[derive(Clone, Copy)]
struct Shape {
    level: usize,
    arrival: usize,
    degree: u64,
    /// The largest total degree of a coefficient.
    coefficient_degree: u64,
}

impl Shape {
    fn key(self) -> (u64, usize) {
        (self.degree + self.coefficient_degree, self.arrival)
    }
}

/// Pairs are quadratic in number, so only the next one of each polynomial waits in the queue.
pub struct Schedule {
    order: ProjectionOrder,
    shapes: FxHashMap<PolyId, Shape>,
    partners: Vec<BTreeMap<(u64, usize), PolyId>>,
    /// By stage, then by a bound on the total degree of the result.
    queue: BinaryHeap<Reverse<(u8, u64, Step)>>,
}

impl Schedule {
    pub fn new(order: ProjectionOrder, levels: usize) -> Schedule {
        let partners = vec![BTreeMap::new(); levels];
        Schedule { order, shapes: FxHashMap::default(), partners, queue: BinaryHeap::new() }
    }

    /// Plans the steps of a new member, whose main variable is `var`.
    pub fn add(&mut self, id: PolyId, poly: &Poly, level: usize, var: Var, with_points: bool) {
        let others = poly.terms().iter().map(|term| term.0.total_degree() - term.0.degree(var));
        let shape = Shape {
            level,
            arrival: self.shapes.len(),
            degree: poly.degree(var).into(),
            coefficient_degree: others.max().unwrap_or(0).into(),
        };
        self.shapes.insert(id, shape);
        self.partners[level].insert(shape.key(), id);
        if let size @ 1.. = shape.coefficient_degree {
            self.queue.push(Reverse((0, size, Step::Coefficients(id))));
            let discriminant = (2 * shape.degree - 2).saturating_mul(size);
            self.queue.push(Reverse((0, discriminant, Step::Single(id))));
            self.queue.extend(with_points.then_some(Reverse((2, size, Step::Points(id)))));
        }
        self.plan_pair(id, None);
    }

    pub fn peek(&self) -> Option<Step> {
        self.queue.peek().map(|entry| entry.0.2)
    }

    pub fn pop(&mut self) {
        if let Some(Reverse((_, _, Step::Pair(p, q)))) = self.queue.pop() {
            self.plan_pair(p, Some(q));
        }
    }

    /// Queues `p` with the next of the members that were there before it.
    fn plan_pair(&mut self, p: PolyId, after: Option<PolyId>) {
        let mine = self.shapes[&p];
        let start = after.map_or(Unbounded, |q| Excluded(self.shapes[&q].key()));
        let stage = u8::from(self.order == ProjectionOrder::ResultantsLast);
        let earlier = self.partners[mine.level].range((start, Unbounded));
        let mut steps = earlier.filter(|(key, _)| key.1 < mine.arrival).map(|(_, &q)| {
            let theirs = self.shapes[&q];
            let size = (mine.degree * theirs.coefficient_degree)
                .saturating_add(theirs.degree * mine.coefficient_degree);
            (stage, size, Step::Pair(p, q))
        });
        // Two univariate polynomials project to constants.
        self.queue.extend(steps.find(|step| step.1 > 0).map(Reverse));
    }
}
