//! Which variable to decide next, and with which value.
//!
//! Variables of recent conflicts come first (VSIDS). A variable takes the value that it last had,
//! or in a stable phase the one that it had on the longest trail without a conflict (Biere and
//! Fleury's target phases), which steers towards a model.

use super::Core;
use super::heap::Heap;
use crate::formula::{BoolVar, Lit};

const DECAY: f64 = 0.95;

#[derive(Clone, Copy)]
struct Choice {
    decidable: bool,
    saved: bool,
    target: Option<bool>,
}

pub struct Decisions {
    heap: Heap,
    choices: Vec<Choice>,
    increment: f64,
    target_length: usize,
}

impl Default for Decisions {
    fn default() -> Self {
        Decisions { heap: Heap::default(), choices: Vec::new(), increment: 1.0, target_length: 0 }
    }
}

impl Decisions {
    pub fn add_var(&mut self) {
        self.choices.push(Choice { decidable: true, saved: false, target: None });
        self.heap.add_var();
        self.heap.insert(BoolVar::new(self.choices.len() - 1));
    }

    #[inline]
    pub fn unassigned(&mut self, lit: Lit) {
        let choice = &mut self.choices[lit.var().index()];
        choice.saved = lit.is_positive();
        if choice.decidable {
            self.heap.insert(lit.var());
        }
    }

    /// Raises the worth of later bumps, which is the same as lowering all activities.
    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.heap.rescale(1e-100);
            self.increment *= 1e-100;
        }
    }

    /// Offers a trail that propagated without a conflict.
    pub fn offer_target(&mut self, lits: &[Lit]) {
        if lits.len() > self.target_length {
            self.target_length = lits.len();
            lits.iter()
                .for_each(|lit| self.choices[lit.var().index()].target = Some(lit.is_positive()));
        }
    }

    pub fn forget_target(&mut self) {
        self.target_length = 0;
    }
}

impl Core {
    /// The most active unassigned variable, in its preferred phase.
    pub fn next_decision(&mut self) -> Option<Lit> {
        loop {
            let var = self.decisions.heap.top()?;
            let choice = self.decisions.choices[var.index()];
            if choice.decidable && self.value(var.lit(true)).is_none() {
                let target = choice.target.filter(|_| self.restarts.is_stable());
                return Some(var.lit(target.unwrap_or(choice.saved)));
            }
            self.decisions.heap.pop();
        }
    }

    /// Raises a variable's activity by `weight` times what one conflict gives.
    #[inline]
    pub fn bump(&mut self, var: BoolVar, weight: f64) {
        self.decisions.heap.raise(var, weight * self.decisions.increment);
    }

    /// Makes all activities so far count for next to nothing.
    pub fn forget_activities(&mut self) {
        self.decisions.heap.rescale(1e-12);
    }

    /// [`Self::next_decision`] passes over a variable that is not decidable.
    pub fn set_decidable(&mut self, var: BoolVar, decidable: bool) {
        self.decisions.choices[var.index()].decidable = decidable;
        if decidable {
            self.decisions.heap.insert(var);
        }
    }
}
