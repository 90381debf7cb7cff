//! The real variables' part of the trail.

use crate::poly::Var;
use crate::real::{Algebraic, Sample};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Unassigned,
    /// It has a value in the sample, and its decision is yet to be read from the trail. A slice
    /// of work may end in this state.
    Tried,
    /// Its value is the decision of this level.
    Committed(u32),
}

/// Stands for the values of some variables in a cache: for the same variables, the same stamp
/// means the same values. It is the time of the last change to any of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp(u64);

/// The sample has a value for exactly the variables that are tried or committed.
/// [`Values::try_out`] alone writes a value or a stamp, so the two cannot disagree.
pub struct Values {
    sample: Sample,
    states: Vec<State>,
    /// At most one variable is tried at a time.
    tried: Option<Var>,
    /// In the order of their levels.
    committed: Vec<Var>,
    /// By variable: the value that it has or last had in the sample, and when it got that one.
    stamped: Vec<Option<Algebraic>>,
    stamps: Vec<Stamp>,
    clock: Stamp,
    /// By variable: the value to try first. Nothing is computed from it, so it may change at any time.
    preferred: Vec<Option<Algebraic>>,
}

impl Values {
    pub fn new(reals: usize) -> Values {
        Values {
            sample: Sample::default(),
            states: vec![State::Unassigned; reals],
            tried: None,
            committed: Vec::new(),
            stamped: vec![None; reals],
            stamps: vec![Stamp::default(); reals],
            clock: Stamp::default(),
            preferred: vec![None; reals],
        }
    }

    /// Makes room for the variables `0..reals`.
    pub fn grow(&mut self, reals: usize) {
        debug_assert!(reals >= self.states.len());
        self.states.resize(reals, State::Unassigned);
        self.stamped.resize(reals, None);
        self.stamps.resize(reals, Stamp::default());
        self.preferred.resize(reals, None);
    }

    #[inline]
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// The variables whose values are on the trail, oldest first.
    pub fn committed(&self) -> &[Var] {
        &self.committed
    }

    #[inline]
    pub fn is_committed(&self, var: Var) -> bool {
        matches!(self.states[var.index()], State::Committed(_))
    }

    /// The decision level of a committed variable.
    pub fn level(&self, var: Var) -> u32 {
        match self.states[var.index()] {
            State::Committed(level) => level,
            state => unreachable!("{var} has no level while it is {state:?}"),
        }
    }

    /// For variables that are all in the sample.
    #[inline]
    pub fn stamp(&self, vars: impl Iterator<Item = Var>) -> Stamp {
        let stamp = |var: Var| {
            debug_assert_ne!(self.states[var.index()], State::Unassigned);
            self.stamps[var.index()]
        };
        vars.map(stamp).max().unwrap_or_default()
    }

    /// Its last value, or a later hint.
    pub fn preferred(&self, var: Var) -> Option<&Algebraic> {
        self.preferred[var.index()].as_ref()
    }

    /// Makes the unassigned variables start from a point that another engine has found.
    pub fn suggest(&mut self, hint: &Sample) {
        for (var, value) in hint.iter() {
            if self.states.get(var.index()) == Some(&State::Unassigned) {
                self.preferred[var.index()] = Some(value.clone());
            }
        }
    }

    pub fn forget_preferences(&mut self) {
        self.preferred.fill(None);
    }

    /// Puts a value in the sample, without deciding on it yet.
    pub fn try_out(&mut self, var: Var, value: Algebraic) {
        let at = var.index();
        debug_assert_eq!((self.states[at], self.tried), (State::Unassigned, None));
        if self.stamped[at].as_ref().is_none_or(|stamped| !stamped.is_same(&value)) {
            self.clock.0 += 1;
            (self.stamped[at], self.stamps[at]) = (Some(value.clone()), self.clock);
        }
        self.preferred[at] = Some(value.clone());
        self.sample.set(var, value);
        (self.states[at], self.tried) = (State::Tried, Some(var));
    }

    /// Takes back the value that is being tried, if any.
    pub fn withdraw(&mut self) {
        if let Some(var) = self.tried.take() {
            self.unassign(var);
        }
    }

    /// Makes the value that is being tried the decision of `level`.
    pub fn commit(&mut self, var: Var, level: usize) {
        debug_assert_eq!(self.tried, Some(var));
        debug_assert!(self.committed.last().map_or(0, |&last| self.level(last)) < level as u32);
        (self.states[var.index()], self.tried) = (State::Committed(level as u32), None);
        self.committed.push(var);
    }

    /// Takes back the latest committed value, if it is above `level`.
    pub fn pop_above(&mut self, level: usize) -> Option<Var> {
        debug_assert_eq!(self.tried, None, "a tried value rests on all committed ones");
        let var = *self.committed.last().filter(|&&var| self.level(var) as usize > level)?;
        self.committed.pop();
        self.unassign(var);
        Some(var)
    }

    fn unassign(&mut self, var: Var) {
        self.states[var.index()] = State::Unassigned;
        self.sample.unset(var);
    }
}
