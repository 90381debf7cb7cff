//! From a log to a certificate: the steps that the empty clause needs, each after its reasons.

use rustc_hash::FxHashSet;

use super::{Atom, Literal, Log, Proof, StepId, Why};
use crate::budget::{Budget, Halt};
use crate::poly::Var;
use crate::real::Constraint;
use crate::sort::StableSort;

/// Why there is no certificate.
#[derive(Debug, PartialEq, Eq)]
pub enum Gap {
    Interrupted,
    /// A step is missing or wrong, which is a fault of the solver.
    Underived,
    /// A term was too large to multiply out, so a free variable stood for it.
    Relaxed,
}

impl From<Halt> for Gap {
    fn from(_: Halt) -> Gap {
        Gap::Interrupted
    }
}

/// Logs the empty clause from some constraints, which the handle assumes. It may be told a
/// variable to eliminate.
pub type Refuter<'a> = &'a mut dyn FnMut(&Proof, &[Constraint], Option<Var>) -> Result<(), Gap>;

pub struct Certificate {
    pub(super) log: Log,
    pub(super) order: Vec<StepId>,
}

impl Certificate {
    /// The places of the check's formulas that it uses, ascending.
    pub fn formulas(&self) -> Vec<usize> {
        let whys = self.order.iter().map(|id| &self.log.steps[id.0 as usize].why);
        let used = whys.filter_map(|why| if let Why::Formula(at) = why { Some(*at) } else { None });
        std::collections::BTreeSet::from_iter(used).into_iter().collect()
    }
}

impl Proof {
    /// For a log that has the empty clause.
    pub fn certificate(self, refute: Refuter, budget: &Budget) -> Result<Certificate, Gap> {
        let root = self.log().find(&[]).ok_or(Gap::Underived)?;
        let (mut needed, mut pending) = (FxHashSet::from_iter([root]), vec![root]);
        while let Some(id) = pending.pop() {
            self.derive(id, refute)?;
            let mut log = self.log();
            budget.spend(log.keep_needed_reasons(id)?)?;
            pending.extend(log.reasons(id).iter().filter(|&&reason| needed.insert(reason)));
        }
        let log = std::mem::take(&mut *self.log());
        Ok(Certificate { order: log.in_order(needed), log })
    }

    /// Gives a lemma that has no rule yet its reasons.
    fn derive(&self, id: StepId, refute: Refuter) -> Result<(), Gap> {
        let mut log = self.log();
        let step = &log.steps[id.0 as usize];
        let (clause, var) = match step.why {
            Why::Valid => (step.clause.clone(), None),
            Why::Elimination(var) => (step.clause.clone(), Some(var)),
            _ => return Ok(()),
        };
        let denied = clause.iter().filter_map(|literal| match &log.atoms[literal.atom()] {
            Atom::Boolean(_) => None,
            Atom::Condition(atom) => {
                atom.as_constraint().map(|c| if literal.is_positive() { c.negated() } else { c })
            }
        });
        let denied = Vec::from_iter(denied);
        // Nothing that is known may be cited, since it could rest on this very lemma.
        log.known = Default::default();
        drop(log);
        let inner = self.assuming(clause.iter().map(|&literal| !literal));
        refute(&inner, &denied, var)?;
        let mut log = self.log();
        let found = log.find(&clause).ok_or(Gap::Underived)?;
        log.steps[id.0 as usize].why = Why::Resolution(vec![found]);
        Ok(())
    }
}

impl Log {
    pub(super) fn reasons(&self, id: StepId) -> &[StepId] {
        match &self.steps[id.0 as usize].why {
            Why::Resolution(reasons) => reasons,
            Why::Witness(witness) => std::slice::from_ref(&witness.premise),
            _ => &[],
        }
    }

    /// Puts the reasons in the order in which they propagate, and drops those that the conflict
    /// does not need. Returns its ticks.
    fn keep_needed_reasons(&mut self, id: StepId) -> Result<usize, Gap> {
        let clause = |id: StepId| &self.steps[id.0 as usize].clause;
        let Why::Resolution(reasons) = &self.steps[id.0 as usize].why else { return Ok(10) };
        let mut is_false = FxHashSet::from_iter(clause(id).iter().copied());
        let (mut waiting, mut fired, mut ticks) =
            (reasons.clone(), Vec::<(StepId, Literal)>::new(), 10);
        let conflict = 'propagation: loop {
            let before = fired.len();
            for reason in std::mem::take(&mut waiting) {
                ticks += 2 + clause(reason).len();
                let mut open = clause(reason).iter().filter(|literal| !is_false.contains(literal));
                match (open.next(), open.next()) {
                    (None, _) => break 'propagation reason,
                    (Some(&forced), None) => {
                        fired.extend(is_false.insert(!forced).then_some((reason, forced)))
                    }
                    _ => waiting.push(reason),
                }
            }
            if fired.len() == before {
                return Err(Gap::Underived);
            }
        };
        let mut is_used = FxHashSet::from_iter(clause(conflict).iter().copied());
        let mut kept = vec![conflict];
        for (reason, forced) in fired.into_iter().rev() {
            if is_used.contains(&!forced) {
                is_used.extend(clause(reason).iter());
                kept.push(reason);
            }
        }
        kept.reverse();
        self.steps[id.0 as usize].why = Why::Resolution(kept);
        Ok(ticks)
    }

    /// As near to the order of the search as can be, since neighbouring cells share their samples.
    fn in_order(&self, needed: FxHashSet<StepId>) -> Vec<StepId> {
        let mut pending = Vec::from_iter(needed.into_iter().map(|id| (id, false)));
        pending.stable_sort_by(|a, b| b.cmp(a));
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.steps.len()]);
        while let Some((id, has_reasons)) = pending.pop() {
            if has_reasons {
                order.push(id);
            } else if !std::mem::replace(&mut is_seen[id.0 as usize], true) {
                pending.push((id, true));
                pending.extend(self.reasons(id).iter().rev().map(|&reason| (reason, false)));
            }
        }
        order
    }
}
