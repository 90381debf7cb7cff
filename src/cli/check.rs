//! `realsat check SCRIPT PROOF`: runs the checker, and nothing of the solver.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::Failure;
use super::flags::seconds;
use super::progress::Spinner;
use crate::budget::{Budget, Limits, Stop};
use crate::checker::{Checker, Fault};

#[derive(clap::Args)]
pub struct Args {
    /// The SMT-LIB script
    script: PathBuf,
    /// Its certificates, from --proof or get-proof; with -, they are read from stdin
    proof: PathBuf,
    /// Say invalid if the check takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Say invalid when the process's memory comes close to this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let budget = Budget::new(Limits {
        deadline: args.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        memory: Some(u64::from(args.memory) << 20),
        interrupts: Vec::new(),
    });
    let mut checker = Checker::default();
    checker.append(
        &std::fs::read(&args.script).map_err(|error| Failure::unreadable(&args.script, error))?,
    );
    let proof: Box<dyn BufRead> = match args.proof.to_str() {
        Some("-") => Box::new(io::stdin().lock()),
        _ => Box::new(BufReader::new(
            File::open(&args.proof).map_err(|error| Failure::unreadable(&args.proof, error))?,
        )),
    };
    let spinner = Spinner::start(|| "checking".into());
    let verdict = checker.check(proof, &|| budget.is_gone());
    drop(spinner);
    let text = match &verdict {
        Ok(theorems) => String::from_iter(theorems.iter().map(|theorem| format!("\n{theorem}"))),
        Err(Fault::Invalid(reason)) => format!("\n{reason}"),
        Err(Fault::Stopped) if budget.stopped() == Some(Stop::Memory) => {
            format!("\nthe check needs more than --memory {} MiB", args.memory)
        }
        Err(Fault::Stopped) => "\nthe check did not end within --timeout".into(),
    };
    // The status is the verdict, even if nobody reads the text.
    _ = writeln!(io::stdout(), "{}{text}", if verdict.is_ok() { "valid" } else { "invalid" });
    Ok(ExitCode::from(u8::from(verdict.is_err())))
}
