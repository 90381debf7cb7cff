//! The real variables' part of the trail.

use crate::poly::Var;
use crate::real::{Algebraic, Sample};

pub struct Values {
    pub sample: Sample,
    /// The variables that have values, in the order in which they got them.
    pub assigned: Vec<Var>,
    /// By variable: the decision level of its value, or 0 if it has none.
    pub levels: Vec<u32>,
    last: Vec<Option<Algebraic>>,
    /// By variable: when it last got a value other than the one before. The largest stamp among
    /// some variables is the same as before only if all their values are.
    stamps: Vec<u64>,
    clock: u64,
}

impl Values {
    pub fn new(reals: usize) -> Values {
        Values {
            sample: Sample::default(),
            assigned: Vec::new(),
            levels: vec![0; reals],
            last: vec![None; reals],
            stamps: vec![0; reals],
            clock: 0,
        }
    }

    #[inline]
    pub fn is_assigned(&self, var: Var) -> bool {
        self.levels[var.index()] > 0
    }

    pub fn last(&self, var: Var) -> Option<&Algebraic> {
        self.last[var.index()].as_ref()
    }

    #[inline]
    pub fn stamp(&self, vars: impl Iterator<Item = Var>) -> u64 {
        vars.map(|var| self.stamps[var.index()]).max().unwrap_or(0)
    }

    /// Puts a value in the sample, without deciding on it yet.
    pub fn try_out(&mut self, var: Var, value: Algebraic) {
        if self.last(var).is_none_or(|last| !last.is_same(&value)) {
            self.remember(var, value.clone());
        }
        self.sample.set(var, value);
    }

    /// Makes the unassigned variables start from a point that another engine has found.
    pub fn suggest(&mut self, hint: &Sample) {
        for (var, value) in hint.iter() {
            if self.levels.get(var.index()) == Some(&0) {
                self.remember(var, value.clone());
            }
        }
    }

    /// Drops the last values, while no variable has one.
    pub fn forget(&mut self) {
        self.last.fill(None);
    }

    fn remember(&mut self, var: Var, value: Algebraic) {
        self.clock += 1;
        self.stamps[var.index()] = self.clock;
        self.last[var.index()] = Some(value);
    }

    /// Makes the value that was tried out last the decision of `level`.
    pub fn commit(&mut self, var: Var, level: usize) {
        self.levels[var.index()] = level as u32;
        self.assigned.push(var);
    }

    /// Takes back the latest value, if it is above `level`.
    pub fn pop_above(&mut self, level: usize) -> Option<Var> {
        let var = self.assigned.pop_if(|var| self.levels[var.index()] as usize > level)?;
        self.levels[var.index()] = 0;
        self.sample.unset(var);
        Some(var)
    }
}
