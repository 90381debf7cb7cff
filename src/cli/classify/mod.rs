//! `realsat classify`.

use std::process::ExitCode;

// PLACEHOLDER
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> ExitCode {
    ExitCode::from(2)
}
