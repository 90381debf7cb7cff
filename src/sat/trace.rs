//! Tells a proof how each clause follows. The search itself keeps no record: the reasons are still
//! on the trail when a clause is learned, and the proof knows each by its literals.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Core, Theory};
use crate::formula::{BoolVar, Lit};
use crate::proof::{Atom, Literal, Proof, StepId};

pub struct Trace {
    proof: Proof,
    /// How many literals of level 0 have been logged as units, and by variable their steps.
    fixed: usize,
    units: Vec<Option<StepId>>,
    /// By variable, as far as they have been asked for: its literal in the proof, and the last
    /// reason that it had. Both spare most look-ups in the log.
    meanings: Vec<Option<Literal>>,
    reasons: Vec<(Literals, Option<StepId>)>,
}

type Literals = SmallVec<[Literal; 8]>;

impl Trace {
    fn literals(&mut self, lits: &[Lit], theory: &impl Theory) -> Literals {
        let literal = |lit: &Lit| {
            let (var, proof) = (lit.var(), &self.proof);
            let look_up = || proof.literal(theory.atom(var).unwrap_or(Atom::Boolean(var.0)));
            let meaning = *self.meanings[var.index()].get_or_insert_with(look_up);
            if lit.is_positive() { meaning } else { !meaning }
        };
        lits.iter().map(literal).collect()
    }

    fn cite(&mut self, lits: &[Lit], theory: &impl Theory) -> Option<StepId> {
        let literals = self.literals(lits, theory);
        let Some(first) = lits.first() else { return self.proof.cite([]) };
        let last = &mut self.reasons[first.var().index()];
        if last.0 != literals {
            *last = (literals.clone(), self.proof.cite(literals));
        }
        last.1
    }
}

impl Core {
    /// From now on each clause that is added must be in this proof, or hold for all reals.
    pub fn trace_into(&mut self, proof: Option<Proof>) {
        self.trace = proof.map(|proof| {
            let (units, meanings, reasons) = Default::default();
            Trace { proof, fixed: 0, units, meanings, reasons }
        });
    }

    /// The variable is about to stand for another atom.
    pub fn forget_meaning(&mut self, var: BoolVar) {
        if let Some(meaning) = self.trace.as_mut().and_then(|t| t.meanings.get_mut(var.index())) {
            *meaning = None;
        }
    }

    /// The variable stands for a purely Boolean one that has another number in the proof.
    pub fn alias(&mut self, var: BoolVar, original: BoolVar) {
        if let Some(Trace { proof, meanings, .. }) = &mut self.trace {
            meanings.resize(meanings.len().max(var.index() + 1), None);
            meanings[var.index()] = Some(proof.literal(Atom::Boolean(original.0)));
        }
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
        trace.meanings.resize(trace.meanings.len().max(self.vars()), None);
        trace.reasons.resize_with(self.vars(), Default::default);
        let fixed = self.trail.starts.first().copied().unwrap_or(self.trail.lits.len());
        for &lit in &self.trail.lits[trace.fixed..fixed] {
            let reason = self.reason_of(lit, theory);
            let (cited, unit) = (trace.cite(&reason, theory), trace.literals(&[lit], theory));
            let units = reason[1..].iter().map(|other| trace.units[other.var().index()]);
            trace.units[lit.var().index()] = match reason.len() {
                1 => cited,
                _ => Some(trace.proof.resolve(unit, units.chain([cited]))),
            };
        }
        trace.fixed = fixed;
        // Depth first, so that each reason comes after those of its literals.
        let mut seen = FxHashSet::from_iter(clause.iter().copied());
        let (mut reasons, mut pending) = (Vec::new(), vec![(source.to_vec(), 0)]);
        while let Some((lits, at)) = pending.last_mut() {
            let Some(&lit) = lits.get(*at) else {
                reasons.push(trace.cite(lits, theory));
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
        let literals = trace.literals(clause, theory);
        trace.proof.resolve(literals, reasons);
        self.trace = Some(trace);
    }

    /// The clause that forced a true literal, with that literal first.
    pub(super) fn reason_of(&self, lit: Lit, theory: &mut impl Theory) -> Vec<Lit> {
        let mut clause = vec![lit];
        self.push_reason(lit, &mut clause, theory);
        clause
    }
}
