//! What a session does once a limit has cut its reading short.
//!
//! From then on declarations, definitions and assertions are passed over, and each check is
//! `unknown`. That lasts until the level where it began is popped. All other commands still run, so
//! a client gets a response to each.

use crate::budget::Stop;
use crate::smtlib::Script;

#[derive(Clone, Copy)]
pub struct Unread {
    pub cause: Stop,
    /// The number of open levels when it began.
    depth: u64,
    /// Whether a name may be missing that no `pop` would take back.
    is_global: bool,
}

impl Unread {
    /// Takes note that statements were passed over, perhaps not for the first time.
    pub fn noted(earlier: Option<Unread>, cause: Stop, script: &Script) -> Unread {
        let first = earlier.unwrap_or(Unread { cause, depth: script.depth(), is_global: false });
        Unread { is_global: first.is_global || script.global_declarations, ..first }
    }

    /// Whether the script is whole again after this command.
    pub fn ends_with(&self, head: &str, script: &Script) -> bool {
        match head {
            "reset" => true,
            "reset-assertions" => !self.is_global,
            "pop" => !self.is_global && script.depth() < self.depth,
            _ => false,
        }
    }

    /// Whether a command does the same whatever has been declared and asserted.
    pub fn allows(head: &str) -> bool {
        ["push", "pop", "echo", "exit", "get-info", "get-option"].contains(&head)
            || ["set-", "reset"].iter().any(|start| head.starts_with(start))
    }
}
