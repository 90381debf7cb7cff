//! Tests that drive the binary as users do.

mod bench;
mod cad;
mod certificates;
mod clients;
mod competition;
mod examples;
mod formats;
mod forms;
mod functions;
mod incremental;
mod integers;
mod layers;
mod limits;
mod manual;
mod optima;
mod outputs;
mod papers;
mod protocol;
mod prove;
mod quantifiers;
mod scopes;
mod sessions;
mod soundness;
mod split;
mod theories;
mod transcendental;

use assert_cmd::Command;

fn realsat() -> Command {
    Command::new(env!("CARGO_BIN_EXE_realsat"))
}

/// Fails if the condition stays false for half a minute.
#[track_caller]
fn wait_until(mut condition: impl FnMut() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(10));
    assert!((0..3000).any(|_| condition() || (pause(), false).1), "waited in vain");
}

/// Declares the reals `x` and `y`, and the Boolean `p`.
const XY: &str = "(declare-const x Real)(declare-const y Real)(declare-const p Bool)";

/// The exit status, stdout and stderr for a script on stdin.
fn run(flags: &str, script: impl AsRef<[u8]>) -> (i32, String, String) {
    outcome(realsat().args(flags.split_whitespace()).write_stdin(script.as_ref()))
}

/// The same for any command.
fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap_or(-1), stdout, stderr)
}

/// The responses to a script that has no error, on one line.
#[track_caller]
fn answers(flags: &str, script: &str) -> String {
    let (status, stdout, stderr) = run(flags, script);
    assert_eq!((status, stderr.as_str()), (0, ""), "{stdout}");
    Vec::from_iter(stdout.split_whitespace()).join(" ")
}

/// Expects these responses to a script over [`XY`].
#[track_caller]
fn check(script: &str, expected: &str) {
    assert_eq!(answers("", &format!("{XY}{script}")), expected, "{script}");
}

/// A session to talk with over pipes.
fn spawn(flags: &str) -> std::process::Child {
    let pipe = std::process::Stdio::piped;
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_realsat"));
    command
        .args(flags.split_whitespace())
        .stdin(pipe())
        .stdout(pipe())
        .stderr(pipe())
        .spawn()
        .unwrap()
}
