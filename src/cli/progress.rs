//! What a long computation shows in a terminal, and how Ctrl-C ends it.

use std::io::IsTerminal;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar};
use signal_hook::consts::SIGINT;

use crate::budget::resident_bytes;
use crate::smtlib::Progress;

/// One line on stderr, from the first second on, until it is dropped.
pub struct Spinner(Option<(Sender<()>, JoinHandle<()>)>);

impl Spinner {
    pub fn start(label: impl Fn() -> String + Send + 'static) -> Spinner {
        Spinner::spawn(Box::new(label))
    }

    fn spawn(label: Box<dyn Fn() -> String + Send>) -> Spinner {
        Spinner(std::io::stderr().is_terminal().then(|| {
            let (sender, receiver) = channel();
            let thread = std::thread::spawn(move || {
                let (start, bar) = (Instant::now(), ProgressBar::new_spinner());
                while receiver.recv_timeout(Duration::from_millis(200))
                    == Err(RecvTimeoutError::Timeout)
                {
                    if let seconds @ 1.. = start.elapsed().as_secs() {
                        let memory = HumanBytes(resident_bytes().unwrap_or(0));
                        bar.set_message(format!("{}: {seconds} s, {memory}", label()));
                        bar.tick();
                    }
                }
                bar.finish_and_clear();
            });
            (sender, thread)
        }))
    }

    /// For a session's computation.
    fn following(progress: &Progress) -> Spinner {
        let progress = progress.clone();
        Spinner::start(move || match progress.get() {
            text if text.is_empty() => "solving (Ctrl-C gives up)".into(),
            text => format!("{text} (Ctrl-C settles for this)"),
        })
    }
}

impl Drop for Spinner {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            _ = thread.join();
        }
    }
}

/// Ctrl-C raises a flag during a computation. At any other time it ends the program as usual.
pub struct CtrlC {
    pub raised: Arc<AtomicBool>,
    idle: Arc<AtomicBool>,
}

impl CtrlC {
    pub fn install() -> CtrlC {
        let (raised, idle) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(true)));
        // If this fails, Ctrl-C keeps its usual meaning throughout.
        _ = signal_hook::flag::register_conditional_default(SIGINT, idle.clone())
            .and_then(|_| signal_hook::flag::register_conditional_default(SIGINT, raised.clone()))
            .and_then(|_| signal_hook::flag::register(SIGINT, raised.clone()));
        CtrlC { raised, idle }
    }

    /// A session's watcher. While that is busy, there is a spinner and Ctrl-C raises the flag.
    pub fn into_watcher(self, progress: Progress) -> impl FnMut(bool) {
        let mut spinner = None;
        move |busy| {
            self.raised.store(false, Ordering::Relaxed);
            self.idle.store(!busy, Ordering::Relaxed);
            drop(std::mem::replace(&mut spinner, busy.then(|| Spinner::following(&progress))));
        }
    }
}
