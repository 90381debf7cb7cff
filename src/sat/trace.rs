//! Tells a proof how each clause follows. The search itself keeps no record: the reasons are still
//! on the trail when a clause is learned, and the proof knows each by its literals.

use rustc_hash::FxHashSet;

use super::{Core, Theory};
use crate::formula::Lit;
use crate::proof::{Literal, Proof, StepId};

pub struct Trace {
    proof: Proof,
    /// How many literals of level 0 have been logged as units, and by variable their steps.
    fixed: usize,
    units: Vec<Option<StepId>>,
}

impl Trace {
    fn literals<'a>(
        &'a self,
        lits: &'a [Lit],
        theory: &'a impl Theory,
    ) -> impl Iterator<Item = Literal> {
        lits.iter().map(|lit| lit.in_proof(theory.atom(lit.var()), &self.proof))
    }
}

impl Core {
    /// From now on each clause that is added must be in this proof, or hold for all reals.
    pub fn trace_into(&mut self, proof: Option<Proof>) {
        self.trace = proof.map(|proof| Trace { proof, fixed: 0, units: Vec::new() });
    }

    pub fn proof(&self) -> Option<&Proof> {
        self.trace.as_ref().map(|trace| &trace.proof)
    }

    /// Logs that `clause` follows from `source`, whose other literals are false for reasons that
    /// lead back to those of `clause` or to level 0.
    pub(super) fn trace_derived(
        &mut self,
        clause: &[Lit],
        source: &[Lit],
        theory: &mut impl Theory,
    ) {
        let Some(mut trace) = self.trace.take() else { return };
        trace.units.resize(self.vars(), None);
        let fixed = self.trail.starts.first().copied().unwrap_or(self.trail.lits.len());
        for &lit in &self.trail.lits[trace.fixed..fixed] {
            let reason = self.reason_of(lit, theory);
            let cited = trace.proof.cite(trace.literals(&reason, theory));
            let units = reason[1..].iter().map(|other| trace.units[other.var().index()]);
            trace.units[lit.var().index()] = match reason.len() {
                1 => cited,
                _ => {
                    Some(trace.proof.resolve(trace.literals(&[lit], theory), units.chain([cited])))
                }
            };
        }
        trace.fixed = fixed;
        // Depth first, so that each reason comes after those of its literals.
        let mut seen = FxHashSet::from_iter(clause.iter().copied());
        let (mut reasons, mut pending) = (Vec::new(), vec![(source.to_vec(), 0)]);
        while let Some((lits, at)) = pending.last_mut() {
            let Some(&lit) = lits.get(*at) else {
                reasons.push(trace.proof.cite(trace.literals(lits, theory)));
                pending.pop();
                continue;
            };
            *at += 1;
            if !seen.insert(lit) {
                continue;
            } else if self.level_of(lit.var()) == 0 {
                reasons.push(trace.units[lit.var().index()]);
            } else {
                pending.push((self.reason_of(!lit, theory), 1));
            }
        }
        trace.proof.resolve(trace.literals(clause, theory), reasons);
        self.trace = Some(trace);
    }

    /// The clause that forced a true literal, with that literal first.
    fn reason_of(&self, lit: Lit, theory: &mut impl Theory) -> Vec<Lit> {
        let mut clause = vec![lit];
        self.push_reason(lit, &mut clause, theory);
        clause
    }
}
