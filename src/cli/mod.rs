//! The command line.

mod bench;
mod cad;
mod classify;
mod roots;
mod split;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run many files under many settings, and report
    Bench(bench::Args),
    /// Show projection sizes and cells, or draw the decomposition
    Cad(cad::Args),
    /// Classify the roots of a parametric polynomial on an interval
    Classify(classify::Args),
    /// Isolate all real solutions of a polynomial or a system
    Roots(roots::Args),
    /// Cut a problem into files whose disjunction it is
    Split(split::Args),
}

pub fn main() -> ExitCode {
    match Cli::parse().command {
        Command::Bench(args) => bench::run(args),
        Command::Cad(args) => cad::run(args),
        Command::Classify(args) => classify::run(args),
        Command::Roots(args) => roots::run(args),
        Command::Split(args) => split::run(args),
    }
}
