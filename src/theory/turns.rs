//! Limits on work that outlast interruptions, and two methods that take turns under them.

use super::{ConstraintId, Member};
use crate::budget::{Budget, Limited};

/// As [`Budget::attempt`], but the ticks of calls that the enclosing budget cut short count too.
/// Otherwise slices that are shorter than the limit would never let it be reached.
#[derive(Clone, Copy, Default)]
pub struct Attempt {
    spent: u64,
}

impl Attempt {
    pub fn go_on<T>(
        &mut self,
        ticks: u64,
        budget: &Budget,
        job: impl FnOnce() -> Limited<T>,
    ) -> Limited<Option<T>> {
        let start = budget.spent();
        let result = budget.attempt(ticks.saturating_sub(self.spent), job);
        self.spent = if result.is_ok() { 0 } else { self.spent + (budget.spent() - start) };
        result
    }
}

/// A limit after a number of failures. It grows by a quarter with each, so it bars no search for good.
pub fn grown(first: u64, failures: u32) -> u64 {
    (0..failures).fold(first, |ticks, _| ticks.saturating_add(ticks / 4))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// How far two methods have come on one conjunction, where nothing tells which will blow up.
#[derive(Default)]
pub struct Turns {
    ids: Vec<ConstraintId>,
    taken: u32,
    attempt: Attempt,
}

impl Turns {
    /// Starts over, unless the conjunction is that of the last call. Returns whether it did.
    pub fn start(&mut self, members: &[Member]) -> bool {
        let ids = Vec::from_iter(members.iter().map(|member| member.0));
        let is_new = ids != self.ids;
        if is_new {
            *self = Turns { ids, ..Turns::default() };
        }
        is_new
    }

    /// Goes on until one side ends. A side's turns start at these ticks, and double with each round.
    pub fn run<T>(
        &mut self,
        first_turns: [u64; 2],
        budget: &Budget,
        mut job: impl FnMut(Side) -> Limited<T>,
    ) -> Limited<(Side, T)> {
        loop {
            let (place, round) = (self.taken as usize % 2, self.taken / 2);
            let (side, ticks) = ([Side::First, Side::Second][place], first_turns[place]);
            match self.attempt.go_on(ticks << round.min(32), budget, || job(side))? {
                Some(result) => return Ok((side, result)),
                None => self.taken += 1,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_side_gets_its_turn_however_short_the_slices() {
        let (mut turns, budget) = (Turns::default(), Budget::unlimited());
        let job = |side| {
            let steps = if side == Side::First { u64::MAX } else { 0 };
            (0..steps).try_for_each(|_| budget.spend(1))
        };
        let slices =
            (1..100).find(|_| budget.slice(30, || turns.run([1000; 2], &budget, job)).is_ok());
        assert_eq!(slices, Some(34));
    }
}
