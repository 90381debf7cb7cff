//! Picks witnesses that people can check by hand.

use super::Task;
use crate::analysis::query::find_point;
use crate::budget::{Budget, Limited};
use crate::number::{Decided, Rational, Relation};
use crate::poly::Var;
use crate::real::{Algebraic, Constraint, Sample};
use crate::theory::Context;

/// Roots that are tried, and the work for each.
const TRIES: usize = 6;
const TICKS: u64 = 2_000_000;

pub struct Witness {
    point: Sample,
    /// Of its leaf.
    constraints: Vec<Constraint>,
    /// The bits of the coordinates, or `usize::MAX` if one is irrational.
    size: usize,
}

impl Witness {
    pub fn new(
        mut point: Sample,
        constraints: Vec<Constraint>,
        budget: &Budget,
    ) -> Limited<Witness> {
        let mut size = 0usize;
        for (var, value) in point.clone().iter() {
            let value = value.simplified(budget)?;
            size = size.saturating_add(value.as_rational().map_or(usize::MAX, Rational::bits));
            point.set(var, value);
        }
        Ok(Witness { point, constraints, size })
    }

    pub fn or_simpler(self, other: Option<Witness>) -> Witness {
        other.filter(|other| other.size <= self.size).unwrap_or(self)
    }

    /// A multiple root puts the parameters on a discriminant, where the solver's points are seldom
    /// rational. Fixing that root at a rational number often makes them so.
    pub fn made_rational(
        self,
        task: &Task,
        class: &[u32],
        cx: &mut Context,
        budget: &Budget,
    ) -> Limited<Sample> {
        let multiplicity = class.last().copied().unwrap_or(0);
        let mut gaps = std::collections::VecDeque::from([task.span.0.clone()]);
        for _ in 0..if self.size == usize::MAX && multiplicity > 1 { TRIES } else { 0 } {
            let [low, high] = gaps.pop_front().expect("each gap leaves two");
            let root = Rational::simplest_between(low.as_ref(), high.as_ref());
            gaps.extend([[Some(root.clone()), high], [low, Some(root.clone())]]);
            let mut clauses: Vec<_> =
                self.constraints.iter().map(|c| vec![Decided::When(c.clone())]).collect();
            let mut derivative = task.poly.clone();
            for _ in 0..multiplicity {
                let at_root = |var: Var| (var == task.var).then_some(&root);
                let value = derivative.substitute_values(at_root, budget)?;
                clauses.push(vec![Constraint::new(value, Relation::Eq)]);
                derivative = derivative.derivative(task.var);
            }
            let search = || find_point(clauses, cx, budget);
            if let Some(Some(point)) = budget.attempt(TICKS, search)? {
                let found = Witness::new(point, Vec::new(), budget)?;
                if found.size < self.size {
                    return Ok(found.completed(task));
                }
            }
        }
        Ok(self.completed(task))
    }

    /// With a value for each parameter.
    fn completed(&self, task: &Task) -> Sample {
        let mut point = Sample::default();
        for var in task.poly.variables().into_iter().filter(|&var| var != task.var) {
            point.set(var, self.point.get(var).cloned().unwrap_or(Algebraic::ZERO));
        }
        point
    }
}
