//! What is known of one run: a row of `runs.csv`.

use serde::Serialize;

pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Answer {
    Sat,
    Unsat,
    Unknown,
    Timeout,
    Memout,
    /// An error, or an end with no answer.
    Crash,
}

impl Answer {
    pub const NAMES: [&str; 6] = ["sat", "unsat", "unknown", "timeout", "memout", "crash"];

    /// In any letter case.
    pub fn named(text: &str) -> Option<Answer> {
        use Answer::*;
        let all = [Sat, Unsat, Unknown, Timeout, Memout, Crash];
        all.into_iter().find(|answer| answer.name().eq_ignore_ascii_case(text))
    }

    pub fn decided(text: &str) -> Option<Answer> {
        [Answer::Sat, Answer::Unsat].into_iter().find(|answer| answer.name() == text)
    }

    pub fn is_decided(self) -> bool {
        matches!(self, Answer::Sat | Answer::Unsat)
    }

    pub fn name(self) -> &'static str {
        Answer::NAMES[self as usize]
    }
}

/// The fields are the columns, in order.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Run {
    pub version: u32,
    pub file: String,
    pub setting: String,
    pub answer: Answer,
    pub expected: Answer,
    pub seconds: f64,
    pub megabytes: f64,
    pub timeout: f64,
    pub memory: u32,
    pub command: String,
    /// A JSON object.
    pub statistics: String,
}

impl Run {
    pub fn is_wrong(&self) -> bool {
        self.answer.is_decided() && self.expected.is_decided() && self.answer != self.expected
    }

    pub fn is_solved(&self) -> bool {
        self.answer.is_decided() && !self.is_wrong()
    }

    /// The time if it is solved, and otherwise twice the limit.
    pub fn par2(&self) -> f64 {
        if self.is_solved() { self.seconds } else { 2.0 * self.timeout }
    }

    /// The texts that users choose.
    pub fn texts(&mut self) -> [&mut String; 3] {
        [&mut self.file, &mut self.setting, &mut self.command]
    }
}

/// A spreadsheet takes a cell that starts so for a formula, unless an apostrophe comes first.
pub fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}
