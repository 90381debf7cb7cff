//! Tests that drive the binary as users do.

mod bench;
mod examples;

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
