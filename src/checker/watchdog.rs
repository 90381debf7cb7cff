//! A check that returns as soon as it is asked to stop.
//!
//! The meter cannot interrupt one operation on long numbers, or a read that waits. So the checker
//! runs on a thread of its own, which is left to end at its next look at the meter.

use std::io::BufRead;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::fault::{Checked, Fault};
use super::{Checker, Theorem};

/// How often the callback is asked.
const INTERVAL: Duration = Duration::from_millis(1);

pub fn check_promptly(
    script: Vec<u8>,
    certificates: impl BufRead + Send + 'static,
    should_stop: &dyn Fn() -> bool,
) -> Checked<Vec<Theorem>> {
    let (is_stopped, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let flag = is_stopped.clone();
    let job = move || {
        let mut checker = Checker::default();
        checker.append(&{ script });
        _ = sender.send(checker.check(certificates, &|| flag.load(Ordering::Relaxed)));
    };
    let thread = std::thread::Builder::new().spawn(job);
    let thread = thread.map_err(|error| Fault::Limit(format!("no thread can start: {error}")))?;
    while !should_stop() {
        match receiver.recv_timeout(INTERVAL) {
            Ok(verdict) => return verdict,
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("it has sent no verdict"))
            }
        }
    }
    is_stopped.store(true, Ordering::Relaxed);
    Err(Fault::Stopped)
}
