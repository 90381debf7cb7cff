//! Contracting a box by many constraints, with the reasons for a failure.

use rustc_hash::FxHashMap;

use super::Ranges;
use crate::budget::{Budget, Limited};
use crate::poly::Var;
use crate::real::Constraint;
use crate::sort::StableSort;

/// Contracts a box by some constraints until little changes, and records who narrowed what.
pub struct Propagation<'a> {
    constraints: &'a [Constraint],
    variables: Vec<Vec<Var>>,
    occurrences: FxHashMap<Var, Vec<usize>>,
}

/// The constraints that have narrowed something, by their places, each with what it narrowed.
pub type History = Vec<(usize, Vec<Var>)>;

impl<'a> Propagation<'a> {
    /// How often a constraint is visited, on average, before propagation is cut off.
    const VISITS: usize = 8;

    pub fn new(constraints: &'a [Constraint]) -> Self {
        let variables: Vec<_> =
            constraints.iter().map(|constraint| constraint.poly.variables()).collect();
        let mut occurrences: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (place, vars) in variables.iter().enumerate() {
            vars.iter().for_each(|&var| occurrences.entry(var).or_default().push(place));
        }
        Propagation { constraints, variables, occurrences }
    }

    pub fn variables(&self) -> Vec<Var> {
        let mut all: Vec<_> = self.occurrences.keys().copied().collect();
        all.sort_unstable();
        all
    }

    /// Returns the place of a constraint that holds nowhere in the box, if it comes to one.
    pub fn run(
        &self,
        ranges: &mut Ranges,
        history: &mut History,
        budget: &Budget,
    ) -> Limited<Option<usize>> {
        let mut order: Vec<_> = (0..self.constraints.len()).collect();
        order.stable_sort_by_key(|&place| {
            (self.variables[place].len(), self.constraints[place].poly.terms().len())
        });
        let (mut queue, mut queued) =
            (std::collections::VecDeque::from(order), vec![true; self.constraints.len()]);
        for _ in 0..Self::VISITS * self.constraints.len() {
            let Some(place) = queue.pop_front() else { break };
            queued[place] = false;
            let Some(narrowed) = ranges.contract(&self.constraints[place], budget)? else {
                return Ok(Some(place));
            };
            for &other in narrowed.iter().flat_map(|var| &self.occurrences[var]) {
                if !std::mem::replace(&mut queued[other], true) {
                    queue.push_back(other);
                }
            }
            history.extend((!narrowed.is_empty()).then_some((place, narrowed)));
        }
        Ok(None)
    }

    /// The places of the constraints that a failure at `failed` rests on.
    pub fn reasons(&self, failed: usize, history: &History) -> Vec<usize> {
        let mut relevant: rustc_hash::FxHashSet<_> =
            self.variables[failed].iter().copied().collect();
        let mut reasons = vec![failed];
        for (place, narrowed) in history.iter().rev() {
            if narrowed.iter().any(|var| relevant.contains(var)) {
                relevant.extend(&self.variables[*place]);
                reasons.push(*place);
            }
        }
        reasons
    }
}
