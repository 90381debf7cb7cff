//! What the subcommands on typed formulas share: their arguments, and a run that can be watched and stopped.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::Failure;
use super::flags::seconds;
use super::progress::Spinner;
use crate::budget::{Budget, Limited, Limits, Stop};
use crate::real::Algebraic;
use crate::smtlib::Progress;

#[derive(clap::Args)]
pub struct Job {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up when the process holds more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

type Work<'a> = Box<dyn FnOnce(&dyn Fn(String), &Budget) -> Limited<Result<String, Failure>> + 'a>;

impl Job {
    /// Prints what `work` returns. It gets a function that sets the line of progress.
    pub fn run(
        &self,
        work: impl FnOnce(&dyn Fn(String), &Budget) -> Limited<Result<String, Failure>>,
    ) -> Result<ExitCode, Failure> {
        self.run_boxed(Box::new(work))
    }

    fn run_boxed(&self, work: Work) -> Result<ExitCode, Failure> {
        let budget = Budget::new(Limits {
            deadline: self.timeout.map(|timeout| Instant::now() + timeout),
            memory: Some(u64::from(self.memory) << 20),
            interrupts: Vec::new(),
        });
        let label = Progress::default();
        let shown = label.clone();
        label.set("working".into());
        let spinner = Spinner::start(move || shown.get());
        let result = work(&|text| label.set(text), &budget);
        drop(spinner);
        let text = result.map_err(|_| {
            Failure::Failed(match budget.stopped() {
                Some(Stop::Timeout) => "timeout: no result within --timeout".into(),
                Some(Stop::Memory) => format!("no result within --memory {} MiB", self.memory),
                _ => "the solver gave up".into(),
            })
        })??;
        writeln!(io::stdout(), "{}", text.trim_end())?;
        Ok(ExitCode::SUCCESS)
    }
}

/// clap would take `-x^2+1` for flags. A blank in front, which the readers skip, makes it a value.
pub fn shield(arguments: &mut [OsString]) {
    // Where there is such a flag, `-v` is no polynomial.
    let has_log =
        arguments.get(1).is_some_and(|command| command == "minimize" || command == "maximize");
    let is_verbose = |text: &str| has_log && text[1..].chars().all(|c| c == 'v');
    if arguments.get(1).is_some_and(|command| {
        ["classify", "maximize", "minimize", "prove", "qe", "roots", "solve"]
            .iter()
            .any(|name| command == name)
    }) {
        for at in 2..arguments.len() {
            let is_value = |text: &&str| {
                text.starts_with('-')
                    && !text.starts_with("--")
                    && !["-", "-h"].contains(text)
                    && !is_verbose(text)
            };
            if let Some(text) = arguments[at].to_str().filter(is_value)
                && arguments[at - 1] != "--partition"
            {
                arguments[at] = format!(" {text}").into();
            }
        }
    }
}

/// A fraction, or else some digits.
pub fn approximately(value: &Algebraic, budget: &Budget) -> Limited<String> {
    value.as_rational().map_or_else(|| value.to_decimal(10, budget), |exact| Ok(exact.to_string()))
}
