//! Runs a long computation without the GIL, under limits, and so that Ctrl-C ends it.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use realsat::{Error, Interrupt};

use crate::errors::{InternalError, exception};

/// Python runs its signal handlers only when asked to.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(20);
/// That of a main thread, on which the command line computes.
const STACK_BYTES: usize = 8 << 20;

/// For one call.
#[pyclass(frozen, module = "realsat._native")]
pub struct Limits {
    limits: realsat::Limits,
    interrupt: Interrupt,
}

#[pymethods]
impl Limits {
    #[new]
    #[pyo3(signature = (seconds=None, memory=None))]
    fn new(seconds: Option<f64>, memory: Option<u64>) -> Limits {
        let interrupt = Interrupt::default();
        let mut limits = realsat::Limits::default().interrupt(&interrupt);
        if let Some(timeout) = seconds.and_then(|s| Duration::try_from_secs_f64(s.max(0.0)).ok()) {
            limits = limits.timeout(timeout);
        }
        if let Some(bytes) = memory {
            limits = limits.memory(bytes);
        }
        Limits { limits, interrupt }
    }

    fn interrupt(&self) {
        self.interrupt.raise();
    }
}

impl Limits {
    /// The job gets a thread of its own, and this one watches for signals.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&realsat::Limits) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        std::thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES);
            let worker = worker.spawn_scoped(scope, move || {
                let _running = running;
                job(&self.limits)
            })?;
            let (ended, mut signals) = (Mutex::new(ended), Ok(()));
            let wait = || ended.lock().expect("no panic holds it").recv_timeout(SIGNAL_INTERVAL);
            while signals.is_ok() && py.detach(wait) == Err(RecvTimeoutError::Timeout) {
                signals = py.check_signals().inspect_err(|_| self.interrupt.raise());
            }
            let result = py.detach(|| worker.join());
            signals?;
            let result = result.map_err(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
                InternalError::new_err(format!("a bug in realsat, please report it: {text}"))
            });
            result?.map_err(exception)
        })
    }
}

/// For the tests, in the dev profile only.
#[cfg(debug_assertions)]
#[pyfunction]
pub fn provoke_panic(py: Python<'_>, limits: &Limits) -> PyResult<()> {
    limits.run(py, |_| panic!("provoked"))
}
