//! The oldest version of the format in which a certificate can be written.

use rustc_hash::FxHashSet;

use super::Origins;
use super::names::Thing;
use crate::proof::{Atom, Certificate, Gate, Real, Why};

impl Certificate {
    pub(super) fn version(&self, origins: &Origins) -> u32 {
        let (log, mut pending) = (&self.log, Vec::new());
        let mut is_seen = vec![false; log.atoms.len()];
        for step in self.order.iter().map(|id| &log.steps[id.0 as usize]) {
            if origins.claim.is_some() || !step.why.is_of_version_1() {
                return 2;
            }
            let atoms = step.clause.iter().map(|literal| literal.atom());
            pending.extend(
                atoms.filter(|&atom| !std::mem::replace(&mut is_seen[atom], true)).map(Thing::Atom),
            );
        }
        let mut seen = FxHashSet::default();
        while let Some(thing) = pending.pop() {
            let is_old = match thing {
                Thing::Real(var) => match log.reals.get(&var) {
                    None => (origins.real)(var).is_none_or(|origin| origin.is_of_version_1),
                    Some(Real::Name(_) | Real::Ite(..) | Real::Algebraic(..)) => true,
                    Some(meaning) => matches!(meaning, Real::Quotient(..) | Real::Radical(..)),
                },
                Thing::Atom(atom) => match log.atoms[atom] {
                    Atom::Boolean(index) => !matches!(log.gates.get(&index), Some(Gate::Exists(_))),
                    Atom::Condition(_) => true,
                },
                Thing::Instance(_) => false,
            };
            if !is_old {
                return 2;
            }
            pending.extend(log.parts(thing).into_iter().filter(|&part| seen.insert(part)));
        }
        1
    }
}

impl Why {
    fn is_of_version_1(&self) -> bool {
        match self {
            Why::Formula(_) | Why::Definition | Why::Congruence(..) | Why::Resolution(_) => true,
            Why::Identity(_) | Why::Box | Why::Bernstein | Why::Cell(_) => true,
            Why::Valid | Why::Elimination(_) => true,
            Why::Whole | Why::Instance(_) | Why::Witness(_) | Why::Enclosure(_) => false,
        }
    }
}
