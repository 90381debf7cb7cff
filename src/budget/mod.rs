//! The allowance of work that every long loop spends from.
//!
//! Work is counted in ticks of roughly ten nanoseconds: one multiplication of small integers, or
//! one visit to a watched clause. Slices of work end at the same point in every run. The deadline,
//! the memory limit and interrupts are polled from the same check.

mod memory;

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use memory::{affordable_threads, resident_bytes};

/// Ticks between two looks at the clock and the interrupt flags.
const POLL_INTERVAL: u64 = 20_000;
/// The time between two looks at the memory, which take system calls.
const MEMORY_INTERVAL: Duration = Duration::from_millis(2);
/// The ticks of about a millisecond.
const MILLISECOND: usize = 100_000;

/// Why a computation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// The slice or the whole budget ran out. Whoever returns this can be resumed.
    Exhausted,
    /// A number or a polynomial is too large to write down. More work will not help.
    TooLarge,
    /// The method cannot answer the question. More work will not help.
    GaveUp,
}

/// The result of a computation that spends from a [`Budget`].
pub type Limited<T> = Result<T, Halt>;

/// Why a budget has ended for good, as opposed to a slice of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Timeout,
    Memory,
    Interrupt,
}

/// The limits that hold for a whole check.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// A large process stops up to 8% early, since it frees its memory before it answers.
    pub deadline: Option<Instant>,
    /// Resident bytes of the whole process.
    pub memory: Option<u64>,
    /// Raising any of these flags ends the budget.
    pub interrupts: Vec<Arc<AtomicBool>>,
}

/// Counts work and tells loops when to stop.
#[derive(Debug, Default)]
pub struct Budget {
    limits: Limits,
    spent: Cell<u64>,
    slice_end: Cell<Option<u64>>,
    next_poll: Cell<u64>,
    /// `None` before the first look.
    next_memory_poll: Cell<Option<Instant>>,
    /// Without one it has no limits, not even those that the process is under.
    start: Option<Instant>,
    stop: Cell<Option<Stop>>,
}

impl Budget {
    /// It also ends before `ulimit` or a cgroup would end the process.
    pub fn new(limits: Limits) -> Self {
        Self { limits, start: Some(Instant::now()), ..Self::default() }
    }

    pub fn unlimited() -> Self {
        Self::default()
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    #[inline]
    pub fn spend(&self, ticks: usize) -> Limited<()> {
        let spent = self.spent.get().saturating_add(ticks as u64);
        self.spent.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll_before(ticks) }
    }

    /// A step is paid for before it is taken, so one that must overrun the deadline can be refused.
    /// Charges for large numbers are high, so this reckons with a tenth of the usual time.
    #[cold]
    fn poll_before(&self, ticks: usize) -> Limited<()> {
        self.poll()?;
        if let Some(deadline) = self.limits.deadline.filter(|_| ticks > 200 * MILLISECOND)
            && deadline.saturating_duration_since(Instant::now()).as_nanos() < ticks as u128
        {
            self.stop.set(Some(Stop::Timeout));
            return self.poll();
        }
        Ok(())
    }

    /// Asks before an allocation of this size.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Limited<()> {
        if bytes < 1 << 20 {
            return Ok(());
        }
        if self.is_over_own_memory(bytes as u64) || self.is_over_system_memory(bytes as u64) {
            self.stop.set(self.stop.get().or(Some(Stop::Memory)));
        }
        self.poll()
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The ticks that are left of the current slice.
    pub fn remaining(&self) -> u64 {
        self.slice_end.get().unwrap_or(u64::MAX).saturating_sub(self.spent())
    }

    /// Set once the deadline, the memory limit or an interrupt has ended the whole budget.
    pub fn stopped(&self) -> Option<Stop> {
        self.stop.get()
    }

    /// Runs `job` with at most `ticks` more to spend. Slices nest.
    pub fn slice<T>(&self, ticks: u64, job: impl FnOnce() -> T) -> T {
        let outer = self.slice_end.get();
        let end = self.spent().saturating_add(ticks).min(outer.unwrap_or(u64::MAX));
        self.slice_end.set(Some(end));
        self.next_poll.set(self.next_poll.get().min(end));
        let result = job();
        self.slice_end.set(outer);
        result
    }

    /// Runs an optional `job`: `Ok(None)` if it needs more than `ticks` or halts for good, and
    /// `Err` only if the enclosing budget is gone too.
    pub fn attempt<T>(&self, ticks: u64, job: impl FnOnce() -> Limited<T>) -> Limited<Option<T>> {
        match self.slice(ticks, job) {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Exhausted | Halt::TooLarge | Halt::GaveUp) => self.poll().map(|()| None),
        }
    }

    /// A budget for a job that may run on another thread. It has the same limits and what is left
    /// of the slice, and the flag ends it too.
    pub fn fork(&self, flag: Option<&Arc<AtomicBool>>) -> Budget {
        let mut limits = self.limits.clone();
        limits.interrupts.extend(flag.cloned());
        Budget {
            limits,
            slice_end: Cell::new(self.slice_end.get().map(|_| self.remaining())),
            next_memory_poll: self.next_memory_poll.clone(),
            start: self.start,
            stop: self.stop.clone(),
            ..Budget::default()
        }
    }

    /// Counts work that has been done under a fork.
    pub fn charge(&self, ticks: u64) {
        self.spent.set(self.spent().saturating_add(ticks));
    }

    /// Ends if the fork ran out of time or memory, which may be a refusal that only it has seen.
    pub fn follow(&self, fork: &Budget) -> Limited<()> {
        self.stop.set(self.stopped().or(fork.stopped().filter(|&stop| stop != Stop::Interrupt)));
        self.poll()
    }

    /// Looks at the limits now.
    #[cold]
    pub fn poll(&self) -> Limited<()> {
        if self.stop.get().is_none() {
            self.stop.set(self.tripped_limit());
        }
        let end = self.slice_end.get().unwrap_or(u64::MAX);
        if self.stop.get().is_some() || self.spent() >= end {
            self.next_poll.set(0);
            return Err(Halt::Exhausted);
        }
        self.next_poll.set(end.min(self.spent().saturating_add(POLL_INTERVAL)));
        Ok(())
    }

    /// For a long pass that cannot be resumed, and so must not end with a slice: looks at the other
    /// limits now and then. `step` counts its steps.
    #[inline]
    pub fn keep_watch(&self, step: usize) -> Limited<()> {
        if step % 1024 == 1023 && self.poll().is_err() && self.stopped().is_some() {
            return Err(Halt::Exhausted);
        }
        Ok(())
    }

    /// For work that counts no ticks, and asks every millisecond or so.
    pub fn is_gone(&self) -> bool {
        self.spend(MILLISECOND).is_err()
    }

    fn tripped_limit(&self) -> Option<Stop> {
        if self.limits.interrupts.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Some(Stop::Interrupt);
        }
        let (start, now) = (self.start?, Instant::now());
        if self.limits.deadline.is_some_and(|deadline| now >= deadline) {
            return Some(Stop::Timeout);
        }
        let due = self.next_memory_poll.get();
        if due.is_some_and(|due| now < due) {
            return None;
        }
        self.next_memory_poll.set(Some(now + MEMORY_INTERVAL));
        if let Some(left) = self.limits.deadline.map(|deadline| deadline - now)
            && left < (now - start) / 12
            && resident_bytes().is_some_and(|bytes| left < memory::time_to_free(bytes))
        {
            return Some(Stop::Timeout);
        }
        // A short job is spared the files that tell of the system's limits.
        let is_over =
            self.is_over_own_memory(0) || (due.is_some() && self.is_over_system_memory(0));
        is_over.then_some(Stop::Memory)
    }

    fn is_over_own_memory(&self, more: u64) -> bool {
        self.limits.memory.is_some_and(|limit| memory::is_near(limit, more))
    }

    fn is_over_system_memory(&self, more: u64) -> bool {
        self.start.is_some() && memory::system().is_near(more)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spin(budget: &Budget) -> Limited<()> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn a_slice_ends_exactly_and_the_budget_goes_on() {
        let budget = Budget::unlimited();
        assert_eq!(budget.attempt(1000, || spin(&budget)), Ok(None));
        assert_eq!(budget.spent(), 1000);
        assert_eq!(budget.spend(1), Ok(()));
    }

    #[test]
    fn an_inner_attempt_cannot_outlast_its_slice() {
        let budget = Budget::unlimited();
        assert_eq!(
            budget.slice(10, || budget.attempt(1000, || spin(&budget))),
            Err(Halt::Exhausted)
        );
        assert_eq!((budget.spent(), budget.stopped()), (10, None));
    }

    #[test]
    fn a_step_that_cannot_fit_is_refused_before_it_is_taken() {
        let deadline = Some(Instant::now() + Duration::from_secs(3600));
        let budget = Budget::new(Limits { deadline, ..Limits::default() });
        assert_eq!(budget.attempt(10, || budget.spend(usize::MAX / 4)), Ok(None));
        assert_eq!(budget.spend(usize::MAX / 4), Err(Halt::Exhausted));
        assert_eq!(budget.stopped(), Some(Stop::Timeout));
        let budget = Budget::new(Limits { memory: Some(1 << 49), ..Limits::default() });
        assert_eq!(
            (budget.afford(1 << 20), budget.afford(1 << 50)),
            (Ok(()), Err(Halt::Exhausted))
        );
        assert_eq!(budget.stopped(), Some(Stop::Memory));
    }

    #[test]
    fn a_fork_keeps_to_the_slice_and_passes_on_all_stops_but_its_own_flag() {
        let budget = Budget::new(Limits { memory: Some(1 << 49), ..Limits::default() });
        budget.charge(70);
        let fork = budget.slice(30, || budget.fork(None));
        assert_eq!((spin(&fork), fork.spent()), (Err(Halt::Exhausted), 30));
        let flagged = budget.fork(Some(&Arc::new(AtomicBool::new(true))));
        assert_eq!((flagged.poll(), budget.follow(&flagged)), (Err(Halt::Exhausted), Ok(())));
        assert_eq!(fork.afford(1 << 50).or_else(|_| budget.follow(&fork)), Err(Halt::Exhausted));
        assert_eq!(budget.stopped(), Some(Stop::Memory));
    }

    #[test]
    fn each_limit_stops_for_good() {
        let raised = vec![Arc::new(AtomicBool::new(true))];
        for (limits, reason) in [
            (Limits { interrupts: raised, ..Limits::default() }, Stop::Interrupt),
            (Limits { deadline: Some(Instant::now()), ..Limits::default() }, Stop::Timeout),
            (Limits { memory: Some(1), ..Limits::default() }, Stop::Memory),
        ] {
            let budget = Budget::new(limits);
            assert_eq!(budget.attempt(u64::MAX, || spin(&budget)), Err(Halt::Exhausted));
            assert_eq!(budget.stopped(), Some(reason));
        }
    }
}
