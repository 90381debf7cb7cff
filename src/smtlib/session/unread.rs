//! What a session does once a limit has cut its reading short.
//!
//! From then on declarations, definitions and assertions are passed over, and each check is
//! `unknown`. That lasts until the level where it began is popped. All other commands still run, so
//! a client gets a response to each.
//!
//! The limit on one check loses nothing. If reading alone passes it, the check is answered ahead of
//! its statements, and those are read after all once another command needs them.

use std::io::Write;
use std::time::Instant;

use super::{Checked, Evidence, Failure, Response, Session};
use crate::budget::{Budget, Limits, Stop};
use crate::smtlib::Script;
use crate::smtlib::read::{Reader, Syntax};
use crate::solver::{Answer, Reason};

/// What has been done about the next command with a response, since reading has used up its time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Lookahead {
    #[default]
    Nothing,
    /// It is no plain check.
    Looked,
    Answered,
}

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

impl Session<'_> {
    /// Ctrl-C is not for reading, since it then ends the program.
    pub(super) fn reading_budget(&self) -> Budget {
        Budget::new(Limits { interrupts: Vec::new(), ..self.config.limits.clone() })
    }

    /// Answers the next check at once if reading has used up its time. Returns whether there is
    /// anything left to do.
    pub(super) fn keep_time(
        &mut self,
        reader: &mut Reader,
        stdout: &mut dyn Write,
    ) -> Result<bool, Failure> {
        let is_late = self.config.timeout.is_some_and(|limit| self.busy_since.elapsed() > limit);
        if !is_late || self.lookahead != Lookahead::Nothing || self.options.is_on(":print-success")
        {
            return Ok(true);
        }
        self.lookahead = Lookahead::Looked;
        let Some(("check-sat", length)) = reader.look_ahead(0).map_err(Failure::Input)? else {
            return Ok(true);
        };
        let response = self.give_up(Reason::Timeout);
        self.options.regular.send(stdout, response).map_err(Failure::Output)?;
        let next = reader.look_ahead(length).map_err(Failure::Input)?;
        (self.lookahead, self.busy_since) = (Lookahead::Answered, Instant::now());
        Ok(next.is_some_and(|(command, _)| command != "exit"))
    }

    /// The response to a check that is not even begun.
    pub(super) fn give_up(&mut self, reason: Reason) -> &'static str {
        self.checked = Some(Checked::new(Answer::Unknown(reason), Vec::new(), Evidence::None));
        self.solver.stats().set_text("check.reason-unknown", reason.name());
        "unknown"
    }

    /// Takes note of statements that a limit has kept from being read, and returns their responses.
    pub(super) fn pass_over(&mut self, syntax: Syntax) -> Option<String> {
        let cause = syntax.budget.stopped().expect("a limit was reached");
        let count = syntax.frame.skimmed.max(1);
        (1..count).for_each(|_| self.provenance.begin_command());
        (self.unread, self.checked) = (Some(Unread::noted(self.unread, cause, &self.script)), None);
        self.options.is_on(":print-success").then(|| vec!["success"; count].join("\n"))
    }

    /// The response to a command that depends on the statements, some of which were not read.
    pub(super) fn respond_unread(
        &mut self,
        head: &str,
        unread: Unread,
    ) -> Result<Response, String> {
        let reason = Reason::of_stop(unread.cause);
        match head.starts_with("check-sat") {
            true => Ok(Response::Text(self.give_up(reason).into())),
            false => Err(format!("the script was not read in full: {}", reason.name())),
        }
    }
}
