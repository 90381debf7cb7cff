//! `realsat check SCRIPT PROOF`: runs the checker, and nothing of the solver.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::Failure;
use super::flags::seconds;
use super::progress::Spinner;
use crate::budget::{Budget, Limits, Stop};
use crate::checker::{Fault, check_promptly};

#[derive(clap::Args)]
pub struct Args {
    /// The SMT-LIB script
    script: PathBuf,
    /// Its certificates, from --proof or get-proof; with -, they are read from stdin
    proof: PathBuf,
    /// Say invalid if a certificate proves anything else, such as a model or a bound on an objective
    #[arg(long, value_name = "CLAIM")]
    expect: Option<Claim>,
    /// Say unknown if the check takes longer than this
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Say unknown when the process's memory comes close to this
    #[arg(long, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Claim {
    Unsat,
}

pub fn run(args: Args) -> Result<ExitCode, Failure> {
    let budget = Budget::new(Limits {
        deadline: args.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        memory: Some(u64::from(args.memory) << 20),
        interrupts: Vec::new(),
    });
    let script =
        std::fs::read(&args.script).map_err(|error| Failure::unreadable(&args.script, error))?;
    let proof: Box<dyn Read + Send> = match args.proof.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(
            File::open(&args.proof).map_err(|error| Failure::unreadable(&args.proof, error))?,
        ),
    };
    let spinner = Spinner::start(|| "checking".into());
    let verdict = check_promptly(script, BufReader::new(proof), &|| budget.is_gone());
    drop(spinner);
    let (word, status, text) = match verdict {
        Ok(theorems) => match theorems.iter().find(|theorem| !theorem.is_unsat()) {
            Some(other) if args.expect == Some(Claim::Unsat) => {
                ("invalid", 1, format!("unsat is expected, but {other}"))
            }
            _ => ("valid", 0, Vec::from_iter(theorems.iter().map(ToString::to_string)).join("\n")),
        },
        Err(Fault::Invalid(reason)) => ("invalid", 1, reason),
        Err(Fault::Limit(reason)) => ("unknown", 3, reason),
        Err(Fault::Stopped) if budget.stopped() == Some(Stop::Memory) => {
            ("unknown", 3, format!("the check needs more than --memory {} MiB", args.memory))
        }
        Err(Fault::Stopped) => ("unknown", 3, "the check did not end within --timeout".into()),
    };
    // The status is the verdict, even if nobody reads the text.
    _ = writeln!(io::stdout(), "{word}\n{text}");
    Ok(ExitCode::from(status))
}
