//! Limits on one computation, and a handle that stops it from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::budget::{self, Budget};

/// A flag that ends computations. Clones share it, and may go to other threads.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Ends each computation that has this handle in its [`Limits`], also those that start later.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets computations run again.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// When a computation gives up. The default is never.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    timeout: Option<Duration>,
    memory: Option<u64>,
    interrupt: Option<Interrupt>,
}

impl Limits {
    /// After this time, counted from the start of each call.
    pub fn timeout(self, timeout: Duration) -> Limits {
        Limits { timeout: Some(timeout), ..self }
    }

    /// When the whole process holds more than this count of bytes.
    pub fn memory(self, bytes: u64) -> Limits {
        Limits { memory: Some(bytes), ..self }
    }

    /// While this handle is raised.
    pub fn interrupt(self, handle: &Interrupt) -> Limits {
        Limits { interrupt: Some(handle.clone()), ..self }
    }

    pub(super) fn start(&self) -> Budget {
        Budget::new(self.as_of_now())
    }

    pub(super) fn as_of_now(&self) -> budget::Limits {
        budget::Limits {
            deadline: self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: self.memory,
            interrupts: self.interrupt.iter().map(|handle| handle.0.clone()).collect(),
        }
    }
}
