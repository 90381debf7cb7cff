//! Shell completions and the manual page, both made from the flags.

use std::io::{Write, stdout};
use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, Failure};

pub fn completions(shell: clap_complete::Shell) -> Result<ExitCode, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "realsat", &mut script);
    stdout().write_all(&script)?;
    Ok(ExitCode::SUCCESS)
}

pub fn manual() -> Result<ExitCode, Failure> {
    clap_mangen::Man::new(Cli::command()).render(&mut stdout())?;
    Ok(ExitCode::SUCCESS)
}
