//! The command line.

mod ampl;
mod bench;
mod cad;
mod check;
mod classify;
mod flags;
mod generate;
mod job;
mod optimise;
mod output;
mod peers;
mod progress;
mod prove;
mod qe;
mod refutation;
mod roots;
mod solve;
mod split;
mod typed;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::{Parser, Subcommand};
#[cfg(feature = "internals")]
pub use roots::partition::Partition;

use crate::optimise::Sense;

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    solve: solve::Args,
}

/// [`Cli`] without its subcommands.
#[derive(Parser)]
#[command(args_override_self = true)]
struct Plain {
    #[command(flatten)]
    solve: solve::Args,
}

impl Cli {
    /// Describing the subcommands shows in the run time of a small file, so it is done only for
    /// arguments that may name one, that ask for help, or that are wrong.
    fn read(arguments: Vec<OsString>) -> Cli {
        let is_subcommand = |word: &str| word == "help" || Command::has_subcommand(word);
        let words = arguments.get(1..).unwrap_or_default();
        let parsed = || Plain::try_parse_from(&arguments).ok().map(|plain| plain.solve);
        if !words.iter().filter_map(|word| word.to_str()).any(is_subcommand)
            && let Some(solve) = solve::Args::without_flags(words).or_else(parsed)
        {
            return Cli { command: None, solve };
        }
        Cli::parse_from(arguments)
    }
}

#[derive(Subcommand)]
enum Command {
    /// Check the certificate of an unsat answer against its script
    Check(check::Args),
    /// Run many files under many settings, and report with tables and plots
    Bench(bench::Args),
    /// Classify the roots of a parametric polynomial on an interval
    Classify(classify::Args),
    /// Prove a claim by an identity, or give a simple counterexample
    Prove(prove::Args),
    /// Find a simple model of a formula
    Solve(prove::Args),
    /// Eliminate the quantifiers of a formula, or simplify one that has none
    Qe(qe::Args),
    /// Find the exact least value of a polynomial under constraints
    Minimize(optimise::Args),
    /// Find the exact greatest value of a polynomial under constraints
    Maximize(optimise::Args),
    /// Isolate all real solutions of a polynomial, a system or a piecewise system
    Roots(roots::Args),
    /// Cut a problem into files whose disjunction it is
    Split(split::Args),
    /// Project all of a file's polynomials: sizes by level, cells, and a picture
    Cad(cad::Args),
    /// Solve an .nl file for AMPL, Pyomo or JuMP, as the program realsat-ampl does
    Ampl(ampl::Args),
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// Why a command ends early.
#[derive(Debug)]
enum Failure {
    /// Bad flags or an unreadable file: status 2.
    Usage(String),
    /// Status 1.
    Failed(String),
    /// The reader of our output has gone, so there is nobody to tell.
    ClosedPipe,
}

impl Failure {
    fn unwritable(path: &Path, error: impl std::fmt::Display) -> Failure {
        Failure::Failed(format!("cannot write {}: {error}", path.display()))
    }

    fn unreadable(path: &Path, error: impl std::fmt::Display) -> Failure {
        Failure::Usage(format!("cannot read {}: {error}", path.display()))
    }
}

/// For errors in writing the output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Failed(format!("cannot write the output: {error}")),
        }
    }
}

/// The script that runs this command line inside an interpreter, if one does.
static LAUNCHER: OnceLock<PathBuf> = OnceLock::new();

/// What starts this command line once more.
fn own_program() -> io::Result<PathBuf> {
    LAUNCHER.get().map_or_else(std::env::current_exe, std::path::absolute)
}

pub fn main() -> ExitCode {
    run(std::env::args_os().collect())
}

/// As [`main`], for a script whose path is the first argument.
pub fn launched(arguments: Vec<OsString>) -> ExitCode {
    LAUNCHER.get_or_init(|| arguments.first().cloned().unwrap_or_default().into());
    run(arguments)
}

fn run(mut arguments: Vec<OsString>) -> ExitCode {
    job::shield(&mut arguments);
    if arguments.iter().skip(1).any(|argument| argument == "-version") {
        _ = writeln!(io::stdout(), "{}", peers::version());
        return ExitCode::SUCCESS;
    }
    let cli = Cli::read(arguments.into_iter().filter_map(peers::respell).collect());
    let result = match cli.command {
        None => solve::run(cli.solve),
        Some(Command::Check(args)) => check::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Classify(args)) => classify::run(args),
        Some(Command::Prove(args)) => prove::run(args, false),
        Some(Command::Solve(args)) => prove::run(args, true),
        Some(Command::Qe(args)) => qe::run(args),
        Some(Command::Minimize(args)) => optimise::run(args, Sense::Minimise),
        Some(Command::Maximize(args)) => optimise::run(args, Sense::Maximise),
        Some(Command::Roots(args)) => roots::run(args),
        Some(Command::Split(args)) => split::run(args),
        Some(Command::Cad(args)) => cad::run(args),
        Some(Command::Ampl(args)) => ampl::run(args),
        Some(Command::Completions { shell }) => generate::completions(shell),
        Some(Command::Man) => generate::manual(),
    };
    let (status, message) = match result {
        Ok(status) => return status,
        Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Usage(message)) => (2, message),
        Err(Failure::Failed(message)) => (1, message),
    };
    _ = writeln!(io::stderr(), "error: {message}");
    ExitCode::from(status)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_without_flags_mean_what_the_parser_takes_them_for() {
        for words in [&[][..], &["a.smt2"], &["smt.random_seed=1", "a b.smt2"]] {
            let words = Vec::from_iter(words.iter().map(OsString::from));
            let parsed = Plain::parse_from([&["realsat".into()], &words[..]].concat());
            assert_eq!(solve::Args::without_flags(&words), Some(parsed.solve));
        }
        for word in ["", "-", "--model"] {
            assert_eq!(solve::Args::without_flags(&[word.into()]), None);
        }
    }
}
