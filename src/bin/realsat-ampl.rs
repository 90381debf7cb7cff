//! Runs `realsat ampl`. AMPL, Pyomo and JuMP call a solver by one word, and ask for its version
//! with `-v`. This links none of the library, so it adds nothing to the time of a build.

use std::process::{Command, ExitCode};

fn main() -> ExitCode {
    let name = format!("realsat{}", std::env::consts::EXE_SUFFIX);
    let beside = std::env::current_exe().map(|own| own.with_file_name(&name));
    let mut command = Command::new(beside.ok().filter(|it| it.is_file()).unwrap_or(name.into()));
    command.arg("ampl").args(std::env::args_os().skip(1));
    // Taking this process's place lets signals reach the solver.
    #[cfg(unix)]
    let error = std::os::unix::process::CommandExt::exec(&mut command);
    #[cfg(not(unix))]
    let error = match command.status() {
        Ok(status) => return ExitCode::from(status.code().unwrap_or(1) as u8),
        Err(error) => error,
    };
    eprintln!(
        "error: cannot run realsat, which must be beside realsat-ampl or on the PATH: {error}"
    );
    ExitCode::from(2)
}
