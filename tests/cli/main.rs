//! Tests that drive the binary as users do.

mod examples;

use assert_cmd::Command;

fn realsat() -> Command {
    Command::new(env!("CARGO_BIN_EXE_realsat"))
}
